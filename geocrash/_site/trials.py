"""Sources that the site file does not have: one feature with ordinary traffic, to see what it would add."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from shapely.geometry.base import BaseGeometry

from geocrash._models.ordinary import airfield_keys, published_keys
from geocrash._models.registry import model_of, traffic_of
from geocrash._models.terms import Model
from geocrash._problem.airfields import Airfield, Airfields
from geocrash._problem.aviation import Airspace, PublishedRoute
from geocrash._problem.facility import Facility
from geocrash._problem.places import Place
from geocrash._problem.record import RecordFit
from geocrash._problem.sources import Source
from geocrash._site.published import in_airspace, on_routes
from geocrash._site.reader import SiteReader

Trial = tuple[Source, Model]


def airfield_trial(fit: RecordFit, facility: Facility, airfield: Airfield, movements: Mapping[str, float]) -> Trial:
    source, model = _source(facility, airfield_keys(airfield.airport, movements))
    return replace(source, data={(source.traffic.key,): Airfields((airfield,), fit)}), model


def route_trial(reader: SiteReader, facility: Facility, route: PublishedRoute) -> Trial:
    source, model = _source(facility, published_keys(route.kind, route.id))
    return on_routes(reader, source, model, [route], model.search_radius(source) + facility.outer_radius), model


def airspace_trial(
    reader: SiteReader, facility: Facility, parts: Sequence[Airspace], counted: BaseGeometry | None
) -> Trial | None:
    """Over its ground less that which is `counted` already, and None if nothing is left."""
    source, model = _source(facility, published_keys("airspace", parts[0].id))
    source = in_airspace(reader, source, parts)
    if counted is None or not counted.intersects(source.area.geometry):
        return source, model
    rest = source.area.geometry.difference(counted)
    return (replace(source, data={("area",): Place(rest, facility.scene.frame)}), model) if rest.area else None


def _source(facility: Facility, keys: dict[str, Any]) -> Trial:
    traffic = traffic_of("trial", keys)
    return Source("trial", traffic, facility), model_of(traffic.model, traffic.key, ("trial",))
