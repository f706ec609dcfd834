"""A summary from track files. The scan leaves each cleaned path on disk, and a second pass bins them.

It takes two passes, since a flight's class, and whether it is another's echo, are known only when all have been read.
"""

import math
from collections.abc import Iterator
from contextlib import ExitStack, closing
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from geocrash._arrays import Flags, Floats, Ints
from geocrash._problem.tracks.bends import SAMPLE_RADIUS, SampledFlight
from geocrash._problem.tracks.envelopes import ENVELOPES
from geocrash._problem.tracks.summary import (
    LOW_END_DISTANCE,
    LOW_END_HEIGHT,
    FlightKinds,
    Thinned,
    TrackSummary,
    core,
)
from geocrash._problem.tracks.trackset import UNKNOWN
from geocrash._projection import Frame
from geocrash._tracks.options import TrackOptions
from geocrash._tracks.scan import Scanned, scan_flights, track_set
from geocrash._tracks.scanning.batch_scan import Progress
from geocrash._tracks.scanning.cluster import run_all
from geocrash._tracks.scanning.path_store import PathStore, StoredPaths
from geocrash._tracks.scanning.select_near import Job, NamedArrays
from geocrash._tracks.summarising.bits import Stored, bits_of, legs_of
from geocrash._tracks.summarising.tilings import Tilings

_POINTS_AT_ONCE = 150_000
# A bit is this share of its distance long. The more that a kind has flown, the better its errors cancel.
_FINEST_STEP, _COARSEST_STEP, _STEP_A_ROOT_POINT = 0.003, 0.08, 1e-5
_SAMPLE_RADII, _SAMPLE_POINTS = (60_000.0, math.inf), 30_000
_NEAR_FLIGHTS, _NEAR_POINTS = (100, 800), 250_000  # the fewest and the most


class Wanted(NamedTuple):
    frame: Frame
    site_radius: float
    radius: float
    ground: float


def summarise(
    sources: list[Any], options: TrackOptions, wanted: Wanted, client: Any, progress: Progress | None
) -> TrackSummary:
    job = Job(options, (wanted.frame,), wanted.radius, keeps_gaps=True, keeps_segments=False)
    with ExitStack() as cleanup:
        store = PathStore(cleanup)
        scan = scan_flights(sources, job, store, client, progress)
        tracks, count = scan.tracks, len(scan.flights)
        flight = tracks["flight"].to_numpy()
        kinds, kind = _kinds(scan.flights, tracks)
        points = np.bincount(kind[flight], tracks["points"].to_numpy(), len(kinds.aircraft))
        step = np.clip(_STEP_A_ROOT_POINT * np.sqrt(points), _FINEST_STEP, _COARSEST_STEP)
        tilings, nearest, is_low = Tilings(wanted.site_radius), np.full(count, np.inf), np.zeros(count, bool)

        def work(task: tuple[slice, Stored]) -> tuple[slice, Floats, Flags, list[Any]]:
            rows, stored = task
            legs, paths = legs_of(stored.paths, wanted.frame), stored.paths
            bits = bits_of(stored, legs, core(wanted.site_radius), wanted.ground)
            ends = np.array([paths.starts, paths.starts + paths.counts - 1])
            low = (legs.distance[ends] <= LOW_END_DISTANCE) & (paths.records[ends, 3] <= wanted.ground + LOW_END_HEIGHT)
            binned = [each for part in bits for each in tilings.binned(part)]
            return rows, np.minimum.reduceat(legs.distance, paths.starts), low.any(axis=0), binned

        tasks = _chunks(store, tracks, kind[flight], step[kind[flight]])
        for rows, distances, low, binned in cleanup.enter_context(closing(run_all(work, tasks, None))):
            np.minimum.at(nearest, flight[rows], distances)
            is_low[flight[rows][low]] = True
            for each in binned:
                tilings.add(*each)
        np.minimum.at(kinds.nearest, kind, nearest)
        samples = tuple(_sample(scan, store, nearest, wanted.frame, radius) for radius in _SAMPLE_RADII)
        near_flights = tuple(_near_flights(scan, store, nearest, kind, wanted))
    return TrackSummary(
        wanted.frame,
        wanted.site_radius,
        math.inf if count == scan.account.flights else wanted.radius,
        wanted.ground,
        kinds,
        tilings.cells(wanted.ground),
        scan.account,
        scan.synthetic,
        scan.notes,
        int(is_low.sum()),
        scan.joins,
        samples,
        near_flights=near_flights,
    )


