"""The whole paths of the flights within range, kept on disk so that memory stays flat.

Only when every file is read is it known which flights must be compared, or have their class weighed by how they flew.
"""

import tempfile
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geocrash._arrays import Floats, Ints, changes
from geocrash._projection import wrapped
from geocrash._tracks.flights.points import length, offset
from geocrash._tracks.scanning.spill import temporary_files

Records = NDArray[np.float32]  # (n, 4): seconds since the flight began, longitude, latitude and altitude
_IN_MEMORY_BYTES = 4_000_000
_MINUTE = 60.0


class PathStore:
    def __init__(self, cleanup: ExitStack) -> None:
        self._file = cleanup.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, prefix="geocrash-"))  # noqa: SIM115
        self._count = 0

    def add(self, records: Records) -> int:
        """Returns the place of the first."""
        with temporary_files():
            self._file.seek(16 * self._count)
            self._file.write(records.data if len(records) else b"")
        self._count += len(records)
        return self._count - len(records)

    def read(self, first: Ints, count: Ints, start_time: Floats) -> "StoredPaths":
        """The paths of some flights, in the order given."""
        records = np.empty((int(count.sum()), 4), dtype=np.float32)
        starts = np.cumsum(count) - count
        # Paths that lie one after another are read at once.
        runs = np.flatnonzero(np.diff(first - starts, prepend=-1 - self._count))
        edges = np.append(starts[runs], len(records)).tolist()
        for place, start, end in zip(first[runs].tolist(), edges, edges[1:], strict=False):
            self._file.seek(16 * place)
            records[start:end] = np.frombuffer(self._file.read(16 * (end - start)), np.float32).reshape(-1, 4)
        return StoredPaths(records, starts, count, start_time)


@dataclass(frozen=True)
class StoredPaths:
    records: Records
    starts: Ints
    counts: Ints
    start_time: Floats

    def at(self, flight: Ints, time: Floats) -> Floats:
        """Longitude, latitude and altitude, each in the shape of `time`. A flight stays at its ends beyond them."""
        flight, seconds = np.broadcast_arrays(flight, time - self.start_time[flight])
        low, high = self.starts[flight], self.starts[flight] + self.counts[flight] - 1
        for _ in range(int(self.counts.max()).bit_length()):  # A search by halves, in every flight at once.
            middle = (low + high) // 2
            is_past = self.records[middle, 0] > seconds
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        before, change = self.records[low].astype(float), self.records[high].astype(float) - self.records[low]
        change[..., 1] = wrapped(change[..., 1])
        along = np.clip((seconds - before[..., 0]) / np.maximum(change[..., 0], 1e-3), 0, 1)
        return np.asarray(np.moveaxis(before + along[..., None] * change, -1, 0)[1:])

    def performance(self) -> tuple[Floats, Floats]:
        """The altitude and the speed that each flight held for some minutes, so that no stray position can set them."""
        flight = np.repeat(np.arange(len(self.starts)), self.counts)
        seconds, lon, lat, altitude = self.records.T
        last = self.starts + self.counts - 1
        is_sampled = changes(flight, np.nan_to_num(seconds, nan=0) // _MINUTE) | np.isnan(seconds)
        is_sampled[last] = True
        at = np.flatnonzero(is_sampled)
        a, b = at[:-1][flight[at[1:]] == flight[at[:-1]]], at[1:][flight[at[1:]] == flight[at[:-1]]]
        highest = np.where(self.counts == 1, altitude[last], np.nan).astype(float)
        np.fmax.at(highest, flight[a], np.minimum(altitude[a], altitude[b]))

        def speed(a: Ints, b: Ints) -> Floats:
            taken = seconds[b] - seconds[a]
            return length(*offset(lon[a], lat[a], lon[b], lat[b])) / np.where(taken >= _MINUTE / 3, taken, np.nan)

        fastest, speeds = speed(self.starts, last).astype(float), speed(a, b)
        held = np.where(
            flight[a[2:]] == flight[a[:-2]], np.minimum(np.minimum(speeds[2:], speeds[:-2]), speeds[1:-1]), np.nan
        )
        np.fmax.at(fastest, flight[a[2:]], held)
        return highest, fastest
