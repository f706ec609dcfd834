"""One airport from all its entries, with the best of each fact."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

from geocrash._problem.aviation import Airport, LonLat, Runway
from geocrash._projection import GEOD
from geocrash._readers.aviation.airport_lists import ListedAirport
from geocrash._readers.aviation.columns import is_mangled
from geocrash._readers.aviation.military_fields import is_military
from geocrash._readers.aviation.runways import ListedRunway, completed, placed

_Value = TypeVar("_Value")
_PARALLEL = 15.0  # degrees, and geocrash's own choice. A runway is renumbered by 10.


class MergedAirport(NamedTuple):
    airport: Airport  # whose `id` may still be another's too
    doubts: Sequence[str]


def _first(values: Iterable[_Value | None]) -> _Value | None:
    return next((value for value in values if value is not None), None)


def merged(
    by_list: Sequence[Sequence[ListedAirport]], centre: LonLat, variation_at: Callable[[LonLat], float]
) -> MergedAirport:
    entries = [entry for twins in by_list for entry in twins]
    best = min(entries, key=lambda entry: is_mangled(entry.national))
    is_heliport = bool(_first(entry.is_heliport for entry in entries))
    stated = _first(entry.variation for entry in entries)
    variation = cache(lambda: variation_at(centre)) if stated is None else lambda: stated
    known = _runways(by_list) or ([ListedRunway(("H1", "H1"))] if is_heliport else [])
    runways, doubts = _all_placed(known, lambda runway: placed(runway, centre, is_heliport, variation))
    counted = max(entries, key=lambda entry: len(entry.movements or ()))
    icao = next(filter(None, (twin.icao for twin in by_list[0])), None)
    code = icao or _first(entry.icao for entry in entries if entry.national == best.national) or best.national
    codes = dict.fromkeys(each for entry in entries for each in entry.codes if each not in ("", code))
    airport = Airport(
        code,
        "heliport" if is_heliport else "airport",
        _first(entry.name or None for entry in entries) or code,
        *centre,
        other_ids=tuple(codes),
        runways=runways,
        elevation=_first(entry.elevation for entry in entries),
        has_tower=_first(entry.has_tower for entry in entries),
        movements=counted.movements or {},
        movements_origin=counted.movements_origin,
        is_large=any(entry.is_large for entry in entries),
        is_military=is_military(_first(entry.owner or None for entry in entries), (each.name for each in entries)),
    )
    return MergedAirport(airport, doubts)


def _runways(by_list: Sequence[Sequence[ListedAirport]]) -> list[ListedRunway]:
    """The best list that has any says which there are. Its twin entries may each have some of them."""
    best: list[ListedRunway] = []
    for twins in by_list:
        for entry in () if best else twins:
            best += [each for each in entry.runways if each.key not in {known.key for known in best}]
    others = [each for twins in by_list for entry in twins for each in entry.runways]
    return [completed(runway, others) for runway in best]


def _all_placed(
    known: Sequence[ListedRunway], place: Callable[[ListedRunway], Runway | None]
) -> tuple[tuple[Runway, ...], list[str]]:
    """With the doubts about them. A runway that is dropped gives its traffic to the others, which may point away."""
    found = [(each, place(each)) for each in known if not each.is_closed]
    strips = [own for _, own in found if own and not own.is_helipad]
    on_land = [each for each in strips if not each.is_water]
    longest = max((each.length for each in on_land or strips), default=None)
    runways, doubts = [], []
    for given, own in found:
        # NASR has rows such as 00X, with a length of 0, that are not runways.
        if own is None and longest and not given.is_water and not given.names[0].endswith("X"):
            name = f"its runway {'/'.join(filter(None, given.names))}".strip()
            own = None if given.length else place(given._replace(length=longest))
            if own is None:
                doubts.append(f"the data give {name} no direction, so its traffic goes to the other runways")
            elif not any(given.ends) and any(_is_parallel(own, other) for other in on_land):
                continue  # It is that runway under a former number, or would lie on top of it.
            else:
                doubts.append(f"the data give {name} no length, so it takes that of the airport's longest")
        runways += [own] if own else []
    return tuple(runways), doubts


def _is_parallel(one: Runway, other: Runway) -> bool:
    turn = GEOD.inv(*one.ends[0], *one.ends[1])[0] - GEOD.inv(*other.ends[0], *other.ends[1])[0]
    return abs(math.sin(math.radians(turn))) < math.sin(math.radians(_PARALLEL))
