"""Warnings that several models share, where a source is not the ideal one that their formulas assume."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._models.integral import edges_of
from geocrash._projection import ORIGIN
from geocrash._site.sources import Source

# The stated width over the measured one. A narrow one errs on the safe side, and corridors widen at junctions.
_NARROWEST, _WIDEST = 0.7, 1.1
_LONG_AND_THIN = 2.5  # what a rectangle three times as long as it is wide just exceeds
_SITE = shapely.Point(0, 0)


def _widest(area: BaseGeometry, tolerance: float) -> float:
    """The diameter of the largest circle that fits."""
    return float(2 * shapely.maximum_inscribed_circle(area, tolerance).length)


def width_near_site(source: Source, area: BaseGeometry) -> float:
    """The diameter of the largest circle that fits the area where it passes the site."""

    def measure(_: object) -> float:
        # A long, straight corridor fits its widest circle all along, so that a finer search would take seconds.
        widest = _widest(area, area.area / area.length * 2e-3)
        passing = shapely.Point(shapely.shortest_line(area.boundary, _SITE).coords[0])
        # Beyond the cut, the area may be wider or narrower; neither says anything of the traffic here.
        return _widest(area.intersection(passing.buffer(1.5 * widest)), widest * 1e-5)

    return source.scene.remember(("width", area), measure)


def check_stated_width(source: Source) -> None:
    """For the corridor that passes nearest. The density of flights follows the stated width, not the polygon's."""
    stated, text = source.spec.width, source.scene.length_text
    if source.spec.area is None or stated is None:
        return
    measured = width_near_site(
        source, min((each for route in source.routes for each in route.shapes), key=_SITE.distance)
    )
    if not _NARROWEST <= stated / measured <= _WIDEST:
        source.warn(
            f"the stated width of {text(stated)} is used, but the polygon is {text(measured)} wide near the site. "
            f"At that width, the flights would be {stated / measured:.3g} times as dense."
        )


def check_crossed_area(source: Source) -> None:
    """Random crossings give N λ π / L. Flights that keep along an area of width w give N λ / w."""
    area = source.area
    if area.radius is not None:
        return
    ratio = area.hull_perimeter / (math.pi * width_near_site(source, area.geometry))
    if ratio > _LONG_AND_THIN:
        source.warn(
            "crossings are taken in random directions, but the area is long and thin. If aircraft fly along it, the "
            f"frequency is about {ratio:.3g} times as high: give them as 'flights', with the area's width."
        )


def check_single_pass(source: Source, width: float) -> None:
    """A closed form measures to the nearest part of a route, though another part may be hardly farther.

    Of many routes, only the nearest are checked, since they decide the result.
    """
    farthest = 2 * min(_SITE.distance(route.geometry) for route in source.routes) + width
    for route in (each for each in source.routes if _SITE.distance(each.geometry) <= farthest):
        distances = [edges_of(line).distances(ORIGIN)[0] for line in route.shapes]
        radius = 2 * min(each.min() for each in distances) + width / 2
        passes = 0
        for line, own in zip(route.shapes, distances, strict=True):
            # A pass ends at a vertex outside the circle. A closed route's last pass runs on into its first.
            is_out = np.hypot(*shapely.get_coordinates(shapely.remove_repeated_points(line)).T) > radius
            leaves = int(np.sum((own <= radius) & is_out[1:]))
            passes += max(leaves, int(own.min() <= radius)) if line.is_closed else leaves + (not is_out[-1])
        if passes > 1:
            source.warn(
                f"{route.name or 'a route'} passes within {source.scene.length_text(radius)} of the location "
                f"{passes} times, and this formula counts only the nearest pass. All could give up to {passes} times "
                "as much. Make each pass a route of its own, or use a true-shape model."
            )


def beyond_sample(source: Source, where: str, longest: float, size: int, unseen: float | None) -> str:
    """Any of m + 1 crashes is as likely as another to travel farthest, so the next passes all m once in m + 1."""
    effect = "" if unseen is None else f", which could add about {unseen:.1e} a year"
    return (
        f"{where} lies beyond the sample's longest distance, {source.scene.length_text(longest)}, where the model "
        f"gives zero. One crash in {size + 1} can be expected to travel farther{effect}."
    )
