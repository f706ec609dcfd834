"""What must stand beside a verdict, in the same words on every output."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from geocrash._assess.advisories import Advisory, Weight
from geocrash._assess.assessment import Assessment
from geocrash._errors import cut
from geocrash._notes import listed, topic_of
from geocrash._outputs.text import one_line
from geocrash._outputs.wording import frequency_text, in_words, percent_text

if TYPE_CHECKING:
    from geocrash._studies.compare import Comparison
    from geocrash._studies.uncertainty import Uncertainty

WEIGHT_TITLES: dict[Weight, str] = {
    "verdict": "Warnings that could change the verdict",
    "other": "Other warnings",
    "reading": "Notes on how the files were read",
}
_MOST_NAMED, _MOST_OMISSIONS, _LONGEST = 6, 9, 130


class Qualifier(NamedTuple):
    title: str
    text: str
    is_alert: bool = False


def qualifiers(assessment: Assessment) -> list[Qualifier]:
    """Of an assessment that has its other methods and its omissions."""
    return [over_methods(assessment.methods, assessment.methods_not_run), basis(assessment), omissions(assessment)]


def headline(assessment: Assessment) -> list[str]:
    return [each.text for each in qualifiers(assessment)]


def depends_on_method(methods: Sequence[Assessment]) -> bool:
    return len({each.exceeds_threshold for each in methods}) > 1


def span_text(cases: Sequence[Assessment]) -> str:
    ends = (frequency_text(pick(each.frequency for each in cases)) for pick in (min, max))
    return f"{' to '.join(dict.fromkeys(ends))} a year"


def over_methods(methods: Sequence[Assessment], not_run: Sequence[str] = ()) -> Qualifier:
    exceeding = [each.marked(one_line(cut(each.case, 40))) for each in methods if each.exceeds_threshold]
    span = f"the site's {len(methods)} methods give {span_text(methods)}"
    if depends_on_method(methods):
        verb = "exceeds" if len(exceeding) == 1 else "exceed"
        text = f"The verdict depends on the method: {span}, and {len(exceeding)} {verb} the threshold: "
        text += f"{listed(exceeding, _MOST_NAMED)}."
    elif len(methods) > 1:
        text = f"{span.capitalize()}, and {'each' if exceeding else 'none'} exceeds the threshold."
    else:
        text = "Only one method was run, so the effect of that choice is not shown."
    if not_run:
        text += f" These could not be run, and may give another verdict: {one_line(listed(not_run, _MOST_NAMED))}."
    return Qualifier("Methods", text, depends_on_method(methods) or bool(not_run))


def basis(assessment: Assessment) -> Qualifier:
    """How much of the total rests on what is not the site's own data."""
    shares = {
        "a stand-in": assessment.stand_in_share,
        "example traffic": assessment.example_share,
        "synthetic tracks": assessment.synthetic_share,
    }
    parts = [f"{percent_text(share)} on {what}" for what, share in shares.items() if share]
    others = dict.fromkeys(key.partition(".")[0] for key in assessment.inputs.examples)
    if names := [f"the {name}" for name in others if name != "sources"]:
        parts.append(f"all of it on example values for {in_words(names)}")
    if not parts:
        return Qualifier("Rests on", "None of the total rests on stand-ins, examples or synthetic data.")
    first = parts[0].replace(" on ", " rests on ", 1)
    return Qualifier("Rests on", f"Of the total, {in_words([first, *parts[1:]])}.", True)


def omissions(assessment: Assessment) -> Qualifier:
    briefs = list(dict.fromkeys(filter(None, (topic_of(each).brief for each in assessment.notes.not_assessed))))
    named = [one_line(cut(each, _LONGEST)) for each in briefs[:_MOST_OMISSIONS]]
    if rest := briefs[_MOST_OMISSIONS:]:
        named.append(f"{len(rest)} more")
    if not named:
        return Qualifier("Leaves out", "The total leaves out nothing nearby that geocrash knows of.")
    return Qualifier("Leaves out", f"The total leaves out {in_words(named)}.")


def one_method(assessment: Assessment) -> list[Qualifier]:
    """For a study of one case, which does not run the others."""
    count = len({*assessment.inputs.document.methods, assessment.case})
    pointer = f"This is one of the site's {count} methods. 'geocrash assess' gives the range over them all."
    return [*([Qualifier("Methods", pointer)] if count > 1 else []), basis(assessment)]


def over_cases(comparison: "Comparison") -> list[Qualifier]:
    """The range, and what the first case rests on and leaves out."""
    cases = [each.assessment for each in comparison.cases]
    first = f"In the case '{one_line(cases[0].case)}', " if len(cases) > 1 else ""
    span = Qualifier("Range", f"The {'cases shown give' if first else 'case gives'} {span_text(cases)}.")
    own = (basis(cases[0]), omissions(cases[0]))
    return [
        span,
        *(each._replace(text=f"{first}{each.text[0].lower()}{each.text[1:]}") if first else each for each in own),
    ]


def spread(uncertainty: "Uncertainty") -> Qualifier:
    found = uncertainty.statistics()
    if not uncertainty.varies:
        return Qualifier("Uncertainty", "No range is given, since all of the total was held fixed.")
    fixed = found["fixed_share"]
    held = "No part of the total was held wholly fixed."
    if fixed:
        held = f"The share of the total that was held fixed is {percent_text(fixed)}"
        held += ", so the true range is wider." if fixed >= 0.05 else "."
    return Qualifier(
        "Uncertainty",
        f"The draws give {frequency_text(found['p05'])} to {frequency_text(found['p95'])} a year (5th to 95th "
        f"percentile), and {percent_text(found['probability_of_exceeding'])} of them exceed the threshold. {held}",
        fixed >= 0.5,
    )


def by_weight(advisories: Sequence[Advisory]) -> dict[Weight, list[str]]:
    """Without the weights that have none."""
    found = {weight: [each.text for each in advisories if each.weight == weight] for weight in WEIGHT_TITLES}
    return {weight: texts for weight, texts in found.items() if texts}
