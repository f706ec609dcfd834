"""Where a route's crashes begin, and which features make one route."""

import zipfile

import numpy as np
import pandas
import pyproj
import pytest
import shapely
from helpers import close
from random_scenes import bent_path, flown
from scenes import AREA, RATE, assess, frequency, layer, north_south, position

from geocrash._problem.bands import outline_of_tracks, widened, winding_numbers

HERE = {"name": "disk", "range": "20 m"}  # The frequency then tells how often the band covers the site.
ONCE = RATE * AREA / 8000
WEST, FIX, SOUTH = (-3e4, 1000), (1000, 1000), (1000, -3e4)


def route(*paths, model=HERE, **columns):
    lines = layer(*map(shapely.LineString, paths), **columns)
    return {"line": lines, "width": "8 km", "flights": {"dot": "1 /yr"}, "model": model}


def corridors(*polygons, model=HERE, width="8 km", **columns):
    return {"area": layer(*polygons, **columns), "width": width, "flights": {"dot": "1 /yr"}, "model": model}


def covers(areas, points):
    return sum(shapely.contains_xy(area, *points.T).astype(int) for area in areas)


def covers_as_track(corners, width, points):
    legs = np.arange(len(corners) - 1)
    start, end, _ = outline_of_tracks(corners[:-1], corners[1:], 0 * legs, width, legs % 2)
    return winding_numbers(start, end, points)


def check_band(corners, width, random):
    """No ground within half a width of the line is left out, however the line is cut, and as a track too."""
    line = shapely.LineString(corners)
    along = shapely.get_coordinates(line.interpolate(random.random(1500), normalized=True))
    points = along + random.uniform(-width, width, (1500, 2))
    areas = widened(line, width)
    found = covers(areas, points)
    legs = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))
    away_from_ends = np.min([np.hypot(*(points - end).T) for end in corners[[0, -1]]], axis=0) > width / 2
    beside = shapely.contains_xy(shapely.union_all(shapely.buffer(legs, width / 2.001, cap_style="flat")), *points.T)
    assert (found[beside | (away_from_ends & shapely.dwithin(line, shapely.points(points), width / 2))] >= 1).all()
    assert (found[~shapely.dwithin(line, shapely.points(points), 1.12 * width)] == 0).all()
    assert sum(area.area for area in areas) >= line.length * width * (1 - 1e-6)
    assert covers_as_track(corners, width, points).tolist() == found.tolist()
    return points, found


@pytest.mark.parametrize("seed", range(40))
def test_every_bend_is_filled(seed):
    random = np.random.default_rng(seed)
    check_band(bent_path(random, closed=seed % 3 == 0), random.choice([300, 3000, 14_000]), random)


@pytest.mark.parametrize("seed", range(10))
def test_a_route_that_does_not_come_back_is_its_mitred_buffer(seed):
    random = np.random.default_rng(seed)
    headings = random.uniform(-0.9, 0.9, 8)
    lengths = np.array([9000, *(200 * 50 ** random.random(6)), 9000])[:, None]
    corners = np.cumsum([(0, 0), *(lengths * np.column_stack([np.cos(headings), np.sin(headings)]))], axis=0)
    points, found = check_band(corners, 1000, random)
    mitred = shapely.LineString(corners).buffer(500, cap_style="flat", join_style="mitre")
    assert np.mean(found != shapely.contains_xy(mitred, *points.T)) < 0.01
    assert covers(widened(shapely.LineString(corners).segmentize(70), 1000), points).tolist() == found.tolist()


@pytest.mark.samples
def test_every_military_route_of_the_faa(samples):
    with zipfile.ZipFile(samples / "aviation" / "whole/14_May_2026_CSV.zip") as archive:
        fixes = pandas.read_csv(archive.open("MTR_PT.csv"), dtype={"ROUTE_ID": str}).sort_values("ROUTE_PT_SEQ")
    random, by_route = np.random.default_rng(0), fixes.groupby(["ROUTE_TYPE_CODE", "ROUTE_ID"])
    assert len(by_route) > 500
    for _, own in by_route:
        lon, lat = own.LONG_DECIMAL.to_numpy(), own.LAT_DECIMAL.to_numpy()
        corners = np.column_stack(pyproj.Proj(proj="aeqd", lon_0=lon[0], lat_0=lat[0], datum="WGS84")(lon, lat))
        check_band(corners, 8 * 1852, random)


