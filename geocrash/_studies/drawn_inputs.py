"""Which of the user's distributions apply to one run."""

from contextlib import suppress

import numpy as np

from geocrash._errors import InputError
from geocrash._models.registry import models
from geocrash._notes import NO_EFFECT, Notes
from geocrash._site.cases import DEFAULT_CASE, Keys, key_path, lineage, value_at
from geocrash._site.distributions import DistributionSpec, read_distributions
from geocrash._site.loading import Inputs, select

_DRAWABLE = ("sources", "aircraft", "structures", "shapes", "extent", "elevation", "location")


def drawn_inputs(inputs: Inputs, notes: Notes) -> dict[str, DistributionSpec]:
    """A draw replaces the stated value, so a value set after its distribution is held instead, or it would be lost."""
    document = inputs.document
    stages = [select(document, case).table for case in (DEFAULT_CASE, *lineage(document.cases, inputs.case))]
    drawn = {}
    for key, distribution in read_distributions(inputs.spec.uncertainty).items():
        if key_path(key)[0] not in _DRAWABLE:
            remedy = "Name an input of the frequency."
            raise InputError(f"'{key}' cannot be drawn", remedy, file=inputs.label, place="uncertainty")
        given = _where_given(key, distribution, [*stages, inputs.table])
        if _no_longer_applies(key, inputs, given):
            continue
        stated = value_at(inputs.table, key)
        if stated != value_at(given, key):
            notes.warn(
                f"{key} is held at {stated}, since this run changes it. To draw it, change its distribution too.",
                NO_EFFECT,
            )
            continue
        drawn[key] = distribution
        low, high = distribution.quantiles(np.array([0.01, 0.99]))
        with suppress(InputError):  # A default, or a value written as a table, has no number to compare.
            if not low - 0.02 * (high - low) <= distribution.scale.read(stated) <= high + 0.02 * (high - low):
                notes.warn(
                    f"The stated {key}, {stated}, lies outside its distribution, which replaces it in the draws.",
                    NO_EFFECT,
                )
    return drawn


def _where_given(key: str, distribution: DistributionSpec, stages: list[Keys]) -> Keys:
    return next(table for table in stages if read_distributions(table.get("uncertainty", {})).get(key) == distribution)


def _no_longer_applies(key: str, inputs: Inputs, given: Keys) -> bool:
    """Whether this run has since switched the key's source off, or given it a model that has no such key."""
    table, name, own, model_key = (*key_path(key), "", "", "")[:4]
    if table != "sources" or name not in inputs.spec.sources or name not in given["sources"]:
        return False
    source, before = inputs.spec.sources[name], given["sources"][name]
    if not source.enabled:
        return bool(before.get("enabled", True))
    is_replaced = own == "model" and source.model["name"] != before.get("model", {}).get("name")
    return is_replaced and model_key not in models()[source.model["name"]].model_fields
