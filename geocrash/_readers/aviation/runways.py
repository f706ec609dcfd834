"""Runways as lists give them, and where they lie when a list gives no ends."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, NamedTuple

from geocrash._problem.aviation import LonLat, Runway
from geocrash._projection import GEOD
from geocrash._readers.aviation.columns import large_number
from geocrash._units import FOOT

FARTHEST_END = 10_000.0  # metres from the reference point. An end beyond that is a slip in the list.
_COMPASS = {name: 22.5 * step for step, name in enumerate(
    ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
)}  # fmt: skip
_NUMBERED = re.compile(r"([0-9]{1,3}) ?([A-Z]?)")
_HELIPAD = re.compile(r"H[-0-9A-Z]{0,3}|HELI.*")
_LANE = re.compile(r"[0-9]{1,2} ?W")  # Of 570 runways so named in NASR, 569 are water.

Surface = Literal["paved", "unpaved", "water"]
_SURFACES: dict[Surface, re.Pattern[str]] = {
    "water": re.compile(r"WAT|WTR"),
    "paved": re.compile(r"AS[PF]|CON|PEM|PFC|BIT|PAVED|TAR|MAC|CEM|SEAL|BRI|COP|ROOF|GROOVED"),
    "unpaved": re.compile(
        r"TURF|GR|GV|DIRT|SAN|EARTH|SOD|SOIL|CLA|COR|LAT|ICE|SNO|UNPAV|UNSEAL|CALICHE|MATS|TREATED|TRTD|LAKEBED"
    ),
}


class ListedRunway(NamedTuple):
    names: tuple[str, str]
    ends: tuple[LonLat | None, LonLat | None] = (None, None)
    length: float | None = None
    heading: float | None = None  # true, from the first end
    surface: Surface | None = None
    is_lighted: bool | None = None
    is_closed: bool = False

    @property
    def key(self) -> frozenset[str]:
        """The same for 09/27 and 27/9."""
        return frozenset(name.lstrip("0") for name in self.names)

    @property
    def is_water(self) -> bool:
        return self.surface == "water" if self.surface else bool(_LANE.fullmatch(self.names[0]))


def surface_of(text: str) -> Surface | None:
    """By the first that is named, as in "ASPH-TURF"."""
    return next((name for name, words in _SURFACES.items() if words.match(text.upper())), None)


def length_of(feet: str) -> float | None:
    """None for 0, -1 or 99999, which stand for a length that is not known."""
    length = (large_number(feet) or 0.0) * FOOT
    return length if 0 < length <= 2 * FARTHEST_END else None


def position(lon: float | None, lat: float | None) -> LonLat | None:
    """Zeros stand for none."""
    if lon is None or lat is None:
        return None
    return (lon, lat) if (lon or lat) and abs(lon) <= 180 and abs(lat) <= 90 else None


def completed(runway: ListedRunway, older: Sequence[ListedRunway]) -> ListedRunway:
    """With what an older list says of the same runway, where this one is blank."""
    for other in older:
        if [name.lstrip("0") for name in other.names] == [name.lstrip("0") for name in runway.names]:
            # The ends of a runway that has since been lengthened no longer hold.
            is_same = not (runway.length and other.length) or abs(runway.length / other.length - 1) < 0.1
            runway = runway._replace(
                ends=other.ends if is_same and all(other.ends) and not all(runway.ends) else runway.ends,
                length=runway.length or other.length,
                heading=other.heading if runway.heading is None else runway.heading,
                surface=runway.surface or other.surface,
                is_lighted=other.is_lighted if runway.is_lighted is None else runway.is_lighted,
            )
    return runway


def placed(runway: ListedRunway, centre: LonLat, at_heliport: bool, variation: Callable[[], float]) -> Runway | None:
    """None if it has neither ends nor a direction and a length. `variation` is east of true north, in degrees."""
    first, second = (end if end and GEOD.inv(*centre, *end)[2] <= FARTHEST_END else None for end in runway.ends)
    is_paved = runway.surface == "paved" if runway.surface or runway.is_water else None
    made = partial(Runway, is_paved=is_paved, is_lighted=runway.is_lighted, is_water=runway.is_water)
    if at_heliport or _HELIPAD.fullmatch(runway.names[0]):
        pad, name = first or second or centre, runway.names[0] or "H1"
        return made((name, name), (pad, pad), runway.length or 0.0, is_estimated=not (first or second), is_helipad=True)
    if first and second:
        bearing, _, span = GEOD.inv(*first, *second)
        if span > 0 and (not runway.length or 0.5 < span / runway.length < 2):
            named = _named_heading(runway.names[0], lambda: 0.0)
            is_reversed = named is not None and abs(centre[1]) < 60 and math.cos(math.radians(bearing - named)) < -0.7
            return made(runway.names, (second, first) if is_reversed else (first, second), span)
        first = second = None
    heading = _named_heading(runway.names[0], variation) if runway.heading is None else runway.heading
    if heading is None or not runway.length:
        return None
    share = 0.0 if first else 1.0 if second else 0.5  # of the length that lies before the known point
    known = first or second or centre
    start, end = (GEOD.fwd(*known, heading, runway.length * part)[:2] for part in (-share, 1 - share))
    return made(runway.names, (start, end), runway.length, is_estimated=True)


def _named_heading(name: str, variation: Callable[[], float]) -> float | None:
    """A runway's number is its magnetic heading in tens of degrees. A T after it marks a true one."""
    if not (match := _NUMBERED.fullmatch(name)):
        return _COMPASS.get(name)
    degrees = int(match[1]) * (1 if len(match[1]) == 3 else 10)
    return None if degrees > 360 else degrees + (0.0 if match[2] == "T" else variation())
