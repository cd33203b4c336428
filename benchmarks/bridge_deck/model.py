"""One solid model for all decks. x runs from the root to the tip, y along the root, and z up.

These assumptions are unverified against the test report and the thesis's drawings. None is fitted to a
failure load.

- Taper: The top is level and the soffit slopes.
- Curtailment: 1,380 from the root (unverified).
- Bars: Smeared into grids with perfect bond, those across outermost. No hardening, and no extra bars at the
  side edges.
- Blocks: 340 wide, ending at the root: springs of 36 N/mm³ (concrete 1 m high), in compression only and
  without friction.
- Rear: The 1,080 behind the blocks was prestressed and did not fail. It is elastic, and clamped at its back
  face.
- Pads: An even pressure, equal on all.
- DR2-C: The pad's centre is 1,300 from the side edge.
- DR1-A: The pads are 900 apart along and 1,440 across (unverified), the outer ones 375 from the tip.
- Edge beam: 300 wide and 400 deep, standing 100 above the slab, with the slab's steel grade.
- History: Self-weight, then a push with stop_below = 0.9. Run DR2-A first takes the test's preload of 698
  kN, without its unloading; the shear plateau is read there. Damage from earlier tests on the same slab is
  left out.
"""

from dataclasses import dataclass
from math import pi
from typing import Any, NamedTuple

import fem

SPAN, LENGTH, REAR, PAD, COVER = 2780.0, 10000.0, 1420.0, 300.0, 30.0
FC, FT, MODULUS, FY, UNIT_WEIGHT = 40.0, 3.0, 36000.0, 515.0, 25e-6
# Assumed.
BLOCKS, CURTAILED_AT = 340.0, 1380.0
BEAM_WIDTH, BEAM_DEPTH, BEAM_UPSTAND = 300.0, 400.0, 100.0

Table = dict[str, Any]


class Bars(NamedTuple):
    diameter: float
    spacing: float

    @property
    def area(self) -> float:
        """Per mm."""
        return pi * self.diameter**2 / 4 / self.spacing


class Grading(NamedTuple):
    """Element sizes in plan, between the root and the pads and far from them, and layers in the depth."""

    near: float
    far: float
    layers: int


NET = Bars(12, 150)
MESHES = {
    "test": Grading(700, 3000, 1),
    "rough": Grading(200, 1200, 3),
    "coarse": Grading(130, 900, 4),
    "fine": Grading(90, 900, 5),
}


@dataclass(frozen=True)
class Deck:
    name: str
    pads: tuple[tuple[float, float], ...] = ((1300, 4550), (1300, 5450))
    root: float = 380.0  # thickness; the tip has half
    top: Bars = Bars(14, 75)  # across, at the root
    bottom: Bars = NET  # across
    bedding: float = MODULUS / 1000  # N/mm³: concrete blocks 1 m high
    edge_beam: bool = False
    preload: float = 0.0  # kN, a phase before the push

    @property
    def is_half(self) -> bool:
        return {(x, LENGTH - y) for x, y in self.pads} == set(self.pads)

    @property
    def length(self) -> float:
        """Of the model."""
        return LENGTH / 2 if self.is_half else LENGTH

    def soffit(self, x: float) -> float:
        return self.root / 2 * max(x, 0) / SPAN


DR2A = Deck("DR2-A", preload=698)
DECKS = {
    deck.name: deck
    for deck in (
        DR2A,
        Deck("DR2-C", pads=((1300, 1300),)),
        Deck("DR1-A", pads=((965, 4550), (965, 5450), (2405, 4550), (2405, 5450)), top=Bars(16, 75)),
        Deck("unvaried"),
        Deck("soft-support", bedding=DR2A.bedding / 10),
        Deck("double-depth", root=760),
        Deck("more-steel", top=Bars(20, 100), bottom=Bars(16, 75)),
        Deck("edge-beam", edge_beam=True),
    )
}


