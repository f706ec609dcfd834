"""Synthetic airports, laid out in metres about the location of `scenes.site`, and the closed forms that they obey."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pyproj
from scenes import AREA, plane, position, site
from scipy import integrate

import geocrash
from geocrash._errors import InputError
from geocrash._problem.aviation import Airport, Runway
from geocrash._readers.record import FACTS_FILE, read_facts, shipped_folder

FORMS = Path(__file__).parent / "airports" / "format_1"
CLASSES = "ga_piston ga_turboprop ga_turbojet air_taxi air_carrier helicopter small_military large_military".split()  # noqa: SIM905
# Aircraft of no size, so that the effective area is the pad's own.
POINTS = {name: {"wingspan": "0 m", "cot_impact_angle": 0, "skid": "0 m"} for name in CLASSES}
LENGTH = 2000.0


@cache
def shipped_shape():
    return read_facts(shipped_folder() / FACTS_FILE).shape


def lonlat(x, y):
    return pyproj.Proj(plane())(x, y, inverse=True)


def east_west(x, y, length=LENGTH, names=("09", "27"), **more):
    return Runway(names, (lonlat(x - length / 2, y), lonlat(x + length / 2, y)), length, **more)


def airport(identifier, x, y, runways=None, kind="airport", **movements):
    runways = (east_west(x, y),) if runways is None and kind == "airport" else runways or ()
    return Airport(
        identifier,
        kind,
        "Made Up",
        *lonlat(x, y),
        other_ids=(identifier[1:],),
        runways=runways,
        elevation=0.0,
        movements=movements,
        movements_origin="synthetic",
    )


@dataclass
class Aviation:
    airports: list

    def holds(self, kind, frame):
        return True

    def may_gain_movements(self, frame):
        return True

    def is_american(self, frame):
        return True

    def airports_near(self, frame, radius):
        away = {
            each: pyproj.Geod(ellps="WGS84").inv(frame.lon, frame.lat, each.lon, each.lat)[2] for each in self.airports
        }
        return sorted((each for each in away if away[each] <= radius + LENGTH / 2), key=away.get)

    def routes_near(self, *_):
        return []

    airspace_near = remarks = routes_near

    def airport(self, identifier, frame):
        for each in self.airports:
            if identifier in (each.id, *each.other_ids):
                return each
        raise InputError(f"no airport '{identifier}'", "Check it.")


def typed(x, y, model=None, **keys):
    """A source for a runway 09/27 whose centre is so placed that the site lies at (x, y) from it."""
    ends = [position(-x + side * LENGTH / 2, -y) for side in (-1, 1)]
    return {"airport": "Own", "runways": {"09/27": ends}, "model": {"name": "airport", **(model or {})}} | keys


def named(identifier, model=None, **keys):
    return {"airport": identifier, "model": {"name": "airport", **(model or {})}} | keys


def nearby(model=None, **keys):
    return {"nearby": "airports", "model": {"name": "airport", **(model or {})}} | keys


def yearly(**movements):
    return {name: f"{count} /yr" for name, count in movements.items()}


def plant(source=None, **keys):
    return site(source, **({"aircraft": POINTS} | keys))


def result(source=None, **keys):
    return geocrash.assess(plant(source, **keys))


def density(source=None, **keys):
    return result(source, **keys).frequency / AREA


def said(found, words):
    """The warnings, and the lines under "Not assessed", that hold these words."""
    return [each for each in found.warnings + found.to_dict()["not_assessed"] if words in each]


def shape_at(x, y, length=LENGTH):
    """Each part, divided by its integral: 2πab off the ends, and 2b for each metre of runway."""
    shape, beyond = shipped_shape(), np.maximum(abs(x) - length / 2, 0)
    return sum(
        share * np.exp(-np.hypot(beyond / a, y / b)) / (2 * math.pi * a * b + 2 * b * length)
        for (a, b), share in zip(shape.scales, shape.shares, strict=True)
    )


def within_3200(function):
    """The integral within 3.2 km of the runway, of a function of arrays that is the same in each quadrant."""
    radius, turn = 3200 * np.linspace(0, 1, 401) ** 2, np.linspace(0, math.pi / 2, 181)[:, None]
    values = function(LENGTH / 2 + radius * np.cos(turn), radius * np.sin(turn))
    off_the_end = integrate.simpson(integrate.simpson(values * radius, x=radius), x=turn.ravel())
    return 4 * (off_the_end + LENGTH / 2 * integrate.simpson(function(0 * radius, radius), x=radius))
