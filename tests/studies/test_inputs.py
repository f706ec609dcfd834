"""A class's own rates, the counts behind rates, and zeros."""

import numpy as np
import pytest
from helpers import close
from scenes import AREA, POINT_AIRCRAFT, RATE, assess, even_area, frequency, layer, north_south, position, site, tracks
from scipy import stats

import geocrash

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")
DISK = {"name": "disk", "range": "1 km"}
HOURS = {"area": {"radius": "10 km"}, "flight_hours": {"child": "1 h/yr"}, "model": DISK}
AIRWAY = {"line": layer(north_south(0)), "width": "10 km", "flights": {"child": "1 /yr"}, "model": {"name": "nureg"}}


def family(parent, child):
    return {"aircraft": {"dot": POINT_AIRCRAFT | parent, "child": {"like": "dot"} | child}}


@pytest.mark.parametrize(
    ("parent", "child", "hourly"),
    [
        ({"hourly_crash_rate": "1e-4 /h"}, {}, 1e-4),
        ({"hourly_crash_rate": "1e-4 /h"}, {"crash_rate": "5e-6 /km", "speed": "300 km/h"}, 1.5e-3),
        ({"hourly_crash_rate": "1e-4 /h", "speed": "200 km/h"}, {"crash_rate": "5e-6 /km"}, 1e-3),
        ({"hourly_crash_rate": "1e-4 /h"}, {"speed": "300 km/h"}, 3e-4),
        ({"hourly_crash_rate": "1e-4 /h"}, {"crash_rate": "5e-6 /km"}, 5e-4),
        ({"speed": "200 km/h"}, {"hourly_crash_rate": "7e-4 /h", "crash_rate": "5e-6 /km"}, 7e-4),
    ],
)
def test_flight_hours_take_a_classs_own_values_first(parent, child, hourly):
    assert frequency(HOURS, **family(parent, child)) == close(hourly / (np.pi * 1e8) * AREA, 1e-5)


def test_a_speed_that_sets_aside_an_hourly_rate_is_warned_of():
    result = assess(HOURS, **family({"hourly_crash_rate": "1e-4 /h"}, {"speed": "300 km/h"}))
    assert any("has its own speed" in each for each in result.warnings)


def test_flights_take_a_classs_own_hourly_rate_first():
    own = {"hourly_crash_rate": "1e-3 /h"}
    assert frequency(AIRWAY, **family({}, own | {"speed": "100 km/h"})) == close(1e-8 * AREA / 1e4, 1e-9)
    assert frequency(AIRWAY, **family({"speed": "200 km/h"}, own)) == close(5e-9 * AREA / 1e4, 1e-9)
    assert any("without a speed" in each for each in assess(AIRWAY, **family({}, own)).warnings)


def test_hours_measured_from_tracks_take_a_classs_own_rate_first():
    source = {"tracks": tracks([0], "child"), "observed": "1 yr", "area": {"radius": "10 km"}}
    source |= {"model": {"name": "flight_hour_density"}}
    found = frequency(source, **family({"hourly_crash_rate": "1e-4 /h"}, {"crash_rate": "5e-9 /m"}))
    assert found == close(20_000 * 5e-9 / (np.pi * 1e8) * AREA, 1e-4)


def uniform(low, high, unit):
    return {"distribution": "uniform", "low": f"{low} {unit}", "high": f"{high} {unit}"}


def total(keys, samples=40_000):
    return geocrash.uncertainty(keys, samples).iloc[0]


@pytest.mark.parametrize("order", [1, -1])
def test_a_classs_own_draw_replaces_the_one_that_it_would_inherit(order):
    drawn = [
        ("aircraft.child.crash_rate", uniform(1, 3, "/km")),
        ("aircraft.dot.crash_rate", uniform(1e-8, 3e-8, "/km")),
    ]
    found = total(site(AIRWAY, uncertainty=dict(drawn[::order]), **family({}, {})))
    assert [found["mean"], found.p95] == close([2e-3 * AREA / 1e4, 2.9e-3 * AREA / 1e4], 1e-3)


def test_a_class_with_no_rate_of_its_own_follows_the_draws_of_its_model():
    found = total(site(AIRWAY, uncertainty={"aircraft.dot.crash_rate": uniform(1, 3, "/km")}, **family({}, {})))
    assert found["mean"] == close(2e-3 * AREA / 1e4, 1e-3)


def test_a_drawn_rate_and_a_drawn_speed_beat_an_inherited_hourly_rate():
    drawn = {"aircraft.child.crash_rate": uniform(1, 3, "/km"), "aircraft.child.speed": uniform(100, 300, "km/h")}
    found = total(site(HOURS, uncertainty=drawn, **family({"hourly_crash_rate": "1e-4 /h"}, {})))
    assert found["mean"] == close(2 * 200 / (np.pi * 1e8) * AREA, 5e-3)


