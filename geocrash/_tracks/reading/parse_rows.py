"""From the common table to rows: what is unreadable, on the ground or marked stale is counted and left out."""

import copy
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geocrash._arrays import Flags, Floats, Ints
from geocrash._notes import Notes
from geocrash._problem.tracks.trackset import UNKNOWN
from geocrash._projection import wrapped
from geocrash._tracks.formats.recognise import read_file, says_synthetic
from geocrash._tracks.options import REFERENCES, TrackOptions
from geocrash._tracks.reading.labels import label_rows
from geocrash._tracks.reading.pieces import Piece, reading
from geocrash._tracks.reading.rows import AT_ZERO, NEW_LEG, ON_GROUND, Rows

LOWEST_M, HIGHEST_M = -1000.0, 30_000.0
ALOFT_M = 150.0  # Flight levels that were read as feet stay below this.
_EARLIEST, _LATEST = 0.0, 4_102_444_800.0  # 1970 and 2100
Bounds = tuple[float, float, float, float]  # west, south, east, north
Marks = NDArray[np.int8]


@dataclass
class Tally:
    """What one piece of input held."""

    source: int
    name: str
    counts: Counter[str] = field(default_factory=Counter)
    bounds: Bounds | None = None
    first_bad: tuple[int, str] | None = None  # the row, counted from 1, and what is wrong in it
    synthetic: bool = False
    notes: Notes = field(default_factory=Notes)


def bounds_of(lon: Floats, lat: Floats) -> Bounds | None:
    return (float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())) if len(lon) else None


def parse_rows(piece: Piece, options: TrackOptions) -> tuple[Rows, Tally]:
    if piece.parsed is not None:
        return piece.parsed[0], copy.deepcopy(piece.parsed[1])  # Tallies are added up in place.
    tally = Tally(piece.source, piece.name, synthetic=piece.synthetic, notes=piece.notes)
    with reading(piece.name):
        table = piece.table if piece.table is not None else _load(piece, options, tally)
        return _rows(table, options, tally), tally


def _load(piece: Piece, options: TrackOptions, tally: Tally) -> pl.DataFrame:
    assert piece.path is not None
    parts = [part.lazy()[piece.rows or slice(None)] for part in read_file(piece.path, options, tally.notes)]
    tally.synthetic = says_synthetic(piece.path)
    if not parts:
        return pl.DataFrame(schema=dict.fromkeys(["time", "lat", "lon"], pl.Float64))
    return pl.concat([part.collect(engine="in-memory") for part in parts], how="diagonal_relaxed")


def _array(table: pl.DataFrame, name: str, otherwise: Any) -> NDArray[Any]:
    if name not in table.columns:
        return np.full(len(table), otherwise)
    return (table[name] if table[name].dtype.is_float() else table[name].fill_null(otherwise)).to_numpy()


def _rows(table: pl.DataFrame, options: TrackOptions, tally: Tally) -> Rows:
    time, lat, lon, altitude = (_array(table, name, np.nan) for name in ("time", "lat", "lon", "altitude"))
    if options.swap_axes:
        lat, lon = lon, lat
    labels, label = label_rows(table, options, tally.notes)
    tally.synthetic |= bool(labels["synthetic"].any() or _any(table, "synthetic"))
    tally.counts.update(read=len(table))
    tally.bounds = bounds_of(lon, lat)
    keep, mark = None, np.zeros(len(table), dtype=np.int8)
    if "new_leg" in table.columns:
        mark[_array(table, "new_leg", False)] = NEW_LEG
    if _is_spotless(table, labels, time, tally.bounds):
        tally.counts.update(positions=len(table))
    else:
        keep, lat, mark = _sorted_out(table, labels, label, (time, lat, lon), mark, tally)
        time = np.where(keep, time, 0)
    if _any(table, "at_zero"):
        mark[_array(table, "at_zero", False) & ~np.isnan(lat)] |= AT_ZERO
    altitude = possible_altitudes(altitude, tally.counts)
    if _any(table, "bad_altitude"):
        tally.counts.update(bad_altitude=int(table["bad_altitude"].sum()))
    if "altitude" in table.columns and (missing := table["altitude"].null_count()):
        tally.counts.update(no_altitude=missing if keep is None else _count(keep & np.isnan(altitude) & ~np.isnan(lat)))
    rows = Rows(
        labels.drop("synthetic", "vehicle", "identified", "telling"),
        label,
        np.rint(time * 1000).astype(np.int64),
        wrapped(lon) if tally.bounds and tally.bounds[2] > 180 else lon,
        lat,
        altitude,
        _array(table, "reference", REFERENCES.index(UNKNOWN)).astype(np.int8, copy=False),
        mark,
    )
    return rows if keep is None else rows.take(keep)


