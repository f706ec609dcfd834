"""Why a verdict is what it is: the traffic that was not counted, and the credits that were taken."""

import math
from collections.abc import Iterator, Sequence

from geocrash._assess.assessment import Assessment
from geocrash._assess.findings import BreakEven, Credit, CreditKind
from geocrash._errors import cut
from geocrash._notes import listed
from geocrash._outputs.text import one_line
from geocrash._outputs.wording import class_text, frequency_text, in_words, percent_text
from geocrash._problem.standards import MILITARY

_MOST_NAMED, _LONGEST = 3, 60
_WORTH_NAMING = 0.05  # of all the frequency that was not counted
_BASIS_WORDS = {"ordinary": "ordinary traffic", "known": "its known traffic", "example": "the example"}
CREDIT_WORDS: dict[CreditKind, str] = {
    "factor": "'factor'",
    "exclude": "'exclude'",
    "in_use": "'in_use'",
    "shielding": "shielding",
}


def rounded_text(count: float, digits: int = 2) -> str:
    """As in 730, 29,000 or 2.1 million."""
    rounded = float(f"{count:.{digits}g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if rounded >= size:
            return f"{rounded / size:g} {word}"
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:g}"


def starts_with_id(name: str, identifier: str) -> bool:
    plain_name, plain_id = (text.replace("-", "").replace(" ", "") for text in (name, identifier))
    return plain_name.startswith(plain_id)


def feature_text(entry: BreakEven) -> str:
    is_named = entry.name and (entry.kind == "airspace" or starts_with_id(entry.name, entry.id))
    return one_line(cut(entry.name if is_named else f"{entry.id} {entry.name}".strip(), _LONGEST))


def aircraft_text(entry: BreakEven) -> str:
    """Piston aircraft stand for all general aviation that was not counted, and fighters for all the military."""
    broad = {} if entry.is_counted else {"ga_piston": "general aviation", "small_military": "military aircraft"}
    return in_words([broad.get(name) or class_text(name) for name in entry.aircraft])


def break_even_text(entry: BreakEven | None) -> str:
    if entry is None:
        return ""
    if math.isinf(entry.break_even):
        return "out of reach"
    return f"{rounded_text(entry.break_even)} {entry.unit}" if entry.break_even else "already over"


def why_incomplete(assessment: Assessment) -> str:
    return " ".join(_reasons(assessment))


def _reasons(assessment: Assessment) -> Iterator[str]:
    found = assessment.completeness
    assert found is not None
    if not assessment.frequency:
        yield "No traffic that was counted reaches the site, and a total of zero does not show that it is safe."
    if failed := [f"'{one_line(cut(name, _LONGEST))}'" for name in found.failed_screens]:
        subject = f"check {failed[0]} is" if len(failed) == 1 else f"checks {listed(failed, _MOST_NAMED)} are"
        yield f"The {subject} not met, and no source gives a frequency for that traffic. Give it one that does."
    if assessment.frequency + found.uncounted_frequency > assessment.threshold:
        added = _roughly(found.uncounted_frequency)
        yield f"Traffic that was not counted would add roughly {added} a year, and take the total over the threshold."
        named = main_uncounted(assessment)
        yield from (_matters_above(assessment, each) for each in named)
        needs_rate = any(each.unit == "movements" and set(each.aircraft) & set(MILITARY) for each in named)
        yield f"Count that traffic in a source{', with a crash rate for the military' if needs_rate else ''}."


def main_uncounted(assessment: Assessment) -> list[BreakEven]:
    found = assessment.completeness
    assert found is not None
    largest = [each for each in found.uncounted[:_MOST_NAMED] if math.isfinite(each.break_even)]
    return largest[:1] + [each for each in largest[1:] if each.frequency >= _WORTH_NAMING * found.uncounted_frequency]


def _matters_above(assessment: Assessment, entry: BreakEven) -> str:
    where = assessment.scene.length_text(entry.clearance) if entry.clearance else "overhead"
    return (
        f"{feature_text(entry)} ({where}) matters above {rounded_text(entry.break_even)} {entry.unit} a year of "
        f"{aircraft_text(entry)}, and {_BASIS_WORDS[entry.basis]} is {rounded_text(entry.traffic, 3)}."
    )


def why_below(assessment: Assessment) -> str:
    """Empty if nothing nearby that was left out can reach the site."""
    assert assessment.completeness is not None
    if not (largest := main_uncounted(assessment)):
        return ""
    total = assessment.frequency + assessment.completeness.uncounted_frequency
    return (
        f"With the traffic nearby that was not counted, the total would be roughly {_roughly(total)} a year, and still "
        f"below. {_matters_above(assessment, largest[0])}"
    )


def _roughly(frequency: float) -> str:
    return f"{frequency:.1e}".replace("e-0", "e-")


def credits_decide(assessment: Assessment) -> bool:
    """Whether the total is over the threshold without its credits, and not with them."""
    return assessment.frequency_without_credits > assessment.threshold and not assessment.exceeds_threshold


def credits_text(assessment: Assessment) -> str:
    """Each kind of credit with its size, and the largest of each kind by name."""
    without, taken = assessment.frequency_without_credits, assessment.credits_taken
    turns = ", which EXCEEDS the threshold" if credits_decide(assessment) else ""
    kinds = ([each for each in taken if each.kind == kind] for kind in dict.fromkeys(each.kind for each in taken))
    sizes = " ".join(map(_of_one_kind, kinds))
    return f"With no credits the total would be {frequency_text(without)} a year{turns}. {sizes}"


def _of_one_kind(credits: Sequence[Credit]) -> str:
    size, words = math.fsum(each.size for each in credits), CREDIT_WORDS[credits[0].kind]
    # A small neighbour loses little, but the structure that loses the largest share may be the one that matters.
    named = dict.fromkeys([*credits[: _MOST_NAMED - 1], max(credits, key=lambda each: each.size / each.without)])
    parts = [_credit_text(each) for each in named]
    parts += [f"{rest:,} more"] if (rest := len(credits) - len(parts)) else []
    return f"{words[0].upper()}{words[1:]} takes off {frequency_text(size)}: {'; '.join(parts)}."


def _credit_text(credit: Credit) -> str:
    facts = [] if credit.value is None else [f"set to {credit.value:.3g}"]
    if credit.kind != "shielding":
        facts.append(f"origin: {one_line(cut(credit.origin, 70))}" if credit.origin else "no origin is given")
    share, name = percent_text(credit.size / credit.without), one_line(cut(credit.subject, _LONGEST))
    alone = " standing alone" if credit.kind == "shielding" else ""
    return f"{share} of {frequency_text(credit.without)} for {name}{alone}" + (
        f" ({', '.join(facts)})" if facts else ""
    )
