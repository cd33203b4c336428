"""Concrete along its principal axes: stresses from strains, and the state of each axis.

Cracking and crushing add an inelastic strain to each axis of an elastic solid. The Poisson effect belongs
to the elastic part alone, so it fades with damage, and the stiffness stays symmetric.
"""

from math import sqrt

import numpy as np

from materials.curves import ConcreteLaw, crushing, softening
from materials.jit import subroutine
from materials.lanes import Lanes, Mask, decay, some, where
from materials.principal import either

# A point's state has a row per principal axis, with these columns. Checkpoints store this layout.
CRACK = 0  # the largest crack strain so far
CRUSH = 1  # the largest compressive strain so far, scaled to unconfined concrete
CRACK_BAND, CRUSH_BAND = 2, 3  # fixed when cracking or crushing began, except for a nonlocal crack
STRENGTH_LOSS = 4  # the share of the compressive strength lost to lateral cracks
STRENGTH_GAIN = 5  # and that gained by confinement
PLANE = 6  # two columns that belong to the whole point, and which only materials.interlock reads
STATE_SIZE = 8
# Rows of the work array, which has a column per axis. The state's columns are its first rows.
STRAIN, STRESS, INELASTIC, TANGENT, STRENGTH = range(STATE_SIZE, STATE_SIZE + 5)
LEAST_WIDTH = STATE_SIZE + 5  # of the cracks around: an axis has softened at least that far
_LEFT, _SLOPE = STATE_SIZE + 6, STATE_SIZE + 7  # of the softening curve, where the axis has got to
_TRIAL, _COMPLIANCE = STATE_SIZE + 8, STATE_SIZE + 9
WORK_ROWS = STATE_SIZE + 10

_TOLERANCE = 1e-9  # by trial
# Newton's method can circle at a kink, so only the first sweeps over the axes end with a step of it.
_SWEEPS, _NEWTON_SWEEPS = 70, 4  # by trial
_FADING, _LEAST_SHARE = 0.8, 1e-4  # calibrated on the notched beam's work of fracture


@subroutine
def usable_strength(law: ConcreteLaw, ft: Lanes, band: Lanes) -> Lanes:
    """The tensile strength, lowered where a wide band would snap back, so that Gf is kept."""
    snaps = ft * ft * band > law.snap_back
    return where(snaps, sqrt(law.snap_back / band), ft) if some(snaps) else ft


@subroutine
def moduli(law: ConcreteLaw, dim: int) -> tuple[float, float]:
    """The elastic stress along an axis per strain along it, and per strain across it."""
    across = law.E * law.nu / ((1 + law.nu) * (1 - (dim - 1) * law.nu))
    return across + law.E / (1 + law.nu), across


@subroutine
def solve_axes(law: ConcreteLaw, dim: int, work: np.ndarray) -> None:
    """Find STRESS, INELASTIC and TANGENT, one axis at a time until they agree."""
    along, across = moduli(law, dim)
    for i in range(dim):
        work[INELASTIC, i] = min(max(work[STRAIN, i], 0.0), work[CRACK, i])
        width = max(work[CRACK, i] * work[CRACK_BAND, i], work[LEAST_WIDTH, i])
        work[_LEFT, i], work[_SLOPE, i] = softening(law, work[STRENGTH, i], width)
    small = 100 * _TOLERANCE * (abs(work[STRAIN, 0]) + abs(work[STRAIN, dim - 1]))
    # A lane that has converged stays as it is, so a point's answer does not depend on the others.
    active = True
    for sweep in range(_SWEEPS):
        for i in range(dim):
            work[_TRIAL, i] = trial = _trial_stress(along, across, dim, work, i)
            pulled = active & (trial >= 0)
            if some(pulled):
                _set_axis(pulled, _solve_tension(law, along, trial, pulled, work, i), work, i)
            pressed = active & (trial < 0)
            if some(pressed):
                _set_axis(pressed, _solve_compression(law, along, -trial, pressed, work, i), work, i)
        misfit = 0.0
        for i in range(dim):
            work[_TRIAL, i] = _trial_stress(along, across, dim, work, i) - work[_TRIAL, i]
            misfit += abs(work[_TRIAL, i])
        active &= misfit > across * small
        if not some(active):
            return
        if sweep < _NEWTON_SWEEPS:
            _correct(law, across, dim, active, work)


