"""Low walls that are pushed sideways."""

from collections import Counter
from functools import partial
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

_DIVISIONS = 8  # over the lesser of its height and its length
_PER_PART = 50
_COMPILERS = ("Massone and Melo", "Gulec and Whittaker", "Hirosawa", "Chandra")
_STEEL = {"h": "web_x", "v": "web_y", "b": "ends"}


def _read(path: Path) -> tuple[list[LabTest], Counter[str]]:
    rules = {
        "no series of its own": lambda r: r["ref"].startswith(_COMPILERS),
        "a top that could not turn": lambda r: r["ref"].startswith("Hidalgo"),
        "fc under 16 MPa": lambda r: r["fc_MPa"] < 16,
        "a web under 60 mm": lambda r: r["tw_mm"] < 60,
        "steel without a strength": lambda r: any(r[f"rho_{k}"] and not r[f"fy{k}_MPa"] for k in _STEEL),
        "a load above 1.3 times the bending strength": lambda r: r["V_kN"] > 1.3 * r["calc_V_bending_kN"],
        "a load under 0.6 times EC2's": lambda r: r["V_kN"] < 0.6 * _by_hand(r),
    }
    rows, dropped = screen(read_rows(path), rules)
    chosen = pick_per_part(rows, "ref", _PER_PART)
    dropped["not being picked"] = len(rows) - len(chosen)
    tests = [
        LabTest(
            f"{r['ref']} {r['nr']:g}",
            is_development(r["ref"]),
            r["V_kN"],
            _by_hand(r),
            r["Lw_mm"],
            partial(wall, r),
        )
        for r in chosen
    ]
    return tests, dropped


def _by_hand(row: dict[str, Any]) -> float:
    return min(row["calc_V_bending_kN"], row["calc_V_shear_kN"])


def wall(row: dict[str, Any], scale: float, concrete: dict[str, Any]) -> fem.Case:
    """A cantilever under an elastic beam, whose axis is at the height of the load. The factor is in kN."""
    length, web, end = row["Lw_mm"], row["tw_mm"], row["be_length_mm"] or 0
    side, flange = min(row["Hw_mm"], length), row["be_width_mm"] or web
    bottom, top = row["Hw_mm"] - side / 10, row["Hw_mm"] + side / 10
    stretches = [("v", [end, length - end], web)]
    stretches += [("b", x, flange) for x in ([0, end], [length - end, length]) if end]
    stretches = [each for each in stretches if each[1][1] > each[1][0]]
    parts = [dict(material="c", box=[[x[0], 0], [x[1], bottom]], thickness=t) for _, x, t in stretches]
    grids = [
        dict(
            material=_STEEL[k],
            at=dict(x=x, y=[0, top if axis == "y" else bottom]),
            **{axis: dict(ratio=ratio)},
        )
        for key, x, t in stretches
        for k, axis, ratio in ((key, "y", row[f"rho_{key}"]), ("h", "x", row["rho_h"] * web / t))
        if ratio
    ]
    steels = {name: fem.Steel(fy=row[f"fy{k}_MPa"]) for k, name in _STEEL.items() if row[f"rho_{k}"]}
    beam = dict(y=[bottom, top])
    return fem.Case.model_validate(
        dict(
            materials=dict(c=fem.Concrete(**dict(fc=row["fc_MPa"]) | concrete), beam=fem.Elastic(E=30_000))
            | steels,
            mesh=dict(size=scale * max(side, length / 2) / _DIVISIONS),
            parts=[
                *parts,
                dict(material="beam", box=[[0, bottom], [length, top]], thickness=max(3 * web, flange)),
            ],
            grids=grids,
            supports=[dict(at=dict(y=0), fix=["x", "y"])],
            loads=[
                dict(case="N", at=dict(y=top), force=[0, -1000]),
                dict(case="V", at=dict(x=0, **beam), force=[1000, 0]),
            ],
            code=dict(anchorage=False),  # the table does not say how the bars ended
            phases=[
                *[dict(name="axial", factors=dict(N=row["N_kN"]), steps=1)] * bool(row["N_kN"]),
                dict(name="failure", push="V", until=row["Hw_mm"] / 50, steps=40, stop_below=0.78),
            ],
        )
    )


WALLS = Family("squat_walls.csv", _read, capacity, 12)
