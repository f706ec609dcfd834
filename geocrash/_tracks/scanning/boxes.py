"""The cheap filter: which segments may come within a distance of a site."""

import math

import numpy as np

from geocrash._arrays import Floats, Ints, ranges, sizes
from geocrash._projection import GEOD, Frame, wrapped
from geocrash._tracks.flights.paths import Paths

_BLOCK = 16
_LEAST_RADIUS_OF_CURVATURE = GEOD.a * (1 - GEOD.es)


class Boxes:
    """A box around each few segments of a flight. It holds the segments whole, so one that only passes by is found."""

    def __init__(self, paths: Paths) -> None:
        counts = paths.counts
        segments = np.maximum(counts - 1, 1)  # A flight of one position is one segment of zero length.
        blocks = -(-segments // _BLOCK)
        self._flight = np.repeat(np.arange(len(counts)), blocks)
        offset = _BLOCK * ranges(np.zeros_like(blocks), blocks)
        self._first = paths.starts[self._flight] + offset
        self._segments = np.minimum(segments[self._flight] - offset, _BLOCK)
        self._last_point = paths.starts + counts - 1
        last = np.minimum(self._first + sizes(self._first, len(paths.lon)), self._last_point[self._flight])
        self._lon, self._half_lon = self._centre_and_half(paths.lon, last)
        self._lat, self._half_lat = self._centre_and_half(paths.lat, last)
        # The shortest path bows toward the pole by about (difference of longitude)² / 16, in radians, at most.
        self._half_lat += np.radians(self._half_lon) * self._half_lon / 2
        across = self._half_lon >= 45  # the antimeridian, or a pole
        self._half_lon[across], self._half_lat[across] = 180, 180

    def _centre_and_half(self, values: Floats, last: Ints) -> tuple[Floats, Floats]:
        low = np.minimum(np.minimum.reduceat(values, self._first), values[last])
        high = np.maximum(np.maximum.reduceat(values, self._first), values[last])
        return (low + high) / 2, (high - low) / 2

    def _near(self, frame: Frame, radius: float) -> Ints:
        half_lat, half_lon = half_widths(frame, radius)
        blocks = np.flatnonzero(np.abs(self._lat - frame.lat) <= self._half_lat + half_lat)
        return blocks.compress(np.abs(wrapped(self._lon[blocks] - frame.lon)) <= self._half_lon[blocks] + half_lon)

    def flights_near(self, frame: Frame, radius: float) -> Ints:
        """Every flight within the radius and some beyond it, each perhaps several times."""
        return self._flight[self._near(frame, radius)]

    def segments_near(self, frame: Frame, radius: float) -> tuple[Ints, Ints, Ints]:
        """The flight, first point and second point of every segment within the radius, and of some beyond it."""
        blocks = self._near(frame, radius)
        flight = np.repeat(self._flight[blocks], self._segments[blocks])
        first = ranges(self._first[blocks], self._segments[blocks])
        return flight, first, np.minimum(first + 1, self._last_point[flight])


def half_widths(frame: Frame, radius: float) -> tuple[float, float]:
    """Degrees of latitude and of longitude that hold a circle."""
    angle = 1.01 * radius / _LEAST_RADIUS_OF_CURVATURE
    poleward = math.radians(abs(frame.lat)) + angle
    return math.degrees(angle), math.degrees(angle / math.cos(poleward)) if poleward < math.pi / 2 else 180.0