def _kinds(flights: pl.DataFrame, tracks: pl.DataFrame) -> tuple[FlightKinds, Ints]:
    """The kinds, and the kind of each flight."""
    is_unknown, names = (flights["aircraft"] == UNKNOWN).to_numpy(), flights["aircraft"].unique().sort()

    def held(column: str, limits: list[float]) -> tuple[Floats, Ints]:
        """Of the limits that tell classes apart, the least that each flight kept within."""
        steps = np.array([*sorted(limits), 2 * max(limits)])
        return steps, np.searchsorted(steps[:-1], np.nan_to_num(flights[column].to_numpy())) * is_unknown

    heights, height = held("highest", [each.altitude for each in ENVELOPES.values()])
    speeds, speed = held("fastest", [each.speed for each in ENVELOPES.values()])
    is_blind = np.bincount(tracks["flight"].to_numpy(), tracks["has_altitude"].to_numpy(), len(flights)) == 0
    shape = (max(len(names), 1), len(heights), len(speeds), 2)
    codes = np.ravel_multi_index((names.search_sorted(flights["aircraft"]).to_numpy(), height, speed, is_blind), shape)
    found, kind, counts = np.unique(codes, return_inverse=True, return_counts=True)
    name, height, speed, blind = np.unravel_index(found, shape)
    aircraft, nearest = names.to_numpy().astype(object)[name], np.full(len(found), np.inf)
    return FlightKinds(aircraft, heights[height], speeds[speed], blind.astype(bool), counts, nearest), kind.astype(
        np.int32
    )


def _chunks(store: PathStore, tracks: pl.DataFrame, kind: Ints, step: Floats) -> Iterator[tuple[slice, Stored]]:
    first, points, began = (tracks[name].to_numpy() for name in ("stored", "points", "stored_time"))
    covered = tracks.select("covered_from", "covered_to").to_numpy() - began[:, None]
    edges = np.flatnonzero(np.diff(np.cumsum(points) // _POINTS_AT_ONCE, prepend=-1, append=-1)).tolist()
    for rows in map(slice, edges, edges[1:]):
        paths = store.read(first[rows], points[rows], began[rows])
        yield rows, Stored(paths, int(first[rows.start]), kind[rows], step[rows], covered[rows])


def _sample(scan: Scanned, store: PathStore, nearest: Floats, frame: Frame, radius: float) -> Thinned:
    """Flights spread evenly over the order of their closest approach, so that near and far have their shares."""
    near = np.flatnonzero(nearest <= radius)
    near = near[np.argsort(nearest[near], kind="stable")]
    most = max(int(_SAMPLE_POINTS / scan.flights["points"].to_numpy()[near].mean()), 20) if len(near) else 0
    chosen = np.sort(near if len(near) <= most else near[((np.arange(most) + 0.5) * len(near) / most).astype(int)])
    flights = scan.flights[chosen]
    paths = store.read(*(flights[name].to_numpy() for name in ("stored", "points", "stored_time")))
    tracks = track_set(scan._replace(flights=flights, found=_segments(paths, frame, radius)))
    return Thinned(radius, len(near) / max(len(chosen), 1), tracks)


def _near_flights(
    scan: Scanned, store: PathStore, nearest: Floats, kind: Ints, wanted: Wanted
) -> Iterator[SampledFlight]:
    """All the flights or, of many, a sample that favours those that come nearest."""
    near = np.flatnonzero(nearest <= SAMPLE_RADIUS)
    if not len(near):
        return
    near = near[np.lexsort((nearest[near], kind[near]))]
    most = min(np.clip(_NEAR_POINTS / scan.flights["points"].to_numpy()[near].mean(), *_NEAR_FLIGHTS), len(near))
    chance = (1 + nearest[near] / (2 * wanted.site_radius)) ** -2.0
    for _ in range(30):  # What the certain ones cannot take goes to the rest.
        chance = np.minimum(chance * most / chance.sum(), 1)
    chance = chance if most < len(near) else np.ones(len(near))
    is_chosen = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
    chosen, chance = near[is_chosen], chance[is_chosen]
    paths = store.read(*(scan.flights[name].to_numpy()[chosen] for name in ("stored", "points", "stored_time")))
    legs = legs_of(paths, wanted.frame)
    points = np.column_stack([legs.x, legs.y, paths.records[:, 3] - wanted.ground])
    for first, count, own_kind, own_chance in zip(paths.starts, paths.counts, kind[chosen], chance, strict=True):
        at = np.arange(first, first + count - 1)
        if len(at := at[(legs.distance[at] <= SAMPLE_RADIUS) & (legs.length[at] > 0.01)]):
            yield SampledFlight(int(own_kind), 1 / own_chance, points[np.column_stack([at, at + 1])].astype(float))


def _segments(paths: StoredPaths, frame: Frame, radius: float) -> NamedArrays:
    flight = np.repeat(np.arange(len(paths.starts)), paths.counts)
    records, last = paths.records.astype(float), (paths.starts + paths.counts - 1)[flight]
    first = np.flatnonzero((np.arange(len(flight)) < last) | (paths.counts == 1)[flight])
    if len(first):
        distance = legs_of(paths, frame).distance[first]
        least = np.minimum.reduceat(distance, np.flatnonzero(np.diff(flight[first], prepend=-1)))
        first = first[distance <= np.maximum(least[flight[first]], radius)]
    found: NamedArrays = {"flight": flight[first]}
    for name, at in (("start", first), ("end", np.minimum(first + 1, last[first]))):
        time = records[at, 0] + paths.start_time[flight[at]]
        found |= {name: records[at, 1:3], f"{name}_time": time, f"{name}_altitude": records[at, 3]}
    return found
