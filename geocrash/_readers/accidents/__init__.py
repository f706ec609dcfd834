"""Tables of accidents: a plain one, or either of the NTSB's exports."""

import re
from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np

from geocrash import _limits
from geocrash._arrays import Flags, Floats
from geocrash._coordinates import parse_latitude, parse_longitude
from geocrash._errors import InputError, cut, located, nearest_names
from geocrash._keys.options import DETECT
from geocrash._notes import Notes, listed
from geocrash._problem.accidents import Accidents
from geocrash._readers.accidents.dates import years_of
from geocrash._readers.accidents.kinds import class_of, general_aviation, tells_nothing, was_destroyed, was_fatal
from geocrash._readers.accidents.states import checked
from geocrash._readers.containers.archives import ZIP_MARK
from geocrash._readers.containers.text import head_bytes, head_text
from geocrash._readers.containers.xml import parse_xml
from geocrash._readers.shapes.formats.corners import _LATITUDE, _LONGITUDE, _angles
from geocrash._readers.tables.layout import Layout, Row
from geocrash._readers.tables.numbers import MISSING
from geocrash._readers.tables.small import TextTable, read_table
from geocrash._readers.tables.workbooks import OLD_EXCEL_MARK

_DATE = ("date", "event_date", "eventdate", "ev_date", "accident_date", "occurrence_date", "datum", "fecha", "year")
_FATAL = ("fatal", "fatalities", "deaths", "killed", "fatalinjurycount", "totalfatalinjuries", "total_fatal_injuries")
_INJURY = ("highestinjurylevel", "highest_injury_level", "injuryseverity", "injury_severity")
_DAMAGE = ("damage", "aircraftdamage", "aircraft_damage", "destroyed")
_CATEGORY = ("category", "aircraftcategory", "aircraft_category", "acft_category", "class", "aircraft")
_ENGINE = ("engine", "enginetype", "engine_type", "eng_type")
_RULES = ("far_part", "far", "fardescription", "far_description")
_NO_CATEGORY = {*MISSING, "unk", "unknown"}
_IDS = ("event", "eventid", "event_id", "ev_id", "ntsbno", "ntsb_no", "accidentnumber", "accident_number")
# A spreadsheet rounds a long number to 2.02212E+13, and many accidents then share it. So they do a 0 or a -1.
_NO_NAME = re.compile(r"[0-9.,]+[Ee]\+[0-9]+|[0-9]{6,}0{6}|0+|-[0-9]+")
# The NTSB's 47 02 57 N may be packed as 047257N, which cannot be read. The fault is not in how the table is read.
_UNPADDED = re.compile(r"'0[0-9]{5,6}[NSEW]'")


def read_accidents(paths: Sequence[Path], notes: Notes) -> Accidents:
    """Those that were not under Part 121. One that stands twice, in one file or in two, counts once."""
    tables, seen, kept, repeats = list[Accidents](), dict[Hashable, int](), list[int](), list[tuple[int, int]]()
    for path in paths:
        with located(file=path):
            accidents, names = _read(path, notes)
        first, in_file = sum(map(len, tables)), dict[Hashable, int]()
        for row, (own, time, (lon, lat)) in enumerate(zip(names, accidents.time, accidents.lonlat, strict=True), first):
            # Two accidents may share a day and an airport, so a position alone matches only in another file.
            place = (time, round(lon, 3), round(lat, 3))
            keys: list[Hashable] = [(int(time), name) for name in own]
            earlier = next((seen[key] for key in (*keys, place) if key in seen), None)
            if earlier is None:
                kept.append(row)
            else:
                repeats.append((earlier, row))
            seen |= dict.fromkeys(keys, row if earlier is None else earlier)
            in_file.setdefault(place, row if earlier is None else earlier)
        seen |= in_file
        tables.append(accidents)
    whole = Accidents(*map(np.concatenate, zip(*(vars(each).values() for each in tables), strict=True)))
    for earlier, row in repeats:
        whole.is_crash[earlier] |= whole.is_crash[row]
        whole.aircraft[earlier] = whole.aircraft[earlier] or whole.aircraft[row]
        if np.isnan(whole.lonlat[earlier, 0]):
            whole.lonlat[earlier] = whole.lonlat[row]
    if repeats:
        notes.warn(f"{len(repeats):,} rows repeat an accident, which counts once.")
    return whole.take(np.array(kept, dtype=np.intp))


