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
        (x, y), (east, north) = self.start.T.copy(), self.ahead.T.copy()
        dx, dy = x - points[:, :1], y - points[:, 1:]
        # In place, since new arrays cost more here than the arithmetic does.
        t0, h = dx * east, np.multiply(dx, north, out=dx)
        t0 += (spare := dy * north)
        h -= np.multiply(dy, east, out=dy)
        return h, t0, np.add(t0, self.length, out=spare)

    def each_seen_from(self, rows: Indices, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The same for these edges, each from its own point."""
        (dx, dy), (east, north) = (self.start.take(rows, axis=0) - points).T, self.ahead.take(rows, axis=0).T
        t0 = dx * east + dy * north
        return dx * north - dy * east, t0, t0 + self.length.take(rows)

    def distances(self, points: Floats) -> Floats:
        return edge_distance(*self.seen_from(points))


def edge_distance(h: Floats, t0: Floats, t1: Floats) -> Floats:
    along = np.maximum(t0, 0.0)
    np.minimum(along, t1, out=along)
    along *= along
    along += h * h
    return np.asarray(np.sqrt(along, out=along))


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
