"""The spread of the frequency, and what drives it."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, TypedDict

import numpy as np

from geocrash import _limits
from geocrash._arrays import Floats, Indices
from geocrash._assess.assessment import Assessment, SourceResult, TermResult
from geocrash._assess.calculate import assess_total, with_other_cases
from geocrash._assess.verdict import in_full
from geocrash._errors import InputError, located
from geocrash._notes import listed
from geocrash._site.cases import key_path
from geocrash._site.loading import Inputs
from geocrash._site.reader import Scanning
from geocrash._studies.drawn_inputs import drawn_inputs
from geocrash._studies.draws import draw_terms
from geocrash._table import Table, table_of

DEFAULT_SAMPLES, DEFAULT_SEED, DEFAULT_REASSESSMENTS = 10_000, 0, 200
_JOINT_PROBES = 12
_SAME = 1e-9
_SCALING_AIRCRAFT_KEYS = ("crash_rate", "hourly_crash_rate", "speed")

Reassess = Callable[[Mapping[str, float]], Assessment]


class SpreadRow(TypedDict, total=False):
    row: str
    name: str
    point_estimate: Annotated[float, "Estimate", "/yr"]
    mean: Annotated[float, "Mean", "/yr"]
    median: Annotated[float, "Median", "/yr"]
    p05: Annotated[float, "5th", "/yr"]
    p95: Annotated[float, "95th", "/yr"]
    probability_of_exceeding: float
    rank_correlation: float
    fixed_share: Annotated[float, "Wholly fixed", "share"]


@dataclass(frozen=True)
class Uncertainty:
    assessment: Assessment
    seed: int
    by_source: dict[str, Floats]
    total: Floats
    drivers: dict[str, float]  # rank correlation with the total, strongest first
    fixed: dict[str, float]  # of each source's frequency, the part that is the same in every draw
    remarks: list[str]  # on the draws themselves

    @property
    def warnings(self) -> list[str]:
        return [*self.assessment.warnings, *self.remarks]

    @property
    def varies(self) -> bool:
        return bool(self.total.max() > self.total.min() * (1 + _SAME))

    def statistics(self, source: str | None = None) -> SpreadRow:
        draws = self.total if source is None else self.by_source[source]
        results = [each for each in self.assessment.sources if source in (None, each.name)]
        p05, median, p95 = np.percentile(draws, [5, 50, 95]).tolist()
        estimate = math.fsum(each.frequency for each in results)
        return {
            "point_estimate": estimate,
            "mean": float(draws.mean()),
            "median": median,
            "p05": p05,
            "p95": p95,
            "probability_of_exceeding": float(np.mean(draws > self.assessment.threshold)),
            "fixed_share": math.fsum(self.fixed[each.name] for each in results) / estimate if estimate else 0.0,
        }

    def table(self) -> Table[SpreadRow]:
        rows: list[SpreadRow] = [{"row": "total", "name": "total", **self.statistics()}]
        rows += [{"row": "source", "name": name, **self.statistics(name)} for name in self.by_source]
        rows += [{"row": "driver", "name": name, "rank_correlation": value} for name, value in self.drivers.items()]
        return table_of(SpreadRow, rows)


def propagate(
    inputs: Inputs,
    samples: int = DEFAULT_SAMPLES,
    seed: int = DEFAULT_SEED,
    reassessments: int = DEFAULT_REASSESSMENTS,
    scanning: Scanning | None = None,
) -> Uncertainty:
    """An input that only scales terms is drawn `samples` times, with no new assessment.

    The others take `reassessments` joint values, each assessed in full and then shared by its part of the draws.
    """
    if samples < 2 or reassessments < 2 or seed < 0:
        raise InputError("too few draws, or a negative seed", "Give at least 2 draws and a seed of 0 or more.")
    _limits.require_at_most(samples, _limits.DRAWS, "draws", "Ask for fewer.")
    base, random = assess_total(inputs, scanning), np.random.default_rng(seed)
    distributions = drawn_inputs(inputs, base.notes)

    def reassess(values: Mapping[str, float]) -> Assessment:
        changes = {key: distributions[key].scale.write(value) for key, value in values.items()}
        with located(file=inputs.label, place="uncertainty"):
            return assess_total(inputs.changed(changes), scanning, cautions=False)

    values = {key: each.quantiles(_stratified(samples, random)) for key, each in distributions.items()}
    # Every input is set while one is probed, since setting one can cut its tie to another, as through `like`.
    medians = {key: float(each.quantiles(np.array([0.5]))[0]) for key, each in distributions.items()}

    def near_medians(changed: Mapping[str, float]) -> Assessment:
        return reassess(medians | dict(changed))

    middle = near_medians({}) if medians else base
    scalings = {key: found for key in values if (found := _scaling(middle, near_medians, key, values[key])) is not None}
    if len(scalings) > 1 and not _scale_together(middle, near_medians, scalings, values):
        scalings = {}
    count, variants = min(reassessments, samples), [middle]
    which = np.arange(samples) * count // samples
    while reassessed := {
        key: distributions[key].quantiles(_stratified(count, random)) for key in values if key not in scalings
    }:
        variants = [near_medians({key: drawn[number] for key, drawn in reassessed.items()}) for number in range(count)]
        values |= {key: drawn[which] for key, drawn in reassessed.items()}
        if not scalings or all(_layout(variant) == _layout(middle) for variant in variants):
            break
        scalings = {}  # The terms themselves differ between draws, so nothing can be scaled term by term.

    by_source, drivers, steady = _draw(variants, which if reassessed else 0 * which, scalings, values, random)
    total = sum(by_source.values(), np.zeros(samples))
    correlations = {name: _rank_correlation(drawn, total) for name, drawn in (values | drivers).items()}
    ranked = dict(sorted(correlations.items(), key=lambda item: -abs(item[1])))
    fixed = {
        source.name: math.fsum(each.frequency for key, each in _keyed(source) if key in steady)
        for source in base.sources
    }
    return Uncertainty(base, seed, by_source, total, ranked, fixed, _warnings(list(reassessed), count, correlations))


def in_context(found: Uncertainty) -> Uncertainty:
    """With what its headline needs: the site's other methods, and what is left out."""
    return replace(found, assessment=with_other_cases(in_full(found.assessment)))


