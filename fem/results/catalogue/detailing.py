"""The rules of detailing, and what a verdict leaves out."""

from typing import Literal

Detailing = Literal[
    # This checks the least steel at a face in tension (9.2.1.1).
    # Do: If it fails, add steel at that face.
    "least_steel",
    # This checks the least longitudinal steel of a column or a wall.
    # Do: If it fails, add bars along the member.
    "least_axial_steel",
    # This checks the least steel across the main bars of a slab or a wall.
    # Do: If it fails, add bars in that direction.
    "least_cross_steel",
    # This checks the least net in a deep beam (9.7).
    # Do: If it fails, add a net at each face.
    "least_web_steel",
    # This checks the largest steel ratio.
    # Do: If it fails, enlarge the section.
    "most_steel",
    # This checks the clear gap between bars (8.2).
    # Do: If it fails, use fewer and thicker bars, or two layers.
    "bars_too_close",
    # This checks the largest spacing of the bars.
    # Do: If it fails, use more and thinner bars.
    "bars_too_far",
    # This checks the number of bars in a column (9.5.2(4)).
    # Do: If it fails, put a bar in each corner, or four in a round column.
    "too_few_bars",
    # This checks the least diameter of a column's bars and links.
    # Do: If it fails, use thicker bars.
    "bar_too_thin",
    # This checks the least amount of links.
    # Do: If it fails, use thicker or closer links.
    "least_links", "least_shear_links",
    # A beam or a column has no links. The code asks for some, even where shear needs none.
    # Do: Add links. For an existing structure, set `basis = "assessment"`.
    "no_links",
    # This checks the largest spacing of the links.
    # Do: If it fails, set them closer.
    "links_too_far", "shear_link_spacing",
    # This checks the spacing of the links' legs across a web (9.2.2(8)).
    # Do: If it fails, add legs.
    "legs_too_far",
    # This checks the cover for the exposure class (4.4.1).
    # Do: If it fails, move the steel inwards.
    "too_little_cover",
]  # fmt: skip

Scope = Literal[
    # The case has no ultimate combination, so strength and detailing are not checked.
    # Do: Add one, or add `[actions]`.
    "unchecked_strength",
    # In an assessment, the code's rules for new structures are shown but do not decide.
    # Do: For a new structure, set `basis = "design"`.
    "unchecked_rules",
    # Anchorage and laps are not checked.
    # Do: Turn on `anchorage` in `[code]`, or check them by hand.
    "unchecked_anchorage",
    # The crack width is not checked.
    # Do: Add a service combination, and a `crack_limit` or an `exposure`.
    "unchecked_cracks",
    # The deflection is not checked.
    # Do: Give a service combination a `deflection_limit`.
    "unchecked_deflection",
    # The cover is not checked.
    # Do: Give an `exposure`.
    "unchecked_cover",
    # Service combinations use the mean prestress, without its scatter (5.10.9).
    # Do: List combinations with r_inf and r_sup as the factor on the prestress.
    "unchecked_prestress",
    # A plane model does not show torsion, or anything that acts across its plane.
    # Do: Check those by hand, or use a model in 3D.
    "unchecked_across_plane", "unchecked_across_frame",
    # Parts of an elastic material are not checked for strength or buckling.
    # Do: Check them by hand, with the forces from the results.
    "unchecked_elastic",
    # The analysis verifies the strength of corbels, joints and openings, but not their detailing.
    # Do: Check their detailing by hand.
    "unchecked_details",
    # The program does not check the rules that the message lists.
    # Do: Check them on your drawings.
    "unchecked_detailing", "unchecked_in_members", "unchecked_in_shells",
    # Fire, fatigue, earthquakes and the ground are outside the program. It cannot know whether your
    # combinations are complete.
    # Do: Check those that apply by other means.
    "unchecked_situations",
    # Concretes that are cast at different times act as one piece, and the shear between them is not checked.
    # Do: Add `[[joints]]` between them.
    "unchecked_stage_joints",
    # Loads during construction count only if the case gives them.
    # Do: Add a combination for the crew, the formwork and the wind.
    "unchecked_site_loads",
]  # fmt: skip
