"""What a site's other sources count that the crash record holds too."""

from geocrash._models.registry import models
from geocrash._models.traffic.crash_record import FromRecord
from geocrash._models.traffic.kinds import Traffic
from geocrash._notes import NO_EFFECT, TOO_HIGH, listed, remark
from geocrash._problem.accidents import CLASSES
from geocrash._problem.airfields import family_of
from geocrash._problem.record import RecordFit
from geocrash._problem.sources import Source
from geocrash._problem.standards import GENERAL_AVIATION
from geocrash._problem.tracks.trackset import HELICOPTER, UNKNOWN


def airports_left_out(source: Source, fit: RecordFit) -> tuple[int, ...]:
    """The fit's airports whose crashes another source counts. Any other overlap is warned of."""
    left_out: set[int] = set()
    for other in source.beside:
        if not _counts_crashes(other):
            continue
        traffic, classes = other.traffic_as(Traffic), _classes_counted(other)
        airports = traffic.general_aviation_at(other)
        matches = [(airport, fit.matches(airport)) for airport in airports]
        left_out.update(number for _, numbers in matches for number in numbers)
        if found := [airport.id for airport, numbers in matches if numbers]:
            text = f"the record's crashes at {listed(found, 40)} are left out, since '{other.name}' counts them."
            kind = "the record's crashes at these airports are left out, since other sources count them: {}."
            source.warn(remark(text, NO_EFFECT, kind=kind, details=found))
            families = {family_of(other.fleet, name) for name in classes}
            if families & set(GENERAL_AVIATION) and "ga_piston" not in families and other.flights is None:
                source.warn(
                    f"those crashes are mostly of piston aircraft, and '{other.name}' has none, so the result may be "
                    "far too low. Add ga_piston to its 'movements'."
                )
        if lacking := [airport.id for airport, numbers in matches if not numbers]:
            source.warn(
                f"the record has no part of its own for {listed(lacking, 12)}, which '{other.name}' counts, so nothing "
                "is left out there. Any past crashes there are in the record as well.",
                TOO_HIGH,
            )
        if classes and (not airports or other.flights is not None):
            source.warn(
                f"'{other.name}' counts {listed(classes, 6)}, whose crashes the record holds already, so some are "
                "counted twice. Keep both only if that traffic is new, or far heavier than the region's.",
                TOO_HIGH,
            )
    return tuple(sorted(left_out))


def _counts_crashes(other: Source) -> bool:
    return other.traffic.factor > 0 and models()[other.traffic.model["name"]].hazard == "aircraft"


def _classes_counted(other: Source) -> list[str]:
    """Those of general aviation, and the site's own that are like them."""
    if isinstance(other.traffic, FromRecord):
        return list(CLASSES)
    names = [name for name, _ in other.traffic_as(Traffic).classes_named()]
    if other.flights is not None:
        # Tracks' helicopters are left out unless the site gives them a rate.
        seen = sorted(set(other.flights.classes.tolist()))
        names += [name for name in seen if name != HELICOPTER or other.fleet.has(name, "crash_rate")]
    return [
        "flights of unknown class" if name == UNKNOWN else name
        for name in dict.fromkeys(names)
        if name in (*CLASSES, UNKNOWN) or family_of(other.fleet, name) in CLASSES
    ]
