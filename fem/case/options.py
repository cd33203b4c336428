"""`[analysis]`."""

from collections.abc import Iterator
from typing import Annotated, Literal

from fem.case.values import AnyCase, Axis, Flag, Length, Number, Table, within


class Analysis(Table):
    """The assumptions of the analysis."""

    plane: Annotated[Literal["stress", "strain", "axisymmetric"], AnyCase] = "stress"
    """What a 2D model stands for: `"stress"` for a beam or a wall with free sides, `"strain"` for a slice of
    a long structure, or `"axisymmetric"` for a [round one](plane-strain-and-axisymmetry.md) about the y
    axis."""
    second_order: Flag = False
    """Finds equilibrium in the deflected shape. See [second order](second-order.md)."""
    imperfection: Annotated[Length, within(-1e4, 1e4, "mm")] | None = None
    """The largest offset of an initial shape like the first buckling mode. A positive one goes the way that
    the loads bend the structure."""
    inclination: dict[Axis, Annotated[Number, within(-0.1, 0.1)]] = {}
    """An initial lean of the whole structure, in rad by direction: `{ x = 0.005 }`."""

    def _mistakes(self) -> Iterator[str]:
        if self.second_order and self.plane == "axisymmetric":
            yield "second_order: cannot go with axisymmetry, since round structures buckle in waves. Use 3D."
        for key in ("imperfection", "inclination"):
            if getattr(self, key) and not self.second_order:
                yield f"{key}: acts only in the deflected shape. Add second_order = true."
