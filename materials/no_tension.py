"""Fully cracked concrete: elastic, but with no tension in the directions in which steel can take it over.

With P the projector on those directions, the stress is E (ε − [P ε P]₊), where [ ]₊ keeps the positive
principal values. One direction gives the cracked section of beam theory, and two give freely rotating cracks
in their plane. The energy is convex, so there is one answer, whatever the load path. Poisson's ratio is zero,
as EN 1992-1-1 3.1.3(4) has it for cracked concrete.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from materials.elastic import elastic_matrix
from materials.jit import kernel, subroutine
from materials.lanes import WIDTH, gather, padded, scatter, scratch, some, where
from materials.principal import Vector, add_outer, dyad, principal, product, row, strain_tensor, write_tensor
from materials.solid_material import SolidMaterial


@dataclass(frozen=True)
class NoTension(SolidMaterial):
    E: float
    directions: np.ndarray  # (elements, 3, 3): the projector P
    dim: int
    remainder: float  # of E, left in a crack so that concrete between bars stays in place

    @property
    def elastic(self) -> np.ndarray:
        return elastic_matrix(self.E, 0.0, self.dim)

    def take(self, elements: slice | np.ndarray) -> Self:
        return replace(self, directions=self.directions[elements])

    def stress(self, strain: np.ndarray, state: np.ndarray) -> np.ndarray:
        stress = strain * self.elastic.diagonal()
        self._add_cracks(strain, stress)
        return stress

    def stiffness_change(
        self, strain: np.ndarray, state: np.ndarray, floor: float | None
    ) -> tuple[np.ndarray, np.ndarray]:
        change = np.zeros((*strain.shape, strain.shape[-1]))
        self._add_cracks(strain, change)
        cracked = np.flatnonzero(change.any(axis=(1, 2, 3)))
        return cracked, change[cracked]

    def _add_cracks(self, strain: np.ndarray, out: np.ndarray) -> None:
        if not len(with_steel := np.flatnonzero(self.directions.any(axis=(1, 2)))):
            return
        count, size = strain.shape[1:]
        points = padded((count * with_steel[:, None] + np.arange(count)).ravel())
        rows, modulus = np.ascontiguousarray(strain).reshape(-1, size), -self.E * (1 - self.remainder)
        directions = np.ascontiguousarray(self.directions, float)
        _cracks(
            tuple(range(self.dim)),
            modulus,
            directions,
            points // count,
            rows,
            points,
            out.reshape(len(rows), -1),
        )


@kernel
def _cracks(
    axis_numbers: tuple[int, ...],
    modulus: float,
    directions: np.ndarray,
    elements: np.ndarray,
    strains: np.ndarray,
    points: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add `modulus` times the crack strain tensor to `out`, or else its derivative if the rows are longer."""
    dim = len(axis_numbers)  # known when compiling, so the short loops unroll
    size = 3 * dim - 3
    projector, strain, answer = scratch((3, 3)), scratch((size,)), scratch(out.shape[1:])
    values, axes, work = scratch((3,)), scratch((3, 3)), scratch((6,))
    for start in range(0, len(points), WIDTH):
        gather(directions, elements[start:], projector)
        gather(strains, points[start:], strain)
        gather(out, points[start:], answer)
        a, b, c, t = row(projector, 0), row(projector, 1), row(projector, 2), strain_tensor(strain, dim)
        normal = product(t, a, a), product(t, b, b), product(t, c, c)
        principal((*normal, product(t, a, b), product(t, b, c), product(t, a, c)), dim, values, axes)
        for i in range(dim):
            is_open = values[i] > 0
            if not some(is_open):
                break
            first, weight = _projected(a, b, c, row(axes, i)), where(is_open, modulus, 0)
            write_tensor(dyad(first, first), dim, work)
            if len(answer) == size:
                for k in range(size):
                    answer[k] += weight * values[i] * work[k]
                continue
            add_outer(weight, work, size, answer)
            for j in range(i + 1, dim):  # the axes turn
                write_tensor(dyad(first, _projected(a, b, c, row(axes, j))), dim, work)
                turning = where(is_open, 2 * values[i] / (values[i] - min(values[j], 0.0)), 0)
                add_outer(modulus * turning, work, size, answer)
        scatter(answer, points[start:], out)


@subroutine
def _projected(a: Vector, b: Vector, c: Vector, v: Vector) -> Vector:
    return (
        a[0] * v[0] + a[1] * v[1] + a[2] * v[2],
        b[0] * v[0] + b[1] * v[1] + b[2] * v[2],
        c[0] * v[0] + c[1] * v[1] + c[2] * v[2],
    )
