"""Whether a load is close enough to its supports for an arch to be counted on."""

import numpy as np
from scipy.spatial.distance import cdist

from fem.model.model import Model

# The second is for a load near its supports, where an arch takes over from a diagonal crack.
_FAILED, _FAILED_ARCH = 0.9, 0.8  # calibrated on the development part of the laboratory tests
_STEEP = 3**0.5  # the cotangent of 30°: about a clear span of 2 d, as in EN 1992-1-1 6.2.2(6)
_LEVEL = 10.0  # the cotangent that stands for any flatter line; by judgement
_ALONG = 0.7  # the cosine of 45°, the flattest slope of a link
_SAMPLES = 1000  # of the loaded nodes, and of the held ones; by judgement


def failed_share(model: Model, load: np.ndarray) -> float:
    """Under this share of its peak, the member has failed: whatever it carries later does not count."""
    return _FAILED_ARCH if has_direct_strut(model, load) else _FAILED


def has_direct_strut(model: Model, load: np.ndarray) -> bool:
    """Whether straight lines from a load's forces to the supports are steep, on average."""
    forces, nodes = model.body.dofs.nodal(load), model.body.mesh.nodes
    axis = _main_axis(forces)
    is_moved = model.body.dofs.nodal(np.abs(model.supports.prescribed).sum(axis=0) * load)[:, axis] != 0
    loaded, held = (
        _sample(forces[:, axis] != 0),
        _sample(model.supports.held[: len(forces), axis] & ~is_moved),
    )
    if not (len(loaded) and len(held)):
        return False
    across = np.delete(nodes, axis, axis=1)
    run, rise = cdist(across[loaded], across[held]), np.abs(nodes[loaded, axis, None] - nodes[held, axis])
    cotangent = np.minimum((run / np.maximum(rise, 1e-9)).min(axis=1), _LEVEL)
    return bool(np.average(cotangent, weights=np.abs(forces[loaded, axis])) < _STEEP)


def is_slender_with_links(model: Model, load: np.ndarray) -> bool:
    """Whether there is no direct strut, but steel that runs the way of the load."""
    axis = _main_axis(model.body.dofs.nodal(load))
    has_links = (np.abs(model.geometry.bars.tangent[:, axis]) > _ALONG).any()
    return bool(has_links) and not has_direct_strut(model, load)


def _main_axis(forces: np.ndarray) -> int:
    return int(np.abs(forces).sum(axis=0).argmax())


def _sample(mask: np.ndarray) -> np.ndarray:
    found = np.flatnonzero(mask)
    return found[:: len(found) // _SAMPLES + 1]
