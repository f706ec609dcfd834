"""The traffic that a feature with no count is tried with, to learn whether leaving it out could change the verdict.

It is never added to a total. The figures are geocrash's own choice, and docs/verdict.md gives their origin.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from geocrash._models.airports.movements import kind_of
from geocrash._notes import Notes
from geocrash._problem.aircraft import Fleet
from geocrash._problem.aviation import Airport, FeatureKind
from geocrash._problem.standards import AEROPLANES, COMMERCIAL, MILITARY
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
_HUB = {GENERAL: 25_000.0, "air_carrier": 100_000.0, "air_taxi": 25_000.0}
_TOKEN_MILITARY = 1000  # movements a year. Form 5010 gives one base of fighters and transports 6.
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
    if airport.is_large or (len(paved) > 1 and paved[1] >= _HUB_RUNWAY):
        return dict(_HUB)
    if paved and paved[0] >= _AIRLINER_RUNWAY:
        return {GENERAL: 25_000, "air_carrier": 2000, "air_taxi": 3000}
    return {GENERAL: 12_000 if paved else 2000}


def listed_movements(airport: Airport) -> dict[str, float]:
    """The data's own counts, with one class for each of their kinds."""
    counts = {kind: count for kind, count in airport.movements.items() if count}
    if airport.kind == "heliport":
        return {HELICOPTER: sum(counts.values())} if counts else {}
    return {_CLASS_OF.get(kind, kind): count for kind, count in counts.items()}


class Given(NamedTuple):
    """Movements that some source gives an airfield."""

    families: Collection[str]  # the usual class that they are like, or those that they may be
    per_year: float
    is_stated: bool  # in the site file, and not taken from the data or the tracks
    is_blanket: bool = False  # stated once for every airfield in range, and so no count of this one

    @property
    def kind(self) -> str:
        return kind_of(_USUAL_CLASSES, self.families)


def unstated_at(
    airport: Airport, given: Sequence[Given] = (), *, is_in_record: bool, past_movements: float = 0.0
) -> dict[str, float]:
    """The movements, by class, that an airfield is known or may be expected to have beyond those `given`.

    `past_movements` are those of general aviation that the crash record was fitted with.
    """
    expected, own = listed_movements(airport), [each for each in given if not each.is_blanket]
    ordinary, kinds = ordinary_movements(airport), {each.kind for each in given}
    if not expected:
        # Whoever counts an airport's aeroplanes is taken to know which kinds it has.
        expected = {} if any(each.kind != HELICOPTER for each in own) else ordinary
    elif airport.kind == "airport":  # A kind for which the file has no column is not zero.
        known = {_CLASS_OF.get(kind, kind) for kind in airport.movements}
        expected = expected | {name: count for name, count in ordinary.items() if name not in known}
    covered = kinds | ({"general aviation"} if is_in_record else set())
    missing = {
        name: count
        for name, count in expected.items()
        if kind_of(_USUAL_CLASSES, [name]) not in covered and (UNKNOWN not in kinds or name == FIGHTERS)
    }
    # What an airport is mainly for cannot be passed over, unless the site file says so of that very airport.
    if ordinary == _HUB and not airport.movements and not any(each.kind in (*COMMERCIAL, UNKNOWN) for each in own):
        missing |= {name: ordinary[name] for name in COMMERCIAL}
    if airport.is_military and not _has_military_count(airport, own, ordinary):
        missing |= ordinary
    general = [each for each in given if each.kind == "general aviation"]
    if (flown := sum(each.per_year for each in general)) and not any(GENERAL in each.families for each in general):
        rest = (airport.movements.get("general_aviation") or past_movements) - flown
        missing |= {GENERAL: rest} if rest > 0 else {}
    return missing


def _has_military_count(airport: Airport, given: Sequence[Given], ordinary: Collection[str]) -> bool:
    """At a field that takes no jets, helicopters are its military flying."""
    own = [each for each in given if each.kind == "military" or each.kind in ordinary]
    counted = max(sum(each.per_year for each in own), airport.movements.get("military", 0.0))
    return counted >= _TOKEN_MILITARY or any(each.is_stated for each in own)


def may_be_military(families: Collection[str]) -> bool:
    """A class of the site's own that is like no other may be."""
    return any(each in MILITARY or each not in (*AEROPLANES, HELICOPTER) for each in families)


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
