"""What the map's panel and its pop-ups say of one case. The script puts text on the page only as text."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._outputs.headline import WEIGHT_TITLES, by_weight, qualifiers
from geocrash._outputs.maps.drawn import main_sources
from geocrash._outputs.maps.styles import KIND_COLOURS
from geocrash._outputs.measures import distance_text, written
from geocrash._outputs.pages import verdict_facts
from geocrash._outputs.text import one_line
from geocrash._outputs.verdict_words import aircraft_text, break_even_text, feature_text
from geocrash._outputs.wording import (
    CLASS_WORDS,
    KIND_WORDS,
    case_text,
    class_text,
    frequency_text,
    percent_text,
    verdict_word,
)
from geocrash._outputs.working import equations

_MOST_LINES = 40  # of one equation
_WORDS = {"takeoff": "take-off", "ga": "general aviation", "crs": "CRS", "lat": "latitude", "lon": "longitude"}
_PHRASES = {"where": "chosen by", "origin": "origin of the data", "nearby": "takes those nearby", "name": ""}


def input_words(table: Mapping[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """A source's keys in words, each with its value as written."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from input_words(value, (*path, key))
        elif (*path, key) != ("model", "name"):
            parts = (CLASS_WORDS.get(part, _PHRASES.get(part, part)) for part in (*path, key))
            words = ", ".join(" ".join(_WORDS.get(word, word) for word in part.split("_")) for part in parts if part)
            yield one_line(words[:1].upper() + words[1:]), one_line(class_text(written(value)))[:300]


def _movements(result: SourceResult, assessment: Assessment) -> list[dict[str, Any]]:
    doubt = " (its source has example values)" if assessment.has_examples(result) else ""
    counted = {(each.term.feature, each.term.aircraft) for each in result.terms}
    found: dict[str, dict[str, Any]] = {}
    for airfield, classes, note, per_year, *_ in result.movements:
        name = airfield.airport.id
        what = one_line(note or " or ".join(map(class_text, classes)))
        mark = "" if any((name, each) in counted for each in classes) else " (not in the total)"
        own = found.setdefault(name, {"id": name, "title": one_line(airfield.title) + doubt, "rows": []})
        own["rows"].append(
            (what[:1].upper() + what[1:], (f"{per_year:,.0f}" if per_year >= 10 else f"{per_year:.2g}") + mark)
        )
    return list(found.values())


def _source_data(result: SourceResult, assessment: Assessment, detail: float) -> dict[str, Any]:
    scene, is_counted, most = assessment.scene, result.model.hazard == "aircraft", round(_MOST_LINES * detail**0.5)
    marks = {
        KIND_WORDS[result.kind]: True,
        "synthetic tracks": result.is_synthetic,
        "in part a stand-in": any(each.term.is_stand_in for each in result.terms),
        "example values": assessment.has_examples(result),
        "the same everywhere": not result.varies,
        "apart from the total": not is_counted,
    }
    share = result.frequency / assessment.frequency if is_counted and assessment.frequency else None
    return {
        "name": result.name,
        "title": one_line(result.name),
        "note": " · ".join(mark for mark, holds in marks.items() if holds),
        "colour": KIND_COLOURS[result.kind],
        "frequency": frequency_text(result.frequency),
        "share": "" if share is None else percent_text(share),
        "fraction": round(share or 0, 4),
        "method": result.model.summary,
        "equation": result.equation,
        "nearest": None if result.nearest is None else distance_text(scene, result.nearest),
        "inputs": list(input_words(assessment.inputs.table["sources"][result.name]))[:60],
        "movements": _movements(result, assessment),
        "working": [
            {
                "symbols": [each.symbols, each.spatial],
                "meanings": "; ".join(f"{symbol}: {meaning}" for symbol, meaning in each.meanings),
                "lines": [(one_line(line.label), f"{line.numbers} = {line.frequency}") for line in each.lines[:most]],
                "more": len(each.lines[most:]),
            }
            for each in equations(result)
        ],
    }


def small_group(assessment: Assessment) -> tuple[list[str], dict[str, Any]]:
    """The names of the sources that are folded together, and their row."""
    main = {each.name for each in main_sources(assessment)}
    small = [each for each in assessment.by_share if each.name not in main]
    frequency = sum(each.frequency for each in small)
    share = frequency / (assessment.frequency or 1)
    row = {
        "title": f"{len(small)} smaller sources",
        "frequency": frequency_text(frequency),
        "share": percent_text(share),
    }
    return [each.name for each in small], row | {"fraction": round(share, 4), "colour": KIND_COLOURS["regional"]}


def panel_data(assessment: Assessment, notes: Sequence[str], warnings: Sequence[str], detail: float) -> dict[str, Any]:
    others = [hazard.result for hazard in assessment.other_hazards if hazard.result]
    (small, group), sorted_warnings = small_group(assessment), by_weight(assessment.advisories(*warnings))
    lists = {WEIGHT_TITLES[weight]: texts for weight, texts in sorted_warnings.items()}
    reaching = [each for each in assessment.break_even if math.isfinite(each.break_even)][:_MOST_LINES]
    lists |= {
        "Not assessed": assessment.not_assessed,
        "Break-even traffic a year": [
            f"{feature_text(each)}, {aircraft_text(each)}: {break_even_text(each)}" for each in reaching
        ],
    }
    return {
        "site": one_line(assessment.site),
        "case": one_line(f"{assessment.case}, with changed keys" if assessment.inputs.changes else assessment.case),
        "description": one_line(assessment.description),
        "frequency": frequency_text(assessment.frequency),
        "verdict": assessment.verdict,
        "synthetic": assessment.is_synthetic,
        "facts": verdict_facts(assessment),
        "qualifiers": [(one_line(each.text), each.is_alert) for each in qualifiers(assessment)],
        "sources": [_source_data(result, assessment, detail) for result in (*assessment.by_share, *others)],
        "small": group | {"names": small},
        "cases": [
            (
                one_line(each.case),
                frequency_text(each.frequency),
                verdict_word(each),
                one_line(case_text(each, assessment)),
            )
            for each in assessment.other_methods
        ],
        "notes": list(map(one_line, notes)),
        "lists": [(title, list(map(one_line, texts))) for title, texts in lists.items() if texts],
    }
