"""A whole airport: F = Σ N P f A, by geocrash's own rates and shapes or by a standard's tables."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, Self

import shapely
from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from geocrash._errors import InputError
from geocrash._keys.airports import StandardFile, standard_file
from geocrash._keys.values import Length, Section, Share
from geocrash._models.airports.movements import Movements, is_general_aviation, unstated_movements
from geocrash._models.airports.remarks import note_unrated, note_untabled, warn_of_runways
from geocrash._models.airports.screening import ScreeningRow, screened
from geocrash._models.airports.terms import AirfieldTerms
from geocrash._models.terms import STAND_IN, Density, Estimate, Model, Option, Term
from geocrash._models.traffic.airport import AirportTraffic
from geocrash._notes import IN_PROPORTION, TOO_HIGH, remark
from geocrash._problem.airfields import Airfield, Airfields, family_of
from geocrash._problem.record import AirportEstimate, RecordFit
from geocrash._problem.sources import Source
from geocrash._problem.standards import GENERAL_AVIATION, MILITARY, NuregStandard, TypedStandard
from geocrash._problem.tracks.trackset import HELICOPTER, OF_UNKNOWN_CLASS
from geocrash._projection import LOCATION
from geocrash._table import Table, table_of
from geocrash._units import MILE

_WITHIN = 30 * MILE
_NO_SHAPE = (
    f"no shape of crashes could be fitted for {{}}, so general aviation's is used as a {STAND_IN}. That part of the "
    "result may be well off, either way. For a licence application, type a standard's own tables into the form that "
    "'geocrash form' writes."
)


class PhaseRates(Section):
    """Crashes per take-off and per landing."""

    takeoff: Share
    landing: Share


def _for_both_phases(value: object) -> object:
    return value if isinstance(value, dict) else {"takeoff": value, "landing": value}


def _pattern(value: object) -> object:
    if any(side not in ("left", "right") for side in (value.values() if isinstance(value, dict) else [value])):
        raise InputError(
            f"{value!r:.60} is not the side of a traffic pattern",
            'Write "left" or "right", or one for each direction, as in { "13" = "left", "31" = "right" }.',
        )
    return value


class AirportModel(Model):
    name: ClassVar = "airport"
    summary: ClassVar = (
        "Each class's take-offs and landings are multiplied by its crash rate, and the crashes are spread about the "
        "airport's real runways."
    )
    equation: ClassVar = "movements × crash rate × crash location"
    traffic: ClassVar = ("airport",)
    covers_airports: ClassVar = True

    standard: Annotated[StandardFile | None, PlainValidator(standard_file)] = None
    rates: dict[str, Annotated[PhaseRates, BeforeValidator(_for_both_phases)]] = Field(default_factory=dict)
    pattern: Annotated[str | dict[str, str] | None, PlainValidator(_pattern)] = None
    within: Length | None = None

    @model_validator(mode="after")
    def _pattern_has_its_tables(self) -> Self:
        if self.standard is None:
            self.refuse("pattern", because="without DOE-STD-3014's matrices")
        return self

    def search_radius(self, source: Source) -> float:
        standard = self._standard(source)
        return self.within or max(_WITHIN, standard.range if standard else 0.0)

    def _standard(self, source: Source) -> TypedStandard | None:
        found = source.data.get(("model", "standard"))
        return found if isinstance(found, TypedStandard) else None

    def density(self, source: Source) -> Density:
        traffic, standard = source.traffic_as(AirportTraffic), self._standard(source)
        self._check_keys(source, traffic, standard)
        airfields, rates = traffic.airfields(source), {name: each.model_dump() for name, each in self.rates.items()}
        choices: list[list[Option]] = []
        unrated: list[tuple[Airfield, Movements]] = []
        untabled: list[tuple[Airfield, Movements]] = []
        for airfield in airfields.found:
            estimate = _estimate_for(source, airfields, airfield)
            builder = AirfieldTerms(
                source, airfield, airfields.fit.facts.shape, estimate, standard, rates, self.pattern
            )
            flown, beside = traffic.movements_at(source, airfield), traffic.movements_beside(source, airfield)
            unstated_movements(source, airfield, airfields.tracked, [*flown, *beside])
            for movements, options in _options(builder, flown, beside):
                if not options and movements.per_year:
                    unrated.append((airfield, movements))
                elif options and (traffic.identifier or _reaches(source, builder, options)):
                    choices.append(options)
                    share = min(builder.share_with_no_value(option[0].aircraft) for option in options)
                    if lost := share * movements.per_year:
                        untabled.append((airfield, movements._replace(per_year=lost)))
        note_unrated(source, unrated, is_all=not choices and traffic.identifier is not None)
        note_untabled(source, untabled)
        warn_of_runways(source, airfields.found, standard)
        strips = [strip.geometry for each in airfields.found for strip in each.strips]
        return Density(
            [term for options in choices if len(options) == 1 for term in options[0]],
            self._equation(source, [term for options in choices for option in options for term in option]),
            worst_of=[options for options in choices if len(options) > 1],
            geometry=shapely.GeometryCollection(strips) if strips else None,
            tables=lambda _: self._tables(source),
            uncounted=[each.at(airfield) for airfield, each in (*unrated, *untabled)],
        )

    def _check_keys(self, source: Source, traffic: AirportTraffic, standard: TypedStandard | None) -> None:
        for aircraft in self.rates:
            source.fleet.check(aircraft, source.key("model", "rates", aircraft))
            if isinstance(standard, NuregStandard) and family_of(source.fleet, aircraft) != HELICOPTER:
                raise InputError(
                    f"a rate for {aircraft} has no meaning with NUREG-0800's table, which includes the crash rate",
                    "Remove it.",
                )
        if isinstance(standard, NuregStandard):
            self.refuse("pattern", because="with NUREG-0800's table")
        if traffic.identifier is not None:
            self.refuse("within", because="without 'nearby'")
        elif isinstance(self.pattern, dict):
            raise InputError("a pattern by direction concerns one airport", "Give that airport a source of its own.")
        elif self.within is None:
            source.default("within", source.scene.length_text(self.search_radius(source)), "geocrash's own choice")

    def _equation(self, source: Source, terms: Sequence[Term]) -> str:
        standard = self._standard(source)
        parts = [self.equation if standard is None else standard.title]
        if any(family_of(source.fleet, term.aircraft) == HELICOPTER for term in terms):
            parts.append("Weibull's law for helicopters")
        if classes := _stand_ins(terms):
            parts.append(f"general aviation's shape as a {STAND_IN} for {classes}")
        return "; ".join(parts)

    def screens(self, source: Source) -> list[ScreeningRow]:
        """One for each airport, under NUREG-0800. It is on all the airport's traffic, whichever source has it."""
        traffic, standard, quiet = source.traffic_as(AirportTraffic), self._standard(source), source.silenced()
        if not isinstance(standard, NuregStandard):
            return []
        airfields = traffic.airfields(source)

        def whole_traffic(airfield: Airfield) -> float:
            given = [*traffic.movements_at(quiet, airfield), *traffic.movements_beside(source, airfield)]
            unstated = unstated_movements(quiet, airfield, airfields.tracked, given)
            return math.fsum(each.per_year for each in given) + math.fsum(unstated.values())

        return [
            screened(source, each, whole_traffic(each), standard) for each in airfields.found if not each.is_heliport
        ]

    def _tables(self, source: Source) -> dict[str, Table[Any]]:
        return {"screening": table_of(ScreeningRow, rows)} if (rows := self.screens(source)) else {}

    def cautions(self, source: Source, terms: Sequence[Term], estimate: Estimate) -> Iterator[str]:
        if classes := _stand_ins(terms):
            yield remark(_NO_SHAPE.format(classes), IN_PROPORTION, kind=_NO_SHAPE, details=classes.split(", "))
        if unknown := dict.fromkeys(term.aircraft for term in terms if term.label.startswith(OF_UNKNOWN_CLASS)):
            yield remark(
                "some of the movements in the tracks are of unknown class, and count as the class with the highest "
                f"frequency that could fly as they did ({' or '.join(unknown)}).",
                TOO_HIGH,
            )


