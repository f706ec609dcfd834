"""OpenAir airspace, with its arcs and circles on the ellipsoid.

Lines are read here rather than by aerofiles, which drops a whole airspace at a record that it does not know, without
saying which, and does not range-check coordinates.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._altitudes import parse_feet_above_sea
from geocrash._arrays import Floats
from geocrash._coordinates import parse_position
from geocrash._errors import InputError, located
from geocrash._notes import Notes
from geocrash._projection import CIRCLE_SIDES, WGS84, Frame
from geocrash._readers.shapes.features import Feature, Layer, attribute_frame, legible, path_of, require_few_vertices
from geocrash._units import NAUTICAL_MILE

_RECORD = re.compile(r"(A[A-Z]|D[A-Z]|S[PB]|T[OCP]|V)(?:\s+(.*))?", re.IGNORECASE)
_COLUMNS = {"AC": "class", "AY": "type", "AN": "name", "AI": "id", "AL": "floor", "AH": "ceiling"}
_SHAPES = ("DP", "DY", "DA", "DB", "DC")
_POSITION = re.compile(r"[0-9][^NSEW]{0,40}[NS][ ,]*[^NSEW]{1,40}[EW]|[NS][^NSEW]{1,40}[EW][0-9:. ]+", re.IGNORECASE)
_LARGEST_RADIUS_NMI = 2000
_ARC_MISMATCH = 0.05  # of the radius; rounding to whole seconds stays well within it


def is_openair(text: str) -> bool:
    def has(record: str) -> bool:
        return re.search(rf"(?im)^[ \t]*{record}[ \t]+[^\s,;]", text) is not None

    is_classless = re.search(r"(?im)^[ \t]*AC[ \t]*(?:\*.*)?$", text) is not None and has("D[PABCY]")
    return is_classless or (has("AC") and has("(?:A[NLH]|D[PABC])"))


class _Record(NamedTuple):
    line: int
    kind: str  # empty for a line that is no record
    value: str


@dataclass
class _Block:
    """The state of one airspace while it is drawn."""

    feature: Feature
    centre: Frame | None = None
    own_centre: bool = False
    clockwise: bool = True
    width: float | None = None
    outline: list[Floats] = field(default_factory=list)
    circles: list[Floats] = field(default_factory=list)
    airway: list[Floats] = field(default_factory=list)
    vertices: int = 0


def _records(text: str) -> Iterator[_Record]:
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("*")[0].strip()
        if line and not line.startswith(("#", "//", ";")):
            record = _RECORD.fullmatch(line)
            kind, value = (record[1].upper(), record[2] or "") if record else ("", line)
            # After a value, a semicolon starts a comment, unless it may part two numbers.
            yield _Record(number, kind, value if kind == "AN" else re.sub(";[^0-9;]*$", "", value).rstrip())


def _sections(text: str) -> list[list[_Record]]:
    """The records of each airspace or drawing of terrain."""
    sections: list[list[_Record]] = []
    for record in _records(text):
        if record.kind in ("AC", "TO", "TC"):
            sections.append([record])
        elif sections:
            sections[-1].append(record)
        elif record.kind in _SHAPES or record.kind in _COLUMNS:
            raise InputError(
                f"{record.kind} comes before the first AC record",
                "Start each airspace with AC.",
                place=f"line {record.line}",
            )
    return sections


def read_openair(text: str, name: str, notes: Notes) -> Layer:
    """Only the airspaces that are chosen get drawn: a country's arcs would exceed the limit on vertices."""
    rows, features, remarks = [], [], []
    centre: _Record | None = None
    for records in _sections(text):
        first = records[0]
        if first.kind == "AC":
            rows.append(_attributes(records))
            features.append(Feature(f"line {first.line}", draw=partial(_drawn_or_located, records, centre)))
        else:
            remarks.append(
                f"line {first.line}: '{first.value}' is a drawing of terrain, not airspace, and was left out."
            )
        # A centre holds until the next is set, even from one airspace to the next.
        centre = next((r for r in reversed(records) if r.kind == "V" and r.value.upper().startswith("X")), centre)
    notes.warn_each(name, remarks)
    return Layer(attribute_frame(rows), features, WGS84, is_catalogue=True, takes_short_way=True)


def _attributes(records: list[_Record]) -> dict[str, str | None]:
    values = {kind: _altitude(value) if kind in ("AL", "AH") else value for _, kind, value in reversed(records)}
    return {column: values.get(kind) or None for kind, column in _COLUMNS.items()}


def _drawn_or_located(records: list[_Record], earlier_centre: _Record | None, feature: Feature) -> BaseGeometry | None:
    try:
        return _draw_airspace(records, earlier_centre, feature)
    except InputError:
        points = []
        for match in (match for record in records for match in _POSITION.finditer(record.value)):
            with suppress(InputError):
                points.append(parse_position(match[0])[::-1])
        feature.shape = legible(points)
        raise


