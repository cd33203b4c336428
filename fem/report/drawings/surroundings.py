"""What a view shows beside its own concrete: the supports, and the parts and members that meet it."""

import numpy as np
import shapely

from fem.design.schedule.hosts import Host
from fem.model.geometry.meshing import to_place
from fem.report.drawings.view import View
from fem.results.data import ResultData
from meshes.mesh import entities, in_3d
from meshes.places import select

_TRIANGLE = np.array([[0, 0], [-0.7, -1.2], [0.7, -1.2]])  # under a point support, in sizes of text


class Surroundings:
    def __init__(self, result: ResultData, hosts: list[Host]) -> None:
        assert result.geometry
        mesh, self._hosts = result.geometry.mesh, hosts
        self._is_plane, self._boxes = mesh.dim == 2, np.array([each.box for each in hosts])
        self._supports = []  # each as its dimension, and the ends of its edges or else its points
        for support in result.case.supports:
            held = select(mesh, to_place(support.at, mesh.dim))
            nodes = held.nodes[:, None]
            if held.dim == 1:
                within = np.isin(np.arange(len(mesh.as_drawn.nodes)), held.nodes)
                edges = [each.nodes[:, :2] for each in entities(mesh.as_drawn, 1, within)]
                nodes = np.vstack(edges) if edges else nodes
            self._supports.append((held.dim, in_3d(mesh.nodes[nodes])))

    def draw(self, view: View) -> None:
        host, own = view.host, view.host.seen(view.host.nodes)
        low, high = own.min(axis=0) - 1, own.max(axis=0) + 1
        margin = min(high[1] - low[1], 4 * view.size) if host.kind == "member" else 2 * view.size
        window = host.outline.envelope.buffer(max(margin, 300), join_style="mitre")
        view.draw("OUTLINE", host.outline)
        box = host.box
        is_near = ((self._boxes[:, 0] <= box[1]) & (self._boxes[:, 1] >= box[0])).all(axis=1)
        for other in [it for it, near in zip(self._hosts, is_near, strict=True) if near and it is not host]:
            seen = host.seen(other.in_space(in_3d(shapely.get_coordinates(other.outline))))
            if self._is_plane:
                view.draw("SUPPORTS", shapely.set_coordinates(other.outline, seen[:, :2]) & window)
            elif other.kind != "curved":
                seen = host.seen(other.nodes)
                seen = seen[(seen[:, 2] >= low[2]) & (seen[:, 2] <= high[2]), :2]
                view.draw("SUPPORTS", shapely.multipoints(seen).convex_hull & window)
        for dim, points in self._supports:
            seen = host.seen(points)
            seen = seen[((seen >= low) & (seen <= high)).all(axis=(1, 2)), :, :2]
            if dim > 1 and len(seen):
                view.draw("SUPPORTS", shapely.multipoints(seen[:, 0]).convex_hull)
            elif seen.shape[1] == 2 and (lines := shapely.union_all(shapely.linestrings(seen))).length > 1:
                view.draw("SUPPORTS", lines.buffer(0.25 * view.size, cap_style="square").simplify(1))
            else:
                for point in np.unique(seen[:, 0].round(), axis=0):
                    view.draw("SUPPORTS", shapely.Polygon(point + view.size * _TRIANGLE))