OUTSIDE = [(-3e4, -3500), (-3500, -3500), (-3500, -3e4)]


@pytest.mark.parametrize(
    ("corners", "times"),
    [
        (OUTSIDE, 1),
        ([*OUTSIDE, (-3000, -3e4)], 1),
        ([*OUTSIDE, (-3400, -2e4)], 1),
        ([*OUTSIDE[1:], (-3e4, -3e4), *OUTSIDE[:2]], 1),
        ([*OUTSIDE[:2], (-3500, -3700)], 1),
        ([(-3e4, 2000), (-3000, 0), (-3e4, -2000)], 1),
        ([WEST, FIX, SOUTH], 1),
        ([WEST, (3e4, 0), (-3e4, -1000)], 2),
        ([(-900, -900), (900, -900), (900, 900), (-900, 900), (-900, -900)], 1),
    ],
    ids=[
        "bend",
        "short leg",
        "far hairpin",
        "circuit",
        "short last leg",
        "sharp",
        "inside",
        "hairpin",
        "tight circuit",
    ],
)
def test_bends_of_routes_and_of_tracks(corners, times):
    track = {"tracks": flown([corners], step=900), "observed": "1 yr", "width": "8 km", "model": HERE}
    assert [frequency(route(corners)), frequency(track)] == close([times * ONCE] * 2, 1e-6)


def test_every_lap_of_a_tight_orbit_counts():
    """Mitres alone would leave the middle of the orbit covered once, however many laps were flown."""
    turn = np.arange(0, 12 * np.pi, np.pi / 16)
    orbit = 600 * np.column_stack([np.cos(turn), np.sin(turn)])
    model = {"name": "disk", "range": "1500 m"}
    found = frequency({"tracks": flown([orbit]), "observed": "1 yr", "width": "8 km", "model": model})
    # Each metre of track lays a line right across the circle of crash range.
    laps = shapely.LineString(orbit).length * 3000 / (np.pi * 1500**2)
    assert laps < found / ONCE < laps + 1  # The gaps between the rectangles are filled once.


@pytest.mark.parametrize("model", [HERE, {"name": "nureg"}], ids=["disk", "nureg"])
@pytest.mark.parametrize(
    ("columns", "times"),
    [
        ({"name": ["V1", "V2"]}, 2),
        ({"IDENT": ["V1", "V2"], "NAME": [None, None]}, 2),
        ({"id": ["V1", "V2"]}, 2),
        ({"IDENT": ["002", "002"], "MTR_TYPE": [0, 1]}, 2),
        ({"name": ["Airway"] * 2, "IDENT": ["V1", "V2"]}, 2),
        ({"name": ["V1", "V2"], "route": ["low"] * 2}, 2),
        ({"name": ["leg 1", "leg 2"], "route": ["Alpha"] * 2}, 1),
        ({"name": ["A to B", "B to C"], "IDENT": ["IR1"] * 2}, 1),
        ({"name": ["V1", "v1"]}, 1),
        ({"name": ["A to B", "B to C"], "route": ["V1", "V1"]}, 1),
        ({"id": [1, 2]}, 1),
        ({}, 1),
    ],
    ids=str,
)
def test_names_decide_whether_lines_that_share_a_fix_are_one_route(model, columns, times):
    result = assess(route([WEST, FIX], [SOUTH, FIX], model=model, **columns))
    assert result.frequency == close(times * ONCE, 1e-6)
    assert any("2 separate routes" in each for each in result.warnings) is (times == 2)


