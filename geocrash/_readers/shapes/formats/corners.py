"""Shapes from a table of corners, and points from a table of positions."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
import pandas as pd
import shapely

from geocrash._arrays import Floats
from geocrash._coordinates import parse_latitude, parse_longitude, parse_position
from geocrash._errors import InputError, locate, located
from geocrash._keys.options import Kind
from geocrash._notes import listed
from geocrash._projection import WGS84
from geocrash._readers.shapes.attributes import NAME_COLUMNS, ROUTE_COLUMNS
from geocrash._readers.shapes.features import (
    Feature,
    Layer,
    Where,
    attribute_frame,
    brief,
    legible,
    path_of,
    require_few_vertices,
)
from geocrash._readers.shapes.formats.centres import BUILDING_COLUMNS, check_for_centres
from geocrash._readers.shapes.levels import is_level_column
from geocrash._readers.shapes.selection import chosen_rows
from geocrash._readers.tables.headers import header_unit
from geocrash._readers.tables.numbers import MISSING, split_number
from geocrash._readers.tables.small import TextTable

_LATITUDE, _LONGITUDE = "(?:latitude|lat)", "(?:longitude|long|lon|lng)"
_DEGREES = r"(?:_(?:decimal|dec|degrees|deg|dd|dms|dm|ddm|wgs_?84))*"
_POSITIONS = ("position", "coordinates", "coordinate", "lat_lon", "lat_long", "lat_per_lon", "lat_per_long")
_ORDER = ("corner", "vertex", "order", "sequence", "seq", "point")
_HEMISPHERES = {"n": "N", "north": "N", "s": "S", "south": "S", "e": "E", "east": "E", "w": "W", "west": "W"}


Unread = dict[int, InputError]  # by row: why its position could not be read


@dataclass(frozen=True)
class _Rows:
    """A table's rows as corners, before they are joined."""

    table: TextTable
    points: Floats
    unread: Unread
    columns: dict[str, list[str]]
    name: str | None  # the column that names shapes
    order: str | None
    kind: Kind


def has_positions(table: TextTable) -> bool:
    with suppress(InputError):
        return _points(table, None, {})[1]
    return False


def read_corners(table: TextTable, kind: Kind, crs_unit: str | None) -> Layer:
    """`crs_unit` is the unit of the projected CRS that the user named, if any."""
    require_few_vertices(len(table))
    unread: Unread = {}
    points, is_lonlat = _points(table, crs_unit, unread)
    columns = {key: attribute_cells(table, key) for key in table.columns}
    order = table.find(*_ORDER)
    name = None if kind == "point" else _shape_names(table, order)
    if name:
        columns[name] = _filled_down(columns[name])
    is_route = kind == "any" and table.find("route", "airway", "waypoint")
    rows = _Rows(table, points, unread, columns, name, order, "line" if is_route else kind)
    groups = _groups(rows, list(range(len(table))))
    whole = Layer(*_shapes(rows, groups), None, WGS84 if is_lonlat else None, read_as=kind, takes_short_way=True)

    def choose_rows(where: Where) -> Layer:
        chosen = _groups(rows, chosen_rows(_row_attributes(rows, groups), where))
        attributes, features = _shapes(rows, chosen)
        size = {row: len(group) for group in groups for row in group}
        for feature, group in zip(features, chosen, strict=True):
            if name and len(group) < size[group[0]]:
                feature.remarks.append("where left out some of its corners")
        return replace(whole, attributes=attributes, features=features)

    return replace(whole, choose_rows=choose_rows)


def _named_columns(rows: _Rows) -> dict[str, list[str]]:
    return rows.columns | {"name": rows.columns[rows.name]} if rows.name else rows.columns


def _row_attributes(rows: _Rows, groups: list[list[int]]) -> pd.DataFrame:
    """What is typed once holds for the rows of the same shape."""
    columns = {key: list(cells) for key, cells in _named_columns(rows).items()}
    for cells in columns.values():
        for group in map(sorted, groups):
            first = next(filter(None, (cells[row] for row in group)), "")
            for row, cell in zip(group, _filled_down([cells[row] for row in group]), strict=True):
                cells[row] = cell or first
    return pd.DataFrame(columns).replace("", None)


