"""geocrash's own method: rates from the published tables, and shapes from their closed forms."""

import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from airfields import (
    LENGTH,
    POINTS,
    airport,
    density,
    east_west,
    named,
    plant,
    result,
    said,
    shape_at,
    typed,
    within_3200,
    yearly,
)
from helpers import close
from scenes import AREA, FOOT, layer, position
from scipy import stats

import geocrash
from geocrash._assess.calculate import assess_total
from geocrash._models.airports.rates import general_aviation_rate
from geocrash._site.loading import open_document, select

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")

# Airports, crashes in ten years, and crashes per movement.
RECORD = [(1697, 125, 3.9e-6), (1579, 308, 1.8e-6), (746, 275, 1.2e-6), (251, 164, 9.7e-7), (94, 92, 6.7e-7)]
CARRIER = yearly(air_carrier=20_000)


def densities(source):
    """The density as a function of x and y from the location."""
    found = assess_total(select(open_document(plant(source))))
    return lambda x, y: found.frequency_at(np.column_stack([np.ravel(x), np.ravel(y)])).reshape(np.shape(x)) / AREA


@pytest.mark.parametrize(("count", "crashes", "rate"), RECORD)
def test_a_typical_airport_of_each_band_has_the_records_crashes_within_3200_m(count, crashes, rate):
    source = typed(0, 0, movements=yearly(ga_piston=crashes / rate / count / 10))
    assert within_3200(densities(source)) == close(crashes / count / 10, 2e-3)


@pytest.mark.parametrize("place", [(0, 0), (1400, 0), (-1400, 0), (3000, -200), (0, 2000), (-9000, 7000)])
def test_general_aviation_lands_by_the_fitted_shape(place):
    found = density(typed(*place, movements=yearly(ga_piston=308 / 1.8e-6 / 15790)))
    assert found == close(308 / 15790 * shape_at(*place) / within_3200(shape_at), 2e-3)


def test_the_rate_falls_with_traffic_and_the_crashes_never_do():
    traffic = np.geomspace(1, 2e6, 3000)
    rates = np.array([general_aviation_rate(each)[0] for each in traffic])
    assert (np.diff(rates) < 0).all()
    assert all(1 < more / fewer < 1.005 for fewer, more in pairwise(rates * traffic))


def test_the_rate_rests_on_all_general_aviation_after_growth_and_on_nothing_else():
    whole = density(typed(2000, 0, movements=yearly(ga_piston=40_000)))
    assert density(typed(2000, 0, movements=yearly(ga_piston=15_000, ga_turbojet=5000), growth=2)) == close(whole, 1e-9)
    both = density(typed(2000, 0, movements=yearly(ga_piston=40_000) | CARRIER))
    assert both == close(whole + density(typed(2000, 0, movements=CARRIER)), 1e-9)


@pytest.mark.parametrize(("aircraft", "per_pair"), [("air_carrier", 0.995e-6), ("air_taxi", 11.019e-6)])
def test_a_stand_in_has_the_published_rate(aircraft, per_pair):
    found = density(typed(2500, 100, movements=yearly(**{aircraft: 20_000})))
    assert found == close(10_000 * per_pair * shape_at(2500, 100), 1e-4)


@pytest.mark.parametrize(("use", "sign"), [("09", 1), ("9", 1), ("27", -1)])
def test_overruns_land_ahead_and_undershoots_behind(use, sign):
    at = densities(typed(0, 0, movements=CARRIER, runway_use={use: 1}))
    ahead, behind, whole = 0.066e-6 + 0.029e-6 + 0.73e-6, 0.17e-6, 10_000 * shape_at(2500, 50)
    assert [at(sign * 2500, 50), at(-sign * 2500, 50)] == close([2 * ahead * whole, 2 * behind * whole], 1e-4)
    assert at(-0.01, 500) == close(at(0.01, 500), 1e-3)
    assert at(300, 90) + at(-300, 90) == close(2 * 10_000 * (ahead + behind) * shape_at(300, 90), 1e-4)


