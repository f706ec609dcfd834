"""What must stand beside a verdict, in the same words on every output."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from geocrash._assess.advisories import Advisory, Weight
from geocrash._assess.assessment import Assessment
from geocrash._errors import cut
from geocrash._notes import listed, topic_of
from geocrash._outputs.text import one_line, told_apart
from geocrash._outputs.verdict_words import credits_decide, credits_text, why_below, why_incomplete
from geocrash._outputs.wording import frequency_text, in_words, percent_text
from geocrash._units import base_size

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
    """Of an assessment that has its other methods and its omissions, in the order that people read them."""
    methods, rests_on, leaves_out = _always_said(assessment)
    why, credits = grounds(assessment), credits_taken(assessment)
    if assessment.verdict == "incomplete":
        return [*why, *credits, methods, rests_on, leaves_out]
    return [*credits, methods, rests_on, leaves_out, *why]


def headline(assessment: Assessment) -> list[str]:
    """For programs, which find the same three sentences first in every result."""
    return [each.text for each in (*_always_said(assessment), *grounds(assessment), *credits_taken(assessment))]


def _always_said(assessment: Assessment) -> list[Qualifier]:
    return [over_methods(assessment.methods, assessment.methods_not_run), basis(assessment), omissions(assessment)]


def grounds(assessment: Assessment) -> list[Qualifier]:
    """Why a total that is not over the threshold is called incomplete, or may be called below it."""
    if assessment.completeness is None or assessment.exceeds_threshold:
        return []
    if assessment.verdict == "incomplete":
        return [Qualifier("Missing", f"The assessment is incomplete. {why_incomplete(assessment)}", True)]
    return [Qualifier("Not counted", text)] if (text := why_below(assessment)) else []


def credits_taken(assessment: Assessment) -> list[Qualifier]:
    if not assessment.credits_taken:
        return []
    return [Qualifier("Credits", credits_text(assessment), credits_decide(assessment))]


def depends_on_method(methods: Sequence[Assessment]) -> bool:
    return len({each.exceeds_threshold for each in methods}) > 1


def span_text(cases: Sequence[Assessment]) -> str:
    ends = (frequency_text(pick(each.frequency for each in cases)) for pick in (min, max))
    return f"{' to '.join(dict.fromkeys(ends))} a year"


def _named(cases: Sequence[Assessment]) -> list[tuple[str, Assessment]]:
    return list(zip(told_apart([each.case for each in cases], 40), cases, strict=True))


def own_thresholds(cases: Sequence[Assessment], main: Assessment) -> str:
    """A sentence to append, if any of them is judged against another threshold than `main` is."""
    own = [
        f"{name} ({frequency_text(each.threshold)} a year)"
        for name, each in _named(cases)
        if not each.has_threshold_of(main)
    ]
    who = "One case has its" if len(own) == 1 else f"{len(own)} cases have their"
    return f" {who} own threshold: {listed(own, _MOST_NAMED)}." if own else ""


def over_methods(methods: Sequence[Assessment], not_run: Sequence[str] = ()) -> Qualifier:
    """The first is the case whose threshold stands beside the verdict."""
    exceeding = [each.marked(name) for name, each in _named(methods) if each.exceeds_threshold]
    own = own_thresholds(methods, methods[0])
    cause, whose = ("the method or the threshold", "its") if own else ("the method", "the")
    span = f"the site's {len(methods)} methods give {span_text(methods)}"
    if depends_on_method(methods):
        verb = f"exceeds {whose}" if len(exceeding) == 1 else f"exceed {'their' if own else 'the'}"
        text = f"The verdict depends on {cause}: {span}, and {len(exceeding)} {verb} threshold: "
        text += f"{listed(exceeding, _MOST_NAMED)}."
    elif len(methods) > 1:
        text = f"{span.capitalize()}, and {'each' if exceeding else 'none'} exceeds {whose} threshold."
    else:
        text = "Only one method was run, so the effect of that choice is not shown."
    text += own
    if incomplete := [name for name, each in _named(methods)[1:] if each.verdict == "incomplete"]:
        text += f" Of the others, these are incomplete: {listed(incomplete, _MOST_NAMED)}."
    if not_run:
        text += f" These could not be run, and may give another verdict: {one_line(listed(not_run, _MOST_NAMED))}."
    return Qualifier("Methods", text, depends_on_method(methods) or bool(not_run))


def basis(assessment: Assessment) -> Qualifier:
    """How much of the total rests on what is not the site's own data."""
    shares = {
        "a stand-in": assessment.stand_in_share,
        "example traffic": assessment.example_share,
        "synthetic tracks": assessment.synthetic_share,
        "crash rates of the United States, used abroad": assessment.us_rates_abroad_share,
    }
    share, times = assessment.briefly_tracked(base_size("wk"))
    if times:
        span = " to ".join(dict.fromkeys(_time_text(pick(times)) for pick in (min, max)))
        shares[f"tracks observed for under a week ({span})"] = share
    parts = [f"{percent_text(share)} on {what}" for what, share in shares.items() if share]
    if shared := shared_examples(assessment):
        parts.append(f"all of it on example values for {shared}")
    if not parts:
        return Qualifier("Rests on", "None of the total rests on stand-ins, examples or synthetic data.")
    first = parts[0].replace(" on ", " rests on ", 1)
    return Qualifier("Rests on", f"Of the total, {in_words([first, *parts[1:]])}.", True)


def shared_examples(assessment: Assessment) -> str:
    """The parts of the site file whose example values affect every source."""
    parts = dict.fromkeys(key.partition(".")[0] for key in assessment.inputs.examples)
    return in_words([f"the {name}" for name in parts if name != "sources"])


def _time_text(years: float) -> str:
    unit = "d" if years >= 2 * base_size("d") else "h"
    return f"{years / base_size(unit):.3g} {unit}"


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
    count = len({*assessment.inputs.methods, assessment.case})
    pointer = f"This is one of the site's {count} methods. 'geocrash assess' gives the range over them all."
    return [
        *([Qualifier("Methods", pointer)] if count > 1 else []),
        basis(assessment),
        *grounds(assessment),
        *credits_taken(assessment),
    ]


def over_cases(comparison: "Comparison") -> list[Qualifier]:
    """The range, and what the first case rests on and leaves out."""
    cases = [each.assessment for each in comparison.cases]
    first = f"In the case '{one_line(cases[0].case)}', " if len(cases) > 1 else ""
    span = Qualifier(
        "Range",
        f"The {'cases shown give' if first else 'case gives'} {span_text(cases)}.{own_thresholds(cases, cases[0])}",
    )
    own = (basis(cases[0]), omissions(cases[0]), *grounds(cases[0]), *credits_taken(cases[0]))
    return [
        span,
        *(each._replace(text=f"{first}{each.text[0].lower()}{each.text[1:]}") if first else each for each in own),
    ]


def spread(uncertainty: "Uncertainty") -> Qualifier:
    found = uncertainty.statistics()
    if not uncertainty.varies:
        return Qualifier("Uncertainty", "No range is given, since all of the total was held fixed.")
    fixed = found["fixed_share"]
    held = (
        "Only counts of events, tables of samples and inputs with a distribution are drawn. All else, such as traffic "
        "given as a plain number, was held fixed, so the true range is wider."
    )
    if fixed:
        held += f" Nothing was drawn for {percent_text(fixed)} of the total."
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
