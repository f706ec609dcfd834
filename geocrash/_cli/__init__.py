"""Arguments in, one library call, text out. Commands import what they need when they run, to start quickly."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from geocrash._cli.approaches import approaches
from geocrash._cli.assess import assess
from geocrash._cli.common import tell
from geocrash._cli.fit import fit
from geocrash._cli.form import form
from geocrash._cli.init import init
from geocrash._cli.nearby import nearby
from geocrash._cli.rank import rank
from geocrash._cli.report import report
from geocrash._cli.studies import compare, crosscheck, solve, uncertainty
from geocrash._cli.summarise import summarise
from geocrash._cli.surface import surface
from geocrash._cli.verify import verify
from geocrash._errors import InputError
from geocrash._version import __version__

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, no_args_is_help=True, rich_markup_mode=None)
_OF_A_SITE = (assess, compare, solve, uncertainty, crosscheck, surface, report, rank, summarise)
for _command in (nearby, init, *_OF_A_SITE, approaches, fit, form, verify):
    app.command()(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"geocrash {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """How often will an aircraft crash into a facility?"""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output on Windows would otherwise take the local code page, and fail on other scripts.
            # It would also get other ends of lines, and so another hash.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline=None if stream.isatty() else "\n")
    # The libraries' objects live as long as the process. Python would search them all for garbage as it exits.
    atexit.register(gc.freeze)
    try:
        # On Windows, typer would expand patterns, ~ and variables in every argument, whether it is a path or not.
        app(prog_name="geocrash", windows_expand_args=False)
    except InputError as error:
        tell(f"Error: {error}")
        sys.exit(2)
