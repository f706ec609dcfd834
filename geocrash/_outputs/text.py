"""Users' text stays text, in a terminal and in a spreadsheet."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from geocrash._table import Table

if TYPE_CHECKING:
    from rich.console import Console

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Show control characters as escapes, so that a name cannot move the cursor or rewrite a verdict."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode("ascii"), text)


def one_line(text: str) -> str:
    """For a name or a cell, where a line break could pass for a line of our own."""
    return printable(re.sub(r"\s*[\r\n]\s*", " ", text))


def console() -> "Console":
    """A console on standard output that reads no markup, in tables either."""
    from rich.console import Console

    plain = Console(markup=False, emoji=False, highlight=False)
    if not plain.is_terminal:
        plain.width = 120
    return plain


def csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isnan(value):
        return ""
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return printable(f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value)
    return value


def csv_text(table: Table[Any]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(csv_cell, table.keys))
    writer.writerows([csv_cell(row.get(each.key)) for each in table.columns] for row in table)
    return text.getvalue()


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple | Table):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(value: Any) -> str:
    """JSON has no NaN or infinity, so they become null."""
    return json.dumps(_finite(value), indent=2) + "\n"


def longest_word(text: str) -> int:
    return max(map(len, text.split()), default=0)


def _shared_start(one: str, other: str) -> int:
    differing = (at for at, (own, theirs) in enumerate(zip(one, other, strict=False)) if own != theirs)
    return next(differing, min(len(one), len(other)))


def told_apart(names: Sequence[str], most: int) -> list[str]:
    """Each on one line of at most this length. A name that is cut keeps what sets it apart from the others."""
    lines = list(map(one_line, names))

    def shortened(name: str) -> str:
        if len(name) <= most:
            return name
        shared = max((_shared_start(name, other) for other in lines if other != name), default=0)
        if shared < most - 4:
            return f"{name[: most - 1]}…"
        head, room = name[: most // 2 - 1], most - most // 2
        rest = name[min(max(name.rfind(" ", 0, shared) + 1, shared - room // 2), len(name) - room) :]
        return f"{head}…{rest}" if len(rest) <= room else f"{head}…{rest[: room - 1]}…"

    found = list(map(shortened, lines))
    return [
        each if found.count(each) == 1 else f"{each[: most - len(str(number)) - 3]} [{number}]"
        for number, each in enumerate(found, 1)
    ]
