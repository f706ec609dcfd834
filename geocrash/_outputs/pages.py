"""HTML from templates. Every value is escaped, and none is ever read as a template."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from geocrash._assess.assessment import Assessment
from geocrash._outputs import headline, measures, tables, wording
from geocrash._outputs.text import printable

TEMPLATES = Path(__file__).parent / "templates"


def _shown(value: Any) -> Any:
    return printable(value) if type(value) is str else "" if value is None else value


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"wording": wording, "measures": measures, "headline": headline, "tables": tables}
    environment.filters |= {"frequency": wording.frequency_text, "number": measures.number_text}
    return environment


def render(template: str, assessment: Assessment, **values: Any) -> str:
    return _environment().get_template(template).render(found=assessment, facts=verdict_facts(assessment), **values)


def verdict_facts(assessment: Assessment) -> list[tuple[str, str]]:
    """What stands beside the frequency."""
    facts = [("Threshold", f"{wording.frequency_text(assessment.threshold)} a year")]
    if assessment.frequency:
        facts.append(("Ratio", wording.ratio_text(assessment)))
    if assessment.probability is not None:
        facts.append((f"Probability in {assessment.period:g} yr", wording.frequency_text(assessment.probability)))
    if assessment.worst_point is not None and assessment.scene.extent:
        facts.append(
            ("Worst point in the extent", f"{wording.frequency_text(assessment.worst_point.frequency)} a year")
        )
    return facts


def result_html(assessment: Assessment) -> str:
    """For a notebook cell."""
    return render("result.html", assessment)
