"""The kernels that take concrete's points from strains to stresses, stiffnesses, states or cracks."""

import numpy as np

from materials.concrete_axes import (
    CRACK,
    CRACK_BAND,
    CRUSH,
    CRUSH_BAND,
    INELASTIC,
    LEAST_WIDTH,
    STATE_SIZE,
    STRAIN,
    STRENGTH,
    STRESS,
    TANGENT,
    WORK_ROWS,
    limit_stress_difference,
    moduli,
    solve_axes,
    update_state,
    usable_strength,
)
from materials.crack_band import Bands, MeanAxes, PointBands, bands_along, element_bands, equality
from materials.crack_history import (
    is_nonlocal_state,
    keep_tensors,
    load_history,
    spacing_along,
    update_history,
    widest_mean,
)
from materials.curves import ConcreteLaw, softening
from materials.fixed_crack import add_frozen_shear, frozen_axes, is_frozen, update_frozen
from materials.interlock import add_interlock, update_interlock
from materials.jit import kernel, subroutine
from materials.lanes import WIDTH, Lanes, Mask, gather, scatter, scratch, some, take, where
from materials.principal import Tensor, add_outer, dyad, is_below, principal, row, strain_tensor, write_tensor
from materials.solid_material import LEAST_STIFFNESS

STRESSES, STIFFNESSES, STATES, CRACKS = range(4)  # the jobs
CRACK_STRAIN, OPENING, SOFTENING, NORMAL = range(4)  # the columns that the job CRACKS writes


@kernel
def run_job(
    job: int,
    directions: tuple[int, ...],
    law: ConcreteLaw,
    bands: Bands,
    strains: np.ndarray,
    states: np.ndarray,
    floor: float,
    elastic: np.ndarray,
    totals: np.ndarray,
    nonlinear: np.ndarray,
    out: np.ndarray,
) -> int:
    """One kernel serves all four jobs, so that the law is compiled once. The arrays have a row per point.

    The stiffness is given less `elastic`. The two rows of `nonlinear` get the numbers and the elements of the
    points that are no longer linear, and their count is returned. `totals` starts as zeros.
    """
    dim = len(directions)  # known when compiling. With the sizes below, that unrolls the short loops
    if states.shape[1] != dim or bands.crack_density.shape[1] != dim or strains.shape[1] != 3 * dim - 3:
        raise ValueError("the arrays are of another dimension")
    strain, old, answer = scratch((3 * dim - 3,)), scratch((dim, states.shape[2])), scratch(out.shape[1:])
    corners, density = scratch((bands.corners.shape[1], dim)), scratch((dim, dim))
    work, axes, dyads = scratch((WORK_ROWS, 3)), scratch((3, 3)), scratch((2, 6))
    mean = MeanAxes(scratch((3, 3)), scratch((3,)), scratch((3,)), scratch((3,)))
    for i in range(3):
        work[LEAST_WIDTH, i] = 0.0
    element = count = done = 0
    while True:
        # Look no further ahead than the lanes need, so that the states stay in the cache.
        while element < len(totals) and count < done + WIDTH:
            count = _linear_points(
                job, dim, law, bands, strains, states, element, count, totals, nonlinear, out
            )
            element += 1
        if done >= count:
            return count
        for spare in range(count, done + WIDTH):  # these lanes repeat the last point
            nonlinear[0, spare], nonlinear[1, spare] = nonlinear[0, count - 1], nonlinear[1, count - 1]
        points, elements = nonlinear[0, done:], nonlinear[1, done:]
        gather(bands.corners, elements, corners)
        gather(bands.crack_density, elements, density)
        ft, widest = take(bands.strength, points, 0), take(bands.widest, elements, 0)
        spacing, depth = take(bands.spacing, elements, 0), take(bands.depth, elements, 0)
        sizes = PointBands(ft, corners, widest, density, spacing, depth)
        gather(totals, elements, strain)
        principal(strain_tensor(strain, dim), dim, work[STRAIN], mean.directions)
        for k in range(dim):
            mean.crack_band[k], mean.crush_band[k] = element_bands(sizes, mean.directions[k])
            mean.equality[k] = 0.0
            if is_nonlocal_state(old):  # a local crack keeps the band that it began with
                before, after = work[STRAIN, (k + dim - 1) % dim], work[STRAIN, (k + 1) % dim]
                mean.equality[k] = max(equality(work[STRAIN, k], before), equality(work[STRAIN, k], after))
        gather(strains, points, strain)
        gather(states, points, old)
        tensor, frozen = strain_tensor(strain, dim), is_frozen(law, old)
        principal(tensor, dim, work[STRAIN], axes)
        if some(frozen):
            frozen_axes(frozen, tensor, old, work, axes)
        _load_state(law, sizes, old, axes, mean, frozen | (job == STATES), work)
        solve_axes(law, dim, work)
        for entry in range(answer.size):
            answer.flat[entry] = -elastic.flat[entry] if job == STIFFNESSES else 0.0
        if job == STRESSES:
            limit_stress_difference(law, dim, ~frozen, work)
            _write_stress(dim, work, axes, answer[0])
        elif job == STIFFNESSES:
            _write_normal_stiffness(law, dim, floor, work, axes, dyads, answer[0])
            _add_shear_stiffness(law, dim, floor, ~frozen, work, axes, dyads[0], answer[0])
        elif job == STATES:
            update_state(law, dim, work, answer)
            if is_nonlocal_state(old):
                update_history(old, work, axes, answer)
            update_interlock(law, sizes, tensor, old, work, axes, answer)
            if law.is_fixed:
                update_frozen(law, tensor, old, work, axes, answer)
        else:
            _write_crack(law, sizes, dim, work, axes, answer[0])
        if job in (STRESSES, STIFFNESSES):
            add_interlock(job == STIFFNESSES, ~frozen, tensor, old, dyads[0], answer[0])
            if some(frozen):
                least = LEAST_STIFFNESS * law.E if job == STIFFNESSES else -1.0
                add_frozen_shear(least, frozen, tensor, old, axes, dyads[0], answer[0])
        scatter(answer, points, out)
        done += WIDTH


