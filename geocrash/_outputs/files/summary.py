"""An assessment as JSON-ready data, in metres and years. Stored results depend on these keys: add, never rename."""

import os
from pathlib import Path
from typing import Any

import pyproj
import shapely

from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._models.terms import STAND_IN
from geocrash._notes import Notes
from geocrash._outputs.headline import depends_on_method, headline
from geocrash._site.loading import Inputs
from geocrash._table import Table, column
from geocrash._version import __version__

FORMAT = 1


def summary(assessment: Assessment) -> dict[str, Any]:
    worst, frame = assessment.worst_point, assessment.scene.frame
    return {
        "format": FORMAT,
        "site": assessment.site,
        **verdict(assessment),
        "margin": assessment.margin,
        "times_threshold": assessment.frequency / assessment.threshold,
        "headline": headline(assessment),
        "methods": methods_summary(assessment),
        "example_share": assessment.example_share,
        "stand_in_share": assessment.stand_in_share,
        "synthetic_share": assessment.synthetic_share,
        "us_rates_abroad_share": assessment.us_rates_abroad_share,
        "period_years": assessment.period,
        "probability_over_period": assessment.probability,
        "location": {"lat": frame.lat, "lon": frame.lon},
        "worst_point": worst and {"lat": worst.lat, "lon": worst.lon, "frequency_per_year": worst.frequency},
        "contributions": assessment.contributions(),
        "sources": [_source(result) for result in assessment.sources],
        "structures": assessment.structures(),
        "effective_areas": assessment.effective_areas(),
        "other_hazards": [
            {"name": each.name, "hazard": each.hazard, "equation": each.equation, "frequency_per_year": each.frequency}
            for each in assessment.other_hazards
        ],
        "checks": assessment.check_table(),
        "other_cases": [verdict(other) for other in assessment.other_cases],
        "screening": [each.row() for each in assessment.screening],
        "break_even": [each.row() for each in assessment.break_even],
        "credits": [each.row() for each in assessment.credits_taken],
        "frequency_without_credits_per_year": assessment.frequency_without_credits,
        "not_assessed": assessment.not_assessed,
        "warnings": assessment.warnings,
        "warning_weights": [each.weight for each in assessment.advisories()],
        "provenance": provenance(assessment),
    }


def verdict(assessment: Assessment) -> dict[str, Any]:
    return {
        "case": assessment.case,
        "description": assessment.description,
        "frequency_per_year": assessment.frequency,
        "threshold_per_year": assessment.threshold,
        "exceeds_threshold": assessment.exceeds_threshold,
        "verdict": assessment.verdict,
        "synthetic": assessment.is_synthetic,
    }


def methods_summary(assessment: Assessment) -> dict[str, Any]:
    methods = assessment.methods
    return {
        "lowest_per_year": min(each.frequency for each in methods),
        "highest_per_year": max(each.frequency for each in methods),
        "verdict_depends_on_method": depends_on_method(methods),
        "cases": [verdict(each) for each in methods],
        "not_run": list(assessment.methods_not_run),
    }


def _source(result: SourceResult) -> dict[str, Any]:
    stand_ins = dict.fromkeys(each.term.aircraft for each in result.terms if each.term.is_stand_in)
    row = {**result.row(), "stand_in_classes": list(stand_ins), "tables": result.tables}
    if result.flights is not None:
        tracks = result.flights.tracks
        row["tracks"] = {
            "synthetic": tracks.synthetic,
            "summarised": result.flights.summary is not None,
            "unknown_class_share": tracks.unknown_share,
            "account": tracks.account.as_dict(),
        }
    return row


def provenance(assessment: Assessment, *more: Notes) -> dict[str, Any]:
    """With the files that `more` notes list, too."""
    return provenance_of(assessment.inputs, assessment.notes, *more)


def provenance_of(inputs: Inputs, notes: Notes, *more: Notes) -> dict[str, Any]:
    files = {path: sha for each in (notes, *more) for path, sha in each.files.items()}
    return {
        "version": __version__,
        "libraries": {"proj": pyproj.proj_version_str, "geos": shapely.geos_version_string},
        "files": [{"path": _relative(path, inputs.document.folder), "sha256": sha} for path, sha in files.items()],
        "changes": printable_values(inputs.changes),
        "defaults": [default._asdict() for default in notes.defaults],
        "crs_operations": list(notes.crs_operations),
    }


def printable_values(value: Any) -> Any:
    """Site-file values with any GeoDataFrame replaced by a word about it."""
    if isinstance(value, dict):
        return {key: printable_values(item) for key, item in value.items()}
    if isinstance(value, list):
        return [printable_values(item) for item in value]
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _relative(path: Path, folder: Path) -> str:
    """From the site file, so that a result reads the same on every machine."""
    # Data files are found from the folder's real place, which for a mapped drive is its share.
    start = folder if path.is_relative_to(folder) else folder.resolve()
    try:
        return Path(os.path.relpath(path, start) if path.is_absolute() else path).as_posix()
    except ValueError:  # On another drive.
        return path.as_posix()


def summary_table(data: dict[str, Any]) -> Table[Any]:
    """A summary as one table. `row` says what each line is; the contributions sum to the total, as do structures."""
    overall = ("threshold_per_year", "exceeds_threshold", "margin", "period_years", "probability_over_period")
    marked = {(each["source"], aircraft) for each in data["sources"] for aircraft in each["stand_in_classes"]}
    rows = [
        {"row": "contribution", **each, "note": STAND_IN if (each["source"], each["aircraft"]) in marked else None}
        for each in data["contributions"]
    ]
    rows.append(
        {"row": "total", "note": data["description"]}
        | {key: data[key] for key in ("frequency_per_year", "verdict", *overall)}
    )
    rows.append({"row": "worst_point", **(data["worst_point"] or {})})
    rows += [{"row": "structure", **each} for each in data["structures"]]
    rows += [{"row": "other_case", "note": each["description"], **each} for each in data["other_cases"]]
    rows += [
        {"row": "other_hazard", "source": each["name"], "note": each["hazard"], **each}
        for each in data["other_hazards"]
    ]
    rows += [
        {"row": "check", "source": each["name"], "note": each["summary"], "passed": each["passed"]}
        for each in data["checks"]
    ]
    rows += [{"row": "method", "note": each["description"], **each} for each in data["methods"]["cases"]]
    rows += [
        {"row": "credit", "structure" if each["kind"] in ("in_use", "shielding") else "source": each["subject"]}
        | {"note": each["kind"], "credit_per_year": each["credit_per_year"]}
        for each in data["credits"]
    ]
    rows += [
        {"row": "break_even", "source": each["id"], "note": f"{each['unit']} ({each['basis']})"}
        | {"aircraft": " ".join(each["aircraft"]), "break_even_per_year": each["break_even_per_year"]}
        for each in data["break_even"]
    ]
    rows += [{"row": "headline", "note": note} for note in data["headline"]]
    rows += [{"row": "not_assessed", "note": note} for note in data["not_assessed"]]
    rows += [{"row": "warning", "note": note} for note in data["warnings"]]
    columns = (
        "row",
        "site",
        "case",
        *data["contributions"].keys,
        *overall,
        "lat",
        "lon",
        "passed",
        "note",
        "structure",
        "verdict",
        "unshielded_frequency_per_year",
        "credit_per_year",
        "break_even_per_year",
    )
    return Table(list(map(column, columns)), [{"site": data["site"], "case": data["case"]} | row for row in rows])
