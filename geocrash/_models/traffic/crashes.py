"""Traffic given as past crashes."""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
import shapely
from pydantic import model_validator

from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._keys.data import PointsValue
from geocrash._keys.values import Area, Count, Section
from geocrash._models.initiation import Initiation
from geocrash._models.terms import EventCount, Factor
from geocrash._models.traffic.kinds import OnRecord, Spread
from geocrash._notes import TOO_HIGH
from geocrash._problem.places import Place
from geocrash._problem.sources import Source


class CrashesSpec(Section):
    """Past crashes of one class, as sites or as a count."""

    aircraft: str
    sites: PointsValue | None = None
    count: Count | None = None
    area: Area | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        self.require_one("sites", "count")
        return self


class Crashes(OnRecord, Spread):
    key: ClassVar = "crashes"

    crashes: CrashesSpec

    def classes_named(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield self.crashes.aircraft, ("crashes", "aircraft")

    def scales_with(self, key: str) -> bool:
        return key != self.key and super().scales_with(key)  # A count of crashes also sets its own spread.

    def per_area(self, source: Source) -> list[Initiation]:
        """n / (t A): BSC 3.2.14, Lin Eq. 4."""
        crashes = self.crashes
        count, counted = counted_crashes(source, len(self.sites(source)) if crashes.count is None else crashes.count)
        area = Factor("A_f", "area on record", crashes.area or source.area.area, "mi2", -1)
        return [Initiation(crashes.aircraft, (count, *self.over_record(), area), (counted,))]

    def over_record(self) -> tuple[Factor, ...]:
        time = Factor("t", "time on record", self.observed, "yr", -1)
        return (time,) if self.growth == 1 else (time, Factor("g", "growth", self.growth))

    def sites(self, source: Source) -> Floats:
        """The recorded crashes that lie in the source's area."""
        if self.crashes.sites is None:
            raise InputError(
                "this model needs the place of each crash", "Give crashes.sites, a table or layer of points."
            )
        points = shapely.get_coordinates(source.named(Place, "crashes", "sites").geometry)
        inside = shapely.intersects_xy(source.area.geometry, *points.T)
        if not inside.all():
            source.warn(f"{(~inside).sum()} of {len(points)} crash sites lie outside the area and are not counted.")
        return np.asarray(points[inside])


def counted_crashes(source: Source, count: int) -> tuple[Factor, EventCount]:
    if count == 0:
        source.warn("no crash is on record, so one is assumed, as in BSC 3.2.14.", TOO_HIGH)
    return Factor("n", "crashes", max(count, 1)), EventCount(
        source.key(), f"{source.key('crashes')} (count)", max(count, 1)
    )
