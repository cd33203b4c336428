"""Slabs without shear reinforcement that punch at an inner column."""

from collections import Counter
from functools import partial
from math import pi, sqrt
from pathlib import Path
from typing import Any

import fem
from benchmarks.laboratory.family import (
    Family,
    LabTest,
    capacity,
    is_development,
    pick_per_part,
    read_rows,
    screen,
)
from fem.codes import ec2

_LAYERS, _ROUND_LAYERS = 4, 8
_PER_PART = 20
_FAILED = 0.88  # a fall of 10% settles a slab's capacity, and following it further is slow


def _read(path: Path, kind: str = "solid") -> tuple[list[LabTest], Counter[str]]:
    rules = {
        "a rectangular column or slab": lambda r: "R" in (r["array_shape"], r["column_shape"]),
        "d under 60 mm": lambda r: r["d_mm"] < 60,
        "fc under 16 MPa": lambda r: r["fc_MPa"] < 16,
        "supports within 2.5 d of the column": lambda r: span_of(r) - r["c1_mm"] < 5 * r["d_mm"],
    }
    rows, dropped = screen(read_rows(path), rules)
    # Ordered by depth, then steel, then strength, so that an even pick covers all three.
    rows.sort(key=lambda r: (sum(r["d_mm"] > d for d in (100, 150, 220)), r["rho_pct"] > 1.1, r["fc_MPa"]))
    chosen = pick_per_part(rows, "author", _PER_PART)
    dropped["not being picked"] = len(rows) - len(chosen)
    if kind == "round":
        dropped["being square"] = sum(r["array_shape"] != "C" for r in chosen)
        chosen = [r for r in chosen if r["array_shape"] == "C"]
    tests = [
        LabTest(
            f"{r['author']} {r['specimen']}",
            is_development(r["author"]),
            r["V_test_kN"],
            _by_hand(r),
            r["h_mm"],
            partial({"solid": _model, "round": _round_model, "shell": _shell_model}[kind], r),
        )
        for r in chosen
    ]
    return tests, dropped


def span_of(row: dict[str, Any]) -> float:
    """The table gives the side of Guandalini's slabs, and the supports of all others."""
    return row["array_size_mm"] * (0.92 if row["author"] == "Guandalini" else 1)


def _perimeter(row: dict[str, Any]) -> float:
    return row["c1_mm"] * (pi if row["column_shape"] == "C" else 4)


def _by_hand(row: dict[str, Any]) -> float:
    d, rho = row["d_mm"], row["rho_pct"] / 100
    u = _perimeter(row) + 4 * pi * d
    return ec2.punching_resistance(u=u, d=d, rho_x=rho, rho_y=rho, fck=row["fc_MPa"], C=0.18) / 1000


def _model(row: dict[str, Any], scale: float, concrete: dict[str, Any]) -> fem.Case:
    """A quarter, pushed down by its column. The factor is the whole load in kN."""
    h, d, column, edge = row["h_mm"], row["d_mm"], _perimeter(row) / 8, span_of(row) / 2
    layer, side = scale * h / _LAYERS, edge + h / 4
    net = net_of(row)
    near, bearing = [0, min(column + 1.5 * d, edge / sqrt(2))], [edge - h / 4, side]
    return fem.Case.model_validate(
        dict(
            materials=materials_of(row, concrete),
            mesh=dict(
                size=[8 * layer, 8 * layer, layer],
                refine=[dict(at=dict(x=near, y=near), size=[1.5 * layer, 1.5 * layer, layer])],
            ),
            parts=[
                dict(material="c", box=[[0, 0, 0], [side, side, h]]),
                dict(material="stub", box=[[0, 0, h], [column, column, h + 2 * layer]]),
            ],
            grids=[dict(material="s", at=dict(z=h - d), x=net, y=net)],
            supports=[
                dict(at=dict(x=0), fix=["x"]),
                dict(at=dict(y=0), fix=["y"]),
                dict(at=dict(x=bearing, y=[0, 0.8 * edge], z=0), fix=["z"], spread=True),
                dict(at=dict(y=bearing, x=[0, 0.8 * edge], z=0), fix=["z"], spread=True),
            ],
            loads=[dict(case="V", at=dict(z=h + 2 * layer), force=[0, 0, -250])],
            phases=[dict(name="failure", push="V", until=edge / 20, steps=40, stop_below=_FAILED)],
        )
    )


