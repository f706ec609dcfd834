"""Several lists of airports as one, in which each airport stands once with the best of each fact."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from typing import TypeVar

import numpy as np

from geocrash._errors import InputError, cut, suggest
from geocrash._notes import listed
from geocrash._problem.aviation import Airport, LonLat
from geocrash._problem.nearby import airport_distances
from geocrash._projection import GEOD, Frame
from geocrash._readers.aviation.airport_lists import AirportList, ListedAirport, matched
from geocrash._readers.aviation.globe import on_sphere, rows_within
from geocrash._readers.aviation.military_fields import is_military
from geocrash._readers.aviation.runways import FARTHEST_END, ListedRunway, completed, placed

_Value = TypeVar("_Value")


class Airports:
    """The lists come best first. An `Airport` is made only when it is asked for."""

    def __init__(self, lists: Sequence[AirportList], variation_at: Callable[[LonLat], float]) -> None:
        self._lists, self._variation_at = lists, variation_at
        rows, lonlat = matched(lists)
        is_placed = ~np.isnan(lonlat[:, 0])
        self._rows, self._lonlat, self._unplaced = rows[is_placed], lonlat[is_placed], rows[~is_placed]
        self._points = np.asfortranarray(on_sphere(self._lonlat))
        self._made: dict[int, Airport] = {}

    def near(self, frame: Frame, radius: float) -> list[Airport]:
        airports = self._airports(rows_within(self._points, frame, radius + FARTHEST_END).tolist())
        distances, clearances = airport_distances(airports, frame)
        is_near = np.minimum(distances, clearances) <= radius
        return [airports[row] for row in np.argsort(distances, kind="stable") if is_near[row]]

    def remarks(self) -> list[str]:
        names = [
            entry.national
            for own, rows in zip(self._lists, self._unplaced.T, strict=True)
            if (rows >= 0).any()
            for entry in own.entries(rows[rows >= 0].tolist())
        ]
        return [f"These airports have no position in the data, and may be near: {listed(names, 8)}."] if names else []

    def all(self) -> list[Airport]:
        return self._airports(range(len(self._rows)))

    def named(self, identifier: str, frame: Frame) -> Airport:
        if not (found := self._by_code.get(identifier.strip().upper())):
            near = [airport.id for airport in self.near(frame, 50_000.0)]
            remedy = "'geocrash nearby' lists the airports and their identifiers."
            raise InputError(
                f"no open airport in the data has the identifier '{cut(identifier)}'",
                f"{suggest(identifier, near)} {remedy}" if near else remedy,
            )
        return self._airports([min(found, key=lambda row: GEOD.inv(frame.lon, frame.lat, *self._lonlat[row])[2])])[0]

    @cached_property
    def _by_code(self) -> dict[str, list[int]]:
        by_code: dict[str, list[int]] = {}
        for source, rows in zip(self._lists, self._rows.T, strict=True):
            airports = np.flatnonzero(rows >= 0)
            for codes in source.codes:
                own = np.array(codes, dtype=object)[rows[airports]]
                for airport, code in zip(airports[own != ""].tolist(), own[own != ""], strict=True):
                    by_code.setdefault(code.upper(), []).append(airport)
        return by_code

    def _airports(self, wanted: Sequence[int]) -> list[Airport]:
        entries: dict[int, list[ListedAirport]] = {row: [] for row in wanted if row not in self._made}
        for source, rows in zip(self._lists, self._rows[list(entries)].T, strict=True):
            owners = [airport for airport, row in zip(entries, rows.tolist(), strict=True) if row >= 0]
            for airport, entry in zip(owners, source.entries(rows[rows >= 0].tolist()) if owners else (), strict=True):
                entries[airport].append(entry)
        for row, own in entries.items():
            lon, lat = self._lonlat[row].tolist()
            self._made[row] = self._joined(own, (lon, lat))
        return [self._made[row] for row in wanted]

    def _joined(self, entries: Sequence[ListedAirport], centre: LonLat) -> Airport:
        best = entries[0]
        stated = _first(entry.variation for entry in entries)
        variation = cache(lambda: self._variation_at(centre)) if stated is None else lambda: stated
        known = _runways(entries) or ([ListedRunway(("H1", "H1"))] if best.is_heliport else [])
        runways = (placed(each, centre, best.is_heliport, variation) for each in known if not each.is_closed)
        counted = next((entry for entry in entries if entry.movements), best)
        code = _first(entry.icao for entry in entries if entry.national == best.national) or best.national
        codes = dict.fromkeys(each for entry in entries for each in entry.codes if each not in ("", code))
        return Airport(
            code,
            "heliport" if best.is_heliport else "airport",
            _first(entry.name or None for entry in entries) or code,
            *centre,
            other_ids=tuple(codes),
            runways=tuple(filter(None, runways)),
            elevation=_first(entry.elevation for entry in entries),
            has_tower=_first(entry.has_tower for entry in entries),
            movements=counted.movements or {},
            movements_origin=counted.movements_origin,
            is_military=is_military(_first(entry.owner or None for entry in entries), (each.name for each in entries)),
        )


def _first(values: Iterable[_Value | None]) -> _Value | None:
    return next((value for value in values if value is not None), None)


def _runways(entries: Sequence[ListedAirport]) -> list[ListedRunway]:
    """The best list that has any says which there are."""
    best, *older = [entry.runways for entry in entries if entry.runways] or [()]
    return [completed(runway, [each for runways in older for each in runways]) for runway in best]
