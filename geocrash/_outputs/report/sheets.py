"""The tables of the report's workbook, in metres and years. A frequency is always a number."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from geocrash._errors import InputError
from geocrash._outputs import headline, working
from geocrash._outputs.files.summary import summary, verdict
from geocrash._outputs.measures import input_blocks
from geocrash._studies.review import Review
from geocrash._table import Table, column, table_from
from geocrash._units import split_quantity


def _as_number(text: str) -> dict[str, Any]:
    """Beside a value as written, where it is one quantity."""
    with suppress(InputError):
        number, unit = split_quantity(text)
        if not any(sign.isdigit() for sign in unit.replace("2", "")) and len(unit.split()) < 3:
            return {"number": number, "unit": unit}
    return {"number": None, "unit": None}


def sheets_of(review: Review, origins: dict[str, Any]) -> dict[str, Table[Any]]:
    assessment, data = review.assessment, summary(review.assessment)
    results = assessment.every_source
    overall = {"site": data["site"], **verdict(assessment)}
    overall |= {key: data[key] for key in ("times_threshold", "margin", "period_years", "probability_over_period")}
    overall |= {
        key: data[key] for key in ("stand_in_share", "example_share", "synthetic_share", "us_rates_abroad_share")
    }
    overall["frequency_without_credits_per_year"] = assessment.frequency_without_credits
    overall |= {f"methods_{key}": data["methods"][key] for key in ("lowest_per_year", "highest_per_year")}
    overall |= {each.title.lower().replace(" ", "_"): each.text for each in headline.qualifiers(assessment)}
    overall |= {f"worst_point_{key}": value for key, value in (data["worst_point"] or {}).items()}
    sheets: dict[str, Iterable[Mapping[str, Any]]] = {
        "Result": [{"item": key, "value": value} for key, value in (overall | {"version": origins["version"]}).items()],
        "Contributions": data["contributions"],
        "Structures": [
            {"structure": row["structure"], **each} for row in data["structures"] for each in row["sources"]
        ],
        "Terms": [
            {"source": result.name, "term": line.label, "equation": each.symbols, "numbers": line.numbers}
            | {"frequency_per_year": line.per_year, "position": line.spatial}
            for result in results
            for each in working.equations(result)
            for line in each.lines
        ],
        "Effective areas": data["effective_areas"],
        "Cases": [row for comparison in review.comparisons.values() for row in comparison.table()],
        "Uncertainty": review.uncertainty.table() if review.uncertainty else [],
        "Cross-check": review.cross_check.table if review.cross_check else [],
        "Nearby": [row | {"sources": ", ".join(row["sources"])} for row in data["screening"]],
        "Break-even": [
            row | {"aircraft": ", ".join(row["aircraft"]), "shares": ", ".join(f"{each:.3f}" for each in row["shares"])}
            for row in data["break_even"]
        ],
        "Credits": data["credits"],
        "Other hazards": data["other_hazards"],
        "Checks": data["checks"],
        "Inputs": [
            {"table": name, "key": key, "value": value, "origin": origin} | _as_number(value)
            for name, pairs, origin in input_blocks(assessment.inputs)
            for key, value in pairs
        ],
        "Defaults": [each | _as_number(each["value"]) for each in origins["defaults"]],
        "Notes": [{"kind": "warning", "note": each.text, "weight": each.weight} for each in review.advisories]
        + [{"kind": "not assessed", "note": note} for note in data["not_assessed"]],
        "Files": origins["files"],
    }
    for result in results:
        marks = {"source": result.name} | ({"synthetic": result.is_synthetic} if result.flights else {})
        for key, table in result.tables.items():
            title = column(key).title
            sheets[title] = [*sheets.get(title, ()), *(marks | row for row in table)]
    return {title: table_from(rows) for title, rows in sheets.items()}
