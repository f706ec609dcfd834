"""Ragan, "General Models for Assessing Hazards Aircraft Pose to Surface Facilities", as printed."""

import math
from typing import ClassVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._keys.values import Area, Length, Number
from geocrash._models import laws
from geocrash._models.airways import Airway, AirwayModel
from geocrash._models.fields import Field, Formula, Scatter
from geocrash._models.initiation import Initiation
from geocrash._models.terms import Density, Factor, FieldDisplay, Model, Target, Term
from geocrash._models.traffic.crossings import perimeter
from geocrash._models.traffic.kinds import Spread, Traffic, per_area, stated_flights
from geocrash._notes import TOO_HIGH
from geocrash._problem.sources import Source


class RaganArea(Model):
    """Eq. 1 for flight hours and Eq. 4 for crossings. With no range they are Eq. 2 and 5, where A_d/A_c = 1.

    As printed, A_d reaches r_c + r_eff from the site while A_c has the radius r_c, so the ratio can exceed 1.
    """

    name: ClassVar = "ragan_area"
    summary: ClassVar = (
        "Crashes begin evenly over the area, and count by the share of the crash range about the site that lies "
        "within it."
    )
    equation: ClassVar = "Ragan Eq. 1, 2, 4 and 5"
    traffic: ClassVar = ("flight_hours", "crossings", "crash_density", "crashes")

    range: Length | None = None

    @property
    def takes_exclude(self) -> bool:
        return self.range is not None

    def search_radius(self, source: Source) -> float:
        classes = source.traffic_as(Traffic).classes_named()
        return (self.range or 0) + math.sqrt(max(source.facility.area(name) for name, _ in classes) / math.pi)

    def density(self, source: Source) -> Density:
        initiations, is_crossings = per_area(source), source.traffic_as(Spread).ends_at_the_edge
        whole = [each.term(is_reach=True) for each in initiations]
        if self.range is None:
            source.expect_site_inside()
            return Density(whole, "Ragan Eq. 5" if is_crossings else "Ragan Eq. 2")
        regions = source.regions()
        terms = [_within_range(each, regions, self.range, source.facility.area(each.aircraft)) for each in initiations]
        return Density(
            terms, "Ragan Eq. 4" if is_crossings else "Ragan Eq. 1", whole_path=whole if is_crossings else ()
        )


def _within_range(initiation: Initiation, regions: tuple[BaseGeometry, ...], crash_range: float, area: float) -> Term:
    outer = crash_range + math.sqrt(area / math.pi)

    def sized(target: Target) -> Field:
        own = Scatter(regions, laws.Disk(crash_range + math.sqrt(target.area / math.pi)))
        return Formula(lambda points: (own.range / outer) ** 2 * own.at(points), own.range, own.seams, jumps=False)

    given = (Factor("r", "crash range plus the effective radius", outer, "mi"),)
    shown = FieldDisplay("ρ", "share of that circle in the flight area", "", "A_d / (π × ({r})²)", given)
    widening = Factor("(r/r_c)²", "that circle over A_c", (outer / crash_range) ** 2)
    return initiation.times(widening).term(Scatter(regions, laws.Disk(outer)), shown, is_reach=True, sized=sized)


def edge_adjustment(distance: Floats, crash_range: float) -> Floats:
    """A_d/A_c, with A_d = r_c² acos(d / r_c) - d √(r_c² - d²) (Eq. 8). d is negative inside the airway."""
    x = np.clip(distance / crash_range, -1, 1)
    return np.asarray((np.arccos(x) - x * np.sqrt(1 - x * x)) / np.pi)


class RaganAirway(AirwayModel):
    """Eq. 7. With no range, A_d/A_c is his bound: 1/2 outside the airway and 1 inside."""

    name: ClassVar = "ragan_airway"
    summary: ClassVar = (
        "The airway is taken as straight, and counts by the share of the crash range about the site that lies within "
        "it."
    )
    equation: ClassVar = "Ragan Eq. 7 and 8"

    range: Length | None = None

    def crash_range(self, source: Source) -> float:
        return self.range or math.inf

    def terms(self, source: Source, flights: Initiation, airway: Airway) -> list[Term]:
        crash_range = self.range
        if crash_range is None:
            field = airway.field(lambda distance: np.where(distance >= 0, 0.5, 1.0), jumps=True)
            shown = FieldDisplay("A_d/A_c", "edge adjustment for an unknown range")
        else:
            if crash_range > airway.at_location + airway.width:
                source.warn(
                    "the crash range passes the airway's far edge, which Eq. 8 ignores; 'disk' gives less.", TOO_HIGH
                )
            field = airway.field(lambda distance: edge_adjustment(distance, crash_range), crash_range)
            formula = "(acos(x) − x √(1 − x²)) / π, with x = {d} / {r_c}"
            given = (airway.given[0], Factor("r_c", "crash range", crash_range, "mi"))
            shown = FieldDisplay("A_d/A_c", "edge adjustment", "", formula, given)
        return [flights.times(Factor("w", "width", airway.width, "mi", -1)).term(field, shown, is_reach=True)]


class DroppedObjects(Model):
    """F = N α π A / (L D), for a site within the area."""

    name: ClassVar = "dropped_objects"
    summary: ClassVar = (
        "Objects fall evenly along each sortie, and those that fall within the area are spread evenly over it."
    )
    equation: ClassVar = "Ragan Eq. 9"
    traffic: ClassVar = ("crossings",)
    hazard: ClassVar = "dropped objects"

    drop_rate: Number
    sortie_length: Length
    effective_area: Area

    def density(self, source: Source) -> Density:
        source.expect_site_inside()
        factors = (
            Factor("α", "objects dropped in a sortie", self.drop_rate),
            Factor("π", "", math.pi),
            Factor("L", "perimeter of the convex hull", perimeter(source), "mi", -1),
            Factor("D", "length of a sortie", self.sortie_length, "mi", -1),
        )
        return Density([each.times(*factors).term(area=self.effective_area) for each in stated_flights(source)])


class WholePath(Model):
    """N λ π / L with no reduction: as many crashes glide in from outside the area as glide out of it."""

    name: ClassVar = "whole_path"
    summary: ClassVar = (
        "Straight crossings of the area count along their whole paths, so that as many crashes glide in as glide out."
    )
    equation: ClassVar = "whole paths of straight crossings (Ragan Eq. 5, Damon)"
    traffic: ClassVar = ("crossings",)

    def density(self, source: Source) -> Density:
        source.expect_site_inside()
        return Density([each.term(is_reach=True) for each in per_area(source)])
