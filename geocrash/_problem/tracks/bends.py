"""What a summary must add where tracks of some width bend or end near the site.

Cells have no heading, so they spread a track's width about each position in all directions. Along a straight track
that gives exactly the band. At a bend, an end or a climb it does not, and single flights show the difference.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocrash._arrays import Floats, Indices, Ints, spread
from geocrash._problem.bands import Outline, outline_of_tracks
from geocrash._problem.edges import edge_distance, edges_between

SAMPLE_RADIUS = 100_000.0  # metres
_POINTS, _PAIRS_AT_ONCE = 4000, 200_000
# Farther than these many widths from the site circle, the gains and losses of a bend cancel.
_NEAR_WIDTHS, _FAR_WIDTHS = 2.0, 4.0
_CIRCLING_WIDTHS = 3.0  # of path either side, which decide the band at a bend
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_SPACINGS_IN_A_BLUR = 6.0
_LOWEST, _LEVEL_STEP, _LEVELS = 30.0, 0.15, 45  # metres above the ground; and the logarithm of one level over the last
_LEAST_DIFFERENCE = 1e-3  # of the density within a band


class SampledFlight(NamedTuple):
    kind: int
    stands_for: float
    points: Floats  # (n, 2, 3): the ends of each segment, east and north on the summary's plane and above its ground


class Differences(NamedTuple):
    """Lengths flown, to be added or taken away."""

    kind: Ints
    level: Ints
    x: Floats
    y: Floats
    height: Floats
    length: Floats


class Spiral(NamedTuple):
    """Points about the site, each of which stands for an area. They lie closest together within the site circle."""

    site_radius: float
    width: float

    @property
    def radius(self) -> float:
        return min(self.site_radius + _FAR_WIDTHS * self.width, SAMPLE_RADIUS)

    @property
    def _step(self) -> float:
        return math.log1p((self.radius / self.site_radius) ** 2) / _POINTS

    @property
    def blur(self) -> float:
        """A width that hides the single points."""
        return _SPACINGS_IN_A_BLUR * self.site_radius * math.sqrt(math.pi * self._step)

    def points(self) -> tuple[Floats, Floats]:
        """And their areas, which fade toward the rim so that it cuts through no bend."""
        number = np.arange(_POINTS)
        growth, angle = np.exp((number + 0.5) * self._step), number * _GOLDEN_ANGLE
        distance = self.site_radius * np.sqrt(growth - 1)
        fade = np.clip((self.radius - distance) / ((_FAR_WIDTHS - _NEAR_WIDTHS) * self.width), 0, 1)
        areas = math.pi * self.site_radius**2 * growth * self._step * fade
        return distance[:, None] * np.column_stack([np.cos(angle), np.sin(angle)]), areas


def differences(flights: tuple[SampledFlight, ...], spiral: Spiral) -> Differences:
    """The flights' bands, less what the cells make of them, for each kind and level of height."""
    (points, areas), width = spiral.points(), spiral.width
    times = np.zeros((max((each.kind for each in flights), default=0) + 1, _LEVELS, len(points)))
    weights, weighted = np.zeros((2, *times.shape[:2]))  # for each level's mean height
    for flight in flights:
        distance = edges_between(*flight.points[:, :, :2].swapaxes(0, 1)).distances(np.zeros((1, 2)))[0]
        if distance.min() <= spiral.radius + width:
            start, end, height, level = _by_level(flight.points[distance <= spiral.radius + _CIRCLING_WIDTHS * width])
            outline = outline_of_tracks(start, end, np.zeros_like(level), width, level.astype(float))
            own = _windings(outline, level, points) - _rounded(start, end, level, width, points)
            own = flight.stands_for * np.where(np.abs(own) > _LEAST_DIFFERENCE, own, 0)
            times[flight.kind] += own
            weight = (np.abs(own).sum(axis=1) / np.maximum(np.bincount(level, minlength=_LEVELS), 1))[level]
            weights[flight.kind] += np.bincount(level, weight, _LEVELS)
            weighted[flight.kind] += np.bincount(level, weight * height, _LEVELS)
    kind, level, at = np.nonzero(times * areas)
    length = times[kind, level, at] * areas[at] / width
    return Differences(kind, level, points[at, 0], points[at, 1], weighted[kind, level] / weights[kind, level], length)


def _by_level(segments: Floats) -> tuple[Floats, Floats, Floats, Indices]:
    """Climbs are cut into pieces of about one level each."""

    def levels(height: Floats) -> Floats:
        return np.minimum(np.log(np.fmax(height, _LOWEST) / _LOWEST) / _LEVEL_STEP, _LEVELS - 1)

    counts = np.floor(2 * np.ptp(levels(segments[:, :, 2]), axis=1)).astype(np.intp) + 1
    owner, number = spread(counts)
    first, step = segments[owner, 0], (segments[owner, 1] - segments[owner, 0]) / counts[owner, None]
    start, end = (first + step * each[:, None] for each in (number, number + 1))
    height = np.fmax((start + end)[:, 2] / 2, _LOWEST)
    return start[:, :2], end[:, :2], height, np.rint(levels(height)).astype(np.intp)


def _abreast(low: Floats, high: Floats, points: Floats) -> Iterator[tuple[Indices, Indices]]:
    """Each item with each point that lies between its southern and northern limits, some at a time."""
    order = np.argsort(points[:, 1])
    first, last = np.searchsorted(points[order, 1], [low, high])
    for rows in np.array_split(np.arange(len(low)), (last - first).sum() // _PAIRS_AT_ONCE + 1):
        item, number = spread((last - first)[rows])
        yield rows[item], order[first[rows][item] + number]


def _windings(outline: Outline, level: Indices, points: Floats) -> Floats:
    """How many times each level's rings cover each point."""
    edges, times = edges_between(outline.start, outline.end), np.zeros(_LEVELS * len(points))
    south, north = np.sort([outline.start[:, 1], outline.end[:, 1]], axis=0)
    for edge, at in _abreast(south, north, points):
        side = np.sign(edges.each_seen_from(edge, points[at])[0])
        crossings = side * (side * edges.ahead[edge, 1] > 0)
        times += np.bincount(level[outline.leg[edge]] * len(points) + at, crossings, len(times))
    return times.reshape(_LEVELS, -1)


def _rounded(start: Floats, end: Floats, level: Indices, width: float, points: Floats) -> Floats:
    """The same for the cells: the density of the law `Band`, integrated along each segment, times the width."""
    edges, times = edges_between(start, end), np.zeros(_LEVELS * len(points))
    south, north = np.sort([start[:, 1], end[:, 1]], axis=0)
    for edge, at in _abreast(south - width / 2, north + width / 2, points):
        h, t0, t1 = edges.each_seen_from(edge, points[at])
        near = edge_distance(h, t0, t1) < width / 2
        chord = np.sqrt(width**2 / 4 - h[near] ** 2)
        angle = np.arcsin(np.clip(t1[near] / chord, -1, 1)) - np.arcsin(np.clip(t0[near] / chord, -1, 1))
        times += np.bincount(level[edge[near]] * len(points) + at[near], angle / math.pi, len(times))
    return times.reshape(_LEVELS, -1)
