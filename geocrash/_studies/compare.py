"""Cases side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from geocrash._assess.advisories import WEIGHTS
from geocrash._assess.assessment import Assessment
from geocrash._assess.calculate import assess_total
from geocrash._assess.verdict import in_full, judged
from geocrash._errors import InputError, suggest
from geocrash._notes import listed
from geocrash._site.cases import DEFAULT_CASE, Changes
from geocrash._site.loading import Document, select
from geocrash._site.reader import Scanning
from geocrash._table import Table, column

EVERY_GROUP = "all"


@dataclass(frozen=True)
class ComparedCase:
    assessment: Assessment
    group: str | None
    extends: Assessment | None

    def ratio(self, source: str | None = None) -> float | None:
        """To the case that it extends: of the totals, or of one source that both have."""
        if self.extends is None:
            return None
        own, other = (_frequency(each, source) for each in (self.assessment, self.extends))
        return own / other if own is not None and other else None


def _frequency(assessment: Assessment, source: str | None) -> float | None:
    if source is None:
        return assessment.frequency
    return next((each.frequency for each in assessment.sources if each.name == source), None)


@dataclass(frozen=True)
class Comparison:
    cases: tuple[ComparedCase, ...]
    other_groups: dict[str, int]  # the number of cases in each group that was left out

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys(source.name for case in self.cases for source in case.assessment.sources))

    @property
    def exceeding(self) -> list[str]:
        exceeding = (case.assessment for case in self.cases if case.assessment.exceeds_threshold)
        return [each.marked(each.case) for each in exceeding]

    @property
    def verdict_depends_on_method(self) -> bool:
        return 0 < len(self.exceeding) < len(self.cases)

    @property
    def conclusion(self) -> str:
        text = f"{'Every' if self.exceeding else 'No'} case shown exceeds the threshold."
        if self.verdict_depends_on_method:
            cases = ", ".join(self.exceeding)
            text = f"The verdict depends on the method or its inputs. The threshold is exceeded in {cases}."
        incomplete = [each.assessment.case for each in self.cases if each.assessment.verdict == "incomplete"]
        return f"{text} The assessment is incomplete in {listed(incomplete, 12)}." if incomplete else text

    @property
    def baseline(self) -> Assessment:
        """The one case that people see every other as a multiple of: the first, or what a group of them builds on."""
        first = self.cases[0]
        return first.extends if first.group and first.extends else first.assessment

    @property
    def warnings(self) -> list[str]:
        """Each once, with the cases that it concerns unless that is all of them."""
        concerned: dict[str, list[str]] = {}
        found = [(each, case.assessment.case) for case in self.cases for each in case.assessment.advisories()]
        for each, name in sorted(found, key=lambda pair: WEIGHTS.index(pair[0].weight)):
            concerned.setdefault(each.text, []).append(name)
        return [
            text if len(names) == len(self.cases) else f"({listed(names, 12)}) {text}"
            for text, names in concerned.items()
        ]

    def table(self) -> Table[dict[str, Any]]:
        rows = [
            {
                "case": case.assessment.case,
                "extends": case.extends and case.extends.case,
                "group": case.group,
                "frequency_per_year": case.assessment.frequency,
                "ratio": case.ratio(),
                "threshold_per_year": case.assessment.threshold,
                "exceeds_threshold": case.assessment.exceeds_threshold,
                "verdict": case.assessment.verdict,
                "synthetic": case.assessment.is_synthetic,
                **{f"frequency_per_year:{source}": _frequency(case.assessment, source) for source in self.sources},
                **{f"ratio:{source}": case.ratio(source) for source in self.sources},
                "description": case.assessment.description,
            }
            for case in self.cases
        ]
        by_source = {f"frequency_per_year:{source}": column("", source, "/yr") for source in self.sources}
        return Table([by_source.get(key, column(key))._replace(key=key) for key in rows[0]], rows)


def compare_cases(
    document: Document,
    names: Sequence[str] | None = None,
    group: str | None = None,
    changes: Changes | None = None,
    scanning: Scanning | None = None,
    *,
    omissions: bool = True,
) -> Comparison:
    """With no names and no group: the default, and every case that is in no group.

    With `omissions`, the first case says what it leaves out, and which credits it takes.
    """
    groups = {DEFAULT_CASE: None} | {name: case.get("group") for name, case in document.cases.items()}
    known = [EVERY_GROUP, *filter(None, groups.values())]
    if group is not None and group not in known:
        raise InputError(f"no group of cases '{group}'", suggest(group, known), file=document.label)
    chosen = list(names or ())
    if group is not None or not chosen:
        chosen += [name for name, own in groups.items() if group in (own, EVERY_GROUP)]

    @cache
    def assess(name: str) -> Assessment:
        return assess_total(select(document, name, changes), scanning)

    def compared(name: str) -> ComparedCase:
        assessment = assess(name)
        parent = None if name == DEFAULT_CASE else assess(document.cases[name].get("extends", DEFAULT_CASE))
        judge = in_full if omissions and name == chosen[0] else judged
        return ComparedCase(judge(assessment), groups[name], parent)

    left_out = [own for name, own in groups.items() if own and name not in chosen and not names]
    return Comparison(tuple(map(compared, dict.fromkeys(chosen))), {own: left_out.count(own) for own in left_out})
