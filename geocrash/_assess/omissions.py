"""What an assessment leaves out."""

from dataclasses import replace

from geocrash._assess.assessment import Assessment, Screened
from geocrash._assess.screening import covered_by, names_and_distances, screen_nearby
from geocrash._notes import Notes, count_text, remark
from geocrash._problem.airfields import family_of
from geocrash._problem.nearby import KINDS, PLURALS, kinds_without_data
from geocrash._problem.published import NEARBY
from geocrash._problem.standards import GENERAL_AVIATION


def with_omissions(assessment: Assessment) -> Assessment:
    """Its notes gain what it leaves out, and it gains the screening of what is nearby."""
    spec, notes = assessment.inputs.spec, assessment.notes
    if not any(source.model.covers_airports for source in assessment.sources):
        notes.left_out("Airport operations were not assessed: the site has no runway source.", "airport operations")
    away = (each for each in assessment.sources if not each.model.covers_airports)
    families = {family_of(assessment.facility.fleet, term.term.aircraft) for each in away for term in each.terms}
    for what, classes in (("General aviation", GENERAL_AVIATION), ("Air carriers", ("air_carrier",))):
        if families.isdisjoint(classes):
            notes.left_out(
                f"{what} in flight between airports: not assessed, as no source in range has that class.",
                f"{what.lower()} in flight",
            )
    if not any(each.terms for each in assessment.sources):
        notes.warn("No source has any traffic at this place, so the total of zero does not show that the site is safe.")
    if not any(row["aircraft"] == "helicopter" for row in assessment.contributions()):
        notes.left_out("Helicopter crashes were not assessed: no source gives their frequency.", "helicopters")
    if not any(hazard.result for hazard in assessment.other_hazards):
        notes.left_out("Objects dropped from aircraft were not assessed.", "dropped objects")
    for name, source in spec.sources.items():
        if not source.enabled:
            notes.left_out(f"The source '{name}' is switched off.", f"the source '{name}', which is switched off")
    return replace(assessment, screening=_screen_and_note(assessment))


def _screen_and_note(assessment: Assessment) -> tuple[Screened, ...]:
    frame, notes, own = assessment.scene.frame, assessment.notes, Notes()
    screening, within = screen_nearby(assessment, own), assessment.scene.length_text(NEARBY)
    counts, lists = [], []
    for kind in KINDS:
        if left := [each.feature for each in screening if each.is_left_out and each.feature.kind == kind]:
            count = len({each.id for each in left})
            counts.append(count_text(count, kind.replace("_", " ")))
            named = names_and_distances(assessment, left)
            lists.append(f"No source covers the following {PLURALS[kind]} within {within}: {named}.")
    # The lists are never shortened.
    notes.not_assessed += [
        remark(text, brief=f"what no source covers within {within} ({', '.join(counts)})") for text in lists
    ]
    # A site that has nothing to do with the data, and nothing near it, need not cite them.
    if screening or any(map(covered_by, assessment.every_source)) or assessment.inputs.spec.data:
        data = replace(assessment.reader, notes=Notes()).aviation()
        notes.absorb(own)
        notes.absorb(Notes(warnings=list(data.remarks(frame, NEARBY))))
        if unknown := ", ".join(PLURALS[kind] for kind in kinds_without_data(data, frame)):
            text = f"Nearby {unknown} were not looked for: 'data' has none for this place."
            notes.left_out(text, f"any published {unknown.replace(', ', ' or ')} nearby")
    return screening
