"""Any table with a time and a position. OpenSky, traffic, Flightradar24 and ASDI tables are such."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from geocrash._errors import InputError
from geocrash._notes import Notes, listed
from geocrash._readers.tables.large import TableScan, scan_table
from geocrash._readers.tables.typed_blocks import read_blocks
from geocrash._tracks.formats import codes
from geocrash._tracks.formats.altitude import (
    GROUND,
    AltitudeColumn,
    altitude_and_reference,
    altitude_columns,
    layout_of,
)
from geocrash._tracks.formats.columns import IDENTITIES, columns_listed, find_columns, unread_evidence
from geocrash._tracks.formats.common import is_blank, note_zone, own_name, with_text
from geocrash._tracks.formats.hemispheres import degrees
from geocrash._tracks.options import TrackOptions, how_to_name
from geocrash._tracks.reading.rows import FACTS

# OpenSky repeats the last position for 300 s after contact is lost.
STALE_SECONDS = 15.0
YES = ["true", "t", "yes", "y", "1", "1.0", "-1", "ground", "wahr", "vrai"]
LONG_BYTES = 30_000_000
_FIRST_VALUES = 200
_HAS_ZONE = re.compile(r"(?i):[0-9.,]+\s*([ap]m)?\s*(z|utc|gmt|[+-][0-9:]+)$")


def read(path: Path, options: TrackOptions, notes: Notes) -> Iterator[pl.DataFrame | pl.LazyFrame]:
    scan, columns, numbers = _plan(scan_table(path, options.table_options, notes=notes), options, notes)
    if scan.file is None or not scan.plain or path.stat().st_size < LONG_BYTES:
        yield scan.frame.select(columns)
        return
    typed = replace(scan, frame=scan.frame.cast(dict.fromkeys(numbers, pl.Float64), strict=False))
    # These repeat from row to row, and each distinct one is tidied later.
    labels = [key for name, key in find_columns(scan, options).items() if name in ("icao24", "callsign")]
    # The time is passed on, since choosing the order of day and month reads the whole file.
    _, typed_columns, _ = _plan(typed, options, Notes(), time=columns[0])
    yield from read_blocks(scan.file, numbers, labels, typed_columns, columns)


def from_scan(scan: TableScan, options: TrackOptions, notes: Notes) -> pl.LazyFrame:
    scan, columns, _ = _plan(scan, options, notes)
    return scan.frame.select(columns)


def _plan(
    scan: TableScan, options: TrackOptions, notes: Notes, time: pl.Expr | None = None
) -> tuple[TableScan, list[pl.Expr], list[str]]:
    """The common table's columns, the scan to select them from, and its keys that should hold nothing but numbers."""
    found = find_columns(scan, options)
    altitudes = altitude_columns(scan, found, options, notes)
    if not {"lat", "lon"} <= found.keys() or "position" in options.headers:
        halves = pl.col(found["position"]).cast(pl.String).str.extract_all(r"[^\s,;()\[\]]+")
        scan = with_text(scan, lat=halves.list.get(0, null_on_oob=True), lon=halves.list.get(1, null_on_oob=True))
        found |= {"lat": "lat", "lon": "lon"}
    if time is None:
        scan, time = _time(scan, found, options, notes)
    kinds = scan.frame.collect_schema()
    texts = [name for name in (*FACTS, "registration") if name in found]
    columns = [
        time.alias("time"),
        *(degrees(scan, axis, found[axis], kinds).alias(axis) for axis in ("lat", "lon")),
        _no_position(found, kinds),
        *altitude_and_reference(scan, altitudes, kinds),
        *_on_ground(scan, found, altitudes, kinds),
        *(_text(scan, name, found[name]).alias(name) for name in texts),
    ]
    if not found.keys() & set(IDENTITIES):
        columns += _as_one_flight(scan, time, found, options, notes)
    elif found.get("flight", "").startswith("track"):
        columns.append(pl.lit("").alias("radar"))
    if unread := unread_evidence(scan, found, options):
        notes.warn(
            f"These columns may tell the class of aircraft, but were not read: {listed(unread, 5)}. "
            f"Name one that holds types with {how_to_name('type_code')}, or say type_code= if none does."
        )
    if key := found.get("position_time"):
        updated = _seconds(scan, key, kinds[key], options.timezone or "UTC")
        columns.append((time - updated > STALE_SECONDS).alias("stale"))
    elif "seen_pos" in scan.columns:
        columns.append((scan.number("seen_pos") > STALE_SECONDS).alias("stale"))
    if "dbflags" in scan.columns and "military" not in found:
        columns.append((scan.number("dbflags") % 2 == 1).cast(pl.String).alias("military"))
    if "synthetic" in scan.columns:
        columns.append(_is_yes("synthetic", kinds["synthetic"]).alias("synthetic"))
    return scan, columns, [found["lat"], found["lon"], *(each.key for each in altitudes)]


