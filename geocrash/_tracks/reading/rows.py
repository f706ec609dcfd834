"""Position reports in memory: numbers in arrays, and the text that rows share in a small table of labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geocrash._arrays import Flags, Floats, Ints, changes, ranges, sizes

# What may be known of a flight. Where its rows disagree, the value of most rows stands.
FACTS = (
    *("flight", "icao24", "callsign", "aircraft"),
    *("type_code", "category", "user_class", "engine", "weight_class", "military"),
)
# What stands in for a callsign or an address, and so is borne by many aircraft.
NO_NAMES = (
    *("VFR", "IFR", "SVFR", "DVFR", "-", "-1", "NA", "NONE", "UNK", "UNKN", "UNKNOWN"),
    *("BLOCKED", "PRIVATE", "ANONYMOUS", "NO CALLSIGN", "000000", "00000000", "@@@@@@@@"),
)
_ARRAYS = ("time", "lon", "lat", "altitude", "reference", "mark")
# Bits of a row's mark. Such rows are kept, even with no position, since they show where one flight ends.
ON_GROUND, NEW_LEG = 1, 2
AT_ZERO = 4  # Its format writes 0 both for the ground and for no altitude. Cleaning settles which.


@dataclass(frozen=True)
class Rows:
    labels: pl.DataFrame  # `identity`, what kind of name that is, and those FACTS that the files give
    label: NDArray[np.int32]  # each row's place in `labels`
    time: Ints  # milliseconds since 1970, so that every spelling of a time gives the same number
    lon: Floats
    lat: Floats  # NaN in a row that only says something of its flight, such as the callsign
    altitude: Floats
    reference: NDArray[np.int8]  # a place in options.REFERENCES
    mark: NDArray[np.int8]

    def __len__(self) -> int:
        return len(self.time)

    def take(self, index: Ints | Flags) -> "Rows":
        places = np.flatnonzero(index) if index.dtype == bool else index
        return Rows(self.labels, *(getattr(self, name).take(places) for name in ("label", *_ARRAYS)))

    def compact(self) -> "Rows":
        """Without the labels that no row uses."""
        used = np.bincount(self.label, minlength=len(self.labels)) > 0
        label = (np.cumsum(used, dtype=np.int32) - 1)[self.label]
        return Rows(self.labels.filter(used), label, *(getattr(self, name) for name in _ARRAYS))

    def owners(self, rows: Ints | slice = slice(None)) -> NDArray[Any]:
        """A number for the identity of each of these rows."""
        return self.labels["identity"].rank("dense").to_numpy().astype(np.int32)[self.label[rows]]


def concat(parts: Sequence[Rows]) -> Rows:
    if len(parts) == 1:
        return parts[0]
    if not parts:
        labels, none = pl.DataFrame(schema={"identity": pl.String, "nameless": bool, "by_callsign": bool}), np.empty(0)
        small = none.astype(np.int8)
        return Rows(labels, none.astype(np.int32), none.astype(np.int64), none, none, none, small, small)
    offsets = np.cumsum([0, *(len(part.labels) for part in parts[:-1])], dtype=np.int32)
    return Rows(
        pl.concat([part.labels for part in parts], how="diagonal", rechunk=True),
        np.concatenate([part.label + offset for part, offset in zip(parts, offsets, strict=True)]),
        *(np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS),
    )


def ordering(rows: Rows, gap_s: float) -> tuple[Ints, Ints]:
    """The order by identity and time, and the places in it at which runs start.

    A run is the rows of one identity with no pause longer than the gap. Nothing outside a run affects its flights.
    """
    if not len(rows):
        return rows.time, rows.time
    return _by_stretches(rows, gap_s) or _by_rows(rows, gap_s)


def _by_stretches(rows: Rows, gap_s: float) -> tuple[Ints, Ints] | None:
    """Where a file goes flight by flight, whole stretches of rows can be sorted in place of the rows."""
    new, pause = changes(rows.label), np.diff(rows.time)
    new[1:] |= (pause <= 0) | (pause > gap_s * 1000)
    if np.count_nonzero(new) > len(rows) / 20:
        return None
    first = np.flatnonzero(new)
    owner = rows.owners(first)
    order = np.lexsort((rows.time[first], owner))
    first, count, new = first[order], sizes(first, len(rows))[order], changes(owner[order])
    pause = rows.time[first[1:]] - rows.time[(first + count - 1)[:-1]]
    if (~new[1:] & (pause <= 0)).any():
        return None
    new[1:] |= pause > gap_s * 1000
    return ranges(first, count), (np.cumsum(count) - count)[new]


def _by_rows(rows: Rows, gap_s: float) -> tuple[Ints, Ints]:
    owner = rows.owners()
    order = _argsort(owner, rows.time)
    new, pause = changes(owner[order]), np.diff(rows.time[order])
    follows = ~new[1:] & (pause == 0)
    if follows.any():
        _break_ties(order, follows, rows)
    new[1:] |= pause > gap_s * 1000
    return order, np.flatnonzero(new)


def _argsort(owner: Ints, time: Ints) -> Ints:
    order = _by_digits(owner, np.arange(len(owner)))
    if ((np.diff(time[order]) >= 0) | changes(owner[order])[1:]).all():  # as in a file that is in order of time
        return order
    return _by_digits(owner, _by_digits(time - time.min(), order))


def _by_digits(key: Ints, order: Ints) -> Ints:
    """A stable sort, 16 bits at a time: only for so few does numpy take linear time."""
    for shift in range(0, int(key.max()).bit_length(), 16):
        order = order[np.argsort((key >> shift).astype(np.uint16)[order], kind="stable")]
    return order


def _break_ties(order: Ints, follows: Flags, rows: Rows) -> None:
    """Order rows of one identity and time by their values, so that their order in the files cannot matter."""
    after = np.concatenate([[False], follows])
    places = np.flatnonzero(after | np.concatenate([follows, [False]]))
    tied, group = order[places], np.cumsum(~after[places])
    keys = (rows.mark, rows.altitude, rows.reference, rows.lon, rows.lat)
    order[places] = tied[np.lexsort((*(key[tied] for key in keys), group))]
