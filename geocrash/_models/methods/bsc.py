"""Bechtel SAIC Company, "Frequency Analysis of Aircraft Hazards for License Application" (2007), as printed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from geocrash._arrays import Flags, Floats
from geocrash._errors import InputError
from geocrash._keys.data import DistancesValue, RatiosValue
from geocrash._keys.values import PerLength, Share
from geocrash._models.airways import Airway, AirwayModel
from geocrash._models.cylinders import CylinderModel
from geocrash._models.fields import Constant, Field
from geocrash._models.heights import Altitudes, heights
from geocrash._models.initiation import Initiation
from geocrash._models.laws import Exponential
from geocrash._models.shape_checks import beyond_sample
from geocrash._models.terms import Density, Estimate, Factor, FieldDisplay, Target, Term
from geocrash._models.traffic.kinds import Spread, per_area, per_length
from geocrash._problem.observations import Sample
from geocrash._problem.sources import Source
from geocrash._table import table_from

_SECTIONS = 10  # BSC Figure 4


def edge_adjustment(distance: Floats, width: float, decay: float) -> Floats:
    """The bracket of Eq. 4, exp(-γ d) (1 - exp(-γ w)) / 2. Inside (d < 0), it is the same integral of Eq. 3."""
    outside = np.exp(-decay * np.abs(distance)) * -np.expm1(-decay * width) / 2
    inside = 1 - (np.exp(-decay * np.abs(distance)) + np.exp(-decay * np.abs(width + distance))) / 2
    return np.asarray(np.where(distance >= 0, outside, inside))


class BscAirway(AirwayModel):
    name: ClassVar = "bsc_airway"
    summary: ClassVar = (
        "The airway is taken as straight and evenly flown, and its crashes thin out exponentially beyond its edge."
    )
    equation: ClassVar = "BSC Eq. 4"

    decay: PerLength | None = None

    def crash_range(self, source: Source) -> float:
        classes = source.traffic_as(Spread).amounts()
        return max(Exponential(self.decay or source.fleet.value(name, "decay")).range for name in classes)

    def terms(self, source: Source, flights: Initiation, airway: Airway) -> list[Term]:
        decay = self.decay or source.fleet.value(flights.aircraft, "decay")
        formula = "exp(−{γ} × {d}) × (1 − exp(−{γ} × {w})) / 2"
        if airway.at_location < 0:
            formula = "1 − (exp({γ} × {d}) + exp(−{γ} × ({w} + {d}))) / 2"
        shown = FieldDisplay("ρ", "edge adjustment", "", formula, (Factor("γ", "decay", decay, "/mi"), *airway.given))
        field = airway.field(lambda distance: edge_adjustment(distance, airway.width, decay))
        return [flights.times(Factor("w", "width", airway.width, "mi", -1)).term(field, shown, is_reach=True)]


def sections_hit(glides: Floats, radius: float, site_radius: float) -> Flags:
    """Table 10: for each section (rows) and glide distance (columns), whether the glide ends across the site."""
    far = (radius + site_radius) * np.arange(1, _SECTIONS + 1)[:, None] / _SECTIONS
    return np.asarray((far - 2 * site_radius <= glides) & (glides <= far))


def _site_radius(source: Source, radius: float) -> float:
    if source.facility.radius >= radius:
        raise InputError("the site reaches beyond the cylinder", "Enlarge the radius, or use a true-shape model.")
    if source.facility.radius > source.scene.extent and len(source.facility.structures) > 1:
        source.warn(
            "BSC takes the site for one circle, but some footprints lie outside the extent, so each takes the circle "
            f"that holds it. For BSC's own figure, give an extent of at least {math.ceil(source.facility.radius)} m."
        )
    return source.facility.radius


class BscOverflight(CylinderModel):
    """F = N λ p_c A / (2 R). The share p_c is counted from glide ratios (4.3.2), or stated."""

    name: ClassVar = "bsc_overflight"
    summary: ClassVar = (
        "Crossings of a cylinder about the site are counted, with the share of their glides that end across the site."
    )
    equation: ClassVar = "BSC Eq. 7"
    traffic: ClassVar = ("crossings",)

    glide_ratios: RatiosValue | None = None
    altitude: Altitudes | None = None
    p_c: Share | None = None

    @model_validator(mode="after")
    def _has_one_share(self) -> Self:
        if self.require_one("glide_ratios", "p_c") == "p_c":
            self.refuse("altitude", because="with a stated p_c")
        return self

    def density(self, source: Source) -> Density:
        radius = self.radius_of(source, "area")
        whole = [each.times(Factor("2R", "diameter", 2 * radius, "mi", -1)) for each in per_length(source)]
        whole_path = [each.term() for each in whole]
        shown = FieldDisplay("p_c", "share of mishaps that endanger the site")
        if self.glide_ratios is None:
            return Density([each.term(Constant(self.p_c or 0.0), shown) for each in whole], whole_path=whole_path)
        site_radius = _site_radius(source, radius)
        if site_radius == 0:
            raise InputError(
                "p_c counts the glides that end across the site, which has no size", "Give the site an extent."
            )
        if 2 * site_radius < (radius + site_radius) / _SECTIONS:
            source.warn(
                "the site is narrower than one of BSC's ten sections, so p_c rests on very few glides. Try 'glide'."
            )
        sample = source.named(Sample, "model", "glide_ratios")
        bands = heights(source, self.altitude)

        def glides_across(a: float) -> Floats:
            hits = [share * sections_hit(sample.values * height, radius, a) for share, height, _ in bands]
            return np.asarray(np.sum(hits, axis=0))

        def sized(target: Target) -> Field:
            return Constant(glides_across(target.radius).mean(axis=0) * (radius + target.radius) / (2 * radius))

        hits = glides_across(site_radius)
        if not hits.any():
            source.warn("no glide of the sample ends across the site, so p_c is zero. Try 'glide' or 'whole_path'.")
        given = (
            Factor("n", "glides that end across the site, over ten sections", float(hits.sum())),
            Factor("m", "observed ratios", len(sample.values)),
            Factor("R", "radius", radius, "mi"),
            Factor("a", "radius of the site", site_radius, "mi"),
        )
        shown = shown._replace(formula="{n} / {m} × 0.1 × ({R} + {a}) / (2 × {R})", given=given)
        field = sized(Target(0.0, site_radius))
        rows = [{"section": number, "glides": float(count)} for number, count in enumerate(hits.sum(axis=1), 1)]
        terms = [each.term(field, shown, sample=sample, sized=sized) for each in whole]
        return Density(terms, whole_path=whole_path, tables=lambda _: {"sections": table_from(rows)})


class BscOutside(CylinderModel):
    """Φ_c = sector × Φ₀ [1 - F(R - a)]: only the radius beyond the site's own is credited (4.3.3)."""

    name: ClassVar = "bsc_outside"
    summary: ClassVar = (
        "The crash density outside a cylinder about the site is reduced to the share of crashes that travel far "
        "enough to reach the site."
    )
    equation: ClassVar = "BSC Eq. 11"
    traffic: ClassVar = ("crash_density", "flight_hours", "crashes")

    distances: DistancesValue
    sector: Share | None = None

    @property
    def takes_exclude(self) -> bool:
        return self.radius is None

    def search_radius(self, source: Source) -> float:
        return float(source.named(Sample, "model", "distances").values[-1])

    def density(self, source: Source) -> Density:
        radius = self.radius_of(source, "exclude")
        credited = radius - _site_radius(source, radius) if radius else 0.0
        if self.sector is None:
            source.default("sector", "1", "geocrash: the flight area surrounds the site")
        sample = source.named(Sample, "model", "distances")

        def travel_to(a: float) -> Floats:
            """1 for each distance that reaches a site of this radius. With no cylinder, all do."""
            return np.asarray((sample.values > (radius - a) * (1 + 1e-12)) | (radius == 0), dtype=float)

        def sized(target: Target) -> Field:
            return Constant(travel_to(target.radius))

        beyond = travel_to(source.facility.radius)
        given = (
            Factor("n", "distances beyond the credited radius", int(beyond.sum())),
            Factor("m", "observed distances", len(beyond)),
            Factor("R − a", "credited radius", credited, "mi"),
        )
        shown = FieldDisplay("1 − F", "share that travels beyond the credited radius", "", "{n} / {m}", given)
        sector = Factor("e", "share of the way around", 1.0 if self.sector is None else self.sector)
        initiations = (each.times(sector) for each in per_area(source))
        return Density([each.term(Constant(beyond), shown, sample=sample, sized=sized) for each in initiations])

    def cautions(self, source: Source, terms: Sequence[Term], estimate: Estimate) -> Iterator[str]:
        if (sample := terms[0].sample) is not None and not estimate(terms):
            unseen = estimate(replace(term, field=Constant()) for term in terms) / (len(sample.values) + 1)
            if unseen:
                yield beyond_sample(source, "the site", float(sample.values[-1]), len(sample.values), unseen)
