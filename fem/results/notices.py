"""What a run has to say, as codes and figures. A code never changes; `fem.report.wording` words it."""

from enum import StrEnum, auto
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel


class Ending(StrEnum):
    """Why the solver ended a phase."""

    REACHED_LOAD = auto()
    REACHED_DISPLACEMENT = auto()
    LOAD_FELL = auto()  # far enough from its peak
    LOST_PAST_PEAK = auto()  # the falling branch could not be followed further
    YIELDED_AND_CRUSHED = auto()  # and then found no further equilibrium
    ULTIMATE_STRAIN = auto()
    PLATEAU = auto()
    # The rest stop a phase short.
    ABOVE_CAPACITY = auto()
    NOT_CONVERGED = auto()
    TOO_MANY_STEPS = auto()
    MOVED_TOO_FAR = auto()
    CONTROL_DOES_NOT_MOVE = auto()
    ALREADY_PAST_UNTIL = auto()
    OUT_OF_BALANCE = auto()

    @property
    def is_complete(self) -> bool:
        return list(Ending).index(self) < list(Ending).index(Ending.ABOVE_CAPACITY)


Code = Literal[
    # How a run ended.
    "model_checked", "sections_checked", "design_only", "phases_completed", "combinations_completed",
    "combinations_stopped", "interrupted", "combinations_interrupted", "not_saved", "combination_stopped",
    "checks_counted", "run_incomplete", "stored_text", "judged_without_design_width",
    # The input.
    "soft_modulus", "weightless", "crack_model_by_bond", "tiny_model", "extreme_pressure_profile",
    "extreme_pressure", "unused_load_case", "mean_yield_strength", "kept_values",
    # The mesh and the laws.
    "drawn_in_metres", "narrow_gap", "linear_elements", "crack_band_snaps_back", "fixed_cracks", "own_law",
    "top_faces_down", "top_faces_inward", "few_layers", "own_law_in_shell", "thick_shell",
    "bar_through_shell", "shells_not_joined",
    # A phase.
    "large_displacement", "peak_not_passed", "irregular_elements", "axisymmetric_punching",
    "axisymmetric_modes", "damage",
    # The analysis's resistance.
    "early_drop", "load_recovered", "stepped_past_failure", "no_design_resistance", "push_resistance",
    "design_resistance", "shear_follows", "mean_governs", "without_tension", "plain_concrete", "thrust",
    "thrust_released", "elastic_bars", "elastic_part", "search_gave_up", "no_resistance_left", "no_forces",
    "tips_over", "uplift", "under_other_loads",
    "steel_ruptures", "concrete_crushes", "analysis_stopped", "analysis_refused", "analysis_failed",
    "process_died", "early_shear", "flat_elements",
    # Second order.
    "second_order_left_out", "stays_straight", "imperfection_unused", "second_order_may_govern",
    "buckling_not_set_off", "slender", "slender_in_first_order",
    # Members, their detailing, and what is not checked.
    "member_bending", "member_shifted", "member_eccentric", "member_ductility", "plane_flange",
    "flange_shear", "member_shear", "member_links", "member_struts", "member_torsion", "with_torsion",
    "out_of_plane", "deep_member", "member_hangers", "member_shear_force", "member_torque",
    "frame_joint", "unchecked_in_members",
    "floor_holds_top", "not_straight", "member_tie", "lateral_buckling", "least_web_steel", "least_steel",
    "least_axial_steel", "least_cross_steel", "most_steel", "bars_too_close", "bars_too_far", "bar_too_thin",
    "least_links", "no_links", "links_too_far", "legs_too_far", "too_little_cover", "unchecked_strength",
    "unchecked_rules", "unchecked_anchorage", "unchecked_cracks", "unchecked_deflection", "unchecked_cover",
    "unchecked_across_plane", "unchecked_details", "unchecked_detailing", "unchecked_situations",
    "unchecked_in_shells", "unchecked_across_frame", "unchecked_elastic", "too_few_bars",
    # Bending of shells, and required steel.
    "overstressed", "no_ultimate_combination", "first_order_design", "mean_yield_in_design", "shell_bending",
    "shell_shifted", "shell_eccentric", "shell_ductility", "shell_elastic_bars", "wall_bending",
    "wall_shifted", "without_torsion", "wall_struts", "below_cracking", "shear_in_flange",
    # Combinations from actions.
    "sag", "unchecked_prestress",
    # The choice among combinations.
    "combinations_chosen", "linear_pass_failed",
    # The design of slabs.
    "links_cannot_help", "thicker_slab", "larger_column", "wall_end_punches", "thicker_bars",
    # The design of walls and webs.
    "wall_too_thin", "no_room_to_anchor", "wall_buckles", "beam_too_shallow",
    # The design of members.
    "member_overstressed", "deeper_member", "wider_member", "larger_member", "given_steel_fails",
    "allow_closer_links", "no_room_for_cage", "allow_thicker_bars",
    # The rounds of a design.
    "steel_does_not_help", "rounds_used_up",
    # The bar schedule.
    "not_scheduled", "bars_go_on", "not_drawn", "not_weighed", "anchorage_not_drawn",
    # Shear of slabs.
    "shear_force", "shear_at_face", "punching_force", "punching_at_face", "shear_crack_force",
    "shear_exceeded", "point_support", "links_in_thin_slab", "links_too_far_apart", "shear_link_spacing",
    "least_shear_links",
    # Anchorage and tendons.
    "low_prestress", "wobble_without_friction", "prestress_left_out", "mean_proof_strength", "unbonded_gain",
    "anchorage_exceeded", "anchorage_unresolved", "anchorage_governs", "anchorage_short", "bar_slips",
    "lengthen_bar", "grid_butts", "jack_stress", "initial_prestress", "transfer_stress", "transfer_unsolved",
    "least_lap", "open_knee",
    # Joints.
    "joint_shear", "joint_tension", "joint_struts", "joint_opens", "joint_holds_nothing",
    "joint_friction",
    # Service.
    "age_without_concrete", "losses_twice", "rotating_crack_over_time", "shrinkage_twice", "nonlinear_creep",
    "deflection_jumps", "overload_not_converged", "near_cracking", "not_localised", "too_coarse_for_cracks",
    "cover_assumed", "diameter_assumed", "analysis_stresses_more", "no_cracked_equilibrium",
    "crack_check_failed", "too_little_steel", "steel_yields", "width_over_limit", "width_within_limit",
    "no_crack_spacing", "crack_without_steel", "uncracked", "load_not_reached", "decompression_unchecked",
    "tendon_in_tension", "tendon_compressed", "deflection", "no_concrete", "steel_outside_concrete",
    "own_law_does_not_creep", "deflection_without_creep", "no_lasting_load", "steel_stress", "tendon_stress",
    "concrete_stress", "lasting_stress", "crack_control_steel", "slides_in_service", "restraint_underrated",
    # Stages.
    "handover_stopped", "wet_weight_stopped", "load_waits", "after_by_default", "wet_without_age",
    "young_concrete", "stages_stress_more", "unchecked_site_loads", "unchecked_stage_joints",
    "load_leaves",
    # Section checks.
    "section_width", "section_utilisation", "section_yields", "bars_do_not_fit", "unusual_steel",
    "over_reinforced", "brittle_section", "moment_exceeded", "section_shear_exceeded", "van_breugel_too_wide",
    # The slab assessment.
    "slab_shear_strip", "slab_punching", "slab_yield_lines", "slab_linear_shear", "slab_linear_moment",
    "slab_model_code", "slab_no_plateau", "slab_shear_crack", "slab_rupture", "slab_peak", "slab_no_peak",
    "slab_outside_limits",
]  # fmt: skip


class Notice(BaseModel):
    """A warning, or the reason for an ending or a verdict."""

    code: Code | Ending
    """What kind it is. Programs should test this, since the wording may change."""
    name: str | None = None
    """The key, material, part, bar or monitor that it is about."""
    at: list[float] | None = None
    """The place, in mm."""
    phase: str | None = None
    """The phase in which it arose."""
    combination: str | None = None
    """The combination in which it arose."""
    figures: dict[str, Any] = {}
    """The values that its sentence gives, in N, mm and MPa."""
    details: list["Notice"] = []
    """Further notices that explain it."""

    def within(self, phase: str | None = None, combination: str | None = None) -> "Notice":
        return self.model_copy(update={"phase": phase, "combination": combination})

    def with_details(self, *details: "Notice") -> "Notice":
        return self.model_copy(update={"details": [*self.details, *details]})


def notice(code: Code | Ending, name: str | None = None, at: Any = None, **figures: Any) -> Notice:
    """Figures that are None are left out."""
    plain = {key: np.asarray(value).tolist() for key, value in figures.items() if value is not None}
    return Notice(code=code, name=name, at=None if at is None else list(at), figures=plain)
