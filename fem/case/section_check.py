"""`[[section_checks]]`."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator

from fem.case.values import AnyCase, Diameter, Force, Length, Moment, Name, Number, Stress, Table, within


def _action(least: float, unit: str, likely: str) -> AfterValidator:
    """Refuses a negative action, and one under `least`: a moment in kNm read as Nmm passes every check."""

    def check(value: float) -> float:
        if value < 0:
            raise ValueError("is negative. Give its size: the bars are on the side in tension.")
        if 0 < value < least:
            raise ValueError(
                f'{value:g} {unit} is next to nothing. If it is in {likely}, write "{value:g} {likely}".'
            )
        return value

    return AfterValidator(check)


_Size = Annotated[Length, within(10, 1e5, "mm")]
_Moment = Annotated[Moment, _action(1e4, "N*mm", "kN*m")]
Shape = Literal["cantilever-point", "cantilever-uniform", "simple-point", "simple-uniform"]


class SectionCheck(Table):
    """A rectangular section with one layer of ribbed bars, checked by the codes' formulas."""

    name: Name = ""
    """Its name in results and messages. Default: `section_check1`, `section_check2` and so on."""
    width: _Size
    """The width of the section. Moments and forces are for this whole width."""
    height: _Size
    """The height of the section."""
    cover: Annotated[Length, within(1, 1000, "mm")]
    """The concrete cover to the bars."""
    diameter: Diameter
    """The diameter of the bars."""
    spacing: _Size | None = None
    """The distance between the bars' axes. Give this or `count`."""
    count: Annotated[Number, within(1, 1e4)] | None = None
    """The number of bars, from which [their spacing](../theory/formulas.md#the-bars-spacing) follows."""
    depth: _Size | None = None
    """The effective depth. Default: height − cover − diameter / 2."""

    fck: Annotated[Stress, within(12, 90, "MPa")]
    """The characteristic cylinder strength, 12 to 90 MPa. The annex gives its partial factor."""
    fctm: Annotated[Stress, within(0.1, 20, "MPa")] | None = None
    """The mean tensile strength. Default: from `fck`."""
    Ecm: Annotated[Stress, within(1000, 100_000, "MPa")] | None = None
    """The concrete's secant modulus. Default: from `fck`."""
    aggregate: Annotated[Length, within(1, 200, "mm")] = 16.0
    """The size of the largest grain, for shear by the Norwegian annex."""
    creep: Annotated[Number, within(0, 10)] = 0.0
    """The creep coefficient. It lowers the modulus used for the neutral axis and the deflection."""
    fyk: Annotated[Stress, within(100, 2000, "MPa")] = 500.0
    """The characteristic yield strength. A value outside EC2's 400 to 600 MPa gets a warning."""
    Es: Annotated[Stress, within(30_000, 300_000, "MPa")] = 200_000.0
    """The steel's modulus."""

    moment: _Moment | None = None
    """The service moment, for crack widths and deflection."""
    characteristic_moment: _Moment | None = None
    """The largest service moment so far, which decides how far the member has cracked. If the steel yields
    under it, the verdict is never a pass. Default: `moment`."""
    duration: Annotated[Literal["long", "short"], AnyCase] = "long"
    """The duration of the load, `"long"` or `"short"`. It sets k_t (0.4 or 0.6) and the like factor in the
    other formulas, except Van Breugel's and ACI's."""
    bond_conditions: Annotated[Literal["good", "poor"], AnyCase] | None = None
    """For the width by EN 1992-1-1:2023. Top bars over more than 250 mm of concrete have `"poor"` bond.
    Default: by that rule for the `shape` of a cantilever, and else `"good"`."""
    egyptian_beta2: Annotated[Number, within(0, 1)] | None = None
    """β₂ of the Egyptian code. Default: 0.5, or 1 if short."""
    design_moment: _Moment | None = None
    """The design moment, for the utilisation in bending."""
    design_shear: Annotated[Force, _action(1e3, "N", "kN")] | None = None
    """The design shear force, for the utilisation in shear."""
    span: _Size | None = None
    """The span, for the deflection. It needs `shape` and `moment`."""
    shape: Annotated[Shape, AnyCase] | None = None
    """The supports and the load, for the deflection: `"cantilever-point"`, `"cantilever-uniform"`,
    `"simple-point"` or `"simple-uniform"`."""

    def _mistakes(self) -> Iterator[str]:
        yield from self._one_of("spacing", "count")
        yield from self._only_with("moment", "characteristic_moment", "span")
        yield from self._only_with("shape", "span")
        yield from self._only_with("span", "shape")
        if self.cover + self.diameter >= self.height:
            yield "cover: puts the bars outside the section. Check the cover, the diameter and the height."
        elif self.depth and self.depth > self.height - self.cover - self.diameter / 2 + 1e-6:
            yield "depth: leaves less than the cover. Lower it, or leave it out to have it derived."
        if (self.spacing or self.width / (self.count or 1)) < self.diameter:
            yield f"{'spacing' if self.spacing else 'count'}: makes the bars overlap. Check the diameter too."
        if self.characteristic_moment is not None and self.characteristic_moment < (self.moment or 0):
            yield "characteristic_moment: is below moment. Give the largest service moment so far."
