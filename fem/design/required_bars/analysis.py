"""The section forces of all members under all design loads, from a linear analysis."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from fem.analysis.step import Step
from fem.analysis.stepper import Stepper
from fem.case import Case, Phase
from fem.case.required_steel import design_loads
from fem.case.time import concretes
from fem.design.effective_creep import ALL_PERMANENT, with_creep
from fem.design.exposure import crack_limit
from fem.design.linear import LinearAnalysis, Locking
from fem.design.members.forces import N, force_cases
from fem.design.members.lines.checks import line_members
from fem.design.members.lines.member import LineMember
from fem.design.members.steel import Reinforcement
from fem.design.required_bars.spans import BRIEF, Service
from fem.design.required_bars.sway import Sway
from fem.design.required_nets.loading import in_stages
from fem.model.model import Model
from fem.model.stages.plan import Plan
from fem.results.basis import DesignBasis
from fem.results.data import ResultData
from meshes.mesh import ElementMesh

_TORSION = 0.25  # cracks lower the stiffness in torsion about four times as much as in bending; by judgement
Finder = Callable[[Stepper, Case, DesignBasis, Reinforcement], Sequence[Any]]  # of the members to design


class Loaded(NamedTuple):
    """A stretch of line with its forces, as (loads, stations, 6). Tendons count as loads."""

    member: LineMember
    factors: np.ndarray  # of the ultimate loads
    first_order: np.ndarray
    ultimate: np.ndarray  # with the sway of the structure
    lean: np.ndarray  # (stations, 6): the size of what its inclination adds
    service: list[Service]


def analyses(result: ResultData, plan: Plan | None, find: Finder = line_members) -> Iterator["LineAnalysis"]:
    """One for each stage that has design loads."""
    case = result.case
    assert result.geometry
    loads = design_loads(case) | {it.name: it.factors for it in case.combinations if it.limit_state == "sls"}
    if plan is None:
        yield LineAnalysis(case, case, result.geometry.mesh, result.basis, loads, find)
        return
    for stage, own, locking in in_stages(case, plan, loads):
        if stage.case.members or find is not line_members:
            yield LineAnalysis(case, stage.case, stage.mesh, result.basis, own, find, locking)


class LineAnalysis:
    """Imposed strains and displacements are left out, since cracking relieves their forces."""

    def __init__(
        self,
        whole: Case,
        case: Case,
        mesh: ElementMesh,
        basis: DesignBasis,
        loads: Mapping[str, Mapping[str, float]],
        find: Finder,
        locking: Locking = None,
    ) -> None:
        """`case` and `mesh` are those of one stage of the `whole`."""
        # The stages of a case without steel have only elastic parts.
        case = case.model_copy(update={"materials": case.materials | whole.materials})
        self.case, self._mesh, forces = case, mesh, [case.load_cases[each] for each in force_cases(case)]
        loads = {name: {it: own[it] for it in own if it in forces} for name, own in loads.items()}
        self.linear = LinearAnalysis(case, mesh, loads, locking, partial(_soften_torsion, basis))
        model, cases = self.linear.model, self.linear.model.case.load_cases
        self.table = np.array([[given.get(each, 0.0) for each in cases] for given in loads.values()])
        limits = {
            each.name: (crack_limit(whole, each), each.duration, whole.code.crack_method)
            for each in whole.combinations
            if each.limit_state == "sls" and each.name in loads
        }
        self.service = {it: np.array([limits.get(name) == it for name in loads]) for it in {*limits.values()}}
        # A stage that has only service loads is designed for those.
        self.is_ultimate = np.array([name not in limits or len(limits) == len(loads) for name in loads])
        self._sizes = np.abs(self.table) @ model.loads.totals * self.is_ultimate
        # The heaviest loads show what carries each member.
        self._heaviest = self.table[(self._sizes >= (1 - 1e-6) * self._sizes.max()).argmax()]
        phases = [Phase(factors=dict(zip(cases, self._heaviest.tolist(), strict=True)))]
        model.case = model.case.model_copy(update={"phases": phases})
        self.given = given = case.model_copy(update={"bars": [], "grids": []})
        self._steel = Reinforcement(model, given, basis, self._heaviest)
        self.members = find(self.linear.stepper, given, basis, self._steel)

    @cached_property
    def creep(self) -> tuple[float, float]:
        """As `Column.creep`."""
        lasting, brief = (
            max(each.creep for each in concretes(with_creep(self.case, self._mesh, share)).values())
            for share in (ALL_PERMANENT, BRIEF)
        )
        return lasting, brief

    @cached_property
    def loaded(self) -> list[Loaded]:
        if not self.members:
            return []
        own, solved = self.is_ultimate, np.array(list(self.linear.each(self._forces)))
        added, lean = 0 * solved, 0 * solved[0]
        if any(it.reference[~it.is_along, N].min(initial=0) < -it.noise for it in self.members):
            sway = Sway(self.linear.stepper, self._heaviest)
            added = np.array(list(self.linear.each(lambda step: self._of_shape(sway.of(step.u)))))
            added *= (self._sizes / max(self._sizes.max(), 1e-9))[:, None, None]
            lean = np.linalg.norm([self._of_shape(each) for each in sway.of_leans()], axis=0)
        ends, found = np.cumsum([len(each.stations) for each in self.members]), []
        for member, end in zip(self.members, ends, strict=True):
            rows = slice(end - len(member.stations), end)
            forces = np.array([*map(member.counted, solved[:, rows], self.table)])
            forces -= member.of_tendons(self._steel.prestress)
            service = [Service(forces[mask], *key) for key, mask in self.service.items()]
            swayed = forces[own] + added[own, rows]
            found.append(Loaded(member, self.table[own], forces[own], swayed, lean[rows], service))
        return found

    def _forces(self, step: Step) -> np.ndarray:
        return np.vstack([each.at(step) for each in self.members])

    def _of_shape(self, u: np.ndarray) -> np.ndarray:
        return self._forces(self.linear.stepper.start._replace(u=u))


def _soften_torsion(basis: DesignBasis, model: Model) -> None:
    if not (model.member_shear and model.body.mesh.axes):
        return
    shares = np.array([_TORSION if each.material in basis.concretes else 1.0 for each in model.case.members])
    model.member_shear.soften_torsion(shares[model.body.mesh.axes.member])
