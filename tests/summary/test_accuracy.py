"""A summary of tracks against closed forms, and against the integral along the same tracks' segments."""

import numpy as np
import pandas
import polars as pl
import pytest
import shapely
from helpers import close
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scenes import AREA, MILE, POINT_AIRCRAFT, RATE, assess, frequency, layer, site, tracks
from tracks.making import along, dirtied, flight, traffic

import geocrash
from geocrash._tracks import dataset
from geocrash._tracks.summarising import building

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")

LAWS = {
    "exponential": {"model": {"name": "exponential"}},
    "disk": {"model": {"name": "disk", "glide_ratio": 8}},
    "band": {"model": {"name": "band", "range": "20 km"}, "width": "1 mi"},
    "uniform": {"model": {"name": "uniform", "range": "20 km", "min_range": "2 km"}, "width": "1 mi"},
    "empirical": {"model": {"name": "empirical", "distances": ["0 m", "300 m", "3 km", "21 km"]}, "width": "1 mi"},
    "glide": {"model": {"name": "glide", "glide_ratios": [0.1, 2, 9]}, "width": "1 mi"},
}


def source(flights, law, summarise=True, **keys):
    return {"tracks": flights, "observed": "1 yr", "summarise": summarise} | LAWS[law] | keys


def both(flights, law, more=None, **keys):
    return (frequency(source(flights, law, each, **(more or {})), **keys) for each in (True, False))


def test_even_tracks_give_bsc_equation_4():
    even = tracks(3000 + (np.arange(200) + 0.5) * 40)
    expected = 200 * RATE / 8000 * np.exp(-3) * (1 - np.exp(-8)) / 2 * AREA
    assert frequency(source(even, "exponential")) == close(expected, 0.003)


@pytest.mark.parametrize("offset", [0, 40, 900, 12_000, 21_000])
def test_a_disk_takes_the_chord(offset):
    radius = 8 * 3000
    expected = RATE * AREA * 2 * np.sqrt(radius**2 - offset**2) / (np.pi * radius**2)
    assert frequency(source(tracks([offset]), "disk")) == close(expected, 0.005)


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=3)
@given(
    miss=st.floats(0, 7000),
    heading=st.floats(0, 360),
    heights=st.tuples(st.floats(1500, 9000), st.floats(1500, 9000)),
    step=st.sampled_from([4.0, 60.0]),
)
@example(miss=0, heading=0, heights=(1500, 8842), step=60.0)
def test_one_flight_is_within_one_percent(law, miss, heading, heights, step):
    count = int(1200 / step)
    if law == "glide":  # The segments climb in steps, which leave gaps between one flight's rings of crashes.
        heights = (heights[0], heights[0])
    one = flight(miss=miss, heading=heading, count=count, step=step, altitude_m=np.linspace(*heights, count))
    summarised, exact = both(one.with_columns(aircraft=pl.lit("dot")).to_pandas(), law, extent="300 m")
    assert summarised == close(exact, 0.01)


def test_a_steep_dive_from_a_slow_climb_keeps_the_tracks_width():
    """Every crash lands within the band, so the density beneath it is one over the width."""
    climb = tracks([200], altitude=np.linspace(2900, 3200, 9))
    found = frequency(source(climb, "glide", model={"name": "glide", "glide_ratios": [0.05, 0.1]}))
    assert found == close(RATE * AREA / MILE, 0.004)


def ending_at(north):
    """A flight that comes from the south, and is lost this far north of the site."""
    seconds = np.arange(0, 400, 4.0)
    return along(seconds, 0 * seconds, north - 100 * seconds[::-1], aircraft="dot")


@pytest.mark.parametrize("north", [-300, 0, 400])
def test_a_band_ends_square(north):
    """Crashes travel 200 m at most, so all or none or, on the end itself, half of them can reach the site."""
    model = {"name": "band", "range": "200 m"}
    found = frequency(source(ending_at(north).to_pandas(), "band", model=model)) / (RATE * AREA / MILE)
    assert abs(found - (np.sign(north) + 1) / 2) < 0.01


