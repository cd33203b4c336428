"""The bar schedule and its rows, as plain data."""

from dataclasses import dataclass, field

import numpy as np

from fem.design.schedule.hosts import BarSet, Host
from fem.results.notices import Notice

DENSITY = 7850e-9  # kg/mm³; EN 1992-1-1 3.2.7(3)


@dataclass(frozen=True, eq=False)
class Mark:
    """A row of the schedule."""

    mark: int
    """Its number, from 1."""
    part: str
    """The name of the part or the member in which it lies."""
    name: str
    """The names of its tables in the case, with semicolons between them."""
    face: str
    """Such as "top", "bottom", "near", "far", "sides" or "links"; or empty."""
    steel: str
    """The name of its material."""
    diameter: float | None
    """In mm. None if the case gives none."""
    shape: str
    """For a single bar "straight", "L", "U", "bent", "curved", "link" or "leg", with any "+ hook" or
    "+ loop". Steel that is not drawn is "tendon", "by volume" or "not steel"."""
    dimensions: str
    """The outer dimensions, in mm."""
    count: int | None
    """The number of bars. None for steel that is weighed by its volume."""
    length: float | None
    """The length to cut, in mm. It is the mean if it varies."""
    mass_kg: float
    """Of all its bars."""
    paths: list[np.ndarray] = field(default_factory=list, repr=False)
    """The points on the axis of each bar, in mm and in 3D."""
    source: BarSet | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Schedule:
    """The [bar schedule](design.md#schedule-and-drawings) of a case."""

    marks: list[Mark]
    """Its rows."""
    volumes: dict[str, float]
    """The concrete in m³, by the `part` that the marks name."""
    notices: list[Notice]
    """What it leaves out."""
    hosts: list[Host] = field(repr=False)
    placed: list[Mark] = field(repr=False)  # the marks, with an entry for each set of bars that has them

    @property
    def mass_kg(self) -> float:
        """The sum over the marks."""
        return round(sum(each.mass_kg for each in self.marks), 2)