def possible_altitudes(altitude: Floats, counts: Counter[str]) -> Floats:
    """With NaN for those that no aircraft has. `counts` also learns whether any is as high as most flying."""
    if np.fmin.reduce(altitude, initial=0) < LOWEST_M or np.fmax.reduce(altitude, initial=0) > HIGHEST_M:
        absurd = (altitude < LOWEST_M) | (altitude > HIGHEST_M)
        counts.update(absurd_altitude=_count(absurd))
        altitude = np.where(absurd, np.nan, altitude)
    highest = np.fmax.reduce(altitude, initial=0)
    counts.update(above_sea=int(highest > 0), aloft=int(highest > ALOFT_M))
    return altitude


def _any(table: pl.DataFrame, flag: str) -> bool:
    return flag in table.columns and bool(table[flag].any())


def _is_spotless(table: pl.DataFrame, labels: pl.DataFrame, time: Floats, bounds: Bounds | None) -> bool:
    """Whether the extremes alone show that every row is usable. One NaN makes them NaN."""
    if bounds is None or _any(table, "on_ground") or _any(table, "stale") or _any(labels, "vehicle"):
        return False
    west, south, east, north = bounds
    on_earth = west >= -180 and east <= 360 and south >= -90 and north <= 90
    may_lack_fix = max(west, south) <= 0 and min(east, north) >= -1
    in_time = time.min() >= _EARLIEST and time.max() < _LATEST
    return bool(on_earth and in_time and not may_lack_fix and labels["identified"].all())


def _sorted_out(
    table: pl.DataFrame,
    labels: pl.DataFrame,
    label: Ints,
    numbers: tuple[Floats, Floats, Floats],
    mark: Marks,
    tally: Tally,
) -> tuple[Flags, Floats, Marks]:
    """The rows to keep, their latitudes with NaN in those that are kept only for their label or mark, and the marks."""
    time, lat, lon = numbers
    vehicle, identified, telling = (labels[name].to_numpy()[label] for name in ("vehicle", "identified", "telling"))
    timed = (time >= _EARLIEST) & (time < _LATEST)
    blank = _array(table, "blank", False) | ((lat == lon) & ((lat == 0) | (lat == -1)))  # written for no fix
    placed = timed & ~blank & (np.abs(lat) <= 90) & (lon >= -180) & (lon <= 360)
    on_ground, stale = _array(table, "on_ground", False) | vehicle, _array(table, "stale", False)
    usable, bad = placed & ~on_ground & ~stale, ~placed & ~blank
    tally.counts.update(
        positions=_count(placed),
        unreadable=_count(bad),
        no_position=_count(blank),
        on_ground=_count(placed & on_ground),
        stale=_count(placed & ~on_ground & stale),
        unidentified=_count(usable & ~identified),
        swapped=_count(bad & (np.abs(lat) > 90) & (np.abs(lat) <= 180) & (np.abs(lon) <= 90)),
    )
    tally.bounds = bounds_of(lon[placed], lat[placed])
    if bad.any():
        tally.first_bad = (int(bad.argmax()) + 1, "position" if timed[bad.argmax()] else "time")
    mark = mark | (on_ground & ~vehicle & ~stale).astype(np.int8) * np.int8(ON_GROUND)
    keep = usable | (timed & ((mark != 0) | (blank & ~on_ground & telling)))
    return keep, np.where(usable, lat, np.nan), mark


def _count(flags: Flags) -> int:
    return int(np.count_nonzero(flags))
