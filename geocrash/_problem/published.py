"""Published routes as lines on the site's plane, each along the middle of a stretch of one width."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geocrash._arrays import Floats
from geocrash._problem.aviation import Leg, PublishedRoute
from geocrash._problem.bands import widened
from geocrash._problem.edges import edges_between
from geocrash._projection import GEOD, LOCATION, ORIGIN, Frame, wrapped
from geocrash._units import MILE

_STEP = 20_000.0  # metres; so short a geodesic is straight on the plane
_CENTRE_LINE = 200.0  # metres: geocrash's own width for a leg that is to be flown on its centre line
_BEND = 5.0  # degrees


class Stretch(NamedTuple):
    line: shapely.LineString
    width: float

    @property
    def clearance(self) -> float:
        """From the location to the band, whose ends are square."""
        return float(shapely.distance(widened(self.line, self.width), LOCATION).min())

    @property
    def is_abeam(self) -> bool:
        """Whether its flights draw level with the location, and do not only lead to another stretch that does."""
        return bool(0 < self.line.project(LOCATION) < self.line.length - 1)


def passes(found: Sequence[Stretch]) -> tuple[list[Stretch], int]:
    """The stretches that hold the location, or else the nearest; and how many others pass hardly farther."""
    ranked = sorted(((each.clearance, each) for each in found), key=lambda pair: pair[0])
    taken = [each for clearance, each in ranked if clearance == 0] or [ranked[0][1]]
    near = 2 * ranked[0][0] + taken[0].width / 2
    return taken, sum(clearance <= near and each.is_abeam for clearance, each in ranked[len(taken) :])


def stretches(route: PublishedRoute, frame: Frame, radius: float, width: float | None = None) -> list[Stretch]:
    """Of the legs whose edge comes within the radius, or else of the nearest. A `width` replaces the published one."""
    legs = [leg if width is None else leg._replace(left=width / 2, right=width / 2) for leg in route.legs]
    legs = [leg for leg in legs if leg.start != leg.end]
    starts, ends = (frame.to_local([getattr(leg, end) for leg in legs]) for end in ("start", "end"))
    clearance = edges_between(starts, ends).distances(ORIGIN)[0] - [max(leg.left, leg.right) for leg in legs]
    near = [leg for leg, own in zip(legs, clearance, strict=True) if own <= max(radius, clearance.min())]
    return [_stretch(run, frame) for run in _runs(_round_corners(near))]


def _round_corners(legs: Sequence[Leg]) -> list[Leg]:
    """At a bend, the wider leg runs on a little, since two bands that ended there would leave a hole outside it."""
    found = list(legs[:1])
    for before, leg in pairwise(legs):
        if before.end == leg.start and before[2:] != leg[2:] and _is_bent(before, leg):
            if _breadth(before) >= _breadth(leg):
                found.append(_run_on(before, leg))
                leg = leg._replace(start=found[-1].end)
            else:
                corner = _run_on(leg.reversed, before.reversed).reversed
                found[-1:] = [found[-1]._replace(end=corner.start), corner]
        found.append(leg)
    return [leg for leg in found if leg.start != leg.end]


def _is_bent(before: Leg, leg: Leg) -> bool:
    return bool(abs(wrapped(GEOD.inv(*leg.start, *leg.end)[0] - GEOD.inv(*before.start, *before.end)[1] - 180)) > _BEND)


def _breadth(leg: Leg) -> tuple[float, float]:
    return leg.left + leg.right, max(leg.left, leg.right)


def _run_on(wide: Leg, narrow: Leg) -> Leg:
    """It takes less than half of the narrow leg, whose other end may be a corner too."""
    bearing, _, length = GEOD.inv(*narrow.start, *narrow.end)
    lon, lat, _ = GEOD.fwd(*narrow.start, bearing, min(wide.left + wide.right, 0.99 * length) / 2)
    return wide._replace(start=narrow.start, end=(lon, lat))


def _runs(legs: Sequence[Leg]) -> Iterator[list[Leg]]:
    """Legs that follow on at one width."""
    run: list[Leg] = []
    for leg in legs:
        if run and (run[-1].end != leg.start or (run[-1].left, run[-1].right) != (leg.left, leg.right)):
            yield run
            run = []
        run.append(leg)
    if run:
        yield run


def _points(leg: Leg, frame: Frame) -> Floats:
    count = int(GEOD.inv(*leg.start, *leg.end)[2] // _STEP)
    return frame.to_local([leg.start, *(GEOD.npts(*leg.start, *leg.end, count) if count else []), leg.end])


def _stretch(run: Sequence[Leg], frame: Frame) -> Stretch:
    points = np.concatenate([_points(run[0], frame)[:1], *(_points(leg, frame)[1:] for leg in run)])
    left, right = run[0].left, run[0].right
    if left != right:
        points = _shifted(points, (left - right) / 2)
    return Stretch(shapely.LineString(points), left + right or _CENTRE_LINE)


def _shifted(points: Floats, to_the_left: float) -> Floats:
    """Each leg moves sideways. A corner moves to where its two legs then meet, or in a hairpin by twice the shift."""
    steps = np.diff(points, axis=0)
    normals = steps[:, ::-1] * [-1, 1] / np.hypot(*steps.T)[:, None]
    before, after = np.concatenate([normals[:1], normals]), np.concatenate([normals, normals[-1:]])
    mitres = (before + after) / np.maximum(1 + (before * after).sum(axis=1, keepdims=True), 0.5)
    return np.asarray(points + to_the_left * mitres)


NEARBY = 20 * MILE  # how far `nearby` looks unless told, and within which an assessment names what it leaves out
