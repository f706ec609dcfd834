"""Each study as JSON-ready data. Stored results depend on these keys: add, never rename."""

from typing import Any

from geocrash._assess.assessment import Assessment
from geocrash._outputs.files.summary import FORMAT, methods_summary, provenance, verdict
from geocrash._outputs.headline import headline, one_method, over_cases, spread
from geocrash._studies.compare import Comparison
from geocrash._studies.crosscheck import CrossCheck
from geocrash._studies.solve import Solution
from geocrash._studies.surface import FrequencySurface
from geocrash._studies.uncertainty import Uncertainty


def comparison_summary(comparison: Comparison) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "site": comparison.cases[0].assessment.site,
        "verdict_depends_on_method": comparison.verdict_depends_on_method,
        "conclusion": comparison.conclusion,
        "headline": [each.text for each in over_cases(comparison)],
        "cases": [
            {
                **verdict(case.assessment),
                "extends": case.extends and case.extends.case,
                "group": case.group,
                "ratio": case.ratio(),
                "sources": [
                    {
                        "source": each.name,
                        "model": each.model.name,
                        "frequency_per_year": each.frequency,
                        "ratio": case.ratio(each.name),
                    }
                    for each in case.assessment.sources
                ],
                "provenance": provenance(case.assessment),
            }
            for case in comparison.cases
        ],
        "warnings": comparison.warnings,
    }


def solution_summary(solution: Solution) -> dict[str, Any]:
    asked = {"key": solution.key, "between": [solution.low, solution.high]}
    found = {"found": bool(solution.table), "solutions": solution.table, "conclusion": solution.conclusion}
    return _about(solution.site, solution.warnings, **asked, **found)


def uncertainty_summary(uncertainty: Uncertainty) -> dict[str, Any]:
    return _about(
        uncertainty.assessment,
        uncertainty.warnings,
        headline=[spread(uncertainty).text, *headline(uncertainty.assessment)],
        methods=methods_summary(uncertainty.assessment),
        samples=len(uncertainty.total),
        seed=uncertainty.seed,
        threshold_per_year=uncertainty.assessment.threshold,
        **uncertainty.statistics(),
        sources=[{"source": name, **uncertainty.statistics(name)} for name in uncertainty.by_source],
        drivers=[{"input": name, "rank_correlation": value} for name, value in uncertainty.drivers.items()],
    )


def cross_check_summary(check: CrossCheck) -> dict[str, Any]:
    judged = {"seed": check.seed, "disagrees": check.disagrees, "conclusion": check.conclusion}
    return _about(
        check.assessment, check.warnings, **judged, synthetic=check.assessment.is_synthetic, sources=check.table
    )


def surface_summary(surface: FrequencySurface) -> dict[str, Any]:
    assessment, cells = surface.assessment, {"cell_m": surface.grid.cell, "cells_across": surface.grid.side}
    return _about(
        assessment, surface.every_warning, **cells, threshold_per_year=assessment.threshold, bands=surface.table()
    )


def _about(assessment: Assessment, warnings: list[str], **found: Any) -> dict[str, Any]:
    """What every study of one case says, around what it found."""
    head: dict[str, Any] = {"format": FORMAT, "site": assessment.site, "case": assessment.case}
    head["headline"] = [each.text for each in one_method(assessment)]
    if assessment.completeness is not None:
        head["verdict"] = assessment.verdict
    return head | found | {"warnings": warnings, "provenance": provenance(assessment)}
