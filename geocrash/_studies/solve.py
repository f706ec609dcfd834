"""The value of one input at which the total meets the threshold."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import TypedDict

import numpy as np

from geocrash._assess.assessment import Assessment
from geocrash._assess.calculate import assess_total
from geocrash._assess.verdict import in_full
from geocrash._errors import InputError, located
from geocrash._site.cases import key_path
from geocrash._site.distributions import Scale
from geocrash._site.loading import Inputs
from geocrash._site.reader import Scanning
from geocrash._studies.solve_steps import refined
from geocrash._table import Table, table_of

_STEPS = 24
_TOLERANCE = 1e-8


class CrossingRow(TypedDict):
    key: str
    value: float
    unit: str
    frequency_per_year: float
    threshold_per_year: float
    exceeded_when: str
    jumps: bool


@dataclass(frozen=True)
class Solution:
    key: str
    low: str
    high: str
    table: Table[CrossingRow]  # one for each crossing of the threshold
    tried: list[Assessment]  # from low to high
    warnings: list[str]
    site: Assessment  # as it stands, for what its total leaves out and takes credit for

    @property
    def conclusion(self) -> str:
        if not self.table:
            frequencies = [each.frequency for each in self.tried]
            side = "above" if self.tried[0].exceeds_threshold else "below"
            spread = f"runs from {min(frequencies):.3g} to {max(frequencies):.3g} a year"
            if min(frequencies) == max(frequencies):
                spread = f"stays at {frequencies[0]:.3g} a year, so this key does not affect it"
            return (
                f"No value of {self.key} between {self.low} and {self.high} meets the threshold: "
                f"the total is {side} it at all {len(frequencies)} values tried, and {spread}."
            )
        return " ".join(
            f"The total {'jumps across' if row['jumps'] else 'meets'} the threshold of {row['threshold_per_year']:.3g} "
            f"a year at {self.key} = {row['value']:.6g}{row['unit'] and ' '}{row['unit']}, "
            f"and exceeds it just {row['exceeded_when']} that."
            for row in self.table
        )


def solve_for(inputs: Inputs, key: str, low: object, high: object, scanning: Scanning | None = None) -> Solution:
    """The total need not be monotonic or smooth, so the range is scanned, and each change of verdict is bisected."""
    with located(place="between"):
        scale = Scale.of(low)
        start, end = sorted([scale.read(low), scale.read(high)])
        if start == end:
            raise InputError("both ends of the range are the same", "Give a low and a high value.")
    is_whole = key_path(key)[-1] == "count" and not scale.unit

    @cache
    def assess_written(value: str | float) -> Assessment:
        return assess_total(inputs.changed({key: value}), scanning)

    def assess(value: float) -> Assessment:
        return assess_written(scale.write(round(value) if is_whole else value))

    steps = (np.geomspace if start > 0 else np.linspace)(start, end, _STEPS + 1).tolist()
    if start == 0:
        try:
            assess(start)
        except InputError:  # A radius or a range cannot be zero itself, but can come as near as one likes.
            steps[0] = start = 1.0 if is_whole else end * 1e-6
    steps, is_fine = refined(assess, steps)
    rows, warnings = [], []
    for left, right in pairwise(steps):
        if assess(left).exceeds_threshold != assess(right).exceeds_threshold:
            safe, exceeding = _bisect(assess, *((right, left) if assess(left).exceeds_threshold else (left, right)))
            found = assess(safe)
            side = "above" if exceeding > safe else "below"
            jumps = not math.isclose(found.frequency, assess(exceeding).frequency, rel_tol=1e-4)
            value = round(safe) if is_whole else safe
            rows.append(
                CrossingRow(
                    key=key,
                    value=value,
                    unit=scale.unit,
                    frequency_per_year=found.frequency,
                    threshold_per_year=found.threshold,
                    exceeded_when=side,
                    jumps=jumps,
                )
            )
            warnings += found.warnings
    warnings = list(dict.fromkeys(warnings or assess(start).warnings))
    if not is_fine:
        warnings.append(
            f"Even {len(steps)} values are too far apart for the narrowest source, so a crossing may have been missed. "
            "Search a shorter range."
        )
    for name, source in inputs.spec.sources.items():
        if not source.enabled and key_path(key)[:2] == ("sources", name):
            warnings.append(f"The source '{name}' is switched off in this case.")
    try:
        site = assess_total(inputs, scanning)
    except InputError:  # It may lack the very key that is varied.
        site = assess(end)
    tried = [assess(step) for step in steps]
    return Solution(key, str(low), str(high), table_of(CrossingRow, rows), tried, warnings, in_full(site))


def _bisect(assess: Callable[[float], Assessment], safe: float, exceeding: float) -> tuple[float, float]:
    for _ in range(100):
        if math.isclose(safe, exceeding, rel_tol=_TOLERANCE):
            break
        middle = (safe + exceeding) / 2
        safe, exceeding = (safe, middle) if assess(middle).exceeds_threshold else (middle, exceeding)
    return safe, exceeding
