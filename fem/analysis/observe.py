"""The figures and fields of a model and its converged steps, as results hold them."""

from collections.abc import Iterator

import numpy as np

from fem.analysis.stepper import Step
from fem.case import Case
from fem.case.values import AXES
from fem.model.core.component import HANDOVER
from fem.model.cuts import Cut
from fem.model.materials.laws import used_values
from fem.model.model import Model
from fem.model.resultants.line_forces import COLUMNS, line_forces
from fem.model.resultants.shell_forces import shell_forces
from fem.model.solids.elements import ALL
from fem.model.steel.tendons import tendon_points
from fem.results.fields import Fields
from fem.results.member_values import along_lines
from fem.results.summary import AppliedLoad, Distribution, MaterialValue, MemberForces, Range, SectionResult
from fem.results.tendons import TendonResult


def material_values(case: Case) -> dict[str, dict[str, MaterialValue]]:
    return {
        name: {key: MaterialValue(**used._asdict()) for key, used in used_values(case, name).items()}
        for name in case.materials
    }


def notional_sizes(model: Model, values: dict[str, dict[str, MaterialValue]]) -> None:
    """Add those that follow from the mesh."""
    for name, ageing in [each for each in model.ageing.items() if each[0] in values]:
        values[name].setdefault(
            "notional_size", MaterialValue(value=ageing.notional_size, unit="mm", given=False)
        )


def applied_loads(model: Model) -> list[AppliedLoad]:
    return [
        AppliedLoad(index=index, case=model.case.loads[index].case, area=area, force=force.tolist())
        for index, (area, force) in model.loads.applied().items()
    ]


def tendons(model: Model, fields: Fields) -> dict[str, TendonResult]:
    bars, found = model.geometry.bars, {}
    for tendon, points in tendon_points(model.case, bars):
        force = fields.bar_stress[points] * tendon.area
        mean = np.average(force, weights=bars.length[points])
        found[tendon.name] = TendonResult(force_min=force.min(), force_max=force.max(), force_mean=mean)
    return found


def members(model: Model, fields: Fields) -> dict[str, MemberForces]:
    found, axes = {}, model.body.mesh.axes
    for number, member in enumerate(model.case.members if axes else ()):
        assert axes
        values = along_lines(fields.member_forces[axes.member == number]).reshape(-1, len(COLUMNS))
        ranges = [
            Range(min=low, max=high) for low, high in zip(values.min(axis=0), values.max(axis=0), strict=True)
        ]
        found[member.name] = MemberForces(**dict(zip(COLUMNS, ranges, strict=True)))
    return found


def factors(model: Model, step: Step) -> dict[str, float]:
    return named_factors(model, step.factors)


def named_factors(model: Model, values: np.ndarray) -> dict[str, float]:
    return {
        name: value
        for name, value in zip(model.case.load_cases, values.tolist(), strict=True)
        if name != HANDOVER
    }


def monitors(model: Model, step: Step) -> dict[str, float]:
    return {name: float(row @ step.u) for name, row in model.monitors.items()}


def reactions(model: Model, step: Step) -> dict[str, list[float]]:
    """The force of each support, and of each case of prescribed displacements, on the structure."""
    return {
        name: model.structure.dofs.nodal(force).sum(axis=0).tolist()
        for name, force in nodal_reactions(model, step)
    }


def reaction_moments(model: Model, step: Step) -> dict[str, list[float]] | None:
    dofs, found = model.structure.dofs, {}
    if not dofs.has_rotations:
        return None
    for name, force in nodal_reactions(model, step):
        arms = model.body.mesh.as_drawn.nodes - model.supports.reactions[name].centre
        found[name] = dofs.moment(arms, force[dofs.at_nodes]).tolist()
    return found


def nodal_reactions(model: Model, step: Step) -> Iterator[tuple[str, np.ndarray]]:
    structure, unbalanced, springs = model.structure, _unbalanced(model, step), model.supports.springs
    if springs:
        state = structure.state_of(springs, step.before)
        pulls = springs.weight * springs.respond(step.u, step.context, state).stress
    for name, reaction in model.supports.reactions.items():
        force = np.zeros(structure.size)
        force[reaction.dofs] = unbalanced[reaction.dofs]
        if springs:
            force -= springs.nodal_forces(step.u, pulls * (model.supports.spring_names == name))
        yield name, force


