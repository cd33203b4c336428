"""Required steel, the choice of bars, and their schedule."""

from typing import Literal

RequiredSteel = Literal[
    # The concrete is overstressed, so no amount of steel is enough.
    # Do: Enlarge the section, or use a stronger concrete. Give a point load or a point support its real area.
    "overstressed", "member_overstressed",
    # Shear links cannot carry the shear, because the struts crush or the slab is too thin.
    # Do: Add steel in tension, thicken the slab, or enlarge the support.
    "links_cannot_help",
    # There is no ultimate combination, so the phases' loads are taken as design loads.
    # Do: Add a combination, or check that the phases' factors include the partial factors.
    "no_ultimate_combination",
    # The required steel leaves out imperfections and second-order moments.
    # Do: Verify a slender structure with its chosen bars, in an ultimate combination.
    "first_order_design",
]  # fmt: skip

Design = Literal[
    # A check fails, and more steel cannot cure it. The message estimates the size that is needed.
    # Do: Change the section to that size, and run the design again.
    "thicker_slab", "deeper_member", "wider_member", "larger_member", "beam_too_shallow",
    # Punching fails, and more steel cannot cure it.
    # Do: Thicken the slab or widen the column, as the message says.
    "larger_column",
    # The slab punches at the end or the corner of a wall. A rigid line support draws too much force there.
    # Do: Draw the wall as a part, or give the support a `spring`. Otherwise thicken the slab.
    "wall_end_punches",
    # The concrete of a wall or a web is overstressed.
    # Do: Use the thickness, the concrete or the bearing that the message gives.
    "wall_too_thin",
    # A wall buckles out of its plane, whatever its steel.
    # Do: Thicken it. If a floor holds it, give its `buckling_length`.
    "wall_buckles",
    # The bars that the design may use do not give enough steel.
    # Do: Add thicker bars to `diameters` in `[design]`, or closer `spacings`.
    "thicker_bars", "allow_thicker_bars",
    # The links must be closer than any spacing that the design may use.
    # Do: Add that spacing to `spacings` in `[design]`.
    "allow_closer_links",
    # The bars and links do not fit inside the cover.
    # Do: Enlarge the section, or check the cover and any bars that you gave.
    "no_room_for_cage",
    # The concrete ends too soon after a bearing to anchor the bars.
    # Do: Extend the concrete or the bearing. Or give those bars yourself, with `ends = "plate"`.
    "no_room_to_anchor",
    # The steel or the cover that you gave breaks a rule. A design only adds steel, and changes none of yours.
    # Do: Correct that steel or cover, or remove it.
    "given_steel_fails",
    # The checks that still fail cannot be cured by more steel.
    # Do: Follow the advice in their reasons.
    "steel_does_not_help",
    # The design stopped adding steel before every check passed.
    # Do: Run `--design` on `designed.toml` to go on, or enlarge the sections.
    "rounds_used_up",
]  # fmt: skip

Schedule = Literal[
    # The schedule has no chairs, spacers, corner bars or starter bars. The checks assume that nets are
    # anchored at their supports.
    # Do: Add those bars to your drawings.
    "not_scheduled",
    # Bars must continue into a support that is not part of the model.
    # Do: Add the stated length, or a lap, to your drawings.
    "bars_go_on",
    # Steel with `anchored` has an anchorage or a lap that the schedule does not include.
    # Do: Add it to your drawings.
    "anchorage_not_drawn",
    # Some steel has no single bars, so it is weighed but not drawn.
    # Do: Draw it yourself. Where you can, give it a diameter with a count or a spacing.
    "not_drawn",
    # Some bars are not of steel, so they are not weighed or drawn.
    # Do: List them yourself.
    "not_weighed",
]  # fmt: skip
