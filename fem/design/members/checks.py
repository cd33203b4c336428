"""All checks of members, and those of the members that a plane model or a solid holds."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from fem.analysis.stepper import Step, Stepper
from fem.case import Case
from fem.case.time import concretes
from fem.design.code_checks import times
from fem.design.concrete_body import body_of
from fem.design.effective_creep import ALL_PERMANENT, with_creep
from fem.design.members.bending import Bending
from fem.design.members.cover import cover_check
from fem.design.members.curved import curved_member
from fem.design.members.detailing import Detailing
from fem.design.members.forces import M, SectionForces, T, V
from fem.design.members.member import Forces, Member
from fem.design.members.out_of_plane import OutOfPlane, effective_length, lateral_buckling
from fem.design.members.shear import Shear
from fem.design.members.spans import Contacts, Span, Supporting
from fem.design.members.steel import MemberSteel, Reinforcement
from fem.design.members.stretches import Kind, Stretch, find_stretches
from fem.design.sections.beams import final_factors
from fem.design.sections.truss import Truss
from fem.model.model import Model
from fem.results.basis import DesignBasis
from fem.results.checks import Check, severity, worst_of_each
from meshes.mesh import in_3d

_MOST_SHARE = 0.3  # of the largest moment may be redistributed: 5.5(4)
_LEAST_SHARE = 0.005  # less is the solver's residual, whose multiples are not in equilibrium
_STRIDES = 0.14, 0.07, 0.035, 0.02  # of the search for the best share
_NEAR = 0.7  # the utilisation from which a step may decide; by judgement
_TALL = 4.0  # thicknesses: a piece of a plane model that is shorter is no wall; by judgement


class MemberChecks:
    """The rules, wherever the members come from."""

    def __init__(
        self,
        model: Model,
        given: Case,
        basis: DesignBasis,
        steel: Reinforcement,
        slender: Sequence[Member],
        others: Sequence[Member],
    ) -> None:
        """The `others` are walls and deep beams, which get no section checks."""
        self._model, self._given, self._basis, self._steel = model, given, basis, steel
        self.members, self._slender = [*slender, *others], slender
        self._shears = {
            (member, span): Shear(member, span, basis.annex)
            for member in slender
            for span in member.slender
            if len(member.checked(span))
        }

    @property
    def has_two_way_slab(self) -> bool:
        """Its cuts cross its whole width, so they do not show how the forces are spread."""
        slabs = [each for each in self._slender if each.dim == 3 and each.slender and each.is_slab(0)]
        ways = [each.stretch.slicer.axes[0] for each in slabs]
        return any(abs(one @ other) < 0.5 for one in ways for other in ways)

    @cached_property
    def _spans(self) -> dict[tuple[Member, Span], Bending]:
        return {(member, span): Bending(member, span) for member, span in self._bent}

    @cached_property
    def _bent(self) -> list[tuple[Member, Span]]:
        """A span of the main direction sees to the bending of both, but a detail does not."""
        return [
            (member, span)
            for member, span in self._shears
            if span in member.spans
            or any(np.isin(member.checked(span), member.within(each)).any() for each in member.details)
        ]

    @cached_property
    def _sideways(self) -> list[OutOfPlane]:
        compressed = [
            (each, span)
            for each in self.members * self._is_plane_stress
            for span in each.spans + each.details
            if each.is_compressed(span)
        ]
        aged = with_creep(self._given, self._model.body.mesh, ALL_PERMANENT) if compressed else self._given
        creep, annex = max(each.creep for each in concretes(aged).values()), self._basis.annex
        return [
            OutOfPlane(each, span, effective_length(each, span, self._given, self._slender), creep, annex)
            for each, span in compressed
        ]

    def strength(self, step: Step) -> list[Check]:
        forces = self._forces(step)
        best = self._under(forces)
        if not self._may_redistribute or _used(best, "bending") < max(_used(best), _NEAR):
            return best
        # What the analysis has redistributed is in equilibrium by itself, and so is any multiple of it.
        moved = {member: member.redistribution(own) for member, own in forces.items()}
        largest = max(np.abs(own.elastic[:, M]).max() for own in forces.values())
        share = size = max(np.abs(each[:, M]).max() for each in moved.values()) / max(largest, 1.0)
        for stride in _STRIDES if size > _LEAST_SHARE else ():
            for tried in [each for each in (share + stride, share - stride) if abs(each) <= _MOST_SHARE]:
                changed = {each: forces[each].plus((tried / size - 1) * moved[each]) for each in forces}
                if _used(found := self._under(changed, better := 0.998 * _used(best))) < better:
                    best, share = found, tried
                    break
        return best

    @cached_property
    def _may_redistribute(self) -> bool:
        """Beyond the analysis. Not where that would change the forces in joints, contact or second order."""
        case, ends = self._model.case, {end.kind for _, span in self._spans for end in span.ends}
        is_plain = not (
            case.analysis.is_second_order
            or self._model.body.is_round
            or ends & {Kind.JOINT, Kind.CHANGE}
            or self._model.body.mesh.contacts
        )
        return (
            self._basis.is_design
            and is_plain
            and all(each.surface for each in case.joints)
            and not any(each.compression_only or each.spring for each in case.supports)
        )

    def _under(self, forces: dict[Member, Forces], too_much: float = np.inf) -> list[Check]:
        """It ends with the first span whose finite utilisation is `too_much`."""
        is_design, worst = self._basis.is_design, 0.0
        found = [each.check(forces[each.member]) for each in self._sideways]
        for (member, span), bending in self._spans.items():
            loaded = [own := forces[member]]
            if is_design and member.supporting.is_bedded(span.direction):  # soil redistributes nothing
                loaded.append(own._replace(actual=own.elastic, counted=own.elastic))
            for own in loaded:
                checks, truss = self._in_shear(member, span, own)
                found.append(bending.by_design_rules(own, truss, worst) if is_design else bending.plain(own))
                worst = max(worst, found[-1].utilisation or 0.0)
                found += [each.model_copy(update={"decides": is_design or member.is_line}) for each in checks]
            if too_much <= _used(found) < np.inf:
                return found
        found += self._others(forces)
        return sorted(worst_of_each(found), key=lambda each: each.kind)

    def _in_shear(
        self, member: Member, span: Span, forces: Forces, mean: float | None = None
    ) -> tuple[list[Check], Truss]:
        """In both directions, with the truss of the span's own. `mean` is that of `Shear.check`."""
        check, truss = self._shears[member, span].check(forces, mean)
        others = [self._shears.get((member, each)) for each in member.beside(span)]
        others = [each for each in others if each and forces.counted[:, V[1 - span.direction]].any()]
        sideways = sorted((each.check(forces, mean)[0] for each in others if each), key=severity)
        found = _combined([check, *sideways[-1:]])
        if check.kind == "torsion":  # which includes the shear force, so that is also shown alone
            untwisted = forces.counted.copy()
            untwisted[:, T] = member.prestress[:, T]
            found += self._in_shear(member, span, forces._replace(counted=untwisted), mean)[0]
        return found, truss

    def detailing(self, step: Step) -> list[Check]:
        forces = self._forces(step)
        found = [check for each in self.members for check in self._rules(each, forces[each], step.factors)]
        found = [each for each in found if each.utilisation != 0]  # as the spacing of a grid with a ratio
        found = [
            each.model_copy(update={"decides": self._basis.is_design}) for each in [*found, *self._cover()]
        ]
        return worst_of_each([*found, *self._tipping(step.factors)])

    def _rules(self, member: Member, forces: Forces, factors: np.ndarray) -> Iterator[Check]:
        others = [(other, other.directions[0]) for other in self._across(member)]
        length = np.ptp(member.stretch.edges)
        if any(
            other.spans and not other.is_plate(k) and np.ptp(other.stretch.edges) > length
            for other, k in others
        ):
            return  # it runs across a beam or a column
        stresses = [np.abs(other.elastic(factors)[:, M[k]] / other.moduli(k)).max() for other, k in others]
        for span in member.spans + member.details:
            truss = self._shears[member, span].check(forces)[1] if (member, span) in self._spans else None
            if truss or (span not in member.spans and len(member.within(span))):
                yield from Detailing(
                    member, span, member.elastic(factors), max(stresses, default=0.0)
                ).checks(truss)

    def _forces(self, step: Step) -> dict[Member, Forces]:
        model, stress = self._model, None
        if model.steel and self._steel.is_unbonded.any():
            stress = model.steel.respond(
                step.u, step.context, model.structure.state_of(model.steel, step.before)
            ).stress
        return {member: member.forces(step, stress) for member in self.members}

    @property
    def _is_plane_stress(self) -> bool:
        return self._model.body.dim == 2 and self._given.analysis.plane == "stress"

    def _others(self, forces: dict[Member, Forces]) -> Iterator[Check]:
        """Further checks of strength."""
        raise NotImplementedError

    def _across(self, member: Member) -> list[Member]:
        """Those that are the same concrete, cut in another direction."""
        raise NotImplementedError

    def _cover(self) -> Iterator[Check]:
        raise NotImplementedError

    def _tipping(self, factors: np.ndarray) -> Iterator[Check]:
        raise NotImplementedError


