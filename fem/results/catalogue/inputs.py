"""The case and its mesh."""

from typing import Literal

Input = Literal[
    # A modulus is very low. A plain number is read as MPa.
    # Do: If you meant GPa, write the unit, as in `"30 GPa"`.
    "soft_modulus",
    # The model is very small. A plain length is read as mm.
    # Do: If you meant metres, write the unit, as in `"6 m"`. For an imported file, set `mesh.scale`.
    "tiny_model", "drawn_in_metres",
    # A pressure is far above any usual load. A plain number is read as MPa.
    # Do: Write the unit, as in `"5 kN/m^2"`.
    "extreme_pressure", "extreme_pressure_profile",
    # The case has self-weight, but no material has a weight.
    # Do: Give the materials a `unit_weight`.
    "weightless",
    # A load case is defined, but it is never applied.
    # Do: Give it a factor, or remove it. Check its spelling.
    "unused_load_case",
    # A given `fy` counts as a mean strength, so the design uses a lower characteristic value.
    # Do: If your value is characteristic, give a `grade` in its place, such as `"B500B"` or `"Y1860"`.
    "mean_yield_strength", "mean_yield_in_design", "mean_proof_strength",
    # A bar has bond-slip, so the concrete uses the rotating crack. That model predicts deflections and
    # failure loads less well.
    # Do: Choose the `crack_model` yourself.
    "crack_model_by_bond",
    # A resumed run keeps the material values with which it began, although the defaults have changed.
    # Do: Run from the start to use the present defaults.
    "kept_values",
    # The phases have ages, but only concrete creeps and shrinks, and the model has none.
    # Do: Remove the ages, or check the parts' materials.
    "age_without_concrete",
    # An imposed strain is added to the shrinkage that follows from the ages.
    # Do: Remove the `strain` if it stands for that same shrinkage.
    "shrinkage_twice",
    # The factor on the prestress may hold the losses, which a service combination also works out itself.
    # Do: Give the prestress the factor 1, unless your factor is r_inf or r_sup.
    "losses_twice",
    # A tendon's force is very low for its area. A plain number is read as N.
    # Do: If you meant kN, write the unit.
    "low_prestress",
    # A tendon's wobble has no effect without friction.
    # Do: Give its `friction` too.
    "wobble_without_friction",
    # The load case of the prestress is not applied, so the tendons act as plain bars.
    # Do: Give that load case a factor, usually 1.
    "prestress_left_out",
]  # fmt: skip

Mesh = Literal[
    # Two parts almost touch. No force crosses the gap between them.
    # Do: If they should touch, correct their coordinates.
    "narrow_gap",
    # Linear elements are too stiff in bending.
    # Do: Set `order = 2`, or compare with a finer mesh.
    "linear_elements",
    # Some elements are too large for the fracture energy, so their tensile strength is lowered. They crack
    # early.
    # Do: Use smaller elements where the concrete cracks.
    "crack_band_snaps_back",
    # The fixed crack model can give deep beams and details less than half of their strength.
    # Do: Compare with the default `crack_model`.
    "fixed_cracks",
    # The rotating crack gives too small a deflection under lasting load.
    # Do: Set `crack_model = "nonlocal"`.
    "rotating_crack_over_time",
    # A material law of your own reports no cracks and no crushing. Its crack widths read zero.
    # Do: Judge that part by its stresses and strains.
    "own_law",
    # A shell with a material law of your own is not checked for transverse shear.
    # Do: Check its shear and punching by hand.
    "own_law_in_shell",
    # The top of a shell faces down or inwards. Pressures and the offsets of grids refer to that top.
    # Do: If you did not mean that, list its corners in the opposite order, or reverse its surface.
    "top_faces_down", "top_faces_inward",
    # A shell has too few layers to follow cracking through its thickness.
    # Do: Raise `layers` to the number in the message.
    "few_layers",
    # The structure is too thick for shell theory.
    # Do: Model it in solids.
    "thick_shell",
    # A bar runs across the thickness of a shell, where it carries nothing.
    # Do: Use `[[shear_links]]` for shear reinforcement.
    "bar_through_shell",
    # Two shells touch, but no force passes between them there.
    # Do: Draw them so that their surfaces meet.
    "shells_not_joined",
]  # fmt: skip