@pytest.mark.parametrize("law", ["exponential", "disk"])
def test_wide_circuits_about_the_site(law):
    seconds = np.arange(0, 100, 4.0)
    circuit = along(seconds, 900 * np.cos(seconds / 20), 500 + 600 * np.sin(seconds / 20), altitude_m=200.0)
    summarised, exact = both(circuit.with_columns(aircraft=pl.lit("dot")).to_pandas(), law, {"width": "2 mi"})
    assert summarised == close(exact, 0.01)


def test_a_sample_of_the_flights_stands_for_the_bends_of_all(monkeypatch):
    monkeypatch.setattr(building, "_NEAR_FLIGHTS", (10, 10))
    flights = pl.concat(ending_at(300 + 5 * n).with_columns(icao24=pl.lit(f"a{n:05}")) for n in range(40))
    found = frequency(source(flights.to_pandas(), "band", model={"name": "band", "range": "200 m"}))
    assert found == close(40 * RATE * AREA / MILE, 0.01)


def test_a_saved_summary_keeps_the_bends_of_its_own_width(tmp_path):
    model = {"name": "band", "range": "200 m"}
    saved = geocrash.summarise(site(source(ending_at(400).to_pandas(), "band", model=model)), tmp_path / "a.summary")
    same, other = (assess(source(saved, "band", model=model, width=width)) for width in ("1 mi", "2 mi"))
    assert same.frequency == close(RATE * AREA / MILE, 0.01)
    assert ["not saved for this 'width'" in str(each.warnings) for each in (same, other)] == [False, True]


@pytest.mark.parametrize("law", ["exponential", "disk"])
def test_a_low_orbit_about_the_site(law):
    seconds = np.arange(0, 600, 4.0)
    orbit = along(seconds, 300 + 900 * np.cos(seconds / 15), 900 * np.sin(seconds / 15), altitude_m=250.0)
    summarised, exact = both(orbit.with_columns(aircraft=pl.lit("dot")).to_pandas(), law)
    assert summarised == close(exact, 0.01)


@pytest.mark.parametrize("law", ["exponential", "disk", "empirical"])
def test_dirty_tracks_of_unknown_class_are_cleaned_and_classed_alike(law):
    dirty = dirtied(traffic(seed=3), seed=4).to_pandas()
    summarised, exact = (assess(source(dirty, law, each), aircraft={}).to_dict() for each in (True, False))
    assert summarised["frequency_per_year"] == close(exact["frequency_per_year"], 0.01)
    ours, theirs = (each["sources"][0]["tracks"] for each in (summarised, exact))
    assert (ours["summarised"], theirs.get("summarised", False)) == (True, False)
    wider = {"gaps_within_range": None}  # A summary's range is wider than the law's.
    assert ours["account"] | wider == theirs["account"] | wider


def test_an_echo_counts_once():
    own = flight(count=60, aircraft="dot", callsign="ABC1")
    echo = own.with_columns(pl.col("lat") + 0.001, icao24=pl.lit("~00001"))
    both_radars = pl.concat([own[:40], echo[20:]]).to_pandas()
    assert frequency(source(both_radars, "disk")) == close(frequency(source(own.to_pandas(), "disk", False)), 0.01)


def test_the_leg_between_two_tracks_of_one_aircraft_is_flown():
    whole = flight(count=60, aircraft="dot", track_id=["1"] * 30 + ["2"] * 30).drop("icao24")
    halves = pl.concat([whole[:28], whole[32:]]).to_pandas()
    assert frequency(source(halves, "exponential")) == close(RATE * AREA / 2000 * np.exp(-1), 0.005)


def test_short_legs_that_stand_for_their_neighbours_keep_the_total(monkeypatch):
    """As in a year of tracks, where one leg in several is binned."""
    monkeypatch.setattr(building, "_FINEST_STEP", building._COARSEST_STEP)
    dense = tracks(np.linspace(-20_000, 20_000, 150), half_length=30_000, points=300)
    chords = 2 * np.sqrt(24_000**2 - np.linspace(-20_000, 20_000, 150) ** 2)
    assert frequency(source(dense, "disk")) == close(RATE * AREA * chords.sum() / (np.pi * 24_000**2), 0.005)


def test_a_flight_with_no_altitude_takes_the_models_or_the_worst():
    blind = tracks([3000]).drop(columns="altitude_m")
    stated = {"name": "disk", "glide_ratio": 5, "altitude": "1000 m AGL"}
    assert frequency(source(blind, "disk", model=stated)) == close(RATE * 8000 / (np.pi * 5000**2) * AREA, 0.01)
    result = assess(source(blind, "disk"))
    assert result.frequency == close(RATE * AREA / (np.pi * 3000), 0.03)  # The most that any range gives.
    assert any("no altitude" in warning for warning in result.warnings)


