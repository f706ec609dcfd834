"""Which rows below a header are data."""

import re
from collections.abc import Sequence

from geocrash._notes import HOW_READ, Notes, remark
from geocrash._readers.tables.headers import column_key
from geocrash._readers.tables.layout import Layout, Row, body_width, holds_shape
from geocrash._readers.tables.totals import ONLY_A_TOTAL, Verdict, find_totals


def data_rows(rows: Sequence[Row], layout: Layout, notes: Notes, name: str, *, sums: bool = False) -> list[Row]:
    """The rows of data, without empty rows, comments, repeated headers, totals and footnotes.

    With `sums`, a total is also known by its numbers. Tables of tracks are spared that work.
    """
    keys = [column_key(header) for header in layout.headers]
    below = [row for row in rows if row.line >= layout.first_line and row.filled]
    width = body_width(below)
    kept: list[Row] = []
    remarks: list[str] = []
    for row in below:
        first = next(cell for cell in row.cells if cell)
        if row.is_comment and not _keeps_hash(row, width, remarks):
            continue
        if ONLY_A_TOTAL.fullmatch(first) and len(keys) > 1:
            remarks.append(Verdict.TOTAL.remark(row))
        elif row.has_values or [column_key(cell) for cell in row.cells[: len(keys)]] != keys:
            kept.append(row)
    while len(kept) > 1 and _is_footnote(kept[-1], kept[-2], width):
        last = kept.pop()
        remarks.append(remark(f"line {last.line} ('{last.cells[0][:40]}') was left out as a footnote.", HOW_READ))
    if sums and (found := find_totals(kept, layout.delimiter)):
        remarks += (verdict.remark(kept[at]) for at, verdict in sorted(found.items()))
        kept = [row for at, row in enumerate(kept) if found.get(at, Verdict.DOUBT) is Verdict.DOUBT]
    notes.warn_each(name, remarks)
    return kept


def _keeps_hash(row: Row, width: int, remarks: list[str]) -> bool:
    """A full row that starts with # may be "#2 Hall", or a row that was switched off. Either way, say so."""
    if row.filled < max(width, 2) or not Row(row.line, row.cells[1:]).has_values:
        return False
    numbered = re.fullmatch(r"#[0-9]+(?:[ A-Za-z-].*)?", row.cells[0]) is not None
    outcome = "read as data; delete it if it is a comment" if numbered else "left out as a comment"
    remarks.append(f"line {row.line} starts with '{row.cells[0][:40]}' and was {outcome}.")
    return numbered


def _is_footnote(row: Row, above: Row, width: int) -> bool:
    """A lone remark, as opposed to a row of which only the name was filled in."""
    if row.filled > 1 or not row.cells[0] or holds_shape(row):
        return False
    text = row.cells[0]
    if re.fullmatch(r"\(?[0-9]+ (?:rows?|records?)\b.*|[-=_*`]{3,}|end\b.*", text, re.IGNORECASE):
        return True
    is_prose = re.search(r"^\*|[^\W\d]:", text) is not None or len(text.split()) > 3
    return not row.has_values and (is_prose or (width > 1 and row.line > above.line + 1))
