"""Each study for the terminal."""

from rich.text import Text

from geocrash._assess.advisories import grouped
from geocrash._notes import about_source
from geocrash._outputs.headline import one_method, over_cases, qualifiers, spread
from geocrash._outputs.tables import by_case, drivers, simulated, spread_by_source
from geocrash._outputs.terminal.layout import grid, grid_of, heading, print_qualifiers, section
from geocrash._outputs.text import console, one_line
from geocrash._outputs.wording import frequency_text
from geocrash._studies.compare import Comparison
from geocrash._studies.crosscheck import (
    AGREEMENT_RULE,
    CrossCheck,
)
from geocrash._studies.solve import Solution
from geocrash._studies.surface import FrequencySurface
from geocrash._studies.uncertainty import Uncertainty
from geocrash._table import Table, column

_SOURCES_AT_ONCE = 4


def print_comparison(comparison: Comparison) -> None:
    out, first = console(), comparison.cases[0].assessment
    out.print(Text(one_line(f"{first.site}: impacts per year"), style="bold"))
    out.print()
    out.print(
        grid_of(
            first.scene,
            by_case(comparison).only(
                "case", "frequency_per_year", "threshold_per_year", "verdict", "times_threshold", "times_baseline"
            ),
        ),
        crop=False,
    )
    at_once = max(min((out.width - 26) // 17, _SOURCES_AT_ONCE), 1)
    table, sources = comparison.table(), comparison.sources
    for start in range(0, len(sources), at_once):
        keys = (f"frequency_per_year:{name}" for name in sources[start : start + at_once])
        section(out, "By source", grid_of(first.scene, table.only("case", *keys)))
    described = [
        (case.assessment.case, case.assessment.description) for case in comparison.cases if case.assessment.description
    ]
    if described:
        section(out, "What each case is", grid(("", ""), described))
    out.print()
    out.print(Text(one_line(comparison.conclusion), style="bold red" if comparison.exceeding else "bold"))
    print_qualifiers(out, over_cases(comparison))
    for group, count in comparison.other_groups.items():
        out.print(one_line(f"{count} more cases: --group {group}"))


def print_solution(solution: Solution) -> None:
    out = console()
    heading(out, solution.tried[0])
    out.print()
    out.print(one_line(solution.conclusion))
    print_qualifiers(out, one_method(solution.site))


def print_uncertainty(uncertainty: Uncertainty) -> None:
    out = console()
    heading(out, uncertainty.assessment)
    scene = uncertainty.assessment.scene
    title = f"Impacts per year, from {len(uncertainty.total):,} draws with seed {uncertainty.seed}"
    section(out, title, grid_of(scene, spread_by_source(uncertainty)))
    chance, threshold = uncertainty.statistics()["probability_of_exceeding"], uncertainty.assessment.threshold
    draws = round(chance * len(uncertainty.total))
    out.print(f"\nChance of exceeding the threshold of {frequency_text(threshold)}: {chance:.2%} ({draws:,} draws)")
    print_qualifiers(out, [spread(uncertainty), *qualifiers(uncertainty.assessment)])
    if uncertainty.drivers:
        section(out, "What drives the spread", grid_of(scene, drivers(uncertainty)))


def print_cross_check(check: CrossCheck) -> None:
    out = console()
    heading(out, check.assessment)
    section(out, f"Impacts per year, with seed {check.seed}", grid_of(check.assessment.scene, simulated(check)))
    out.print()
    for note in grouped(about_source(row["source"], row["note"]) for row in check.table if row["note"]):
        out.print(one_line(note))
    out.print(Text(AGREEMENT_RULE, style="dim"))
    out.print(Text(one_line(check.conclusion), style="bold red" if check.disagrees else "bold"))


def print_surface(surface: FrequencySurface) -> None:
    out, side, threshold = console(), surface.grid.side, surface.assessment.threshold
    heading(out, surface.assessment)
    table = surface.table().only("band", "name", "location_per_year", "lowest_per_year", "highest_per_year")
    rows = [{**row, "note": "" if row["varies_with_position"] else "cannot vary with position"} for row in table]
    title = f"Impacts per year, in {side:,} x {side:,} cells of {surface.grid.cell:g} m"
    section(out, title, grid_of(surface.assessment.scene, Table([*table.columns, column("note", "")], rows)))
    out.print(
        f"\n{(surface.total > threshold).mean():.1%} of the cells exceed the threshold of {frequency_text(threshold)}."
    )
    print_qualifiers(out, one_method(surface.assessment))
