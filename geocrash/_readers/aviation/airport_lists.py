"""What each format's list of airports gives, and which entries of several lists are one airport."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from geocrash._arrays import Floats, Indices
from geocrash._projection import geodesic_distances
from geocrash._readers.aviation.runways import ListedRunway

# These are geocrash's own choices. Two entries are one airport if they share a code and lie this near, in metres.
_WITH_SAME_CODE = 10_000.0
# Codes change, so what is left over is matched by its place alone.
_SAME_AIRPORT, _SAME_HELIPORT = 600.0, 150.0
# A list is complete for a region if it has this share and this number of another list's entries there.
_COMPLETE_SHARE, _COMPLETE_COUNT = 0.6, 20


class ListedAirport(NamedTuple):
    icao: str | None  # blank if it has none, and None if the list does not say
    national: str
    codes: Sequence[str]
    name: str
    is_heliport: bool
    elevation: float | None = None
    runways: Sequence[ListedRunway] = ()
    has_tower: bool | None = None
    variation: float | None = None  # magnetic, in degrees east
    movements: Mapping[str, float] | None = None
    movements_origin: str = ""
    owner: str = ""  # the FAA's code for the type of ownership


class AirportList(ABC):
    lonlat: Floats
    is_closed: NDArray[np.bool_]
    is_heliport: NDArray[np.bool_]
    may_be_complete = False  # Where it is, an airport that it lacks has closed.

    @property
    def is_void(self) -> NDArray[np.bool_]:
        """The entries that count for nothing. Elsewhere a closed airport hides its entries in older lists."""
        return np.zeros(len(self.lonlat), dtype=bool)

    @property
    @abstractmethod
    def codes(self) -> Sequence[Sequence[str]]:
        """A column for each kind of identifier, the surest first."""

    @property
    @abstractmethod
    def regions(self) -> Sequence[str]:
        """The state or province of each."""

    @abstractmethod
    def entries(self, rows: Sequence[int]) -> list[ListedAirport]: ...


def matched(lists: Sequence[AirportList]) -> tuple[Indices, Floats]:
    """For each open airport, its row in each list or -1, and its position in the best list that has one, or NaN."""
    rows, lonlat = np.empty((0, len(lists)), dtype=np.intp), np.empty((0, 2))
    is_closed, is_heliport = np.empty(0, dtype=bool), np.empty(0, dtype=bool)
    for place, own in enumerate(lists):
        own.lonlat[~(np.abs(own.lonlat) <= (180, 90)).all(axis=1)] = np.nan
        is_kept = ~own.is_void
        owners = np.full(len(own.lonlat), -1)
        if len(rows):
            _match_codes(owners, own, lists[:place], rows, lonlat)
            _match_places(owners, own, np.flatnonzero(~is_closed), lonlat, is_heliport)
            rows[owners[owners >= 0], place] = np.flatnonzero(owners >= 0)
            complete = [column for column in range(place) if lists[column].may_be_complete]
            is_blank = (owners >= 0) & np.isnan(lonlat[owners, 0])
            lonlat[owners[is_blank]] = own.lonlat[is_blank]
            is_kept &= ~_is_superseded(owners, own, rows[:, complete])
        new = np.flatnonzero((owners < 0) & is_kept)
        added = np.full((len(new), len(lists)), -1)
        added[:, place] = new
        rows, lonlat = np.concatenate([rows, added]), np.concatenate([lonlat, own.lonlat[new]])
        is_closed, is_heliport = np.append(is_closed, own.is_closed[new]), np.append(is_heliport, own.is_heliport[new])
    return rows[~is_closed], lonlat[~is_closed]


def _pair_off(owners: Indices, entries: Indices, airports: Indices) -> None:
    """In the order given. No two entries of one list are the same airport."""
    taken = set(owners.tolist())
    for entry, airport in zip(entries.tolist(), airports.tolist(), strict=True):
        if airport not in taken and owners[entry] < 0:
            owners[entry] = airport
            taken.add(airport)


def _match_codes(
    owners: Indices, own: AirportList, better: Sequence[AirportList], rows: Indices, lonlat: Floats
) -> None:
    for listed, its_rows in zip(better, rows.T, strict=False):
        airports = np.flatnonzero(its_rows >= 0)
        known: dict[str, int] = {}
        for codes in reversed(listed.codes):
            known.update(zip(np.array(codes, dtype=object)[its_rows[airports]], airports.tolist(), strict=True))
        known.pop("", None)
        for codes in own.codes:
            found = np.array([known.get(code, -1) for code in codes], dtype=np.intp)
            entries = np.flatnonzero((found >= 0) & (owners < 0) & ~own.is_void)
            # With no position, the code alone decides.
            distances = np.nan_to_num(
                geodesic_distances(own.lonlat[entries], lonlat[found[entries]]), nan=_WITH_SAME_CODE
            )
            entries = entries[np.argsort(distances, kind="stable")[: np.count_nonzero(distances <= _WITH_SAME_CODE)]]
            _pair_off(owners, entries, found[entries])


def _match_places(
    owners: Indices, own: AirportList, airports: Indices, lonlat: Floats, is_heliport: NDArray[np.bool_]
) -> None:
    entries, airports = np.flatnonzero((owners < 0) & ~own.is_closed), np.setdiff1d(airports, owners)
    entries, airports = entries[~np.isnan(own.lonlat[entries, 0])], airports[~np.isnan(lonlat[airports, 0])]
    tree = shapely.STRtree(shapely.points(lonlat[airports]))
    left, right = tree.query(shapely.points(own.lonlat[entries]), "dwithin", 0.02)  # degrees; 600 m at 74° north
    entries, airports = entries[left], airports[right]
    distances = geodesic_distances(own.lonlat[entries], lonlat[airports])
    is_same = own.is_heliport[entries] == is_heliport[airports]
    is_same &= distances <= np.where(is_heliport[airports], _SAME_HELIPORT, _SAME_AIRPORT)
    order = np.flatnonzero(is_same)[np.argsort(distances[is_same], kind="stable")]
    _pair_off(owners, entries[order], airports[order])


def _is_superseded(owners: Indices, own: AirportList, rows_in_complete: Indices) -> NDArray[np.bool_]:
    """Whether each entry is in a region for which a better list is complete. Heliports are judged apart."""
    is_known = (owners >= 0) & (rows_in_complete[owners] >= 0).any(axis=1)
    if not is_known.any():
        return np.zeros(len(owners), dtype=bool)
    groups = list(zip(own.regions, own.is_heliport.tolist(), strict=True))
    known, total = (Counter(compress(groups, chosen.tolist())) for chosen in (is_known, ~own.is_void))
    complete = {
        group
        for group, count in known.items()
        if group[0] and count >= max(_COMPLETE_COUNT, _COMPLETE_SHARE * total[group])
    }
    return np.array([group in complete for group in groups], dtype=bool)
