"""The load history behind a service combination: the cracks of worse ones, creep and shrinkage.

Shrinkage acts as a swelling of the steel. That is the same as if the supports shrank with the concrete: bars
restrain it and bend the member, as in EN 1992-1-1 Eq. 7.21, and an idealised rigid support does not. It all
acts with the first load. So the cracks form then, on the safe side, and no step in time decides them.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fem.case import Case, Combination, Phase
from fem.case.time import concretes
from fem.design.actions.sag import spans_of
from fem.design.combinations.cases import stress_tendons_first
from fem.design.combinations.lasting import from_loading_age, lasting_ageing
from fem.design.combinations.sliding import with_sliding_supports
from fem.design.combinations.start import Start
from fem.design.exposure import crack_limit
from fem.design.runs import stepper_of
from fem.design.uncracked import tension_ratios
from fem.model.body import Body
from fem.model.conditions.loads import imposed_strains
from fem.model.model import Model
from fem.model.stages.stage import no_load
from fem.model.steel.tendons import is_tendon
from fem.results.notices import Notice
from materials.ageing import Ageing
from meshes.mesh import ElementMesh

# These are by trial.
_LOAD_STEPS, _RETURN_STEPS, _TIME_STEPS = 10, 1, 3
_PATTERN_STEPS = 2  # from one made combination to the next, which share their permanent loads
_STAGED_TIME_STEPS = 8  # creep moves forces there
_MAY_CRACK = 0.4  # of the tensile strength: shrinkage may supply the rest
_WORSE = 1.02  # times the tension of the loads that the history already has


class ServiceHistory(NamedTuple):
    model: Model  # its last phase is the combination's
    checked: list[str]  # the phases that stand for the combination
    cracking: list[str]  # those of worse combinations
    crept: str | None  # the phase in which time passes
    shrinkage_case: str | None
    shrinkage: np.ndarray  # per part: the free strain that the history adds, which is negative
    notices: list[Notice]

    def inputs(self, phases: int) -> str:
        """All that so many of its first phases depend on, besides the mesh."""
        case = self.model.case
        return repr((case.model_dump(exclude={"phases"}), case.phases[:phases], self.shrinkage.tolist()))


def service_history(
    case: Case,
    mesh: ElementMesh,
    combination: Combination,
    creep_factor: float = 1.0,
    start: Start | None = None,
) -> ServiceHistory:
    """`creep_factor` is that of nonlinear creep. With a `start`, the code of `case` has its days."""
    name, is_long, code = combination.name, combination.duration == "long", case.code
    own = {each: combination.factors.get(each, 0.0) for each in case.load_cases}
    prestress = {each.case: own[each.case] for each in case.tendons}
    # Creep changes such forces, so the loads may be worst before it or after.
    redistributes = any(prestress.values()) or bool(start and (start.stage.number or start.is_timed))
    takes_time = bool(concretes(case)) and (is_long or redistributes) and code.design_life > code.loading_age
    swelling = _unused("shrinkage", case.load_cases) if takes_time or (start and concretes(case)) else None
    ageing = _ageing(case, creep_factor, start)
    model = _model(case, mesh, Phase(name=name, factors=own), swelling, ageing)
    case, notices = with_sliding_supports(case, model, own)
    if notices:
        model = _model(case, mesh, Phase(name=name, factors=own), swelling, ageing)
    if start is None:
        stress_tendons_first(model)
    elif model.steel and (before := start.built.erected.model.steel):
        model.steel.prestress, model.steel.chord = before.prestress, before.chord
    phases, checked, cracking = model.case.phases[:-1], list[str](), list[str]()
    is_staged = bool(start and start.stage.number)
    is_shared = bool(combination.expression) and not (start or prestress)
    worse = _worse_combinations(model, case, own, prestress, is_staged, is_shared)

    def add(label: str, factors: dict[str, float], steps: int, among: list[str] | None = None) -> None:
        label = _unused(label, [name]) if among is cracking else f"{name}, {label}"  # others may share it
        phases.append(Phase(name=label, factors=factors, steps=steps, crack_limit=False))
        if among is not None:
            among.append(phases[-1].name)

    def load(when: str, added: dict[str, float]) -> None:
        for index, (other, factors) in enumerate(worse.items()):
            steps = _PATTERN_STEPS if index and combination.expression else _LOAD_STEPS
            add(f"under {other} {when}", factors | added, steps, cracking)
        add(when, own | added, _RETURN_STEPS if worse else _LOAD_STEPS)

    # Shrinkage bears only on deflections and prestress. As a wall's cracks close, it can stall the solver.
    shrinks = not combination.expression or bool(
        case.monitors or case.tendons or start or spans_of(model.body)
    )
    shrunk, crept = {swelling: 1.0} if swelling and takes_time and shrinks else {}, None
    if takes_time and not is_long:
        lasting = start.built.factors | prestress if start else phases[0].factors
        add("at first", own, _LOAD_STEPS, checked)
        add("between its loadings", dict.fromkeys(own, 0.0) | lasting | shrunk, _RETURN_STEPS)
    else:
        load("at first", shrunk)
    if takes_time:
        steps = _STAGED_TIME_STEPS if start else _TIME_STEPS
        phases.append(Phase(name=f"{name}, over time", age=code.design_life, steps=steps, crack_limit=False))
        if redistributes and (worse or not is_long):
            crept = phases[-1].name
            load("at last", {})
        crept = crept or name
    if swelling:
        phases[0] = phases[0].model_copy(update={"age": code.loading_age})
    phases[-1] = phases[-1].model_copy(update={"name": name})
    checked.append(name)
    asked = {"crack_limit": crack_limit(case, combination) or False, "duration": combination.duration}
    phases = [each.model_copy(update=asked) if each.name in checked else each for each in phases]
    model.case = model.case.model_copy(update={"phases": phases})
    shrinkage = _add_shrinkage(model, case, own, start) if swelling else np.zeros(len(case.parts))
    return ServiceHistory(model, checked, cracking, crept, swelling, shrinkage, notices)


def _unused(name: str, taken: list[str]) -> str:
    return _unused(name + "'", taken) if name in taken else name


def _model(
    case: Case,
    mesh: ElementMesh,
    phase: Phase,
    swelling: str | None,
    ageing: Callable[[Body], dict[str, Ageing]],
) -> Model:
    """With time, it starts at the loading age."""
    monitors = [each.model_copy(update={"span": None, "since": None}) for each in case.monitors]
    case = case.model_copy(update={"phases": [phase], "combinations": [], "monitors": monitors})
    if swelling is None:
        return Model(case, mesh)
    return Model(
        from_loading_age(case.model_copy(update={"loads": [*case.loads, no_load(swelling)]})), mesh, ageing
    )


def _ageing(case: Case, creep_factor: float, start: Start | None) -> Callable[[Body], dict[str, Ageing]]:
    """After phases with ages, each concrete goes on shrinking by as much as it exceeds the least."""
    if not (start and start.is_timed):
        return partial(lasting_ageing, case, creep_factor, False)
    before, left = start.built.erected.model.ageing, _shrinkage_left(start)
    shares = {name: 1 - max(left.values()) / each if each else 0.0 for name, each in left.items()}
    return lambda _: {
        name: replace(it, start=start.day, late_strength=False, shrinks=shares[name])
        for name, it in before.items()
    }


def _shrinkage_left(start: Start) -> dict[str, float]:
    """By concrete. It is negative."""
    ageing = start.built.erected.model.ageing
    return {name: each.shrinkage(start.last_day) - each.shrinkage(start.day) for name, each in ageing.items()}


def _add_shrinkage(model: Model, given: Case, factors: dict[str, float], built: Start | None) -> np.ndarray:
    """Bars feel all of it, and tendons what comes after their stressing. A typed `strain` is part of it."""
    start, end = given.code.loading_age, given.code.design_life
    whole, late = np.zeros((2, len(given.parts)))
    left = _shrinkage_left(built) if built and built.is_timed else {}
    for index, part in enumerate(given.parts):
        if built and part.material in left:  # the phases have had the rest
            whole[index] = built.built.erected.model.ageing[part.material].shrinkage(end)
            late[index] = max(left.values())
        elif ageing := model.ageing.get(part.material):
            cured = concretes(given)[part.material].drying_from
            ageing = replace(ageing, start=min(cured, start), drying_from=cured, shrinks=1.0)
            typed = min(imposed_strains(given, part, 0.0, True) @ list(factors.values()), 0)
            whole[index] = min(ageing.shrinkage(end) - typed, 0)
            late[index] = min(whole[index] - ageing.shrinkage(start), 0)
    if steel := model.steel:
        bars, cases = model.geometry.bars, model.case.load_cases
        parts = model.body.parts[bars.element]
        if steel.imposed is None:
            steel.imposed = np.zeros((len(parts), len(cases)))
        column = cases.index(model.case.loads[-1].case)
        steel.imposed[:, column] = -np.where(is_tendon(given, bars) | bool(left), late[parts], whole[parts])
    return whole


def _worse_combinations(
    model: Model,
    given: Case,
    own: dict[str, float],
    prestress: dict[str, float],
    is_staged: bool,
    is_shared: bool,
) -> dict[str, dict[str, float]]:
    """The other service combinations that may crack some concrete more than this one, with their factors.

    The stresses that stages have locked in may bring any concrete near to cracking.
    `is_shared`: if there are any, all combinations get the same ones, and this one may be among them.
    """
    others = {
        each.name: dict.fromkeys(own, 0.0) | each.factors | prestress
        for each in sorted(given.combinations, key=lambda each: each.name)
        if each.limit_state == "sls"
    }
    if not concretes(given) or all(factors == own for factors in others.values()):
        return {}
    shapes = stepper_of(model).shapes
    without, least = (dict.fromkeys(prestress, 0.0), _MAY_CRACK / 10) if is_staged else ({}, _MAY_CRACK)
    tension = {name: _tension(model, shapes, factors | without) for name, factors in others.items()}
    found = _beyond(tension, np.maximum(_tension(model, shapes, own | without), least))
    return {name: others[name] for name in (_beyond(tension, least) if found and is_shared else found)}


def _beyond(tension: dict[str, np.ndarray], reached: np.ndarray | float) -> list[str]:
    """Those that add to what has been reached, the worst first."""
    found = []
    for name in sorted(tension, key=lambda name: -np.maximum(tension[name] - reached, 0).sum()):
        if (tension[name] > _WORSE * reached).any():
            reached = np.maximum(reached, tension[name])
            found.append(name)
    return found


def _tension(model: Model, shapes: np.ndarray, factors: dict[str, float]) -> np.ndarray:
    return tension_ratios(model, shapes, np.array([factors.get(it, 0.0) for it in model.case.load_cases]))[0]
