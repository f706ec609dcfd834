import json

import numpy as np
import pytest
from helpers import close
from scenes import AREA, POINT_AIRCRAFT, RATE, even_area, layer, north_south, site
from scipy import stats

import geocrash
from geocrash._models import integral

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")
DISK = {"name": "disk", "range": "10 km"}
AIRWAY = {"line": layer(north_south(0)), "width": "10 km", "flights": {"dot": "100 /yr"}, "model": {"name": "nureg"}}
PER_FLIGHT = RATE * AREA / 10_000


def test_compare_gives_ratios_to_the_case_extended_and_says_when_verdicts_differ(cli):
    table = geocrash.compare("north_portal", ["report", "damon"]).set_index("case")
    assert table.loc["damon", ["ratio", "ratio:overflights"]].tolist() == close(
        [4.57e-6 / 5.94e-7, 8.09e-7 / 8.47e-8], 5e-3
    )
    assert table.exceeds_threshold.tolist() == [False, True]
    assert table.attrs["verdict_depends_on_method"]
    assert not geocrash.compare("north_portal", ["default", "report"]).attrs["verdict_depends_on_method"]
    out = cli("compare", "--site", "north_portal")[1]
    assert "The verdict depends on the method" in out
    assert "pilot_action" not in out
    assert "pilot_action" in cli("compare", "--site", "north_portal", "--group", "sensitivity", "--format", "csv")[1]


def test_solve_for_flights_across_units():
    (row,) = geocrash.solve(site(AIRWAY), "sources.one.flights.dot", ("1 /yr", "100 /d")).itertuples()
    assert (row.value, row.unit, row.exceeded_when, row.jumps) == (
        close(1e-6 / PER_FLIGHT, 1e-6),
        "/yr",
        "above",
        False,
    )


def test_solve_for_a_radius():
    source = even_area({"radius": "50 km"}, DISK, exclude={"shape": "can"})
    found = geocrash.solve(
        site(source, shapes={"can": {"radius": "1 km"}}, threshold="0.36 /yr"), "shapes.can.radius", ("1 km", "20 km")
    )
    assert (found.value.tolist(), found.exceeded_when.tolist()) == (close([8], 1e-6), ["below"])


def test_solve_finds_both_crossings_of_a_total_that_rises_and_falls():
    """Beside a line, a disk gives 2 √(R² - d²) / (π R²), which is equal at R = 5 km and 3.75 km for d = 3 km."""
    source = {"line": layer(north_south(3000)), "flights": {"dot": "1 /yr"}, "model": DISK}
    threshold = RATE * AREA * 8000 / (np.pi * 5000**2)
    found = geocrash.solve(site(source, threshold=f"{threshold} /yr"), "sources.one.model.range", ("2 km", "20 km"))
    assert found.value.tolist() == close([3.75, 5], 1e-6)


def test_solve_for_a_count_reports_a_jump():
    (row,) = geocrash.solve(site(AIRWAY, threshold="7.5e-7 /yr"), "structures.pad.count", (1, 20)).itertuples()
    assert (row.value, row.jumps) == (7, True)


def test_solve_says_when_the_range_holds_no_value(cli):
    key = "sources.overflights.crossings.small_military"
    arguments = ["solve", "--site", "north_portal", "--case", "report", "--vary", key, "--between", "1 /yr", "9 /yr"]
    status, out, _ = cli(*arguments)
    assert (status, "No value of" in out) == (0, True)
    assert json.loads(cli(*arguments, "--format", "json")[1])["found"] is False


def total(keys, **options):
    return geocrash.uncertainty(keys, **options).iloc[0]


def test_a_count_follows_jeffreys_posterior():
    found = total(site(even_area({"radius": "50 km"}, DISK, crash_count=18), threshold="1.3 /yr"), samples=200_000)
    exact = stats.gamma(18.5, scale=1 / 18)
    assert found[["mean", "p05", "median", "p95"]].tolist() == close(
        [exact.mean(), *exact.ppf([0.05, 0.5, 0.95])], 3e-3
    )
    assert found.probability_of_exceeding == close(exact.sf(1.3), 0.02)


def test_resampling_four_in_twenty_is_binomial():
    model = {"name": "empirical", "distances": ["0 m"] * 16 + ["5 km"] * 4}
    keys = site(even_area({"radius": "50 km"}, model, exclude={"radius": "1 km"}), threshold="0.31 /yr")
    found = total(keys, samples=100_000)
    assert found[["mean", "p05", "p95"]].tolist() == close([0.2, *stats.binom(20, 0.2).ppf([0.05, 0.95]) / 20], 5e-3)
    assert found.probability_of_exceeding == close(stats.binom(20, 0.2).sf(6), 0.04)


def test_sources_that_read_one_table_are_resampled_together(tmp_path):
    """Every crash lands either inside or outside the circle, so the total cannot vary."""
    (tmp_path / "d.csv").write_text("distance_km\n0\n0.5\n3\n4\n5\n")
    model = {"name": "empirical", "distances": tmp_path / "d.csv"}
    sources = {
        "in": even_area({"radius": "1 km"}, model),
        "out": even_area({"radius": "50 km"}, model, exclude={"radius": "1 km"}),
    }
    table = geocrash.uncertainty(site(sources=sources), 2000)
    assert [table.p05[0], table.p95[0]] == close([1, 1], 1e-9)
    assert table.p95[1] > 0.7


