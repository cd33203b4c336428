"""Small slabs without bars, to be designed."""

import numpy as np

import fem

MATERIALS = {"c": fem.Concrete(grade="C30/37"), "s": fem.Steel(grade="B500B")}
ULS = {"name": "uls", "factors": {"G": 1.35, "Q": 1.5}}
RARE = {"name": "rare", "limit_state": "sls", "duration": "short", "factors": {"G": 1, "Q": 1}}
LASTING = {"name": "lasting", "limit_state": "sls", "factors": {"G": 1, "Q": 0.3}}
ALL = ["x", "y", "z", "rx", "ry", "rz"]


def rectangle(left, low, right, high, z=0):
    return [[left, low, z], [right, low, z], [right, high, z], [left, high, z]]


def slab(shell, h, supports, q=5, size=700, part=None, **changes):
    """Under its weight and q in kN/m²."""
    keys = dict(
        materials=MATERIALS,
        code={"exposure": "XC3"},
        mesh={"size": size},
        parts=[{"name": "slab", "material": "c", "thickness": h, "shell": shell} | (part or {})],
        supports=supports,
        loads=[{"case": "G", "self_weight": True}, {"case": "Q", "at": {"z": 0}, "pressure": q / 1e3}],
        combinations=[ULS],
    )
    return fem.Case(**keys | changes)


def span(length=4000, h=200, q=10, **changes):
    supports = [{"at": {"x": 0}, "fix": ["x", "y", "z"]}, {"at": {"x": length}, "fix": ["z"]}]
    keys = {"supports": supports, "size": [500, 1200, 500]} | changes
    return slab(rectangle(0, 0, length, 1200), h, q=q, **keys)


def cantilever(length=2000, h=200, q=10, **changes):
    supports = [{"at": {"x": 0}, "fix": ALL}]
    return slab(rectangle(0, 0, length, 1200), h, supports, q, **{"size": [400, 1200, 400]} | changes)


def round_a_column(h=250, q=12, side=400, **changes):
    """A quarter of a bay of 6 m."""
    supports = [
        {"name": "column", "at": {"x": [0, side / 2], "y": [0, side / 2]}, "fix": ["z"], "spread": True},
        *({"at": {"x": x}, "fix": ["x", "ry"] if x == 0 else ["ry"]} for x in (0, 3000)),
        *({"at": {"y": y}, "fix": ["y", "rx"] if y == 0 else ["rx"]} for y in (0, 3000)),
    ]
    return slab(rectangle(0, 0, 3000, 3000), h, supports, q, **changes)


def on_stiff_columns(**changes):
    """A quarter of a bay of 6 m, whose corner column resists turning."""
    spring = {"z": 10, "rx": 9e10, "ry": 9e10}
    supports = [
        {"name": "column", "at": {"x": [0, 400], "y": [0, 400]}, "spring": spring, "spread": True},
        {"at": {"x": 3200}, "fix": ["x", "ry"]},
        {"at": {"y": 3200}, "fix": ["y", "rx"]},
    ]
    return slab(rectangle(0, 0, 3200, 3200), 280, supports, 7, 1000, code={"exposure": "XC1"}, **changes)


def footing(h=450, force=1200e3, **changes):
    soil = [{"at": {"z": 0}, "spring": {"x": 0.01, "y": 0.01, "z": 0.03}}]
    column = {"case": "Q", "at": {"x": [-200, 200], "y": [-200, 200]}, "force": [0, 0, -force]}
    loads = [{"case": "G", "self_weight": True}, column]
    return slab(rectangle(-1300, -1300, 1300, 1300), h, soil, size=550, loads=loads, **changes)


def turned(degrees, slope=0.0, **changes):
    """A span of 4 m, turned in plan and tilted along its length."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))

    def place(x, y, _=0):
        return [c * x - s * y, s * x + c * y, slope * x]

    supports = [
        {"at": {"edge": place(x, 700)}, "fix": fix} for x, fix in ((0, ["x", "y", "z"]), (4000, ["z"]))
    ]
    loads = [
        {"case": "G", "self_weight": True},
        {"case": "Q", "at": {"face": place(2000, 700)}, "pressure": 0.01},
    ]
    shell = [place(*each) for each in rectangle(0, 0, 4000, 1400)]
    return slab(shell, 200, supports, loads=loads, **changes)
