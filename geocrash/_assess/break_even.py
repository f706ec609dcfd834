"""The traffic that a total lacks or only guesses at, what it would give, and how much would reach the threshold."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from shapely.geometry.base import BaseGeometry

from geocrash._assess.assessment import Assessment, Screened, SourceResult
from geocrash._assess.cautions import rough_frequency
from geocrash._assess.findings import Basis, BreakEven
from geocrash._assess.weighing import assess_source, density_of
from geocrash._models.ordinary import FIGHTERS, GENERAL, Given, listed_movements, may_be_military, unstated_at
from geocrash._models.terms import Term
from geocrash._models.traffic.kinds import Traffic
from geocrash._problem.airfields import Airfield, family_of, placed
from geocrash._problem.aviation import Airport, Airspace, PublishedRoute
from geocrash._problem.facility import Facility
from geocrash._problem.nearby import NearbyFeature
from geocrash._problem.record import RecordFit
from geocrash._problem.sources import Source, united
from geocrash._problem.standards import AEROPLANES, MILITARY
from geocrash._problem.tracks.trackset import HELICOPTER
from geocrash._projection import LOCATION
from geocrash._site.named.record import shipped_fit
from geocrash._site.published import in_airspace
from geocrash._site.reader import SiteReader
from geocrash._site.trials import Trial, airfield_trial, airspace_trial, route_trial

# Beyond so many times the site's own radius, a few points give a feature's mean over the site to about 1%.
_FAR = 4.0
_FEW_FOOTPRINTS = 20
_MOST_TRAFFIC = 1e12  # a year; a break-even beyond it is as good as none

Weighed = Sequence[tuple[Term, float]]  # each term with its frequency


def uncounted_traffic(assessment: Assessment) -> list[BreakEven]:
    """Of each feature in the screening, and of each farther airfield that a source takes."""
    return list(_Trials(assessment).uncounted())


def example_traffic(assessment: Assessment) -> list[BreakEven]:
    trials = _Trials(assessment)
    return [each for result in assessment.sources for each in trials.examples(result)]


@dataclass(frozen=True)
class _Trials:
    assessment: Assessment

    @cached_property
    def reader(self) -> SiteReader:
        return self.assessment.reader.silenced()

    @cached_property
    def fit(self) -> RecordFit:
        return shipped_fit(self.reader)

    @cached_property
    def facility(self) -> Facility:
        return self.assessment.facility.silenced()

    @cached_property
    def far_facility(self) -> Facility:
        """Sweeping a campus for each further class would take minutes, so it takes DOE's areas, which are larger."""
        facility = self.facility
        if len(facility.footprints) <= _FEW_FOOTPRINTS:
            return facility
        return Facility(replace(facility.scene, is_swept=False), facility.fleet, facility.structures)

    @cached_property
    def nearest(self) -> dict[tuple[str, str], list[Screened]]:
        """The rows of each feature, nearest first. An airspace may have several parts."""
        rows: dict[tuple[str, str], list[Screened]] = {}
        for row in self.assessment.screening:
            rows.setdefault((row.feature.kind, row.feature.id), []).append(row)
        return rows

    def _is_near(self, clearance: float) -> bool:
        return clearance < _FAR * self.facility.outer_radius

    def _facility_for(self, clearance: float) -> Facility:
        return self.facility if self._is_near(clearance) else self.far_facility

    def _weighed(self, trial: Trial, clearance: float) -> Weighed:
        source, model = trial
        if self._is_near(clearance):
            return [(each.term, each.frequency) for each in assess_source(*trial, brief=True, cautions=False).terms]
        terms = density_of(source, model).terms
        return [(term, source.traffic.factor * rough_frequency(source.facility, term)) for term in terms]

    def _entry(
        self, feature: NearbyFeature | Airfield | Source, basis: Basis, amount: tuple[float, str], weighed: Weighed
    ) -> BreakEven:
        found, (traffic, unit) = self.assessment, amount
        frequency = math.fsum(own for _, own in weighed)
        room = found.threshold - found.frequency + (frequency if basis == "example" else 0.0)
        reached = traffic * _multiple_that_gives(room, weighed)
        classes = tuple(dict.fromkeys(term.aircraft for term, _ in weighed))
        rest = basis, classes, unit, traffic, frequency, reached if reached < _MOST_TRAFFIC else math.inf
        if isinstance(feature, Airfield):
            airport = feature.airport
            return BreakEven(airport.kind, airport.id, airport.name, feature.geometry.distance(LOCATION), *rest)
        if isinstance(feature, Source):
            clearance = None if feature.geometry is None else feature.geometry.distance(LOCATION)
            return BreakEven("source", feature.name, "", clearance, *rest)
        return BreakEven(feature.kind, feature.id, feature.name, feature.clearance_m, *rest)

    def uncounted(self) -> Iterator[BreakEven]:
        found, frame = self.assessment, self.facility.scene.frame
        airfields = {each.airfield.airport: each.airfield for result in found.sources for each in result.movements}
        for rows in self.nearest.values():
            near, feature = rows[0].feature, rows[0].feature.feature
            if isinstance(feature, Airport):
                airfields.setdefault(feature, placed(frame, feature))
            elif not self._is_counted(rows[0]) and (trial := self._trial(rows)):
                amount = trial[0].traffic_as(Traffic).yearly_amount(trial[0], None)
                assert amount is not None
                yield self._entry(near, "ordinary", amount, self._weighed(trial, near.clearance_m))
        typed: list[Airfield] = []
        for airfield in airfields.values():
            if airfield.is_in_data or not any(map(airfield.is_same_as, typed)):
                typed += [] if airfield.is_in_data else [airfield]
                yield from self._at_airfield(airfield)

    def _is_counted(self, row: Screened) -> bool:
        """Of a route or an airspace. Its source may be one of dropped objects, or have only civil aircraft."""
        own = (each for each in self.assessment.sources if each.name in row.sources)
        return any(row.feature.kind == "airway" or may_be_military(each.families) for each in own)

    def _trial(self, rows: Sequence[Screened]) -> Trial | None:
        feature, facility = rows[0].feature.feature, self._facility_for(rows[0].feature.clearance_m)
        if isinstance(feature, PublishedRoute):
            return route_trial(self.reader, facility, feature)
        parts = [part for row in rows if isinstance(part := row.feature.feature, Airspace) and part.is_military]
        return airspace_trial(self.reader, facility, parts, self.military_ground) if parts else None

    @cached_property
    def military_ground(self) -> BaseGeometry | None:
        """Where the site's own areas count military flying, whatever the aviation data call that ground."""
        areas = (each for each in self.assessment.sources if each.kind == "area" and each.source.has("area"))
        return united([each.source.area.geometry for each in areas if may_be_military(each.families)])

    def _given(self, airfield: Airfield) -> Iterator[Given]:
        rows = self.nearest.get((airfield.airport.kind, airfield.airport.id))
        for result in self.assessment.sources:
            for each in (each for each in result.movements if each.airfield.is_same_as(airfield)):
                families = [family_of(self.facility.fleet, name) for name in each.classes or [HELICOPTER]]
                yield Given(families, each.per_year, each.is_stated, each.is_blanket)
            if rows and result.name in rows[0].sources_counting and not result.movements:  # It types one runway.
                yield from (Given([family], 0.0, is_stated=True) for family in result.families)

    def _unstated(self, airfield: Airfield) -> dict[str, float]:
        if not airfield.is_in_data:  # Nothing is known of it but what its sources say.
            return {}
        airport, given = airfield.airport, list(self._given(airfield))
        is_in_record = any(each.model.has_past_crashes_at(each.source, airport) for each in self.assessment.sources)
        past = self.fit.estimate_for(airport) if given else None
        return unstated_at(airport, given, is_in_record=is_in_record, past_movements=past.movements if past else 0)

    def _at_airfield(self, airfield: Airfield) -> Iterator[BreakEven]:
        movements = self._unstated(airfield)
        is_known = movements.items() <= listed_movements(airfield.airport).items()
        unrated: dict[str, float] = {}
        for result in self.assessment.sources:
            for each in (each for each in result.uncounted if each.airfield.is_same_as(airfield)):
                name = _tried_as(family_of(self.facility.fleet, each.classes[-1]) if each.classes else HELICOPTER)
                unrated[name] = unrated.get(name, 0.0) + each.per_year
                is_known &= not (each.is_stated and self.assessment.has_example_traffic(result, each.classes[0]))
        if movements := unrated | movements:
            clearance = airfield.geometry.distance(LOCATION)
            trial = airfield_trial(self.fit, self._facility_for(clearance), airfield, movements)
            amount = math.fsum(movements.values()), "movements"
            entry = self._entry(airfield, "known" if is_known else "ordinary", amount, self._weighed(trial, clearance))
            yield entry._replace(shares=tuple(movements[name] / amount[0] for name in entry.aircraft))

    def examples(self, result: SourceResult) -> Iterator[BreakEven]:
        source, traffic = result.source, result.source.traffic_as(Traffic)
        classes = {name for name, _ in traffic.classes_named() if self.assessment.has_example_traffic(result, name)}
        weighed = [(each.term, each.frequency) for each in result.terms if each.term.aircraft in classes]
        if not weighed:
            return
        if result.movements:
            for airfield in dict.fromkeys(each.airfield for each in result.movements):
                own = [pair for pair in weighed if pair[0].feature == airfield.airport.id]
                flown = (each for each in result.movements if each.airfield is airfield and each.is_stated)
                if count := sum(
                    each.per_year for each in flown if any(term.aircraft in each.classes for term, _ in own)
                ):
                    yield self._entry(airfield, "example", (count, "movements"), own)
        elif source.covers:
            yield from self._published_examples(result, classes, weighed)
        elif amount := traffic.yearly_amount(source, classes):
            yield self._entry(source, "example", amount, weighed)

    def _published_examples(self, result: SourceResult, classes: set[str], weighed: Weighed) -> Iterator[BreakEven]:
        for rows in (rows for key, rows in self.nearest.items() if key in result.source.covers):
            near, source = rows[0].feature, result.source
            own: Weighed = [pair for pair in weighed if pair[0].feature == near.id]
            if parts := [part for row in rows if isinstance(part := row.feature.feature, Airspace)]:
                own = weighed
                if len(source.covers) > 1:  # It takes them all as one area.
                    alone = replace(source, facility=self._facility_for(near.clearance_m))
                    source = in_airspace(self.reader, alone, parts)
                    tried = self._weighed((source, result.model), near.clearance_m)
                    own = [pair for pair in tried if pair[0].aircraft in classes]
            if amount := source.traffic_as(Traffic).yearly_amount(source, classes):
                yield self._entry(near, "example", amount, own)


def _tried_as(family: str) -> str:
    """A class of the site's own that is like no other has no rate, and takes general aviation's."""
    return FIGHTERS if family in MILITARY else family if family in (*AEROPLANES, HELICOPTER) else GENERAL


def _multiple_that_gives(frequency: float, weighed: Weighed) -> float:
    """Of the traffic behind these terms. It is zero if no room is left, and infinite if they give nothing."""
    present = math.fsum(own for _, own in weighed)
    if not present or frequency <= 0:
        return 0.0 if present else math.inf
    if not any(term.with_traffic for term, _ in weighed):
        return frequency / present
    low, high = 1e-9, _MOST_TRAFFIC
    for _ in range(20):
        middle = math.sqrt(low * high)
        given = math.fsum(own * (term.with_traffic(middle) if term.with_traffic else middle) for term, own in weighed)
        low, high = (middle, high) if given < frequency else (low, middle)
    return high
