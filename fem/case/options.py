"""`[analysis]`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, PrivateAttr

from fem.case.values import AnyCase, Axis, Flag, Length, Number, Table, within, word
from fem.case.wording import shown


def _flag_or_auto(value: Any) -> bool | str:
    options: dict[str, bool | str] = {"auto": "auto", "true": True, "false": False}
    if (text := str(word(value)).lower()) not in options:
        raise ValueError(f'cannot be {shown(value)}. Write "auto", true or false.')
    return options[text]


class Members(NamedTuple):
    """The slender ones. The masks are of the mesh's elements, and hold only concrete."""

    direction: np.ndarray
    is_lengthwise: np.ndarray  # stressed along that direction
    is_end: np.ndarray  # of those, at a face that is free to warp


@dataclass(frozen=True, eq=False)
class Assumed:
    """What the design assumes of a slender structure, on its mesh."""

    offsets: np.ndarray  # of the nodes: the imperfection
    members: Members | None = None  # for a design resistance


class Analysis(Table):
    """The assumptions of the analysis."""

    plane: Annotated[Literal["stress", "strain", "axisymmetric"], AnyCase] = "stress"
    """What a 2D model stands for: `"stress"` for a beam or a wall with free sides, `"strain"` for a slice of
    a long structure, or `"axisymmetric"` for a [round one](models.md#plane-strain-and-axisymmetry) about the
    y axis."""
    second_order: Annotated[bool | Literal["auto"], BeforeValidator(_flag_or_auto)] = "auto"
    """Finds equilibrium in the deflected shape: `true`, `false`, or `"auto"` for wherever a concrete
    structure is slender. See [second order](verdict.md#second-order)."""
    imperfection: Annotated[Length, within(-1e4, 1e4, "mm")] | None = None
    """The largest offset of an initial shape like the first buckling mode, or 0 for none. A design tries both
    signs. In a phase, a positive one goes the way that the loads bend the structure. Default: by
    EN 1992-1-1 5.2."""
    inclination: dict[Axis, Annotated[Number, within(-0.1, 0.1)]] = {}
    """An initial lean of the whole structure, in rad by direction: `{ x = 0.005 }`. A design tries both
    signs. Default: by EN 1992-1-1 5.2."""
    all_combinations: Flag = False
    """`true` analyses every combination that is made from `[actions]`, and not only
    [those that can govern](loads.md#which-combinations-run)."""

    _assumed: Assumed | None = PrivateAttr(default=None)

    @property
    def is_second_order(self) -> bool:
        """With "auto", only once the design has found the structure slender, or given an imperfection."""
        if self.second_order == "auto":
            return bool(self._assumed or self.imperfection or self.inclination)
        return bool(self.second_order)

    @property
    def assumed(self) -> Assumed | None:
        return self._assumed

    def assuming(self, assumed: Assumed) -> Self:
        """A copy for one analysis. What is assumed replaces the typed imperfections, and is not stored."""
        analysis = self.model_copy()
        analysis._assumed = assumed
        return analysis

    def _mistakes(self) -> Iterator[str]:
        if self.is_second_order and self.plane == "axisymmetric":
            yield "second_order: cannot go with axisymmetry, since round structures buckle in waves. Use 3D."
        for key in ("imperfection", "inclination"):
            if getattr(self, key) and not self.second_order:
                yield f"{key}: acts only in the deflected shape. Write second_order = true, or remove {key}."
