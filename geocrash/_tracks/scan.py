"""Track files in; cleaned segments or closest approaches out."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from geocrash._arrays import changes
from geocrash._notes import TOO_HIGH, Notes
from geocrash._problem.tracks.account import Account
from geocrash._problem.tracks.trackset import Joins, TrackSet
from geocrash._projection import Frame
from geocrash._tracks.flights.classes import classify, first_guess, rests_on_performance
from geocrash._tracks.flights.points import length, offset
from geocrash._tracks.options import TrackOptions
from geocrash._tracks.reading.inputs import expand
from geocrash._tracks.reading.pieces import Piece, TrackInput
from geocrash._tracks.reading.rows import FACTS
from geocrash._tracks.scanning.audit import Totals, audit, by_file, require_readable
from geocrash._tracks.scanning.batch_scan import Progress, batch_scan
from geocrash._tracks.scanning.bridges import bridges
from geocrash._tracks.scanning.echoes import find_echoes
from geocrash._tracks.scanning.gaps import gaps_within_range, joins
from geocrash._tracks.scanning.merging import covered_times, merged
from geocrash._tracks.scanning.path_store import PathStore
from geocrash._tracks.scanning.select_near import Findings, Job, NamedArrays

FLIGHT_COLUMNS = ("flight", "icao24", "callsign", "aircraft", "altitude_reference")
APPROACH_COLUMNS = (*FLIGHT_COLUMNS[:4], "time", "lat", "lon", "altitude_m", "altitude_reference", "distance_m")
_FLIGHT_NUMBERS = ("takes_off", "lands", "highest", "fastest")
_STORED = ("stored", "points", "stored_time")
_FLIGHTS_AT_ONCE = 2000


@dataclass(frozen=True)
class Approaches:
    # In order of site and time. Beside APPROACH_COLUMNS, `site` is a place among the sites, and `line` the place of a
    # flight that came as a row of a GeoDataFrame.
    table: pl.DataFrame
    account: Account
    synthetic: bool
    notes: Notes


class Scanned(NamedTuple):
    flights: pl.DataFrame
    found: NamedArrays
    joins: Joins | None
    account: Account
    synthetic: bool
    notes: Notes
    tracks: pl.DataFrame  # for a job that keeps no segments: each stored path, and the flight that it is part of


def scan_near(
    sources: list[TrackInput], job: Job, client: Any, progress: Progress | None, parsed: list[list[Piece]] | None
) -> TrackSet:
    return track_set(_scan(sources, job, client, progress, parsed))


def scan_tracks(
    inputs: Any, options: TrackOptions, *, near: tuple[Frame, float] | None = None, client: Any = None
) -> TrackSet:
    """The cleaned segments that come within `near`, a frame and a radius in metres, or all of them."""
    job = Job(options) if near is None else Job(options, (near[0],), near[1])
    return track_set(_scan(expand(inputs), job, client, None))


def track_set(scan: Scanned) -> TrackSet:
    flights, found, joins, account, synthetic, notes, _ = scan
    order = np.argsort(found["flight"], kind="stable")
    segments: dict[str, Any] = {name: values[order] for name, values in found.items()}
    return TrackSet(
        segment_flight=segments.pop("flight"),
        **segments,
        **{name: flights[name].fill_null("").to_numpy().astype(object) for name in FLIGHT_COLUMNS},
        **{name: flights[name].to_numpy() for name in _FLIGHT_NUMBERS},
        joins=joins,
        account=account,
        synthetic=synthetic,
        notes=notes,
    )


def scan_approaches(
    inputs: Any,
    options: TrackOptions,
    sites: Sequence[Frame],
    radius: float,
    *,
    client: Any = None,
    progress: Progress | None = None,
) -> Approaches:
    """Every flight's closest approach to each site that it comes within the radius of, in one pass."""
    job = Job(options, tuple(sites), radius, closest=True)
    flights, found, _, account, synthetic, notes, _ = _scan(expand(inputs), job, client, progress)
    table = pl.DataFrame(found, nan_to_null=True).sort("site", "time", "flight")
    time = (pl.col("time") * 1000).round().cast(pl.Int64).cast(pl.Datetime("ms", "UTC"))
    table = table.with_columns(time, *flights.select(*FLIGHT_COLUMNS, "line")[table["flight"]]).select(
        "site", *APPROACH_COLUMNS, "line"
    )
    return Approaches(table, account, synthetic, notes)


def _scan(
    sources: list[Any], job: Job, client: Any, progress: Progress | None, parsed: list[list[Piece]] | None = None
) -> Scanned:
    with ExitStack() as cleanup:
        return scan_flights(sources, job, PathStore(cleanup), client, progress, parsed)


