"""Creep, shrinkage and ageing around any solid material, in rate form: the state does not grow with time.

The solid sees the mechanical strain, which is the total less creep and shrinkage. Creep follows the stress,
so a strut between cracks creeps and an open crack does not. It is linear, with the solid's own Poisson's
ratio.

A Kelvin chain holds the creep that past stresses have yet to cause. The stress is taken to change evenly
within a step, and its own creep there softens the step by one factor. That is exact where the solid is
linear. Elsewhere the next state corrects the mechanical strain, and the stepper judges that as any other
update.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from math import prod
from typing import NamedTuple, Protocol, Self

import numpy as np
from scipy.optimize import nnls

from materials.solid_material import Cracks, SolidMaterial

_TIMES = 10 ** np.arange(-5, 1.1, 0.75)  # the chain's retardation times, over the history's `creep_time`
_SLICES = 16  # of a step, over which ageing is averaged
# Under lasting load, bond gives way and a crack relieves more concrete. Tension stiffening then halves, as
# with the β of EN 1992-1-1 Eq. 7.19, and does so within weeks.
_FADED, _FADING_DAYS = 2.0, 10.0
_AGE, _CRACKED_FOR = -1, -2  # the last columns of a state


class History(Hashable, Protocol):
    """A concrete's values by its age in days. Ratios are to the values of the solid."""

    @property
    def start(self) -> float: ...

    @property
    def creep_time(self) -> float: ...

    def creep_development(self, duration: np.ndarray) -> np.ndarray: ...

    def final_creep(self, loaded: np.ndarray) -> np.ndarray:
        """The creep strain after endless time, over the solid's elastic strain."""

    def modulus_ratio(self, age: np.ndarray) -> np.ndarray: ...

    def strength_ratios(self, age: float) -> tuple[float, float]:
        """In compression and in tension."""

    def shrinkage(self, age: float) -> float:
        """The strain since `start`, which is negative."""


class _Increment(NamedTuple):
    """What one step does. The last two are per elastic strain of the step's own change in stress."""

    released: np.ndarray  # per unit of the chain, the share of its remaining creep that comes about
    shrinkage: float
    creep: float  # within the step, and with the effect of ageing on the modulus
    remaining: np.ndarray  # per unit


@cache
def _chain(history: History) -> np.ndarray:
    """The units' shares of the final creep. They follow its development within 1% from an hour on."""
    durations = history.creep_time * np.geomspace(2e-5, 1e3, 200)
    target = history.creep_development(durations)
    units = -np.expm1(-durations[:, None] / (history.creep_time * _TIMES))
    return nnls(units / target[:, None], np.ones(len(target)))[0]


@lru_cache(maxsize=64)
def _increment(history: History, before: float, after: float) -> _Increment:
    times, edges = history.creep_time * _TIMES, np.linspace(before, after, _SLICES + 1)
    middles, width = (edges[1:] + edges[:-1]) / 2, max((after - before) / _SLICES, 1e-12) / times
    left = np.exp((edges[1:, None] - after) / times) * -np.expm1(-width) / width
    final = history.final_creep(middles)[:, None] * _chain(history) / _SLICES
    creep = (final * (1 - left)).sum() + np.mean(1 / history.modulus_ratio(middles)) - 1
    shrinkage = history.shrinkage(after) - history.shrinkage(before)
    return _Increment(
        -np.expm1((before - after) / times), shrinkage, float(creep), (final * left).sum(axis=0)
    )


class _State(NamedTuple):
    """Views of a state. The strains are those at the end of the last step."""

    solid: np.ndarray  # flattened
    total: np.ndarray
    mechanical: np.ndarray
    elastic: np.ndarray  # the stress, as the strain that it gives the undamaged solid
    remaining: np.ndarray  # (elements, points, components, units)


