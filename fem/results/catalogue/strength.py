"""The code's checks at the ultimate limit state."""

from typing import Literal

Bending = Literal[
    # This checks a section for its moment and axial force.
    # Do: If it fails, add steel at the face in tension, or enlarge the section.
    "member_bending", "shell_bending", "wall_bending",
    # Inclined cracks shift the force in the bars along the member (9.2.1.3). This checks the steel that is
    # anchored there.
    # Do: If it fails, extend the bars, give their hooks or plates as `ends`, or add steel.
    "member_shifted", "shell_shifted", "wall_shifted",
    # This checks a compressed section with the least eccentricity of 6.1(4).
    # Do: If it fails, add steel, or enlarge the section.
    "member_eccentric", "shell_eccentric",
    # This checks a section for its elastic moment, less the redistribution that 5.5(4) allows.
    # Do: If it fails, add steel at that section, or make it deeper.
    "member_ductility", "shell_ductility",
    # This checks a member in pure tension.
    # Do: If it fails, add bars along the member.
    "member_tie",
    # A flange counts only as far as shear can pass force into it (6.2.4).
    # Do: To count more of the flange, add steel across it.
    "flange_shear",
    # The model does not show the steel across the flange, so the check assumes a slab's least steel there.
    # Do: Provide at least that steel.
    "plane_flange",
    # Torsion pulls on the longitudinal bars, and the check of bending includes that force.
    # Do: If it fails, add bars round the section.
    "with_torsion",
    # This checks a slab without the restraint that it gets from the torsion of a beam (6.3.1(2)).
    # Do: If it fails, add steel to the slab, or give the beam closed links and bars for its torque.
    "without_torsion",
    # The span is too short for beam theory, so the check uses a shorter lever arm.
    # Do: If it fails, model the span in plane stress or solids, which may show more strength.
    "deep_member",
    # The section checks cannot follow a slender part that is curved or uneven, so the design is inconclusive.
    # Do: Draw it as straight pieces or as a shell. For an existing structure, set `basis = "assessment"`.
    "not_straight",
    # With unbonded tendons, a section must resist 1.15 times its cracking moment.
    # Do: If it fails, add bonded steel.
    "below_cracking",
]  # fmt: skip

Shear = Literal[
    # This checks the shear that the concrete resists without links (6.2.2).
    # Do: If it fails, add links, or deepen the section.
    "member_shear",
    # This checks the links for shear (6.2.3).
    # Do: If it fails, use thicker or closer links.
    "member_links",
    # This checks the concrete struts for crushing in shear. More steel does not help.
    # Do: If it fails, make the web or the slab thicker, or use a stronger concrete.
    "member_struts", "wall_struts", "shear_at_face",
    # This checks the shear in a beam or a column that is modelled as a line.
    # Do: If it fails, add links, or enlarge the section.
    "member_shear_force",
    # This checks torsion together with shear (6.3.2).
    # Do: If it fails, add closed links, or enlarge the section.
    "member_torsion", "member_torque",
    # This checks the links that carry a second beam where it meets this one.
    # Do: If it fails, add links over the stated length, with `from` and `to`.
    "member_hangers",
    # This checks the concrete strut in the joint of a beam and a column.
    # Do: If it fails, enlarge the column, or deepen the beam. Detail the steel in the joint by hand.
    "frame_joint",
    # This checks the shear between a slab and the beam whose flange it is (6.2.4).
    # Do: If it fails, add steel across the beam, or thicken the slab.
    "shear_in_flange",
    # This checks one-way shear in a shell.
    # Do: If it fails, thicken the slab, add steel at the face in tension, or add `[[shear_links]]`.
    "shear_force",
    # This checks punching on a control perimeter (6.4).
    # Do: If it fails, thicken the slab, enlarge the column, add steel at the face in tension, or add
    # `[[shear_links]]`.
    "punching_force",
    # This checks the concrete for crushing at the face of a column. Links do not help.
    # Do: If it fails, enlarge the column, thicken the slab, or use a stronger concrete.
    "punching_at_face",
    # This checks punching by the critical shear crack theory, in which the resistance falls as the slab
    # rotates.
    # Do: If it fails, add steel at the face in tension, or thicken the slab.
    "shear_crack_force",
    # A support or a load is a point, so its control perimeter is shorter than the real one.
    # Do: Give it its real area.
    "point_support",
    # The slab is too thin for shear links to count (9.3.2(1)).
    # Do: Thicken the slab, or design it without links.
    "links_in_thin_slab",
    # The shear links do not count, because a crack could pass between their legs.
    # Do: Set the legs closer.
    "links_too_far_apart",
]  # fmt: skip

Joint = Literal[
    # This checks the shear in a joint between two concretes (6.2.5).
    # Do: If it fails, roughen the joint, or add links that are anchored on both sides.
    "joint_shear",
    # This checks the shear in a joint that is also pulled apart, so that it has no cohesion.
    # Do: If it fails, add steel that is anchored on both sides.
    "joint_tension",
    # This checks the upper limit on the shear stress in a joint.
    # Do: If it fails, enlarge the joint, or use a stronger concrete.
    "joint_struts",
    # This checks a dry joint for sliding.
    # Do: If it fails, add compression across the joint, or a shear key.
    "joint_friction",
    # A joint slides or opens under the smallest share of the loads.
    # Do: Add steel or prestress across it, a shear key, or a support.
    "joint_holds_nothing",
    # A joint opens by more than the crack limit. The design crack width does not include that opening.
    # Do: Add steel across the joint, or seal it.
    "joint_opens",
]  # fmt: skip

Anchorage = Literal[
    # A bar carries more force than its length to the end can anchor.
    # Do: Lengthen the bar or its lap. If it has a hook or a plate, give `ends`. If it goes on outside the
    # model, give `anchored`.
    "anchorage_exceeded", "anchorage_short",
    # A bar pulls out before it yields, and that limits the capacity.
    # Do: Lengthen the bar or its lap, or give its `ends` or `anchored`.
    "anchorage_governs", "bar_slips", "lengthen_bar",
    # A peak depends on a bar that is not anchored, and the analysis with that bar's force limited gave no
    # result.
    # Do: Do not use that peak. Anchor the bar, and run again.
    "anchorage_unresolved",
    # Two grids meet without a lap, so no steel carries force from one to the other.
    # Do: Let them overlap. If the lap exists but is not drawn, give both `anchored = true`.
    "grid_butts",
    # This checks the least length of a lap (Eq. 8.11).
    # Do: If it fails, lengthen the lap.
    "least_lap",
    # Two bars in tension only cross at the outer corner of a frame, so the force cannot pass round it.
    # Do: Draw one bar round the corner and lap it, or give it a bend or a loop in `ends`.
    "open_knee",
    # This checks a tendon's stress at the jack (5.10.2.1), or just after it is anchored (5.10.3).
    # Do: If it fails, lower the force, or add strands.
    "jack_stress", "initial_prestress",
    # This checks the compression in the concrete when the tendons are stressed (5.10.2.2).
    # Do: If it fails, stress later or in stages, lower the force or its eccentricity, or use a stronger
    # concrete.
    "transfer_stress",
    # The program could not work out the state at stressing by itself.
    # Do: Add a phase that stresses the tendons, with the loads that act then.
    "transfer_unsolved",
    # The peak depends on a large rise of stress in an unbonded tendon, which real hinges may not allow.
    # Do: Limit that rise with `stress_gain`.
    "unbonded_gain",
]  # fmt: skip
