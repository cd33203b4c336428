"""What the design asks of each kind of element."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from fem.case import Bar, Grid, Member, ShearLinks
from fem.results.checks import Check
from fem.results.notices import Notice


@dataclass
class Chosen:
    """Steel to add to a case, as its tables."""

    bars: list[Bar] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    shear_links: list[ShearLinks] = field(default_factory=list)
    members: dict[int, Member] = field(default_factory=dict)  # by its place in the case; copies are alike

    def __add__(self, other: "Chosen") -> "Chosen":
        return Chosen(
            self.bars + other.bars,
            self.grids + other.grids,
            self.shear_links + other.shear_links,
            self.members | other.members,
        )


class Designer(Protocol):
    """It is made from the required steel and its `LinearForces`. The same calls give the same steel."""

    def chosen(self) -> Chosen:
        """The steel so far, besides that which the user gave."""

    def strengthen(self, failed: Sequence[Check]) -> list[Notice]:
        """Add steel for those of a round's failed checks that are its own.

        The notices say what would help where more steel cannot.
        """