def _round_model(row: dict[str, Any], scale: float, concrete: dict[str, Any]) -> fem.Case:
    """The same in axisymmetry. The net becomes radial bars and hoops, each with its steel ratio."""
    h, d, column, edge = row["h_mm"], row["d_mm"], _perimeter(row) / (2 * pi), span_of(row) / 2
    size, side = scale * h / _ROUND_LAYERS, edge + h / 4
    bars = dict(material="s", points=[[0, h - d], [side, h - d]], **net_of(row))
    return fem.Case.model_validate(
        dict(
            analysis=dict(plane="axisymmetric"),
            materials=materials_of(row, concrete),
            mesh=dict(size=size),
            parts=[
                dict(material="c", box=[[0, 0], [side, h]]),
                dict(material="stub", box=[[0, h], [column, 1.5 * h]]),
            ],
            bars=[bars, bars | dict(hoop=True)],
            supports=[dict(at=dict(x=[edge - h / 4, side], y=0), fix=["y"], spread=True)],
            loads=[dict(case="V", at=dict(y=1.5 * h), force=[0, -1000])],
            code=dict(anchorage=False),  # the table does not say how the bars ended
            phases=[dict(name="failure", push="V", until=edge / 20, steps=40, stop_below=_FAILED)],
        )
    )


def _shell_model(row: dict[str, Any], scale: float, concrete: dict[str, Any]) -> fem.Case:
    """The quarter in shells, on the middle lines of the same bearings."""
    h, column, edge = row["h_mm"], _perimeter(row) / 8, span_of(row) / 2
    side, net, along = edge + h / 4, net_of(row), [0, 0.8 * edge]
    return fem.Case.model_validate(
        dict(
            materials=materials_of(row, concrete),
            mesh=dict(size=scale * h),
            parts=[
                dict(
                    material="c", shell=[[0, 0, 0], [side, 0, 0], [side, side, 0], [0, side, 0]], thickness=h
                )
            ],
            grids=[dict(material="s", top=row["d_mm"], x=net, y=net)],
            supports=[
                dict(at=dict(x=0), fix=["x", "ry"]),
                dict(at=dict(y=0), fix=["y", "rx"]),
                dict(at=dict(x=edge, y=along), fix=["z"], spread=True),
                dict(at=dict(y=edge, x=along), fix=["z"], spread=True),
            ],
            loads=[dict(case="V", at=dict(x=[0, column], y=[0, column]), force=[0, 0, -250])],
            phases=[dict(name="failure", push="V", until=edge / 20, steps=20)],
        )
    )


def _shear_or_bending(summary: dict[str, Any]) -> float:
    limit = summary["phases"]["failure"]["shear"].get("mean_limit")
    return limit["factor"] if limit else capacity(summary)


def net_of(row: dict[str, Any]) -> dict[str, float]:
    diameter = min(max(row["d_mm"] / 10, 6), 26)
    return dict(diameter=diameter, spacing=pi * diameter**2 / 4 / (row["rho_pct"] / 100 * row["d_mm"]))


def materials_of(row: dict[str, Any], concrete: dict[str, Any]) -> dict[str, Any]:
    return dict(
        c=fem.Concrete(**dict(fc=row["fc_MPa"], aggregate=row["dg_mm"]) | concrete),
        s=fem.Steel(fy=row["fy_MPa"]),
        stub=fem.Elastic(E=30_000, nu=0.2),
    )


PUNCHING = Family("punching.csv", _read, capacity, 6)
AXISYMMETRIC = Family("punching.csv", partial(_read, kind="round"), capacity, 3)
SHELL_PUNCHING = Family("punching.csv", partial(_read, kind="shell"), _shear_or_bending, 6)
