"""The terms of one class at one airfield: movements × crash rate × where the crashes land."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from geocrash._errors import located
from geocrash._models.airports import rates, shapes
from geocrash._models.airports.landing_sizes import with_landing_sizes
from geocrash._models.airports.movements import Movements
from geocrash._models.airports.runway_use import StripUse, directions_named, use_of
from geocrash._models.airports.tables import FromTables, LaidTable
from geocrash._models.fields import Field
from geocrash._models.record_fields import scatter_counts
from geocrash._models.terms import STAND_IN, Factor, FieldDisplay, Option, Term
from geocrash._notes import too_low
from geocrash._problem.airfields import Airfield, Strip, family_of
from geocrash._problem.observations import LocationTable
from geocrash._problem.record import AirportEstimate
from geocrash._problem.runway_shape import RunwayShape
from geocrash._problem.sources import Source
from geocrash._problem.standards import (
    AEROPLANES,
    GENERAL_AVIATION,
    PHASES,
    SIDES,
    DoeStandard,
    NuregStandard,
    TypedStandard,
    matrix_name,
)
from geocrash._problem.tracks.trackset import HELICOPTER
from geocrash._projection import ORIGIN

_FEW = 0.5  # of the movements that the fit was given
_WORDS = {"takeoff": "take-off", "landing": "landing"}
_MEANING = "share of the crashes per unit area"
_FITTED = FieldDisplay("f", _MEANING, "/mi2", "the fitted shape about each runway, times its share of the movements")
_STAND_IN = FieldDisplay("f", _MEANING, "/mi2", f"general aviation's fitted shape as a {STAND_IN}, about each runway")
_WEIBULL = "{k} × (r / {λ})^{k} × exp(−(r / {λ})^{k}) / (2π r²), at a distance r from each pad"


@dataclass(frozen=True)
class AirfieldTerms:
    source: Source
    airfield: Airfield
    shape: RunwayShape
    estimate: AirportEstimate | None  # the crash record's, if it knows this airport
    standard: TypedStandard | None
    stated_rates: Mapping[str, Mapping[str, float]]  # by class and phase
    pattern: str | Mapping[str, str] | None

    @cached_property
    def clearance(self) -> float:
        return float(self.source.facility.clearance(self.airfield.geometry))

    def of(self, movements: Movements, aircraft: str, general_aviation: float) -> Option | None:
        """None if the class has no rate. `general_aviation` is all that the site gives this airport, with these."""
        family = family_of(self.source.fleet, aircraft)
        stated = self.stated_rates.get(aircraft) or self.stated_rates.get(family)
        if family not in (*AEROPLANES, HELICOPTER) and (stated is None or self.standard is not None):
            return None
        uses = use_of(self.source, self.airfield, aircraft)
        if family == HELICOPTER:
            return self._helicopters(movements, aircraft, uses, stated)
        if isinstance(self.standard, NuregStandard):
            return self._by_distance(movements, aircraft, uses, self.standard)
        if isinstance(self.standard, DoeStandard) and all(use.strip.length for use in uses):
            return self._by_matrix(movements, aircraft, uses, self.standard, stated)
        if family in GENERAL_AVIATION and stated is None:
            return (self._general_aviation(movements, aircraft, uses, general_aviation),)
        return self._by_phase(movements, aircraft, uses, stated)

    def _term(
        self, movements: Movements, aircraft: str, phase: str, field: Field, display: FieldDisplay, *more: Factor
    ) -> Term:
        """With no phase, of all the movements. Half of them are take-offs."""
        words = f"{_WORDS[phase]}s" if phase else ""
        flown = Factor("N", "take-offs or landings", movements.per_year / 2, "/yr")
        flown = flown if phase else Factor("N", "take-offs plus landings", movements.per_year, "/yr")
        remark = f"{STAND_IN} shape" if display is _STAND_IN else ""
        label = ", ".join(filter(None, (movements.note, self.airfield.title, words, remark)))
        term = Term(aircraft, (flown, *more), field, display, label, movements.counts)
        term = replace(term, feature=self.airfield.airport.id, is_stand_in=display is _STAND_IN)
        return with_landing_sizes(self.source, term) if phase == "landing" else term

    def _published(self, aircraft: str, published: rates.PublishedRates) -> dict[str, float]:
        value = f"{published.takeoff:.4g} a take-off, {published.landing:.4g} a landing"
        origin = f"{rates.DUTCH_ORIGIN}, {published.row}"
        self.source.scene.notes.default(self.source.key("model", "rates", aircraft), value, origin)
        return {"takeoff": published.takeoff, "landing": published.landing}

    def _general_aviation(self, movements: Movements, aircraft: str, uses: list[StripUse], traffic: float) -> Term:
        """By the record's estimate for this airport, or by the national rate for an airport of its traffic.

        An estimate cannot be scaled without a count for this airport, then and now. The higher of the two then holds.
        """
        estimate, key = self.estimate, self.source.key("model", "rates", aircraft)
        if estimate is not None and movements.is_blanket:
            estimate = estimate._replace(movements=0.0)
        self._warn_if_scaled_down(estimate, traffic)
        near = sum(use.share * _share_in_reach(self.shape, use.strip.given.length) for use in uses)
        growth, shape = self.source.traffic.growth, self.shape
        kept = 0.0 if estimate is None else estimate.crashes * growth

        def national(flown: float) -> float:
            return flown * rates.general_aviation_rate(flown)[0] / near

        if estimate is not None and (estimate.movements or (traffic and kept > national(traffic))):
            origin = f"the fit to the crashes of {estimate.facts.years}"
            self.source.scene.notes.default(key, "the record's own for each airport that it knows", origin)
            counts = scatter_counts(estimate.facts, estimate.facts.near_runways, "the crash record")
            shape = estimate.facts.shape
            factors = (
                Factor("R", "crashes a year that the record expects of this airport", estimate.crashes, "/yr"),
                Factor("N_R", "movements behind that estimate", estimate.movements or traffic / growth, "/yr", -1),
            )
        else:
            rate, counts = rates.general_aviation_rate(traffic)
            self.source.scene.notes.default(key, "falls with the airport's general aviation", rates.RECORD_ORIGIN)
            meaning = "crashes within 3.2 km of a runway per movement, at this airport's traffic"
            factors = (
                Factor("P", meaning, rate, is_us_rate=True),
                Factor("s", "share of the fitted shape that lies within 3.2 km", near, power=-1),
            )
        field = shapes.AboutRunways(shape, uses, 0.5, self.clearance)
        term = self._term(movements._replace(counts=movements.counts + counts), aircraft, "", field, _FITTED, *factors)
        if not traffic or (estimate is not None and estimate.movements):
            return term
        return replace(term, with_traffic=lambda by: max(kept, national(by * traffic)) / max(kept, national(traffic)))

    def _warn_if_scaled_down(self, estimate: AirportEstimate | None, traffic: float) -> None:
        if estimate is not None and 0 < traffic < _FEW * estimate.movements:
            self.source.warn(
                f"the crash record's estimate for {self.airfield.title} rests on {estimate.movements:,.0f} movements "
                f"of general aviation a year, and is scaled down to {traffic:,.0f}. Check that count.",
                too_low(estimate.movements / traffic),
            )

    def _by_phase(
        self, movements: Movements, aircraft: str, uses: list[StripUse], rate: Mapping[str, float] | None
    ) -> Option | None:
        family = family_of(self.source.fleet, aircraft)
        published = rates.COMMERCIAL_RATES.get(family)
        if rate is None:
            if published is None:
                return None
            rate = self._published(aircraft, published)
        # A take-off goes wrong ahead. A landing falls short or overruns: as published, or else as often either way.
        ahead = {"takeoff": 1.0, "landing": 1 - published.undershoot / published.landing if published else 0.5}
        is_own = family in GENERAL_AVIATION
        return tuple(
            self._term(
                movements,
                aircraft,
                phase,
                shapes.AboutRunways(self.shape, uses, 0.5 if is_own else ahead[phase], self.clearance),
                _FITTED if is_own else _STAND_IN,
                _rate(rate[phase]),
            )
            for phase in PHASES
        )

    def _helicopters(
        self, movements: Movements, aircraft: str, uses: list[StripUse], stated: Mapping[str, float] | None
    ) -> Option:
        rate, terms = stated or self._published(aircraft, rates.HELICOPTER_RATES), []
        for phase, law in shapes.HELICOPTER_DISTANCES.items():
            given = (Factor("k", "Weibull's shape", law.shape), Factor("λ", "Weibull's scale", law.scale, "ft"))
            display = FieldDisplay("f", _MEANING, "/mi2", _WEIBULL, given)
            field = shapes.AboutPads(law, uses, self.clearance)
            terms.append(self._term(movements, aircraft, phase, field, display, _rate(rate[phase])))
        return tuple(terms)

    def _by_distance(self, movements: Movements, aircraft: str, uses: list[StripUse], nureg: NuregStandard) -> Option:
        column = nureg.columns[family_of(self.source.fleet, aircraft)]
        laid = _over_ends(uses, nureg.tables[column])
        formula = "its column at the distance r from each runway's end, times the share of movements over that end"
        display = FieldDisplay("C", "crashes per unit area and movement", "/mi2", formula, _where(laid))
        return (self._term(movements, aircraft, "", FromTables(laid, nureg.range), display),)

    def share_with_no_value(self, aircraft: str) -> float:
        """Of the class's movements, those that pass a runway's end from which NUREG-0800's table has NA at the site."""
        family, spread = family_of(self.source.fleet, aircraft), self.source.facility.outer_radius
        if not isinstance(self.standard, NuregStandard) or family == HELICOPTER:
            return 0.0
        column = self.standard.columns[family]
        laid = _over_ends(use_of(self.source, self.airfield, aircraft), self.standard.tables[column])
        gaps = [(low - spread, high + spread) for low, high in self.standard.gaps[column]]
        ends = (each for each in laid if any(low <= each.coordinates(ORIGIN).item() <= high for low, high in gaps))
        if share := sum(each.share for each in ends):
            self.source.warn(
                f"the standard's column '{column}' has no value at the site's distance from a runway of "
                f"{self.airfield.title}, so those movements add nothing. That does not show their risk to be zero."
            )
        return share

    def _by_matrix(
        self,
        movements: Movements,
        aircraft: str,
        uses: list[StripUse],
        doe: DoeStandard,
        stated: Mapping[str, float] | None,
    ) -> Option:
        family, terms = family_of(self.source.fleet, aircraft), []
        for phase in PHASES:
            laid = [
                LaidTable.along(use.strip, end, phase, share, self._matrices(doe, family, phase, use.strip, end))
                for use in uses
                for end, share in enumerate((use.forward, use.reverse))
                if share
            ]
            formula = "its matrix at x and y for each runway's direction, times that direction's share of movements"
            display = FieldDisplay("f", _MEANING, "/mi2", formula, _where(laid))
            rate = _rate((stated or doe.rates[family])[phase])
            terms.append(self._term(movements, aircraft, phase, FromTables(laid, doe.range), display, rate))
        return tuple(terms)

    def _matrices(self, doe: DoeStandard, family: str, phase: str, strip: Strip, end: int) -> list[LocationTable]:
        side = self.pattern if isinstance(self.pattern, str) else self.sides.get((strip, end))
        names = dict.fromkeys(matrix_name(family, phase, each) for each in ([side] if side else SIDES))
        if len(names) > 1:
            self.source.default(
                "pattern", "the side that gives the higher value at each point", "geocrash's own choice"
            )
        return [doe.tables[name] for name in names]

    @cached_property
    def sides(self) -> dict[tuple[Strip, int], str]:
        """Of the traffic pattern, where it is stated by direction."""
        stated = self.pattern if isinstance(self.pattern, Mapping) else {}
        with located(place=self.source.key("model", "pattern")):
            return {each: side for name, side in stated.items() for each in directions_named(self.airfield, name)}


def _over_ends(uses: list[StripUse], table: LocationTable) -> list[LaidTable]:
    """Each end is passed by the take-offs of one direction and the landings of the other, so by half of all."""
    return [LaidTable.along(use.strip, end, "landing", use.share / 2, [table]) for use in uses for end in (0, 1)]


@lru_cache(maxsize=256)
def _share_in_reach(shape: RunwayShape, length: float) -> float:
    return shape.share_within(rates.RECORD_REACH, length)


def _rate(value: float) -> Factor:
    return Factor("P", "crashes per take-off or landing", value)


def _where(laid: list[LaidTable]) -> tuple[Factor, ...]:
    """The location's place in each table, for a checker to look up."""
    return tuple(
        Factor(f"{symbol} for runway {each.name}" if each.name else symbol, "", float(value), "mi")
        for each in laid
        for symbol, value in zip("xy" if each.tables[0].is_grid else "r", each.coordinates(ORIGIN)[0], strict=True)
    )
