"""Numbers that stand for no altitude, such as 0, -1 or -999. Taken at their word, they would leave a crash no glide."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocrash._arrays import Floats, Ints, changes, ranges, sizes
from geocrash._tracks.flights.points import Points, length, offset
from geocrash._tracks.reading.rows import AT_ZERO, ON_GROUND, Rows

_AIRPORT_METRES = 8000.0  # No aircraft gets farther than this on the ground, or at exactly one altitude below zero.
_HIGHEST_APPROACH, _STEEPEST_APPROACH = 300.0, 10.0  # metres, and metres a second
_HELD_SECONDS = 300.0


def _stretches(places: Ints, *keys: NDArray[Any]) -> tuple[Ints, Ints]:
    """The first and last of each unbroken series of these places, in which the keys stay the same."""
    new = changes(places - np.arange(len(places)), *(key[places] for key in keys))
    return places[new], places[np.roll(new, -1)]


def settle_zeros(rows: Rows, run: Ints) -> tuple[Rows, int]:
    """Rows that are AT_ZERO are on the ground, unless they go too far for that. The number is of those that are."""
    zeros = np.flatnonzero(rows.mark & AT_ZERO) if rows.mark.any() else run[:0]
    if not len(zeros):
        return rows, 0
    placed = np.flatnonzero(~np.isnan(rows.lat))
    first, last = _stretches(np.searchsorted(placed, zeros), run[placed])
    a, b = placed[first], placed[last]
    stays = length(*offset(rows.lon[a], rows.lat[a], rows.lon[b], rows.lat[b])) <= _AIRPORT_METRES
    ground = placed[ranges(first[stays], (last - first + 1)[stays])]
    rows = replace(rows, lat=rows.lat.copy(), altitude=rows.altitude.copy(), mark=rows.mark & ~np.int8(AT_ZERO))
    rows.altitude[zeros], rows.lat[ground] = np.nan, np.nan
    rows.mark[ground] |= ON_GROUND
    return rows, len(ground)


def placeholders(altitude: Floats, points: Points) -> Ints:
    """The rows that hold one altitude of zero or less for too far, or that drop to it faster than a landing."""
    if not np.fmin.reduce(altitude, initial=1) <= 0:
        return points.row[:0]
    altitude = altitude[points.row]
    first, last = _stretches(np.flatnonzero(altitude <= 0), points.track, altitude)
    before = first - points.linked[first]
    drop, seconds = altitude[before] - altitude[first], (points.time[first] - points.time[before]) / 1000
    is_false = points.metres(first, last) > _AIRPORT_METRES
    is_false |= (drop > _HIGHEST_APPROACH) & (drop > _STEEPEST_APPROACH * seconds)
    return points.row[ranges(first[is_false], (last - first + 1)[is_false])]


def too_few_altitudes(altitude: Floats, points: Points) -> Ints:
    """The rows of tracks that are mostly far in time from any altitude. To hold one so long would be a guess."""
    if not np.isnan(altitude).any():
        return points.row[:0]
    is_known, count = ~np.isnan(altitude[points.row]), sizes(points.starts, len(points))
    known = np.add.reduceat(is_known, points.starts, dtype=np.int32)
    doubtful = (known > 0) & (2 * known < count)
    places = ranges(points.starts[doubtful], count[doubtful])
    own, is_known, seen = points.take(places), is_known[places], np.append(0, np.cumsum(is_known[places]))
    each = np.arange(len(own))
    is_far = seen[own.within(each, _HELD_SECONDS) + 1] == seen[own.within(each, -_HELD_SECONDS)]
    is_blind = 2 * np.bincount(own.tracks_of(each), is_far) > count[doubtful]
    return own.row[is_known & np.repeat(is_blind, count[doubtful])]
