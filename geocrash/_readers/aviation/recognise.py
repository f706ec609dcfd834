"""Which tables a file holds, by their headers. What holds none may be a file of shapes."""

import io
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from geocrash import _limits
from geocrash._readers.aviation.columns import AviationSheet, sheet_of
from geocrash._readers.containers.archives import (
    ZIP_MARK,
    member_names,
    open_archive,
    read_member,
    require_within_limits,
)
from geocrash._readers.containers.text import head_bytes, read_bytes

OTHER_NASR, CHANGE_REPORT = "another table of NASR", "a change report of NASR"
_HEAD, _LONG_HEAD = 16_384, 4_000_000
_NOT_A_TABLE = (b"{", b"[", b"<", b"*", ZIP_MARK)


class _Layout(NamedTuple):
    name: str
    marks: str  # columns that it must have. In NASR the first is its key, which names what a row is about.
    cites: str | None = None  # its other identifiers, if other tables have all its marks


# From the FAA's files *_CSV_DATA_STRUCTURE.csv and its change reports. The first that fits is taken.
_LAYOUTS = [
    # A report has its table's columns and these, but only the rows that changed, both as they were and as they are.
    _Layout(CHANGE_REPORT, "ACTION MODS"),
    _Layout(CHANGE_REPORT, "EFF_DATE FILE ACTION"),
    # Parachute areas, an ILS's markers and radio outlets name a navaid, beside a position that is their own.
    _Layout(OTHER_NASR, "PJA_ID"),
    _Layout(OTHER_NASR, "ILS_LOC_ID"),
    _Layout(OTHER_NASR, "COMM_LOC_ID"),
    _Layout(
        "APT_BASE",
        "ARPT_ID ARPT_NAME LAT_DECIMAL LONG_DECIMAL",
        "RESP_ARTCC_ID COMPUTER_ID FSS_ID ALT_FSS_ID NOTAM_ID ICAO_ID",
    ),
    _Layout("APT_RWY_END", "RWY_END_ID ARPT_ID RWY_ID LAT_DECIMAL LONG_DECIMAL"),
    _Layout("APT_RWY", "RWY_ID ARPT_ID RWY_LEN"),
    _Layout("MTR_PT", "ROUTE_PT_ID ROUTE_TYPE_CODE ROUTE_ID LAT_DECIMAL LONG_DECIMAL"),
    _Layout("MTR_WDTH", "ROUTE_ID ROUTE_TYPE_CODE WIDTH_TEXT"),
    _Layout("FIX_BASE", "FIX_ID LAT_DECIMAL LONG_DECIMAL", ""),
    _Layout(
        "NAV_BASE", "NAV_ID NAV_TYPE LAT_DECIMAL LONG_DECIMAL", "HIGH_ALT_ARTCC_ID LOW_ALT_ARTCC_ID FSS_ID NOTAM_ID"
    ),
    _Layout("AWY_SEG_ALT", "AWY_ID POINT_SEQ FROM_POINT"),
    _Layout("AWY_BASE", "AWY_ID AIRWAY_STRING"),
    *(
        _Layout("5010", f"{code} ARP_LATITUDE{form} ARP_LONGITUDE{form}")
        for code in ("LOCATION_ID", "LOC_ID")
        for form in ("", "_S", "_DD")
    ),
    _Layout("airports.csv", "IDENT TYPE NAME LATITUDE_DEG LONGITUDE_DEG ISO_REGION"),
    _Layout("runways.csv", "AIRPORT_REF AIRPORT_IDENT LE_IDENT"),
    _Layout(OTHER_NASR, "EFF_DATE"),
    _Layout(OTHER_NASR, "CSV_FILE COLUMN_NAME"),
]


def tables_in(path: Path) -> list[tuple[str, AviationSheet]]:
    """Each with its name."""
    named = ((_name_of(sheet), sheet) for sheet in _sheets(path) if sheet)
    return [(name, sheet) for name, sheet in named if name]


