"""geocrash summarise"""

from typing import Annotated

import typer

from geocrash._cli import options
from geocrash._cli.common import tell
from geocrash._cli.sites import read_inputs, scanning, warn_by_weight
from geocrash._files import at_home


def summarise(
    site: options.SiteOption,
    out: Annotated[str, typer.Option(metavar="FILE", help="The file to write, such as year.summary.")],
    source: Annotated[str | None, typer.Option(metavar="NAME", help="The source, if several have tracks.")] = None,
    case: options.CaseOption = None,
    changes: options.SetOption = None,
    scheduler: options.SchedulerOption = None,
) -> None:
    """Save a summary of a source's tracks, which can stand in their place as its 'tracks'."""
    from geocrash._outputs.files.replacing import require_writable
    from geocrash._outputs.files.track_summary import write_summary
    from geocrash._studies.summarise import summarise_source

    inputs = read_inputs(site, case, changes)
    require_writable(path := at_home(out))
    with scanning(scheduler) as how:
        found = summarise_source(inputs, source, how)
    write_summary(found, path)
    warn_by_weight(found.assessment.advisories())
    tell(f"Wrote {path}, a summary of {found.summary.kinds.flights.sum():,} flights.")
