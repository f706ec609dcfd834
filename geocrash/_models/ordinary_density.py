"""The crash density of airfields' uncounted traffic at very many points at once, for ranking candidates.

It gives what the airport model gives under its defaults, but for the larger effective area of a military landing.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geocrash._arrays import Floats, Indices
from geocrash._models.airports import rates
from geocrash._models.airports.runway_use import default_use
from geocrash._models.airports.shapes import HELICOPTER_DISTANCES
from geocrash._models.ordinary import FIGHTERS, GENERAL, MILITARY_RATE
from geocrash._problem.airfields import Strip, runways_of
from geocrash._problem.aviation import Airport
from geocrash._problem.published import NEARBY
from geocrash._problem.record import RecordFit
from geocrash._problem.runway_set import RunwaySet
from geocrash._problem.tracks.trackset import HELICOPTER

# The model's frequency lies between these multiples of this one. A military landing has up to 1.8 times the area.
BOUNDS = (0.9, 1.5)


class Contributions(NamedTuple):
    """Of pairs of a point and an airfield, by their numbers. A pair may stand several times."""

    point: Indices
    airport: Indices
    frequency: Floats


class _Strips(NamedTuple):
    runways: RunwaySet
    owners: Indices
    weights: Floats  # effective area times crashes a year, or for helicopters times movements a year


class OrdinaryTraffic:
    def __init__(
        self, flown: Sequence[tuple[Airport, Mapping[str, float]]], fit: RecordFit, areas: Mapping[str, float]
    ) -> None:
        """`areas` holds the facility's effective area for each class."""
        self._shape = fit.facts.shape
        runways: dict[tuple[int, object], float] = {}
        pads: dict[tuple[int, object], float] = {}
        for number, (airport, movements) in enumerate(flown):
            strips = [Strip(each, np.array(each.ends)) for each in runways_of(airport)]
            for aircraft, count in movements.items():
                uses = default_use(strips, aircraft)
                rate = 1.0 if aircraft == HELICOPTER else _rate(fit, airport, aircraft, count, uses[0].strip)
                for use in uses:
                    ends = (tuple(use.strip.centre),) * 2 if aircraft == HELICOPTER else use.strip.given.ends
                    weights = pads if aircraft == HELICOPTER else runways
                    weights[number, ends] = (
                        weights.get((number, ends), 0.0) + areas[aircraft] * count * rate * use.share
                    )
        self._runways, self._pads = _as_arrays(runways), _as_arrays(pads)

    def at(self, lonlat: Floats) -> Iterator[Contributions]:
        """The frequency if the facility stood wholly at each point."""
        for point, strip, *offsets in self._runways.runways.pairs(lonlat, NEARBY):
            density = self._shape.at_offsets(*offsets)
            yield Contributions(point, self._runways.owners[strip], self._runways.weights[strip] * density)
        published = rates.HELICOPTER_RATES
        for point, pad, distance, *_ in self._pads.runways.pairs(lonlat, NEARBY):
            phases = (("takeoff", published.takeoff), ("landing", published.landing))
            density = np.sum([rate / 2 * HELICOPTER_DISTANCES[phase].density(distance) for phase, rate in phases], 0)
            yield Contributions(point, self._pads.owners[pad], self._pads.weights[pad] * density)

    def largest_at(self, lonlat: Floats) -> Indices:
        """The airfield that gives each point the most, with all its runways and pads together."""
        from scipy.sparse import coo_array

        point, airport, frequency = map(np.concatenate, zip(*self.at(lonlat), strict=True))
        shape = len(lonlat), int(airport.max(initial=0)) + 1
        return np.asarray(coo_array((frequency, (point, airport)), shape).tocsr().argmax(axis=1)).ravel()


def _rate(fit: RecordFit, airport: Airport, aircraft: str, count: float, strip: Strip) -> float:
    """Crashes a movement. The share of them that falls near a runway hardly depends on its length."""
    if aircraft == FIGHTERS:
        return MILITARY_RATE
    if aircraft != GENERAL:
        return (rates.COMMERCIAL_RATES[aircraft].takeoff + rates.COMMERCIAL_RATES[aircraft].landing) / 2
    if (estimate := fit.estimate_for(airport)) and estimate.movements:
        return estimate.crashes / estimate.movements
    national = rates.general_aviation_rate(count)[0] / fit.facts.shape.share_within(
        rates.RECORD_REACH, strip.given.length
    )
    return max(national, estimate.crashes / count if estimate else 0.0)


def _as_arrays(weights: Mapping[tuple[int, object], float]) -> _Strips:
    ends = np.array([own for _, own in weights], dtype=float).reshape(-1, 2, 2)
    owners = np.array([number for number, _ in weights], dtype=np.intp)
    return _Strips(RunwaySet(ends), owners, np.array(list(weights.values())))
