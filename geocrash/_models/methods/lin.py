"""Lin, "Analysis of Frequency of Aircraft Impact from Overflights": the flight-density method."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, ClassVar

import numpy as np
import shapely
from pydantic import BeforeValidator
from pydantic import Field as Key
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats, Indices
from geocrash._errors import InputError
from geocrash._keys.values import Length, LengthOrZero, as_list
from geocrash._models import integral
from geocrash._models.fields import Field, Formula
from geocrash._models.laws import angle
from geocrash._models.terms import Density, Estimate, Factor, FieldDisplay, Model, Option, Target, Term, TermWithAreas
from geocrash._models.tracked import density_of_groups, refuse_area, yearly
from geocrash._notes import count_text, remark, too_low
from geocrash._problem.edges import Edges, edges_between
from geocrash._problem.sources import Source
from geocrash._problem.tracks.recorded import Group
from geocrash._projection import ORIGIN
from geocrash._table import Table, table_from
from geocrash._units import MILE

_CUT_OFFS = (5 * MILE, 10 * MILE, 15 * MILE)  # Lin 3.1.1
_TOP_FLIGHTS = 10
_MOST_BINS = 100_000
_CIRCLING = 1.6  # passes; a right-angled turn about the site is worth 1.5, and a full lap 2


@dataclass(frozen=True, eq=False)
class _Paths:
    """A group's segments, in the forms that every floor's field shares."""

    group: Group

    @cached_property
    def edges(self) -> Edges:
        return edges_between(self.group.segments.start, self.group.segments.end)

    @cached_property
    def lines(self) -> BaseGeometry:
        return shapely.multilinestrings(self.group.segments.lines())


@dataclass(frozen=True, eq=False)
class _InverseDistance(Field):
    """Σ 1 / (2 d) over the flights within a distance. With `bins`, d is the middle of the flight's bin."""

    paths: _Paths
    within: float
    floor: float
    bins: Floats | None

    def closest(self, points: Floats, within: float) -> Iterator[tuple[slice, Indices, Floats]]:
        """Runs of points, the flights that may be within range of them, and each one's distance from each point."""
        edges, flight = self.paths.edges, self.paths.group.segments.flight
        for rows, near in integral.blocks(edges, points, lambda _: within, flight):
            flights, firsts = np.unique(flight[near], return_index=True)
            yield rows, flights, np.minimum.reduceat(edges.take(near).distances(points[rows]), firsts, axis=1)

    def further_passes(self, points: Floats) -> Floats:
        """What the flights that circle a point would add there, if every pass counted and not only the nearest.

        Along a straight flight, ∫ dℓ / (2π r²) is 1 / (2 d). Along any other, it tells how many passes it is worth.
        """
        edges, flight, added = self.paths.edges, self.paths.group.segments.flight, np.zeros(len(points))
        for rows, near in integral.blocks(edges, points, lambda _: self.within):
            own, firsts = edges.take(near), np.flatnonzero(np.diff(flight[near], prepend=-1))
            (h, t0, t1), distances = own.seen_from(points[rows]), own.distances(points[rows])
            h, nearest = np.hypot(h, self.floor), np.minimum.reduceat(distances, firsts, axis=1)
            along = np.add.reduceat(angle(h, t0, t1) / h * (distances <= self.within), firsts, axis=1)
            passes = along * np.hypot(nearest, self.floor) / np.pi
            added[rows] = (self.inverse(nearest, self.within) * (passes - 1) * (passes > _CIRCLING)).sum(axis=1)
        return added

    def assumed(self, distance: Floats) -> Floats:
        """Eq. 9's w + 2 d is twice the middle of the bin. Past the last bin, the distance stands as it is."""
        if self.bins is None:
            return distance
        middles = (self.bins[:-1] + self.bins[1:]) / 2
        return np.where(distance <= self.bins[-1], middles[bin_of(distance, self.bins)], distance)

    def inverse(self, distance: Floats, within: float) -> Floats:
        return np.where(distance <= within, 0.5 / np.maximum(self.assumed(distance), self.floor), 0.0)

    def at(self, points: Floats) -> Floats:
        total = np.zeros(len(points))
        for rows, _, distance in self.closest(points, self.within):
            total[rows] = self.inverse(distance, self.within).sum(axis=1)
        return total

    def share_beyond(self, radius: float) -> float:
        """Even traffic out to d gives 1 + ln(d / floor), in units of what passes nearer than the floor."""
        seen, whole = (min(d / self.floor, 1) + math.log(max(d / self.floor, 1)) for d in (radius, self.within))
        return max(1 - seen / whole, 0.0)

    @property
    def range(self) -> float:
        return self.within

    @property
    def affordable_points(self) -> int:
        return 100_000_000 // max(len(self.paths.edges.length), 1)

    @property
    def seams(self) -> BaseGeometry:
        return self.paths.lines

    @property
    def blur(self) -> float:
        return math.inf  # The floor flattens the ridge beneath each flight.

    @property
    def narrowest(self) -> float:
        return max(2 * self.floor, self.within / 30)  # Each ridge has slopes that lead a search up to it.

    @property
    def identity(self) -> tuple[object, ...]:
        bins = None if self.bins is None else self.bins.tobytes()
        return self.paths.group.identity, self.within, self.floor, bins


