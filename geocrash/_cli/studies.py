"""geocrash compare, solve, uncertainty and crosscheck"""

from typing import Annotated

import typer

from geocrash._cli import options
from geocrash._cli.common import CHECK_FAILED, tell, warn_all
from geocrash._cli.options import Format
from geocrash._cli.sites import emit, read_inputs, scanning, warn_by_weight
from geocrash._notes import NO_EFFECT, remark

SeedOption = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same draws.")]


def compare(
    site: options.SiteOption,
    cases: Annotated[
        list[str] | None, typer.Option("--case", metavar="NAME", help="A case to show; repeat it.")
    ] = None,
    group: Annotated[str | None, typer.Option(metavar="NAME", help="A group of cases to show, or 'all'.")] = None,
    changes: options.SetOption = None,
    output: options.FormatOption = Format.TABLE,
    scheduler: options.SchedulerOption = None,
) -> None:
    """Cases side by side, source by source, with their verdicts."""
    from geocrash._outputs.files.study_summaries import comparison_summary
    from geocrash._outputs.terminal.studies import print_comparison
    from geocrash._studies.compare import compare_cases

    inputs = read_inputs(site, cases[0] if cases else None, changes)
    with scanning(scheduler) as how:
        found = compare_cases(inputs.document, cases, group, inputs.changes, how)
    emit(output, lambda: print_comparison(found), lambda: comparison_summary(found), found.table())
    warn_all(found.warnings)
    if output is Format.CSV and found.verdict_depends_on_method:
        warn_all([found.conclusion])


def solve(
    site: options.SiteOption,
    vary: Annotated[str, typer.Option(metavar="KEY", help="The input to vary, such as shapes.cylinder.radius.")],
    between: Annotated[tuple[str, str], typer.Option(metavar="LOW HIGH", help='Such as "1 nmi" "10 nmi".')],
    case: options.CaseOption = None,
    changes: options.SetOption = None,
    output: options.FormatOption = Format.TABLE,
    scheduler: options.SchedulerOption = None,
) -> None:
    """The value of one input at which the total meets the threshold."""
    from geocrash._outputs.files.study_summaries import solution_summary
    from geocrash._outputs.terminal.studies import print_solution
    from geocrash._studies.solve import solve_for

    inputs = read_inputs(site, case, changes)
    with scanning(scheduler) as how:
        found = solve_for(inputs, vary, *between, how)
    emit(output, lambda: print_solution(found), lambda: solution_summary(found), found.table)
    warn_all(found.warnings)
    if output is Format.CSV and not found.table:
        warn_all([found.conclusion])


def uncertainty(
    site: options.SiteOption,
    samples: Annotated[int, typer.Option(metavar="N", help="The number of draws.")] = 10_000,
    seed: SeedOption = 0,
    reassessments: Annotated[int, typer.Option(metavar="N", help="Draws of inputs that need a new assessment.")] = 200,
    case: options.CaseOption = None,
    changes: options.SetOption = None,
    output: options.FormatOption = Format.TABLE,
    scheduler: options.SchedulerOption = None,
) -> None:
    """The spread of the frequency, its chance of exceeding the threshold, and what drives it."""
    from geocrash._outputs.files.study_summaries import uncertainty_summary
    from geocrash._outputs.terminal.studies import print_uncertainty
    from geocrash._studies.uncertainty import in_context, propagate

    inputs = read_inputs(site, case, changes)
    with scanning(scheduler) as how:
        found = in_context(propagate(inputs, samples, seed, reassessments, how))
    emit(output, lambda: print_uncertainty(found), lambda: uncertainty_summary(found), found.table())
    warn_by_weight(found.assessment.advisories(*(remark(each, NO_EFFECT) for each in found.remarks)))
    if output is Format.CSV:
        for line in uncertainty_summary(found)["headline"]:
            tell(line)


def crosscheck(
    site: options.SiteOption,
    seed: SeedOption = 0,
    case: options.CaseOption = None,
    changes: options.SetOption = None,
    output: options.FormatOption = Format.TABLE,
    scheduler: options.SchedulerOption = None,
) -> None:
    """Check each source by simulating its mishaps. Exit with status 3 if one disagrees."""
    from geocrash._outputs.files.study_summaries import cross_check_summary
    from geocrash._outputs.terminal.studies import print_cross_check
    from geocrash._studies.crosscheck import cross_check

    inputs = read_inputs(site, case, changes)
    with scanning(scheduler) as how:
        found = cross_check(inputs, seed, how)
    emit(output, lambda: print_cross_check(found), lambda: cross_check_summary(found), found.table)
    warn_all(found.warnings)
    if found.disagrees:
        if output is not Format.TABLE:
            tell(found.conclusion)
        raise typer.Exit(CHECK_FAILED)
