"""Tracks that are one aircraft: a second radar's, or a ground station's rebroadcast of it.

Aircraft in formation fly as close together as two radars disagree. So nearness is never enough: what the tracks say of
themselves decides how near they must be. Every limit here is geocrash's own choice.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from geocrash._arrays import Flags, Floats, Ints, ranges
from geocrash._tracks.flights.aircraft_types import ADDRESS
from geocrash._tracks.flights.points import length, offset
from geocrash._tracks.reading.rows import NO_NAMES
from geocrash._tracks.scanning.path_store import PathStore, StoredPaths


class _Limits(NamedTuple):
    metres: float  # apart, once the lag is taken out
    height: float
    lag_seconds: float
    least_seconds: float  # together


# By what two tracks have in common. Only an address allows for much lag, or an aircraft in trail would be an echo.
_SAME_ADDRESS, _SAME_NAME = _Limits(1000, 200, 120, 0), _Limits(1000, 200, 10, 0)
_OTHER_SENSOR, _SAME_SPOT = _Limits(500, 120, 10, 0), _Limits(40, 35, 0, 20)
_HAND_OVER_SECONDS, _FASTEST = 60.0, 350.0
# A track goes on from another with no name in common only if it is where that one was heading, at the same velocity.
_ON_COURSE_METRES, _ON_COURSE_HEIGHT, _ON_COURSE_SHARE, _COURSE_SECONDS = 250.0, 100.0, 0.3, 15.0
_WEAK, _WEAKEST = 0.3, 0.16  # the share of those limits that holds where a name proves less
_BRIEF_SECONDS, _MOST_NAMESAKES = 30.0, 3
_SAMPLES, _AGREEING = 9, 7
_FLIGHTS_AT_ONCE, _PAIRS_AT_ONCE = 2000, 50_000
# No flight plan has its own code unless it is discrete, which the last two digits show.
_DISCRETE_SQUAWK = r"^[0-7]{2}([1-7][0-7]|0[1-7])$"


class Echoes(NamedTuple):
    leader: Ints  # for each flight, the one that it is part of: itself, for most
    rank: Ints  # of two tracks of one aircraft, the lower is believed
    unproven: int  # flights that coincide with another, though nothing says that they are one aircraft


class _Names(NamedTuple):
    """Numbers that are equal for equal texts, and 0 for none."""

    address: Ints  # a true one
    digits: Ints  # of any address, without the ~ of a rebroadcast
    callsign: Ints
    squawk: Ints
    aircraft: Ints
    radar: Ints
    flight: Ints  # a table's own id, unless it is a radar's
    type_code: Ints
    identity: Ints
    is_rebroadcast: Flags
    is_generic: Flags  # Its name is borne by so many tracks at once that it names no aircraft.
    first: Floats  # when the track begins
    last: Floats


def find_echoes(flights: pl.DataFrame, store: PathStore) -> Echoes:
    """`flights` has the facts, the times of the ends, and where each path is stored. Lines are taken as they are."""
    leader, first, last = np.arange(len(flights)), flights["first_time"].to_numpy(), flights["last_time"].to_numpy()
    is_open = flights["line"].is_null().to_numpy()
    suspect = is_open & _may_be_echoes(flights)
    if not suspect.any():
        return Echoes(leader, leader, 0)
    names, rank = _names(flights), _ranks(flights)
    found, unproven = [np.zeros((3, 0))], np.zeros(len(flights), dtype=bool)
    for a, b in _pairs(first, last, is_open, suspect):
        a, b = np.where(rank[a] < rank[b], (a, b), (b, a))
        a, b = (each[~_conflict(names, a, b)] for each in (a, b))
        if not len(a):
            continue
        needed, places = np.unique([a, b], return_inverse=True)
        paths = store.read(flights["stored"].to_numpy()[needed], flights["points"].to_numpy()[needed], first[needed])
        limits, proof = _limits(names, a, b)
        places = places.reshape(2, -1)
        misfit = _misfit(paths, places[0], places[1], first[needed], last[needed], limits)
        follows = np.flatnonzero(_may_hand_over(flights, names, a, b) & ~(misfit <= proof))
        off_course = _off_course(paths, places[0, follows], places[1, follows], first[needed], last[needed])
        is_named = (limits.metres == _SAME_NAME.metres) & (names.radar[a] > 0) & (names.radar[b] > 0)
        off_course[(is_named & (_seconds_together(names, a, b) < 0))[follows]] = 0
        # These rank after every echo, so that a track's own aircraft has the first claim on it.
        goes_on = follows[off_course <= 1]
        misfit[goes_on], proof[goes_on] = 1 + off_course[off_course <= 1], 2
        found.append(np.array([a, b, misfit])[:, misfit <= proof])
        unproven[b[(misfit <= 1) & (misfit > proof)]] = True
    leader = _leaders(np.concatenate(found, axis=1), names, len(flights))
    return Echoes(leader, _outward(rank, leader, names), int(unproven.sum()))


def _true_address() -> pl.Expr:
    return pl.when(pl.col("icao24").str.contains(ADDRESS) & (pl.col("icao24") != "000000")).then("icao24")


def _may_be_echoes(flights: pl.DataFrame) -> Flags:
    """Two true addresses are two aircraft, which spares most files all the rest."""
    table = (
        flights.select(_true_address(), "first_time", "last_time").with_row_index("row").sort("icao24", "first_time")
    )
    follows = (pl.col("icao24") == pl.col("icao24").shift()) & (
        pl.col("first_time") <= pl.col("last_time").shift() + _HAND_OVER_SECONDS
    )
    suspect = np.zeros(len(flights), dtype=bool)
    suspect[table.filter(pl.col("icao24").is_null() | follows | follows.shift(-1))["row"].to_numpy()] = True
    return suspect


def _names(flights: pl.DataFrame) -> _Names:
    squawk, callsign = pl.col("squawk").str.zfill(4), pl.col("callsign").str.to_uppercase()
    texts = {
        "address": _true_address(),
        "digits": pl.col("icao24").str.strip_prefix("~").replace("000000", None),
        "callsign": pl.when(~callsign.is_in(NO_NAMES)).then(callsign),
        "squawk": pl.when(squawk.str.contains(_DISCRETE_SQUAWK)).then(squawk),
        "aircraft": pl.col("aircraft"),
        # A rebroadcast comes from the radars on the ground, and so counts as one more radar.
        "radar": pl.when(pl.col("icao24").str.starts_with("~")).then(pl.lit("~")).otherwise("radar"),
        "flight": pl.when(pl.col("radar").is_null()).then("flight"),
        "type_code": pl.col("type_code"),
        "identity": pl.col("identity"),
    }
    numbers = {
        key: flights.select(text.rank("dense").fill_null(0)).to_series().to_numpy().astype(np.int64)
        for key, text in texts.items()
    }
    times = flights["first_time"].to_numpy(), flights["last_time"].to_numpy()
    is_generic = _is_crowded(numbers["digits"], *times) | _is_crowded(numbers["callsign"], *times)
    is_rebroadcast = flights["icao24"].str.starts_with("~").fill_null(False).to_numpy()
    return _Names(**numbers, is_rebroadcast=is_rebroadcast, is_generic=is_generic, first=times[0], last=times[1])


def _is_crowded(name: Ints, first: Floats, last: Floats) -> Flags:
    named = np.flatnonzero((name > 0) & (last > first))
    names, change = np.tile(name[named], 2), np.repeat([1, -1], len(named))
    order = np.lexsort((change, np.concatenate([first[named], last[named]]), names))
    return np.isin(name, names[order][np.cumsum(change[order]) > _MOST_NAMESAKES])


def _ranks(flights: pl.DataFrame) -> Ints:
    """The best known first. The last keys only keep the order of the files from mattering."""
    keys = [_true_address().is_null(), pl.col("callsign").is_null(), pl.col("first_time") - pl.col("last_time")]
    order = flights.select(pl.arg_sort_by(*keys, "first_time", "first_lat", "first_lon", "identity")).to_series()
    return np.argsort(order.to_numpy())


def _pairs(first: Floats, last: Floats, is_open: Flags, suspect: Flags) -> Iterator[tuple[Ints, Ints]]:
    """Each pair of flights that are aloft together and include a suspect, once, some at a time."""
    order = np.flatnonzero(is_open)
    order = order[np.argsort(first[order], kind="stable")]
    for begin in range(0, len(order), _FLIGHTS_AT_ONCE):
        places = np.arange(begin, min(begin + _FLIGHTS_AT_ONCE, len(order)))
        later = np.searchsorted(first[order], last[order[places]] + _HAND_OVER_SECONDS, side="right") - places - 1
        for part in np.split(np.arange(len(places)), np.flatnonzero(np.diff(np.cumsum(later) // _PAIRS_AT_ONCE)) + 1):
            a, b = np.repeat(order[places[part]], later[part]), order[ranges(places[part] + 1, later[part])]
            yield a[suspect[a] | suspect[b]], b[suspect[a] | suspect[b]]


def _differ(numbers: Ints, a: Ints, b: Ints) -> Flags:
    differ: Flags = (numbers[a] != numbers[b]) & (numbers[a] > 0) & (numbers[b] > 0)
    return differ


def _agree(numbers: Ints, a: Ints, b: Ints) -> Flags:
    agree: Flags = (numbers[a] == numbers[b]) & (numbers[a] > 0)
    return agree


def _seconds_together(names: _Names, a: Ints, b: Ints) -> Floats:
    """Negative for the pause between them."""
    return np.asarray(np.minimum(names.last[a], names.last[b]) - np.maximum(names.first[a], names.first[b]))


def _conflict(names: _Names, a: Ints, b: Ints) -> Flags:
    # An aircraft may change its code, but has only one at a time.
    other_code = _differ(names.squawk, a, b) & (_seconds_together(names, a, b) > 0)
    other_name = (_differ(names.callsign, a, b) | other_code) & ~_agree(names.digits, a, b)
    return _differ(names.address, a, b) | _differ(names.aircraft, a, b) | _differ(names.type_code, a, b) | other_name


def _limits(names: _Names, a: Ints, b: Ints) -> tuple[_Limits, Floats]:
    """The limits for each pair, as arrays, and the share of them within which it is shown to be one aircraft."""
    named = (_agree(names.digits, a, b) | _agree(names.callsign, a, b)) & ~names.is_generic[a] & ~names.is_generic[b]
    same_code = _agree(names.squawk, a, b)
    by_radar = (names.radar[a] > 0) | (names.radar[b] > 0)
    other_sensor = by_radar & (names.radar[a] != names.radar[b])
    rebroadcasts = names.is_rebroadcast[a] & names.is_rebroadcast[b]
    kind = np.select(
        [
            named & (_agree(names.digits, a, b) | _agree(names.identity, a, b)),
            named | same_code,
            other_sensor | rebroadcasts,
        ],
        [0, 1, 2],
        3,
    )
    # A table that gives two ids says that there are two flights, and a radar that holds two targets says as much.
    one_radar = by_radar & ~other_sensor & (_seconds_together(names, a, b) > _BRIEF_SECONDS) & (kind < 3)
    two_ids = _differ(names.flight, a, b) & ~by_radar
    proof = np.select(
        [~(named | by_radar), two_ids | (one_radar & same_code & ~named), one_radar], [-1.0, _WEAKEST, _WEAK], 1.0
    )
    return _Limits(*np.array([_SAME_ADDRESS, _SAME_NAME, _OTHER_SENSOR, _SAME_SPOT])[kind].T), proof


def _misfit(paths: StoredPaths, a: Ints, b: Ints, first: Floats, last: Floats, limits: _Limits) -> Floats:
    """How far apart each pair flies for most of its time together, as a share of its limits."""
    misfit = np.full(len(a), np.inf)
    begin, end = np.maximum(first[a], first[b]), np.minimum(last[a], last[b])
    middle = (begin + end) / 2
    apart = length(*offset(*paths.at(a, middle)[:2], *paths.at(b, middle)[:2]))
    close = np.flatnonzero(
        (end - begin >= limits.least_seconds) & (apart <= 2 * limits.metres + _FASTEST * limits.lag_seconds)
    )
    a, b, limits, lag = (
        a[close, None],
        b[close, None],
        _Limits(*np.array(limits)[:, close, None]),
        np.zeros((len(close), 1)),
    )
    for _ in range(4):  # Each round takes out more of the lag, which in a turn is not found at once.
        begin, end = np.maximum(first[a] - lag, first[b]), np.minimum(last[a] - lag, last[b])
        time = begin + np.maximum(end - begin, 0) * np.linspace(0, 1, _SAMPLES)
        own, other = paths.at(a, time + lag), paths.at(b, time)
        away = np.array(offset(*own[:2], *other[:2]))
        shares = np.fmax(length(*away) / limits.metres, np.abs(other[2] - own[2]) / limits.height)
        misfit[close] = np.minimum(misfit[close], np.sort(shares, axis=1)[:, _AGREEING - 1])
        velocity = np.array(offset(*paths.at(a, time + lag - 5)[:2], *paths.at(a, time + lag + 5)[:2])) / 10
        ahead = (away * velocity).sum(axis=0) / np.maximum(length(*velocity) ** 2, 1)
        lag = np.clip(lag + np.median(ahead, axis=1, keepdims=True), -limits.lag_seconds, limits.lag_seconds)
    return misfit


def _may_hand_over(flights: pl.DataFrame, names: _Names, a: Ints, b: Ints) -> Flags:
    """Whether one track begins about where another has just ended in mid-air."""
    first = flights["first_time"].to_numpy()
    a, b = np.where(first[a] <= first[b], (a, b), (b, a))
    before, after = flights[a], flights[b]
    pause = (after["first_time"] - before["last_time"]).to_numpy()
    ends = (before["last_lon"], before["last_lat"], after["first_lon"], after["first_lat"])
    apart = length(*offset(*(column.to_numpy() for column in ends)))
    may_be_one = (names.identity[a] != names.identity[b]) & ~_differ(names.flight, a, b)
    follows = (pause > -_COURSE_SECONDS) & (names.last[b] > names.last[a])
    aloft = ~(before["lands"] | after["takes_off"]).to_numpy()
    hands_over: Flags = may_be_one & aloft & follows & (apart <= _SAME_NAME.metres + _FASTEST * np.abs(pause))
    return hands_over


def _off_course(paths: StoredPaths, a: Ints, b: Ints, first: Floats, last: Floats) -> Floats:
    """How far the later of each pair is from going on as the earlier flew, as a share of the limits."""
    a, b = np.where(first[a] <= first[b], (a, b), (b, a))
    end, begin = paths.at(a, last[a]), paths.at(b, first[b])

    def velocity(flight: Ints, since: Floats, until: Floats) -> Floats:
        moved = offset(*paths.at(flight, since)[:2], *paths.at(flight, until)[:2])
        return np.asarray(np.array(moved) / np.where(until > since, until - since, np.nan))

    before = velocity(a, np.maximum(last[a] - _COURSE_SECONDS, first[a]), last[a])
    after = velocity(b, first[b], np.minimum(first[b] + _COURSE_SECONDS, last[b]))
    pause, mean = first[b] - last[a], (before + after) / 2
    miss = length(*(np.array(offset(*end[:2], *begin[:2])) - mean * pause))
    course = np.maximum(miss / _ON_COURSE_METRES, length(*(after - before)) / (_ON_COURSE_SHARE * length(*mean) + 1))
    height = np.nan_to_num(np.abs(begin[2] - end[2])) / (_ON_COURSE_HEIGHT + 5 * np.abs(pause))
    return np.asarray(np.maximum(course, height))


def _leaders(matches: Floats, names: _Names, count: int) -> Ints:
    """Join the best fits first, and never so that one flight would have two addresses or two callsigns."""
    leader, groups = np.arange(count), dict[int, list[int]]()
    for first, second, misfit in matches[:, np.argsort(matches[2], kind="stable")].T.tolist():
        a, b = int(first), int(second)
        ours, theirs = (groups.get(int(leader[each]), [each]) for each in (a, b))
        pairs = np.repeat(ours, len(theirs)), np.tile(theirs, len(ours))
        # Of two aircraft that fly on from where one track ends, only one is that track's.
        is_taken = misfit > 1 and (_seconds_together(names, *pairs) > _COURSE_SECONDS).any()
        if leader[a] != leader[b] and not is_taken and not _conflict(names, *pairs).any():
            groups[int(leader[a])] = ours + theirs
            leader[theirs] = leader[a]
    return leader


def _outward(rank: Ints, leader: Ints, names: _Names) -> Ints:
    """Ranks under which an aircraft's better tracks never lie either side of a lesser one, and so never hide it."""
    rank, chained = rank.copy(), np.flatnonzero(np.bincount(leader)[leader] > 2)
    chained = chained[np.lexsort((rank[chained], leader[chained]))]
    for group in np.split(chained, np.flatnonzero(np.diff(leader[chained])) + 1):
        order, rest = group[:1], group[1:]
        while len(rest):
            pause = np.maximum(names.first[rest] - names.last[order].max(), names.first[order].min() - names.last[rest])
            nearest = np.maximum(pause, 0).argmin()
            order, rest = np.append(order, rest[nearest]), np.delete(rest, nearest)
        rank[order] = rank[group]
    return rank
