"""`[[shear_links]]`."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from fem.case.repeat import Repeats, repeat_mistakes
from fem.case.values import Diameter, Length, Name, Region, Table, within


class ShearLinks(Table):
    """Links or studs through the thickness of a [shell](checks.md#shear-and-torsion). Only shear checks count
    them."""

    material: Name
    """The name of a steel."""
    part: Name | None = None
    """The name of the shell that holds them. Default: all that reach into `at`."""
    at: Region | None = None
    """The area that they cover. Default: everywhere."""
    diameter: Diameter
    """The diameter of one leg."""
    spacing: Annotated[list[Annotated[Length, within(10, 2000, "mm")]], Field(min_length=2, max_length=2)]
    """The distances between the legs in two directions. The closer one must run along the shear force."""
    repeat: Repeats | None = None
    """Copies the area at a regular spacing (`Repeat`). A list of two gives rows and columns."""

    def _mistakes(self) -> Iterator[str]:
        yield from repeat_mistakes(self, self.diameter)
        if min(self.spacing) < self.diameter:
            yield "spacing: is below the diameter, so the legs overlap. Check that the two are not swapped."
