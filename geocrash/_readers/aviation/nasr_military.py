"""NASR's military training routes: the tables MTR_PT and MTR_WDTH."""

from collections import deque
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise, product

import numpy as np

from geocrash._errors import cut
from geocrash._notes import IN_PROPORTION, listed, remark, reworded
from geocrash._problem.aviation import Leg, LonLat, PublishedRoute
from geocrash._problem.nearby import leg_distances
from geocrash._projection import GEOD, Frame
from geocrash._readers.aviation.columns import AviationSheet, Record, large_number, number, read_together
from geocrash._readers.aviation.military_tracks import RoutePoint, tracks_of
from geocrash._readers.aviation.military_widths import (
    ONWARD,
    USUAL_WIDTH,
    WidthRule,
    positions_in,
    widest_figure,
    width_rules,
    with_points_named,
)
from geocrash._readers.aviation.routes import DrawnRoute, RouteList
from geocrash._readers.aviation.runways import position
from geocrash._readers.aviation.signs import read_placed
from geocrash._units import NAUTICAL_MILE

_ROUTE = ("ROUTE_ID", "ROUTE_TYPE_CODE")
_POINT = ("ROUTE_PT_SEQ", "ROUTE_PT_ID", "NEXT_ROUTE_PT_ID", "SEGMENT_TEXT")
_WIDEST = 100 * NAUTICAL_MILE  # No width in prose has more than two digits.

_Step = tuple[LonLat, LonLat]
_Tracks = Sequence[Sequence[RoutePoint]]
_UNREAD = (
    "the data give some legs of these military routes no width that can be read, so each takes a cautious one: {}."
)


def read_military_routes(points: Sequence[AviationSheet], widths: Sequence[AviationSheet]) -> RouteList:
    routes = read_placed(points, [*_ROUTE, *_POINT]).grouped(_identifier)
    lines = read_together(widths, [*_ROUTE, "WIDTH_SEQ_NO", "WIDTH_TEXT"]).grouped(_identifier) if widths else {}
    chains = [_chains(records) for records in routes.values()]
    places = [[each.place for chain in own for each in chain] for own in chains]
    steps = [(row, *start, *end) for row, own in enumerate(places) for start, end in pairwise(own + own[-1:])]
    table = np.array(steps).reshape(-1, 5)
    lost = [name for name, own in zip(routes, places, strict=True) if len(own) < 2]
    remark = f"These military routes have too few positions in the data, and may be near: {listed(lost, 8)}."
    return RouteList(
        "military_route",
        list(routes),
        partial(_drawn, list(routes.items()), chains, lines, points[0].path.name),
        table[:, 0].astype(np.intp),
        table[:, 1:3],
        table[:, 3:],
        _WIDEST,
        [remark] if lost else [],
    )


def _identifier(record: Record) -> str:
    return f"{record['ROUTE_TYPE_CODE']}{record['ROUTE_ID']:0>3}".upper()


def _in_order(records: Sequence[Record], key: str) -> list[Record]:
    """Without the repeats that come of giving one table twice."""
    once = {tuple(each.values()): each for each in records}
    return sorted(once.values(), key=lambda each: large_number(each[key]) or 0.0)


def _place(record: Record) -> LonLat | None:
    return position(number(record["LONG_DECIMAL"]), number(record["LAT_DECIMAL"]))


def _chains(records: Sequence[Record]) -> list[list[RoutePoint]]:
    """The rows are not in the order flown, but each names the next."""
    points = {each["ROUTE_PT_ID"] or "?": each for each in _in_order(records, "ROUTE_PT_SEQ")}
    onward = {name: each["NEXT_ROUTE_PT_ID"] for name, each in points.items()}
    if not any(onward.values()):
        onward = dict(pairwise([*points, ""]))
    led_to, waiting, chains = set(onward.values()), set(points), []
    for name in sorted(points, key=lambda name: name in led_to):
        names = []
        while name in waiting:
            waiting.remove(name)
            names.append(name)
            name = onward[name]
        if names:
            names += [name] if name in points else []  # It runs into a chain that came before.
            placed = ((each, _place(points[each])) for each in names)
            chains.append([RoutePoint(each, place, points[each]["SEGMENT_TEXT"]) for each, place in placed if place])
    return chains


