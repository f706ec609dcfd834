"""The cells of a summary, and the sums that are kept in them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from geocrash._arrays import Floats, Ints
from geocrash._problem.tracks.summary import RING_WIDTH, FlownCells, Tiling, core

FARTHEST = 20_100_000.0  # metres from any site
LOWEST, HIGHEST = 25.0, 20_050.0  # metres above the ground, with room for a site somewhat higher or lower
_LEVEL_STEP = 0.05  # The map's levels are twice as thick.
_LEVELS = int(math.log(HIGHEST / LOWEST) / _LEVEL_STEP) + 1
_FEWEST_SECTORS, _MOST_SECTORS, _ARC = 8, 1024, 2.5  # As seen across the site, a cell is this many ring widths long.
_LONGEST_ARC = 30.0  # metres, over the site itself
_NESTS, _FINEST_REACH = 3, 48_000.0  # Each square of cells reaches four times as far as the one inside it.


class Bits(NamedTuple):
    """Short pieces of track, each as a point."""

    kind: Ints
    x: Floats
    y: Floats
    height: Floats  # above the ground; NaN where there is no altitude
    length: Floats


class Binned(NamedTuple):
    """Some bits as one tiling takes them: their page, their place on it, and what is summed there."""

    page: Ints  # a kind and a level
    place: Ints
    values: tuple[Floats, ...]


class Rings:
    """Polar cells for each level. Each keeps the mean distance, bearing and height of what is flown in it."""

    def __init__(self, site_radius: float, levels: int) -> None:
        heights = (LOWEST * np.exp(_LEVEL_STEP * np.arange(levels))).tolist() if levels > 1 else [None]
        self._cores = np.array([core(site_radius, each) for each in heights])
        rings = np.arange(int(math.log1p(FARTHEST / site_radius) / RING_WIDTH) + 1)
        outer = self._cores[:, None] * np.expm1(RING_WIDTH * (rings + 1))
        arc = _ARC * RING_WIDTH * (outer + self._cores[:, None])
        if levels == 1:
            arc = np.where(outer <= site_radius, np.minimum(arc, _LONGEST_ARC), arc)
        wanted = 2 * math.pi * np.minimum(outer, site_radius) / arc
        self._sectors = np.clip(np.ceil(wanted), _FEWEST_SECTORS, _MOST_SECTORS).astype(np.int32)
        self._firsts = (np.cumsum(self._sectors, axis=1) - self._sectors).astype(np.int32)
        self.sizes = self._sectors.sum(axis=1)

    def binned(self, bits: Bits, distance: Floats, turn: Floats, level: Any) -> Binned:
        ring = (np.log1p(distance / self._cores.astype(np.float32)[level]) / np.float32(RING_WIDTH)).astype(np.int32)
        at = np.minimum(ring, self._sectors.shape[1] - 1) + level * self._sectors.shape[1]
        sectors = self._sectors.take(at)
        place = self._firsts.take(at) + np.minimum((turn * sectors).astype(np.int32), sectors - 1)
        moments = (distance, turn, *([bits.height] if len(self.sizes) > 1 else []))
        return Binned(bits.kind * _LEVELS + level, place, (bits.length, *(bits.length * each for each in moments)))

    def cells(self, sums: Floats, places: Ints) -> tuple[Floats, Floats, Floats]:
        distance, angle = sums[1] / sums[0], 2 * math.pi * (sums[2] / sums[0] - 0.5)
        return distance * np.cos(angle), distance * np.sin(angle), np.zeros(len(places))


class Squares:
    """Nested squares of cells, the same for each level."""

    def __init__(self, across: int, levels: int) -> None:
        self._across, self.sizes = across, np.full(levels, _NESTS * across**2)

    def binned(self, bits: Bits, level: Any) -> Binned:
        reach = np.maximum(np.abs(bits.x), np.abs(bits.y))
        nest = (reach >= _FINEST_REACH).astype(np.int32) + (reach >= 4 * _FINEST_REACH)
        per_metre = (self._across / 2 / _FINEST_REACH / 4.0 ** np.arange(_NESTS)).astype(np.float32).take(nest)
        column, row = (
            np.clip(each * per_metre + np.float32(self._across / 2), 0, self._across - 1).astype(np.int32)
            for each in (bits.x, bits.y)
        )
        length = np.where(reach < _FINEST_REACH * 4 ** (_NESTS - 1), bits.length, 0)
        values = (length, length * bits.height) if len(self.sizes) > 1 else (length,)
        return Binned(bits.kind * _LEVELS + level, (nest * self._across + row) * self._across + column, values)

    def cells(self, sums: Floats, places: Ints) -> tuple[Floats, Floats, Floats]:
        nest, row, column = np.unravel_index(places, (_NESTS, self._across, self._across))
        side = 2 * _FINEST_REACH / self._across * 4.0**nest
        return (column + 0.5 - self._across / 2) * side, (row + 0.5 - self._across / 2) * side, side


class Tilings:
    """`binned` may run on any thread. `add` must be called in one order, so that the sums are the same every time."""

    def __init__(self, site_radius: float) -> None:
        self._rings, self._rings_by_height = Rings(site_radius, 1), Rings(site_radius, _LEVELS)
        self._squares, self._squares_by_height = Squares(384, 1), Squares(96, _LEVELS)
        self._shapes: dict[Tiling, Rings | Squares] = {
            "site": self._rings,
            "site_heights": self._rings_by_height,
            "map": self._squares,
            "map_heights": self._squares_by_height,
        }
        self._pages: dict[Tiling, dict[int, Floats]] = {name: {} for name in self._shapes}

    def binned(self, bits: Bits) -> Iterator[tuple[Tiling, int, Ints, list[Floats]]]:
        """For each page of each tiling that the bits fall on: their places, and what to add there."""
        distance = np.sqrt(bits.x * bits.x + bits.y * bits.y)
        turn: Any = np.arctan2(bits.y, bits.x) * np.float32(0.5 / math.pi) + np.float32(0.5)
        height = np.clip(bits.height, np.float32(LOWEST), np.float32(HIGHEST))
        level = np.nan_to_num(np.log(height / np.float32(LOWEST)) / np.float32(_LEVEL_STEP)).astype(np.int32)
        # One sort serves all four, since each page is a run of kinds and levels.
        order = np.argsort(
            (bits.kind * _LEVELS + level).astype(np.uint16 if bits.kind.max(initial=0) < 400 else np.int32),
            kind="stable",
        )
        bits = Bits._make(each.take(order) for each in bits._replace(height=height))
        distance, turn, level = distance.take(order), turn.take(order), level.take(order)
        high = bits._replace(length=np.where(np.isnan(bits.height), 0, bits.length), height=np.nan_to_num(bits.height))
        found: dict[Tiling, Binned] = {
            "site": self._rings.binned(bits, distance, turn, 0),
            "site_heights": self._rings_by_height.binned(high, distance, turn, level),
            "map": self._squares.binned(bits, 0),
            "map_heights": self._squares_by_height.binned(high, level // 2),
        }
        for name, (page, place, values) in found.items():
            edges = np.flatnonzero(np.diff(page, prepend=-1, append=-1)).tolist()
            for rows in map(slice, edges, edges[1:]):
                yield (
                    name,
                    int(page[rows.start]),
                    place[rows].astype(np.intp),
                    [each[rows].astype(float) for each in values],
                )

    def add(self, name: Tiling, page: int, places: Ints, values: list[Floats]) -> None:
        if page not in self._pages[name]:
            self._pages[name][page] = np.zeros((len(values), self._shapes[name].sizes[page % _LEVELS]))
        for sums, own in zip(self._pages[name][page], values, strict=True):
            np.add.at(sums, places, own)

    def cells(self, ground: float) -> dict[Tiling, FlownCells]:
        return {name: self._cells(name, ground) for name in self._shapes}

    def _cells(self, name: Tiling, ground: float) -> FlownCells:
        parts = [np.zeros((len(FlownCells._fields), 0), np.float32)]
        for page in sorted(self._pages[name]):
            sums = self._pages[name].pop(page)
            sums = sums[:, places := np.flatnonzero(sums[0])]
            x, y, side = self._shapes[name].cells(sums, places)
            altitude = ground + sums[-1] / sums[0] if name.endswith("heights") else np.zeros(len(places))
            kind, level = (np.full(len(places), each) for each in divmod(page, _LEVELS))
            parts.append(np.array([kind, level, x, y, altitude, sums[0], side], np.float32))
        kind, level, *rest = np.concatenate(parts, axis=1)
        return FlownCells(kind.astype(np.int16), level.astype(np.int16), *rest)
