"""A scatter law applied to a summary of tracks: a sum over its cells at the site, and a convolution for a map."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocrash._arrays import Flags, Floats, Indices
from geocrash._models.fields import Field
from geocrash._models.heights import GREATEST_HEIGHT, LOWEST_HEIGHT
from geocrash._models.kernels import RingKernel
from geocrash._models.laws import Empirical, Law
from geocrash._problem.tracks.bends import Spiral
from geocrash._problem.tracks.summary import RING_WIDTH, FlownCells, TrackSummary, core

_PAIRS_AT_ONCE = 100_000  # keeps the arrays in the processor's cache
_LOOKUPS_A_RING = 16
_SITE_GRID = 41  # points across
_FINEST_MAP_CELL, _CELLS_IN_A_RANGE, _MOST_MAP_CELLS = 250.0, 100, 1200  # metres; and cells across


class _Level(NamedTuple):
    """Cells whose crashes travel nearly alike. `stretch` takes each one's distances to those at the level's `scale`."""

    scale: float
    x: Floats
    y: Floats
    stretch: Floats
    length: Floats
    side: Floats


class _Lookup(NamedTuple):
    """A table of densities, at even steps of the logarithm of the distance plus the core."""

    kernel: RingKernel
    core: float
    step: float

    def table(self, law: Law, scale: float) -> Floats:
        """Straight between the middles of the rings, so that cells as wide as the rings add up evenly."""
        densities = np.append(self.kernel.densities(law, scale), 0.0)
        at = (np.arange(_LOOKUPS_A_RING * len(densities)) + 0.5) / _LOOKUPS_A_RING
        return np.asarray(np.interp(at, np.arange(len(densities)) + 0.5, densities))

    def places(self, level: _Level, points: Floats) -> Indices:
        """In the table, or past its end, for each point (rows) and cell (columns)."""
        dx, dy = level.x - points[:, :1].astype(np.float32), level.y - points[:, 1:].astype(np.float32)
        dx *= dx
        dx += dy * dy
        np.sqrt(dx, out=dx)
        dx *= level.stretch / np.float32(self.core)
        dx += 1
        np.log(dx, out=dx)
        dx *= np.float32(_LOOKUPS_A_RING / self.step)
        return dx.astype(np.intp)


@dataclass(frozen=True, eq=False)
class SummaryScatter(Field):
    """For one crash per unit length flown by some kinds of flight."""

    summary: TrackSummary
    kinds: Flags
    offset: tuple[float, float]  # of the location from the summary's centre
    law: Law
    width: float | None
    scale: float | None  # of the law; None if it is each cell's own height above
    elevation: float  # this
    reach: float  # from the location, of the points that a map wants
    is_gridded: bool  # So many points of the site are wanted that they are read from a grid.
    key: Hashable

    def _levels(self, cells: FlownCells, stretched_width: float | None = None) -> Iterator[_Level]:
        cells = cells.take(self.kinds[cells.kind])
        for level in np.unique(cells.level):
            own = cells.take(cells.level == level)
            heights = np.clip(own.altitude - np.float32(self.elevation), LOWEST_HEIGHT, GREATEST_HEIGHT)
            weights = np.abs(own.length)
            if stretched_width:
                # The width is stretched too, which is wrong, so the cells that it matters to set the scale.
                weights = weights * (1 + np.hypot(own.x, own.y) / stretched_width) ** -3
            scale = self.scale or float(np.average(heights, weights=weights))
            stretch = np.ones_like(heights) if self.scale else np.float32(scale) / heights
            yield _Level(scale, own.x, own.y, stretch, own.length, own.side)

    def _farthest(self, scale: float) -> float:
        return self.law.range * scale + (self.width or 0) / 2

    @cached_property
    def _site_levels(self) -> list[tuple[_Level, _Lookup]]:
        found, site = [], self.summary.site_radius
        cells = self.summary.cells["site" if self.scale else "site_heights"]
        levels = [(level, self.width) for level in self._levels(cells, self.width)]
        if self.width and (bends := self.summary.bends_for(self.width)):
            bends = bends._replace(level=0 * bends.level) if self.scale else bends
            levels += [(level, Spiral(site, self.width).blur) for level in self._levels(bends)]
        for level, width in levels:
            own_core = core(site, None if self.scale else level.scale)
            # A smooth law needs no blur to hide the cells.
            step = RING_WIDTH / (2 if self.law.is_smooth else 1)
            count = math.ceil(math.log1p(self._farthest(level.scale) / own_core) / step) + 1
            edges = own_core * np.expm1(step * np.arange(count + 1))
            near = (np.hypot(level.x, level.y) - site) * level.stretch <= edges[-1]
            if near.any():
                within = _Level(level.scale, *(column[near] for column in level[1:]))
                found.append((within, _Lookup(RingKernel(edges, width), own_core, step)))
        return found

    @cached_property
    def _tables(self) -> list[Floats]:
        """Each from a kernel of its own, so that the rays of all the levels are never held at once."""
        fresh = ((level, own._replace(kernel=replace(own.kernel))) for level, own in self._site_levels)
        return [lookup.table(self.law, level.scale) for level, lookup in fresh]

    @staticmethod
    def _runs(level: _Level, count: int) -> Iterator[slice]:
        step = max(_PAIRS_AT_ONCE // len(level.x), 1)
        return (slice(first, first + step) for first in range(0, count, step))

    def _summed(self, points: Floats) -> Floats:
        total = np.zeros(len(points))
        for (level, lookup), table in zip(self._site_levels, self._tables, strict=True):
            weight = level.length.astype(float) * level.stretch**2
            for rows in self._runs(level, len(points)):
                total[rows] += np.einsum("ij,j->i", table.take(lookup.places(level, points[rows]), mode="clip"), weight)
        return np.maximum(total, 0)

    @cached_property
    def _site_grid(self) -> "_Raster":
        cell = 2 * self.summary.site_radius / (_SITE_GRID - 1)
        at = cell * (np.arange(_SITE_GRID) - _SITE_GRID // 2)
        return _Raster(
            self._summed(np.stack(np.meshgrid(at, at), axis=-1).reshape(-1, 2)).reshape(_SITE_GRID, -1), cell
        )

    @cached_property
    def _map_grids(self) -> list["_Raster"]:
        """One for each size of cell, which is finer for crashes that travel less far."""
        reach, grids = self.reach + math.hypot(*self.offset), dict[float, Floats]()
        for level in self._levels(self.summary.cells["map" if self.scale else "map_heights"]):
            farthest = self._farthest(level.scale)
            detail = farthest / _CELLS_IN_A_RANGE / (4 if self.law.is_smooth else 1)
            wanted = max(detail, 2 * (reach + farthest) / _MOST_MAP_CELLS, _FINEST_MAP_CELL)
            cell = _FINEST_MAP_CELL * 2.0 ** round(math.log2(wanted / _FINEST_MAP_CELL))
            grids[cell] = grids.get(cell, 0.0) + self._convolved(level, cell, math.ceil(reach / cell) + 1)
        return [_Raster(values, cell) for cell, values in grids.items()]

    def _convolved(self, level: _Level, cell: float, half: int) -> Floats:
        from scipy import fft

        travel = math.ceil(self._farthest(level.scale) / cell) + 1
        edges = np.arange(3 * travel + 1, dtype=np.float64) * (cell / 2)
        densities = RingKernel(edges, self.width).densities(self.law, level.scale)
        size, begun = fft.next_fast_len(2 * (half + travel) + 2, real=True), half + travel
        away = np.minimum(np.arange(size), size - np.arange(size)) * cell
        kernel = np.interp(np.hypot(away[:, None], away), edges[1:] - cell / 4, densities, right=0)
        # The cell in which a crash begins takes what the others leave, since the density may be singular there.
        kernel[0, 0] = 0
        kernel[0, 0] = max(1 / cell**2 - kernel.sum(), 0)
        landed = fft.irfft2(fft.rfft2(_laid(level, cell, begun), (size, size)) * fft.rfft2(kernel), (size, size))
        shown = landed[travel : travel + 2 * half + 1, travel : travel + 2 * half + 1]
        return np.where(shown > 1e-13 * landed.max(), shown, 0.0)

    def at(self, points: Floats) -> Floats:
        points, values = points + self.offset, np.zeros(len(points))
        is_near = np.hypot(*points.T) <= self.summary.site_radius
        if is_near.any():
            values[is_near] = (self._site_grid.at if self.is_gridded else self._summed)(points[is_near])
        if not is_near.all():
            values[~is_near] = sum(grid.at(points[~is_near]) for grid in self._map_grids)
        return values

    def by_observation(self, points: Floats, weights: Floats) -> Floats:
        if not isinstance(self.law, Empirical):
            return super().by_observation(points, weights)
        distances, which = np.unique(self.law.distances, return_inverse=True)
        points, total = points + self.offset, np.zeros(len(distances))
        for (level, lookup), table in zip(self._site_levels, self._tables, strict=True):
            flown, weight = np.zeros(len(table)), level.length * level.stretch**2
            for rows in self._runs(level, len(points)):
                places = np.minimum(lookup.places(level, points[rows]), len(table) - 1)
                flown += np.bincount(places.ravel(), (weights[rows, None] * weight).ravel(), len(table))
            own = lookup._replace(kernel=replace(lookup.kernel))
            total += [own.table(Empirical((distance,)), level.scale) @ flown for distance in distances.tolist()]
        return np.asarray(np.maximum(total, 0)[which])

    @cached_property
    def range(self) -> float:
        cells = self.summary.cells["site_heights"]
        highest = float(cells.altitude[self.kinds[cells.kind]].max(initial=-math.inf)) - self.elevation
        return self._farthest(self.scale or min(max(highest, LOWEST_HEIGHT), GREATEST_HEIGHT))

    @property
    def narrowest(self) -> float:
        return max(self.width or 0, self.law.narrowest * (self.scale or LOWEST_HEIGHT), _FINEST_MAP_CELL)

    @property
    def affordable_points(self) -> int:
        return 400

    @property
    def identity(self) -> Hashable:
        return self.key, self.law, self.width, self.scale, self.elevation, self.is_gridded


class _Raster(NamedTuple):
    """Values in a square of cells about the summary's centre, from the south. Beyond it they are zero."""

    values: Floats
    cell: float

    def at(self, points: Floats) -> Floats:
        from scipy import ndimage

        return np.asarray(
            ndimage.map_coordinates(self.values, points.T[::-1] / self.cell + len(self.values) // 2, order=1)
        )


def _laid(level: _Level, cell: float, half: int) -> Floats:
    """The length flown in each cell. A square wider than a cell is parted, and each part is shared among four cells."""
    side = 2 * half + 2
    total = np.zeros(side * side)
    for size in np.unique(level.side).tolist():
        own = (level.side == size) & (np.maximum(np.abs(level.x), np.abs(level.y)) <= half * cell + size)
        count = math.ceil(size / cell)
        shifts = size * ((np.arange(count) + 0.5) / count - 0.5)
        x, y, length = np.broadcast_arrays(
            (level.x[own, None, None] + shifts) / cell + half,
            (level.y[own, None, None] + shifts[:, None]) / cell + half,
            level.length[own, None, None] / count**2,
        )
        inside = (np.minimum(x, y) >= 0) & (np.maximum(x, y) < side - 1)
        x, y, length = x[inside], y[inside], length[inside]
        place = y.astype(np.intp) * side + x.astype(np.intp)
        for step, share in ((0, length * (1 - y % 1)), (side, length * (y % 1))):
            total += np.bincount(place + step, share * (1 - x % 1), len(total))
            total += np.bincount(place + step + 1, share * (x % 1), len(total))
    return total.reshape(side, side)
