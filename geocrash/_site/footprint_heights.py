"""The heights of buildings, from a column of their file, from OpenStreetMap's tags or from their levels.

The OpenStreetMap wiki (Key:height, Key:building:levels, Key:roof:height) gives the rules: a bare number is in metres,
7'4" is feet and inches, `height` includes the roof, and `building:levels` does not. Overture's schema has the levels
above ground in `num_floors`.
"""

import json
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from geocrash._errors import InputError, combined, cut, locate, located, suggest
from geocrash._keys.values import quantity
from geocrash._notes import HOW_READ, Notes, listed
from geocrash._readers.tables.headers import column_key, header_unit
from geocrash._readers.tables.numbers import MISSING
from geocrash._readers.tables.small import TextTable
from geocrash._units import convert, feet_and_inches

_MODEL_HEIGHT = "model_height_m"  # what the reader of shapes measures on a building in three dimensions
LEVEL_HEIGHT = 3.0  # metres; geocrash's own choice
_OSM_COLUMNS = re.compile(r"@id|osm_?(?:way_)?id|osm_type|other_tags|(?:building|roof|addr):.+")
_OSM_ID = re.compile(r"(?:way|relation)/[0-9]+")
_PACKED_TAGS = ("other_tags", "all_tags", "tags")  # as GDAL and Overpass leave them
_HSTORE = re.compile(r'"([\w:]+)"=>"((?:[^"\\]|\\.)*)"')
_HEIGHT_TAGS = ("height", "building_height")
_LEVELS = re.compile(r"(?:building_|num_|n_|(?:number|no)_of_)?(?:levels|floors|storeys|stories)")
_ROOF_TAGS = ("roof_levels", "roof_height")
_UNKNOWN = MISSING | {"<na>", "<null>", "unknown", "no data", "nodata", "tbd", "?"}
_NOT_ABOVE_ZERO = re.compile(r"[-−–] ?[.,]?[0-9].*|[^1-9]*0[^1-9]*")
_DECIMAL_COMMA = re.compile(r"^([0-9]+),(?=(?:[0-9]{1,2}|[0-9]{4,})(?![0-9.,]))")  # 1,200 could be either.
_MOST_LISTED = 5


class HeightKeys(NamedTuple):
    column: str | None = None
    unit: str | None = None
    level_height: float | None = None
    default_height: float | None = None
    place: str = "footprints"  # where these keys stand


def _text(cell: object) -> str:
    """Empty if it gives no height. Files write 0, -1 or -9999 where none was measured."""
    text = " ".join(str(cell).split())
    return "" if text.lower() in _UNKNOWN or _NOT_ABOVE_ZERO.fullmatch(text) else _DECIMAL_COMMA.sub(r"\1.", text)


def _is_openstreetmap(table: Any) -> bool:
    if any(_OSM_COLUMNS.fullmatch(str(label).lower()) for label in table):
        return True
    if "id" in table and any(_OSM_ID.fullmatch(str(cell)) for cell in table["id"]):
        return True
    kinds = set(map(str, table["building"])) if "building" in table else set()
    return "yes" in kinds and "no" not in kinds  # With both, it is someone's own column of yes and no.


def _unpacked(cell: object) -> dict[str, str]:
    if isinstance(cell, str) and cell.startswith("{"):
        with suppress(ValueError, RecursionError):
            cell = json.loads(cell)
    pairs = cell.items() if isinstance(cell, Mapping) else _HSTORE.findall(str(cell))
    return {column_key(str(key)): _text(value).replace('\\"', '"') for key, value in pairs}


def _is_tag(key: str) -> bool:
    return key in (*_HEIGHT_TAGS, *_ROOF_TAGS) or bool(_LEVELS.fullmatch(key))


def _levels_tag(tags: Mapping[str, str]) -> str | None:
    return next(filter(_LEVELS.fullmatch, tags), None)


def _tags(table: Any, count: int) -> list[dict[str, str]]:
    """For each building, those that bear on its height."""
    found: list[dict[str, str]] = [{} for _ in range(count)]
    for label in table:
        if (key := column_key(str(label))) in _PACKED_TAGS or (_is_tag(key) and key != "height"):
            for own, cell in zip(found, table[label], strict=True):
                tags = _unpacked(cell) if key in _PACKED_TAGS else {key: _text(cell)}
                own |= {tag: value for tag, value in tags.items() if _is_tag(tag) and value}
    return found


def _unit_in(key: str) -> str | None:
    """The unit that a column's name ends with."""
    unit = key.rpartition("_")[2]
    return unit if unit != key and re.fullmatch("ft|feet|m|meters|metres", unit) else None


def _height_label(table: Any, column: str | None, has_tags: bool) -> Any:
    def is_wanted(key: str) -> bool:
        return (
            key == column_key(column)
            if column
            else key == "height" or bool(header_unit(key, "height") and _unit_in(key))
        )

    labels = [each for each in table if each == column] or [each for each in table if is_wanted(column_key(str(each)))]
    if len(labels) == 1 or (not labels and has_tags and not column):
        return next(iter(labels), None)
    remedy = suggest(column, map(str, table)) if column else "Name a 'height_column', or give one 'height' for all."
    raise InputError("the footprints have no one column of heights", remedy)


