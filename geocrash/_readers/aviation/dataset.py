"""The files together, as one set of data. Each kind is read when it is first asked for."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import numpy as np

from geocrash._arrays import Floats
from geocrash._errors import InputError, cut, suggest
from geocrash._problem.aviation import Airport, Airspace, FeatureKind, PublishedRoute, RouteKind
from geocrash._projection import Frame
from geocrash._readers.aviation.airport_lists import AirportList
from geocrash._readers.aviation.airports import Airports
from geocrash._readers.aviation.columns import AviationSheet, date_of
from geocrash._readers.aviation.form_5010 import Form5010
from geocrash._readers.aviation.globe import on_sphere
from geocrash._readers.aviation.nasr_airports import NasrAirports, NasrRunways
from geocrash._readers.aviation.nasr_airways import read_airways
from geocrash._readers.aviation.ourairports import OurAirportsList, embedded_sheet, variation_at
from geocrash._readers.aviation.routes import RouteList, route_named, routes_near

if TYPE_CHECKING:
    from geocrash._readers.aviation.airspace import AirspaceList
    from geocrash._readers.aviation.layers import ShapeFile

# These are geocrash's own choices. A file of shapes covers a place if it has something within this many metres, and
# covers the United States alone if this share of it lies there.
_COVERED, _MOSTLY = 200_000.0, 0.8
_NATIONAL = 300  # A table of NASR with fewer routes has been cut down. In May 2026 the shorter one had 518.


class AviationFiles:
    def __init__(
        self, tables: Mapping[str, Sequence[AviationSheet]], forms: Sequence[Form5010], shape_paths: Sequence[Path]
    ) -> None:
        """The sheets of each table come newest first."""
        self._tables, self._forms, self._shape_paths = tables, forms, shape_paths
        self._routes_near = lru_cache(maxsize=2)(self._search_routes)  # The remarks come of the same search.
        self._route_lists: dict[RouteKind, list[RouteList]] = {}

    def _sheets(self, table: str) -> Sequence[AviationSheet]:
        return self._tables.get(table, ())

    def _newest(self, table: str) -> list[AviationSheet]:
        return [each for each in self._sheets(table) if date_of(each) == date_of(self._sheets(table)[0])]

    @cached_property
    def _embedded(self) -> OurAirportsList:
        runways = [*self._sheets("runways.csv"), embedded_sheet("runways")]
        return OurAirportsList(embedded_sheet("airports"), runways, is_embedded=True)

    @cached_property
    def _airports(self) -> Airports:
        runways = NasrRunways(self._sheets("APT_RWY"), self._sheets("APT_RWY_END"))
        lists: list[AirportList] = [NasrAirports(each, runways) for each in self._sheets("APT_BASE")]
        own_runways = [*self._sheets("runways.csv"), embedded_sheet("runways")]
        lists += [OurAirportsList(each, own_runways, is_embedded=False) for each in self._sheets("airports.csv")]
        return Airports([*lists, *self._forms, self._embedded], variation_at)

    @cached_property
    def _shape_files(self) -> list["ShapeFile"]:
        if not self._shape_paths:
            return []
        from geocrash._readers.aviation.layers import ShapeFile

        return [ShapeFile(path) for path in self._shape_paths]

    @cached_property
    def _layers(self) -> dict[RouteList, "ShapeFile"]:
        if not self._shape_files:
            return {}
        from geocrash._readers.aviation.route_layers import read_route_layers

        return {routes: file for file in self._shape_files for routes in read_route_layers(file)}

    @cached_property
    def _airspace(self) -> list["AirspaceList"]:
        if not self._shape_files:
            return []
        from geocrash._readers.aviation.airspace import AirspaceList

        return [AirspaceList(file) for file in self._shape_files if len(file.areas)]

    def _routes(self, kind: RouteKind) -> list[RouteList]:
        if kind not in self._route_lists:
            lists = []
            if kind == "airway" and self._sheets("AWY_SEG_ALT"):
                lists.append(read_airways(*map(self._newest, ("AWY_SEG_ALT", "FIX_BASE", "NAV_BASE"))))
            if kind == "military_route" and self._sheets("MTR_PT"):
                from geocrash._readers.aviation.nasr_military import read_military_routes

                lists.append(read_military_routes(self._newest("MTR_PT"), self._newest("MTR_WDTH")))
            self._route_lists[kind] = lists + [each for each in self._layers if each.kind == kind]
        return self._route_lists[kind]

    def _search_routes(self, kind: RouteKind, frame: Frame, radius: float) -> tuple[list[PublishedRoute], list[str]]:
        return routes_near(self._routes(kind), frame, radius)

    def holds(self, kind: FeatureKind, frame: Frame) -> bool:
        if kind == "airport" or kind == "heliport":
            return True
        if kind == "airspace":
            files = [each.file for each in self._airspace]
            files = [file for file in files if np.isin(file.may_be_near(frame, _COVERED), file.areas).any()]
        elif self.is_american(frame) and any(
            len(own.ids) >= _NATIONAL or own.may_be_near(frame, _COVERED)
            for own in self._routes(kind)
            if own not in self._layers
        ):
            return True
        else:
            files = [
                file for own, file in self._layers.items() if own.kind == kind and own.may_be_near(frame, _COVERED)
            ]
        return any(self.is_american(frame) or self._embedded.american_share(file.sample) < _MOSTLY for file in files)

    def may_gain_movements(self, frame: Frame) -> bool:
        return not any(each.has_operations for each in self._forms) and self.is_american(frame)

    def is_american(self, frame: Frame) -> bool:
        return self._embedded.american_share(on_sphere(np.array([frame.lon, frame.lat]))) == 1

    def remarks(self, frame: Frame, radius: float) -> Sequence[str]:
        found = self._airports.remarks(frame, radius)
        for kind in get_args(RouteKind):
            found += self._routes_near(kind, frame, radius)[1]
            found += [remark for each in self._routes(kind) for remark in each.remarks]
        return found + [warning for file in self._shape_files for warning in file.notes.warnings]

    def airports_near(self, frame: Frame, radius: float) -> Sequence[Airport]:
        return self._airports.near(frame, radius)

    def airport(self, identifier: str, frame: Frame) -> Airport:
        return self._airports.named(identifier, frame)

    def all_airports(self) -> Sequence[Airport]:
        return self._airports.all()

    def airports_about(self, lonlat: Floats, radius: float) -> Sequence[Airport]:
        return self._airports.about(lonlat, radius)

    def routes_near(self, kind: RouteKind, frame: Frame, radius: float) -> Sequence[PublishedRoute]:
        return list(self._routes_near(kind, frame, radius)[0])

    def route(self, identifier: str, frame: Frame) -> PublishedRoute:
        lists = [*self._routes("airway"), *self._routes("military_route")]
        if not lists:
            raise InputError(
                f"the data hold no routes, and so not '{cut(identifier)}'", "Name the FAA's NASR archive under 'data'."
            )
        if (route := route_named(lists, identifier, frame)) is None:
            known = (name for each in lists for name in each.ids)
            raise InputError(f"the data hold no route '{cut(identifier)}'", suggest(identifier, known))
        if not route.legs:
            raise InputError(
                f"the data have positions for too few points of the route {route.id}",
                "Give the whole NASR archive, or draw the route in the site file.",
            )
        return route

    def airspace_near(self, frame: Frame, radius: float) -> Sequence[Airspace]:
        if not self._airspace:
            return []
        from geocrash._readers.aviation.airspace import airspace_near

        return airspace_near(self._airspace, frame, radius)

    def airspace(self, identifier: str, frame: Frame) -> Sequence[Airspace]:
        if not self._airspace:
            raise InputError(
                f"the data hold no airspace, and so not '{cut(identifier)}'", "Name a file of airspace under 'data'."
            )
        for each in self._airspace:
            if parts := each.named(identifier):
                return parts
        known = (name for each in self._airspace for name in each.names)
        raise InputError(f"the data hold no airspace '{cut(identifier)}'", suggest(identifier, known))
