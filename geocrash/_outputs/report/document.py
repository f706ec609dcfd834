"""The report's content, in the order of an aircraft hazard section, and as a web page."""

import base64
from collections.abc import Mapping
from typing import Any

from geocrash._outputs.maps.drawn import drawn_layers
from geocrash._outputs.pages import fill
from geocrash._outputs.report.appendices import FILES, appendices
from geocrash._outputs.report.content import Contents, ReportText, texts_of
from geocrash._outputs.report.references import references_section
from geocrash._outputs.report.result_sections import limits_section, results_section, studies_section
from geocrash._outputs.report.site_sections import methods_section, screening_section, site_section
from geocrash._outputs.report.summary_page import summary_page
from geocrash._studies.review import Review


def report_text(review: Review, origins: Mapping[str, Any]) -> ReportText:
    found = review.assessment
    layers = drawn_layers(found, review.surface)
    body = [
        *summary_page(review),
        Contents(),
        *site_section(review, layers),
        *screening_section(found),
        *methods_section(found),
        *results_section(review, layers),
        *studies_section(review),
        *limits_section(review),
    ]
    rest = list(appendices(review, origins))
    references = references_section(" ".join(text for block in (*body, *rest) for text in texts_of(block)))
    changed = ", with changed keys" if found.inputs.changes else ""
    subtitle = f"Aircraft impact frequency, for the case “{found.case}”{changed}"
    return ReportText(found.site, subtitle, [*body, *references, *rest], found.scene.display_unit == "km")


def report_html(report: ReportText) -> str:
    def address(svg: bytes) -> str:
        return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"

    numbers = {heading.anchor: number for number, heading in report.parts}
    blocks = [(type(block).__name__, block) for block in report.blocks]
    return fill("report.html", report=report, blocks=blocks, numbers=numbers, address=address, files=FILES)
