"""Lin, "Analysis of Frequency of Aircraft Impact from Overflights": the average flight-hour density method."""

from typing import ClassVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._models.initiation import at_hourly_rate
from geocrash._models.terms import Density, Factor, Model, Option
from geocrash._models.tracked import density_of_groups
from geocrash._notes import too_low
from geocrash._problem.sources import Source
from geocrash._problem.tracks.recorded import Group, Segments
from geocrash._units import YEAR_SECONDS


def share_inside(segments: Segments, area: BaseGeometry) -> Floats:
    """The share of each segment that lies in the area."""
    shapely.prepare(area)
    lines = segments.lines()
    moving = shapely.length(lines) > 0
    share = np.where(moving, shapely.covers(area, lines), shapely.intersects_xy(area, *segments.start.T)).astype(float)
    cut = moving & (share == 0) & shapely.intersects(area, lines)
    share[cut] = shapely.length(shapely.intersection(lines[cut], area)) / shapely.length(lines[cut])
    return np.asarray(share)


class FlightHourDensity(Model):
    """f = (hours a year in the area / the area) β A."""

    name: ClassVar = "flight_hour_density"
    summary: ClassVar = "The hours flown in an area are spread evenly over it, and multiplied by a crash rate per hour."
    equation: ClassVar = "Lin Eq. 10 and 11"
    traffic: ClassVar = ("tracks",)

    def search_radius(self, source: Source) -> float:
        return source.area.farthest

    def density(self, source: Source) -> Density:
        source.traffic.refuse("width", because="for flight-hour density")
        area = source.area
        source.expect_site_inside()
        source.warn("an average over the area can be too low near busy routes (Lin 3.2).", too_low())
        measured: dict[Group, tuple[float, float]] = {}

        def options(source: Source, group: Group, aircraft: str) -> list[list[Option]]:
            if group not in measured:
                share, segments = share_inside(group.segments, area.geometry), group.segments
                measured[group] = (
                    float(share @ segments.seconds) / YEAR_SECONDS,
                    float(share @ segments.lengths),
                )
            years, distance = measured[group]
            if not np.isfinite(years):
                raise InputError("some tracks have no times, so their hours are unknown", "Use another model.")
            speed = distance / years if years else 0.0
            if source.fleet.hourly_crash_rate(aircraft, speed) is None and not source.fleet.has(aircraft, "speed"):
                source.scene.notes.default(
                    f"aircraft.{aircraft}.speed", "the tracks' mean", f"measured in {source.name}"
                )
            hours = at_hourly_rate(source, aircraft, group.weight * years, speed)
            return [[(hours.times(Factor("A_f", "collection area", area.area, "mi2", -1)).term(),)]]

        return density_of_groups(source, options)