def sections(model: Model, step: Step) -> dict[str, SectionResult]:
    is_round, found = model.body.is_round, _cut_forces(model, step)
    return {name: _section(model.cuts[name], forces, is_round) for name, forces in found.items()}


def extra_columns(model: Model, step: Step) -> dict[str, float]:
    """The history's columns for the age, for sections and for prescribed displacements."""
    axes, columns = AXES[: model.body.dim], {"age": step.context.age} if step.context.age else {}
    names = [f"F{axis}" for axis in axes] + [f"M{axis}" for axis in (axes if len(axes) == 3 else "z")]
    for section, forces in _cut_forces(model, step).items():
        force, moment = model.cuts[section].resultants(forces)
        columns |= {
            f"section:{section}:{name}": value for name, value in zip(names, force + moment, strict=True)
        }
    held = reactions(model, step) if model.supports.moved else {}
    for case in model.supports.moved:
        columns |= {f"reaction:{case}:{name}": value for name, value in zip(names, held[case], strict=False)}
    return columns


def fields(model: Model, step: Step) -> Fields:
    structure, at = model.structure, (step.u, step.context)
    solids = list(zip(structure.solids, step.before, step.states, strict=False))
    cracks = [solid.cracks(*at, state) for solid, _, state in solids]
    bar_strain = bar_stress = bond_stress = np.zeros(len(model.geometry.bars.area))
    if model.steel:
        state = structure.state_of(model.steel, step.before)
        bar_strain, bar_stress = model.steel.own_strains(*at, state), model.steel.respond(*at, state).stress
    for links, to_points in model.bonds:
        bond_stress = (
            bond_stress + to_points @ links.respond(*at, structure.state_of(links, step.before)).stress
        )
    return Fields(
        displacement=structure.dofs.displacements(step.u),
        stress=joined([s.elements.in_model_axes(s.stresses(*at, before, ALL)) for s, before, _ in solids]),
        strain=joined(
            [s.elements.in_model_axes(s.strains_since_joining(*at), True) for s in structure.solids]
        ),
        crack_strain=joined([each.strain for each in cracks]),
        crack_width=joined([each.width for each in cracks]),
        crack_normal=joined([each.normal for each in cracks]),
        cracking=joined([each.softening for each in cracks]),
        crushing=joined([solid.crushing(state) for solid, _, state in solids]),
        bar_strain=bar_strain,
        bar_stress=bar_stress,
        bar_slip=model.slip_rows @ step.u,
        bond_stress=bond_stress,
        mode_shapes=np.zeros((0, *model.body.mesh.nodes.shape)),
        shell_forces=shell_forces(model, *at, step.before),
        member_forces=line_forces(model, *at, step.before),
    )


def _section(cut: Cut, forces: np.ndarray, is_round: bool) -> SectionResult:
    force, moment = cut.resultants(forces)
    along = {AXES[axis]: Distribution(**cut.per_length(forces, axis)._asdict()) for axis in cut.plane_axes}
    found = SectionResult(force=force, moment=moment, centroid=cut.centroid.tolist(), along=along)
    found.circumference = 2 * np.pi * found.centroid[0] if is_round else None
    return found


def joined(blocks: list[np.ndarray]) -> np.ndarray:
    """From values by block, element and point, to one row for each point."""
    return np.concatenate([block.reshape(-1, *block.shape[2:]) for block in blocks])


def _unbalanced(model: Model, step: Step) -> np.ndarray:
    return step.internal - step.factors @ model.loads.forces


def _cut_forces(model: Model, step: Step) -> dict[str, np.ndarray]:
    return {
        name: cut.nodal_forces(model.structure, step.u, step.context, step.before, _unbalanced(model, step))
        for name, cut in model.cuts.items()
    }