def _drawn(
    routes: Sequence[tuple[str, Sequence[Record]]],
    chains: Sequence[_Tracks],
    lines: Mapping[str, Sequence[Record]],
    file: str,
    row: int,
) -> DrawnRoute:
    name, records = routes[row]
    text = " ".join(each["WIDTH_TEXT"] for each in _in_order(lines.get(name, ()), "WIDTH_SEQ_NO"))
    tracks, doubts = tracks_of(chains[row], [span for rule in width_rules(text) for span in rule.spans])
    known = {each["ROUTE_PT_ID"] for each in records if _place(each)}
    if lost := sorted({each[key] for each in records for key in ("ROUTE_PT_ID", "NEXT_ROUTE_PT_ID")} - known - {""}):
        doubts.append(f"the data have no position for its point {listed(lost, 5)}, so it may be drawn wrongly there")
    places = {each.name: each.place for track in tracks for each in track}
    plain = with_points_named(text, places, partial(_leg_at, tracks))
    widths, unread = _widths(tracks, width_rules(plain))
    origin = f"NASR's widths in {file}"
    steps = _steps(tracks)
    if missing := [names for step, names in steps.items() if step not in widths]:
        width = _cautious_width(list(steps), plain, is_read=bool(widths) and not unread)
        widths = dict.fromkeys(steps, (width, width)) | widths
        taken = f"{width / NAUTICAL_MILE:.3g} nmi each side"
        cause = f'its width could not be read from "{cut(unread[0], 120)}"' if unread else "the data give no width"
        legs = "all its legs" if len(missing) == len(steps) else listed(missing, 6)
        detail = f"{name} takes {taken} for {legs}"
        doubts.append(
            remark(
                f"{cause}, so geocrash takes a cautious {taken} for {legs}",
                IN_PROPORTION,
                kind=_UNREAD,
                details=[detail],
            )
        )
        origin = f"{origin}, and a cautious {taken} for {legs}"
    elif unread:
        doubts.append(f'this part of its width could not be read, and is not applied: "{cut(unread[0], 120)}"')
    drawn = tuple(Leg(*step, *widths[step]) for step in steps)
    remarks = tuple(reworded(doubt, f"Military route {name}: {doubt}.") for doubt in doubts)
    return DrawnRoute(PublishedRoute(name, "military_route", f"{name[:2]}-{name[2:]}", drawn, origin, remarks))


def _steps(tracks: _Tracks) -> dict[_Step, str]:
    """Each with its name. A leg that an alternate track shares with the main one stands once."""
    steps: dict[_Step, str] = {}
    for start, end in (pair for track in tracks for pair in pairwise(track)):
        if start.place != end.place:
            steps.setdefault((start.place, end.place), f"{start.name} to {end.name}")
    return steps


def _leg_at(tracks: _Tracks, place: LonLat) -> tuple[str, str]:
    """The names of the ends of the nearest leg."""
    legs = {
        (start.name, end.name): leg_distances([Leg(start.place, end.place, 0.0, 0.0)], Frame(place[1], place[0]))[0]
        for track in tracks
        for start, end in pairwise(track)
    }
    return min(legs, key=legs.__getitem__, default=("?", "?"))


def _widths(tracks: _Tracks, rules: Sequence[WidthRule]) -> tuple[dict[_Step, tuple[float, float]], list[str]]:
    """The widths of the legs for which they can be read, and the clauses that cannot."""
    unread, spoiled, settled = [], set[_Step](), set[_Step]()
    widths: dict[_Step, tuple[float, float]] = {}
    for rule in sorted(rules, key=lambda rule: (not rule.spans, not rule.is_for_alternates)):
        spans = [_span(tracks, *span) for span in rule.spans]
        steps = [step for span in spans for step in span]
        if not rule.spans and rule.figures:
            own_steps = _steps(tracks[1:] if rule.is_for_alternates else tracks).keys() - settled
            steps = list(own_steps - _steps(tracks[:1]).keys() if rule.is_for_alternates else own_steps)
        settled |= set(steps if rule.spans else ())
        found = {step: rule.widths(GEOD.inv(*step[0], *step[1])[0]) for step in steps}
        if not (rule.figures and all(spans) and all(found.values())):
            unread.append(rule.text)
        for step, own in found.items():
            if own is None:
                spoiled.add(step)
            else:  # Where two clauses cover a leg, the wider holds.
                left, right = widths.get(step, own)
                widths[step] = max(left, own[0]), max(right, own[1])
    return {step: own for step, own in widths.items() if step not in spoiled}, unread


def _span(tracks: _Tracks, start: str, end: str) -> list[_Step]:
    """The legs from one point to another: along one track if there is such, under any name that those places have."""
    places = {each.name: each.place for track in tracks for each in track} | {"END": tracks[0][-1].place}
    if end.endswith(ONWARD):
        onward = {f"{one.name}{ONWARD}": other.name for track in tracks for one, other in pairwise(track)}
        end = onward.get(end, end.removesuffix(ONWARD))
    if start not in places or end not in places:
        return []
    ways = [
        ((first.name != start) + (last.name != end), list(_steps([track[low : high + 1]])))
        for track in tracks
        for (low, first), (high, last) in product(
            *([(at, each) for at, each in enumerate(track) if each.place == places[name]] for name in (start, end))
        )
        if low < high
    ]
    return min(ways, key=lambda way: way[0])[1] if ways else _shortest_way(tracks, places[start], places[end])


def _shortest_way(tracks: _Tracks, start: LonLat, end: LonLat) -> list[_Step]:
    ways, waiting, steps = {start: list[_Step]()}, deque([start]), _steps(tracks)
    while waiting:
        here = waiting.popleft()
        for step in steps:
            if step[0] == here and step[1] not in ways:
                ways[step[1]] = [*ways[here], step]
                waiting.append(step[1])
    return ways.get(end, [])


def _cautious_width(steps: Sequence[_Step], text: str, *, is_read: bool) -> float:
    """The widest that the route has anywhere. Prose that was not understood may allow more, up to any corner in it."""
    if is_read:
        return widest_figure(text) or USUAL_WIDTH
    legs = [Leg(*step, 0.0, 0.0) for step in steps]
    corners = [leg_distances(legs, Frame(lat, lon))[0] for lon, lat in positions_in(text)]
    return max(USUAL_WIDTH, widest_figure(text), *(each for each in corners if each < _WIDEST))
