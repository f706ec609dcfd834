"""frequency = Σ over sources and aircraft classes of crash density × effective area."""

from dataclasses import replace
from functools import partial

from geocrash._assess.assessment import Assessment, OtherHazard, SourceResult
from geocrash._assess.checks import run_checks
from geocrash._assess.verdict import in_full, judged
from geocrash._assess.weighing import assess_source
from geocrash._assess.worst_point import find_worst_point
from geocrash._errors import InputError, all_at_once, located
from geocrash._models.terms import Model
from geocrash._notes import Notes, listed
from geocrash._problem.sources import Source
from geocrash._site.loading import Inputs, select
from geocrash._site.placing import place_site
from geocrash._site.reader import Scanning, SiteReader

_DOE_SCREENING_VALUE = 1e-6


def assess_total(
    inputs: Inputs,
    scanning: Scanning | None = None,
    valid_radius_m: float = 0.0,
    *,
    brief: bool = True,
    for_picture: bool = False,
    cautions: bool = True,
) -> Assessment:
    """The frequencies alone, as studies need them. Densities hold out to `valid_radius_m` from the location."""
    reader = SiteReader(inputs, scanning or Scanning())
    note_site(inputs, reader.notes)
    facility, sources = place_site(reader, valid_radius_m, for_picture=for_picture)

    def assess(source: Source, model: Model) -> SourceResult:
        with located(file=inputs.label, place=source.key()):
            return assess_source(source, model, brief=brief, cautions=cautions)

    results = all_at_once(partial(assess, *each) for each in sources)
    aircraft = tuple(result for result in results if result.model.hazard == "aircraft")
    others = [
        OtherHazard(result.name, result.model.hazard, result.equation, result.frequency, result)
        for result in results
        if result.model.hazard != "aircraft"
    ]
    if inputs.spec.ordnance is not None:
        impacts = ((result.name, each.term.aircraft, each.frequency) for result in aircraft for each in result.terms)
        others.append(OtherHazard("ordnance", *inputs.spec.ordnance.hazard(impacts)))
    return Assessment(reader, facility, *threshold_of(inputs), aircraft, tuple(others))


def threshold_of(inputs: Inputs) -> tuple[float, float | None]:
    """The frequency a year, and the period if it was given as a probability."""
    threshold = inputs.spec.threshold
    return (_DOE_SCREENING_VALUE, None) if threshold is None else (threshold.per_year, threshold.period)


def assess_fully(inputs: Inputs, scanning: Scanning | None = None) -> Assessment:
    """With the checks, the verdict and what goes with it, the worst point, and the site's other methods."""
    assessment = assess_total(inputs, scanning, brief=False)
    with located(file=inputs.label):
        checks = run_checks(assessment)
        assessment = in_full(assessment, checks)
    worst = find_worst_point(assessment)
    if worst.frequency > assessment.threshold and not assessment.exceeds_threshold and inputs.spec.extent:
        assessment.notes.warn(
            f"At the worst point in the extent the frequency, {worst.frequency:.2e}, exceeds the threshold."
        )
    return with_other_cases(replace(assessment, checks=checks, worst_point=worst))


def with_other_cases(assessment: Assessment) -> Assessment:
    """A fault in a case under `show` is bad input. Any other case that fails is named, and the assessment stands."""
    inputs, notes, found = assessment.inputs, assessment.notes, dict[str, Assessment]()
    shown, methods = ([name for name in names if name != inputs.case] for names in (inputs.spec.show, inputs.methods))
    for case in dict.fromkeys([*shown, *methods]):
        try:
            own = select(inputs.document, case, inputs.changes)
            found[case] = judged(assess_total(own, assessment.reader.scanning, cautions=case in shown))
        except InputError as error:
            if case in shown and not inputs.changes:
                raise
            notes.warn(case_not_run(inputs, case, error))
        else:
            notes.files |= found[case].notes.files
    return replace(
        assessment,
        other_cases=tuple(found[case] for case in dict.fromkeys(shown) if case in found),
        other_methods=tuple(found[case] for case in methods if case in found),
        methods_not_run=tuple(case for case in methods if case not in found),
    )


def case_not_run(inputs: Inputs, case: str, error: InputError) -> str:
    cause = "the changed keys do not fit it" if inputs.changes else "it has a fault"
    reason = str(error).replace(inputs.document.label, inputs.document.stem)
    return f"The case '{case}' is not shown, since {cause}. {reason}"


def note_site(inputs: Inputs, notes: Notes) -> None:
    spec = inputs.spec
    notes.absorb(inputs.document.notes)
    if inputs.examples:
        notes.warn(
            f"Example values are still in use, so this is not a result for your site: {listed(inputs.examples, 12)}."
        )
    for name in spec.unused_shapes:
        notes.warn(f"No source, check or structure uses the shape '{name}'.")
    notes.absorb(Notes(warnings=list(spec.caveats)))  # The user's own words are never shortened.
    if spec.threshold is None:
        notes.default("threshold", f"{_DOE_SCREENING_VALUE:g} /yr", "DOE-STD-3014's screening value")
    if "extent" not in spec.model_fields_set and not all(each.footprint for each in spec.structures.values()):
        notes.default("extent", "0 m", "geocrash: structures with no footprint stand at the location")
    if "effective_area" not in spec.model_fields_set:
        notes.default("effective_area", "doe", "DOE-STD-3014, as BSC Eq. 12 and 13")
