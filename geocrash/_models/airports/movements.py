"""An airfield's take-offs and landings a year, by class: as stated, as counted in tracks, or as the data have them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geocrash._errors import InputError
from geocrash._keys.airports import AirportKeys
from geocrash._models.initiation import counts_behind
from geocrash._models.terms import EventCount
from geocrash._models.traffic.tracks import by_envelope
from geocrash._problem.aircraft import Fleet
from geocrash._problem.airfields import Airfield, AirfieldMovements, TrackedMovements, family_of
from geocrash._problem.sources import Source
from geocrash._problem.standards import GENERAL_AVIATION, MILITARY
from geocrash._problem.tracks.trackset import HELICOPTER, UNKNOWN

# The NTSB's aeroplanes that crashed under Part 91 on take-off, approach, go-around or landing from 2010 to 2019, by
# engine. One rate holds for all three classes, so movements in these proportions give the record's own mix of crashes.
_CRASHES_BY_ENGINE = dict(zip(GENERAL_AVIATION, (772, 47, 24), strict=True))
_USUAL_MIX = {name: count / sum(_CRASHES_BY_ENGINE.values()) for name, count in _CRASHES_BY_ENGINE.items()}
_FEW = 0.5  # of the data's movements; fewer than this in the tracks suggest that they miss low flights


class Movements(NamedTuple):
    """Of one class or, where that is not known, of whichever of the `candidates` gives the highest frequency."""

    candidates: tuple[str, ...]
    per_year: float  # after growth
    note: str = ""  # how the labels of its terms begin
    counts: tuple[EventCount, ...] = ()
    is_stated: bool = False
    is_blanket: bool = False

    def at(self, airfield: Airfield) -> AirfieldMovements:
        return AirfieldMovements(airfield, self.candidates, self.note, self.per_year, self.is_stated, self.is_blanket)


def movements_at(source: Source, airfield: Airfield, tracked: TrackedMovements | None) -> list[Movements]:
    keys = source.traffic_as(AirportKeys)
    if keys.identifier is None and any(airfield.airport.movements.values()):
        found = _listed(source, airfield)
    elif keys.movements:
        found = list(_stated(source, airfield))
    else:
        found = _known(source, airfield, tracked)
    return [each._replace(per_year=each.per_year * keys.growth) for each in found]


def is_general_aviation(source: Source, movements: Movements) -> bool:
    return kind_of(source.fleet, movements.candidates) == "general aviation"


def _stated(source: Source, airfield: Airfield) -> Iterator[Movements]:
    keys = source.traffic_as(AirportKeys)
    if keys.identifier is None:
        value = "those stated, at each airport or heliport whose data have none"
        source.scene.notes.default(source.key("movements"), value, "the site file")
    for name, per_year in keys.movements.items():
        is_helicopter = family_of(source.fleet, name) == HELICOPTER
        if keys.identifier is None and is_helicopter != airfield.is_heliport:
            continue
        if airfield.is_heliport and not is_helicopter:
            raise InputError(
                f"{airfield.title} is a heliport, and '{name}' is not a class of helicopters",
                f'Give its movements as {HELICOPTER}, or as a class with like = "{HELICOPTER}".',
                place=source.key("movements", name),
            )
        yield Movements(
            (name,),
            per_year,
            counts=counts_behind(source, per_year, "movements", name),
            is_stated=True,
            is_blanket=keys.identifier is None,
        )


def _known(source: Source, airfield: Airfield, tracked: TrackedMovements | None) -> list[Movements]:
    if tracked is None:
        if not any(airfield.airport.movements.values()):
            example = HELICOPTER if airfield.is_heliport else GENERAL_AVIATION[0]
            raise InputError(
                f"the movements of {airfield.title} are not known",
                f'Add its take-offs plus landings, as in movements = {{ {example} = "5000 /yr" }}. Or name a source of '
                "tracks with counted_from. In the United States, a form 5010 export under 'data' may hold them.",
            )
        return _listed(source, airfield)
    name = source.traffic_as(AirportKeys).counted_from
    if not (found := list(_counted(source, airfield, tracked))):
        raise InputError(
            f"no flight in the tracks of '{name}' takes off or lands at {airfield.title}",
            "Give tracks that have altitudes and follow flights down to its runways, or add 'movements'.",
            place=source.key("counted_from"),
        )
    total, listed = math.fsum(each.per_year for each in found), math.fsum(airfield.airport.movements.values())
    origin = f"{len(tracked.flight):,} take-offs and landings counted in the tracks of '{name}'"
    source.scene.notes.default(source.key("movements"), f"{total:,.0f} /yr", origin)
    if total < _FEW * listed:
        source.warn(
            f"the tracks give {airfield.title} {total:,.0f} movements a year, but the data give it {listed:,.0f}. "
            "If the tracks miss low flights, the result is too low."
        )
    if tracked.flights.tracks.synthetic:
        source.warn("its movements are counted from SYNTHETIC tracks.")
    return found


def _counted(source: Source, airfield: Airfield, tracked: TrackedMovements) -> Iterator[Movements]:
    flights = tracked.flights
    for name in sorted(set(flights.classes[tracked.flight].tolist())):
        members = np.zeros(len(flights.classes), dtype=bool)
        members[tracked.flight] = flights.classes[tracked.flight] == name
        parts = [((HELICOPTER if airfield.is_heliport else name,), "", members)]
        is_unknown = name == UNKNOWN and not airfield.is_heliport
        for candidates, note, part in by_envelope(source, flights, members) if is_unknown else parts:
            seen, label = int(part[tracked.flight].sum()), f"{source.key('counted_from')}: {note or name} (count)"
            yield Movements(candidates, seen * flights.weights[name], note, (EventCount(label, label, seen),))


def _listed(source: Source, airfield: Airfield) -> list[Movements]:
    airport, notes = airfield.airport, source.scene.notes
    counts = {kind: count for kind, count in airport.movements.items() if count}
    value = ", ".join(f"{kind.replace('_', ' ')} {count:,.0f} /yr" for kind, count in counts.items())
    notes.default(f"{source.key('movements')} at {airport.id}", value, airport.movements_origin)
    found = []
    if airfield.is_heliport:
        # The published rates are for civil helicopters, and the military classes are aeroplanes.
        military = counts.pop("military", 0.0)
        found += [Movements((HELICOPTER,), math.fsum(counts.values()))] if counts else []
        return found + ([Movements((), military, "military helicopters")] if military else [])
    for kind, count in counts.items():
        if (shares := _mix(source, kind)) is None:
            found.append(Movements(MILITARY, count, "military of unknown size"))
        else:
            found += [Movements((name,), count * share) for name, share in shares.items() if share]
    return found


def _mix(source: Source, kind: str) -> Mapping[str, float] | None:
    """The classes of one of form 5010's kinds of movement. Nothing tells those of the military."""
    stated = next((shares for key, shares in source.traffic_as(AirportKeys).mix.items() if key == kind), None)
    if stated is not None or kind == "military":
        return stated
    if kind != "general_aviation":
        return {kind: 1.0}
    value = ", ".join(f"{name} {share:.3f}" for name, share in _USUAL_MIX.items())
    source.scene.notes.default(source.key("mix", kind), value, "the NTSB's crashes at airports by engine, 2010 to 2019")
    return _USUAL_MIX


