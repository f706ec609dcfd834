"""What an assessment found. Lengths are metres and rates are per year."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._assess.advisories import Advisory, advisories, grouped
from geocrash._assess.findings import BreakEven, Completeness, Credit, Credits, Verdict, verdict_of
from geocrash._assess.rows import AreaRow, ContributionRow, ScreenedRow, SourceRow, StructureRow
from geocrash._models.terms import STAND_IN, Model, Part, Term
from geocrash._models.traffic.kinds import Traffic
from geocrash._notes import Notes
from geocrash._problem.airfields import AirfieldMovements, Airfields, family_of
from geocrash._problem.aviation import Airport
from geocrash._problem.facility import Facility
from geocrash._problem.nearby import NearbyFeature
from geocrash._problem.scene import Scene
from geocrash._problem.sources import Source
from geocrash._problem.standards import MILITARY
from geocrash._problem.tracks.geometry import approaches
from geocrash._problem.tracks.recorded import RecordedFlights
from geocrash._problem.tracks.trackset import OF_UNKNOWN_CLASS
from geocrash._site.loading import Inputs
from geocrash._site.reader import SiteReader
from geocrash._table import Table, table_from, table_of

SourceKind = Literal["airport", "airway", "military_route", "area", "tracks", "regional"]


@dataclass(frozen=True)
class TermResult:
    """frequency = the term's coefficient × the field's mean over the site × the effective area."""

    term: Term
    parts: tuple[Part, ...]
    areas: Floats  # the effective area of each structure
    means: Floats  # the field's mean for each structure
    field_at_location: float

    @property
    def area(self) -> float:
        return float(self.areas.sum())

    @property
    def field_mean(self) -> float:
        return float(self.means @ self.areas) / self.area

    @property
    def by_structure(self) -> Floats:
        return self.term.coefficient * self.means * self.areas

    @property
    def frequency(self) -> float:
        return self.term.coefficient * self.field_mean * self.area


@dataclass(frozen=True)
class SourceResult:
    source: Source
    model: Model
    equation: str
    terms: tuple[TermResult, ...]
    geometry: BaseGeometry | None  # on the site's plane; None for tracks
    nearest: float | None  # from the location
    whole_path: float | None  # the frequency if crossings counted along their whole paths
    tables: dict[str, Table[Any]]
    uncounted: Sequence[AirfieldMovements] = ()  # those of its movements that it has no rate for

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def flights(self) -> RecordedFlights | None:
        return self.source.flights

    @property
    def kind(self) -> SourceKind:
        traffic = self.source.traffic_as(Traffic)
        if self.model.covers_airports or self.flights is not None:
            return "airport" if self.model.covers_airports else "tracks"
        if not traffic.keeps_to_routes:
            return "area" if self.source.has("area") or traffic.published else "regional"
        published = {kind for kind, _ in self.source.covers} or set(
            traffic.published.kinds if traffic.published else ()
        )
        families = {family_of(self.source.fleet, name) for name, _ in traffic.classes_named()}
        is_military = published == {"military_route"} if published else families <= set(MILITARY)
        return "military_route" if is_military else "airway"

    @property
    def frequency(self) -> float:
        return math.fsum(each.frequency for each in self.terms)

    @property
    def families(self) -> set[str]:
        """The usual classes that its aircraft are, or are like, whether or not any is in range."""
        named = (name for name, _ in self.source.traffic_as(Traffic).classes_named())
        return {family_of(self.source.fleet, name) for name in named} | self.families_in_range

    @property
    def families_in_range(self) -> set[str]:
        return {family_of(self.source.fleet, each.term.aircraft) for each in self.terms}

    @property
    def by_structure(self) -> Floats:
        """The frequency for each of the facility's structures."""
        return sum((each.by_structure for each in self.terms), np.zeros(len(self.source.facility.structures)))

    @property
    def varies(self) -> bool:
        """False for a closed form that gives the same value wherever the site stands."""
        return not self.terms or any(each.term.field.varies for each in self.terms)

    @property
    def range(self) -> float | None:
        """The longest crash range, where the model has one."""
        ranges = [each.term.field.range for each in self.terms]
        return None if None in ranges else max(filter(None, ranges), default=None)

    def frequency_at(self, points: Floats) -> Floats:
        """The frequency if every structure stood at each point."""
        parts = (each.term.coefficient * each.area * each.term.field.at(points) for each in self.terms)
        return sum(parts, np.zeros(len(points)))

    @property
    def is_synthetic(self) -> bool:
        counted = (each.tracked for each in self.source.data.values() if isinstance(each, Airfields))
        flights = [self.flights, *(each.flights for each in counted if each is not None)]
        return any(each is not None and each.tracks.synthetic for each in flights)

    @cached_property
    def approaches(self) -> dict[str, Floats]:
        """Where each of its flights that can be drawn comes nearest to the location."""
        assert self.flights is not None
        assert self.flights.drawn is not None
        return approaches(self.flights.drawn.tracks, self.source.scene.frame)

    @property
    def within_range(self) -> BaseGeometry | None:
        """Ragan's A_d, for the longest crash range of the source."""
        if self.geometry is None or not self.range:
            return None
        return self.geometry.intersection(self.source.scene.frame.circle(self.range)) or None

    @property
    def is_out_of_range(self) -> bool:
        """It gives nothing because no crash of its own can travel as far as the site."""
        if self.frequency or self.nearest is None or self.range is None:
            return False
        return self.nearest > self.range + self.source.facility.outer_radius

    @cached_property
    def movements(self) -> list[AirfieldMovements]:
        return list(self.source.traffic_as(Traffic).movements_used(self.source))

    def row(self) -> SourceRow:
        return {
            "source": self.name,
            "model": self.model.name,
            "equation": self.equation,
            "frequency_per_year": self.frequency,
            "nearest_distance_m": self.nearest,
            "crash_range_m": self.range,
            "varies_with_position": self.varies,
            "whole_path_frequency_per_year": self.whole_path,
            "origin": self.source.traffic.origin,
        }

    def class_label(self, aircraft: str, words: Callable[[str], str] = str) -> str:
        """For people: a class's name, which says so if it holds flights of unknown class or rests on a stand-in."""
        terms = [each for each in self.terms if each.term.aircraft == aircraft]
        unknown = [each for each in terms if each.term.label.startswith(OF_UNKNOWN_CLASS)]
        name = words(aircraft)
        if unknown:
            name = f"unknown, as {name}" if len(unknown) == len(terms) else f"{name} and unknown"
        return f"{name} ({STAND_IN})" if any(each.term.is_stand_in for each in terms) else name

    def contributions(self) -> list[ContributionRow]:
        rows: list[ContributionRow] = []
        for aircraft in dict.fromkeys(each.term.aircraft for each in self.terms):
            terms = [each for each in self.terms if each.term.aircraft == aircraft]
            frequency, area = math.fsum(each.frequency for each in terms), terms[0].area
            rows.append(
                {
                    "source": self.name,
                    "aircraft": aircraft,
                    "model": self.model.name,
                    "effective_area_m2": area,
                    "density_per_m2_year": frequency / area,
                    "frequency_per_year": frequency,
                    "reach": _reach(terms, [each.field_mean for each in terms]),
                    "reach_at_location": _reach(terms, [each.field_at_location for each in terms]),
                    "nearest_distance_m": self.nearest,
                }
            )
        return rows


