"""Headings and tables for the terminal."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table as Grid
from rich.text import Text

from geocrash._assess.assessment import Assessment
from geocrash._outputs.headline import Qualifier
from geocrash._outputs.measures import shown
from geocrash._outputs.text import one_line
from geocrash._problem.scene import Scene
from geocrash._table import Table


def grid(headers: Sequence[str], rows: Iterable[Sequence[object]], numeric: Iterable[int] = ()) -> Grid:
    """Numbers are never wrapped or cut; text folds instead."""
    numeric = set(numeric)
    found = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1), show_header=any(headers))
    cells = [[cell if isinstance(cell, Text) else Text(one_line(str(cell))) for cell in row] for row in rows]
    for number, header in enumerate(headers):
        is_number = number in numeric
        widest = max((row[number].cell_len for row in cells), default=0)
        found.add_column(
            Text(one_line(header)),
            justify="right" if is_number else "left",
            overflow="fold",
            min_width=widest if is_number else min(widest, 16),
        )
    for row in cells:
        found.add_row(*row)
    return found


def section(out: Console, title: str, *parts: RenderableType) -> None:
    out.print()
    out.print(Text(one_line(title), style="bold"))
    for part in parts:
        out.print(one_line(part) if isinstance(part, str) else part, crop=False)


def heading(out: Console, assessment: Assessment) -> None:
    out.print(Text(one_line(f"{assessment.site}, case {assessment.case}"), style="bold"))
    if assessment.description:
        out.print(one_line(assessment.description))
    if assessment.is_synthetic:
        out.print(Text("Uses SYNTHETIC tracks.", style="yellow"))


def grid_of(scene: Scene, table: Table[Any]) -> Grid:
    numeric, rows = shown(scene, table)
    cells = [[Text(one_line(cell), style="bold" if is_sum else "") for cell in own] for own, is_sum in rows]
    return grid([each.title for each in table.columns], cells, [at for at, flag in enumerate(numeric) if flag])


def print_qualifiers(out: Console, qualifiers: Iterable[Qualifier]) -> None:
    for each in qualifiers:
        out.print(Text(one_line(each.text), style="bold yellow" if each.is_alert else ""))
