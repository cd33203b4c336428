"""`report.html`: one file that needs no network."""

from collections import defaultdict
from typing import Any

from fem.report import overview
from fem.report.design_sheet import design_sheets
from fem.report.phases import combination_states
from fem.report.tables import (
    check,
    choice,
    design,
    first_page,
    joints,
    members,
    model,
    resistance,
    shear,
    stability,
    steel,
    time_and_tendons,
)
from fem.report.tables import result as findings
from fem.results.data import ResultData
from fem.results.states import as_they_stand, with_combinations

# The template takes each table from these modules, at the place where it shows it.
_TABLES = {
    module.__name__.rpartition(".")[2]: module
    for module in (
        check,
        design,
        choice,
        findings,
        first_page,
        joints,
        members,
        model,
        resistance,
        shear,
        stability,
        steel,
        time_and_tendons,
    )
}


def render_report(result: ResultData) -> bytes:
    """The report of any result, also of a model that was not solved."""
    shown = with_combinations(result, first_page.governing(result))
    undrawn: dict[str, Any] = {
        "pictures": defaultdict(list),
        "viewer": None,
        "is_shell": False,
        "left_out": [],
    }
    template = overview.templates().get_template("report.html")
    page = template.render(
        overview.context(result),
        result=result,
        in_service=with_combinations(result, combination_states(result, "sls")),
        tables=_TABLES,
        sheets=design_sheets(shown),
        **_drawn(result, shown) if result.geometry else undrawn,
    )
    return page.encode(errors="replace")


def _drawn(result: ResultData, shown: ResultData) -> dict[str, Any]:
    """These imports load matplotlib, which section checks do not need."""
    from fem.report.pictures.gallery import governing_state, pictures
    from fem.report.pictures.plans import shell_plans
    from fem.report.pictures.shell_gallery import MOST_PLANS, leading_first
    from fem.report.pictures.surface import skin, skin_of
    from fem.report.pictures.viewer import viewer_data

    assert result.geometry
    surface, main, viewer = skin(result.case, result.geometry), governing_state(shown), None
    if surface.geometry.mesh.dim == 3:
        views = [each for each in as_they_stand(shown, shown.phases) if main and main.phase in each.phases]
        view = next(iter(views), shown)  # one body serves all its states
        viewer = viewer_data(view, skin_of(view, surface), governing_state(view), surface.geometry.mesh)
    plans = shell_plans(result.case, surface.geometry) if surface.geometry.mesh.has_shells else []
    plans = leading_first(plans, main)
    return {
        "pictures": defaultdict(list, pictures(result, shown, surface, plans)),
        "viewer": viewer,
        "is_shell": bool(plans),
        "left_out": list(dict.fromkeys(name for plan in plans[MOST_PLANS:] for name in plan.parts)),
    }
