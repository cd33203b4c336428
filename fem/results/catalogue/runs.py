"""How a run ended."""

from typing import Literal

Run = Literal[
    # The case and its mesh were checked, and nothing was solved.
    # Do: Run the case without `--check` to solve it.
    "model_checked",
    # The case has only section checks, and they were worked out.
    # Do: Read their figures in the report.
    "sections_checked",
    # The case has no steel yet, so the run only found the required steel.
    # Do: Add the steel that you choose and run again, or use `--design`.
    "design_only",
    # Every analysis ran to its end. This does not say that the structure passes.
    # Do: Read the verdict and the warnings.
    "phases_completed", "combinations_completed",
    # Some combinations were skipped, because a bound shows that they cannot govern.
    # Do: To run them all, set `all_combinations = true` in `[analysis]`.
    "combinations_chosen",
    # The linear analysis that chooses the combinations failed, so more of them ran.
    # Do: Nothing. The run takes longer, and its verdict is valid.
    "linear_pass_failed",
    # One or more combinations stopped short. The others still ran.
    # Do: Look up the notice that follows each combination's name.
    "combinations_stopped", "combination_stopped",
    # The run was ended from outside, for example by Ctrl-C or a full disk. The stored steps have converged.
    # Do: Continue the run with `--resume`.
    "interrupted", "combinations_interrupted", "not_saved",
    # This is the summary of a verdict. It counts the checks and names the worst one.
    # Do: Read the reason of that check.
    "checks_counted",
    # No check has failed, but the run did not finish, so the case cannot pass.
    # Do: Look up the reason why the run ended.
    "run_incomplete",
    # An earlier release stored this notice as a sentence, without a code.
    # Do: Run the case again if your program needs the code.
    "stored_text",
    # These stored results have a verdict on cracks, but no design crack width.
    # Do: Run the case again.
    "judged_without_design_width",
    # The analysis of a combination stopped before it gave a result.
    # Do: Try another element size. See [when the solver gives up](#when-the-solver-gives-up).
    "analysis_stopped",
    # A mistake in the case showed only when this combination ran.
    # Do: Correct the key that the message names.
    "analysis_refused",
    # The program met an error of its own. The other results are valid.
    # Do: Report the fault, with your case file.
    "analysis_failed", "crack_check_failed",
    # The process that ran a combination died, usually for lack of memory.
    # Do: Run again with `--resume --jobs 1`, or use a coarser mesh.
    "process_died",
]  # fmt: skip

Phase = Literal[
    # The structure moves too far for an analysis that assumes small displacements.
    # Do: Check the units and the supports. If the movement is real, set `second_order = true`.
    "large_displacement",
    # A push ended before the load had clearly fallen, so the capacity may be higher.
    # Do: Raise `until`. If the push ended earlier, with yield and crushing, take its peak as a lower bound.
    "peak_not_passed",
    # A wide crack runs through triangles, tetrahedra or distorted elements, which resist its opening. The
    # load may be too high.
    # Do: Use boxes and extrusions where the structure fails.
    "irregular_elements",
    # An axisymmetric model gives too low a punching load.
    # Do: Use an ultimate combination, or model the slab in shells.
    "axisymmetric_punching",
    # An axisymmetric model misses every mode that varies round the circle.
    # Do: Use shells or solids to find the lowest frequency.
    "axisymmetric_modes",
    # Steel has yielded or ruptured, or concrete has crushed, by the end of a phase.
    # Do: Look at the place in the report. If it is under a point load or a point support, give that its real
    # area.
    "damage",
]  # fmt: skip

Stage = Literal[
    # The analysis stopped while the structure took over the forces of a part or a support that was removed.
    # Do: Check that the remaining structure can stand. Strengthen it, or remove the prop later.
    "handover_stopped",
    # The analysis stopped under the weight of wet concrete.
    # Do: Add props. If formwork carries that weight, set `wet = false`.
    "wet_weight_stopped",
    # A load acts on a part that is not built yet, so it starts when that part is added.
    # Do: If it should act earlier, put it on a part that stands.
    "load_waits",
    # A load acts on a part that is removed, so the load is removed with it.
    # Do: If the load stays, put it on a part that remains.
    "load_leaves",
    # Combinations without `after` start from the end of the phase that the message names.
    # Do: Give `after` to start from another phase.
    "after_by_default",
    # A part is cast later but has no age of its own, so its shrinkage against the older concrete is missed.
    # Do: Give its `cast_at`.
    "wet_without_age",
    # The loads come on before the concrete has its full strength, so the checks use a lower fck.
    # Do: If the loads come later, start the combination `after` a later phase.
    "young_concrete",
    # The stages lock in more steel stress than the design crack width counts. With that stress, the crack is
    # too wide.
    # Do: Add steel at that place.
    "stages_stress_more",
]  # fmt: skip
