"""Whether the reactions of a step balance its loads, in forces and in moments.

The iterations do not see the moments, nor a force that leaks away where no support is.
"""

import numpy as np

from fem.analysis.stepper import Step
from fem.model.model import Model
from meshes.mesh import in_3d

_LEAST, _TOLERANCES = (
    0.01,
    5,
)  # the limit: this share of the loads, or so many of a phase's tolerance; by trial


def is_balanced(model: Model, step: Step, tolerance: float) -> bool:
    return imbalance(model, step) <= max(_LEAST, _TOLERANCES * tolerance)


def imbalance(model: Model, step: Step) -> float:
    """The largest resultant over the largest loads so far. Moments count over the model's extent."""
    body, dofs, structure = model.body, model.body.dofs, model.structure
    forces = np.where(model.supports.fixed, step.internal, step.factors @ model.loads.forces)
    if springs := model.supports.springs:
        forces -= springs.force(step.u, step.context, structure.state_of(springs, step.before))
    arms = body.mesh.as_drawn.nodes - body.mesh.nodes.mean(axis=0)
    if model.case.analysis.is_second_order:
        arms = arms + dofs.nodal(step.u + model.imperfection)
    moment = dofs.moment(arms, forces[dofs.at_nodes]) / body.mesh.extent
    # A ring balances its radial forces and its moments by itself.
    resultants = np.r_[in_3d(dofs.nodal(forces).sum(axis=0)), moment][body.blocks[0].rigid_motions]
    return float(np.abs(resultants).max() / max(step.norms.load, step.norms.force, 1e-300))
