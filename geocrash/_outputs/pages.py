"""HTML from templates. Every value is escaped, and none is ever read as a template."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from geocrash._assess.assessment import Assessment
from geocrash._outputs import headline, measures, wording
from geocrash._outputs.text import longest_word, printable

TEMPLATES = Path(__file__).parent / "templates"


def _shown(value: Any) -> Any:
    return (
        printable(value)
        if isinstance(value, str) and not hasattr(value, "__html__")
        else ""
        if value is None
        else value
    )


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
    environment.globals |= {"wording": wording, "measures": measures, "headline": headline}
    environment.filters |= {"frequency": wording.frequency_text, "longest_word": longest_word}
    return environment


def fill(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def verdict_facts(assessment: Assessment) -> list[tuple[str, str]]:
    """What stands beside the frequency."""
    facts = [("Threshold", f"{wording.frequency_text(assessment.threshold)} a year")]
    if assessment.frequency:
        facts.append(("Ratio", wording.ratio_text(assessment)))
    if assessment.probability is not None:
        facts.append((f"Probability in {assessment.period:g} yr", wording.frequency_text(assessment.probability)))
    if assessment.worst_point is not None and assessment.scene.extent:
        facts.append(("At the worst point", f"{wording.frequency_text(assessment.worst_point.frequency)} a year"))
    return facts


def result_html(assessment: Assessment) -> str:
    """For a notebook cell."""
    return fill("result.html", found=assessment, facts=verdict_facts(assessment))
