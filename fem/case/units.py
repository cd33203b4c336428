"""Numbers typed as text, with or without a unit."""

import re
import unicodedata
from functools import cache

from fem.case.wording import shown, suggestion

_BASES = ["mm", "N", "kg", "K", "day"]
# Each as a multiple of earlier ones. No two names differ only in letter case.
_DERIVED = {
    "um": (1e-3, "mm"), "cm": (10, "mm"), "dm": (100, "mm"), "m": (1000, "mm"),
    "inch": (25.4, "mm"), "ft": (12, "inch"),
    "kN": (1e3, "N"), "MN": (1e6, "N"),
    "lbf": (4.4482216152605, "N"), "kip": (1000, "lbf"), "kips": (1, "kip"),
    "MPa": (1, "N/mm^2"), "GPa": (1e3, "MPa"), "kPa": (1e-3, "MPa"), "Pa": (1e-6, "MPa"),
    "psi": (1, "lbf/inch^2"), "ksi": (1000, "psi"),
    "Nmm": (1, "N*mm"), "Nm": (1, "N*m"), "kNmm": (1, "kN*mm"), "kNm": (1, "kN*m"), "MNm": (1, "MN*m"),
    "J": (1, "N*m"), "kJ": (1, "kN*m"),
    "days": (1, "day"), "hour": (1 / 24, "day"), "hours": (1, "hour"),
    "week": (7, "day"), "weeks": (1, "week"),
    "year": (365.25, "day"), "years": (1, "year"), "month": (1 / 12, "year"), "months": (1, "month"),
    "t": (1000, "kg"), "tonne": (1, "t"), "lb": (0.45359237, "kg"),
    "percent": (1e-2, ""), "permille": (1e-3, ""),
}  # fmt: skip
_SPELLINGS = {"%": "percent", "‰": "permille", "in": "inch", "μm": "um", "°c": "K", "degc": "K"}
_NAMES = {name.lower(): name for name in [*_BASES, *_DERIVED]} | _SPELLINGS
_CASE_UNITS = [
    "",
    "mm",
    "mm^2",
    "mm^3",
    "mm^4",
    "N",
    "N/mm",
    "MPa",
    "N/mm^3",
    "N/mm^4",
    "N*mm",
    "kg",
    "K",
    "1/K",
    "day",
]

_NUMBER = re.compile(r"[Øø⌀]?\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_FACTOR = re.compile(r"\s*([*·./]?)\s*([^\W\d_]+|%|‰|°[cC])(?:(?:\^|\*\*)?(-?\d))?")
_EXPONENT = re.compile(r"[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]++(?!\s*(?:\^|\*\*))")  # 2²^3 has two readings
_INDEXED_NAME = re.compile(r"\b[^\W\d₀-₉]+[₀-₉]+")


def plain(text: str) -> str:
    """A word without the typographic signs and spaces that come with pasting. For numbers: `arithmetic`."""
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").strip()


def arithmetic(text: str, power: str = "^{}") -> str:
    """As `plain`, which alone would turn 12² into 122. Refuses other signs that would change the value.

    `power` is the format in which a superscript is written out.
    """
    written = _EXPONENT.sub(lambda found: power.format(found[0]), text)
    unread = _INDEXED_NAME.sub("", _EXPONENT.sub(" ", text))
    for sign in unread:
        is_raised = unicodedata.decomposition(sign).startswith("<super>")
        if is_raised or unicodedata.category(sign) in ("No", "Nl"):
            raise ValueError(
                f'{shown(text)} has "{sign}", which cannot be read there. '
                "Use ordinary digits, a decimal point for a fraction, and ^ for a power."
            )
    return plain(written)


def starts_with_number(text: str) -> bool:
    return _NUMBER.fullmatch(plain(text)) is not None


def convert(text: str, unit: str | None) -> float:
    """`text` in `unit`; for None, in whichever of the case's units has its dimension."""
    match = _NUMBER.fullmatch(arithmetic(text))
    if not match:
        raise ValueError(
            f'{shown(text)} is not a number. Write a number, one with a unit such as "5 kN", '
            'or an expression that starts with "=".'
        )
    number, given = float(match[1]), match[2]
    if re.match(r",\d", given):
        raise ValueError(f"{shown(text)} has a comma. Use a decimal point, and no thousands separator.")
    if given.startswith("^"):
        raise ValueError(f'{shown(text)} has a power. Write it like 1e3, or start an expression with "=".')
    return float(f"{number * _scale(given, unit):.15g}") if given else number  # drops binary noise


def case_unit(text: str) -> str:
    """The unit that `convert` gives `text` in, if it is asked for none."""
    match = _NUMBER.fullmatch(arithmetic(text))
    return _case_unit(match[2]) if match and match[2] else ""


def _case_unit(given: str) -> str:
    for unit in _CASE_UNITS:
        if _measure(given)[1] == _measure(unit)[1]:
            return unit
    raise ValueError(f"nothing in a case is measured in {shown(given)}. Give the value in N and mm.")


@cache
def _scale(given: str, unit: str | None) -> float:
    (size, powers), (target, wanted) = _measure(given), _measure(_case_unit(given) if unit is None else unit)
    if powers == wanted:
        return size / target
    cure = f"Use {unit}, or a unit that converts to it." if unit else "Give a plain number."
    if unit in ("N", "N*mm") and "/" in given and [powers[0] + 1, *powers[1:]] == wanted:
        cure = f"This is a total, so multiply by the length that it acts on. {cure}"
    raise ValueError(f"{shown(given)} is the wrong kind of unit here. {cure}")


def _measure(unit: str) -> tuple[float, list[int]]:
    """Its size in the base units, and the power of each of those."""
    if unit in _BASES:
        return 1.0, [int(unit == base) for base in _BASES]
    if unit in _DERIVED:
        multiple, of = _DERIVED[unit]
        size, powers = _measure(of)
        return multiple * size, powers
    size, powers, rest = 1.0, [0] * len(_BASES), unit[1:] if unit.startswith("1/") else unit
    while rest:
        match = _FACTOR.match(rest)
        if not match or len(unit) > 20:
            raise ValueError(
                f'{shown(unit)} is not a unit. Write one like "kN/m^2", or start an expression with "=".'
            )
        operator, name, exponent = match.groups()
        if name.lower() not in _NAMES:
            raise ValueError(f"{shown(name)} is not a known unit. {suggestion(name, _NAMES.values())}")
        power, (factor, own) = int(exponent or 1), _measure(_NAMES[name.lower()])
        power *= -1 if operator == "/" else 1
        size *= factor**power
        powers = [sofar + power * each for sofar, each in zip(powers, own, strict=True)]
        rest = rest[match.end() :]
    return size, powers
