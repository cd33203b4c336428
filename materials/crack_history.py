"""What the nonlocal model adds to a point's state, so that it knows its cracks in any direction.

The own tensor holds the point's largest crack strains so far: a crack in one direction leaves the strength in
another. The mean tensor is the average of that along the steel, over about one crack spacing. Times the
spacing, it is the width of a real crack, however the mesh shares that among its points.
"""

from math import sqrt

import numpy as np

from materials.concrete_axes import (
    CRACK,
    CRACK_BAND,
    INELASTIC,
    LEAST_WIDTH,
    STATE_SIZE,
    STRAIN,
    STRENGTH_LOSS,
    STRESS,
)
from materials.crack_band import PointBands, equality
from materials.jit import subroutine
from materials.lanes import Lanes, Mask, where

# The further columns of a state. Checkpoints store this layout.
SECOND_PLANE = STATE_SIZE  # two columns, which only materials.interlock reads
_LAST_CRACK, _LAST_WIDTH = STATE_SIZE + 2, STATE_SIZE + 3  # from the two tensors, along the last axes
_OWN = STATE_SIZE + 4  # the own tensor starts here, and the mean one follows
_NEGLIGIBLE = 1e-4  # mm, by trial: the average fades with distance but never ends, so this is taken off
# Values that follow each turn of the axes would slow the iterations. So those of the last axes hold, unless
# the new direction's differ by more than this factor.
_HOLD_WITHIN = 2.0  # by trial


def state_size(dim: int) -> int:
    return _OWN + 2 * dim


def take_lagging(state: np.ndarray, ahead: np.ndarray, is_damaged: np.ndarray) -> np.ndarray:
    """`state` with the average from `ahead`; and where it is damaged, with its interlock and strengths too.

    Elsewhere those would make the stress jump as the point leaves the linear range.
    """
    state, effects = state.copy(), slice(STRENGTH_LOSS, _LAST_CRACK)
    state[..., _LAST_WIDTH], mean_tensor(state)[:] = ahead[..., _LAST_WIDTH], mean_tensor(ahead)
    np.copyto(state[..., effects], ahead[..., effects], where=is_damaged[..., None, None])
    return state


def own_tensor(state: np.ndarray) -> np.ndarray:
    """A view of (..., dim, dim)."""
    return state[..., _OWN : _OWN + state.shape[-2]]


def mean_tensor(state: np.ndarray) -> np.ndarray:
    return state[..., _OWN + state.shape[-2] : state_size(state.shape[-2])]


@subroutine
def is_nonlocal_state(state: np.ndarray) -> bool:
    return state.shape[1] > STATE_SIZE


@subroutine
def _along(matrix: np.ndarray, first: int, axes: np.ndarray, i: int) -> Lanes:
    """The value along axis `i` of the tensor that starts in column `first`."""
    total = 0.0
    for a in range(len(matrix)):
        for b in range(len(matrix)):
            total += axes[i, a] * matrix[a, first + b] * axes[i, b]
    return max(total, 0.0)


@subroutine
def spacing_along(sizes: PointBands, axes: np.ndarray, i: int) -> Lanes:
    """The length that turns the mean crack strain along axis `i` into a width. Zero across the steel."""
    return sizes.spacing**2 * sqrt(_along(sizes.crack_density, 0, axes, i))


@subroutine
def widest_mean(spacing: float, state: np.ndarray) -> float:
    """No direction has a larger mean width than this."""
    trace = 0.0
    for a in range(len(state)):
        trace += abs(state[a, _OWN + len(state) + a])
    return max(trace * spacing - _NEGLIGIBLE, 0.0)


@subroutine
def load_history(
    sizes: PointBands, state: np.ndarray, axes: np.ndarray, i: int, is_exact: Mask, work: np.ndarray
) -> None:
    """Give axis `i` the history of its direction."""
    crack = _along(state, _OWN, axes, i)
    spacing = spacing_along(sizes, axes, i)
    width = max(spacing * _along(state, _OWN + len(state), axes, i) - _NEGLIGIBLE, 0.0)
    last_crack, last_width = _by_order(state, work, i)
    crack = where(is_exact, crack, min(max(last_crack, crack / _HOLD_WITHIN), _HOLD_WITHIN * crack))
    work[CRACK, i], work[LEAST_WIDTH, i] = (
        crack,
        where(is_exact, width, min(last_width, _HOLD_WITHIN * width)),
    )


@subroutine
def _by_order(state: np.ndarray, work: np.ndarray, i: int) -> tuple[Lanes, Lanes]:
    """The last crack strain and width, as stored for axis `i`.

    Axes with nearly equal strains share these. Else the stress would jump as two of them change places, and
    the step might have no equilibrium.
    """
    total = crack = width = 0.0
    for j in range(len(state)):
        weight = equality(work[STRAIN, i], work[STRAIN, j])
        total += weight
        crack += weight * state[j, _LAST_CRACK]
        width += weight * state[j, _LAST_WIDTH]
    return crack / total, width / total


@subroutine
def keep_tensors(old: np.ndarray, state: np.ndarray) -> None:
    for a in range(len(state)):
        for column in range(_OWN, state.shape[1]):
            state[a, column] = old[a, column]


@subroutine
def update_history(old: np.ndarray, work: np.ndarray, axes: np.ndarray, state: np.ndarray) -> None:
    """Complete `state`. Its first columns keep the largest crack strains by order, and the present bands."""
    dim = len(state)
    keep_tensors(old, state)
    for i in range(dim):
        opened = where(work[STRESS, i] >= 0, max(work[INELASTIC, i], 0.0), 0)
        growth = max(opened - work[CRACK, i], 0.0)
        for a in range(dim):
            for b in range(dim):
                state[a, _OWN + b] += growth * axes[i, a] * axes[i, b]
        state[i, _LAST_CRACK], state[i, _LAST_WIDTH] = work[CRACK, i] + growth, work[LEAST_WIDTH, i]
        state[i, CRACK] = max(old[i, CRACK], opened)
        state[i, CRACK_BAND] = where(state[i, CRACK] > 0, work[CRACK_BAND, i], 0)
