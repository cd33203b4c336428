"""Is the resistance of an ultimate combination below the test? For every screened beam and slab.

Measured strengths count as mean ones, so fck is fc − 8 MPa and fyk is fy / 1.1. The settings are the
defaults, but for anchorage = false: the tables do not say how the bars ended, and a guess could only lower
the resistance. A broken detailing rule does not lower it either.

- Slender and deep beams: As in their families, with elements of h/5. Rows that are dropped: As in their
  families.
- stirrup_beams.csv: Likewise, with plates of 0.3 d, each stirrup drawn, and no top bars. Rows that are
  dropped: fc under 16 MPa.
- punching.csv, punching_modes.csv: A quarter in shells, round or square as its supports are. A round column
  is a square of the same perimeter. Rows that are dropped: Other supports; restrained edges; uneven bars; d
  under 60 mm or not under h; fc under 16 MPa; supports within 2.5 d of the column.

A slab that is in both tables counts twice.
"""

import csv
from collections import Counter
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from functools import partial
from math import nan, pi
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any, NamedTuple

import numpy as np

import fem
from benchmarks.laboratory.family import Family, read_rows, screen, spread
from benchmarks.laboratory.punching import materials_of, net_of, span_of
from benchmarks.laboratory.reinforced_beams import beam
from benchmarks.laboratory.shear import DEEP, SLENDER
from benchmarks.laboratory.tetrahedra import on_simplices
from benchmarks.study import Options, Row

_DIVISIONS = 5  # over a beam's depth; a coarse mesh is the stronger one
_QUICK = 8  # tests of each table
# A quarter of a round slab, for Gmsh. Only a mesh file can name a ring to support it on.
_ROUND = """
Point(1) = {0, 0, 0, size}; Point(2) = {x, 0, 0, size}; Point(3) = {x, y, 0, size};
Point(4) = {0, y, 0, size}; Point(5) = {ring, 0, 0, size}; Point(6) = {0, ring, 0, size};
Point(7) = {side, 0, 0, size}; Point(8) = {0, side, 0, size};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {2, 5}; Circle(6) = {5, 1, 6}; Line(7) = {6, 4};
Line(8) = {5, 7}; Circle(9) = {7, 1, 8}; Line(10) = {8, 6};
Curve Loop(1) = {1, 2, 3, 4}; Curve Loop(2) = {5, 6, 7, -3, -2}; Curve Loop(3) = {8, 9, 10, -6};
Plane Surface(1) = {1}; Plane Surface(2) = {2}; Plane Surface(3) = {3};
Transfinite Curve{1:4, 8, 10} = 2; Transfinite Curve{6, 9} = 5; Transfinite Curve{5, 7} = 5;
Transfinite Surface{1, 3}; Recombine Surface{1:3};
Physical Surface("slab") = {1:3}; Physical Curve("ring") = {6};
"""


class Tested(NamedTuple):
    name: str
    load: float  # in kN
    model: Callable[[Path], fem.Case]  # from a folder for its files; with 1 kN in the load case V


Screened = tuple[list[Tested], Counter[str]]


def run(options: Options, words: list[str]) -> list[Row]:
    """`words` are the tables' paths, and perhaps `only=PATTERN` for names, and `triangles` for beams."""
    only = next((word[5:] for word in words if word.startswith("only=")), "*")
    paths = [Path(word) for word in words if not word.startswith("only=") and word != "triangles"]
    if not paths or any(path.name not in _TABLES for path in paths):
        raise SystemExit(f"Give the paths of any of: {', '.join(_TABLES)}, and perhaps only='*AX2'")
    options.out.mkdir(parents=True, exist_ok=True)
    rows, ratios, start = [], [], process_time()
    for path in paths:
        tests, dropped = _TABLES[path.name](path)
        tests = [test for test in tests if fnmatch(test.name, only)]
        tests = spread(tests, _QUICK) if options.coarse else tests
        if "triangles" in words:
            tests = [
                t._replace(model=lambda folder, t=t: on_simplices(t.model(folder), folder)) for t in tests
            ]
        own = np.array(list(_ratios(tests, options.out / f"design-basis-{path.name}")))
        figures = {f"dropped for {rule}": count for rule, count in dropped.items()} | {"tests": len(own)}
        figures |= {"without a result": np.isnan(own).sum(), "design not below the test": np.sum(own <= 1)}
        if np.isfinite(own).any():
            figures |= {"test / design, mean": np.nanmean(own), "test / design, least": np.nanmin(own)}
        rows += [Row(f"{path.stem}: {label}", figure) for label, figure in figures.items()]
        ratios += list(own)
    return rows + [
        Row("All tests", len(ratios)),
        Row("Share with the design below the test", np.mean(np.array(ratios) > 1), limits=(0.99, 1)),
        Row("Processor time, s", process_time() - start),
    ]


