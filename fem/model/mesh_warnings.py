"""Warnings about a mesh that is valid but probably not what was meant."""

from collections.abc import Iterator

import numpy as np

from fem.model.body import Body, place_text
from meshes.checks import narrow_gap

_SMALL = 500.0  # mm: no structure is smaller, though a specimen or a detail may be


def mesh_warnings(body: Body) -> Iterator[str]:
    case, extent = body.case, body.mesh.extent
    assert case.mesh
    files = [case.mesh.file, *(part.file for part in case.parts)]
    signs = {
        "its file may state no unit": case.mesh.scale == 1
        and any(f and "st" not in f.suffix.lower() for f in files),
        "far thicker than that": body.dim == 2 and body.thickness.max() > 3 * extent,
        "loaded by its own weight": extent < _SMALL / 2 and any(load.self_weight for load in case.loads),
        "meshed finer than its grains": np.median(body.extents) < 1.0,
    }
    if extent < _SMALL and (sign := next((sign for sign, holds in signs.items() if holds), None)):
        cure = "multiply mesh.scale by 1000" if any(files) else f'write lengths as "{extent:g} m"'
        yield (
            f"{'mesh.scale' if any(files) else 'parts'}: the model is only {extent:.4g} mm across, and "
            f"{'is ' * (not sign.startswith('its'))}{sign}. If it was drawn in metres, {cure}."
        )
    if (len(case.parts) > 1 or not case.parts[0].box) and (gap := narrow_gap(body.locator)):
        names = " and ".join(dict.fromkeys(case.parts[part].name for part in gap.parts))
        yield (
            f"parts: a gap of only {gap.width:.2g} mm lies in {names} at {place_text(gap.at)}. No force "
            "crosses "
            "it, even if it closes. If the two sides should touch, close it."
        )
