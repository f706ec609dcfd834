"""The map of ranked candidates: one page that asks nothing of the network."""

import math
from collections.abc import Callable
from typing import Any

from geocrash._outputs.maps.page import base_maps, new_page, page_html
from geocrash._outputs.text import one_line
from geocrash._outputs.wording import frequency_text
from geocrash._projection import wrapped
from geocrash._studies.rank import Ranking
from geocrash._table import Table

_Words = Callable[[dict[str, Any]], str]


def candidates_html(
    ranking: Ranking, table: Table[dict[str, Any]], conclusion: str, largest_source: _Words, verdict_text: _Words
) -> str:
    first = table.rows[0]

    def point(row: dict[str, Any]) -> list[Any]:
        """Latitude, longitude, name, rank, the frequency as text, its logarithm over the threshold, a remark, and
        whether it is incomplete."""
        place = [round(row["lat"], 5), round(first["lon"] + float(wrapped(row["lon"] - first["lon"])), 5)]
        if row["reason"]:
            return [*place, one_line(str(row["site"])), None, "not assessed", None, row["reason"], False]
        frequency = row["frequency_per_year"]
        level = round(math.log10(max(frequency / ranking.threshold, 1e-9)), 4)
        remark = f"Verdict: {verdict_text(row)}. Largest source: {largest_source(row) or 'none'}"
        return [
            *place,
            one_line(str(row["site"])),
            row["rank"],
            frequency_text(frequency),
            level,
            remark,
            row["verdict"] == "incomplete",
        ]

    title = one_line(f"{ranking.inputs.spec.name}: candidates")
    data = {"title": title, "conclusion": conclusion, "warnings": ranking.notes.warnings, "baseMaps": base_maps()}
    data |= {"points": [point(row) for row in table]}
    return page_html(new_page(title, first["lat"], first["lon"], ["candidates.js"], data))
