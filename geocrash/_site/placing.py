"""From one case of a site to its problem. Every file that the calculation needs is read here, before any of it runs."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from geocrash._errors import all_at_once, located
from geocrash._keys.data import NamedData, PlaceSpec, SampleSpec, TableSpec, named_data
from geocrash._models.terms import Model
from geocrash._models.traffic.kinds import Traffic
from geocrash._problem.aircraft import Fleet
from geocrash._problem.facility import Facility
from geocrash._problem.places import Place
from geocrash._problem.sources import Source
from geocrash._projection import LOCATION
from geocrash._site.flights import read_flights
from geocrash._site.location_tables import read_location_table
from geocrash._site.named import read_named
from geocrash._site.places import MARGIN, Need, find_place
from geocrash._site.published import warn_if_shared, with_published
from geocrash._site.reader import SiteReader
from geocrash._site.references import check_inputs
from geocrash._site.samples import read_sample
from geocrash._site.schema import SiteSpec
from geocrash._site.slips import warn_of_slips
from geocrash._site.structures import read_structures

_STAND_OFF_SEARCH = 5000.0  # metres; helicopters this near are always read


class Problem(NamedTuple):
    facility: Facility
    sources: list[tuple[Source, Model]]


def place_site(reader: SiteReader, valid_radius_m: float = 0.0, *, for_picture: bool = False) -> Problem:
    """With enough of each file for densities to hold out to `valid_radius_m` from the location, and over the site.

    A faulty feature that matters only to a picture is left out of it, as the site's own assessment has warned.
    """
    inputs, models = reader.inputs, check_inputs(reader.inputs)
    warn_of_slips(reader, models)
    needed = 0.0 if for_picture and valid_radius_m <= MARGIN else valid_radius_m
    with located(file=inputs.label):
        facility = Facility(
            reader.scene(),
            Fleet(inputs.spec.aircraft, reader.notes),
            inputs.moved_structures or read_structures(reader),
        )

        def place(name: str, model: Model) -> tuple[Source, Model]:
            source = Source(name, inputs.spec.sources[name], facility, is_overflown=_is_overflown(inputs.spec, name))
            with located(file=inputs.label, place=source.key()):
                source = _with_data(
                    reader, source, model, needed, valid_radius_m, math.inf if model.lists_every_route else MARGIN
                )
                if wanted := source.traffic_as(Traffic).published:
                    radius = _search_radius(source, model, valid_radius_m, 0.0)
                    source = with_published(
                        reader, replace(source, valid_radius_m=valid_radius_m), model, wanted, radius
                    )
                return _with_flights(reader, source, model, valid_radius_m), model

        placed = all_at_once(partial(place, *item) for item in models.items())

        def reconciled(source: Source, model: Model) -> Source:
            beside = tuple(other for other, _ in placed if other is not source)
            warn_if_shared(source, (other for other in beside if models[other.name].hazard == model.hazard))
            with located(file=inputs.label, place=source.key()):
                return source.traffic_as(Traffic).reconciled(replace(source, beside=beside))

        return Problem(facility, [(reconciled(source, model), model) for source, model in placed])


def _is_overflown(site: SiteSpec, name: str) -> bool:
    shape = getattr(getattr(site.sources[name], "exclude", None), "shape", None)
    others = (each for other, each in site.sources.items() if each.enabled and other != name)
    return shape is not None and any(each.overflown_shape == shape for each in others)


def _search_radius(source: Source, model: Model, valid_radius_m: float, least: float) -> float:
    # A bend shapes a band up to a width along its route, and its mitre reaches out as far.
    reach = model.search_radius(source.silenced()) + 2 * (source.stated_width or 0)
    return max(reach, least) + max(source.facility.outer_radius, valid_radius_m)


def _with_data(
    reader: SiteReader, source: Source, model: Model, valid_radius_m: float, shown_radius_m: float, margin: float
) -> Source:
    """Samples come first, since a model may need them to say how far it reaches."""
    traffic, data = source.traffic_as(Traffic), dict[tuple[str, ...], object]()
    checks = (each for each in reader.inputs.spec.checks.values() if each.source == source.name)
    screened = max((each.required_distance for each in checks), default=0.0)
    uses_exclude = model.takes_exclude or bool(traffic.model_fields_set & {"area", "line"})
    for path, spec in (*named_data(model, ("model",)), *named_data(traffic)):
        key = source.key(*path)
        if isinstance(spec, SampleSpec):
            data[path] = read_sample(reader.datasets, spec, key)
        elif isinstance(spec, NamedData):
            placed = replace(source, data=data)
            with located(place=key):
                data[path] = read_named(reader, placed, spec, _search_radius(placed, model, shown_radius_m, screened))
        elif isinstance(spec, TableSpec):
            with located(place=source.key(*path[:-1])):
                data[path] = read_location_table(reader, spec)
        elif isinstance(spec, PlaceSpec) and (path != ("exclude",) or uses_exclude):
            need = Need(math.inf, margin, whole_routes=traffic.keeps_to_routes and path != ("exclude",))
            need = need._replace(limits="needed") if path == ("exclude",) else need
            if traffic.is_local or path == ("exclude",):
                need = need._replace(radius=_search_radius(replace(source, data=data), model, valid_radius_m, screened))
            data[path] = find_place(reader, spec, key, need)
    placed = replace(source, data=data)
    if any(isinstance(spec, NamedData) for _, spec in (*named_data(model), *named_data(traffic))):
        placed = replace(placed, valid_radius_m=shown_radius_m)
    if not any(isinstance(each, Place) and each.is_partial for each in data.values()):
        return placed
    if placed.exclude and ((rest := placed.silenced().geometry) is None or rest.distance(LOCATION) > margin):
        return _with_data(
            reader, source, model, valid_radius_m, shown_radius_m, math.inf
        )  # The nearest that is left may not be here.
    return replace(placed, valid_radius_m=max(valid_radius_m, margin))


def _with_flights(reader: SiteReader, source: Source, model: Model, valid_radius_m: float) -> Source:
    if not source.traffic_as(Traffic).track_files:
        return source
    flights = read_flights(
        reader,
        source,
        _search_radius(source, model, valid_radius_m, _STAND_OFF_SEARCH),
        may_summarise=model.takes_summary,
    )
    return replace(source, flights=flights, valid_radius_m=valid_radius_m)
