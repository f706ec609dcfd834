"""Measure a batch of whole flights against the sites, and keep only what comes near."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geocrash._arrays import Floats, Ints, changes, ranges, sizes
from geocrash._problem.tracks import geometry
from geocrash._projection import Frame
from geocrash._tracks.flights.classes import first_guess, settled
from geocrash._tracks.flights.cleaning import clean
from geocrash._tracks.flights.paths import Paths, altitudes, facts
from geocrash._tracks.options import TrackOptions
from geocrash._tracks.reading.rows import Rows
from geocrash._tracks.scanning.boxes import Boxes
from geocrash._tracks.scanning.path_store import Records

NamedArrays = dict[str, NDArray[Any]]
DAY_MS = 86_400_000


@dataclass(frozen=True)
class Job:
    options: TrackOptions
    sites: tuple[Frame, ...] = ()  # with none, every segment is kept
    radius: float = math.inf
    closest: bool = False  # keep each flight's closest approach to each site, and not its segments
    keeps_gaps: bool = False  # keep what it takes to assess the straight lines across gaps
    keeps_segments: bool = True  # If not, the stored paths of the flights that may be near are all that is left.


@dataclass(frozen=True)
class Findings:
    counts: Counter[str]
    days: set[int]
    ends: (
        pl.DataFrame
    )  # every flight, near or not: `identity`, its first and last time and position, and more for `gaps.py`
    flights: pl.DataFrame  # those near: `number`, which is the place in `ends`, and their facts
    found: NamedArrays  # segments or approaches; `flight` is the place in `flights`
    paths: Records | None  # of those near, until they are stored; `points` in `flights` counts each one's


# For some flights: their altitude references, and an altitude for each of their points, in an array as long as all.
Heights = Callable[[Ints], tuple[Floats, pl.Series]]


def select_near_rows(rows: Rows, run_starts: Ints, job: Job) -> Findings:
    """For rows in the order that `rows.ordering` gives, in whole runs."""
    run = np.repeat(np.arange(len(run_starts), dtype=np.int32), sizes(run_starts, len(rows)))
    rows, points, takes_off, lands, counts = clean(rows, run, job.options)
    paths = Paths(points.starts, points.lon, points.lat)
    known = facts(rows, run, points, np.arange(len(paths.starts)), job.options.gap_s)
    known = known.hstack([pl.Series("takes_off", takes_off), pl.Series("lands", lands)])
    return select_near(paths, points.time, known, partial(altitudes, rows, points, paths), counts, job)


def select_near(
    paths: Paths, time_ms: Ints | Floats, known: pl.DataFrame, heights_of: Heights, counts: Counter[str], job: Job
) -> Findings:
    """`known` has a row for each flight: `identity`, `takes_off`, `lands`, and the facts that there are."""
    site, flight, first, second, extra = _closest(paths, job) if job.closest else _segments(paths, job)
    is_near = np.bincount(flight, minlength=len(paths.starts)) > 0
    if not job.keeps_segments:
        is_near[Boxes(paths).flights_near(job.sites[0], job.radius)] = True
    near = np.flatnonzero(is_near)
    altitude, reference = heights_of(np.arange(len(is_near)) if job.keeps_gaps else near)
    more = [pl.Series("number", near), pl.Series("points", paths.counts[near])]
    if not job.keeps_segments:
        more.append(pl.Series("has_altitude", np.isfinite(altitude[paths.starts[near]])))
    table = known[near].hstack([reference[near] if job.keeps_gaps else reference, *more])
    found: NamedArrays = {"flight": (np.cumsum(is_near) - 1)[flight]}
    times, heights = (time_ms[first] / 1000, time_ms[second] / 1000), (altitude[first], altitude[second])
    if job.closest:
        along = extra.pop("along")
        found |= {"site": site, "time": geometry.between(*times, along), **extra}
        found["altitude_m"] = geometry.between(*heights, along)
    else:
        found |= {"start": paths.lonlat(first), "end": paths.lonlat(second)}
        found |= {
            "start_time": times[0],
            "end_time": times[1],
            "start_altitude": heights[0],
            "end_altitude": heights[1],
        }
    counts = counts + Counter(kept=len(paths.lon), single=int(np.count_nonzero(paths.counts == 1)))
    ends = _ends(paths, time_ms, known, altitude, job)
    return Findings(counts, _days(time_ms, paths), ends, table, found, _records(paths, time_ms, altitude, near))


Selection = tuple[NDArray[Any], Ints, Ints, Ints, NamedArrays]  # site, flight, first point, second point, and more


def _segments(paths: Paths, job: Job) -> Selection:
    if not job.keeps_segments:
        flight = first = second = np.zeros(0, dtype=np.intp)
    elif job.sites:
        (frame,) = job.sites
        flight, first, second = Boxes(paths).segments_near(frame, job.radius)
        # A little is spared, so that rounding in a later measurement cannot want a segment that is gone.
        keep = geometry.within(frame, paths.lonlat(first), paths.lonlat(second), job.radius + 1e-3)
        flight, first, second = flight[keep], first[keep], second[keep]
    else:
        counts = paths.counts
        flight = np.repeat(np.arange(len(counts)), np.maximum(counts - 1, 1))
        first = ranges(paths.starts, np.maximum(counts - 1, 1))
        second = first + (counts > 1)[flight]
    return np.zeros(0), flight, first, second, {}


def _closest(paths: Paths, job: Job) -> Selection:
    boxes, parts = Boxes(paths), []
    for number, frame in enumerate(job.sites):
        flight, first, second = boxes.segments_near(frame, job.radius)
        at, *where = geometry.nearest(frame, paths.lonlat(first), paths.lonlat(second), flight, job.radius)
        parts.append((np.full(len(at), number, dtype=np.int32), flight[at], first[at], second[at], *where))
    site, flight, first, second, along, distance, lonlat = map(np.concatenate, zip(*parts, strict=True))
    extra = {"along": along, "lat": lonlat[:, 1], "lon": lonlat[:, 0], "distance_m": distance}
    return site, flight, first, second, extra


def _days(time_ms: Ints | Floats, paths: Paths) -> set[int]:
    first, last = time_ms[paths.starts], time_ms[paths.starts + paths.counts - 1]
    if time_ms.dtype.kind != "f" and (last - first < DAY_MS).all():  # Then no day lies between a flight's ends.
        return set(np.unique(np.concatenate([first, last]) // DAY_MS).tolist())
    day = (time_ms[~np.isnan(time_ms)].astype(np.int64) if time_ms.dtype.kind == "f" else time_ms) // DAY_MS
    return set(np.unique(day[changes(day)]).tolist())


def _ends(paths: Paths, time_ms: Ints | Floats, known: pl.DataFrame, altitude: Floats, job: Job) -> pl.DataFrame:
    told = ("identity", "callsign", "recycled", "takes_off", "lands")
    columns: dict[str, Any] = {name: known[name] for name in told if name in known.columns}
    for name, at in (("first", paths.starts), ("last", paths.starts + paths.counts - 1)):
        columns[f"{name}_time"] = time_ms[at] / 1000
        columns |= {f"{name}_lon": paths.lon[at].astype(np.float32), f"{name}_lat": paths.lat[at].astype(np.float32)}
        if job.keeps_gaps:
            columns[f"{name}_altitude"] = altitude[at].astype(np.float32)
    if job.keeps_gaps:
        columns["aircraft"] = settled(first_guess(known, job.options.classes or {}))
    return pl.DataFrame(columns)


def _records(paths: Paths, time_ms: Ints | Floats, altitude: Floats, flights: Ints) -> Records:
    counts = paths.counts[flights]
    points, records = ranges(paths.starts[flights], counts), np.empty((counts.sum(), 4), dtype=np.float32)
    records[:, 0] = (time_ms.take(points) - np.repeat(time_ms[paths.starts[flights]], counts)) / 1000
    for column, values in enumerate((paths.lon, paths.lat, altitude), 1):
        records[:, column] = values.take(points)
    return records
