"""Cleaned flights as arrays of segments: what the models and the geometry work on."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geocrash._arrays import Flags, Floats, Ints, Texts
from geocrash._notes import Notes
from geocrash._problem.tracks.account import Account

HELICOPTER, UNKNOWN = "helicopter", "unknown"
OF_UNKNOWN_CLASS = "unknown class"  # begins the label of a term for such flights


class Joins(NamedTuple):
    """The straight lines across gaps that split a flight. They are not counted, but show what may be missing."""

    start: Floats
    start_time: Floats
    start_altitude: Floats
    end: Floats
    end_time: Floats
    end_altitude: Floats
    aircraft: Texts


@dataclass(frozen=True)
class TrackSet:
    """Flights in order of their first time. A flight of one position is one segment of zero length."""

    # One for each flight. A missing address or callsign is "".
    flight: Texts
    icao24: Texts
    callsign: Texts
    aircraft: Texts  # a class, "helicopter" or "unknown"
    altitude_reference: Texts
    takes_off: Flags  # It was seen on the ground just before.
    lands: Flags
    highest: Floats  # the altitude and speed that it held; NaN unless its class rests on them
    fastest: Floats

    # One for each segment, sorted by flight and then by time. A filter may leave holes between a flight's segments.
    segment_flight: Ints
    start: Floats  # (n, 2) longitude and latitude
    end: Floats
    start_time: Floats  # seconds since 1970, UTC; NaN for a line that came with no times
    end_time: Floats
    start_altitude: Floats  # metres; NaN where the flight has none
    end_altitude: Floats

    joins: Joins | None = None
    account: Account = field(default_factory=Account)
    synthetic: bool = False
    notes: Notes = field(default_factory=Notes)
    # A summary lists kinds of flight in place of flights, and has no segments. Each kind is this many flights.
    stands_for: Ints | None = None

    @property
    def counts(self) -> Ints:
        return np.ones(len(self), np.intp) if self.stands_for is None else self.stands_for

    @property
    def unknown_share(self) -> float:
        return float(np.average(self.aircraft == UNKNOWN, weights=self.counts)) if len(self) else 0.0

    def __len__(self) -> int:
        return len(self.flight)