def _shapes(rows: _Rows, groups: list[list[int]]) -> tuple[pd.DataFrame, list[Feature]]:
    columns = _named_columns(rows)
    records = [{key: _shared(cells, group) for key, cells in columns.items()} for group in groups]
    features = [_feature(rows.table, rows.points, group, rows.kind, rows.unread) for group in groups]
    for feature, group in zip(features, groups, strict=True):
        if len(group) > 1 and rows.kind in ("area", "any"):
            cells = {key: [own[row] for row in group] for key, own in rows.columns.items()}
            check_for_centres(feature, cells, rows.points[group], is_numbered=rows.order is not None)
        if disorder := _disorder(rows, group):
            feature.fault, feature.shape = disorder, legible(rows.points[group])
        for key in filter(is_level_column, columns):
            if len({columns[key][row] for row in group} - {""}) > 1:
                feature.fault = InputError(f"its corners differ in {key}", "Give each shape its own name.")
    _remark_on_inner_rings(features, [record.get("name") for record in records])
    return attribute_frame(records), features


def _shape_names(table: TextTable, order: str | None) -> str | None:
    """The column that names shapes. One that changes on every row names corners, as the waypoints of a route do."""
    keys = filter(None, map(table.find, (*NAME_COLUMNS, *ROUTE_COLUMNS, "polygon", "shape", *BUILDING_COLUMNS, "id")))
    columns = {key: _filled_down(table.text(key)) for key in keys if any(table.text(key))}
    repeats = {key: sum(one == following for one, following in pairwise(names)) for key, names in columns.items()}
    likely = [
        key for key in columns if 2 * (len(set(columns[key])) if order else len(table) - repeats[key]) <= len(table)
    ]
    return next(iter(likely or filter(repeats.get, repeats)), None)


def _remark_on_inner_rings(features: list[Feature], names: list[str | None]) -> None:
    areas = [feature.shape if isinstance(feature.shape, shapely.Polygon) else None for feature in features]
    outlines = shapely.envelope(np.array(areas, dtype=object))
    for outer, inner in shapely.STRtree(outlines).query(outlines, "contains_properly").T.tolist():
        if names[outer] == names[inner] and shapely.intersects_xy(
            areas[outer], *shapely.get_coordinates(areas[inner])[0]
        ):
            features[inner].remarks.append("it lies within another part, but is not a hole; use exclude for one")


def attribute_cells(table: TextTable, key: str) -> list[str]:
    """Text, but with decimal points, since whoever reads the column later no longer knows the table's mark."""
    cells = table.text(key)
    try:
        mark = table.decimals.mark(cells)
    except InputError:
        return cells
    if mark == "." or key in NAME_COLUMNS:
        return cells
    values = [(table.decimals.value(digits, mark), rest) for digits, rest in map(split_number, cells)]
    return [
        f"{value:.15g} {rest}".strip() if value is not None and re.match("[-+0-9]*[.,]", cell) else cell
        for cell, (value, rest) in zip(cells, values, strict=True)
    ]


