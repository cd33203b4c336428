"""Beams of C30/37 and B500B that are drawn as shells: a single web, a T and a box."""

from tests.fem.shells.test_bending import CLAMP, MATERIALS, case_of, net

_WITH_END = MATERIALS | dict(k=dict(type="elastic", E=33000))


def upright(name, length, low, high, thickness, y=0):
    corners = [[0, y, low], [length, y, low], [length, y, high], [0, y, high]]
    return dict(name=name, material="c", shell=corners, thickness=thickness)


def level(name, length, left, right, thickness, z):
    corners = [[0, left, z], [length, left, z], [length, right, z], [0, right, z]]
    return dict(name=name, material="c", shell=corners, thickness=thickness)


def both_faces(part, depth=35, **nets):
    return [dict(part=part, **nets, **{face: depth}) for face in ("top", "bottom")]


def bar(length, y, z, diameter, count=1):
    points = [[0, y, z], [length, y, z]]
    return dict(material="s", points=points, diameter=diameter, count=count, ends="plate")


def tee(load, across, size=500):
    """Half of a span of 6 m, with `load` at the middle. It is 400 by 800, and its flange 2000 by 100."""
    parts = [upright("web", 3000, 0, 750, 400), level("flange", 3000, -1000, 1000, 100, 750)]
    grids = both_faces("web", z=net(12, 100)) + both_faces("flange", 25, x=net(6, 150), y=across)
    supports = [dict(at=dict(x=0), fix=["y"]), dict(at=dict(x=0, y=0), fix=["z"])]
    supports.append(dict(at=dict(x=3000), fix=["x", "ry", "rz"]))
    force = dict(at=dict(x=3000, y=0), force=[0, 0, -load])
    bars = [bar(3000, 0, z, 32, 4) for z in (60, 140)]
    return case_of(None, grids, supports, force, size=size, parts=parts, bars=bars)


def twisted_web(torque, links, diameter=20, force=0.0, size=250):
    """A cantilever of 2 m, 300 by 500, with a bar in each corner. A couple twists an elastic end."""
    end = upright("end", 2300, 0, 500, 300) | dict(material="k")
    end["shell"][0][0] = end["shell"][3][0] = 2000
    loads = [
        dict(at=dict(x=[2000, 2300], z=z), force=[0, way * torque / 500, 0]) for z, way in ((0, -1), (500, 1))
    ]
    loads += [dict(at=dict(x=2300), force=[0, 0, -force])] * bool(force)
    bars = [bar(2300, y, z, diameter) for y in (-100, 100) for z in (50, 450)]
    grids = both_faces("web", z=links) if links else []
    parts = [upright("web", 2000, 0, 500, 300), end]
    return case_of(None, grids, [CLAMP], *loads, size=size, parts=parts, bars=bars, materials=_WITH_END)


def box(torque, force, links, across, diameter=25, size=500, length=4000):
    """A cantilever, 1000 by 1000 between the middles of walls of 150. An elastic diaphragm takes the loads.

    It has a bar in each corner, and 8 at 200 along each face.
    """
    parts = [upright(name, length, 0, 1000, 150, y) for name, y in (("left", -500), ("right", 500))]
    parts += [level(name, length, -500, 500, 150, z) for name, z in (("floor", 0), ("deck", 1000))]
    corners = [[length, -500, 0], [length, 500, 0], [length, 500, 1000], [length, -500, 1000]]
    parts.append(dict(name="end", material="k", shell=corners, thickness=400))
    grids = [
        each for name in ("left", "right") for each in both_faces(name, x=net(8, 200), z=links, anchored=True)
    ]
    grids += [
        each
        for name in ("floor", "deck")
        for each in both_faces(name, x=net(8, 200), y=across, anchored=True)
    ]
    loads = [
        dict(at=dict(x=length, y=y), force=[0, 0, way * torque / 1000 - force / 2])
        for y, way in ((-500, -1), (500, 1))
    ]
    bars = [bar(length, y, z, diameter) for y in (-500, 500) for z in (0, 1000)]
    return case_of(None, grids, [CLAMP], *loads, size=size, parts=parts, bars=bars, materials=_WITH_END)


def spandrel(pressure, links, width, is_propped, diameter=20, top=0):
    """Half of a beam of 6 m, 300 by 600, whose ends cannot twist. A slab of 200 projects from it.

    The web is drawn up to `top`, over the slab's middle.
    """
    parts = [upright("web", 3000, -500, top, 300), level("slab", 3000, *sorted([0, width]), 200, 0)]
    grids = both_faces("web", z=links) if isinstance(links, dict) else list(links)
    grids += [dict(part="slab", bottom=35, x=net(10, 250), y=net(10, 150))]
    grids += [dict(part="slab", top=35, x=net(10, 250), y=net(10, 150))]
    supports = [dict(at=dict(x=0, y=0), fix=["y", "z"]), dict(at=dict(x=3000), fix=["x", "ry", "rz"])]
    supports += [dict(at=dict(y=width), fix=["z"])] * is_propped
    bars = [bar(3000, y, z, diameter) for y in (-100, 100) for z in (-450, 50)]
    load = dict(at=dict(z=0, y=sorted([0, width])), pressure=pressure)
    return case_of(None, grids, supports, load, size=500, parts=parts, bars=bars)
