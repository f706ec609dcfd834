"""How a class's movements are divided among an airfield's runways and their directions."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from geocrash._errors import InputError, cut, located, suggest
from geocrash._keys.airports import AirportKeys, end_names, plain_name
from geocrash._problem.airfields import Airfield, Strip, family_of
from geocrash._problem.sources import Source
from geocrash._problem.standards import COMMERCIAL, MILITARY
from geocrash._problem.tracks.trackset import HELICOPTER

_LONG_ENOUGH = 0.75  # of the longest runway
_DEFAULT = (
    "by each runway's length, and half in each direction; air carriers, air taxis and the military only on runways of "
    f"at least {_LONG_ENOUGH:.0%} of the longest, and paved or on land where any is; helicopters evenly on the helipads"
)


class StripUse(NamedTuple):
    """Shares of a class's movements. Forward is from the strip's first end toward its second."""

    strip: Strip
    forward: float
    reverse: float

    @property
    def share(self) -> float:
        return self.forward + self.reverse


def use_of(source: Source, airfield: Airfield, aircraft: str) -> list[StripUse]:
    stated, family = source.traffic_as(AirportKeys).runway_use, family_of(source.fleet, aircraft)
    common = stated.common if airfield.is_heliport or family != HELICOPTER else {}
    if shares := stated.by_class.get(aircraft) or stated.by_class.get(family) or common:
        with located(place=source.key("runway_use")):
            uses = _as_stated(airfield, shares)
            if family != HELICOPTER and (pads := [each.strip.name for each in uses if each.strip.is_pad]):
                raise InputError(
                    f"'{pads[0]}' is a helipad, which {aircraft} cannot use", "Give its share to a runway."
                )
        return uses
    source.scene.notes.default(source.key("runway_use"), _DEFAULT, "geocrash's own choice")
    return default_use(airfield.strips, family)


def default_use(strips: Sequence[Strip], family: str) -> list[StripUse]:
    strips = _usable(strips, family)
    weights = [1.0 if strip.is_pad else strip.given.length or 1.0 for strip in strips]
    halves = (weight / sum(weights) / 2 for weight in weights)
    return [StripUse(strip, half, half) for strip, half in zip(strips, halves, strict=True)]


def _usable(strips: Sequence[Strip], family: str) -> Sequence[Strip]:
    runways = [each for each in strips if not each.is_pad]
    on_land = [each for each in runways if not each.given.is_water] or runways
    if family == HELICOPTER:
        return [each for each in strips if each.is_pad] or on_land
    if family not in (*COMMERCIAL, *MILITARY):
        return runways
    # A runway whose surface is not known may be used, but must not make a paved one seem too short.
    paved = [each for each in on_land if each.given.is_paved]
    firm = [each for each in on_land if not paved or each.given.is_paved is not False]
    least = _LONG_ENOUGH * max(each.given.length for each in paved or firm)
    return [each for each in firm if each.given.length >= least]


def directions_named(airfield: Airfield, name: str) -> list[tuple[Strip, int]]:
    """One direction, as in "13", or both, as in "13/31". Each is a strip and the end at which the run starts."""
    known = list(_directions(airfield))
    for wanted in ({plain_name(name)}, set(map(plain_name, end_names(name)))):
        if wanted <= {plain_name(own) for own, _, _ in known}:
            return [(strip, end) for own, strip, end in known if plain_name(own) in wanted]
    remedy = suggest(name, (own for own, _, _ in known)) if known else "Give its runways under 'runways'."
    raise InputError(f"{airfield.title} has no runway '{cut(name)}'", remedy)


def _directions(airfield: Airfield) -> Iterator[tuple[str, Strip, int]]:
    for strip in airfield.strips:
        yield from ((name, strip, end) for end, name in enumerate(strip.given.names) if name)


def _as_stated(airfield: Airfield, shares: Mapping[str, float]) -> list[StripUse]:
    found = {strip: [0.0, 0.0] for strip in airfield.strips}
    for name, share in shares.items():
        directions = directions_named(airfield, name)
        for strip, end in directions:
            found[strip][end] += share / len(directions)
    return [StripUse(strip, *both) for strip, both in found.items() if any(both)]
