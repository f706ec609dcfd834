"""Random draws of each term's frequency, for the uncertainty that the data themselves carry."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from geocrash._arrays import Floats
from geocrash._assess.assessment import TermResult
from geocrash._models.terms import EventCount, Part
from geocrash._problem.scene import Scene

_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class TermDraws:
    frequencies: Floats  # a row for each term, a column for each draw
    drivers: dict[str, Floats] = field(default_factory=dict)  # for each cause of spread, a number that tracks it


def draw_terms(terms: Sequence[TermResult], size: int, random: np.random.Generator, scene: Scene) -> TermDraws:
    draws = TermDraws(np.array([each.frequency for each in terms]).reshape(-1, 1).repeat(size, axis=1))
    by_table: dict[Hashable, list[int]] = {}
    for row, each in enumerate(terms):
        if each.term.sample is not None:
            by_table.setdefault(each.term.sample.identity, []).append(row)
    for rows in by_table.values():
        sample = terms[rows[0]].term.sample
        assert sample is not None
        draws.frequencies[rows] = _resampled([terms[row] for row in rows], sample.population, size, random, scene)
        draws.drivers[f"resampling of {sample.label}"] = draws.frequencies[rows].sum(axis=0)

    luck: dict[Hashable, Floats] = {}
    for row, each in enumerate(terms):
        for counted in each.term.counts:
            if counted.identity not in luck:
                luck[counted.identity] = draws.drivers[counted.label] = _poisson_luck(counted, size, random)
            draws.frequencies[row] *= (1 + counted.share * (luck[counted.identity] - 1)) ** counted.power
    return draws


def _poisson_luck(counted: EventCount, size: int, random: np.random.Generator) -> Floats:
    """The true rate over the estimate. Under Jeffreys' prior, n events give a gamma of shape n + 1/2."""
    return random.gamma(counted.events + (0 if counted.is_posterior else 0.5), size=size) / counted.events


def _resampled(
    terms: Sequence[TermResult], population: int, size: int, random: np.random.Generator, scene: Scene
) -> Floats:
    """A bootstrap of the table's rows, shared by every term that reads the table.

    A frequency is the mean of what each observation would give alone, so no geometry is redone.
    """
    alone, member = np.zeros((2, len(terms), population))
    for row, each in enumerate(terms):
        assert each.term.sample is not None
        by_observation = sum(_by_observation(scene, part) for part in each.parts)
        alone[row, each.term.sample.rows] = each.term.coefficient * by_observation
        member[row, each.term.sample.rows] = 1
    frequencies = np.empty((len(terms), size))
    step = max(_CELLS_AT_ONCE // population, 1)
    for first in range(0, size, step):
        count = min(step, size - first)
        picks = random.integers(population, size=(population, count)) * count + np.arange(count)
        times = np.bincount(picks.ravel(), minlength=population * count).reshape(population, count).astype(float)
        drawn = member @ times
        # A draw that holds none of a term's rows says nothing about it, and keeps the whole sample's value.
        whole = np.array([[each.frequency] for each in terms])
        frequencies[:, first : first + count] = np.where(drawn > 0, alone @ times / np.maximum(drawn, 1), whole)
    return frequencies


def _by_observation(scene: Scene, part: Part) -> Floats:
    """Most reassessments leave most sources as they were."""
    if part.field.identity is None:
        return part.field.by_observation(part.points, part.areas)
    key = ("by observation", part.field.identity, part.points.tobytes(), part.areas.tobytes())
    return scene.remember(key, lambda _: part.field.by_observation(part.points, part.areas))
