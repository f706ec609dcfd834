"""A small table, held as text and read a column at a time."""

import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from geocrash import _limits
from geocrash._arrays import Flags
from geocrash._errors import InputError, cut, located, nearest_names, suggest
from geocrash._keys.options import DETECT, TableOptions
from geocrash._notes import Notes
from geocrash._readers.containers.archives import ZIP_MARK
from geocrash._readers.containers.text import head_bytes, read_text
from geocrash._readers.tables.body import data_rows
from geocrash._readers.tables.headers import column_key, column_keys, header_unit, twin
from geocrash._readers.tables.layout import Layout, Row, find_layout, no_header, sniff, split_rows
from geocrash._readers.tables.numbers import MISSING, Decimals, split_number
from geocrash._readers.tables.workbooks import OLD_EXCEL_MARK, sheet_rows
from geocrash._units import FOOT, convert, feet_and_inches

_EXAMPLE_UNITS = {"m": ["ft", "m"], "/m2": ["/mi2", "/km2"]}


class ColumnFinder:
    """Finding a column by any of its names."""

    path: Path
    columns: list[str]

    def find(self, *names: str) -> str | None:
        """The key of the first of these columns that the table has."""
        key = next((key for key in map(column_key, names) if key in self.columns), None)
        if key and twin(key) in self.columns:
            raise InputError(f"two columns are named '{key}'", "Rename or delete one.", file=self.path)
        return key

    def require(self, *names: str) -> str:
        """As `find`, for a column that must be there."""
        key = names[0] if "#" in names[0] and names[0] in self.columns else self.find(*names)
        if key is None:
            hint = suggest(names[0], self.columns)
            found = f"The columns are: {nearest_names(names[0], self.columns)}."
            raise InputError(
                f"no column named {' or '.join(repr(cut(name)) for name in names)}",
                f"{hint} {found}" if hint.startswith("Did") else f"Add it to the header. {found}",
                file=self.path,
            )
        return key


class TextTable(ColumnFinder):
    """Columns by their keys. Every error names the file and the line."""

    counts_days_from_1904 = False  # as some workbooks do

    def __init__(self, path: Path, layout: Layout, rows: Sequence[Row], options: TableOptions) -> None:
        self.path = path
        self.columns = column_keys(layout.headers)
        self.headers = [header.strip() for header in layout.headers]
        self.rows = rows
        self.decimals = Decimals(options.decimal, layout.delimiter, lambda: (c for row in rows for c in row.cells))

    def __len__(self) -> int:
        return len(self.rows)

    def line(self, row: int) -> int:
        """The line of the file, or the row of the sheet, that holds a row of data."""
        return self.rows[row].line

    def place(self, row: int, name: str) -> str:
        return f"line {self.line(row)}, column {name}"

    def text(self, name: str) -> list[str]:
        at = self.columns.index(self.require(name))
        return [row.cells[at] if at < len(row.cells) else "" for row in self.rows]

    def numbers(self, name: str, only: Flags | None = None) -> NDArray[np.float64]:
        """A column of plain numbers. A blank is NaN, and so is a row that `only` leaves out, whatever it holds."""
        values, units = self._values(name, only)
        for row, unit in enumerate(units):
            if unit:
                raise self._not_a_number(row, name)
        return values

    def find_quantity(self, *names: str) -> str | None:
        """The key of the column with one of these names, alone or followed by a unit."""
        for name in map(column_key, names):
            keys = [key for key in self.columns if key == name or header_unit(key, name)]
            if len(keys) > 1:
                raise InputError(f"the columns {' and '.join(keys)} both give {name}", "Keep one.", file=self.path)
            if keys:
                return self.find(keys[0])
        return None

    def quantities(self, name: str, to: str, unit: str | None = None, only: Flags | None = None) -> NDArray[np.float64]:
        """The column `name` or `name_<unit>`, in the unit `to`. The header, the cells or `unit` give its own."""
        name = column_key(name)
        key = self.find_quantity(name) or self.require(name, f"{name}_{column_key(to)}")
        # `name` may itself end in its unit, as distance_mi does.
        stems = [key[:at] for at, sign in enumerate(key) if sign == "_"] if key == name else [name]
        in_header = next(filter(None, (header_unit(key, stem) for stem in stems)), None)
        values, in_cells = self._values(key, only)
        with located(file=self.path, place=f"column {key}"):
            _scale([in_header, unit], to)
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            with located(file=self.path, place=self.place(row, key)):
                scale = _scale([in_header, unit, in_cells[row]], to)
                if scale is None:
                    # One example alone would be copied, whatever the numbers were measured in.
                    examples = " or ".join(f"{key}_{column_key(each)}" for each in _EXAMPLE_UNITS.get(to, [to]))
                    raise InputError(
                        f"{values[row]:g} has no unit",
                        f"Add the unit that it was measured in to the header, as in {examples}.",
                    )
                values[row] = float(values[row]) * scale
                if math.isinf(values[row]):
                    raise InputError("the number is too large", "Check its exponent.")
        return values

    def _values(self, name: str, only: Flags | None) -> tuple[NDArray[np.float64], list[str]]:
        """Each cell's number, and the text after it."""
        whole = self.text(name)
        cells = whole if only is None else [cell if is_read else "" for cell, is_read in zip(whole, only, strict=True)]
        mark = None
        with suppress(InputError):
            mark = self.decimals.mark(cells)
        with located(file=self.path, place=f"column {name}"):
            mark = mark or self.decimals.mark(whole)
        values, units = np.full(len(cells), np.nan), [""] * len(cells)
        for row, cell in enumerate(cells):
            if cell.endswith(('"', "”", "″", "''")) and (metres := feet_and_inches(cell)) is not None:
                values[row], units[row] = metres / FOOT, "ft"
            elif cell.lower() not in MISSING:
                digits, units[row] = split_number(cell)
                value = self.decimals.value(digits, mark)
                if value is None:
                    raise self._not_a_number(row, name)
                values[row] = value
        return values, units

    def _not_a_number(self, row: int, name: str) -> InputError:
        cell = self.text(name)[row]
        remedy = "Correct it, or leave the cell empty."
        if split_number(cell)[0].strip("+-0123456789"):
            remedy = 'Correct it. A column has one decimal mark, which decimal = "," or decimal = "." names.'
        return InputError(f"'{cell[:60]}' is not a number", remedy, file=self.path, place=self.place(row, name))


