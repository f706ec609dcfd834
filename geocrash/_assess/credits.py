"""The size of each credit, from the total worked out again without it."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from geocrash._arrays import Floats
from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._assess.findings import Credit, CreditKind, Credits
from geocrash._assess.weighing import assess_source
from geocrash._problem.facility import Facility
from geocrash._problem.sources import Source

_ROUNDING = 1e-3  # A structure or a source that loses less than this share takes no credit.


def credits_of(assessment: Assessment) -> Credits:
    facility, bare = assessment.facility, without_credits(assessment.facility)
    taken: list[Credit] = []
    counted, on_bare, total = *np.zeros((2, len(facility.structures))), 0.0
    for result in assessment.sources:
        traffic, kinds = result.source.traffic, _kinds(result)
        # With one kind of credit or none, the total repeats an earlier call.
        lifted = cache(partial(_lifted, result, None))
        lifted_bare = lifted if bare is None else cache(partial(_lifted, result, bare))
        for kind in kinds:
            given = (
                (traffic.origin, traffic.factor) if kind == "factor" else (_exclusion_origin(assessment, result), None)
            )
            taken.append(Credit(kind, result.name, result.frequency, float(lifted(kind).sum()), *given))
        counted, on_bare = counted + result.by_structure, on_bare + lifted_bare()
        total += lifted_bare(*kinds).sum()
    # A structure that is not always in use is never shielded, so each takes only one of the two credits.
    is_part_time = np.array([each.in_use < 1 for each in facility.structures])
    for each, own, whole in zip(facility.structures, counted.tolist(), on_bare.tolist(), strict=True):
        if each.in_use < 1:
            taken.append(Credit("in_use", each.name, own, whole, each.origin, each.in_use))
        elif facility.may_shield:
            taken.append(Credit("shielding", each.name, own, whole))
    taken = sorted((each for each in taken if each.size > _ROUNDING * each.without), key=lambda each: -each.size)
    alone = np.where(is_part_time, counted, on_bare) if facility.may_shield else counted
    return Credits(tuple(taken), float(total) if taken else assessment.frequency, tuple(alone.tolist()))


def without_credits(facility: Facility) -> Facility | None:
    """With every structure always in use, and none shielding another. None if that is how they stand already."""
    if not facility.may_shield and all(each.in_use == 1 for each in facility.structures):
        return None
    quiet = facility.silenced()
    structures = tuple(replace(each, in_use=1.0) for each in facility.structures)
    return Facility(replace(quiet.scene, takes_shielding=False), quiet.fleet, structures)


def _exclusion_origin(assessment: Assessment, result: SourceResult) -> str | None:
    """Only a named shape has one."""
    shape = getattr(getattr(result.source.traffic, "exclude", None), "shape", None)
    return assessment.inputs.spec.shapes[shape].origin if shape else None


def _kinds(result: SourceResult) -> list[CreditKind]:
    source = result.source
    kinds: dict[CreditKind, bool] = {"factor": source.traffic.factor < 1, "exclude": source.exclude is not None}
    return [kind for kind, is_taken in kinds.items() if is_taken]


def _lifted(result: SourceResult, facility: Facility | None, *kinds: CreditKind) -> Floats:
    """The source's frequency on each structure without these kinds of credit, and on this facility if one is given."""
    source, factor = result.source, result.source.traffic.factor
    if facility is None and "exclude" not in kinds and (factor or not kinds):
        return result.by_structure / (factor if kinds else 1)
    plain = replace(_without(source, kinds), facility=facility or source.facility.silenced())
    return assess_source(plain, result.model, brief=True, cautions=False).by_structure


def _without(source: Source, kinds: tuple[CreditKind, ...]) -> Source:
    return replace(
        source,
        traffic=source.traffic.model_copy(update={"factor": 1.0}) if "factor" in kinds else source.traffic,
        is_exclude_lifted="exclude" in kinds,
        parts=source.parts and tuple(_without(part, kinds) for part in source.parts),
    )