def _filled_down(cells: list[str]) -> list[str]:
    """A name is often typed only on a shape's first row, or in a merged cell."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def _shared(cells: list[str], rows: list[int]) -> str | None:
    values = {cells[row] for row in rows} - {""}
    return values.pop() if len(values) == 1 else None


def _corner_numbers(rows: _Rows, shape: list[int]) -> dict[int, int] | None:
    cells = {row: rows.columns[rows.order][row] for row in shape} if rows.order else {}
    is_numbered = cells and all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells.values())
    return {row: int(cell) for row, cell in cells.items()} if is_numbered else None


def _groups(rows: _Rows, chosen: list[int]) -> list[list[int]]:
    """The rows of each shape, in the order of its corners."""
    if rows.kind == "point":
        return [[row] for row in chosen]
    names = rows.columns[rows.name] if rows.name else [""] * len(rows.table)
    part = rows.table.find("part", "ring")
    labels = list(zip(names, _filled_down(rows.columns[part]) if part else names, strict=True))
    # Rows that `where` leaves out still part two shapes of one name.
    runs = np.cumsum([0, *(one != following for one, following in pairwise(labels))])
    shapes: dict[tuple[str, str], list[int]] = {}
    for row in chosen:
        shapes.setdefault(labels[row], []).append(row)
    groups: list[list[int]] = []
    for shape in shapes.values():
        numbers = _corner_numbers(rows, shape)
        groups += _numbered(shape, numbers) if numbers else [list(run) for _, run in groupby(shape, runs.item)]
    return sorted(groups, key=min)


def _numbered(shape: list[int], numbers: dict[int, int]) -> list[list[int]]:
    """Sort by corner number. Where the numbers start again, so does a new part."""
    if len(set(numbers.values())) == len(shape):
        return [sorted(shape, key=numbers.__getitem__)]
    groups = [[shape[0]]]
    for row in shape[1:]:
        if numbers[row] > numbers[groups[-1][-1]]:
            groups[-1].append(row)
        elif numbers[row] == numbers[shape[0]]:
            groups.append([row])
        else:
            return [shape]  # `_disorder` finds it.
    if len(groups[-1]) == 1:  # The first corner, repeated to close the ring
        closing = groups.pop()
        groups[-1] += closing
    return groups


def _disorder(rows: _Rows, group: list[int]) -> InputError | None:
    numbers = _corner_numbers(rows, group) or {}
    for before, row in pairwise(numbers):
        if numbers[row] <= numbers[before] and numbers[row] != numbers[group[0]]:
            return InputError(
                f"corner {numbers[row]} is out of order, and some number is used twice",
                "Number each shape's corners once, in order.",
                place=f"line {rows.table.line(row)}",
            )
    return None


def _feature(table: TextTable, points: Floats, rows: list[int], kind: Kind, unread: Unread) -> Feature:
    feature = Feature(f"line {table.line(rows[0])}")
    if kind == "any":
        kind = "area" if len(rows) > 2 else "line" if len(rows) == 2 else "point"
    blank = [row for row in rows if np.isnan(points[row]).any()]
    try:
        for row in filter(unread.get, rows):
            raise unread[row]
        if blank and not (kind == "point" and np.isnan(points[rows]).all()):
            raise InputError(f"a coordinate is missing on line {table.line(blank[0])}", "Fill it in.")
        if kind == "point":
            feature.shape = None if blank else shapely.Point(points[rows[0]])
        elif kind == "line":
            feature.shape = shapely.LineString(path_of(points[rows], 2))
        else:
            feature.shape = shapely.Polygon(path_of(points[rows], 3))
    except InputError as error:
        feature.fault, feature.shape = error, legible(points[rows])
    return feature


def _points(table: TextTable, crs_unit: str | None, unread: Unread) -> tuple[Floats, bool]:
    """Each row's x and y, and whether these are longitude and latitude."""
    x, y = table.find_quantity("easting", "x"), table.find_quantity("northing", "y")
    if x and y and crs_unit:
        return np.column_stack([_projected(table, key, crs_unit, unread) for key in (x, y)]), False
    latitudes, longitudes = (
        _angles(table, _LATITUDE, parse_latitude, unread),
        _angles(table, _LONGITUDE, parse_longitude, unread),
    )
    if latitudes is not None and longitudes is not None:
        if crs_unit:
            raise InputError("it gives latitudes and longitudes, but the CRS named is projected", "Remove crs.")
        return np.column_stack([longitudes, latitudes]), True
    if key := table.find(*_POSITIONS):
        longitudes = _parsed(table, key, table.text(key), lambda cell: parse_position(cell)[1], unread)
        latitudes = _parsed(table, key, table.text(key), lambda cell: parse_position(cell)[0], unread)
        return np.column_stack([longitudes, latitudes]), True
    if x and y:
        return np.column_stack([_numbers(table, key, unread) for key in (x, y)]), False
    shown = listed([brief(key, 25) for key in table.columns], 6)
    raise InputError(
        f"it is no known format of shapes, nor a table with latitude and longitude or WKT (its columns: {shown})",
        "Name the columns latitude and longitude, or export the shapes as GeoJSON or a GeoPackage.",
    )