def counted(count):
    return {"count": count, "over": "20 yr"}


def centre(crashes=None, flights="1e7 /yr", handled="1e6 /yr"):
    model = {"name": "kimura_centre", "centre_area": "1e5 km2", "national_area": "1e7 km2"}
    return {
        "flights": {"dot": handled},
        "model": model | {"national_crashes": crashes or "1 /yr", "national_flights": flights},
    }


def runway(count, folder):
    (folder / "bins.csv").write_text("distance_from_km,distance_to_km,density_per_km2\n0,9,0.001\n")
    operation = {"aircraft": "dot", "phase": "takeoff", "direction": "forward", "crash_rate": 1e-6}
    return {
        "runway": {"center": position(900, 0), "length": "1 km", "heading": "9 deg"},
        "operations": {"out": operation | {"count": count, "locations": folder / "bins.csv"}},
        "model": {"name": "runway"},
    }


COUNTED = {
    "national crashes": lambda count, _: centre(crashes=count),
    "handled": lambda count, _: centre(handled=count),
    "flights": lambda count, _: AIRWAY | {"flights": {"dot": count}},
    "crossings": lambda count, _: {"area": {"radius": "9 km"}, "crossings": {"dot": count}, "model": DISK},
    "helicopters": lambda count, _: {
        "line": layer(north_south(0)),
        "flights": {"dot": count},
        "model": {"name": "helicopter_route", "crash_rate": 1e-5},
    },
    "operations": runway,
}


@pytest.mark.parametrize("kind", COUNTED)
def test_every_count_behind_a_rate_is_drawn(kind, tmp_path):
    found = total(site(COUNTED[kind](counted(7), tmp_path)))
    assert found.p95 / found.point_estimate == close(stats.gamma(7.5).ppf(0.95) / 7, 0.015)


@pytest.mark.parametrize("kind", COUNTED)
def test_a_count_of_zero_is_taken_as_one(kind, tmp_path):
    result = assess(COUNTED[kind](counted(0), tmp_path))
    assert result.frequency == close(frequency(COUNTED[kind]("0.05 /yr", tmp_path)), 1e-12)
    assert any("count of zero" in each for each in result.warnings)


def test_a_count_that_divides_and_a_count_that_is_only_part():
    found = total(site(centre(flights=counted(20))))
    assert found.p95 / found.point_estimate == close(20 / stats.gamma(20.5).ppf(0.05), 0.015)
    found = total(site(AIRWAY | {"flights": {"dot": counted(7)}, "added": {"dot": "1 /yr"}}))
    assert found.p95 == close((1 + stats.gamma(7.5).ppf(0.95) / 20) * RATE * AREA / 1e4, 0.01)


def test_centres_that_quote_one_record_are_drawn_together():
    found = total(site(sources={"east": centre(counted(7)), "west": centre(counted(7))}))
    assert found.p95 / found.point_estimate == close(stats.gamma(7.5).ppf(0.95) / 7, 0.015)


@pytest.mark.parametrize(
    "keys",
    [
        site(centre(crashes="0 /yr")),
        site(AIRWAY, **family({}, {"crash_rate": "0 /mi"})),
        site(even_area({"radius": "9 km"}, DISK) | {"crash_density": {"dot": "0 /km2/yr"}}),
    ],
)
def test_a_rate_of_zero_is_warned_of(keys):
    assert any("is zero for" in each for each in geocrash.assess(keys).warnings)


def test_one_class_of_several_can_be_dropped_without_a_warning():
    source = AIRWAY | {"flights": {"dot": "0 /yr", "air_taxi": "1 /yr"}, "model": {"name": "exponential"}}
    assert assess(source).warnings == []


def test_a_limit_of_no_crossings_stays_zero():
    check = {"kind": "crossings", "source": "one", "area": {"radius": "3 km"}, "limit": counted(0)}
    found = assess({"tracks": tracks([0]), "observed": "1 d", "model": DISK}, checks={"none": check}).to_dict()
    assert found["checks"][0]["limit_per_year"] == 0


def test_draws_that_only_together_change_the_worst_class():
    """Either class is the worse in some draws, though neither is when the other stands at its median."""
    drawn = {"aircraft.dot.crash_rate": uniform(2, 4, "/km"), "aircraft.child.crash_rate": uniform(1, 2.98, "/km")}
    source = {"tracks": tracks([0], aircraft=None), "observed": "1 yr", "model": DISK}
    found = geocrash.uncertainty(site(source, uncertainty=drawn, **family({}, {})), 400)
    assert any("each value needs a new assessment" in each for each in found.attrs["warnings"])
    # The mean of the larger of the two rates is 3 + 0.98³ / (6 × 2 × 1.98) per kilometre.
    assert found["mean"][0] == close((3 + 0.98**3 / 23.76) * 1e-3 * 2000 / (np.pi * 1e6) * AREA, 0.01)
