"""A large table, as a lazy polars query. polars is imported late, since small tables do without it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geocrash import _limits
from geocrash._errors import InputError, located
from geocrash._keys.options import DETECT, TableOptions
from geocrash._notes import Notes
from geocrash._readers.containers.archives import ZIP_MARK
from geocrash._readers.containers.text import head_bytes, head_text, is_gzipped, marked_encoding, read_bytes, read_text
from geocrash._readers.tables.body import data_rows
from geocrash._readers.tables.headers import column_keys
from geocrash._readers.tables.layout import Layout, Row, sniff, split_rows
from geocrash._readers.tables.numbers import Decimals, grouping_signs, number_pattern
from geocrash._readers.tables.small import ColumnFinder, TextTable, load_table
from geocrash._readers.tables.workbooks import OLD_EXCEL_MARK

if TYPE_CHECKING:
    import polars as pl

    from geocrash._readers.tables.typed_blocks import Delimited

HEAD_BYTES = 65536
_SAMPLE_VALUES = 1000


@contextmanager
def scanning(path: Path) -> Iterator[None]:
    """Wrap the collection of a scan: polars meets a damaged file only then."""
    import polars as pl

    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        cause = str(error).strip().partition("\n")[0][:200]
        raise InputError(
            f"the table cannot be read: {cause}",
            "Check that the file is whole and that its quotation marks are closed.",
            file=path,
        ) from None


@dataclass
class TableScan(ColumnFinder):
    """`frame` has the columns by their keys: trimmed text with null for a blank, or Parquet's own types."""

    path: Path
    frame: pl.LazyFrame
    columns: list[str]
    options: TableOptions
    decimals: Decimals
    head: TextTable | None = None  # the first rows of a text file
    plain: bool = False  # whether no number can hold a comma
    file: Delimited | None = None  # if `frame` is no more than its tidied text

    def _sample(self, key: str) -> list[str]:
        import polars as pl

        if self.head is not None and (cells := [cell for cell in self.head.text(key) if cell]):
            return cells
        with scanning(self.path):
            values = self.frame.select(pl.col(key).cast(pl.String)).drop_nulls().head(_SAMPLE_VALUES).collect()
        return values.to_series().to_list()

    def number(self, name: str) -> pl.Expr:
        """A column as Float64, null where it is unreadable or not finite."""
        import polars as pl

        key = self.require(name)
        column, kind = pl.col(key), self.frame.collect_schema()[key]
        if kind == pl.String and not self.plain:
            with located(file=self.path, place=f"column {key}"):
                mark = self.decimals.mark(self._sample(key))
            text = column.str.replace("−", "-", literal=True)
            digits = text.str.replace_all(f"[{grouping_signs(mark)}]", "").str.replace(",", ".", literal=True)
            marked = pl.when(text.str.contains(f"^{number_pattern(mark)}$")).then(digits)
            in_workbook = self.decimals.delimiter is None
            column = (
                pl.coalesce(column.cast(pl.Float64, strict=False), marked.cast(pl.Float64)) if in_workbook else marked
            )
        elif not (kind.is_numeric() or kind in (pl.String, pl.Boolean, pl.Null)):
            raise InputError(f"the column {key} holds {kind}, not numbers", "Check the column.", file=self.path)
        value = column.cast(pl.Float64, strict=False)
        return pl.when(value.is_finite()).then(value).alias(key)

    def time(self, name: str, timezone: str = "UTC") -> pl.Expr:
        """A column as seconds since 1970, null where unreadable. `timezone` holds where a time names none."""
        from geocrash._readers.tables import times

        key = self.require(name)
        with located(file=self.path, place=f"column {key}"), scanning(self.path):
            is_1904 = self.head is not None and self.head.counts_days_from_1904
            column = times.TimeColumn(self.frame, key, self._sample(key), lambda: self.number(key), is_1904)
            return times.epoch_seconds(column, timezone, self.options.date_order).alias(key)


