"""Many flights as the length flown in each cell, which does not grow with the days.

Every scatter law is linear in the distance flown, so nothing more is needed. The same length is tiled four ways: in
fine rings about the site and in coarser squares for a map, each with and without its altitude.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

import numpy as np

from geocrash._arrays import Flags, Floats, Ints, Texts
from geocrash._notes import Notes
from geocrash._problem.tracks.account import Account
from geocrash._problem.tracks.bends import SampledFlight, Spiral, differences
from geocrash._problem.tracks.trackset import Joins, TrackSet
from geocrash._projection import Frame

Tiling = Literal["site", "site_heights", "map", "map_heights"]
TILINGS: tuple[Tiling, ...] = get_args(Tiling)
RING_WIDTH = 0.01  # of a ring's distance from the site plus the `core`
LEAST_SITE_RADIUS = 512.0
ELEVATION_SLACK = 50.0  # metres by which a site may lie above or below the ground that the heights were binned from


def core(site_radius: float, height: float | None = None) -> float:
    """Within this distance, rings stop getting narrower. Crashes from higher up spread wider, and need less detail.

    A law that takes no height may have a peak beneath each track, which needs fine cells however large the site is.
    """
    return LEAST_SITE_RADIUS if height is None else site_radius + height / 2


def site_radius_for(radius: float) -> float:
    """With room to spare, and in steps, so that the cases of a site share one summary."""
    return LEAST_SITE_RADIUS * 2.0 ** math.ceil(math.log2(max(1.25 * radius / LEAST_SITE_RADIUS, 1)))


class FlownCells(NamedTuple):
    kind: Ints
    level: Ints  # of height; zero in a tiling without heights
    x: Floats  # In rings, where the length lies on average. In squares, their centre.
    y: Floats
    altitude: Floats  # the mean; zero in a tiling without heights
    length: Floats
    side: Floats  # of a square; zero in rings

    def take(self, rows: Flags | Ints) -> "FlownCells":
        return FlownCells(*(column[rows] for column in self))  # type: ignore[arg-type]


class FlightKinds(NamedTuple):
    """Flights that every model treats alike."""

    aircraft: Texts
    highest: Floats  # of flights of unknown class: the limit of a class that they kept within, or beyond them all
    fastest: Floats
    is_blind: Flags  # They have no altitudes.
    flights: Ints
    nearest: Floats


class Thinned(NamedTuple):
    """Some of the flights themselves, for maps and warnings. A saved summary has none."""

    radius: float
    one_in: float
    tracks: TrackSet


@dataclass(frozen=True, eq=False)
class TrackSummary:
    frame: Frame
    site_radius: float  # within which densities keep their stated accuracy
    radius: float  # Every flight that comes this near is in it. It is infinite if none was left out.
    ground: float
    kinds: FlightKinds
    cells: Mapping[Tiling, FlownCells]
    account: Account
    synthetic: bool
    notes: Notes
    low_ends: int = 0  # flights that begin or end close by, near the ground
    joins: Joins | None = None
    samples: tuple[Thinned, ...] = ()  # the nearest first
    options: Mapping[str, object] = field(default_factory=dict)  # of a saved one: how its tracks were read
    cautions: tuple[str, ...] | None = None  # of a saved one: what its tracks were found to lack
    near_flights: tuple[SampledFlight, ...] | None = None  # A saved summary has none,
    bends: dict[float, FlownCells] = field(default_factory=dict)  # and so only the widths that it was saved with.

    def bends_for(self, width: float) -> FlownCells | None:
        """Signed lengths, already spread over the width, that make the tracks' bands of what the cells give."""
        if width not in self.bends and self.near_flights is not None:
            kind, level, x, y, height, length = differences(self.near_flights, Spiral(self.site_radius, width))
            numbers = np.array([x, y, self.ground + height, length, 0 * length], np.float32)
            self.bends[width] = FlownCells(kind.astype(np.int16), level.astype(np.int16), *numbers)
        return next((cells for known, cells in self.bends.items() if math.isclose(known, width)), None)


LOW_END_DISTANCE, LOW_END_HEIGHT = 8000.0, 600.0  # metres; geocrash's own choice
SUMMARY_AWAY = (
    "away from the site, a summary of tracks gives densities that are averaged over 250 m to 4 km, so a narrow ridge "
    "beneath a route is too low."
)
