"""What there is to draw, on the site's plane. The GeoPackage holds these layers, and the maps are made from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._problem.airfields import Airfields
from geocrash._problem.places import Place
from geocrash._problem.scene import Scene
from geocrash._projection import LOCATION
from geocrash._site.loading import Inputs
from geocrash._studies.surface import FrequencySurface
from geocrash._studies.surface.contours import contours
from geocrash._units import base_size


class MapFeature(NamedTuple):
    geometry: BaseGeometry
    values: dict[str, Any]
    centre: BaseGeometry | None = None  # of a band
    is_faint: bool = False


@dataclass(frozen=True)
class MapLayer:
    kind: str
    features: list[MapFeature]
    name: str = ""  # of the user's layer, the source or the class, where there are several of a kind
    thinned_from: int | None = None
    source_kind: str = ""
    is_small: bool = False  # a source that is folded into the group of small ones


def gather(assessment: Assessment, surface: FrequencySurface, most_tracks: int | None = None) -> list[MapLayer]:
    """Bottom first."""
    inputs, backdrop = assessment.inputs, surface.backdrop
    sources = [*surface.assessment.sources, *(each.result for each in assessment.other_hazards if each.result)]
    layers = [
        *(MapLayer("context", _drawn(inputs, "layers", *item), item[0]) for item in backdrop.layers.items()),
        contour_layer(surface),
        MapLayer("range_rings", list(_rings(assessment.scene, surface.grid.edge))),
        MapLayer("shapes", [each for item in backdrop.shapes.items() for each in _drawn(inputs, "shapes", *item)]),
        *(_source(each) for each in sources if each.geometry is not None),
        MapLayer("centre_lines", [line for each in sources for line in _centre_lines(each)]),
        MapLayer("within_range", [part for each in sources for part in _within_range(each)]),
        MapLayer("runways", [strip for each in sources for strip in _runways(each)]),
        *_tracks(sources, most_tracks),
        MapLayer("crash_sites", [site for each in sources for site in _points(each)]),
        MapLayer("structures", list(_structures(assessment))),
        MapLayer("site", list(_site(assessment))),
    ]
    return [layer for layer in layers if layer.features]


def contour_layer(surface: FrequencySurface) -> MapLayer:
    return MapLayer("contours", [MapFeature(*each) for each in contours(surface)])


def _drawn(inputs: Inputs, section: str, name: str, place: Place) -> list[MapFeature]:
    given = getattr(inputs.spec, section)[name].given("floor", "ceiling", "origin")
    stated = {key: inputs.table[section][name][key] for key in given}
    own = {"shape": name} if section == "shapes" else {}
    return [
        MapFeature(
            part, own | record | stated | {"name": record.get("name") or (name if len(place.parts) == 1 else None)}
        )
        for part, record in zip(place.parts, _records(place), strict=True)
    ]


def _records(place: Place) -> list[dict[str, Any]]:
    """Attributes as plain numbers and text, without the blanks."""
    if place.features is None:
        return [{}]
    table = place.features.drop(columns=place.features.geometry.name)
    return [
        {
            str(key): value if type(value) in (int, float, bool) else str(value)
            for key, value, is_given in zip(table.columns, values, given, strict=True)
            if is_given
        }
        for values, given in zip(table.to_numpy(object).tolist(), table.notna().to_numpy().tolist(), strict=True)
    ]


def _rings(scene: Scene, edge: float) -> Iterator[MapFeature]:
    unit = scene.display_unit
    span = edge / base_size(unit)
    steps = np.outer([1, 2, 5, 10], 10 ** np.floor(np.log10(span / 4))).ravel()
    step = float(steps[np.argmax(span / steps < 4.5)])
    for radius in (step * np.arange(1, int(span * 1.02 / step) + 1)).tolist():
        metres = radius * base_size(unit)
        yield MapFeature(shapely.LineString(scene.frame.circle(metres).exterior), {"name": f"{radius:g} {unit}"})


def _source(result: SourceResult) -> MapLayer:
    values = {"model": result.model.name, "equation": result.equation, "frequency_per_year": result.frequency}
    feature = MapFeature(result.geometry, {"name": result.name, "hazard": result.model.hazard} | values)
    return MapLayer("sources", [feature], result.name, source_kind=result.kind)


def _centre_lines(result: SourceResult) -> Iterator[MapFeature]:
    for name, _, line in result.source.bands() if result.source.traffic.keeps_to_routes else ():
        if line:
            yield MapFeature(line, {"name": name or result.name, "source": result.name})


def _within_range(result: SourceResult) -> Iterator[MapFeature]:
    if (part := result.within_range) is not None:
        yield MapFeature(part, {"source": result.name, "crash_range_m": result.range, "area_m2": part.area})


def _runways(result: SourceResult) -> Iterator[MapFeature]:
    for airfields in (each for each in result.source.data.values() if isinstance(each, Airfields)):
        for airfield in airfields.found:
            for strip in airfield.strips:
                name = f"{airfield.title}, {strip.title}"
                values = {"name": name, "identifier": airfield.airport.id, "source": result.name}
                yield MapFeature(strip.geometry, values | {"length_m": strip.length or None})


def _points(result: SourceResult) -> Iterator[MapFeature]:
    for place in result.source.data.values():
        if isinstance(place, Place) and not place.geometry.length:
            for part, record in zip(place.parts, _records(place), strict=True):
                yield MapFeature(part, record | {"source": result.name})


def _structures(assessment: Assessment) -> Iterator[MapFeature]:
    for each, row in zip(assessment.facility.structures, assessment.structures(), strict=True):
        if each.footprint is not None:
            sizes = {"length_m": each.length, "width_m": each.width, "height_m": each.height}
            yield MapFeature(
                each.footprint, {"name": each.name, "frequency_per_year": row["frequency_per_year"]} | sizes
            )


def _site(assessment: Assessment) -> Iterator[MapFeature]:
    scene, worst = assessment.scene, assessment.worst_point
    if scene.extent:
        spread = ", ".join(each.name for each in assessment.facility.structures if each.footprint is None)
        values = {"name": "Extent", "radius_m": scene.extent, "structures_spread_over_it": spread or "none"}
        yield MapFeature(scene.frame.circle(scene.extent), values)
        if worst is not None and (worst.x or worst.y):
            point = shapely.Point(worst.x, worst.y)
            yield MapFeature(point, {"name": "Worst point", "frequency_per_year": worst.frequency})
    yield MapFeature(
        LOCATION, {"name": assessment.site, "frequency_per_year": assessment.frequency, "verdict": assessment.verdict}
    )


def _tracks(sources: list[SourceResult], most: int | None) -> Iterator[MapLayer]:
    """A layer of tracks and one of closest approaches for each class. Thinning keeps each class's nearest flights."""
    flights = [flight for source in sources for flight in _flights(source)]
    classes = sorted({values["aircraft"] for _, _, values in flights})
    for aircraft in classes:
        own = sorted((each for each in flights if each[2]["aircraft"] == aircraft), key=lambda f: f[2]["distance_m"])
        count, keep = len(own), len(own) if most is None or len(flights) <= most else max(most // len(classes), 4)
        if count > keep:
            spaced = np.linspace(keep // 4, count - 1, keep - keep // 4).astype(int).tolist()
            own = own[: keep // 4] + [own[number] for number in spaced]
        thinned = count if count > keep else None
        yield MapLayer("tracks", [MapFeature(_line(pieces), values) for pieces, _, values in own], aircraft, thinned)
        yield MapLayer(
            "approaches", [MapFeature(shapely.Point(at), values) for _, at, values in own], aircraft, thinned
        )


def _line(pieces: Any) -> BaseGeometry:
    """Segments as few lines as their gaps allow."""
    runs = np.split(pieces, np.flatnonzero((pieces[1:, 0] != pieces[:-1, 1]).any(axis=1)) + 1)
    return shapely.MultiLineString([np.concatenate([run[:, 0], run[-1:, 1]]) for run in runs])


def _flights(result: SourceResult) -> Iterator[tuple[Any, Any, dict[str, Any]]]:
    """Each flight's segments, its point of closest approach, and what is known of it."""
    if (flights := result.flights and result.flights.drawn) is None or not len(flights.tracks):
        return
    tracks, segments, frame = flights.tracks, flights.segments, result.source.scene.frame
    nearest, classes = result.approaches, flights.classes
    points = frame.to_local(np.column_stack([nearest["lon"], nearest["lat"]]))
    pieces = np.split(np.stack([segments.start, segments.end], axis=1), np.flatnonzero(np.diff(segments.flight)) + 1)
    times = np.datetime_as_string(np.round(nearest["time"]).astype("datetime64[s]"), timezone="UTC").tolist()
    for number, own in enumerate(pieces):
        values = {
            "source": result.name,
            "flight": str(tracks.flight[number]),
            "callsign": str(tracks.callsign[number]),
            "aircraft": str(classes[number]),
            "time": None if times[number] == "NaT" else times[number],
            "distance_m": float(nearest["distance_m"][number]),
            "altitude_m": float(nearest["altitude_m"][number]),
            "synthetic": tracks.synthetic,
        }
        yield own, points[number], values
