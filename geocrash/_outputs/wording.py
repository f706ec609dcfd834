"""Words and number formats that every output shares."""

from collections.abc import Sequence

from geocrash._assess.assessment import Assessment, Check, Screened
from geocrash._assess.findings import Verdict

CLASS_WORDS = {
    "small_military": "small military aircraft",
    "large_military": "large military aircraft",
    "ga_piston": "general aviation (piston)",
    "ga_turboprop": "general aviation (turboprop)",
    "ga_turbojet": "general aviation (jet)",
    "air_taxi": "air taxis",
    "air_carrier": "air carriers",
    "helicopter": "helicopters",
}
KIND_WORDS = {
    "airport": "Airport",
    "heliport": "Heliport",
    "airway": "Airway",
    "military_route": "Military route",
    "airspace": "Airspace",
    "area": "Flying area",
    "tracks": "Recorded tracks",
    "regional": "Regional traffic",
}
VERDICT_WORDS: dict[Verdict, str] = {"below": "below", "exceeds": "EXCEEDS", "incomplete": "INCOMPLETE"}
_VERDICT_SENTENCES: dict[Verdict, str] = {
    "below": "Verdict: the frequency is below the threshold, on this case's assumptions.",
    "exceeds": "Verdict: the frequency EXCEEDS the threshold.",
    "incomplete": "Verdict: INCOMPLETE. What was counted is not over the threshold, but too much is missing.",
}


def frequency_text(value: float) -> str:
    """9.13e-7."""
    return "0" if value == 0 else f"{value:.2e}".replace("e-0", "e-").replace("e+0", "e")


def verdict_word(assessment: Assessment) -> str:
    return assessment.marked(VERDICT_WORDS[assessment.verdict])


def case_text(case: Assessment, main: Assessment) -> str:
    """What a case is. A verdict that is not against the main case's threshold must say so."""
    own = "" if case.has_threshold_of(main) else f"Its own threshold is {frequency_text(case.threshold)} a year."
    return f"{own} {case.description}".strip()


def verdict_sentence(assessment: Assessment) -> str:
    return _VERDICT_SENTENCES[assessment.verdict]


def times_text(ratio: float) -> str:
    """179, 0.457 or 12,300."""
    rounded = float(f"{ratio:.3g}")
    return (
        f"{rounded:,.0f}"
        if 1000 <= rounded < 1e9
        else f"{rounded:g}"
        if 1e-3 <= rounded < 1000
        else frequency_text(rounded)
    )


def percent_text(share: float) -> str:
    """A share that is not quite nothing, or not quite all, never reads as if it were."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-9 else f"{share:.1%}"


def in_words(items: Sequence[str]) -> str:
    """A, B and C. With commas inside the items, outside brackets, semicolons part them."""
    if len(items) < 2:
        return "".join(items)
    return (
        f"{'; '.join(items[:-1])}; and {items[-1]}"
        if any("," in each.partition("(")[0] for each in items)
        else f"{', '.join(items[:-1])} and {items[-1]}"
    )


def ratio_text(assessment: Assessment) -> str:
    return f"{times_text(assessment.frequency / assessment.threshold)} times the threshold"


def check_word(check: Check) -> str:
    return {True: "met", False: "NOT MET", None: "counted"}[check.passed]


def outcome_text(row: Screened) -> str:
    """What became of something nearby."""
    sources = ", ".join(row.sources)
    return {
        "assessed": f"Assessed in {sources}",
        "partly assessed": f"Only partly assessed in {sources}",
        "out of range": f"Out of the range of {sources}",
        "past crashes only": "No source of its own; in the crash record",
        "controlled airspace": "Controlled airspace, which is no flow of traffic",
        "not assessed": f"Not assessed: the source {sources} has no rate for its movements"
        if sources
        else "Not assessed",
    }[row.outcome]


def class_text(aircraft: str) -> str:
    """A class of the site's own keeps its name."""
    return CLASS_WORDS.get(aircraft, aircraft)
