"""One source's frequency in every cell: by convolution where that is quicker and can be trusted, else exactly."""

import math
import os
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from geocrash._ahead import in_order
from geocrash._arrays import Floats, Indices
from geocrash._assess.assessment import SourceResult
from geocrash._models.fields import Field, LawField
from geocrash._studies.surface.convolution import Convolution
from geocrash._studies.surface.grid import Grid

Weighted = tuple[float, Field]
Estimate = tuple[Floats, Floats] | None  # by convolution, with the doubt in each cell

_CELLS_AT_ONCE, _MOST_THREADS = 4096, 4
_CELLS_AHEAD = 5_000_000
# Forecasts, not clocks, choose the method, so that every machine gives the same numbers.
_SECONDS_A_POINT, _SECONDS_A_VERTEX, _SECONDS_AN_INTEGRAL = 2e-6, 1e-8, 1e-7


@dataclass(frozen=True)
class FieldGroup:
    """Weighted fields of one source that are worked out together."""

    fields: Sequence[Weighted]
    grid: Grid

    @cached_property
    def _seconds_a_cell(self) -> float:
        return sum(
            _SECONDS_A_POINT
            + int(shapely.get_num_coordinates(field.seams))
            * (_SECONDS_AN_INTEGRAL if isinstance(field, LawField) else _SECONDS_A_VERTEX)
            for _, field in self.fields
            if field.varies
        )

    @cached_property
    def convolution(self) -> Convolution | None:
        scattered = [(weight, field) for weight, field in self.fields if isinstance(field, LawField)]
        if not scattered:
            return None
        convolution = Convolution(scattered[0][1].law, scattered, self.grid)
        return convolution if convolution.seconds < self._seconds_a_cell * self.grid.side**2 else None

    @property
    def seconds(self) -> float:
        """A rough forecast, less the cells that a convolution will leave in doubt."""
        return self._seconds_a_cell * self.grid.side**2 if self.convolution is None else self.convolution.seconds

    def values(self, estimate: Estimate, time_budget_s: float, report: Callable[[float], None]) -> tuple[Floats, int]:
        """The values, and how many doubtful cells stay averaged because the time would not do for them."""
        grid, left = self.grid, 0
        if estimate is None:
            values, cells = np.zeros((grid.side, grid.side)), np.arange(grid.side**2)
        else:
            values, doubt = estimate
            cells = np.flatnonzero(doubt > 1)
            if len(cells) * self._seconds_a_cell > time_budget_s:
                left = len(cells) - math.floor(time_budget_s / self._seconds_a_cell)
                cells = cells[np.argsort(doubt.flat[cells], kind="stable")[left:]]
        runs = np.split(grid.by_tile(cells), range(_CELLS_AT_ONCE, len(cells), _CELLS_AT_ONCE))
        for number, (run, found) in enumerate(zip(runs, self._exactly(runs), strict=True)):
            values.flat[run] = found
            report(number / len(runs))
        return values, left

    def _exactly(self, runs: Sequence[Indices]) -> Iterator[Floats]:
        """The integrals run on several cores. A model's own function may not be safe to share between threads."""

        def evaluate(run: Indices) -> Floats:
            points = self.grid.points(run)
            return sum((weight * field.unshared().at(points) for weight, field in self.fields), np.zeros(len(run)))

        is_safe = isinstance(self.fields[0][1], LawField)
        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS) if is_safe else 1)
        try:
            yield from pool.map(evaluate, runs)
        finally:
            pool.shutdown(cancel_futures=True)


def estimates(groups: Sequence[FieldGroup], grid: Grid, negligible: float) -> Iterator[Estimate]:
    """They are worked out on another core, while the exact cells of those before them are."""

    def estimate(convolution: Convolution | None) -> Estimate:
        return None if convolution is None else convolution.estimate(negligible)

    convolutions, ahead = (each.convolution for each in groups), max(_CELLS_AHEAD // grid.side**2, 1)
    with ThreadPoolExecutor(1) as pool:
        yield from in_order(lambda each: pool.submit(estimate, each), Future.result, convolutions, ahead)


def field_groups(source: SourceResult, grid: Grid) -> list[FieldGroup]:
    """Equal fields are merged, and those that share a law go together."""
    groups: dict[Hashable, dict[Hashable, Weighted]] = {}
    for each in source.terms:
        field, weight = each.term.field, each.term.coefficient * each.area
        if weight > 0:
            group = groups.setdefault(field.law if isinstance(field, LawField) else None, {})
            key = field.identity or field
            group[key] = (weight + group.get(key, (0.0,))[0], field)
    return [FieldGroup(list(group.values()), grid) for group in groups.values()]
