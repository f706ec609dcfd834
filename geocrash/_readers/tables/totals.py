"""Rows that sum up other rows.

A name alone proves little, since a depot may belong to Total, and so do numbers alone, since one hall may be as large
as two others. A row is left out only if the evidence agrees, and is kept with a warning if it is in doubt.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import Enum

import numpy as np

from geocrash._arrays import Flags, Floats
from geocrash._errors import InputError, cut
from geocrash._notes import HOW_READ, remark
from geocrash._readers.tables.layout import Row
from geocrash._readers.tables.numbers import Decimals, split_number

_SUBTOTAL = "sub[ -]?totals?|zwischensumme|sous[ -]total|subtotaal"
_TOTAL = (
    f"{_SUBTOTAL}|(?:grand )?totals?|sum|summe|gesamt|gesamtsumme|insgesamt|totale|totaux|totaal|somme"
    "|итого|всего|合計|合计|总计|小計|小计|합계|[Σ∑]"
)
ONLY_A_TOTAL = re.compile(f"(?:{_TOTAL}|average|mean|median|maximum|minimum|standard deviation) ?:?", re.IGNORECASE)
_NAMES_A_SUBTOTAL = re.compile(rf"(?<![^\W_])(?:{_SUBTOTAL})(?![^\W_])", re.IGNORECASE)
_NAMES_A_SUM = re.compile(
    rf"(?<![^\W_])(?:{_TOTAL}|tot|suma|summa|razem|celkem|all|overall|combined|together|whole|entire)(?![^\W_])",
    re.IGNORECASE,
)
_STATISTICS: dict[str, Callable[[Floats], float]] = {
    "average|avg|mean|mittelwert|moyenne": np.mean,
    "median": np.median,
    "max|maximum": np.max,
    "min|minimum": np.min,
}
_NAMES_A_STATISTIC = re.compile(rf"(?:{'|'.join(f'({words})' for words in _STATISTICS)})\b", re.IGNORECASE)
_ROUNDING = 0.005  # of a total that was worked out before its parts were rounded
_LONGEST_RUN = 500  # rows under one subtotal
_MOST_ROWS = 10_000  # Longer tables are written by programs, and are searched only if a row's name suggests a total.


class Verdict(Enum):
    TOTAL = "sums up other rows and was left out."
    SUM = "holds the sums of the rows beside it and was left out. If it is data, move it up or down a row."
    DOUBT = "may sum up other rows, but was read as data. Delete it if it is a total."

    def remark(self, row: Row) -> str:
        name = next(iter(_words(row)), None)
        text = f"line {row.line}{f' ({cut(name, 40)!r})' if name else ''} {self.value}"
        return remark(text, HOW_READ) if self is Verdict.TOTAL else text


def _words(row: Row) -> list[str]:
    """Its first two cells of text, which hold its name and perhaps that of its group."""
    return [cell for cell in row.cells[:12] if cell and not cell[0].isdigit() and cell[0] not in "+-−."][:2]


def _numbers(rows: Sequence[Row], delimiter: str | None) -> Floats:
    """A column for each of the table's that holds amounts, with NaN for any other cell."""
    decimals, columns = Decimals(None, delimiter, lambda: (cell for row in rows[:200] for cell in row.cells)), []
    for at in range(min(max(len(row.cells) for row in rows), 100)):
        cells = [row.cells[at] if at < len(row.cells) else "" for row in rows]
        mark = "," if delimiter == ";" else "."
        with suppress(InputError):
            mark = decimals.mark(cells[:200])
        parts = {cell: split_number(cell) for cell in set(cells)}
        known = {
            cell: decimals.value(digits, mark)
            for cell, (digits, rest) in parts.items()
            if digits and (rest in ("", "'") or rest.isalpha())
        }
        column = np.array([known.get(cell) for cell in cells], dtype=float)
        is_row_number = at == 0 and len(rows) > 2 and (np.diff(column) == 1).all()
        if known and not is_row_number:
            columns.append(np.where(np.abs(column) < 1e100, column, np.nan))
    return np.column_stack(columns) if columns else np.empty((len(rows), 0))


def _agree(own: Floats, sums: Floats, rounding: float = 1e-9) -> Flags:
    """For each row of `sums`, over the cells in which the row itself has a number other than zero."""
    given = np.nan_to_num(own) != 0
    return np.asarray(np.abs(sums[..., given] - own[given]) <= rounding * np.abs(own[given]))


