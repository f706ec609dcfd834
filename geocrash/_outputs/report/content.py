"""What a report is made of. The web page and the Word document both show these blocks, whose text is only text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from geocrash._assess.findings import Verdict
from geocrash._outputs.measures import shown
from geocrash._problem.scene import Scene
from geocrash._table import Table


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2
    anchor: str = ""
    is_appendix: bool = False
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    look: Literal["plain", "quiet", "formula", "alert"] = "plain"
    lead: str = ""  # in bold, before the text
    leads_on: bool = False  # it stays on one page with what follows


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class VerdictBox:
    frequency: str
    sentence: str
    verdict: Verdict
    facts: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class TextGrid:
    """A cell that starts with two spaces is set in from the row above."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    numeric: Sequence[int] = ()  # columns
    strong: Sequence[int] = ()  # rows
    is_form: bool = False  # its empty cells are for people to fill in


@dataclass(frozen=True)
class Chart:
    svg: bytes
    png: bytes


@dataclass(frozen=True)
class Illustration:
    chart: Chart
    caption: str


@dataclass(frozen=True)
class Contents:
    """The place for a list of the main headings."""


Block = Heading | Paragraph | Bullets | VerdictBox | TextGrid | Illustration | Contents


@dataclass(frozen=True)
class ReportText:
    title: str
    subtitle: str
    blocks: Sequence[Block]
    is_metric: bool

    @property
    def parts(self) -> list[tuple[str, Heading]]:
        """The main headings, each with its number or letter."""
        main = [each for each in self.blocks if isinstance(each, Heading) and each.level == 1]
        body, appendices = ([each for each in main if each.is_appendix == flag] for flag in (False, True))
        numbered = [(f"{number}.", each) for number, each in enumerate(body, 1)]
        return numbered + [(f"Appendix {chr(65 + number)}.", each) for number, each in enumerate(appendices)]


def grid_from(scene: Scene, table: Table[Any], caption: str = "") -> TextGrid:
    numeric, rows = shown(scene, table)
    return TextGrid(
        [each.title for each in table.columns],
        [cells for cells, _ in rows],
        caption,
        [number for number, is_numeric in enumerate(numeric) if is_numeric],
        [number for number, (_, is_sum) in enumerate(rows) if is_sum],
    )


def figure(chart: Chart | None, caption: str) -> list[Block]:
    return [] if chart is None else [Illustration(chart, caption)]


def texts_of(block: Block) -> Iterator[str]:
    if isinstance(block, Heading | Paragraph):
        yield block.text
    elif isinstance(block, Bullets):
        yield from block.items
    elif isinstance(block, TextGrid):
        yield from (block.caption, *block.headers, *(cell for row in block.rows for cell in row))
    elif isinstance(block, Illustration):
        yield block.caption