def _reach(terms: list[TermResult], values: list[float]) -> float | None:
    """Altitude bands and routes are weighted by their traffic."""
    if not all(each.term.is_reach for each in terms):
        return None
    weights = [each.term.coefficient for each in terms]
    return float(np.average(values, weights=weights if any(weights) else None))


class Check(NamedTuple):
    name: str
    kind: str
    passed: bool | None  # None for a count with no limit
    summary: str
    values: dict[str, Any]
    has_frequency: bool = True  # some source counts the crashes of what it screens


class OtherHazard(NamedTuple):
    """Reported apart from the aircraft total."""

    name: str
    hazard: str
    equation: str
    frequency: float
    result: SourceResult | None = None


class WorstPoint(NamedTuple):
    x: float
    y: float
    lat: float
    lon: float
    frequency: float


Outcome = Literal[
    "assessed", "partly assessed", "out of range", "past crashes only", "controlled airspace", "not assessed"
]


class Screened(NamedTuple):
    """An airport, a route or an airspace near the site, and what became of it."""

    feature: NearbyFeature
    outcome: Outcome
    sources: tuple[str, ...]
    frequency: float | None = None
    break_even: BreakEven | None = None

    @property
    def sources_counting(self) -> tuple[str, ...]:
        return self.sources if self.outcome in ("assessed", "partly assessed") else ()

    @property
    def is_left_out(self) -> bool:
        return self.outcome in ("past crashes only", "not assessed")

    @property
    def has_no_source(self) -> bool:
        return self.outcome == "past crashes only" or (self.outcome == "not assessed" and not self.sources)

    def row(self) -> ScreenedRow:
        near, entry = self.feature, self.break_even and self.break_even.row()
        return ScreenedRow(
            kind=near.kind,
            id=near.id,
            name=near.name,
            distance_m=near.distance_m,
            bearing_deg=near.bearing_deg,
            clearance_m=near.clearance_m,
            outcome=self.outcome,
            sources=list(self.sources),
            frequency_per_year=self.frequency,
            break_even_per_year=entry["break_even_per_year"] if entry else None,
            break_even_unit=entry["unit"] if entry else None,
        )


