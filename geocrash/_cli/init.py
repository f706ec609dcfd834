"""geocrash init"""

from typing import Annotated

import typer

from geocrash._cli.common import warn_all
from geocrash._errors import InputError, located
from geocrash._files import at_home
from geocrash._notes import Notes
from geocrash._outputs.text import printable


def init(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="The folder for site.toml.")],
    at: Annotated[str, typer.Option(metavar="LAT,LON", help="The site's position.")],
    nearby: Annotated[bool, typer.Option("--nearby", help="Write a source for each hazard near the site.")] = False,
    data: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Aviation data for --nearby; repeat it.")
    ] = None,
) -> None:
    """Write a short site file that runs at once. It never overwrites."""
    from geocrash._coordinates import parse_position
    from geocrash._projection import frame_at
    from geocrash._site.template import new_site_file, write_template

    with located(place="--at"):
        frame = frame_at(*parse_position(at))
    if nearby:
        from geocrash._outputs.files.replacing import require_writable
        from geocrash._readers.containers.sidecars import existing_dataset
        from geocrash._site.nearby_template import write_nearby_template

        require_writable(new_site_file(at_home(folder)))
        notes = Notes()
        path = write_nearby_template(at_home(folder), frame, [existing_dataset(name) for name in data or ()], notes)
        warn_all(notes.warnings)
    elif data:
        raise InputError("--data is used only with --nearby", "Add --nearby, or leave it out.")
    else:
        path = write_template(at_home(folder), frame)
    print(printable(f'Wrote {path}. Replace its example values, then run: geocrash assess --site "{path}"'))
