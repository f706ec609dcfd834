"""The report as a Word document, with real styles, numbered headings and captions, so that it can be edited."""

import datetime
import io
import zipfile
from collections import Counter
from typing import Any

import docx
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.shared import Inches, Length, Mm, Pt

from geocrash._files import archive_bytes
from geocrash._outputs.report import content
from geocrash._outputs.report.word_styles import PARAGRAPH_STYLES, element, number_with, set_styles
from geocrash._outputs.text import longest_word, one_line, printable

_MARGIN = Inches(0.85)
_CHARACTER, _CELL_MARGINS = Pt(4.5), Pt(11)  # a mean width at the tables' size of type
_LONGEST_WORD = 24  # characters that a column must hold unbroken


def word_bytes(report: content.ReportText) -> bytes:
    document = docx.Document()
    section = document.sections[0]
    width, height = (Mm(210), Mm(297)) if report.is_metric else (Inches(8.5), Inches(11))
    section.page_width, section.page_height = width, height
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = _MARGIN
    writer = _Writer(document, report, Length(width - 2 * _MARGIN))
    document.add_paragraph(printable(report.title), "Title")
    document.add_paragraph(printable(report.subtitle), "Subtitle")
    for block in report.blocks:
        writer.add(block)
    footer = section.footer.paragraphs[0]
    footer.paragraph_format.tab_stops.add_tab_stop(writer.width, WD_TAB_ALIGNMENT.RIGHT)
    footer.add_run(f"{one_line(report.title)[:80]}\tPage ")
    _field(footer, "PAGE", "1")
    facts = document.core_properties
    facts.title, facts.author, facts.comments, facts.last_modified_by = one_line(report.title)[:250], "", "", ""
    facts.created = facts.modified = datetime.datetime(1980, 1, 1)  # The clock would make two runs differ.
    stream = io.BytesIO()
    document.save(stream)
    with zipfile.ZipFile(stream) as dated:
        return archive_bytes({name: dated.read(name) for name in dated.namelist()})


def _field_mark(paragraph: Any, kind: str) -> None:
    paragraph.add_run()._r.append(element("fldChar", fldCharType=kind))


def _field_start(paragraph: Any, code: str) -> None:
    """The code is always our own. Users' text never enters a field."""
    _field_mark(paragraph, "begin")
    instruction = OxmlElement("w:instrText")
    instruction.text = f" {code} "
    instruction.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
    paragraph.add_run()._r.append(instruction)
    _field_mark(paragraph, "separate")


def _field(paragraph: Any, code: str, shown: str) -> None:
    _field_start(paragraph, code)
    paragraph.add_run(shown)
    _field_mark(paragraph, "end")


