"""What the true-shape models share: one law, applied to an area, a line or tracks."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocrash._altitudes import Altitude
from geocrash._arrays import Floats, spread
from geocrash._errors import InputError
from geocrash._models.fields import Scatter, TrackScatter
from geocrash._models.heights import LOWEST_FLIGHT, AltitudeBand, ceiling_cautions, heights, highest
from geocrash._models.initiation import Initiation
from geocrash._models.laws import Empirical, Law, LineLaw
from geocrash._models.registry import traffic_kinds
from geocrash._models.shape_checks import beyond_sample
from geocrash._models.terms import Density, Estimate, Factor, FieldDisplay, Model, Option, Term
from geocrash._models.tracked import density_of_groups, refuse_area, yearly
from geocrash._models.traffic.kinds import Spread, Traffic, per_area
from geocrash._notes import TOO_HIGH
from geocrash._problem.edges import Edges, edges_between
from geocrash._problem.observations import Sample
from geocrash._problem.sources import Source, united
from geocrash._problem.tracks.recorded import Group, RecordedFlights, Segments

ANY_CLASS = "any class"
_HIGHEST_FLIGHT = 20_000.0  # metres above the site; bounds how far away tracks are read
_TRIAL_HEIGHTS = np.geomspace(LOWEST_FLIGHT, _HIGHEST_FLIGHT, 24)
_HEIGHT_STEP = 0.02  # a climb is cut into pieces whose heights differ by about this share


class Scattering(NamedTuple):
    """A law, and how to show it."""

    law: Law
    formula: str
    given: tuple[Factor, ...] = ()
    sample: Sample | None = None


class TrueShape(Model):
    traffic: ClassVar = tuple(key for key, kind in traffic_kinds().items() if issubclass(kind, Spread))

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
            classes, height = [name for name in source.fleet.names if source.fleet.has(name, "decay")], _HIGHEST_FLIGHT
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
        return density_of_groups(source, self._options)

    def _options(self, source: Source, group: Group, aircraft: str) -> list[list[Option]]:
        scattering = self.scattering(source, aircraft, 1.0)
        initiation = yearly(source, group, aircraft)

        def term(segments: Segments, height: Floats | float | None, part: object, share: float = 1.0) -> Term:
            levels = height if isinstance(height, np.ndarray) else np.ones(len(segments.flight))
            shape = (group.identity, part)
            edges, levels = _edges(source, segments, levels, shape)
            assumed = height if isinstance(height, float) else None
            scale = None if height is None else levels * (assumed or 1.0)
            field = TrackScatter(edges, scattering.law, scale, source.stated_width, (shape, assumed))
            shared = initiation.times(Factor("s", "share in this altitude band", share)) if share != 1 else initiation
            shown = _shown(scattering, on_line=True)
            if height is not None:
                shown = shown._replace(meaning=f"{shown.meaning}; distances are for each metre of height")
            return shared.term(field, shown, sample=scattering.sample, assumed_height=assumed)

        if not self.glides:
            return [[(term(group.segments, None, None),)]]
        known = np.isfinite(group.segments.start_altitude + group.segments.end_altitude)
        choices: list[list[Option]] = []
        if known.any():
            elevation = source.scene.require_elevation()
            limits = f"held between {LOWEST_FLIGHT:g} m and {_HIGHEST_FLIGHT:g} m above the site"
            source.default("altitude", f"as recorded, {limits}", "geocrash: a range of zero would be singular")
            choices.append([(term(*_level_pieces(group.segments.take(known), elevation), ("flown", elevation)),)])
        if not known.all():
            blind = group.segments.take(~known)
            count = len(np.unique(blind.flight))
            if self.bands is not None:
                choices.append(
                    [tuple(term(blind, height, "blind", share) for share, height, _ in heights(source, self.bands))]
                )
            else:
                source.warn(
                    f"{count} {f'flights of {group.note}' if group.note else f'{group.label} flights'} have no "
                    "altitude, and take the one with the highest frequency.",
                    TOO_HIGH,
                )
                trials = (term(blind, height, "blind") for height in _TRIAL_HEIGHTS.tolist())
                choices.append([(replace(trial, label="no altitude"),) for trial in trials])
        return choices


def _edges(source: Source, segments: Segments, levels: Floats, identity: Hashable) -> tuple[Edges, Floats]:
    """The segments or, with a width, the outline of their bands; and the level of each edge."""
    if source.stated_width is None:
        return edges_between(segments.start, segments.end), levels
    start, end, segment = source.track_outline(segments, levels, identity)
    return edges_between(start, end), levels[segment]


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


def _level_pieces(segments: Segments, elevation: float) -> tuple[Segments, Floats]:
    """Cut climbs and descents into nearly level pieces, and give each piece's height above the site."""
    low, high = segments.start_altitude - elevation, segments.end_altitude - elevation
    typical = np.maximum((low + high) / 2, LOWEST_FLIGHT)
    counts = np.clip(np.ceil(np.abs(high - low) / (_HEIGHT_STEP * typical)), 1, 100).astype(np.intp)
    owner, number = spread(counts)
    pieces, begin, size = segments.take(owner), number / counts[owner], 1 / counts[owner]
    step = pieces.end - pieces.start
    start, end = (pieces.start + step * share[:, None] for share in (begin, begin + size))
    height = low[owner] + (high - low)[owner] * (begin + size / 2)
    return replace(pieces, start=start, end=end), np.clip(height, LOWEST_FLIGHT, _HIGHEST_FLIGHT)
