"""Ranked candidates in the terminal, as JSON, and as a folder with a map."""

from collections import Counter
from pathlib import Path
from typing import Any

from geocrash._outputs.files.replacing import written_whole
from geocrash._outputs.files.summary import FORMAT, provenance_of
from geocrash._outputs.terminal.layout import grid
from geocrash._outputs.text import console, csv_text, json_text, one_line
from geocrash._outputs.wording import VERDICT_WORDS, frequency_text, percent_text
from geocrash._studies.rank import Ranking
from geocrash._table import Table

Rows = Table[dict[str, Any]]
_MOST_PRINTED = 200


def largest_source(row: dict[str, Any]) -> str:
    own = {key.partition(":")[2]: value for key, value in row.items() if ":" in key and value}
    name = max(own, key=lambda each: own[each], default=None)
    return "" if name is None else f"{name} ({own[name] / row['frequency_per_year']:.0%})"


def verdict_text(row: dict[str, Any]) -> str:
    return one_line(": ".join(filter(None, (VERDICT_WORDS[row["verdict"]], row["why_incomplete"]))))


def print_ranking(ranking: Ranking, table: Rows) -> None:
    def cells(row: dict[str, Any]) -> list[str]:
        place = [one_line(str(row["site"])), f"{row['lat']:.4f}", f"{row['lon']:.4f}"]
        if row["reason"]:
            return ["", *place, "", "not assessed", one_line(row["reason"])]
        return [
            str(row["rank"]),
            *place,
            frequency_text(row["frequency_per_year"]),
            verdict_text(row),
            one_line(largest_source(row)),
        ]

    out, headers = console(), ("Rank", "Site", "Lat", "Lon", "Per year", "Verdict", "Largest source")
    out.print(one_line(f"{ranking.inputs.spec.name}, case {ranking.inputs.case}, on each candidate"), style="bold")
    out.print(grid(headers, map(cells, table.rows[:_MOST_PRINTED]), [0, 2, 3, 4]))
    if len(table) > _MOST_PRINTED:
        out.print(f"{len(table) - _MOST_PRINTED:,} more are not shown. --format csv lists them all.")
    out.print(conclusion(ranking, table))


def conclusion(ranking: Ranking, table: Rows) -> str:
    counts, threshold = Counter(row["verdict"] for row in table), ranking.threshold
    below = f"{counts['below']:,} of {len(table):,} candidates are below"
    text = f"{below} the threshold of {frequency_text(threshold)} a year."
    if counts["incomplete"]:
        text += f" The assessment is incomplete for {counts['incomplete']:,} more, which may rank too well."
    credited = [each for each in ranking.outcomes if each.without_credits > 1.001 * each.frequency]
    if credited:
        most = max(1 - each.frequency / each.without_credits for each in credited)
        turned = sum(each.frequency <= threshold < each.without_credits for each in credited)
        text += f" Credits take up to {percent_text(most)} off a candidate's total."
        text += f" Without them, {turned:,} more would exceed the threshold." if turned else ""
    return text


def ranking_summary(ranking: Ranking, table: Rows) -> dict[str, Any]:
    rows = zip(table, (ranking.outcomes[number] for number in ranking.order), strict=True)
    return {
        "format": FORMAT,
        "site": ranking.inputs.spec.name,
        "case": ranking.inputs.case,
        "threshold_per_year": ranking.threshold,
        "candidates": [row | {"warnings": list(outcome.warnings)} for row, outcome in rows],
        "warnings": ranking.notes.warnings,
        "provenance": provenance_of(ranking.inputs, ranking.notes),
    }


def ranking_files(folder: Path) -> list[Path]:
    return [folder / name for name in ("map.html", "rank.csv", "rank.json")]


def write_ranking(ranking: Ranking, table: Rows, folder: Path) -> list[Path]:
    from geocrash._outputs.maps.candidates import candidates_html  # Slow to import.

    texts = [
        candidates_html(ranking, table, conclusion(ranking, table), largest_source, verdict_text),
        csv_text(table),
        json_text(ranking_summary(ranking, table)),
    ]
    targets = ranking_files(folder)
    with written_whole(*targets) as drafts:
        for draft, text in zip(drafts, texts, strict=True):
            draft.write_text(text, encoding="utf-8", newline="\n")
    return targets