@subroutine
def _set_axis(mask: Mask, found: tuple[Lanes, Lanes, Lanes], work: np.ndarray, i: int) -> None:
    work[INELASTIC, i] = where(mask, found[0], work[INELASTIC, i])
    work[STRESS, i] = where(mask, found[1], work[STRESS, i])
    work[TANGENT, i] = where(mask, found[2], work[TANGENT, i])


@subroutine
def _trial_stress(along: float, across: float, dim: int, work: np.ndarray, i: int) -> Lanes:
    """The stress on axis `i` if it alone had no inelastic strain."""
    trial = along * work[STRAIN, i]
    for j in range(dim):
        if j != i:
            trial += across * (work[STRAIN, j] - work[INELASTIC, j])
    return trial


@subroutine
def _correct(law: ConcreteLaw, across: float, dim: int, active: Mask, work: np.ndarray) -> None:
    """A Newton step on all inelastic strains at once, from the changes of the trial stresses."""
    total, weight = 0.0, 1.0
    for i in range(dim):
        tangent = max(work[TANGENT, i], -law.E)  # a steeper one could make the step singular
        work[_COMPLIANCE, i] = compliance = (1 + law.nu) * (1 - tangent / law.E) / (law.E + law.nu * tangent)
        total += compliance * work[_TRIAL, i]
        weight += compliance * across
    for i in range(dim):
        change = work[_COMPLIANCE, i] * (work[_TRIAL, i] - across * total / weight)
        work[INELASTIC, i] += where(active, change, 0)


@subroutine
def limit_stress_difference(law: ConcreteLaw, dim: int, turns: Mask, work: np.ndarray) -> None:
    """Limit the difference between two principal stresses to E times that between their strains.

    Where two principal strains are equal, their directions are arbitrary. Unequal stresses would then jump
    with those directions, and the step would have no equilibrium.
    """
    for i in range(dim - 1):
        gap = work[STRAIN, i] - work[STRAIN, i + 1]
        excess = (work[STRESS, i] - work[STRESS, i + 1] - law.E * gap) / 2
        excess = where(turns, max(excess, 0.0), 0)
        work[STRESS, i] -= excess
        work[STRESS, i + 1] += excess


@subroutine
def _solve_tension(
    law: ConcreteLaw, along: float, trial: Lanes, wanted: Mask, work: np.ndarray, i: int
) -> tuple[Lanes, Lanes, Lanes]:
    """Solve stress = trial - along * crack strain, on the secant or else on the softening curve."""
    reached, left = work[CRACK, i], work[_LEFT, i]
    share, is_whole = trial / (left + along * reached), reached == 0
    on_secant, level = trial <= left + along * reached, (trial - left) * (1 / along)
    crack = where(on_secant, where(is_whole, 0, share * reached), level)
    stress = where(on_secant, where(is_whole, trial, share * left), left)
    tangent = where(on_secant, where(is_whole, law.E, law.E * left / (left + law.E * reached)), 0)
    # The curve is level up to the width of the cracks around, and once the crack is fully open.
    is_level = (level * work[CRACK_BAND, i] <= work[LEAST_WIDTH, i]) | (work[_SLOPE, i] == 0)
    softens = wanted & ~on_secant & ~is_level
    if some(softens):
        return either(softens, _soften(law, along, trial, level, softens, work, i), (crack, stress, tangent))
    return crack, stress, tangent


@subroutine
def _soften(
    law: ConcreteLaw, along: float, trial: Lanes, low: Lanes, active: Mask, work: np.ndarray, i: int
) -> tuple[Lanes, Lanes, Lanes]:
    """Newton's method on the softening curve, within bounds on the crack strain."""
    ft, band = work[STRENGTH, i], work[CRACK_BAND, i]
    high = most = trial * (1 / along)
    crack = min(max(work[INELASTIC, i], low), high)
    for _ in range(60):
        stress, slope = softening(law, ft, crack * band)
        excess = trial - along * crack - stress
        active &= abs(excess) > _TOLERANCE * trial
        if not some(active):
            break
        low, high = where(excess > 0, crack, low), where(excess > 0, high, crack)
        guess = min(crack + excess / (along + slope * band), most)
        crack = where(active, where((low <= guess) & (guess <= high), guess, (low + high) / 2), crack)
    return crack, stress, law.E * slope * band / max(law.E + slope * band, 1e-3 * law.E)