def _widths(grid: content.TextGrid, whole: int) -> list[int]:
    """Each column holds its longest word. What is left goes to those that have the most text."""
    if grid.is_form:
        return [round(whole * share) for share in (0.16, 0.38, 0.3, 0.16)]
    least, wanted = [], []
    for number, header in enumerate(grid.headers):
        lines = [line for row in grid.rows for line in row[number].split("\n")] or [""]
        unbroken = max(map(len if number in grid.numeric else longest_word, lines))
        least.append(_CELL_MARGINS + _CHARACTER * (min(max(unbroken, longest_word(header)), _LONGEST_WORD) + 1))
        usual = max(len(header), sorted(map(len, lines))[len(lines) * 4 // 5])
        wanted.append(max(_CELL_MARGINS + _CHARACTER * min(usual + 2, 150) - least[-1], 1))
    if (spare := whole - sum(least)) <= 0 or spare > sum(wanted):
        full = [low + more * (spare > 0) for low, more in zip(least, wanted, strict=True)]
        return [round(whole * each / sum(full)) for each in full]
    return [round(low + spare * more / sum(wanted)) for low, more in zip(least, wanted, strict=True)]


class _Writer:
    def __init__(self, document: Any, report: content.ReportText, width: Length) -> None:
        self.document, self.report, self.width = document, report, width
        self._letters, self._counts = set_styles(document), Counter[str]()
        self._ids = {style.name: style.style_id for style in document.styles}
        self._after_table = False

    def add(self, block: content.Block) -> None:
        match block:
            case content.Heading():
                self._heading(block)
            case content.Paragraph():
                paragraph = self._paragraph(PARAGRAPH_STYLES[block.look])
                if block.lead:
                    paragraph.add_run(f"{block.lead} ").bold = True
                paragraph.add_run(printable(block.text))
                paragraph.paragraph_format.keep_with_next = block.leads_on or None
            case content.Bullets():
                for item in block.items:
                    self._paragraph("List Bullet").add_run(printable(item))
            case content.VerdictBox():
                self._verdict(block)
            case content.TextGrid():
                self._table(block)
            case content.Illustration():
                picture = self._paragraph("Figure").add_run().add_picture(io.BytesIO(block.chart.png), self.width)
                picture._inline.docPr.set("descr", one_line(block.caption))
                self._caption("Figure", block.caption)
            case content.Contents():
                self._contents()

    def _paragraph(self, style: str) -> Any:
        paragraph = self.document.add_paragraph()
        paragraph._p.style = self._ids[style]  # Setting it by name searches all the styles each time.
        if self._after_table and not style.startswith("Heading"):
            paragraph.paragraph_format.space_before = Pt(9)
        self._after_table = False
        return paragraph

    def _heading(self, block: content.Heading) -> None:
        paragraph = self._paragraph(f"Heading {block.level}")
        if block.starts_page:
            paragraph.paragraph_format.page_break_before = True
        if block.is_appendix:
            number_with(paragraph._p, self._letters)
        if block.level == 1:
            self._counts["bookmark"] += 1
            number = self._counts["bookmark"]
            paragraph._p.append(element("bookmarkStart", id=number, name=block.anchor))
            paragraph._p.append(element("bookmarkEnd", id=number))
        paragraph.add_run(one_line(block.text))

    def _caption(self, kind: str, text: str) -> Any:
        self._counts[kind] += 1
        paragraph = self._paragraph("Caption")
        paragraph.add_run(f"{kind} ")
        _field(paragraph, rf"SEQ {kind} \* ARABIC", str(self._counts[kind]))
        paragraph.add_run(f". {one_line(text)}")
        return paragraph

    def _contents(self) -> None:
        """Word's own table of contents. It has no page numbers, since only Word can know them."""
        title = self._paragraph("Body Text")
        title.add_run("Contents").bold = title.paragraph_format.page_break_before = True
        for place, (number, heading) in enumerate(self.report.parts):
            paragraph = self._paragraph("toc 1")
            if not place:
                _field_start(paragraph, r'TOC \o "1-1" \n \h')
            link = element("hyperlink", anchor=heading.anchor)
            link.append(paragraph.add_run(f"{number} {heading.text}")._r)
            paragraph._p.append(link)
        _field_mark(paragraph, "end")

    def _verdict(self, block: content.VerdictBox) -> None:
        style = {"below": "Verdict", "exceeds": "Verdict Exceeded", "incomplete": "Verdict Incomplete"}[block.verdict]
        paragraph = self._paragraph(style)
        value = paragraph.add_run(block.frequency)
        value.bold, value.font.size = True, Pt(20)
        paragraph.add_run(" impacts a year")
        self._paragraph(style).add_run(block.sentence).bold = True
        self._paragraph(style).add_run(" ".join(f"{name}: {fact}." for name, fact in block.facts))

    def _table(self, grid: content.TextGrid) -> None:
        if grid.caption:
            self._caption("Table", grid.caption).paragraph_format.keep_with_next = True
        elif self._after_table:  # Word would join two tables that touch.
            self._paragraph("Table Text")
        table = self.document.add_table(0, len(grid.headers), "Table Grid" if grid.is_form else "Report Table")
        table.autofit, widths = False, _widths(grid, self.width)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Length(width)
        is_short = len(grid.rows) < 12
        for number, cells in enumerate([grid.headers, *grid.rows], -1):
            # The library's own rows and cells take too long for thousands of them.
            row = element("tr", element("trPr", element("cantSplit")))
            if number < 0:
                row[0].append(element("tblHeader"))
            elif grid.is_form:
                row[0].append(element("trHeight", val=520))
            keeps = number < 0 or (is_short and number < len(grid.rows) - 1)
            for place, (text, width) in enumerate(zip(cells, widths, strict=True)):
                is_bold = (
                    number < 0
                    or number in grid.strong
                    or text.startswith(("EXCEEDS", "INCOMPLETE", "NOT MET", "DISAGREES"))
                )
                row.append(self._cell(text, width, is_number=place in grid.numeric, is_bold=is_bold, keeps=keeps))
            table._tbl.append(row)
        self._after_table = True

    def _cell(self, text: str, width: int, *, is_number: bool, is_bold: bool, keeps: bool) -> Any:
        layout = element("pPr", element("pStyle", val=self._ids["Table Number" if is_number else "Table Text"]))
        if keeps:
            layout.append(element("keepNext"))
        if text.startswith("  "):
            layout.append(element("ind", left=240))
        run = element("r", *([element("rPr", element("b"))] if is_bold else []))
        run.text = printable(text.removeprefix("  "))
        return element(
            "tc", element("tcPr", element("tcW", w=Length(width).twips, type="dxa")), element("p", layout, run)
        )
