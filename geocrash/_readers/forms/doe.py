"""The form for DOE-STD-3014's crash rates and its matrices of crash locations."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from geocrash import _limits
from geocrash._errors import InputError, all_at_once, cut, located
from geocrash._notes import Notes
from geocrash._problem.observations import LocationTable
from geocrash._problem.standards import AEROPLANES, MATRICES, PHASES, DoeStandard
from geocrash._readers.forms.entries import (
    Entries,
    heading,
    printed_bin,
    printed_number,
    require_unbroken,
    require_width,
    rows_of,
)

# geocrash's own bounds: on crashes per operation, and on the sum of a matrix whose values are rounded.
_HIGHEST_RATE = 1e-2
_LEAST_SUM, _MOST_SUM = 0.9, 1.05
_CORNER = re.compile(r"y\s*[\\/]\s*x|x\s*[\\/]\s*y", re.IGNORECASE)

_Bin = tuple[float, float]


def blank() -> str:
    rates = "\n".join(f'{name} = {{ takeoff = "", landing = "" }}' for name in AEROPLANES)
    matrices = "\n".join(
        f"# {_described(name)}\n[matrices.{name}]\nvalues = \"\"\ntable = '''\n'''\n" for name in MATRICES
    )
    return f"""{heading("doe-std-3014", "DOE-STD-3014, Appendix B")}
# Crashes per take-off and per landing, from the row that applies to each of geocrash's classes.
[rates]
{rates}

# The matrices give the probability per square unit. x runs from the runway's centre in the direction of flight, and
# y to its left. Put a bar or a tab between cells, and leave a blank cell blank: it is zero. This made-up matrix shows
# the layout:
#     y \\ x | -4,-2  | -2,0   | 0,2
#     0,2   | 1.5E-2 | 1.1E-1 |
#     -2,0  |        | 1.1E-1 | 1.5E-2
# The corner says that rows are bins of y and columns are bins of x. Type x \\ y if yours is the other way round.
# If a matrix is printed in parts, type each part below the last, with its own line of headings.
#
# A blank cell looks like one that is yet to be typed. So count the cells that are not blank ON THE PRINTED PAGE, and
# type that number as 'values'. It is 4 in the example.

{matrices}"""


def _described(name: str) -> str:
    words = name.replace("_", " ").replace(" takeoff", ", take-off").replace(" landing", ", landing").capitalize()
    return re.sub(r" (left|right)$", r", with the pattern to the \1 of the direction of flight", words)


def read(entries: Entries, notes: Notes) -> DoeStandard:
    keys = [("rates", name, phase) for name in AEROPLANES for phase in PHASES]
    entries.require([*keys, *(("matrices", name, key) for name in MATRICES for key in ("values", "table"))])
    rates = {name: {phase: _rate(entries, name, phase) for phase in PHASES} for name in AEROPLANES}
    tables = dict(zip(MATRICES, all_at_once(partial(_matrix, entries, name) for name in MATRICES), strict=True))
    notes.warn_each(entries.file_name, [doubt for item in tables.items() for doubt in _doubts(*item)])
    return DoeStandard(entries.title, tables, rates)


def _rate(entries: Entries, aircraft: str, phase: str) -> float:
    if not 0 < (rate := entries.number("rates", aircraft, phase)) <= _HIGHEST_RATE:
        cause = f"{rate:g} cannot be the crashes per operation"
        raise InputError(cause, "Type it with its exponent, as in 2.5E-5.", place=f"rates.{aircraft}.{phase}")
    return rate


def _matrix(entries: Entries, name: str) -> LocationTable:
    unit, counted = entries.unit, entries.number("matrices", name, "values")
    with located(place=f"matrices.{name}"):
        cells: dict[tuple[_Bin, _Bin], str] = {}
        for part in _parts(rows_of(entries.text("matrices", name, "table"))):
            own = dict(_cells(part))
            if own.keys() & cells.keys():
                raise InputError("two parts of the matrix hold the same bin", "Check their headings.")
            cells |= own
        _limits.require_at_most(len(cells), _limits.LOCATION_BINS, "bins", "Check the matrix.")
        require_unbroken({x for x, _ in cells}, "bin of x")
        require_unbroken({y for _, y in cells}, "bin of y")
        filled = {bins: printed_number(cell) for bins, cell in cells.items() if cell}
        if len(filled) != counted or not filled:
            raise InputError(
                f"the matrix holds {len(filled):,} values, but 'values' says that {counted:,.0f} are printed",
                "Finish the matrix, or count the printed cells that are not blank again.",
            )
    edges = unit * np.array(list(filled))
    return LocationTable(edges[:, :, 0], edges[:, :, 1], np.array(list(filled.values())) / unit**2)


def _parts(rows: list[list[str]]) -> list[list[list[str]]]:
    starts = [number for number, row in enumerate(rows) if _CORNER.fullmatch(row[0])]
    if not starts or starts[0]:
        raise InputError(
            f"the matrix must begin with its line of headings, not with '{cut(rows[0][0]) if rows else ''}'",
            "Begin that line with y \\ x if its rows are bins of y, or with x \\ y if they are bins of x.",
        )
    return [rows[start:end] for start, end in zip(starts, [*starts[1:], len(rows)], strict=True)]


def _cells(part: list[list[str]]) -> Iterator[tuple[tuple[_Bin, _Bin], str]]:
    """Each cell's bins of x and y, and its text."""
    (corner, *headings), *rows = part
    is_turned = corner.lower().startswith("x")
    across, down = [printed_bin(each) for each in headings], [printed_bin(row[0]) for row in rows]
    require_unbroken(across, "column")
    require_unbroken(down, "row")
    for own, row in zip(down, rows, strict=True):
        require_width(row, len(part[0]))
        for other, cell in zip(across, row[1:], strict=True):
            yield ((own, other) if is_turned else (other, own)), cell


def _doubts(name: str, table: LocationTable) -> Iterator[str]:
    if not _LEAST_SUM <= table.probability <= _MOST_SUM:
        yield f"the probabilities of {name} add up to {table.probability:.3g}, not to about 1. Check its exponents."
    # The standard says of these two that take-offs crash at positive x, and landings at negative x.
    side = {"commercial_takeoff": 1, "commercial_landing": -1}.get(name, 0)
    if side * float((table.low + table.high)[:, 0] @ table.density) < 0:
        yield f"most of {name} lies at {'negative' if side > 0 else 'positive'} x. Check its headings and its place."
