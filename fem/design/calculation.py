"""A calculation written out line by line, so that a checker can redo it."""

from fem.results.crack_results import Equation


class Calculation:
    """Most are never read, so the lines are only written out on demand."""

    def __init__(self) -> None:
        self._notes: list[tuple[str, float, str, str, str]] = []

    def add(self, symbol: str, value: float, unit: str, source: str, formula: str = "") -> float:
        """Note a value and return it. `formula` names earlier symbols in braces."""
        self._notes.append((symbol, value, unit, source, formula))
        return value

    def copy(self) -> "Calculation":
        other = Calculation()
        other._notes = list(self._notes)
        return other

    @property
    def lines(self) -> list[Equation]:
        found, known = [], dict[str, str]()
        for symbol, value, unit, source, formula in self._notes:
            text, numbers = formula.replace("{", "").replace("}", ""), formula.format_map(known)
            found.append(
                Equation(symbol=symbol, value=value, unit=unit, source=source, formula=text, numbers=numbers)
            )
            short = f"{value:.4g}"
            known[symbol] = f"{float(short):.0f}" if "e+" in short else short
        return found
