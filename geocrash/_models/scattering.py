"""What the true-shape models share: one law, applied to an area, a line or tracks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocrash._altitudes import Altitude
from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._models.fields import Field, Scatter
from geocrash._models.heights import GREATEST_HEIGHT, LOWEST_HEIGHT, AltitudeBand, ceiling_cautions, heights, highest
from geocrash._models.initiation import Initiation
from geocrash._models.laws import Empirical, Law, LineLaw
from geocrash._models.registry import traffic_kinds
from geocrash._models.shape_checks import beyond_sample
from geocrash._models.terms import Density, Estimate, Factor, FieldDisplay, Model, Option, Term
from geocrash._models.track_fields import AlongSegments, InCells
from geocrash._models.tracked import density_of_groups, refuse_area, yearly
from geocrash._models.traffic.kinds import Spread, Traffic, per_area
from geocrash._notes import NO_EFFECT, TOO_HIGH
from geocrash._problem.observations import Sample
from geocrash._problem.sources import Source, united
from geocrash._problem.tracks.recorded import Group, RecordedFlights
from geocrash._problem.tracks.summary import SUMMARY_AWAY

ANY_CLASS = "any class"
_TRIAL_HEIGHTS = np.geomspace(LOWEST_HEIGHT, GREATEST_HEIGHT, 24)


class Scattering(NamedTuple):
    """A law, and how to show it."""

    law: Law
    formula: str
    given: tuple[Factor, ...] = ()
    sample: Sample | None = None


class TrueShape(Model):
    traffic: ClassVar = tuple(key for key, kind in traffic_kinds().items() if issubclass(kind, Spread))
    takes_summary: ClassVar = True

    @property
    def takes_exclude(self) -> bool:
        return True

    def scattering(self, source: Source, aircraft: str, height: float) -> Scattering:
        """The law for one class. `height` matters only if `glides`, and the law must then scale with it."""
        raise NotImplementedError

    @property
    def glides(self) -> bool:
        return any(getattr(self, key, None) for key in ("glide_ratio", "glide_ratios"))

    @property
    def bands(self) -> list[AltitudeBand] | None:
        return getattr(self, "altitude", None)

    def _heights(self, source: Source) -> Sequence[tuple[float, float, Altitude | None]]:
        """Each band's share, height and altitude. A law that does not glide has one band, with no altitude."""
        return heights(source, self.bands) if self.glides else [(1.0, 1.0, None)]

    def _widest_laws(self, source: Source) -> list[Law]:
        """For each class that may fly, from the greatest height at which it may."""
        traffic = source.traffic_as(Traffic)
        if traffic.track_files:
            classes, height = [name for name in source.fleet.names if source.fleet.has(name, "decay")], GREATEST_HEIGHT
        else:
            classes = [name for name, _ in traffic.classes_named()]
            height = highest(source, self.bands) if self.glides else 1.0
        return [self.scattering(source, name, height).law for name in classes if math.isfinite(height)]

    def search_radius(self, source: Source) -> float:
        return max((law.range for law in self._widest_laws(source)), default=math.inf)

    def density(self, source: Source) -> Density:
        if source.flights is not None:
            return self._along_tracks(source, source.flights)
        initiations = per_area(source)
        layers = [(share, height, source.regions(altitude)) for share, height, altitude in self._heights(source)]
        terms = [self._term(source, each, *layer) for each in initiations for layer in layers]
        whole_path = [each.term() for each in initiations if source.traffic_as(Spread).ends_at_the_edge]
        regions = list(dict.fromkeys(shape for *_, shapes in layers for shape in shapes))
        return Density(terms, whole_path=whole_path, geometry=united(regions))

    def reach_at(self, source: Source, points: Floats) -> Floats:
        """For traffic of any class that begins evenly over the source's area."""
        laws = ((share, self.scattering(source, ANY_CLASS, height).law) for share, height, _ in self._heights(source))
        regions = source.regions()
        return sum((share * Scatter(regions, law).at(points) for share, law in laws), np.zeros(len(points)))

    def cautions(self, source: Source, terms: Sequence[Term], estimate: Estimate) -> Iterator[str]:
        return ceiling_cautions(source, self, None if source.flights else self.bands, terms, estimate)

    def _term(
        self, source: Source, initiation: Initiation, share: float, height: float, regions: tuple[BaseGeometry, ...]
    ) -> Term:
        scattering = self.scattering(source, initiation.aircraft, height)
        on_line = source.has("line") and source.stated_width is None
        if on_line:
            self._require_line_law(scattering.law)
        if share != 1:
            initiation = initiation.times(Factor("s", "share in this altitude band", share))
        field = Scatter(regions, scattering.law)
        return initiation.term(field, _shown(scattering, on_line), sample=scattering.sample, is_reach=not on_line)

    def _require_line_law(self, law: Law) -> None:
        if not isinstance(law, LineLaw):
            raise InputError(
                f"the model '{self.name}' has no finite density beneath a line with no width",
                'Add a width to the source, as in width = "1 mi", or use disk or exponential.',
            )

    def _along_tracks(self, source: Source, flights: RecordedFlights) -> Density:
        refuse_area(source)
        # A silent copy: only the classes that are then found should have their defaults listed.
        law = self._widest_laws(source.silenced())[0]
        if source.stated_width is None:
            self._require_line_law(law)
        if isinstance(law, Empirical) and not len(flights.tracks):
            source.warn(beyond_sample(source, "for every flight, the site", law.range, len(law.distances), None))
        if flights.summary is not None and source.valid_radius_m > flights.summary.site_radius:
            source.warn(SUMMARY_AWAY, NO_EFFECT)
        return density_of_groups(source, self._options)

    def _options(self, source: Source, group: Group, aircraft: str) -> list[list[Option]]:
        scattering = self.scattering(source, aircraft, 1.0)
        initiation = yearly(source, group, aircraft)

        def term(field: Field, height: float | None, share: float = 1.0) -> Term:
            shared = initiation.times(Factor("s", "share in this altitude band", share)) if share != 1 else initiation
            shown = _shown(scattering, on_line=True)
            if self.glides:
                shown = shown._replace(meaning=f"{shown.meaning}; distances are for each metre of height")
            return shared.term(field, shown, sample=scattering.sample, assumed_height=height)

        flown = (AlongSegments if group.kinds is None else InCells)(source, group, scattering.law)
        if not self.glides:
            return [[(term(flown.level(), None),)]]
        choices: list[list[Option]] = []
        if flown.has_altitudes:
            elevation = source.scene.require_elevation()
            limits = f"held between {LOWEST_HEIGHT:g} m and {GREATEST_HEIGHT:g} m above the site"
            source.default("altitude", f"as recorded, {limits}", "geocrash: a range of zero would be singular")
            choices.append([(term(flown.from_their_heights(elevation), None),)])
        if (count := flown.blind_flights) and self.bands is not None:
            bands = heights(source, self.bands)
            choices.append([tuple(term(flown.blind_at(height), height, share) for share, height, _ in bands)])
        elif count:
            noun, have, take = ("flight", "has", "takes") if count == 1 else ("flights", "have", "take")
            source.warn(
                f"{count} {f'{noun} of {group.note}' if group.note else f'{group.label} {noun}'} {have} no "
                f"altitude, and {take} the one with the highest frequency.",
                TOO_HIGH,
            )
            trials = (term(flown.blind_at(height), height) for height in _TRIAL_HEIGHTS.tolist())
            choices.append([(replace(trial, label="no altitude"),) for trial in trials])
        return choices


def _shown(scattering: Scattering, on_line: bool) -> FieldDisplay:
    if on_line:
        meaning = "landing density summed along the line, for one crash per unit length"
        return FieldDisplay(
            "f", meaning, "/mi", f"∫ −S′(r) / (2π r) dℓ, with S(r) = {scattering.formula}", scattering.given
        )
    meaning = "reach: the share of the initiation density that lands here (A_d/A_c, generalised)"
    return FieldDisplay(
        "ρ", meaning, "", f"[inside] − Σ ∫ S(r) dθ / 2π, with S(r) = {scattering.formula}", scattering.given
    )