def bin_of(distance: Floats, bins: Floats) -> Indices:
    return np.asarray(np.clip(np.searchsorted(bins, distance, side="right") - 1, 0, len(bins) - 2))


def _even_bins(width: float, within: float) -> Floats:
    if within / width > _MOST_BINS:
        raise InputError(f"there would be over {_MOST_BINS:,} bins", "Widen the bins.")
    return np.append(width * np.arange(math.ceil(within / width - 1e-9)), within)


class Lin(Model):
    """f = Σ_j C_j A_j Σ_k 1 / (2 d_jk). The sum has no finite mean, so d has a floor."""

    name: ClassVar = "lin"
    summary: ClassVar = (
        "Each recorded flight counts once, in inverse proportion to its distance at its closest approach."
    )
    equation: ClassVar = "Lin Eq. 8, with a floor on the distance"
    traffic: ClassVar = ("tracks",)

    within: Length | None = None
    floor: Length | None = None

    def limits(self, source: Source) -> tuple[float, Floats | None]:
        """The cut-off, and the edges of the bins if flights are binned."""
        if self.within is None:
            source.default("within", "15 mi", "Lin 3.1.1")
        return self.within or _CUT_OFFS[-1], None

    def search_radius(self, source: Source) -> float:
        return max(self.limits(source)[0], _CUT_OFFS[-1])

    def density(self, source: Source) -> Density:
        refuse_area(source)
        source.traffic.refuse("width", because="for Lin's method")
        within, bins = self.limits(source)
        if self.floor is None:
            source.default("floor", "half the square root of the effective area", "Kimura Eq. 3, for a flight overhead")

        def options(source: Source, group: Group, aircraft: str) -> list[list[Option]]:
            paths = _Paths(group)

            def sized(target: Target) -> _InverseDistance:
                return _InverseDistance(paths, within, self.floor or math.sqrt(target.area) / 2, bins)

            field = sized(Target(source.facility.area(aircraft), source.facility.radius))
            given = (Factor("d_min", "floor", field.floor, "mi"), Factor("d_max", "cut-off", within, "mi"))
            d = "d" if bins is None else "the middle of its bin"
            formula = f"Σ 1 / (2 × max({d}, {{d_min}})) over each flight with d ≤ {{d_max}}"
            shown = FieldDisplay("Σ", "inverse spread", "/mi", formula, given)
            return [[(yearly(source, group, aircraft).term(field, shown, sized=None if self.floor else sized),)]]

        shown_bins = _even_bins(max(MILE, within / 100), within) if bins is None else bins
        return replace(density_of_groups(source, options), tables=_tables(source, shown_bins))

    def cautions(self, source: Source, terms: Sequence[Term], estimate: Estimate) -> Iterator[str]:
        fields = [term.field for term in terms if isinstance(term.field, _InverseDistance)]
        added = estimate(
            replace(term, field=Formula(field.further_passes)) for term, field in zip(terms, fields, strict=True)
        )
        if added and added > 0.02 * (counted := estimate(terms)):
            yield remark(
                "some flights circle the site or pass it again, and Lin's method counts each flight once, at its "
                f"closest approach. Counting every pass would give about {1 + added / counted:.3g} times as much. "
                "A true-shape model, such as 'exponential', counts all the distance flown.",
                too_low(1 + added / counted),
            )


