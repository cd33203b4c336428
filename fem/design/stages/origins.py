"""The shapes in which parts join in the two analyses behind a crack width: uncracked, and fully cracked.

Each takes the earlier stages in its own way, as a calculation by hand adds the stresses of each stage.
"""

from collections.abc import Mapping, Sequence
from functools import cache, partial

import numpy as np

from fem.case.time import ages, concretes
from fem.design.concrete_body import body_of
from fem.design.cracks.actions import Origins, loading_day
from fem.design.cracks.cracked import without_tension
from fem.design.cracks.steel_directions import find_links, steel_directions
from fem.design.stages.linear import LinearStages, under_forces
from fem.model.core.component import Origin
from fem.model.materials.properties import law_of
from fem.model.model import Model
from fem.model.stages.plan import Plan
from fem.model.stages.stage import Stage
from fem.model.steel.tendons import is_unbonded
from materials.ageing import Ageing

_AGEING_COEFFICIENT = 0.8  # χ, as in EN 1992-2 KK.7 (unverified)
_REMAINDER = 1e-3  # of the modulus, in a crack. The shape is then within 1% of that with none; by trial


class CrackOrigins:
    def __init__(
        self, linear: LinearStages, real: Sequence[Origin], ageing: Mapping[str, Ageing] = {}
    ) -> None:
        """`real` are those of the analysis. `ageing` replaces that of the linear stages."""
        self._linear, self._real, self._ageing = linear, real, {**linear.ageing, **ageing}
        self._shapes = cache(self._replayed)

    def __call__(self, stage: Stage, day: float) -> Origins | None:
        """For a check on that day."""
        if not stage.number:
            return None
        count, last = stage.number + 1, stage.number if self._ageing else len(self._real) - 1
        imposed = self._linear.under_imposed or [Origin(0 * each.u, {}) for each in self._real]

        def of(is_cracked: bool, has_imposed: bool) -> list[Origin]:
            pairs = zip(self._shapes(is_cracked, day, last)[:count], imposed, strict=False)
            return [
                Origin(own.u + has_imposed * np.nan_to_num(it.u), it.factors if has_imposed else {})
                for own, it in pairs
            ]

        return Origins(stage, of, self._real[:count])

    def _replayed(self, is_cracked: bool, day: float, last: int) -> tuple[Origin, ...]:
        model_of = partial(_model, self._linear.plan, self._ageing, is_cracked, day)
        return self._linear.replay(model_of, last, is_exact=not is_cracked)


def _model(plan: Plan, ageing: Mapping[str, Ageing], is_cracked: bool, day: float, stage: Stage) -> Model:
    changed, tables = (
        ages(plan.case)[plan.starts[min(stage.number + 1, plan.count - 1)].phase_index],
        concretes(stage.case),
    )
    for name in tables.keys() & ageing.keys():
        creep = _creep(ageing[name], loading_day(plan.case, ageing[name]), changed or ageing[name].start, day)
        tables[name] = tables[name].model_copy(update={"creep": creep})
    case = stage.case.model_copy(update={"materials": stage.case.materials | tables})
    model = Model(under_forces(case), stage.mesh)
    if is_cracked and model.steel:
        body, bars = body_of(case, model.geometry), model.geometry.bars
        directions = steel_directions(body, bars, ~find_links(body, bars) & ~is_unbonded(case, bars))
        solids = [
            without_tension(solid, law_of(table, True).E, directions, _REMAINDER) if table else solid
            for solid in model.structure.solids
            for table in [tables.get(case.parts[solid.elements.block.part].material)]
        ]
        model.structure = model.structure.with_components(solids, model.structure.others)
    return model


def _creep(ageing: Ageing, loaded: float, changed: float, day: float) -> float:
    """The coefficient for the shape at a change, in a check that has the effective modulus of a later day.

    Creep takes the forces towards those of a structure that was built at once. The true coefficient at the
    change would underrate that. This one gives the share of the age-adjusted modulus.
    """
    day = max(day, changed)
    early, whole = (ageing.creep_coefficient(min(loaded, each), each) for each in (changed, day))
    share = (whole - early) / (1 + _AGEING_COEFFICIENT * ageing.creep_coefficient(changed, day))
    return (1 + whole) * max(1 - share, 0.01) - 1
