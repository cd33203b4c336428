"""The largest band width, and each bar's extreme strain, stress and slip, read off the fields."""

import numpy as np

from fem.case import Case
from fem.case.case import steel_of
from fem.model.geometry.integration_points import Geometry
from fem.results.crack_results import BarResult, CrackResults, CrackWidth
from fem.results.fields import Fields

LOCALISED = 2 / 3  # the share of its tensile strength that an open crack has lost; by judgement


def extremes(case: Case, geometry: Geometry, fields: Fields) -> CrackResults:
    """What a phase reports before the crack checks add to it."""
    widest = int(np.argmax(fields.crack_width))
    band = CrackWidth(
        max=float(fields.crack_width[widest]),
        at=geometry.points[widest].tolist(),
        localised=bool(fields.cracking.max() >= LOCALISED),
    )
    bars = {}
    for owner, table in enumerate(steel_of(case)):
        if not len(points := np.flatnonzero(geometry.bars.owner == owner)):
            continue
        point = points[np.argmax(fields.bar_strain[points])]
        least = points[np.argmin(fields.bar_strain[points])]
        bars[table.name] = BarResult(
            strain_max=float(fields.bar_strain[point]),
            stress_max=float(fields.bar_stress[points].max()),
            at=geometry.bars.position[point].tolist(),
            strain_min=float(fields.bar_strain[least]),
            stress_min=float(fields.bar_stress[points].min()),
            at_min=geometry.bars.position[least].tolist(),
            sr_max=table.sr_max,
            band_width=float(
                fields.crack_width[np.isin(geometry.element, geometry.bars.element[points])].max()
            ),
            slip_max=float(np.abs(fields.bar_slip[points]).max()),
            bond_stress_max=float(np.abs(fields.bond_stress[points]).max()),
        )
    return CrackResults(crack_width=band, bars=bars)
