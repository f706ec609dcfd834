"""The forms in which an analyst types a standard's tables: TOML, with each table as lines of text."""

import tomllib
from pathlib import Path

from geocrash import _limits
from geocrash._errors import InputError, cut, located
from geocrash._notes import Notes
from geocrash._problem.standards import TypedStandard
from geocrash._readers.containers.text import read_text
from geocrash._readers.forms import doe, nureg
from geocrash._readers.forms.entries import FORMAT, Entries

_STANDARDS = {"nureg-0800": (nureg.blank, nureg.read), "doe-std-3014": (doe.blank, doe.read)}


def read_form(path: Path, notes: Notes) -> TypedStandard:
    with located(file=path):
        try:
            table = tomllib.loads(read_text(path, notes=notes, limit=_limits.SITE_FILE_BYTES))
        except (ValueError, RecursionError) as error:
            if isinstance(error, InputError):
                raise
            remedy = "Keep the layout that 'geocrash form' wrote, and type each value between its straight quotes."
            raise InputError(f"not valid TOML: {error}", remedy) from None
        if not isinstance(name := table.get("form"), str) or name not in _STANDARDS:
            raise InputError("this is not a standard's form", "Fill in the file that 'geocrash form' writes.")
        if type(found := table.get("format")) is not int or found != FORMAT:
            remedy = f"Keep the form's line format = {FORMAT}, or upgrade geocrash."
            raise InputError(f"this geocrash reads forms of format {FORMAT}, not {found!r:.20}", remedy)
        return _STANDARDS[name][1](Entries(table, name, path.name), notes)


def write_blank_form(standard: str, path: Path) -> None:
    """Unless the file exists, since it may hold hours of typing."""
    if standard.lower() not in _STANDARDS:
        raise InputError(f"there is no form for '{cut(standard)}'", f"Use one of: {', '.join(_STANDARDS)}.")
    text, remedy = _STANDARDS[standard.lower()][0](), "Choose another file."
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8", newline="\n") as stream:
            stream.write(text)
    except OSError as error:
        cause = "it exists already, and is never overwritten" if path.exists() else f"cannot write it: {error.strerror}"
        raise InputError(cause, remedy, file=path) from None
