"""NASR's airways. AWY_SEG_ALT names their points, and FIX_BASE and NAV_BASE place them."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geocrash._errors import InputError, cut
from geocrash._notes import listed
from geocrash._problem.aviation import Leg, LonLat, PublishedRoute
from geocrash._projection import GEOD
from geocrash._readers.aviation.columns import AviationSheet, Record, large_number, number, read_together
from geocrash._readers.aviation.routes import Doubt, DrawnRoute, RouteList
from geocrash._readers.aviation.runways import position
from geocrash._readers.aviation.signs import read_placed
from geocrash._units import NAUTICAL_MILE

HALF_WIDTH = 4 * NAUTICAL_MILE
_POINT = ("FROM_POINT", "FROM_PT_TYPE", "NAV_CITY", "ICAO_REGION_CODE", "STATE_CODE", "COUNTRY_CODE")
_SEGMENT = ("AWY_LOCATION", "AWY_ID", "POINT_SEQ", "MAG_COURSE_DIST", "AWY_SEG_GAP_FLAG", *_POINT)
_FIX = {"FIX_ID": "FROM_POINT"} | {name: name for name in ("ICAO_REGION_CODE", "STATE_CODE", "COUNTRY_CODE")}
_NAVAID = {"NAV_ID": "FROM_POINT", "NAV_TYPE": "FROM_PT_TYPE", "CITY": "NAV_CITY"} | {"STATE_CODE": "STATE_CODE"}
_NAVAID_TYPES = ("VOR", "NDB", "DME", "TACAN", "MARINE", "UHF")
# These are geocrash's own choices: how far a leg may differ from its published length, and how far from its last
# placed point an airway is thought to run where no length is published.
_LENGTH_SLACK, _LENGTH_SHARE, _UNKNOWN_LENGTH = 2 * NAUTICAL_MILE, 0.02, 30 * NAUTICAL_MILE


class _AirwayPoint(NamedTuple):
    name: str
    place: LonLat | None
    onward: float | None  # the published length to the next
    is_before_gap: bool


def width_origin(identifier: str) -> str:
    if identifier[:1] == "V" and identifier[1:2].isdigit():
        return "4 nmi each side, a Federal airway's basic width (FAA Order JO 7400.2, chapter 20, section 3)"
    if identifier[:1] == "J":
        return "4 nmi each side, as for a Federal airway, since a jet route has no width (FAA Order JO 7400.2K, 20-4-3)"
    return "4 nmi each side, as for a Federal airway (FAA Order JO 7400.2, chapter 20), which is geocrash's own choice"


def read_airways(
    segments: Sequence[AviationSheet], fixes: Sequence[AviationSheet], navaids: Sequence[AviationSheet]
) -> RouteList:
    table = read_together(segments, _SEGMENT).filled("AWY_ID")
    names = set(table.texts("FROM_POINT"))
    known = [
        read_placed(sheets, list(columns)).having(key, names).grouped(lambda each, key=key: each[key])  # type: ignore[misc]
        if sheets
        else {}
        for sheets, columns, key in ((fixes, _FIX, "FIX_ID"), (navaids, _NAVAID, "NAV_ID"))
    ]
    ids, airways = [], []
    for records in table.grouped(lambda each: f"{each['AWY_LOCATION']} {each['AWY_ID']}").values():
        in_order = {_sequence_number(each, segments[0]): each for each in records}
        ids.append(records[0]["AWY_ID"])
        airways.append([_point(in_order[key], *known) for key in sorted(in_order)])
    spans = np.array([(row, *span) for row, points in enumerate(airways) for span in _spans(points)]).reshape(-1, 6)
    lost = [name for name, points in zip(ids, airways, strict=True) if not any(each.place for each in points)]
    remark = f"No point of these airways has a position in the data, so they may be near: {listed(lost, 8)}."
    return RouteList(
        "airway",
        ids,
        partial(_drawn, ids, airways),
        spans[:, 0].astype(np.intp),
        spans[:, 1:3],
        spans[:, 3:5],
        spans[:, 5],
        [remark] if lost else [],
    )


def _sequence_number(record: Record, sheet: AviationSheet) -> float:
    if (found := large_number(record["POINT_SEQ"])) is None:
        raise InputError(
            f"the point {cut(record['FROM_POINT'])} of the airway {cut(record['AWY_ID'])} has no number in POINT_SEQ",
            "The table is damaged. Download it again.",
            file=sheet.path,
        )
    return found


def _point(record: Record, fixes: dict[str, list[Record]], navaids: dict[str, list[Record]]) -> _AirwayPoint:
    name, kind = record["FROM_POINT"], record["FROM_PT_TYPE"]
    is_navaid = kind.startswith(_NAVAID_TYPES) or (not kind and name not in fixes)
    found = (navaids if is_navaid else fixes).get(name, [])
    if is_navaid and kind:  # Beacons share their identifiers with VORs far away.
        found = [each for each in found if each["NAV_TYPE"][:3] == kind[:3] or each["CITY"] == record["NAV_CITY"] != ""]
    for own, wanted in (_NAVAID if is_navaid else _FIX).items() if len(found) > 1 else ():
        found = [each for each in found if each[own] == record[wanted]] or found
    places = {position(number(each["LONG_DECIMAL"]), number(each["LAT_DECIMAL"])) for each in found}
    onward = number(record["MAG_COURSE_DIST"])
    return _AirwayPoint(
        name,
        places.pop() if len(places) == 1 else None,
        onward * NAUTICAL_MILE if onward else None,
        record["AWY_SEG_GAP_FLAG"] == "Y",
    )


def _length(points: Sequence[_AirwayPoint]) -> float:
    return sum(each.onward or _UNKNOWN_LENGTH for each in points[:-1])


def _spans(points: Sequence[_AirwayPoint]) -> Iterator[tuple[float, ...]]:
    """Lines with margins that hold the airway, with what cannot be drawn of it."""
    places = [each.place for each in points if each.place]
    lost = (one.onward or _UNKNOWN_LENGTH for one, other in pairwise(points) if not (one.place and other.place))
    margin = HALF_WIDTH + sum(lost)
    return ((*start, *end, margin) for start, end in pairwise(places + places[-1:]))


def _stretches(points: Sequence[_AirwayPoint]) -> Iterator[Sequence[_AirwayPoint]]:
    """From each placed point to the next, or to a gap in the airway."""
    start = 0
    for row, point in enumerate(points):
        if row > start and (point.place or point.is_before_gap or row == len(points) - 1):
            yield points[start : row + 1]
            start = row
        if point.is_before_gap:
            start = row + 1


def _drawn(ids: Sequence[str], airways: Sequence[Sequence[_AirwayPoint]], row: int) -> DrawnRoute:
    name, legs, doubts = ids[row], [], []
    for stretch in _stretches(airways[row]):
        first, last = stretch[0], stretch[-1]
        lost = listed([each.name for each in stretch if not each.place], 4)
        if first.place and last.place:
            legs.append(Leg(first.place, last.place, HALF_WIDTH, HALF_WIDTH))
            if flaw := _flaw(stretch, lost, straight := GEOD.inv(*first.place, *last.place)[2]):
                text = f"Airway {name} may be drawn wrongly from {first.name} to {last.name}: {flaw}."
                reach = HALF_WIDTH + (_detour(stretch, straight) if lost else 0.0)
                doubts.append(Doubt(text, Leg(first.place, last.place, reach, reach)))
        elif place := first.place or last.place:
            text = f"Airway {name} is not drawn from {first.name} to {last.name}: the data have no position for {lost}."
            doubts.append(Doubt(text, Leg(place, place, _length(stretch), _length(stretch))))
    ends = f"{airways[row][0].name} to {airways[row][-1].name}"
    return DrawnRoute(PublishedRoute(name, "airway", ends, tuple(legs), width_origin(name)), doubts)


def _detour(stretch: Sequence[_AirwayPoint], straight: float) -> float:
    """How far from the straight line its lost points can lie. With no published length, a right angle is allowed."""
    if not all(each.onward for each in stretch[:-1]):
        return straight / 2
    return math.sqrt(max(_length(stretch) ** 2 - straight**2, 0.0)) / 2


def _flaw(stretch: Sequence[_AirwayPoint], lost: str, drawn: float) -> str:
    if lost:
        return f"the data have no position for {lost}, so it was drawn straight"
    published = stretch[0].onward
    if published and abs(drawn - published) > _LENGTH_SLACK + _LENGTH_SHARE * published:
        apart, stated = drawn / NAUTICAL_MILE, published / NAUTICAL_MILE
        return f"its points lie {apart:.0f} nmi apart, and {stated:.0f} nmi is published"
    return ""
