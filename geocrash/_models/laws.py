"""Scatter laws. Each is one S(r): the chance that a crash lands farther than r from where it began.

A law integrates its own S along straight edges. An edge lies at distance h > 0 from the point, and runs from t0 to t1
(0 <= t0 <= t1), measured along it from the foot of the perpendicular.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import special

from geocrash._arrays import Flags, Floats, Indices, spread

_SHORT_RULE, _LONG_RULE = np.polynomial.legendre.leggauss(4), np.polynomial.legendre.leggauss(8)
_BINS = 4096


def angle(h: Floats, t0: Floats, t1: Floats) -> Floats:
    """The angle that an edge spans, without the rounding of a difference of two angles."""
    return np.asarray(np.arctan2(h * (t1 - t0), h * h + t0 * t1))


def _half_chord(radius: Floats | float, h: Floats) -> Floats:
    return np.asarray(np.sqrt(np.maximum((radius - h) * (radius + h), 0)))


def _inside(radius: float, h: Floats, t0: Floats, t1: Floats) -> tuple[Floats, Floats]:
    """The part of each edge within `radius` of the point."""
    chord = _half_chord(radius, h)
    return np.minimum(t0, chord), np.minimum(t1, chord)


class Law(ABC):
    is_smooth: ClassVar[bool] = False  # S has no step or kink at any distance
    is_finite_on_lines: ClassVar[bool] = False

    @property
    @abstractmethod
    def range(self) -> float:
        """The distance beyond which no crash lands, or under one in a million million."""

    @property
    def blur(self) -> float:
        """A distance that nearly every crash travels. Zero if some land where they began."""
        distances = np.linspace(0, self.range, 301)
        survival = self.survival(distances)
        return float(distances[survival >= 0.9].max()) if survival[0] > 0.999 else 0.0

    @property
    def narrowest(self) -> float:
        """The width of the narrowest ring in which crashes from one point land."""
        return self.blur

    def horizon(self, nearest: float) -> float:
        """How far away a source still matters, if its nearest part is at this distance."""
        return self.range

    def disk_gain(self, radius: float) -> float | None:
        """The mean density over a disk, over that at its centre, if that is one ratio for every source outside it."""
        return None

    @abstractmethod
    def survival(self, r: Floats) -> Floats:
        """S(r)."""

    @abstractmethod
    def swept(self, h: Floats, t0: Floats, t1: Floats) -> Floats:
        """∫ S dθ along each edge."""


class LineLaw(Law):
    """A law whose density stays finite beneath a line of flight."""

    is_finite_on_lines: ClassVar = True

    @abstractmethod
    def along(self, h: Floats, t0: Floats, t1: Floats) -> Floats:
        """The landing density -S'(r) / (2π r), integrated over each edge's length."""


@dataclass(frozen=True)
class Disk(LineLaw):
    """S = 1 - r²/R²: crashes land evenly within the range (Ragan, section II.A)."""

    radius: float

    @property
    def range(self) -> float:
        return self.radius

    def survival(self, r: Floats) -> Floats:
        return np.asarray(np.maximum(1 - (r / self.radius) ** 2, 0))

    def swept(self, h: Floats, t0: Floats, t1: Floats) -> Floats:
        t0, t1 = _inside(self.radius, h, t0, t1)
        return angle(h, t0, t1) - h * (t1 - t0) / self.radius**2

    def along(self, h: Floats, t0: Floats, t1: Floats) -> Floats:
        t0, t1 = _inside(self.radius, h, t0, t1)
        return (t1 - t0) / (np.pi * self.radius**2)


@dataclass(frozen=True)
class Band(Law):
    """S = √(1 - r²/R²): beside a straight route, an even 1/(2R) out to R (Kimura, Eq. 4)."""

    radius: float

    @property
    def range(self) -> float:
        return self.radius

    def survival(self, r: Floats) -> Floats:
        return _half_chord(self.radius, r) / self.radius

    def swept(self, h: Floats, t0: Floats, t1: Floats) -> Floats:
        chord = _half_chord(self.radius, h)

        def primitive(t: Floats) -> Floats:
            rest = _half_chord(chord, t)
            return np.asarray(np.arctan2(self.radius * t, h * rest) - h / self.radius * np.arctan2(t, rest))

        t0, t1 = _inside(self.radius, h, t0, t1)
        return primitive(t1) - primitive(t0)


@dataclass(frozen=True)
class Uniform(Law):
    """A share of crashes glide a distance spread evenly between two limits (Damon); the rest land where they began."""

    shortest: float
    longest: float
    share: float = 1.0

    @property
    def range(self) -> float:
        return self.longest

    @property
    def narrowest(self) -> float:
        return self.longest - self.shortest if self.share == 1 else 0.0

    def survival(self, r: Floats) -> Floats:
        return self.share * np.clip((self.longest - r) / (self.longest - self.shortest), 0, 1)

    def swept(self, h: Floats, t0: Floats, t1: Floats) -> Floats:
        def cone(radius: float) -> Floats:
            """∫ max(radius - r, 0) dθ."""
            near, far = _inside(radius, h, t0, t1)
            return np.asarray(radius * angle(h, near, far) - h * (np.arcsinh(far / h) - np.arcsinh(near / h)))

        return self.share * (cone(self.longest) - cone(self.shortest)) / (self.longest - self.shortest)


@dataclass(frozen=True)
class Exponential(LineLaw):
    """S = γ r K₁(γ r): beside a straight route, Solomon's (γ/2) exp(-γ x) (BSC, Eq. 2)."""

    is_smooth: ClassVar = True

    decay: float

    @property
    def range(self) -> float:
        return 30 / self.decay

    @property
    def narrowest(self) -> float:
        return 2 / self.decay

    def horizon(self, nearest: float) -> float:
        return nearest + 18 / self.decay

    def disk_gain(self, radius: float) -> float | None:
        """Its density is K₀(γ r), so Graf's addition theorem gives 2 I₁(γ R) / (γ R)."""
        x = self.decay * radius
        return float(2 * special.i1(x) / x) if x < 100 else None  # Beyond that, its two factors may not fit a float.

    def survival(self, r: Floats) -> Floats:
        x = np.maximum(self.decay * r, 1e-300)
        return np.asarray(x * special.k1(x))

    def swept(self, h: Floats, t0: Floats, t1: Floats) -> Floats:
        return self.decay * h * self._integral(special.k1, h, t0, t1)

    def along(self, h: Floats, t0: Floats, t1: Floats) -> Floats:
        return self.decay / (2 * np.pi) * self._integral(lambda x: x * special.k0(x), h, t0, t1)

    def _integral(self, integrand: Callable[[Floats], Floats], h: Floats, t0: Floats, t1: Floats) -> Floats:
        """∫ f(γ r) du with t = h sinh u, which stays smooth however near the edge passes."""
        near = np.hypot(h, t0)
        t1 = np.minimum(t1, _half_chord(self.horizon(0) + near, h))
        u0 = np.arcsinh(t0 / h)
        span = np.arcsinh(t1 / h) - u0
        # A bound on how much the integrand's logarithm changes along the edge.
        change = span * (4 + np.maximum(self.decay * t1, np.sqrt(self.decay * h)))
        total = np.zeros(len(h))
        for (nodes, weights), panels in (
            (_SHORT_RULE, (change > 0) & (change <= 1)),
            (_LONG_RULE, np.ceil(change / 10) * (change > 1)),
        ):
            edge, panel = spread(panels.astype(np.intp))
            step = span[edge] / panels[edge]
            u = (u0[edge] + step * (panel + 0.5))[:, None] + step[:, None] / 2 * nodes
            total += np.bincount(edge, integrand(self.decay * h[edge, None] * np.cosh(u)) @ weights * step / 2, len(h))
        return total


