"""The concrete that stiffens each bar between its cracks, for the nonlocal model."""

from math import pi

import numpy as np
from scipy.spatial import KDTree

from fem.case import Bar, Case, Concrete, Grid, Tendon
from fem.case.time import ages
from fem.model.body import Body
from fem.model.geometry.integration_points import BarPoints
from fem.model.materials.crack_spacing import distance_to_steel, spacing_at_steel, steel_ratios, thicknesses
from fem.model.materials.laws import SteelEffects
from fem.model.materials.properties import law_of, material_of
from fem.model.solids.solid import Solid
from materials.ageing import Ageing
from materials.creep import FADED
from materials.tension_chord import BOND_SHARE, MOST_GROWTH, TensionChord
from materials.uniaxial import SteelLaw
from meshes.places import Region

# In mm. These stand for the effective area of EN 1992-1-1 7.3.2(3) and Figure 7.2 with a usual cover.
_DEPTH, _BREADTH = 100.0, 200.0
_DEPTH_SHARE = 1 / 3  # of a thinner member
_REACH = 1.5  # of those sizes: steel further off shares next to no concrete


def tension_chord(
    body: Body,
    bars: BarPoints,
    law: SteelLaw,
    solids: list[Solid],
    effects: SteelEffects,
    ageing: dict[str, Ageing],
) -> TensionChord | None:
    """Tendons get none, since their bond is poor. Nor do bars with bond-slip, which work it out."""
    loaded = _first_loading(body.case)
    values = np.vstack([_concrete(body.case, each, ageing, loaded) for each in solids])
    tension, cracking, opening = values[bars.element].T
    is_held = [
        not isinstance(each, Tendon) and not (isinstance(each, Bar) and each.bond != "perfect")
        for each in body.reinforcement
    ]
    if not len(points := np.flatnonzero(np.array(is_held)[bars.owner] & (tension > 0))):
        return None
    depths = np.minimum(thicknesses(body), effects.member_depths)[bars.element[points]]
    ratios = _shared_ratios(body, bars.take(points), np.minimum(_DEPTH, _DEPTH_SHARE * depths))
    relief = np.zeros(len(tension))
    relief[points] = tension[points] / (ratios * law.modulus[points])
    # The chord takes over as the concrete softens, so that its tension does not count twice.
    growth = np.minimum(MOST_GROWTH, relief * spacing_at_steel(body, bars) / np.maximum(opening, 1e-9))
    return TensionChord(cracking, relief, growth, law.fy / law.modulus, loaded)


def _concrete(case: Case, solid: Solid, ageing: dict[str, Ageing], age: float) -> np.ndarray:
    """Per element: the tension between cracks, the cracking strain, and the width of a softened crack."""
    name, found = case.parts[solid.elements.block.part].material, np.zeros((len(solid.elements.numbers), 3))
    table = material_of(case, name)
    if isinstance(table, Concrete) and table.tension_stiffening and (law := law_of(table, True)).is_nonlocal:
        own = ageing.get(name)
        ft = law.ft * (own.strength_ratios(own.loaded_on(age))[1] if own else 1.0)
        found[:] = BOND_SHARE * ft / (FADED if table.creep else 1), ft / law.E, 2 * law.Gf / ft
    if solid.without_tension is not None:
        found[solid.without_tension.any(axis=1)] = 0
    return found


def _shared_ratios(body: Body, bars: BarPoints, depths: np.ndarray) -> np.ndarray:
    """The steel ratio around each point. Parallel steel nearby counts too, so no concrete stiffens twice.

    Its weight is a bell curve whose area is 1, so evenly spread bars get their true ratio.
    """
    breadths = np.full(len(depths), _BREADTH)
    own, found = steel_ratios(body, bars, depths, breadths), np.zeros(len(depths))
    is_grid = np.array([isinstance(each, Grid) for each in body.reinforcement])[bars.owner]
    sizes = np.where(is_grid | (body.dim == 2), depths, breadths)
    layers = np.where(is_grid, -1 - 3 * bars.owner - bars.family, bars.line)
    for points in bars.parallel_sets():
        positions, own_layers = bars.position[points], layers[points]
        for layer in np.unique(own_layers):
            steel = points[own_layers == layer]
            ends, reach = bars.ends[steel].reshape(-1, body.dim), _REACH * sizes[steel].max()
            near = points[Region(ends.min(axis=0), ends.max(axis=0)).contains(positions, reach - 1e-6)]
            near = np.union1d(near, steel)  # in a huge element, a point may lie outside its stretch's reach
            nearest = steel[KDTree(bars.position[steel]).query(bars.position[near])[1]]
            distance = distance_to_steel(body, bars, nearest, bars.position[near], bars.element[near])
            found[near] += own[nearest] * np.exp(-pi * (distance / sizes[nearest]) ** 2)
    return found


def _first_loading(case: Case) -> float:
    """The age halfway through the first phase that puts a load on."""
    reached = ages(case)
    loading = (index for index, each in enumerate(case.phases) if each.push or any(each.factors.values()))
    index = next(loading, None)
    return reached[0] if index is None else (reached[index] + reached[index + 1]) / 2
