"""The part of a crash density that depends on where you stand."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._models import integral
from geocrash._models.laws import Empirical, Law, LineLaw
from geocrash._problem.edges import Edges, edges_of
from geocrash._projection import LOCATION, ORIGIN

_SLIVER = 0.5  # metres; what an overlay leaves between edges that were meant to meet


class Field(ABC):
    """Values at (n, 2) points on the site's plane."""

    @abstractmethod
    def at(self, points: Floats) -> Floats: ...

    @property
    def varies(self) -> bool:
        return True

    @property
    def range(self) -> float | None:
        """How far from the source a crash can land, where the model has such a limit."""
        return None

    @property
    def seams(self) -> BaseGeometry | None:
        """Lines along which the value may change abruptly."""
        return None

    @property
    def blur(self) -> float:
        """The distance over which the value changes across a seam. Zero where it may jump."""
        return 0.0

    @property
    def narrowest(self) -> float:
        """The width of the narrowest ridge or trough, which a search must not step over."""
        return math.inf

    @property
    def affordable_points(self) -> int:
        """At how many points the field can be taken in about a second, for searches to budget by."""
        return 10**9

    @property
    def identity(self) -> Hashable | None:
        """Equal for fields of equal values, so that costly ones are integrated once."""
        return None

    def share_beyond(self, radius: float) -> float:
        """For tracks: the share of the value that would come from farther than this, if traffic were even."""
        return 0.0

    def disk_gain(self, radius: float) -> float | None:
        """Its mean over this disk about the location, over its value at the location, where a theorem gives that."""
        return None

    def unshared(self) -> "Field":
        """The same field, for another thread to use."""
        return self

    def by_observation(self, points: Floats, weights: Floats) -> Floats:
        """For a field that is a mean over a sample: its weighted sum over the points, for each observation alone."""
        raise TypeError(f"{type(self).__name__} rests on no sample")


@dataclass(frozen=True, eq=False)
class Constant(Field):
    """The same everywhere: one value, or the mean of one for each observation of a sample."""

    values: float | Floats = 1.0

    @property
    def varies(self) -> bool:
        return False

    def at(self, points: Floats) -> Floats:
        return np.full(len(points), np.mean(self.values))

    def by_observation(self, points: Floats, weights: Floats) -> Floats:
        return np.asarray(self.values * weights.sum())


@dataclass(frozen=True, eq=False)
class Formula(Field):
    """Any function of position."""

    function: Callable[[Floats], Floats]
    range: float | None = None
    seams: BaseGeometry | None = None
    narrowest: float = math.inf
    jumps: bool = True  # at its seams, where otherwise it only bends

    def at(self, points: Floats) -> Floats:
        return self.function(points)

    @property
    def blur(self) -> float:
        return 0.0 if self.jumps else math.inf


class Beginnings(NamedTuple):
    """Where crashes begin: on lines, or within outlines. `scale` stretches the law for each edge."""

    edges: Edges
    scale: Floats
    is_area: bool
    width: float | None = None  # of the bands that the outlines bound, over which the crashes are spread


class LawField(Field):
    """A scatter law, applied to where crashes begin."""

    law: Law

    @abstractmethod
    def beginnings(self) -> list[Beginnings]: ...

    @property
    def longest_crash(self) -> float:
        return self.law.range

    def if_all_travelled(self, distance: float) -> Field:
        """The same field, had the crashes that can travel farthest all travelled this distance."""
        scale = self.longest_crash / self.law.range if self.longest_crash else 1.0
        return replace(self, law=Empirical((distance / scale,)))  # type: ignore[type-var]


