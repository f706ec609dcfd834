"""Numbers in the site's own choice of units, and flat lists of its keys."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from geocrash._keys.validation import dotted
from geocrash._outputs.files.summary import printable_values
from geocrash._outputs.wording import frequency_text, percent_text
from geocrash._problem.scene import Scene
from geocrash._site.loading import Inputs
from geocrash._table import Table
from geocrash._units import base_size


def number_text(value: float, digits: int = 4) -> str:
    """Significant digits, with an exponent only where it helps. A whole number below a billion is given in full."""
    rounded = float(f"{value:.{digits}g}")
    if abs(value) < 1e9 and abs(value - round(value)) <= 1e-9 * abs(value):
        return f"{round(value):,}"
    if 1e-3 <= abs(rounded) < 1e9:
        return f"{rounded:,.{digits + 3}f}".rstrip("0").rstrip(".") if abs(rounded) < 1000 else f"{rounded:,.10g}"
    return re.sub(r"\.?0*e\+?(-?)0*", r"e\1", f"{value:.{digits - 1}e}")


def quantity_text(scene: Scene, value: float, unit: str, digits: int = 4) -> str:
    """`value` is in metres and years. `unit` is in miles and feet, which a metric site sees as km and m."""
    if scene.display_unit == "km":
        unit = re.sub(r"\bft(?![a-z])", "m", re.sub(r"\bmi(?![a-z])", "km", unit))
    return f"{number_text(value / base_size(unit), digits)} {unit.replace('2', '²')}".strip()


def distance_text(scene: Scene, metres: float) -> str:
    """In feet or metres where miles or kilometres would be a small fraction."""
    return quantity_text(scene, metres, "ft" if 0 < abs(metres) < 0.5 * base_size(scene.display_unit) else "mi", 3)


def share_text(part: float, whole: float) -> str:
    return percent_text(part / whole) if whole else ""


def cell_text(scene: Scene, unit: str, value: object) -> str:
    """A value of a column with this unit, for people."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if unit == "m":
        return distance_text(scene, value)
    if unit == "m2":
        return quantity_text(scene, value, "mi2", 3)
    return frequency_text(value) if unit == "/yr" else percent_text(value) if unit == "share" else number_text(value, 3)


def shown(scene: Scene, table: Table[Any]) -> tuple[list[bool], list[tuple[list[str], bool]]]:
    """Which columns hold numbers. Then each row's cells as text, and whether it is a sum."""
    numeric = [
        bool(each.unit) or any(type(row.get(each.key)) in (int, float) for row in table) for each in table.columns
    ]
    cells = ([cell_text(scene, each.unit, row.get(each.key)) for each in table.columns] for row in table)
    return numeric, [(own, row.get("is_sum", False)) for own, row in zip(cells, table, strict=True)]


def flat_keys(table: Mapping[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Each dotted key of a site's table, with its value as written."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from flat_keys(value, (*path, key))
        else:
            yield dotted((*path, key)), written(value)


def written(value: Any) -> str:
    value = printable_values(value)
    if isinstance(value, list):
        return ", ".join(map(written, value))
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {written(item)}" for key, item in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def input_blocks(inputs: Inputs) -> Iterator[tuple[str, list[tuple[str, str]], str]]:
    """The site's keys as written: for the site and for each named thing, its name, its keys and their origin."""
    table, named = inputs.table, ("structures", "aircraft", "shapes", "sources", "checks", "layers")
    blocks = [("site", {key: value for key, value in table.items() if key not in named})]
    for section in named:
        for name, value in table.get(section, {}).items():
            blocks.append((f"{section}.{name}", value if isinstance(value, dict) else {"file": value}))
    for name, keys in blocks:
        # The caveats stand among the warnings.
        pairs = [
            pair for pair in flat_keys(keys) if pair[0] not in ("origin", "format", "name", "description", "caveats")
        ]
        yield name, pairs, keys.get("origin") or "not stated"
