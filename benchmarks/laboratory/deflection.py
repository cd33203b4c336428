"""The deflection of cracked beams and one-way slabs: as their service load is put on, and after years."""

from collections import Counter
from functools import partial
from math import pi, sqrt
from pathlib import Path
from typing import Any

import numpy as np

import fem
from benchmarks.laboratory.family import Family, LabTest, is_development, read_rows, screen
from fem.codes import ec2, section
from materials import ageing as ec2_time
from materials import grades

_DIVISIONS = 5
_UNIFORM = 5 / 48  # the deflection is this times M L² / EI


def _read(path: Path, is_lasting: bool = False) -> tuple[list[LabTest], Counter[str]]:
    column = "a_total_mm" if is_lasting else "a_initial_mm"
    rules = {
        "no such deflection": lambda r: not r[column],
        "fc under 16 MPa": lambda r: r["fc_MPa"] < 16,
        "a moment under the cracking moment": lambda r: r["M_over_Mcr"] < 1,
    }
    rows, dropped = screen(read_rows(path), rules)
    tests = [
        LabTest(
            f"{r['ref']} {r['beam']}",
            is_development(r["ref"]),
            r[column],
            lasting_by_hand(r) if is_lasting else by_hand(r),
            r["h_mm"],
            partial(lasting_beam if is_lasting else aged_beam, r),
        )
        for r in rows
    ]
    return tests, dropped


def by_hand(row: dict[str, Any]) -> float:
    """EN 1992-1-1 7.4.3 at the largest moment, for a first loading."""
    b, h, d, area, fc = (row[key] for key in ("b_mm", "h_mm", "d_mm", "As_mm2", "fc_MPa"))
    uniform, points = 1000 * (row["Md_Nm"] or 0), 1000 * (row["Mq_Nm"] or 0)
    modulus = grades.elastic_modulus(fc)
    steel = dict(b=b, d=d, As=area, alpha_e=200_000 / modulus)
    x = section.neutral_axis(d=d, rho=area / (b * d), alpha_e=steel["alpha_e"])
    bending = (_UNIFORM * uniform + (row["Kq"] or 0) * points) * row["L_mm"] ** 2 / modulus
    cracking = section.cracking_moment(b=b, h=h, fct=grades.tensile_strength(fc))
    return ec2.interpolated_deflection(
        uncracked=bending / section.uncracked_inertia(h=h, **steel),
        cracked=bending / section.cracked_inertia(x=x, **steel),
        zeta=ec2.distribution_coefficient(M=uniform + points, M_cr=cracking, beta=1),
    )


def beam(row: dict[str, Any], scale: float, concrete: dict[str, Any]) -> fem.Case:
    """Half the span, which starts at x = 0."""
    b, h, middle = row["b_mm"], row["h_mm"], row["L_mm"] / 2
    loads = []
    if row["Md_Nm"]:
        loads.append(dict(at=dict(x=[0, middle], y=h), force=[0, -2000 * row["Md_Nm"] / middle]))
    if row["Mq_Nm"]:
        # Two equal loads at this distance from the supports have the table's deflection coefficient.
        arm = min(middle * sqrt(max(3 - 24 * row["Kq"], 0.04)), middle - h / 4)
        arm = middle - h / 4 if arm > middle - h / 2 else arm
        loads.append(dict(at=dict(x=[arm - h / 4, arm + h / 4], y=h), force=[0, -1000 * row["Mq_Nm"] / arm]))
    count = max(2, round(b / 100))
    layers = [(row["As_mm2"], h - row["d_mm"])] + [(row["As2_mm2"], row["d2_mm"])] * bool(
        row["As2_mm2"] and row["d2_mm"]
    )
    return fem.Case.model_validate(
        dict(
            materials=dict(c=fem.Concrete(**dict(fc=row["fc_MPa"]) | concrete), s=fem.Steel(fy=550)),
            mesh=dict(size=scale * h / _DIVISIONS),
            parts=[dict(material="c", box=[[-h / 4, 0], [middle, h]], thickness=b)],
            bars=[
                dict(
                    material="s",
                    points=[[-h / 4, y], [middle, y]],
                    count=count,
                    diameter=sqrt(4 * area / count / pi),
                )
                for area, y in layers
            ],
            grids=[dict(material="s", y=dict(ratio=0.002, diameter=6))] * (b < h),
            supports=[
                dict(at=dict(x=[-h / 4, h / 4], y=0), fix=["y"], spread=True),
                dict(at=dict(x=middle), fix=["x"]),
            ],
            loads=[dict(case="Q", **load) for load in loads],
            phases=[dict(name="service", factors=dict(Q=1))],
            monitors=[dict(name="middle", displacement="y", at=dict(x=middle, y=0))],
        )
    )


