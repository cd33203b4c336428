"""Creep, shrinkage and ageing around any solid material, in rate form: the state does not grow with time.

The solid sees the mechanical strain, which is the total less creep and shrinkage. Creep follows the stress,
so a strut between cracks creeps and an open crack does not. It is linear, with the solid's own Poisson's
ratio.

A Kelvin chain holds the creep that past stresses have yet to cause. The stress is taken to change evenly
within a step, and its own creep there softens the step by one factor. That is exact where the solid is
linear. Elsewhere the next state corrects the mechanical strain, and the stepper judges that as any other
update.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from math import prod
from typing import NamedTuple, Self

import numpy as np

from materials.ageing import Ageing
from materials.jit import kernel
from materials.solid_material import Cracks, SolidMaterial, Wrapper

_TIMES = 10 ** np.arange(-5, 1.1, 0.75)  # retardation times over `creep_time`, spaced for the fit in `_chain`
_SLICES = 16  # of a step, over which ageing is averaged; by trial
# Under lasting load, bond gives way and a crack relieves more concrete. Tension stiffening then halves, as
# with the β of EN 1992-1-1 Eq. 7.19, and does so within weeks.
FADED, FADING_DAYS = 2.0, 10.0  # the days are by trial
# A state holds the solid's, then these columns for each component, and then two more. Checkpoints store this
# layout. The elastic strain is the stress, as the strain that it would give the undamaged solid.
_TOTAL, _MECHANICAL, _ELASTIC, _CHAIN = range(4)
_COLUMNS = _CHAIN + len(_TIMES)
_CRACKED_FOR, _AGE = -2, -1


class _Increment(NamedTuple):
    """What one step does. The last two are per elastic strain of the step's own change in stress."""

    released: np.ndarray  # per unit of the chain, the share of its remaining creep that comes about
    shrinkage: float
    creep: float  # within the step, and with the effect of ageing on the modulus
    remaining: np.ndarray  # per unit


@cache
def _chain(history: Ageing) -> np.ndarray:
    """The units' shares of the final creep. They follow its development within 1% from an hour on."""
    from scipy.optimize import nnls  # slow to load, and only needed with ages

    durations = history.creep_time * np.geomspace(2e-5, 1e3, 200)
    target = history.creep_development(durations)
    units = -np.expm1(-durations[:, None] / (history.creep_time * _TIMES))
    return nnls(units / target[:, None], np.ones(len(target)))[0]


@lru_cache(maxsize=64)
def _increment(history: Ageing, before: float, after: float) -> _Increment:
    times, edges = history.creep_time * _TIMES, np.linspace(before, after, _SLICES + 1)
    middles, width = (edges[1:] + edges[:-1]) / 2, max((after - before) / _SLICES, 1e-12) / times
    left = np.exp((edges[1:, None] - after) / times) * -np.expm1(-width) / width
    final = history.final_creep(middles)[:, None] * _chain(history) / _SLICES
    creep = (final * (1 - left)).sum() + np.mean(1 / history.modulus_ratio(middles)) - 1
    shrinkage = history.shrinkage(after) - history.shrinkage(before)
    return _Increment(
        -np.expm1((before - after) / times), shrinkage, float(creep), (final * left).sum(axis=0)
    )