def description(deck: Deck) -> fem.CantileverSlab:
    """With the depths of Ashraf and Hasan, who also take the measured strengths as characteristic."""
    depth_root, depth_tip = deck.root - 50, deck.root / 2 - 50
    return fem.CantileverSlab(
        span=SPAN, length=LENGTH, depth_root=depth_root, depth_tip=depth_tip,
        lever_arm=(depth_root + depth_tip) / 2 - 70,
        top_across=deck.top.area, top_across_span=deck.top.area / 2, curtailed_at=CURTAILED_AT,
        top_along=NET.area, bottom_across=deck.bottom.area, bottom_along=NET.area,
        fck=FC, fcm=FC, fyk=FY, fym=FY, pads=list(deck.pads), pad=PAD,
        dead_load=UNIT_WEIGHT * 0.75 * deck.root,
        half_model=deck.is_half, rotation="slope_pad", rotation_minus="slope_root",
    )  # fmt: skip


def linear_case(deck: Deck, mesh: Grading) -> fem.Case:
    """Plain elastic concrete, under its weight and then 1,000 kN."""
    tables = tables_of(deck, mesh)
    tables["materials"]["concrete"] = tables["materials"]["uncracked"]
    tables["phases"].append(dict(name="pads", factors={"Q": 1000}, steps=4))
    return fem.Case(**tables, sections=description(deck).sections())


def failure_case(deck: Deck, mesh: Grading, **concrete: Any) -> fem.Case:
    """The factor of Q is the load on all pads in kN. `concrete` replaces the material's defaults."""
    tables = tables_of(deck, mesh)
    tables["materials"]["concrete"] |= concrete
    # Deflections scale with the pads' distance from the root squared, over the depth.
    scale = (sum(x for x, _ in deck.pads) / len(deck.pads) / 1300) ** 2 * 380 / deck.root
    if deck.preload:
        tables["phases"].append(dict(name="preload", factors={"Q": deck.preload}, steps=7))
    tables["phases"].append(dict(name="failure", push="Q", until=30 * scale, steps=36, stop_below=0.9))
    # Each cut adds lines to the mesh, so leave out those of the linear analysis.
    cuts = [cut for cut in description(deck).sections() if cut.name in ("slab_control", "slab_whole")]
    tables |= dict(grids=_grids(deck), bars=beam_bars(deck))
    return fem.Case(**tables, sections=cuts)


def tables_of(deck: Deck, mesh: Grading) -> Table:
    x, y = deck.pads[0]
    last_x, height = max(x for x, _ in deck.pads), deck.root / mesh.layers
    near = dict(x=(0, last_x + PAD), y=(y - 3 * PAD, y + 3 * PAD))
    supports = [
        dict(name="blocks", at=dict(x=(-BLOCKS, 0), z=0), spring={"z": deck.bedding}, compression_only=True),
        dict(name="rear", at=dict(x=-REAR), fix=["x", "y", "z"]),
    ]
    if deck.is_half:
        supports.append(dict(name="symmetry", at=dict(y=deck.length), fix=["y"]))
    pads = [
        dict(
            case="Q",
            at=dict(x=(x - PAD / 2, x + PAD / 2), y=(y - PAD / 2, y + PAD / 2), z=deck.root),
            force=[0, 0, -1000 / len(deck.pads)],
        )
        for x, y in deck.pads
        if y < deck.length
    ]

    def slope(name: str, start: float, end: float) -> Table:
        at, minus = [end, y, deck.root], [start, y, deck.root]
        return dict(name=name, displacement="z", at=at, minus=minus, rotation=True)

    return dict(
        title=f"Bridge deck {deck.name}",
        materials=dict(
            concrete=dict(type="concrete", fc=FC, ft=FT, E=MODULUS, aggregate=16),
            uncracked=dict(type="elastic", E=MODULUS, nu=0.2, unit_weight=UNIT_WEIGHT),
            steel=dict(type="steel", fy=FY, eu=0.14),
        ),
        mesh=dict(
            size=[mesh.far, mesh.far, height], refine=[dict(at=near, size=[mesh.near, mesh.near, height])]
        ),
        parts=_parts(deck),
        supports=supports,
        loads=[dict(case="G", self_weight=True), *pads],
        phases=[dict(name="weight", factors={"G": 1}, steps=1)],
        monitors=[
            dict(name="tip", displacement="z", at=[SPAN, y, deck.root]),
            slope("slope_pad", x - PAD / 2, x + PAD / 2),
            slope("slope_root", -BLOCKS, 0),
        ],
    )


