"""From sorted rows to flights: what was not flown goes, and gaps, jumps and landings split."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from geocrash._arrays import Flags, Ints, changes, ranges, sizes
from geocrash._problem.tracks.trackset import HELICOPTER, UNKNOWN
from geocrash._tracks.flights import legs
from geocrash._tracks.flights.altitude_spikes import altitude_spikes
from geocrash._tracks.flights.classes import BY_CALLSIGN, first_guess, with_all_facts
from geocrash._tracks.flights.crowds import part_crowds
from geocrash._tracks.flights.fixed_targets import fixed_tracks
from geocrash._tracks.flights.jumps import detours, lone, untangle
from geocrash._tracks.flights.paths import facts
from geocrash._tracks.flights.placeholders import placeholders, settle_zeros, too_few_altitudes
from geocrash._tracks.flights.points import JUMP_SLACK, Points
from geocrash._tracks.flights.standing import Abilities, standing
from geocrash._tracks.flights.zigzags import late_points, zigzags
from geocrash._tracks.options import TrackOptions
from geocrash._tracks.reading.rows import ON_GROUND, Rows

LOW_M, FAST_M_PER_S = 500.0, 150.0


class Cleaned(NamedTuple):
    rows: Rows  # without their altitude spikes
    points: Points  # a track for each flight
    takes_off: Flags  # for each flight: it was seen on the ground before
    lands: Flags
    counts: Counter[str]  # the rows dropped for each reason, and what else the account and the warnings tell


def clean(rows: Rows, run: Ints, options: TrackOptions) -> Cleaned:
    counts: Counter[str] = Counter()
    rows, counts["on_ground"] = settle_zeros(rows, run)
    points = Points(np.arange(len(rows)), run, rows.time, rows.lon, rows.lat)
    points = points.without(np.flatnonzero(np.isnan(rows.lat)))
    if "recycled" in rows.labels.columns:
        points = legs.part_recycled(points, rows)
    for column in ("airframe", "part"):
        if column in rows.labels.columns:
            points = legs.part_namesakes(points, rows, column)
    before = len(points)
    points, counts["crowds"] = part_crowds(points, rows, options.gap_s)
    strays = before - len(points)
    points = _without_repeats(points, counts)

    before = len(points) + strays
    points, counts["jumps"] = untangle(points, options.gap_s)
    if len(found := detours(points)):
        # A late receiver makes many detours in a row, so only the lone ones go before its points are sought.
        points = points.without(lone(found))
        counts["zigzag"] = len(late := late_points(points, detours(points)))
        points = points.without(late)
        points = points.without(detours(points))
    counts["spike"] = before - len(points) - counts["zigzag"]
    pauses = np.flatnonzero(points.step_seconds > 0.999 * options.gap_s)  # Those seconds are rounded.
    points = points.cut(
        pauses[points.together[pauses] & (points.time[pauses + 1] - points.time[pauses] > 1000 * options.gap_s)] + 1
    )

    if rows.mark.any():  # First, so that the wrong altitudes of taxiing aircraft are not weighed against true ones.
        points = _landed(rows, run, points, rows.mark, counts)
    rows = _without_altitudes(rows, placeholders(rows.altitude, points), counts)
    spikes, counts["leaping"] = altitude_spikes(rows, points)
    rows = _without_altitudes(rows, spikes, counts)

    points = _without_fixed(points, rows, partial(_abilities, rows, run, points, options), counts)
    still = standing(rows, points, partial(_abilities, rows, run, points, options))
    counts.update(taxiing=len(still.taxiing), taxiing_tracks=still.taxiing_tracks, slow_tracks=still.slow_tracks)
    mark = rows.mark.copy()
    mark[points.row[still.taxiing]] |= ON_GROUND
    points = points.without(still.taxiing)
    points = _landed(rows, run, points, mark, counts)

    counts["zigzag"] += len(swings := zigzags(points))
    points = points.without(swings)
    rows = _without_altitudes(rows, too_few_altitudes(rows.altitude, points), counts)
    counts["low_and_fast"] = _too_fast_for_their_height(rows, points)
    return Cleaned(rows, points, *legs.ground_beside(rows, run, points, mark), counts)


def _without_altitudes(rows: Rows, false: Ints, counts: Counter[str]) -> Rows:
    if len(false):
        rows = replace(rows, altitude=rows.altitude.copy())
        rows.altitude[false] = np.nan
        counts["altitude_spikes"] += len(false)
    return rows


def _too_fast_for_their_height(rows: Rows, points: Points) -> int:
    """The tracks that keep up a jet's speed and stay low throughout, which is a sign of a wrong unit."""
    first = points.starts
    last = first + sizes(first, len(points)) - 1
    seconds = (points.time[last] - points.time[first]) / 1000
    is_low = np.fmax(rows.altitude[points.row[first]], rows.altitude[points.row[last]]) < LOW_M
    fast = first[is_low & (seconds >= 60) & (points.metres(first, last) > FAST_M_PER_S * seconds)]
    if not len(fast):
        return 0
    own = points.whole_tracks(fast)
    highest = np.fmax.reduceat(rows.altitude[points.row[own]], np.flatnonzero(changes(points.track[own])))
    return int(np.count_nonzero(highest < LOW_M))


