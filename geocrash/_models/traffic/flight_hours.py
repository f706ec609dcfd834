"""Traffic given as hours flown in an area."""

from collections.abc import Collection
from typing import ClassVar

from pydantic import Field

from geocrash._keys.values import HoursPerYear
from geocrash._models.initiation import Initiation, at_hourly_rate
from geocrash._models.terms import Factor
from geocrash._models.traffic.kinds import Spread
from geocrash._problem.sources import Source
from geocrash._units import base_size


class FlightHours(Spread):
    key: ClassVar = "flight_hours"

    flight_hours: dict[str, HoursPerYear] = Field(min_length=1)

    def yearly_amount(self, source: Source, classes: Collection[str] | None) -> tuple[float, str]:
        return self.amount_of(classes) / base_size("h"), "flight hours"

    def per_area(self, source: Source) -> list[Initiation]:
        """T β / A_f: Ragan Eq. 1."""
        area = Factor("A_f", "flight area", source.area.area, "mi2", -1)
        return [at_hourly_rate(source, name, hours).times(area) for name, hours in self.amounts().items()]
