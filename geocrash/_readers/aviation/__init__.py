"""Airports, routes and airspace, from the files that aviation authorities publish."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._problem.aviation import AviationData
from geocrash._readers.aviation.columns import AviationSheet, date_of
from geocrash._readers.aviation.dataset import AviationFiles
from geocrash._readers.aviation.form_5010 import Form5010
from geocrash._readers.aviation.ourairports import embedded_date
from geocrash._readers.aviation.recognise import CHANGE_REPORT, tables_in

# The table that gives each kind of data, and what the notes call the kind and its source
_GIVES = {
    "APT_BASE": ("airports", "NASR"),
    "airports.csv": ("airports", "OurAirports"),
    "runways.csv": ("runways", "OurAirports"),
    "AWY_SEG_ALT": ("airways", "NASR"),
    "MTR_PT": ("military routes", "NASR"),
}
# A table that is of no use without others, with the groups that hold them
_NEEDS = {
    "APT_RWY": (["APT_BASE"], "APT"),
    "APT_RWY_END": (["APT_BASE"], "APT"),
    "AWY_BASE": (["AWY_SEG_ALT"], "AWY, FIX and NAV"),
    "AWY_SEG_ALT": (["FIX_BASE", "NAV_BASE"], "FIX and NAV"),
    "MTR_WDTH": (["MTR_PT"], "MTR"),
}


def open_aviation(paths: Sequence[Path], notes: Notes) -> AviationData:
    """Files are known by their content. The embedded airports serve wherever the files have none."""
    tables: dict[str, list[AviationSheet]] = {}
    shape_paths = []
    for path in dict.fromkeys(paths):
        if not (found := tables_in(path)):
            shape_paths.append(path)
        for name, sheet in found:
            if not sheet.first and name in (*_GIVES, "5010"):
                raise InputError("the table has no rows", "Download it again.", file=path, place=sheet.member or None)
            tables.setdefault(name, []).append(sheet)
    tables = {name: sorted(sheets, key=date_of, reverse=True) for name, sheets in tables.items()}
    _require_companions(tables)
    _note_origins(tables, notes)
    forms = [Form5010(sheet) for sheet in tables.get("5010", ())]
    for form in forms:
        form.note_origin(notes)
    used = {sheet.path for name in (*_GIVES, *_NEEDS, "5010") for sheet in tables.get(name, ())}
    if "AWY_SEG_ALT" in tables:
        used |= {sheet.path for name in _NEEDS["AWY_SEG_ALT"][0] for sheet in tables.get(name, ())}
    reports = {sheet.path for sheet in tables.get(CHANGE_REPORT, ())}
    for path in (each for each in paths if each not in used and each not in shape_paths):
        why = (
            "it is NASR's change report, which holds only the rows that changed"
            if path in reports
            else "its NASR tables hold no airports, airways or military routes"
        )
        notes.warn(f"{path.name} is not used: {why}. Give the cycle's whole CSV archive.")
    return AviationFiles(tables, forms, shape_paths)


def _require_companions(tables: Mapping[str, Sequence[AviationSheet]]) -> None:
    for name, (needed, groups) in _NEEDS.items():
        if name in tables and not tables.keys() & needed:
            raise InputError(
                f"NASR's table {name} cannot be placed without {' and '.join(needed)}",
                f"Give NASR's {groups} files too, or its whole CSV archive.",
                file=tables[name][0].path,
            )


def _note_origins(tables: Mapping[str, Sequence[AviationSheet]], notes: Notes) -> None:
    for name, (kind, source) in _GIVES.items():
        for sheet in tables.get(name, ()):
            notes.default(kind, ", ".join(filter(None, [source, date_of(sheet)])), sheet.path.name)
    is_replaced = tables.keys() & {"APT_BASE", "airports.csv"}
    notes.default(
        "other airports" if is_replaced else "airports", f"OurAirports, {embedded_date()}", "the package ourairports"
    )
