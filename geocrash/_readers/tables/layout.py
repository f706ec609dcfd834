"""Where a table lies in a file: its delimiter, its header, and the rows that are not data."""

import csv
import re
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from geocrash import _limits
from geocrash._errors import InputError
from geocrash._readers.tables.headers import column_key, is_unit
from geocrash._readers.tables.numbers import MISSING

_SAMPLE_ROWS, _SAMPLE_CELL = 200, 10_000
_NO_DELIMITER = "\x1f"  # A table of one column is split on a sign that no text holds.
# N36.5 and E 7 58 are positions, but "E1 CHT1" and N2 are names.
_HEMISPHERE = r"[NSEW] ?(?=[0-9](?:[.,:d' -]?[0-9]|[°º]))"
_VALUE = re.compile(rf"(?:{_HEMISPHERE})?[-+−(]?[.,]?[0-9](?![0-9]*(?:st|nd|rd|th|d)?[ _][a-z]{{7}})", re.IGNORECASE)
_MEASURED = re.compile(r"[-+−]?[0-9]+[.,][0-9]{3,}|.{0,30}[0-9]:[0-9]{2}:[0-9]{2}.{0,20}")  # no column's name
_TIME_PATTERN = re.compile(r"[ymdhs]{2,4}(?:[-/.:][ymdhs]{2,4})+", re.IGNORECASE)
_LONGEST_NAME = 200
_MOST_TITLES = 3  # above a header that has no data below it
_SHAPE = re.compile(r"(?:SRID=[0-9]+;)?[A-Z]{3,18} ?[ZM]{0,2} ?[(A-Z ]{0,30}\( ?[-+.0-9]+ [-+.0-9]|\\x0[01]", re.I)
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


class Row(NamedTuple):
    line: int  # where it starts, counted from 1
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def is_comment(self) -> bool:
        return bool(self.cells) and self.cells[0].startswith("#") and not re.match("#[A-Z/0]+[!?]|#N/A", self.cells[0])

    @property
    def has_values(self) -> bool:
        return any(_VALUE.match(cell) or _SHAPE.match(cell) for cell in self.cells)


@dataclass(frozen=True)
class Layout:
    delimiter: str | None  # None in a workbook
    headers: list[str]
    first_line: int  # of the data


def trimmed(cell: str) -> str:
    """Without the blanks, seen and unseen, that come with pasted text."""
    return cell.strip() if cell.isascii() else cell.replace("\u00a0", " ").strip().strip("\u200b\ufeff")


def split_rows(text: str, delimiter: str, *, strict: bool = False) -> Iterator[Row]:
    """Rows of trimmed cells. A space as the delimiter stands for any run of blanks."""
    if delimiter == " ":
        text = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", text))
    # A quotation mark in a comment must not swallow the lines below it.
    whole = map(re.Match.group, re.finditer(".*\n|.+", text))  # StringIO would copy it at four bytes a letter.
    lines = (line.replace('"', "") if line.startswith("#") and line.count('"') % 2 else line for line in whole)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if strict and reader.line_num > line:
                _require_closed_quotes(cells, delimiter, line)
            yield Row(line, [trimmed(cell) for cell in cells])
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise _open_quote(line) from None


def _open_quote(line: int) -> InputError:
    return InputError("a quotation mark is not closed, or a cell is far too long", "Correct it.", place=f"line {line}")


def _require_closed_quotes(cells: list[str], delimiter: str, line: int) -> None:
    """A cell may hold line breaks, but not whole rows."""
    for cell in cells:
        for inner in cell.split("\n")[1:]:
            parts = inner.split(delimiter)
            if len(parts) >= len(cells) and any(_VALUE.match(part.strip()) for part in parts):
                raise _open_quote(line)


def is_units_row(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell.strip("-")]
    in_brackets = bool(row.filled) and all(re.fullmatch(r"\(\D*\)|\[\D*\]", cell) for cell in cells)
    units = [is_unit(cell.strip("()[]")) for cell in cells]
    return in_brackets or (not row.has_values and 2 * sum(units) > len(units))


def _reads_as_units(row: Row) -> bool:
    """More loosely than `is_units_row`, as "ft msl" and "hh:mm:ss" do. Such a row gives way to one of names."""
    words = [words[0] for cell in row.cells if (words := cell.strip("#()[]- ").split())]
    return 2 * sum(is_unit(word) or bool(_TIME_PATTERN.fullmatch(word)) for word in words) > len(words)


