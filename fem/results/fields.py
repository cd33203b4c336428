"""The values at the nodes and integration points, as numpy arrays in N, mm and MPa."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Fields:
    """One converged state. Tensors run xx, yy, xy in 2D and xx, yy, zz, xy, yz, xz in 3D.

    Plane strain and axisymmetry add zz as a fourth. There, a crack that lies in the plane has a zero normal.
    """

    displacement: np.ndarray
    """A row for each of `geometry.mesh.nodes`."""
    stress: np.ndarray
    """A row for each of `geometry.points`, the integration points, as the next six have."""
    strain: np.ndarray
    """With engineering shear strains."""
    crack_strain: np.ndarray
    """That of the widest crack, or 0 where there is none."""
    crack_width: np.ndarray
    """The crack strain times the band, or times up to a crack spacing in the nonlocal model."""
    crack_normal: np.ndarray
    """A unit vector, or zero where the concrete is uncracked."""
    cracking: np.ndarray
    """The share of the tensile strength that is lost, from 0 to 1."""
    crushing: np.ndarray
    """The largest compressive strain over the strain at the peak stress."""
    bar_strain: np.ndarray
    """One for each of `geometry.bars.position`, as the next three have. `geometry.bars.owner` counts through
    the case's bars, grids and tendons."""
    bar_stress: np.ndarray
    """That at a crack."""
    bar_slip: np.ndarray
    """Zero with perfect bond."""
    bond_stress: np.ndarray
    """Zero with perfect bond."""
    mode_shapes: np.ndarray
    """By mode and then by node, in a phase with `modes`."""
    design_width: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """For each bar point, the largest design crack width of its stretch of bar. It is zero where the steel
    does not count or has no s_r,max, and empty without a crack limit."""
    design_stress: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """Likewise, the steel's stress in a crack. It is empty except in a service combination."""
    shell_forces: np.ndarray = field(default_factory=lambda: np.zeros((0, 8)))
    """n11, n22, n12, m11, m22, m12, v1 and v2 per mm, for each of `geometry.mid_surface.position` and in
    `geometry.mid_surface.axes`. A positive m stretches the bottom. A positive v1 points to the top on a cut
    that faces direction 1, and is the mean of its element. Tendons count as loads."""
    member_forces: np.ndarray = field(default_factory=lambda: np.zeros((0, 3, 6)))
    """N, V, M, T, V_side and M_side at the start, the end and the middle of each of
    `geometry.mesh.axes.nodes`, the elements of the members' lines. `axes.member` and `axes.distances` say
    where those lie."""
    parts_present: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    """Whether each of `case.parts` stands. What does not stand has zeros in the other arrays. It is empty in
    a case without stages."""
    bars_present: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    """Likewise for each bar point."""
