"""The same inputs by this code and by an earlier commit of it. Each has its own defaults and checks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf
from pathlib import Path

import fem
from benchmarks.balcony.cases import half, whole
from benchmarks.bridge_deck.model import DR2A, MESHES, failure_case
from benchmarks.bridge_deck.shells import SHELL_MESHES, pushed_shells
from benchmarks.laboratory.family import spread
from benchmarks.laboratory.punching import PUNCHING
from benchmarks.laboratory.shear import DEEP, SLENDER
from benchmarks.shells.deck import STEPS, UNTIL
from benchmarks.shells.floor import floor_case
from benchmarks.speed.floor import factorisation_seconds
from benchmarks.speed.versions import Analysed, Version
from benchmarks.study import Row

_PUSHES, _DECK, _FLOOR, _STARTERS, _CORES = 4.0, 3.0, 3.0, 2.5, 1.6  # the targets, as times faster
_SPECIMENS = 3  # of each family
_FAMILIES = {"Slender beams, in 2D": SLENDER, "Deep beams, in 2D": DEEP, "Punching, in solids": PUNCHING}
_ULTIMATE = {"continuous-beam": "2D", "pile-cap": "solids", "flat-slab": "shells"}
_SMALL = 200.0  # a size of the balcony's elements that takes little time


@dataclass(frozen=True)
class Comparison:
    """In each row, the reference is the earlier commit's figure."""

    earlier: Version
    data: Path | None  # the folder of the laboratory's tables
    coarse: bool  # small models, which only show that it runs
    now: Version = Version()

    def pushes(self) -> Iterator[Row]:
        for label, family in _FAMILIES.items() if self.data else ():
            tests = family.read((self.data or Path()) / family.table)[0]
            chosen = spread([each for each in tests if each.development], 1 if self.coarse else _SPECIMENS)
            cases = [each.model(2 if self.coarse else 1, {}) for each in chosen]
            yield from self._pushed(label, cases, _PUSHES)
        shells = pushed_shells(DR2A, SHELL_MESHES["test" if self.coarse else "usual"], UNTIL, STEPS)
        yield from self._pushed("DR2-A, in shells", [shells], _PUSHES)
        solids = failure_case(DR2A, MESHES["test" if self.coarse else "coarse"])
        yield from self._pushed("DR2-A, in solids", [solids], _DECK)

    def combinations(self) -> Iterator[Row]:
        """The ultimate ones of some starters, without their phases and service combinations."""
        for name, kind in {"corbel": "2D"}.items() if self.coarse else _ULTIMATE.items():
            case = fem.Case.from_toml(self._starters / f"{name}.toml")
            ultimate = [each for each in case.combinations if each.limit_state == "uls"]
            case = case.model_copy(update={"phases": [], "monitors": [], "combinations": ultimate})
            yield from self._pushed(f"{name}, ultimate, in {kind}", [case], _PUSHES)

    def starters(self) -> Iterator[Row]:
        """The earlier commit's own files. The balcony is the demo."""
        for file in sorted(self._starters.glob("section.toml" if self.coarse else "*.toml")):
            now, then = self.now.command(file), self.earlier.command(file)
            yield from _faster(file.stem, now.seconds, then.seconds, _STARTERS)
            limits = (0, 8) if file.stem == "balcony" else None
            yield Row(f"{file.stem}: results, MB", now.megabytes, then.megabytes, limits=limits)

    def floors(self) -> Iterator[Row]:
        """The larger one is run by this code alone."""
        bays, size = (1, 1800) if self.coarse else (4, 600)
        first, label = floor_case(1, 1800), f"Floor of {bays} by {bays} bays"
        now, then = self._both(first, [floor_case(bays, size)])
        yield from _faster(label, now.seconds, then.seconds, _FLOOR)
        yield Row(f"{label}: iterations", now.iterations, then.iterations)
        large = self.now.analyse(first, [floor_case(3 * bays, size)])
        label = f"Floor of {3 * bays} by {3 * bays} bays"
        yield Row(f"{label}: seconds", large.seconds)
        yield Row(f"{label}: peak memory, GB", large.gigabytes)
        yield Row(f"{label}: times as long", large.seconds / now.seconds, limits=(0, 15))

    def fine(self) -> Iterator[Row]:
        case, label = half(size := _SMALL if self.coarse else 25), f"Balcony at {size:g} mm"
        (now, then), floor = self._both(half(_SMALL), [case]), factorisation_seconds(case)
        yield Row(f"{label}: seconds", now.seconds, then.seconds)
        yield Row(f"{label}: one factorisation, seconds", floor)
        yield Row(f"{label}: in factorisations", now.seconds / floor, then.seconds / floor, limits=(0, 12))
        yield Row(f"{label}: peak memory, GB", now.gigabytes, then.gigabytes)

    def memory(self) -> Iterator[Row]:
        case, label = whole(half(size := _SMALL if self.coarse else 20)), f"Whole balcony at {size:g} mm"
        now, then = self._both(half(_SMALL), [case])
        yield Row(f"{label}: seconds", now.seconds, then.seconds)
        yield Row(f"{label}: peak memory, GB", now.gigabytes, then.gigabytes, limits=(0, 5))

    def cores(self) -> Iterator[Row]:
        case = half(_SMALL if self.coarse else 50)
        one, two = (self._both(half(_SMALL), [case], NUMBA_NUM_THREADS=threads) for threads in "12")
        yield Row("Balcony on one core: seconds", one[0].seconds, one[1].seconds)
        yield Row("Balcony on two cores: seconds", two[0].seconds, two[1].seconds)
        now, then = (a.seconds / b.seconds for a, b in zip(one, two, strict=True))
        yield Row("Two cores: times one", now, then, limits=(_CORES, inf))

    @property
    def _starters(self) -> Path:
        return self.earlier.root / "fem" / "examples"

    def _both(self, first: fem.Case, cases: list[fem.Case], **environment: str) -> list[Analysed]:
        return [each.analyse(first, cases, **environment) for each in (self.now, self.earlier)]

    def _pushed(self, label: str, cases: list[fem.Case], target: float) -> Iterator[Row]:
        now, then = self._both(floor_case(1, 1800) if "shells" in label else half(_SMALL), cases)
        yield from _faster(label, now.seconds, then.seconds, target)
        yield Row(f"{label}: iterations", now.iterations, then.iterations, limits=(0, then.iterations / 4))
        if then.peaks:
            yield Row(f"{label}: peak loads", now.peaks, then.peaks)


PARTS: dict[str, Callable[[Comparison], Iterator[Row]]] = {
    name: getattr(Comparison, name)
    for name in ("pushes", "combinations", "starters", "floors", "fine", "cores", "memory")
}


def _faster(label: str, now: float, then: float, target: float) -> Iterator[Row]:
    yield Row(f"{label}: seconds", now, then)
    yield Row(f"{label}: times faster", then / now, limits=(target, inf))