def _ratios(tests: list[Tested], out: Path) -> Iterator[float]:
    """Test over design resistance: the utilisation under the test's load. NaN if there is none."""
    with out.open("w", newline="", encoding="utf-8", buffering=1) as file, TemporaryDirectory() as scratch:
        table = csv.writer(file)
        table.writerow(["specimen", "test", "design", "governs", "at"])
        for test in tests:
            combination = fem.Combination(name="test", factors={"V": test.load})
            try:
                case = test.model(Path(scratch)).model_copy(
                    update={"phases": [], "combinations": [combination]}
                )
                found = fem.run(case).combinations["test"]
                ratio, governs, at = found.utilisation or nan, found.governs, found.at
                reason = found.verdict.reason
            except fem.CaseError as error:
                ratio, governs, at, reason = nan, "input", None, str(error)
            table.writerow(
                [test.name, test.load, test.load / ratio, governs, at and [round(each) for each in at]]
            )
            if not ratio > 1:
                figures = f"test {test.load:.4g} kN, design {test.load / ratio:.4g} kN"
                print(f"{out.stem}, {test.name}: {figures}, {governs}. {reason}", flush=True)
            yield ratio


def _beams(family: Family, path: Path) -> Screened:
    tests, dropped = family.read(path)
    return [Tested(t.name, t.measured, lambda _, t=t: t.model(8 / _DIVISIONS, {})) for t in tests], dropped


def _stirrup_beams(path: Path) -> Screened:
    rows, dropped = screen(read_rows(path), {"fc under 16 MPa": lambda r: r["fc_MPa"] < 16})
    names = (f"{r['ref'] or r['source']} {r['specimen']}" for r in rows)
    return [
        Tested(name, r["V_kN"], lambda _, r=r: beam(r, 8 / _DIVISIONS, {}))
        for name, r in zip(names, rows, strict=True)
    ], dropped


_SLAB_RULES = {
    "supports that are not a square or a circle": lambda r: r["array_shape"][0] not in "SC",
    "restrained edges": lambda r: r.get("restraint", "N") != "N",
    "bars that are not evenly spaced": lambda r: r.get("layout") == "N",
    "d under 60 mm": lambda r: r["d_mm"] < 60,
    "d not under h": lambda r: r["d_mm"] >= r["h_mm"],
    "fc under 16 MPa": lambda r: r["fc_MPa"] < 16,
    "supports within 2.5 d of the column": lambda r: (
        span_of(r) - max(r["c1_mm"], r["c2_mm"] or 0) < 5 * r["d_mm"]
    ),
}


def _slabs(rows: list[dict[str, Any]]) -> Screened:
    rows, dropped = screen(rows, _SLAB_RULES)
    return [
        Tested(f"{r['nr']:g} {r['author']} {r['specimen']}", r["V_test_kN"], partial(_slab, r)) for r in rows
    ], dropped


def _slabs_with_modes(path: Path) -> Screened:
    """Under the names of the other table."""
    names = dict(author="ref", array_size_mm="array_B_mm", column_shape="col_shape", V_test_kN="Pu_kN")
    names |= dict(c1_mm="col_b_mm", c2_mm="col_d_mm")
    return _slabs(
        [
            r
            | {new: r[old] for new, old in names.items()}
            | dict(rho_pct=100 * r["rho"], fc_MPa=r["f1c_MPa"] / 0.95)
            for r in read_rows(path)
        ]
    )


def _slab(row: dict[str, Any], scratch: Path) -> fem.Case:
    """A quarter in shells. A round slab stays round: a square one is a quarter stronger in bending."""
    h, edge, net = row["h_mm"], span_of(row) / 2, net_of(row)
    factor = pi / 8 if row["column_shape"] == "C" else 1 / 2  # a square of the same perimeter
    column = {
        axis: [0, factor * (row[key] or row["c1_mm"])] for axis, key in (("x", "c1_mm"), ("y", "c2_mm"))
    }
    side = max((row.get("slab_B_mm") or 0) / 2, edge + h / 4)
    if row["array_shape"][0] == "C":
        sizes = dict(x=column["x"][1], y=column["y"][1], ring=edge, side=side, size=edge / 3)
        (path := scratch / "round.geo").write_text(
            "".join(f"{k} = {v};\n" for k, v in sizes.items()) + _ROUND
        )
        mesh, shape, bearings = dict(file=str(path)), dict(group="slab"), [dict(at="ring", fix=["z"])]
    else:
        along = [0, 0.8 * edge]  # the corners may lift
        mesh, shape = (
            dict(size=edge / 3),
            dict(shell=[[0, 0, 0], [side, 0, 0], [side, side, 0], [0, side, 0]]),
        )
        bearings = [dict(at={a: edge, b: along}, fix=["z"], spread=True) for a, b in ("xy", "yx")]
    return fem.Case.model_validate(
        dict(
            materials=materials_of(row, {}),
            mesh=mesh,
            parts=[dict(material="c", thickness=h, **shape)],
            grids=[dict(material="s", top=row["d_mm"], x=net, y=net)],
            supports=[dict(at=dict(x=0), fix=["x", "ry"]), dict(at=dict(y=0), fix=["y", "rx"]), *bearings],
            loads=[dict(case="V", at=column, force=[0, 0, -250])],
            code=dict(anchorage=False),  # most rows do not say how the bars ended
        )
    )


_TABLES: dict[str, Callable[[Path], Screened]] = {
    SLENDER.table: partial(_beams, SLENDER),
    DEEP.table: partial(_beams, DEEP),
    "stirrup_beams.csv": _stirrup_beams,
    "punching.csv": lambda path: _slabs(read_rows(path)),
    "punching_modes.csv": _slabs_with_modes,
}
