"""The parts of a case as solids, and all its steel as one set of uniaxial points."""

import numpy as np
from scipy.sparse import csr_array

from fem.model.body import Body
from fem.model.conditions.loads import imposed_strains
from fem.model.core.dofs import Dofs
from fem.model.core.uniaxial_points import UniaxialPoints
from fem.model.geometry.integration_points import BarPoints
from fem.model.joints.crossings import Crossings
from fem.model.materials.laws import SteelEffects, bar_law, part_material
from fem.model.solids.elements import Elements
from fem.model.solids.solid import Solid
from fem.model.steel.bond import Slips
from fem.model.steel.tendons import Tendons
from materials.ageing import Ageing
from materials.creep import Creeping
from materials.layered import Layered
from materials.uniaxial import SteelLaw


def build_solids(body: Body, steel: SteelEffects, ageing: dict[str, Ageing]) -> list[Solid]:
    solids = []
    for elements in body.blocks:
        part = body.case.parts[elements.block.part]
        law, unit_weight, creep = part_material(body, elements, steel)
        law = elements.fitted(law)
        if elements.layers > 1:
            law = Layered(
                law, elements.layers, np.flatnonzero(~np.isin(elements.numbers, steel.bars.element))
            )
        if part.material in ageing:
            law = Creeping(law, ageing[part.material], tuple(elements.normals))
        imposed = imposed_strains(body.case, part, body.case.materials[part.material].expansion, shrinks=True)
        solids.append(Solid(elements, law, imposed, unit_weight, creep))
    return solids


def element_springs(solids: list[Solid], dofs: Dofs) -> list[UniaxialPoints]:
    """What each kind of element adds to its blocks, such as a shell's transverse shear."""
    kinds: dict[type[Elements], list] = {}
    for solid in solids:
        kinds.setdefault(type(solid.elements), []).append((solid.elements, solid.material))
    return [spring for kind, blocks in kinds.items() for spring in kind.springs(blocks, dofs)]


def bar_slopes(body: Body, bars: BarPoints) -> csr_array:
    """From values at the nodes to their gradient along the bar at each point."""
    if not len(bars.area):
        return csr_array((0, len(body.mesh.nodes)))
    _, gradients = body.interpolation(bars.element, bars.position)
    slopes = gradients[0]  # they all have the same entries
    ways = np.repeat(bars.tangent, np.diff(slopes.indptr), axis=0)
    slopes.data = np.sum([each.data * ways[:, axis] for axis, each in enumerate(gradients)], axis=0)
    slopes.eliminate_zeros()
    slopes.sum_duplicates()
    return slopes


def build_steel(
    body: Body,
    bars: BarPoints,
    slopes: csr_array,
    slips: Slips,
    fixed: np.ndarray,
    crossings: Crossings | None,
) -> UniaxialPoints[SteelLaw]:
    """`fixed` marks the unknowns that supports hold."""
    case, tendons = body.case, Tendons(body, bars, fixed)
    tables = [case.materials[table.material] for table in body.reinforcement]
    law = bar_law(tables, bars.owner)
    rows = body.dofs.along(slopes, bars.tangent) + slips.gradients() + tendons.plate_rows()
    if crossings:
        rows += crossings.strain_rows(bars)
    if bars.is_hoop.any():
        shapes, _ = body.interpolation(bars.element, bars.position)
        curvature = bars.is_hoop / body.widths(bars.element, bars.position) * 2 * np.pi
        rows += body.dofs.along(shapes, np.outer(curvature, [1, 0]))
    warming = np.array([imposed_strains(case, part, 1.0, shrinks=False) for part in case.parts])
    expansion = np.array([table.expansion for table in tables])[bars.owner, None]
    steel = UniaxialPoints(
        rows, bars.area * bars.length, law, warming[body.parts[bars.element]] * expansion, bars.element
    )
    steel.prestress = tendons.prestress()
    return steel
