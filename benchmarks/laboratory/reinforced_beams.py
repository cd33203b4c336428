"""Beams with stirrups that fail in shear, and beams that fail in bending."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import fem
from benchmarks.deep_beams.model import beam_in_shear
from benchmarks.deep_beams.table import Specimen
from benchmarks.laboratory.family import Family, LabTest, capacity, read_rows, screen

_DIVISIONS = 8
_FYW = 500  # where the table gives none; only its product with the area is used
_IN_VIEW = ("Lubell", "Yoshida")  # the series that showed the faults with few stirrups
_RULES = {"fc under 16 MPa": lambda r: r["fc_MPa"] < 16}


def _control_rows(path: Path, mode: str) -> list[dict[str, Any]]:
    """Under the names of the table of beams with stirrups."""
    return [
        r | dict(ref=None, specimen=f"{r['nr']:g}", s_mm=None, rho_w_fyw_MPa=r["rho_w"] * r["fyw_MPa"])
        for r in read_rows(path.with_name("control_beams.csv"))
        if r["mode"] == mode
    ]


def _with_stirrups(path: Path) -> tuple[list[LabTest], Counter[str]]:
    rules = _RULES | {"V·a above As·fy·d": lambda r: _moment(r) > r["As_mm2"] * r["fy_MPa"] * r["d_mm"]}
    rows, dropped = screen(read_rows(path) + _control_rows(path, "shear"), rules)
    return [_test(r, min(r["calc_V_shear_kN"], r["calc_V_bending_kN"])) for r in rows], dropped


def _in_bending(path: Path) -> tuple[list[LabTest], Counter[str]]:
    rows, dropped = screen(_control_rows(path, "bending"), _RULES)
    return [_test(r, r["calc_V_bending_kN"]) for r in rows], dropped


def _moment(row: dict[str, Any]) -> float:
    return 1000 * row["V_kN"] * row["a_mm"]


def _test(row: dict[str, Any], by_hand: float) -> LabTest:
    """Where a table names no authors, the beams of one cross-section are a series."""
    section = f"{row['b_mm']:g} × {row['h_mm']:g}"
    part = row["ref"].startswith(_IN_VIEW) if row["ref"] else (row["b_mm"] + row["h_mm"]) // 50 % 2 == 0
    name = f"{row['ref'] or section} {row['specimen']}"
    return LabTest(name, part, row["V_kN"], by_hand, row["h_mm"], partial(beam, row))


def beam(row: dict[str, Any], scale: float, concrete: dict[str, Any]) -> fem.Case:
    """As a slender beam. Stirrups are drawn if their spacing is known: some lie further apart than d."""
    b, h, d, spacing, fyw = row["b_mm"], row["h_mm"], row["d_mm"], row["s_mm"], row["fyw_MPa"] or _FYW
    ratio = row["rho_w_fyw_MPa"] / fyw
    sizes = dict(h=h, d=d, b=b, a=row["a_mm"], w_tp=0.3 * d, w_bp=0.3 * d)
    web = dict(rho_v=0 if spacing else ratio, fyv=fyw, rho_h=0, fyh=0)
    specimen = Specimen(
        "",
        "",
        **sizes,
        **web,
        rho=row["As_mm2"] / (b * d),
        fy=row["fy_MPa"],
        fck=row["fc_MPa"],
        V=row["V_kN"],
    )
    concrete = dict(aggregate=row.get("dg_mm")) | concrete
    case = beam_in_shear(specimen, _DIVISIONS / scale, max(2, round(b / 80)), concrete)
    if not spacing:
        return case
    edge, length = min((h - d) / 2, 30), case.parts[0].box[1][0]
    count = int((length - 2 * edge) // spacing) + 1
    first = (length - (count - 1) * spacing) / 2
    stirrups = fem.Bar(
        name="stirrups",
        material="stirrups",
        points=[[first, edge], [first, h - edge]],
        area=ratio * b * spacing / 2,
        count=2,
        ends="link",
        repeat=dict(count=count, step=[spacing, 0]),
    )
    materials = case.materials | {"stirrups": fem.Steel(fy=fyw)}
    return case.model_copy(update={"materials": materials, "bars": [*case.bars, stirrups]})


STIRRUPS = Family("stirrup_beams.csv", _with_stirrups, capacity, 8)
BENDING = Family("control_beams.csv", _in_bending, capacity, 8)