def _metres(text: str, unit: str | None, key: str) -> float:
    if (metres := feet_and_inches(text)) is not None:
        return metres
    if not re.search("[0-9]", text) or ";" in text:
        raise InputError(f"its {key}, '{cut(text)}', is not one height", """Write it as in 20 m, 65 ft or 65'6".""")
    if text[-1].isdigit() and unit is None:
        raise InputError(f"the heights in '{key}' have no unit", 'Add height_unit = "m" or "ft".')
    return quantity("m", zero=True)(f"{text} {unit}" if text[-1].isdigit() else text)


def _from_levels(tags: Mapping[str, str], tag: str, level_height: float) -> float:
    def levels(key: str) -> float:
        if not re.fullmatch(r"[0-9]{1,3}(?:\.[0-9]+)?", text := tags.get(key, "0")):
            name = re.sub("^(building|roof)_", r"\1:", key)
            raise InputError(f"its {name}, '{cut(text)}', is not one number", "Correct it.")
        return float(text) * level_height

    roof = _metres(tags["roof_height"], "m", "roof:height") if "roof_height" in tags else levels("roof_levels")
    return levels(tag) + roof


def _completed(
    stated: Sequence[float], tags: Sequence[Mapping[str, str]], names: Sequence[str], keys: HeightKeys, notes: Notes
) -> list[float]:
    """A height that is NaN comes from the levels, or else from `default_height`."""
    heights, estimated, lacking = list(stated), [], []
    for row in (row for row, height in enumerate(stated) if math.isnan(height)):
        if tag := _levels_tag(tags[row]):
            with located(place=names[row]):
                heights[row] = _from_levels(tags[row], tag, keys.level_height or LEVEL_HEIGHT)
            estimated.append(names[row])
        else:
            heights[row] = keys.default_height or 0.0
            lacking.append(names[row])
    if lacking and keys.default_height is None:
        raise InputError(
            f"{'they have' if lacking[1:] else 'it has'} no height, since a blank, 0 or a number such as -1 means none",
            'Fill in the true height, or give one for all that lack it, as in default_height = "20 m".',
            place=listed(lacking, _MOST_LISTED),
        )
    if lacking:
        notes.warn(
            f"{keys.place}: these have no height of their own, and take the default_height of "
            f"{keys.default_height:.4g} m: {listed(lacking, _MOST_LISTED)}.",
            HOW_READ,
        )
    if estimated and keys.level_height is None:
        notes.default(f"{keys.place}.level_height", f"{LEVEL_HEIGHT:g} m", "geocrash's own choice")
        notes.warn(
            f"{keys.place}: some heights are estimated from levels of {LEVEL_HEIGHT:g} m, which is too low for "
            f"an industrial hall: {listed(estimated, _MOST_LISTED)}. Give their heights or, in a site, a level_height."
        )
    return heights


def heights_in(table: Any, names: Sequence[str], keys: HeightKeys, notes: Notes) -> list[float]:
    """In metres, from a table of footprints. `names` tell them apart in messages."""
    tags, is_osm = _tags(table, len(names)), _is_openstreetmap(table)
    label = _height_label(table, keys.column, any(_levels_tag(own) or (is_osm and own) for own in tags))
    key = "height" if label is None else column_key(str(label))
    in_header = _unit_in(key)
    if in_header and keys.unit and convert(1.0, in_header, "m") != convert(1.0, keys.unit, "m"):
        raise InputError(f"height_unit contradicts the column '{key}'", "Remove height_unit.")
    # OpenStreetMap's rule holds for its own tag, and not for a column that someone has added.
    is_osm_tag, unit = is_osm and key in _HEIGHT_TAGS, keys.unit or in_header
    cells = [""] * len(names) if label is None else map(_text, table[label])
    modelled = table.get(_MODEL_HEIGHT, [""] * len(names))
    heights, errors = [], list[InputError]()
    for name, text, own, measured in zip(names, cells, tags, map(_text, modelled), strict=True):
        text = text or (own.get("height", own.get("building_height", "")) if is_osm_tag else "")
        text = text or (measured and f"{measured} m")
        try:
            heights.append(_metres(text, unit or ("m" if is_osm_tag else None), key) if text else math.nan)
        except InputError as error:
            # A missing unit is the column's fault, and is told once.
            errors.append(error if error.args[0].endswith("have no unit") else locate(error, place=name))
        if not unit and is_osm_tag and text[-1:].isdigit():
            notes.default(f"{keys.place}.height_unit", "m", "OpenStreetMap's rule for a height with no unit")
    if errors:
        raise combined(errors)
    return _completed(heights, tags, names, keys, notes)


def height_columns(table: TextTable) -> list[str]:
    """Those that `heights_of_rows` may read."""
    return [
        key
        for key in table.columns
        if _LEVELS.fullmatch(key) or key in _ROOF_TAGS or key == table.find_quantity("height")
    ]


def heights_of_rows(table: TextTable, keys: HeightKeys, notes: Notes) -> list[float]:
    """In metres, from a table of structures."""
    tags = _tags({key: table.text(key) for key in height_columns(table)}, len(table))
    stated = [math.nan] * len(table)
    if (key := table.find_quantity("height")) or not any(map(_levels_tag, tags)):
        is_given = np.array([bool(_text(cell)) for cell in table.text(key or "height")])
        stated = table.quantities("height", "m", keys.unit, only=is_given).tolist()
    with located(file=table.path):
        return _completed(stated, tags, [f"line {table.line(row)}" for row in range(len(table))], keys, notes)
