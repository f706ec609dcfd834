"""What the readers share."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from geocrash._notes import HOW_READ, Notes
from geocrash._readers.tables.headers import column_keys
from geocrash._readers.tables.large import TableScan, scan_table
from geocrash._readers.tables.numbers import MISSING, Decimals
from geocrash._tracks.options import REFERENCES, TrackOptions, how_to_set

# Between two fields of a record, however a spreadsheet saved it.
NEXT = r"""["']? ?(?P<delimiter>[,;\t|]) ?["']?"""
AND = r"""["']? ?(?P=delimiter) ?["']?"""
_BLANKS = sorted({"NaN", *MISSING, *map(str.upper, MISSING), *map(str.title, MISSING)})


def reference(name: str) -> pl.Expr:
    return pl.lit(REFERENCES.index(name), dtype=pl.Int8).alias("reference")


def is_blank(column: str, kind: pl.DataType | type[pl.DataType] = pl.String) -> pl.Expr:
    value = pl.col(column)
    if kind == pl.String:
        return value.is_null() | value.is_in(_BLANKS)
    return value.is_null() | value.is_nan() if kind.is_float() else value.is_null()


def number(scan: TableScan, key: str, kinds: pl.Schema) -> pl.Expr:
    """As `scan.number`, but it leaves NaN and infinity among plain numbers, where they are dealt with later."""
    return pl.col(key).cast(pl.Float64, strict=False) if kinds[key].is_float() or scan.plain else scan.number(key)


def as_scan(frame: pl.DataFrame, name: str | Path, options: TrackOptions) -> TableScan:
    """A table in memory, to be read like one in a file."""
    keys = column_keys(frame.columns)
    lazy = frame.rename(dict(zip(frame.columns, keys, strict=True))).lazy()
    return TableScan(Path(name), lazy, keys, options.table_options, Decimals(options.decimal, None, list))


def scan_records(path: Path, names: dict[int, str], delimiter: str, options: TrackOptions, notes: Notes) -> TableScan:
    """A file with no header, of which we name some fields, counted from 0."""
    header = [names.get(place, f"field_{place}") for place in range(max(names) + 1)]
    table = replace(options.table_options, delimiter=options.delimiter or delimiter)
    return scan_table(path, table, header=header, notes=notes)


def with_text(scan: TableScan, **columns: pl.Expr) -> TableScan:
    """The same table with more columns."""
    names = list(dict.fromkeys([*scan.columns, *columns]))
    return replace(scan, frame=scan.frame.with_columns(**columns), columns=names, head=None, file=None)


def note_zone(options: TrackOptions, notes: Notes) -> str:
    """The zone of times that name none."""
    if options.timezone is None:
        notes.default("timezone", "UTC", f"The times name no zone. Set it with {how_to_set('timezone', 'NAME')}.")
    return options.timezone or "UTC"


def stated_unit(metres: float, whose: str, options: TrackOptions, notes: Notes) -> float:
    """A unit that the format fixes outranks the option, which may be meant for other files."""
    if options.stated_unit and options.stated_unit.metres != metres:
        notes.warn(f"The altitude unit {options.altitude_unit} was not applied where {whose} states another.", HOW_READ)
    return metres


def own_name(path: Path) -> str:
    """For a flight that has no name but its file's."""
    return Path(path.name.removesuffix(".gz")).stem


def preferred_altitude(barometric: pl.Expr, geometric: pl.Expr, options: TrackOptions) -> list[pl.Expr]:
    """The columns `altitude` and `reference`, for a format that gives both altitudes in metres."""
    choices = [("barometric", barometric), ("geometric", geometric)]
    (kind, first), (other_kind, second) = choices[::-1] if options.altitude_reference == "geometric" else choices
    chosen = pl.when(first.is_not_null()).then(reference(kind)).otherwise(reference(other_kind))
    return [pl.coalesce(first, second).alias("altitude"), chosen.alias("reference")]


def is_empty(scan: TableScan, key: str) -> bool:
    return scan.frame.select(pl.col(key)).drop_nulls().head(1).collect().is_empty()
