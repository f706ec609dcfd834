"""The airport that a source names, or every airport and heliport in range."""

import re
from dataclasses import replace

from geocrash._errors import InputError, cut, located, suggest
from geocrash._keys.airports import AirportKeys
from geocrash._keys.data import NamedData
from geocrash._keys.plausible import RUNWAY_LENGTH
from geocrash._notes import Notes, listed
from geocrash._problem.airfields import Airfield, Airfields, TrackedMovements, family_of, placed
from geocrash._problem.aviation import Airport, Runway
from geocrash._problem.published import NEARBY
from geocrash._problem.sources import Source
from geocrash._problem.tracks.trackset import HELICOPTER
from geocrash._projection import GEOD, wrapped
from geocrash._site.airfields import named_airfield, named_airfields
from geocrash._site.flights import read_flights
from geocrash._site.named.record import shipped_fit
from geocrash._site.reader import SiteReader
from geocrash._site.slips import warn_of_positions

_MOST_LISTED = 8
_MOST_DECLINATION = 45.0  # degrees between a runway's number and its true heading; geocrash's own bound


def read(reader: SiteReader, source: Source, spec: NamedData, radius: float) -> Airfields:
    keys = source.traffic_as(AirportKeys)
    if keys.identifier is None:
        return Airfields(_in_range(reader, source, keys, radius), shipped_fit(reader))
    airfield = named_airfield(reader, keys)
    for (name, ends), strip in zip(keys.runways.items(), airfield.strips, strict=False):
        warn_of_positions(reader, source.key("runways", name), ends)
        _warn_of_slips(source.key("runways", name), strip.given, reader.notes)
    return Airfields((airfield,), shipped_fit(reader), _tracked(reader, source, keys))


def _warn_of_slips(key: str, runway: Runway, notes: Notes) -> None:
    if doubt := RUNWAY_LENGTH.doubt(runway.length):
        notes.warn(f"{key}: {doubt}. Check its ends.")
    number = re.fullmatch(r"([0-3]?[0-9])[LRC]?", runway.names[0])
    heading = GEOD.inv(*runway.ends[0], *runway.ends[1])[0] % 360
    if number and runway.length and abs(wrapped(heading - 10 * int(number[1]))) > _MOST_DECLINATION:
        notes.warn(
            f"{key}: from its first end to its second the true heading is {heading:.0f}°, which does not fit the "
            f"number {runway.names[0]}. Give first the end at which an aircraft that uses that number starts its run."
        )


def _in_range(reader: SiteReader, source: Source, keys: AirportKeys, radius: float) -> tuple[Airfield, ...]:
    """Those that have movements, and that no other source names."""
    aviation, frame = reader.aviation(), source.scene.frame
    named = [each.airport for each in named_airfields(reader).values()]
    near = [each for each in aviation.airports_near(frame, radius) if each not in named]
    stated = {"heliport" if family_of(source.fleet, name) == HELICOPTER else "airport" for name in keys.movements}

    def has_movements(airport: Airport) -> bool:
        return any(airport.movements.values()) or airport.kind in stated

    screened = aviation.airports_near(frame, NEARBY)
    for kind in ("airport", "heliport"):
        if not aviation.holds(kind, frame):
            source.left_out(f"no {kind} was assessed, since the data hold none for this region.", f"{kind}s")
        if unknown := [each for each in near if each.kind == kind and not has_movements(each)]:
            # The nearer ones are named with all else that no source covers.
            names = listed([f"{each.id} {each.name}" for each in unknown if each not in screened], _MOST_LISTED, "; ")
            farther = f" Beyond {source.scene.length_text(NEARBY)}, nearest first, they are {names}." if names else ""
            give = "Give a form 5010 export under 'data', or give" if aviation.may_gain_movements(frame) else "Give"
            text = (
                f"{kind}s within {source.scene.length_text(radius)} whose movements are not known "
                f"({len(unknown):,} in all) were not assessed one by one.{farther} {give} each {kind} that matters a "
                "source with its movements."
            )
            source.left_out(text, "")  # The verdict counts those that are nearby.
    return tuple(placed(frame, each) for each in near if has_movements(each))


def _tracked(reader: SiteReader, source: Source, keys: AirportKeys) -> TrackedMovements | None:
    if (name := keys.counted_from) is None:
        return None
    recorded = {other: each for other, each in reader.inputs.spec.sources.items() if each.track_files}
    if name not in recorded:
        remedy = suggest(name, recorded) if recorded else "Add a source with 'tracks', and name it here."
        raise InputError(f"no source '{cut(name)}' has tracks", remedy, place=source.key("counted_from"))
    tracks = replace(source, name=name, traffic=recorded[name], data={})
    with located(place=tracks.key()):
        flights = read_flights(reader, tracks, 0.0)
    assert flights.at_airports is not None
    return TrackedMovements(flights, flights.at_airports.movements[source.name], recorded[name].time_tracked(tracks))