@pytest.mark.parametrize(
    ("keys", "exact"),
    [
        ({"distribution": "uniform", "low": "50 /yr", "high": "1 /d"}, stats.uniform(50, 315.25)),
        ({"distribution": "loguniform", "low": "10 /yr", "high": "900 /yr"}, stats.loguniform(10, 900)),
        (
            {"distribution": "triangular", "low": "0 /yr", "mode": "30 /yr", "high": "120 /yr"},
            stats.triang(0.25, 0, 120),
        ),
        ({"distribution": "normal", "mean": "100 /yr", "sd": "80 /yr"}, stats.truncnorm(-1.25, np.inf, 100, 80)),
        (
            {"distribution": "lognormal", "median": "100 /yr", "error_factor": 3},
            stats.lognorm(np.log(3) / 1.644854, scale=100),
        ),
    ],
    ids=lambda value: value["distribution"] if isinstance(value, dict) else "",
)
def test_users_distributions(keys, exact):
    found = total(site(AIRWAY, uncertainty={"sources.one.flights.dot": keys}))
    expected = PER_FLIGHT * np.array([exact.mean(), *exact.ppf([0.05, 0.5, 0.95])])
    assert found[["mean", "p05", "median", "p95"]].tolist() == close(expected.tolist(), 3e-3)


def test_scaling_and_geometric_inputs_together_and_their_drivers():
    uncertainty = {
        "sources": {"one": {"area": {"radius": {"distribution": "uniform", "low": "1 km", "high": "9 km"}}}},
        "sources.one.factor": {"distribution": "uniform", "low": 1.8, "high": 2.2},
    }
    table = geocrash.uncertainty(site(even_area({"radius": "5 km"}, DISK), uncertainty=uncertainty), reassessments=60)
    assert table["mean"][0] == close(2 * (9**3 - 1) / 3 / 8 / 100, 0.01)
    assert table[table.row == "driver"].name.tolist() == ["sources.one.area.radius", "sources.one.factor"]


def test_an_input_with_an_offset_is_not_taken_as_proportional():
    uncertainty = {"sources.one.flights.dot": {"distribution": "uniform", "low": "1 /yr", "high": "199 /yr"}}
    found = total(site(AIRWAY | {"added": {"dot": "1000 /yr"}}, uncertainty=uncertainty), reassessments=100)
    assert [found["mean"], found.p95] == close([1100 * PER_FLIGHT, 1189 * PER_FLIGHT], 2e-3)


def test_a_crash_rate_from_mishaps_carries_its_count():
    rate = {"mishaps": 4, "hours": "4e6 h", "speed": "1 km/h"}
    found = total(site(AIRWAY, aircraft={"dot": POINT_AIRCRAFT | {"crash_rate": rate}}), samples=100_000)
    assert found.p95 == close(100 * PER_FLIGHT * stats.gamma(4.5, scale=1 / 4).ppf(0.95), 0.01)


def test_draws_repeat_under_a_seed_and_redo_no_geometry(monkeypatch):
    portal = geocrash.load_site("north_portal")
    changes = {
        "sources.beatty_corridor.model.decay": "1.6 /mi",  # held, since each of its values needs new geometry
        'uncertainty."aircraft.small_military.crash_rate"': {
            "distribution": "lognormal",
            "median": "2.74e-8 /mi",
            "error_factor": 2,
        },
    }
    first = geocrash.uncertainty(portal, seed=5, changes=changes)
    monkeypatch.setattr(integral, "reach", None)
    assert geocrash.uncertainty(portal, seed=5, changes=changes).equals(first)
    assert not geocrash.uncertainty(portal, seed=6, changes=changes).equals(first)


def test_too_many_draws_are_refused(cli):
    status, _, err = cli("uncertainty", "--site", "north_portal", "--samples", 10**9)
    assert (status, "limit" in err) == (2, True)


def test_verify_is_a_table():
    assert set(geocrash.verify().status) == {"pass", "erratum"}


FLIGHTS_DRAWN = {"sources.one.flights.dot": {"distribution": "uniform", "low": "50 /yr", "high": "150 /yr"}}


@pytest.mark.parametrize("how", [{"case": "busy"}, {"changes": {"sources.one.flights.dot": "9000 /yr"}}])
def test_a_value_changed_after_its_distribution_is_held(how):
    cases = {"busy": {"sources": {"one": {"flights": {"dot": "9000 /yr"}}}}}
    table = geocrash.uncertainty(site(AIRWAY, uncertainty=FLIGHTS_DRAWN, cases=cases), 100, **how)
    assert table["mean"][0] == close(9000 * PER_FLIGHT, 1e-9)
    assert any("held at 9000" in warning for warning in table.attrs["warnings"])


def test_a_stated_value_outside_its_distribution_is_warned_of():
    table = geocrash.uncertainty(site(AIRWAY | {"flights": {"dot": "900 /yr"}}, uncertainty=FLIGHTS_DRAWN), 100)
    assert any("outside its distribution" in warning for warning in table.attrs["warnings"])


def test_added_and_rounded_flights_are_not_scaled():
    added = {"sources.one.added.dot": {"distribution": "uniform", "low": "900 /yr", "high": "1100 /yr"}}
    assert total(site(AIRWAY, uncertainty=FLIGHTS_DRAWN | added), reassessments=50)["mean"] == close(
        1100 * PER_FLIGHT, 2e-3
    )
    rounded = site(AIRWAY | {"flights": {"dot": "1500 /yr"}, "round_up": 1000}, uncertainty=FLIGHTS_DRAWN)
    assert total(rounded, reassessments=10)["mean"] == close(1000 * PER_FLIGHT, 1e-9)


def test_solve_from_a_radius_of_zero():
    found = geocrash.solve(
        site(even_area({"radius": "1 km"}, DISK), threshold="0.25 /yr"), "sources.one.area.radius", ("0 km", "9 km")
    )
    assert found.value.tolist() == close([5], 1e-6)
