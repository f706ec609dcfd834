"""Several lists of airports as one, in which each airport stands once with the best of each fact."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from geocrash._arrays import Floats
from geocrash._errors import InputError, cut, suggest
from geocrash._notes import listed
from geocrash._problem.aviation import Airport, LonLat
from geocrash._problem.nearby import airport_distances
from geocrash._projection import GEOD, Frame
from geocrash._readers.aviation.airport_lists import AirportList, ListedAirport
from geocrash._readers.aviation.globe import on_sphere, rows_within
from geocrash._readers.aviation.matching import Matching
from geocrash._readers.aviation.merging import MergedAirport, merged
from geocrash._readers.aviation.runways import FARTHEST_END

# Within this many metres of a site, every airport is found by its `id`. It is geocrash's own choice.
_OWN_ID_REACH = 100_000.0


class Airports:
    """The lists come best first. An `Airport` is made only when it is asked for."""

    def __init__(self, lists: Sequence[AirportList], variation_at: Callable[[LonLat], float]) -> None:
        self._lists, self._variation_at = lists, variation_at
        found = Matching(lists)
        self._owners, self._lonlat = found.owners, found.lonlat
        self._lonlat[found.is_closed] = np.nan
        self._unplaced = np.flatnonzero(np.isnan(self._lonlat[:, 0]) & ~found.is_closed)
        self._points = np.asfortranarray(on_sphere(self._lonlat))
        self._merged: dict[int, MergedAirport] = {}
        self._made: dict[int, Airport] = {}

    def near(self, frame: Frame, radius: float) -> list[Airport]:
        return list(self._near(frame, radius).values())

    def _near(self, frame: Frame, radius: float) -> dict[int, Airport]:
        rows = rows_within(self._points, frame, radius + FARTHEST_END).tolist()
        airports = self._airports(rows)
        distances, clearances = airport_distances(airports, frame)
        is_near = np.minimum(distances, clearances) <= radius
        return {rows[at]: airports[at] for at in np.argsort(distances, kind="stable") if is_near[at]}

    def remarks(self, frame: Frame, radius: float) -> list[str]:
        names = [own[0][0].national for own in self._entries(self._unplaced.tolist()).values()]
        found = [f"These airports have no position in the data, and may be near: {listed(names, 8)}."] if names else []
        near = self._near(frame, radius).items()
        return found + [f"{airport.id}: {doubt}." for row, airport in near for doubt in self._merged[row].doubts]

    def all(self) -> list[Airport]:
        return self._airports(np.flatnonzero(~np.isnan(self._lonlat[:, 0])).tolist())

    def about(self, lonlat: Floats, radius: float) -> list[Airport]:
        from scipy.spatial import KDTree

        distances = KDTree(on_sphere(lonlat)).query(np.nan_to_num(self._points), distance_upper_bound=radius)[0]
        return self._airports(np.flatnonzero(np.isfinite(distances)).tolist())

    def named(self, identifier: str, frame: Frame) -> Airport:
        code = identifier.strip().upper()
        holders = self._holders([code, re.sub(r"-[0-9]+$", "", code)])
        rows = sorted({row for own in holders.values() for row in own})
        found = [each for each in self._airports(rows) if code in map(str.upper, (each.id, *each.other_ids))]
        if not found:
            near = [airport.id for airport in self.near(frame, 50_000.0)]
            remedy = "'geocrash nearby' lists the airports and their identifiers."
            raise InputError(
                f"no open airport in the data has the identifier '{cut(identifier)}'",
                f"{suggest(identifier, near)} {remedy}" if near else remedy,
            )

        def remoteness(airport: Airport) -> float:
            distance = float(GEOD.inv(frame.lon, frame.lat, airport.lon, airport.lat)[2])
            return distance if airport.id.upper() == code else distance + _OWN_ID_REACH + FARTHEST_END

        return min(found, key=remoteness)

    def _holders(self, codes: Iterable[str]) -> dict[str, set[int]]:
        """The open airports that have each of these codes, in capitals."""
        holders: dict[str, set[int]] = {code.upper(): set() for code in codes}
        wanted = pa.array(holders, pa.string())
        for own, owners in zip(self._lists, self._owners, strict=True):
            texts, rows, _ = own.all_codes
            at = np.flatnonzero(pc.is_in(texts, wanted).to_numpy(zero_copy_only=False) & (owners[rows] >= 0))
            at = at[~np.isnan(self._lonlat[owners[rows[at]], 0])]
            for code, airport in zip(texts.take(at).to_pylist(), owners[rows[at]].tolist(), strict=True):
                holders[code].add(airport)
        return holders

    def _airports(self, wanted: Sequence[int]) -> list[Airport]:
        if new := [row for row in wanted if row not in self._made]:
            self._merge(new)
            holders = self._holders(self._merged[row].airport.id for row in new)
            self._merge([row for own in holders.values() if len(own) > 1 for row in own])
            for row in new:
                own = self._merged[row].airport
                code = own.id.upper()
                namesakes = [each for each in holders[code] if self._merged[each].airport.id.upper() == code]
                self._made[row] = self._renamed(row, namesakes) if self._is_shared(row, namesakes) else own
        return [self._made[row] for row in wanted]

    def _is_shared(self, row: int, holders: Iterable[int]) -> bool:
        apart = (np.linalg.norm(self._points[row] - self._points[each]) for each in holders if each != row)
        return any(each <= 2.5 * _OWN_ID_REACH for each in apart)

    def _renamed(self, row: int, namesakes: Sequence[int]) -> Airport:
        """None of them keeps a shared code as its `id`, so that the code still means the nearest."""
        own = self._merged[row].airport
        holders = self._holders(own.other_ids)
        free = (code for code in own.other_ids if not self._is_shared(row, holders[code.upper()]))
        order = sorted(namesakes, key=lambda each: self._lonlat[each].tolist())  # The same in any order of rows
        code = next(free, f"{own.id}-{order.index(row) + 1}")
        return replace(own, id=code, other_ids=(own.id, *(each for each in own.other_ids if each != code)))

    def _entries(self, wanted: Sequence[int]) -> dict[int, list[list[ListedAirport]]]:
        """Each airport's entries in each list that has any."""
        entries: dict[int, list[list[ListedAirport]]] = {row: [] for row in wanted}
        for own, owners in zip(self._lists, self._owners, strict=True) if wanted else ():
            rows, found = np.flatnonzero(np.isin(owners, wanted)), dict[int, list[ListedAirport]]()
            for airport, entry in zip(
                owners[rows].tolist(), own.entries(rows.tolist()) if len(rows) else (), strict=True
            ):
                found.setdefault(airport, []).append(entry)
            for airport, twins in found.items():
                entries[airport].append(twins)
        return entries

    def _merge(self, wanted: Sequence[int]) -> None:
        for row, own in self._entries([row for row in wanted if row not in self._merged]).items():
            lon, lat = self._lonlat[row].tolist()
            self._merged[row] = merged(own, (lon, lat), self._variation_at)