def test_joining_lines_with_no_name_is_warned_of():
    assert any("taken as one route" in each for each in assess(route([WEST, FIX], [FIX, SOUTH])).warnings)
    assert assess(route([WEST, FIX], [FIX, SOUTH], name=["V1"] * 2, model=HERE | {"range": "100 m"})).warnings == []


def test_segments_that_nearly_meet_are_joined():
    after = [(-3490, -3510), OUTSIDE[2]]
    assert frequency(route(OUTSIDE[:2], after, name=["V1"] * 2)) == close(ONCE, 1e-6)


def test_a_route_with_a_branch_is_one_to_a_closed_form():
    paths, names = ([WEST, FIX], [FIX, (3e4, 1000)], [FIX, (1000, 3e4)]), ["VR1"] * 3
    result = assess(route(*paths, model={"name": "nureg"}, name=names))
    assert result.frequency == close(ONCE, 1e-6)
    assert any("has branches" in each for each in result.warnings)


@pytest.mark.parametrize("model", [HERE, {"name": "nureg"}], ids=["disk", "nureg"])
def test_a_repeated_route_counts_once_and_two_on_one_line_count_twice(model):
    repeated = assess(route([WEST, FIX], [WEST, FIX], model=model))
    assert repeated.frequency == close(ONCE, 1e-6)
    assert any("is repeated" in each for each in repeated.warnings)
    assert frequency(route([WEST, FIX], [WEST, FIX], model=model, name=["V1", "J1"])) == close(2 * ONCE, 1e-6)


def test_lines_that_differ_in_an_unknown_column_are_not_copies():
    assert frequency(route([WEST, (3e4, 1000)], [WEST, (3e4, 1000)], label_no=[7, 8])) == close(2 * ONCE, 1e-6)


def test_legs_that_are_flown_again_count_again():
    east = (3e4, 1000)
    legs = [[WEST, east], [east, (0, 5e4)], [(0, 5e4), WEST], [WEST, east]]
    result = assess(route(*legs, name=["IR1"] * 4))
    assert result.frequency == close(2 * ONCE, 1e-6)
    assert any("are repeated" in each for each in result.warnings)


def test_a_closed_form_warns_of_a_second_pass():
    circuit = [(-3e4, 5000), (3e4, 5000), (3e4, -6000), (-3e4, -6000), (-3e4, 5000)]
    assert any("2 times" in each for each in assess(route(circuit, model={"name": "bsc_airway"})).warnings)
    assert assess(route([WEST, FIX, SOUTH], model={"name": "bsc_airway"})).warnings == []


ACROSS, ALONG = shapely.box(-1e5, -4000, 1e5, 4000), shapely.box(-4000, -1e5, 4000, 1e5)
HALVES = shapely.box(-1e5, -4000, 0, 4000), shapely.box(0, -4000, 1e5, 4000)


@pytest.mark.parametrize("model", [HERE, {"name": "nureg"}], ids=["disk", "nureg"])
@pytest.mark.parametrize(
    ("polygons", "columns", "times"),
    [
        ((ACROSS, ALONG), {"name": ["V1", "V2"]}, 2),
        ((ACROSS, ALONG), {}, 2),
        ((ACROSS, ALONG), {"name": ["Airway"] * 2}, 2),
        ((ACROSS, shapely.box(-4000, -4000, 4000, 1e5)), {"name": ["Untitled Polygon"] * 2}, 2),
        ((*HALVES, ALONG), {}, 2),
        (HALVES, {}, 1),
        ((HALVES[0].buffer(100), HALVES[1]), {"name": ["V1", "V1"]}, 1),
        ((ACROSS, ACROSS), {}, 1),
    ],
    ids=["named", "unnamed", "one name", "untitled", "one in tiles", "tiles", "overlapping segments", "repeated"],
)
def test_each_airway_polygon_carries_its_traffic(model, polygons, columns, times):
    assert frequency(corridors(*polygons, model=model, **columns)) == close(times * ONCE, 1e-6)


