"""The two parts of a fit to the crash record, on a site's plane."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._models.fields import Field, Scatter
from geocrash._models.terms import EventCount
from geocrash._problem.record import RecordFacts, RecordFit, RecordPart
from geocrash._projection import Frame

_POINTS_A_SECOND = 200_000


def scatter_counts(facts: RecordFacts, part: RecordPart, owner: str) -> tuple[EventCount, ...]:
    """The uncertainty of one part of a fit. Each is drawn as a gamma with a mean of 1 and the fit's scatter."""
    where = "near runways" if part is facts.near_runways else "background"
    scatters = {"crashes a year": facts.level_scatter, f"scatter, {where}": part.scatter}
    identity = facts.crashes_per_year, facts.arrays_sha256, facts.scale_shares[0]
    return tuple(
        EventCount((identity, what), f"{owner} ({what})", scatter**-2, is_posterior=True)
        for what, scatter in scatters.items()
    )


def runways_about(fit: RecordFit, frame: Frame, radius: float, without: tuple[int, ...]) -> BaseGeometry:
    """Lines on the site's plane, and a point for each runway whose direction is not known."""
    pairs = next(fit.runways.pairs(np.array([[frame.lon, frame.lat]]), radius))
    strips = np.sort(pairs.strip[~np.isin(fit.owners[pairs.strip], without)])
    ends = frame.to_local(fit.runways.ends[strips]).reshape(-1, 2, 2)
    return shapely.GeometryCollection(
        [shapely.LineString(each) if np.ptp(each, axis=0).any() else shapely.Point(each[0]) for each in ends]
    )


@dataclass(frozen=True, eq=False)
class NearRunways(Field):
    """The probability per square metre, for a crash that belongs to some runway."""

    fit: RecordFit
    frame: Frame
    without: tuple[int, ...]  # airports that other sources count
    runways: BaseGeometry  # those about the site

    def at(self, points: Floats) -> Floats:
        return self.fit.near_runways_at(self.frame.to_lonlat(points), self.without)

    @property
    def seams(self) -> BaseGeometry:
        return self.runways

    @property
    def blur(self) -> float:
        return self.fit.facts.shape.narrowest

    @property
    def narrowest(self) -> float:
        return 2 * self.fit.facts.shape.narrowest

    @property
    def affordable_points(self) -> int:
        return _POINTS_A_SECOND

    @property
    def identity(self) -> Hashable:
        return "near runways", self.fit, self.frame, self.without


@dataclass(frozen=True, eq=False)
class SmoothBackground(Field):
    """The probability per square metre, for a crash that belongs to no runway."""

    fit: RecordFit
    frame: Frame

    def at(self, points: Floats) -> Floats:
        return self.fit.background_at(self.frame.to_lonlat(points))

    @property
    def blur(self) -> float:
        return self.fit.facts.grid.cell_m

    @property
    def narrowest(self) -> float:
        return 2 * self.fit.facts.grid.cell_m

    @property
    def affordable_points(self) -> int:
        return 2 * _POINTS_A_SECOND

    @property
    def identity(self) -> Hashable:
        return "background", self.fit, self.frame


@dataclass(frozen=True, eq=False)
class BegunOutside(Field):
    """A field, less the share of its crashes that began over closed ground."""

    whole: Field
    closed: Scatter

    def at(self, points: Floats) -> Floats:
        return self.whole.at(points) * np.maximum(1 - self.closed.at(points), 0)

    @cached_property
    def seams(self) -> BaseGeometry:
        return shapely.GeometryCollection(list(shapely.get_parts([self.whole.seams, self.closed.seams])))

    @property
    def blur(self) -> float:
        return min(self.whole.blur, self.closed.blur)

    @property
    def narrowest(self) -> float:
        return min(self.whole.narrowest, self.closed.narrowest or math.inf)

    @property
    def affordable_points(self) -> int:
        return min(self.whole.affordable_points, 10_000_000 // max(int(shapely.get_num_coordinates(self.seams)), 1))

    @property
    def identity(self) -> Hashable:
        return self.whole.identity, self.closed.identity
