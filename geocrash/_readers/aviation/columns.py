"""A few columns of a long table, as text. It uses pyarrow, because an assessment does not load polars."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from geocrash import _limits
from geocrash._arrays import Floats
from geocrash._errors import InputError, cut, located
from geocrash._readers.containers.text import decode, marked_encoding

Record = dict[str, str]
_NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?$"
_MOST_ABOVE = 10  # lines of title above a header
_IS_NUMBER = re.compile(_NUMBER).match
_GROUPED = re.compile(r"([1-9][0-9]{0,2}(?:([,. '])[0-9]{3})(?:\2[0-9]{3})*)(?!\2)([.,][0-9]+)?")
# What other programs write in an empty cell. Their case matters, since NAN is an airport's code.
NO_VALUE = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "-", "--", "–", "—")


def column_key(name: str) -> str:
    return re.sub(r"[^A-Z0-9]+", "_", name.upper()).strip("_")


def _run_together(key: str) -> str:
    return key.replace("_", "")


def number(text: str) -> float | None:
    text = text.replace(",", ".").replace("−", "-")
    return float(text) if _IS_NUMBER(text) else None


def is_mangled(code: str) -> bool:
    """Whether a spreadsheet has taken it for a number, and so written both 0E0 and 0E8 as 0.00E+00."""
    return "E+" in code


def large_number(text: str) -> float | None:
    """A count or a figure in feet, which never has three decimals. So 8,000 and 8.000 are eight thousand."""
    match = _GROUPED.fullmatch(text := unicodedata.normalize("NFKC", text))
    return number(match[1].replace(match[2], "") + (match[3] or "") if match else text)


@dataclass(frozen=True)
class TextColumns:
    """Cells are trimmed. A column that the file lacks is blank."""

    table: pa.Table

    def __len__(self) -> int:
        return int(self.table.num_rows)

    def texts(self, name: str) -> list[str]:
        return list(self.table[name].to_numpy())

    def numbers(self, name: str) -> Floats:
        """NaN where there is none."""
        cells = self.table[name]
        try:
            return np.asarray(pc.cast(pc.if_else(pc.equal(cells, ""), "nan", cells), pa.float64()).to_numpy())
        except pa.ArrowInvalid:
            cells = pc.replace_substring(pc.replace_substring(cells, ",", "."), "−", "-")
            cells = pc.if_else(pc.match_substring_regex(cells, _NUMBER), cells, "nan")
            return np.asarray(pc.cast(cells, pa.float64()).to_numpy())

    def is_in(self, name: str, values: Iterable[str]) -> NDArray[np.bool_]:
        return np.asarray(pc.is_in(self.table[name], pa.array(values, pa.string())).to_numpy())

    def blanked(self, names: Iterable[str]) -> "TextColumns":
        """With a blank for NA and its like in these columns, or else every airport without a code would share one."""
        columns = {name: self.table[name] for name in self.table.column_names}
        return TextColumns(
            pa.table(columns | {name: pc.if_else(self.is_in(name, NO_VALUE), "", columns[name]) for name in names})
        )

    def having(self, name: str, values: Iterable[str]) -> "TextColumns":
        return TextColumns(self.table.filter(self.is_in(name, values)))

    def filled(self, name: str) -> "TextColumns":
        """Without blank rows, rules and totals, which have nothing in this column."""
        return TextColumns(self.table.filter(pc.match_substring_regex(self.table[name], r"[\pL\pN]")))

    def records(self, rows: Sequence[int] | None = None) -> list[Record]:
        table = self.table if rows is None else self.table.take(pa.array(rows, pa.int64()))
        names = table.column_names
        return [dict(zip(names, row, strict=True)) for row in zip(*(each.to_numpy() for each in table), strict=True)]

    def grouped(self, key: Callable[[Record], str]) -> dict[str, list[Record]]:
        groups: dict[str, list[Record]] = {}
        for record in self.records():
            groups.setdefault(key(record), []).append(record)
        return groups


@dataclass(frozen=True)
class AviationSheet:
    """A table whose header has been seen. The rest is read when it is needed."""

    path: Path
    member: str  # its name within an archive, if it is in one
    header: tuple[str, ...]  # as `column_key` gives them
    delimiter: str
    first: Record
    content: Callable[[], bytes]
    lines_above: int = 0
    is_trimmed: bool = False  # known to be, which saves time

    @cached_property
    def _places(self) -> dict[str, int]:
        return {_run_together(name): place for place, name in reversed(list(enumerate(self.header)))}

    def place_of(self, name: str) -> int | None:
        """Of the column, however its header is spaced or cased."""
        return self._places.get(_run_together(column_key(name)))

    def has(self, *names: str) -> bool:
        return None not in map(self.place_of, names)

    def read(self, names: Iterable[str]) -> TextColumns:
        names = list(names)
        places = {name: str(self.place_of(name)) for name in names if self.has(name)}
        with located(file=self.path, place=self.member or None):
            data = self.content()
            try:
                table = self._parsed(decode(data).encode() if marked_encoding(data) else data, list(places.values()))
            except pa.ArrowInvalid:
                table = self._parsed_leniently(decode(data), list(places.values()))
        blank = pa.repeat("", table.num_rows)
        trim = (lambda cells: cells) if self.is_trimmed else pc.utf8_trim_whitespace
        columns = {name: trim(table[places[name]]) if name in places else blank for name in names}
        return TextColumns(pa.table(columns))

    def _parsed(self, data: bytes, places: list[str]) -> pa.Table:
        return pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(
                column_names=[str(place) for place in range(len(self.header))],
                skip_rows=self.lines_above + 1,
                use_threads=False,
                block_size=len(data) + 1,
            ),
            pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(include_columns=places, column_types=dict.fromkeys(places, pa.string())),
        )

    def _parsed_leniently(self, text: str, places: list[str]) -> pa.Table:
        """For another encoding, or rows that lack their last blank cells."""
        lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
        reader = csv.reader((f"{line}\n" for line in lines[self.lines_above + 1 :]), delimiter=self.delimiter)
        width, rows = len(self.header), []
        try:
            for row in reader:
                if not "".join(row).strip():
                    continue
                line = reader.line_num + self.lines_above + 1
                if "".join(row[width:]).strip() or (len(row) < width and line == len(lines)):
                    raise InputError(
                        f"line {line:,} has {len(row)} cells, and the header has {width}",
                        "The file is cut off or damaged. Download it again.",
                    )
                rows.append(row + [""] * (width - len(row)))
        except csv.Error as error:
            raise InputError(f"the table is damaged: {cut(str(error))}", "Download it again.") from None
        return pa.table({place: pa.array([row[int(place)] for row in rows], pa.string()) for place in places})


def sheet_of(
    path: Path,
    member: str,
    head: bytes,
    content: Callable[[], bytes],
    is_known: Callable[[AviationSheet], object] = bool,
) -> AviationSheet | None:
    """The table that these first bytes start, below any title. None if they start none that is known."""
    encoding = marked_encoding(head) or "utf-8"
    lines = re.split(r"\r*\n|\r", head.decode(encoding, "replace").lstrip("\ufeff"))
    rows = (row for row, line in enumerate(lines[:_MOST_ABOVE]) if line.strip())
    sheet = next(filter(is_known, filter(None, (_sheet_at(path, member, lines, row, content) for row in rows))), None)
    if sheet:
        with located(file=path, place=member or None):
            _limits.require_at_most(len(sheet.header), _limits.TABLE_COLUMNS, "columns", "Keep only those in use.")
    return sheet


def _sheet_at(
    path: Path, member: str, lines: Sequence[str], above: int, content: Callable[[], bytes]
) -> AviationSheet | None:
    delimiter = max(",\t;|", key=lines[above].count)
    try:
        header, *rows = csv.reader(islice(filter(str.strip, lines[above:]), 2), delimiter=delimiter)
    except csv.Error:
        return None
    names = tuple(map(column_key, header))
    first = dict(zip(names, rows[0], strict=False)) if rows else {}
    return AviationSheet(path, member, names, delimiter, first, content, above)


def date_of(sheet: AviationSheet) -> str:
    """The day on which an FAA table took effect, as in 2026-05-14. Blank if it does not say."""
    text = next(filter(None, map(sheet.first.get, ("EFF_DATE", "EFFECTIVEDATE", "EFFECTIVE_DATE"))), "")
    if match := re.match(r"\s*([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})", text):
        year, month, day = match.groups()
    elif match := re.match(r"\s*([0-9]{1,2})/([0-9]{1,2})/([0-9]{4})", text):
        month, day, year = match.groups() if int(match[1]) <= 12 else match.group(2, 1, 3)
    else:
        return ""
    return f"{year}-{month:0>2}-{day:0>2}"


def read_together(sheets: Sequence[AviationSheet], names: Sequence[str]) -> TextColumns:
    return TextColumns(pa.concat_tables([sheet.read(names).table for sheet in sheets]))