@subroutine
def _linear_points(
    job: int,
    dim: int,
    law: ConcreteLaw,
    bands: Bands,
    strains: np.ndarray,
    states: np.ndarray,
    e: int,
    count: int,
    totals: np.ndarray,
    nonlinear: np.ndarray,
    out: np.ndarray,
) -> int:
    """Do the job at an element's linear points, and add the others to the `count` that `nonlinear` lists.

    If there are any, `totals` gets the sum of its strains.
    """
    before, each = count, len(strains) // len(totals)
    for point in range(e * each, (e + 1) * each):
        old = states[point]
        if _is_undamaged(old):
            trial = _elastic_stress(law, strain_tensor(strains[point], dim), dim)
            limit = usable_strength(law, bands.strength[point], bands.widest[e])
            width = widest_mean(bands.spacing[e], old) if is_nonlocal_state(old) else 0.0
            if width > 0:
                limit = softening(law, limit, width)[0]
            if is_below(trial, 1.0, limit) and is_below(trial, -1.0, law.linear_limit):
                if job == STRESSES:
                    write_tensor(trial, dim, out[point, 0])
                elif job == STATES and is_nonlocal_state(old):
                    keep_tensors(old, out[point])
                continue
        nonlinear[0, count], nonlinear[1, count] = point, e
        count += 1
    if count > before:
        for point in range(e * each, (e + 1) * each):
            for c in range(3 * dim - 3):
                totals[e, c] += strains[point, c]
    return count


@subroutine
def _load_state(
    law: ConcreteLaw,
    sizes: PointBands,
    state: np.ndarray,
    axes: np.ndarray,
    mean: MeanAxes,
    is_exact: Mask,
    work: np.ndarray,
) -> None:
    """Copy the state to `work`. An axis that has not yet cracked or crushed takes its current band.

    So does any nonlocal crack. A shear crack must not inherit the band of the crack that came before it.
    """
    for i in range(len(state)):
        for column in range(STATE_SIZE):
            work[column, i] = state[i, column]
        cracking, crushing = bands_along(sizes, axes[i], mean)
        work[CRACK_BAND, i] = where(
            (state[i, CRACK] == 0) | is_nonlocal_state(state), cracking, work[CRACK_BAND, i]
        )
        work[CRUSH_BAND, i] = where(state[i, CRUSH] == 0, crushing, work[CRUSH_BAND, i])
        if is_nonlocal_state(state):
            load_history(sizes, state, axes, i, is_exact, work)
        work[STRENGTH, i] = usable_strength(law, sizes.strength, work[CRACK_BAND, i])


@subroutine
def _write_stress(dim: int, work: np.ndarray, axes: np.ndarray, out: np.ndarray) -> None:
    xx = yy = zz = xy = yz = xz = 0.0
    for i in range(dim):
        stress, (x, y, z) = work[STRESS, i], row(axes, i)
        xx, yy, zz = xx + stress * x * x, yy + stress * y * y, zz + stress * z * z
        xy, yz, xz = xy + stress * x * y, yz + stress * y * z, xz + stress * x * z
    write_tensor((xx, yy, zz, xy, yz, xz), dim, out)


