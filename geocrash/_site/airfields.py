"""The airport that a source names: from the data, from the site file's own runways, or from both."""

from contextlib import suppress

import numpy as np
import shapely

from geocrash._errors import InputError
from geocrash._keys.airports import AirportKeys, end_names
from geocrash._keys.values import Position
from geocrash._problem.airfields import SAME_IF_NAMED, SAME_PLACE, Airfield, placed
from geocrash._problem.aviation import Airport, Runway
from geocrash._projection import GEOD, Frame
from geocrash._site.reader import SiteReader


def named_airfield(reader: SiteReader, keys: AirportKeys) -> Airfield:
    frame, identifier = reader.inputs.frame, keys.identifier or ""
    if not keys.runways:
        return placed(frame, reader.aviation().airport(identifier, frame))
    runways = tuple(_runway(*item) for item in keys.runways.items())
    lon, lat = runways[0].ends[0]
    is_pad = all(each.is_helipad for each in runways)
    own = Airport(identifier, "heliport" if is_pad else "airport", "", lon, lat, runways=runways)
    listed = _as_listed(reader, own)
    return placed(frame, listed or own, runways, is_in_data=listed is not None)


def named_airfields(reader: SiteReader, counted_from: str | None = None) -> dict[str, Airfield]:
    """By the name of each source that is enabled and names one; if given, only those that count these tracks."""
    found = {}
    for name, keys in reader.inputs.spec.sources.items():
        if isinstance(keys, AirportKeys) and keys.enabled and keys.identifier:
            with suppress(InputError):  # That source reports it.
                if counted_from in (None, keys.counted_from):
                    found[name] = named_airfield(reader, keys)
    return found


def _runway(name: str, ends: list[Position]) -> Runway:
    first, last = ((each.lon, each.lat) for each in (ends[0], ends[-1]))
    is_pad = len(ends) == 1
    return Runway(
        (name, name) if is_pad else end_names(name), (first, last), GEOD.inv(*first, *last)[2], is_helipad=is_pad
    )


def _as_listed(reader: SiteReader, own: Airport) -> Airport | None:
    """The data's airport at the same place, so that no other source counts it again under another name."""
    aviation, frame = reader.aviation(), Frame(own.lat, own.lon)
    typed = placed(frame, own).geometry

    def distance(airport: Airport) -> float:
        return float(shapely.distance(placed(frame, airport).geometry, typed))

    with suppress(InputError):  # The identifier may be the user's own.
        if distance(named := aviation.airport(own.id, frame)) <= SAME_IF_NAMED:
            return named
    radius = min(float(np.hypot(*shapely.get_coordinates(typed).T).max()), SAME_IF_NAMED) + SAME_PLACE
    near = [each for each in aviation.airports_near(frame, radius) if each.kind == own.kind]
    return min((each for each in near if distance(each) <= SAME_PLACE), key=distance, default=None)
