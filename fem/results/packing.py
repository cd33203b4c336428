"""Arrays laid out so that they deflate well. Every bit comes back."""

from collections import defaultdict

import numpy as np

from fem.results.predicted_strains import can_predict_strain, predicted_strain, shape_gradients

Arrays = dict[str, np.ndarray]

_LEAST = 4000  # numbers: below this, the headers of the added members outweigh the gain
_SAMPLE = 300  # points that a stiffness is fitted to
_BYTE, _FITTED, _GRADIENTS = "#", "#stiffness", "#gradients."
_AS_THEY_ARE = "mesh.", "bars.", "points"  # whole coordinates repeat, which deflates better


def packed(arrays: Arrays) -> Arrays:
    """A large array is split into its first bytes, its second bytes and so on, of which the leading repeat.

    A stress is stored as its distance from the elastic one, which is a few bits where nothing has cracked.
    Likewise, a strain is stored as its distance from the one that the displacements give.
    """
    found: Arrays = {}
    for name, array in arrays.items():
        if array.size < _LEAST or array.dtype.str not in ("<f8", "<i8") or name.startswith(_AS_THEY_ARE):
            found[name] = array
            continue
        strain = arrays.get(_strain_of(name)) if name.endswith(".stress") else None
        if strain is not None and (stiffness := _fitted(strain, array)) is not None:
            found[name + _FITTED] = stiffness
            array = _distance(array, _elastic(strain, stiffness))
        state, _, field = name.rpartition(".")
        can_predict = field == "strain" and can_predict_strain(arrays, state)
        if can_predict and (gradients := shape_gradients(arrays, state)):
            found |= {f"{name}{_GRADIENTS}{block}": each for block, each in gradients.items()}
            array = _distance(array, predicted_strain(arrays, state, gradients))
        parts = array[..., None].view(np.uint8)
        found |= {_BYTE.join([name, array.dtype.kind, str(byte)]): parts[..., byte] for byte in range(8)}
    return found


def unpacked(members: Arrays) -> Arrays:
    found, split = {}, defaultdict[tuple[str, str], Arrays](dict)
    for key, array in members.items():
        match key.split(_BYTE):
            case [name, kind, byte]:
                split[name, kind][byte] = array
            case _:
                found[key] = array
    for (name, kind), parts in split.items():
        joined = np.empty((*parts["0"].shape, 8), np.uint8)
        for number in range(8):
            joined[..., number] = parts[str(number)]
        found[name] = joined.view(f"<{kind}8")[..., 0]
    gradients = defaultdict[str, dict[int, np.ndarray]](dict)
    for key in [key for key in found if _GRADIENTS in key]:
        name, block = key.split(_GRADIENTS)
        gradients[name][int(block)] = found.pop(key)
    for name, own in gradients.items():
        found[name] = _at_distance(found[name], predicted_strain(found, name.removesuffix(".strain"), own))
    for name in [key.removesuffix(_FITTED) for key in found if key.endswith(_FITTED)]:
        found[name] = _at_distance(found[name], _elastic(found[_strain_of(name)], found.pop(name + _FITTED)))
    return found


def _distance(values: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    """In units of the last bit. The sign goes last, so that small ones begin with zeros."""
    steps = values.view("<i8") - _bits(predicted)
    return (steps << 1) ^ (steps >> 63)


def _at_distance(distance: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    steps = (distance.view("<u8") >> 1).view("<i8") ^ -(distance & 1)
    return (steps + _bits(predicted)).view("<f8")


def _bits(predicted: np.ndarray) -> np.ndarray:
    """Processors differ in those of NaN."""
    return np.where(np.isfinite(predicted), predicted, 0.0).view("<i8")


def _strain_of(name: str) -> str:
    return name.removesuffix("stress") + "strain"


def _fitted(strain: np.ndarray, stress: np.ndarray) -> np.ndarray | None:
    """The matrix that gives most points their stress, if there is one."""
    every = 1 + len(strain) // _SAMPLE
    strain, stress = strain[::every], stress[::every]
    if not (np.isfinite(strain).all() and np.isfinite(stress).all()):
        return None
    stiffness, kept = np.zeros((strain.shape[1], stress.shape[1])), np.arange(len(strain))
    for _ in range(6):  # each round drops the cracked points that the last one shows up
        stiffness += np.linalg.lstsq(strain[kept], stress[kept] - strain[kept] @ stiffness)[0]
        misses = np.abs(stress - strain @ stiffness).sum(axis=1)
        kept = np.argsort(misses)[: len(strain) // 2]
    return stiffness if misses[kept].sum() < 1e-9 * np.abs(stress[kept]).sum() else None


def _elastic(strain: np.ndarray, stiffness: np.ndarray) -> np.ndarray:
    """The stress. Term by term, since a matrix product rounds otherwise on each processor."""
    stress = np.zeros((len(strain), stiffness.shape[1]))
    with np.errstate(all="ignore"):
        for column, row in zip(strain.T, stiffness, strict=True):
            stress += column[:, None] * row
    return stress
