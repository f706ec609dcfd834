"""`solve` finds crossings of the threshold that lie between its first 25 values."""

import numpy as np
import pytest
import shapely
from helpers import close
from scenes import AREA, LAT, LON, RATE, even_area, layer, north_south, position, site, tracks

import geocrash
from geocrash._studies import solve_steps

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")
X = 9137.0
HERE = {"name": "empirical", "distances": ["0 m"]}
ROUTE = {"line": layer(north_south(X)), "flights": {"dot": "1 /yr"}}


def across(source, threshold):
    return geocrash.solve(site(source, threshold=f"{threshold} /yr"), "location.lon", (LON - 1, LON + 1))


@pytest.mark.parametrize(
    ("source", "threshold", "half_width"),
    [
        (ROUTE | {"width": "300 m", "model": HERE}, RATE * AREA / 600, 150),
        (ROUTE | {"width": "300 m", "model": {"name": "nureg"}}, RATE * AREA / 400, 200),
        (ROUTE | {"model": {"name": "disk", "range": "250 m"}}, RATE * AREA * 400 / (np.pi * 250**2), 150),
        (ROUTE | {"model": {"name": "exponential"}}, RATE * AREA * 5e-4 * np.exp(-0.05), 50),
        (ROUTE | {"model": {"name": "helicopter_route", "crash_rate": 1, "scatter": "100 m"}}, 1e-9, 100),
        (ROUTE | {"model": {"name": "kimura_overhead"}}, 1e-12, 50),
        (even_area(layer(shapely.box(X - 100, -9e3, X + 100, 9e3)), HERE), 0.5, 100),
        ({"tracks": tracks([X]), "observed": "1 yr", "width": "300 m", "model": HERE}, RATE * AREA / 600, 150),
    ],
    ids=["strip", "nureg", "disk", "exponential", "helicopter", "kimura", "area", "track"],
)
def test_moving_the_site_across_a_narrow_source(source, threshold, half_width):
    found = across(source, threshold)
    assert found.exceeded_when.tolist() == ["above", "below"]
    expected = [position(X + side * half_width, 0)["lon"] - LON for side in (-1, 1)]
    assert (found.value - LON).tolist() == close(expected, 2e-4)


def test_moving_a_small_source_across_the_site():
    source = even_area({"radius": "120 m", "center": {"lat": 40.5, "lon": LON}}, HERE)
    found = geocrash.solve(site(source, threshold="0.5 /yr"), "sources.one.area.center.lat", (39.31, 41))
    assert (found.value - LAT).tolist() == close([-120 / 111_035, 120 / 111_035], 1e-3)  # metres a degree at 40 N


def test_a_range_that_sweeps_over_a_small_source():
    source = even_area(
        {"radius": "100 m", "center": position(X, 0)}, {"name": "empirical", "distances": {"values": ["1 km"]}}
    )
    found = geocrash.solve(site(source, threshold="1e-5 /yr"), "sources.one.model.distances.scale", (1, 60))
    assert found.value.tolist() == close([(X - 100) / 1000, (X + 100) / 1000], 1e-4)


def test_it_says_when_it_cannot_look_closely_enough(monkeypatch):
    monkeypatch.setattr(solve_steps, "_MOST_VALUES", 26)
    found = across(ROUTE | {"width": "30 m", "model": HERE}, 1e-9)
    assert any("may have been missed" in each for each in found.attrs["warnings"])
