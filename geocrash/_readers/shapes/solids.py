"""Buildings modelled in three dimensions, such as multipatches: the ground that each covers, and its height."""

import math
import struct
from dataclasses import replace

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._projection import GEOD
from geocrash._readers.shapes.attributes import keyed_columns
from geocrash._readers.shapes.features import WAS_CLOSED, Feature, Layer
from geocrash._readers.shapes.repair import parts_of
from geocrash._readers.tables.headers import header_unit

# Codes of well-known binary. GEOS lacks polyhedral surfaces, TINs and triangles, which are laid out as their twins.
_TWINS = {15: 6, 16: 6, 17: 3}
_POINT, _LINE, _POLYGON = 1, 2, 3
# The rest are geocrash's own choices. Slopes are given by their cosine.
_UPRIGHT, _STEEP = 0.02, 0.5
_SLIVER = 1e-4  # of a footprint


def feature_from_wkb(place: str, data: bytes | None) -> Feature:
    """A solid keeps its heights until the CRS is known. Any other shape loses them."""
    if data is None:
        return Feature(place)
    shape, is_solid = shapely.from_wkb(data, on_invalid="ignore"), False
    if shape is None and (mended := shapely.from_wkb(data, on_invalid="fix")) is not None:
        return replace(feature_of(place, mended), remarks=[WAS_CLOSED])
    if shape is None:
        try:
            _rename_types(plain := bytearray(data), 0)
            shape, is_solid = shapely.from_wkb(bytes(plain), on_invalid="fix"), True
        except (struct.error, RecursionError):
            pass
    if shape is None:
        return Feature(place, fault=InputError("its geometry cannot be read", "Export it as plain polygons or lines."))
    return feature_of(place, shape, is_solid=is_solid)


def feature_of(place: str, shape: BaseGeometry, *, is_solid: bool = False) -> Feature:
    is_solid = is_solid or _is_made_of_faces(shape)
    is_solid = is_solid and shape.has_z and np.isfinite(shapely.get_coordinates(shape, include_z=True)).all()
    return Feature(place, shape if is_solid else shapely.force_2d(shape), is_solid=bool(is_solid))


def _is_made_of_faces(shape: BaseGeometry) -> bool:
    """A multipatch of rings comes as plain polygons. Seen from above, they lie on each other or have no width."""
    if not (shape.has_z and isinstance(shape, shapely.MultiPolygon | shapely.GeometryCollection)) or shape.is_valid:
        return False
    corners, faces = shapely.get_coordinates(shape, include_z=True), np.array(parts_of(shape), dtype=object)
    if not (np.isfinite(corners).all() and np.ptp(corners[:, 2]) > 0 and (shapely.get_dimensions(faces) == 2).all()):
        return False
    areas, covered = shapely.area(faces), shapely.union_all(shapely.make_valid(shapely.force_2d(faces))).area
    return bool((areas <= _SLIVER * shapely.length(faces) ** 2).any() or areas.sum() >= 1.9 * covered)


