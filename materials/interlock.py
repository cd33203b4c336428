"""Aggregate interlock: shear on the planes in which a point first cracked, added to the rotating crack.

A rotating crack turns at no cost, so a cracked tension zone could pass no shear to its bars, and members
without stirrups would split early, the earlier the coarser the mesh. Real cracks stay where they formed.
So they also limit a strut that turns across them, to the shear that they can carry.
A slab cracks both ways, so in 3D the nonlocal model keeps a second plane, at right angles to the first.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from materials.concrete_axes import CRACK, CRACK_BAND, INELASTIC, LEAST_WIDTH, PLANE, STRENGTH, STRENGTH_LOSS
from materials.crack_band import PointBands
from materials.crack_history import SECOND_PLANE, is_nonlocal_state
from materials.curves import ConcreteLaw, softening
from materials.jit import subroutine
from materials.lanes import Lanes, Mask, some, where
from materials.principal import Tensor, Vector, add_outer, dyad, either, product, row, write_tensor

# A real shear crack gathers the opening that the local model shares among several bands. This constant is
# calibrated: see docs/theory/concrete.md. The nonlocal model works out that width, and needs none.
_WIDTH_FACTOR = 4.0
_SPREAD = 0.1  # of the member's depth: narrower bands share one crack. Calibrated on halved meshes
_CLAMPED = 0.8  # the share of `largest_shear` that a crack reaches under a strut. Calibrated: few stirrups
_BOTH_WAYS = 4.0  # steel counts in full up to this many times the least crack spacing. By judgement
_NEGLIGIBLE_STEEL = 1e-4  # the weight of steel whose cracks lie ten times as far apart. By judgement
_NONE = (0.0, 0.0, 0.0)


class Interlock(NamedTuple):
    """One crack. `_read` and `_write` pack it into two columns of the point's state."""

    normal: Vector
    capacity: Lanes  # the largest shear stress
    slip: Lanes  # the shear strain that mobilises it


@subroutine
def _read(state: np.ndarray, column: int) -> Interlock:
    normal = state[0, column], state[1, column], state[2, column] if len(state) == 3 else 0.0
    return Interlock(normal, state[0, column + 1], state[1, column + 1])


@subroutine
def _write(mask: Mask, crack: Interlock, state: np.ndarray, column: int) -> None:
    for i in range(len(state)):
        state[i, column] = where(mask, crack.normal[i], 0)
    state[0, column + 1], state[1, column + 1] = where(mask, crack.capacity, 0), where(mask, crack.slip, 0)


@subroutine
def _dot(a: Vector, b: Vector) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@subroutine
def _without(a: Vector, unit: Vector) -> Vector:
    along = _dot(a, unit)
    return a[0] - along * unit[0], a[1] - along * unit[1], a[2] - along * unit[2]


@subroutine
def update_interlock(
    law: ConcreteLaw,
    sizes: PointBands,
    strain: Tensor,
    old: np.ndarray,
    work: np.ndarray,
    axes: np.ndarray,
    state: np.ndarray,
) -> None:
    """Freeze the plane of a new crack, and set the capacities for the next step."""
    has_first = state[0, CRACK] > 0
    if not law.interlock or not some(has_first):
        return
    first = either(old[0, CRACK] > 0, _read(old, PLANE).normal, row(axes, 0))
    second = _NONE
    if len(state) == 3 and is_nonlocal_state(state):
        second = either(old[1, CRACK] > 0, _read(old, SECOND_PLANE).normal, _second_normal(first, axes))
        second = either(state[1, CRACK] > 0, second, _NONE)
    has_second = has_first & (_dot(second, second) > 0)
    count = 2 if some(has_second) else 1
    # Interlock fades as cracks open at an angle to these planes, and so break the teeth between them.
    across = along_second = 0.0
    for i in range(count):
        opening = max(work[INELASTIC, i], 0.0) * _opening_length(state[i, CRACK_BAND], sizes.depth)
        opening, on_second = (
            where(has_second if i else has_first, opening, 0),
            _dot(second, row(axes, i)) ** 2,
        )
        across += opening * max(1 - _dot(first, row(axes, i)) ** 2 - on_second, 0.0)
        along_second += opening * on_second
    # A second crack that no steel of its own crosses is the first one turning, as it does along the bars.
    turned = along_second * (1 - _share_of_net(sizes, first, second)) if count == 2 else along_second
    ft = work[STRENGTH, 0]
    for plane in range(count):
        normal = second if plane else first
        intact = softening(law, ft, across if plane else across + turned)[0] / ft
        along = _dot(normal, row(axes, 1)) ** 2
        # The share of the second axis in this plane's crack.
        share = where(has_second, along / (along + _dot(normal, row(axes, 0)) ** 2 + 1e-12), 0)
        cracked = (1 - share) * state[0, CRACK] + share * state[1, CRACK]
        width = (1 - share) * crack_width(state, work, 0) + share * crack_width(state, work, 1)
        factor = 1.0 if law.is_nonlocal else _WIDTH_FACTOR
        friction = min(0.18 * largest_shear(law, factor * width), ft)
        formed = 1 - softening(law, ft, width)[0] / ft  # interlock grows as the crack forms
        slip = max(cracked, friction * formed * 2 * (1 + law.nu) / law.E)
        crack = Interlock(normal, friction * formed * intact, slip)
        exists = has_second if plane else has_first
        _write(exists, crack, state, SECOND_PLANE if plane else PLANE)
        if law.is_nonlocal and law.beta_min < 1:
            loss = where(exists, _strut_loss(law, sizes, normal, strain, work, axes, state), 0)
            state[-1, STRENGTH_LOSS] = max(state[-1, STRENGTH_LOSS], loss)


