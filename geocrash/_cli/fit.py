"""geocrash fit"""

from typing import Annotated

import typer

from geocrash._cli import options
from geocrash._cli.common import tell, warn_all
from geocrash._cli.options import Format
from geocrash._cli.sites import emit
from geocrash._files import at_home
from geocrash._notes import Notes


def fit(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Tables of accidents, or the NTSB's exports.")],
    out: Annotated[str, typer.Option(metavar="DIR", help="The folder for the fit, which a site file can then name.")],
    data: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Airports, in place of the embedded ones; repeat it.")
    ] = None,
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Fit up to the end of this year, and test on the later ones.")
    ] = None,
    output: options.FormatOption = Format.TABLE,
) -> None:
    """Fit general aviation's crash density to a record of accidents, and test it on later years."""
    from geocrash._outputs.files.record import fit_files, fit_summary, later_test_table, write_fit
    from geocrash._outputs.files.replacing import require_writable
    from geocrash._outputs.terminal.record import print_fit
    from geocrash._studies.fit import fit_to_files

    require_writable(*fit_files(at_home(out)))
    notes = Notes()
    found = fit_to_files(files, data or [], until, notes)
    written, facts = write_fit(found, at_home(out)), found.facts
    emit(output, lambda: print_fit(facts), lambda: fit_summary(facts, notes), later_test_table(facts))
    warn_all(notes.warnings)
    for path in written:
        tell(f"Wrote {path}")