def scan_table(
    path: Path, options: TableOptions = DETECT, *, header: Sequence[str] | None = None, notes: Notes | None = None
) -> TableScan:
    """A table from delimited text, a workbook or Parquet. `header` names the columns of a file that has none."""
    path, notes = Path(path), notes or Notes()
    with located(file=path):
        start = head_bytes(path, HEAD_BYTES)
        if start.startswith(b"PAR1"):
            return _scan_parquet(path, options)
        if len(start) == HEAD_BYTES and not start.startswith((ZIP_MARK, OLD_EXCEL_MARK)):
            text = head_text(path, options.encoding, HEAD_BYTES).rpartition("\n")[0] + "\n"
            layout = sniff(text, options.delimiter_mark, header)
            # polars reads neither columns lined up with spaces nor a space before a quotation mark.
            if layout.delimiter != " " and f'{layout.delimiter} "' not in text:
                return _scan_text(path, options, layout, text, _source(path, start, options, notes))
        return _scan_loaded(load_table(path, options, header, notes, _limits.UNPACKED_BYTES), options)


def _scan_parquet(path: Path, options: TableOptions) -> TableScan:
    import polars as pl

    with scanning(path):
        frame = pl.scan_parquet(read_bytes(path) if is_gzipped(path) else path, glob=False, hive_partitioning=False)
        schema = frame.collect_schema()
    keys = column_keys(schema.names())
    frame = frame.select(pl.nth(at).alias(key) for at, key in enumerate(keys))
    return TableScan(path, frame, keys, options, Decimals(options.decimal, None, list))


def _scan_loaded(table: TextTable, options: TableOptions) -> TableScan:
    import polars as pl

    columns = {
        key: [row.cells[at] or None if at < len(row.cells) else None for row in table.rows]
        for at, key in enumerate(table.columns)
    }
    frame = pl.LazyFrame(columns, schema=dict.fromkeys(columns, pl.String))
    return TableScan(table.path, frame, table.columns, options, table.decimals, table)


def _source(path: Path, start: bytes, options: TableOptions, notes: Notes) -> Path | bytes:
    """The file itself where polars can read it as it lies, or else its text in UTF-8."""
    is_utf8 = (marked_encoding(start) or options.encoding or "utf-8").lower() in ("utf-8", "utf8")
    if is_utf8 and "\ufffd" not in start.decode(errors="replace")[:-1] and not re.search(rb"\r[^\n]", start):
        return read_bytes(path) if is_gzipped(path) else path
    return read_text(path, options.encoding, notes).encode(errors="replace")


def _has_only_stray_quotes(text: str, delimiter: str) -> bool:
    """Marks of inches or seconds, which polars would pair up across rows."""
    return '"' in text and f'{delimiter}"' not in text and '\n"' not in f"\n{text}"


def _holds(source: Path | bytes, byte: bytes) -> bool:
    if isinstance(source, bytes):
        return byte in source
    with source.open("rb", buffering=0) as stream:
        return any(byte in block for block in iter(lambda: stream.read(1 << 20), b""))


def _scan_text(path: Path, options: TableOptions, layout: Layout, text: str, source: Path | bytes) -> TableScan:
    import polars as pl

    from geocrash._readers.tables.typed_blocks import Delimited, tidied

    delimiter = layout.delimiter or ","
    rows: list[Row] = [row for row in split_rows(text, delimiter) if row.line >= layout.first_line]
    head = TextTable(path, layout, data_rows(rows, layout, Notes(), path.name), options)
    settings: dict[str, Any] = {
        "has_header": False,
        "separator": delimiter,
        "quote_char": None if _has_only_stray_quotes(text, delimiter) else '"',
        "encoding": "utf8-lossy",
        "truncate_ragged_lines": True,
        "missing_columns": "insert",
        "extra_columns": "ignore",
        "raise_if_empty": False,
        "glob": False,
    }
    file = Delimited(source, layout.first_line - 1, settings, head.columns) if isinstance(source, Path) else None
    frame = pl.scan_csv(
        source,
        skip_lines=layout.first_line - 1,
        comment_prefix="#" if _holds(source, b"#") else None,  # Looking for comments doubles the time to read.
        schema=dict.fromkeys(head.columns, pl.String),
        **settings,
    )
    frame = tidied(frame)
    if not all(row.filled for row in rows):  # This test reads every column, so a clean file is spared it.
        frame, file = frame.filter(pl.any_horizontal(pl.all().is_not_null())), None
    has_commas = any("," in cell or "−" in cell for row in head.rows for cell in row.cells)
    plain = delimiter == "," and options.decimal != "," and not has_commas
    return TableScan(path, frame, head.columns, options, head.decimals, head, plain, file)
