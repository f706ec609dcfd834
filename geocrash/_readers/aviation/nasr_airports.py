"""NASR's airports and runways: the tables APT_BASE, APT_RWY and APT_RWY_END."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from geocrash._readers.aviation.airport_lists import AirportList, ListedAirport
from geocrash._readers.aviation.columns import AviationSheet, Record, TextColumns, number
from geocrash._readers.aviation.runways import ListedRunway, is_paved, position
from geocrash._units import FOOT

_BASE = ("ARPT_ID", "ICAO_ID", "ARPT_NAME", "SITE_TYPE_CODE", "STATE_CODE", "ARPT_STATUS", "TWR_TYPE_CODE", "ELEV")
_PLACE = ("LONG_DECIMAL", "LAT_DECIMAL")
_RUNWAY = ("ARPT_ID", "RWY_ID", "RWY_LEN", "SURFACE_TYPE_CODE", "RWY_LGT_CODE")
_END = ("ARPT_ID", "RWY_ID", "RWY_END_ID", "TRUE_ALIGNMENT", *_PLACE)
CLOSED = ("CI", "CP")  # indefinitely, and permanently


class NasrRunways:
    """Of several tables, the first that has an airport is taken."""

    def __init__(self, runways: Sequence[AviationSheet], ends: Sequence[AviationSheet]) -> None:
        self._sheets = runways, ends

    @cached_property
    def _tables(self) -> tuple[list[TextColumns], list[TextColumns]]:
        return [each.read(_RUNWAY) for each in self._sheets[0]], [each.read(_END) for each in self._sheets[1]]

    def at(self, airports: Sequence[str]) -> dict[str, list[ListedRunway]]:
        runways, ends = dict[str, list[Record]](), dict[str, list[Record]]()
        for found, tables in zip((runways, ends), self._tables, strict=True):
            for table in reversed(tables):
                found |= table.having("ARPT_ID", airports).grouped(lambda record: record["ARPT_ID"])
        return {each: _runways(runways.get(each, []), ends.get(each, []), self._tells_lights) for each in airports}

    @cached_property
    def _tells_lights(self) -> bool:
        """A blank means no lights, unless the whole column is blank."""
        return any(not table.is_in("RWY_LGT_CODE", [""]).all() for table in self._tables[0])


def _runways(runways: Sequence[Record], ends: Sequence[Record], tells_lights: bool) -> list[ListedRunway]:
    by_name = {end["RWY_END_ID"].lstrip("0"): end for end in ends}
    listed = []
    for name, record in {each["RWY_ID"]: each for each in runways or ends}.items():
        first, _, second = name.partition("/")
        if not second and (own := [end["RWY_END_ID"] for end in ends if end["RWY_ID"] == name])[1:]:
            first, second = own[:2]  # A spreadsheet has taken 05/23 for a date.
        length = (number(record.get("RWY_LEN", "")) or 0.0) * FOOT
        start, end = (by_name.get(each.lstrip("0"), {}) for each in (first, second))
        points = [position(*(number(each.get(column, "")) for column in _PLACE)) for each in (start, end)]
        listed.append(
            ListedRunway(
                (first, second),
                (points[0], points[1]),
                length or None,
                number(start.get("TRUE_ALIGNMENT", "")),
                is_paved(record.get("SURFACE_TYPE_CODE", "")),
                record["RWY_LGT_CODE"] not in ("", "NONE") if runways and tells_lights else None,
            )
        )
    return listed


class NasrAirports(AirportList):
    may_be_complete = True

    def __init__(self, base: AviationSheet, runways: NasrRunways) -> None:
        self._table = base.read([*_BASE, *_PLACE, "MAG_VARN", "MAG_HEMIS", "OWNERSHIP_TYPE_CODE"]).filled("ARPT_ID")
        self._runways = runways
        self.lonlat = np.column_stack([self._table.numbers(name) for name in _PLACE])
        self.is_closed = self._table.is_in("ARPT_STATUS", CLOSED)
        self.is_heliport = self._table.is_in("SITE_TYPE_CODE", ["H"])
        self._has_icao = not self._table.is_in("ICAO_ID", [""]).all()

    @cached_property
    def codes(self) -> list[list[str]]:
        return [self._table.texts("ICAO_ID"), self._table.texts("ARPT_ID")]

    @property
    def regions(self) -> list[str]:
        return self._table.texts("STATE_CODE")

    def entries(self, rows: Sequence[int]) -> list[ListedAirport]:
        records = self._table.records(rows)
        runways = self._runways.at([each["ARPT_ID"] for each in records])
        return [self._airport(each, runways[each["ARPT_ID"]]) for each in records]

    def _airport(self, record: Record, runways: Sequence[ListedRunway]) -> ListedAirport:
        elevation, variation = number(record["ELEV"]), number(record["MAG_VARN"])
        return ListedAirport(
            record["ICAO_ID"] if self._has_icao else None,
            record["ARPT_ID"],
            (record["ICAO_ID"], record["ARPT_ID"]),
            record["ARPT_NAME"],
            record["SITE_TYPE_CODE"] == "H",
            None if elevation is None else elevation * FOOT,
            runways,
            record["TWR_TYPE_CODE"].startswith("ATCT") if record["TWR_TYPE_CODE"] else None,
            -variation if variation and record["MAG_HEMIS"] == "W" else variation,
            owner=record["OWNERSHIP_TYPE_CODE"],
        )
