"""Airports and heliports on the site's plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats, Indices
from geocrash._problem.aircraft import Fleet
from geocrash._problem.aviation import Airport, Runway
from geocrash._problem.record import RecordFit
from geocrash._problem.tracks.recorded import RecordedFlights
from geocrash._projection import Frame

# In metres, and geocrash's own choice. Runways are of one airport if they share its identifier and lie within the
# first, and otherwise if they are of one kind and lie within the second.
SAME_IF_NAMED, SAME_PLACE = 10_000.0, 300.0


@dataclass(frozen=True, eq=False)
class Strip:
    """A runway or a helipad. Where the data have neither, the reference point stands for one."""

    given: Runway  # as the data or the site file have it
    ends: Floats  # (2, 2)

    @cached_property
    def length(self) -> float:
        return float(np.hypot(*(self.ends[1] - self.ends[0])))

    @property
    def is_pad(self) -> bool:
        return self.given.is_helipad

    @property
    def centre(self) -> Floats:
        return np.asarray((self.ends[0] + self.ends[1]) / 2)

    @property
    def name(self) -> str:
        return "/".join(dict.fromkeys(filter(None, self.given.names)))

    @property
    def title(self) -> str:
        return f"{'helipad' if self.is_pad else 'runway'} {self.name}" if self.name else "reference point"

    @cached_property
    def geometry(self) -> BaseGeometry:
        return shapely.linestrings(self.ends) if self.length else shapely.points(self.ends[0])


@dataclass(frozen=True, eq=False)
class Airfield:
    airport: Airport  # as the data have it, or as the site file describes one that they lack
    strips: tuple[Strip, ...]
    is_in_data: bool = True

    @property
    def is_heliport(self) -> bool:
        return self.airport.kind == "heliport"

    @property
    def title(self) -> str:
        return " ".join(dict.fromkeys(filter(None, (self.airport.id, self.airport.name))))

    @cached_property
    def geometry(self) -> BaseGeometry:
        return shapely.geometrycollections([strip.geometry for strip in self.strips])

    def is_same_as(self, other: "Airfield") -> bool:
        """One that the data lack is known by its name or its place, since two sources may type different runways."""
        if self.is_in_data and other.is_in_data:
            return self.airport == other.airport
        distance = self.geometry.distance(other.geometry)
        is_namesake = self.airport.id.casefold() == other.airport.id.casefold() and distance <= SAME_IF_NAMED
        return bool(is_namesake or (self.is_heliport == other.is_heliport and distance <= SAME_PLACE))


class AirfieldMovements(NamedTuple):
    airfield: Airfield
    classes: tuple[str, ...]  # the one that they are, or those that they may be
    note: str
    per_year: float
    is_stated: bool = False  # in the site file, and not taken from the data or the tracks
    is_blanket: bool = False  # stated once for every airfield in range, and so no count of this one


class TrackedMovements(NamedTuple):
    flights: RecordedFlights
    flight: Indices  # for each take-off or landing, the flight that made it
    observed: float | None


@dataclass(frozen=True, eq=False)
class Airfields:
    """What one source assesses, nearest first."""

    found: tuple[Airfield, ...]
    fit: RecordFit  # the shipped one, for its shape about a runway and its estimate for each airport
    tracked: TrackedMovements | None = None


def runways_of(airport: Airport, typed: Sequence[Runway] = ()) -> Sequence[Runway]:
    """Those `typed`, or its own. Where it has none, its reference point stands for one."""
    point, is_pad, runways = (airport.lon, airport.lat), airport.kind == "heliport", typed or airport.runways
    if any(is_pad or not each.is_helipad for each in runways):
        return runways
    return [*runways, Runway(("", ""), (point, point), 0.0, is_helipad=is_pad)]


def placed(frame: Frame, airport: Airport, runways: Sequence[Runway] = (), *, is_in_data: bool = True) -> Airfield:
    """With these `runways` in place of the airport's own."""
    runways = runways_of(airport, runways)
    ends = frame.to_local(np.array([each.ends for each in runways])).reshape(-1, 2, 2)
    return Airfield(airport, tuple(map(Strip, runways, ends)), is_in_data)


def family_of(fleet: Fleet, aircraft: str) -> str:
    """The class whose rates and shapes hold for this one at an airport: itself, or the one that it is `like`."""
    return (fleet.own[aircraft].like or aircraft) if aircraft in fleet.own else aircraft