def _numbers(table: TextTable, key: str, unread: Unread) -> Floats:
    """A cell that is no number is the fault of its own shape."""
    cells = table.text(key)
    with located(place=f"column {key}"):
        mark = table.decimals.mark(cells)

    def parse(cell: str) -> float:
        digits, rest = split_number(cell)
        value = np.nan if cell.lower() in MISSING else None if rest else table.decimals.value(digits, mark)
        if value is None:
            raise InputError(f"'{brief(cell)}' is not a number", "Correct it.")
        return value

    return _parsed(table, key, cells, parse, unread)


def _projected(table: TextTable, key: str, crs_unit: str, unread: Unread) -> Floats:
    # Not converted: "ft" on a State Plane column means that CRS's own foot, which may be the survey foot.
    stated = header_unit(key, key.partition("_")[0])
    if stated and (stated.startswith("f") != ("foot" in crs_unit.lower()) or not re.match("f|m$|met", stated)):
        raise InputError(f"the column {key} is in {stated}, but the CRS is in {crs_unit}", "Check the CRS.")
    return _numbers(table, key, unread)


def _angles(table: TextTable, axis: str, parse: Callable[[str], float], unread: Unread) -> Floats | None:
    """One column, or degrees, minutes and seconds in columns of their own, with the hemisphere wherever it stands."""

    def column(suffix: str) -> str | None:
        return table.find(*(key for key in table.columns if re.fullmatch(axis + suffix, key)))

    key = column(_DEGREES + "(?:_(?:n|s|e|w|north|south|east|west))?")
    minutes = column("_(?:m|min|minutes)")
    if minutes:
        key = column("_(?:d|deg|degrees)") or key
    if key is None:
        return None
    letters = ("ns", "n_per_s", "sn", "s_per_n") if axis == _LATITUDE else ("ew", "e_per_w", "we", "w_per_e")
    hemisphere = column("_(?:h|hem|hemi|hemisphere|dir|direction|ref|" + "|".join(letters) + ")")
    hemisphere = hemisphere or table.find(*letters)
    keys = list(filter(None, [key, minutes, minutes and column("_(?:s|sec|seconds)")]))
    cells = _joined(table, keys, hemisphere, unread)
    # "Longitude (W)" holds degrees west.
    letter = _HEMISPHERES.get(key.rpartition("_")[2], "")
    if letter in ("S", "W"):
        cells = [f"{cell} {letter}" if cell and not re.search("[NSEWnsew]", cell) else cell for cell in cells]
    return _parsed(table, key, cells, parse, unread)


def _joined(table: TextTable, keys: list[str], hemisphere: str | None, unread: Unread) -> list[str]:
    """Each row's angle as one text. A blank must not turn its seconds into minutes, or west into east."""
    letters = table.text(hemisphere) if hemisphere else [""] * len(table)
    has_negatives, cells = any(each.upper().startswith(("S", "W")) for each in letters), []
    for row, (letter, *parts) in enumerate(zip(letters, *map(table.text, keys), strict=True)):
        cells.append(" ".join([*parts, letter]).strip())
        blanks = [key for key, (part, later) in zip(keys, pairwise(parts), strict=False) if later and not part]
        if hemisphere and has_negatives and re.fullmatch("[0-9][^NSEWnsew]*", cells[-1]):
            blanks.append(hemisphere)
        if blanks:
            unread.setdefault(row, InputError("it is blank", "Fill it in.", place=table.place(row, blanks[0])))
            cells[-1] = ""
    return cells


def _parsed(table: TextTable, key: str, cells: list[str], parse: Callable[[str], float], unread: Unread) -> Floats:
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if cell:
            try:
                values[row] = parse(cell)
            except InputError as error:
                unread.setdefault(row, locate(error, place=table.place(row, key)))
    return values
