"""Half of the balcony: x from its end to its middle, y from the building out, z from the soffit up.

The report does not give the following, so they are assumed.

- Materials: The mean values of C35/45, and fy = 1.1 × 500 without hardening. Perfect bond. No creep or
  shrinkage.
- Beams: Rigid knife edges, as in the report's beam theory. With skirts, they end at the front skirt's inner
  face.
- Cross bars: At mid-depth too; they really lie 8 mm off.
- Skirts: 200 mm below the soffit. Each has Ø8-100 both ways in its middle plane, down to 30 mm from its
  edge.
- Mesh: Half of the length, in hex20: 100 × 750 mm in plan, or 150 × 470 with skirts. Six layers through the
  slab.
- Failure: The live load is pushed up under 1.2 times the dead load. With skirts, the push ends while the
  load still rises.
- Design resistance: safety = "partial", on the uniform slab without skirts.
- Hand deflection: EC2's short-term curvature, integrated along the slab.
- Hand crack width: A section check: short-term, with the Norwegian annex.

ShellDesign's crack width was computed for the design moment, so it is compared there.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import fem

LENGTH, WIDTH, THICKNESS = 6200.0, 1500.0, 88.8
OVERHANG = 0.2071 * LENGTH
MIDDLE = LENGTH / 2
SKIRT_WIDTH, SKIRT_HEIGHT = 100.0, 200.0
UNIT_WEIGHT = 25e-6
RAILING, LIVE = 0.1875e-3, 4e-3  # MPa
GAMMA_G, GAMMA_Q = 1.2, 1.5
CRACK_LIMIT = 0.36
MEAN_YIELD = 1.1 * 500
_COVER = 30.0
_NET = fem.GridBars(diameter=8, spacing=100)


@dataclass(frozen=True)
class Slab:
    pattern: str  # of the live load: "uniform", or "between" the beams
    skirts: bool = False
    size: tuple[float, float] = (100, 750)  # in plan
    layer: float = 15  # the compression zone is under 10 mm deep at failure

    @property
    def name(self) -> str:
        return f"{self.pattern}-skirts" if self.skirts else self.pattern


def slab_case(slab: Slab, phases: Sequence[fem.Phase], safety: bool = False) -> fem.Case:
    live_from = 0 if slab.pattern == "uniform" else OVERHANG
    beam_end = WIDTH - SKIRT_WIDTH if slab.skirts else WIDTH
    net = fem.Grid(name="net", material="steel", at={"z": THICKNESS / 2}, x=_NET, y=_NET)
    deck = fem.Part(name="slab", material="concrete", box=[[0, 0, 0], [MIDDLE, WIDTH, THICKNESS]])
    layers = fem.Refine(at={"z": (0, THICKNESS)}, size=[*slab.size, slab.layer])
    return fem.Case(
        title=f"Thin balcony slab, {slab.name}",
        materials={
            "concrete": fem.Concrete(grade="C35/45", unit_weight=UNIT_WEIGHT),
            "steel": fem.Steel(fy=MEAN_YIELD),
        },
        mesh=fem.Mesh(size=[*slab.size, SKIRT_HEIGHT / 2], refine=[layers]),
        parts=[deck, *(_skirts() if slab.skirts else [])],
        grids=[net, *(_skirt_nets() if slab.skirts else [])],
        supports=[
            fem.Support(name="beam", at={"x": OVERHANG, "y": (0, beam_end), "z": 0}, fix=["z"]),
            fem.Support(name="symmetry", at={"x": MIDDLE}, fix=["x"]),
            fem.Support(name="sway", at={"x": OVERHANG, "y": 0, "z": 0}, fix=["y"]),
        ],
        loads=[
            fem.Load(case="G", self_weight=True),
            fem.Load(case="G", at={"z": THICKNESS}, pressure=RAILING),
            fem.Load(case="Q", at={"x": (live_from, MIDDLE), "z": THICKNESS}, pressure=LIVE),
        ],
        monitors=[
            fem.Monitor(name=name, displacement="z", at={"x": x, "y": 0, "z": THICKNESS / 2})
            for name, x in (("end", 0), ("middle", MIDDLE))
        ],
        sections=[
            fem.Section(name="support", at={"x": OVERHANG}),
            fem.Section(name="field", at={"x": MIDDLE}),
        ],
        phases=list(phases),
        code=fem.Code(annex="NO", crack_limit=CRACK_LIMIT, safety="partial" if safety else None),
    )


def _skirts() -> list[fem.Part]:
    inner = WIDTH - SKIRT_WIDTH
    return [
        fem.Part(name="front", material="concrete", box=[[0, inner, -SKIRT_HEIGHT], [MIDDLE, WIDTH, 0]]),
        fem.Part(name="side", material="concrete", box=[[0, 0, -SKIRT_HEIGHT], [SKIRT_WIDTH, inner, 0]]),
    ]


def _skirt_nets() -> list[fem.Grid]:
    """The slab's net, bent down the middle of each skirt."""
    centre, height = SKIRT_WIDTH / 2, (_COVER - SKIRT_HEIGHT, THICKNESS / 2)
    return [
        fem.Grid(name="front_net", material="steel", at={"y": WIDTH - centre, "z": height}, x=_NET, z=_NET),
        fem.Grid(name="side_net", material="steel", at={"x": centre, "z": height}, y=_NET, z=_NET),
    ]