@dataclass(frozen=True)
class Creeping(Wrapper):
    """`inner` is the solid at 28 days."""

    history: Ageing
    normals: tuple[int, ...]  # the components of a strain that are no shear
    age: float = 0.0  # at the end of the step

    def at(self, age: float) -> Self:
        return replace(self, age=age)

    def initial_state(self, elements: int, points: int) -> np.ndarray:
        return np.zeros((elements, points, prod(self._shape) + len(self.elastic) * _COLUMNS + 2))

    def stress(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        return self._aged.stress(self._mechanical(strain, state), self._own(state))

    def stiffness_change(
        self, strain: np.ndarray, state: np.ndarray, floor: float | None
    ) -> tuple[np.ndarray, np.ndarray]:
        changed, change = self._aged.stiffness_change(
            self._mechanical(strain, state), self._own(state), floor
        )
        share = 1 / (1 + self._step(state).creep)
        moduli = np.tile((share - 1) * self.elastic, (*strain.shape[:2], 1, 1))
        moduli[changed] += share * change
        return np.arange(len(strain)), moduli

    def next_state(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        following, own, mechanical = np.empty(state.shape), self._own(state), self._mechanical(strain, state)
        elastic = self._aged.stress(mechanical, own) @ np.linalg.inv(self.elastic)
        _advance(self._step(state), strain, elastic, state, mechanical, following)
        self._store(self._aged.next_state(mechanical, own), following)
        before, after = self._ages(state)
        following[..., _CRACKED_FOR], following[..., _AGE] = state[..., _CRACKED_FOR], after
        if after > before:
            following[..., _CRACKED_FOR] += (self.inner.largest_crack_strain(own) > 0) * (after - before)
        return following

    def with_mean_cracks(self, state: np.ndarray, mean: np.ndarray) -> np.ndarray:
        fading = FADED + (1 - FADED) * np.exp(-state[..., _CRACKED_FOR] / FADING_DAYS)
        state, own = state.copy(), self._own(state)
        self._store(self.inner.with_mean_cracks(own, fading[..., None, None] * mean), state)
        return state

    def with_lagging(self, state: np.ndarray, ahead: np.ndarray) -> np.ndarray:
        state = state.copy()
        self._store(self.inner.with_lagging(self._inner_state(state), self._inner_state(ahead)), state)
        return state

    def with_new_cracks_aged(self, state: np.ndarray, days: float) -> np.ndarray:
        state = state.copy()
        lasted = state[..., _CRACKED_FOR]
        lasted[(lasted == 0) & (self.largest_crack_strain(state) > 0)] = days
        return state

    def lasting_strain(self, state: np.ndarray) -> np.ndarray:
        """What time has added: creep, shrinkage, and the greater strain of young concrete."""
        columns = state[..., prod(self._shape) : _CRACKED_FOR].reshape(*state.shape[:2], -1, _COLUMNS)
        return columns[..., _TOTAL] - columns[..., _MECHANICAL]

    def is_nonlinear(self, state: np.ndarray) -> np.ndarray:
        return np.ones(len(state), bool)

    def cracks(self, strain: np.ndarray, state: np.ndarray) -> Cracks:
        return self._aged.cracks(self._mechanical(strain, state), self._own(state))

    def crushing(self, state: np.ndarray) -> np.ndarray:
        return self.at(self._ages(state)[0])._aged.crushing(self._inner_state(state))

    @cached_property
    def _aged(self) -> SolidMaterial:
        return self.inner.with_strength(*self.history.strength_ratios(max(self.age, self.history.start)))

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        return self.inner.initial_state(0, 0).shape[2:]

    def _own(self, state: np.ndarray) -> np.ndarray:
        """The solid's state."""
        return np.ascontiguousarray(self._inner_state(state))

    def _inner_state(self, state: np.ndarray) -> np.ndarray:
        """The same without a copy, which serves where no kernel reads it."""
        return state[..., : prod(self._shape)].reshape(*state.shape[:2], *self._shape)

    def _store(self, own: np.ndarray, state: np.ndarray) -> None:
        state[..., : prod(self._shape)] = own.reshape(*own.shape[:2], -1)

    def _ages(self, state: np.ndarray) -> tuple[float, float]:
        """At the start and at the end of the step."""
        before = max(float(state[0, 0, _AGE]), self.history.start)
        return before, max(self.age, before)

    def _step(self, state: np.ndarray) -> _Increment:
        return _increment(self.history, *self._ages(state))

    def _mechanical(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        shrinks, out = np.zeros(strain.shape[2]), np.empty(strain.shape)
        shrinks[list(self.normals)] = 1
        _predict(self._step(state), shrinks, strain, state, out)
        return out


@kernel
def _predict(
    step: _Increment, shrinks: np.ndarray, strain: np.ndarray, state: np.ndarray, out: np.ndarray
) -> None:
    """The mechanical strain, if the solid is linear within the step."""
    first = state.shape[2] + _CRACKED_FOR - _COLUMNS * strain.shape[2]
    for e in range(strain.shape[0]):
        for p in range(strain.shape[1]):
            for c in range(strain.shape[2]):
                at = first + _COLUMNS * c
                change = strain[e, p, c] - state[e, p, at + _TOTAL] - shrinks[c] * step.shrinkage
                for unit in range(_COLUMNS - _CHAIN):
                    change -= step.released[unit] * state[e, p, at + _CHAIN + unit]
                out[e, p, c] = state[e, p, at + _MECHANICAL] + change / (1 + step.creep)


@kernel
def _advance(
    step: _Increment,
    strain: np.ndarray,
    elastic: np.ndarray,
    state: np.ndarray,
    mechanical: np.ndarray,
    out: np.ndarray,
) -> None:
    """Correct `mechanical` for the stress that came about, and write the following strains into `out`."""
    first = state.shape[2] + _CRACKED_FOR - _COLUMNS * strain.shape[2]
    for e in range(strain.shape[0]):
        for p in range(strain.shape[1]):
            for c in range(strain.shape[2]):
                at = first + _COLUMNS * c
                change = elastic[e, p, c] - state[e, p, at + _ELASTIC]
                predicted = mechanical[e, p, c] - state[e, p, at + _MECHANICAL]
                mechanical[e, p, c] += step.creep * (predicted - change)
                out[e, p, at + _TOTAL], out[e, p, at + _ELASTIC] = strain[e, p, c], elastic[e, p, c]
                out[e, p, at + _MECHANICAL] = mechanical[e, p, c]
                for unit in range(_COLUMNS - _CHAIN):
                    left = state[e, p, at + _CHAIN + unit] * (1 - step.released[unit])
                    out[e, p, at + _CHAIN + unit] = left + change * step.remaining[unit]
