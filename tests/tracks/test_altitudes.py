"""An altitude is read in its true unit, and a number that stands for none is never flown. All tracks are synthetic."""

import json

import geopandas
import numpy as np
import polars as pl
import pytest
import shapely
from helpers import close
from tracks.making import NOON, changed, dropped, flight, flown_metres, nearest, scanned, warned

from geocrash._errors import InputError
from geocrash._notes import ANY_EFFECT, topic_of
from geocrash._projection import Frame

FOOT = 0.3048


def headed(header, value):
    return flight(altitude_m=value).rename({"altitude_m": header})


def altitude(tracks, **options):
    return nearest(tracks, **options).table["altitude_m"].item()


HUNDREDS = "100 ft|100ft|x100 ft|×100 ft|ft x 100|ftx100|ft*100|ft/100|100s of feet|100's ft|hundreds of feet|FL|hft"
THOUSANDS = "kft|k ft|1000 ft|1,000 ft|'000 ft|thousands of feet|ft x1000"


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *((f"Altitude ({unit})", 120) for unit in HUNDREDS.split("|")),
        *((f"Altitude ({unit})", 12) for unit in THOUSANDS.split("|")),
        ("Flight Level (100 ft)", 120),
        ("Alt. in kilometres", 3.6576),
        ("altitudeFt", 12_000),
    ],
)
def test_a_factor_in_the_header_is_applied(header, value):
    assert altitude(headed(header, value)) == close(12_000 * FOOT, 1e-12)


@pytest.mark.parametrize("header", ["Altitude (100 ft)", "Altitude (x100)", "Alt (hundreds)", "Level, 100s"])
@pytest.mark.parametrize("unit", ["ft", "FL", "100 ft", "hundreds of feet"])
def test_a_factor_that_is_stated_twice_is_applied_once(header, unit):
    found = altitude(headed(header, 120), columns={"altitude": header}, altitude_unit=unit)
    assert found == close(12_000 * FOOT, 1e-12)


@pytest.mark.parametrize(
    ("header", "advice", "unit", "value"),
    [
        ("Altitude (x100)", "ft or m, which the header multiplies by 100", "ft", 120),
        ("Altitude (25 ft)", "or a multiple", "25 ft", 480),
        ("Altitude (10² ft)", "FL", "FL", 120),
        ("Altitude (tens of feet)", "or a multiple", "10 ft", 1200),
        ("Altitude (0.1 km)", "or a multiple", "0.1 km", 36.576),
    ],
)
def test_an_unclear_unit_is_asked_for(header, advice, unit, value):
    with pytest.raises(InputError, match=f"is not known.*{advice}"):
        altitude(headed(header, value), columns={"altitude": header})
    found = altitude(headed(header, value), columns={"altitude": header}, altitude_unit=unit)
    assert found == close(12_000 * FOOT, 1e-12)


def test_a_plain_unit_does_not_hide_an_unclear_factor():
    found = nearest(headed("Altitude (10 m)", 300), columns={"altitude": "Altitude (10 m)"}, altitude_unit="m")
    assert warned(found, "If its header gives a factor")


@pytest.mark.parametrize(("header", "value", "unit"), [("alt_ft", 120, "FL"), ("alt_m", 900, "ft"), ("FL", 12e3, "ft")])
def test_a_unit_that_contradicts_the_header_is_not_passed_over(header, value, unit):
    with pytest.raises(InputError, match="contradicts"):
        nearest(headed(header, value), columns={"altitude": header}, altitude_unit=unit)
    warnings = nearest(headed(header, value), altitude_unit=unit).notes.warnings
    assert [topic_of(each).effect for each in warnings if "was not applied" in each] == [ANY_EFFECT]


@pytest.mark.parametrize("header", ["Altitude (ft AGL)", "Height above ground (m)", "radio_altitude_ft", "altAGL"])
def test_a_height_above_the_ground_is_no_altitude(header):
    with pytest.raises(InputError, match="above the ground"):
        nearest(headed(header, 3500), columns={"altitude": header})
    found = nearest(headed(header, 3500))
    assert found.table["altitude_m"].item() is None
    assert warned(found, "above the ground")
    assert not warned(found, "--column altitude")


def test_a_column_may_say_that_heights_are_above_the_ground():
    with pytest.raises(InputError, match="above the ground"):
        nearest(flight(altitude_reference="AGL"))


@pytest.mark.parametrize("header", ["gps_altitude_m", "altitude_m"])
def test_the_grounds_elevation_is_not_taken_for_the_altitude(header):
    assert altitude(headed("elevation_m", 200.0).with_columns(pl.lit(3000.0).alias(header))) == 3000


def aeroapi(path, heights, **course):
    rows = flight(**course).select(
        pl.from_epoch("time").dt.strftime("%FT%TZ").alias("timestamp"), latitude="lat", longitude="lon"
    )
    same = {"fa_flight_id": None, "altitude": heights, "altitude_change": "-", "update_type": "A"}
    path.write_text(json.dumps({"positions": [row | same for row in rows.to_dicts()]}), "utf-8")
    return path


@pytest.mark.parametrize(("value", "unit"), [(350, None), (350, "ft"), (350, "FL"), (35_000, "ft")])
def test_aeroapi_gives_hundreds_of_feet(value, unit, tmp_path):
    assert altitude(aeroapi(tmp_path / "a.json", value), altitude_unit=unit) == close(10_668, 1e-12)


def test_each_aeroapi_track_is_a_flight(tmp_path):
    aeroapi(tmp_path / "a.json", 350)
    aeroapi(tmp_path / "b.json", 370, miss=1500.0)
    assert nearest(tmp_path).table["flight"].sort().to_list() == ["a", "b"]


