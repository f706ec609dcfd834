"""Airports, routes and airspace as published, in WGS 84, and what a set of such data can be asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

from shapely.geometry.base import BaseGeometry

from geocrash._altitudes import Altitude
from geocrash._arrays import Floats
from geocrash._projection import Frame

FeatureKind = Literal["airport", "heliport", "airway", "military_route", "airspace"]
RouteKind = Literal["airway", "military_route"]
LonLat = tuple[float, float]


class Runway(NamedTuple):
    """A helipad is a runway whose two ends are one point."""

    names: tuple[str, str]  # of each end, as in ("13", "31"); an aircraft that uses "13" starts its run at that end
    ends: tuple[LonLat, LonLat]
    length: float  # metres
    is_paved: bool | None = None
    is_lighted: bool | None = None
    is_estimated: bool = False  # placed by its number and length about the reference point, for want of its ends
    is_helipad: bool = False
    is_water: bool = False  # a seaplane lane


@dataclass(frozen=True)
class Airport:
    id: str  # ICAO's code if it has one, or else the national one. No other airport in its region has the same.
    kind: Literal["airport", "heliport"]
    name: str
    lon: float  # of the reference point
    lat: float
    other_ids: tuple[str, ...] = ()
    runways: tuple[Runway, ...] = ()  # those that are open
    elevation: float | None = None
    has_tower: bool | None = None
    # Take-offs plus landings a year, by "air_carrier", "air_taxi", "general_aviation" and "military". A kind that is
    # not known is absent, and is not zero.
    movements: Mapping[str, float] = field(default_factory=dict, hash=False)
    movements_origin: str = ""  # the file, and the year that the counts end in
    is_military: bool = False  # by its owner or its name; civil aircraft may share it
    is_large: bool = False  # as OurAirports classes the main airports of airlines


class Leg(NamedTuple):
    start: LonLat
    end: LonLat
    left: float  # metres from the centre line to each edge, looking from start to end
    right: float

    @property
    def reversed(self) -> "Leg":
        return Leg(self.end, self.start, self.right, self.left)


@dataclass(frozen=True)
class PublishedRoute:
    id: str
    kind: RouteKind
    name: str
    legs: tuple[Leg, ...]  # in order; a leg need not start where the one before ends
    width_origin: str  # where the widths come from
    remarks: tuple[str, ...] = ()  # warnings for a result that uses it, such as a width that could not be read


@dataclass(frozen=True)
class Airspace:
    id: str
    name: str
    type: str  # in capitals, as in "MOA", "RESTRICTED" or "CLASS C"
    is_military: bool  # special use airspace in which military aircraft train or test
    geometry: BaseGeometry
    floor: Altitude | None = None
    ceiling: Altitude | None = None
    remarks: tuple[str, ...] = ()  # warnings for a result that uses it, such as an outline that was repaired

    @property
    def is_controlled(self) -> bool:
        """It says who directs the traffic there, and is not itself a flow of traffic."""
        return self.type.startswith(("CLASS", "ARTCC", "CTR", "CTA", "TMA", "FIR", "UIR"))


class AviationData(Protocol):
    """What the files under `data` hold, or the embedded airports. Each `near` is in order of distance."""

    def holds(self, kind: FeatureKind, frame: Frame) -> bool:
        """Whether there are data of this kind for that part of the world, so that finding none means none."""

    def is_american(self, frame: Frame) -> bool:
        """Whether the place lies in the United States or its territories."""

    def may_gain_movements(self, frame: Frame) -> bool:
        """Whether the place is one that the FAA's form 5010 covers, and no export with operations was given."""

    def airports_near(self, frame: Frame, radius: float) -> Sequence[Airport]:
        """With heliports: those that have their reference point or part of a runway within the radius."""

    def routes_near(self, kind: RouteKind, frame: Frame, radius: float) -> Sequence[PublishedRoute]:
        """Those whose edge comes within the radius, whole."""

    def airspace_near(self, frame: Frame, radius: float) -> Sequence[Airspace]: ...

    def airport(self, identifier: str, frame: Frame) -> Airport:
        """By any identifier; of several, a near one whose `id` it is, or else the nearest.

        An unknown one is an `InputError`.
        """

    def route(self, identifier: str, frame: Frame) -> PublishedRoute:
        """As `airport`."""

    def airspace(self, identifier: str, frame: Frame) -> Sequence[Airspace]:
        """Every part that has this id or name. An unknown one is an `InputError`."""

    def all_airports(self) -> Sequence[Airport]: ...

    def airports_about(self, lonlat: Floats, radius: float) -> Sequence[Airport]:
        """Those whose reference point is within about this radius of any of these points, in no order."""

    def remarks(self, frame: Frame, radius: float) -> Sequence[str]:
        """Warnings about features that may be within the radius, but cannot be placed or are missing from a file."""