def is_plain_table(path: Path) -> bool:
    if path.is_dir() or (head := head_bytes(path, _HEAD)).lstrip().startswith(_NOT_A_TABLE):
        return False
    sheet = sheet_of(path, "", head, bytes)
    return sheet is not None and len(sheet.header) == len(sheet.first) > 1


def _name_of(sheet: AviationSheet) -> str | None:
    return next((each.name for each in _LAYOUTS if _fits(sheet, each)), None)


def _fits(sheet: AviationSheet, layout: _Layout) -> bool:
    """A table of NASR leads with its own key. One that leads with another only refers to this one's rows."""
    if not sheet.has(*(marks := layout.marks.split())):
        return False
    leading = {name for name in sheet.header[: sheet.place_of(marks[0])] if name.endswith("_ID")}
    return layout.cites is None or leading <= {*layout.cites.split(), "ROW_ID", "OBJECT_ID"}


def _head(read: Callable[[int], bytes]) -> bytes:
    """Enough for a header and a row, even of a table with too many columns."""
    head = read(_HEAD)
    is_cut = len(head) == _HEAD and max(head.count(b"\n"), head.count(b"\r")) < 12
    return read(_LONG_HEAD) if is_cut and not head.lstrip().startswith(_NOT_A_TABLE) else head


def _sheets(path: Path) -> Iterator[AviationSheet | None]:
    if path.is_dir():
        return
    from geocrash._readers.tables.workbooks import OLD_EXCEL_MARK, is_workbook, require_bounded

    head = _head(partial(head_bytes, path))
    if head.startswith(ZIP_MARK):
        with open_archive(path) as archive:
            for name in member_names(archive) if is_workbook(archive) else ():
                require_bounded(read_member(archive, name, _limits.UNPACKED_BYTES))
            yield from _worksheets(path) if is_workbook(archive) else _members(path, archive, ())
    elif head.startswith(OLD_EXCEL_MARK):
        yield from _worksheets(path)
    else:
        yield sheet_of(path, "", head, partial(read_bytes, path, _limits.DOCUMENT_BYTES), _name_of)


def _members(path: Path, archive: zipfile.ZipFile, outer: tuple[str, ...]) -> Iterator[AviationSheet | None]:
    for name in member_names(archive):
        head = _head(partial(_start_of, archive, name))
        if not head.startswith(ZIP_MARK):
            yield sheet_of(path, name, head, partial(_unpacked, path, (*outer, name)), _name_of)
        elif not outer:  # The whole subscription holds the archive of tables.
            yield from _members(path, _inner(archive, name), (name,))


def _start_of(archive: zipfile.ZipFile, name: str, size: int) -> bytes:
    with archive.open(name) as stream:
        return stream.read(size)


def _inner(archive: zipfile.ZipFile, name: str) -> zipfile.ZipFile:
    inner = zipfile.ZipFile(io.BytesIO(read_member(archive, name, _limits.UNPACKED_BYTES)))
    require_within_limits(inner)
    return inner


def _unpacked(path: Path, names: tuple[str, ...]) -> bytes:
    with open_archive(path) as archive:
        return read_member(_inner(archive, names[0]) if names[1:] else archive, names[-1], _limits.DOCUMENT_BYTES)


def _worksheets(path: Path) -> Iterator[AviationSheet | None]:
    import fastexcel

    try:
        book = fastexcel.read_excel(read_bytes(path))
        for name in book.sheet_names:
            load = partial(book.load_sheet, name, header_row=None, dtypes="string")
            yield sheet_of(path, name, _as_csv(partial(load, n_rows=12)), partial(_as_csv, load), _name_of)
    except fastexcel.FastExcelError:
        return  # The reader of shapes says what is wrong with it.


def _as_csv(load: Callable[[], Any]) -> bytes:
    import pyarrow.csv

    text = io.BytesIO()
    pyarrow.csv.write_csv(load().to_arrow(), text, pyarrow.csv.WriteOptions(include_header=False))
    return text.getvalue()