def _text(scan: TableScan, name: str, key: str) -> pl.Expr:
    """Some codes mean one thing in one source, and another in the next."""
    if name == "category" and key == "ecat":
        return codes.translated(pl.col(key), codes.ASTERIX)
    if name == "category" and (layout := layout_of(scan)) and layout.is_from_opensky:
        return codes.translated(pl.col(key), codes.OPENSKY)
    if name == "weight_class" and re.search("wake|wtc", key):
        return codes.translated(pl.col(key), codes.ICAO_WAKES)
    return pl.col(key).cast(pl.String)


def _as_one_flight(
    scan: TableScan, time: pl.Expr, found: dict[str, str], options: TrackOptions, notes: Notes
) -> list[pl.Expr]:
    """A table with no identity is one aircraft's log, unless it has several places at one time."""
    if options.headers.get("flight") != "":
        first = scan.frame.head(10 * _FIRST_VALUES).select(time.alias("time"), scan.number(found["lat"]).round(2))
        seen = first.drop_nulls().unique().collect()
        if seen["time"].n_unique() < 0.8 * len(seen):
            raise InputError(
                "no column says which flight a row belongs to, and the rows are of several aircraft",
                f"Name a flight's id, address or callsign with {how_to_name('flight')}. "
                + columns_listed(scan, "flight"),
            )
        notes.warn(
            "A table with no column that names the flight was read as the log of one aircraft. If it holds several, "
            f"use {how_to_name('flight')}."
        )
    return [pl.lit(own_name(scan.path)).alias("flight"), pl.lit(str(scan.path)).alias("part")]


def _no_position(found: dict[str, str], kinds: pl.Schema) -> pl.Expr:
    cells = (found[axis] for axis in ("lat", "lon"))
    return pl.all_horizontal(is_blank(key, kinds[key]) for key in cells).alias("blank")


def _time(scan: TableScan, found: dict[str, str], options: TrackOptions, notes: Notes) -> tuple[TableScan, pl.Expr]:
    key = found["time"]
    kind, zone = scan.frame.collect_schema()[key], options.timezone or "UTC"
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        return scan, pl.col(key).cast(pl.Int64) / {"ms": 1e3, "us": 1e6, "ns": 1e9}[kind.time_unit]
    is_local = isinstance(kind, pl.Datetime)
    if kind in (pl.String, pl.Time):
        first = scan.frame.select(pl.col(key).cast(pl.String)).drop_nulls().head(1).collect().to_series()
        text = first[0].strip() if len(first) else ""
        is_local = ":" in text and not _HAS_ZONE.search(text)
        if re.match("[0-9]{1,2}:", text):
            if "date" not in found:
                raise InputError(f"the time '{text}' has no date", "Add a column named date, or write both in one.")
            day = pl.col(found["date"]).cast(pl.String).str.replace(r"[ T]00:00(:00(\.0+)?)?$", "")
            scan, key = with_text(scan, moment=pl.concat_str(day, pl.col(key).cast(pl.String), separator=" ")), "moment"
    if is_local:
        zone = "UTC" if "utc" in found["time"] else zone if layout_of(scan) else note_zone(options, notes)
    return scan, _seconds(scan, key, kind, zone)


def _seconds(scan: TableScan, key: str, kind: pl.DataType, zone: str) -> pl.Expr:
    """Plain seconds since 1970 need no closer look, which would cost as much as reading the file."""
    if kind.is_numeric():
        first = scan.frame.select(pl.col(key)).head(1).collect().to_series()
        if first.cast(pl.Float64).is_between(1e8, 4e9).any():
            return pl.col(key).cast(pl.Float64)
    if kind.is_numeric() or kind.is_temporal():
        sample = scan.frame.select(pl.col(key)).drop_nulls().head(_FIRST_VALUES if kind.is_numeric() else 0)
        scan = replace(scan, frame=sample.collect().lazy(), columns=[key])
    return scan.time(key, zone)


def _is_yes(key: str, kind: pl.DataType) -> pl.Expr:
    return pl.col(key) if kind == pl.Boolean else pl.col(key).cast(pl.String).str.to_lowercase().is_in(YES)


def _on_ground(
    scan: TableScan, found: dict[str, str], altitudes: list[AltitudeColumn], kinds: pl.Schema
) -> list[pl.Expr]:
    signs = [_is_yes(found["on_ground"], kinds[found["on_ground"]])] if "on_ground" in found else []
    zeros = []
    for column in altitudes[:1]:
        if kinds[column.key] == pl.String:
            signs.append(pl.col(column.key).is_in(GROUND))
        if (layout := layout_of(scan)) and layout.zero_is_ground:
            zeros.append((scan.number(column.key) == 0).alias("at_zero"))
    return [pl.any_horizontal(signs).alias("on_ground"), *zeros] if signs else zeros
