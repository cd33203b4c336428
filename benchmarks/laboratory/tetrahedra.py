"""Do irregular meshes lock? The same beams on regular elements, and on triangles or tetrahedra."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import fem
from benchmarks.laboratory.family import deflection_under
from benchmarks.study import Options, Row, pushed_peak

_DEPTH, _HALF_WIDTH, _BEARING, _DIVISIONS = 360, 90, 90, 4
# The shear span, the area of the bars in half the width, and the ratio of stirrups.
_BEAMS = {
    "slender": (1000, 490, 0),
    "few stirrups": (1000, 800, 0.001),
    "deep": (450, 630, 0),
    "bending": (1000, 200, 0.003),
}


def on_simplices(case: fem.Case, scratch: Path) -> fem.Case:
    """The same model of boxes on triangles or tetrahedra, with about as many nodes in a plane."""
    lines = ['SetFactory("OpenCASCADE");', f"Mesh.MeshSizeMax = {1.2 * np.max(case.mesh.size)};"]
    shape, group = ("Box", "Volume") if len(case.parts[0].box[0]) == 3 else ("Rectangle", "Surface")
    for number, (low, high) in enumerate((part.box for part in case.parts), 1):
        values = *[*low, 0][:3], *np.subtract(high, low)
        lines.append(f"{shape}({number}) = {{{', '.join(map(str, values))}}};")
    lines.append("Coherence;")
    lines += [f'Physical {group}("{part.name}") = {{{number}}};' for number, part in enumerate(case.parts, 1)]
    (path := scratch / "simplices.geo").write_text("\n".join(lines) + "\n")
    parts = [part.model_copy(update={"box": None, "group": part.name}) for part in case.parts]
    return case.model_copy(update={"mesh": fem.Mesh(file=str(path)), "parts": parts})


def run(options: Options) -> list[Row]:
    rows = []
    for name, sizes in list(_BEAMS.items())[: 1 if options.coarse else None]:
        with TemporaryDirectory() as scratch:
            case = _beam(*sizes)
            regular, irregular = fem.run(case), fem.run(on_simplices(case, Path(scratch)))
        half = pushed_peak(regular) / 2
        moved = [
            deflection_under(half, each.history["factor:V"], each.history["push"])
            for each in (irregular, regular)
        ]
        rows += [
            Row(f"{name}: capacity on tetrahedra, kN", pushed_peak(irregular), 2 * half, 0.1),
            Row(f"{name}: deflection at half of it, mm", moved[0], moved[1], 0.1),
        ]
    return rows


def _beam(span: float, area: float, stirrups: float) -> fem.Case:
    """A quarter of a beam under two loads. The factor is the shear in kN."""
    start, end, plate = _DEPTH / 4, _DEPTH / 4 + span + 2 * _BEARING, _BEARING / 3

    def part(name: str, x: float, length: float, z: list[float]) -> dict[str, Any]:
        box = [[x, 0, z[0]], [x + length, _HALF_WIDTH, z[1]]]
        return dict(name=name, material="c" if name == "beam" else "plate", box=box)

    links = dict(
        material="s",
        at=dict(y=60, z=[0, _DEPTH]),
        z=dict(diameter=6, spacing=28.3 / _HALF_WIDTH / (stirrups or 1)),
    )
    return fem.Case.model_validate(
        dict(
            materials=dict(c=fem.Concrete(fc=38), s=fem.Steel(fy=550), plate=fem.Elastic(E=200_000)),
            mesh=dict(size=_DEPTH / _DIVISIONS),
            parts=[
                part("beam", 0, end, [0, _DEPTH]),
                part("bearing", start, _BEARING, [-plate, 0]),
                part("pad", start + span, _BEARING, [_DEPTH, _DEPTH + plate]),
            ],
            bars=[dict(material="s", points=[[0, 45, 50], [end, 45, 50]], area=area)],
            grids=[links] * bool(stirrups),
            supports=[
                dict(at=dict(z=-plate), fix=["z"], spread=True),
                dict(at=dict(x=end), fix=["x"]),
                dict(at=dict(y=0), fix=["y"]),
            ],
            loads=[dict(case="V", at=dict(z=_DEPTH + plate), force=[0, 0, -500])],
            code=dict(anchorage=False),
            phases=[dict(name="failure", push="V", until=span / 70, steps=20, stop_below=0.85)],
        )
    )