@dataclass(frozen=True)
class Empirical(Law):
    """S is the share of a sample of distances above r (BSC, Eq. 11). The distances rise."""

    distances: tuple[float, ...]

    @property
    def range(self) -> float:
        return self.distances[-1]

    @property
    def narrowest(self) -> float:
        return 0.0

    def survival(self, r: Floats) -> Floats:
        return 1 - np.searchsorted(self.distances, r, side="right") / len(self.distances)

    @cached_property
    def _bins(self) -> tuple[Floats, Floats]:
        """For even bins of distance: the next step from the bin's start on, and S up to that step."""
        starts = (np.arange(_BINS + 2) - 0.01) * (max(self.range, 1e-9) / _BINS)
        passed = np.searchsorted(self.distances, starts)
        return np.array([*self.distances, np.inf])[passed], 1 - passed / len(self.distances)

    def level_between(self, near: Floats, far: Floats) -> tuple[Floats, Flags]:
        """S, and where it surely has no step between the two distances. A table is far quicker than a search."""
        steps, levels = self._bins
        at = np.minimum(near * (_BINS / max(self.range, 1e-9)), _BINS + 1).astype(np.intp)
        return levels.take(at), far < steps.take(at)

    def _steps(self, h: Floats, t0: Floats, t1: Floats) -> tuple[Indices, Indices, Indices, Floats]:
        """Distances from `beyond` on pass over a whole edge. Those that cut an edge are listed, with their angles."""
        radii = np.array([*self.distances, np.inf])
        squares, across = radii * radii, h * h
        beyond, farthest = np.searchsorted(squares, across + t0 * t0, side="right"), across + t1 * t1
        # Most edges are short and are cut by no distance, which spares them the second search.
        cut = np.flatnonzero(squares[beyond] < farthest)
        first = beyond[cut]
        beyond[cut] = np.searchsorted(squares, farthest[cut], side="left")
        which, number = spread(beyond[cut] - first)
        edge, cutting = cut[which], first[which] + number
        reached = np.clip(_half_chord(radii[cutting], h[edge]), t0[edge], t1[edge])
        return beyond, edge, cutting, angle(h[edge], t0[edge], reached)

    def swept(self, h: Floats, t0: Floats, t1: Floats) -> Floats:
        size = len(self.distances)
        beyond, edge, _, partial = self._steps(h, t0, t1)
        return np.asarray(((size - beyond) * angle(h, t0, t1) + np.bincount(edge, partial, len(h))) / size)

    def swept_by_distance(self, h: Floats, t0: Floats, t1: Floats, weights: Floats) -> Floats:
        """The weighted sum of `swept` over the edges, if each distance in turn were the whole sample."""
        size = len(self.distances)
        beyond, edge, cutting, partial = self._steps(h, t0, t1)
        whole = np.cumsum(np.bincount(beyond, weights * angle(h, t0, t1), size + 1))[:size]
        return np.asarray(whole + np.bincount(cutting, weights[edge] * partial, size), dtype=float)