def _draw_airspace(records: list[_Record], earlier_centre: _Record | None, feature: Feature) -> BaseGeometry | None:
    block, seen = _Block(feature), set()
    if earlier_centre:
        with suppress(InputError):  # If it is needed, its absence is reported.
            _set_variable(block, earlier_centre.value)
        block.own_centre = False
    for line, kind, value in records:
        with located(place=f"line {line}"):
            if kind in _COLUMNS and kind in seen and block.vertices:
                raise InputError(f"a second {kind} record follows the shape", "Start each airspace with an AC record.")
            _take(block, kind, value)
        seen.add(kind)
    if len(block.circles) + bool(block.outline) + bool(block.airway) > 1:
        raise InputError("it has a circle or an airway and another shape", "Give each shape its own AC record.")
    if block.airway:
        return _airway(block)
    return shapely.Polygon(path_of(np.vstack(block.outline or block.circles), 3)) if block.vertices else None


def _take(block: _Block, kind: str, value: str) -> None:
    if kind == "V":
        _set_variable(block, value)
    elif kind in _SHAPES:
        points = _draw(block, kind, value)
        {"DC": block.circles, "DY": block.airway}.get(kind, block.outline).append(points)
        block.vertices += len(points)
        require_few_vertices(block.vertices)
    elif not kind.startswith(("A", "S", "TP")):  # These are names, limits, labels, styles and transponder codes.
        raise InputError(
            f"'{f'{kind} {value}'.strip()[:60]}' is not an OpenAir record",
            "Correct it or, if it is a comment, start it with *.",
        )


def _altitude(text: str) -> str:
    bare = re.sub(r"\([^()]*\)$", "", text).strip()
    for candidate in (text, bare):
        try:
            return str(parse_feet_above_sea(candidate))
        except InputError:
            continue
    return text


def _positions(text: str, count: int) -> list[Frame]:
    found = list(_POSITION.finditer(text))
    if len(found) != count or found[0].start() > 0:
        raise InputError(f"'{text[:80]}' does not hold {count} position(s)", "Write each as 39:29:42 N 119:46:30 W.")
    return [Frame(*parse_position(match[0])) for match in found]


def _numbers(text: str, count: int) -> list[float]:
    parts = [part.strip() for part in text.split(",")]
    if len(parts) != count or not all(re.fullmatch(r"[+-]?(?:[0-9]{1,5}\.?[0-9]*|\.[0-9]+)", part) for part in parts):
        raise InputError(f"'{text[:60]}' is not {count} number(s)", "Use decimal points, and commas between numbers.")
    return [float(part) for part in parts]


def _metres(nautical_miles: float) -> float:
    if not 0 < nautical_miles <= _LARGEST_RADIUS_NMI:
        raise InputError(f"{nautical_miles:g} nmi is not the size of an airspace", "Give it in nautical miles.")
    return nautical_miles * NAUTICAL_MILE


def _set_variable(block: _Block, text: str) -> None:
    variable, _, value = (part.strip() for part in text.upper().partition("="))
    if variable == "X":
        block.centre, block.own_centre = _positions(value, 1)[0], True
    elif variable == "D" and value.startswith(("+", "-")):
        block.clockwise = value.startswith("+")
    elif variable == "W":
        block.width = _metres(*_numbers(value, 1))
    elif variable not in ("Z", "T"):
        raise InputError(f"'V {text[:60]}' is not an OpenAir variable", "Use V X=position, V D=+, V D=- or V W=width.")


def _draw(block: _Block, kind: str, value: str) -> Floats:
    if kind in ("DP", "DY"):
        return np.array([[point.lon, point.lat] for point in _positions(value, 1)])
    centre = block.centre
    if centre is None:
        raise InputError(f"the {kind} record has no centre", "Put V X=position before it.")
    if not block.own_centre:
        block.feature.remarks.append("it sets no centre, so the last one above it was used")
    if kind == "DC":
        return centre.to_lonlat(shapely.get_coordinates(centre.circle(_metres(*_numbers(value, 1)))))
    if kind == "DA":
        radius, start, end = _numbers(value, 3)
        return _arc(centre, (_metres(radius),) * 2, (start, end), block.clockwise)
    ends = np.array([[point.lon, point.lat] for point in _positions(value, 2)])
    x, y = centre.to_local(ends).T
    first, last = np.hypot(x, y).tolist()
    if abs(first - last) > _ARC_MISMATCH * max(first, last):
        block.feature.remarks.append(
            f"an arc's ends lie {first:.0f} m and {last:.0f} m from its centre, so its radius changes along it"
        )
    start, end = np.degrees(np.arctan2(x, y)).tolist()
    return np.vstack([ends[0], _arc(centre, (first, last), (start, end), block.clockwise)[1:-1], ends[1]])


def _arc(centre: Frame, radii: tuple[float, float], bearings: tuple[float, float], clockwise: bool) -> Floats:
    turn = 1 if clockwise else -1
    sweep = (turn * (bearings[1] - bearings[0])) % 360 or 360
    # Twice a circle's sides: the vertices lie on the arc, and the area falls short by only six in a million.
    count = math.ceil(sweep / 360 * 2 * CIRCLE_SIDES) + 1
    angles = np.radians(bearings[0] + turn * np.linspace(0, sweep, count))
    return centre.to_lonlat(np.linspace(*radii, count)[:, None] * np.column_stack([np.sin(angles), np.cos(angles)]))


def _airway(block: _Block) -> BaseGeometry:
    path = path_of(np.vstack(block.airway), 2)
    if block.width is None:
        return shapely.LineString(path)
    frame = Frame(*path[len(path) // 2][::-1].tolist())
    return frame.unproject(shapely.LineString(frame.to_local(path)).buffer(block.width / 2, cap_style="flat"))
