"""The code's checks on the forces of a linear, first-order analysis of the structure with its steel."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.analysis import observe
from fem.analysis.balance import is_balanced
from fem.analysis.step import Step
from fem.case import Analysis, Case, Phase
from fem.case.conditions import is_imposed
from fem.case.time import concretes
from fem.design.code_checks import Checker, details
from fem.design.combinations.cases import without_hardening
from fem.design.judge import Judge
from fem.design.runs import stepper_of
from fem.model.materials.properties import law_of
from fem.model.model import Model
from fem.results.basis import DesignBasis
from fem.results.checks import Check, worst_of_each
from materials.elastic import LinearElastic
from meshes.mesh import ElementMesh

_TOLERANCE = 1e-4  # far below the margins of the choice
# The cosine between two deflected shapes from which they share their checkers, which take the supports'
# directions and the kind of each member from one load; by judgement.
_ALIKE = 0.7
_IMPOSED = " (as it is imposed)"
_VECTORS = 8  # enough for the first buckling load within some percent; by trial


class _Checkers(NamedTuple):
    phases: list[Phase]  # their load
    factors: np.ndarray
    own: list[Checker]


class Uncracked:
    """Supports may lift off, and joints may open."""

    def __init__(self, case: Case, basis: DesignBasis, mesh: ElementMesh) -> None:
        self._given, self.basis, self._checkers = case, basis, list[_Checkers]()
        # What is imposed gets load cases of its own.
        loads = [
            each.model_copy(update={"case": each.case + _IMPOSED * is_imposed(each)}) for each in case.loads
        ]
        analysis = Analysis(plane=case.analysis.plane)
        changes = {"phases": [], "combinations": [], "loads": loads, "analysis": analysis}
        self.model = model = Model(without_hardening(case).model_copy(update=changes), mesh, has_chord=False)
        solids = list(model.structure.solids)
        for index, solid in enumerate(solids):
            elements = solid.elements
            if table := concretes(case).get(case.parts[elements.block.part].material):
                law = law_of(table, reinforced=True)
                material = LinearElastic(law.E, law.nu * (not elements.is_uniaxial), elements.material_dim)
                solids[index] = replace(solid, material=elements.fitted(material))
        model.structure = model.structure.with_components(solids, model.structure.others)
        model.buckling.structure = model.structure
        self.stepper = stepper = stepper_of(model)
        self._work = model.loads.forces @ stepper.shapes.T * np.outer(stepper.is_force, stepper.is_force)

    def vector(self, factors: Mapping[str, float]) -> np.ndarray:
        return np.array(
            [factors.get(each.removesuffix(_IMPOSED), 0.0) for each in self.model.case.load_cases]
        )

    @cached_property
    def is_imposed(self) -> np.ndarray:
        """Per load case."""
        return np.array([each.endswith(_IMPOSED) for each in self.model.case.load_cases])

    def buckling_share(self, factors: np.ndarray) -> float:
        """The most that these loads can be of their elastic buckling load, by Dunkerley's sum."""
        return float(np.maximum(*(factors * self._shares)).sum())

    def lifted_share(self, step: Step) -> float:
        """Of the supports that can lift off."""
        return self.model.supports.lifted_share(step.u)

    def is_covered(self) -> bool:
        """Whether the code's checks stand for every failure under the loads so far."""
        return self.basis.is_design and not any(
            details(self.model, each.own).any() for each in self._checkers
        )

    def step(self, factors: np.ndarray) -> Step | None:
        """None if it finds no equilibrium."""
        stepper, phase = self.stepper, self._phase(factors)
        context = stepper.start.context._replace(factors=factors)
        with stepper.aside():
            step = stepper.attempt(phase, stepper.start, factors @ stepper.shapes, context, None, True)
        return step if step and is_balanced(self.model, step, _TOLERANCE) else None

    def reactions(self, step: Step) -> dict[str, list[float]]:
        return {name.removesuffix(_IMPOSED): it for name, it in observe.reactions(self.model, step).items()}

    def strength(self, step: Step) -> list[Check]:
        return worst_of_each(check for each in self.checkers(step) for check in each.strength(step))

    def detailing(self, step: Step) -> list[Check]:
        return worst_of_each(check for each in self.checkers(step) for check in each.detailing(step))

    def checkers(self, step: Step) -> list[Checker]:
        model, factors = self.model, step.factors
        found = next((each for each in self._checkers if self._is_alike(each.factors, factors)), None)
        model.case = model.case.model_copy(
            update={"phases": found.phases if found else [self._phase(factors)]}
        )
        if found is None:
            own = Judge(self.stepper, self.basis, True, self._given).checkers
            self._checkers.append(found := _Checkers(model.case.phases, factors, own))
        return found.own

    @cached_property
    def _shares(self) -> np.ndarray:
        """Each load case's of its buckling load, and minus that of its reverse."""
        stepper, buckling = self.stepper, self.model.buckling
        found = np.zeros((2, len(stepper.shapes)))
        for case in np.flatnonzero(stepper.is_force & (not self.model.body.is_round)):
            stresses = buckling.elastic_stresses(stepper.shapes[case], np.eye(len(found.T))[case])
            shares = buckling.modes(stepper.factorisation, stresses, _VECTORS).inverse_factors
            found[:, case] = shares.max(initial=0), shares.min(initial=0)
        return found

    def _is_alike(self, one: np.ndarray, other: np.ndarray) -> bool:
        sizes = (one @ self._work @ one) * (other @ self._work @ other)
        return bool(one @ self._work @ other >= _ALIKE * np.sqrt(abs(sizes)))

    def _phase(self, factors: np.ndarray) -> Phase:
        named = dict(zip(self.model.case.load_cases, factors.tolist(), strict=True))
        return Phase(factors=named, tolerance=_TOLERANCE, crack_limit=False)