def test_a_stand_in_is_called_so_and_general_aviation_is_not():
    found = result(typed(2500, 0, movements=CARRIER | yearly(ga_piston=900)))
    labels = {(each.term.aircraft, "stand-in" in each.term.label) for each in found._assessment.sources[0].terms}
    assert labels == {("air_carrier", True), ("ga_piston", False)}
    assert (len(said(found, "used as a stand-in")), "stand-in" in found.to_dict()["sources"][0]["equation"]) == (
        1,
        True,
    )
    plain = result(typed(2500, 0, movements=yearly(ga_piston=900)))
    assert (plain.warnings, "stand-in" in plain.to_dict()["sources"][0]["equation"]) == ([], False)


def test_runways_are_used_by_length_and_airliners_keep_to_the_long_ones(airports):
    airports.append(airport("KTWO", 0, 0, (east_west(-3000, 0, 3000), east_west(0, 900, 1000, ("08", "26")))))
    long, short = shape_at(3000, 0, 3000), shape_at(0, 900, 1000)
    own = {"rates": {"ga_piston": 1e-6, "air_carrier": 1e-6}}
    assert density(named("KTWO", own, movements=yearly(ga_piston=1e6))) == close(0.75 * long + 0.25 * short, 1e-4)
    assert density(named("KTWO", own, movements=yearly(air_carrier=1e6))) == close(long, 1e-4)
    use = {"08/26": 0.6, "09/27": 0.4, "air_carrier": {"08/26": 1}}
    found = density(named("KTWO", own, movements=yearly(ga_piston=1e6, air_carrier=1e6), runway_use=use))
    assert found == close(0.4 * long + 1.6 * short, 1e-4)


@pytest.mark.parametrize("place", [(40, 0), (0, -600), (2100, 2100)])
def test_helicopters_follow_the_weibull_law(airports, place):
    airports.append(airport("XPAD", *place, kind="heliport"))
    r = math.hypot(*place)
    along = 1.482e-6 * stats.weibull_min(1.03, scale=611.4669).pdf(r)
    along += 1.164e-6 * stats.weibull_min(0.807, scale=655.086).pdf(r)
    assert density(named("XPAD", movements=yearly(helicopter=800))) == close(400 * along / (2 * math.pi * r), 1e-5)


def test_a_site_on_the_pad_has_a_finite_frequency_and_the_right_mean():
    pad = named("Roof", runways={"pad": position(0, 0)}, movements=yearly(helicopter=800))

    def mean(radius):
        within = 1.482e-6 * stats.weibull_min(1.03, scale=611.4669).cdf(radius)
        return 400 * (within + 1.164e-6 * stats.weibull_min(0.807, scale=655.086).cdf(radius)) / (math.pi * radius**2)

    assert [density(pad), density(pad, extent="500 m")] == close([mean(30), mean(500)], 0.01)


def test_a_mean_over_an_extent_that_holds_the_runway():
    steps = (np.arange(600) + 0.5) / 600
    radius, turn = 1500 * steps, 2 * math.pi * steps[:, None]
    mean = (shape_at(700 + radius * np.cos(turn), 300 + radius * np.sin(turn)) * 2 * steps).mean()
    assert density(typed(700, 300, movements=CARRIER), extent="1500 m") == close(10_000 * 0.995e-6 * mean, 3e-3)


def test_military_movements_with_no_rate_are_listed_with_their_number():
    found = result(typed(2500, 0, movements=CARRIER | yearly(small_military=3210)))
    assert found.frequency / AREA == close(density(typed(2500, 0, movements=CARRIER)), 1e-12)
    assert "3,210" in said(found, "no crash rate")[0]
    assert result(typed(2500, 0, movements=yearly(small_military=3210))).warnings


def doe_area(length, width, height, span, cot, skid):
    diagonal = math.hypot(length, width)
    return length * width * (1 + 2 * span / diagonal) + (span + diagonal) * (height * cot + skid)