class LinBins(Lin):
    """f = Σ_j Σ_i N_ij C_j A_j / (w_i + 2 d_i), under the same floor. `bins` is one width, or a list of edges."""

    name: ClassVar = "lin_bins"
    summary: ClassVar = (
        "Recorded flights are grouped by their closest approach, and each group counts as an airway at that distance."
    )
    equation: ClassVar = "Lin Eq. 9, with a floor on the distance"

    bins: Annotated[list[LengthOrZero], BeforeValidator(as_list), Key(min_length=1)] | None = None

    def limits(self, source: Source) -> tuple[float, Floats | None]:
        if self.bins is None:
            source.default("bins", "1 mi", "Lin 3.1.2")
        stated = self.bins or [MILE]
        edges = np.array(stated if stated[0] == 0 else [0, *stated])
        if len(edges) < 2 or (np.diff(edges) <= 0).any():
            raise InputError(
                "the bins do not rise", 'Give one width, or rising edges such as ["0.5 mi", "2 mi", "15 mi"].'
            )
        if len(stated) == 1:
            within = super().limits(source)[0]
            return within, _even_bins(stated[0], within)
        if self.within is not None and not math.isclose(self.within, edges[-1]):
            raise InputError("the last edge of the bins is not 'within'", "Make them equal, or remove 'within'.")
        return float(edges[-1]), edges


def _tables(source: Source, bins: Floats) -> Callable[[Sequence[TermWithAreas]], dict[str, Table[Any]]]:
    """Frequencies are taken over the whole site, and so sum to the source's. Counts are at the location."""

    def tables(weighed: Sequence[TermWithAreas]) -> dict[str, Table[Any]]:
        assert source.flights is not None
        tracks, widest = source.flights.tracks, max(bins[-1], _CUT_OFFS[-1])
        by_flight, nearest = np.zeros(len(tracks.flight)), np.full(len(tracks.flight), np.inf)
        by_bin, by_cut_off, floors = np.zeros(len(bins) - 1), np.zeros(len(_CUT_OFFS)), []
        for term, parts in weighed:
            fields, floored = [part.field for part in parts if isinstance(part.field, _InverseDistance)], 0
            for field, (_, points, areas) in zip(fields, parts, strict=True):
                for rows, near, distance in field.closest(points, widest):
                    each = term.coefficient * areas[rows, None] * field.inverse(distance, widest)
                    counted = each * (distance <= field.within)
                    by_flight[near] += counted.sum(axis=0)
                    by_bin += np.bincount(bin_of(distance, bins).ravel(), counted.ravel(), len(by_bin))
                    by_cut_off += [each[distance <= cut_off].sum() for cut_off in _CUT_OFFS]
            field = max(fields, key=lambda each: each.floor)
            for _, near, distance in field.closest(ORIGIN, widest):
                nearest[near] = distance[0]
                floored += int(((field.assumed(distance) < field.floor) & (distance <= field.within)).sum())
            floors.append(
                {"aircraft": term.aircraft, "note": term.label, "floor_m": field.floor, "flights_at_floor": floored}
            )
        if at_floor := sum(int(str(row["flights_at_floor"])) for row in floors):
            passes, is_counted = ("passes", "is counted") if at_floor == 1 else ("pass", "are counted")
            source.warn(
                f"{count_text(at_floor, 'flight')} {passes} nearer than the floor on Lin's distance, and {is_counted} "
                "at the floor."
            )
        counts = np.bincount(bin_of(nearest[nearest <= bins[-1]], bins), minlength=len(by_bin))
        top = [each for each in np.argsort(-by_flight, kind="stable")[:_TOP_FLIGHTS] if by_flight[each] > 0]
        found: dict[str, list[Any]] = {
            "bins": [
                {
                    "from_m": float(low),
                    "to_m": float(high),
                    "flights": int(count),
                    "frequency_per_year": float(frequency),
                }
                for low, high, count, frequency in zip(bins[:-1], bins[1:], counts, by_bin, strict=True)
            ],
            "cut_offs": [
                {
                    "within_m": cut_off,
                    "flights": int((nearest <= cut_off).sum()),
                    "frequency_per_year": float(frequency),
                }
                for cut_off, frequency in zip(_CUT_OFFS, by_cut_off, strict=True)
            ],
            "top_flights": [
                {
                    "flight": str(tracks.flight[each]),
                    "callsign": str(tracks.callsign[each] or ""),
                    "aircraft": str(tracks.aircraft[each]),
                    "distance_m": float(nearest[each]),
                    "frequency_per_year": float(by_flight[each]),
                }
                for each in top
            ],
            "floors": floors,
        }
        return {title: table_from(rows) for title, rows in found.items()}

    return tables