def _read(path: Path, notes: Notes) -> tuple[Accidents, list[list[str]]]:
    """The accidents, and the names by which each is known."""
    table = _table(path, notes)

    def cells(*names: str) -> list[str]:
        key = table.find(*names)
        return [cell.strip() for cell in table.text(key)] if key else [""] * len(table)

    lonlat, time = _positions(table, notes), years_of(table, table.find(*_DATE) or table.require("date", "year"))
    aircraft = list(map(general_aviation, cells(*_CATEGORY), cells(*_ENGINE), cells(*_RULES), cells(*_DAMAGE)))
    is_crash = _were_fatal(table) | [any(was_destroyed(each.damage) for each in own) for own in aircraft]
    has_deaths, has_damage = table.find(*_FATAL, *_INJURY), table.find(*_DAMAGE)
    if not (has_deaths or has_damage):
        is_crash[:] = True
        notes.warn(f"{path.name}: it has no column 'fatal' or 'damage', so every row counts as a crash.")
    elif (tells_deaths := not tells_nothing(cells(*_FATAL) + cells(*_INJURY))) == tells_nothing(cells(*_DAMAGE)):
        lacking, rest = ("damage", "fatal accidents") if tells_deaths else ("fatal", "destroyed aircraft")
        notes.warn(
            f"{path.name}: it has no column '{lacking}' that is filled, so only {rest} count as crashes, which may be "
            "too few."
        )
    outcomes = zip(cells(*_FATAL), cells(*_INJURY), cells(*_DAMAGE), strict=True)
    if (has_deaths or has_damage) and (untold := sum(map(tells_nothing, outcomes))):
        notes.warn(f"{path.name}: {untold:,} rows give neither deaths nor damage, and are not counted as crashes.")
    if unknown := sorted({each.damage for own in aircraft for each in own if was_destroyed(each.damage) is None}):
        notes.warn(f"{path.name}: this damage is taken as less than 'destroyed': {listed(unknown, 8)}.")
    if unknown := sorted({each.category for own in aircraft for each in own if not class_of(each)} - _NO_CATEGORY):
        notes.warn(f"{path.name}: these kinds of aircraft are taken as unknown: {listed(unknown, 8)}.")
    if undated := int(np.isnan(time).sum()):
        notes.warn(f"{path.name}: {undated:,} rows have no date, and are left out.")

    places = zip(cells("state"), cells("location"), strict=True)
    countries, states = cells("country"), [state or place.rpartition(",")[2].strip() for state, place in places]
    lonlat = checked(lonlat, countries, states, path.name, notes)
    regions = list(map("/".join, zip(countries, states, strict=True)))
    classes = [class_of(own[0]) if own else "" for own in aircraft]
    accidents = Accidents(lonlat, time, is_crash, np.array(classes, dtype=object), np.array(regions, dtype=object))
    # The NTSB's newer export can hold railways and ships too.
    is_flight = [mode.lower() in ("", "aviation") for mode in cells("mode")] if table.find("ntsbno") else True
    rows = np.flatnonzero(np.isfinite(time) & [bool(own) for own in aircraft] & is_flight)
    ids = [cells(key) for key in _IDS if key in table.columns]
    return accidents.take(rows), [[own[row] for own in ids if _is_name(own[row])] for row in rows]


def _is_name(cell: str) -> bool:
    """A digit tells it from a kind of event, such as "collision"."""
    return any(map(str.isdigit, cell)) and not _NO_NAME.fullmatch(cell)


def _table(path: Path, notes: Notes) -> TextTable:
    if head_bytes(path, 4) in (ZIP_MARK, OLD_EXCEL_MARK, b"PAR1") or not head_text(path).lstrip().startswith("<"):
        return read_table(path, DETECT, notes)
    rows = [each.attrib for each in parse_xml(path).iter("ROW")]
    if not rows:
        raise InputError("this XML is not the NTSB's export, or holds no accident", "Give that, or a table.")
    headers = list(dict.fromkeys(name for row in rows for name in row))
    _limits.require_at_most(len(headers) * len(rows), _limits.SHEET_CELLS, "cells", "Split the file.")
    cells = [Row(number, [row.get(name, "") for name in headers]) for number, row in enumerate(rows, 1)]
    return _XmlRows(path, Layout(None, headers, 1), cells, DETECT)


class _XmlRows(TextTable):
    def place(self, row: int, name: str) -> str:
        return f"accident {self.line(row)}, {name}"


def _positions(table: TextTable, notes: Notes) -> Floats:
    """A few that cannot be read are taken as missing, since every national record has some."""
    unread: dict[int, InputError] = {}
    lon, lat = _angles(table, _LONGITUDE, parse_longitude, unread), _angles(table, _LATITUDE, parse_latitude, unread)
    if lon is None or lat is None:
        found = nearest_names("latitude", table.columns)
        raise InputError("it has no latitude and longitude", f"Name those columns 'lat' and 'lon'. It has: {found}.")
    lonlat = np.column_stack([lon, lat])
    is_placed = np.asarray(np.isfinite(lonlat).all(axis=1) & lonlat.any(axis=1))  # Zeros stand for no position.
    faults = [row for row in sorted(unread) if not any(f"'{word}'" in str(unread[row]).lower() for word in MISSING)]
    if len(others := [row for row in faults if not _UNPADDED.search(str(unread[row]))]) > 0.1 * is_placed.sum():
        raise unread[others[0]]
    if faults:
        first = cut(str(unread[faults[0]]), 200)
        notes.warn(
            f"{table.path.name}: positions that cannot be read count as missing ({len(faults):,}). First, {first}"
        )
    return np.where(is_placed[:, None], lonlat, np.nan)


def _were_fatal(table: TextTable) -> Flags:
    fatal = np.zeros(len(table), dtype=bool)
    for key in filter(None, (table.find(*_FATAL), table.find(*_INJURY))):
        for row, cell in enumerate(table.text(key)):
            if (answer := was_fatal(cell)) is None:
                remedy = "Write true or false, or the number of deaths."
                raise InputError(f"'{cut(cell)}' does not say if it was fatal", remedy, place=table.place(row, key))
            fatal[row] |= answer
    return fatal