@dataclass(frozen=True)
class Assessment:
    reader: SiteReader
    facility: Facility
    threshold: float
    period: float | None
    sources: tuple[SourceResult, ...]
    other_hazards: tuple[OtherHazard, ...] = ()
    checks: tuple[Check, ...] = ()
    worst_point: WorstPoint | None = None
    other_cases: tuple["Assessment", ...] = ()  # those under `show`
    other_methods: tuple["Assessment", ...] = ()  # the default, those in no group and those shown, less this one
    methods_not_run: tuple[str, ...] = ()
    screening: tuple[Screened, ...] = ()
    completeness: Completeness | None = None  # these two are worked out by `verdict.py`
    credits: Credits | None = None

    @property
    def scene(self) -> Scene:
        return self.facility.scene

    @property
    def inputs(self) -> Inputs:
        return self.reader.inputs

    @property
    def notes(self) -> Notes:
        return self.scene.notes

    @property
    def site(self) -> str:
        return self.inputs.spec.name

    @property
    def case(self) -> str:
        return self.inputs.case

    @property
    def description(self) -> str:
        return self.inputs.spec.description

    @property
    def every_source(self) -> list[SourceResult]:
        """Those in the total, then those of the hazards that stand apart from it."""
        return [*self.sources, *(each.result for each in self.other_hazards if each.result)]

    @property
    def frequency(self) -> float:
        return math.fsum(source.frequency for source in self.sources)

    @property
    def exceeds_threshold(self) -> bool:
        return self.frequency > self.threshold

    @property
    def verdict(self) -> Verdict:
        if self.exceeds_threshold:
            return "exceeds"
        assert self.completeness is not None, "a total alone cannot be called below the threshold"
        uncounted, failed = self.completeness.uncounted_frequency, self.completeness.failed_screens
        return verdict_of(self.frequency, self.threshold, uncounted, fails_screen=bool(failed))

    @property
    def break_even(self) -> Sequence[BreakEven]:
        return () if self.completeness is None else self.completeness.break_even

    @property
    def credits_taken(self) -> Sequence[Credit]:
        return () if self.credits is None else self.credits.taken

    @property
    def frequency_without_credits(self) -> float:
        assert self.credits is not None
        return self.credits.total_without

    def movements_counted(self, airport: Airport) -> float | None:
        """Those in the total. None if its sources do not tell their movements by airport."""
        signed = [
            sign * each.per_year
            for result in self.sources
            for sign, flown in ((1, result.movements), (-1, result.uncounted))
            for each in flown
            if each.airfield.airport == airport
        ]
        return round(math.fsum(signed), 6) if signed else None

    @property
    def margin(self) -> float:
        """The threshold divided by the frequency."""
        return self.threshold / self.frequency if self.frequency else math.inf

    @property
    def probability(self) -> float | None:
        """Of at least one impact in the period."""
        return None if self.period is None else -math.expm1(-self.frequency * self.period)

    @property
    def is_synthetic(self) -> bool:
        return any(source.is_synthetic for source in self.sources)

    @property
    def by_share(self) -> list[SourceResult]:
        """The sources, the largest first."""
        return sorted(self.sources, key=lambda each: -each.frequency)

    @property
    def methods(self) -> list["Assessment"]:
        """This case, then the site's other methods."""
        return [self, *self.other_methods]

    def has_threshold_of(self, other: "Assessment") -> bool:
        return math.isclose(self.threshold, other.threshold, rel_tol=1e-9)

    def beside(self, main: "Assessment") -> "Assessment":
        """One of the cases that `main` shows, knowing of the site's other methods as that one does."""
        others = tuple(each for each in main.methods if each.case != self.case)
        return replace(self, other_methods=others, methods_not_run=main.methods_not_run)

    def advisories(self, *more: str) -> list[Advisory]:
        """Its warnings, with these, in the order of their weight."""
        frequencies = {each.name: each.frequency for each in self.sources}
        return advisories([*self.notes.warnings, *more], frequencies, self.threshold)

    @property
    def warnings(self) -> list[str]:
        return [each.text for each in self.advisories()]

    @property
    def not_assessed(self) -> list[str]:
        return grouped(self.notes.not_assessed)

    def has_examples(self, source: SourceResult) -> bool:
        return any(key.startswith(f"{source.source.key()}.") for key in self.inputs.examples)

    def has_example_traffic(self, result: SourceResult, aircraft: str) -> bool:
        paths = (path for name, path in result.source.traffic_as(Traffic).classes_named() if name == aircraft)
        keys = (result.source.key(*path).removesuffix(".aircraft") for path in paths)
        return any(f"{each}.".startswith(f"{key}.") for key in keys for each in self.inputs.examples)

    @property
    def example_share(self) -> float:
        """Of the total, from sources that still have an example value. One for a class concerns that class alone."""

        def is_example(source: SourceResult, term: Term) -> bool:
            prefix = source.source.key() + "."
            keys = (key.rpartition(".")[2] for key in self.inputs.examples if key.startswith(prefix))
            return any(key == term.aircraft or key not in source.source.fleet.names for key in keys)

        return self._share(is_example)

    @property
    def stand_in_share(self) -> float:
        return self._share(lambda _, term: term.is_stand_in)

    @cached_property
    def us_rates_abroad_share(self) -> float:
        """Of the total, from crash rates that were measured in the United States, if the site lies elsewhere."""
        share = self._share(lambda _, term: any(factor.is_us_rate for factor in term.factors))
        return 0.0 if not share or self.reader.silenced().aviation().is_american(self.scene.frame) else share

    @property
    def synthetic_share(self) -> float:
        return self._share(lambda source, _: source.is_synthetic)

    def briefly_tracked(self, least: float) -> tuple[float, list[float]]:
        """The share of the total from tracks that were observed for less than this time, and each such time."""
        times = {
            each.name: time
            for each in self.sources
            if (time := each.source.traffic_as(Traffic).time_tracked(each.source)) is not None
            and time < least * (1 - 1e-9)
            and each.frequency
        }
        return self._share(lambda source, _: source.name in times), list(times.values())

    def _share(self, is_in: Callable[[SourceResult, Term], bool]) -> float:
        own = (each.frequency for source in self.sources for each in source.terms if is_in(source, each.term))
        return math.fsum(own) / (self.frequency or 1)

    def marked(self, text: str) -> str:
        return f"{text} (synthetic)" if self.is_synthetic else text

    def contributions(self) -> Table[ContributionRow]:
        return table_of(ContributionRow, (row for source in self.sources for row in source.contributions()))

    def effective_areas(self) -> Table[AreaRow]:
        """For each structure and each class in use."""
        rows = [
            AreaRow(
                structure=each.name,
                aircraft=aircraft,
                count=each.count,
                in_use=each.in_use,
                footprint_m2=None if self.scene.is_swept else parts.footprint,
                shadow_m2=None if self.scene.is_swept else parts.shadow,
                skid_m2=None if self.scene.is_swept else parts.skid,
                effective_area_m2=area,
            )
            for aircraft in dict.fromkeys(row["aircraft"] for row in self.contributions())
            for each, parts, area in self.facility.itemised(aircraft)
        ]
        return table_of(AreaRow, rows)

    def check_table(self) -> Table[dict[str, Any]]:
        """Screens by distance and counts of crossings each have columns of their own."""
        rows = [
            {"name": name, "kind": kind, "passed": passed, "summary": text, **more}
            for name, kind, passed, text, more, _ in self.checks
        ]
        return table_from(rows)

    def structures(self) -> Table[StructureRow]:
        """A row for each structure, in the site's order. The frequencies sum to the total."""
        by_source = {source.name: source.by_structure.tolist() for source in self.sources}
        rows: list[StructureRow] = [
            {
                "structure": structure.name,
                "count": structure.count,
                "frequency_per_year": math.fsum(own[number] for own in by_source.values()),
                "unshielded_frequency_per_year": None if self.credits is None else self.credits.alone[number],
                "sources": [{"source": name, "frequency_per_year": own[number]} for name, own in by_source.items()],
            }
            for number, structure in enumerate(self.facility.structures)
        ]
        return table_of(StructureRow, rows)

    def frequency_at(self, points: Floats) -> Floats:
        return sum((source.frequency_at(points) for source in self.sources), np.zeros(len(points)))

    def density_at(self, points: Floats) -> dict[str, Floats]:
        """Crashes per square metre and year, for each class."""
        densities: dict[str, Floats] = {}
        for term in (each.term for source in self.sources for each in source.terms):
            densities[term.aircraft] = densities.get(term.aircraft, 0.0) + term.coefficient * term.field.at(points)
        return densities
