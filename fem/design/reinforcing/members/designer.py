"""The designer of `[[members]]`."""

from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from fem.case import Member
from fem.case.members import legs_of
from fem.design.linear_forces import LinearForces
from fem.design.reinforcing.designer import Chosen
from fem.design.reinforcing.members.cage import Cage
from fem.design.reinforcing.members.failures import Failure, Place
from fem.design.reinforcing.members.leg import STEP
from fem.design.required_bars.lines import MemberSpan
from fem.design.required_bars.required import places
from fem.results.checks import Check, severity
from fem.results.data import ResultData
from fem.results.notices import Notice

_BUSY = 0.8  # of the largest utilisation of a column; by judgement


class MemberDesigner:
    def __init__(self, result: ResultData, forces: LinearForces) -> None:
        self._case = case = result.case
        is_concrete = any(each.material in result.basis.concretes for each in case.members)
        spans, copies = dict[str, list[MemberSpan]](), dict[str, list[int]]()
        for span in forces.member_spans(redistributes=True) if is_concrete else ():
            spans.setdefault(span.name, []).append(span)
        for number, member in enumerate(case.members):
            if member.name in spans:
                key = f"members[{number}]"
                copies.setdefault(case._typed.get(key, (key,))[0], []).append(number)
        self._cages = [
            Cage(case, result.basis, own, [it for number in own for it in spans[case.members[number].name]])
            for own in copies.values()
        ]
        self._sizes: set[float] = set()
        # The largest members choose their diameters first.
        for cage in sorted(self._cages, key=lambda it: -len(it.numbers) * round(it.legs[0].length)):
            cage.choose(self._sizes)

    def chosen(self) -> Chosen:
        members = self._case.members
        return Chosen(
            members={
                number: members[number].model_copy(update=cage.steel)
                for cage in self._cages
                for number in cage.numbers
                if cage.steel
            }
        )

    def strengthen(self, failed: Sequence[Check]) -> list[Notice]:
        legs = [leg for cage in self._cages for leg in cage.legs]
        before = {leg: deepcopy(leg.raised) for leg in legs}
        worst_first = sorted(failed, key=severity, reverse=True)
        failures = [Failure(check, place, before) for check in worst_first for place in self._places(check)]
        cures = [each.answer() for each in failures]
        steel = [cage.steel for cage in self._cages]
        for cage in self._cages:
            if any(leg.raised != before[leg] for leg in cage.legs):
                cage.choose(self._sizes)
        is_same = {cage: cage.steel == old for cage, old in zip(self._cages, steel, strict=True)}
        cures = [
            it or (each.cure() if is_same[each.cage] else None)
            for it, each in zip(cures, failures, strict=True)
        ]
        return list({(each.code, each.name): each for each in reversed(cures) if each}.values())[::-1]

    def _places(self, check: Check) -> list[Place]:
        """Empty if the check is not about a member. A structure that buckles as a whole has several."""
        case, name = self._case, check.name or ""
        copies = [(cage, case.members[number]) for cage in self._cages for number in cage.numbers]
        if not (name or check.at):
            return self._busiest_columns() if check.kind == "buckling" else []
        if check.kind == "deflection":  # its name is a monitor's
            own = _nearest(copies, check.at, is_named=False) if check.at else []
            return own + [it for each in own for it in _under_cantilever(copies, each)]
        if named := [(cage, it) for cage, it in copies if it.name in (name, name.rpartition(".")[0])]:
            middle = np.mean(named[0][1].points[:2], axis=0).tolist()
            return _nearest(named, check.at or middle, is_named=True)
        return _nearest(copies, check.at, is_named=False) if check.at and not name else []

    def _busiest_columns(self) -> list[Place]:
        found = [
            (bars.used(cage.member, at), Place(cage, leg, at, cage.given.name))
            for cage in self._cages
            for leg, bars in cage.columns.items()
            for at in ((each.start + each.end) / 2 for each in bars.storeys)
        ]
        return [place for used, place in found if used >= _BUSY * max(each for each, _ in found)]


def _under_cantilever(copies: list[tuple[Cage, Member]], tip: Place) -> list[Place]:
    """The column that holds a leg which deflects most at one end. Its bending turns the whole leg."""
    leg, member = tip.leg, next(it for _, it in copies if it.name == tip.name)
    near, root = sorted((leg.start, leg.end), key=lambda each: abs(each - tip.at))
    if leg.is_column or len(leg.spans) > 1 or abs(near - tip.at) > STEP:
        return []
    at, found = places(member, np.array([root]))[0], []
    for cage, other in copies:
        for own in [each for each in cage.legs if each.is_column]:
            gaps = np.linalg.norm(places(other, own.stations) - at, axis=1)
            if gaps.min() <= own.section.outline.size.max():
                found.append(Place(cage, own, float(own.stations[gaps.argmin()]), other.name))
    return found


def _nearest(copies: list[tuple[Cage, Member]], at: list[float], is_named: bool) -> list[Place]:
    """Unless it is named, the point must lie in its section, and a beam comes before a column."""
    found = []
    for cage, member in copies:
        for leg in cage.legs:
            line = next(each for each in legs_of(member) if each.distances[1] > leg.start + 1)
            along = float(np.clip((at - line.start) @ line.axes[0], 0, leg.end - leg.start))
            distance = float(np.linalg.norm(line.start + along * line.axes[0] - at))
            if is_named or distance <= leg.section.outline.size.max() + abs(member.offset):
                rank = leg.is_column and not is_named, round(distance)
                found.append((rank, Place(cage, leg, leg.start + along, member.name)))
    return [place for _, place in sorted(found, key=lambda each: each[0])[:1]]
