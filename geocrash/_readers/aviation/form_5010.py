"""Exports of the FAA's form 5010, which has each airport's yearly operations."""

import math
import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa

from geocrash._errors import InputError, cut
from geocrash._readers.aviation.airport_lists import AirportList, ListedAirport
from geocrash._readers.aviation.columns import AviationSheet, Record, TextColumns, date_of, number
from geocrash._readers.aviation.nasr_airports import CLOSED
from geocrash._units import FOOT

# Each fact's columns, in NfdcFacilities.xls and in the exports of the Airport Data and Information Portal
_COLUMNS = {
    "national": "LOCATIONID LOC_ID",
    "icao": "ICAOIDENTIFIER ICAO_ID",
    "name": "FACILITYNAME NAME",
    "type": "TYPE FACILITY_TYPE",
    "state": "STATE STATE_ID",
    "status": "AIRPORTSTATUSCODE AIRPORT_STATUS_CODE",
    "lat": "ARPLATITUDE ARPLATITUDES ARP_LATITUDE_DD ARP_LATITUDE",
    "lon": "ARPLONGITUDE ARPLONGITUDES ARP_LONGITUDE_DD ARP_LONGITUDE",
    "elevation": "ARPELEVATION ELEVATION",
    "variation": "MAGNETICVARIATION MAGNETIC_VARIATION",
    "owner": "OWNERSHIP",
    "tower": "ATCT",
    "air carrier": "OPERATIONSCOMMERCIAL COMMERCIAL_OPERATIONS",
    "commuter": "OPERATIONSCOMMUTER COMMUTER_OPERATIONS",
    "air taxi": "OPERATIONSAIRTAXI AIR_TAXI_OPERATIONS",
    "local": "OPERATIONSGALOCAL GA_LOCAL_OPERATIONS",
    "itinerant": "OPERATIONSGAITIN GA_ITIN_OPERATIONS",
    "military": "OPERATIONSMILITARY MILITARY_OPERATIONS",
    "counted": "OPERATIONSDATE OPERATIONS_DATE",
}
_MOVEMENTS = {
    "air_carrier": ("air carrier",),
    "air_taxi": ("air taxi", "commuter"),
    "general_aviation": ("local", "itinerant"),
    "military": ("military",),
}
_FIGURE = r"[0-9]+(?:[.,][0-9]*)?"
_ANGLE = re.compile(rf"(?:([0-9]+)-([0-9]+)-)?({_FIGURE}) ?([NSEW])")


class Form5010(AirportList):
    def __init__(self, sheet: AviationSheet) -> None:
        names = {
            fact: next((name for name in own.split() if name in sheet.header), fact) for fact, own in _COLUMNS.items()
        }
        self._sheet = sheet
        self._table = TextColumns(pa.Table.rename_columns(sheet.read(names.values()).table, list(names))).filled(
            "national"
        )
        self.lonlat = np.column_stack([list(map(_degrees, self._table.texts(name))) for name in ("lon", "lat")])
        self.is_closed = self._table.is_in("status", CLOSED)
        self.is_heliport = self._table.is_in("type", ["HELIPORT", "Heliport"])
        self._has_icao = not self._table.is_in("icao", [""]).all()

    @cached_property
    def codes(self) -> list[list[str]]:
        # The apostrophe keeps a spreadsheet from taking 0E0 for a number.
        return [self._table.texts("icao"), [code.lstrip("'") for code in self._table.texts("national")]]

    @property
    def regions(self) -> list[str]:
        return self._table.texts("state")

    def entries(self, rows: Sequence[int]) -> list[ListedAirport]:
        return [self._airport(record, row) for record, row in zip(self._table.records(rows), rows, strict=True)]

    def _airport(self, record: Record, row: int) -> ListedAirport:
        icao, national = self.codes[0][row], self.codes[1][row]
        elevation, variation = number(record["elevation"]), re.fullmatch("([0-9]+)([EW])", record["variation"])
        movements = {name: sum(self._count(record, part) for part in parts) for name, parts in _MOVEMENTS.items()}
        is_counted = any(movements.values())
        return ListedAirport(
            icao if self._has_icao else None,
            national,
            (icao, national),
            record["name"],
            bool(self.is_heliport[row]),
            None if elevation is None else elevation * FOOT,
            has_tower={"Y": True, "N": False}.get(record["tower"]),
            variation=float(variation[1]) * (1 if variation[2] == "E" else -1) if variation else None,
            movements=movements if is_counted else None,
            movements_origin=f"form 5010 in {self._sheet.path.name}, {self._period(record)}" if is_counted else "",
            owner=record["owner"].upper(),
        )

    def _count(self, record: Record, part: str) -> float:
        """Counts are whole, so a separator is one of thousands."""
        text = record[part] or "0"
        if re.fullmatch(r"[1-9][0-9]{0,2}(?:[,. \xa0\u202f'][0-9]{3})+", text):
            text = re.sub(r"[^0-9]", "", text)
        if (count := number(text)) is None or count < 0:
            raise InputError(
                f"its count of {part} operations is '{cut(text)}'",
                "Correct it, or download the file again.",
                file=self._sheet.path,
                place=cut(record["national"].lstrip("'")),
            )
        return count

    def _period(self, record: Record) -> str:
        year, exported = re.search("[0-9]{4}", record["counted"]), date_of(self._sheet)[:4]
        if year is None or (exported and year[0] > exported):
            return "for a year that is not known"
        return f"for the 12 months that end in {year[0]}"


def _degrees(text: str) -> float:
    """From 40-11-35.49N, from 144695.49N in seconds, or from decimal degrees."""
    if not (match := _ANGLE.fullmatch(text)):
        return math.nan if (plain := number(text)) is None else plain
    degrees = int(match[1] or 0) + int(match[2] or 0) / 60 + float(match[3].replace(",", ".")) / 3600
    return -degrees if match[4] in "SW" else degrees
