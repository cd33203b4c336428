"""The whole cage of a member and of its copies."""

from collections.abc import Sequence
from typing import Any

from fem.case import Case, Member
from fem.case.design import steel_name
from fem.case.member_sections import bar_places
from fem.case.members import FACES
from fem.codes.ec2 import detailing
from fem.design.covers import nominal_cover
from fem.design.reinforcing.bars import rounded_up
from fem.design.reinforcing.members.columns import ColumnBars
from fem.design.reinforcing.members.leg import Leg
from fem.design.reinforcing.members.links import Limits, choose_links
from fem.design.reinforcing.members.rows import choose_row, choose_sides
from fem.design.required_bars.lines import MemberSpan
from fem.design.required_bars.required import section_of
from fem.design.required_bars.spans import USUAL_DIAMETER
from fem.errors import CaseError
from fem.results.basis import DesignBasis

_KEYS = (*FACES, "links")


class Cage:
    def __init__(
        self, case: Case, basis: DesignBasis, numbers: list[int], spans: Sequence[MemberSpan]
    ) -> None:
        """`numbers` are the places of the copies in the case."""
        assert case.design
        self._case, self._table = case, case.design
        self.numbers, self.given = numbers, case.members[numbers[0]]
        section = section_of(case, basis, self.given, spans[0].outline)
        by_leg: dict[tuple, list[MemberSpan]] = {}
        for span in spans:
            by_leg.setdefault(tuple(map(round, span.reach)), []).append(span)
        self.legs = [Leg(self.given, by_leg[reach], section, case.design) for reach in sorted(by_leg)]
        self.columns = {leg: ColumnBars(leg) for leg in self.legs if leg.is_column}
        self.steel: dict[str, Any] = {}  # the keys of its table
        self.lacks: dict[tuple[Leg, str], float] = {}  # the share by which a need exceeds the most that fits

    @property
    def member(self) -> Member:
        return self.given.model_copy(update=self.steel)

    def choose(self, sizes: set[float]) -> None:
        """`sizes` are the diameters in use. Its own are added to them."""
        usual = (Limits(leg.section.depth(), USUAL_DIAMETER, USUAL_DIAMETER) for leg in self.legs)
        trials = [choice for _, choice in map(choose_links, self.legs, usual)]
        link = max([*(each.diameter for each in trials), *(each.diameter for each in self.given.links)])
        cover = self._cover(link, 0)
        # Thick bars may need more cover, and thicker links.
        for _ in range(3):
            sets = self._lay(cover, link, sizes)
            thickest = max((it.diameter for face in FACES for it in sets[face]), default=0)
            link, before = max([link, *(it.diameter for it in sets["links"])]), (cover, link)
            if before == (cover := max(cover, self._cover(link, thickest)), link):
                break
        steel = {"steel": self.given.steel or steel_name(self._case), "cover": cover} | sets
        try:
            bar_places(self.given.model_copy(update=steel))
        except CaseError:  # it is too small for any cage, or for more than was given
            self.lacks |= {(leg, key): 1.0 for leg in self.legs for key in _KEYS}
            return
        self.steel = steel
        sizes |= {it.diameter for face in FACES for it in sets[face]}

    def _cover(self, link: float, thickest: float) -> float:
        if self.given.cover:
            return self.given.cover
        to_link, to_bar = (
            nominal_cover(self._case, self.given.material, it, False) for it in (link, thickest)
        )
        return to_link if self._table.cover else max(to_link, rounded_up(to_bar - link, 5))

    def _lay(self, cover: float, link: float, sizes: set[float]) -> dict[str, list]:
        sets, sizes = {key: list(getattr(self.given, key)) for key in _KEYS}, set(sizes)
        for leg in self.legs:
            leg.section = leg.section._replace(cover=cover, link=link)
            covered = [each for each in leg.diameters if self._is_covered(each, cover, link)]
            leg.diameters = covered or leg.diameters[:1]
            faces, layers, legs = self._bars(leg, sizes)
            own = [it.diameter for face in FACES for it in faces[face] + leg.own(getattr(self.given, face))]
            sizes |= {*own}
            thinnest, thickest = min(own, default=leg.diameters[0]), max(own, default=leg.diameters[0])
            depth = leg.section._replace(diameter=thickest, layers=layers).depth()
            faces["links"], choice = choose_links(leg, Limits(depth, thinnest, thickest, legs), link)
            self.lacks[leg, "links"] = choice.lack
            for key, added in faces.items():
                sets[key] = _merged(sets[key], added, len(getattr(self.given, key)))
        return sets

    def _is_covered(self, diameter: float, cover: float, link: float) -> bool:
        """A cover that was typed limits the size of the bars."""
        is_typed = self.given.cover or self._table.cover
        return not (is_typed and self._case.code.exposure) or cover + link >= diameter + detailing.DEVIATION

    def _bars(self, leg: Leg, sizes: set[float]) -> tuple[dict[str, list], int, int]:
        """With the most layers, and the legs of links that they need."""
        if leg.is_column:
            bars = self.columns[leg].choose(sizes)
            self.lacks |= {(leg, face): bars.lack for face in FACES}
            return bars.faces, 1, bars.legs
        faces, layers = dict[str, list](), 1
        for face in sorted(("bottom", "top"), key=lambda it: -getattr(leg.needs(), it).max().round()):
            faces[face], row = choose_row(leg, face, sizes)
            sizes = sizes | {each.diameter for each in row.sets}
            self.lacks[leg, face], layers = row.lack, max(layers, row.layers)
        return faces | {"sides": choose_sides(leg, sizes)}, layers, 2


def _merged(sets: list, added: list, given: int) -> list:
    """A set that goes on unchanged into the next leg is one. The `given` first ones stay as they are."""
    sets = list(sets)
    for each in added:
        for index, before in list(enumerate(sets))[given:]:
            if (
                before.to == each.from_
                and before.model_copy(update={"from_": each.from_, "to": each.to}) == each
            ):
                sets[index] = before.model_copy(update={"to": each.to})
                break
        else:
            sets.append(each)
    return sets
