"""Whole flights as arrays of points, and what their rows say of them."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from geocrash._arrays import Floats, Ints, changes, ranges, sizes
from geocrash._problem.tracks.trackset import UNKNOWN
from geocrash._tracks.flights.points import Points
from geocrash._tracks.options import REFERENCES
from geocrash._tracks.reading.rows import ON_GROUND, Rows


@dataclass(frozen=True)
class Paths:
    """Points, flight after flight."""

    starts: Ints
    lon: Floats
    lat: Floats

    @property
    def counts(self) -> Ints:
        return sizes(self.starts, len(self.lon))

    def lonlat(self, points: Ints) -> Floats:
        return np.column_stack([self.lon[points], self.lat[points]])


def altitudes(rows: Rows, points: Points, paths: Paths, flights: Ints) -> tuple[Floats, pl.Series]:
    """An altitude for every point of these flights, and each flight's reference.

    A flight keeps to the reference that most of its altitudes have. The others are interpolated like missing ones.
    """
    if len(rows) and rows.reference.min() == rows.reference.max():
        everywhere = rows.altitude.take(points.row)
        missing = np.flatnonzero(np.isnan(everywhere))
        if len(missing) < len(points) / 1000:  # as after a few spikes
            holed = points.whole_tracks(missing)
            own = interpolated(everywhere[holed], points.time[holed], np.flatnonzero(changes(points.track[holed])))
            if not np.isnan(own).any():
                everywhere[holed] = own
                return everywhere, pl.Series("altitude_reference", REFERENCES).gather(rows.reference[flights])
    counts = paths.counts[flights]
    chosen, starts = ranges(paths.starts[flights], counts), np.cumsum(counts) - counts
    row = points.row[chosen]
    altitude = rows.altitude[row]
    reference = np.where(np.isnan(altitude), np.int8(-1), rows.reference[row])
    votes = np.array([np.add.reduceat(reference == each, starts, dtype=np.int32) for each in range(len(REFERENCES))])
    best = np.where(votes.any(axis=0), votes.argmax(axis=0), REFERENCES.index(UNKNOWN))
    altitude[reference != np.repeat(best, counts)] = np.nan
    everywhere = np.empty(len(points))
    everywhere[chosen] = interpolated(altitude, points.time[chosen], starts)
    return everywhere, pl.Series("altitude_reference", REFERENCES).gather(best)


def interpolated(values: Floats, along: Floats | Ints, starts: Ints) -> Floats:
    """Fill each flight's NaNs from its own neighbours, holding the first and last value beyond them."""
    is_missing = np.isnan(values)
    if not is_missing.any() or is_missing.all():
        return values
    missing, known = np.flatnonzero(is_missing), np.flatnonzero(~is_missing)
    flight = np.repeat(np.arange(len(starts)), sizes(starts, len(values)))
    before, after = _neighbours(known, missing)
    before = np.where(flight[before] == flight[missing], before, after)
    after = np.where(flight[after] == flight[missing], after, before)
    span = along[after] - along[before]
    share = (along[missing] - along[before]) / np.where(span > 0, span, np.inf)
    filled = values.copy()
    guess = values[before] + share * (values[after] - values[before])
    filled[missing] = np.where(flight[before] == flight[missing], guess, np.nan)
    return filled


def _neighbours(known: Ints, others: Ints) -> tuple[Ints, Ints]:
    place = np.searchsorted(known, others)
    return known[np.maximum(place - 1, 0)], known[np.minimum(place, len(known) - 1)]


def facts(rows: Rows, run: Ints, points: Points, flights: Ints, gap_s: float) -> pl.DataFrame:
    """A row for each of these flights, with each fact as most of its rows give it."""
    first_rows = points.row[points.starts[flights]]
    is_mixed = np.bincount(run[changes(run, rows.label)]) > 1
    if not is_mixed[run[first_rows]].any():
        return rows.labels[rows.label[first_rows]]
    number = np.full(len(points.starts), -1, dtype=np.int32)
    number[flights] = np.arange(len(flights))
    flight = _flight_of_rows(rows, run, points.row, np.repeat(number, sizes(points.starts, len(points))), gap_s)
    heads = np.flatnonzero(changes(flight, rows.label))
    votes = sizes(heads, len(rows))[flight[heads] >= 0]
    heads = heads[flight[heads] >= 0]
    ballots = rows.labels[rows.label[heads]].with_columns(number=flight[heads], votes=votes)
    tally = ballots.lazy().group_by(pl.exclude("votes")).agg(pl.col("votes").sum())
    totals = [pl.col("votes").sum().over("number", name).alias(f"votes {name}") for name in rows.labels.columns]
    winners = [
        pl.col(name).sort_by(f"votes {name}", name, descending=[True, False]).drop_nulls().first()
        for name in rows.labels.columns
    ]
    return tally.with_columns(totals).group_by("number").agg(winners).sort("number").drop("number").collect()


def _flight_of_rows(rows: Rows, run: Ints, kept: Ints, kept_flight: Ints, gap_s: float) -> Ints:
    """A dropped row may be the only one with the callsign, so it speaks for the flight nearest to it in time."""
    flight = np.full(len(rows), -2)
    flight[kept] = kept_flight
    dropped = np.flatnonzero(flight == -2)
    before, after = _neighbours(np.flatnonzero(flight != -2), dropped)
    since, until = (
        np.where(run[other] == run[dropped], np.abs(rows.time[other] - rows.time[dropped]), np.inf)
        for other in (before, after)
    )
    nearest = np.where(since <= until, before, after)
    # On the ground, a callsign may be that of the flight before or after.
    speaks = (np.minimum(since, until) <= 1000 * gap_s) & (rows.mark[dropped] & ON_GROUND == 0)
    flight[dropped] = np.where(speaks, flight[nearest], -1)
    return flight
