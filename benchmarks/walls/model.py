"""One parametric wall. The re-entrant corner is the origin, and the void lies left of it and below it.

The thesis's text says only that the wall is much larger than ℓ. These rules are unverified against its
drawings, and none is fitted to a result.

- Outline: The wall runs 4ℓ above the corner and 4ℓ beside it: the least whole number that holds every
  truss. The void is ℓ high. Half of an opening is modelled.
- Supports: The base is fixed. The far side is free.
- Load: All on the top edge. The thesis spreads it over floors.
- Length of ties: The least wall width of the trusses: 4.22ℓ for an overhang (Eq. 151), 2.73ℓ for an opening
  (Eq. 189).
- The design's net: As wide as the ties, from the corner to ℓ above the highest one. Nets are perfectly
  bonded.
- Overhang's tie, where no height is given: d = 1.5ℓ for beam; 1.474ℓ for truss1, from Eq. 145 and 146.
- Opening's tie, likewise: Its lowest layer lies 50 mm up, as in truss3.
- Gc: 250 times the full Gf, in all walls.
- Crack limit: 0.4 mm.
- Mesh: About 550 quad8 elements, from ℓ/25 at the corner to ℓ/3.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import fem
from benchmarks.walls.table import DESIGN_LOAD, LOAD_FACTOR, THICKNESS, Tie, Wall

CRACK_LIMIT = 0.4
_FT, _GF = 3.036, 0.0759
_WEAKENED = 0.1  # the thesis's share of ft and Gf in its reinforced walls
_TRUSS_WIDTH = {"overhang": 4.22, "opening": 2.73 / 2}  # in spans: the thesis's Eq. 151 and 189
_LEAST_NET = ([6.0, 100.0], [6.0, 100.0])
_COVER = 30.0
# The thesis's Table 4, whose curve starts at 5.5 MPa with no slip.
_BOND = fem.BondTable(slip=[0.01, 0.25, 0.5, 1, 3, 15], stress=[5.5, 7.2215, 10.423, 13.75, 13.75, 5.5])


@dataclass(frozen=True)
class Setup:
    """What the thesis's text leaves open. Lengths are in spans."""

    extent: float = 4  # of the wall above the corner and beside it
    size: float = 1 / 3
    corner_size: float = 1 / 25
    band: float | None = None  # mm, in place of the default crack band
    floors: int = 1  # equal line loads, evenly spaced up to the top edge
    steps: int = 60  # of the push


def wall_case(wall: Wall, setup: Setup, phases: Sequence[fem.Phase]) -> fem.Case:
    """The load case Q is the service load."""
    span, left, far = wall.span, -wall.reach, setup.extent * wall.span
    outline: list[list[float]] = [[left, 0], [0, 0], [0, -span], [far, -span], [far, far], [left, far]]
    supports = [fem.Support(name="base", at={"y": -span}, fix=["x", "y"])]
    if wall.kind == "opening":
        supports.append(fem.Support(name="symmetry", at={"x": left}, fix=["x"]))
    corner = fem.Refine(at={"x": 0, "y": 0}, size=setup.corner_size * span)
    steel_end = min(left + _TRUSS_WIDTH[wall.kind] * span, far - _COVER)
    total = service_load(wall) * (far - left)
    return fem.Case(
        title=wall.name,
        materials={"concrete": _concrete(wall, setup), "steel": fem.Steel(fy=500, E=210000)},
        mesh=fem.Mesh(size=setup.size * span, refine=[corner]),
        parts=[fem.Part(name="wall", material="concrete", thickness=THICKNESS, polygon=outline)],
        bars=[_tie(f"tie{number}", tie, wall, steel_end) for number, tie in enumerate(wall.ties, 1)],
        grids=_nets(wall, steel_end, far) if wall.net else [],
        supports=supports,
        loads=[
            fem.Load(case="Q", at={"y": far * floor / setup.floors}, force=[0, -total / setup.floors])
            for floor in range(1, setup.floors + 1)
        ],
        monitors=[
            fem.Monitor(
                name="corner", displacement="y", at={"x": 0, "y": -span / 4}, minus={"x": 0, "y": span / 4}
            )
        ],
        sections=[fem.Section(name="corner", at={"x": 0, "y": (0, far)})],
        phases=list(phases),
    )


def service_load(wall: Wall) -> float:
    return DESIGN_LOAD[wall.kind] / LOAD_FACTOR


def _concrete(wall: Wall, setup: Setup) -> fem.Concrete:
    share = _WEAKENED if wall.net else 1
    # Gc is given, or it would follow the weakened Gf and make the concrete crush early too.
    return fem.Concrete(
        fc=38.25,
        E=35570,
        nu=0.2,
        ft=share * _FT,
        Gf=share * _GF,
        Gc=250 * _GF,
        crack_model="rotating",
        band=setup.band or "projected",
    )


def _tie(name: str, tie: Tie, wall: Wall, end: float) -> fem.Bar:
    start = -wall.reach + (_COVER if wall.kind == "overhang" else 0)
    lowest = tie.height - (tie.layers - 1) * tie.pitch / 2
    return fem.Bar(
        name=name,
        material="steel",
        points=[[start, lowest], [end, lowest]],
        diameter=tie.diameter,
        count=tie.per_layer,
        repeat=fem.Repeat(count=tie.layers, step=[0, tie.pitch]) if tie.layers > 1 else None,
        bond=_BOND,
        anchored=["start"],  # by hairpins, or by symmetry
    )


def _nets(wall: Wall, end: float, far: float) -> list[fem.Grid]:
    left, top = -wall.reach, min(wall.net_top, far - _COVER)
    areas = {
        "net": ((left, end), (0, top), wall.net),
        "net_above": ((left, far), (top, far), _LEAST_NET),
        "net_beside": ((end, far), (0, top), _LEAST_NET),
        "net_below": ((0, far), (-wall.span, 0), _LEAST_NET),
    }
    return [  # the zones stand for nets that are lapped
        fem.Grid(
            name=name,
            material="steel",
            at={"x": x, "y": y},
            layers=2,
            x=_bars(net[0]),
            y=_bars(net[1]),
            anchored=True,
        )
        for name, (x, y, net) in areas.items()
    ]


def _bars(net: list[float]) -> fem.GridBars:
    return fem.GridBars(diameter=net[0], spacing=net[1])
