"""Tables of what went in: parts, steel, supports, loads, materials and versions."""

import platform
from collections.abc import Sequence
from math import hypot, prod

import numpy as np

from fem.case import Bar, Case, Circle, Grid, Load, Part, Pressure, Support, Thickness
from fem.case.case import drawn
from fem.case.consistency import has_shells
from fem.case.repeat import repeats_of
from fem.case.tendons import losses_of
from fem.case.values import ROTATIONS
from fem.codes.section import bar_area
from fem.model.geometry.meshing import to_place
from fem.report import text
from fem.report.tables.actions import action_tables
from fem.report.tables.members import members_table
from fem.report.text import ABSENT, TextTable, number
from fem.results.data import ResultData
from fem.results.formats import version_of
from meshes.places import sample

_LIBRARIES = ("numpy", "scipy", "numba", "gmsh", "meshio", "matplotlib")


def model_tables(result: ResultData) -> list[TextTable]:
    case, is_shell = result.case, has_shells(result.case)
    supports = (
        {
            "Support": support.name,
            "Place": text.place(support.at),
            "Fixed": ", ".join(support.fix) or ABSENT,
            "Springs": _springs(result, support),
            "On the mean" if is_shell else "Free to turn": "yes" if support.spread else ABSENT,
            "Compression only": "yes" if support.compression_only else ABSENT,
        }
        for support in case.supports
    )
    applied = {
        found.index: {
            "Area (m²)": number(found.area, 1e-6),
            "Resultant (kN)": f"({', '.join(number(round(value, 1), 1e-3) for value in found.force)})",
        }
        for found in result.loads
    }
    loads = (
        {"Case": load.case, "Load": _load(load), "Place": text.place(load.at)} | applied.get(index, {})
        for index, load in enumerate(case.loads)
        if not load.bay
    )
    masses = ({"Place": text.place(mass.at), "Mass (kg)": number(mass.mass)} for mass in case.masses)
    parameters = ", ".join(f"{name} = {text.plain(value)}" for name, value in case.parameters.items())
    return [
        _parts(result),
        members_table(case),
        _steel(case),
        _shear_links(case),
        text.table("Supports", supports),
        text.table("Loads at a factor of 1", loads, f"Parameters: {parameters}." if parameters else ""),
        *action_tables(result),
        text.table("Added masses", masses),
    ]


def _springs(result: ResultData, support: Support) -> str:
    """With their units, which depend on whether the place is a face, an edge or a point."""
    if not support.spring or result.geometry is None:
        return ABSENT
    mesh = result.geometry.mesh
    place = sample(mesh, to_place(support.at, mesh.dim))
    assert place
    has_thickness = mesh.dim == 2 and place.dim and (place.elements < mesh.first_member).all()
    size = 2 if has_thickness else place.dim
    units = ["N/mm", "N/mm per mm", "N/mm³", "N/mm⁴"][size], "kNm/rad per m" if size == 1 else "kNm/rad"
    return ", ".join(
        f"{name} = {number(value, 1e-3 if size == 1 else 1e-6)} {units[1]}"
        if name in ROTATIONS
        else f"{name} = {number(value)} {units[0]}"
        for name, value in support.spring.items()
    )


def _shear_links(case: Case) -> TextTable:
    return text.table(
        "Shear links",
        (
            {
                "Material": links.material,
                "Legs": f"Ø{links.diameter:g} at {links.spacing[0]:g} × {links.spacing[1]:g}",
                "Area (mm²/m²)": number(1e6 * bar_area(diameter=links.diameter) / prod(links.spacing)),
                "Part": links.part or ABSENT,
                "Place": text.place(links.at or {}),
            }
            for links in case.shear_links
        ),
    )


def _thickness(part: Part) -> str:
    if not isinstance(table := part.thickness, Thickness):
        return number(table)
    axis = next(axis for axis in "xyz" if getattr(table, axis))
    return f"{text.plain(table.values)} at {axis} = {text.plain(getattr(table, axis))}"


