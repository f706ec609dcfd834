"""Cutting the input into batches of about equal size: small files go together, and large ones in parts."""

import re
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from geocrash._errors import located
from geocrash._notes import Notes
from geocrash._readers.containers.text import head_bytes, is_gzipped
from geocrash._readers.tables.large import scanning
from geocrash._tracks.formats import frames
from geocrash._tracks.formats.archives import is_archive
from geocrash._tracks.formats.recognise import PARQUET_MARK, read_file, says_synthetic
from geocrash._tracks.options import TrackOptions

TrackInput = Any  # a Path, or a table in memory
_BYTES_PER_ROW, _PACKED_BYTES_PER_ROW, _PARQUET_BYTES_PER_ROW = 80, 12, 15
_LEAST_ROWS_PER_FILE = 2000  # Opening a file costs about as much as this many rows.
_SHAPES = re.compile(rb"""SQLite format 3|\x00\x00\x27\x0a|(?s:.*"type"\s*:\s*"Feature(?:Collection)?")""")


@dataclass(frozen=True)
class Piece:
    source: int  # its place among the inputs
    name: str
    size: int  # rows, or an estimate of them
    path: Path | None = None  # A worker reads this file, or
    rows: slice | None = None  # these rows of it,
    table: pl.DataFrame | None = None  # unless the common table is here already,
    lines: Any = None  # or a GeoDataFrame of whole flights.
    parsed: Any = None  # what `parse_rows` gave for it, if that was kept
    synthetic: bool = False
    notes: Notes = field(default_factory=Notes)


@contextmanager
def reading(name: str) -> Iterator[None]:
    with located(file=name), scanning(Path(name)):
        yield


def batches(sources: list[TrackInput], options: TrackOptions, batch_rows: int) -> Generator[list[Piece], None, None]:
    """The same batches at every call."""
    batch: list[Piece] = []
    size = 0
    for number, source in enumerate(sources):
        for piece in _pieces(number, source, options, batch_rows):
            if batch and (size + piece.size > batch_rows or piece.lines is not None or batch[0].lines is not None):
                yield batch
                batch, size = [], 0
            batch.append(piece)
            size += piece.size
    yield batch


def _pieces(number: int, source: TrackInput, options: TrackOptions, batch_rows: int) -> Iterator[Piece]:
    name = str(source) if isinstance(source, Path) else f"the {type(source).__name__}"
    with reading(name):
        if isinstance(source, Path):
            yield from _of_file(number, source, options, batch_rows)
        else:
            yield from _of_frame(Piece(number, name, 0), source, options, batch_rows)


def _of_file(number: int, path: Path, options: TrackOptions, batch_rows: int) -> Iterator[Piece]:
    start, is_packed, name = head_bytes(path, 1024), is_gzipped(path), str(path)
    size = path.stat().st_size
    if start.startswith(PARQUET_MARK) and size // _PARQUET_BYTES_PER_ROW <= batch_rows:
        yield Piece(number, name, max(size // _PARQUET_BYTES_PER_ROW, _LEAST_ROWS_PER_FILE), path)
    elif start.startswith(PARQUET_MARK) and not is_packed:
        count = pl.scan_parquet(path, glob=False, hive_partitioning=False).select(pl.len()).collect().item()
        yield from (
            Piece(number, name, batch_rows, path, slice(at, at + batch_rows)) for at in range(0, count + 1, batch_rows)
        )
    elif _SHAPES.match(start):
        from geocrash._readers.shapes.dataset import read_features

        notes = Notes()
        shapes = read_features(path, notes=notes, table=options.table_options)
        if not frames.has_altitude_column(shapes, name, options):
            notes.warn(
                "Heights in the geometry of a GeoJSON, GeoPackage or shapefile are not read. Give them in a column."
            )
        yield from _of_frame(
            Piece(number, name, 0, synthetic=says_synthetic(path), notes=notes), shapes, options, batch_rows
        )
    elif (
        size := size // (_PACKED_BYTES_PER_ROW if is_packed or is_archive(path, start) else _BYTES_PER_ROW)
    ) <= batch_rows:
        yield Piece(number, name, max(size, _LEAST_ROWS_PER_FILE), path)
    else:  # Text cannot be entered in the middle, so it is read here and handed out.
        whole = Piece(number, name, 0, synthetic=says_synthetic(path))
        yield from _parts(whole, read_file(path, options, whole.notes), batch_rows)


def _of_frame(whole: Piece, frame: Any, options: TrackOptions, batch_rows: int) -> Iterator[Piece]:
    shapes = frames.shapes_of(frame)
    if shapes is not None and not frames.are_points(shapes):
        yield Piece(whole.source, whole.name, len(frame), lines=frame, synthetic=whole.synthetic, notes=whole.notes)
    else:
        yield from _parts(whole, [frames.read(frame, whole.name, options, whole.notes)], batch_rows)


def _parts(whole: Piece, tables: Iterable[pl.DataFrame | pl.LazyFrame], batch_rows: int) -> Iterator[Piece]:
    def piece(table: pl.DataFrame) -> Piece:
        notes = Notes()
        notes.absorb(whole.notes)
        return Piece(whole.source, whole.name, len(table), table=table, synthetic=whole.synthetic, notes=notes)

    waiting = [pl.DataFrame(schema=dict.fromkeys(["time", "lat", "lon"], pl.Float64))]
    for table in tables:
        for part in table.collect_batches() if isinstance(table, pl.LazyFrame) else [table]:
            waiting.append(part)
            if sum(map(len, waiting)) >= batch_rows:
                rows = pl.concat(waiting, how="diagonal_relaxed")
                whole_batches = len(rows) - len(rows) % batch_rows
                yield from map(piece, rows[:whole_batches].iter_slices(batch_rows))
                waiting = [rows[whole_batches:]]
    yield piece(pl.concat(waiting, how="diagonal_relaxed"))
