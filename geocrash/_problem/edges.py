"""Straight edges, and where they lie as seen from a point."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats, Indices


class Edges(NamedTuple):
    start: Floats
    ahead: Floats  # unit vectors
    length: Floats

    @property
    def end(self) -> Floats:
        return self.start + self.ahead * self.length[:, None]

    def take(self, rows: Indices) -> "Edges":
        return Edges(self.start[rows], self.ahead[rows], self.length[rows])

    def seen_from(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """h, t0 and t1 for each point (rows) and edge (columns). h is positive for a point on the edge's left."""
        return self._seen(points[:, :1], points[:, 1:])

    def each_seen_from(self, rows: Indices, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The same for these edges, each from its own point."""
        return Edges._make(each.take(rows, axis=0) for each in self)._seen(*points.T)

    def _seen(self, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        dx, dy = self.start[:, 0] - x, self.start[:, 1] - y
        t0 = dx * self.ahead[:, 0] + dy * self.ahead[:, 1]
        return dx * self.ahead[:, 1] - dy * self.ahead[:, 0], t0, t0 + self.length

    def distances(self, points: Floats) -> Floats:
        return edge_distance(*self.seen_from(points))


def edge_distance(h: Floats, t0: Floats, t1: Floats) -> Floats:
    along = np.maximum(np.maximum(t0, -t1), 0)
    return np.asarray(np.sqrt(h * h + along * along))


def edges_between(start: Floats, end: Floats) -> Edges:
    length = np.hypot(*(end - start).T)
    ahead = np.where(length[:, None] > 0, (end - start) / np.maximum(length, 1e-300)[:, None], [1.0, 0.0])
    return Edges(start, ahead, length)


def edges_of(geometry: BaseGeometry) -> Edges:
    """The edges of lines, or of polygons with the inside on their left."""
    paths = shapely.get_parts(geometry)
    if shapely.get_dimensions(geometry) == 2:
        paths = shapely.get_rings(shapely.orient_polygons(paths))
    points, path = shapely.get_coordinates(paths, return_index=True)
    joined = (path[:-1] == path[1:]) & (points[:-1] != points[1:]).any(axis=1)
    return edges_between(points[:-1][joined], points[1:][joined])
