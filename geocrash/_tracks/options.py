"""What a user has said about track files, checked."""

from collections.abc import Mapping
from dataclasses import dataclass

from geocrash._errors import InputError, located, suggest
from geocrash._keys.options import TrackKeys
from geocrash._problem.tracks.trackset import HELICOPTER, UNKNOWN
from geocrash._tracks.altitude_units import AltitudeUnit, parse_unit
from geocrash._units import parse_positive

DEFAULT_GAP_S = 600.0
CLASSES = ("small_military", "large_military", "ga_piston", "ga_turboprop", "ga_turbojet", "air_taxi", "air_carrier")
REFERENCES = ("barometric", "geometric", "unknown")
UNIT_CHOICES = 'ft, m, km, FL (hundreds of feet) or a multiple such as "1000 ft"'
COLUMNS = (
    *("time", "date", "lat", "lon", "position", "altitude", "on_ground", "position_time"),
    *("flight", "icao24", "callsign", "registration"),
    *("aircraft", "type_code", "category", "user_class", "engine", "weight_class", "military"),
)


def how_to_set(key: str, value: str | None = None) -> str:
    """An option in both its forms, for the remedy of an error."""
    flag = "--" + key.replace("_", "-")
    if value is None:
        return f"{flag} ({key} = true in a site file)"
    return f'{flag} {value} ({key} = "{value}" in a site file)'


def how_to_name(column: str) -> str:
    return f'--column {column}=HEADER (columns = {{ {column} = "HEADER" }} in a site file)'


@dataclass(frozen=True)
class TrackOptions(TrackKeys):
    known_classes: tuple[str, ...] = ()  # those that the site file adds

    def __post_init__(self) -> None:
        super().__post_init__()
        for column in self.headers:
            if column not in COLUMNS:
                raise InputError(f"a table of tracks has no column that we call '{column}'", suggest(column, COLUMNS))
        for name in (self.classes or {}).values():
            if name not in self.class_names:
                raise InputError(f"unknown aircraft class '{name}'", suggest(name, self.class_names))
        if self.altitude_unit is not None and self.stated_unit is None:
            raise InputError(f"unknown altitude unit '{self.altitude_unit}'", f"Use {UNIT_CHOICES}.")
        if self.altitude_reference not in (None, *REFERENCES):
            reference = str(self.altitude_reference)
            raise InputError(f"unknown altitude reference '{reference}'", suggest(reference, REFERENCES))
        _ = self.gap_s  # A bad gap is refused before any file is read.

    @property
    def headers(self) -> Mapping[str, str]:
        """From our name for a column to the file's."""
        return self.columns or {}

    @property
    def gap_s(self) -> float:
        with located(place="gap"):
            return DEFAULT_GAP_S if self.gap is None else parse_positive(self.gap, "s")

    @property
    def class_names(self) -> tuple[str, ...]:
        return (*CLASSES, HELICOPTER, UNKNOWN, *self.known_classes)

    @property
    def stated_unit(self) -> AltitudeUnit | None:
        return None if self.altitude_unit is None else parse_unit(self.altitude_unit)