@subroutine
def _strut_loss(
    law: ConcreteLaw,
    sizes: PointBands,
    normal: Vector,
    strain: Tensor,
    work: np.ndarray,
    axes: np.ndarray,
    state: np.ndarray,
) -> Lanes:
    """The share of fc that the last axis loses, if the crack with this normal is not to slide under it."""
    strut, ft = row(axes, len(state) - 1), work[STRENGTH, 0]
    opened = max(product(strain, normal, normal), 0.0) / max(work[INELASTIC, 0], 1e-9)
    width = crack_width(state, work, 0) * min(opened, 1.0) * _spread_by_steel(sizes, normal, strut)
    across = _dot(normal, strut) ** 2
    shear = law.fc * sqrt(max(across * (1 - across), 1e-12))
    formed = 1 - softening(law, ft, width)[0] / ft  # a crack that has closed weakens nothing
    return formed * (1 - _CLAMPED * largest_shear(law, width) / shear)


@subroutine
def _spread_by_steel(sizes: PointBands, a: Vector, b: Vector) -> Lanes:
    """1 where steel runs both ways in the plane of two unit vectors, and 0 where it runs one way only.

    Such steel spreads cracks all over a web. Without it there is one crack, and a strut can pass beside it.
    """
    # The weights of the two directions go by the fourth power of their crack spacings.
    weights = _steel_in_plane(sizes, a, b) * sizes.spacing**4
    return min(_BOTH_WAYS * sqrt(sqrt(weights)), 1.0)


@subroutine
def _share_of_net(sizes: PointBands, a: Vector, b: Vector) -> Lanes:
    """1 where two unit vectors lie within 45° of the plane of a net, and 0 where one stands on it."""
    trace = squares = 0.0
    for i in range(len(sizes.crack_density)):
        trace += sizes.crack_density[i, i]
        for j in range(len(sizes.crack_density)):
            squares += sizes.crack_density[i, j] ** 2
    in_all_planes = (trace * trace - squares) / 2 + _NEGLIGIBLE_STEEL * trace * trace
    return where(trace > 0, min(2 * _steel_in_plane(sizes, a, b) / (in_all_planes + 1e-30), 1.0), 1)


@subroutine
def _steel_in_plane(sizes: PointBands, a: Vector, b: Vector) -> Lanes:
    """The determinant of the crack density in the plane of two unit vectors."""
    aa = ab = bb = 0.0
    for i in range(len(sizes.crack_density)):
        for j in range(len(sizes.crack_density)):
            weight = sizes.crack_density[i, j]
            aa, ab, bb = aa + a[i] * weight * a[j], ab + a[i] * weight * b[j], bb + b[i] * weight * b[j]
    return max(aa * bb - ab * ab, 0.0) / max(1 - _dot(a, b) ** 2, 1e-6)


@subroutine
def _opening_length(band: Lanes, depth: Lanes) -> Lanes:
    """From the strain of a turned crack to its width. Interlock spreads it over several narrow bands."""
    return max(band, sqrt(band * _SPREAD * depth))


@subroutine
def largest_shear(law: ConcreteLaw, width: Lanes) -> Lanes:
    """What a clamped crack can carry, by Vecchio and Collins. With no pressure on it, 0.18 of that."""
    return sqrt(law.fc) / (0.31 + 24 * width / (law.roughness + 16))


@subroutine
def crack_width(state: np.ndarray, work: np.ndarray, i: int) -> Lanes:
    return max(state[i, CRACK] * state[i, CRACK_BAND], work[LEAST_WIDTH, i])


@subroutine
def _second_normal(first: Vector, axes: np.ndarray) -> Vector:
    """From whichever of the two cracked axes lies further from the first crack's normal."""
    a, b = row(axes, 0), row(axes, 1)
    x, y, z = _without(either(abs(_dot(first, a)) < abs(_dot(first, b)), a, b), first)
    length = sqrt(x * x + y * y + z * z)
    return x / length, y / length, z / length


@subroutine
def add_interlock(
    is_stiffness: bool, turns: Mask, strain: Tensor, state: np.ndarray, spare: np.ndarray, out: np.ndarray
) -> None:
    """Add the stress to `out`, or else the stiffness."""
    dim, other = len(state), _NONE
    for plane in range(2 if is_nonlocal_state(state) else 1):
        n, capacity, slip = _read(state, SECOND_PLANE if plane else PLANE)
        acts = turns & (capacity > 0)
        if some(acts):
            x, y, z = (
                product(strain, (2.0, 0.0, 0.0), n),
                product(strain, (0.0, 2.0, 0.0), n),
                product(strain, (0.0, 0.0, 2.0), n),
            )
            shear = _without(_without((x, y, z), n), other)  # the shear between the planes counts once
            square = where(acts, _dot(shear, shear) + slip * slip, 1)
            modulus = where(acts, capacity / sqrt(square), 0)
            write_tensor(dyad(n, shear), dim, spare)
            if is_stiffness:
                add_outer(-4 * modulus / square, spare, 3 * dim - 3, out)
                for k in range(dim):
                    axis = 1.0 * (k == 0), 1.0 * (k == 1), 1.0 * (k == 2)
                    write_tensor(dyad(n, _without(_without(axis, n), other)), dim, spare)
                    add_outer(4 * modulus, spare, 3 * dim - 3, out)
            else:
                for c in range(len(out)):
                    out[c] += 2 * modulus * spare[c]
        other = n
