"""How near the uncracked concrete is to cracking."""

import numpy as np

from fem.case.time import concretes
from fem.model.core.component import StepContext
from fem.model.materials.properties import concrete_properties
from fem.model.model import Model
from materials.principal import COMPONENT


def tension_ratios(model: Model, shapes: np.ndarray, factors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At each point of concrete: the largest principal stress over the tensile strength, and the volume."""
    ratios, volumes = [np.zeros(0)], [np.zeros(0)]
    for number, solid in enumerate(model.structure.solids):
        elements = solid.elements
        if table := concretes(model.case).get(model.case.parts[elements.block.part].material):
            stress = solid.strains(factors @ shapes, StepContext(factors)) @ solid.material.elastic
            if number in model.body.shells:  # which have no stress across them
                x, y, shear = np.moveaxis(stress, -1, 0)
                largest = np.maximum((x + y) / 2 + np.hypot((x - y) / 2, shear), 0)
            else:
                tensors = elements.in_model_axes(stress)[..., COMPONENT[model.body.dim]]
                largest = np.linalg.eigvalsh(tensors)[..., -1]
            ratios.append(largest.ravel() / concrete_properties(table).ft)
            volumes.append(elements.volume.ravel())
    return np.concatenate(ratios), np.concatenate(volumes)