def kind_of(fleet: Fleet, classes: Iterable[str]) -> str:
    """Of movements that may be any of these classes, in words, as form 5010 parts them."""
    families = {family_of(fleet, name) for name in classes}
    if families <= set(MILITARY):
        return "military"
    if families <= set(GENERAL_AVIATION):
        return "general aviation"
    return families.pop() if len(families) == 1 else UNKNOWN


def unstated_movements(
    source: Source, airfield: Airfield, tracked: TrackedMovements | None, given: Sequence[Movements]
) -> dict[str, float]:
    """The movements in the tracks or the data, by kind, of each kind that is not among those `given`.

    Stated movements replace all that are known, so a kind that no source mentions would vanish.
    """
    keys, quiet = source.traffic_as(AirportKeys), source.silenced()
    if keys.identifier is None or not keys.movements:
        return {}
    known = list(_counted(quiet, airfield, tracked)) if tracked else []
    origin = "the tracks" if known else "the data"
    if not known and any(airfield.airport.movements.values()):
        known = _listed(quiet, airfield)
    covered, missing = {UNKNOWN, *(kind_of(source.fleet, each.candidates) for each in given)}, dict[str, float]()
    for each in known:
        if (kind := kind_of(source.fleet, each.candidates)) not in covered:
            missing[kind] = missing.get(kind, 0.0) + each.per_year
    if missing:
        counts = ", ".join(f"{kind.replace('_', ' ')} {count:,.0f}" for kind, count in missing.items())
        source.left_out(
            f"{origin} give {airfield.title} movements a year that 'movements' leaves out, and they were not assessed "
            f"here: {counts}.",
            "some known movements at airports",
        )
    return missing
