"""Traffic given as take-offs and landings on a runway."""

from collections.abc import Collection, Iterator
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from geocrash._errors import InputError
from geocrash._keys.data import TableValue
from geocrash._keys.values import Angle, Count, Frequency, Length, Position, Section, Share
from geocrash._models.traffic.kinds import Traffic
from geocrash._problem.sources import Source


class RunwaySpec(Section):
    center: Position
    length: Length
    heading: Angle | None = None
    number: Count | None = None
    declination: Angle | None = None

    @model_validator(mode="after")
    def _has_true_heading(self) -> Self:
        if self.require_one("heading", "number") == "heading":
            self.refuse("declination", because="with 'heading', which is true, not magnetic")
        elif not 1 <= (self.number or 0) <= 36 or self.declination is None:
            raise InputError(
                "a runway number, from 1 to 36, is magnetic",
                'Add declination = "12 deg" (east positive), or give the true heading instead.',
            )
        return self

    @property
    def true_heading(self) -> float:
        return self.heading if self.heading is not None else 10 * (self.number or 0) + (self.declination or 0)


class OperationSpec(Section):
    """Take-offs or landings of one class in one direction."""

    aircraft: str
    phase: Literal["takeoff", "landing"]
    direction: Literal["forward", "reverse"]
    count: Frequency
    crash_rate: Share
    locations: TableValue


class Operations(Traffic):
    key: ClassVar = "operations"

    operations: dict[str, OperationSpec] = Field(min_length=1)
    runway: RunwaySpec | None = None

    def yearly_amount(self, source: Source, classes: Collection[str] | None) -> tuple[float, str]:
        counts = (each.count for each in self.operations.values() if classes is None or each.aircraft in classes)
        return sum(counts) * self.growth, "movements"

    def classes_named(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        return ((each.aircraft, ("operations", label, "aircraft")) for label, each in self.operations.items())
