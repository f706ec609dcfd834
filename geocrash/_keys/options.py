"""The options for reading tables and tracks. The site file's keys, the flags and the Python arguments are these."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from geocrash._errors import InputError

Kind = Literal["area", "line", "point", "any"]


_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _option(metavar: str, meaning: str, *, flag: str | None = None, default: Any = None) -> Any:
    return field(default=default, metadata={"metavar": metavar, "meaning": meaning, "flag": flag})


@dataclass(frozen=True)
class TableOptions:
    """Each is found from the file unless it is given."""

    encoding: str | None = _option("NAME", "The text's encoding, as in cp1252.")
    delimiter: str | None = _option("SIGN", "The sign between columns, or tab.")
    decimal: Literal[".", ","] | None = _option("SIGN", "The decimal mark.")
    date_order: Literal["dmy", "mdy"] | None = _option("dmy|mdy", "The order in dates such as 01/02/2024.")
    sheet: str | None = _option("NAME", "The sheet of a workbook.")

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{self.decimal!r} is not a decimal mark", 'Use decimal = "." or decimal = ",".')
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(
                f"{self.date_order!r} is not an order of dates", 'Use date_order = "dmy" or date_order = "mdy".'
            )
        mark = self.delimiter_mark
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0'):
            raise InputError(f"{mark!r} is not a delimiter", 'Give one sign, as in delimiter = ";", or "tab".')

    @property
    def delimiter_mark(self) -> str | None:
        return None if self.delimiter is None else _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)

    @property
    def table_options(self) -> "TableOptions":
        """Without whatever a subclass adds."""
        return TableOptions(**{key: getattr(self, key) for key in TABLE_KEYS})


@dataclass(frozen=True)
class TrackKeys(TableOptions):
    columns: dict[str, str] | None = _option("NAME=HEADER", "The header of a column, as in lat=Y.", flag="--column")
    altitude_unit: str | None = _option("UNIT", 'The unit of altitude: ft, m, km, FL or as in "1000 ft".')
    altitude_reference: Literal["barometric", "geometric", "unknown"] | None = _option(
        "NAME", "Whether altitudes are barometric or geometric."
    )
    swap_axes: bool = _option("", "Latitude and longitude are swapped.", default=False)
    timezone: str | None = _option("NAME", "The zone of times that name none. Default: UTC.")
    gap: str | None = _option("TIME", 'A longer gap splits a flight. Default: "10 min".')
    classes: dict[str, str] | None = _option("KEY=CLASS", "The class of a type, address or callsign.", flag="--class")


TABLE_KEYS = tuple(each.name for each in fields(TableOptions))
TRACK_KEYS = tuple(each.name for each in fields(TrackKeys))
DETECT = TableOptions()
