"""The keys that name airports, and the file that holds a standard's tables."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from geocrash._errors import InputError, cut
from geocrash._keys.data import NamedData
from geocrash._keys.source import SourceKeys
from geocrash._keys.values import Frequency, Position, as_list, number

_ROUNDING = 0.011  # three shares of 0.33 are meant to make 1


class AirportName(NamedData):
    read_by: ClassVar = "airports"

    identifier: str


class AirportsInRange(NamedData):
    read_by: ClassVar = "airports"


class StandardFile(NamedData):
    read_by: ClassVar = "standard"

    file: str


def _airport_name(value: object) -> AirportName:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{value!r:.60} is not an airport's identifier", 'Give one in quotes, as in airport = "KMDT".')
    return AirportName(identifier=value.strip())


def _in_range(value: object) -> AirportsInRange:
    if value != "airports":
        raise InputError(f"{value!r:.60} is not allowed here", 'Write nearby = "airports", which takes heliports too.')
    return AirportsInRange()


def standard_file(value: object) -> StandardFile | None:
    """TOML has no null, so a case goes back to geocrash's own method with false."""
    if value is False:
        return None
    if not isinstance(value, str):
        raise InputError(f"{value!r:.60} is not a file name", "Name a form that 'geocrash form' wrote, in quotes.")
    return StandardFile(file=value)


def _shares(table: object) -> dict[str, float]:
    if not isinstance(table, dict):
        raise InputError(f"{table!r:.60} is not a table of shares", "Give one, as in { name = 0.3, other = 0.7 }.")
    shares = {str(name): number(share) for name, share in table.items()}
    if abs((total := math.fsum(shares.values())) - 1) > _ROUNDING:
        raise InputError(f"the shares add up to {total:g}", "Give shares that add up to 1.")
    return {name: share / total for name, share in shares.items()}


class RunwayUse(NamedTuple):
    """Shares of the movements, by the name of a runway or of one of its directions."""

    common: Mapping[str, float]
    by_class: Mapping[str, Mapping[str, float]]


def _runway_use(table: object) -> RunwayUse:
    if not isinstance(table, dict):
        raise InputError(f"{table!r:.60} is not a table", 'Give each direction its share: { "13" = 0.3, "31" = 0.7 }.')
    by_class = {name: _shares(own) for name, own in table.items() if isinstance(own, dict)}
    common = {name: share for name, share in table.items() if name not in by_class}
    return RunwayUse(_shares(common) if common else {}, by_class)


def end_names(runway: str) -> tuple[str, str]:
    """The two directions of a runway that is written as "13/31"."""
    names = re.split(r"\s*/\s*|(?<=[\dLRC])-(?=\d)", runway.strip())
    return (names[0], names[1]) if len(names) == 2 and all(names) else (runway, f"{runway} reverse")


def plain_name(name: str) -> str:
    """Runway "09l" is runway "9L"."""
    return name.strip().upper().lstrip("0") or "0"


_KindInData = Literal["general_aviation", "air_carrier", "air_taxi", "military"]
_Positions = Annotated[list[Position], BeforeValidator(as_list)]


class AirportKeys(SourceKeys):
    airport: Annotated[AirportName | None, PlainValidator(_airport_name)] = None
    nearby: Annotated[AirportsInRange | None, PlainValidator(_in_range)] = None
    runways: dict[str, _Positions] = Field(default_factory=dict)
    movements: dict[str, Frequency] = Field(default_factory=dict)
    counted_from: str | None = None
    mix: dict[_KindInData, Annotated[dict[str, float], PlainValidator(_shares)]] = Field(default_factory=dict)
    runway_use: Annotated[RunwayUse, PlainValidator(_runway_use)] = RunwayUse({}, {})

    @property
    def identifier(self) -> str | None:
        """Of the one airport that it names."""
        return None if self.airport is None else self.airport.identifier

    @model_validator(mode="after")
    def _names_airports(self) -> Self:
        if self.require_one("airport", "nearby") == "nearby":
            because = "with 'nearby', since it concerns one airport. That airport needs a source of its own"
            self.refuse("runways", "runway_use", "counted_from", because=because)
        elif self.movements or self.counted_from:
            self.refuse("mix", because="where the movements are stated or counted, since it divides those of the data")
        for name, ends in self.runways.items():
            if len(ends) not in (1, 2) or (len(ends) == 2 and ends[0] == ends[1]):
                raise InputError(
                    f"the runway '{cut(name)}' needs two different ends, or one position if it is a helipad",
                    'Write runways."13/31" = [{ lat = ..., lon = ... }, { lat = ..., lon = ... }].',
                )
        names = [plain_name(end) for name in self.runways for end in end_names(name)]
        if len(set(names)) < len(names):
            raise InputError("two ends of runways have the same name", 'Tell them apart, as in "13L" and "13R".')
        return self
