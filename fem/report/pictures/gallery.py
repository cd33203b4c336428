"""Which pictures the report shows of a result."""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from fem.report.copies import alike_steel
from fem.report.phases import (
    combination_states,
    worst_first,
)
from fem.report.pictures.charts import has_recorded, reaction_columns
from fem.report.pictures.crack_pattern import (
    cracked_zone,
    draw_cracks,
    most_cracked_face,
    plane_through_crack,
)
from fem.report.pictures.design_drawing import draw_design_width
from fem.report.pictures.drawings import draw_contours, draw_model
from fem.report.pictures.member_forces import member_pictures
from fem.report.pictures.member_sections import MOST_SECTIONS, distinct_sections, draw_sections
from fem.report.pictures.plans import Plan
from fem.report.pictures.plots import Plots, ranked_steel
from fem.report.pictures.quantities import quantity
from fem.report.pictures.reinforcement import reinforcement_pictures
from fem.report.pictures.required_bars import draw_required_bars
from fem.report.pictures.resistance_curves import draw_resistances
from fem.report.pictures.scene import ABOVE, BELOW, make_scene
from fem.report.pictures.shell_gallery import shell_pictures
from fem.report.pictures.steel_use import draw_bar_utilisation
from fem.report.pictures.surface import DrawnSurface, skin_of
from fem.report.pictures.svg import data_address
from fem.report.tables.first_page import governing_check, position_of
from fem.results.data import ResultData
from fem.results.states import StoredState, as_they_stand, states

_MOST = 4  # pictures of one kind; the tables hold everything
_MOST_BARS = 3
_HAIRLINE = 0.02  # mm, by judgement: a phase with no wider crack gets no picture, unless all are like it
_DRAWING = threading.Lock()  # matplotlib's settings and fonts are shared between threads


@dataclass(frozen=True)
class Image:
    title: str
    source: str  # a data address


def pictures(
    result: ResultData, shown: ResultData, skin: DrawnSurface, plans: list[Plan]
) -> dict[str, list[Image]]:
    """The report's pictures, by the part that shows them. `shown` also has the governing combinations."""
    with _DRAWING, matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text
        case, plots, whole = result.case, Plots(result), make_scene(skin, ABOVE, {})
        worst = governing_check(result)
        marked = (worst.kind, at) if worst and (at := position_of(result, worst)) else None
        figures: dict[str, Iterable[Figure | None]] = {
            "place" if marked else "model": [draw_model(case, whole, marked)],
            "reinforcement": reinforcement_pictures(result) if result.design else [],
            "resistance": [draw_resistances(result)],
            "member": member_pictures(result, skin, ""),
            "member phases": member_pictures(result, skin, "phases")
            if result.combinations and case.members
            else [],
            "cross-sections": draw_sections(distinct_sections(case.members)[:MOST_SECTIONS]),
            "contours": _each(_contours, shown, skin, [governing_state(shown)]),
            "steel": (plots.bars(name) for name, *_ in alike_steel(case, ranked_steel(result))[:_MOST_BARS]),
            "time": (plots.time(each.name) for each in case.monitors[:_MOST] if has_recorded(result, "age")),
            "tendons": (plots.tendon(each.name) for each in case.tendons[:_MOST] if shown.phases),
            "sections": _sections(result, plots),
            "modes": _each(
                _modes, result, skin, [it for it in states(result) if len(it.fields.mode_shapes)][-1:]
            ),
        }
        if has_recorded(result, "step"):
            figures |= {"response": _response(result, plots), "convergence": [plots.convergence()]}
        if plans:
            figures |= shell_pictures(
                result, shown, plans, governing_state(shown), _cracked_states(shown, skin.geometry.in_shell)
            )
        elif result.required_steel and result.required_steel.has_maps:
            figures["required"] = [plots.required_steel()]
        beams = result.required_steel.members if result.required_steel else []
        figures["required_bars"] = map(draw_required_bars, beams[:MOST_SECTIONS])
        for kind in skin.bodies():
            for part, found in _body_pictures(result, shown, skin, kind):
                figures[part] = chain(figures.get(part, []), found)
        return {part: [_image(figure) for figure in found if figure] for part, found in figures.items()}


def _body_pictures(
    result: ResultData, shown: ResultData, skin: DrawnSurface, kind: str
) -> Iterator[tuple[str, Iterable[Figure | None]]]:
    """Those of a plane model, of the solids or of the members, by the part of the report that shows them."""
    yield "usage", [draw_bar_utilisation(result, make_scene(skin.bodies()[kind], ABOVE, {}))]
    for view in as_they_stand(shown, shown.phases):
        if body := skin_of(view, skin).bodies().get(kind):
            yield "cracks", _cracks(view, body)
            worst = [check.name for check in worst_first(shown) if check.crack.bar][:_MOST]
            for check in [check for check in worst_first(view) if check.name in worst]:
                if check.widths[body.shown_bars].any():
                    yield (
                        f"design {check.name}",
                        [draw_design_width(result.case, make_scene(body, ABOVE, {}), check)],
                    )


