"""From stored paths to short pieces of track on the site's plane."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocrash._arrays import Floats, Ints, spread
from geocrash._projection import GEOD, Frame
from geocrash._tracks.scanning.path_store import StoredPaths
from geocrash._tracks.summarising.tilings import Bits

_GOLDEN = (math.sqrt(5) - 1) / 2
_BITS_AT_ONCE = 250_000
_QUICK_FROM, _QUICK_TO = 5000.0, 800_000.0  # metres, between which the quick projection is good to 2 m or 0.01%
_THINNED_FROM = 0.01  # the step of a kind that has flown so much that some of its short legs can stand for the rest


class Stored(NamedTuple):
    """Some tracks, with what is known of each."""

    paths: StoredPaths
    first: int  # the place of their first record in the store
    kind: Ints
    step: Floats  # the length of a bit, as a share of its distance from the site plus the core
    covered: Floats  # (n, 2): the seconds of its own between which a better track of the same aircraft counts instead


class PlaneLegs(NamedTuple):
    """A leg runs from each point to the next. The last point of a track has one of no length."""

    x: Floats
    y: Floats
    dx: Floats
    dy: Floats
    length: Floats
    distance: Floats  # of its nearest point from the site


def on_plane(frame: Frame, lon: NDArray[np.floating], lat: NDArray[np.floating]) -> tuple[Floats, Floats]:
    """As `frame.to_local`, in a twentieth of the time: east, north and up on the ellipsoid, then bent into arcs."""
    east_of, north_of = np.radians(lon - np.float32(frame.lon)), np.radians(lat)
    own = math.radians(frame.lat)
    sine, own_sine, own_cosine = np.sin(north_of), math.sin(own), math.cos(own)
    normal, own_normal = GEOD.a / np.sqrt(1 - GEOD.es * sine * sine), GEOD.a / math.sqrt(1 - GEOD.es * own_sine**2)
    from_axis = normal * np.cos(north_of)
    outward = from_axis * np.cos(east_of) - own_normal * own_cosine
    poleward = (1 - GEOD.es) * (normal * sine - own_normal * own_sine)
    x, y = from_axis * np.sin(east_of), own_cosine * poleward - own_sine * outward
    up, flat = own_cosine * outward + own_sine * poleward, np.sqrt(x * x + y * y) + 1e-9
    radius = own_normal * math.sqrt((1 - GEOD.es) / (1 - GEOD.es * own_sine**2))
    arc = radius * np.arctan2(flat, radius + up)
    x, y = x * (arc / flat), y * (arc / flat)
    if len(exact := np.flatnonzero((arc < _QUICK_FROM) | (arc > _QUICK_TO))):
        x[exact], y[exact] = frame.to_local(np.column_stack([lon[exact], lat[exact]]).astype(float)).T
    return x.astype(np.float32), y.astype(np.float32)


def legs_of(paths: StoredPaths, frame: Frame) -> PlaneLegs:
    x, y = on_plane(frame, paths.records[:, 1], paths.records[:, 2])
    dx, dy, last = np.diff(x, append=x[-1:]), np.diff(y, append=y[-1:]), paths.starts + paths.counts - 1
    # On the far side of the Earth, the plane tears neighbours apart.
    is_torn = dx * dx + dy * dy > np.float32(1e7**2)
    dx[last], dy[last], dx[is_torn], dy[is_torn] = 0, 0, 0, 0
    squared = dx * dx + dy * dy
    along = np.clip(-(x * dx + y * dy) / np.maximum(squared, np.float32(1e-6)), 0, 1)
    return PlaneLegs(x, y, dx, dy, np.sqrt(squared), np.sqrt((x + along * dx) ** 2 + (y + along * dy) ** 2))


def bits_of(tracks: Stored, legs: PlaneLegs, core: float, ground: float) -> Iterator[Bits]:
    """A leg is cut evenly, and its bits all move along by one share of their length.

    That share runs through the golden ratio's sequence, so that the errors of like legs cancel.
    """
    seconds, _, _, altitude = tracks.paths.records.T
    track = np.repeat(np.arange(len(tracks.kind), dtype=np.int32), tracks.paths.counts)
    step = tracks.step.astype(np.float32).take(track)
    wanted = legs.length / (step * (legs.distance + np.float32(core)))
    shift = np.modf((tracks.first + np.arange(len(track))) * _GOLDEN)[0].astype(np.float32)
    # Of legs that are a third of a bit long, one in three counts threefold.
    parts = np.where((wanted < 1) & (step >= _THINNED_FROM), wanted, np.ceil(wanted))
    counts = np.where(parts < 1, shift < parts, parts).astype(np.intp)
    climb = np.diff(altitude, append=altitude[-1:])
    batch = np.cumsum(counts) // _BITS_AT_ONCE
    edges = np.flatnonzero(np.diff(batch, prepend=-1, append=-1)).tolist()
    for rows in map(slice, edges, edges[1:]):
        leg, number = spread(counts[rows])
        leg += rows.start
        own_parts, own = parts.take(leg), track.take(leg)
        along, length = (number.astype(np.float32) + shift.take(leg)) / own_parts, legs.length.take(leg) / own_parts
        if np.isfinite(tracks.covered).any():
            time = seconds[leg] + along * (seconds[leg + 1] - seconds[leg])
            length = np.where((time >= tracks.covered[own, 0]) & (time <= tracks.covered[own, 1]), 0, length)
        x, y, height = (
            start.take(leg) + along * change.take(leg)
            for start, change in ((legs.x, legs.dx), (legs.y, legs.dy), (altitude - np.float32(ground), climb))
        )
        if len(leg):
            yield Bits(tracks.kind.take(own), x, y, height, length)