@pytest.mark.parametrize(
    ("value", "unit", "speed", "words"),
    [(350, "ft", 230, "290 kt"), (350, "m", 230, "290 kt"), (45, "ft", 50, "no altitude is over 150 m")],
)
def test_flight_levels_in_another_unit_are_suspected(value, unit, speed, words):
    table = flight(speed=speed, altitude=value).drop("altitude_m")
    assert warned(nearest(table, altitude_unit=unit), words)
    assert not nearest(table, altitude_unit="FL").notes.warnings


def test_eurocontrols_points_need_no_options():
    time = pl.from_epoch("time").dt.strftime("%d-%m-%Y %T")
    columns = {"ECTRL ID": 1001, "Time Over": time, "Flight Level": 350, "Latitude": "lat", "Longitude": "lon"}
    assert nearest(flight().select(**columns)).table["flight", "altitude_m"].rows() == [("1001", close(10_668, 1e-12))]


def test_cells_that_bear_their_own_unit():
    cells = ["10000", "10000 ft", "3048 m", *["FL100"] * 16, "10000"]
    tracks = scanned(headed("alt_ft", cells)[1:-1])
    assert tracks.start_altitude == close([3048] * 17, 1e-12)
    assert warned(scanned(headed("alt_ft", [*cells[1:], "1O000"])), "1 altitudes cannot be read")


@pytest.mark.parametrize("value", [0, -1, -99, -999, -9999, 99_999])
@pytest.mark.parametrize("rows", [range(8), range(4, 16), range(9, 10), range(12, 20)], ids=str)
def test_numbers_that_stand_for_no_altitude_are_filled_in(value, rows):
    tracks = scanned(changed(flight(step=60.0, speed=60.0, altitude_m=900.0), rows, altitude_m=value))
    assert np.append(tracks.start_altitude, tracks.end_altitude) == close([900] * 38, 1e-12)


@pytest.mark.parametrize("value", [0, -1, -999])
def test_a_flight_with_nothing_else_has_no_altitude(value):
    assert altitude(flight(altitude_m=value)) is None


def test_an_altitude_at_take_off_is_not_held_for_a_whole_flight():
    assert altitude(changed(flight(step=60.0, altitude_m=100.0), range(2, 20), altitude_m=None)) is None


def test_a_few_pressure_altitudes_do_not_displace_the_geometric_ones():
    climb = flight(count=21, gps_altitude_m=np.linspace(100, 2100, 21), baro_altitude_m=[100.0, *[None] * 20])
    assert altitude(climb.drop("altitude_m")) == close(1100, 1e-4)


def test_a_landing_at_sea_level_keeps_its_zeros():
    heights = np.maximum(np.arange(480.0, -120, -30), 0)
    assert scanned(flight(speed=60.0, altitude_m=heights)).end_altitude.tolist() == heights[1:].tolist()


def test_zero_is_the_ground_only_within_an_airports_length():
    table = flight(speed=60.0).select("time", "lat", "lon", hex="icao24", alt_baro=0)
    assert flown_metres(scanned(table)) == close(19 * 600, 1e-6)
    assert dropped(scanned(table[:6])) == {"on_ground": 6}


def line_file(path, **properties):
    geometry = {"type": "LineString", "coordinates": [[-100.2, 40], [-100, 40], [-99.8, 40]]}
    path.write_text(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}), "utf-8")
    return path


@pytest.mark.parametrize("heights", [[1000, 3000, 2000], [2000, None, 4000], [2000, -9999, 4000], [3000], 3000])
def test_a_line_may_list_an_altitude_for_each_vertex(heights, tmp_path):
    path = line_file(tmp_path / "a.geojson", levels=heights, timestamps=[NOON, NOON + 60, NOON + 120])
    found = nearest(path, columns={"altitude": "levels"}, altitude_unit="m")
    assert found.table["altitude_m"].item() == close(3000, 1e-6)
    assert found.table["time"].item().timestamp() == NOON + 60
    assert not warned(found, "geometry")


def test_a_list_of_the_wrong_length_is_refused(tmp_path):
    with pytest.raises(InputError, match="altitude_m has 2 altitudes for 3 vertices"):
        nearest(line_file(tmp_path / "a.geojson", altitude_m=[1000, 2000]))


def test_a_flat_line_with_a_third_coordinate_has_no_altitude():
    lines = geopandas.GeoDataFrame(geometry=[shapely.LineString([(-100.2, 40, 0), (-99.8, 40, 0)])], crs=4326)
    assert altitude(lines, altitude_unit="m") is None


@pytest.mark.parametrize(
    "columns", [{"Longitude (°W)": -pl.col("lon")}, {"lon_w": "lon"}, {"long": -pl.col("lon"), "E/W": pl.lit("W")}]
)
def test_a_hemisphere_that_stands_apart_gives_the_sign(columns):
    assert nearest(flight().with_columns(**columns).drop("lon")).table["distance_m"].item() == close(1000, 1e-4)


@pytest.mark.parametrize("axis", ["lat", "lon"])
def test_a_lost_minus_sign_is_found(axis):
    site = Frame(-33.0, -70.0)
    lost = flight("a00002", site=site).with_columns(pl.col(axis).abs())
    with pytest.raises(InputError, match="had the other sign"):
        nearest(lost, sites=[site])
    assert warned(nearest(pl.concat([flight(site=site), lost]), sites=[site]), "1 flights would be near the site")


def test_minus_one_is_no_position():
    tracks = scanned(changed(flight(), range(5, 15), lat=-1.0, lon=-1.0))
    assert (len(tracks), dropped(tracks)) == (1, {"no_position": 10})