@pytest.mark.parametrize("model", [HERE, {"name": "nureg"}], ids=["disk", "nureg"])
@pytest.mark.parametrize(("width", "words"), [("24 km", "3 times as dense"), ("2 km", "0.25 times"), ("8.2 km", None)])
def test_a_stated_width_is_checked_against_the_polygon(model, width, words):
    found = [each for each in assess(corridors(ACROSS, model=model, width=width)).warnings if "stated width" in each]
    assert [words in each for each in found] == ([True] if words else [])


def test_each_helicopter_route_has_its_own_length():
    lines = layer(north_south(100, 10_000), north_south(100, 20_000), name=["short", "long"])
    model = {"name": "helicopter_route", "crash_rate": 1e-5, "scatter": "500 m"}
    found = frequency({"line": lines, "flights": {"dot": "1 /yr"}, "model": model})
    assert found == close(1e-5 * AREA / 1000 * (1 / 20_000 + 1 / 40_000), 1e-6)


@pytest.mark.parametrize("column", ["route", "route_id", "route_name", "awy_id", "airway_name", "ident"])
def test_a_table_of_fixes_is_divided_into_its_routes(tmp_path, column):
    fixes = [("V1", WEST), ("V1", FIX), ("V2", FIX), ("V2", SOUTH)]
    rows = ["{},{lat},{lon}".format(name, **position(*at)) for name, at in fixes]
    (tmp_path / "r.csv").write_text("\n".join([f"{column},lat,lon", *rows]))
    assert frequency(route(model={"name": "nureg"}) | {"line": tmp_path / "r.csv"}) == close(2 * ONCE, 1e-6)


NECK = shapely.union_all(
    [shapely.box(-1e5, -8000, -5000, 8000), shapely.box(5000, -8000, 1e5, 8000), shapely.box(-6000, -900, 6000, 1100)]
)
FUNNEL = shapely.Polygon([(-1e4, -300), (1e5, -8000), (1e5, 8000), (-1e4, 300)])


@pytest.mark.parametrize("polygon", [NECK, FUNNEL], ids=["neck", "funnel"])
def test_a_corridor_that_narrows_to_2_km_at_the_site(polygon):
    source = corridors(polygon, model={"name": "nureg"}, width="16 km")
    assert any("8 times as dense" in each or "7.9" in each for each in assess(source).warnings)
    del source["width"]
    assert frequency(source) == close(4 * ONCE, 0.02)


def test_a_corridor_that_ends_in_a_point_near_the_site_keeps_its_width():
    slanted = shapely.Polygon([(500, 4000), (8500, -4000), (1e5, -4000), (1e5, 4000)])
    assert not any("stated width" in each for each in assess(corridors(slanted)).warnings)


@pytest.mark.parametrize("order", [1, -1])
def test_the_width_of_every_corridor_at_the_site_is_checked(order):
    polygons, names = [ACROSS, shapely.box(-500, -1e5, 500, 1e5)][::order], ["wide", "narrow"][::order]
    assert any("narrow is 0.621 mi wide" in each for each in assess(corridors(*polygons, name=names)).warnings)


def test_polygons_that_are_taken_as_one_are_warned_of():
    assert any("abut" in each for each in assess(corridors(*HALVES)).warnings)
    assert any(
        "carries its flights once" in each for each in assess(corridors(ACROSS, HALVES[0], name=["A", "A"])).warnings
    )
    assert assess(corridors(*HALVES, name=["A", "A"], model=HERE | {"range": "100 m"})).warnings == []


def test_a_closed_form_warns_of_a_polygon_that_passes_twice():
    hairpin = shapely.LineString([(-9e4, 7000), (5e4, 7000), (5e4, -7000), (-9e4, -7000)]).buffer(4000)
    assert any("2 times" in each for each in assess(corridors(hairpin, model={"name": "nureg"})).warnings)


def test_a_site_in_a_tracks_band_is_not_called_out_of_range():
    track = {"tracks": flown([[(-3e4, 3000), (3e4, 3000)]]), "observed": "1 yr", "width": "8 km", "model": HERE}
    assert not any("beyond all" in each for each in assess(track).warnings)