@dataclass(frozen=True)
class Creeping(SolidMaterial):
    solid: SolidMaterial  # at 28 days
    history: History
    normals: tuple[int, ...]  # the components of a strain that are no shear
    age: float = 0.0  # at the end of the step

    def at(self, age: float) -> Self:
        return replace(self, age=age)

    def take(self, elements: slice | np.ndarray) -> Self:
        return replace(self, solid=self.solid.take(elements))

    @property
    def elastic(self) -> np.ndarray:
        return self.solid.elastic

    def initial_state(self, elements: int, points: int) -> np.ndarray:
        return np.zeros((elements, points, prod(self._shape) + len(self.elastic) * (3 + len(_TIMES)) + 2))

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
        following, step, own = np.empty(state.shape), self._step(state), self._own(state)
        old, new = self._views(state), self._views(following)
        new.total[:], new.elastic[:] = strain, self.stress(strain, state) @ np.linalg.inv(self.elastic)
        change = new.elastic - old.elastic
        new.mechanical[:] = old.mechanical + self._free_of_time(strain, state) - step.creep * change
        new.remaining[:] = old.remaining * (1 - step.released) + change[..., None] * step.remaining
        new.solid[:] = self._aged.next_state(np.ascontiguousarray(new.mechanical), own).reshape(
            new.solid.shape
        )
        before, after = self._ages(state)
        is_cracked = self.solid.largest_crack_strain(own) > 0
        following[..., _CRACKED_FOR] = state[..., _CRACKED_FOR] + is_cracked * (after - before)
        following[..., _AGE] = after
        return following

    def averaging_lengths(self) -> np.ndarray | None:
        return self.solid.averaging_lengths()

    def crack_tensor(self, state: np.ndarray) -> np.ndarray:
        return self.solid.crack_tensor(self._own(state))

    def with_mean_cracks(self, state: np.ndarray, mean: np.ndarray) -> np.ndarray:
        fading = _FADED + (1 - _FADED) * np.exp(-state[..., _CRACKED_FOR] / _FADING_DAYS)
        own, state = (
            self.solid.with_mean_cracks(self._own(state), fading[..., None, None] * mean),
            state.copy(),
        )
        self._views(state).solid[:] = own.reshape(*own.shape[:2], -1)
        return state

    def cracks(self, strain: np.ndarray, state: np.ndarray) -> Cracks:
        return self._aged.cracks(self._mechanical(strain, state), self._own(state))

    def largest_crack_strain(self, state: np.ndarray) -> np.ndarray:
        return self.solid.largest_crack_strain(self._own(state))

    def crushing(self, state: np.ndarray) -> np.ndarray:
        return self.at(self._ages(state)[0])._aged.crushing(self._own(state))

    def warnings(self, name: str) -> Iterator[str]:
        return self.solid.warnings(name)

    @cached_property
    def _aged(self) -> SolidMaterial:
        return self.solid.with_strength(*self.history.strength_ratios(max(self.age, self.history.start)))

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        return self.solid.initial_state(0, 0).shape[2:]

    def _views(self, state: np.ndarray) -> _State:
        size = len(self.elastic)
        *strains, chain = np.split(state[..., :_CRACKED_FOR], prod(self._shape) + size * np.arange(4), axis=2)
        solid, total, mechanical, elastic = strains
        return _State(solid, total, mechanical, elastic, chain.reshape(*state.shape[:2], size, len(_TIMES)))

    def _own(self, state: np.ndarray) -> np.ndarray:
        """The solid's state."""
        return np.ascontiguousarray(state[..., : prod(self._shape)]).reshape(*state.shape[:2], *self._shape)

    def _ages(self, state: np.ndarray) -> tuple[float, float]:
        """At the start and at the end of the step."""
        before = max(float(state[0, 0, _AGE]), self.history.start)
        return before, max(self.age, before)

    def _step(self, state: np.ndarray) -> _Increment:
        return _increment(self.history, *self._ages(state))

    def _free_of_time(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        """The step's change in strain, less shrinkage and the creep of earlier stresses."""
        old, step = self._views(state), self._step(state)
        change = strain - old.total
        if step.released.any():
            change -= np.einsum("epcu,u->epc", old.remaining, step.released)
            change[..., self.normals] -= step.shrinkage
        return change

    def _mechanical(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        change = self._free_of_time(strain, state) / (1 + self._step(state).creep)
        return np.ascontiguousarray(self._views(state).mechanical + change)