def test_annual_counts_take_in_the_flights_out_of_range():
    flights = tracks([1000] + [900_000] * 128, aircraft="ga_piston")
    annual = {"observed": "14 d", "weeks_per_year": 52, "growth": 5, "round_up": 100}
    found = frequency(
        source(flights, "exponential", **annual, added={"ga_piston": "10000 /yr"}),
        aircraft={"ga_piston": POINT_AIRCRAFT},
    )
    assert found == close(26_800 / 129 * RATE * AREA / 2000 * np.exp(-1), 0.005)  # BSC Table 2


def test_helicopters_get_their_stand_off_check():
    flights = pandas.concat([tracks([1000]), tracks([600], aircraft="helicopter", first=1)])
    (check,) = assess(source(flights, "exponential")).to_dict()["checks"]
    assert (check["passed"], check["distance_m"]) == (False, close(600, 1e-3))


@pytest.mark.parametrize("east", [700, 1500, 4000])
def test_a_building_far_from_the_location_with_a_track_overhead(east):
    hall = {"hall": {"footprint": layer(shapely.box(east - 15, -20, east + 15, 20)), "height": "0 m"}}
    summarised, exact = both(tracks([east]), "exponential", structures=hall)
    assert summarised == close(exact, 0.01)


@pytest.mark.parametrize(("law", "count"), [("exponential", 45), ("disk", 101)])
def test_each_footprint_of_a_campus_has_its_own_share(law, count):
    boxes = [shapely.box(x, -20, x + 20, 20) for x in np.linspace(-1500, 1500, count)]
    structures = {"halls": {"footprint": layer(*boxes), "height": "0 m"}}
    found = (assess(source(tracks([700]), law, each), structures=structures) for each in (True, False))
    summarised, exact = (each.structures.frequency_per_year.to_numpy() for each in found)
    assert summarised == close(exact, 0.01)


@pytest.mark.parametrize("law", ["exponential", "disk"])
def test_crashes_land_in_the_same_places_away_from_the_site(law):
    northeast = flight(miss=9000, heading=300, count=120, aircraft="dot").to_pandas()
    points = layer(*(shapely.Point(x, y) for x in (-9000, 0, 11_000) for y in (-4000, 7000, 14_000)))
    summarised, exact = (
        geocrash.crash_density(site(source(northeast, law, each)), points)["dot"].to_numpy() for each in (True, False)
    )
    assert summarised == close(exact, 0.03)  # These cells are 250 m wide.


def test_a_surface_puts_the_ridge_beneath_the_track():
    grid = geocrash.surface(site(source(tracks([6000]), "exponential")), within="10 km", cell="500 m")
    x = np.linspace(-10_000, 10_000, 41)
    expected = RATE * AREA / 2000 * np.exp(-np.abs(x - 6000) / 1000)
    beside = np.abs(x - 6000) >= 1000
    assert x[grid.values[10].argmax()] == 6000
    assert grid.values[10][beside & (x > 0)] == close(expected[beside & (x > 0)], 0.15)
    assert any("averaged" in warning for warning in grid.warnings)


@pytest.mark.parametrize(("rows", "is_summarised"), [(17, True), (18, False)])
def test_many_rows_are_summarised_unasked_and_the_result_says_so(monkeypatch, rows, is_summarised):
    monkeypatch.setattr(dataset, "MOST_EXACT_ROWS", rows)
    found = assess({"tracks": tracks([0, 500]), "observed": "1 yr", **LAWS["disk"]}).to_dict()
    assert found["sources"][0]["tracks"].get("summarised", False) is is_summarised
    assert ("over 500,000 rows" in str(found)) is is_summarised


def test_uncertainty_draws_the_same_frequencies():
    found = (geocrash.uncertainty(site(source(tracks([0, 900]), "empirical", each))) for each in (True, False))
    summarised, exact = (each.select_dtypes("number").iloc[0].dropna().to_numpy() for each in found)
    assert exact.std() > 0
    assert summarised == close(exact, 0.01)
