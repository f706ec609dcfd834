"""A route's legs in the order flown, from segments that come in any order and run either way."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import cast

import shapely

from geocrash._problem.aviation import Leg, LonLat
from geocrash._projection import GEOD

_SAME_POINT = 0.0005  # degrees, or about 50 m. It is geocrash's own choice, and allows for ends that were rounded.


def joined(segments: Sequence[Leg]) -> tuple[Leg, ...]:
    """Each track runs the way that most of its length is drawn. At a fork, it takes the straightest way on."""
    drawn = _snapped(segments)
    legs: dict[tuple[LonLat, LonLat], Leg] = {}
    for leg in (each if each.start < each.end else each.reversed for each in drawn):
        twin = legs.get(leg[:2], leg)  # A segment that stands twice is flown once.
        legs[leg[:2]] = leg._replace(left=max(leg.left, twin.left), right=max(leg.right, twin.right))
    ways = {leg[:2] for leg in drawn}
    found: list[Leg] = []
    for track in _tracks(sorted(legs.values())):
        lead = sum(_length(leg) * ((leg[:2] in ways) - (leg.reversed[:2] in ways)) for leg in track)
        found += _opened(track if lead >= 0 else [leg.reversed for leg in reversed(track)])
    return tuple(found)


def _length(leg: Leg) -> float:
    return float(GEOD.inv(*leg.start, *leg.end)[2])


def _snapped(segments: Sequence[Leg]) -> list[Leg]:
    """Loose ends that all but meet become one point."""
    counts = Counter(point for ends in {frozenset(leg[:2]) for leg in segments} for point in ends)
    moved = {point: point for point in counts}
    if loose := sorted(point for point, count in counts.items() if count == 1):
        points = shapely.points(loose)
        for one, other in sorted(shapely.STRtree(points).query(points, "dwithin", _SAME_POINT).T.tolist()):
            moved[loose[other]] = min(moved[loose[other]], moved[loose[one]])
    legs = (leg._replace(start=moved[leg.start], end=moved[leg.end]) for leg in segments)
    return [leg for leg in legs if leg.start != leg.end]


def _tracks(legs: Sequence[Leg]) -> Iterator[list[Leg]]:
    leaving: dict[LonLat, list[Leg]] = {}
    for leg in (way for each in legs for way in (each, each.reversed)):
        leaving.setdefault(leg.start, []).append(leg)
    onward: dict[Leg, Leg] = {}  # from the leg that arrives at a point to the one that leaves it
    for own in leaving.values():
        for one, other in sorted(combinations(own, 2), key=_sharpness):
            if one.reversed not in onward and other.reversed not in onward:
                onward[one.reversed], onward[other.reversed] = other, one
    taken: set[Leg] = set()
    firsts = sorted(leg for own in leaving.values() for leg in own if leg.reversed not in onward)
    for first in (*firsts, *legs):  # What the loose ends do not reach is a ring.
        track, step = [], cast(Leg | None, first)
        while step is not None and step not in taken:
            track.append(step)
            taken |= {step, step.reversed}
            step = onward.get(step)
        if track:
            yield track


def _sharpness(pair: tuple[Leg, Leg]) -> float:
    """Of two legs that leave one point. It is least where they leave in opposite directions."""
    one, other = (GEOD.inv(*leg.start, *leg.end)[0] for leg in pair)
    return math.cos(math.radians(one - other))


def _opened(track: list[Leg]) -> list[Leg]:
    """A ring starts halfway along a leg, since square ends at a corner would leave a hole outside it."""
    first = track[0]
    if first.start != track[-1].end:
        return track
    [middle] = GEOD.npts(*first.start, *first.end, 1)
    return [first._replace(start=middle), *track[1:], first._replace(end=middle)]
