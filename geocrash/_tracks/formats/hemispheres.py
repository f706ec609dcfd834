"""Latitudes and longitudes whose sign stands apart from the number: in the header, or in a column of its own."""

import re

import polars as pl

from geocrash._readers.tables.large import TableScan
from geocrash._tracks.formats.common import number

_NEGATIVE = {"lat": "s|south", "lon": "w|west"}
_SIGN = "_?(hem|hemi|hemisphere|dir|direction|ref|sign)"
_COLUMNS = {
    "lat": rf"(lat(itude)?_?)?n_?(per_)?s(_indicator)?|lat(itude)?{_SIGN}",
    "lon": rf"((lon|long|longitude|lng)_?)?e_?(per_)?w(_indicator)?|(lon|long|longitude|lng){_SIGN}",
}


def degrees(scan: TableScan, axis: str, key: str, kinds: pl.Schema) -> pl.Expr:
    """North or east is positive. A minus sign beside S or W says the same thing twice."""
    value = number(scan, key, kinds)
    if signs := next((other for other in scan.columns if re.fullmatch(_COLUMNS[axis], other)), None):
        is_negative = pl.col(signs).cast(pl.String).str.contains(f"(?i)^({_NEGATIVE[axis]}|-1?)$")
        return pl.when(is_negative).then(-value.abs()).otherwise(value)
    # A header such as "Latitude (N/S)" names both hemispheres, and so neither.
    if re.search(f"(?<!_[ne])(?<!_per)_({_NEGATIVE[axis]})$", key):
        return -value.abs()
    return value
