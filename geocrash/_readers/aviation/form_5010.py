"""Exports of the FAA's form 5010, which has each airport's yearly operations."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from geocrash._coordinates import parse_latitude, parse_longitude
from geocrash._errors import InputError, cut
from geocrash._notes import Notes, listed
from geocrash._readers.aviation.airport_lists import AirportList, ListedAirport
from geocrash._readers.aviation.columns import (
    NO_VALUE,
    AviationSheet,
    Record,
    TextColumns,
    date_of,
    large_number,
    number,
)
from geocrash._readers.aviation.nasr_airports import CLOSED, site_key
from geocrash._readers.aviation.signs import as_meant
from geocrash._units import FOOT

# Each fact's columns, in NfdcFacilities.xls and in the exports of the Airport Data and Information Portal
_COLUMNS = {
    "national": "LOCATIONID LOC_ID",
    "icao": "ICAOIDENTIFIER ICAO_ID",
    "name": "FACILITYNAME NAME",
    "type": "TYPE FACILITY_TYPE",
    "state": "STATE STATE_ID",
    "status": "AIRPORTSTATUSCODE AIRPORT_STATUS_CODE",
    "site": "SITENUMBER SITE_ID",
    "lat": "ARPLATITUDE",
    "lon": "ARPLONGITUDE",
    "lat in seconds": "ARPLATITUDES",
    "lon in seconds": "ARPLONGITUDES",
    "lat in degrees": "ARP_LATITUDE_DD",
    "lon in degrees": "ARP_LONGITUDE_DD",
    "elevation": "ARPELEVATION ELEVATION",
    "variation": "MAGNETICVARIATION MAGNETIC_VARIATION",
    "owner": "OWNERSHIP",
    "tower": "ATCT",
    "counted": "OPERATIONSDATE",
}
_OPERATIONS = {
    "air carrier": "OperationsCommercial Commercial_Operations",
    "commuter": "OperationsCommuter Commuter_Operations",
    "air taxi": "OperationsAirTaxi Air_Taxi_Operations",
    "local": "OperationsGALocal GA_Local_Operations",
    "itinerant": "OperationsGAItin GA_Itin_Operations",
    "military": "OperationsMilitary Military_Operations",
}
_MOVEMENTS = {
    "air_carrier": ("air carrier",),
    "air_taxi": ("air taxi", "commuter"),
    "general_aviation": ("local", "itinerant"),
    "military": ("military",),
}
_DASHED = re.compile(r"([0-9]+)-([0-9]+)-([0-9]+\.?[0-9]*) ?([NSEW])")
# A header that may be a column of operations under another name. The form's other columns do not match.
_LIKE_OPERATIONS = re.compile(
    r"OPERATION(?!AL)|(?<![A-Z])OPS|OPS$|MOVEMENTS|FLIGHTS|CARRIER|AIRLINE|COMMUTER|TAXI|ITIN|LOCAL$|^COMMERCIAL|^MILITARY$"
)


class Form5010(AirportList):
    def __init__(self, sheet: AviationSheet) -> None:
        found = {fact: next(filter(sheet.has, own.split()), "") for fact, own in (_COLUMNS | _OPERATIONS).items()}
        self._sheet, self._parts = sheet, [part for part in _OPERATIONS if found[part]]
        self._require_operations_known({sheet.place_of(name) for name in found.values() if name})
        table = sheet.read(name or f"no {fact}" for fact, name in found.items()).table.rename_columns(list(found))
        self._table = TextColumns(table).blanked(_COLUMNS).filled("national")
        angles = self._angles("lon", parse_longitude), self._angles("lat", parse_latitude)
        self.lonlat = as_meant(np.column_stack(angles))
        kinds, status = (np.char.upper(np.array(self._table.texts(name), dtype=str)) for name in ("type", "status"))
        self.is_closed, self.has_kind = np.isin(status, CLOSED), kinds != ""
        self.is_heliport = np.isin(kinds, ["HELIPORT", "H"])
        # The apostrophe keeps a spreadsheet from taking 0E0 for a number.
        self.codes = [self._table.table["icao"], pc.utf8_ltrim(self._table.table["national"], "'")]
        self.names = self._table.table["name"]
        self._has_icao = not self._table.is_in("icao", [""]).all()
        self.has_operations = any(not self._table.is_in(part, ["", "0", *NO_VALUE]).all() for part in self._parts)

    @property
    def _lacking(self) -> str:
        return listed([own.split()[0] for part, own in _OPERATIONS.items() if part not in self._parts], 6)

    def _require_operations_known(self, known: set[int | None]) -> None:
        unread = [name for place, name in enumerate(self._sheet.header) if place not in known]
        if self._lacking and (alike := [name for name in unread if _LIKE_OPERATIONS.search(name)]):
            raise InputError(
                f"it lacks the columns of operations {self._lacking}, and has others that are not known: "
                f"{listed(alike, 6)}",
                "Give each column of operations its header in form 5010, and delete any other, such as a total.",
                file=self._sheet.path,
            )

    def note_origin(self, notes: Notes) -> None:
        name = self._sheet.path.name
        if not self.has_operations:
            notes.warn(
                f"{name} holds no operations, so it gives no airport's movements. The FAA took them out of NASR in "
                "September 2024. Give an older export of form 5010, or state each airport's movements."
            )
            return
        notes.default("movements", ", ".join(filter(None, ["form 5010", date_of(self._sheet)])), name)
        if self._lacking:
            notes.warn(
                f"{name} lacks the columns {self._lacking}, so those operations are not known and are not counted. "
                "Give the whole export, or add the columns, with 0 where there are none."
            )

    def _angles(self, axis: str, parse: Callable[[str], float]) -> list[float]:
        """From the first column that gives one. Those with a letter for the hemisphere cannot have lost their sign."""
        forms = (self._table.texts(axis + form) for form in ("", " in seconds", " in degrees"))
        return [_degrees(angle, seconds, decimal, parse) for angle, seconds, decimal in zip(*forms, strict=True)]

    @cached_property
    def site_numbers(self) -> pa.Array:
        return pa.array((site_key(*each.partition("*")[::2]) for each in self._table.texts("site")), pa.string())

    @property
    def regions(self) -> list[str]:
        return self._table.texts("state")

    def entries(self, rows: Sequence[int]) -> list[ListedAirport]:
        return [self._airport(record, row) for record, row in zip(self._table.records(rows), rows, strict=True)]

    def _airport(self, record: Record, row: int) -> ListedAirport:
        icao, national = record["icao"], record["national"].lstrip("'")
        elevation, variation = large_number(record["elevation"]), re.fullmatch("([0-9]+)([EW])", record["variation"])
        movements = self._movements(record)
        return ListedAirport(
            icao if self._has_icao else None,
            national,
            (icao, national),
            record["name"],
            bool(self.is_heliport[row]) if self.has_kind[row] else None,
            None if elevation is None else elevation * FOOT,
            has_tower={"Y": True, "N": False}.get(record["tower"]),
            variation=float(variation[1]) * (1 if variation[2] == "E" else -1) if variation else None,
            movements=movements,
            movements_origin=f"form 5010 in {self._sheet.path.name}, {self._period(record)}" if movements else "",
            owner=record["owner"].upper(),
        )

    def _movements(self, record: Record) -> dict[str, float] | None:
        """The form leaves a blank for none, so only a row with no count at all is one that was not counted."""
        if all(record[part] in ("", "0", *NO_VALUE) for part in self._parts):
            return None
        counts = {part: self._count(record, part) for part in self._parts}
        known = {name: [counts[part] for part in parts if part in counts] for name, parts in _MOVEMENTS.items()}
        return {name: sum(own) for name, own in known.items() if own} if any(counts.values()) else None

    def _count(self, record: Record, part: str) -> float:
        if (count := large_number(record[part] or "0")) is None or count < 0:
            raise InputError(
                f"its count of {part} operations is '{cut(record[part])}'",
                "Write the number, or 0 if you know that there are none. Or download the file again.",
                file=self._sheet.path,
                place=cut(record["national"].lstrip("'")),
            )
        return count

    def _period(self, record: Record) -> str:
        year, exported = re.search("[0-9]{4}", record["counted"]), date_of(self._sheet)[:4]
        if year is None or (exported and year[0] > exported):
            return "for a year that is not known"
        return f"for the 12 months that end in {year[0]}"


def _degrees(angle: str, seconds: str, decimal: str, parse: Callable[[str], float]) -> float:
    """From 40-11-35.49N, from 144695.49N in seconds, or from decimal degrees."""
    if match := _DASHED.fullmatch(angle):  # The form's own way is quick to read.
        return (int(match[1]) + int(match[2]) / 60 + float(match[3]) / 3600) * (-1 if match[4] in "SW" else 1)
    if seconds.endswith(("N", "S", "E", "W")) and (figure := number(seconds[:-1].strip())) is not None:
        return figure / (-3600 if seconds[-1] in "SW" else 3600)
    for text in filter(None, (angle, decimal)):
        with suppress(InputError):
            return parse(text) if (plain := number(text)) is None else plain
    return math.nan
