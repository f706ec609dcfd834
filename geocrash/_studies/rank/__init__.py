"""The site's structures on each of many candidate locations."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geocrash._arrays import Floats as Floats
from geocrash._assess.advisories import grouped
from geocrash._assess.assessment import Assessment
from geocrash._assess.calculate import assess_total, note_site, threshold_of
from geocrash._assess.credits import credits_of
from geocrash._assess.screening import airports_not_assessed
from geocrash._assess.verdict import judged
from geocrash._errors import InputError, cut
from geocrash._keys.values import Position
from geocrash._notes import Notes, listed
from geocrash._problem.facility import Facility
from geocrash._projection import GEOD as GEOD
from geocrash._projection import ORIGIN as ORIGIN
from geocrash._projection import Frame
from geocrash._site.loading import Inputs
from geocrash._site.placing import Problem, place_site
from geocrash._site.reader import Scanning, SiteReader
from geocrash._studies.rank.at_once import at_once
from geocrash._studies.rank.candidate import CandidateResult, not_counted
from geocrash._table import Table, column

Candidate = tuple[Any, Frame]  # its name, and the plane about it
_MOST_WARNINGS, _NEGLIGIBLE = 12, 1e-4
_COLUMNS = ("rank", "site", "lat", "lon", "frequency_per_year", "exceeds_threshold", "density_per_m2_year")
_REMARKS = ("example_share", "stand_in_share", "airports_not_assessed", "reason")
_VERDICT = ("verdict", "why_incomplete", "frequency_without_credits_per_year", "us_rates_abroad_share")


@dataclass(frozen=True)
class Ranking:
    inputs: Inputs
    threshold: float
    candidates: Sequence[Candidate]
    outcomes: Sequence[CandidateResult]
    notes: Notes

    @property
    def order(self) -> list[int]:
        """The lowest frequency first, and those that could not be assessed last."""
        return list(np.argsort([each.frequency for each in self.outcomes], kind="stable").tolist())

    def table(self) -> Table[dict[str, Any]]:
        sources = list(dict.fromkeys(name for each in self.outcomes for name in each.by_source))
        rows = []
        for place, number in enumerate(self.order, 1):
            (name, frame), outcome = self.candidates[number], self.outcomes[number]
            known = (place, outcome.frequency, outcome.frequency > self.threshold, outcome.density)
            rank, frequency, exceeds, density = (None,) * 4 if outcome.reason else known
            row = dict(zip(_COLUMNS, (rank, name, frame.lat, frame.lon, frequency, exceeds, density), strict=True))
            row |= {f"frequency_per_year:{source}": outcome.by_source.get(source) for source in sources}
            shares = (None, None) if outcome.reason else (outcome.example_share, outcome.stand_in_share)
            row |= dict(zip(_REMARKS, (*shares, outcome.airports_left[1], outcome.reason), strict=True))
            cells = outcome.verdict, outcome.why_incomplete, outcome.without_credits, outcome.us_rates_abroad_share
            rows.append(row | dict(zip(_VERDICT, (None, "", None, None) if outcome.reason else cells, strict=True)))
        own = [column("", source, "/yr")._replace(key=f"frequency_per_year:{source}") for source in sources]
        return Table([*map(column, _COLUMNS), *own, *map(column, (*_REMARKS, *_VERDICT))], rows)


def rank_candidates(
    inputs: Inputs,
    candidates: Sequence[Candidate],
    scanning: Scanning | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Ranking:
    # A fault of the site file itself stops the run here, and is not blamed on each candidate.
    reader = SiteReader(inputs, scanning or Scanning())
    problem, notes = place_site(reader), Notes()
    note_site(inputs, notes)
    notes.files, notes.defaults = reader.notes.files | notes.files, notes.defaults + reader.notes.defaults
    if inputs.spec.elevation is not None and inputs.spec.terrain is None and _needs_elevation(problem):
        notes.warn("Every candidate takes the site's own elevation. Give 'terrain' to let it differ.")
    threshold = threshold_of(inputs)[0]
    outcomes = at_once(reader, problem, np.array([(frame.lon, frame.lat) for _, frame in candidates]), threshold)
    waiting = [number for number, outcome in enumerate(outcomes) if outcome is None]
    for done, number in enumerate(waiting):
        outcomes[number] = _assessed(_moved(inputs, problem.facility, candidates[number][1]), scanning, notes)
        if progress:
            progress(done, len(waiting))
    found = [outcome for outcome in outcomes if outcome is not None]
    if not any(model.covers_airports for _, model in problem.sources):
        notes.warn(
            "No source assesses airports, so a candidate beside one with airliners may rank too well. "
            'Add a source with nearby = "airports".'
        )
    if others := [name for name in inputs.methods if name != inputs.case]:
        notes.warn(
            f"The ranking is by one of the site's methods. To rank by another, name its case: {listed(others, 12)}."
        )
    _warn_of_omissions(candidates, found, notes)
    _warn(candidates, found, notes)
    return Ranking(inputs, threshold, candidates, found, notes)


def _needs_elevation(problem: Problem) -> bool:
    return any(getattr(model, "glides", False) or getattr(model, "altitude", None) for _, model in problem.sources)


def _moved(inputs: Inputs, facility: Facility, frame: Frame) -> Inputs:
    """Footprints keep their places about the location, and their bearings."""
    changes: dict[str, Any] = {"location": Position(lat=frame.lat, lon=frame.lon)}
    if inputs.spec.terrain is not None:
        changes["elevation"] = None
    return replace(inputs, spec=inputs.spec.model_copy(update=changes), moved_structures=facility.structures)


def _assessed(inputs: Inputs, scanning: Scanning | None, notes: Notes) -> CandidateResult:
    try:
        found = judged(assess_total(inputs, scanning))
    except InputError as error:
        return CandidateResult(reason=cut(" ".join(str(error).replace(f"{inputs.label}: ", "").split()), 400))
    notes.files |= found.notes.files
    terms = (each for source in found.sources for each in source.terms)
    density = math.fsum(each.term.coefficient * each.field_at_location for each in terms)
    # Most candidates lie far from a source that names its place, and what may be wrong with it is nothing to them.
    slight = (each for each in found.sources if each.frequency <= _NEGLIGIBLE * found.frequency)
    far = tuple(f"{each.name}: " for each in slight if each.nearest is not None)
    own = grouped(each for each in found.notes.warnings if each not in notes.warnings and not each.startswith(far))
    return CandidateResult(
        {each.name: each.frequency for each in found.sources},
        density,
        warnings=own,
        example_share=found.example_share,
        stand_in_share=found.stand_in_share,
        airports_left=airports_not_assessed(found)
        if any(each.model.covers_airports for each in found.sources)
        else (math.inf, ""),
        us_rates_abroad_share=found.us_rates_abroad_share,
        verdict=found.verdict,
        why_incomplete=_why_incomplete(found),
        without_credits=credits_of(found).total_without,
    )


def _why_incomplete(found: Assessment) -> str:
    if found.verdict != "incomplete" or found.completeness is None:
        return ""
    if failed := found.completeness.failed_screens:
        return f"the check '{failed[0]}' is not met"
    return not_counted(found.completeness.uncounted[0].id) if found.frequency else "no traffic is counted"


def _warn_of_omissions(candidates: Sequence[Candidate], outcomes: Sequence[CandidateResult], notes: Notes) -> None:
    pairs = zip(outcomes, candidates, strict=True)
    if left := sorted((*each.airports_left, str(name)) for each, (name, _) in pairs if each.airports_left[1]):
        nearest = [f"{airports.partition(', ')[0]} at {name}" for _, airports, name in left]
        notes.warn(
            f"{len(left):,} of {len(outcomes):,} candidates have airports within 20 mi that no source covers, and may "
            f"rank too well: {listed(nearest, 5)}. The column airports_not_assessed names them all. Give form 5010's "
            "movements under 'data', or give each airport that matters a source with its own."
        )
    for key, what in (
        ("example_share", "example traffic"),
        ("stand_in_share", "a stand-in"),
        ("us_rates_abroad_share", "crash rates of the United States, used abroad"),
    ):
        if most := max((getattr(each, key) for each in outcomes if not each.reason), default=0):
            notes.warn(f"Up to {most:.1%} of a candidate's total rests on {what}. The column {key} gives each one's.")


def _warn(candidates: Sequence[Candidate], outcomes: Sequence[CandidateResult], notes: Notes) -> None:
    names = [str(name) for name, _ in candidates]
    if refused := [number for number, each in enumerate(outcomes) if each.reason]:
        notes.warn(
            f"{len(refused):,} of {len(outcomes):,} candidates could not be assessed: "
            f"{listed([names[number] for number in refused], 5)}. The first: {outcomes[refused[0]].reason}"
        )
    counts = Counter(warning for each in outcomes for warning in each.warnings)
    for warning, count in counts.most_common(_MOST_WARNINGS):
        where = listed([name for name, each in zip(names, outcomes, strict=True) if warning in each.warnings], 3)
        notes.warn(warning if count == len(outcomes) - len(refused) else f"At {where}: {warning}")
    if len(counts) > _MOST_WARNINGS:
        notes.warn(
            f"{len(counts) - _MOST_WARNINGS:,} more warnings concern few candidates. --format json lists each one's."
        )
