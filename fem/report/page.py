"""`report.html`: one file that needs no network."""

from collections import defaultdict

from fem.report import overview
from fem.report.design_sheet import design_sheets
from fem.report.phases import combination_states
from fem.report.pictures.gallery import governing_state, pictures
from fem.report.pictures.plans import shell_plans
from fem.report.pictures.shell_gallery import MOST_PLANS, leading_first
from fem.report.pictures.surface import skin, skin_of
from fem.report.pictures.viewer import viewer_data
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
    surface = skin(result.case, result.geometry) if result.geometry else None
    shown, viewer = with_combinations(result, first_page.governing(result)), None
    if surface and surface.geometry.mesh.dim == 3:
        main = governing_state(shown)
        views = [each for each in as_they_stand(shown, shown.phases) if main and main.phase in each.phases]
        view = next(iter(views), shown)  # one body serves all its states
        viewer = viewer_data(view, skin_of(view, surface), governing_state(view), surface.geometry.mesh)
    plans = shell_plans(result.case, surface.geometry) if surface and surface.geometry.mesh.has_shells else []
    plans = leading_first(plans, governing_state(shown))
    template = overview.templates().get_template("report.html")
    page = template.render(
        overview.context(result),
        result=result,
        in_service=with_combinations(result, combination_states(result, "sls")),
        tables=_TABLES,
        pictures=defaultdict(list, pictures(result, shown, surface, plans)),
        sheets=design_sheets(shown),
        viewer=viewer,
        is_shell=bool(plans),
        left_out=list(dict.fromkeys(name for plan in plans[MOST_PLANS:] for name in plan.parts)),
    )
    return page.encode(errors="replace")
