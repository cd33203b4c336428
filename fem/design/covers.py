"""The cover that a design keeps."""

from fem.case import Case, Concrete
from fem.codes.ec2 import detailing
from fem.model.materials.properties import concrete_properties

USUAL_COVER = 30.0  # mm, as a plane model has it at its sides


def nominal_cover(case: Case, concrete: str, diameter: float, is_slab: bool) -> float:
    """To an outermost bar of this diameter."""
    table, code = case.materials[concrete], case.code
    assert isinstance(table, Concrete)
    if case.design and case.design.cover:
        return case.design.cover
    if code.exposure is None:
        return table.cover or USUAL_COVER
    fck = concrete_properties(table).fck
    least = detailing.least_cover(
        exposure=code.exposure, diameter=diameter, fck=fck, is_slab=is_slab, life=code.design_life
    )
    return max(least, table.cover or 0.0)
