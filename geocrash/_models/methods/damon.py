"""Damon's comments on "Frequency Analysis of Aircraft Hazards for License Application", as printed."""

from typing import ClassVar, Self

from pydantic import model_validator

from geocrash._errors import InputError
from geocrash._keys.values import Length, LengthOrZero, Share
from geocrash._models.cylinders import CylinderModel
from geocrash._models.fields import Constant
from geocrash._models.terms import Density, Factor, FieldDisplay
from geocrash._models.traffic.kinds import per_area, per_length
from geocrash._problem.sources import Source


class DamonOutside(CylinderModel):
    """F = N_a A f_e (R_max - R) / (R_max - R_min). The ratio is held between 0 and 1, where his integral ends."""

    name: ClassVar = "damon_outside"
    summary: ClassVar = (
        "Of the mishaps outside a cylinder about the site, those that glide are spread evenly between a least and a "
        "greatest distance."
    )
    equation: ClassVar = "Damon's formula for flights outside the restricted area"
    traffic: ClassVar = ("crash_density", "flight_hours", "crashes")

    share: Share
    min_range: LengthOrZero
    range: Length

    @property
    def takes_exclude(self) -> bool:
        return self.radius is None

    def search_radius(self, source: Source) -> float:
        return self.range

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        if self.min_range >= self.range:
            raise InputError("min_range is not below the range", "Lower it.")
        return self

    def density(self, source: Source) -> Density:
        radius = self.radius_of(source, "exclude")
        ratio = min(max((self.range - radius) / (self.range - self.min_range), 0), 1)
        given = (
            Factor("R_max", "longest glide", self.range, "mi"),
            Factor("R_min", "shortest glide", self.min_range, "mi"),
            Factor("R", "radius", radius, "mi"),
        )
        formula = "({R_max} − {R}) / ({R_max} − {R_min}), held between 0 and 1"
        shown = FieldDisplay("p", "share of glides longer than the radius", "", formula, given)
        share = Factor("f_e", "share that glides", self.share if radius else 1.0)  # With no cylinder, none need to.
        return Density([each.times(share).term(Constant(ratio), shown) for each in per_area(source)])


class DamonOverflight(CylinderModel):
    """F = N λ A / (2 R): BSC Eq. 7 without p_c."""

    name: ClassVar = "damon_overflight"
    summary: ClassVar = (
        "Every mishap on a crossing of a cylinder about the site counts, with no credit for gliding out of it."
    )
    equation: ClassVar = "Damon's formula for overflights"
    traffic: ClassVar = ("crossings",)

    def density(self, source: Source) -> Density:
        diameter = Factor("2R", "diameter", 2 * self.radius_of(source, "area"), "mi", -1)
        return Density([each.times(diameter).term() for each in per_length(source)])
