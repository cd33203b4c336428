"""The seeded draw of the members. It knows the hand calculation, and nothing of the program's results.

- slab, slab-shear, slab-cantilever, slab-continuous: One-way slabs under an even load. Checked for:
  Bending, the shift rule, shear at d, anchorage and bearing.
- slab-two-way: Hinged on four sides, with equal nets at both faces. Checked for: Yield lines, and shear at
  d.
- slab-flat: Round an inner column, without links. Checked for: Punching at 2 d and at the face; bending by
  Annex I.
- beam, beam-links, beam-struts, beam-tee, beam-curtailed, beam-cantilever, beam-continuous: Rectangular and
  T-beams under an even load or a central one. Checked for: As one-way slabs, with links at d and struts at
  the face.
- beam-torsion: A cantilever under a load far to its side. Checked for: 6.3.2, with shear and bending.
- column-stocky, column-slender: Hinged with equal end moments, or a cantilever that sways; l₀ / h from 4 to
  28. Checked for: The section, the least eccentricity, and the general method.
- column-blade: Drawn on its wide face. Checked for: The same about both axes.
- frame-hall: Two to four cantilever columns with hinged beams, under wind on the first. Checked for: Each
  column by the general method, with its share of the wind.
- frame-three-hinged: A portal under an even load. Checked for: The knee on the centre lines, with the
  thrust, in first order.
- wall: Under an axial force, and wind or a push at its top. Checked for: As columns.
- wall-in-plane: A pier, pushed along its length. Checked for: Bending with axial force, shear, and buckling
  out of the plane.
- footing-pad, footing-strip: On springs of 0.02 N/mm³ that can lift off. Checked for: Bending at the face,
  shear at d, punching by 6.4.4(2), and anchorage by 9.8.2.2.
- unsound-…: Too little steel, bars or links too far apart, or bars in the wrong face. Checked for: The
  member's own resistance, so that only the detailing can fail it at 0.85. For the wrong face, that of the
  intended member.

Spans, two-way slabs and footings use their symmetry. A line has point supports. A beam in shells is an
upright web with its links as grids. The load is 70% permanent and 30% variable, with the factors 1.35 and
1.5 times the multiple. It includes the member's weight.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from random import Random

from benchmarks.everyday.columns import Column, ShearWall
from benchmarks.everyday.frames import Hall, ThreeHinged
from benchmarks.everyday.member import DESIGN, FACTORS, GRADES, SHARES, Member, Table, View
from benchmarks.everyday.plates import FlatSlab, Footing, TwoWaySlab
from benchmarks.everyday.spans import COVER, Layer, Span
from benchmarks.everyday.torsion import TwistedBeam

# The hand calculation of these is a safe estimate, so a member is drawn again if one comes near to governing.
_ROUGH, _MARGIN = ("anchorage", "bearing"), 1.25
_TRIES = 2000


def _fck(draw: Random) -> int:
    return draw.choice(list(GRADES))


def _length(draw: Random, low: float, high: float) -> int:
    return 50 * round(draw.uniform(low, high) / 50)


def _slab(system: str, draw: Random, model: str, is_thick: bool = False) -> Span:
    h = draw.choice([250, 280, 300] if is_thick else [160, 180, 200, 220, 250])
    b = 1000 if model == "plane" else 1500
    ranges = {"simple": (10, 14), "continuous": (22, 30), "cantilever": (6, 10)}
    length = _length(draw, *(h * (0.5 if is_thick else 1) * each for each in ranges[system]))

    def layer(is_top: bool, start: float | None = None) -> Layer:
        diameter = draw.choice([16, 20] if is_thick else [10, 12, 16])
        spacing, edge = draw.choice([100, 125, 150, 200]), 25 + diameter / 2
        return Layer(diameter, b / spacing, h - edge if is_top else edge, start, spacing)

    layers = [layer(system == "cantilever")]
    if system == "continuous":
        layers.append(layer(True, 50 * round(0.55 * length / 50)))
        while not 1 <= layers[1].area / layers[0].area <= 2:
            layers[1] = layer(True, layers[1].start)
    bearing = 0 if model == "shell" or system == "cantilever" else 200
    return Span(system, _fck(draw), b, h, length, tuple(layers), bearing, bearing and 200)


def _beam(system: str, draw: Random, model: str, is_short: bool = False, is_tee: bool = False) -> Span:
    h, b = (
        draw.choice([450, 500, 600, 700]),
        draw.choice([200, 250] if is_tee and is_short else [250, 300, 350]),
    )
    ranges = {"simple": (5, 7), "continuous": (10, 14), "cantilever": (4.5, 6)}
    length = _length(draw, *(h * (0.75 if is_short else 1) * each for each in ranges[system]))
    links = draw.choice([8, 8, 10, 12] if is_tee else [8, 8, 10]), draw.choice([100, 125, 150, 200, 250, 300])
    diameter, count = draw.choice([20, 25] if is_short else [16, 20, 25]), draw.choice([2, 3, 4])
    edge, hangers = COVER + links[0] + diameter / 2, COVER + links[0] + 6
    behind = diameter + 30 if model == "line" else 2 * diameter + 5
    if system == "cantilever":
        layers = [Layer(diameter, count, h - edge), Layer(12, 2, hangers)]
    elif system == "continuous":
        layers = [Layer(diameter, count, edge), Layer(diameter, count + draw.choice([1, 2]), h - edge)]
    else:
        layers = [Layer(diameter, count, edge), Layer(12, 2, h - hangers)]
        layers += [Layer(diameter, count, edge + behind)] if is_tee and is_short else []
    flange = (b + draw.choice([400, 600]), draw.choice([150, 180])) if is_tee else (0, 0)
    is_point = system == "cantilever" or model == "line"
    bearing, overhang = (0, 0) if is_point else (300, draw.choice([200, 300, 450, 600]))
    is_point_load = system == "simple" and draw.random() < 0.3
    return Span(
        system, _fck(draw), b, h, length, tuple(layers), bearing, overhang, links, flange, is_point_load
    )


def _curtailed_beam(draw: Random, model: str) -> Span:
    beam = _beam("simple", draw, model)
    main = beam.layers[0]
    start = _length(draw, 0.2 * beam.length, 0.45 * beam.length)
    behind = main.diameter + 30 if model == "line" else 2 * main.diameter + 10
    second = replace(main, count=2, level=main.level + behind, start=start)
    return replace(beam, layers=(*beam.layers, second))


def _twisted_beam(draw: Random, model: str) -> TwistedBeam:
    b, h, links = (
        draw.choice([250, 300]),
        draw.choice([350, 400]),
        (draw.choice([8, 10]), draw.choice([100, 125])),
    )
    return TwistedBeam(_fck(draw), b, h, 1500, draw.choice([16, 20]), links, draw.choice([1500, 2500]))


def _column(slenderness: tuple[float, float], draw: Random, model: str) -> Column:
    """`slenderness` is the range of l0 / h."""
    h = draw.choice([250, 300, 350, 400])
    system = draw.choice(["end moments", "end moments", "sway"] if slenderness[0] > 10 else ["end moments"])
    length = _length(draw, *(h * each / (2 if system == "sway" else 1) for each in slenderness))
    e = h * draw.choice([0.25, 0.5, 1] if system == "sway" else [0, 0.1, 0.25, 0.5, 1])
    links = 8, draw.choice([125, 150, 200])
    return Column(
        system, _fck(draw), h + draw.choice([0, 50, 100]), h, length, e, draw.choice([16, 20, 25, 32]), links
    )


def _blade_column(draw: Random, model: str) -> Column:
    b, h = draw.choice([200, 250]), draw.choice([500, 600])
    length = _length(draw, 16 * b, 24 * b)
    return Column("end moments", _fck(draw), b, h, length, 0, draw.choice([20, 25]), (8, 100))


def _hall(draw: Random, model: str) -> Hall:
    while (column := _column((14, 28), draw, model)).system != "sway":
        pass
    return Hall(column, draw.choice([1, 2, 3]))


def _three_hinged(draw: Random, model: str) -> ThreeHinged:
    h, bars = draw.choice([500, 600, 700]), (draw.choice([2, 3]), draw.choice([20, 25]))
    sizes = _length(draw, 12 * h, 16 * h), _length(draw, 3000, 4500)
    return ThreeHinged(_fck(draw), draw.choice([300, 350]), h, *sizes, *bars, (8, draw.choice([150, 200])))


def _wall(draw: Random, model: str) -> Column:
    h, system = draw.choice([180, 200, 250]), draw.choice(["wind", "wind", "sway"])
    length = _length(draw, 2500, 4500) if system == "wind" else _length(draw, 1800, 2800)
    e = h * draw.choice([0, 0.1, 0.3, 1] if system == "wind" else [0.5, 1, 3])
    b, diameter = 1000 if model == "plane" else 1500, draw.choice([10, 12, 16])
    return Column(system, _fck(draw), b, h, length, e, diameter, spacing=draw.choice([150, 200, 250]))


def _shear_wall(draw: Random, model: str) -> ShearWall:
    width, bars = draw.choice([1050, 1200]), (draw.choice([10, 12]), draw.choice([150, 200]))
    return ShearWall(
        _fck(draw), 250, width, _length(draw, 3.1 * width, 3.5 * width), *bars, draw.choice([1, 2, 3])
    )


def _net(draw: Random, diameters: list[int]) -> tuple[float, float]:
    return draw.choice(diameters), draw.choice([100, 125, 150, 200])


def _two_way_slab(draw: Random, model: str) -> TwoWaySlab:
    h, bars = draw.choice([160, 180, 200, 220]), _net(draw, [8, 10, 12])
    short = _length(draw, 26 * h, 34 * h)
    return TwoWaySlab(_fck(draw), h, 25 + bars[0], bars, bars, short, _length(draw, short, 1.4 * short))


def _flat_slab(draw: Random, model: str) -> FlatSlab:
    h, nets = draw.choice([220, 250, 280, 300]), (_net(draw, [12]), _net(draw, [16, 20]))
    return FlatSlab(_fck(draw), h, 45, *nets, _length(draw, 25 * h, 30 * h), draw.choice([300, 400, 500]))


def _footing(is_strip: bool, draw: Random, model: str) -> Footing:
    h = draw.choice([300, 350, 400] if is_strip else [400, 500, 600])
    column = draw.choice([200, 250] if is_strip else [300, 400])
    width = 2 * _length(draw, 2.5 * h, 3.5 * h) + column
    run = (1000 if model == "plane" else 2000) if is_strip else 0
    return Footing(_fck(draw), h, 60, _net(draw, [12, 12, 16, 20]), None, width, column, run)


def _too_little_steel(member: Span) -> Span:
    main = member.layers[0]
    thin = (
        replace(main, diameter=8, count=2)
        if member.links
        else replace(main, diameter=6, count=member.b / 200, spacing=200)
    )
    return replace(member, layers=(thin, *member.layers[1:]))


def _wrong_face(member: Span) -> Span:
    return replace(member, layers=tuple(replace(each, level=member.h - each.level) for each in member.layers))


def _bars_far_apart(member: Span) -> Span:
    return replace(
        member, layers=(replace(member.layers[0], diameter=20, count=member.b / 500, spacing=500),)
    )


@dataclass(frozen=True)
class Family:
    draw: Callable[[Random, str], Member]
    counts: tuple[int, ...]  # in plane stress, solids and shells, and as lines
    governs: tuple[str, ...] = ()  # one of these checks, if it matters
    spoil: Callable | None = None  # makes a sound member unsound
    fault: str = ""  # the rule that it then breaks


_SIMPLE_SLAB, _BALCONY = partial(_slab, "simple"), partial(_slab, "cantilever")
_SIMPLE_BEAM, _STOCKY = partial(_beam, "simple"), partial(_column, (4, 7))
_AXIAL = ("axial force and bending",)

FAMILIES = {
    "slab": Family(_SIMPLE_SLAB, (8, 6, 8), ("bending",)),
    "slab-shear": Family(partial(_SIMPLE_SLAB, is_thick=True), (6, 4, 6), ("shear",)),
    "slab-cantilever": Family(_BALCONY, (8, 6, 8)),
    "slab-continuous": Family(partial(_slab, "continuous"), (6, 4, 6)),
    "slab-two-way": Family(_two_way_slab, (0, 2, 8), ("bending",)),
    "slab-flat": Family(_flat_slab, (0, 2, 10), ("punching",)),
    "beam": Family(_SIMPLE_BEAM, (10, 6, 4, 6), ("bending",)),
    "beam-links": Family(partial(_SIMPLE_BEAM, is_short=True), (10, 6, 4, 6), ("links",)),
    "beam-struts": Family(partial(_SIMPLE_BEAM, is_short=True, is_tee=True), (6, 2, 2, 4), ("struts",)),
    "beam-tee": Family(partial(_SIMPLE_BEAM, is_tee=True), (6, 4, 2, 4)),
    "beam-curtailed": Family(_curtailed_beam, (6, 2, 2, 6), ("shift rule",)),
    "beam-cantilever": Family(partial(_beam, "cantilever"), (8, 4, 4, 4)),
    "beam-continuous": Family(partial(_beam, "continuous"), (8, 4, 2, 8)),
    "beam-torsion": Family(_twisted_beam, (0, 6, 0, 4)),
    "column-stocky": Family(_STOCKY, (12, 8, 0, 8), _AXIAL),
    "column-slender": Family(partial(_column, (14, 28)), (14, 8, 0, 12), _AXIAL),
    "column-blade": Family(_blade_column, (4, 2, 0, 4), ("out of plane",)),
    "frame-hall": Family(_hall, (0, 0, 0, 6), _AXIAL),
    "frame-three-hinged": Family(_three_hinged, (0, 0, 0, 6), _AXIAL),
    "wall": Family(_wall, (8, 4, 8), _AXIAL),
    "wall-in-plane": Family(_shear_wall, (4, 2, 2), _AXIAL),
    "footing-pad": Family(partial(_footing, False), (0, 2, 10)),
    "footing-strip": Family(partial(_footing, True), (6, 2, 6)),
    "unsound-slab-steel": Family(_SIMPLE_SLAB, (2, 1, 2), (), _too_little_steel, "least steel"),
    "unsound-slab-spacing": Family(_SIMPLE_SLAB, (2, 1, 2), (), _bars_far_apart, "bar spacing"),
    "unsound-slab-face": Family(_BALCONY, (2, 1, 2), (), _wrong_face, "wrong face"),
    "unsound-beam-steel": Family(_SIMPLE_BEAM, (2, 1, 1, 2), (), _too_little_steel, "least steel"),
    "unsound-beam-links": Family(
        _SIMPLE_BEAM, (3, 1, 1, 2), (), lambda m: replace(m, links=(12, m.h)), "link spacing"
    ),
    "unsound-column-links": Family(
        _STOCKY, (2, 1, 0, 2), (), lambda m: replace(m, links=(8, 500)), "link spacing"
    ),
    "unsound-wall-steel": Family(
        _wall, (1, 1, 1), (), lambda m: replace(m, diameter=6, spacing=300), "least steel"
    ),
}
MODELS = ("plane", "solid", "shell", "line")


@dataclass(frozen=True)
class Specimen:
    """Each has its own random numbers, so it is the same whichever others are run. Even ones are fine."""

    family: str
    model: str
    number: int
    seed: int

    @property
    def name(self) -> str:
        return f"{self.family}.{self.model}.{self.number}"

    @property
    def is_sound(self) -> bool:
        return FAMILIES[self.family].spoil is None

    @property
    def view(self) -> View:
        return View(self.model, self.number % 2 == 0)

    @cached_property
    def drawn(self) -> tuple[Member, dict[str, float]]:
        """The member and its resistances. With bars in the wrong face, they are those that were intended."""
        family, draw = FAMILIES[self.family], Random(f"{self.seed} {self.name}")
        for _ in range(_TRIES):
            if (member := family.draw(draw, self.model)).faults():
                continue
            found = member.resistances()
            least = min(found, key=found.get)
            if family.governs and least not in family.governs:
                continue
            if any(found[name] < _MARGIN * found[least] for name in _ROUGH if name in found):
                continue
            if not family.spoil:
                return member, found
            if family.fault in (member := family.spoil(member)).faults():
                return member, found if family.fault == "wrong face" else member.resistances()
        raise ValueError(f"No member was found for {self.name}")

    @property
    def governs(self) -> str:
        return FAMILIES[self.family].fault or min(self.drawn[1], key=self.drawn[1].get)

    def case(self, multiples: list[float]) -> Table:
        """With an ultimate combination for each multiple of the resistance, and no other setting."""
        member, found = self.drawn
        by_case = {
            case: member.tables(self.view, share / DESIGN * min(found.values()))
            for case, share in SHARES.items()
        }
        materials = dict(
            concrete=dict(type="concrete", grade=GRADES[member.fck]), steel=dict(type="steel", grade="B500B")
        )
        if any(part["material"] == "elastic" for part in by_case["G"].get("parts", [])):
            materials["elastic"] = dict(type="elastic", E=33_000)
        return dict(title=self.name, materials=materials, **by_case["G"]) | dict(
            loads=[dict(case=case, **load) for case, tables in by_case.items() for load in tables["loads"]],
            combinations=[
                dict(name=f"{each:g}", factors={case: each * factor for case, factor in FACTORS.items()})
                for each in multiples
            ],
        )


def specimens(seed: int = 1) -> Iterator[Specimen]:
    for name, family in FAMILIES.items():
        for model, count in zip(MODELS, family.counts, strict=False):
            yield from (Specimen(name, model, number + 1, seed) for number in range(count))
