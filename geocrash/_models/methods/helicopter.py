"""DOE-STD-3014's formula for a helicopter route."""

from typing import ClassVar

import numpy as np

from geocrash._errors import InputError
from geocrash._keys.values import Length, LengthOrZero, Share
from geocrash._models.airways import Airway, airways_of
from geocrash._models.terms import Density, Factor, FieldDisplay, Model, Term
from geocrash._models.traffic.kinds import stated_flights
from geocrash._problem.sources import Source
from geocrash._units import MILE


class HelicopterRoute(Model):
    """F = N P A / (2 s L): crashes fall evenly along a flight of length L, within s either side of its path."""

    name: ClassVar = "helicopter_route"
    summary: ClassVar = (
        "Crashes fall evenly along a helicopter's flight, within a set distance on either side of its path."
    )
    equation: ClassVar = "DOE-STD-3014 helicopter route"
    traffic: ClassVar = ("flights",)
    screen: ClassVar = "helicopter"

    crash_rate: Share
    flight_length: Length | None = None
    scatter: Length | None = None
    distance: LengthOrZero | None = None

    def density(self, source: Source) -> Density:
        if source.label:
            raise InputError("a published route is a band, and this model needs a line", "Give the source a 'line'.")
        source.traffic.refuse("area", "width", because="for a helicopter route, which is a line")
        if self.scatter is None:
            source.default("scatter", "0.25 mi", "DOE-STD-3014, as cited in BSC 3.3.3")
        routes = airways_of(source, self.distance, needs_width=False)
        return Density([term for number, route in enumerate(routes) for term in self._terms(source, number, route)])

    def _terms(self, source: Source, number: int, route: Airway) -> list[Term]:
        if self.flight_length is None:
            if self.distance is not None:
                raise InputError("a stated distance needs the length of a flight too", "Add flight_length.")
            source.default("flight_length", "the length of the line", "measured")
        scatter = self.scatter or MILE / 4
        factors = (
            Factor("P", "crashes per flight", self.crash_rate),
            Factor("L", "length of a flight", self.flight_length or source.routes[number].geometry.length, "mi", -1),
        )
        given = (Factor("s", "scatter to either side", scatter, "mi"), route.given[0])
        shown = FieldDisplay("f", "even beside the path", "/mi", "1 / (2 × {s}) if {d} ≤ {s}, else 0", given)
        field = route.field(lambda distance: np.where(distance <= scatter, 1 / (2 * scatter), 0.0), scatter, jumps=True)
        return [each.times(*factors).term(field, shown) for each in stated_flights(source)]
