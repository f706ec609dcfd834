"""Traffic given as an airport, or as every airport in range."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import shapely

from geocrash._keys.airports import AirportKeys
from geocrash._models.airports.movements import Movements, is_general_aviation, movements_at
from geocrash._models.traffic.kinds import Traffic
from geocrash._models.traffic.operations import Operations
from geocrash._notes import TOO_HIGH, listed
from geocrash._problem.airfields import SAME_PLACE, Airfield, AirfieldMovements, Airfields
from geocrash._problem.aviation import Airport
from geocrash._problem.sources import Source


class AirportTraffic(AirportKeys, Traffic):
    key: ClassVar = "airport"

    @classmethod
    def claims(cls, table: Mapping[str, Any]) -> bool:
        if "nearby" in table:
            return str(table["nearby"]).lower().startswith(("airport", "heliport"))
        return "runways" in table or "movements" in table

    def classes_named(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield from ((aircraft, ("movements", aircraft)) for aircraft in self.movements)
        yield from ((aircraft, ("runway_use", aircraft)) for aircraft in self.runway_use.by_class)
        yield from ((aircraft, ("mix", kind, aircraft)) for kind, shares in self.mix.items() for aircraft in shares)

    def scales_with(self, key: str) -> bool:
        """`growth` and `movements` move general aviation's rate too, which whoever asks must measure."""
        return key in ("factor", "growth", "movements")

    def airfields(self, source: Source) -> Airfields:
        return source.named(Airfields, "nearby" if self.identifier is None else self.key)

    def movements_at(self, source: Source, airfield: Airfield) -> list[Movements]:
        return movements_at(source, airfield, self.airfields(source).tracked)

    def movements_used(self, source: Source) -> Iterator[AirfieldMovements]:
        for airfield in self.airfields(source).found:
            for each in self.movements_at(source.silenced(), airfield):
                yield each.at(airfield)

    def time_tracked(self, source: Source) -> float | None:
        tracked = self.airfields(source).tracked
        return None if tracked is None or self.movements else tracked.observed

    def airports_assessed(self, source: Source) -> Sequence[Airport]:
        return [each.airport for each in self.airfields(source).found if each.is_in_data]

    def general_aviation_at(self, source: Source) -> Sequence[Airport]:
        """An airport whose only such movements are helicopters is not among them, or its aeroplanes would be lost."""
        quiet = source.silenced()

        def is_counted(airfield: Airfield) -> bool:
            flown = [each for each in self.movements_at(quiet, airfield) if each.per_year and each.candidates]
            return any(airfield.is_heliport or is_general_aviation(quiet, each) for each in flown)

        return [each.airport for each in self.airfields(source).found if each.is_in_data and is_counted(each)]

    def movements_beside(self, source: Source, airfield: Airfield) -> list[Movements]:
        """What the site's other sources give the same airport."""
        return [each for other in source.beside for each in _movements_of(other, airfield)]

    def reconciled(self, source: Source) -> Source:
        for other in source.beside:
            if isinstance(other.traffic, AirportTraffic) and other.name < source.name:
                continue  # That one says so.
            if twice := [each.title for each in self.airfields(source).found if self._shares(source, other, each)]:
                source.warn(
                    f"the source '{other.name}' has movements of the same class at {listed(twice, 5)}. Unless they "
                    "are different flights, their crashes count twice.",
                    TOO_HIGH,
                )
        return source

    def _shares(self, source: Source, other: Source, airfield: Airfield) -> bool:
        theirs = {name for each in _movements_of(other, airfield) for name in each.candidates}
        return bool(theirs) and any(
            theirs & set(each.candidates) for each in self.movements_at(source.silenced(), airfield)
        )


def _movements_of(source: Source, airfield: Airfield) -> list[Movements]:
    """Those that a source of any kind gives this airfield."""
    traffic = source.traffic
    if isinstance(traffic, AirportTraffic):
        same = filter(airfield.is_same_as, traffic.airfields(source).found)
        return [each for own in same for each in traffic.movements_at(source.silenced(), own)]
    if isinstance(traffic, Operations) and (runway := traffic.runway) is not None:
        centre = shapely.points(source.scene.frame.to_local([runway.center.lon, runway.center.lat]))
        if airfield.geometry.distance(centre[0]) <= SAME_PLACE:
            return [Movements((each.aircraft,), each.count * traffic.growth) for each in traffic.operations.values()]
    return []