def _parts(deck: Deck) -> list[Table]:
    top, along = deck.root, {"along": "y", "from": 0, "to": deck.length}
    outline = [(-BLOCKS, 0), (0, 0), (SPAN, deck.soffit(SPAN)), (SPAN, top), (-BLOCKS, top)]
    parts: list[Table] = [
        dict(name="slab", material="concrete", polygon=outline, extrude=along),
        dict(name="rear", material="uncracked", box=[[-REAR, 0, 0], [-BLOCKS, deck.length, top]]),
    ]
    if deck.edge_beam:
        top += BEAM_UPSTAND
        box = [[SPAN, 0, top - BEAM_DEPTH], [SPAN + BEAM_WIDTH, deck.length, top]]
        parts.append(dict(name="beam", material="concrete", box=box))
    return parts


def _grids(deck: Deck) -> list[Table]:
    """The bars across lie outermost."""
    start, end = -REAR + COVER, SPAN + BEAM_WIDTH * deck.edge_beam - COVER

    def grid(name: str, axis: str, bars: Bars, *ends: tuple[float, float]) -> Table:
        (x0, z0), (x1, z1) = ends
        corners = [[x0, 0, z0], [x1, 0, z1], [x1, deck.length, z1]]
        return {"name": name, "material": "steel", "corners": corners, axis: bars._asdict()}

    def top(name: str, axis: str, bars: Bars, cover: float, to: float) -> Table:
        z = deck.root - cover - bars.diameter / 2
        return grid(name, axis, bars, (start, z), (to, z))

    def bottom(name: str, axis: str, bars: Bars, cover: float) -> list[Table]:
        z = cover + bars.diameter / 2
        return [
            grid(f"{name}_rear", axis, bars, (start, z), (0, z)),
            grid(name, axis, bars, (0, z), (end, z + deck.soffit(end))),
        ]

    every_second = Bars(deck.top.diameter, 2 * deck.top.spacing)
    return [
        top("top_across", "x", every_second, COVER, end),
        top("top_curtailed", "x", every_second, COVER, CURTAILED_AT),
        top("top_along", "y", NET, COVER + deck.top.diameter, end),
        *bottom("bottom_across", "x", deck.bottom, COVER),
        *bottom("bottom_along", "y", NET, COVER + deck.bottom.diameter),
    ]


def beam_bars(deck: Deck) -> list[Table]:
    if not deck.edge_beam:
        return []
    inset = COVER + 18
    left, right = SPAN + inset, SPAN + BEAM_WIDTH - inset
    top = deck.root + BEAM_UPSTAND - inset
    bottom = top - BEAM_DEPTH + 2 * inset

    def row(name: str, count: int, x: float, z: float) -> Table:
        repeat = dict(count=count, step=[(right - left) / (count - 1), 0, 0]) if count > 1 else None
        points = [[x, 0, z], [x, deck.length, z]]
        return dict(name=name, material="steel", diameter=16, points=points, repeat=repeat)

    hoop = [[left, 50, bottom], [right, 50, bottom], [right, 50, top], [left, 50, top]]
    repeat = dict(count=round(deck.length / 300), step=[0, 300, 0])
    return [
        row("beam_top", 4, left, top),
        row("beam_middle", 1, right, (top + bottom) / 2),
        row("beam_bottom", 2, left, bottom),
        dict(name="beam_stirrups", material="steel", diameter=10, points=hoop, closed=True, repeat=repeat),
    ]
