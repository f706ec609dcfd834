"""The report's sections on what was found: results, other methods, uncertainty, the cross-check and limits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from geocrash._notes import UNSTATED_FACTOR, listed
from geocrash._outputs import headline, tables
from geocrash._outputs.maps.layers import MapLayer
from geocrash._outputs.report import charts
from geocrash._outputs.report.content import Block, Bullets, Heading, Paragraph, TextGrid, figure, grid_from
from geocrash._outputs.report.site_sections import MOST_STRUCTURES
from geocrash._outputs.report.still_map import site_plan
from geocrash._outputs.wording import frequency_text
from geocrash._studies.compare import Comparison
from geocrash._studies.crosscheck import AGREEMENT_RULE
from geocrash._studies.review import Review

_MOST_DRIVERS = 6


def results_section(review: Review, layers: Sequence[MapLayer]) -> Iterator[Block]:
    found, scene = review.assessment, review.assessment.scene
    yield Heading("Results", 1, "results")
    yield Heading("By source")
    yield from figure(charts.sources_chart(found), "The total and each source, on a logarithmic scale.")
    table = tables.by_source(found, in_words=True).only("name", "frequency_per_year", "share")
    yield grid_from(scene, table, "Impacts a year by source and class, the largest first.")
    if found.other_hazards:
        rows = [(each.name, each.hazard, each.equation, frequency_text(each.frequency)) for each in found.other_hazards]
        yield TextGrid(("Name", "Hazard", "Basis", "Per year"), rows, "Hazards that are not part of the total.", (3,))
    yield Heading("By structure", anchor="structures")
    schematic = (
        "" if found.facility.is_placed.all() else " A dashed box is to scale, but the site gives it no position."
    )
    yield from figure(
        site_plan(found, review.surface, layers), f"The structures, coloured by their frequency.{schematic}"
    )
    if len(found.facility.structures) > 1:
        table = tables.by_structure(found, MOST_STRUCTURES, "tables.xlsx")
        yield grid_from(scene, table, "Impacts a year on each structure, with all of its count.")
    if table := tables.credits(found, MOST_STRUCTURES):
        yield Heading("Credits", anchor="credits")
        yield Paragraph(
            "A credit is something in the site file that lowers the total: a factor, airspace that is excluded, a "
            "structure that is in use only part of the time, or one structure shielding another. "
            f"With none of them the total would be {frequency_text(found.frequency_without_credits)} a year."
        )
        rest = " tables.xlsx lists them all." if len(found.credits_taken) > len(table) else ""
        yield grid_from(
            scene, table, f"Impacts a year from each source or on each structure that takes a credit.{rest}"
        )


def studies_section(review: Review) -> Iterator[Block]:
    yield Heading("Other methods, uncertainty and the cross-check", 1, "cases")
    yield Heading("Other methods")
    if len(review.cases) > 1:
        yield Paragraph(
            "A case is a variant of the site, with some models or inputs changed. The one assessed here is in bold."
        )
    if review.cases_not_run:
        names = listed(review.cases_not_run, 12)
        yield Paragraph(f"These cases could not be run, and the section Limits says why: {names}.", "alert")
    for group, comparison in review.comparisons.items():
        if group is not None:
            yield Heading(f"Cases of the group “{group}”")
        yield from _comparison(review, comparison)
    yield Heading("Uncertainty", anchor="uncertainty")
    yield from _uncertainty(review)
    yield Heading("The cross-check", anchor="cross-check")
    yield from _cross_check(review)


def _comparison(review: Review, comparison: Comparison) -> Iterator[Block]:
    found, cases = review.assessment, [each.assessment for each in comparison.cases]
    if [each.case for each in cases] == [found.case] and comparison.cases[0].group is None:
        if len(found.inputs.methods) == 1:
            yield Paragraph(
                "The site file defines no other method. Published methods can differ by orders of magnitude."
            )
        return
    own_thresholds = headline.own_thresholds(cases, found)
    yield Paragraph(f"These give {headline.span_text(cases)}. {comparison.conclusion}{own_thresholds}")
    yield from figure(charts.cases_chart(cases, found), "The total in each case. Diamonds exceed their threshold.")
    table = tables.by_case(comparison)
    if all(each.threshold == found.threshold for each in cases):
        table = table.only(*(key for key in table.keys if key != "threshold_per_year"))
    strong = [number for number, each in enumerate(cases) if each.case == found.case]
    yield replace(grid_from(found.scene, table, "Impacts a year in each case."), strong=strong)
    said, own = set(found.warnings), dict[str, list[str]]()
    for case in cases:
        for each in case.advisories():
            if each.weight == "verdict" and each.text not in said:
                own.setdefault(each.text, []).append(case.case)
    if own:
        yield Paragraph("These warnings could change the verdict of another case:")
        yield Bullets([f"({listed(names, 6)}) {text}" for text, names in own.items()])


def _uncertainty(review: Review) -> Iterator[Block]:
    study, scene = review.uncertainty, review.assessment.scene
    if study is None:
        yield Paragraph("It is not shown. The section Limits says why.")
        return
    own = [each for each in study.warnings if each not in review.assessment.warnings]
    if not study.varies:
        yield Paragraph(" ".join(own) or headline.spread(study).text)
        return
    yield Paragraph(
        f"The inputs that have a stated uncertainty were drawn at random {len(study.total):,} times, with seed "
        f"{study.seed}. All others keep their values. A part of the frequency that rests on no drawn input is held "
        "wholly fixed. The uncertainty of whatever was not drawn is missing, so the true range is wider."
    )
    yield from figure(charts.uncertainty_chart(study), "The total in the draws.")
    yield grid_from(
        scene, tables.spread_by_source(study), "Impacts a year in the draws, with the 5th and 95th percentiles."
    )
    yield grid_from(
        scene,
        tables.drivers(study, _MOST_DRIVERS),
        "The inputs that the total follows most closely. A correlation of 1 or -1 would be complete.",
    )
    yield Bullets(own)


def _cross_check(review: Review) -> Iterator[Block]:
    if (check := review.cross_check) is None:
        yield Paragraph("It is not shown. The section Limits says why.")
        return
    yield Paragraph(
        f"A second method simulates each source's mishaps, with seed {check.seed}, and counts those that hit. It "
        f"shares no geometry with the calculation. {AGREEMENT_RULE} A closed form is a formula or a fitted density, "
        "which has nothing to simulate."
    )
    yield grid_from(review.assessment.scene, tables.simulated(check), "Impacts a year, calculated and simulated.")
    yield Paragraph(check.conclusion, "alert" if check.disagrees else "plain")
    if unsure := check.doubts:
        yield Bullets(unsure)


def limits_section(review: Review) -> Iterator[Block]:
    found, warnings = review.assessment, headline.by_weight(review.advisories)
    yield Heading("Limits", 1, "limits")
    yield Paragraph(
        "The result is a frequency of impact, not of damage or release. It rests on the traffic and the crash rates "
        "that the appendix of inputs lists, and holds only as long as they do."
    )
    yield Heading(headline.WEIGHT_TITLES["verdict"], anchor="warnings")
    yield Bullets(warnings["verdict"]) if "verdict" in warnings else Paragraph("There is none.")
    if "other" in warnings:
        yield Heading(headline.WEIGHT_TITLES["other"])
        rule = (
            "These cannot bring the total below the threshold."
            if found.exceeds_threshold
            else (
                "Even together, these leave what was counted below the threshold. Where one gives no size, its "
                f"source is taken to be up to {UNSTATED_FACTOR:g} times too low."
            )
        )
        yield Paragraph(rule)
        yield Bullets(warnings["other"])
    yield Heading("Not assessed", anchor="not-assessed")
    yield Bullets(found.not_assessed) if found.not_assessed else Paragraph("geocrash knows of nothing.")