def body_width(rows: Sequence[Row]) -> int:
    plain = [row for row in rows if row.filled and not row.is_comment]
    body = [row for row in plain if row.has_values] or plain
    return statistics.median_high(row.filled for row in body) if body else 0


def _is_heading(row: Row) -> bool:
    return bool(row.filled) and not row.has_values and not all(cell.lower() in MISSING for cell in row.cells)


def _header_row(rows: Sequence[Row]) -> Row | None:
    """The fullest row of words above the data. Titles are narrower, or are set off by an empty row."""
    width = body_width(rows)
    best: Row | None = None
    commented: Row | None = None
    set_off = False
    for row in rows:
        if row.is_comment:
            if not commented or commented.filled == 1 or (row.filled > 1 and not _reads_as_units(row)):
                commented = row
        elif not row.filled:
            set_off = True
        elif row.has_values:
            if (best and best.filled >= width) or row.filled >= max(width, 3):
                break
        elif _is_heading(row) and not (best and is_units_row(row)):
            wins_a_tie = set_off or width == 1 or (best and _reads_as_units(best) and not _reads_as_units(row))
            if not best or row.filled > best.filled or (row.filled == best.filled and wins_a_tie):
                best = row
            set_off = False
    for found in (best, _uncommented(commented, width)):
        if found and 2 * found.filled >= width and (found.filled > 1 or width == 1):
            below = [row for row in rows if row.line > found.line] if _reads_as_units(found) else []
            if names := _header_with_numbers(below, width):
                return names
            return None if _is_data(found, rows) else found
    return _header_with_numbers(rows, width)


def _form(row: Row) -> list[str]:
    return [re.sub("[0-9]", "0", re.sub(r"[^\W\d]", "a", cell)) for cell in row.cells]


def _is_data(found: Row, rows: Sequence[Row]) -> bool:
    """Records with no plain numbers pass for headings. But a header is not last of many, nor spelled like its rows."""
    below = next((row for row in rows if row.line > found.line and row.filled and not row.is_comment), None)
    if below is None:
        above = [row for row in rows if row.line < found.line and row.filled and not row.is_comment]
        return len(above) > _MOST_TITLES or (bool(above) and _form(above[-1]) == _form(found))
    return "000" in "".join(_form(found)) and _form(below) == _form(found)


def _header_with_numbers(rows: Sequence[Row], width: int) -> Row | None:
    """A header may have a few names such as 2024, if the row below it has more numbers."""
    full = [row for row in rows if row.filled >= width and not row.is_comment][:2]
    if len(full) < 2 or any(_MEASURED.fullmatch(cell) for cell in full[0].cells):
        return None
    numbers = sum(bool(_VALUE.match(cell)) for cell in full[0].cells)
    # A blank or "n/a" above a number is a gap in a row of data, not a name.
    names = sum(
        name.lower() not in MISSING and not _VALUE.match(name) and bool(_VALUE.match(cell))
        for name, cell in zip(full[0].cells, full[1].cells, strict=False)
    )
    return full[0] if 2 * numbers < width and names >= max(numbers, 1) else None


def _uncommented(row: Row | None, width: int) -> Row | None:
    if row is None:
        return None
    cells = [row.cells[0].lstrip("# "), *row.cells[1:]]
    if len(cells) == 1 and width > 1:  # Some programs part the names with spaces, whatever parts the data.
        cells = cells[0].split()
    elif row.cells[0] == "#" and len(cells) == width + 1:
        cells = cells[1:]
    return Row(row.line, cells)


def _with_unit(name: str, unit: str) -> str:
    # A unit that is not known stays out. The column then has none, and is refused wherever one is needed.
    key = column_key(unit)
    return f"{name} {unit}" if is_unit(unit.strip("()[]")) and not column_key(name).endswith(f"_{key}") else name


