"""Words and number formats that every output shares."""

from collections.abc import Sequence

from geocrash._assess.assessment import Assessment, Check


def frequency_text(value: float) -> str:
    """9.13e-7."""
    return "0" if value == 0 else f"{value:.2e}".replace("e-0", "e-").replace("e+0", "e")


def verdict_word(assessment: Assessment) -> str:
    return assessment.marked("EXCEEDS" if assessment.exceeds_threshold else "below")


def verdict_sentence(assessment: Assessment) -> str:
    if assessment.exceeds_threshold:
        return "Verdict: the frequency EXCEEDS the threshold."
    return "Verdict: the frequency is below the threshold, on this case's assumptions."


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
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= share < 1 - 1e-9 else f"{share:.1%}"


def in_words(items: Sequence[str]) -> str:
    """A, B and C. With commas inside the items, semicolons part them."""
    if len(items) < 2:
        return "".join(items)
    return (
        f"{'; '.join(items[:-1])}; and {items[-1]}"
        if any("," in each for each in items)
        else f"{', '.join(items[:-1])} and {items[-1]}"
    )


def ratio_text(assessment: Assessment) -> str:
    return f"{times_text(assessment.frequency / assessment.threshold)} times the threshold"


def check_word(check: Check) -> str:
    return {True: "met", False: "NOT MET", None: "counted"}[check.passed]
