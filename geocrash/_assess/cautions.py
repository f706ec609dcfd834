"""Warnings that a source's frequency may be too low, with the size of the effect where it can be computed."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np
import shapely

from geocrash._arrays import Floats
from geocrash._assess.assessment import SourceResult
from geocrash._assess.averaging import disk_rule
from geocrash._models.fields import Field, LawField
from geocrash._models.shape_checks import beyond_sample
from geocrash._models.terms import Term
from geocrash._models.track_cautions import cautions_to_save, track_cautions
from geocrash._models.traffic.kinds import Traffic
from geocrash._notes import NO_EFFECT, remark, too_low
from geocrash._problem.facility import Facility
from geocrash._problem.signs import MIRRORS
from geocrash._projection import LOCATION, ORIGIN
from geocrash._units import MILE

# No published crash range is longer than Kimura's glide, so that serves where a model has none.
_LONGEST_GLIDE = 105 * MILE
_FARTHER = (1.05, 1.2, 1.5, 2.0, 3.0)  # trial distances, as multiples of the one that just reaches the site
_MOST_PLACES = 50
_NOTABLE = 1.25


def warn_of_limits(result: SourceResult) -> None:
    source, terms = result.source, [each.term for each in result.terms]
    estimate = partial(_estimate, source.facility)
    own = result.model.cautions(source, terms, estimate)
    frequencies = {each.term: each.frequency for each in result.terms}
    general = (_partial_paths(result), _out_of_range(result), _beyond_sample(result), _large_boxes(result))
    for message in chain(*general, _zeros(terms), own, track_cautions(source, result.model, frequencies, estimate)):
        source.warn(message)


def cautions_for_summary(result: SourceResult) -> list[str]:
    frequencies = {each.term: each.frequency for each in result.terms}
    return cautions_to_save(result.source, result.model, frequencies, partial(_estimate, result.source.facility))


def _places(facility: Facility, aircraft: str) -> tuple[Floats, Floats]:
    """A few points that stand for the site, and the effective area at each."""
    areas, extent = facility.areas(aircraft), facility.scene.extent
    points, weights = disk_rule(2) if extent else (ORIGIN, np.ones(1))
    placed = areas[facility.is_placed]
    largest = np.argsort(-placed, kind="stable")[:_MOST_PLACES]
    shares = placed[largest] * placed.sum() / (placed[largest].sum() or 1)
    points = np.concatenate([extent * points, facility.positions[largest]])
    weights = np.concatenate([weights * areas[~facility.is_placed].sum(), shares])
    return points[weights > 0], weights[weights > 0]


def _estimate(facility: Facility, terms: Iterable[Term]) -> float:
    """The frequency of these terms, roughly and quickly."""
    places = ((term, *_places(facility, term.aircraft)) for term in terms)
    return math.fsum(term.coefficient * _at(facility, term.field, points) @ areas for term, points, areas in places)


def rough_frequency(facility: Facility, term: Term) -> float:
    """As `_estimate`, of a term that will not be asked about again. It is exact for a site that is a point."""
    points, areas = _places(facility, term.aircraft)
    return float(term.coefficient * term.field.at(points) @ areas)


def _at(facility: Facility, field: Field, points: Floats) -> Floats:
    if field.identity is None:
        return field.at(points)
    return facility.scene.remember(("values", field.identity, points.tobytes()), lambda _: field.at(points))


def _partial_paths(result: SourceResult) -> Iterator[str]:
    if result.whole_path is not None and result.whole_path > result.frequency * 1.001:
        yield remark(
            "only mishaps that begin over the area are counted. The same flights can fail earlier and glide in: "
            f"along their whole paths they give {result.whole_path:.2e} a year, not {result.frequency:.2e}.",
            too_low(result.whole_path / result.frequency if result.frequency else math.inf),
        )


def _out_of_range(result: SourceResult) -> Iterator[str]:
    source = result.source
    limit = (result.range or _LONGEST_GLIDE) + source.facility.outer_radius
    # A mitre of a track's band can reach the site though the track itself is out of range.
    if result.nearest is None or result.nearest <= limit or (result.flights and result.frequency):
        return
    fact = f"it lies {source.scene.length_text(result.nearest)} away, beyond all crash range of the site."
    # An airport or a published route that is simply some way off needs no check.
    is_plausible = result.nearest <= _LONGEST_GLIDE and (source.covers or result.model.covers_airports)
    if source.exclude is not None and source.exclude.geometry.distance(LOCATION) <= limit:
        yield f"{fact} That is what 'exclude' leaves of it."
    elif is_plausible:
        detail = f"{source.name} {source.scene.length_text(result.nearest)}"
        yield remark(fact, NO_EFFECT, kind="these lie beyond all crash range of the site: {}.", details=[detail])
    elif source.covers or source.traffic_as(Traffic).airports_assessed(source):
        yield f"{fact} If that is unexpected, check its identifier and the site's location."
    elif result.nearest > _LONGEST_GLIDE or _reaches_if_mirrored(result, limit):
        yield f"{fact} If that is unexpected, check for swapped latitude and longitude, or a wrong sign."
    else:
        yield f"{fact} If that is unexpected, check its position and its crash range."


def _reaches_if_mirrored(result: SourceResult, limit: float) -> bool:
    """Near Greenwich or the equator, a wrong sign moves a place only a little."""
    frame = result.source.scene.frame
    mirrored = np.concatenate([mirror(np.array([[frame.lon, frame.lat]])) for mirror in MIRRORS.values()])
    points = shapely.points(frame.to_local(mirrored[np.abs(mirrored[:, 1]) <= 90]))
    return result.geometry is not None and bool((shapely.distance(result.geometry, points) <= limit).any())


def _zeros(terms: list[Term]) -> Iterator[str]:
    """A term's first factor is its traffic, and setting that to zero is the way to drop one class of several."""
    is_empty = not any(term.coefficient for term in terms)
    for term in terms:
        if term.factors[0].value == 0 and not is_empty:
            continue
        for factor in term.factors:
            if factor.value == 0:
                yield (
                    f"{factor.symbol} ({factor.meaning}) is zero for {term.aircraft}, which then adds nothing. "
                    "If it comes from a record with no event in it, assume one event, as BSC 3.2.14 does."
                )


