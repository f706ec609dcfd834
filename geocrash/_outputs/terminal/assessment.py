"""An assessment for the terminal."""

from rich.console import Console
from rich.text import Text

from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._outputs.headline import qualifiers
from geocrash._outputs.tables import break_even, by_source, by_structure
from geocrash._outputs.terminal.layout import grid, grid_of, heading, print_qualifiers, section
from geocrash._outputs.text import console
from geocrash._outputs.wording import case_text, check_word, frequency_text, ratio_text, verdict_sentence, verdict_word

_MOST_STRUCTURES, _MOST_BREAK_EVEN = 10, 6


def print_assessment(assessment: Assessment) -> None:
    out = console()
    heading(out, assessment)
    out.print()
    out.print(grid_of(assessment.scene, by_source(assessment)), crop=False)
    out.print(Text("Reach: the share of the initiation density that lands at the site (A_d/A_c).", style="dim"))
    # Structures that have no footprint differ by their effective areas alone.
    if len(assessment.facility.structures) > 1 and assessment.facility.footprints:
        section(out, "By structure", grid_of(assessment.scene, by_structure(assessment, _MOST_STRUCTURES)))
    for result in assessment.by_share:
        _print_tracks(out, result)
    section(out, "Result", grid(("", ""), _result_rows(assessment)))
    _print_verdict(out, assessment)
    if assessment.other_methods:
        rows = [
            (each.case, frequency_text(each.frequency), verdict_word(each), case_text(each, assessment))
            for each in assessment.other_methods
        ]
        section(out, "Other cases", grid(("Case", "Per year", "Verdict", "Why it differs"), rows, [1]))
    if assessment.other_hazards:
        hazards = [(each.name, frequency_text(each.frequency), each.equation) for each in assessment.other_hazards]
        section(out, "Apart from the total", grid(("", "", ""), hazards, [1]))
    if assessment.checks:
        checks = [(each.name, check_word(each), each.summary) for each in assessment.checks]
        section(out, "Checks", grid(("", "", ""), checks))
    if table := break_even(assessment, _MOST_BREAK_EVEN):
        section(out, "Traffic that was not counted, or is an example", grid_of(assessment.scene, table))
        meaning = "Break-even: the traffic at which the total reaches the threshold. --format json lists every feature."
        out.print(Text(meaning, style="dim"))
    section(out, "Not assessed", *assessment.not_assessed)
    out.print()
    out.print(Text(f"{len(assessment.notes.defaults)} defaults were used; --format json lists them.", style="dim"))


def print_headline(assessment: Assessment) -> None:
    out = console()
    out.print(f"{frequency_text(assessment.frequency)} impacts a year, {ratio_text(assessment)}.")
    _print_verdict(out, assessment)


def _print_verdict(out: Console, assessment: Assessment) -> None:
    is_clear = all(each.verdict == "below" for each in assessment.methods)
    style = {"exceeds": "bold red", "incomplete": "bold yellow"}.get(
        assessment.verdict, "bold green" if is_clear else "bold"
    )
    out.print(Text(verdict_sentence(assessment), style=style))
    print_qualifiers(out, qualifiers(assessment))


def _result_rows(assessment: Assessment) -> list[tuple[str, str]]:
    rows = [("Impact frequency", f"{frequency_text(assessment.frequency)} a year")]
    if assessment.probability is not None:
        rows.append((f"Probability in {assessment.period:g} yr", frequency_text(assessment.probability)))
    rows.append(("Threshold", f"{frequency_text(assessment.threshold)} a year"))
    if assessment.frequency:
        rows.append(("Ratio", ratio_text(assessment)))
    if (worst := assessment.worst_point) is not None and assessment.scene.extent:
        where = (
            f" at {worst.lat:.4f}, {worst.lon:.4f}"
            if any(each.varies for each in assessment.sources)
            else " everywhere"
        )
        rows.append(("Worst point in the extent", f"{frequency_text(worst.frequency)} a year{where}"))
    return rows


def _print_tracks(out: Console, result: SourceResult) -> None:
    if result.flights is None:
        return
    section(out, f"Tracks of {result.name}", *result.flights.tracks.account.lines())
    for title, table in result.tables.items():
        if table:
            section(out, f"{result.name}: {title.replace('_', ' ')}", grid_of(result.source.scene, table))
