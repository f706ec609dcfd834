"""Kimura's paper on high-altitude air carrier and air taxi traffic, as printed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from geocrash._errors import InputError
from geocrash._keys.values import Area, Frequency, Length, Positive
from geocrash._models.airways import Airway, AirwayModel
from geocrash._models.fields import Field, Formula
from geocrash._models.heights import Altitudes, ceiling_cautions, heights, highest
from geocrash._models.initiation import Initiation, counts_behind
from geocrash._models.terms import Density, Estimate, Factor, FieldDisplay, Model, Target, Term
from geocrash._models.traffic.kinds import Spread, stated_flights
from geocrash._problem.sources import Source


class _JetRoute(AirwayModel):
    """Flights keep to the centre line, and land evenly within some distance of it."""

    needs_width: ClassVar = False

    def within(self, airway: Airway, distance: float, density: float) -> Field:
        beyond_edge = distance - airway.width / 2
        field = airway.field(
            lambda from_edge: np.where(from_edge <= beyond_edge, density, 0.0), abs(beyond_edge), jumps=True
        )
        return replace(field, narrowest=2 * distance) if isinstance(field, Formula) else field

    def offset(self, airway: Airway) -> Factor:
        return Factor("x", "distance from the centre line", airway.at_location + airway.width / 2, "mi")


class KimuraOverhead(_JetRoute):
    """F = N λ L, for a route straight over a target of length L; otherwise nothing."""

    name: ClassVar = "kimura_overhead"
    summary: ClassVar = "Flights keep to the route's centre line, and count only if it passes straight over the site."
    equation: ClassVar = "Kimura Eq. 3"

    length: Length | None = None

    def terms(self, source: Source, flights: Initiation, airway: Airway) -> list[Term]:
        area = source.facility.area(flights.aircraft)
        if self.length is None:
            source.default("length", "the square root of the effective area", "Kimura's square target")

        def sized(target: Target) -> Field:
            breadth = target.area / (self.length or math.sqrt(target.area))
            return self.within(airway, breadth / 2, 1 / breadth)

        length = self.length or math.sqrt(area)
        given = (
            Factor("L", "length of the target", length, "mi"),
            Factor("b", "its width, A / L", area / length, "mi"),
            self.offset(airway),
        )
        shown = FieldDisplay(
            "r(x)", "crashes fall on the route itself", "/mi", "1 / {b} if {x} ≤ {b} / 2, else 0", given
        )
        return [flights.term(sized(Target(area, source.facility.radius)), shown, sized=sized)]


class KimuraRoute(_JetRoute):
    """F = N λ A / (2 g h), for a route within g h of the target."""

    name: ClassVar = "kimura_route"
    summary: ClassVar = (
        "Flights keep to the route's centre line, and their crashes land evenly within a glide's distance on either "
        "side."
    )
    equation: ClassVar = "Kimura Eq. 4"

    glide_ratio: Positive
    altitude: Altitudes

    def crash_range(self, source: Source) -> float:
        return self.glide_ratio * highest(source, self.altitude)

    def terms(self, source: Source, flights: Initiation, airway: Airway) -> list[Term]:
        terms = []
        for share, height, _ in heights(source, self.altitude):
            given = (Factor("g", "glide ratio", self.glide_ratio), Factor("h", "height above the site", height, "mi"))
            formula = "1 / (2 × {g} × {h}) if {x} ≤ {g} × {h}, else 0"
            shown = FieldDisplay("r(x)", "even across the glide range", "/mi", formula, (*given, self.offset(airway)))
            band = flights if share == 1 else flights.times(Factor("s", "share in this altitude band", share))
            glide = self.glide_ratio * height
            terms.append(band.term(self.within(airway, glide, 1 / (2 * glide)), shown))
        return terms

    def cautions(self, source: Source, terms: Sequence[Term], estimate: Estimate) -> Iterator[str]:
        return ceiling_cautions(source, self, self.altitude, terms, estimate)


class KimuraCentre(Model):
    """F_c = (N_c A_u / N_u A_c) (N_u p / A_u) A: the national crash density, scaled by the centre's traffic density."""

    name: ClassVar = "kimura_centre"
    summary: ClassVar = (
        "The national crash density is scaled by the density of traffic in the air traffic control centre."
    )
    equation: ClassVar = "Kimura Eq. 5 to 7"
    traffic: ClassVar = ("flights",)

    national_flights: Frequency
    national_crashes: Frequency
    national_area: Area
    centre_area: Area | None = None

    def density(self, source: Source) -> Density:
        source.traffic.refuse("line", "width", because="for a control centre")
        if not self.national_flights:
            raise InputError("national_flights is zero", "Give the aircraft handled by all centres.")
        if len(source.traffic_as(Spread).amounts()) > 1:
            raise InputError("national figures hold for one class", "Give each class a source of its own.")
        source.expect_site_inside()
        centre_area = self.centre_area or source.area.area
        (handled,) = stated_flights(source)
        factors = (
            Factor("N_c", "aircraft handled by the centre", handled.factors[0].value, "/yr"),
            Factor("A_c", "area of the centre", centre_area, "mi2", -1),
            Factor("N_u/A_u", "national traffic density", self.national_flights / self.national_area, "/mi2/yr", -1),
            Factor("N_u p/A_u", "national base rate", self.national_crashes / self.national_area, "/mi2/yr"),
        )
        national = (
            # Centres that quote the same national record share its luck.
            counted._replace(identity=(key, counted.events, float(frequency)), power=power)
            for key, frequency, power in (
                ("national_crashes", self.national_crashes, 1),
                ("national_flights", self.national_flights, -1),
            )
            for counted in counts_behind(source, frequency, "model", key)
        )
        term = Initiation(handled.aircraft, factors, (*handled.counts, *national)).term()
        # The features of a centre are one area, and not routes that each carry the flights.
        return Density([term], geometry=source.area.geometry if source.has("area") else None)
