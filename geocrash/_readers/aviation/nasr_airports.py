"""NASR's airports and runways: the tables APT_BASE, APT_RWY and APT_RWY_END."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa

from geocrash._readers.aviation.airport_lists import AirportList, ListedAirport
from geocrash._readers.aviation.columns import AviationSheet, Record, TextColumns, is_mangled, large_number, number
from geocrash._readers.aviation.runways import ListedRunway, length_of, position, surface_of
from geocrash._readers.aviation.signs import PLACE, read_placed
from geocrash._units import FOOT

_BASE = ("ARPT_ID", "ICAO_ID", "ARPT_NAME", "SITE_TYPE_CODE", "STATE_CODE", "ARPT_STATUS", "TWR_TYPE_CODE", "ELEV")
_MORE = ("SITE_NO", "MAG_VARN", "MAG_HEMIS", "OWNERSHIP_TYPE_CODE")
_RUNWAY = ("ARPT_ID", "SITE_NO", "RWY_ID", "RWY_LEN", "SURFACE_TYPE_CODE", "RWY_LGT_CODE")
_END = ("ARPT_ID", "SITE_NO", "RWY_ID", "RWY_END_ID", "TRUE_ALIGNMENT")
CLOSED = ("CI", "CP")  # indefinitely, and permanently


def site_key(site: str, kind: str) -> str:
    """The FAA's site number with the letter for its type. A spreadsheet drops the zeros and the point of 00146."""
    return f"{figure}*{kind}" if (figure := number(site)) and kind else ""


class NasrRunways:
    """Of several tables, the first that has an airport is taken."""

    def __init__(self, runways: Sequence[AviationSheet], ends: Sequence[AviationSheet]) -> None:
        self._sheets = runways, ends

    @cached_property
    def _tables(self) -> tuple[list[TextColumns], list[TextColumns]]:
        runways = [each.read(_RUNWAY).blanked(["RWY_LGT_CODE"]) for each in self._sheets[0]]
        return runways, [read_placed([each], _END, "RWY_END_") for each in self._sheets[1]]

    def at(self, airports: Sequence[Record]) -> list[list[ListedRunway]]:
        runways, ends = dict[str, list[Record]](), dict[str, list[Record]]()
        for found, tables in zip((runways, ends), self._tables, strict=True):
            for table in reversed(tables):
                found |= table.having("ARPT_ID", [each["ARPT_ID"] for each in airports]).grouped(_airport_key)
        keys = map(_airport_key, airports)
        return [_runways(runways.get(key, []), ends.get(key, []), self._tells_lights) for key in keys]

    @cached_property
    def _tells_lights(self) -> bool:
        """A blank means no lights, unless the whole column is blank."""
        return any(not table.is_in("RWY_LGT_CODE", [""]).all() for table in self._tables[0])


def _airport_key(record: Record) -> str:
    code = record["ARPT_ID"]
    return f"{code} {number(record['SITE_NO'])}" if is_mangled(code) else code


def _runways(runways: Sequence[Record], ends: Sequence[Record], tells_lights: bool) -> list[ListedRunway]:
    by_name = {end["RWY_END_ID"].lstrip("0"): end for end in ends}
    listed = []
    for name, record in {each["RWY_ID"]: each for each in runways or ends}.items():
        first, _, second = name.partition("/")
        if not second and (own := [end["RWY_END_ID"] for end in ends if end["RWY_ID"] == name])[1:]:
            first, second = own[:2]  # A spreadsheet has taken 05/23 for a date.
        start, end = (by_name.get(each.lstrip("0"), {}) for each in (first, second))
        points = [position(*(number(each.get(column, "")) for column in PLACE)) for each in (start, end)]
        listed.append(
            ListedRunway(
                (first, second),
                (points[0], points[1]),
                length_of(record.get("RWY_LEN", "")),
                number(start.get("TRUE_ALIGNMENT", "")),
                surface_of(record.get("SURFACE_TYPE_CODE", "")),
                record["RWY_LGT_CODE"] not in ("", "NONE") if runways and tells_lights else None,
            )
        )
    return listed


class NasrAirports(AirportList):
    may_be_complete = True

    def __init__(self, base: AviationSheet, runways: NasrRunways) -> None:
        self._table, self._runways = read_placed([base], (*_BASE, *_MORE)).blanked((*_BASE, *_MORE)), runways
        self.lonlat = np.column_stack([self._table.numbers(name) for name in PLACE])
        self.is_closed = self._table.is_in("ARPT_STATUS", CLOSED)
        self.is_heliport = self._table.is_in("SITE_TYPE_CODE", ["H"])
        self.has_kind = ~self._table.is_in("SITE_TYPE_CODE", [""])
        self.codes = [self._table.table["ICAO_ID"], self._table.table["ARPT_ID"]]
        self.names = self._table.table["ARPT_NAME"]
        self._has_icao = not self._table.is_in("ICAO_ID", [""]).all()

    @cached_property
    def site_numbers(self) -> pa.Array:
        return pa.array(map(site_key, *map(self._table.texts, ("SITE_NO", "SITE_TYPE_CODE"))), pa.string())

    @property
    def regions(self) -> list[str]:
        return self._table.texts("STATE_CODE")

    def entries(self, rows: Sequence[int]) -> list[ListedAirport]:
        records = self._table.records(rows)
        return list(map(self._airport, records, self._runways.at(records)))

    def _airport(self, record: Record, runways: Sequence[ListedRunway]) -> ListedAirport:
        elevation, variation = large_number(record["ELEV"]), number(record["MAG_VARN"])
        return ListedAirport(
            record["ICAO_ID"] if self._has_icao else None,
            record["ARPT_ID"],
            (record["ICAO_ID"], record["ARPT_ID"]),
            record["ARPT_NAME"],
            record["SITE_TYPE_CODE"] == "H" if record["SITE_TYPE_CODE"] else None,
            None if elevation is None else elevation * FOOT,
            runways,
            record["TWR_TYPE_CODE"].startswith("ATCT") if record["TWR_TYPE_CODE"] else None,
            -variation if variation and record["MAG_HEMIS"] == "W" else variation,
            owner=record["OWNERSHIP_TYPE_CODE"],
        )