class _Search:
    def __init__(self, rows: Sequence[Row], delimiter: str | None) -> None:
        self.rows, self.values = rows, _numbers(rows, delimiter)
        self.found: dict[int, Verdict] = {}
        self.is_data: Flags = np.asarray(~np.isnan(self.values).all(axis=1))

    def leave_out(self, at: int, verdict: Verdict) -> None:
        self.found[at], self.is_data[at] = verdict, False

    def section(self, at: int, step: int) -> list[int]:
        """The rows on one side, as far as a total, a heading or an empty row. One empty row may set off the total."""
        found: list[int] = []
        for other in range(at + step, min(max(at + step * _LONGEST_RUN, -1), len(self.rows)), step):
            if not self.is_data[other] or (found and abs(self.rows[other].line - self.rows[found[-1]].line) > 1):
                break
            found.append(other)
        return found

    def others(self, at: int, without: Sequence[int] = ()) -> Floats:
        chosen = self.is_data.copy()
        chosen[[at, *without]] = False
        return np.asarray(self.values[chosen])

    def is_statistic(self, at: int, statistic: Callable[[Floats], float], later: Sequence[int]) -> bool:
        """Of the whole table, and at its end."""
        if self.is_data[at + 1 :].sum() > len(later) or len(others := self.others(at, later)) < 3:
            return False
        known = (column[~np.isnan(column)] for column in others.T)
        expected = np.array([statistic(column) if len(column) else np.nan for column in known])
        agree = _agree(self.values[at], expected, 10 * _ROUNDING if statistic is np.mean else _ROUNDING)
        return bool(agree.size and agree.all())

    def judge_named(self, at: int, later: Sequence[int]) -> None:
        """A row whose name suggests a total. `later` are those of its kind that are yet to be judged."""
        own, row = self.values[at], self.rows[at]
        if not (given := int(np.count_nonzero(np.nan_to_num(own)))):
            return
        above, below = self.section(at, -1), self.section(at, 1)
        below = below[: next((place for place, other in enumerate(below) if other in later), None)]
        everything = self.others(at, later)
        groups = [each for each in (self.values[above], self.values[below], everything) if len(each) > 1]
        # With one number to go by, chance is likely, so the name must be all else that the row holds.
        is_bare = row.filled == given + 1 and next(filter(None, row.cells)) in _words(row)
        is_sparse = bool((np.isnan(own) & ~np.isnan(everything).any(axis=0)).any()) or (
            bool(above) and 2 * row.filled <= self.rows[above[0]].filled
        )
        best = 0
        for group in groups:
            agree = _agree(own, np.nansum(group, axis=0), _ROUNDING)
            if is_sparse and given == 1:  # It may count the rows.
                agree |= _agree(own, np.full(len(own), len(group)))
            best = max(best, int(agree.sum()))
        runs = (np.nancumsum(self.values[side], axis=0)[1:] for side in (above, below))
        is_run = given > 1 and any(_agree(own, sums, _ROUNDING).all(axis=1).any() for sums in runs)
        # A group of one row has that row's numbers, which counts only in a table that has other subtotals.
        is_copy = len(above) == 1 and given > 1 and bool(_agree(own, self.values[above[0]]).all())
        if is_run or (2 * best > given and (best > 1 or is_bare)) or (is_copy and self.found):
            self.leave_out(at, Verdict.TOTAL)
        elif (given > 1 or is_bare) and any(self.exceeds(own, group) for group in groups):
            self.found[at] = Verdict.DOUBT

    @staticmethod
    def exceeds(own: Floats, group: Floats) -> bool:
        """As a total does that is out of date, or that gives the greatest height beside the sum of the lengths."""
        given = np.nan_to_num(own) != 0
        margins = np.abs(own[given]) - np.nan_to_num(np.abs(group[:, given])).max(axis=0)
        return bool((margins >= 0).all() and (margins > 0).any())

    def unnamed(self, data: Sequence[int]) -> set[int]:
        """The rows with no name, in a table whose rows mostly have one."""
        columns = [
            column
            for column in range(min(2, *(len(self.rows[at].cells) for at in data)))
            if 3 * sum(self.rows[at].cells[column] in _words(self.rows[at]) for at in data) >= 2 * len(data)
        ]
        return {at for at in data if columns and not any(self.rows[at].cells[column] for column in columns)}

    def judge_by_numbers(self, named: Sequence[int]) -> None:
        """Rows of any name, each of whose numbers is the sum of its section or of the whole table."""
        values, data = np.nan_to_num(self.values), np.flatnonzero(self.is_data).tolist()
        marked = self.unnamed(data) | set(named)
        is_sure: dict[int, bool] = {}
        section, running, whole = list[int](), 0 * values[0], values[data].sum(axis=0)
        for at in data:
            own, given, group = values[at], int(np.count_nonzero(values[at])), list[int]()
            if at in (data[0], data[-1]) and given and _agree(own, whole - own).all():
                group = [other for other in data if other != at and other not in is_sure]
            elif given >= (2 if at in marked else 3) and _agree(own, running).all():
                group = section
            # One or two numbers are often sums by chance, unless they sum many.
            if len(group) > 1 and (at in marked or given > 2 or np.count_nonzero(values[group]) > 4 * given):
                is_striking = given > 2 and len(np.unique(values[group], axis=0)) > 2
                is_sure[at] = is_striking or (at in marked and (given > 1 or at not in named))
                section, running, whole = [], 0 * own, whole - own
            elif section and self.rows[at].line > self.rows[section[-1]].line + 1:
                section, running = [at], own
            else:
                section.append(at)
                running = running + own
        for at in is_sure:
            if is_sure[at] or len(is_sure) > 1:  # Several bear one another out.
                self.leave_out(at, Verdict.SUM)
            else:
                self.found[at] = Verdict.DOUBT


def find_totals(rows: Sequence[Row], delimiter: str | None) -> dict[int, Verdict]:
    """The rows that are totals, or may be, by their place among these rows."""
    words = [_words(row) for row in rows]
    sums = [at for at, own in enumerate(words) if any(map(_NAMES_A_SUM.search, own))]
    statistics = {
        at: list(_STATISTICS.values())[(match.lastindex or 1) - 1]
        for at, own in enumerate(words)
        if own and (match := _NAMES_A_STATISTIC.match(own[0]))
    }
    if len(rows) < 2 or (len(rows) > _MOST_ROWS and not sums and not statistics):
        return {}
    search = _Search(rows, delimiter)
    for at in sums:
        if any(map(_NAMES_A_SUBTOTAL.search, words[at])):
            search.leave_out(at, Verdict.TOTAL)
    named = sorted({*sums, *statistics})[-_LONGEST_RUN:]
    for place, at in enumerate(named):
        if at in statistics and search.is_statistic(at, statistics[at], named[place + 1 :]):
            search.leave_out(at, Verdict.TOTAL)
        elif at in sums and search.is_data[at]:
            search.judge_named(at, named[place + 1 :])
    if len(rows) <= _MOST_ROWS and search.is_data.sum() > 2:
        search.judge_by_numbers(sums)
    return search.found
