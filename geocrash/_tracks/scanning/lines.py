"""GeoDataFrames with a line for each flight, such as `read_tracks` returns. They are taken as they are."""

import copy
from collections import Counter
from typing import Any

import numpy as np
import polars as pl
import shapely

from geocrash._arrays import Floats, Ints, changes
from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._problem.tracks.trackset import UNKNOWN
from geocrash._projection import GEOD, lonlat_mapping, wrapped
from geocrash._readers.tables.large import TableScan
from geocrash._tracks.flights.paths import Paths, interpolated
from geocrash._tracks.flights.placeholders import placeholders
from geocrash._tracks.flights.points import Points
from geocrash._tracks.formats import frames
from geocrash._tracks.formats.altitude import AltitudeColumn, altitude_and_reference, altitude_columns
from geocrash._tracks.formats.columns import usual_columns
from geocrash._tracks.formats.common import as_scan, stated_unit
from geocrash._tracks.options import REFERENCES, UNIT_CHOICES, TrackOptions, how_to_set
from geocrash._tracks.reading.labels import tidy
from geocrash._tracks.reading.parse_rows import Tally, bounds_of, possible_altitudes
from geocrash._tracks.reading.pieces import Piece, reading
from geocrash._tracks.reading.rows import FACTS
from geocrash._tracks.scanning.select_near import Findings, Job, select_near

_LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)


def require_lines(frame: Any) -> None:
    shapes = frames.shapes_of(frame)
    if shapes is None or frames.are_points(shapes):
        raise InputError("the flights are not a GeoDataFrame of lines", "Make one with geocrash.read_tracks.")


def select_near_lines(piece: Piece, job: Job) -> tuple[Tally, Findings]:
    frame, options, notes = piece.lines, job.options, copy.deepcopy(piece.notes)
    with reading(piece.name):
        paths, z = _paths(frame, notes)
        columns = frames.attributes(frame)  # A GeoSeries has none, and a table with none has no rows.
        scan = as_scan(columns if columns.width else pl.DataFrame({"row": range(len(frame))}), piece.name, options)
        found, table = usual_columns(scan, options), scan.frame.collect()
        labels = _labels(table, found, frame, options, notes)
        time = _times(scan, paths, options)
        altitude, reference = _altitudes(scan, found, frame, paths, z, options, notes)
    counts = Counter(read=len(z), positions=len(z), lines=1)
    altitude = _filled(possible_altitudes(altitude, counts), paths, time)
    known = np.logical_or.reduceat(~np.isnan(altitude), paths.starts)
    facts = labels.select("identity", *(name for name in FACTS if name in labels.columns))
    facts = facts.with_columns(line=pl.int_range(len(frame)), takes_off=False, lands=False)
    reference = pl.select(
        altitude_reference=pl.when(pl.Series(known)).then(reference).otherwise(pl.lit(UNKNOWN))
    ).to_series()
    says_so = (
        "synthetic" in table.columns
        and table["synthetic"].dtype != pl.String
        and table["synthetic"].cast(pl.Boolean).any()
    )
    synthetic = bool(piece.synthetic or says_so or labels["synthetic"].any())
    tally = Tally(piece.source, piece.name, counts, bounds_of(paths.lon, paths.lat), None, synthetic, notes)
    return tally, select_near(paths, 1000 * time, facts, lambda near: (altitude, reference[near]), Counter(), job)


def _paths(frame: Any, notes: Notes) -> tuple[Paths, Floats]:
    shapes = frames.shapes_of(frame).copy()
    is_multiple = shapely.get_num_geometries(shapes) > 1
    shapes[is_multiple] = shapely.line_merge(shapes[is_multiple], directed=True)
    wrong = ~np.isin(shapely.get_type_id(shapes), _LINES) | shapely.is_empty(shapes)
    wrong |= shapely.get_num_geometries(shapes) != 1
    if wrong.any():
        raise InputError(
            "it is not one unbroken line",
            "Give a line for each flight, or a point for each position. Remove empty rows, and explode() broken lines.",
            place=f"row {frame.index[wrong.argmax()]}",
        )
    xyz, line = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    lonlat = lonlat_mapping(frame.crs, xyz[:, :2], notes)(xyz[:, :2])
    return Paths(np.flatnonzero(changes(line)), wrapped(lonlat[:, 0]), lonlat[:, 1].copy()), xyz[:, 2]


def _labels(
    table: pl.DataFrame, found: dict[str, str], frame: Any, options: TrackOptions, notes: Notes
) -> pl.DataFrame:
    texts = {name: table[found[name]].cast(pl.String) for name in FACTS if name in found}
    names = [table[key].cast(pl.String) for key in (found.get("flight"), "flight", "name") if key in table.columns]
    numbers = pl.Series([f"line {label}" for label in frame.index], dtype=pl.String)
    return tidy(pl.DataFrame(texts | {"flight": pl.select(pl.coalesce(*names, numbers)).to_series()}), options, notes)


