"""Cases and --set: changes laid over the site file's tables."""

import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

from geocrash._errors import InputError, cut, suggest
from geocrash._keys.validation import dotted

Keys = dict[str, Any]
Changes = Mapping[str, Any]

DEFAULT_CASE = "default"
CASE_KEYS = ("extends", "description", "group")
# Tables whose entries the user names, so that no key of theirs has a meaning to us.
_NAMED = ("structures", "aircraft", "shapes", "layers", "sources", "checks")
# A table takes one of several forms. A change to another form replaces it whole.
_FORMS = (
    {"file", "shape", "radius", "points", "values"},
    {"frequency", "probability"},
    {"value", "mishaps"},
    {"length", "footprint", "table"},
)
_SHORT_FORMS = {"threshold": "frequency"} | dict.fromkeys(
    (
        "area",
        "line",
        "exclude",
        "footprint",
        "table",
        "sites",
        "locations",
        "terrain",
        "image",
        "distances",
        "glide_ratios",
    ),
    "file",
)


def _replaces(path: tuple[str, ...], old: Keys, new: Keys) -> bool:
    if len(path) == 1 and path[0] in _NAMED:
        return False
    if len(path) == 3 and path[2] == "model":
        return "name" in new
    if path[:1] == ("uncertainty",):
        return "distribution" in new
    return any(form & old.keys() and form & new.keys() - old.keys() for form in _FORMS)


def merged(old: Any, new: Any, path: tuple[str, ...] = ()) -> Any:
    """`old` with the keys of `new` changed. Neither is modified."""
    if isinstance(new, dict) and isinstance(old, str):
        short = "file" if path[0] in ("shapes", "layers") and len(path) == 2 else _SHORT_FORMS.get(path[-1])
        old = {short: old} if short else old
    if not (isinstance(old, dict) and isinstance(new, dict)) or _replaces(path, old, new):
        return new
    return old | {key: merged(old.get(key), value, (*path, key)) for key, value in new.items()}


def lineage(cases: Keys, case: str) -> list[str]:
    """The cases that `case` builds on, oldest first, ending with itself."""
    chain: list[str] = []
    while case != DEFAULT_CASE:
        place = dotted(("cases", chain[0], "extends")) if chain else None
        if case not in cases:
            raise InputError(f"no case '{cut(case)}'", suggest(case, [DEFAULT_CASE, *cases]), place=place)
        if case in chain:
            raise InputError(f"case '{case}' extends itself", "Remove one 'extends' from the loop.", place=place)
        chain.insert(0, case)
        case = cases[case].get("extends", DEFAULT_CASE)
    return chain


def with_case(base: Keys, cases: Keys, case: str) -> Keys:
    for name in lineage(cases, case):
        own = {key: value for key, value in cases[name].items() if key not in ("extends", "group")}
        base = merged(base, {"description": ""} | own)
    return base


def key_path(key: str) -> tuple[str, ...]:
    """The parts of a dotted key, which may be quoted as in TOML."""
    try:
        level: Any = tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        level = None
    path = []
    while isinstance(level, dict) and len(level) == 1:
        ((part, level),) = level.items()
        path.append(part)
    if level != 0:
        raise InputError(f"'{key}' is not a key", "Write a dotted key, as in shapes.no_fly.radius.")
    return tuple(path)


def value_at(table: Any, key: str) -> Any:
    for part in key_path(key):
        table = table.get(part) if isinstance(table, dict) else None
    return table


def _breadth(key: str) -> int:
    """Whole tables change before their keys, and a model's name counts as the whole model."""
    path = key_path(key)
    return len(path) - (path[-2:] == ("model", "name"))


def with_changes(table: Keys, changes: Changes) -> Keys:
    for key, value in sorted(changes.items(), key=lambda change: _breadth(change[0])):
        path = key_path(key)
        entries = table.get(path[0], {})
        # A misspelt shape would be valid as a new one, and would change nothing.
        if path[0] in ("shapes", "layers") and len(path) > 2 and path[1] not in entries:
            raise InputError(f"there is no '{path[1]}' in {path[0]}", suggest(path[1], entries), place=key)
        for part in reversed(path):
            value = {part: value}
        table = merged(table, value)
    return table


def parse_value(text: str) -> Any:
    """A TOML value, or else text, so that a quantity needs no second pair of quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def parse_changes(assignments: Sequence[str] | None) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for assignment in assignments or ():
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment} has no value", 'Write KEY=VALUE, as in --set "extent=0.5 mi".')
        changes.pop(key.strip(), None)  # The last one given also applies last.
        changes[key.strip()] = parse_value(text)
    return changes
