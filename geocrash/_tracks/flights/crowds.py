"""Aircraft that fly at once under one name, such as VFR, and that only their motion tells apart."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from geocrash._arrays import Flags, Ints, changes, sizes
from geocrash._tracks.flights.jumps import DETOUR_SPEED, detours
from geocrash._tracks.flights.legs import RECYCLED_SECONDS
from geocrash._tracks.flights.points import Points, offset
from geocrash._tracks.reading.rows import Rows

# These limits are geocrash's own.
_NOISE_METRES, _SAME_SPOT_METRES = 400.0, 100.0
_ACCELERATION, _CLIMB_RATE, _HEIGHT_NOISE = 6.0, 40.0, 150.0
_HEIGHT_WEIGHT = 3.0  # Altitudes are surer than positions.
_CLOCK_SECONDS, _SETTLING_SECONDS, _STEPS_UNSEEN = 2.0, 5.0, 5
_LEAST_POINTS = 3
_CLASHES, _CLASHING_SHARE = 5, 0.2


@dataclass
class _Lane:
    """One aircraft, as far as it has been followed. Places are complex numbers, in metres east and north."""

    number: int
    kind: tuple[int, ...]  # its callsign and type, each 0 until it is known
    time: float
    place: complex
    altitude: float
    patience: float  # the seconds for which it may go unseen
    velocity: complex | None = None
    step: float = 0.0  # seconds between its last two reports

    def misfit(self, time: float, place: complex, altitude: float, kind: tuple[int, ...]) -> float | None:
        """How far this report is from where the aircraft should be, if it can be this aircraft's at all."""
        seconds, climb = time - self.time, abs(altitude - self.altitude)
        if self.velocity is None:
            miss, leeway = abs(place - self.place), DETOUR_SPEED * seconds
        else:
            miss = abs(place - self.place - self.velocity * seconds)
            # It may have turned right round since its last report, but after a pause another is likelier to be there.
            turn = 2.0 if seconds <= _STEPS_UNSEEN * self.step else 0.4
            leeway = min(_ACCELERATION * seconds**2 / 2, turn * abs(self.velocity) * seconds)
        if (
            miss > _NOISE_METRES + _CLOCK_SECONDS * abs(self.velocity or 0) + leeway
            or climb > _HEIGHT_NOISE + _CLIMB_RATE * seconds
        ):
            return None
        if kind != self.kind and any(a and b and a != b for a, b in zip(kind, self.kind, strict=True)):
            return None
        return miss + (_HEIGHT_WEIGHT * climb if climb > 0 else 0)

    def is_repeated(self, time: float, place: complex, altitude: float, kind: tuple[int, ...]) -> bool:
        """Whether this is a second report of the same moment. Times may have been rounded to the second."""
        is_near = abs(place - self.place) <= _SAME_SPOT_METRES + abs(self.velocity or 0)
        return time == self.time and is_near and self.misfit(time, place, altitude, kind) is not None

    def move(self, time: float, place: complex, altitude: float, kind: tuple[int, ...]) -> None:
        seconds = time - self.time
        velocity = (place - self.place) / seconds
        known = velocity if self.velocity is None else self.velocity
        self.velocity = known + (velocity - known) * min(seconds / _SETTLING_SECONDS, 1)
        self.kind = tuple(a or b for a, b in zip(self.kind, kind, strict=True))
        self.time, self.place, self.altitude, self.step = time, place, altitude, seconds
        self.patience = max(RECYCLED_SECONDS, _STEPS_UNSEEN * seconds)


def part_crowds(points: Points, rows: Rows, gap_s: float) -> tuple[Points, int]:
    """A track for each aircraft, without the stray points that fit none; and the number of tracks that were parted."""
    crowded = points.whole_tracks(points.starts[_are_crowded(points, rows)])
    if not len(crowded):
        return points, 0
    told = [pl.col(name).rank("dense").fill_null(0) for name in ("callsign", "type_code") if name in rows.labels]
    kinds = rows.labels.with_columns(none=0).select(*told, "none").to_numpy()[rows.label[points.row[crowded]]]
    lane, parted = np.zeros(len(points), dtype=np.int64), 0
    for own in np.split(np.arange(len(crowded)), np.flatnonzero(changes(points.track[crowded]))[1:]):
        track = points.take(crowded[own])
        found = _followed(track, rows.altitude[track.row].tolist(), list(map(tuple, kinds[own].tolist())), gap_s)
        is_aircraft = np.bincount(found) >= _LEAST_POINTS
        if is_aircraft.sum() > 1:
            lane[crowded[own]], parted = np.where(is_aircraft[found], found, -1), parted + 1
    order = np.lexsort((lane, np.cumsum(changes(points.track))))
    order = order[lane[order] >= 0]
    ordered = points.take(order)
    return replace(ordered, track=np.cumsum(changes(ordered.track, lane[order]))), parted


def _are_crowded(points: Points, rows: Rows) -> Flags:
    """For each track: whether its name is no aircraft's own, or is a callsign that is often in two places at once."""
    label = rows.label[points.row[points.starts]]
    is_nameless, is_callsign = (rows.labels[name].to_numpy()[label] for name in ("nameless", "by_callsign"))
    if not is_callsign.any():
        return np.asarray(is_nameless)
    twins = np.flatnonzero(points.together & (points.step_seconds == 0) & (points.step_metres > _NOISE_METRES))
    twins = twins[points.time[twins] % 60_000 != 0]  # Those may be times that have lost their seconds.
    clashes = np.bincount(points.tracks_of(np.union1d(twins, detours(points))), minlength=len(label))
    is_clashing = clashes >= np.maximum(_CLASHES, _CLASHING_SHARE * sizes(points.starts, len(points)))
    return np.asarray(is_nameless | (is_callsign & is_clashing))


def _followed(track: Points, altitudes: list[float], kinds: list[tuple[int, ...]], gap_s: float) -> Ints:
    """The lane of each point. At each moment, the reports and the aircraft that fit best are paired first."""
    east, north = offset(track.lon, track.lat, track.lon[:1], track.lat[:1])
    reports = list(zip((track.time / 1000).tolist(), (east + 1j * north).tolist(), altitudes, kinds, strict=True))
    found, lanes, patience = [-1] * len(track), list[_Lane](), gap_s
    edges = [*np.flatnonzero(changes(track.time)).tolist(), len(track)]
    for now in map(range, edges, edges[1:]):
        time = reports[now[0]][0]
        lanes = [lane for lane in lanes if time - lane.time <= lane.patience]
        fits = ((lane.misfit(*reports[at]), at, place) for at in now for place, lane in enumerate(lanes))
        for _, at, place in sorted(fit for fit in fits if fit[0] is not None):
            if found[at] < 0 and lanes[place].time < time:
                lanes[place].move(*reports[at])
                found[at], patience = lanes[place].number, lanes[place].patience
        for at in (at for at in now if found[at] < 0):
            _, where, altitude, kind = reports[at]
            if (lane := next((each for each in lanes if each.is_repeated(*reports[at])), None)) is None:
                lanes.append(lane := _Lane(at, kind, time, where, altitude, patience))
            found[at] = lane.number
    return np.array(found)
