"""Routes in a file of shapes, such as the FAA's layers ATS_Route and MTR_Segment, which have a feature for each leg."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import shapely

from geocrash._errors import InputError, cut, located
from geocrash._problem.aviation import Leg, PublishedRoute, RouteKind
from geocrash._readers.aviation.columns import number
from geocrash._readers.aviation.layers import ShapeFile
from geocrash._readers.aviation.military_widths import USUAL_WIDTH
from geocrash._readers.aviation.nasr_airways import HALF_WIDTH, width_origin
from geocrash._readers.aviation.routes import DrawnRoute, RouteList
from geocrash._readers.aviation.segments import joined
from geocrash._readers.shapes.attributes import ROUTE_COLUMNS
from geocrash._units import NAUTICAL_MILE, convert

_MILITARY_ID = re.compile(r"(IR|VR|SR)[- ]?([0-9]+[A-Z]?)")
_MILITARY_TYPES = {"0": "IR", "1": "VR", "IR": "IR", "VR": "VR", "IFR": "IR", "VFR": "VR"}


def read_route_layers(file: ShapeFile) -> list[RouteList]:
    routes: dict[RouteKind, dict[str, list[int]]] = {}
    for row in file.lines.tolist():
        kind, identifier = _kind_and_id(file, row)
        routes.setdefault(kind, {}).setdefault(identifier, []).append(row)
    lists = []
    for kind, own in routes.items():
        rows = [row for each in own.values() for row in each]
        points, lines = shapely.get_coordinates(file.in_wgs84(file.shapes[rows]), return_index=True)
        owners = np.repeat(np.arange(len(own)), [len(each) for each in own.values()])[lines]
        widest = np.array([max(USUAL_WIDTH, *(width or 0.0 for width in _widths(file, row))) for row in rows])
        onward = np.where((np.diff(lines, append=-1) == 0)[:, None], np.roll(points, -1, axis=0), points)
        draw = partial(_drawn, file, kind, list(own.items()))
        lists.append(RouteList(kind, list(own), draw, owners, points, onward, widest[lines]))
    return lists


def _kind_and_id(file: ShapeFile, row: int) -> tuple[RouteKind, str]:
    name = file.cell(row, *ROUTE_COLUMNS) or file.names[row] or f"feature {row + 1}"
    if match := _MILITARY_ID.fullmatch(name.upper()):
        return "military_route", f"{match[1]}{match[2]:0>3}"
    if kind := file.cell(row, "mtr_type").upper():
        return "military_route", f"{_MILITARY_TYPES.get(kind, f'MTR{kind}-')}{name:0>3}"
    return "airway", name


def _widths(file: ShapeFile, row: int) -> tuple[float | None, float | None]:
    """To the left and the right. MTR_Segment names no unit, and its figures are NASR's, in nautical miles."""
    cells = [file.cell(row, side) for side in ("widthleft", "widthright")]
    if not any(cells):
        return None, None
    with located(file=file.path, place=file.dataset.layer.features[row].place):
        unit = file.cell(row, "width_uom")
        scale = convert(1.0, unit, "m") if unit else NAUTICAL_MILE
        left, right = (number(cell) for cell in cells)
        for cell, width in zip(cells, (left, right), strict=True):
            if cell and (width is None or width < 0):
                raise InputError(
                    f"its width is '{cut(cell)}'", "Give a number that is not negative, or leave it blank."
                )
    if not (left or right):
        return None, None
    return None if left is None else left * scale, None if right is None else right * scale


def _drawn(file: ShapeFile, kind: RouteKind, routes: Sequence[tuple[str, Sequence[int]]], place: int) -> DrawnRoute:
    identifier, rows = routes[place]
    widths = [_widths(file, row) for row in rows]
    stated = [width for pair in widths for width in pair if width is not None]
    usual = HALF_WIDTH if kind == "airway" else max(stated, default=USUAL_WIDTH)
    legs = []
    for line, pair in zip(file.in_wgs84(file.shapes[rows]), widths, strict=True):
        left, right = (usual if width is None else width for width in pair)
        for part in shapely.get_parts(line):
            points = [(lon, lat) for lon, lat in shapely.get_coordinates(part).tolist()]
            legs += [Leg(start, end, left, right) for start, end in pairwise(points) if start != end]
    origin, remarks = f"the widths in {file.path.name}", []
    if len(stated) < 2 * len(rows):
        taken = width_origin(identifier) if kind == "airway" else f"{usual / NAUTICAL_MILE:g} nmi, as a cautious width"
        origin = f"{origin}, or else {taken}" if stated else taken
        if kind == "military_route":
            remarks = [f"Military route {identifier}: where {file.path.name} gives no width, geocrash takes {taken}."]
    name = file.cell(rows[0], "name") or identifier
    return DrawnRoute(PublishedRoute(identifier, kind, name, joined(legs), origin, tuple(remarks)))