def _at_28_days(row: dict[str, Any]) -> float:
    return row["fc_MPa"] / float(ec2_time.strength_ratio(age=row["t_fc_days"] or 28, cement="N"))


def lasting_beam(row: dict[str, Any], scale: float, concrete: dict[str, Any]) -> fem.Case:
    """It dries from its seventh day, or from loading if that is earlier."""
    given = dict(fc=_at_28_days(row), humidity=row["RH_pct"], drying_from=min(row["t_load_days"], 7))
    phases = [
        fem.Phase(name="unloaded", age=row["t_load_days"]),
        fem.Phase(name="loading", factors=dict(Q=1)),
        fem.Phase(name="service", age=row["t_days"]),
    ]
    return beam(row, scale, given | concrete).model_copy(update=dict(phases=phases))


def aged_beam(row: dict[str, Any], scale: float, concrete: dict[str, Any]) -> fem.Case:
    """The same, up to the end of its loading."""
    case = lasting_beam(row, scale, concrete)
    return case.model_copy(update=dict(phases=case.phases[:-1]))


def lasting_by_hand(row: dict[str, Any]) -> float:
    """EN 1992-1-1 7.4.3 with an effective modulus and β = 0.5, and with the curvature of Eq. 7.21."""
    b, h, loaded, end, fcm = row["b_mm"], row["h_mm"], row["t_load_days"], row["t_days"], _at_28_days(row)
    climate = dict(fcm=fcm, h0=b * h / (b + h), humidity=row["RH_pct"])
    creep = ec2_time.notional_creep(loaded=loaded, cement="N", **climate)
    creep *= ec2_time.creep_development(duration=end - loaded, creep_time=ec2_time.creep_time(**climate))
    ages = np.array([loaded, end])
    shrinkage = ec2_time.drying_shrinkage(drying=ages - min(loaded, 7), cement="N", **climate)
    shrinkage += ec2_time.autogenous_shrinkage(age=ages, fck=grades.characteristic_strength(fcm))
    modulus = grades.elastic_modulus(fcm) / (1 + float(creep))
    areas = 200_000 / modulus * np.array([row["As_mm2"], (row["As2_mm2"] or 0) * bool(row["d2_mm"])])
    depths = np.array([row["d_mm"], h - (row["d2_mm"] or 0)])
    uniform, points = 1000 * (row["Md_Nm"] or 0), 1000 * (row["Mq_Nm"] or 0)

    def deflection(x: float, inertia: float) -> float:
        bending = (_UNIFORM * uniform + (row["Kq"] or 0) * points) / modulus
        warping = np.diff(shrinkage)[0] * (areas @ (depths - x)) / 8
        return float((bending + warping) * row["L_mm"] ** 2 / (inertia + areas @ (depths - x) ** 2))

    centroid = (b * h * h / 2 + areas @ depths) / (b * h + areas.sum())
    x = (sqrt(areas.sum() ** 2 + 2 * b * (areas @ depths)) - areas.sum()) / b
    ft = grades.tensile_strength(fcm) * float(ec2_time.tensile_ratio(age=min(loaded, 28), cement="N"))
    return ec2.interpolated_deflection(
        uncracked=deflection(centroid, b * h**3 / 12 + b * h * (centroid - h / 2) ** 2),
        cracked=deflection(x, b * x**3 / 3),
        zeta=ec2.distribution_coefficient(
            M=uniform + points, M_cr=section.cracking_moment(b=b, h=h, fct=ft), beta=0.5
        ),
    )


def _since_loading(summary: dict[str, Any]) -> float:
    """The gauges were set just before loading."""
    unloaded, *_, last = (each["monitors"]["middle"] for each in summary["phases"].values())
    return unloaded - last


LONG_TERM = Family("deflections.csv", partial(_read, is_lasting=True), _since_loading, 24)
DEFLECTION = Family("deflections.csv", _read, _since_loading, 24)