def find_layout(rows: Sequence[Row], delimiter: str | None, header: Sequence[str] | None) -> Layout | None:
    """The header among the first rows. `header` names the columns of a file that has none."""
    rows = rows[:_SAMPLE_ROWS]
    if header is not None:
        first = next((row for row in rows if row.has_values and not row.is_comment), None)
        return Layout(delimiter, list(header), first.line if first else 1)
    found = _header_row(rows)
    if found is None:
        return None
    _limits.require_at_most(len(found.cells), _limits.TABLE_COLUMNS, "columns", "Keep only the columns in use.")
    headers, below = found.cells, [row for row in rows if row.line > found.line]
    if below and is_units_row(Row(0, [cell.lstrip("# ") for cell in below[0].cells])):
        units = [cell.lstrip("# ") for cell in below.pop(0).cells] + [""] * len(headers)
        headers = [_with_unit(name, unit) for name, unit in zip(headers, units, strict=False)]
    while not headers[-1].strip():
        headers = headers[:-1]
    return Layout(delimiter, headers, below[0].line if below else rows[-1].line + 1)


def _is_unit_of(name: str, unit: str) -> bool:
    return len(name) > 1 and is_unit(unit.strip("()[]"))


def _fit(layout: Layout, rows: Sequence[Row]) -> float:
    """The share of the rows that this layout splits as it splits the header."""
    body = [row for row in rows if row.line >= layout.first_line and row.filled and not row.is_comment]
    width = len(layout.headers)
    # "Distance, km" above 1,5 is one column, not two.
    if width == 1 or (width == 2 and layout.delimiter in (",", " ") and _is_unit_of(*layout.headers)):
        return 0.0
    if not body:
        return 0.1
    return statistics.fmean(
        1.0 if len(row.cells) >= width >= row.filled else 0.5 if row.filled > 1 else 0.0 for row in body
    )


def _sample(text: str, delimiter: str) -> list[Row]:
    """The start of a cell shows what it holds, and one cell may hold a whole outline."""
    rows = islice(split_rows(text, delimiter), _SAMPLE_ROWS)
    return [Row(row.line, [cell[:_SAMPLE_CELL] for cell in row.cells]) for row in rows]


def sniff(text: str, delimiter: str | None, header: Sequence[str] | None = None) -> Layout:
    """The layout of delimited text, from its first rows."""
    if declared := _SEPARATOR_LINE.match(text):
        text, delimiter = text[declared.end() - 1 :], delimiter or declared[1]
    # Commas come late, since they are also decimal marks. Spaces come last, since they are in names.
    for candidates in [[delimiter]] if delimiter else [["\t", ";", "|", ","], [" "]]:
        fits = []
        for candidate in candidates:
            rows = _sample(text, candidate)
            if layout := find_layout(rows, candidate, header):
                fits.append((_fit(layout, rows), layout))
        # Of equal fits the highest header wins: the other has taken a row of data, whose text holds its sign.
        fit, layout = max(fits, key=lambda pair: (pair[0], -pair[1].first_line), default=(0.0, None))
        if layout and (delimiter or fit > (0.9 if candidates == [" "] else 0.05)):
            return layout
    rows = _sample(text, _NO_DELIMITER)
    if header is None and len(rows) > 1 and rows[0].filled and holds_shape(rows[1]) and not holds_shape(rows[0]):
        return Layout(_NO_DELIMITER, rows[0].cells, rows[1].line)  # One column of well-known text
    last = [row for row in rows[-1:] if row.has_values and not _SHAPE.match(row.cells[0])]
    several_columns = any(re.search(r"[;\t|]|,.*,|\..*,|,.*\.", row.cells[0]) for row in last)
    layout = None if delimiter or several_columns else find_layout(rows, _NO_DELIMITER, header)
    if layout is None or (header is None and not _is_one_column(layout, rows)):
        raise no_header(empty=not text.strip())
    return layout


def holds_shape(row: Row) -> bool:
    return any(map(_SHAPE.match, row.cells))


def _is_one_column(layout: Layout, rows: Sequence[Row]) -> bool:
    """A name above numbers, as opposed to the lines of some other format."""
    parts = re.split(r" *[,;\t|] *", layout.headers[0])
    if len(layout.headers[0]) > _LONGEST_NAME or (len(parts) > 2 and any(map(_VALUE.match, parts))):
        return False
    body = [row for row in rows if row.line >= layout.first_line and row.filled]
    return not body or any(row.has_values for row in body)


def no_header(*, empty: bool) -> InputError:
    if empty:
        return InputError("the file is empty", "Give a table with a header and at least one row.")
    return InputError(
        "no row of column names was found above the data: it has no header, or is in a format that is not read",
        'Add a header, or name the sign between the columns, as in delimiter = ";". Convert any other format to CSV.',
    )
