"""What lies near the site, and what became of each thing."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import shapely

from geocrash._assess.assessment import Assessment, Outcome, Screened, SourceResult
from geocrash._models.traffic.kinds import Traffic
from geocrash._notes import Notes
from geocrash._problem.airfields import SAME_PLACE, placed
from geocrash._problem.aviation import Airport, Airspace
from geocrash._problem.nearby import NearbyFeature, airport_features, features_near
from geocrash._problem.published import NEARBY


def screen_nearby(assessment: Assessment, notes: Notes) -> tuple[Screened, ...]:
    """Every feature of the aviation data within 20 mi, nearest first. `notes` gets what reading the data noted."""
    reader, frame = replace(assessment.reader, notes=notes), assessment.scene.frame
    data = reader.aviation()
    # The data are kept with what they gave, so that no others can take their `id`.
    near = reader.remember(("nearby", id(data), frame), lambda own: (data, features_near(data, frame, NEARBY, own)))[1]
    return tuple(_screened(assessment, near))


def airports_not_assessed(assessment: Assessment) -> tuple[float, str]:
    """Of those within 20 mi that no source covers: the least clearance, and each one's name and distance."""
    data = assessment.reader.silenced().aviation()
    near = (each for each in airport_features(data, assessment.scene.frame, NEARBY) if each.kind == "airport")
    left = [each.feature for each in _screened(assessment, near) if each.is_left_out]
    return min((each.clearance_m for each in left), default=math.inf), names_and_distances(assessment, left)


def names_and_distances(assessment: Assessment, features: Sequence[NearbyFeature]) -> str:
    nearest = {each.id: each.clearance_m for each in sorted(features, key=lambda each: -each.clearance_m)}
    places = {name: assessment.scene.length_text(metres) if metres else "overhead" for name, metres in nearest.items()}
    return ", ".join(f"{name} ({places[name]})" for name in sorted(nearest, key=lambda name: (nearest[name], name)))


def covered_by(result: SourceResult) -> set[tuple[str, str]]:
    """The kind and id of each feature of the data that the source assesses."""
    source = result.source
    return {(each.kind, each.id) for each in source.traffic_as(Traffic).airports_assessed(source)} | source.covers


def _screened(assessment: Assessment, near: Iterable[NearbyFeature]) -> Iterator[Screened]:
    covers = [(result, covered_by(result)) for result in assessment.every_source]
    for feature in sorted(near, key=lambda each: each.clearance_m):
        own = [result for result, covered in covers if (feature.kind, feature.id) in covered]
        own = own or [result for result, covered in covers if not covered and _has_runway_of(result, feature)]
        if own:
            parts = [_part_from(result, feature) for result in own if result.model.hazard == "aircraft"]
            frequency = None if None in parts or not parts else math.fsum(filter(None, parts))
            yield Screened(feature, "assessed", tuple(each.name for each in own), frequency)
        else:
            yield Screened(feature, *_fate(assessment, feature))


def _has_runway_of(result: SourceResult, feature: NearbyFeature) -> bool:
    """A runway that is typed into the site file has no identifier, so its airport is known by its place."""
    airport, frame = feature.feature, result.source.scene.frame
    if not isinstance(airport, Airport) or feature.kind != "airport" or not result.model.covers_airports:
        return False
    ground = [shapely.transform(feature.geometry, frame.to_local), placed(frame, airport).geometry]
    return bool(shapely.dwithin(ground, result.geometry, SAME_PLACE).any())


def _part_from(result: SourceResult, feature: NearbyFeature) -> float | None:
    """None if the source takes it as one with others."""
    if len(covered_by(result)) <= 1:
        return result.frequency
    if feature.kind == "airspace":
        return None
    return math.fsum(each.frequency for each in result.terms if each.term.feature == feature.id)


def _fate(assessment: Assessment, feature: NearbyFeature) -> tuple[Outcome, tuple[str, ...]]:
    """Of a feature that no source covers, with the sources that decide it."""
    if isinstance(feature.feature, Airspace) and not feature.feature.is_military:
        return ("controlled airspace" if feature.feature.is_controlled else "not assessed"), ()
    # A source that takes every route or airspace in range has looked at this one.
    wanted = ((each.name, each.source.traffic_as(Traffic).published) for each in assessment.sources)
    if takers := tuple(name for name, own in wanted if own and not own.names and feature.kind in own.kinds):
        return "out of range", takers
    if isinstance(airport := feature.feature, Airport):
        records = tuple(
            each.name for each in assessment.sources if each.model.has_past_crashes_at(each.source, airport)
        )
        return "past crashes only" if records else "not assessed", records
    return "not assessed", ()
