"""How many crashes to expect at each airport, from what kind of airport it is and from its own accidents."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from geocrash._arrays import Floats, Indices
from geocrash._problem.aviation import Airport
from geocrash._problem.record import DEGREE_STEP
from geocrash._problem.runway_set import RunwaySet, geocentric

PRIOR_SHAPES = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0)  # of the gamma prior, from which the record chooses
_RIDGE = 2.0  # keeps the coefficients of a small record tame
_SHORTEST, _LONGEST = 200.0, 6000.0  # metres; a runway counts as no shorter, and a longer one is a fault or a sea lane


@dataclass(frozen=True, eq=False)
class FitAirports:
    """The airports of a fit, as arrays."""

    ids: list[str]
    lonlat: Floats
    runways: RunwaySet
    owners: Indices  # each runway's airport
    shares: Floats  # each runway's share of its airport's crashes, by its length
    traits: Floats  # a row for each airport
    movements: Floats  # of general aviation, or zero

    def __len__(self) -> int:
        return len(self.ids)


def fit_airports(airports: Sequence[Airport]) -> FitAirports:
    ends, owners = [], []
    for number, airport in enumerate(airports):
        point = (airport.lon, airport.lat)
        own = [each.ends for each in airport.runways if not each.is_helipad and each.length <= _LONGEST]
        ends += own or [(point, point)]
        owners += [number] * (len(own) or 1)
    lonlat, owner = np.array([(each.lon, each.lat) for each in airports]), np.array(owners, dtype=np.intp)
    stored = np.array(ends)
    astray = np.linalg.norm(geocentric(stored) - geocentric(lonlat)[owner, None], axis=2).max(axis=1) > _LONGEST
    stored[astray] = lonlat[owner[astray], None]
    runways = RunwaySet(np.rint(stored / DEGREE_STEP) * DEGREE_STEP)
    lengths = np.maximum(runways.lengths, _SHORTEST)
    tree = KDTree(geocentric(lonlat))
    around = [np.log(tree.query_ball_point(tree.data, radius, return_length=True)) for radius in (10_000, 50_000)]
    traits = np.column_stack([np.array([_traits(each) for each in airports]), *around])
    ids = [" ".join(dict.fromkeys(" ".join([each.id, *each.other_ids]).split())) for each in airports]
    movements = np.array([each.movements.get("general_aviation", 0.0) for each in airports])
    return FitAirports(ids, lonlat, runways, owner, lengths / np.bincount(owner, lengths)[owner], traits, movements)


def _traits(airport: Airport) -> list[float]:
    runways = [each for each in airport.runways if not each.is_helipad]
    length = np.log(np.clip(max((each.length for each in runways), default=0), _SHORTEST, _LONGEST) / 1000)
    movements = airport.movements.get("general_aviation", 0.0)
    return [
        length,
        length**2,
        np.log(len(runways) or 1),
        bool(runways),
        any(each.is_paved for each in runways),
        any(each.is_lighted for each in runways),
        any(not each.is_estimated for each in runways),
        bool(airport.has_tower),
        movements > 0,
        np.log(movements / 10_000) if movements > 0 else 0.0,
    ]


class LogLinear:
    """Poisson regression by Newton's method. Each call goes on from the last one's coefficients."""

    def __init__(self, traits: Floats) -> None:
        spread = traits.std(axis=0)
        varied = traits[:, spread > 1e-9]
        self._design = np.column_stack([np.ones(len(traits)), (varied - varied.mean(axis=0)) / spread[spread > 1e-9]])
        self._ridge = np.diag([0.0] + [_RIDGE] * varied.shape[1])
        self._coefficients = np.zeros(self._design.shape[1])

    def expected(self, counts: Floats, steps: int) -> Floats:
        total = max(float(counts.sum()), 1e-3)
        for _ in range(steps):
            means = self._means(total)
            slope = self._design.T @ (counts - means) - self._ridge @ self._coefficients
            step = np.linalg.solve((self._design.T * means) @ self._design + self._ridge, slope)
            self._coefficients += step / max(1.0, float(np.abs(self._design @ step).max()) / 2)
        return self._means(total)

    def _means(self, total: float) -> Floats:
        return np.asarray(total * special.softmax(self._design @ self._coefficients))


def shrunk(expected: Floats, counts: Floats, shape: float) -> Floats:
    """The posterior mean of a gamma prior."""
    return np.asarray(expected * (shape + counts) / (shape + expected))


def activity(traits: Floats, counts: Floats) -> Floats:
    """The lesser accidents to expect at each airport. There are more of them than crashes, so they show its traffic."""
    expected = LogLinear(traits).expected(counts, 25)

    def likelihood(shape: float) -> float:
        """Of the negative binomial, less what the shape does not change."""
        terms = special.gammaln(shape + counts) - special.gammaln(shape) + shape * np.log(shape)
        return float((terms - (shape + counts) * np.log(shape + expected)).sum())

    return shrunk(expected, counts, max(PRIOR_SHAPES, key=likelihood))
