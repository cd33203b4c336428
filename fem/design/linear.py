"""The uncracked, first-order analysis of the gross concrete section."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from fem.analysis import observe
from fem.analysis.balance import is_balanced
from fem.analysis.step import Step
from fem.case import Analysis, Case, Concrete, Elastic, Phase, Steel
from fem.case.materials import Material
from fem.case.tendons import StrandBond, with_bond
from fem.design.runs import stepper_of
from fem.errors import CaseError
from fem.model.core.component import Locked
from fem.model.materials.properties import concrete_properties
from fem.model.model import Model
from fem.model.resultants.shell_forces import resultants
from fem.results.fields import Fields
from meshes.mesh import ElementMesh

_TOLERANCE = 1e-6  # far below the digits that are shown
_SUPERPOSED = (
    "displacement", "stress", "strain", "bar_strain", "bar_stress", "bar_slip", "bond_stress", "shell_forces",
    "member_forces",
)  # fmt: skip
Locking = Callable[[Model], Locked] | None  # gives what earlier stages have locked into a model


def with_elastic_parts(case: Case) -> Case:
    return case.model_copy(update={"materials": {name: _elastic(m) for name, m in case.materials.items()}})


def linear_case(case: Case) -> Case:
    """Elastic and first order, without its bars."""
    dropped: dict = {
        key: [] for key in ("bars", "grids", "shear_links", "phases", "combinations", "sections")
    }
    tendons = [with_bond(each, StrandBond(case.materials)) for each in case.tendons]
    bare = case.model_copy(
        update=dropped | {"analysis": Analysis(plane=case.analysis.plane), "tendons": tendons}
    )
    return with_elastic_parts(bare)


class LinearAnalysis:
    """Of many sets of factors. A few are solved and the rest superposed, unless something can lift off."""

    def __init__(
        self,
        case: Case,
        mesh: ElementMesh,
        loads: Mapping[str, Mapping[str, float]],
        locking: Locking = None,
        adjust: Callable[[Model], None] = lambda _: None,
    ) -> None:
        """`adjust` may change the model's stiffness."""
        self.model = model = Model(linear_case(case), mesh)
        adjust(model)
        self.stepper, self._locked = stepper_of(model), locking(model) if locking else None
        self.names, cases = list(loads), model.case.load_cases
        self._factors = np.array([[given.get(each, 0.0) for each in cases] for given in loads.values()])
        rows, self._weights = list(range(len(loads))), None
        if loads and _is_linear(model):
            rows, self._weights = _independent(self._factors)
        self._steps = [self._solved(row, loads[self.names[row]]) for row in rows]

    def each(self, observed: Callable[[Step], np.ndarray]) -> Iterator[np.ndarray]:
        """For each set in turn, some values that are linear in the loads."""
        if self._weights is None:
            return map(observed, self._steps)
        solved = np.array([observed(step) for step in self._steps])
        return (np.tensordot(row, solved, 1) for row in self._weights)

    def step(self, row: int) -> Step:
        if self._weights is None:
            return self._steps[row]
        u, internal = np.tensordot(self._weights[row], [(each.u, each.internal) for each in self._steps], 1)
        context = self._steps[0].context._replace(factors=self._factors[row])
        return self._steps[0]._replace(u=u, internal=internal, context=context)

    def shell_forces(self, step: Step) -> np.ndarray:
        """Without cracks, each point's own shear force is sound."""
        stresses = self.model.buckling.stresses(step.u, step.context, step.before)
        return resultants(self.model, step.u, *stresses, step.context)

    def states(self) -> Iterator[tuple[str, Fields]]:
        if self._weights is None:
            yield from zip(self.names, map(self._fields, self._steps), strict=True)
            return
        solved = [self._fields(step) for step in self._steps]
        stacks = {key: np.array([getattr(each, key) for each in solved]) for key in _SUPERPOSED}
        for name, row in zip(self.names, self._weights, strict=True):
            yield name, replace(solved[0], **{key: np.tensordot(row, it, 1) for key, it in stacks.items()})

    def _fields(self, step: Step) -> Fields:
        fields = observe.fields(self.model, step)
        return replace(fields, shell_forces=self.shell_forces(step)) if self.model.body.shells else fields

    def _solved(self, row: int, given: Mapping[str, float]) -> Step:
        stepper, factors = self.stepper, self._factors[row]
        context = stepper.start.context._replace(factors=factors, locked=self._locked)
        phase = Phase(factors=dict(given), tolerance=_TOLERANCE)
        step = stepper.attempt(phase, stepper.start, factors @ stepper.shapes, context, None, True)
        if step is None or not is_balanced(self.model, step, _TOLERANCE):
            cure = "Check their units"
            if not _is_linear(self.model):
                cure = "It may lift off or tip over. Add weight, or a support that holds it down"
            raise CaseError(f'loads: a linear analysis finds no equilibrium in "{self.names[row]}". {cure}.')
        return step


def linear_states(
    case: Case, mesh: ElementMesh, loads: Mapping[str, Mapping[str, float]], locking: Locking = None
) -> Iterator[tuple[str, Fields]]:
    """In the order of `loads`."""
    return LinearAnalysis(case, mesh, loads, locking).states()


def _is_linear(model: Model) -> bool:
    case = model.case
    yields = any(isinstance(case.materials[part.material], Steel) for part in case.parts)
    return not (yields or case.joints or model.supports.can_lift)


def _independent(table: np.ndarray) -> tuple[list[int], np.ndarray]:
    """Some rows, and the weights that make every row of them. Those sum to 1, to keep what is locked in."""
    points = np.c_[table / np.maximum(np.abs(table).max(axis=0), 1e-300), np.ones(len(table))]
    triangle, order = qr(points.T, mode="r", pivoting=True)
    rows = order[: np.count_nonzero(np.abs(triangle.diagonal()) > 1e-9)]
    return rows.tolist(), np.linalg.lstsq(points[rows].T, points.T, rcond=None)[0].T


def _elastic(table: Material) -> Material:
    if isinstance(table, Steel):
        return table
    values = concrete_properties(table) if isinstance(table, Concrete) else table
    modulus = values.E / (1 + getattr(table, "creep", 0))
    return Elastic(E=modulus, nu=values.nu, unit_weight=values.unit_weight, expansion=table.expansion)
