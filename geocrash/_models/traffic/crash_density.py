"""Traffic given as crashes per unit area and time."""

from collections.abc import Collection
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from geocrash._keys.values import PerAreaAndYear, Positive
from geocrash._models.initiation import Initiation
from geocrash._models.terms import EventCount, Factor
from geocrash._models.traffic.kinds import Published, Spread
from geocrash._problem.airfields import family_of
from geocrash._problem.sources import Source
from geocrash._problem.standards import MILITARY

# In flight: 258 mishaps in 6,389,736 hours, less the 35.85% on take-off or landing (BSC Tables IV-1 and IV-2).
_F16_MISHAPS_AN_HOUR = 258 * (1 - 0.3585) / 6_389_736


class CrashDensity(Spread):
    key: ClassVar = "crash_density"
    is_local: ClassVar = True

    crash_density: dict[str, PerAreaAndYear] = Field(min_length=1)
    crash_count: Positive | None = None
    nearby: Literal["airspace"] | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.nearby is not None:
            self.refuse("area", "airspace", because="with 'nearby'")
        return self

    @property
    def published(self) -> Published | None:
        return super().published if self.nearby is None else Published(("airspace",))

    def yearly_amount(self, source: Source, classes: Collection[str] | None) -> tuple[float, str] | None:
        """A density of military crashes, as the hours of F-16s over the whole area that would give it."""
        families = {family_of(source.fleet, name) for name in classes or self.crash_density}
        if not source.has("area") or not families <= set(MILITARY):
            return None
        return self.amount_of(classes) * source.area.area / _F16_MISHAPS_AN_HOUR, "flight hours"

    def per_area(self, source: Source) -> list[Initiation]:
        counts = (EventCount(source.key(), source.key("crash_count"), self.crash_count),) if self.crash_count else ()
        amounts = self.amounts().items()
        return [Initiation(name, (Factor("Φ", "crash density", value, "/mi2/yr"),), counts) for name, value in amounts]
