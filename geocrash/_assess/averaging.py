"""A field's mean over the site's extent."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._models.fields import Field
from geocrash._projection import LOCATION, ORIGIN

Rule = tuple[Floats, Floats]  # points, and weights that sum to 1

_RINGS = (4, 8, 16, 32, 64)
TOLERANCE = 1e-3
_FEWEST_CELLS, _MOST_CELLS, _MOST_SPLITS = 1000, 4000, 20
_QUARTERS = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) / 4


class Mean(NamedTuple):
    value: float
    points: Floats
    weights: Floats
    error: float  # the relative change at the last refinement


def _from_polar(radius: Floats, turn: Floats) -> Floats:
    return np.stack([radius * np.cos(turn), radius * np.sin(turn)], axis=-1).reshape(-1, 2)


@cache
def disk_rule(rings: int) -> Rule:
    """Gauss's rule in r², even in angle."""
    nodes, weights = np.polynomial.legendre.leggauss(rings)
    spokes = 3 * rings
    # Each ring is turned by the golden ratio, so that no straight edge meets a whole spoke at once.
    turn = (np.arange(spokes) + 0.6180339887 * np.arange(rings)[:, None]) * 2 * np.pi / spokes
    return _from_polar(np.sqrt((nodes + 1) / 2)[:, None], turn), np.repeat(weights / 2 / spokes, spokes)


def _graded_rules(seams: BaseGeometry, most_cells: int) -> list[Rule]:
    """Polar cells, split again and again near the seams, so that no strip or speck slips between the points.

    Gives the finest rule within the budget, after the one before it.
    """
    size = np.array([1 / 6, 2 * np.pi / 24])
    centres = (np.indices((6, 24)).reshape(2, -1).T + 0.5) * size
    sizes = np.tile(size, (len(centres), 1))
    meshes = [(centres, sizes)]
    shapely.prepare(seams)
    for _ in range(_MOST_SPLITS):
        diagonal = np.hypot(sizes[:, 0], sizes[:, 1] * centres[:, 0])
        split = shapely.dwithin(seams, shapely.points(_from_polar(*centres.T)), diagonal)
        if len(meshes) == 1:
            split[:] = True
        if len(centres) + 3 * split.sum() > most_cells or not split.any():
            break
        quarters = (centres[split, None] + _QUARTERS * sizes[split, None]).reshape(-1, 2)
        centres = np.concatenate([centres[~split], quarters])
        sizes = np.concatenate([sizes[~split], np.repeat(sizes[split] / 2, 4, axis=0)])
        meshes.append((centres, sizes))
    return [_gauss_in_cells(*mesh) for mesh in meshes[-2:]]


def _gauss_in_cells(centres: Floats, sizes: Floats) -> Rule:
    radius, turn = (centres[:, None] + _QUARTERS * 2 / np.sqrt(3) * sizes[:, None]).reshape(-1, 2).T
    return _from_polar(radius, turn), radius * np.repeat(sizes.prod(axis=1), 4) / (4 * np.pi)


def _rules(field: Field, radius: float) -> Iterator[Rule]:
    reach, most_cells = 1.1 * radius, min(field.affordable_points // 4, _MOST_CELLS)
    # Grading toward each of many tracks would take minutes, so they get even rules, and a warning if unsettled.
    if most_cells >= _FEWEST_CELLS and field.seams is not None:
        nearby = shapely.clip_by_rect(field.seams, -reach, -reach, reach, reach)
        if not nearby.is_empty:
            return iter(_graded_rules(shapely.transform(nearby, lambda points: points / radius), most_cells))
    return (disk_rule(rings) for rings in _RINGS if rings <= _RINGS[1] or 3 * rings**2 <= 2 * field.affordable_points)


def mean_over_disk(field: Field, radius: float) -> Mean:
    """Refines the rule until the mean settles."""
    if radius == 0 or not field.varies:
        return Mean(float(field.at(ORIGIN)[0]), ORIGIN, np.ones(1), 0.0)
    if (gain := field.disk_gain(radius)) is not None:
        return Mean(gain * float(field.at(ORIGIN)[0]), ORIGIN, np.full(1, gain), 0.0)
    previous = np.nan
    for points, weights in _rules(field, radius):
        value = float(field.at(points * radius) @ weights)
        mean = Mean(value, points * radius, weights, abs(value - previous) / max(value, previous, 1e-300))
        # The end of a crash range may just clip the rim, between the points of a coarse rule.
        if mean.error <= TOLERANCE and (value > 0 or not _may_reach(field, radius)):
            break
        previous = value
    return mean


def _may_reach(field: Field, radius: float) -> bool:
    return field.seams is not None and bool(shapely.dwithin(field.seams, LOCATION, radius + (field.range or 0)))