def _layers(result: ResultData, index: int) -> dict[str, str]:
    if result.geometry is None or (middle := result.geometry.mid_surface) is None:
        return {}
    own = np.flatnonzero(result.geometry.mesh.parts_of(middle.element) == index)
    if not len(own):
        return {}
    layers = np.isin(result.geometry.element, middle.element[own]).sum() // len(own)
    return {"Drawn surface": result.case.parts[index].surface or "middle", "Layers": number(layers)}


def _level(grid: Grid) -> str:
    """Where a grid lies in its shell."""
    levels = {"under the top": grid.top, "above the bottom": grid.bottom, "from the middle": grid.offset}
    words = [f"{value:g} mm {name}" for name, value in levels.items() if value is not None]
    words += [f"turned by {grid.angle:g}°"] if grid.angle else []
    return ", ".join(words + [f"in {grid.part}"] * bool(grid.part)) or ABSENT


def _parts(result: ResultData) -> TextTable:
    blocks = result.geometry.mesh.as_drawn.blocks if result.geometry else []
    return text.table(
        "Parts",
        (
            {
                "Part": part.name,
                "Material": part.material,
                "Shape": _shape(part),
                "Thickness (mm)": _thickness(part),
                **_layers(result, index),
                "Elements": ", ".join(f"{len(b.nodes):,} {b.cell.name}" for b in blocks if b.part == index),
            }
            for index, part in enumerate(drawn(result.case.parts))
        ),
    )


def _steel(case: Case) -> TextTable:
    rows = [
        {
            "Name": bar.name,
            "Material": bar.material,
            "Steel": _bar(bar),
            "First line": text.points(bar.points, " to ") if bar.points else _other_source(bar),
            "Bond": bar.bond if isinstance(bar.bond, str) else "table",
        }
        for bar in drawn(case.bars)
    ]
    for grid in case.grids:
        layouts = [
            f"{axis}: Ø{bars.diameter:g} at {bars.spacing:g}" if bars.spacing else f"{axis}: {bars.ratio:.3%}"
            for axis in "xyz"
            if (bars := getattr(grid, axis))
        ]
        steel = f"grid, {', '.join(layouts)}" + (f", {grid.layers} layers" if grid.layers > 1 else "")
        steel += f"; {text.place(grid.at)}" if grid.at else ""
        steel += f"; within {text.points(grid.corners, ', ')}" if grid.corners else ""
        start = {"Name": grid.name, "Material": grid.material, "Steel": steel}
        rows.append(start | {"Level": _level(grid), "Bond": "perfect"})
    for tendon in case.tendons:
        steel = (
            f"{tendon.method}-tensioned, {tendon.area:g} mm², {number(tendon.force, 1e-3)} kN in "
            f"{tendon.case}"
        )
        losses = dict(
            zip(
                ("friction", "wobble", "draw-in"),
                losses_of(tendon, case.materials[tendon.material].E or 1.0),
                strict=True,
            )
        )
        rows.append(
            {
                "Name": tendon.name,
                "Material": tendon.material,
                "Steel": steel + "".join(f", {name} {value:g}" for name, value in losses.items() if value),
                "First line": text.points(tendon.points, " to ")
                + ", as a spline" * (tendon.profile == "spline"),
                "Bond": "perfect" if tendon.bonded else "none",
            }
        )
    return text.table("Reinforcement", rows)


def _shape(part: Part) -> str:
    if loop := part.shell:
        holes = f", with {text.count(len(part.holes), 'hole')}" * bool(part.holes)
        if isinstance(loop, Circle):
            return f"circle of Ø{loop.diameter:g} about {text.point(loop.centre)}{holes}"
        return text.points(loop, ", ") + holes
    if part.box or part.polygon:
        return text.points(part.box, " to ") if part.box else text.points(part.polygon or [], ", ")
    return _other_source(part)