def _each(
    draw: Callable[[ResultData, DrawnSurface], Iterator[Figure]],
    result: ResultData,
    whole: DrawnSurface,
    shown: Iterable[StoredState | None],
) -> Iterator[Figure]:
    """The pictures of these states' phases, each on the structure that stands in it."""
    for view in as_they_stand(result, dict.fromkeys(state.phase for state in shown if state)):
        yield from draw(view, skin_of(view, whole))


def governing_state(result: ResultData) -> StoredState | None:
    """The last peak of a push, or else the state with the largest displacement."""
    stored = states(result)
    peaks = [state for state in stored if state.at_peak]
    return max(peaks[-1:] or stored, key=lambda state: np.abs(state.fields.displacement).max(), default=None)


def _image(figure: Figure) -> Image:
    return Image(str(figure.get_label()), data_address(figure))


def _response(result: ResultData, plots: Plots) -> Iterator[Figure]:
    monitors = result.case.monitors[:_MOST] if result.case.load_cases else []
    pushed = [p.push for p in result.case.phases if p.push and p.name in result.history["phase"]]
    # A monitor's chart shows the last push too, and the phases before it.
    for case in list(dict.fromkeys(pushed))[: -1 if monitors else None]:
        yield plots.load_deflection(case=case)
    for case in [] if monitors else result.case.load_cases:
        if reaction_columns(result.history, case):
            yield plots.load_deflection(case=case)
    for monitor in monitors:
        yield plots.load_deflection(monitor.name)


def _cracked_states(result: ResultData, elements: np.ndarray) -> list[StoredState]:
    """Those with the widest cracks in a mask of elements."""
    assert result.geometry
    # An ultimate combination is shown at its peak alone.
    ultimate = [name for name, state in combination_states(result).items() if state.peak]
    stored = [state for state in states(result) if state.at_peak or state.phase not in ultimate]
    widest = np.array([state.fields.crack_width[elements[result.geometry.element]].max() for state in stored])
    if not widest.any():
        return []
    least = max(np.sort(widest)[-_MOST:][0], min(0.1 * widest.max(), _HAIRLINE))
    return [state for state, width in zip(stored, widest, strict=True) if width >= least]


def _cracks(result: ResultData, skin: DrawnSurface) -> Iterator[Figure]:
    """Close-ups of the states with the widest cracks. The main one is also shown whole and, in 3D, cut."""
    if not (shown := _cracked_states(result, skin.is_shown)):
        return
    main = max(shown, key=lambda state: (state.at_peak, state.fields.crack_width.max()))
    solid = skin.geometry.mesh.dim == 3
    if solid and not skin.without("members").is_shown.any():
        # A face would show only the nearest frame, so each state gets the plane of its widest crack.
        for state in shown:
            yield draw_cracks(make_scene(skin, ABOVE, plane_through_crack(skin, state.fields, None)), state)
        return
    view = most_cracked_face(skin, main.fields) if solid else ABOVE
    whole = make_scene(skin, view, {})
    for state in shown:
        zone = cracked_zone(whole, state.fields)
        if state is main and zone:
            yield draw_cracks(whole, state)
        yield draw_cracks(make_scene(skin, view, zone) if zone else whole, state)
        if state is main and solid:
            peak = result.phases[state.phase].peak if state.at_peak else None
            dominant = next((f.at for f in peak.findings if f.kind == "crack"), None) if peak else None
            plane = plane_through_crack(skin, state.fields, dominant)
            zone = cracked_zone(make_scene(skin, view, plane), state.fields)
            yield draw_cracks(make_scene(skin, view, {**plane, **zone}), state)


def _contours(result: ResultData, skin: DrawnSurface) -> Iterator[Figure]:
    """Contours of the governing state. A solid is seen from below if the values there are clearly larger."""
    if not (state := governing_state(result)):
        return
    # Solids are small in a mixed model, so their stresses are also drawn alone.
    solids = skin.bodies().get("solids")
    for body in [skin, solids] if solids and not solids.is_shown.all() else [skin]:
        above, below = (make_scene(body, view, {}) for view in (ABOVE, BELOW))
        names = ["displacement"] * (body is skin) + ["tension", "compression"]
        names += ["stress_zz"] * (result.case.analysis.plane == "axisymmetric")
        names += ["crushing"] if state.fields.crushing.max() > 0.8 else []  # near the peak; by judgement
        for field in (quantity(name, state.fields) for name in names):
            top, bottom = (np.square(field.values(s.surface, state.fields)).mean() for s in (above, below))
            yield draw_contours(below if bottom > 1.2 * top else above, state, field)


def _sections(result: ResultData, plots: Plots) -> Iterator[Figure]:
    """The force diagrams of each section, for the phase in which it carries the largest force."""
    for cut in result.case.sections[:_MOST]:
        found = {name: p.sections[cut.name] for name, p in result.phases.items() if cut.name in p.sections}
        for phase in sorted(found, key=lambda name: float(np.linalg.norm(found[name].force)))[-1:]:
            for axis in found[phase].along:
                yield plots.section(cut.name, phase, along=axis)


def _modes(result: ResultData, skin: DrawnSurface) -> Iterator[Figure]:
    scene = make_scene(skin, ABOVE, {})
    for state in [state for state in states(result) if len(state.fields.mode_shapes)][-1:]:
        for number in range(1, min(len(state.fields.mode_shapes), _MOST) + 1):
            yield draw_contours(scene, state, quantity(f"mode_{number}", state.fields))
