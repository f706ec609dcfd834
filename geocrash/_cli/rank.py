"""geocrash rank"""

from typing import Annotated

import typer

from geocrash._cli import options
from geocrash._cli.common import tell, warn_all
from geocrash._cli.options import Format
from geocrash._cli.progress import progress
from geocrash._cli.sites import emit, read_inputs, scanning
from geocrash._files import at_home
from geocrash._keys.options import DETECT
from geocrash._notes import Notes


def rank(
    site: options.SiteOption,
    sites: Annotated[str, typer.Option(metavar="FILE", help="The candidates: name, lat, lon, or a file of points.")],
    out: Annotated[str | None, typer.Option(metavar="DIR", help="A folder for the map and the table.")] = None,
    case: options.CaseOption = None,
    changes: options.SetOption = None,
    output: options.FormatOption = Format.TABLE,
    scheduler: options.SchedulerOption = None,
) -> None:
    """Set the site's structures on each candidate, and list them from the lowest frequency."""
    from geocrash._outputs.files.replacing import require_writable
    from geocrash._outputs.ranking import print_ranking, ranking_files, ranking_summary, write_ranking
    from geocrash._studies.rank import rank_candidates
    from geocrash._tracks.sites import read_sites

    inputs, notes = read_inputs(site, case, changes), Notes()
    if out is not None:
        require_writable(*ranking_files(at_home(out)))
    candidates = read_sites(sites, DETECT, notes)
    with scanning(scheduler) as how, progress("Ranking") as report:
        found = rank_candidates(inputs, candidates, how, report)
    found.notes.absorb(notes)
    table = found.table()
    emit(output, lambda: print_ranking(found, table), lambda: ranking_summary(found, table), table)
    warn_all(found.notes.warnings)
    for path in [] if out is None else write_ranking(found, table, at_home(out)):
        tell(f"Wrote {path}")