def _flown(paths: Paths) -> Floats:
    return np.cumsum([0.0, *GEOD.line_lengths(paths.lon, paths.lat)]) if len(paths.lon) else np.zeros(0)


def _times(scan: TableScan, paths: Paths, options: TrackOptions) -> Floats:
    """From a list of times, or else spread between `start_time` and `end_time` by the distance flown."""
    for key in ("times", "timestamps", "coordtimes"):
        listed = _lists(scan, key) if key in scan.columns else None
        if listed is not None and np.array_equal(listed.list.len().to_numpy(), paths.counts):
            each = as_scan(listed.explode().to_frame(), scan.path, options)
            return each.frame.select(each.time(key, options.timezone or "UTC")).collect().to_series().to_numpy()
    time = np.full(len(paths.lon), np.nan)
    ends: dict[str, Ints] = {"start_time": paths.starts, "end_time": paths.starts + paths.counts - 1}
    for key, at in ends.items():
        if key in scan.columns:
            time[at] = scan.frame.select(scan.time(key, options.timezone or "UTC")).collect().to_series().to_numpy()
    return time if np.isnan(time).all() else interpolated(time, _flown(paths), paths.starts)


def _altitudes(
    scan: Any, found: dict[str, str], frame: Any, paths: Paths, z: Floats, options: TrackOptions, notes: Notes
) -> tuple[Floats, pl.Series]:
    """From the geometry, or else from a column that gives each flight an altitude or a list of them."""
    reference = pl.lit(options.altitude_reference or UNKNOWN)
    is_ours = "altitude_reference" in scan.columns
    if is_ours:
        own = pl.col("altitude_reference").cast(pl.String)
        reference = pl.when(own.is_in(REFERENCES[:2])).then(own).otherwise(reference)
    if np.isnan(z).all() or "altitude" in found:
        z = np.full(len(z), np.nan)
        for column in altitude_columns(scan, found, options, notes)[:1]:
            z = _of_vertices(scan, column, paths, options, notes)
            reference = reference if is_ours else pl.lit(column.reference)
    else:
        metres = 1.0 if is_ours else {"z_m": 1.0, "z_ft": 0.3048}.get(frames.z_header(frame))
        stated = options.stated_unit and options.stated_unit.metres
        unit = stated if metres is None else stated_unit(metres, "the GeoDataFrame", options, notes)
        if unit is None:
            raise InputError(
                "the unit of the lines' heights is not known",
                f"Give it with {how_to_set('altitude_unit', 'UNIT')}: {UNIT_CHOICES}.",
            )
        z = unit * z
    return z, scan.frame.with_columns(reference=reference).select("reference").collect().to_series()


def _lists(scan: TableScan, key: str) -> pl.Series | None:
    """A column that holds a list for each line. From a file, each comes as the text of its JSON."""
    column = scan.frame.select(key).collect().to_series()
    if column.dtype == pl.String and column.str.starts_with("[").any():
        items = column.str.strip_chars("[]").str.split(",")
        return items.list.eval(pl.element().str.strip_chars(" \"'"))
    return column if isinstance(column.dtype, pl.List) else None


def _of_vertices(scan: TableScan, column: AltitudeColumn, paths: Paths, options: TrackOptions, notes: Notes) -> Floats:
    listed, repeats = _lists(scan, column.key), paths.counts
    if listed is not None:
        lengths = listed.list.len().fill_null(0).to_numpy()
        if (wrong := (lengths != paths.counts) & (lengths > 1)).any():
            raise InputError(
                f"the column {column.key} has {lengths[wrong][0]:,} altitudes for {paths.counts[wrong][0]:,} vertices",
                "Give each line one altitude, or one for each vertex.",
            )
        scan = as_scan(listed.explode().to_frame(), scan.path, options)
        repeats = np.repeat(np.where(lengths > 1, 1, paths.counts), np.maximum(lengths, 1))
    read = scan.frame.select(altitude_and_reference(scan, [column], scan.frame.collect_schema())).collect()
    if "bad_altitude" in read.columns and (count := read["bad_altitude"].sum()):
        notes.warn(f"{count:,} altitudes in the column {column.key} cannot be read, and were taken as missing.")
    return np.repeat(read["altitude"].to_numpy(), repeats)


def _filled(altitude: Floats, paths: Paths, time: Floats) -> Floats:
    """Missing altitudes, and numbers that stand for them, are taken from their neighbours."""
    line = np.repeat(np.arange(len(paths.starts)), paths.counts)
    points = Points(np.arange(len(line)), line, 1000 * time, paths.lon, paths.lat)  # type: ignore[arg-type]
    altitude[placeholders(altitude, points)] = np.nan
    return interpolated(altitude, _flown(paths), paths.starts) if np.isnan(altitude).any() else altitude
