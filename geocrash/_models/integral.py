"""The one integral: from a shape and a scatter law to the crashes that land at a point. Planar arrays in and out.

    reach = [1 if the point is inside, else 0] - (1/2π) Σ over edges ∫ S(r(θ)) dθ

The angle θ is signed and holes run backwards, so the sum is exact for any polygon.
"""

from collections.abc import Callable, Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Flags, Floats, Indices
from geocrash._models.laws import Empirical, Law, LineLaw, angle
from geocrash._problem.bands import winding_numbers
from geocrash._problem.edges import Edges, edge_distance, edges_of

_TOUCHING = 1e-6  # metres; a point this near an edge lies on it
_JOINED = 1e-8  # metres; what rounding leaves between one edge and the next
_NUDGE = np.array([0.61e-6, 0.79e-6])
_PAIRS_AT_ONCE = 120_000  # keeps the arrays in the processor's cache
_POINTS_AT_ONCE = 256


def blocks(
    edges: Edges, points: Floats, horizon: Callable[[float], float], owner: Indices | None = None, times: int = 1
) -> Iterator[tuple[slice, Indices]]:
    """Runs of points, each with the edges that can matter to it. Quickest when neighbours in the array are near.

    Given each edge's `owner`, in rising order, only the edges that can be their owner's nearest matter. Light work
    may take runs that are some `times` longer.
    """
    for first in range(0, len(points) if len(edges.length) else 0, times * _POINTS_AT_ONCE):
        run = points[first : first + times * _POINTS_AT_ONCE]
        centre = (run.min(axis=0) + run.max(axis=0)) / 2
        radius = float(np.hypot(*(run - centre).T).max())
        distance = edges.distances(centre[None])[0]
        near = np.flatnonzero(distance <= horizon(float(distance.min()) + radius) + radius + _TOUCHING)
        if owner is not None and len(near):
            _, firsts, which = np.unique(owner[near], return_index=True, return_inverse=True)
            near = near[distance[near] <= np.minimum.reduceat(distance[near], firsts)[which] + 2 * radius + _TOUCHING]
        step = max(times * _PAIRS_AT_ONCE // max(len(near), 1), 1)
        for start in range(first, first + len(run) if len(near) else 0, step):
            yield slice(start, min(start + step, first + len(run))), near


def _folded(h: Floats, t0: Floats, t1: Floats, wanted: Flags) -> tuple[Indices, Floats, Floats, Floats]:
    """Cut the wanted edges at the foot of the perpendicular, and mirror what lies behind it. Gives flat indices."""
    ahead, behind = np.flatnonzero(wanted & (t1 > 0)), np.flatnonzero(wanted & (t0 < 0))
    index, h, t0, t1 = np.concatenate([ahead, behind]), h.ravel(), t0.ravel(), t1.ravel()
    near = np.maximum(np.concatenate([t0[ahead], -t1[behind]]), 0)
    return index, h[index], near, np.concatenate([t1[ahead], -t0[behind]])


def _summed(index: Indices, values: Floats, like: Floats) -> Floats:
    return np.asarray(np.bincount(index, values, like.size), dtype=float).reshape(like.shape)


def _swept(law: Law, h: Floats, t0: Floats, t1: Floats, wanted: Flags) -> Floats:
    """The signed ∫ S dθ of each edge, as a share of the full turn."""
    index, side, near, far = _folded(h, t0, t1, wanted & (h != 0))
    return _summed(index, np.sign(side) * law.swept(np.abs(side), near, far), h) / (2 * np.pi)


def _pairs(
    polygon: BaseGeometry, edges: Edges, law: Law, points: Floats, inside: Floats
) -> Iterator[tuple[slice, Floats, Floats, Floats, Flags]]:
    """Yield h, t0, t1 and the edges in range for runs of points, and fill in `inside`."""
    shapely.prepare(polygon)
    inside[:] = shapely.contains_xy(polygon, *points.T)
    for rows, near in blocks(edges, points, law.horizon):
        h, t0, t1 = edges.take(near).seen_from(points[rows])
        distance = edge_distance(h, t0, t1)
        touching = distance < _TOUCHING
        for row in rows.start + np.flatnonzero(touching.any(axis=1)):
            inside[row] = _share_of_turn(edges, points[row])
        yield rows, h, t0, t1, ~touching & (distance < law.horizon(float(distance.min(axis=1).max())))


def _share_of_turn(edges: Edges, point: Floats) -> float:
    """For a point on the boundary, the share of directions that lead inside: 1/2 on an edge, 1/4 at a square corner."""
    h, t0, t1 = edges.seen_from(point[None])
    return float(angle(h, t0, t1)[edge_distance(h, t0, t1) >= _TOUCHING].sum() / (2 * np.pi))


def reach(polygon: BaseGeometry, law: Law, points: Floats, edges: Edges | None = None) -> Floats:
    """The landing density at each point, as a share of an even initiation density over the polygon."""
    edges = edges or edges_of(polygon)
    if isinstance(law, Empirical):
        return _reach_in_steps(polygon, edges, law, points)
    inside, lost = np.zeros(len(points)), np.zeros(len(points))
    for rows, *pairs in _pairs(polygon, edges, law, points, inside):
        lost[rows] = _swept(law, *pairs).sum(axis=1)  # type: ignore[arg-type]
    return np.clip(inside - lost, 0, 1)


def _reach_in_steps(polygon: BaseGeometry, edges: Edges, law: Empirical, points: Floats) -> Floats:
    """Most edges lie between two steps of a sample, where S is level. A run of them needs only its angle."""
    shapely.prepare(polygon)
    inside, lost = shapely.contains_xy(polygon, *points.T).astype(float), np.zeros(len(points))
    for rows, near in blocks(edges, points, law.horizon, times=4):  # In short runs, threads wait on each other.
        own, at = edges.take(near), points[rows]
        end, (level, is_plain) = own.end, _plain_edges(own, law, at)
        goes_on = is_plain[:, :-1] & is_plain[:, 1:] & (np.abs(end[:-1] - own.start[1:]).max(axis=1) < _JOINED)
        begins, ends = is_plain.copy(), is_plain.copy()
        begins[:, 1:] ^= goes_on
        ends[:, :-1] ^= goes_on
        point, first = np.divmod(runs := np.flatnonzero(begins), len(near))
        seen = at.take(point, axis=0)
        (ax, ay), (bx, by) = (
            (own.start.take(first, axis=0) - seen).T,
            (end.take(np.flatnonzero(ends) % len(near), axis=0) - seen).T,
        )
        turn = level.take(runs) * np.arctan2(ax * by - ay * bx, ax * bx + ay * by)
        lost[rows] = np.bincount(point, turn, len(at)) / (2 * np.pi)

        point, edge = np.divmod(np.flatnonzero(~is_plain), len(near))
        h, t0, t1 = own.each_seen_from(edge, at.take(point, axis=0))
        touching = edge_distance(h, t0, t1) < _TOUCHING
        for row in rows.start + np.unique(point[touching]):
            inside[row] = _share_of_turn(edges, points[row])
        lost[rows] += np.bincount(point, _swept(law, h, t0, t1, ~touching), len(at))
    return np.asarray(np.clip(inside - lost, 0, 1))


def _plain_edges(edges: Edges, law: Empirical, points: Floats) -> tuple[Floats, Flags]:
    """S, and whether it is level along an edge that lies wholly north or south of the point.

    A run of such edges spans under half a turn. Single precision will do, with a margin for its rounding.
    """
    middle, at = edges.start + edges.ahead * edges.length[:, None] / 2 - points[0], points - points[0]
    margin = 1e-5 * (np.abs(middle).sum(axis=1) + np.abs(at).max() + edges.length) + 2 * _TOUCHING
    half, (x, y) = (edges.length / 2 + margin).astype(np.float32), middle.T.astype(np.float32, order="C")
    dx, dy = x - at[:, :1].astype(np.float32), y - at[:, 1:].astype(np.float32)
    is_aside = np.abs(dy) > (np.abs(edges.ahead[:, 1]) * edges.length / 2 + margin).astype(np.float32)
    distance = np.sqrt(dx * dx + dy * dy)
    level, is_level = law.level_between(np.maximum(distance - half, 0), distance + half)
    return level, is_level & is_aside


def reach_by_distance(polygon: BaseGeometry, law: Empirical, points: Floats, weights: Floats) -> Floats:
    """The weighted sum of `reach` over the points, if each distance in turn were the whole sample."""
    inside, lost = np.zeros(len(points)), np.zeros(len(law.distances))
    for rows, h, t0, t1, wanted in _pairs(polygon, edges_of(polygon), law, points, inside):
        index, side, near, far = _folded(h, t0, t1, wanted & (h != 0))
        lost += law.swept_by_distance(np.abs(side), near, far, np.sign(side) * weights[rows][index // h.shape[1]])
    return np.asarray(np.maximum(inside @ weights - lost / (2 * np.pi), 0))


def _scaled_pairs(
    edges: Edges, law: Law, points: Floats, scale: Floats
) -> Iterator[tuple[slice, Indices, Floats, Floats, Floats, Floats]]:
    """The point of each pair that is in range, with h, t0 and t1 in units of its edge's scale, and that scale."""
    largest = float(scale.max(initial=1e-300))

    def horizon(nearest: float) -> float:
        return largest * law.horizon(nearest / largest)

    for rows, near in blocks(edges, points, horizon):
        h, t0, t1 = edges.take(near).seen_from(points[rows])
        distance = edge_distance(h, t0, t1)
        limit = horizon(float(distance.min(axis=1).max())) * scale[near] / largest + _TOUCHING
        point, edge = np.nonzero(distance <= limit)
        own, h, t0, t1 = scale[near][edge], h[point, edge], t0[point, edge], t1[point, edge]
        # What lies past the horizon adds nothing, and would cost the most.
        chord = np.sqrt(np.maximum(limit[edge] ** 2 - h * h, 0))
        t0, t1 = np.clip(t0, -chord, chord), np.clip(t1, -chord, chord)
        yield rows, point, h / own, t0 / own, t1 / own, own


def line_density(edges: Edges, law: LineLaw, points: Floats, scale: Floats | None = None) -> Floats:
    """The landing density at each point, for one crash initiated per unit length of the edges.

    `scale` stretches the law for each edge, as height stretches a glide.
    """
    density = np.zeros(len(points))
    scale = np.ones(len(edges.length)) if scale is None else scale
    for rows, point, h, t0, t1, own in _scaled_pairs(edges, law, points, scale):
        pair, side, near, far = _folded(h, t0, t1, t1 > t0)
        values = law.along(np.maximum(np.abs(side), _TOUCHING / own[pair]), near, far) / own[pair]
        density[rows] = np.bincount(point[pair], values, rows.stop - rows.start)
    return density


def outline_reach(outline: Edges, law: Law, points: Floats, scale: Floats | None = None) -> Floats:
    """The sum of `reach` over closed rings that may overlap. All the edges of one ring share a `scale`."""
    # Rings share edges, and a point must lie on one side of each. No real position is this exact.
    points, lost = points + _NUDGE, np.zeros(len(points))
    scale = np.ones(len(outline.length)) if scale is None else scale
    for rows, point, h, t0, t1, _ in _scaled_pairs(outline, law, points, scale):
        lost[rows] = np.bincount(point, _swept(law, h, t0, t1, t1 > t0), rows.stop - rows.start)
    return np.maximum(winding_numbers(outline.start, outline.end, points) - lost, 0)