@dataclass(frozen=True, eq=False)
class Scatter(LawField):
    """A law applied to shapes. Areas give their reach; lines give a density for each crash per unit length."""

    shapes: tuple[BaseGeometry, ...]
    law: Law

    @cached_property
    def _edges(self) -> list[Edges]:
        return [edges_of(shape) for shape in self.shapes]

    def beginnings(self) -> list[Beginnings]:
        pairs = zip(self.shapes, self._edges, strict=True)
        return [
            Beginnings(each, np.ones(len(each.length)), shapely.get_dimensions(shape) == 2) for shape, each in pairs
        ]

    def unshared(self) -> Field:
        """GEOS builds a prepared shape's index on first use, with no lock."""
        return Scatter(copy.deepcopy(self.shapes), self.law)

    def disk_gain(self, radius: float) -> float | None:
        gain = self.law.disk_gain(radius)
        return None if gain is None or shapely.dwithin(self.shapes, LOCATION, radius).any() else gain

    def at(self, points: Floats) -> Floats:
        total = np.zeros(len(points))
        for shape, edges in zip(self.shapes, self._edges, strict=True):
            if isinstance(self.law, LineLaw) and shapely.get_dimensions(shape) == 1:
                total += integral.line_density(edges, self.law, points)
            else:
                total += integral.reach(shape, self.law, points, edges)
        return total

    def by_observation(self, points: Floats, weights: Floats) -> Floats:
        if not isinstance(self.law, Empirical):
            return super().by_observation(points, weights)
        parts = (integral.reach_by_distance(shape, self.law, points, weights) for shape in self.shapes)
        return sum(parts, np.zeros(len(self.law.distances)))

    @property
    def range(self) -> float:
        return self.law.range

    @property
    def blur(self) -> float:
        return self.law.blur

    @cached_property
    def narrowest(self) -> float:
        # Twice the area over the perimeter is the width of a long strip.
        rings = shapely.polygons(shapely.get_rings(shapely.get_parts(self.shapes))) if self.shapes else []
        widths = 2 * shapely.area(rings) / shapely.length(rings)
        widths = widths[widths > _SLIVER]
        return max(float(widths.min()) if len(widths) else 0.0, self.law.narrowest)

    @cached_property
    def seams(self) -> BaseGeometry:
        return (
            shapely.geometrycollections([shape.boundary if shape.area else shape for shape in self.shapes])
            if self.shapes
            else shapely.GeometryCollection()
        )

    @cached_property
    def identity(self) -> Hashable:
        return tuple(shape.wkb for shape in self.shapes), self.law


@dataclass(frozen=True, eq=False)
class TrackScatter(LawField):
    """A law applied along tracks, for one crash per unit length flown. `scale` stretches it for each edge.

    The edges are the tracks' segments or, with a `width`, the outline of their bands.
    """

    edges: Edges
    law: Law
    scale: Floats | None
    width: float | None
    key: Hashable

    def beginnings(self) -> list[Beginnings]:
        scale = np.ones(len(self.edges.length)) if self.scale is None else self.scale
        return [Beginnings(self.edges, scale, self.width is not None, self.width)]

    def _at(self, law: Law, points: Floats) -> Floats:
        if self.width is not None:
            return integral.outline_reach(self.edges, law, points, self.scale) / self.width
        if not isinstance(law, LineLaw):
            raise TypeError(f"{type(law).__name__} is singular on a line")
        return integral.line_density(self.edges, law, points, self.scale)

    def at(self, points: Floats) -> Floats:
        return self._at(self.law, points)

    def disk_gain(self, radius: float) -> float | None:
        is_plain = self.width is None and (self.scale is None or bool((self.scale == 1).all()))
        is_clear = is_plain and bool((self.edges.distances(ORIGIN) > radius).all())
        return self.law.disk_gain(radius) if is_clear else None

    def by_observation(self, points: Floats, weights: Floats) -> Floats:
        if not isinstance(self.law, Empirical):
            return super().by_observation(points, weights)
        distances, which = np.unique(self.law.distances, return_inverse=True)
        return np.array([self._at(Empirical((distance,)), points) @ weights for distance in distances])[which]

    @property
    def range(self) -> float:
        return self.longest_crash + (self.width or 0) / 2

    @property
    def longest_crash(self) -> float:
        return self.law.range * (1.0 if self.scale is None else float(self.scale.max(initial=0)))

    def share_beyond(self, radius: float) -> float:
        scale = np.ones(len(self.edges.length)) if self.scale is None else self.scale
        lengths = self.edges.length
        return float(self.law.survival(radius / scale) @ lengths / lengths.sum()) if lengths.any() else 0.0

    @property
    def _least_scale(self) -> float:
        return 1.0 if self.scale is None or not len(self.scale) else float(self.scale.min())

    @property
    def blur(self) -> float:
        return self.law.blur * self._least_scale

    @property
    def narrowest(self) -> float:
        return max(self.width or 0, self.law.narrowest * self._least_scale)

    @cached_property
    def seams(self) -> BaseGeometry:
        lines = np.stack([self.edges.start, self.edges.end], axis=1)
        return shapely.multilinestrings(shapely.linestrings(lines)) if len(lines) else shapely.MultiLineString()

    @property
    def affordable_points(self) -> int:
        return 5_000_000 // max(len(self.edges.length), 1)

    @property
    def identity(self) -> Hashable:
        return self.key, self.law, self.width
