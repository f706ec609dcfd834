"""What `exclude` removes at each height, and when an area's ceiling is not the cautious altitude."""

import numpy as np
import pytest
import shapely
from helpers import close
from scenes import AREA, RATE, assess, even_area, frequency, layer, north_south, site

import geocrash

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")
DISK = {"name": "disk", "range": "2 km"}
CAN = {"radius": "5 km", "floor": "300 m AGL", "ceiling": "1000 m MSL"}
SQUARE = shapely.box(-3e4, -3e4, 3e4, 3e4)


def excluding(area, model=DISK, can=CAN, **keys):
    return assess(even_area(area, model, exclude={"shape": "can"}), shapes={"can": can}, **keys)


def gliding(altitude):
    return {"name": "disk", "glide_ratio": 2, "altitude": altitude}


@pytest.mark.parametrize(
    ("altitude", "expected", "words"),
    [
        ("1001 m MSL", 1, "passes clear"),
        ("901 m AGL", 1, "passes clear"),
        ("399 m MSL", 1, "passes clear"),
        ("700 m MSL", 0, "beyond all crash range"),
        ("1000 m MSL", 0, "on the ceiling"),
    ],
)
def test_the_models_altitude_decides(altitude, expected, words):
    result = excluding(layer(SQUARE), gliding(altitude), elevation="100 m")
    assert result.frequency == close(expected, 1e-9)
    assert any(words in each for each in result.warnings)


def test_each_band_of_a_route_is_excluded_on_its_own():
    bands = [{"altitude": "600 m MSL", "share": 0.2}, {"altitude": "1200 m MSL", "share": 0.8}]
    source = {"line": layer(north_south(0)), "width": "8 km", "flights": {"dot": "1 /yr"}, "model": gliding(bands)}
    result = assess(source | {"exclude": {"shape": "can"}}, shapes={"can": CAN})
    assert result.frequency == close(0.8 * RATE / 8000 * AREA, 1e-6)
    assert result.contributions.nearest_distance_m[0] == 0


@pytest.mark.parametrize("model", [DISK, {"name": "ragan_area", "range": "2 km"}], ids=["disk", "ragan_area"])
@pytest.mark.parametrize(
    ("floor", "ceiling", "is_spared"),
    [("1000 m MSL", "FL180", True), ("surface", "200 m AGL", True), ("400 m MSL", "900 m MSL", False)],
)
def test_the_sources_own_levels_decide_without_an_altitude(model, floor, ceiling, is_spared):
    area = layer(SQUARE, floor=[floor], ceiling=[ceiling])
    result = excluding(area, model)
    assert result.frequency == close(frequency(even_area(area, model)) if is_spared else 0, 1e-9)
    assert not any("at every height" in each for each in result.warnings)


def test_a_route_above_the_shape_is_spared_and_one_through_it_is_not():
    lines = layer(north_south(0), north_south(10), name=["J1", "V1"], floor=["FL180", "500 m MSL"])
    source = {"line": lines, "width": "8 km", "flights": {"dot": "1 /yr"}, "model": DISK, "exclude": {"shape": "can"}}
    assert frequency(source, shapes={"can": CAN}) == close(RATE / 8000 * AREA, 1e-6)


def test_each_excluded_feature_has_its_own_ceiling():
    halves = layer(shapely.box(-9e3, -9e3, 0, 9e3), shapely.box(0, -9e3, 9e3, 9e3), ceiling=["500 m MSL", "unlimited"])
    assert frequency(even_area(layer(SQUARE), gliding("900 m MSL"), exclude=halves)) == close(0.5, 1e-6)


@pytest.mark.parametrize(
    "model",
    [
        {"name": "bsc_outside", "distances": ["0 m", "1 km"], "round_radius": "0.1 mi"},
        {"name": "damon_outside", "share": 0.2, "min_range": "1 km", "range": "3 km"},
    ],
    ids=lambda model: model["name"],
)
def test_a_closed_form_takes_no_credit_for_a_cylinder_that_its_traffic_overflies(model):
    assert excluding(layer(SQUARE, floor=["FL180"]), model).frequency == close(1, 1e-9)


def test_traffic_of_unknown_height_is_excluded_with_a_warning():
    assert any("at every height" in each for each in excluding(layer(SQUARE)).warnings)
    assert not any("height" in each for each in excluding(layer(SQUARE), can={"radius": "1 km"}).warnings)


def test_levels_that_cannot_be_compared_need_no_elevation():
    keys = site(even_area(layer(SQUARE, floor=["2000 m AGL"]), DISK, exclude={"shape": "can"}), shapes={"can": CAN})
    del keys["elevation"]
    assert any("at every height" in each for each in geocrash.assess(keys).warnings)


@pytest.mark.parametrize(("floor", "highest"), [("surface", "1.0e+00"), ("2000 m MSL", f"{9 / 16:.1e}")])
def test_a_ceiling_is_not_cautious_inside_an_area(floor, highest):
    shapes = {"can": {"radius": "3 km", "floor": floor, "ceiling": "5000 m MSL"}}
    result = assess(even_area({"shape": "can"}, gliding("ceiling")), shapes=shapes)
    assert result.frequency == close(0.09, 1e-6)
    (warning,) = result.warnings
    assert "not the cautious choice" in warning
    assert f"about {highest} a year, not 9.0e-02" in warning


def test_a_ceiling_is_cautious_well_outside_an_area():
    beside = layer(shapely.box(6000, -3e4, 3e4, 3e4), ceiling=["5000 m MSL"])
    result = assess(even_area(beside, gliding("ceiling")))
    assert result.frequency == close((np.arccos(0.6) - 0.6 * 0.8) / np.pi, 1e-6)
    assert result.warnings == []


def test_kimuras_route_warns_of_its_ceiling_too():
    corridor = layer(shapely.box(-2000, -1e5, 2000, 1e5), floor=["1000 m MSL"], ceiling=["9000 m MSL"])
    model = {"name": "kimura_route", "glide_ratio": 15, "altitude": "ceiling"}
    result = assess({"area": corridor, "flights": {"dot": "1 /yr"}, "model": model})
    assert any(f"about {RATE * AREA / 30_000:.1e} a year" in each for each in result.warnings)


def test_the_faas_heights_of_a_military_route_are_read():
    levels = {"LOWER_VAL": [4000], "LOWER_UOM": ["FT"], "LOWER_CODE": ["HEI"]}
    source = {"line": layer(north_south(0), **levels), "width": "8 km", "flights": {"dot": "1 /yr"}, "model": DISK}
    assert frequency(source | {"exclude": {"shape": "can"}}, shapes={"can": CAN}) == close(RATE / 8000 * AREA, 1e-6)


@pytest.mark.parametrize("order", [1, -1])
def test_a_corridor_in_two_layers_keeps_the_one_that_passes_over(order):
    strip = shapely.box(-1e5, -4000, 1e5, 4000)
    area = layer(strip, strip, name=["V1"] * 2, floor=["500 m MSL", "FL180"][::order])
    source = {"area": area, "width": "8 km", "flights": {"dot": "1 /yr"}, "model": DISK, "exclude": {"shape": "can"}}
    (row,) = geocrash.crosscheck(site(source, shapes={"can": CAN})).itertuples()
    assert (row.frequency_per_year, row.status) == (close(RATE / 8000 * AREA, 1e-6), "agrees")