def _stand_ins(terms: Sequence[Term]) -> str:
    return ", ".join(dict.fromkeys(term.aircraft.replace("_", " ") for term in terms if term.is_stand_in))


def _estimate_for(source: Source, airfields: Airfields, airfield: Airfield) -> AirportEstimate | None:
    """From the fit that another source of the site names, or else from the shipped one."""
    fits = [each for other in source.beside for each in other.data.values() if isinstance(each, RecordFit)]
    estimates = (fit.estimate_for(airfield.airport) for fit in (*fits, airfields.fit))
    return next(filter(None, estimates), None) if airfield.is_in_data else None


def _options(
    builder: AirfieldTerms, flown: Sequence[Movements], beside: Sequence[Movements]
) -> Iterator[tuple[Movements, list[Option]]]:
    """For each kind of movement `flown`, the terms of each class that it may be and that has a rate."""
    source = builder.source
    known = math.fsum(each.per_year for each in (*flown, *beside) if is_general_aviation(source, each))
    for movements in flown:
        traffic = known + (0.0 if is_general_aviation(source, movements) else movements.per_year)
        options = [terms for name in movements.candidates if (terms := builder.of(movements, name, traffic))]
        if not options and len(movements.candidates) == 1:
            _require_military(source, movements.candidates[0], builder.standard)
        yield movements, options


def _require_military(source: Source, aircraft: str, standard: TypedStandard | None) -> None:
    """Military movements often have no rate to be had. Any other class without one is the site file's own."""
    if family_of(source.fleet, aircraft) not in MILITARY:
        remedy = f'Give it like = "{GENERAL_AVIATION[0]}" or another of the usual classes'
        raise InputError(
            f"the class '{aircraft}' has no {'table in the standard' if standard else 'crash rate per movement'}",
            f"{remedy}." if standard else f"{remedy}, or its own rates under the model's 'rates'.",
        )


def _reaches(source: Source, builder: AirfieldTerms, options: Sequence[Option]) -> bool:
    """Whether a crash can land on the site, or on the surface that is drawn about it."""
    reach = max(term.field.range or 0.0 for option in options for term in option)
    needed = max(source.facility.outer_radius, source.valid_radius_m)
    return bool(builder.airfield.geometry.distance(LOCATION) <= reach + needed)
