"""Each source beside a simulation of its mishaps."""

import math
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypedDict, cast

import numpy as np

from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._assess.calculate import assess_total
from geocrash._errors import InputError, located
from geocrash._models.simulation.distances import can_simulate
from geocrash._models.simulation.mishaps import Simulated, simulate
from geocrash._models.simulation.traffic import follows_heights, streams_of, tracks_radius
from geocrash._problem.tracks.summary import TrackSummary
from geocrash._site.flights import read_flights
from geocrash._site.loading import Inputs
from geocrash._site.reader import Scanning, SiteReader
from geocrash._table import Table, table_of

AGREES, DISAGREES, INCONCLUSIVE, CLOSED_FORM = "agrees", "DISAGREES", "inconclusive", "closed form"
NOT_CHECKED = "not checked"
_UNCONFIRMED = {  # of one source, and of several
    CLOSED_FORM: ("is a closed form, with nothing to simulate", "are closed forms, with nothing to simulate"),
    INCONCLUSIVE: ("was simulated too roughly to judge", "were simulated too roughly to judge"),
    NOT_CHECKED: (
        "was not checked, as its tracks are held only as a summary",
        "were not checked, as their tracks are held only as summaries",
    ),
}
DEFAULT_SEED = 0
_MOST_POSITIONS = 5_000_000
STANDARD_ERRORS, ALLOWANCE = 4, 0.01  # the allowance is for the calculation's own means over the site
GLIDE_ALLOWANCE = 0.05  # along tracks, where the calculation also takes a climb as level pieces
_FEWEST_HITS, _LARGEST_ERROR = 30, 0.05
AGREEMENT_RULE = (
    f"The two agree if they differ by no more than {STANDARD_ERRORS} standard errors plus {ALLOWANCE:.0%} "
    f"({GLIDE_ALLOWANCE:.0%} for glides from tracks). Both use the same inputs and laws, so this tests neither."
)


class SimulatedRow(TypedDict):
    source: str
    model: str
    frequency_per_year: float
    simulated_per_year: float | None
    standard_error_per_year: float | None
    status: str
    mishaps: int | None
    hits: int | None
    note: str


@dataclass(frozen=True)
class CrossCheck:
    assessment: Assessment
    seed: int
    table: Table[SimulatedRow]

    def sources(self, status: str) -> list[str]:
        return [row["source"] for row in self.table if row["status"] == status]

    @property
    def disagrees(self) -> bool:
        return bool(self.sources(DISAGREES))

    @property
    def conclusion(self) -> str:
        if wrong := self.sources(DISAGREES):
            return f"The simulation DISAGREES with the calculation for {', '.join(wrong)}. Do not rely on this result."
        said = []
        if agreed := self.sources(AGREES):
            count = len(agreed) + len(self.sources(INCONCLUSIVE))
            which = f"{len(agreed)} of {count} sources" if count > 1 else "the one source"
            that = " that it simulated" if count < len(self.table) else ""
            said.append(f"The simulation agrees with the calculation for {which}{that}{self._share(agreed)}.")
        for status, (one, several) in _UNCONFIRMED.items():
            if names := self.sources(status):
                subject, fact = ("1 source", one) if len(names) == 1 else (f"{len(names)} sources", several)
                share = self._share(names)
                said.append(f"{subject}{share}{',' if share else ''} {fact}.")
        return " ".join(said) or "There is no source to simulate."

    def _share(self, names: list[str]) -> str:
        """Nothing for hazards that stand apart from the total."""
        total, own = (
            self.assessment.frequency,
            [each.frequency for each in self.assessment.sources if each.name in names],
        )
        if not (total and own):
            return ""
        share = math.fsum(own) / total
        text = "under 0.1%" if 0 < share < 0.0005 else "over 99.9%" if 0.9995 <= share < 1 - 1e-9 else f"{share:.1%}"
        return f", with {text} of the total"

    @property
    def doubts(self) -> list[str]:
        return [f"{row['source']}: {row['note']}" for row in self.table if row["status"] in (INCONCLUSIVE, NOT_CHECKED)]

    @property
    def warnings(self) -> list[str]:
        return self.assessment.warnings + self.doubts


def cross_check(inputs: Inputs, seed: int = DEFAULT_SEED, scanning: Scanning | None = None) -> CrossCheck:
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"{seed!r} is not a seed", "Give a whole number, 0 or more.")
    assessment = assess_total(inputs, scanning)
    rows = (_row(assessment.reader, result, seed) for result in assessment.every_source)
    return CrossCheck(assessment, int(seed), table_of(SimulatedRow, rows))


def _row(reader: SiteReader, result: SourceResult, seed: int) -> SimulatedRow:
    known = {"source": result.name, "model": result.model.name, "frequency_per_year": result.frequency}
    row = cast(SimulatedRow, dict.fromkeys(SimulatedRow.__annotations__) | known)
    if not can_simulate(result.model):
        return row | {"status": CLOSED_FORM, "note": "a closed form has nothing to simulate."}
    if result.flights and result.flights.summary and (why := _cannot_read(result.flights.summary)):
        return row | {"status": NOT_CHECKED, "note": f"the simulation needs the tracks themselves, {why}."}
    # Each source has its own stream of numbers, so that adding one leaves the others' figures as they were.
    random = np.random.default_rng([seed, *result.name.encode()])
    source = result.source.silenced()  # What the simulation reads has been noted already, by the calculation.
    with located(file=reader.inputs.label, place=source.key()):
        if source.flights is not None:
            flights = read_flights(reader.silenced(), source, tracks_radius(source, result.model))
            source = replace(source, flights=flights)
        terms = [each.term for each in result.terms]
        found = simulate(chain.from_iterable(streams_of(piece, result.model, terms) for piece in source.pieces), random)
    status, note = _judged(
        result.frequency, found, GLIDE_ALLOWANCE if follows_heights(source, result.model) else ALLOWANCE
    )
    row |= {"simulated_per_year": found.frequency, "standard_error_per_year": found.error}
    return row | {"status": status, "mishaps": found.mishaps, "hits": found.hits, "note": note}


def _cannot_read(summary: TrackSummary) -> str:
    if summary.cautions is not None:
        return "and a saved summary does not hold them"
    if summary.account.rows_kept > _MOST_POSITIONS:
        return f"and cannot hold over {_MOST_POSITIONS:,} positions. Check a month of them instead"
    return ""


def _judged(frequency: float, found: Simulated, allowance: float) -> tuple[str, str]:
    if frequency == 0 and found.hits == 0:
        return AGREES, "no mishap can reach the site."
    if found.mishaps and found.hits < _FEWEST_HITS:
        return INCONCLUSIVE, f"only {found.hits} of {found.mishaps:,} simulated mishaps hit, which is too few to judge."
    if abs(found.frequency - frequency) > STANDARD_ERRORS * found.error + allowance * frequency:
        side = "low" if frequency < found.frequency else "high"
        return DISAGREES, f"the calculation is too {side} for the simulation."
    if found.error > _LARGEST_ERROR * found.frequency:
        return INCONCLUSIVE, f"the simulation's standard error is {found.error / found.frequency:.0%}."
    return AGREES, ""
