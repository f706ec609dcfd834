"""The tables that people read, the same in the terminal and in the report."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from geocrash._assess.assessment import Assessment
from geocrash._errors import cut
from geocrash._outputs.verdict_words import CREDIT_WORDS, aircraft_text, break_even_text, feature_text, rounded_text
from geocrash._outputs.wording import class_text, verdict_word
from geocrash._table import Table, column

if TYPE_CHECKING:
    from geocrash._studies.compare import Comparison
    from geocrash._studies.crosscheck import CrossCheck
    from geocrash._studies.uncertainty import Uncertainty

_SHARE = column("share", unit="share")


def _shared(rows: Iterable[Mapping[str, Any]], total: float) -> list[dict[str, Any]]:
    return [{"share": row["frequency_per_year"] / total if total else None, **row} for row in rows]


def by_source(assessment: Assessment, *, in_words: bool = False) -> Table[Any]:
    """Each source, the largest first, then each of its classes; and the total.

    `in_words` is for a report's reader: classes go by their plain names, and only where a source gives 1% or more.
    """
    rows: list[Mapping[str, Any]] = []
    for each in assessment.by_share:
        rows.append({**each.row(), "name": f"{each.name} ({each.model.name})", "is_sum": True})
        if in_words and each.frequency < 0.01 * assessment.frequency:
            continue
        rows += (
            {
                **row,
                "name": f"  {each.class_label(row['aircraft'], class_text if in_words else str)}",
                "nearest_distance_m": None,
            }
            for row in sorted(each.contributions(), key=lambda row: -row["frequency_per_year"])
        )
    rows.append({"name": "Total", "frequency_per_year": assessment.frequency, "share": None, "is_sum": True})
    named = [column("name", "Source (model), class"), column("nearest_distance_m", "Nearest")]
    figures = map(column, ("effective_area_m2", "reach", "frequency_per_year"))
    return Table([*named, *figures, _SHARE], _shared(rows, assessment.frequency))


def by_structure(assessment: Assessment, most: int, whole_list: str = "--format json") -> Table[Any]:
    """The largest frequencies first."""
    table = assessment.structures().only("structure", "count", "frequency_per_year")
    alone = [column("unshielded_frequency_per_year", "If it stood alone")] if assessment.facility.may_shield else []
    rows: list[Mapping[str, Any]] = sorted(table, key=lambda row: -row["frequency_per_year"])
    if rest := rows[most:]:
        frequency = sum(row["frequency_per_year"] for row in rest)
        rows[most:] = [{"structure": f"{len(rest):,} more; {whole_list} lists them", "frequency_per_year": frequency}]
    return Table([*table.columns, _SHARE, *alone], _shared(rows, assessment.frequency))


def break_even(assessment: Assessment, most: int) -> Table[Any]:
    """Those that give the most, of the features that can reach the site."""
    rows = [
        {
            "name": feature_text(each),
            "clearance_m": each.clearance,
            "aircraft": aircraft_text(each),
            "traffic": f"{rounded_text(each.traffic, 3)} ({each.basis})",
            "frequency_per_year": each.frequency,
            "break_even": break_even_text(each),
        }
        for each in assessment.break_even[:most]
        if math.isfinite(each.break_even)
    ]
    titles = {"name": "Feature", "clearance_m": "Distance", "aircraft": None, "traffic": "Traffic a year"}
    titles |= {"frequency_per_year": "Which gives", "break_even": "Break-even a year"}
    return Table([column(*item) for item in titles.items()], rows)


def credits(assessment: Assessment, most: int) -> Table[Any]:
    rows = [{**each.row(), "kind": CREDIT_WORDS[each.kind]} for each in assessment.credits_taken[:most]]
    titles = {"kind": "Credit", "subject": "On", "without_per_year": "Without it", "frequency_per_year": "With it"}
    return Table([*(column(*item) for item in titles.items()), column("origin")], rows)


def by_case(comparison: "Comparison") -> Table[Any]:
    """Each multiple is of one baseline, which its column names."""
    baseline = comparison.baseline
    rows = [
        {
            "case": each.case,
            "frequency_per_year": each.frequency,
            "threshold_per_year": each.threshold,
            "verdict": verdict_word(each),
            "times_threshold": each.frequency / each.threshold,
            "times_baseline": each.frequency / baseline.frequency if baseline.frequency else None,
            "description": each.description,
        }
        for each in (case.assessment for case in comparison.cases)
    ]
    titles = {
        "times_threshold": "Times the threshold",
        "times_baseline": f"Times '{cut(baseline.case, 30)}'",
        "description": "What it is",
    }
    return Table([column(key, titles.get(key)) for key in rows[0]], rows)


def spread_by_source(uncertainty: "Uncertainty") -> Table[Any]:
    table = uncertainty.table().only("point_estimate", "mean", "p05", "median", "p95", "fixed_share")
    total, *sources = (row for row in table if row["row"] != "driver")
    sources.sort(key=lambda row: -row["point_estimate"])
    return Table([column("name", "Source"), *table.columns], [*sources, {**total, "name": "Total", "is_sum": True}])


def drivers(uncertainty: "Uncertainty", most: int | None = None) -> Table[Any]:
    rows = [{"input": name, "rank_correlation": round(each, 2)} for name, each in uncertainty.drivers.items()]
    return Table([column("input", "Input that drives the spread"), column("rank_correlation")], rows[:most])


def simulated(check: "CrossCheck") -> Table[Any]:
    rows = [
        {
            **row,
            "name": f"{row['source']} ({row['model']})",
            "error": (row["standard_error_per_year"] or 0) / found if found else None,
        }
        for row in sorted(check.table, key=lambda row: -row["frequency_per_year"])
        for found in [row["simulated_per_year"]]
    ]
    named = {"name": "Source (model)", "frequency_per_year": "Calculated", "simulated_per_year": "Simulated"}
    return Table(
        [*(column(*item) for item in named.items()), column("error", "Standard error", "share"), column("status")], rows
    )
