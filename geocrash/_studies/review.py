"""Everything that a report shows beside the assessment itself."""

from collections.abc import Callable
from dataclasses import dataclass

from geocrash._assess.advisories import Advisory
from geocrash._assess.assessment import Assessment
from geocrash._assess.calculate import assess_total, case_not_run
from geocrash._assess.verdict import judged
from geocrash._errors import InputError
from geocrash._notes import NO_EFFECT, remark
from geocrash._site.cases import DEFAULT_CASE
from geocrash._site.loading import Inputs, select
from geocrash._site.reader import Scanning
from geocrash._studies.compare import ComparedCase, Comparison, compare_cases
from geocrash._studies.crosscheck import CrossCheck, cross_check
from geocrash._studies.surface import FrequencySurface, overview
from geocrash._studies.uncertainty import Uncertainty, propagate


@dataclass(frozen=True)
class Review:
    assessment: Assessment
    surface: FrequencySurface
    comparisons: dict[str | None, Comparison]  # by group; the cases in no group come first
    uncertainty: Uncertainty | None
    cross_check: CrossCheck | None
    skipped: list[str]  # what could not be run, and why
    cases_not_run: list[str]

    @property
    def advisories(self) -> list[Advisory]:
        """The assessment's warnings, with those of the studies and of the maps' files."""
        check, surface = self.cross_check, self.surface
        disagrees = [check.conclusion] if check is not None and check.disagrees else []
        drawn = (*surface.backdrop.notes.warnings, *surface.setting.notes.warnings)
        return self.assessment.advisories(*disagrees, *self.skipped, *drawn)

    @property
    def cases(self) -> list[ComparedCase]:
        return [case for comparison in self.comparisons.values() for case in comparison.cases]


def review(
    assessment: Assessment, within: float | None, progress: Callable[[int, int], None] = lambda done, total: None
) -> Review:
    """Another case that cannot be run is named, and the report stands."""
    inputs, scanning = assessment.inputs, assessment.reader.scanning
    groups: dict[str | None, list[ComparedCase]] = {}
    skipped, uncertainty = [], None
    not_run = []
    for name in (DEFAULT_CASE, *inputs.document.cases):
        try:
            case = _compared(inputs, name, scanning)
        except InputError as error:
            not_run.append(name)
            skipped.append(case_not_run(inputs, name, error))
        else:
            groups.setdefault(case.group, []).append(case)
    try:
        uncertainty = propagate(inputs, scanning=scanning)
    except InputError as error:
        if not inputs.changes and inputs.case == DEFAULT_CASE:
            raise
        skipped.append(
            _not_shown("The uncertainty is not shown, since its distributions do not fit this case.", inputs, error)
        )
    try:
        check = cross_check(inputs, scanning=scanning)
    except InputError as error:  # The assessment stands without it.
        check = None
        skipped.append(_not_shown("The cross-check could not be run.", inputs, error))
    comparisons = {group: Comparison(tuple(cases), {}) for group, cases in groups.items()}
    return Review(assessment, overview(assessment, within, progress), comparisons, uncertainty, check, skipped, not_run)


def _compared(inputs: Inputs, name: str, scanning: Scanning) -> ComparedCase:
    document = inputs.document
    try:
        return compare_cases(document, [name], None, inputs.changes, scanning, omissions=False).cases[0]
    except InputError:  # The fault may lie only in the case that it extends.
        alone = assess_total(select(document, name, inputs.changes), scanning)
        return ComparedCase(judged(alone), document.cases[name].get("group"), None)


def _not_shown(what: str, inputs: Inputs, error: InputError) -> str:
    return remark(f"{what} {str(error).replace(inputs.document.label, inputs.document.stem)}", NO_EFFECT)
