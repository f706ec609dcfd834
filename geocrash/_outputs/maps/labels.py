"""Where each label may stand, best place first. A map takes the first place that is in view and free."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._errors import cut
from geocrash._outputs.maps.layers import MapFeature, MapLayer
from geocrash._outputs.measures import number_text
from geocrash._outputs.text import one_line
from geocrash._projection import LOCATION

# The first is served first. Of the sources, the faint ones wait until the towns have their places.
LABEL_ORDER = (
    "site",
    "structures",
    "runways",
    "sources",
    "shapes",
    "contours",
    "range_rings",
    "towns",
    "faint",
    "context",
    "airfields",
)
_MOST_LABELS, _MOST_PLACES, _LONGEST = 60, 40, 40
_ROOM = 0.09  # of the distance to the map's edge: about half the width of a label

# The lines of each source's feature, by its identity. A label that stood on one would be taken to name it.
Rivals = Mapping[int, BaseGeometry]


class Label(NamedTuple):
    text: str
    order: str
    places: list[list[float]]  # on its own feature
    beside: tuple[float, float, float, float] | None = None  # the bounds of a feature that it must not cover


def _text(name: object) -> str:
    return cut(one_line(str(name)), _LONGEST)


def _levels_text(values: dict[str, Any]) -> str:
    floor, ceiling = values.get("floor"), values.get("ceiling")
    if floor and ceiling:
        return f"{floor} to {ceiling}"
    return f"above {floor}" if floor else f"up to {ceiling}" if ceiling else ""


def contour_line(region: BaseGeometry, edge: float) -> BaseGeometry:
    """A region's outline, less where it only follows the rim of the surface."""
    inner = edge * (1 - 1e-6)
    return shapely.clip_by_rect(region.boundary, -inner, -inner, inner, inner)


def labels(layers: Sequence[MapLayer], edge: float) -> list[list[Label]]:
    """For each layer, nearest features first, on a map that reaches `edge` from the site."""
    sources = (each for layer in layers if layer.kind == "sources" for each in layer.features)
    rivals = {id(each): _in_view(_lines_of(each), edge) for each in sources}
    return [list(_of_layer(layer, rivals, edge)) for layer in layers]


def _of_layer(layer: MapLayer, rivals: Rivals, edge: float) -> Iterator[Label]:
    features = sorted(layer.features, key=lambda each: each.geometry.distance(LOCATION))
    if layer.kind == "runways":
        yield from _airports(features)
    elif layer.kind in LABEL_ORDER:
        for feature in features[: _MOST_LABELS * (5 if layer.kind == "structures" else 1)]:
            if (label := _label(layer, feature, rivals, edge)) is not None and (label.places or label.beside):
                yield label


def _airports(runways: Sequence[MapFeature]) -> Iterator[Label]:
    by_airport: dict[str, list[BaseGeometry]] = {}
    for each in runways:
        by_airport.setdefault(each.values["identifier"], []).append(each.geometry)
    for name, strips in list(by_airport.items())[:_MOST_LABELS]:
        yield Label(_text(name), "runways", [], tuple(shapely.total_bounds(strips)))


def _label(layer: MapLayer, feature: MapFeature, rivals: Rivals, edge: float) -> Label | None:
    geometry, values, kind = feature.geometry, feature.values, layer.kind
    if kind == "contours":
        text = number_text(values["frequency_per_year"], 3) + (" threshold" if values["is_threshold"] else "")
        return Label(text, kind, _along(contour_line(geometry, edge)))
    if kind == "range_rings":
        radius, turns = geometry.bounds[2], (1.57, 4.71, 2.6, 5.5, 3.6, 0.6)
        return Label(values["name"], kind, [[radius * math.sin(turn), radius * math.cos(turn)] for turn in turns])
    if kind == "site":
        return Label("Site", kind, [], geometry.bounds) if geometry.equals(LOCATION) else None
    if not values.get("name"):
        return None
    if kind == "structures":
        text = _text(values["name"]) + (f" × {values['count']}" if values["count"] else "")
        return Label(text, kind, [list(geometry.point_on_surface().coords[0])], geometry.bounds)
    text = "\n".join(
        filter(None, (_text(values.get("identifier" if kind == "airfields" else "name")), _text(_levels_text(values))))
    )
    order = "faint" if feature.is_faint else kind
    if not geometry.length or layer.source_kind == "airport":
        return Label(text, order, [], shapely.get_parts(geometry)[0].bounds)
    others = shapely.GeometryCollection([lines for owner, lines in rivals.items() if owner != id(feature) and lines])
    return Label(text, order, _places(feature, others, edge, on_outline=kind == "shapes"))


def _in_view(geometry: BaseGeometry, edge: float) -> BaseGeometry:
    return shapely.clip_by_rect(geometry, -1.5 * edge, -1.5 * edge, 1.5 * edge, 1.5 * edge).simplify(
        edge / 300, preserve_topology=False
    )


def _lines_of(feature: MapFeature) -> BaseGeometry:
    """A faint band has no edges."""
    shape = feature.geometry
    edges = shape.boundary if shape.geom_type.endswith("Polygon") else shape
    if feature.centre is None:
        return edges
    return feature.centre if feature.is_faint else shapely.GeometryCollection([feature.centre, edges])


def _along(lines: BaseGeometry) -> list[list[float]]:
    if lines.is_empty:
        return []
    longest = max(shapely.get_parts(lines), key=lambda line: line.length)
    points = shapely.line_interpolate_point(longest, [0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6], normalized=True)
    return list(shapely.get_coordinates(points).tolist())


def _spaced(lines: BaseGeometry, edge: float) -> Floats:
    parts = [part for part in shapely.get_parts(_in_view(lines, edge)) if part.geom_type == "LineString"]
    step = max(edge / 20, sum(part.length for part in parts) / 200)
    points = [
        shapely.line_interpolate_point(part, np.arange(min(step, part.length) / 2, part.length, step))
        for part in parts
        if part.length
    ]
    return np.asarray(shapely.get_coordinates(np.concatenate(points)) if points else np.empty((0, 2)))


def _places(feature: MapFeature, others: BaseGeometry, edge: float, *, on_outline: bool) -> list[list[float]]:
    """On a centre line, or else inside an area: clear of other sources' lines, and not far from the middle."""
    geometry, room = feature.geometry, _ROOM * edge
    if feature.centre is not None or not geometry.area or on_outline:
        line = feature.centre or (geometry.boundary if geometry.area else geometry)
        points = _spaced(line or shapely.LineString(), edge)
        clear = np.full(len(points), room)
    else:
        area = shapely.make_valid(_in_view(geometry, edge), method="structure", keep_collapsed=False)
        if area.is_empty:
            return [list(geometry.point_on_surface().coords[0])]
        west, south, east, north = area.bounds
        grid = np.stack(np.meshgrid(np.linspace(west, east, 23), np.linspace(south, north, 23)), axis=-1).reshape(-1, 2)
        points = np.vstack([grid[shapely.contains_xy(area, *grid.T)], area.point_on_surface().coords])
        clear = shapely.distance(area.boundary, shapely.points(points)) / 2
    if not others.is_empty:
        clear = np.minimum(clear, shapely.distance(others, shapely.points(points)))
    score = np.minimum(clear / room, 1) - 0.6 * np.abs(np.hypot(points[:, 0], 1.3 * points[:, 1]) / edge - 0.4)
    return list(points[np.argsort(-score, kind="stable")[:_MOST_PLACES]].tolist())
