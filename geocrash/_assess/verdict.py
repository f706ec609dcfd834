"""Whether a total that is not over the threshold may be called below it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from geocrash._assess.assessment import Assessment, Check, Screened
from geocrash._assess.break_even import example_traffic, uncounted_traffic
from geocrash._assess.checks import run_screens
from geocrash._assess.credits import credits_of
from geocrash._assess.findings import BreakEven, Completeness
from geocrash._assess.omissions import note_omissions
from geocrash._assess.screening import screen_nearby
from geocrash._notes import Notes
from geocrash._problem.aviation import Airport
from geocrash._problem.standards import MILITARY


def judged(assessment: Assessment) -> Assessment:
    """With as little as its verdict needs, for a case or a candidate that is shown in one line."""
    if assessment.exceeds_threshold:
        return assessment
    screened = replace(assessment, screening=screen_nearby(assessment, Notes()))
    return _with_completeness(screened, uncounted_traffic(screened), run_screens(screened))


def in_full(assessment: Assessment, checks: Sequence[Check] | None = None) -> Assessment:
    """With its verdict, what it leaves out, the break-even traffic and the credits. `checks` are those already run."""
    read = Notes()
    found = replace(assessment, screening=screen_nearby(assessment, read), credits=credits_of(assessment))
    entries = [*uncounted_traffic(found), *example_traffic(found)]
    found = _with_completeness(found, entries, run_screens(found) if checks is None else checks)
    note_omissions(found, read)
    return found


def _with_completeness(assessment: Assessment, entries: Sequence[BreakEven], checks: Sequence[Check]) -> Assessment:
    entries = sorted(entries, key=lambda each: -each.frequency)
    failed = tuple(each.name for each in checks if each.passed is False and not each.has_frequency)
    screening = tuple(_screened(assessment, entries))
    return replace(assessment, screening=screening, completeness=Completeness(tuple(entries), failed))


def _screened(assessment: Assessment, entries: Sequence[BreakEven]) -> Iterator[Screened]:
    """Each row with its lowest break-even."""
    by_feature: dict[tuple[str, str], list[BreakEven]] = {}
    for each in entries:
        by_feature.setdefault((each.kind, each.id), []).append(each)
    for row in assessment.screening:
        own = by_feature.get((row.feature.kind, row.feature.id), [])
        row = row._replace(break_even=min(own, key=lambda each: each.break_even, default=None))
        missing = next((each for each in own if not each.is_counted), None)
        yield _lacking(assessment, row, missing) if missing is not None and row.outcome == "assessed" else row


def _lacking(assessment: Assessment, row: Screened, missing: BreakEven) -> Screened:
    """A source that counts little of a feature's traffic has not assessed it."""
    if not isinstance(airport := row.feature.feature, Airport):
        return row._replace(outcome="partly assessed")
    counted = assessment.movements_counted(airport)
    if counted == 0:
        return row._replace(outcome="not assessed", frequency=None)
    if (counted or 0) < missing.traffic or (airport.is_military and set(missing.aircraft) & set(MILITARY)):
        return row._replace(outcome="partly assessed")
    return row
