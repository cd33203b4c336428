"""What the nonlinear analysis carries."""

from typing import Literal

Resistance = Literal[
    # This is the design resistance that the nonlinear analysis gives.
    # Do: If it is too low, look at the mode and the place of failure, and strengthen that place.
    "design_resistance", "push_resistance",
    # An analysis that the safety format needs gave no result.
    # Do: Look up the notice that follows it.
    "no_design_resistance",
    # The load dropped once on its way to the peak. After a shear crack, the model can overrate the arch that
    # remains.
    # Do: For a slender member without stirrups, take `peak.first_drop` as its capacity.
    "early_drop",
    # The structure failed, and then carried a higher load by another path.
    # Do: Count on `peak.recovered` only if you can prove that path, for example by a strut-and-tie model.
    "load_recovered",
    # A very wide crack has opened although no steel has yielded. A step may have jumped over a shear failure.
    # Do: Find the capacity with a `push`.
    "stepped_past_failure",
    # The main steel yields, but a shear failure would follow soon. So the larger model factor of shear
    # applies.
    # Do: To gain resistance, add links or enlarge the section.
    "shear_follows",
    # With design strengths, the analysis fails in shear below the code's resistance. The code already has a
    # margin, so the peak with mean strengths counts.
    # Do: Nothing, if the check passes. Otherwise add links, or deepen the section.
    "early_shear",
    # Flat elements make the analysis fail in shear too early, so the code's check decides.
    # Do: To get the analysis's own shear strength, use elements that are nearly square.
    "flat_elements",
    # The analysis with mean strengths fails at a lower load than the one with design strengths, so it limits
    # the resistance.
    # Do: Look at that failure in a `push`. Add links if it is one in shear.
    "mean_governs",
    # A detail gets only the load that it carries without the concrete's tension.
    # Do: To gain resistance, add ties across its cracks.
    "without_tension",
    # The model has no steel, and needs the concrete's tension to carry its load.
    # Do: Add steel, or check the member by section 12 of EN 1992-1-1.
    "plain_concrete",
    # The resistance depends on a thrust against a support.
    # Do: Design that support for the thrust. If it can move, give it a `spring`.
    "thrust",
    # A rigid support was left free to slide, so that the member gains nothing by arching against it.
    # Do: To count on a real abutment, give it its stiffness as a `spring`.
    "thrust_released", "slides_in_service",
    # Bars of an elastic material have no strength that could be verified.
    # Do: Give them a material of the type `steel`.
    "elastic_bars", "shell_elastic_bars",
    # An elastic part carries much of the load, and its strength cannot be verified.
    # Do: Make it of concrete with bars, or replace it by loads or supports.
    "elastic_part",
    # The solver gave up before it found a failure, so the true resistance may be higher.
    # Do: Try another element size. See [when the solver gives up](#when-the-solver-gives-up).
    "search_gave_up",
    # The imposed strains and displacements alone use up the structure's resistance.
    # Do: Reduce the restraint, or strengthen the structure.
    "no_resistance_left",
    # The combination only imposes strains or displacements, and the structure survives them. It has no
    # utilisation.
    # Do: Nothing.
    "no_forces",
    # The imposed strains or displacements are more than the structure can take.
    # Do: Reduce them, or make the structure more ductile at that place.
    "steel_ruptures", "concrete_crushes",
    # The structure is not in static equilibrium on supports that can lift off.
    # Do: Add weight, widen the base, or anchor it.
    "tips_over",
    # A support has to hold the structure down.
    # Do: Anchor it for that force. If it can lift off, set `compression_only = true`.
    "uplift",
    # Shells and members cannot fail in shear in the analysis. The real structure would probably have failed
    # before this load.
    # Do: Do not use the results at this load. Take the capacity from the shear check.
    "shear_exceeded",
]  # fmt: skip

SecondOrder = Literal[
    # The structure is slender, so the analysis includes second-order effects and imperfections.
    # Do: Check that the supports restrain it as the real ones do.
    "slender",
    # The analysis is of first order, although the deflections add to the moments. The result may be unsafe.
    # Do: Set `second_order = true` in `[analysis]`.
    "second_order_left_out", "second_order_may_govern", "slender_in_first_order",
    # The structure is perfectly straight, so the analysis does not show its buckling.
    # Do: Give an `imperfection` in `[analysis]`.
    "stays_straight", "buckling_not_set_off",
    # The imperfection is ignored, because no member that could buckle is compressed.
    # Do: Check the loads if you expected compression.
    "imperfection_unused",
    # This checks a member of a plane model for buckling across its thickness.
    # Do: If it fails, make the member thicker. If it is held at closer points, give its `buckling_length`.
    "out_of_plane",
    # The buckling check assumes that a floor or a wall holds the free end.
    # Do: If nothing holds it, give the part a `buckling_length`.
    "floor_holds_top",
    # A narrow beam may buckle sideways, which this model cannot show.
    # Do: Give its `buckling_length` if it is held, or model it in solids or shells.
    "lateral_buckling",
]  # fmt: skip