class Members(MemberChecks):
    """Those that are found in the parts of a plane model or a solid."""

    def __init__(self, stepper: Stepper, given: Case, basis: DesignBasis) -> None:
        model, body = stepper.model, body_of(given, stepper.model.geometry)
        factors = final_factors(model.case)
        steel, contacts = (
            Reinforcement(model, given, basis, factors),
            Contacts(model, body, factors, factors @ stepper.shapes),
        )

        def member(stretch: Stretch, supporting: Supporting) -> Member:
            forces = partial(SectionForces, stepper, stretch, supporting.with_plates())
            return Member(model, stretch, supporting, MemberSteel(steel, stretch), factors, forces)

        found = [
            (it, Supporting(it, contacts)) for it in find_stretches(model, body, basis, contacts.outermost)
        ]
        slender, others = [member(*each) for each in found if each[1].has_slender_span], []
        if model.body.dim == 2 and given.analysis.plane == "stress":
            taken = np.hstack([[], *(each.stretch.elements for each in slender)])
            others = [
                member(stretch, supporting)
                for stretch, supporting in found
                if not supporting.has_slender_span
                and _is_wall_or_deep_beam(model, stretch, supporting)
                and np.isin(stretch.elements, taken).mean() < 0.5
            ]
        super().__init__(model, given, basis, steel, slender, others)
        self._unchecked = curved_member(model, body, self.members)

    def covers(self, at: Sequence[float]) -> bool:
        if self._model.body.is_round:  # no section shows the hoops
            return False
        return any(_covers(member, in_3d(np.array(at, float))) for member in self.members)

    def _others(self, forces: dict[Member, Forces]) -> Iterator[Check]:
        if why := self._unchecked:
            decides = self._basis.is_design
            yield Check(
                kind="sections",
                clause="6.2",
                status="inconclusive",
                decides=decides,
                name=why.name,
                at=why.at,
                notice=why,
            )

    def _across(self, member: Member) -> list[Member]:
        return [
            other
            for other in self.members
            if other is not member
            and other.directions
            and np.isin(member.stretch.elements, other.stretch.elements).mean() > 0.5
        ]

    def _cover(self) -> Iterator[Check]:
        in_slab = np.zeros(len(self._model.body.volumes), bool)
        for member in self.members:
            in_slab[member.stretch.elements] |= bool(member.spans) and member.is_slab(member.directions[0])
        return cover_check(self._model, self._given, self._basis, self._steel, in_slab)

    def _tipping(self, factors: np.ndarray) -> Iterator[Check]:
        beams = [member for member, _ in self._spans]
        for member, span in [it for it in self._spans if self._is_plane_stress and not it[0].is_slab(0)]:
            length = effective_length(member, span, self._given, beams)
            yield from lateral_buckling(member, span, length, member.elastic(factors))


