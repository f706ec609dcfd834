"""The keys of a site file."""

from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from geocrash._errors import InputError, all_at_once
from geocrash._keys.aircraft import AircraftSpec
from geocrash._keys.data import LineValue, PlaceSpec, PlaceValue, ShapeValue, TableValue, named_data
from geocrash._keys.values import (
    AltitudeValue,
    Count,
    Duration,
    Elevation,
    FrequencyLimit,
    Length,
    LengthOrZero,
    Position,
    Section,
    Share,
    as_list,
    quantity,
    short_form,
)
from geocrash._models.ordnance import OrdnanceSpec
from geocrash._models.registry import traffic_of
from geocrash._models.traffic.kinds import Traffic
from geocrash._units import MILE

FORMAT = 1


class ThresholdSpec(Section):
    frequency: Annotated[float, PlainValidator(quantity("/yr"))] | None = None
    probability: Share | None = None
    period: Duration | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.require_one("frequency", "probability") == "probability" and not (self.probability and self.period):
            raise InputError("a probability must be above zero and have its period", 'Add period = "50 yr".')
        return self

    @property
    def per_year(self) -> float:
        """BSC 6.3 divides the probability by the period."""
        return self.frequency or (self.probability or 0) / (self.period or 1)


class ImageSpec(Section):
    """A picture for the maps. It changes no result."""

    file: str
    crs: str | None = None
    origin: str | None = None


class StructureSpec(Section):
    length: Length | None = None
    width: Length | None = None
    height: LengthOrZero | None = None
    footprint: PlaceValue | None = None
    height_column: str | None = None
    height_unit: str | None = None
    level_height: Length | None = None
    default_height: LengthOrZero | None = None
    table: TableValue | None = None
    count: Count = 1
    in_use: Share = 1.0
    origin: str | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        form = self.require_one("length", "footprint", "table")
        if form == "length" and (self.width is None or self.height is None):
            raise InputError("a structure needs its length, width and height", "Add what is missing.")
        if form != "length":
            self.refuse("width", "height" if form == "table" else "count", because=f"with '{form}'")
        if form != "footprint" or self.height is not None:
            self.refuse("height_column", "height_unit", because="unless heights come from a footprint's file")
        if self.height is not None:
            self.refuse("level_height", "default_height", because="unless heights come from a file")
        return self


_NUREG = "NUREG-0800 3.5.1.6, as given by Lin 3.1.1"

SCREENS = {
    "airway": (2 * MILE, _NUREG),
    "holding_pattern": (2 * MILE, _NUREG),
    "approach_pattern": (2 * MILE, _NUREG),
    "military_route": (5 * MILE, _NUREG),
    "helicopter": (MILE / 2, "BSC 3.3.3"),
}


class CheckSpec(Section):
    """A screen by distance, or a count of the flights that cross a place."""

    kind: Literal["airway", "holding_pattern", "approach_pattern", "military_route", "helicopter", "crossings"]
    source: str | None = None
    area: PlaceValue | None = None
    line: LineValue | None = None
    point: Position | None = None
    width: Length | None = None
    distance: Length | None = None
    floor: AltitudeValue | None = None
    ceiling: AltitudeValue | None = None
    limit: FrequencyLimit | None = None

    @property
    def required_distance(self) -> float:
        return 0.0 if self.kind == "crossings" else self.distance or SCREENS[self.kind][0]

    @model_validator(mode="after")
    def _keys_fit_kind(self) -> Self:
        if self.kind == "crossings":
            self.refuse("line", "point", "width", "distance", because="in a count of crossings")
            if self.source is None or self.area is None:
                raise InputError("a count of crossings needs tracks and a place", "Give both 'source' and 'area'.")
        else:
            self.refuse("floor", "ceiling", "limit", because="in a check of distance")
            if self.require_one("source", "area", "line", "point") != "line":
                self.refuse("width", because="without 'line'")
        return self


def _known_format(value: object) -> object:
    if type(value) is not int or value != FORMAT:
        raise InputError(
            f"this geocrash reads format {FORMAT}, not {value!r}", "Write format = 1, or upgrade geocrash."
        )
    return value


def _with_their_kinds(tables: object) -> object:
    if not isinstance(tables, dict):
        return tables
    return dict(zip(tables, all_at_once(partial(traffic_of, *item) for item in tables.items()), strict=True))


class SiteSpec(Section):
    format: Annotated[int, BeforeValidator(_known_format)]
    name: str
    description: str = ""
    origin: str | None = None
    caveats: list[str] = Field(default_factory=list)
    location: Position
    elevation: Elevation | None = None
    data: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)
    terrain: TableValue | None = None
    image: Annotated[ImageSpec, short_form("file")] | None = None
    extent: LengthOrZero = 0.0
    threshold: Annotated[ThresholdSpec, short_form("frequency")] | None = None
    effective_area: Literal["doe", "swept"] = "doe"
    display_unit: Literal["mi", "km"] = "mi"
    show: list[str] = Field(default_factory=list)
    structures: dict[str, StructureSpec] = Field(min_length=1)
    aircraft: dict[str, AircraftSpec] = Field(default_factory=dict)
    shapes: dict[str, ShapeValue] = Field(default_factory=dict)
    layers: dict[str, ShapeValue] = Field(default_factory=dict)
    sources: Annotated[dict[str, Traffic], BeforeValidator(_with_their_kinds)] = Field(min_length=1)
    checks: dict[str, CheckSpec] = Field(default_factory=dict)
    ordnance: OrdnanceSpec | None = None
    uncertainty: dict[str, Any] = Field(default_factory=dict)

    def uses_of(self, shape: str) -> list[PlaceSpec]:
        named = named_data({"sources": self.sources, "checks": self.checks, "structures": self.structures})
        return [spec for _, spec in named if isinstance(spec, PlaceSpec) and spec.shape == shape]

    @property
    def unused_shapes(self) -> list[str]:
        return [name for name in self.shapes if not self.uses_of(name)]
