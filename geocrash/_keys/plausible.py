"""Sizes and altitudes that are allowed, but more likely a slip than meant. All these bounds are geocrash's own."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from geocrash._altitudes import Altitude
from geocrash._keys.validation import dotted
from geocrash._keys.values import Section
from geocrash._units import FOOT, base_size

OWN_CHOICE = "geocrash's own bound"
HIGHEST_FLIGHT = 21_500.0  # metres


class Bounds(NamedTuple):
    what: str
    least: float
    most: float
    unit: str = ""

    def doubt(self, value: float) -> str | None:
        """What is odd about a value in metres and years. Zero is always meant."""
        own, unit = value / base_size(self.unit), f" {self.unit}".rstrip()
        if not own or self.least - 1e-9 * abs(self.least) <= own <= self.most * (1 + 1e-9):
            return None
        side, bound = ("less", self.least) if own < self.least else ("more", self.most)
        return f"{own:,.6g}{unit} is {side} than is likely for {self.what} ({bound:,.9g}{unit}, {OWN_CHOICE})"


ELEVATION = Bounds("the elevation of a site", -450, 6000, "m")
CRASH_RANGE = Bounds("the range of a crash", 0.06, 400, "km")
GLIDE_RATIO = Bounds("a glide ratio", 0, 75)
RUNWAY_LENGTH = Bounds("the length of a runway", 10, 6000, "m")
STRUCTURE = {
    "length": Bounds("the length of a structure", 0.5, 3000, "m"),
    "width": Bounds("the width of a structure", 0, 2000, "m"),
    "height": Bounds("the height of a structure", 0, 450, "m"),
}
_DISTANCE = Bounds("a distance that matters to a crash", -150, 400, "km")
_REGION = Bounds("the area of a record of crashes", 1, 5.2e8, "km2")
_FLIGHT = Bounds("the length of a flight", 0.1, 20_000, "km")
_SPEED = Bounds("an aircraft's speed", 5, 2000, "kt")
# By key, or by the table and the key. A key of another kind, such as an `area` that is a place, is passed over.
_BOUNDS = {
    "elevation": ELEVATION,
    "extent": Bounds("the radius of a site", 0, 20, "km"),
    "threshold.frequency": Bounds("a threshold", 0, 10, "/yr"),
    "default_height": STRUCTURE["height"],
    "level_height": Bounds("the height of a level", 2, 30, "m"),
    "radius": Bounds("the radius of an airspace", 0.05, 2000, "km"),
    "width": Bounds("the width of a route", 0.03, 300, "km"),
    "runway.length": RUNWAY_LENGTH,
    "heading": Bounds("a heading", -360, 360, "deg"),
    "declination": Bounds("a declination", -90, 90, "deg"),
    "checks.distance": Bounds("a distance to be kept", 0.1, 400, "km"),
    "wingspan": Bounds("a wingspan", 0.1, 120, "m"),
    "skid": Bounds("a skid", 0, 3000, "m"),
    "cot_impact_angle": Bounds("the cotangent of an angle of impact", 0, 60),
    "decay": Bounds("a decay", 0.01, 50, "/km"),
    "speed": _SPEED,
    "crash_rate.value": Bounds("a crash rate", 0, 1e-4, "/km"),
    "hourly_crash_rate": Bounds("a crash rate", 0, 0.1, "/h"),
    "weeks_per_year": Bounds("the weeks in a year", 1, 53),
    "range": CRASH_RANGE,
    "min_range": CRASH_RANGE._replace(least=0),
    "scatter": CRASH_RANGE._replace(least=0.01),
    "within": CRASH_RANGE,
    "glide_ratio": GLIDE_RATIO._replace(least=0.5),
    "distance": _DISTANCE,
    "bins": _DISTANCE,
    "floor": Bounds("a floor on the distance", 0, 20, "km"),
    "round_radius": Bounds("the rounding of a radius", 0, 20, "km"),
    "cell": Bounds("a cell of a grid of crashes", 0.05, 1000, "km"),
    "model.length": _FLIGHT,
    "flight_length": _FLIGHT,
    "sortie_length": _FLIGHT,
    "effective_area": Bounds("an effective area", 1e-6, 50, "km2"),
    "area": _REGION,
    "national_area": _REGION,
    "centre_area": _REGION,
}


def bounds_of(path: Sequence[str]) -> Bounds | None:
    if path[0] == "structures" and path[-1] in STRUCTURE:
        return STRUCTURE[path[-1]]
    names = (".".join(path[-2:]), f"{path[0]}.{path[-1]}", path[-1])
    return next((_BOUNDS[name] for name in names if name in _BOUNDS), None)


def is_in_metres(level: Altitude) -> bool:
    return " m " in str(level)


def doubt_of_level(level: Altitude, which: str) -> str | None:
    """Airspace does reach far above any flight, but such limits are published in feet."""
    most = (13_000.0 if which == "floor" else HIGHEST_FLIGHT) if is_in_metres(level) else 100_000 * FOOT
    if level.metres < ELEVATION.least:
        return f"{level} is lower than is likely for a {which} ({ELEVATION.least:,.0f} m, {OWN_CHOICE})"
    if most * (1 + 1e-9) < level.metres < math.inf:
        bound = f"{most:,.0f} m" if is_in_metres(level) else f"{most / FOOT:,.0f} ft"
        return f"{level} is higher than is likely for a {which} ({bound}, {OWN_CHOICE})"
    return None


def slip(place: str, doubt: str) -> str:
    return f"{place}: {doubt}. Check its number and unit."


def doubtful_keys(keys: object, path: tuple[str, ...], passed_over: Collection[tuple[str, ...]] = ()) -> Iterator[str]:
    """A warning for each value under these keys that is out of its bounds."""
    doubt = None
    if path in passed_over:
        return
    if isinstance(keys, Section | dict):
        for key, value in (keys if isinstance(keys, dict) else vars(keys)).items():
            # What a dict holds is named by the user, and a class of aircraft may be called anything.
            if value is not None and not (isinstance(keys, dict) and isinstance(value, float)):
                yield from doubtful_keys(value, (*path, key), passed_over)
    elif isinstance(keys, list):
        for value in keys:
            yield from doubtful_keys(value, path, passed_over)
    elif isinstance(keys, Altitude):
        doubt = doubt_of_level(keys, path[-1]) if path[-1] in ("floor", "ceiling") else None
    elif isinstance(keys, float) and (bounds := bounds_of(path)):
        doubt = bounds.doubt(keys)
    if doubt:
        yield slip(dotted(path), doubt)
