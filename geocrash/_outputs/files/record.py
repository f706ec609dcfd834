"""A fit to the crash record, as a folder and as JSON-ready data."""

from pathlib import Path
from typing import Any

import numpy as np

from geocrash._notes import Notes
from geocrash._outputs.files.replacing import written_whole
from geocrash._outputs.text import json_text
from geocrash._problem.record import ARRAYS_FILE, DEGREE_STEP, FACTS_FILE, LOG_STEP, RecordFacts, RecordFit
from geocrash._table import Table, column


def fit_files(folder: Path) -> list[Path]:
    return [folder / FACTS_FILE, folder / ARRAYS_FILE]


def write_fit(fit: RecordFit, folder: Path) -> list[Path]:
    """Whole numbers and their differences pack well. `data/record/README.md` describes the arrays."""
    lonlat = np.rint(fit.airport_lonlat / DEGREE_STEP).astype(np.int32)
    logs = np.rint(np.log(fit.background) / LOG_STEP).astype(np.int16)
    arrays: dict[str, Any] = {
        "airport_ids": np.frombuffer("\n".join(fit.airport_ids).encode(), dtype=np.uint8),
        "airport_lonlat": lonlat,
        "airport_movements": np.rint(fit.movements).astype(np.int32),
        "runway_airport": fit.owners.astype(np.int32),
        "runway_ends": np.rint(fit.runways.ends / DEGREE_STEP).astype(np.int32) - lonlat[fit.owners, None],
        "runway_weight": fit.weights.astype(np.float32),
        "log_background": np.diff(logs, axis=1, prepend=np.int16(0)),
        "km_from_land": np.ceil(fit.from_land / 1000).astype(np.uint8),
    }
    facts = fit.facts.tied_to(arrays).model_dump()
    targets = fit_files(folder)
    with written_whole(*targets) as (facts_draft, arrays_draft):
        facts_draft.write_text(json_text(facts), encoding="utf-8", newline="\n")
        np.savez_compressed(arrays_draft, **arrays)
    return targets


def fit_summary(facts: RecordFacts, notes: Notes) -> dict[str, Any]:
    """Stored results depend on these keys: add, never rename."""
    return facts.model_dump(exclude={"grid", "cautions", "arrays_sha256"}) | {"warnings": notes.warnings}


def later_test_table(facts: RecordFacts) -> Table[Any]:
    """Each method's skill, and then each fifth."""
    keys = ("row", "method", "skill", "fifth", "observed", "predicted", "observed_over_predicted")
    methods, fifths = (facts.test.methods, facts.test.fifths) if facts.test else ([], [])
    rows = [{"row": "method", **each.model_dump()} for each in methods]
    return Table([column(key) for key in keys], rows + [{"row": "fifth", **each.model_dump()} for each in fifths])
