"""The height that aircraft glide from: one altitude, the ceiling of a shape, or bands with their shares."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator

from geocrash._altitudes import Altitude, parse_altitude
from geocrash._errors import InputError
from geocrash._keys.plausible import HIGHEST_FLIGHT, OWN_CHOICE, is_in_metres
from geocrash._keys.values import Section, Share, as_list, short_form
from geocrash._models.terms import Estimate, Model, Term
from geocrash._models.traffic.kinds import Traffic
from geocrash._notes import remark, too_low
from geocrash._problem.sources import Source
from geocrash._units import base_size

LOWEST_HEIGHT = 30.0  # metres above the site; a range of zero would be singular
GREATEST_HEIGHT = 20_000.0  # metres above the site; bounds how far away tracks are read
_TRIALS = 8
# Metres above the sea, beyond which an altitude is taken for a slip. These are geocrash's own bounds.
_HIGHEST = {
    "ga_piston": 10_000.0,
    "ga_turboprop": 13_000.0,
    "air_carrier": 14_000.0,
    "air_taxi": 16_000.0,
    "ga_turbojet": 16_000.0,
}
_LOWEST_GLIDE = 10.0  # metres above the site


def _altitude_or_ceiling(value: object) -> object:
    return value if value == "ceiling" else parse_altitude(str(value))


class AltitudeBand(Section):
    altitude: Annotated[Altitude | Literal["ceiling"], PlainValidator(_altitude_or_ceiling)]
    share: Share = 1.0


Altitudes = Annotated[
    list[Annotated[AltitudeBand, short_form("altitude")]], BeforeValidator(as_list), Field(min_length=1)
]


def _ceiling(source: Source) -> Altitude:
    ceiling = source.area.level("ceiling")
    if ceiling is None:
        raise InputError("the area has no ceiling", 'Give the altitude itself, as in "14000 ft MSL".')
    return ceiling


class Height(NamedTuple):
    share: float  # of the flights
    metres: float  # above the site
    altitude: Altitude


def heights(source: Source, bands: list[AltitudeBand] | None) -> list[Height]:
    if bands is None:
        raise InputError("a glide needs an altitude", 'Add it to the model, as in altitude = "14000 ft MSL".')
    if not math.isclose(total := sum(band.share for band in bands), 1, rel_tol=1e-3):
        raise InputError(f"the shares of the altitude bands sum to {total:g}", "Make them sum to 1.")
    found = []
    for band in bands:
        altitude = _ceiling(source) if band.altitude == "ceiling" else band.altitude
        height = source.scene.height_above_site(altitude)
        if not 0 < height < math.inf:
            raise InputError(
                f"the altitude {altitude} is not a finite height above the site", "Check it and the elevation."
            )
        _warn_if_not_flown(source, altitude, height, is_ceiling=band.altitude == "ceiling")
        found.append(Height(band.share / total, height, altitude))
    return found


def _warn_if_not_flown(source: Source, altitude: Altitude, height: float, *, is_ceiling: bool) -> None:
    classes = {name for name, _ in source.traffic_as(Traffic).classes_named()}
    # A published ceiling may well lie above the classes that use the airspace.
    is_published = is_ceiling and not is_in_metres(altitude)
    most = max((_HIGHEST.get(name, HIGHEST_FLIGHT) for name in classes), default=HIGHEST_FLIGHT)
    if is_published or source.traffic_as(Traffic).track_files:
        most = HIGHEST_FLIGHT
    if altitude.metres > most:
        remedy = "Check whether it is in feet." if is_in_metres(altitude) else "Give the altitude that is flown."
        source.warn(
            f"its aircraft are unlikely to fly at {altitude} (over {most:,.0f} m, {OWN_CHOICE}), and too long a glide "
            f"can make the frequency too low. {remedy}"
        )
    elif height < _LOWEST_GLIDE:
        source.warn(
            f"the altitude {altitude} is only {height:.2g} m above the site (under {_LOWEST_GLIDE:g} m, {OWN_CHOICE}). "
            "Check it and the elevation."
        )


def ceiling_cautions(
    source: Source, model: Model, bands: list[AltitudeBand] | None, terms: Sequence[Term], estimate: Estimate
) -> Iterator[str]:
    """A higher glide reaches farther, but carries more of the crashes out of the area."""
    if not any(band.altitude == "ceiling" for band in bands or ()) or not terms:
        return
    scene, stated, trials = source.scene, estimate(terms), {}
    floors = [each.floor for each in source.area.levels]
    lowest = min(
        0.0 if floor is None else floor.above_sea(scene.elevation or 0) - (scene.elevation or 0) for floor in floors
    )
    ceiling = scene.height_above_site(_ceiling(source))
    for height in np.geomspace(min(max(lowest, LOWEST_HEIGHT), ceiling), ceiling, _TRIALS + 1)[:-1].tolist():
        lower = Altitude(height, "AGL")
        own = [
            band.model_copy(update={"altitude": lower}) if band.altitude == "ceiling" else band for band in bands or ()
        ]
        with suppress(InputError):  # Such as a range that falls below the model's shortest glide.
            found = model.model_copy(update={"altitude": own}).density(source.silenced())
            trials[height] = source.traffic.factor * estimate(found.terms)
    if trials and max(trials.values()) > 1.05 * stated:
        # Several heights may give nearly the same, and the highest of them is the most likely to be flown.
        height = max(each for each, frequency in trials.items() if frequency >= 0.99 * max(trials.values()))
        unit = "m" if scene.display_unit == "km" else "ft"
        yield remark(
            f'altitude = "ceiling" is not the cautious choice if aircraft fly lower: at '
            f"{float(f'{height / base_size(unit):.2g}'):,.0f} {unit} above the site they give about "
            f"{trials[height]:.1e} a year, not {stated:.1e}.",
            too_low(trials[height] / stated if stated else math.inf),
        )


def highest(source: Source, bands: list[AltitudeBand] | None) -> float:
    """Infinite if it is the ceiling of an area that is yet to be read."""
    if not source.has("area") and any(band.altitude == "ceiling" for band in bands or ()):
        return math.inf
    return max(height.metres for height in heights(source, bands))
