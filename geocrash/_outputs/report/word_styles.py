"""The Word document's styles. Changing one in Word changes every paragraph or table of its kind."""

from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

PARAGRAPH_STYLES = {"plain": "Body Text", "quiet": "Note", "formula": "Equation", "alert": "Alert"}
_INK, _GREY = "1C2430", "4D5866"
# Each style's size, colour, and the space before and after it, in points.
_LOOKS = {
    "Normal": (10, _INK, 0, 0),
    "Body Text": (10, _INK, 0, 5),
    "List Bullet": (10, _INK, 0, 3),
    "Title": (20, _INK, 0, 2),
    "Subtitle": (11, _GREY, 0, 0),
    "Heading 1": (14, _INK, 14, 5),
    "Heading 2": (11.5, _INK, 11, 3),
    "Caption": (9, _GREY, 6, 5),
    "Footer": (8, _GREY, 0, 0),
    "toc 1": (10, _INK, 0, 0),
    "Note": (9, _GREY, 0, 4),
    "Equation": (10, _INK, 6, 3),
    "Alert": (10, _INK, 0, 5),
    "Verdict": (10, _INK, 0, 6),
    "Verdict Exceeded": (10, _INK, 0, 6),
    "Verdict Incomplete": (10, _INK, 0, 6),
    "Figure": (10, _INK, 6, 0),
    "Table Text": (8.5, _INK, 1.5, 1.5),
    "Table Number": (8.5, _INK, 1.5, 1.5),
}
_SHADED = {  # the bar at the left, and the fill
    "Alert": ("C98A00", "FFF4D6"),
    "Verdict": ("0B5CAD", "E9F1FA"),
    "Verdict Exceeded": ("A31515", "FBE6E3"),
    "Verdict Incomplete": ("A86400", "FDF1D6"),
    "Equation": ("F3F5F8", "F3F5F8"),
}


def element(name: str, /, *children: Any, **attributes: object) -> Any:
    made = OxmlElement(f"w:{name}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()})
    made.extend(children)
    return made


def set_styles(document: Any) -> int:
    """Gives the id of the numbering that letters the appendices."""
    styles = document.styles
    for name, (size, colour, before, after) in _LOOKS.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name == "toc 1").base_style = styles["Normal"]
        style, layout = styles[name], styles[name].paragraph_format
        for old in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs | w:pPr/w:contextualSpacing"):
            old.getparent().remove(old)
        style.font.name, style.font.size = "Cambria" if name == "Equation" else "Calibri", Pt(size)
        style.font.color.rgb, style.font.bold = RGBColor.from_string(colour), name.startswith(("Title", "Heading"))
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.0
    for name, (bar, fill) in _SHADED.items():
        border = element("pBdr", element("left", val="single", sz=24, space=6, color=bar))
        styles[name].element.pPr.insert(0, border)
        border.addnext(element("shd", val="clear", color="auto", fill=fill))
    for name in ("Equation", "Figure"):
        styles[name].paragraph_format.keep_with_next = True
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    _add_table_style(styles)
    numbering = document.part.numbering_part.element
    number_with(styles["Heading 1"].element, _add_numbering(numbering, "decimal", "%1."))
    for old in document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        old.set(qn("w:val"), "15")  # Or Word opens it in its mode for old documents.
    return _add_numbering(numbering, "upperLetter", "Appendix %1.")


def number_with(paragraph_or_style: Any, numbering: int) -> None:
    own = paragraph_or_style.get_or_add_pPr().get_or_add_numPr()
    own.get_or_add_ilvl().val, own.get_or_add_numId().val = 0, numbering


def _add_table_style(styles: Any) -> None:
    style = styles.add_style("Report Table", WD_STYLE_TYPE.TABLE)
    style.base_style = styles["Normal Table"]
    lines = (element(side, val="single", sz=4, color="C9CFD8") for side in ("bottom", "insideH"))
    style.element.append(element("tblPr", element("tblBorders", *lines)))
    shading = element("tcPr", element("shd", val="clear", color="auto", fill="EEF1F5"))
    style.element.append(element("tblStylePr", shading, type="firstRow"))


def _add_numbering(numbering: Any, form: str, pattern: str) -> int:
    number = 1 + max(map(int, numbering.xpath("w:abstractNum/@w:abstractNumId")))
    parts = {"start": 1, "numFmt": form, "suff": "space", "lvlText": pattern}
    level = element("lvl", *(element(name, val=value) for name, value in parts.items()), ilvl=0)
    numbering.xpath("w:abstractNum")[-1].addnext(element("abstractNum", level, abstractNumId=number))
    return int(numbering.add_num(number).numId)
