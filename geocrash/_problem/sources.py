"""A source as its model sees it: geometry on the site's plane, and traffic a year."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._altitudes import Altitude
from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._keys.source import SourceKeys
from geocrash._keys.validation import dotted
from geocrash._notes import TOO_HIGH, Effect, about_source, remark
from geocrash._problem.aircraft import Fleet
from geocrash._problem.bands import Outline, outline_of_tracks, widened
from geocrash._problem.exclusion import Exclusion
from geocrash._problem.facility import Facility
from geocrash._problem.places import Place
from geocrash._problem.routes import Route, routes_of
from geocrash._problem.scene import Scene
from geocrash._problem.tracks.recorded import RecordedFlights, Segments
from geocrash._problem.widths import width_near_site

_Type = TypeVar("_Type")


def united(regions: Sequence[BaseGeometry]) -> BaseGeometry | None:
    if not regions:
        return None
    return regions[0] if len(regions) == 1 else shapely.union_all(regions)


@dataclass(frozen=True)
class Source:
    name: str
    traffic: SourceKeys
    facility: Facility
    # What the keys of its traffic and its model name, by the path to each key.
    data: Mapping[tuple[str, ...], object] = field(default_factory=dict)
    flights: RecordedFlights | None = None
    is_overflown: bool = False  # another source counts the crossings of the very shape that this one excludes
    # Published routes, whose widths differ, are assessed one stretch at a time. With none in range, it is empty.
    parts: tuple["Source", ...] | None = None
    label: str = ""  # of such a part
    covers: frozenset[tuple[str, str]] = frozenset()  # the kind and id of each published route or airspace in it
    beside: tuple["Source", ...] = ()  # the site's other sources, so that none need count what another does
    valid_radius_m: float = math.inf  # enough was read for densities to hold out to this distance from the location
    is_exclude_lifted: bool = False  # it is worked out as if nothing were excluded, for the size of that credit

    @property
    def scene(self) -> Scene:
        return self.facility.scene

    @property
    def fleet(self) -> Fleet:
        return self.facility.fleet

    def key(self, *parts: str) -> str:
        return dotted(("sources", self.name, *parts))

    def warn(self, message: str, effect: Effect | None = None) -> None:
        self.scene.notes.warn(about_source(self.name, message if effect is None else remark(message, effect)))

    def left_out(self, message: str, brief: str) -> None:
        self.scene.notes.left_out(about_source(self.name, message), brief)

    def default(self, model_key: str, value: str, origin: str) -> None:
        self.scene.notes.default(self.key("model", model_key), value, origin)

    def silenced(self) -> "Source":
        """The same source, but what it notes is thrown away."""
        return replace(self, facility=self.facility.silenced())

    @property
    def pieces(self) -> tuple["Source", ...]:
        """What a model is applied to: its parts, or itself."""
        return (
            (self,)
            if self.parts is None
            else tuple(
                replace(part, facility=self.facility) if part.facility is not self.facility else part
                for part in self.parts
            )
        )

    def expect_site_inside(self) -> None:
        if self.has("area") and not shapely.intersects_xy(self.area.geometry, 0, 0):
            self.warn("the site lies outside the area, and this model applies the area's density to it all the same.")

    def traffic_as(self, kind: type[_Type]) -> _Type:
        assert isinstance(self.traffic, kind)
        return self.traffic

    def named(self, kind: type[_Type], *path: str) -> _Type:
        """The place, sample or table that this key names."""
        found = self.data[path]
        assert isinstance(found, kind)
        return found

    def has(self, key: str) -> bool:
        return (key,) in self.data

    @property
    def area(self) -> Place:
        """The area before `exclude`."""
        if not self.has("area"):
            raise InputError("this traffic and model need an area", "Add 'area' to the source.")
        return self.named(Place, "area")

    @property
    def exclude(self) -> Place | None:
        return self.named(Place, "exclude") if self.has("exclude") and not self.is_exclude_lifted else None

    @property
    def flown(self) -> Place:
        """The area or the line."""
        if self.has("line"):
            return self.named(Place, "line")
        if not self.has("area") and self.traffic.keeps_to_routes:
            raise InputError("this traffic and model need a place", "Add 'line' or 'area' to the source.")
        return self.area

    @cached_property
    def routes(self) -> tuple[Route, ...]:
        """Each carries all the flights. Any other traffic is spread over the whole area, as one entry."""
        place = self.flown
        if not self.traffic.keeps_to_routes:
            return (Route(None, (place.geometry,), tuple(range(len(place.levels)))),)
        return self.scene.remember(("routes", place, self.name), lambda notes: routes_of(place, self.name, notes))

    @property
    def stated_width(self) -> float | None:
        return getattr(self.traffic, "width", None)

    @property
    def width(self) -> float:
        if self.stated_width is None:
            raise InputError("this traffic and model need a width", 'Add it to the source, as in width = "8 nmi".')
        return self.stated_width

    @cached_property
    def _bands(self) -> list[Sequence[BaseGeometry]]:
        """Where each route's crashes begin before `exclude`: areas, or lines if there is no width."""
        width = self.stated_width
        if not self.has("line") or width is None:
            return [route.shapes for route in self.routes]
        return self.scene.remember(
            ("bands", self.flown, width),
            lambda _: [[area for line in route.shapes for area in widened(line, width)] for route in self.routes],
        )

    @cached_property
    def exclusion(self) -> Exclusion:
        margin = (self.stated_width or 0.0) if self.has("line") else 0.0
        return Exclusion(self.scene, self.named(Place, "exclude"), self.flown, margin, self.is_overflown, self.warn)

    def width_near_site(self, area: BaseGeometry) -> float:
        return self.scene.remember(("width", area), lambda _: width_near_site(area))

    def track_outline(self, segments: Segments, levels: Floats, identity: Hashable) -> Outline:
        """Of the bands along these segments, which `identity` stands for."""
        return self.scene.remember(
            ("outline", identity, self.width),
            lambda _: outline_of_tracks(segments.start, segments.end, segments.flight, self.width, levels),
        )

    def regions(self, altitude: Altitude | None = None) -> tuple[BaseGeometry, ...]:
        """Where the crashes of flights at this altitude begin. The shapes add up where they overlap."""
        whole = [shape for band in self._bands for shape in band]
        if self.exclude is None:
            return tuple(whole)
        is_whole = not self.label  # What holds for one stretch of a published route need not hold for the source.
        if is_whole and not shapely.intersects(whole, self.exclude.geometry).any():
            self.warn("'exclude' does not touch the source, so it removes nothing.", TOO_HIGH)
        rest = tuple(
            shape
            for route, band in zip(self.routes, self._bands, strict=True)
            for shape in shapely.difference(band, self.exclusion.removed(route.rows, altitude))
            if not shape.is_empty
        )
        if is_whole and not rest:
            traffic = "the whole source" if altitude is None else f"all the traffic at {altitude}"
            self.warn(f"'exclude' removes {traffic}, which then contributes nothing.")
        return rest

    def bands(self) -> Iterator[tuple[str, BaseGeometry, BaseGeometry | None]]:
        """For maps: each route's name, its ground after `exclude`, and its middle line if it has a width."""
        for piece in self.pieces:
            if (whole := piece.geometry) is None:
                continue
            for route, band in zip(piece.routes, piece._bands, strict=True):
                own = whole if len(piece.routes) == 1 else shapely.union_all(band)
                own = own if piece.exclude is None or own is whole else own.intersection(whole)
                line = route.geometry if piece.has("line") and own.area else None
                yield route.name or "", own, line if line is None or piece.exclude is None else line.intersection(own)

    @cached_property
    def geometry(self) -> BaseGeometry | None:
        """The whole place, for distances and maps."""
        if self.parts is not None:
            return united([part.geometry for part in self.parts if part.geometry is not None])
        return united(self.regions()) if self.has("area") or self.has("line") else None
