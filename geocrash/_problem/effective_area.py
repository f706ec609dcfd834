"""The area of ground in which a crash hits a structure."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._problem.ground import HEADINGS, Airframe, Ground, trace_ground
from geocrash._problem.routes import connected
from geocrash._problem.structures import Structure


class DoeArea(NamedTuple):
    """The footprint widened by the wings, and the shadow, are together BSC's fly-in area."""

    footprint: float
    shadow: float
    skid: float


def doe_area(structure: Structure, airframe: Airframe) -> DoeArea:
    """DOE-STD-3014's area of one box, at the worst heading. BSC Eq. 12 and 13, with D the diagonal:

    A = L W (1 + 2 G / D) + (G + D) H cot φ + (G + D) S
    """
    front = airframe.wingspan + structure.diagonal
    return DoeArea(
        footprint=structure.length * structure.width * (1 + 2 * airframe.wingspan / structure.diagonal),
        shadow=front * structure.height * airframe.cot_impact_angle,
        skid=front * airframe.skid,
    )


def swept_shape(structure: Structure, airframe: Airframe, heading: float) -> BaseGeometry:
    """Where an aircraft on this heading (radians east of north) would meet the ground, if it is to hit the structure.

    The shadow lies beyond the structure, and the skid before it.
    """
    footprint = structure.footprint or shapely.box(0, 0, structure.length, structure.width)
    ahead = np.array([math.sin(heading), math.cos(heading)])
    wing = airframe.wingspan / 2 * np.array([ahead[1], -ahead[0]])
    ends = (structure.height * airframe.cot_impact_angle * ahead, -airframe.skid * ahead)
    offsets = np.array([end + side * wing for end in ends for side in (-1, 1)])
    if footprint.convex_hull.area <= footprint.area * (1 + 1e-9):
        return _hulls(shapely.get_coordinates(footprint)[None], offsets)[0]
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(footprint)]
    edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
    return shapely.union_all([footprint, *_hulls(edges, offsets)])


def _hulls(groups: Floats, offsets: Floats) -> list[BaseGeometry]:
    """For each group of points, the convex hull of all of them moved by every offset."""
    moved = (groups[:, :, None] + offsets).reshape(len(groups), -1, 2)
    return list(shapely.convex_hull(shapely.linestrings(moved)))


def shielding_groups(structures: Sequence[Structure], airframe: Airframe) -> list[list[int]]:
    """The numbers of the structures whose swept shapes overlap at some heading.

    Only structures with a position and always in use are grouped; for the rest an overlap cannot be relied on.
    """
    shapes = np.array([each.footprint if each.in_use == 1 else None for each in structures])
    runs = airframe.skid + airframe.cot_impact_angle * np.array([each.height for each in structures])
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", np.hypot(runs, airframe.wingspan))
    return connected(len(structures), pairs.T.tolist())


@lru_cache(maxsize=16)  # Not in the site's memo, which would hold hundreds of these while a height is drawn.
def grounds_of(structures: tuple[Structure, ...], airframe: Airframe, *, shielded: bool) -> dict[int, Ground]:
    """For each structure with a footprint, by its number."""
    groups = shielding_groups(structures, airframe) if shielded else [[number] for number in range(len(structures))]
    grounds: dict[int, Ground] = {}
    for group in groups:
        footprints, heights = zip(
            *((structures[each].footprint, structures[each].height) for each in group), strict=True
        )
        if footprints[0] is not None:
            grounds |= zip(group, trace_ground(footprints, heights, airframe), strict=True)
    return grounds


def swept_areas(structures: tuple[Structure, ...], airframe: Airframe) -> Floats:
    """Each structure's swept area, averaged over headings. A group's overlaps count once, shared as its grounds are."""
    areas = np.zeros(len(structures))
    for group in shielding_groups(structures, airframe):
        shapes = [[swept_shape(structures[number], airframe, heading) for number in group] for heading in HEADINGS]
        shares = np.ones(1)
        if len(group) > 1:
            grounds = grounds_of(structures, airframe, shielded=True)
            shares = np.array([grounds[number].area.sum() for number in group])
        areas[group] = shapely.area(shapely.union_all(shapes, axis=1)).mean() * shares / shares.sum()
    return areas
