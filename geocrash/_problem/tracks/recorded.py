"""The recorded flights of one source, on the site's plane."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from geocrash._arrays import Flags, Floats, Indices, Texts
from geocrash._problem.tracks.summary import TrackSummary
from geocrash._problem.tracks.trackset import TrackSet


@dataclass(frozen=True, eq=False)
class Segments:
    """Pieces of track on the site's plane, in the order of their flights."""

    flight: Indices
    start: Floats
    end: Floats
    start_altitude: Floats
    end_altitude: Floats
    seconds: Floats

    def lines(self) -> NDArray[np.object_]:
        return np.asarray(shapely.linestrings(np.stack([self.start, self.end], axis=1)))

    def take(self, rows: Flags | Indices) -> "Segments":
        return Segments(*(column[rows] for column in vars(self).values()))

    def joined(self, other: "Segments") -> "Segments":
        """With the other's segments after each flight's own."""
        both = Segments(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))
        return both.take(np.argsort(both.flight, kind="stable"))

    @property
    def lengths(self) -> Floats:
        return np.asarray(np.hypot(*(self.end - self.start).T))


@dataclass(frozen=True, eq=False)
class Group:
    """Flights that are assessed together, as one class or as the worst of several."""

    label: str
    candidates: tuple[str, ...]
    segments: Segments
    weight: float  # flights a year for each flight seen
    added_share: float  # of those flights, from `added`
    identity: Hashable
    note: str = ""  # for flights of unknown class: how their terms' labels begin
    kinds: Flags | None = None  # of a summary, in place of the segments


class AtAirports(NamedTuple):
    """The take-offs and landings that airport sources assess."""

    segments: Flags  # those that are part of one, and so are not cruise
    events: Flags  # the segments at whose start or end one is found
    movements: Mapping[str, Indices]  # by the airport's source: the flight that made each


@dataclass(frozen=True, eq=False)
class RecordedFlights:
    tracks: TrackSet
    segments: Segments
    radius: float  # every flight that comes this near the location is here
    identity: Hashable
    classes: Texts  # as which each flight counts
    weights: Mapping[str, float] = field(default_factory=dict)  # by class: flights a year for each flight seen
    at_airports: AtAirports | None = None
    summary: TrackSummary | None = None  # If it is set, `tracks` lists its kinds, and there are no segments.
    offset: tuple[float, float] = (0.0, 0.0)  # of the location from the summary's own centre
    sample: "RecordedFlights | None" = None  # some of a summary's flights, whose weights stand for them all
    files: Mapping[str, str] = field(default_factory=dict)  # that were summarised: the SHA-256 of each, by its name

    @property
    def drawn(self) -> "RecordedFlights | None":
        """The flights that a map can show."""
        return self if self.summary is None else self.sample

    def summarised_nearest(self, kinds: Flags | None = None) -> float:
        """The least that the distance from the location to these kinds' flights can be."""
        assert self.summary is not None
        nearest = self.summary.kinds.nearest if kinds is None else self.summary.kinds.nearest[kinds]
        return max(float(nearest.min(initial=np.inf)) - math.hypot(*self.offset), 0.0)

    @property
    def is_cruise(self) -> Flags:
        """The segments that crash rates per distance apply to. Maps and checks take every segment."""
        return np.ones(len(self.segments.flight), bool) if self.at_airports is None else ~self.at_airports.segments
