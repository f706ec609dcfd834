"""Screens by distance, and counts of crossings. They stand beside the frequency and never change it."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._assess.assessment import Assessment, Check, SourceResult
from geocrash._assess.doubted_checks import doubts_of, levels_of, place_of
from geocrash._errors import InputError, located
from geocrash._keys.validation import dotted
from geocrash._models.ordinary import may_be_military
from geocrash._notes import count_text, remark, too_low
from geocrash._problem.airfields import SAME_PLACE
from geocrash._problem.facility import Facility
from geocrash._problem.sources import Source
from geocrash._problem.standards import AEROPLANES
from geocrash._problem.tracks.geometry import crossing
from geocrash._problem.tracks.recorded import RecordedFlights
from geocrash._problem.tracks.trackset import HELICOPTER
from geocrash._projection import LOCATION
from geocrash._site.flights import read_flights
from geocrash._site.reader import SiteReader
from geocrash._site.schema import SCREENS, CheckSpec
from geocrash._tracks.crossings import limits_above_sea


def run_checks(assessment: Assessment) -> tuple[Check, ...]:
    reader, facility, checks = assessment.reader, assessment.facility, list(_implied(assessment))
    for name, spec, result in _stated(assessment):
        with located(place=dotted(("checks", name))):
            if spec.kind == "crossings":
                assert result is not None
                checks.append(_count_crossings(reader, name, spec, result))
            else:
                checks.append(_stated_screen(assessment, reader, name, spec, result))
            if checks[-1].passed is not False:
                outcome = "is met" if checks[-1].passed else "was counted"
                for doubt in doubts_of(reader, facility, name, spec, result.source if result else None):
                    reader.notes.warn(f"The check '{name}' {outcome}, but {doubt}", too_low(math.inf))
    for check in checks:
        if check.passed is False:
            text, detail = f"The check '{check.name}' is not met: {check.summary}", f"'{check.name}'"
            kind = "These checks are not met, and the table of checks says why: {}."
            reader.notes.warn(remark(text, too_low(math.inf), kind=kind, details=[detail]))
    return tuple(checks)


def run_screens(assessment: Assessment) -> list[Check]:
    """The screens alone, for a verdict. They note nothing, and one that has nothing to measure from is passed over."""
    reader, screens = assessment.reader.silenced(), list(_implied(assessment))
    for name, spec, result in _stated(assessment):
        if spec.kind != "crossings":
            with suppress(InputError):
                screens.append(_stated_screen(assessment, reader, name, spec, result))
    return screens


def _stated(assessment: Assessment) -> Iterator[tuple[str, CheckSpec, SourceResult | None]]:
    """The site file's checks, less those of a source that this case has switched off."""
    by_name = {result.name: result for result in assessment.every_source}
    for name, spec in assessment.inputs.spec.checks.items():
        if spec.source is None or spec.source in by_name:
            yield name, spec, by_name.get(spec.source or "")


def _counts(result: SourceResult, kind: str) -> bool:
    """Whether the source has traffic of the sort that this kind of screen is about."""
    families = result.families_in_range
    if kind == "helicopter":
        has_own_class = result.flights is None and not families <= set(AEROPLANES)
        return HELICOPTER in families or result.model.screen == "helicopter" or has_own_class
    return may_be_military(families) if kind == "military_route" else bool(families)


def _implied(assessment: Assessment) -> Iterator[Check]:
    """The screens that go with a model or with helicopters in tracks, unless the site file has its own."""
    facility = assessment.facility
    stated = {spec.source for spec in assessment.inputs.spec.checks.values() if spec.kind != "crossings"}
    for result in assessment.every_source:
        for row in map(dict, result.model.screens(result.source)):
            name, passed, summary = (row.pop(key) for key in ("name", "passed", "summary"))
            terms = (each for source in assessment.sources for each in source.terms if each.term.feature == name)
            lost = (each for source in assessment.sources for each in source.uncounted)
            uncounted = sum(each.per_year for each in lost if each.airfield.airport.id == name)
            is_counted = any(each.frequency for each in terms) and uncounted <= row.get("movements", 0) / 2
            yield Check(f"{result.name}: {name}", result.model.name, passed, summary, row, is_counted)
        if result.name in stated:
            continue
        if result.flights is not None and (result.flights.classes == HELICOPTER).any():
            kind, clearance = "helicopter", _helicopter_clearance(result.source, result.flights)
        elif result.model.screen is not None and result.geometry is not None:
            is_military = any(kind == "military_route" for kind, _ in result.source.covers)
            kind = "military_route" if is_military else result.model.screen
            clearance = float(facility.clearance(result.geometry))
        else:
            continue
        yield _screen(facility, result.name, kind, clearance, None, _counts(result, kind))


def _helicopter_clearance(source: Source, flights: RecordedFlights) -> float:
    if flights.summary is not None:
        return max(flights.summarised_nearest(flights.classes == HELICOPTER) - source.facility.radius, 0.0)
    own = flights.segments.take((flights.classes == HELICOPTER)[flights.segments.flight])
    return float(source.facility.clearance(own.lines()).min(initial=math.inf))


