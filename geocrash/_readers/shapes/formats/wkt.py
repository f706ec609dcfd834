"""A table with a shape in each row: well-known text, or well-known binary in hexadecimal, with or without an SRID."""

import re
from collections import Counter
from itertools import islice

import numpy as np
import shapely

from geocrash import _limits
from geocrash._errors import InputError
from geocrash._notes import Notes, listed
from geocrash._projection import WGS84
from geocrash._readers.shapes.features import (
    WAS_CLOSED,
    Feature,
    Layer,
    attribute_frame,
    brief,
    legible,
    require_few_vertices,
)
from geocrash._readers.shapes.formats.corners import attribute_cells
from geocrash._readers.shapes.solids import feature_from_wkb, feature_of
from geocrash._readers.tables.headers import twin
from geocrash._readers.tables.numbers import MISSING
from geocrash._readers.tables.small import TextTable

_TYPES = "(?:MULTI)?(?:POINT|LINESTRING|POLYGON|CURVE|SURFACE)|GEOMETRYCOLLECTION|LINEARRING|CURVEPOLYGON"
_TYPES += "|CIRCULARSTRING|COMPOUNDCURVE|POLYHEDRALSURFACE|TIN|TRIANGLE"
_TEXT = re.compile(rf"(?:SRID=([0-9]{{1,9}}) ?; ?)?({_TYPES}) ?(?:ZM|Z|M)?\s*(?=\([\s(]*[-+.0-9A-Z]|EMPTY$)", re.I)
_HEX = re.compile(r"(?:\\x|0x)?(0[01](?:[0-9a-f]{2}){20,})", re.IGNORECASE)
_PAIR = re.compile(r"[(,]\s*(-?[0-9]+\.?[0-9]*) +(-?[0-9]+\.?[0-9]*)(?=[ ,)])")
_USUAL_NAMES = ("wkt", "geometry", "geom", "the_geom", "wkb_geometry", "shape", "footprint")
_SAMPLE = 100  # cells
_WORKBOOK_CELL = 32_767  # characters


def shape_column(table: TextTable, *, wants_points: bool) -> str | None:
    """The column that holds shapes. A column of points gives way to one of outlines, as a centre does."""
    found = {}
    for key in table.columns:
        if twin(key) in table.columns:
            continue
        cells = list(islice((cell for cell in table.text(key) if cell.lower() not in MISSING), _SAMPLE))
        shapes = [cell for cell in cells if _TEXT.match(cell) or _is_binary(cell)]
        if shapes and 2 * len(shapes) >= len(cells):
            found[key] = isinstance(_feature("", shapes[0])[0].shape, shapely.Point | shapely.MultiPoint)
    keys = [key for key, is_point in found.items() if is_point == wants_points] or list(found)
    if len(keys) > 1 and len(keys := [key for key in keys if key in _USUAL_NAMES] or keys) > 1:
        raise InputError(f"several columns hold shapes ({listed(list(map(brief, keys)), 4)})", "Keep one.")
    return next(iter(keys), None)


def _is_binary(cell: str) -> bool:
    """A hash or another long number in hexadecimal does not start with the code of a shape."""
    return bool(_HEX.fullmatch(cell) and re.match(r"(?:\\x|0x)?(?:01..0[0-9b]00.0|00.0000[0-9b])", cell, re.I))


def read_shape_column(table: TextTable, key: str, *, has_crs: bool, notes: Notes) -> Layer:
    read = [_feature(f"line {table.line(row)}", cell) for row, cell in enumerate(table.text(key))]
    features, codes = [feature for feature, _ in read], Counter(code for _, code in read if code)
    usual = max(codes, key=codes.__getitem__, default=None)
    for feature, code in read:
        if code and code != usual:
            cause = f"its SRID is {code}, but that of the other rows is {usual}"
            feature.shape, feature.fault = None, InputError(cause, "Export all the shapes in one CRS.")
    columns = {other: attribute_cells(table, other) for other in table.columns if other != key}
    records = [{other: cells[row] or None for other, cells in columns.items()} for row in range(len(table))]
    bounds = shapely.bounds(np.array([each.shape for each in features], dtype=object))
    in_degrees = (np.abs(bounds[~np.isnan(bounds).any(axis=1)]) <= (180, 90, 180, 90)).all(axis=1)
    is_lonlat = 2 * in_degrees.sum() >= len(in_degrees)
    if is_lonlat and not (usual or has_crs):
        notes.default(f"CRS of {table.path.name}", WGS84, "it names none, and its coordinates can be degrees")
    return Layer(attribute_frame(records), features, usual and f"EPSG:{usual}", WGS84 if is_lonlat else None)


def _feature(place: str, cell: str) -> tuple[Feature, int]:
    """With its SRID, or zero."""
    if cell.lower() in MISSING:
        return Feature(place), 0
    if _is_binary(cell) and (digits := _HEX.fullmatch(cell)):
        data = bytes.fromhex(digits[1])
        has_srid = data[4 if data[0] else 1] & 0x20
        code = int.from_bytes(data[5:9], "little" if data[0] else "big") if has_srid else 0
        return feature_from_wkb(place, data), code
    require_few_vertices(cell.count(",") + 1)
    start = _TEXT.match(cell)
    code = int(start[1] or 0) if start else 0
    try:
        return _from_text(place, cell, start), code
    except InputError as error:
        return Feature(place, legible(_PAIR.findall(cell)), error), code


def _from_text(place: str, cell: str, start: re.Match[str] | None) -> Feature:
    text, kind = (cell[start.start(2) :], start[2].upper()) if start else (cell, "")
    depths = np.cumsum([1 if sign == "(" else -1 for sign in re.findall("[()]", text)])
    _limits.require_at_most(depths.max(initial=0), _limits.NESTING, "levels of nesting", "Flatten the collections.")
    if re.search("CURVE|CIRCULAR|MULTISURFACE", text, re.IGNORECASE):
        raise InputError("it has true curves, which are not read", "Export it as plain polygons or lines.")
    is_solid = kind in ("POLYHEDRALSURFACE", "TIN")
    if is_solid or kind == "TRIANGLE":
        text = ("MULTIPOLYGON" if is_solid else "POLYGON") + text[len(kind) :]
    with np.errstate(all="ignore"):
        shape = shapely.from_wkt(text, on_invalid="ignore")
        mended = shapely.from_wkt(text, on_invalid="fix") if shape is None else shape
    if mended is None:
        if len(cell) == _WORKBOOK_CELL:
            raise InputError("its text was cut off by a spreadsheet", "Export the shapes again, as a GeoPackage.")
        raise InputError(f"'{brief(cell)}' is not well-known text", "Write it as in POLYGON ((x y, x y, x y, x y)).")
    feature = feature_of(place, mended, is_solid=is_solid)
    if shape is None:
        feature.remarks.append(WAS_CLOSED)
    return feature
