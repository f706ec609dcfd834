"""A group of flights under one law, as fields: from their own segments, or from the cells of a summary."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocrash._arrays import Flags, Floats, spread
from geocrash._errors import InputError
from geocrash._models.fields import Field, TrackScatter
from geocrash._models.heights import GREATEST_HEIGHT, LOWEST_HEIGHT
from geocrash._models.laws import Law
from geocrash._models.summary_field import SummaryScatter
from geocrash._notes import IN_PROPORTION
from geocrash._problem.edges import Edges, edges_between
from geocrash._problem.sources import Source
from geocrash._problem.tracks.bends import Spiral
from geocrash._problem.tracks.recorded import Group, Segments
from geocrash._problem.tracks.summary import ELEVATION_SLACK, TrackSummary

_HEIGHT_STEP = 0.02  # a climb is cut into pieces whose heights differ by about this share
_MANY_FOOTPRINTS = 100


@dataclass(frozen=True)
class AlongSegments:
    source: Source
    group: Group
    law: Law

    @cached_property
    def _is_known(self) -> Flags:
        return np.isfinite(self.group.segments.start_altitude + self.group.segments.end_altitude)

    @property
    def has_altitudes(self) -> bool:
        return bool(self._is_known.any())

    @property
    def blind_flights(self) -> int:
        return len(np.unique(self.group.segments.flight[~self._is_known]))

    def level(self) -> Field:
        """Under a law that does not depend on the height."""
        return self._field(self.group.segments, None, None)

    def from_their_heights(self, elevation: float) -> Field:
        return self._field(*_level_pieces(self.group.segments.take(self._is_known), elevation), ("flown", elevation))

    def blind_at(self, height: float) -> Field:
        """Of the flights that have no altitude."""
        return self._field(self.group.segments.take(~self._is_known), height, "blind")

    def _field(self, segments: Segments, height: Floats | float | None, part: object) -> Field:
        shape, levels = (
            (self.group.identity, part),
            height if isinstance(height, np.ndarray) else np.ones(len(segments.flight)),
        )
        edges, levels = _edges(self.source, segments, levels, shape)
        assumed = height if isinstance(height, float) else None
        scale = None if height is None else levels * (assumed or 1.0)
        return TrackScatter(edges, self.law, scale, self.source.stated_width, (shape, assumed))


@dataclass(frozen=True)
class InCells:
    """As `AlongSegments`."""

    source: Source
    group: Group
    law: Law

    @property
    def _summary(self) -> TrackSummary:
        assert self.source.flights is not None
        assert self.source.flights.summary is not None
        return self.source.flights.summary

    def _kinds(self, *, blind: bool) -> Flags:
        return np.asarray(self.group.kinds & (self._summary.kinds.is_blind == blind))

    @property
    def has_altitudes(self) -> bool:
        return bool(self._kinds(blind=False).any())

    @property
    def blind_flights(self) -> int:
        return int(self._summary.kinds.flights[self._kinds(blind=True)].sum())

    def level(self) -> Field:
        return self._field(self._kinds(blind=False) | self._kinds(blind=True), 1.0)

    def from_their_heights(self, elevation: float) -> Field:
        if abs(elevation - (ground := self._summary.ground)) > ELEVATION_SLACK:
            raise InputError(
                f"the summary's heights are for a site at {ground:,.0f} m, and this one lies at {elevation:,.0f} m",
                "Check the elevation, or make the summary again from the tracks.",
            )
        return self._field(self._kinds(blind=False), None, elevation)

    def blind_at(self, height: float) -> Field:
        return self._field(self._kinds(blind=True), height)

    def _field(self, kinds: Flags, scale: float | None, elevation: float = 0.0) -> Field:
        source, flights = self.source, self.source.flights
        assert flights is not None
        width = source.stated_width
        is_near = width and flights.summarised_nearest(kinds) < Spiral(self._summary.site_radius, width).radius
        if width and is_near and self._summary.bends_for(width) is None:
            source.warn(
                "the summary was not saved for this 'width', so the frequency may be too low or too high if tracks "
                "turn or end near the site. Make it again from the tracks with 'geocrash summarise'.",
                IN_PROPORTION,
            )
        reach = max(source.valid_radius_m, 2 * self._summary.site_radius)
        # Only crashes that spread with the height give a density that is smooth across the site.
        is_gridded = scale is None and len(source.facility.footprints) > _MANY_FOOTPRINTS
        key = (flights.identity, kinds.tobytes())
        return SummaryScatter(
            self._summary,
            kinds,
            flights.offset,
            self.law,
            width,
            scale,
            elevation,
            reach,
            is_gridded,
            key,
        )


def _edges(source: Source, segments: Segments, levels: Floats, identity: Hashable) -> tuple[Edges, Floats]:
    """The segments or, with a width, the outline of their bands; and the level of each edge."""
    if source.stated_width is None:
        return edges_between(segments.start, segments.end), levels
    start, end, segment = source.track_outline(segments, levels, identity)
    return edges_between(start, end), levels[segment]


def _level_pieces(segments: Segments, elevation: float) -> tuple[Segments, Floats]:
    """Cut climbs and descents into nearly level pieces, and give each piece's height above the site."""
    low, high = segments.start_altitude - elevation, segments.end_altitude - elevation
    typical = np.maximum((low + high) / 2, LOWEST_HEIGHT)
    counts = np.clip(np.ceil(np.abs(high - low) / (_HEIGHT_STEP * typical)), 1, 100).astype(np.intp)
    owner, number = spread(counts)
    pieces, begin, size = segments.take(owner), number / counts[owner], 1 / counts[owner]
    step = pieces.end - pieces.start
    start, end = (pieces.start + step * share[:, None] for share in (begin, begin + size))
    height = low[owner] + (high - low)[owner] * (begin + size / 2)
    return replace(pieces, start=start, end=end), np.clip(height, LOWEST_HEIGHT, GREATEST_HEIGHT)
