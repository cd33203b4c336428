"""The checks in service, and the formulas for single sections."""

from typing import Literal

Cracks = Literal[
    # This compares the design crack width with its limit.
    # Do: If it fails, add steel, or use thinner bars at a closer spacing.
    "width_within_limit", "width_over_limit",
    # The concrete stays well below its tensile strength, so it has no crack width.
    # Do: If restrained shrinkage could crack it, add that as a load with a `strain`.
    "uncracked",
    # The steel would yield as soon as the concrete cracks.
    # Do: Add enough steel to carry the cracking force.
    "too_little_steel",
    # This checks the least steel for crack control (7.3.2).
    # Do: If it fails, add the area that the message gives.
    "crack_control_steel",
    # The steel yields in a crack under the service load.
    # Do: Add steel at that place.
    "steel_yields",
    # No steel crosses a crack, so its width cannot be worked out.
    # Do: Add bars across the crack.
    "crack_without_steel",
    # The crack spacing of some steel cannot be worked out.
    # Do: Give that steel a `diameter` or an `sr_max`.
    "no_crack_spacing",
    # A bar is given by its area, so the crack width assumes a diameter.
    # Do: Give `diameter` and `count` in place of `area`.
    "diameter_assumed",
    # A plane model does not show the cover at its sides, so the crack width assumes one.
    # Do: Give the concrete its `cover`.
    "cover_assumed",
    # The nonlinear analysis gives a bar more stress than the design crack width counts. The real crack may be
    # wider.
    # Do: Look at the cracks at that place, and add steel if they are wide.
    "analysis_stresses_more",
    # The fully cracked analysis found no equilibrium, so there is no design crack width.
    # Do: Check that steel crosses every zone in tension. Then try another element size.
    "no_cracked_equilibrium",
    # Cracks can be checked only in parts of concrete.
    # Do: Make the part of concrete, or set `crack_limit = false` for that phase or combination.
    "no_concrete", "steel_outside_concrete",
    # The phase stopped below its load, so its cracks cannot pass.
    # Do: Look up the reason why the phase ended.
    "load_not_reached",
    # The concrete has begun to crack but still carries tension. The analysis's own crack widths and steel
    # strains are too small.
    # Do: Give a `crack_limit`, and use the design crack width.
    "not_localised",
    # The elements are too large to show separate cracks.
    # Do: Use the design crack width, or refine the mesh to below half of the crack spacing.
    "too_coarse_for_cracks",
    # Restrained shrinkage or cooling has cracked the concrete. From then on, the analysis gives far too low a
    # restraint force.
    # Do: Design the supports for the cracking force. The design crack width is still valid.
    "restraint_underrated",
    # This checks that the concrete round a bonded tendon stays compressed (7.3.1).
    # Do: If it fails, raise the prestress, or move the tendon towards the face in tension.
    "tendon_compressed", "tendon_in_tension",
    # Decompression was asked for, but no bonded tendon could be checked under the whole load.
    # Do: Check that the tendons are bonded, and that the analysis reached its load.
    "decompression_unchecked",
]  # fmt: skip

Service = Literal[
    # This compares a deflection with its limit.
    # Do: If it fails, deepen the section. More steel helps if the member has cracked.
    "deflection", "sag",
    # The deflection is within its limit, but it leaves out creep and shrinkage.
    # Do: Add a service combination, or a phase with an `age`.
    "deflection_without_creep",
    # A material law of your own has no creep or shrinkage, so a lasting deflection cannot be checked.
    # Do: Use the built-in concrete. If the load is short, set `duration = "short"`.
    "own_law_does_not_creep",
    # A monitor has a `span`, but there is no lasting load under which to check it.
    # Do: Add a phase or a service combination of long duration.
    "no_lasting_load",
    # A span is close to cracking or failing. A little more load would make it deflect far more.
    # Do: Run it with that higher load, and design for the larger deflection.
    "near_cracking", "overload_not_converged",
    # A span cracks as time passes. The age at which that happens is very uncertain.
    # Do: Design for the deflection after the jump.
    "deflection_jumps",
    # The lasting compression is so high that creep is nonlinear (3.1.4(4)). The phases underrate it.
    # Do: Use a service combination, which includes nonlinear creep, or enlarge the section.
    "nonlinear_creep",
    # This compares the lasting compression with the limit of linear creep. Above that limit, the analysis
    # uses more creep.
    # Do: Nothing, unless the deflection is too large.
    "lasting_stress",
    # This checks the steel's stress in service (7.2(5)).
    # Do: If it fails, add steel at that place.
    "steel_stress",
    # This checks a tendon's stress after its losses (7.2(5)).
    # Do: If it fails, lower its force, or add steel.
    "tendon_stress",
    # This checks the concrete's compression in service (7.2(2)).
    # Do: If it fails, deepen the section, or use a stronger concrete.
    "concrete_stress",
    # The analysis stopped under the loads of another service combination. Those act first, because their
    # cracks remain.
    # Do: Correct that other combination first.
    "under_other_loads",
]  # fmt: skip

Section = Literal[
    # This compares the crack width of a section check with its limit.
    # Do: If it fails, add steel, or use thinner bars at a closer spacing.
    "section_width",
    # This compares a design moment or shear force with the section's resistance.
    # Do: If it fails, add steel, or deepen the section.
    "section_utilisation",
    # The design moment is above the section's resistance.
    # Do: Add steel, or deepen the section.
    "moment_exceeded",
    # The design shear force is above the resistance without links.
    # Do: Deepen the section, or design links for it.
    "section_shear_exceeded",
    # The steel yields in service, so the formulas give too small a width and deflection.
    # Do: Add steel.
    "section_yields",
    # The bars do not fit in one layer.
    # Do: Use fewer and thicker bars. For two layers, give their mean `depth`.
    "bars_do_not_fit",
    # The steel's strength is outside the range of EN 1992-1-1.
    # Do: Check `fyk`, and whether the formulas apply to your steel.
    "unusual_steel",
    # The concrete crushes before the steel yields, so the failure is brittle.
    # Do: Deepen the section, or use a stronger concrete.
    "over_reinforced",
    # The section resists less than its cracking moment, so it fails without warning.
    # Do: Add steel.
    "brittle_section",
    # Van Breugel's formula uses the crack spacing of a tie, which is too large for this section.
    # Do: Use the width by EN 1992-1-1.
    "van_breugel_too_wide",
]  # fmt: skip

SlabAssessment = Literal[
    # This names the hand method behind a capacity at level I.
    # Do: If the capacity is too low, go on to level II.
    "slab_shear_strip", "slab_punching", "slab_yield_lines",
    # This names the width over which level II averages a linear force.
    # Do: If the capacity is too low, go on to level III.
    "slab_linear_shear", "slab_linear_moment",
    # This names the formula with which level III rates the nonlinear forces.
    # Do: Compare the modes. The lowest capacity governs.
    "slab_model_code", "slab_shear_crack",
    # This names the event that gives the capacity in bending at level III.
    # Do: Compare it with the capacities in shear and punching.
    "slab_rupture", "slab_peak",
    # The push ended while the load still rose, so the capacity in bending is a lower bound.
    # Do: Raise `until`.
    "slab_no_peak",
    # The width of the shear plateau is read from a loaded phase before the peak, and there is none.
    # Do: Add such a phase before the push.
    "slab_no_plateau",
    # The slab is outside the limits of the Model Code's simplest shear formula, so its capacity may be too
    # high.
    # Do: Check the shear by that code's level II approximation.
    "slab_outside_limits",
]  # fmt: skip