def scan_flights(
    sources: list[Any],
    job: Job,
    store: PathStore,
    client: Any,
    progress: Progress | None,
    parsed: list[list[Piece]] | None = None,
) -> Scanned:
    """The paths of the flights within range are left in the store."""
    tallies, findings = batch_scan(sources, job, client, progress, parsed, store)
    files = by_file(tallies)
    require_readable(files, job)
    untold = pl.DataFrame(schema={"callsign": pl.UInt64, "recycled": pl.Boolean})
    ends = pl.concat([untold, *(part.ends for part in findings)], how="diagonal").with_row_index("number")
    flights = _joined([part.flights for part in findings], [len(part.ends) for part in findings])
    found, any_near = _found(findings), len(flights) > 0
    counts, days = (
        sum((part.counts for part in findings), Counter[str]()),
        set[int]().union(*(part.days for part in findings)),
    )
    findings.clear()
    flights = flights.hstack(ends.select("^(first|last)_(time|lon|lat)$")[flights["number"]])
    ends = ends[np.lexsort((ends["first_time"].to_numpy(), ends["identity"].to_numpy()))]
    tracks = _named(flights, ends).with_columns(stored_time="first_time")
    echoes = find_echoes(tracks, store)
    if between := bridges(tracks, echoes, store, job):
        found = {name: np.concatenate([values, between.found[name]]) for name, values in found.items()}
    flights, found = merged(tracks, found, echoes)
    gaps = gaps_within_range(ends, job)
    account, notes = audit(files, Totals(counts, days, any_near), ends, gaps, len(tracks) - len(flights), job)
    across = joins(ends, gaps) if job.keeps_gaps else None
    del ends
    flights = _classified(flights, store, job, notes)
    if echoes.unproven:
        notes.warn(
            f"{echoes.unproven:,} flights coincide with another in place and time, but nothing shows "
            "that they are one aircraft. Each is counted.",
            TOO_HIGH,
        )
    flights = flights.with_columns(flight="name")
    order = flights.select(
        pl.arg_sort_by(pl.col("first_time").fill_nan(None), "flight", nulls_last=True, maintain_order=True)
    ).to_series()
    place = np.argsort(order.to_numpy())
    found["flight"] = place[found["flight"]]
    kept = flights.select(*FLIGHT_COLUMNS, *_FLIGHT_NUMBERS, "line", *_STORED)[order]
    stored = pl.DataFrame()
    if not job.keeps_segments:
        (begin, end), leaders = covered_times(tracks, echoes), np.unique(echoes.leader, return_inverse=True)[1]
        stored = tracks.select(*_STORED, "has_altitude", flight=place[leaders], covered_from=begin, covered_to=end)
        if between:
            flight = place[leaders][between.stored["track"]]
            legs = between.stored.with_columns(flight=flight, covered_from=np.inf, covered_to=np.inf)
            stored = pl.concat([stored, legs.select(stored.columns)], how="vertical_relaxed")
    return Scanned(kept, found, across, account, any(file.synthetic for file in files), notes, stored)


def _joined(tables: list[pl.DataFrame], flights_in_each: list[int]) -> pl.DataFrame:
    offsets = np.cumsum([0, *flights_in_each[:-1]])
    shifted = [table.with_columns(table["number"] + offset) for table, offset in zip(tables, offsets, strict=True)]
    joined = pl.concat(shifted, how="diagonal", rechunk=True)
    kinds = {**dict.fromkeys((*FACTS, "radar", "squawk"), pl.String), "line": pl.Int64}
    return joined.with_columns(pl.lit(None, kind).alias(name) for name, kind in kinds.items() if name not in joined)


def _found(findings: list[Findings]) -> NamedArrays:
    offsets = np.cumsum([0, *(len(part.flights) for part in findings[:-1])])
    for part, before in zip(findings, offsets, strict=True):
        part.found["flight"] = part.found["flight"] + before
    # Popping frees each part as it is joined.
    return {name: np.concatenate([part.found.pop(name) for part in findings]) for name in list(findings[0].found)}


def _classified(flights: pl.DataFrame, store: PathStore, job: Job, notes: Notes) -> pl.DataFrame:
    """With each flight's class, and how high and fast it flew where that bears on it."""
    overrides = job.options.classes or {}
    guesses, seconds = first_guess(flights, overrides), (flights["last_time"] - flights["first_time"]).to_numpy()
    apart = length(*offset(*flights.select("first_lon", "first_lat", "last_lon", "last_lat").to_numpy().T))
    doubtful = np.flatnonzero(rests_on_performance(guesses, apart / np.maximum(seconds, 1)))
    performance = np.full((2, len(flights)), np.nan)
    for begin in range(0, len(doubtful), _FLIGHTS_AT_ONCE):
        part = doubtful[begin : begin + _FLIGHTS_AT_ONCE]
        performance[:, part] = store.read(*(flights[name].to_numpy()[part] for name in _STORED)).performance()
    flights = flights.with_columns(highest=performance[0], fastest=performance[1], seconds=seconds)
    return flights.with_columns(classify(flights, guesses, overrides, notes))


def _named(flights: pl.DataFrame, ends: pl.DataFrame) -> pl.DataFrame:
    """Name each flight by its identity and first time. A name from the files stands alone where it means one flight."""
    identity, time = ends["identity"].to_numpy(), ends["first_time"].to_numpy()
    new, place = changes(identity), np.arange(len(ends))
    alone = new & np.append(new[1:], True)
    twin = place - np.maximum.accumulate(np.where(changes(identity, np.nan_to_num(time) // 1), place, 0))
    at = np.argsort(ends["number"].to_numpy())[flights["number"].to_numpy()]
    flights = flights.with_columns(alone=alone[at], twin=twin[at])
    stamp = pl.from_epoch(pl.col("first_time").fill_nan(None).floor().cast(pl.Int64)).dt.strftime("%Y%m%dT%H%M%SZ")
    ordinal = pl.when(pl.col("twin") > 0).then((pl.col("twin") + 1).cast(pl.String))
    long_name = pl.concat_str("identity", stamp, ordinal, separator="_", ignore_nulls=True)
    return flights.with_columns(name=pl.coalesce(pl.when("alone").then("flight"), long_name)).drop("alone", "twin")
