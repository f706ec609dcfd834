"""geocrash report"""

from typing import Annotated

import typer

from geocrash._cli import options
from geocrash._cli.common import tell
from geocrash._cli.progress import progress
from geocrash._cli.sites import read_inputs, scanning, warn_by_weight
from geocrash._files import at_home
from geocrash._units import parse_length


def report(
    site: options.SiteOption,
    out: Annotated[str, typer.Option(metavar="DIR", help="The folder to write.")],
    case: options.CaseOption = None,
    changes: options.SetOption = None,
    within: Annotated[str | None, typer.Option(metavar="LENGTH", help="How far the maps and surface reach.")] = None,
    scheduler: options.SchedulerOption = None,
) -> None:
    """A folder to file: the report, also for Word, the map, the surface, the layers, the tables and the result."""
    from geocrash._assess.calculate import assess_fully
    from geocrash._outputs.report.folder import FILES, require_report_folder, write_report
    from geocrash._outputs.terminal.assessment import print_headline
    from geocrash._studies.review import review

    distance = None if within is None else parse_length(within, "--within")
    inputs = read_inputs(site, case, changes)
    require_report_folder(folder := at_home(out))
    with scanning(scheduler) as how, progress("Working out the surface") as tell_progress:
        found = review(assess_fully(inputs, how), distance, tell_progress)
    advisories = write_report(found, folder)
    print_headline(found.assessment)
    warn_by_weight(advisories)
    for name in FILES:
        tell(f"Wrote {folder / name}")