def _is_wall_or_deep_beam(model: Model, stretch: Stretch, supporting: Supporting) -> bool:
    thickness = model.body.thickness[model.body.parts[stretch.elements]].min()
    return np.ptp(stretch.edges) >= _TALL * thickness or any(
        each.is_on_bearings for each in supporting.spans[0]
    )


def _used(checks: list[Check], kind: str | None = None) -> float:
    return max((each.utilisation or 0.0 for each in checks if kind in (None, each.kind)), default=0.0)


def _combined(checks: Sequence[Check]) -> list[Check]:
    """Shear in two directions adds up as a vector, as in EN 1992-1-1:2023, 8.2.1."""
    used = [each.utilisation or 0.0 for each in checks]
    if not max(used):
        return [*checks]
    worst, factor = checks[int(np.argmax(used))], float(np.linalg.norm(used)) / max(used)
    return [*checks, *times([worst], factor)]


def _covers(member: Member, point: np.ndarray) -> bool:
    along, *across = member.stretch.slicer.axes @ point
    station, edges = int(np.abs(member.stations - along).argmin()), member.stretch.edges
    outline, offset = member.outlines[station], across - member.centroids[station]
    if (offset < outline.low - 1).any() or (offset > outline.high + 1).any():
        return False
    for span in member.spans:
        k = span.direction
        depth = outline.size[k]
        margins = {Kind.CHANGE: -depth, Kind.BEARING: np.inf}
        low, high = (
            end.centre + way * margins.get(end.kind, 0.0) for way, end in zip((-1, 1), span.ends, strict=True)
        )
        if max(low, edges[0]) - 1 <= along <= min(high, edges[-1]) + 1:
            return len(member.directions) < 2 or not member.is_slab(k) or member.supporting.is_even_across(k)
    return False
