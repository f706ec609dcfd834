"""Fits the crash record's model to a table of accidents, and tests it on later years."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._models.record_fit.airports import FitAirports, fit_airports
from geocrash._models.record_fit.counts import Period, class_shares, period_of, recent_level, years_covered
from geocrash._models.record_fit.land import FittedLand, Landmarks, find_land
from geocrash._models.record_fit.mixture import SIGMAS, fit_mixture
from geocrash._models.record_fit.scoring import is_scored, score
from geocrash._models.record_fit.smoothing import LandSmoother
from geocrash._notes import Notes, listed
from geocrash._problem.accidents import Accidents
from geocrash._problem.aviation import Airport
from geocrash._problem.record import LaterTest, RecordFacts, RecordFit, RecordPart

# All are geocrash's own choices.
FEWEST_CRASHES, _FEWEST_SCORED, _ENOUGH_CRASHES = 20, 10, 300
_UNTESTED_SCATTER, _UNTESTED_LEVEL = 1.0, 0.2
_MOST_HELD_BACK = 5  # years; or a quarter of the record, if that is less
_AIRPORTS_OFF_LAND = 10_000.0  # metres


@dataclass(frozen=True)
class _Setting:
    """What a fit and its test share."""

    land: FittedLand
    fields: FitAirports
    smoothers: list[LandSmoother]


def fit_record(
    accidents: Accidents, airports: Sequence[Airport], landmarks: Landmarks, until: int | None, notes: Notes
) -> RecordFit:
    """Fitted to the years up to `until`, and tested on the rest.

    Without `until`, it is fitted to all years, and the test is that of a second fit that has not seen the last ones.
    """
    used = accidents if until is None else accidents.take(accidents.time < until + 1)
    is_placed = np.isfinite(used.lonlat).all(axis=1)
    _require_enough(int((used.is_crash & is_placed).sum()), until)
    setting = _setting(used, airports, landmarks)
    on_land = setting.land.holds(accidents.lonlat)
    _require_enough(int((used.is_crash & setting.land.holds(used.lonlat)).sum()), until)
    period = period_of(accidents.time[on_land])
    _note_gaps(used, setting.land, period, notes)
    fit = _fitted(accidents, setting, period if until is None else Period(period.start, min(until + 1, period.end)))

    held_back = max(min(_MOST_HELD_BACK, round(period.years / 4)), 1)
    split = period.last_year - held_back if until is None else until
    is_earlier, is_crash = accidents.time < split + 1, accidents.is_crash & on_land
    later = accidents.lonlat[is_crash & ~is_earlier]
    cautions = list(fit.facts.cautions)
    if (is_crash & is_earlier).sum() < FEWEST_CRASHES or is_scored(fit, setting.land, later).sum() < _FEWEST_SCORED:
        cautions.append(
            f"The fit was not tested, since too few crashes lie before or after the end of {split}. Its scatter is "
            "geocrash's own guess."
        )
        return replace(fit, facts=fit.facts.model_copy(update={"cautions": cautions}))
    earlier = fit if until is not None else _fitted(accidents, setting, Period(period.start, split + 1))
    return replace(fit, facts=_tested(fit.facts, earlier, accidents, setting, period, split))


def _require_enough(count: int, until: int | None) -> None:
    if count < FEWEST_CRASHES:
        raise InputError(
            f"only {count} crashes{'' if until is None else f' up to {until}'} have a position on the land, and a fit "
            f"needs {FEWEST_CRASHES}",
            "Give more years of accidents" + ("." if until is None else ", or a later --until."),
        )


def _setting(accidents: Accidents, airports: Sequence[Airport], landmarks: Landmarks) -> _Setting:
    airports = [each for each in airports if each.kind == "airport"]
    lonlat = np.array([(each.lon, each.lat) for each in airports]).reshape(-1, 2)
    land = find_land(accidents.lonlat[np.isfinite(accidents.lonlat).all(axis=1)], landmarks, lonlat)
    is_near = land.distances[land.grid.cells(lonlat)] <= _AIRPORTS_OFF_LAND
    if not land.holds(lonlat).any():
        raise InputError("the data have no airport where the accidents lie", "Give that country's with --data.")
    fields = fit_airports([airports[number] for number in np.flatnonzero(is_near)])
    return _Setting(land, fields, [LandSmoother(land, sigma) for sigma in SIGMAS])


def _note_gaps(accidents: Accidents, land: FittedLand, period: Period, notes: Notes) -> None:
    is_placed, on_land = np.isfinite(accidents.lonlat).all(axis=1), land.holds(accidents.lonlat)
    if away := int((accidents.is_crash & is_placed & ~on_land).sum()):
        notes.warn(
            f"{away:,} crashes are left out, since they lie abroad, at sea or in a territory apart from the rest."
        )
    if unplaced := int((accidents.is_crash & ~is_placed).sum()):
        notes.warn(
            f"{unplaced:,} crashes have no position. They count toward the crashes a year, as far as the other "
            "accidents of their state or country lie on the fitted land."
        )
    years = set(np.floor(accidents.time[on_land]).astype(int).tolist())
    if missing := [str(year) for year in range(min(years), max(years)) if year not in years]:
        notes.warn(f"There is no accident at all in {listed(missing, 10)}, so the record is taken to have a gap there.")
    if period.start % 1 or period.end % 1:
        notes.warn(f"The accidents start or stop within a year, and are taken to cover {period.years:.2f} years.")


def _fitted(accidents: Accidents, setting: _Setting, period: Period) -> RecordFit:
    land, fields = setting.land, setting.fields
    accidents = accidents.take(accidents.time < math.ceil(period.end))
    on_land = land.holds(accidents.lonlat)
    crashes, lesser = accidents.take(on_land & accidents.is_crash), accidents.lonlat[on_land & ~accidents.is_crash]
    mixture = fit_mixture(crashes.lonlat, lesser, fields, setting.smoothers)
    level = recent_level(accidents, on_land, period)
    cautions = []
    if len(crashes) < _ENOUGH_CRASHES:
        cautions.append(f"The fit rests on only {len(crashes)} crashes. Check that they are the whole record.")
    if not (crashes.aircraft != "").any():
        cautions.append("The accidents name no kind of aircraft, so all count as ga_piston, helicopters too.")

    def part(share: float, chances: Floats) -> RecordPart:
        return RecordPart(share=share, classes=class_shares(crashes, chances), scatter=_UNTESTED_SCATTER)

    facts = RecordFacts(
        first_year=math.floor(period.start),
        last_year=period.last_year,
        crashes_fitted=len(crashes),
        lesser_accidents=len(lesser),
        land_m2=land.area,
        crashes_per_year=(level.placed + level.unplaced) / level.years,
        level_years=level.years,
        level_scatter=math.sqrt(1 / level.placed + _UNTESTED_LEVEL**2),
        near_runways=part(mixture.near_share, mixture.near_chances),
        background=part(1 - mixture.near_share, 1 - mixture.near_chances),
        scales_m=list(mixture.shape.scales),
        scale_shares=list(mixture.shape.shares),
        grid=land.grid,
        cautions=cautions,
    )
    weights, background = mixture.by_airport[fields.owners] * fields.shares, land.extended(mixture.background)
    return RecordFit(
        facts,
        fields.ids,
        fields.lonlat,
        fields.runways,
        fields.owners,
        weights,
        background,
        land.distances,
        fields.movements,
    )


def _tested(
    facts: RecordFacts, earlier: RecordFit, accidents: Accidents, setting: _Setting, period: Period, split: int
) -> RecordFacts:
    """The facts with the test of `earlier`, and with the scatter that it shows."""
    on_land, is_earlier = setting.land.holds(accidents.lonlat), accidents.time < split + 1
    before, after = (accidents.lonlat[on_land & accidents.is_crash & each] for each in (is_earlier, ~is_earlier))
    # Only crashes with a position can be observed, so only those are predicted.
    level = recent_level(accidents.take(is_earlier), on_land[is_earlier], Period(period.start, split + 1))
    predicted = level.placed / level.years * years_covered(accidents.time, Period(split + 1, period.end))
    scores = score(earlier, setting.smoothers, before, after, predicted)
    test = LaterTest(
        until=split,
        last_year=period.last_year,
        crashes_scored=scores.scored,
        skill=scores.methods[-1].skill,
        skill_standard_error=scores.standard_error,
        observed_over_predicted=len(after) / predicted,
        methods=scores.methods,
        fifths=scores.fifths,
    )
    counted = facts.crashes_per_year * facts.level_years
    changes = {
        "test": test,
        "level_scatter": math.sqrt(1 / counted + math.log(test.observed_over_predicted) ** 2),
        "near_runways": facts.near_runways.model_copy(update={"scatter": scores.near_scatter}),
        "background": facts.background.model_copy(update={"scatter": scores.background_scatter}),
    }
    return facts.model_copy(update=changes)
