"""Choosing a file's reader by its content."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl

from geocrash._errors import InputError
from geocrash._notes import Notes, reworded
from geocrash._readers.containers.archives import ZIP_MARK, member_names, open_archive, starts_a_summary
from geocrash._readers.containers.text import head_bytes, head_text, is_gzipped
from geocrash._readers.tables.large import scanning
from geocrash._readers.tables.workbooks import OLD_EXCEL_MARK
from geocrash._tracks.formats import archives, asdi, garmin, iff, igc, json_tables, nop, sbs, table
from geocrash._tracks.formats.unread import refuse_unread
from geocrash._tracks.options import TrackOptions

PARQUET_MARK = b"PAR1"
_MARK_BYTES, _HEAD_BYTES = 512, 16384
_LONG_PACKED_BYTES = 10_000_000


def read_file(path: Path, options: TrackOptions, notes: Notes) -> Iterator[pl.DataFrame | pl.LazyFrame]:
    """The common table, in one part or several."""
    start = head_bytes(path, _MARK_BYTES)
    if starts_a_summary(start):
        raise InputError(
            "this is a summary of tracks, and holds no single flights",
            "Name it as a source's 'tracks', or give the tracks themselves.",
        )
    if archives.is_archive(path, start):
        for member in archives.unpacked(path):
            yield from _read_member(member, options, notes)
    else:
        yield from _read_unpacked(path, start, options, notes)


def _read_member(member: Path, options: TrackOptions, notes: Notes) -> Iterator[pl.DataFrame]:
    try:
        marks = {"synthetic": True} if says_synthetic(member) else {}
        yield from (part.with_columns(**marks) for part in _read_at_once(member, options, notes, member.name))
    except InputError as error:
        raise InputError(*error.args, place=member.name) from None


def _read_at_once(temporary: Path, options: TrackOptions, notes: Notes, name: str) -> Iterator[pl.DataFrame]:
    """The file will not last, and messages call it `name`."""
    own = Notes()
    try:
        if archives.is_archive(temporary, start := head_bytes(temporary, _MARK_BYTES)):
            raise InputError("an archive inside an archive is not read", "Unpack the outer one.")
        with scanning(temporary):
            for whole in _read_unpacked(temporary, start, options, own):
                yield from whole.collect_batches() if isinstance(whole, pl.LazyFrame) else [whole]
    except InputError as error:
        raise InputError(*error.args) from None
    own.warnings = [reworded(each, each.replace(str(temporary), name)) for each in own.warnings]
    notes.absorb(own)


def _read_unpacked(
    path: Path, start: bytes, options: TrackOptions, notes: Notes
) -> Iterator[pl.DataFrame | pl.LazyFrame]:
    refuse_unread(start)
    mark = start[:4]
    is_text = mark not in (PARQUET_MARK, ZIP_MARK, OLD_EXCEL_MARK)
    head = head_text(path, options.encoding, _HEAD_BYTES) if is_text else ""
    if is_text and not head.strip():
        raise InputError("no positions: the file is empty", "Give a file of tracks, or remove this one.")
    if mark == PARQUET_MARK:
        yield from table.read(path, options, notes)
    elif head.lstrip().startswith("<") or (mark == ZIP_MARK and _is_kmz(path)):
        from geocrash._tracks.formats import xml_tracks

        yield xml_tracks.read(path, options, notes)
    elif json_tables.is_json(head):
        yield from json_tables.read(path, head, options, notes)
    elif igc.is_igc(head):
        yield igc.read(path, options, notes)
    elif garmin.is_log(head):
        yield garmin.read(path, options, notes)
    elif is_gzipped(path) and path.stat().st_size > _LONG_PACKED_BYTES:
        with archives.gunzipped(path) as member:
            yield from _read_at_once(member, options, notes, str(path))
    else:
        yield from _read_table(path, head, options, notes)


def _read_table(path: Path, head: str, options: TrackOptions, notes: Notes) -> Iterable[pl.DataFrame | pl.LazyFrame]:
    for module in (nop, sbs, iff, asdi):
        if delimiter := module.delimiter_of(head):
            return [module.read(path, delimiter, options, notes)]
    return table.read(path, options, notes)


def _is_kmz(path: Path) -> bool:
    with open_archive(path) as archive:
        return bool(member_names(archive, ".kml"))


def says_synthetic(path: Path) -> bool:
    """In its name, in the first lines of its text, or in its Parquet metadata."""
    start = head_bytes(path, 2048)
    if start.startswith(PARQUET_MARK):
        with path.open("rb") as stream:
            is_packed = stream.read(4) != PARQUET_MARK
        metadata = {} if is_packed else pl.read_parquet_metadata(path)
        text = " ".join(f"{key} {value}" for key, value in metadata.items() if key not in ("ARROW:schema", "pandas"))
    else:
        # A column of this name answers for itself, row by row.
        text = start.replace(b"\0", b"").decode(errors="ignore")
        text = " ".join(line for line in text.splitlines() if line.lstrip().startswith(("#", "<")))
    return "synthetic" in f"{path.name} {text}".lower()
