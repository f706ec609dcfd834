"""The traffic that a feature with no count is tried with, to learn whether leaving it out could change the verdict.

It is never added to a total. The figures are geocrash's own choice, and docs/verdict.md gives their origin.
"""

from collections.abc import Collection, Mapping
from typing import Any

from geocrash._models.airports.movements import kind_of
from geocrash._notes import Notes
from geocrash._problem.aircraft import Fleet
from geocrash._problem.aviation import Airport, FeatureKind
from geocrash._problem.tracks.trackset import HELICOPTER, UNKNOWN

GENERAL, FIGHTERS = "ga_piston", "small_military"
# 27 F-16 crashes on take-off or landing in 6,389,736 hours (BSC Tables III-1 and IV-2), at two movements in 1.5 hours.
MILITARY_RATE = 3.2e-6
ORDINARY_FLIGHTS: dict[FeatureKind, tuple[str, int]] = {
    "airway": ("air_carrier", 10_000),
    "military_route": (FIGHTERS, 365),
}
ORDINARY_CRASH_DENSITY, ORDINARY_CRASH_RANGE = "1e-5 /mi2/yr", "10 mi"  # in military airspace
_AIRLINER_RUNWAY, _HUB_RUNWAY = 1500.0, 2400.0  # metres
_CLASS_OF = {"general_aviation": GENERAL, "military": FIGHTERS}
_USUAL_CLASSES = Fleet({}, Notes())


def ordinary_movements(airport: Airport) -> dict[str, float]:
    """Take-offs plus landings a year, by class, for an airfield of its kind and runways."""
    paved = sorted((each.length for each in airport.runways if each.is_paved and not each.is_helipad), reverse=True)
    longest = max((each.length for each in airport.runways if not each.is_helipad), default=0.0)
    if airport.is_military:
        takes_jets = airport.kind == "airport" and (longest >= _AIRLINER_RUNWAY or not longest)
        return {FIGHTERS: 100_000} if takes_jets else {HELICOPTER: 10_000}
    if airport.kind == "heliport":
        return {HELICOPTER: 730}
    if len(paved) > 1 and paved[1] >= _HUB_RUNWAY:
        return {GENERAL: 25_000, "air_carrier": 100_000, "air_taxi": 25_000}
    if paved and paved[0] >= _AIRLINER_RUNWAY:
        return {GENERAL: 25_000, "air_carrier": 2000, "air_taxi": 3000}
    return {GENERAL: 12_000 if paved else 2000}


def listed_movements(airport: Airport) -> dict[str, float]:
    """The data's own counts, with one class for each of their kinds."""
    counts = {kind: count for kind, count in airport.movements.items() if count}
    if airport.kind == "heliport":
        return {HELICOPTER: sum(counts.values())} if counts else {}
    return {_CLASS_OF.get(kind, kind): count for kind, count in counts.items()}


def unstated_at(airport: Airport, given: Collection[str] | None, *, is_in_record: bool) -> dict[str, float]:
    """The movements, by class, that an airfield is known or may be expected to have beyond the kinds `given`.

    `given` holds what `kind_of` calls each kind that a source gives it, and is None if no source names it. Whoever
    gives it a source is taken to know its civil traffic, but a military field has military flying until they state it.
    """
    expected, ordinary = listed_movements(airport), ordinary_movements(airport)
    if not expected and given is None:
        expected = ordinary
    elif expected and airport.kind == "airport":  # A kind for which the file has no column is not zero.
        known = {_CLASS_OF.get(kind, kind) for kind in airport.movements}
        expected = expected | {name: count for name, count in ordinary.items() if name not in known}
    if airport.is_military and not (airport.movements.get("military") or (given and "military" in given)):
        expected = expected | ordinary
    covered = {*(given or ()), *(["general aviation"] if is_in_record else [])}
    return {
        name: count
        for name, count in expected.items()
        if kind_of(_USUAL_CLASSES, [name]) not in covered and (UNKNOWN not in covered or name == FIGHTERS)
    }


def airfield_keys(airport: Airport, movements: Mapping[str, float]) -> dict[str, Any]:
    """A source's keys, as in a site file, for these movements under geocrash's own method."""
    return {
        "airport": airport.id,
        "movements": {name: f"{count!r} /yr" for name, count in movements.items()},
        "model": {"name": "airport", "rates": dict.fromkeys((FIGHTERS, "large_military"), MILITARY_RATE)},
    }


def published_keys(kind: FeatureKind, identifier: str) -> dict[str, Any]:
    """A source's keys for ordinary traffic on a published route, or in military airspace."""
    if kind == "airspace":
        model = {"name": "disk", "range": ORDINARY_CRASH_RANGE}
        return {"airspace": identifier, "crash_density": {FIGHTERS: ORDINARY_CRASH_DENSITY}, "model": model}
    aircraft, flights = ORDINARY_FLIGHTS[kind]
    return {"route": identifier, "flights": {aircraft: f"{flights} /yr"}, "model": {"name": "exponential"}}
