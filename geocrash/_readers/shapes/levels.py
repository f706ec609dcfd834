"""The floor and ceiling of each feature, from whichever columns hold them."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from geocrash._altitudes import Altitude, Reference, parse_altitude, parse_feet_above_sea
from geocrash._errors import InputError
from geocrash._notes import listed
from geocrash._readers.shapes.attributes import NAME_COLUMNS, as_text, keyed_columns
from geocrash._readers.shapes.features import brief
from geocrash._readers.tables.headers import column_key

Remark = Callable[[str], None]

LEVELS = ("floor", "ceiling")
_STEMS = {
    "floor": "floor|lower_?limit|lower_?ceiling|lower",
    "ceiling": "ceiling|upper_?limit|upper_?ceiling|upper",
}
_LEVEL_COLUMNS = {
    level: re.compile(
        rf"(?:{stems})(?:_(?P<first>a?msl|agl))?(?:_(?P<unit>ft|feet|m|metres|meters))?(?:_(?P<datum>a?msl|agl))?"
    )
    for level, stems in _STEMS.items()
}
_VALUE = re.compile(r"(?:value|val|altitude|alt|height|limit|)(ft|feet|m|meters|metres|fl)?")
_UNIT_KEYS = ("unit", "units", "uom")
_REFERENCE_KEYS = ("referencedatum", "reference", "ref", "datum", "code", "type")
# openAIP numbers its units and its datums.
_UNITS, _DATUMS = {"0": "m", "1": "ft", "6": "fl"}, {"0": "gnd", "1": "msl", "2": "std"}
_FAA_SIDES = {"floor": "lower", "ceiling": "upper"}
_FAA_OLDER = {"floor": "lowalt", "ceiling": "highalt"}
_FAA_NO_VALUE = "-9998"
_NO_VALUE = (_FAA_NO_VALUE, "99999")  # Files made from the FAA's put the second for the first.
_CLASS_COLUMNS = ("class", "local_type", "type", "name")
_CLASS_A_FLOOR = "18000 ft MSL"
_PREFIXES = (*LEVELS, *_FAA_SIDES.values(), *_FAA_OLDER.values())
_LOWEST_LIMIT = -500.0  # metres, which is below all land

_MEASURE = "(?:alt(?:itude)?|lim(?:it)?|level|lvl|height|hgt|elev(?:ation)?|fl|ft|feet|m|a?msl|agl|val(?:ue)?|desc)"
_DETAIL = f"(?:_?(?:{_MEASURE}|vert(?:ical)?|dist|bound|ceiling|metres|meters|text|txt|str|code|in))"


def _looks_like(nouns: str, sides: str) -> re.Pattern[str]:
    """A noun such as "top" is enough. A side such as "max" needs a measure beside it, as in max_alt or alt_max."""
    named = f"{nouns}|(?:{sides})_?{_MEASURE}|{_MEASURE}_?(?:{sides})"
    return re.compile(f"(?:^|_){_DETAIL}{{0,3}}(?:{named}){_DETAIL}{{0,4}}$")


_LOOKS_LIKE = {
    "floor": _looks_like("floor|lower|bottom|^base$", "min(?:imum)?|low|lo|lwr|base|bot|from"),
    "ceiling": _looks_like("(?<!lower)(?<!lower_)ceil(?:ing)?|upper|top", "max(?:imum)?|high|hi|upr|up|to"),
}
_BOTH_LIMITS = re.compile(r"(?:vert(?:ical)?_?|alt(?:itude)?_?)(?:limits?|range|extent)|altitudes")
_ALTITUDE_IN_TEXT = re.compile(r"\bFL ?[0-9]{2,3}\b|[0-9] ?(?:ft|feet|m|')? ?(?:A?MSL|AGL)\b", re.IGNORECASE)


def is_level_column(key: str) -> bool:
    return key in _FAA_OLDER.values() or any(pattern.fullmatch(key) for pattern in _LEVEL_COLUMNS.values())


class WantedLimits(NamedTuple):
    levels: tuple[str, ...] = LEVELS  # those to read
    are_needed: bool = False  # One that cannot be read is a fault, since taking it as none would lower the result.


ANY_LIMITS = WantedLimits()


class LimitColumns:
    """The floors and ceilings in a table of attributes."""

    def __init__(self, attributes: pd.DataFrame) -> None:
        self._labels = keyed_columns(attributes)
        self._columns = {key: attributes[label].tolist() for key, label in self._labels.items()}
        self._known = [key for key in self._columns if key.startswith(_PREFIXES) or key in _CLASS_COLUMNS]
        self._alike = {level: [key for key in self._columns if _LOOKS_LIKE[level].search(key)] for level in LEVELS}

    def has_column(self, level: str) -> bool:
        return bool(self._alike[level])

    def level(self, row: int, level: str, remark: Remark) -> Altitude | None:
        """None where the feature states none. One that it states, or seems to, and that is not read is an error."""
        cells = {key: self._cell(row, key) for key in self._known}
        if found := _level_of(cells, level, remark):
            if found.metres < _LOWEST_LIMIT:
                raise InputError(f"{found} stands for no value", "")
            return found
        unread = [key for key in self._alike[level] if self._cell(row, key)]
        if not unread and not any(self._cell(row, key) for keys in self._alike.values() for key in keys):
            others = (key for key in self._columns if key not in NAME_COLUMNS)
            unread = [key for key in others if _holds_limits(key, self._cell(row, key))]
        if unread:
            names = listed([f"'{brief(self._labels[key])}'" for key in unread], 4)
            remedy = f"name a column as in {level}_ft_msl or {level}_m_agl"
            raise InputError(f"no limit is read from {names} ({remedy})", "")
        return None

    def _cell(self, row: int, key: str) -> str:
        cell = self._columns[key][row]
        return json.dumps(cell, default=str) if isinstance(cell, dict) else as_text(cell)


def _holds_limits(key: str, cell: str) -> bool:
    return bool(cell and (_BOTH_LIMITS.fullmatch(key) or _ALTITUDE_IN_TEXT.search(cell)))


def _level_of(cells: Mapping[str, str], level: str, remark: Remark) -> Altitude | None:
    """A feature's "floor" or "ceiling", from its cells by their keys."""
    side = _FAA_SIDES[level]
    if not cells.get(level) and (cells.get(f"{side}_val") or cells.get(f"{side}_code")):
        return _faa_level(cells, level, remark)
    if not cells.get(level) and (older := cells.get(_FAA_OLDER[level])):
        return parse_feet_above_sea(older)
    for key in sorted(cells, key=lambda key: key != level):
        if cells[key] and (column := _LEVEL_COLUMNS[level].fullmatch(key)):
            if cells[key].startswith("{"):
                return _from_parts(_nested(cells[key]), cells, level, remark)
            datum = column["datum"] or column["first"]
            if _is_number(cells[key]) and not datum and _reference(parts := _spread(cells, level)):
                return _from_parts(parts, cells, level, remark)
            reference: Reference | None = None if not datum else "AGL" if datum == "agl" else "MSL"
            if level == "floor" and cells[key] == "0" and reference is None:
                return Altitude(0.0, "AGL")
            return parse_altitude(cells[key], unit=column["unit"], reference=reference)
    parts = _spread(cells, level)
    return _from_parts(parts, cells, level, remark) if any(map(_VALUE.fullmatch, parts)) else None


