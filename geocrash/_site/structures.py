"""The structures that can be hit: from keys, from a table, or from footprints."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import shapely

from geocrash._arrays import Floats
from geocrash._errors import InputError, located
from geocrash._keys.data import PlaceSpec, TableSpec
from geocrash._keys.validation import dotted
from geocrash._notes import HOW_READ, listed
from geocrash._problem.places import valid_area
from geocrash._problem.structures import Structure, size_warnings, standing_on
from geocrash._readers.tables.headers import column_key
from geocrash._readers.tables.small import TextTable
from geocrash._site.footprint_heights import HeightKeys, height_columns, heights_in, heights_of_rows
from geocrash._site.places import Need, find_place
from geocrash._site.reader import SiteReader
from geocrash._site.schema import StructureSpec

_OVERLAP = 0.02  # of a footprint; walls that were drawn to meet can overlap by less
_MOST_LISTED = 5
_COUNT = re.compile(r"(?:^|_)(?:count|qty|quantity|copies|(?:number|num|no|nr)_of)(?:_|$)|^(?:n|units|how_many)$")


def read_structures(reader: SiteReader) -> tuple[Structure, ...]:
    structures: list[Structure] = []
    for name, spec in reader.inputs.spec.structures.items():
        with located(file=reader.inputs.label, place=dotted(("structures", name))):
            if spec.table is not None:
                own = _from_table(reader, name, spec, spec.table)
            elif spec.footprint is not None:
                own = _from_footprints(reader, name, spec, spec.footprint)
            else:
                sizes = (spec.length or 0.0, spec.width or 0.0, spec.height or 0.0)
                own = [Structure(name, *sizes, spec.count, spec.in_use, origin=spec.origin)]
        for message in size_warnings(dotted(("structures", name)), own):
            reader.notes.warn(message)
        structures += own
    if not any(structure.count * structure.in_use for structure in structures):
        raise InputError("no structure is in use", "Give one a count and an in_use above zero.", place="structures")
    _warn_of_overlaps(reader, structures)
    return tuple(structures)


def _warn_of_overlaps(reader: SiteReader, structures: Sequence[Structure]) -> None:
    shapes = np.array([each.footprint and valid_area(each.footprint) for each in structures])
    found = []
    for pair in shapely.STRtree(shapes).query(shapes, "intersects").T.tolist():
        if pair[0] < pair[1]:
            inner, outer = sorted(pair, key=lambda number: shapes[number].area)
            shared = shapes[inner].intersection(shapes[outer]).area
            if shared > _OVERLAP * shapes[inner].area:
                is_nested, is_same = (shared > (1 - _OVERLAP) * shapes[number].area for number in (inner, outer))
                relation = "is repeated as" if is_same else "is nested in" if is_nested else "overlaps"
                found.append(f"'{structures[inner].name}' {relation} '{structures[outer].name}'")
    if found:
        effect = "Shared ground counts once for structures that are always in use"
        if reader.inputs.spec.effective_area == "doe":
            effect = 'Each is counted in full, where effective_area = "swept" would count shared ground once'
        reader.notes.warn(
            f"Some footprints overlap: {listed(found, _MOST_LISTED, '; ')}. {effect}. Remove any duplicate."
        )


def _warn_of_repeated_rows(reader: SiteReader, table: TextTable, rows: Sequence[tuple[object, ...]]) -> None:
    first: dict[tuple[object, ...], int] = {}
    repeats = [
        f"line {table.line(number)} repeats line {table.line(first[row])}"
        for number, row in enumerate(rows)
        if first.setdefault(row, number) != number
    ]
    if repeats:
        reader.notes.warn(
            f"{table.path.name}: some rows are repeated, and each is counted: {listed(repeats, _MOST_LISTED, '; ')}. "
            "Remove any duplicate, or give like structures a count or names of their own."
        )


def _ones_unless_given(reader: SiteReader, table: TextTable, column: str | None) -> Floats:
    if column is None:
        return np.ones(len(table))
    values = table.numbers(column)
    for is_odd, outcome, remedy in [
        (np.isnan(values), "blank or unknown, and is taken as 1,", "Fill it in."),
        (values == 0, "0, so nothing is counted,", "If 0 stands for unknown, fill it in."),
    ]:
        if lines := [f"line {table.line(row)}" for row in np.flatnonzero(is_odd).tolist()]:
            reader.notes.warn(
                f"{table.path.name}: the {column} is {outcome} on {listed(lines, _MOST_LISTED)}. {remedy}"
            )
    return np.nan_to_num(values, nan=1.0)


def _warn_of_unread_columns(reader: SiteReader, table: TextTable, read: Collection[str | None]) -> None:
    unread = [key for key in table.columns if key not in read]
    if counts := [key for key in unread if _COUNT.search(key)]:
        reader.notes.warn(
            f"{table.path.name}: these columns were not used: {listed(counts, 12)}. If one says how many structures "
            "a row stands for, name it 'count'."
        )
    if others := [key for key in unread if key not in counts]:
        reader.notes.warn(f"{table.path.name}: these columns were not used: {listed(others, 12)}.", HOW_READ)


def _height_keys(name: str, spec: StructureSpec, unit: str | None) -> HeightKeys:
    return HeightKeys(spec.height_column, unit, spec.level_height, spec.default_height, dotted(("structures", name)))


def _from_table(reader: SiteReader, name: str, spec: StructureSpec, file: TableSpec) -> list[Structure]:
    table = reader.datasets.table(file.file, file.table_options)
    plans = np.column_stack([table.quantities(key, "m", file.unit) for key in ("length", "width")])
    name_column, count_column = (
        table.find("name", "structure", "building", "id"),
        table.find("count", "quantity", "qty"),
    )
    names = table.text(name_column) if name_column else [""] * len(table)
    counts, in_use = (_ones_unless_given(reader, table, column) for column in (count_column, table.find("in_use")))
    read = [name_column, count_column, "in_use", *map(table.find_quantity, ("length", "width")), *height_columns(table)]
    _warn_of_unread_columns(reader, table, read)
    for bad, cause, remedy in [
        (~(plans > 0).all(axis=1), "the length or the width is blank, zero or negative", "Give the true sizes."),
        ((counts < 0) | (counts % 1 != 0), "the count is not a whole number", "Give how many there are."),
        ((in_use < 0) | (in_use > 1), "in_use is not a share", "Give the share of the time, such as 0.5 for half."),
    ]:
        if bad.any():
            raise InputError(cause, remedy, file=table.path, place=f"line {table.line(int(bad.argmax()))}")
    sizes = np.column_stack([plans, heights_of_rows(table, _height_keys(name, spec, file.unit), reader.notes)])
    _warn_of_repeated_rows(
        reader, table, [(own.casefold(), *size) for own, size in zip(names, sizes.tolist(), strict=True)]
    )
    return [
        Structure(
            names[row] or f"{name} {row + 1}",
            *sizes[row].tolist(),
            count=int(counts[row]) * spec.count,
            in_use=float(in_use[row]) * spec.in_use,
            origin=spec.origin,
        )  # type: ignore[misc]
        for row in range(len(table))
    ]


def _from_footprints(reader: SiteReader, name: str, spec: StructureSpec, footprint: PlaceSpec) -> list[Structure]:
    place = find_place(reader, footprint, dotted(("structures", name, "footprint")), Need(limits="unused"))
    count, table = len(place.parts), {} if place.features is None else place.features
    heights = [spec.height or 0.0] * count
    if spec.height is None:
        keys = _height_keys(name, spec, spec.height_unit)
        with located(file=place.file or (f"{name}'s footprints" if place.labels else None)):
            heights = heights_in(table, place.labels or [name], keys, reader.notes)
    names = table.get("name", [None])
    if unread := sorted({column_key(str(label)) for label in table} & {"count", "quantity", "in_use"}):
        reader.notes.warn(f"{name}: the footprints' {', '.join(unread)} was not used. Set in_use in the site file.")
    structures: list[Structure] = []
    for number, (geometry, height, own_name) in enumerate(zip(place.parts, heights, names, strict=True), 1):
        label = own_name if isinstance(own_name, str) and own_name else name if len(names) == 1 else f"{name} {number}"
        structures += (
            replace(each, in_use=spec.in_use, origin=spec.origin) for each in standing_on(geometry, label, height)
        )
    farthest = place.farthest
    if farthest > reader.inputs.spec.extent + 10_000:
        reader.notes.warn(
            f"The footprint '{name}' reaches {farthest / 1000:,.0f} km from the site's location. "
            "Check its CRS, its signs and the order of its axes."
        )
    return structures
