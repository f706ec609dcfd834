"""Many candidates together, where every model can give its density anywhere.

A candidate whose frequency or verdict is at all in doubt is left for an assessment of its own.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geocrash._arrays import Floats, Indices
from geocrash._assess.averaging import disk_rule
from geocrash._assess.credits import without_credits
from geocrash._assess.findings import verdict_of
from geocrash._models.ordinary import unstated_at
from geocrash._models.ordinary_density import BOUNDS, OrdinaryTraffic
from geocrash._problem.facility import Facility
from geocrash._problem.published import NEARBY
from geocrash._projection import GEOD, ORIGIN
from geocrash._site.named.record import shipped_fit
from geocrash._site.placing import Problem
from geocrash._site.reader import SiteReader
from geocrash._studies.rank.candidate import CandidateResult, not_counted

_POINTS_AT_ONCE = 200_000
_FEW = 50  # candidates, which are assessed sooner than every airport is read
# A few points give the mean to about 0.2% where the density varies by less than the first share over the site. A
# footprint's centre stands for its ground where the mean about that ground is within the second of the middle.
_UNEVEN, _CURVED = 0.5, 0.004
_CLOSE = 0.01  # to the threshold, as a share of it
_RING = np.array([(np.cos(turn), np.sin(turn)) for turn in np.arange(8) * np.pi / 4])


def at_once(reader: SiteReader, problem: Problem, lonlat: Floats, threshold: float) -> list[CandidateResult | None]:
    """None is left for each candidate that needs an assessment."""
    spec, count = reader.inputs.spec, len(lonlat)
    has_examples = any(key.startswith("sources.") for key in reader.inputs.examples)
    found = [model.densities_at(source, lonlat[:1]) for source, model in problem.sources]
    if has_examples or count <= _FEW or None in found:
        return [None] * count
    offsets = _offsets(problem.facility, {name for each in found if each for name in each.by_class})
    outcomes = list(_frequencies(problem, lonlat, offsets))
    totals = np.array([np.nan if each is None else each.frequency for each in outcomes])
    added, largest = np.zeros((count, 2)), [""] * count
    # The routes and airspace of `data`, and a site's checks, are judged only in an assessment.
    below = np.flatnonzero(totals <= threshold)
    if spec.data or spec.checks:
        added[below] = 0, np.inf
    elif len(below):
        added[below], names = _uncounted(reader, problem, lonlat[below], offsets)
        for row, name in zip(below.tolist(), names, strict=True):
            largest[row] = name
    for row in np.flatnonzero(np.isfinite(totals)).tolist():
        ends = zip((1 - _CLOSE, 1 + _CLOSE), added[row].tolist(), strict=True)
        verdict, other = (verdict_of(by * totals[row], threshold, more) for by, more in ends)
        why, outcome = not_counted(largest[row]) if verdict == "incomplete" else "", outcomes[row]
        is_sure = outcome is not None and verdict == other and totals[row] > 0
        outcomes[row] = replace(outcome, verdict=verdict, why_incomplete=why) if outcome and is_sure else None
    return outcomes


def _offsets(facility: Facility, classes: set[str]) -> Floats:
    """The location, the points of the extent, each footprint's centre, and then a ring about the footprints' ground."""
    extent = facility.scene.extent
    points = [ORIGIN, extent * disk_rule(3)[0] if extent else ORIGIN, facility.positions]
    if facility.footprints:
        tallest = max(each.height for each in facility.structures if each.footprint is not None)
        built = facility.positions.mean(axis=0)
        corners = np.array([each.bounds for each in facility.footprints]).reshape(-1, 2)
        reach = max(facility.airframe(name).farthest_hit(tallest) for name in classes)
        points += [built[None], built + (np.hypot(*(corners - built).T).max() + reach) * _RING]
    return np.concatenate(points)


def _shares(facility: Facility, aircraft: str) -> Floats:
    """The effective area at each of the first offsets."""
    areas, weights = facility.areas(aircraft), disk_rule(3)[1] if facility.scene.extent else np.ones(1)
    return np.concatenate([[0], weights * areas[~facility.is_placed].sum(), areas[facility.is_placed]])


def _batches(lonlat: Floats, offsets: Floats) -> Iterator[tuple[Indices, Floats]]:
    """Some of the rows, and each one's position moved by each offset in metres east and north."""
    for rows in np.array_split(np.arange(len(lonlat)), len(lonlat) * len(offsets) // _POINTS_AT_ONCE + 1):
        lon, lat = np.repeat(lonlat[rows], len(offsets), axis=0).T
        east, north = np.tile(offsets, (len(rows), 1)).T
        yield rows, np.column_stack(GEOD.fwd(lon, lat, np.degrees(np.arctan2(east, north)), np.hypot(east, north))[:2])


def _frequencies(problem: Problem, lonlat: Floats, offsets: Floats) -> Iterator[CandidateResult | None]:
    """With no verdict yet. None where the density changes too much over the site."""
    facility, count = problem.facility, len(lonlat)
    bare = without_credits(facility) or facility
    offsets, which = np.unique(offsets + 0.0, axis=0, return_inverse=True)
    frequency, (density, without) = np.zeros((len(problem.sources), count)), np.zeros((2, count))
    is_uneven, reasons = np.zeros(count, dtype=bool), dict[int, str]()
    for rows, points in _batches(lonlat, offsets):
        for number, (source, model) in enumerate(problem.sources):
            found, factor = model.densities_at(source, points), source.traffic.factor
            assert found is not None
            reasons |= {int(rows[at // len(offsets)]): f"{source.key()}: {why}" for at, why in found.refusals.items()}
            for aircraft, values in found.by_class.items():
                values, shares = values.reshape(len(rows), -1)[:, which.ravel()], _shares(facility, aircraft)
                frequency[number, rows] += factor * values[:, : len(shares)] @ shares
                without[rows] += max(factor, 1) * values[:, : len(shares)] @ _shares(bare, aircraft)
                density[rows] += factor * values[:, 0]
                is_uneven[rows] |= np.ptp(values, axis=1) > _UNEVEN * values.mean(axis=1)
                if facility.footprints:
                    middle, around = values[:, len(shares)], values[:, len(shares) + 1 :].mean(axis=1)
                    is_uneven[rows] |= np.abs(around - middle) > _CURVED * middle
    names = [source.name for source, _ in problem.sources]
    for row, own in enumerate(frequency.T.tolist()):
        if row in reasons:
            yield CandidateResult(reason=reasons[row])
        elif is_uneven[row]:
            yield None
        else:
            by_source = dict(zip(names, own, strict=True))
            yield CandidateResult(by_source, float(density[row]), without_credits=float(without[row]))


def _uncounted(reader: SiteReader, problem: Problem, lonlat: Floats, offsets: Floats) -> tuple[Floats, list[str]]:
    """The least and the most that the airfields about each candidate would add, and the one that adds the most."""
    reader, facility = reader.silenced(), problem.facility.silenced()
    flown = []
    for airport in reader.aviation().airports_about(lonlat, 1.2 * NEARBY):
        is_in_record = any(model.has_past_crashes_at(source, airport) for source, model in problem.sources)
        if movements := unstated_at(airport, is_in_record=is_in_record):
            flown.append((airport, movements))
    classes = {name for _, movements in flown for name in movements}
    traffic = OrdinaryTraffic(flown, shipped_fit(reader), {name: facility.area(name) for name in classes})
    if facility.footprints:  # Airliners skid in from farther out than the classes of the total do.
        offsets = np.concatenate([offsets, facility.outer_radius * _RING])
    offsets = np.unique(offsets + 0.0, axis=0)
    added = np.zeros((len(lonlat), len(offsets)))
    for rows, points in _batches(lonlat, offsets):
        for point, _, frequency in traffic.at(points):
            np.add.at(added, (rows[point // len(offsets)], point % len(offsets)), frequency)
    names = [flown[number][0].id if flown else "" for number in traffic.largest_at(lonlat).tolist()]
    return np.column_stack([added.min(axis=1), added.max(axis=1)]) * BOUNDS, names
