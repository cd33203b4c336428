"""The parts of a case as solids."""

from fem.model.ageing import Ageing
from fem.model.body import Body
from fem.model.integration_points import BarPoints
from fem.model.laws import SteelEffects, part_material
from fem.model.loads import imposed_strains
from fem.model.solid import Solid
from fem.model.tendons import is_unbonded
from materials.creep import Creeping


def build_solids(body: Body, bars: BarPoints, ageing: dict[str, Ageing]) -> list[Solid]:
    steel, solids = SteelEffects(body, bars.take(~is_unbonded(body.case, bars))), []
    for elements in body.blocks:
        part = body.case.parts[elements.block.part]
        material = part_material(body, elements, steel)
        if part.material in ageing:
            material = material._replace(
                law=Creeping(material.law, ageing[part.material], tuple(elements.normals))
            )
        imposed = imposed_strains(body.case, part, body.case.materials[part.material].expansion, shrinks=True)
        solids.append(Solid(elements, material.law, imposed, material.unit_weight, material.creep))
    return solids