def _stated_screen(
    assessment: Assessment, reader: SiteReader, name: str, spec: CheckSpec, result: SourceResult | None
) -> Check:
    facility = assessment.facility
    if result is not None and result.flights is not None and spec.kind == "helicopter":
        radius, is_summarised = facility.radius + (spec.distance or 0), result.flights.summary is not None
        flights = read_flights(reader, result.source, radius, may_summarise=is_summarised)
        clearance, counting = _helicopter_clearance(result.source, flights), [result]
    else:
        geometry = _screened_place(reader, facility, name, spec, result)
        clearance = max(float(facility.clearance(geometry)) - (spec.width or 0) / 2, 0)
        counting = [result] if result else [each for each in assessment.sources if _flies_at(each, spec, geometry)]
    return _screen(
        facility, name, spec.kind, clearance, spec.distance, any(_counts(each, spec.kind) for each in counting)
    )


def _flies_at(result: SourceResult, spec: CheckSpec, geometry: BaseGeometry) -> bool:
    """Whether a source stands for what a check with a place of its own screens. A region's traffic does not."""
    if result.flights is not None:
        return result.nearest is not None and result.nearest <= geometry.distance(LOCATION) + spec.required_distance
    if result.geometry is None or result.kind == "regional" or (result.kind == "area" and spec.area is None):
        return False
    nearest = shapely.get_point(shapely.shortest_line(geometry, LOCATION), 0)
    return bool(result.geometry.distance(nearest) <= SAME_PLACE + (spec.width or 0) / 2)


def _screened_place(
    reader: SiteReader, facility: Facility, name: str, spec: CheckSpec, result: SourceResult | None
) -> BaseGeometry:
    scene = facility.scene
    geometry: BaseGeometry | None = None
    if result is not None:
        geometry = result.geometry
    elif spec.point is not None:
        geometry = shapely.Point(scene.frame.to_local([spec.point.lon, spec.point.lat])[0])
    elif place := spec.area or spec.line:
        geometry = place_of(reader, facility, name, spec, place).geometry
    if geometry is None and result is not None and result.source.parts == ():
        raise InputError(
            f"the source '{spec.source}' found nothing in its crash range to measure from",
            "Check a source that names its route or airspace, or remove the check. 'geocrash nearby' gives distances.",
        )
    if geometry is None:
        raise InputError(f"the source '{spec.source}' has no edge to measure from", "Give the check an area or a line.")
    return geometry


def _screen(
    facility: Facility, name: str, kind: str, clearance: float, stated: float | None, is_counted: bool
) -> Check:
    required, origin = SCREENS[kind] if stated is None else (stated, "the site file")
    text, clearance = facility.scene.length_text, 0.0 if clearance < 1e-6 else clearance
    what = kind.replace("_", " ")
    if clearance == 0 and kind == "helicopter":
        found = "A helicopter passes over the site"
    elif clearance == 0:
        found = f"The site is inside the {what}, in whole or in part"
    elif math.isfinite(clearance):
        found = f"The {what} comes within {text(clearance)} of the site"
    else:
        found = f"The {what} comes nowhere near the site"
    summary = f"{found}; a distance of {text(required)} is required ({origin})."
    values = {"distance_m": clearance, "required_m": required}
    return Check(name, kind, clearance >= required, summary, values, is_counted)


def _count_crossings(reader: SiteReader, name: str, spec: CheckSpec, result: SourceResult) -> Check:
    """BSC Attachment II. A floor or a ceiling on the check replaces both of the shape's."""
    assert spec.area is not None
    source, scene = result.source, result.source.scene
    place = place_of(reader, source.facility, name, spec, spec.area)
    floor, ceiling = levels_of(spec, place)
    needs_ground = (floor is not None and floor.reference == "AGL" and floor.metres != 0) or (
        ceiling is not None and ceiling.reference == "AGL"
    )
    limits = limits_above_sea(floor, ceiling, scene.require_elevation() if needs_ground else None)
    flights = read_flights(reader, result.source, place.farthest)
    crossed = crossing(flights.tracks, scene.frame, place.geometry, *limits)
    per_year = math.fsum(
        weight * int(np.sum(flights.classes[crossed] == name)) for name, weight in flights.weights.items()
    )
    values = {
        "flights": int(crossed.sum()),
        "flights_per_year": per_year,
        "flights_per_m_year": per_year / place.hull_perimeter,
        "limit_per_year": spec.limit,
    }
    limit = "" if spec.limit is None else f"; the limit is {spec.limit:,.0f}"
    verb = "crosses" if crossed.sum() == 1 else "cross"
    summary = f"{count_text(int(crossed.sum()), 'flight')} of {source.name} {verb}, or {per_year:,.0f} a year{limit}."
    return Check(name, "crossings", None if spec.limit is None else per_year <= spec.limit, summary, values)