def _without_fixed(points: Points, rows: Rows, abilities: Callable[[Ints], Abilities], counts: Counter[str]) -> Points:
    """What may be a hover keeps its ends, and so its time and place, but none of its noise as distance."""
    tracks = fixed_tracks(points, rows.altitude)
    if not len(tracks):
        return points
    first, count = points.starts[tracks], sizes(points.starts, len(points))[tracks]
    known = abilities(first)
    hovers = known.hovers | known.may_hover
    fixed, noise = ranges(first[~hovers], count[~hovers]), ranges(first[hovers] + 1, count[hovers] - 2)
    counts.update(fixed=len(fixed), fixed_targets=int((~hovers).sum()), zigzag=len(noise))
    return points.without(np.concatenate([fixed, noise]))


def _landed(rows: Rows, run: Ints, points: Points, mark: Ints, counts: Counter[str]) -> Points:
    points = points.cut(legs.new_legs(rows, points, mark))
    if not mark.any():
        return points
    strays = legs.strays(rows, run, points, mark)
    counts["taxiing"] += len(strays)
    return points.without(strays)


def _without_repeats(points: Points, counts: Counter[str]) -> Points:
    twins = np.flatnonzero(points.together & (points.time[1:] == points.time[:-1]))
    apart = points.metres(twins, twins + 1)
    twins = twins[apart <= JUMP_SLACK]  # Farther off, it is a spike or another aircraft.
    counts["duplicate"] = int(np.count_nonzero(apart == 0))
    counts["same_time"] = len(twins) - counts["duplicate"]
    points = points.without(twins + 1)

    repeats = np.flatnonzero(
        points.together & (points.lat[1:] == points.lat[:-1]) & (points.lon[1:] == points.lon[:-1])
    )
    counts["stale"] = len(repeats)
    return points.without(repeats + 1)


def _abilities(rows: Rows, run: Ints, points: Points, options: TrackOptions, places: Ints) -> Abilities:
    tracks, which = np.unique(points.tracks_of(places), return_inverse=True)
    known = with_all_facts(facts(rows, run, points, tracks, options.gap_s))
    guess = first_guess(known, options.classes or {})
    floats = pl.col("type_code").is_in(["BALL", "SHIP", "V22", "B609"]) | pl.col("category").is_in(
        ["B2", "B3", "B4", "B6"]
    )
    hovers = ((guess == HELICOPTER) | known.select(floats.fill_null(False)).to_series()).to_numpy()
    is_fast = guess.is_in(["air_carrier", "ga_turbojet", "large_military"]).to_numpy()
    may_hover = (guess.is_in([BY_CALLSIGN, UNKNOWN]) & known["callsign"].is_not_null()).to_numpy()
    return Abilities(hovers[which], (is_fast & ~hovers)[which], may_hover[which])
