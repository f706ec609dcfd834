"""Sources whose place is a route or an airspace of the site's `data`."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

import shapely

from geocrash._models.terms import Model
from geocrash._models.traffic.kinds import Published, Traffic
from geocrash._notes import NO_EFFECT, TOO_HIGH, Notes, listed, too_low
from geocrash._problem.aviation import Airspace, PublishedRoute, RouteKind
from geocrash._problem.nearby import PLURALS
from geocrash._problem.places import Place, projected_whole
from geocrash._problem.published import NEARBY, passes, stretches
from geocrash._problem.sources import Source
from geocrash._projection import WGS84
from geocrash._site.reader import SiteReader

_DRAWN = 60_000.0  # metres beyond all crash range, so that a route runs off the map


def with_published(reader: SiteReader, source: Source, model: Model, wanted: Published, radius: float) -> Source:
    """`radius` is infinite under a model whose crashes have no range. Only what is nearby is then taken."""
    if not math.isfinite(radius):
        radius = NEARBY + source.facility.outer_radius
        if not wanted.names:
            source.default("nearby", "within 20 mi", "geocrash: the model has no limit to its range")
    frame, (kind, *_) = source.scene.frame, wanted.kinds
    if not wanted.names and not reader.aviation().holds(kind, frame):
        reader.notes.left_out(
            f"The source '{source.name}' adds nothing: 'data' has no {PLURALS[kind]} for this place.", PLURALS[kind]
        )
        source.warn(f"'data' has no {PLURALS[kind]} for this place, so it adds nothing. Add a file that has them.")
        return replace(source, parts=())
    if kind == "airspace":
        return _with_airspace(reader, source, wanted.names, radius)
    data = reader.aviation()
    if wanted.names:
        routes: Sequence[PublishedRoute] = list(
            {(found := data.route(name, frame)).id: found for name in wanted.names}.values()
        )
    else:
        carried: dict[str, set[str]] = {}  # the classes that other sources give each route that they name
        for name, other in _named_by_others(reader, kind):
            carried.setdefault(data.route(name, frame).id, set()).update(dict(other.classes_named()))
        near = data.routes_near(cast(RouteKind, kind), frame, radius)
        routes = [route for route in near if route.id not in carried]
        _note_taken(reader, source, [route.id for route in routes])
        _warn_of_classes_lost(source, near, carried)
    return on_routes(reader, source, model, routes, radius)


def on_routes(
    reader: SiteReader, source: Source, model: Model, routes: Sequence[PublishedRoute], radius: float
) -> Source:
    """The source with a part for each stretch of these routes that comes within the radius."""
    parts = tuple(part for route in routes for part in _parts(reader, source, model, route, radius))
    if model.lists_every_route and source.valid_radius_m > source.facility.outer_radius:
        source.warn(
            "a closed form takes only the routes and stretches that are nearest the location, so its density "
            "elsewhere may be too low. Use a true-shape model, or 'rank', for other places.",
            NO_EFFECT,
        )
    if source.exclude and parts and not any(_touches(part, source.exclude) for part in parts):
        source.warn("'exclude' does not touch the source, so it removes nothing.", TOO_HIGH)
    return replace(source, parts=parts, covers=frozenset((route.kind, route.id) for route in routes))


def warn_if_shared(source: Source, others: Iterable[Source]) -> None:
    """`others` count the same hazard."""
    own = dict(source.traffic_as(Traffic).classes_named()).keys() if source.covers else set[str]()
    for other in (each for each in others if each.covers & source.covers):
        if own & dict(other.traffic_as(Traffic).classes_named()).keys():
            source.warn(
                f"the source '{other.name}' has the same class on "
                f"{listed(sorted(name for _, name in other.covers & source.covers), 5)}. Unless they are "
                "different flights, their crashes count twice.",
                TOO_HIGH,
            )


def _named_by_others(reader: SiteReader, kind: str) -> Iterator[tuple[str, Traffic]]:
    for other in reader.inputs.spec.sources.values():
        if other.enabled and other.published and kind in other.published.kinds:
            yield from ((name, other) for name in other.published.names)


def _touches(part: Source, excluded: Place) -> bool:
    return bool(shapely.dwithin(part.flown.geometry, excluded.geometry, part.width / 2))


def _warn_of_classes_lost(source: Source, near: Sequence[PublishedRoute], carried: Mapping[str, set[str]]) -> None:
    """`nearby` leaves a named route wholly to the sources that name it, which may have fewer classes."""
    own = dict(source.traffic_as(Traffic).classes_named())
    for route in near:
        if lost := [name for name in own if name not in carried.get(route.id, own)]:
            source.warn(
                f"{route.id} is left to the source that names it, which has no {listed(lost, 6)}. "
                "If they fly that route, add them there."
            )


def _note_taken(reader: SiteReader, source: Source, ids: Sequence[str]) -> None:
    reader.notes.default(source.key("nearby"), listed(ids, 40) or "none", "those in range that no other source names")


def _parts(reader: SiteReader, source: Source, model: Model, route: PublishedRoute, radius: float) -> list[Source]:
    frame, stated = source.scene.frame, source.stated_width
    for remark in route.remarks:
        source.warn(remark)

    def place(_: Notes) -> tuple[list[tuple[Place, float]], int]:
        found, others = stretches(route, frame, radius + _DRAWN, stated), 0
        # A closed form takes a whole route as one straight airway, and would count it again for each stretch.
        if model.lists_every_route:
            found, others = passes(found)
        return [
            (Place(shapely.MultiLineString([line]), frame, route_names=(route.id,)), width) for line, width in found
        ], others

    places, others = reader.remember(("published", route, frame, radius, stated, model.lists_every_route), place)
    if others:
        source.warn(
            f"{route.id} passes near the location {len(places) + others} times, and this formula counts only "
            f"{len(places)} of them. Use a true-shape model to count them all.",
            too_low((len(places) + others) / len(places)),
        )
    if stated is None:
        widths = " to ".join(dict.fromkeys(source.scene.length_text(pick(w for _, w in places)) for pick in (min, max)))
        reader.notes.default(f"{source.key('width')} of {route.id}", widths, route.width_origin)
    traffic = source.traffic_as(Traffic)
    return [
        replace(
            source,
            traffic=traffic.model_copy(update={"width": width}),
            data={**source.data, ("line",): line},
            label=route.id,
        )
        for line, width in places
    ]


def _with_airspace(reader: SiteReader, source: Source, names: Sequence[str], radius: float) -> Source:
    data, frame = reader.aviation(), source.scene.frame
    if names:
        found = [part for name in names for part in data.airspace(name, frame)]
    else:
        named = {part.id for name, _ in _named_by_others(reader, "airspace") for part in data.airspace(name, frame)}
        found = [each for each in data.airspace_near(frame, radius) if each.is_military and each.id not in named]
        _note_taken(reader, source, list(dict.fromkeys(each.id for each in found)))
    return in_airspace(reader, source, found) if found else replace(source, parts=())


def in_airspace(reader: SiteReader, source: Source, found: Sequence[Airspace]) -> Source:
    """The source with the ground beneath these as its area."""
    frame = source.scene.frame
    for remark in (remark for each in found for remark in each.remarks):
        source.warn(remark)
    area = reader.remember(("airspace", tuple(found), frame), lambda notes: _area(found, source, notes))
    return replace(
        source, data={**source.data, ("area",): area}, covers=frozenset(("airspace", each.id) for each in found)
    )


def _area(parts: Sequence[Airspace], source: Source, notes: Notes) -> Place:
    import geopandas

    levels = {key: [(level := getattr(each, key)) and str(level) for each in parts] for key in ("floor", "ceiling")}
    names = [each.name for each in parts]
    features = geopandas.GeoDataFrame({"name": names, **levels}, geometry=[each.geometry for each in parts], crs=WGS84)
    frame = source.scene.frame
    return Place(projected_whole(features, "area", frame, notes), frame, features, route_names=names, labels=names)