def _rename_types(data: bytearray, at: int) -> int:
    """Rename the geometry that starts here and its parts, and return where it ends."""
    number = "<I" if struct.unpack_from("B", data, at)[0] else ">I"
    (code,) = struct.unpack_from(number, data, at + 1)
    thousands, kind = divmod(code & 0xFFFF, 1000)
    size = 8 * (2 + (thousands + 1) // 2 + (code >> 30).bit_count())  # Z and M are marked in either of two ways.
    struct.pack_into(number, data, at + 1, code - kind + _TWINS.get(kind, kind))
    kind = _TWINS.get(kind, kind)
    if kind == _POINT:
        return int(at + 5 + size)
    (count,), at = struct.unpack_from(number, data, at + 5), at + 9
    if kind == _LINE:
        return int(at + count * size)
    for _ in range(count):
        at = at + 4 + size * struct.unpack_from(number, data, at)[0] if kind == _POLYGON else _rename_types(data, at)
    return at


def with_solids_flattened(layer: Layer, crs: pyproj.CRS, name: str, notes: Notes) -> Layer:
    """Each solid becomes its footprint. Heights go into height_m, or model_height_m if the file has its own."""
    if not any(each.is_solid or each.z_range for each in layer.features):
        return layer
    upward = [axis for axis in crs.axis_info if axis.direction == "up"] if layer.z_is_in_crs else []
    axis = upward[0] if upward else crs.axis_info[0] if crs.is_projected else None
    z_metres = axis.unit_conversion_factor if axis else 1.0
    features = [_flattened(each, crs, z_metres) if each.is_solid else each for each in layer.features]
    heights = _heights(features) * z_metres
    if np.isnan(heights).all():
        return replace(layer, features=features)
    if not upward:
        origin = "the file names none, so it is " + ("that of its map" if axis else "the usual one")
        notes.default(f"unit of heights in the shapes of {name}", axis.unit_name if axis else "metre", origin)
    own = any(key == "height" or header_unit(key, "height") for key in keyed_columns(layer.attributes))
    attributes = layer.attributes.assign(**{"model_height_m" if own else "height_m": heights})
    return replace(layer, features=features, attributes=attributes)


def _heights(features: list[Feature]) -> Floats:
    """A part that stands on another, as a stack on a roof does, is measured from the foot of the lower one."""
    low, high = np.array([each.z_range or (math.nan, math.nan) for each in features]).T
    shapes = np.array([each.shape if each.z_range else None for each in features], dtype=object)
    upper, lower = shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), "intersects")
    foot = low.copy()
    np.minimum.at(foot, upper, low[lower])
    return np.asarray(np.round(high - foot, 9))


def _flattened(feature: Feature, crs: pyproj.CRS, z_metres: float) -> Feature:
    faces = np.array([part for part in parts_of(feature.shape) if isinstance(part, shapely.Polygon)], dtype=object)
    corners, face = shapely.get_coordinates(shapely.get_exterior_ring(faces), include_z=True, return_index=True)
    if not len(corners):
        return replace(feature, shape=shapely.force_2d(feature.shape), is_solid=False)
    north = crs.axis_info[0].unit_conversion_factor * (GEOD.a if crs.is_geographic else 1)
    east = north * math.cos(math.radians(corners[0, 1])) if crs.is_geographic else north
    metres = (corners - corners[0]) * (east, north, z_metres)
    normals, is_edge = np.zeros((len(faces), 3)), face[1:] == face[:-1]
    np.add.at(normals, face[1:][is_edge], np.cross(metres[:-1], metres[1:])[is_edge] / 2)
    areas, seen_from_above = np.linalg.norm(normals, axis=1), np.abs(normals[:, 2])
    is_steep = seen_from_above <= _STEEP * areas
    footprint = _footprint(shapely.force_2d(faces), seen_from_above <= _UPRIGHT * areas, has_lid=not is_steep.all())
    if footprint.is_empty:
        fault = InputError("the solid covers no ground", "Export the building's footprint.")
        return replace(feature, shape=shapely.MultiPoint(corners[:, :2]), fault=fault, is_solid=False)
    # A roof alone does not show how far below it the ground lies.
    plan = shapely.transform(footprint, lambda points: points * (east, north))
    has_walls = areas[is_steep].sum() >= 0.25 * plan.length * np.ptp(metres[:, 2]) > 0
    has_floor = seen_from_above.sum() >= 1.9 * plan.area and np.ptp(metres[:, 2]) > 0
    z_range = (float(corners[:, 2].min()), float(corners[:, 2].max())) if has_walls or has_floor else None
    return replace(feature, shape=footprint, z_range=z_range, is_solid=False)


def _footprint(faces: NDArray[np.object_], is_upright: NDArray[np.bool_], *, has_lid: bool) -> BaseGeometry:
    """What the roofs and floors cover, and what walls with no roof enclose. A courtyard stays open."""
    covered = shapely.union_all(shapely.make_valid(faces[~is_upright], method="structure", keep_collapsed=False))
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in parts_of(covered)])
    walls = shapely.union_all(shapely.get_exterior_ring(faces[is_upright]))
    unroofed = shapely.union_all(parts_of(shapely.polygonize([walls]))).difference(filled)
    whole = covered if has_lid else filled
    if unroofed.area > 100 * _SLIVER * whole.area:
        whole = whole.union(unroofed)
    least = _SLIVER * whole.area
    parts = [
        shapely.Polygon(part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > least])
        for part in parts_of(whole)
        if part.area > least
    ]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