def _beyond_sample(result: SourceResult) -> Iterator[str]:
    facility, unseen, longest, size = result.source.facility, 0.0, 0.0, 0
    for term in (each.term for each in result.terms if each.term.coefficient):
        field = term.field
        if term.sample is None or not isinstance(field, LawField):
            continue
        points, areas = _places(facility, term.aircraft)
        gaps = shapely.distance(field.seams, shapely.points(points))
        reach = field.longest_crash
        beyond = (gaps > reach) & (gaps < _LONGEST_GLIDE)
        beyond[beyond] = _at(facility, field, points)[beyond] == 0
        if not beyond.any():
            continue
        trials = (field.if_all_travelled(more * gaps[beyond].min()) for more in _FARTHER)
        longest, size = max(longest, reach), len(term.sample.values)
        unseen += term.coefficient * max(trial.at(points[beyond]) @ areas[beyond] for trial in trials) / (size + 1)
    if unseen > 0.01 * result.frequency:
        yield beyond_sample(
            result.source, "part of the site" if result.frequency else "the site", longest, size, unseen
        )


def _large_boxes(result: SourceResult) -> Iterator[str]:
    """A box with no footprint and no extent is a point, though its own length may bring it within range."""
    facility = result.source.facility
    boxes = [each for each in facility.structures if each.footprint is None and each.count * each.in_use]
    radius = max((each.diagonal / 2 for each in boxes), default=0)
    if facility.scene.extent or not radius:
        return
    points, weights = disk_rule(4)
    at_point = around = 0.0
    for each in result.terms:
        if each.term.sized is None and each.term.field.affordable_points > 10 * len(points):
            weight = each.term.coefficient * each.areas[~facility.is_placed].sum()
            at_point += weight * each.field_at_location
            around += weight * float(_at(facility, each.term.field, radius * points) @ weights)
    if around > _NOTABLE * at_point:
        yield (
            f"structures with no footprint take the density at the location, which gives {at_point:.1e} a year. "
            f"Over their own size it gives about {around:.1e}. Give them footprints, or give the site an extent."
        )
