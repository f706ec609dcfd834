"""What the kinds of traffic share."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from geocrash._errors import InputError
from geocrash._keys.data import GivenFrame, PlaceValue
from geocrash._keys.source import SourceKeys
from geocrash._keys.values import Duration, Frequency, Positive, as_list
from geocrash._models.initiation import Initiation, at_rate, counts_behind
from geocrash._models.terms import Factor
from geocrash._problem.airfields import AirfieldMovements
from geocrash._problem.aviation import Airport, FeatureKind
from geocrash._problem.sources import Source
from geocrash._problem.tracks.recorded import RecordedFlights

# TOML has no null, so a case lifts an exclusion with false.
ExcludedPlace = Annotated[PlaceValue | None, BeforeValidator(lambda value: None if value is False else value)]
Identifiers = Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]


class Published(NamedTuple):
    """Features of the aviation data: those named, or with no names each one in range that no other source names."""

    kinds: tuple[FeatureKind, ...]
    names: Sequence[str] = ()


class Traffic(SourceKeys):
    """A kind of traffic. Its fields are its keys in the site file."""

    is_local: ClassVar[bool] = False  # what begins at a point does not depend on the far parts of its place
    scaling_keys: ClassVar[tuple[str, ...]] = ()  # those besides its own, `factor` and `growth` that only multiply it

    @classmethod
    def claims(cls, table: Mapping[str, Any]) -> bool:
        """Whether a source that has no kind's key is of this kind all the same."""
        return False

    def reconciled(self, source: Source) -> Source:
        """The source once every other is placed, and is in its `beside`."""
        return source

    def airports_assessed(self, source: Source) -> Sequence[Airport]:
        """Those of the data that it covers."""
        return ()

    def general_aviation_at(self, source: Source) -> Sequence[Airport]:
        """Those airports and heliports whose general aviation or helicopters it counts."""
        return ()

    def movements_used(self, source: Source) -> Iterator[AirfieldMovements]:
        """Its take-offs plus landings, after growth."""
        return iter(())

    def yearly_amount(self, source: Source, classes: Collection[str] | None) -> tuple[float, str] | None:
        """How much these classes fly, or all of them, with its unit. None if it cannot be told as one number."""
        return None

    def time_tracked(self, source: Source) -> float | None:
        """For how long the tracks that give its traffic were observed."""
        return None

    @property
    def published(self) -> Published | None:
        """The routes or airspace of the site's `data` that are its place."""
        return None

    def classes_named(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        """Each class of aircraft that its keys name, with the path to that key."""
        return ((aircraft, (self.key, aircraft)) for aircraft in getattr(self, self.key))

    def scales_with(self, key: str) -> bool:
        return key in (self.key, "factor", "growth", *self.scaling_keys)

    @property
    def overflown_shape(self) -> str | None:
        """The named shape whose overflights it counts."""
        return None

    @property
    def track_files(self) -> Sequence[str | GivenFrame]:
        return ()

    @property
    def needs_every_flight(self) -> bool:
        return False

    @property
    def asks_for_summary(self) -> bool | None:
        """Of its tracks. None leaves it to their size."""
        return getattr(self, "summarise", None)

    def counted(self, flights: RecordedFlights) -> RecordedFlights:
        """The flights of its `track_files`, with their classes and weights."""
        return flights


class Spread(Traffic):
    """Traffic over an area or along lines, to which any scatter law can be applied."""

    ends_at_the_edge: ClassVar[bool] = False  # its flights go on beyond the area, where they are not counted

    area: PlaceValue | None = None
    exclude: ExcludedPlace = None
    airspace: Identifiers | None = None

    @model_validator(mode="after")
    def _has_one_area(self) -> Self:
        if self.airspace is not None:
            self.refuse("area", because="with 'airspace'")
        return self

    @property
    def published(self) -> Published | None:
        return None if self.airspace is None else Published(("airspace",), self.airspace)

    def per_area(self, source: Source) -> list[Initiation]:
        """Areas and perimeters are measured before `exclude`. A line with no width stays per unit length."""
        raise NotImplementedError

    def amounts(self) -> dict[str, float]:
        """The stated traffic of each class, after growth."""
        return {aircraft: amount * self.growth for aircraft, amount in getattr(self, self.key).items()}

    def amount_of(self, classes: Collection[str] | None) -> float:
        return math.fsum(own for name, own in self.amounts().items() if classes is None or name in classes)


class FlightCount(Spread):
    """Traffic that is a number of flights a year."""

    round_up: Positive | None = None
    added: dict[str, Frequency] = Field(default_factory=dict)

    def classes_named(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        return chain(super().classes_named(), ((aircraft, ("added", aircraft)) for aircraft in self.added))

    def scales_with(self, key: str) -> bool:
        """With rounding or added flights, the inputs no longer multiply one another, whatever each does alone."""
        return not (self.added or self.round_up) and super().scales_with(key)

    def yearly_amount(self, source: Source, classes: Collection[str] | None) -> tuple[float, str] | None:
        return None if self.track_files else (self.amount_of(classes), "flights")

    def annual_count(self, aircraft: str, per_year: float) -> float:
        """Grow, round up, then add, in the order of BSC Table 2."""
        count = per_year * self.growth
        if self.round_up is not None:
            count = math.ceil(round(count / self.round_up, 9)) * self.round_up
        return count + self.added.get(aircraft, 0.0)

    def amounts(self) -> dict[str, float]:
        stated = dict.fromkeys(self.added, 0.0) | getattr(self, self.key)
        return {aircraft: self.annual_count(aircraft, amount) for aircraft, amount in stated.items()}


def per_area(source: Source) -> list[Initiation]:
    return source.traffic_as(Spread).per_area(source)


def stated_flights(source: Source) -> list[Initiation]:
    """N, for each class."""
    traffic, found = source.traffic_as(FlightCount), []
    for aircraft, total in traffic.amounts().items():
        stated, added = getattr(traffic, traffic.key).get(aircraft), traffic.added.get(aircraft)
        share = (added or 0) / (total or 1)
        counts = counts_behind(source, stated, traffic.key, aircraft, share=1 - share)
        counts += counts_behind(source, added, "added", aircraft, share=share)
        found.append(Initiation(aircraft, (Factor("N", traffic.key, total, "/yr"),), counts))
    return found


def per_length(source: Source) -> list[Initiation]:
    """N λ."""
    return [at_rate(source, each) for each in stated_flights(source)]


class OnRecord(Traffic):
    """Traffic that is a record of some length of time."""

    scaling_keys: ClassVar = ("observed",)

    observed: Duration = math.nan

    @model_validator(mode="after")
    def _has_its_time(self) -> Self:
        if math.isnan(self.observed):
            raise InputError(
                f"'{self.key}' needs the time that the records cover, which their first and last dates do not tell",
                'Add it, as in observed = "14 d".',
            )
        return self