@pytest.mark.parametrize(
    ("aircraft", "phase", "square_miles"),
    [
        ("small_military", "takeoff", 4.01e-3),
        ("small_military", "landing", 5.93e-3),
        ("large_military", "landing", 8.81e-3),
    ],
)
def test_military_rates_from_the_user_meet_the_areas_of_does_sample_problem(aircraft, phase, square_miles):
    rates = {aircraft: {"takeoff": 0, "landing": 0} | {phase: 1e-6}}
    hall = {"hall": {"length": "120 ft", "width": "80 ft", "height": "20 ft"}}
    found = result(typed(2500, 0, {"rates": rates}, movements=yearly(**{aircraft: 2e6})), aircraft={}, structures=hall)
    assert found.frequency / shape_at(2500, 0) == close(square_miles * (5280 * FOOT) ** 2, 3e-3)
    assert said(found, "stand-in")


def test_each_footprint_has_its_own_area_for_landings():
    sizes = {"tower": (10, 10, 120), "shed": (150, 90, 2), "box": (30, 20, 9)}
    structures = {
        name: {"footprint": layer(shapely.box(-a / 2, -b / 2, a / 2, b / 2)), "height": f"{height} m"}
        for name, (a, b, height) in sizes.items()
    } | {"box": {"length": "30 m", "width": "20 m", "height": "9 m"}}

    def by_structure(**rate):
        source = typed(0, 9000, {"rates": {"large_military": rate}}, movements=yearly(large_military=1000))
        return result(source, aircraft={}, structures=structures).structures.frequency_per_year.to_numpy()

    ratios = [
        doe_area(*each, 223 * FOOT, 9.7, 368 * FOOT) / doe_area(*each, 223 * FOOT, 7.4, 780 * FOOT)
        for each in sizes.values()
    ]
    assert list(by_structure(takeoff=0, landing=1e-6) / by_structure(takeoff=1e-6, landing=0)) == close(ratios, 1e-4)


def test_a_class_takes_its_rates_through_like():
    aircraft = POINTS | {"regional": {"like": "air_carrier"}}
    found = density(typed(2500, 0, movements=yearly(regional=20_000)), aircraft=aircraft)
    assert found == close(density(typed(2500, 0, movements=CARRIER)), 1e-12)


def test_the_count_behind_the_rate_is_drawn():
    spread = geocrash.uncertainty(plant(typed(2500, 0, movements=yearly(ga_piston=1000))))
    total = spread[spread.row == "total"].iloc[0]
    assert total.p95 / total.point_estimate == close(stats.gamma(125.5).ppf(0.95) / 125, 0.01)


def test_uncertain_movements_move_the_rate_too():
    source = typed(2500, 0, movements=yearly(ga_piston=20_000))
    drawn = {"sources.one.growth": {"distribution": "uniform", "low": 3.99, "high": 4.01}}
    spread = geocrash.uncertainty(plant(source, uncertainty=drawn), 2000, reassessments=4)
    assert spread[spread.row == "total"].iloc[0]["median"] == close(AREA * density(source | {"growth": 4}), 0.02)


def test_the_studies_take_it(tmp_path):
    source = typed(2500, 300, movements=CARRIER)
    assert geocrash.crosscheck(plant(source)).status[0] == "closed form"
    values = geocrash.surface(plant(source), "1 km", "500 m").values
    expected = [AREA * 10_000 * 0.995e-6 * shape_at(x, 300) for x in (1500, 2000, 2500, 3000, 3500)]
    assert list(values[2]) == close(expected, 1e-3)
    solved = geocrash.solve(plant(source), "sources.one.movements.air_carrier", ("1 /yr", "1e9 /yr"))
    assert float(str(solved.iloc[0]["value"]).split()[0]) == close(20_000 * 1e-6 / expected[2], 1e-2)


def test_runways_are_drawn():
    found = result(typed(2500, 0, movements=CARRIER))
    (runway,) = found.layers()["runways"].itertuples()
    assert (runway.name, runway.length_m) == ("Own, runway 09/27", close(LENGTH, 1e-6))
    assert "Own, runway 09/27" in found.map().get_root().render()
