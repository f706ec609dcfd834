"""The impact frequency over a region: in each cell, as if every structure stood at its centre."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Annotated, TypedDict

import numpy as np
import shapely

from geocrash._arrays import Floats
from geocrash._assess.advisories import grouped
from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._assess.calculate import assess_total
from geocrash._assess.verdict import in_full
from geocrash._notes import about_source
from geocrash._problem.sources import Source as Source
from geocrash._problem.tracks.summary import SUMMARY_AWAY
from geocrash._projection import FAITHFUL_DISTANCE, ORIGIN
from geocrash._site.backdrop import Backdrop, read_backdrop
from geocrash._studies.surface.bands import estimates, field_groups
from geocrash._studies.surface.grid import Grid, grid_within
from geocrash._table import Table, table_of

if TYPE_CHECKING:
    from geocrash._site.setting import Setting

_DECADES = 6  # below the peak, down to which cells are accurate
_NEAREST_VIEW, _TOWN_VIEW, _FARTHEST_VIEW = 1000.0, 20_000.0, 150_000.0
_HALVES = (200, 140, 100, 70, 50, 35, 25, 15)  # of an overview's grid, finest first
_OVERVIEW_SECONDS, _TIME_BUDGET_S, _CASE_BUDGET_S = 10.0, 4.0, 1.0
MOST_CASES = 6  # on a map


class BandRow(TypedDict):
    band: int
    name: Annotated[str, "Source"]
    location_per_year: Annotated[float, "At the location"]
    lowest_per_year: float
    highest_per_year: float
    varies_with_position: bool
    synthetic: bool


@dataclass(frozen=True)
class FrequencySurface:
    assessment: Assessment  # with the flights that reach the grid's corners
    grid: Grid
    bands: dict[str, Floats]  # for each source
    averaged: int  # cells at an abrupt change that hold a mean over the cell; none unless the time ran out
    reach: float | None = None  # of an overview, as it was asked for

    @cached_property
    def total(self) -> Floats:
        return sum(self.bands.values(), np.zeros((self.grid.side, self.grid.side)))

    @cached_property
    def backdrop(self) -> Backdrop:
        return read_backdrop(self.assessment.inputs, self.grid.corner)

    @cached_property
    def setting(self) -> "Setting":
        from geocrash._site.setting import read_setting  # Slow to import.

        return read_setting(self.assessment.inputs, self.grid.edge, self.assessment.facility.plan_edge)

    def only(self, names: Collection[str]) -> "FrequencySurface":
        """Of some of the sources."""
        sources = tuple(each for each in self.assessment.sources if each.name in names)
        bands = {name: band for name, band in self.bands.items() if name in names}
        return replace(self, assessment=replace(self.assessment, sources=sources), bands=bands)

    def table(self) -> Table[BandRow]:
        """The total, then each source."""
        sources, middle = self.assessment.sources, self.grid.half
        bands = [("total", self.total, sources), *((each.name, self.bands[each.name], (each,)) for each in sources)]
        rows: list[BandRow] = [
            {
                "band": number,
                "name": name,
                "location_per_year": float(values[middle, middle]),
                "lowest_per_year": float(values.min()),
                "highest_per_year": float(values.max()),
                "varies_with_position": any(each.varies for each in own),
                "synthetic": any(each.is_synthetic for each in own),
            }
            for number, (name, values, own) in enumerate(bands, 1)
        ]
        return table_of(BandRow, rows)

    @property
    def constant(self) -> list[str]:
        """The sources that cannot vary with position."""
        return [source.name for source in self.assessment.sources if not source.varies]

    @property
    def levels(self) -> list[float]:
        """The threshold, and each power of ten that the accurate part of the surface crosses."""
        peak = float(self.total.max())
        lowest = max(float(self.total.min()), peak / 10**_DECADES)
        powers = range(math.floor(math.log10(lowest)) + 1, math.floor(math.log10(peak)) + 1) if lowest else ()
        threshold, tens = self.assessment.threshold, (float(f"1e{power}") for power in powers)
        return sorted([threshold, *(level for level in tens if not math.isclose(level, threshold))])

    @property
    def every_warning(self) -> list[str]:
        return list(dict.fromkeys([*self.assessment.warnings, *self.warnings]))

    @property
    def warnings(self) -> list[str]:
        """Those that concern the surface alone."""
        found = [
            about_source(
                name, "its model cannot vary with position, so the surface holds its value at the site in every cell."
            )
            for name in self.constant
        ]
        found += [
            about_source(
                source.name,
                "flights of unknown class or altitude are taken at their worst for the site, "
                "so the surface can be too low elsewhere.",
            )
            for source in self.assessment.sources
            # Along tracks, only a term that stands in for what is unknown has a label.
            if source.flights and source.varies and any(each.term.label for each in source.terms)
        ]
        found += [
            about_source(each.name, SUMMARY_AWAY)
            for each in self.assessment.sources
            if each.flights and each.flights.summary
        ]
        if self.grid.edge > FAITHFUL_DISTANCE:
            found.append("The surface reaches over 1,000 km from the site, where shapes are distorted by 0.4% or more.")
        if self.averaged:
            found.append("Where this surface changes abruptly, some cells are averages. 'geocrash surface' has none.")
        return grouped(found)


def covering(assessment: Assessment, corner: float) -> Assessment:
    """The same assessment, with every flight and feature that matters out to this distance."""
    if all(each.source.valid_radius_m >= corner or not each.varies for each in assessment.sources):
        return assessment
    wider = assess_total(assessment.inputs, assessment.reader.scanning, corner, for_picture=True)
    return replace(wider, completeness=assessment.completeness, credits=assessment.credits)


def make_surface(
    assessment: Assessment,
    grid: Grid,
    progress: Callable[[int, int], None] = lambda done, total: None,
    time_budget_s: float = math.inf,
    known: Sequence[FrequencySurface] = (),
) -> FrequencySurface:
    """With a finite `time_budget_s`, each law gets about that many seconds for cells at abrupt changes, worst first.

    A source that is the same in a `known` surface of another case is not worked out again.
    """
    assessment = covering(assessment, grid.corner)
    # A source that stays under a billionth of the site's frequency is not worth resolving.
    negligible = 1e-9 * float(assessment.frequency_at(ORIGIN)[0])
    same = _same_bands(assessment, grid, known)
    parts = [
        (each.name, part) for each in assessment.sources if each.name not in same for part in field_groups(each, grid)
    ]
    # A law with steps leaves the most exact cells, and the other laws' convolutions can run meanwhile.
    parts.sort(key=lambda each: each[1].convolution is None or each[1].convolution.law.is_smooth)
    bands = {each.name: same.get(each.name, np.zeros((grid.side, grid.side))) for each in assessment.sources}
    averaged = 0

    def report(number: int, share: float) -> None:
        progress(round(1000 * (number + share)), 1000 * len(parts))

    for number, estimate in enumerate(estimates([part for _, part in parts], grid, negligible)):
        name, part = parts[number]
        values, left = part.values(estimate, time_budget_s, partial(report, number))
        bands[name] += values
        averaged += left
    return FrequencySurface(assessment, grid, bands, averaged)


def _same_bands(assessment: Assessment, grid: Grid, known: Sequence[FrequencySurface]) -> dict[str, Floats]:
    def made_of(source: SourceResult) -> object:
        """None if a field cannot tell whether it equals another."""
        terms = [(each.term.field.identity, each.term.coefficient, each.area) for each in source.terms]
        return terms if all(identity is not None for identity, _, _ in terms) else None

    found: dict[str, Floats] = {}
    for other in (each for each in known if (each.grid, each.assessment.scene.frame) == (grid, assessment.scene.frame)):
        theirs = {each.name: made_of(each) for each in other.assessment.sources}
        found |= {
            each.name: other.bands[each.name]
            for each in assessment.sources
            if theirs.get(each.name) and theirs[each.name] == made_of(each)
        }
    return found


def overview(
    assessment: Assessment,
    distance: float | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    time_budget_s: float = math.inf,
    known: Sequence[FrequencySurface] = (),
) -> FrequencySurface:
    """A surface for a map: wide enough to show the sources that matter, and as fine as a short wait allows."""
    distance = distance or _view(assessment)
    grids = [grid_within(distance, float(f"{distance / half:.2g}")) for half in _HALVES]
    assessment = covering(assessment, max(grid.corner for grid in grids))

    def is_quick(grid: Grid) -> bool:
        parts = (part for source in assessment.sources for part in field_groups(source, grid))
        return sum(part.seconds for part in parts) <= _OVERVIEW_SECONDS

    grid = next(filter(is_quick, grids), grids[-1])
    return replace(make_surface(assessment, grid, progress, time_budget_s, known), reach=distance)


def quick_overview(assessment: Assessment) -> FrequencySurface:
    return overview(assessment, time_budget_s=_TIME_BUDGET_S)


def case_overviews(assessment: Assessment, own: FrequencySurface) -> list[tuple[Assessment, FrequencySurface]]:
    """The first few cases under `show`, each with what it leaves out and its surface over the ground of `own`."""
    found, surfaces = [], [own]
    for case in assessment.other_cases[:MOST_CASES]:
        surfaces.append(overview(case, own.reach, time_budget_s=_CASE_BUDGET_S, known=surfaces))
        found.append((in_full(case).beside(assessment), surfaces[-1]))
    return found


def _view(assessment: Assessment) -> float:
    def wanted(source: SourceResult) -> float:
        if source.model.covers_airports or source.kind == "regional":  # Their ranges hold only a thin tail.
            return max(2 * (source.nearest or 0) if source.model.covers_airports else 0, _TOWN_VIEW)
        corners = shapely.get_coordinates(source.geometry)
        whole = 1.5 * float(np.hypot(*corners.T).max()) if len(corners) else 0.0
        return max(
            2 * (source.nearest or 0), source.range or 0, min(whole, _TOWN_VIEW) if source.varies else _TOWN_VIEW
        )

    sources = [source for source in assessment.sources if source.varies] or assessment.sources
    matter = (source for source in sources if source.frequency >= 0.01 * sum(each.frequency for each in sources))
    return max(min(max(map(wanted, matter), default=0), _FARTHEST_VIEW), 3 * assessment.facility.radius, _NEAREST_VIEW)