def _is_number(text: str) -> bool:
    return re.fullmatch(r"-?[0-9]+\.?[0-9]*", text) is not None


def _nested(text: str) -> dict[str, str]:
    try:
        members: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"'{brief(text)}' is not an altitude", "") from None
    return {column_key(key).replace("_", ""): as_text(value) for key, value in members.items() if as_text(value)}


def _spread(cells: Mapping[str, str], level: str) -> dict[str, str]:
    """A nested limit that an export has spread over columns such as upperLimit.value and upperLimit.unit."""
    columns = (re.fullmatch(f"(?:{_STEMS[level]})(.*)", key) for key, cell in cells.items() if cell)
    return {column[1].replace("_", ""): cells[column[0]] for column in columns if column}


def _reference(parts: Mapping[str, str]) -> str:
    key = next((key for key in _REFERENCE_KEYS if key in parts), "")
    text = parts[key].lower() if key else ""
    return _DATUMS.get(text, text) if key == "referencedatum" else text


def _from_parts(parts: Mapping[str, str], cells: Mapping[str, str], level: str, remark: Remark) -> Altitude:
    """A limit given as a value, a unit and what it is measured from."""
    reference = _reference(parts)
    key = next(filter(None, map(_VALUE.fullmatch, parts)), None)
    if key is None:
        return parse_altitude(reference or json.dumps(parts))  # The ground and "unlimited" need no value.
    value, unit = parts[key[0]], key[1] or next((parts[each].lower() for each in _UNIT_KEYS if each in parts), "")
    unit = _UNITS.get(unit, unit) if "referencedatum" in parts else unit
    if level == "ceiling" and (value in _NO_VALUE or reference.startswith("unl")):
        return _open_ceiling(cells, remark)
    if unit == "fl" or (reference == "fl" and not unit):
        return parse_altitude(f"FL{value}")
    if level == "floor" and value == "0" and not reference:
        return Altitude(0.0, "AGL")
    if unit.isdigit() or reference.isdigit():
        raise InputError("its unit or datum is a code that is not known", "")
    # A number of JSON has a decimal point, though three decimals would look like a group of thousands.
    return parse_altitude(f"{value}{'0' if _is_number(value) and '.' in value else ''} {unit} {reference}")


def _open_ceiling(cells: Mapping[str, str], remark: Remark) -> Altitude:
    """With no value of its own, Class E reaches up to Class A. Other airspace is unlimited."""
    is_class_e = cells.get("class", "").upper() == "E" or any(
        re.search(r"\bCLASS[ _]E[0-9]?\b", cells.get(key, "").upper()) for key in _CLASS_COLUMNS
    )
    class_a = parse_altitude(_CLASS_A_FLOOR)
    try:
        floor = _level_of(cells, "floor", remark)
    except InputError:
        floor = None
    if not is_class_e or (floor and floor.metres >= class_a.metres):
        return parse_altitude("unlimited")
    remark(f"it is Class E with no ceiling of its own, and was taken to end below Class A, at {_CLASS_A_FLOOR}")
    return class_a


def _faa_level(cells: Mapping[str, str], level: str, remark: Remark) -> Altitude:
    """The FAA's value, unit and code. The code SFC means "above the surface", whatever the value."""
    value, unit, code = (cells.get(f"{_FAA_SIDES[level]}_{part}", "").upper() for part in ("val", "uom", "code"))
    if code == "UNLTD":
        return parse_altitude("unlimited")
    if value == _FAA_NO_VALUE:
        if level == "ceiling" and ((ceiling := _open_ceiling(cells, remark)).metres < float("inf") or not code):
            return ceiling
        raise InputError(f"its value is {value}" + (f" with the code {code}" if code else ""), "")
    if unit == "FL":
        return parse_altitude(f"FL{value}")
    return parse_altitude(f"{value} {unit} {'AGL' if code == 'HEI' else code}")  # Military routes have HEI.
