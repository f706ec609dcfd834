"""Which entries, in one list of airports or in several, are the same airport."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from geocrash._arrays import Flags, Indices, spread
from geocrash._projection import geodesic_distances
from geocrash._readers.aviation.airport_lists import AirportList, Codes, codes_in
from geocrash._readers.aviation.globe import on_sphere

# These are geocrash's own choices. Entries of two lists are one airport if they share a code within so many metres.
_WITH_SAME_CODE = 10_000.0
# Codes change, so what is left over is matched by its name, or by its place alone.
_WITH_SAME_NAME, _SAME_AIRPORT, _SAME_HELIPORT = 3000.0, 600.0, 150.0
# A list is complete for a region if it has this share and this number of another list's entries there.
_COMPLETE_SHARE, _COMPLETE_COUNT = 0.6, 20
# Words that lists add to a name, drop or shorten
_COMMON_WORDS = re.compile(
    r"\b(?:AIRPORT|AIRFIELD|AIRSTRIP|FIELD|FLD|MUNICIPAL|MUNI|REGIONAL|RGNL|INTERNATIONAL|INTL|MEMORIAL|MEML)\b"
)


class Matching:
    """The airports of several lists, which come best first."""

    def __init__(self, lists: Sequence[AirportList]) -> None:
        self._lists = lists
        self.owners: list[Indices] = []  # for each list, the airport of each entry, or -1
        self.lonlat = np.empty((0, 2))  # of each airport, in the best list that has it, or NaN
        self.is_closed, self._is_heliport, self._has_kind = (np.empty(0, dtype=bool) for _ in range(3))
        self._firsts = np.empty((0, 2), dtype=np.intp)  # the list and the row of each airport's best entry
        for own in lists:
            self._add(own)

    def _add(self, own: AirportList) -> None:
        own.lonlat[~((np.abs(own.lonlat) <= (180, 90)).all(axis=1) & own.lonlat.any(axis=1))] = np.nan
        leaders, owners = _leaders(own), np.full(len(own.lonlat), -1)
        is_kept = (leaders == np.arange(len(leaders))) & ~own.is_void
        if self.owners:
            self._match_codes(owners, own, leaders)
            self._match_places(owners, own, np.flatnonzero(is_kept & (owners < 0) & ~own.is_closed))
            self._fill_blanks(own, np.flatnonzero(owners >= 0), owners[owners >= 0])
            is_kept &= ~self._is_superseded(owners, own)
        new = np.flatnonzero((owners < 0) & is_kept)
        owners[new] = len(self.lonlat) + np.arange(len(new))
        self._firsts = np.concatenate([self._firsts, np.column_stack([np.full(len(new), len(self.owners)), new])])
        self.owners.append(owners[leaders])
        self.lonlat = np.concatenate([self.lonlat, own.lonlat[new]])
        self.is_closed = np.append(self.is_closed, own.is_closed[new])
        self._is_heliport = np.append(self._is_heliport, own.is_heliport[new])
        self._has_kind = np.append(self._has_kind, own.has_kind[new])

    def _fill_blanks(self, own: AirportList, entries: Indices, airports: Indices) -> None:
        is_blank = np.isnan(self.lonlat[airports, 0])
        self.lonlat[airports[is_blank]] = own.lonlat[entries[is_blank]]
        is_blank = ~self._has_kind[airports]
        self._is_heliport[airports[is_blank]] = own.is_heliport[entries[is_blank]]
        self._has_kind[airports] |= own.has_kind[entries]

    def _match_codes(self, owners: Indices, own: AirportList, leaders: Indices) -> None:
        better = list(zip(self._lists, self.owners, strict=False))
        pairs = [(codes_in([own.site_numbers]), codes_in([each.site_numbers]), its) for each, its in better]
        for mine, theirs, its_owners in (*pairs, *((own.all_codes, each.all_codes, its) for each, its in better)):
            left, right = _equal_pairs(mine.texts, theirs.texts)
            entries, airports = leaders[mine.rows[left]], its_owners[theirs.rows[right]]
            rows = np.flatnonzero((airports >= 0) & (owners[entries] < 0) & ~own.is_void[entries])
            # With no position, the code alone decides.
            distances = geodesic_distances(own.lonlat[entries[rows]], self.lonlat[airports[rows]])
            distances = np.nan_to_num(distances, nan=_WITH_SAME_CODE)
            # A code passes from an airport that has closed to the one that replaces it.
            differs = own.is_closed[entries[rows]] != self.is_closed[airports[rows]]
            order = np.lexsort((distances, theirs.ranks[right[rows]], mine.ranks[left[rows]], differs))
            rows = rows[order[distances[order] <= _WITH_SAME_CODE]]
            _pair_off(owners, entries[rows], airports[rows])

    def _match_places(self, owners: Indices, own: AirportList, entries: Indices) -> None:
        airports = np.setdiff1d(np.flatnonzero(~self.is_closed & ~np.isnan(self.lonlat[:, 0])), owners)
        entries = entries[~np.isnan(own.lonlat[entries, 0])]
        tree = shapely.STRtree(shapely.points(self.lonlat[airports]))
        left, right = tree.query(shapely.points(own.lonlat[entries]), "dwithin", 0.1)  # degrees; 3 km at 74° north
        entries, airports = entries[left], airports[right]
        distances = geodesic_distances(own.lonlat[entries], self.lonlat[airports])
        is_pad = own.is_heliport[entries] | self._is_heliport[airports]
        is_same = distances <= np.where(is_pad, _SAME_HELIPORT, _SAME_AIRPORT)
        for pair in np.flatnonzero(~is_same & ~is_pad & (distances <= _WITH_SAME_NAME)).tolist():
            place, row = self._firsts[airports[pair]].tolist()
            is_same[pair] = _name_key(own, int(entries[pair])) == _name_key(self._lists[place], row) != ""
        differs = own.is_heliport[entries] != self._is_heliport[airports]
        is_same &= ~(differs & own.has_kind[entries] & self._has_kind[airports])
        order = np.flatnonzero(is_same)[np.argsort(distances[is_same], kind="stable")]
        _pair_off(owners, entries[order], airports[order])

    def _is_superseded(self, owners: Indices, own: AirportList) -> Flags:
        """Whether each entry is in a region for which a better list is complete. Heliports are judged apart."""
        complete_lists = [its for each, its in zip(self._lists, self.owners, strict=False) if each.may_be_complete]
        if not complete_lists:
            return np.zeros(len(owners), dtype=bool)
        is_known = (owners >= 0) & np.isin(owners, np.concatenate(complete_lists))
        groups = list(zip(own.regions, own.is_heliport.tolist(), strict=True))
        known, total = (Counter(compress(groups, chosen.tolist())) for chosen in (is_known, ~own.is_void))
        complete = {
            group
            for group, count in known.items()
            if group[0] and count >= max(_COMPLETE_COUNT, _COMPLETE_SHARE * total[group])
        }
        return np.array([group in complete for group in groups], dtype=bool)


def _name_key(own: AirportList, row: int) -> str:
    name = unicodedata.normalize("NFKD", own.names[row].as_py()).upper()
    return "".join(filter(str.isalnum, _COMMON_WORDS.sub("", name)))


def _numbered(texts: pa.Array) -> Indices:
    return np.asarray(pc.dictionary_encode(texts).indices.to_numpy(), dtype=np.intp)


def _equal_pairs(left: pa.Array, right: pa.Array) -> tuple[Indices, Indices]:
    own, other = np.split(_numbered(pa.concat_arrays([left, right])), [len(left)])
    order = np.argsort(other, kind="stable")
    counts = np.bincount(other, minlength=len(left) + len(right))
    firsts = (np.cumsum(counts) - counts)[own]
    lefts, number = spread(counts[own])
    return lefts, order[firsts[lefts] + number]


def _pair_off(owners: Indices, entries: Indices, airports: Indices) -> None:
    """In the order given. An airport takes one entry of a list, whose twins come with it."""
    taken, found = set(owners.tolist()), owners.tolist()
    for entry, airport in zip(entries.tolist(), airports.tolist(), strict=True):
        if airport not in taken and found[entry] < 0:
            found[entry] = airport
            taken.add(airport)
    owners[:] = found


def _leaders(own: AirportList) -> Indices:
    """For each entry, the first in its list that is the same airport."""
    twins = [
        (one, other)
        for one, other, apart in _neighbours(own, own.all_codes)
        if apart <= (_SAME_HELIPORT if own.is_heliport[one] else _SAME_AIRPORT)
        or (not own.is_heliport[one] and _name_key(own, one) == _name_key(own, other) != "")
    ]
    twins += [(one, other) for one, other, _ in _neighbours(own, codes_in([own.site_numbers]))]
    if own.may_rename_twins:  # The pads of one site often share a name.
        named = _neighbours(own, codes_in([pc.if_else(own.is_heliport, "", own.names)]))
        twins += [(one, other) for one, other, apart in named if apart <= _SAME_AIRPORT]
    leaders = np.arange(len(own.lonlat))
    pairs = np.array(twins, dtype=np.intp).reshape(-1, 2)
    while (leaders[pairs[:, 0]] != leaders[pairs[:, 1]]).any():
        np.minimum.at(leaders, pairs, leaders[pairs].min(axis=1, keepdims=True))
        leaders = leaders[leaders]
    return leaders


def _neighbours(own: AirportList, keys: Codes) -> list[tuple[int, int, float]]:
    """Pairs of entries of one kind that share a key and lie within `_WITH_SAME_NAME`, each with its distance."""
    numbers, rows = _numbered(keys.texts), keys.rows
    some_row = np.zeros(len(numbers), dtype=np.intp)
    some_row[numbers] = rows
    is_shared = np.zeros(len(numbers), dtype=bool)
    is_shared[numbers[some_row[numbers] != rows]] = True
    numbers, rows = numbers[is_shared[numbers]], rows[is_shared[numbers]]
    numbers = 4 * numbers + 2 * own.is_heliport[rows] + own.is_closed[rows]
    # In order of latitude, an entry's twin is next to it.
    order = np.lexsort((rows, own.lonlat[rows, 1], numbers))
    numbers, rows = numbers[order], rows[order]
    apart = np.linalg.norm(np.diff(on_sphere(own.lonlat[rows]), axis=0), axis=1)
    at = np.flatnonzero((np.diff(numbers) == 0) & (np.diff(rows) != 0) & (apart <= _WITH_SAME_NAME))
    return list(zip(rows[at].tolist(), rows[at + 1].tolist(), apart[at].tolist(), strict=True))
