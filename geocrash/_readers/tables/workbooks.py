"""Rows of text from a sheet of an .xlsx workbook."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from geocrash import _limits
from geocrash._errors import InputError, cut, suggest
from geocrash._keys.options import TableOptions
from geocrash._notes import Notes, listed
from geocrash._readers.containers.archives import member_names, open_archive, read_member
from geocrash._readers.containers.text import read_bytes
from geocrash._readers.tables.layout import Row, find_layout, no_header, trimmed
from geocrash._readers.tables.merged import column_number, fill_merged, merged_ranges

if TYPE_CHECKING:
    from fastexcel import DType, ExcelReader

OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_PLAIN = re.compile(r"-?[0-9]+\.?[0-9]*")
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]{0,200}?\br=["']([A-Za-z]{1,7})([0-9]{1,12})["'][^<>]{0,200}(?<!/)>""")
_NO_RESULT = re.compile(
    rb'<c [^<>]{0,200}t="e"|<c (?![^<>]{0,200}t="str")[^<>]{0,200}><f>[^<]*</f>(?:<v ?/>|<v></v>|</c>)'
)
_DECIMAL_COMMA = re.compile(r"-?[0-9][0-9.]*,(?:[0-9]{1,2}|[0-9]{4,})")
_POINT_GROUPS = re.compile(r"-?[1-9][0-9]{0,2}(?:\.[0-9]{3})+")
_FROM_1904 = re.compile(rb"""<(?:\w+:)?workbookPr\s[^<>]{0,2000}?\bdate1904\s*=\s*["'](?:1|true)["']""")


class Sheet(NamedTuple):
    rows: list[Row]
    counts_days_from_1904: bool


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def require_bounded(sheet: bytes) -> None:
    """A sheet is held as a full rectangle, so one far cell could take all the memory."""
    rows, letters = 0, set()
    for cell in _CELL.finditer(sheet):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1].upper())
    columns = max(map(column_number, letters), default=0)
    remedy = "Delete stray cells, or save the sheet as CSV."
    _limits.require_at_most(rows * columns, _limits.SHEET_CELLS, "cells in a sheet", remedy)


def _cell(text: str | None, number: float | None) -> str:
    # fastexcel rounds a number that it turns into text, which would make 1e-12 zero.
    if text and number is not None and _PLAIN.fullmatch(text) and float(text) != number:
        return repr(number)
    return trimmed(text or "")


def _load(book: "ExcelReader", name: str, kind: "DType") -> list[tuple[Any, ...]]:
    return book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind).to_polars().rows()


def _rows(book: "ExcelReader", name: str) -> list[Row]:
    pairs = zip(_load(book, name, "string"), _load(book, name, "float"), strict=True)
    return [Row(line, list(map(_cell, *pair))) for line, pair in enumerate(pairs, 1)]


def _settle_typed_points(book: "ExcelReader", name: str, rows: list[Row], decimal: str | None) -> None:
    """A true number 2.5 is plain. The text "2.500" is not, on a sheet whose text has decimal commas."""
    cells = (cell for row in rows for cell in row.cells)
    if decimal == "." or not (decimal or any(_DECIMAL_COMMA.fullmatch(cell) for cell in cells)):
        return
    for row, truths in zip(rows, _load(book, name, "boolean"), strict=True):  # Only text has no truth value.
        for at, cell in enumerate(row.cells):
            if truths[at] is None and _POINT_GROUPS.fullmatch(cell):
                if decimal is None:
                    raise InputError(
                        f"the text '{cell}' may have a decimal point or a thousands separator",
                        'Name the decimal mark: decimal = "," or decimal = ".".',
                        place=f"line {row.line}",
                    )
                row.cells[at] = cell.replace(".", "")


def _only_table(book: "ExcelReader", header: Sequence[str] | None) -> tuple[str, list[Row]]:
    sheets = {
        name: _rows(book, name)
        for name in book.sheet_names
        if book.load_sheet(name, header_row=None, n_rows=1, dtypes="string").visible == "visible"
    }
    tables = {
        name: rows
        for name, rows in sheets.items()
        if (layout := find_layout(rows, None, header)) and any(row.has_values for row in rows[layout.first_line - 1 :])
    }
    choice = tables or {name: rows for name, rows in sheets.items() if any(row.filled for row in rows)}
    if not choice:
        raise no_header(empty=True)
    if len(choice) > 1:
        raise InputError(
            f"the workbook has a table on several sheets ({listed(list(choice), 10)})",
            f'Choose one, as in sheet = "{next(iter(choice))}".',
        )
    return choice.popitem()


def _named_sheet(book: "ExcelReader", sheet: str) -> tuple[str, list[Row]]:
    for name in book.sheet_names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name, _rows(book, name)
    raise InputError(f"the workbook has no sheet '{cut(sheet)}'", suggest(sheet, book.sheet_names))


def sheet_rows(path: Path, options: TableOptions, header: Sequence[str] | None, notes: Notes) -> Sheet:
    """The rows of the sheet named, or of the only visible one that holds a table."""
    import fastexcel

    with open_archive(path) as archive:
        if not is_workbook(archive):
            raise InputError("this zip archive is not an .xlsx workbook", "Unpack it, or save the table as CSV.")
        for member in member_names(archive):
            sheet = read_member(archive, member, _limits.UNPACKED_BYTES)
            require_bounded(sheet)
            if _NO_RESULT.search(sheet):
                notes.warn(f"{path.name}: some formulas give an error or have no saved result, and count as blank.")
        is_1904 = bool(_FROM_1904.search(read_member(archive, "xl/workbook.xml", _limits.DOCUMENT_BYTES)))
    try:
        book = fastexcel.read_excel(read_bytes(path))
        name, rows = _only_table(book, header) if options.sheet is None else _named_sheet(book, options.sheet)
        _settle_typed_points(book, name, rows, options.decimal)
        if ranges := merged_ranges(path, name):
            # fastexcel leaves out the empty columns on the left.
            columns = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").selected_columns
            if columns and (shared := fill_merged(rows, ranges, columns[0].absolute_index)):
                value = f"the value of {listed(shared, 10)} serves each of its cells"
                notes.default(f"{path.name}: merged cells", value, "geocrash: a merged number is not divided")
    except fastexcel.FastExcelError as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"the workbook cannot be read: {cause}", "Open it and save it again.") from None
    return Sheet(rows, is_1904)