def _scale(units: Sequence[str | None], to: str) -> float | None:
    stated = {unit: convert(1.0, "ft" if unit == "'" else unit, to) for unit in units if unit}
    if stated and not math.isclose(min(stated.values()), max(stated.values())):
        raise InputError(f"the unit is given as both {' and '.join(stated)}", "State it once.")
    return next(iter(stated.values()), None)


def load_table(
    path: Path, options: TableOptions, header: Sequence[str] | None, notes: Notes, limit: int, *, sums: bool = False
) -> TextTable:
    """Every row of a workbook or of delimited text, however ragged. `sums` is that of `data_rows`."""
    with located(file=path):
        mark, is_1904 = head_bytes(path, 4), False
        if mark in (OLD_EXCEL_MARK, b"PAR1"):
            kind = "Parquet" if mark == b"PAR1" else "an old .xls workbook, or one with a password"
            raise InputError(f"this is {kind}, which cannot be read here", "Save it as .xlsx or CSV.")
        if mark == ZIP_MARK:
            rows, is_1904 = sheet_rows(path, options, header, notes)
            layout = find_layout(rows, None, header)
            if layout is None:
                raise no_header(empty=not any(row.filled for row in rows))
        else:
            text = read_text(path, options.encoding, notes, limit)
            layout = sniff(text, options.delimiter_mark, header)
            rows = list(split_rows(text, layout.delimiter or ",", strict=True))
        table = TextTable(path, layout, data_rows(rows, layout, notes, path.name, sums=sums), options)
        table.counts_days_from_1904 = is_1904
        return table


def read_table(path: Path, options: TableOptions = DETECT, notes: Notes | None = None) -> TextTable:
    """A table from delimited text or a workbook. It has at least one row, and none is wider than the header."""
    table = load_table(Path(path), options, None, notes or Notes(), _limits.DOCUMENT_BYTES, sums=True)
    if not len(table):
        raise InputError("the table has no rows below its header", "Add at least one.", file=path)
    for row in table.rows:
        if any(row.cells[len(table.columns) :]):
            raise InputError(
                f"the row has more cells than the header's {len(table.columns)}",
                "Name every column, and put quotation marks around a cell that holds the delimiter.",
                file=path,
                place=f"line {row.line}",
            )
    return table
