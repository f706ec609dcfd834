"""Positions in the FAA's tables that have lost a minus sign, and would lie on the far side of the world."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from geocrash._arrays import Floats
from geocrash._readers.aviation.columns import AviationSheet, TextColumns, read_together
from geocrash._readers.aviation.globe import chords
from geocrash._readers.aviation.ourairports import american_navaids

PLACE = ("LONG_DECIMAL", "LAT_DECIMAL")
# In metres from an American navaid, and geocrash's own choices. The FAA lists places abroad too, so a far position is
# in doubt only if a slip explains it.
_ABROAD, _AT_HOME = 1_500_000.0, 150_000.0


def read_placed(sheets: Sequence[AviationSheet], names: Sequence[str], prefix: str = "") -> TextColumns:
    """These columns of NASR's tables, the first of which names a row, and `PLACE` with its signs."""
    sides = (f"{prefix}LONG_HEMIS", f"{prefix}LAT_HEMIS")
    read = read_together(sheets, [*names, *PLACE, *sides]).filled(names[0])
    given = np.column_stack([read.numbers(name) for name in PLACE])
    is_negative = np.column_stack([read.is_in(side, [letter]) for side, letter in zip(sides, "WS", strict=True)])
    meant = as_meant(np.where(is_negative, -np.abs(given), given))
    columns = {name: read.table[name] for name in (*names, *PLACE)}
    if not np.array_equal(meant, given, equal_nan=True):
        columns |= {name: pa.array(own).cast(pa.string()) for name, own in zip(PLACE, meant.T, strict=True)}
    return TextColumns(pa.table(columns))


def as_meant(lonlat: Floats) -> Floats:
    """With a lost minus sign put back, and a swap undone. To refuse a slip might refuse a true download."""

    def away(lon: float, lat: float) -> float:
        return float(chords(american_navaids(), lon, lat).min())

    meant = lonlat.copy()
    for row in np.flatnonzero((lonlat[:, 0] > 0) | (lonlat[:, 1] < 0)).tolist():
        lon, lat = lonlat[row].tolist()
        if abs(lat) > 90 or away(lon, lat) > _ABROAD:
            meant[row] = next((each for each in ((-lon, lat), (lat, lon)) if away(*each) < _AT_HOME), (lon, lat))
    return meant