@subroutine
def _is_undamaged(state: np.ndarray) -> bool:
    damage = 0.0
    for i in range(len(state)):
        damage += state[i, CRACK] + state[i, CRUSH]
    return damage == 0


@subroutine
def _elastic_stress(law: ConcreteLaw, t: Tensor, dim: int) -> Tensor:
    along, across = moduli(law, dim)
    mean, shear = across * (t[0] + t[1] + t[2]), along - across
    zz = mean + shear * t[2] if dim == 3 else 0.0
    return mean + shear * t[0], mean + shear * t[1], zz, shear * t[3], shear * t[4], shear * t[5]


@subroutine
def _write_normal_stiffness(
    law: ConcreteLaw,
    dim: int,
    floor: float,
    work: np.ndarray,
    axes: np.ndarray,
    dyads: np.ndarray,
    out: np.ndarray,
) -> None:
    """Invert the compliance (1/tangent on the diagonal, -nu/E off it) by Sherman and Morrison's formula."""
    size, poisson, total = 3 * dim - 3, law.nu / law.E, 0.0
    for c in range(size):
        dyads[1, c] = 0.0
    for i in range(dim):
        tangent = work[TANGENT, i]
        if floor >= 0:
            tangent = max(max(tangent, floor * _secant(law, work, i)), LEAST_STIFFNESS * law.E)
        work[TANGENT, i] = tangent / (1 + poisson * tangent)
        total += work[TANGENT, i]
        write_tensor(dyad(row(axes, i), row(axes, i)), dim, dyads[0])
        add_outer(work[TANGENT, i], dyads[0], size, out)
        for c in range(size):
            dyads[1, c] += work[TANGENT, i] * dyads[0, c]
    add_outer(poisson / (1 - poisson * total), dyads[1], size, out)


@subroutine
def _add_shear_stiffness(
    law: ConcreteLaw,
    dim: int,
    floor: float,
    turns: Mask,
    work: np.ndarray,
    axes: np.ndarray,
    spare: np.ndarray,
    out: np.ndarray,
) -> None:
    for i in range(dim):
        for j in range(i):
            write_tensor(dyad(row(axes, i), row(axes, j)), dim, spare)
            add_outer(where(turns, 4 * _shear_modulus(law, floor, work, j, i), 0), spare, 3 * dim - 3, out)


@subroutine
def _secant(law: ConcreteLaw, work: np.ndarray, i: int) -> Lanes:
    strain = work[INELASTIC, i] + work[STRESS, i] / law.E
    return where(strain == 0, law.E, work[STRESS, i] / strain)


@subroutine
def _shear_modulus(law: ConcreteLaw, floor: float, work: np.ndarray, i: int, j: int) -> Lanes:
    """The shear modulus between two axes that keeps stress and strain coaxial."""
    gap = work[STRAIN, i] - work[STRAIN, j]
    modulus = where(
        gap > 1e-6 * abs(work[STRAIN, i]) + 1e-20,
        (work[STRESS, i] - work[STRESS, j]) / (2 * gap),
        (work[TANGENT, i] + work[TANGENT, j]) / 4,
    )
    if floor < 0:
        return modulus
    secant = min(_secant(law, work, i), _secant(law, work, j)) / (2 + 2 * law.nu)
    return min(max(max(modulus, floor * secant), LEAST_STIFFNESS * law.E), law.E)


@subroutine
def _write_crack(
    law: ConcreteLaw, sizes: PointBands, dim: int, work: np.ndarray, axes: np.ndarray, out: np.ndarray
) -> None:
    for i in range(dim):
        largest, around, ft = work[CRACK, i], work[LEAST_WIDTH, i], work[STRENGTH, i]
        band, strain = work[CRACK_BAND, i], max(work[INELASTIC, i], 0.0)
        left, _ = softening(law, ft, max(largest * band, around))
        # Such a point holds part of a real crack, which gathers the strain of at most one spacing.
        is_part = around > largest * band
        band = where(is_part, max(band, min(around / largest, spacing_along(sizes, axes, i))), band)
        # Or it was never stretched enough to crack, and a crack nearby has only relieved it.
        cracked = (largest > 0) & ~(is_part & (law.E * largest + left < ft))
        leads = cracked & ((out[SOFTENING] == 0) | (strain * band > out[OPENING]))
        out[CRACK_STRAIN] = where(leads, strain, out[CRACK_STRAIN])
        out[OPENING] = where(leads, strain * band, out[OPENING])
        for k in range(dim):
            out[NORMAL + k] = where(leads, axes[i, k], out[NORMAL + k])
        out[SOFTENING] = max(out[SOFTENING], where(cracked, 1 - left / ft, 0))
