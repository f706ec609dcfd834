"""Valid shapes of the kind that the caller needs. A shape is repaired only where its meaning is plain."""

import re

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._keys.options import Kind
from geocrash._notes import HOW_READ, remark
from geocrash._projection import unwrap
from geocrash._readers.shapes.features import Feature

NOT_VALID = "it was not valid"
_DIMENSIONS = {"point": 0, "line": 1, "area": 2}
_COLLECTIONS = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)
_PLAIN_CHANGE = 1e-3  # the share of its area by which the readings of a faulty polygon may differ


def parts_of(shape: BaseGeometry) -> list[BaseGeometry]:
    if hasattr(shape, "geoms"):
        return [part for member in shape.geoms for part in parts_of(member)]
    return [] if shape.is_empty else [shapely.LineString(shape) if isinstance(shape, shapely.LinearRing) else shape]


def _of_dimension(parts: list[BaseGeometry], dimension: int) -> list[BaseGeometry]:
    return [part for part in parts if shapely.get_dimensions(part) == dimension]


def _joined(parts: list[BaseGeometry]) -> BaseGeometry:
    return parts[0] if len(parts) == 1 else _COLLECTIONS[shapely.get_dimensions(parts[0])](parts)


def of_kind(feature: Feature, kind: Kind) -> BaseGeometry | None:
    """The part of a feature that is of this kind. For "any", its parts of the highest dimension."""
    parts = parts_of(feature.shape)
    dimension = _DIMENSIONS.get(kind, max(shapely.get_dimensions(parts)))
    chosen = _of_dimension(parts, dimension)
    if chosen and any(shapely.get_dimensions(part) not in (0, dimension) for part in parts):
        feature.remarks.append("its parts of another kind were left out")
    return _joined(chosen) if chosen else None


def may_be(feature: Feature, kind: Kind) -> bool:
    """A quick test that passes every feature which has a part of this kind, or is an outline."""
    shape = feature.shape
    is_outline = kind == "area" and bool(shapely.is_closed(shape))
    return (
        is_outline
        or isinstance(shape, shapely.GeometryCollection)
        or shapely.get_dimensions(shape) == _DIMENSIONS[kind]
    )


def outline_as_area(feature: Feature) -> BaseGeometry | None:
    """Boundaries are often drawn as closed lines. One such line plainly means the area within."""
    lines = _of_dimension(parts_of(feature.shape), 1)
    if len(lines) != 1 or not lines[0].is_closed or len(lines[0].coords) < 4:
        return None
    feature.remarks.append(remark("it is a closed line, and was taken as the area within", HOW_READ))
    return shapely.Polygon(lines[0].coords)


def paths_of(shape: BaseGeometry) -> list[Floats]:
    """The coordinates of its rings, or else of its lines."""
    parts = parts_of(shape)
    paths = shapely.get_rings(parts) if shapely.get_dimensions(shape) == 2 else parts
    return [shapely.get_coordinates(path) for path in paths]


def _in_one_piece(shape: BaseGeometry) -> BaseGeometry:
    """Let longitudes run on past 180, and join the halves of a polygon that was cut there."""
    west, _, east, _ = shape.bounds
    if east - west <= 180 or shapely.get_dimensions(shape) == 0:
        return shape
    steps = [np.diff(path[:, 0]) for path in paths_of(shape)]
    if any(np.round(ring / 360).sum() for ring in steps) and shapely.get_dimensions(shape) == 2:
        # A ring about a pole gains an edge of a whole turn. On this grid (0.01 mm) that is exactly 360, and stays so.
        shape = shapely.transform(shape, lambda points: np.round(points * 2.0**33) / 2.0**33)
    whole = unwrap(shape, shapely.get_coordinates(shape)[0, 0])
    if not whole.is_valid and shapely.is_valid(parts_of(whole)).all() and shape.is_valid:
        return shapely.union_all(parts_of(whole))
    return whole


def _fault(shape: BaseGeometry) -> str:
    reason = shapely.is_valid_reason(shape)
    return re.sub(r"\[(\S+) (\S+)\]", lambda at: f" at {float(at[1]):.8g}, {float(at[2]):.8g}", reason).lower()


def _mended(polygon: shapely.Polygon) -> list[BaseGeometry]:
    if polygon.is_valid:
        return [polygon]
    # Three readings of "inside": by signed area, by crossings, and shell less holes. They agree on spikes and
    # slivers. They differ on a bow tie, a loop or a stray hole, where only the author knows what was meant.
    repairs = [shapely.make_valid(polygon, method=method) for method in ("linework", "structure")]
    areas = [polygon.area, *(repair.area for repair in repairs)]
    if max(areas) - min(areas) > _PLAIN_CHANGE * max(areas):
        raise InputError(
            f"the polygon is not valid ({_fault(polygon)}), and what was meant is not plain",
            "Check the order of its corners and the place of its holes, or choose others with 'where'.",
        )
    return _of_dimension(parts_of(repairs[1]), 2)


def valid(shape: BaseGeometry, feature: Feature, *, geographic: bool) -> BaseGeometry:
    """The shape, valid. A repair is added to the feature's remarks."""
    if geographic:
        shape = _in_one_piece(shape)
    if shape.is_valid:
        return shape
    if shapely.get_dimensions(shape) == 1:
        parts = [part for part in parts_of(shape) if part.length > 0]
    else:
        parts = [mended for part in parts_of(shape) for mended in _mended(part)]
    if not parts:
        raise InputError("the shape has no extent", "Check its corners.")
    feature.remarks.append(remark(f"{NOT_VALID} ({_fault(shape)}), and was repaired", HOW_READ))
    return _joined(parts) if shapely.get_dimensions(shape) == 1 else shapely.union_all(parts)
