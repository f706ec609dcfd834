"""geocrash surface"""

from typing import Annotated

import typer

from geocrash._cli import options
from geocrash._cli.common import tell, warn_all
from geocrash._cli.options import Format
from geocrash._cli.progress import progress
from geocrash._cli.sites import emit, read_inputs, scanning
from geocrash._errors import located
from geocrash._files import at_home
from geocrash._units import parse_length


def surface(
    site: options.SiteOption,
    within: Annotated[str, typer.Option(metavar="LENGTH", help='From the site to each edge, such as "30 mi".')],
    cell: Annotated[str, typer.Option(metavar="LENGTH", help='The side of a cell, such as "100 m".')],
    out: Annotated[str, typer.Option(metavar="FILE.tif", help="The GeoTIFF. Its contours go beside it.")],
    case: options.CaseOption = None,
    changes: options.SetOption = None,
    output: options.FormatOption = Format.TABLE,
    scheduler: options.SchedulerOption = None,
) -> None:
    """The frequency over a region, if the structures stood at each cell's centre, as a GeoTIFF."""
    from geocrash._assess.calculate import assess_total
    from geocrash._assess.verdict import in_full
    from geocrash._outputs.files.study_summaries import surface_summary
    from geocrash._outputs.files.surface import require_geotiff_target, write_surface
    from geocrash._outputs.terminal.studies import print_surface
    from geocrash._studies.surface import make_surface
    from geocrash._studies.surface.grid import grid_within

    grid = grid_within(parse_length(within, "--within"), parse_length(cell, "--cell"))
    with located(place="--out"):
        require_geotiff_target(at_home(out))
    inputs = read_inputs(site, case, changes)
    with scanning(scheduler) as how, progress("Working out the surface") as report:
        found = make_surface(in_full(assess_total(inputs, how, valid_radius_m=grid.corner)), grid, report)
    written = write_surface(found, at_home(out))
    data = surface_summary(found)
    emit(output, lambda: print_surface(found), lambda: data, found.table())
    warn_all(data["warnings"])
    for path in written:
        tell(f"Wrote {path}")