@subroutine
def _solve_compression(
    law: ConcreteLaw, along: float, trial: Lanes, wanted: Mask, work: np.ndarray, i: int
) -> tuple[Lanes, Lanes, Lanes]:
    """The same in compression. Confinement scales stress and strain; lateral cracks scale the stress."""
    beta, gain = 1 - work[STRENGTH_LOSS, i], 1 + work[STRENGTH_GAIN, i]
    band, strain = work[CRUSH_BAND, i], work[CRUSH, i]
    relief = beta * (along / law.E - 1)
    trial /= gain
    stress, slope = crushing(law, band, strain)
    on_secant, secant = trial < along * strain - relief * stress, stress / strain
    active = wanted & ~on_secant
    for _ in range(60):
        excess = trial - along * strain + relief * stress
        active &= abs(excess) > _TOLERANCE * trial
        if not some(active):
            break
        strain += where(active, excess / (along - relief * slope), 0)
        stress, slope = crushing(law, band, strain)
    unloaded = trial / (along - relief * secant)
    strain, stress, slope = either(on_secant, (unloaded, secant * unloaded, secant), (strain, stress, slope))
    return gain * (beta * stress / law.E - strain), -gain * beta * stress, beta * slope


@subroutine
def update_state(law: ConcreteLaw, dim: int, work: np.ndarray, state: np.ndarray) -> None:
    """Write the state that follows from a solved point into `state`, which starts as zeros."""
    for i in range(dim):
        crack = max(work[CRACK, i], where(work[STRESS, i] >= 0, work[INELASTIC, i], 0))
        state[i, CRACK], state[i, CRACK_BAND] = crack, where(crack > 0, work[CRACK_BAND, i], 0)
        crush = max(
            work[CRUSH, i], -(work[INELASTIC, i] + work[STRESS, i] / law.E) / (1 + work[STRENGTH_GAIN, i])
        )
        crushes = crush * law.E > law.linear_limit
        state[i, CRUSH], state[i, CRUSH_BAND] = (
            where(crushes, crush, 0),
            where(crushes, work[CRUSH_BAND, i], 0),
        )
    for i in range(dim):
        j, k = (i + 1) % dim, (i + 2) % dim
        lateral = sqrt(
            _lateral_crack_strain(work, state, j) ** 2
            + (_lateral_crack_strain(work, state, k) ** 2 if dim == 3 else 0.0)
        )
        beta = 1 / (1 + 0.27 * max(lateral / law.peak_strain - 0.37, 0.0))
        beta *= 1 - law.brittleness * min(lateral / law.peak_strain, 1.0)
        beta = max(beta, law.beta_min)
        if law.is_plain:
            width = _lateral_crack_strain(work, state, j) * state[j, CRACK_BAND]
            if dim == 3:
                width = max(width, _lateral_crack_strain(work, state, k) * state[k, CRACK_BAND])
            beta *= _left_along_free_crack(law, width)
        state[i, STRENGTH_LOSS] = 1 - beta
        if law.confinement:
            first, second = max(-work[STRESS, j], 0.0), max(-work[STRESS, k], 0.0) if dim == 3 else 0.0
            state[i, STRENGTH_GAIN] = _confinement(first / law.fc, second / law.fc, work[STRENGTH_GAIN, i])


@subroutine
def _lateral_crack_strain(work: np.ndarray, state: np.ndarray, i: int) -> Lanes:
    """The largest crack strain, fading out over the last tenth of closing: a closed crack weakens nothing."""
    return min(state[i, CRACK], 10 * max(work[INELASTIC, i], 0.0))


@subroutine
def _left_along_free_crack(law: ConcreteLaw, width: Lanes) -> Lanes:
    """The share of its compression that a crack band keeps along the crack, where no steel holds it shut.

    A band that zigzags through an irregular mesh cannot open without squeezing its elements, and would lock.
    """
    return max(decay(_FADING * max(width * law.ft / law.Gf - 1, 0.0)), _LEAST_SHARE)


@subroutine
def _confinement(first: Lanes, second: Lanes, gain: Lanes) -> Lanes:
    """The strength gained from two lateral pressures over fc: Kupfer's biaxial part, Richart's triaxial."""
    biaxial = min(abs(first - second) / (1 + gain), 1.0)
    return 0.92 * biaxial - 0.76 * biaxial * biaxial + 4.1 * min(first, second)
