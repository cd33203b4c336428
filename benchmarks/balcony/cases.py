"""The starter case `balcony`, which is a half model, and what is derived from it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import fem
from benchmarks.cantilever.slab import changed
from fem import examples

GRAVITY = 9.81  # N per kg
CRACKED = dict(x=[0, 200], y=[0, 250], z=[50, 110])  # what the graded mesh refines


def half(size: float = 50) -> fem.Case:
    return fem.Case.from_toml(examples.path("balcony"), size=size)


def graded(size: float = 10) -> fem.Case:
    return changed(half(), mesh=dict(size=300, refine=[dict(at=CRACKED, size=size)]))


def whole(case: fem.Case) -> fem.Case:
    """Both halves, without the plane of symmetry."""
    tables = case.model_dump(mode="json", exclude_unset=True)
    for part in tables["parts"]:
        part["box"][0][1] = -part["box"][1][1]
    for load in tables["loads"]:
        if load.get("at"):
            load["at"]["y"][0] = -load["at"]["y"][1]
        if load.get("force"):
            load["force"] = [2 * component for component in load["force"]]
    main, side, cross = tables["bars"]
    main["repeat"]["count"] *= 2
    for point in main["points"]:
        point[1] -= main["repeat"]["count"] / 2 * main["repeat"]["step"][1]
    cross["points"][0][1] = -cross["points"][1][1]
    image = dict(
        name="other side",
        points=[[x, -y, z] for x, y, z in side["points"]],
        repeat=side["repeat"] | dict(step=[-step for step in side["repeat"]["step"]]),
    )
    tables["bars"].append(side | image)
    tables["supports"][-1] = dict(name="pin", at=[0, 0, 0], fix=["y"])
    return fem.Case(**tables)


def from_step(case: fem.Case, file: Path) -> fem.Case:
    """The same boxes as one solid in a STEP file, which is meshed with tetrahedra."""
    import gmsh

    file.parent.mkdir(parents=True, exist_ok=True)
    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        boxes = [part.box for part in case.parts if part.box]
        solids = [
            (3, gmsh.model.occ.addBox(*low, *(b - a for a, b in zip(low, high, strict=True))))
            for low, high in boxes
        ]
        gmsh.model.occ.fuse(solids[:1], solids[1:])
        gmsh.model.occ.synchronize()
        with _silenced():
            gmsh.write(str(file))
    finally:
        gmsh.finalize()
    part = dict(name="balcony", material="c90", file=str(file.resolve()))
    return changed(case, parts=[part], mesh=case.mesh.model_dump(mode="json") | dict(hexahedra=False))


@contextmanager
def _silenced() -> Iterator[None]:
    """OpenCASCADE prints its statistics past Python and Gmsh, into the study's table."""
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def vibrating(case: fem.Case, live: bool = False, modes: int = 1) -> fem.Case:
    """With frequencies at the end. The balustrade is a mass too, and with `live` so is the live load."""
    tables: dict[str, Any] = case.model_dump(mode="json")
    _, balustrade, people = tables["loads"]
    (x0, x1), (y0, y1) = balustrade["at"]["x"], balustrade["at"]["y"]
    masses = [dict(at=balustrade["at"], mass=balustrade["pressure"] * (x1 - x0) * (y1 - y0) / GRAVITY)]
    if live:
        masses.append(dict(at=people["at"], mass=-people["force"][2] / GRAVITY))
    tables["phases"][-1]["modes"] = modes
    return changed(case, masses=masses, phases=tables["phases"])