def _other_source(table: Part | Bar) -> str:
    if circle := table.circle:
        pitch = f", pitch {circle.pitch:g}" if circle.pitch else ""
        return f"circle of Ø{circle.diameter:g} about {text.point(circle.centre)}{pitch}"
    if table.file:
        return table.file.name + (f", layer {table.layer}" if table.layer else "")
    return f"group {table.group}" if table.group else "the whole mesh"


def _bar(bar: Bar) -> str:
    size, times = (f"Ø{bar.diameter:g}", "") if bar.diameter else (f"{bar.area:g} mm²", "× ")
    words = size if bar.spacing and bar.count == 1 else f"{bar.count} {times}{size}"
    words += f" at {bar.spacing:g}" if bar.spacing else ""
    words += " (hoops)" if bar.hoop else " (closed)" if bar.closed else ""
    if repeats := [each for each in repeats_of(bar) if each.count > 1]:
        counts = " × ".join(str(each.count) for each in repeats)
        words += f" on each of {counts} lines, {' and '.join(number(hypot(*r.step)) for r in repeats)} apart"
    return words


def _vector(values: Sequence[float], scale: float) -> str:
    return f"({', '.join(number(value, scale) for value in values)})"


def _load(load: Load) -> str:
    if load.force:
        on_bar = f" on bar {load.bar}" if load.bar else ""
        return f"force of {_vector(load.force, 1e-3)} kN{on_bar}"
    on_plan = " on plan" * load.projected
    if load.line_load:
        return f"line load of {_vector(load.line_load, 1)} kN/m{on_plan}"
    if load.area_load:
        return f"area load of {_vector(load.area_load, 1e3)} kN/m²{on_plan}"
    if (moment := load.moment) is not None:
        return f"moment of {_vector(moment, 1e-6) if isinstance(moment, list) else number(moment, 1e-6)} kNm"
    if isinstance(table := load.pressure, Pressure):
        axis = next(axis for axis in "xyz" if getattr(table, axis))
        values = ", ".join(number(value, 1e3) for value in table.values)
        return f"pressure of {values} kN/m² at {axis} = {text.plain(getattr(table, axis))}"
    if isinstance(load.pressure, float):
        return f"pressure of {number(load.pressure, 1e3)} kN/m²"
    if load.displacement:
        return f"displacement of {text.factors(dict(load.displacement.items()))} mm"
    parts = f" in {', '.join(load.parts)}" if load.parts else ""
    if load.strain is not None:
        return f"imposed strain of {number(load.strain, 1e3)} ‰{parts}"
    if load.temperature is not None:
        return f"temperature change of {number(load.temperature)} K{parts}"
    return "self-weight"


def material_tables(result: ResultData) -> list[TextTable]:
    return [
        text.table(
            f"{name} ({result.case.materials[name].type})",
            (
                {
                    "Property": key,
                    "Value": text.plain(item.value),
                    "Unit": item.unit.replace("^3", "³").replace("^2", "²"),
                    "Source": "given" if item.given else "derived",
                }
                for key, item in values.items()
            ),
        )
        for name, values in result.materials.items()
    ]


def effort_table(result: ResultData) -> TextTable:
    effort = result.effort
    stages = ", ".join(f"{stage} {seconds:.1f} s" for stage, seconds in effort.seconds.items())
    return text.table(
        "Steps and iterations",
        (
            {"Phase": name, "Steps": number(phase.steps), "Iterations": number(phase.iterations)}
            for name, phase in result.phases.items()
        ),
        f"In all, with steps that were cut: {text.count(effort.iterations, 'iteration')} and "
        f"{text.count(effort.factorisations, 'factorisation')} by {effort.linear_solver}."
        + (f" Time: {stages}." if stages else ""),
    )


def versions() -> str:
    libraries = ", ".join(f"{name} {version_of(name)}" for name in _LIBRARIES)
    return (
        f"concrete-fem {version_of('concrete-fem')} on Python {platform.python_version()} "
        f"({platform.system()}, {platform.machine()}), with {libraries}."
    )