def _stratified(size: int, random: np.random.Generator) -> Floats:
    """One share from each of `size` equal slices of (0, 1), in random order: a Latin hypercube's column."""
    return np.clip((random.permutation(size) + random.random(size)) / size, 1e-12, 1 - 1e-12)


def _terms(assessment: Assessment) -> list[TermResult]:
    return [each for source in assessment.sources for each in source.terms]


def _keyed(source: SourceResult) -> Iterator[tuple[Hashable, TermResult]]:
    """Each term, with what tells it from the others in any draw."""
    seen = Counter[Hashable]()
    for each in source.terms:
        key = source.name, each.term.aircraft, each.term.label
        seen[key] += 1
        yield (key, seen[key]), each


def _layout(assessment: Assessment) -> list[tuple[object, ...]]:
    return [
        (source.name, each.term.aircraft, each.term.label, each.term.counts)
        for source in assessment.sources
        for each in source.terms
    ]


def _scaling(base: Assessment, reassess: Reassess, key: str, values: Floats) -> tuple[Floats, Floats] | None:
    """(a, p) such that the input x multiplies each term by a xᵖ, with p = -1, 0 or 1. None if it does anything else."""
    path = key_path(key)
    if len(path) < 3 or path[0] not in ("sources", "aircraft") or values.min() <= 0:
        return None
    # Some keys can only scale a term. Whether one really does so in proportion is then measured.
    table, name, own_key = path[:3]
    if table == "sources" and not base.inputs.spec.sources[name].scales_with(own_key):
        return None
    if table == "aircraft" and own_key not in _SCALING_AIRCRAFT_KEYS:
        return None
    probes = np.array([values.min(), np.median(values), values.max()])
    variants = [reassess({key: probe}) for probe in probes.tolist()]
    if any(_layout(variant) != _layout(base) for variant in variants):
        return None
    nominal, *probed = (np.array([each.term.coefficient for each in _terms(one)]) for one in (base, *variants))
    if ((nominal == 0) & (np.max(probed, axis=0) > 0)).any():
        return None
    ratios = np.where(nominal > 0, np.array(probed) / np.where(nominal > 0, nominal, 1), 1.0)
    powers = np.sign(np.round(ratios[-1] / ratios[0] - 1, 12))
    scales = ratios[1] / probes[1] ** powers
    return (scales, powers) if np.allclose(scales * probes[:, None] ** powers, ratios, rtol=1e-9, atol=0) else None


