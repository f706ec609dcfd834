"""One source: its model's density, times the effective area where each structure stands."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from geocrash._arrays import Floats
from geocrash._assess.assessment import SourceResult, TermResult
from geocrash._assess.averaging import Mean, mean_over_disk
from geocrash._assess.cautions import warn_of_limits
from geocrash._assess.ground_means import means_over_ground
from geocrash._errors import InputError
from geocrash._models.fields import Field
from geocrash._models.terms import Density, Factor, Model, Part, Target, Term, TermWithAreas
from geocrash._notes import TOO_HIGH
from geocrash._problem.edges import edges_between
from geocrash._problem.facility import Facility
from geocrash._problem.sources import Source
from geocrash._problem.tracks.recorded import RecordedFlights
from geocrash._projection import LOCATION, ORIGIN

_UNSETTLED = 0.01

_Averaged = tuple[list[int], Field, Mean]  # the structures that share a mean, and the field that they meet


def assess_source(source: Source, model: Model, *, brief: bool, cautions: bool = True) -> SourceResult:
    """`brief` leaves out the model's own tables. A random draw, whose warnings nobody reads, needs no `cautions`."""
    density = density_of(source, model)
    if getattr(source.traffic, "exclude", None) and not model.takes_exclude:
        source.warn(f"the model '{model.name}', as set, takes no account of 'exclude'.", TOO_HIGH)
    worst = [term for options in density.worst_of for term in _worst(source.silenced(), options)]
    terms = tuple(_weigh(source, term) for term in [*density.terms, *worst])
    whole_path = (
        math.fsum(_weigh(source, term).frequency for term in density.whole_path) if density.whole_path else None
    )
    weighed = [TermWithAreas(each.term, each.parts) for each in terms]
    tables = {} if brief or density.tables is None else density.tables(weighed)
    geometry = density.geometry or source.geometry
    nearest = _nearest(geometry, source.flights)
    equation = density.equation or model.equation
    result = SourceResult(source, model, equation, terms, geometry, nearest, whole_path, tables, density.uncounted)
    if cautions:
        warn_of_limits(result)
    return result


def density_of(source: Source, model: Model) -> Density:
    if source.parts is None:
        return model.density(source)
    densities = [(part.label, model.density(part)) for part in source.pieces]
    terms = [
        replace(term, label=", ".join(filter(None, (label, term.label))), feature=label)
        for label, own in densities
        for term in own.terms
    ]
    return Density(terms, next((own.equation for _, own in densities), None))


def _worst(source: Source, options: Sequence[Sequence[Term]]) -> Sequence[Term]:
    def frequency(option: Sequence[Term]) -> tuple[float, float]:
        weighed = [_weigh(source, term) for term in option]
        # The second breaks a tie of zeros, for a surface that reaches where the site does not.
        return sum(each.frequency for each in weighed), sum(each.term.coefficient * each.area for each in weighed)

    return options[0] if len(options) == 1 else max(options, key=frequency)


def _weigh(source: Source, term: Term) -> TermResult:
    facility, field = source.facility, term.field
    if source.traffic.factor != 1:
        term = replace(term, factors=(*term.factors, Factor("k", "factor", source.traffic.factor)))
    if term.area is None:
        areas = facility.areas(term.aircraft)
    else:  # A stated area is shared among the structures by their plan areas.
        plan = np.array([each.length * each.width * each.count * each.in_use for each in facility.structures])
        areas = term.area * plan / plan.sum()

    def evaluate(_: object = None) -> tuple[list[_Averaged], float]:
        return list(_means(facility, term, areas)), float(field.at(ORIGIN)[0])

    if field.identity is None:
        averaged, at_location = evaluate()
    else:
        # Only footprints depend on the class of aircraft, so that classes can share the mean over the extent.
        placed = (facility.structures, areas.tobytes(), facility.airframe(term.aircraft)) if facility.footprints else ()
        key = (field.identity, facility.scene.extent, (areas > 0).tobytes(), placed, term.sized is None)
        averaged, at_location = source.scene.remember(key, evaluate)

    means = np.zeros(len(areas))
    for numbers, _, mean in averaged:
        means[numbers] = mean.value
    if not math.isfinite(float(means @ areas) * term.coefficient):
        raise InputError("the frequency is not a finite number", "Check the source's quantities and their exponents.")
    _warn_if_unsettled(source, averaged, means * areas)
    parts = tuple(Part(own, mean.points, mean.weights * areas[numbers].sum()) for numbers, own, mean in averaged)
    return TermResult(term, parts, areas, means, at_location)


def _means(facility: Facility, term: Term, areas: Floats) -> Iterator[_Averaged]:
    """Structures with no footprint share the mean over the extent. Each footprint has the mean over its own ground."""
    extent, numbers = facility.scene.extent, np.flatnonzero(areas > 0)
    if spread := numbers[~facility.is_placed[numbers]].tolist():
        field = term.field
        if term.sized is not None and facility.footprints:
            field = term.sized(Target(float(areas[spread].sum()), extent or facility.radius))
        yield spread, field, mean_over_disk(field, extent)
    if not (placed := numbers[facility.is_placed[numbers]].tolist()):
        return
    if not term.field.varies and term.sized is None:
        yield placed, term.field, mean_over_disk(term.field, 0)
        return
    grounds = facility.grounds(term.aircraft)
    for group in [placed] if term.sized is None else [[number] for number in placed]:
        target = Target(float(areas[group[0]]), facility.radius_with(group[0]))
        field = term.field if term.sized is None else term.sized(target)
        for number, mean in zip(group, means_over_ground(field, [grounds[each] for each in group]), strict=True):
            yield [number], field, mean


def _warn_if_unsettled(source: Source, averaged: Sequence[_Averaged], shares: Floats) -> None:
    errors = np.zeros(len(shares))
    for numbers, _, mean in averaged:
        errors[numbers] = mean.error * shares[numbers] / (shares.sum() or 1)
    if errors.sum() > _UNSETTLED:
        is_spread = not source.facility.is_placed[errors.argmax()]
        where = "within the extent" if is_spread else f"around '{source.facility.structures[errors.argmax()].name}'"
        remedy = "Give the structures their footprints." if is_spread else "'geocrash crosscheck' can test it."
        source.warn(f"the density changes so sharply {where} that its mean may be off by {errors.sum():.0%}. {remedy}")


def _nearest(geometry: shapely.Geometry | None, flights: RecordedFlights | None) -> float | None:
    if flights is not None and flights.summary is not None and len(flights.tracks):
        return flights.summarised_nearest()
    if flights is not None and len(flights.segments.flight):
        segments = flights.segments
        return float(edges_between(segments.start, segments.end).distances(ORIGIN).min())
    return None if geometry is None else float(geometry.distance(LOCATION))
