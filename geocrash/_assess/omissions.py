"""What an assessment leaves out."""

from geocrash._assess.assessment import Assessment
from geocrash._assess.screening import covered_by, names_and_distances
from geocrash._notes import Notes, count_text, listed, remark
from geocrash._problem.aviation import Airport
from geocrash._problem.nearby import KINDS, PLURALS, kinds_without_data
from geocrash._problem.published import NEARBY
from geocrash._problem.standards import GENERAL_AVIATION, MILITARY
from geocrash._problem.tracks.trackset import HELICOPTER


def note_omissions(assessment: Assessment, read: Notes) -> None:
    """Its notes gain what it leaves out. `read` holds what the screening of the aviation data noted."""
    spec, notes = assessment.inputs.spec, assessment.notes
    if not any(source.model.covers_airports for source in assessment.sources):
        notes.left_out("Airport operations were not assessed: the site has no runway source.", "airport operations")
    away = (each for each in assessment.sources if not each.model.covers_airports)
    families = {family for each in away for family in each.families_in_range}
    for what, classes in (("General aviation", GENERAL_AVIATION), ("Air carriers", ("air_carrier",))):
        if families.isdisjoint(classes):
            notes.left_out(
                f"{what} in flight between airports: not assessed, as no source in range has that class.",
                f"{what.lower()} in flight",
            )
    _note_military(assessment)
    if not any(each.terms for each in assessment.sources):
        notes.warn("No source has any traffic at this place, so the total of zero does not show that the site is safe.")
    if not any(row["aircraft"] == "helicopter" for row in assessment.contributions()):
        notes.left_out("Helicopter crashes were not assessed: no source gives their frequency.", "helicopters")
    if not any(hazard.result for hazard in assessment.other_hazards):
        notes.left_out("Objects dropped from aircraft were not assessed.", "dropped objects")
    for name, source in spec.sources.items():
        if not source.enabled:
            notes.left_out(f"The source '{name}' is switched off.", f"the source '{name}', which is switched off")
    _note_nearby(assessment, read)


def _note_military(assessment: Assessment) -> None:
    flying = [
        each for each in assessment.sources if not each.model.covers_airports and each.families_in_range & set(MILITARY)
    ]
    if not flying:
        assessment.notes.left_out(
            "Military aircraft in flight were not assessed, as no source in range has them.",
            "military aircraft in flight",
        )
    elif all(each.source.covers for each in flying):
        assessment.notes.left_out(
            "Military aircraft in flight outside the published routes and airspace were not assessed.",
            "military aircraft in flight outside their routes and airspace",
        )
    missing = {
        each.id for each in assessment.break_even if not each.is_counted and {*MILITARY, HELICOPTER} & {*each.aircraft}
    }
    near = (row.feature for row in assessment.screening if row.feature.id in missing)
    if bases := [each for each in near if isinstance(each.feature, Airport) and each.feature.is_military]:
        named = [f"{each.id} {each.name} ({assessment.scene.length_text(each.clearance_m)})" for each in bases]
        assessment.notes.left_out(
            f"The military flying at these military airfields was not assessed: {listed(named, 8, '; ')}.",
            f"military flying at {listed([each.id for each in bases], 3, ' and ')}",
        )


def _note_nearby(assessment: Assessment, read: Notes) -> None:
    frame, notes = assessment.scene.frame, assessment.notes
    screening, within = assessment.screening, assessment.scene.length_text(NEARBY)
    counts, lists = [], []
    for kind in KINDS:
        if left := [each.feature for each in screening if each.has_no_source and each.feature.kind == kind]:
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
        data = assessment.reader.silenced().aviation()
        notes.absorb(read)
        if unknown := ", ".join(PLURALS[kind] for kind in kinds_without_data(data, frame)):
            text = f"Nearby {unknown} were not looked for: 'data' has none for this place."
            notes.left_out(text, f"any published {unknown.replace(', ', ' or ')} nearby")
