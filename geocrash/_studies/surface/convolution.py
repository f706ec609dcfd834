"""A scatter law applied to a whole grid at once, by Fourier transform.

The result is the exact field averaged over about a cell. That is harmless wherever the field is nearly straight from
cell to cell, so the second differences tell which cells must be evaluated exactly instead.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from geocrash._arrays import Flags, Floats
from geocrash._models.fields import LawField
from geocrash._models.laws import Law
from geocrash._studies.surface import rasterise
from geocrash._studies.surface.grid import Grid
from geocrash._studies.surface.rasterise import Strokes

_MOST_ACROSS = 3000  # working cells, padding included; 72 MB an array
_STEPS_IN_A_CRASH = 7  # working cells to the median crash distance
_MARGIN = 4  # cells lost to taking differences
# The second difference, as a share of the value, up to which a cell is trusted. A smooth law
# can bend far more before the error nears 2%.
_BEND, _SMOOTH_BEND = 0.012, 0.09
_ROUNDING = 1e-13  # of the highest value anywhere: what the transforms and the law's last tail leave in every cell
_SECONDS_A_CELL = 8e-8


class _Origins(NamedTuple):
    """Where the crashes of one field begin. `scale` stretches the law for each piece."""

    strokes: Strokes
    scale: Floats
    is_area: bool
    width: float | None = None


def _origins(weight: float, field: LawField) -> Iterator[_Origins]:
    for edges, scale, is_area, width in field.beginnings():
        yield _Origins(
            Strokes(edges.start, edges.end, np.full(len(scale), weight / (width or 1))), scale, is_area, width
        )


def kernel(law: Law, cell: float, half: int) -> Floats:
    """The exact share of crashes that land in each cell, north and east of their start: the integral around a cell."""
    line, along = np.indices((half + 1, half + 1), dtype=float)
    near = np.hypot(line, along) <= law.range / cell + 1
    swept = np.zeros(near.shape)
    swept[near] = law.swept(
        (line[near] + 0.5) * cell, np.maximum(along[near] - 0.5, 0) * cell, (along[near] + 0.5) * cell
    )
    swept[:, 0] *= 2
    kept = -np.diff(swept, axis=0, prepend=-swept[:1]) / (2 * np.pi)
    quadrant = kept + kept.T
    quadrant[0, 0] += 1
    return np.asarray(quadrant)


def _spectrum(quadrant: Floats, size: int) -> Floats:
    """What `rfft2` gives for the whole kernel. That is symmetric, so a cosine transform of one quadrant will do."""
    half = fft.dctn(quadrant, type=1, s=(size // 2 + 1,) * 2)
    return np.concatenate([half, half[-2:0:-1]])


@dataclass(frozen=True)
class Convolution:
    """The weighted sum of fields that share a law."""

    law: Law
    fields: Sequence[tuple[float, LawField]]
    grid: Grid

    @cached_property
    def _parts(self) -> list[_Origins]:
        return [part for weight, field in self.fields for part in _origins(weight, field)]

    @cached_property
    def _scales(self) -> Floats:
        scales = np.concatenate([[], *(part.scale for part in self._parts)])
        return scales if len(scales) else np.ones(1)

    @cached_property
    def _median_distance(self) -> float:
        """Of the crashes that travel at all."""
        distances = np.linspace(0, self.law.range, 1001)
        survival = self.law.survival(distances)
        return float(distances[np.argmax(survival <= survival[0] / 2)])

    @cached_property
    def _reaches(self) -> tuple[float, float]:
        """How far from the site crashes begin that can land on the grid, and how far they then travel."""
        longest, farthest = self.law.range * float(self._scales.max()), 0.0
        for strokes, *_ in self._parts:
            farthest = max(farthest, float(np.abs([strokes.start, strokes.end]).max(initial=0)))
        return min(farthest, self.grid.edge + longest), min(longest, self.grid.edge + farthest)

    @cached_property
    def _span(self) -> float:
        """The width at which nothing wraps round from one side of the transform to the other."""
        return max(sum(self._reaches) + self.grid.edge, 2 * max(*self._reaches, self.grid.edge))

    @cached_property
    def _cell(self) -> float:
        """Of the working grids: fine enough for the law, if memory allows."""
        wanted = self._median_distance * float(np.median(self._scales)) / _STEPS_IN_A_CRASH
        if not self.law.is_smooth and not np.ptp(self._scales):
            wanted = min(wanted, self.grid.cell / 2.9)  # Finer cells leave fewer in doubt along the law's steps.
        finest = self._span / _MOST_ACROSS
        splits = min(math.ceil(self.grid.cell / wanted) if wanted else 1, math.floor(self.grid.cell / finest))
        return self.grid.cell / splits if splits else finest

    @cached_property
    def _levels(self) -> Floats:
        """Scales whose crash ranges lie within a cell of each other. A piece is shared between the nearest two."""
        distinct = np.unique(self._scales)
        count = math.ceil(np.ptp(distinct) * self.law.range / self._cell) + 1
        return distinct if len(distinct) <= count else np.linspace(distinct[0], distinct[-1], max(count, 2))

    @property
    def seconds(self) -> float:
        """A rough forecast."""
        return len(self._levels) * (self._span / self._cell) ** 2 * _SECONDS_A_CELL

    def _initiation(self, level: int, working: Grid) -> Floats:
        own = np.arange(len(self._levels)) == level
        total = np.zeros((working.side, working.side))
        for strokes, scale, is_area, _ in self._parts:
            share = np.interp(scale, self._levels, own.astype(float))
            strokes = strokes._replace(weight=strokes.weight * share).take(share > 0)
            if len(strokes.weight):
                total += (rasterise.area_density if is_area else rasterise.line_density)(strokes, working)
        return total

    def _landed(self) -> tuple[Floats, float]:
        """Over the grid and a margin, in working cells; and the size of the rounding errors."""
        cell = self._cell
        begun, travel, shown = (math.ceil(each / cell) + 2 * _MARGIN for each in (*self._reaches, self.grid.edge))
        shown -= _MARGIN
        size = 2 * fft.next_fast_len(max((begun + travel + shown) // 2, begun, travel) + 1, real=True)
        with fft.set_workers(-1):
            spectrum = sum(
                fft.rfft2(self._initiation(level, Grid(cell, begun)), (size, size))
                * _spectrum(kernel(self.law, cell / scale, travel), size)
                for level, scale in enumerate(self._levels.tolist())
            )
            landed = fft.irfft2(spectrum, (size, size), overwrite_x=True)
        areas = (float(part.strokes.weight.max(initial=0)) for part in self._parts if part.is_area)
        noise = _ROUNDING * max(float(landed.max()), *areas, 0)
        window = (begun + np.arange(-shown, shown + 1)) % size
        return landed[window][:, window], noise

    def _sharp_cells(self, grid: Grid) -> Flags:
        """Cells that hold an edge, if the law could show a detail there too fine to bend the averages."""
        cells = np.zeros((grid.side, grid.side), dtype=bool)
        for strokes, scale, _, width in self._parts:
            is_singular = not self.law.is_finite_on_lines and (width or 0) < 2 * grid.cell
            sharp = strokes.take(is_singular | (scale * self._median_distance < (_STEPS_IN_A_CRASH - 2) * grid.cell))
            if len(sharp.weight):
                cells |= rasterise.crossed(sharp, grid)
        return cells

    def estimate(self, negligible: float) -> tuple[Floats, Floats]:
        """The values, and a doubt in each: above 1, the cell must be evaluated exactly.

        Values need be right only above `negligible`, and above a millionth of the peak.
        """
        landed, noise = self._landed()
        middle = landed[1:-1, 1:-1]
        bends = landed[1:-1, 2:] + landed[1:-1, :-2] - 2 * middle, landed[2:, 1:-1] + landed[:-2, 1:-1] - 2 * middle
        # Sharing each bit of a line among four cells blurs it by a known part of the second difference.
        is_line = any(not part.is_area for part in self._parts)
        sharpened = (middle - (bends[0] + bends[1]) / 8 * is_line)[2:-2, 2:-2]
        inner = Grid(self._cell, len(sharpened) // 2)
        at = inner.in_cells(self.grid.centres) - 0.5
        values = _interpolated(_interpolated(sharpened, at).T, at).T
        nearest = np.ix_(*[np.rint(at).astype(np.intp)] * 2)
        bend = _highest_around(np.abs(bends[0]) + np.abs(bends[1]))[nearest]
        is_smooth = self.law.is_smooth and inner.cell <= self.grid.cell
        # The coarse peak may be an average's, so only the trusted cells set the floor.
        allowed = _SMOOTH_BEND if is_smooth else _BEND
        floor = max(negligible, 1e-7 * float(values.max(initial=0, where=bend <= allowed * values)), 1e-300)
        doubt = (bend / allowed + 100 * noise) / np.maximum(values, floor)
        doubt[self._sharp_cells(inner)[nearest]] = np.inf
        return np.where(values > noise, values, 0.0), doubt


def _interpolated(rows: Floats, at: Floats) -> Floats:
    below = np.floor(at).astype(np.intp)
    share = (at - below)[:, None]
    return np.asarray(rows[below] * (1 - share) + rows[below + 1] * share)


def _highest_around(values: Floats) -> Floats:
    """Within two cells each way, since the second difference vanishes in the middle of a step or a short ramp."""
    for _ in range(2):
        rows = np.maximum(values[:-2], values[2:])
        np.maximum(rows, values[1:-1], out=rows)
        values = np.maximum(rows[:, :-2], rows[:, 2:])
        np.maximum(values, rows[:, 1:-1], out=values)
    return values