def _scale_together(
    base: Assessment, reassess: Reassess, scalings: Mapping[str, tuple[Floats, Floats]], values: Mapping[str, Floats]
) -> bool:
    """Whether the scalings, each measured alone, hold in some whole draws. Together they may change the worst class."""
    for draw in range(min(_JOINT_PROBES, *map(len, values.values()))):
        found = reassess({key: float(values[key][draw]) for key in scalings})
        factors = np.prod([scales * values[key][draw] ** powers for key, (scales, powers) in scalings.items()], axis=0)
        expected = factors * [each.frequency for each in _terms(base)]
        if _layout(found) != _layout(base) or not np.allclose(
            [each.frequency for each in _terms(found)], expected, 1e-6, 0
        ):
            return False
    return True


def _draw(
    variants: list[Assessment],
    which: Indices,
    scalings: Mapping[str, tuple[Floats, Floats]],
    values: Mapping[str, Floats],
    random: np.random.Generator,
) -> tuple[dict[str, Floats], dict[str, Floats], set[Hashable]]:
    """Each source's frequency in every draw, the numbers that track the data's own uncertainty, and the fixed terms."""
    by_source = {source.name: np.zeros(len(which)) for source in variants[0].sources}
    drivers: dict[str, Floats] = {}
    extremes: dict[Hashable, list[float]] = {}
    for number, variant in enumerate(variants):
        own, terms = np.flatnonzero(which == number), _terms(variant)
        draws = draw_terms(terms, len(own), random, variant.scene)
        for key, (scales, powers) in scalings.items():
            for row in np.flatnonzero((powers != 0) | (scales != 1)):
                draws.frequencies[row] *= scales[row] * values[key][own] ** powers[row]
        keys = ((source.name, key) for source in variant.sources for key, _ in _keyed(source))
        for (name, term), row in zip(keys, draws.frequencies, strict=True):
            by_source[name][own] += row
            extremes.setdefault(term, []).extend((row.min(), row.max()))
        for name, drawn in draws.drivers.items():
            # Relative to this variant, or the driver would also track what differs between variants.
            drivers.setdefault(name, np.ones(len(which)))[own] = drawn / (drawn.mean() or 1)
    steady = {
        key for key, own in extremes.items() if len(own) == 2 * len(variants) and max(own) <= min(own) * (1 + _SAME)
    }
    return by_source, drivers, steady


def _rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's. Importing scipy.stats for it would take longer than the draws."""

    def ranks(values: Floats) -> Floats:
        _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
        return np.asarray((np.cumsum(counts) - counts / 2)[which])

    return float(np.corrcoef(ranks(first), ranks(second))[0, 1]) if np.ptp(first) and np.ptp(second) else 0.0


def _warnings(reassessed: list[str], count: int, correlations: Mapping[str, float]) -> list[str]:
    if not correlations:
        return ["No input has a stated uncertainty. Add a crash_count, or distributions under [uncertainty]."]
    warnings = ["The spread is that of the inputs listed, not of the choice of method: 'geocrash compare' shows that."]
    if reassessed:
        warnings.append(
            f"{listed(reassessed, 10)}: each value needs a new assessment, so {count} were drawn, and tails finer than "
            f"1 in {count} are not resolved. Raise --reassessments for more."
        )
    return warnings
