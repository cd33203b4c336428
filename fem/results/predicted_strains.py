"""The strains that the displacements of a stored state give, for `packing`.

These operations are part of the file format. Each is rounded alike on every processor, which a matrix product
or a sum along an axis is not. So their order must never change.
"""

from collections.abc import Mapping

import numpy as np

from meshes.cells import CELLS

_PAIRS = {2: [(0, 0), (1, 1), (0, 1)], 3: [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)]}
_BATCH = 100  # elements that stay in the cache; by trial


def can_predict_strain(arrays: Mapping[str, np.ndarray], state: str) -> bool:
    """A checkpoint may have left some of what is needed to the result beside it."""
    blocks = [f"mesh.block_{number}" for number in range(len(arrays.get("mesh.block_cells", ())))]
    needed = {*blocks, "mesh.nodes", "element", f"{state}.displacement"}
    return bool(blocks) and needed <= arrays.keys()


def shape_gradients(arrays: Mapping[str, np.ndarray], state: str) -> dict[int, np.ndarray]:
    """By block, as (nodes, dim, points). Only of solids whose first strains follow from the displacements."""
    found, strain = {}, arrays[f"{state}.strain"]
    for number, name in enumerate(arrays["mesh.block_cells"]):
        cell, rows = CELLS[str(name)], _rows(arrays, number)
        nodes = arrays[f"mesh.block_{number}"]
        if len(nodes) and rows.stop - rows.start == len(nodes) * len(cell.points):
            gradients = np.ascontiguousarray(cell.gradient(cell.points).transpose(1, 2, 0))
            first = _strains(
                arrays["mesh.nodes"][nodes[:1]], arrays[f"{state}.displacement"][nodes[:1]], gradients
            )
            own = strain[rows][: len(first), : first.shape[1]]
            if own.shape == first.shape and np.abs(first - own).max() < 1e-6 * np.abs(own).max():
                found[number] = gradients
    return found


def predicted_strain(
    arrays: Mapping[str, np.ndarray], state: str, gradients: dict[int, np.ndarray]
) -> np.ndarray:
    """Zero in the other blocks."""
    strain = np.zeros(arrays[f"{state}.strain"].shape)
    places, moves = arrays["mesh.nodes"], arrays[f"{state}.displacement"]
    for number, own in gradients.items():
        nodes, first = arrays[f"mesh.block_{number}"], _rows(arrays, number).start
        for start in range(0, len(nodes), _BATCH):
            some = nodes[start : start + _BATCH]
            found = _strains(places[some], moves[some], own)
            strain[first + start * own.shape[2] :][: len(found), : found.shape[1]] = found
    return strain


def _rows(arrays: Mapping[str, np.ndarray], block: int) -> slice:
    counts = [len(arrays[f"mesh.block_{number}"]) for number in range(block + 1)]
    return slice(*np.searchsorted(arrays["element"], [sum(counts[:-1]), sum(counts)]))


def _strains(places: np.ndarray, moves: np.ndarray, gradients: np.ndarray) -> np.ndarray:
    """From the values at each element's nodes, (elements, nodes, dim), as (points, components)."""
    dim = places.shape[2]
    with np.errstate(all="ignore"):
        nodal = np.concatenate([places, moves], axis=2).transpose(1, 2, 0)
        slopes = np.zeros((2 * dim, dim, gradients.shape[2], len(places)))
        for values, own in zip(nodal, gradients, strict=True):
            slopes += np.ascontiguousarray(values)[:, None, None] * own[..., None]
        jacobian, local = slopes[:dim], slopes[dim:]
        cofactors = [[_cofactor(jacobian, row, column) for column in range(dim)] for row in range(dim)]
        determinant = sum(jacobian[0, k] * cofactors[0][k] for k in range(dim))

        def slope(i: int, j: int) -> np.ndarray | float:
            return sum(local[i, k] * cofactors[j][k] for k in range(dim)) / determinant

        strain = np.array([slope(i, j) if i == j else slope(i, j) + slope(j, i) for i, j in _PAIRS[dim]])
    return strain.T.reshape(-1, len(strain))


def _cofactor(matrix: np.ndarray, row: int, column: int) -> np.ndarray:
    if len(matrix) == 2:
        return matrix[1 - row, 1 - column] * (-1) ** (row + column)
    (a, b), (c, d) = (((index + 1) % 3, (index + 2) % 3) for index in (row, column))
    return matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c]
