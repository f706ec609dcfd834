"""Warnings that several models share, where a source is not the ideal one that their formulas assume."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._notes import too_low
from geocrash._problem.edges import edges_of
from geocrash._problem.routes import Route
from geocrash._problem.sources import Source
from geocrash._projection import LOCATION, ORIGIN

# The stated width over the measured one. A narrow one errs on the safe side, and corridors widen at junctions.
_NARROWEST, _WIDEST = 0.7, 1.1
_LONG_AND_THIN = 2.5  # what a rectangle three times as long as it is wide just exceeds


def _nearest_routes(source: Source, width: float) -> list[tuple[Route, float]]:
    """Of many routes, these decide the result. Each comes with its distance from the location."""
    distances = [float(LOCATION.distance(route.shapes).min()) for route in source.routes]
    farthest = 2 * min(distances) + width
    return [(route, own) for route, own in zip(source.routes, distances, strict=True) if own <= farthest]


def check_stated_width(source: Source) -> None:
    """The density of flights follows the stated width, not the polygon's."""
    stated, text = source.stated_width, source.scene.length_text
    if not source.has("area") or stated is None:
        return
    for route, _ in _nearest_routes(source, stated):
        for measured in (source.width_near_site(shape) for shape in route.shapes):
            if not _NARROWEST <= stated / measured <= _WIDEST:
                source.warn(
                    f"the stated width of {text(stated)} is used, but {route.name or 'the polygon'} is "
                    f"{text(measured)} wide near the site. At that width, its flights would be "
                    f"{stated / measured:.3g} times as dense."
                )


def check_crossed_area(source: Source) -> None:
    """Random crossings give N λ π / L. Flights that keep along an area of width w give N λ / w."""
    area = source.area
    if area.radius is not None:
        return
    ratio = area.hull_perimeter / (math.pi * source.width_near_site(area.geometry))
    if ratio > _LONG_AND_THIN:
        source.warn(
            "crossings are taken in random directions, but the area is long and thin. If aircraft fly along it, the "
            f"frequency is about {ratio:.3g} times as high: give them as 'flights', with the area's width.",
            too_low(ratio),
        )


def _passes(shape: BaseGeometry, radius: float) -> int:
    """How many times a line or a corridor comes within this distance of the location."""
    if shape.area:
        return int(
            np.sum(shapely.area(shapely.get_parts(shape.intersection(LOCATION.buffer(radius)))) > 1e-3 * radius**2)
        )
    # A pass ends at a vertex outside the circle. A closed route's last pass runs on into its first.
    is_near = edges_of(shape).distances(ORIGIN)[0] <= radius
    is_out = np.hypot(*shapely.get_coordinates(shapely.remove_repeated_points(shape)).T) > radius
    leaves = int(np.sum(is_near & is_out[1:]))
    return max(leaves, int(is_near.any())) if shape.is_closed else leaves + (not is_out[-1])


def check_single_pass(source: Source, width: float) -> None:
    """A closed form measures to the nearest part of a route, though another part may be hardly farther."""
    is_area = source.has("area")
    for route, distance in _nearest_routes(source, width):
        radius = 2 * distance + (width if is_area else width / 2)
        counts = [_passes(shape, radius) for shape in route.shapes]
        passes = max(counts) if is_area else sum(counts)  # Overlapping polygons are each counted already.
        if passes > 1:
            source.warn(
                f"{route.name or 'a route'} passes within {source.scene.length_text(radius)} of the location "
                f"{passes} times, and this formula counts only the nearest pass. All could give up to {passes} times "
                "as much. Make each pass a route of its own, or use a true-shape model.",
                too_low(passes),
            )


def beyond_sample(source: Source, where: str, longest: float, size: int, unseen: float | None) -> str:
    """Any of m + 1 crashes is as likely as another to travel farthest, so the next passes all m once in m + 1."""
    effect = "" if unseen is None else f", which could add about {unseen:.1e} a year"
    return (
        f"{where} lies beyond the sample's longest distance, {source.scene.length_text(longest)}, where the model "
        f"gives zero. One crash in {size + 1} can be expected to travel farther{effect}."
    )
