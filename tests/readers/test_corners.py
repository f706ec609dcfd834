import pytest
import shapely

from geocrash._api.airspace import read_airspace
from geocrash._errors import InputError
from geocrash._readers.shapes.dataset import read_features

BOX = shapely.box(-100.5, 40, -100, 40.25)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n40,-100.5\n40,-100\n40.25,-100\n40.25,-100.5\n",
        "Longitude (°);Latitude (°)\n-100,5;40\n-100;40\n-100;40,25\n-100,5;40,25\n",
        "Latitude (N),Longitude (W)\n40,100.5\n40,100\n40.25,100\n40.25,100.5\n",
        "name,lat,lon\nA,40,-100.5\n,40,-100\n,40.25,-100\n,40.25,-100.5\n",
        "name,lat,lon\nSW,40,-100.5\nSE,40,-100\nNE,40.25,-100\nNW,40.25,-100.5\nSW,40,-100.5\n",
        "corner,lat,lon\n3,40.25,-100\n1,40,-100.5\n2,40,-100\n10,40.25,-100.5\n",
        "corner,lat,lon\n1,40,-100.5\n2,40,-100\n3,40.25,-100\n4,40.25,-100.5\n1,40,-100.5\n",
        "position\n400000N 1003000W\n400000N 1000000W\n401500N 1000000W\n401500N 1003000W\n",
        "lat deg,lat min,N/S,lon deg,lon min,E/W\n40,0,N,100,30,W\n40,0,N,100,0,W\n40,15,N,100,0,W\n40,15,N,100,30,W\n",
    ],
)
def test_ways_to_list_corners(write, notes, text):
    (shape,) = read_features(write(text), notes=notes, geometry="area").geometry
    assert shape.equals(BOX)


def test_corners_in_a_workbook(workbook, notes):
    rows = [["Zone", "Latitude", "Longitude"], *(["A", lat, lon] for lon, lat in BOX.exterior.coords)]
    frame = read_features(workbook(Corners=rows), notes=notes)
    assert (list(frame.name), frame.geometry[0].equals(BOX)) == (["A"], True)


def test_the_caller_chooses_the_kind(files, notes):
    kinds = {kind: read_features(files / "corners.csv", notes=notes, geometry=kind) for kind in ("line", "point")}
    assert [len(line.coords) for line in kinds["line"].geometry] == [4, 3]
    assert list(kinds["point"].geom_type) == ["Point"] * 7


def test_waypoints_make_a_line_for_each_route(write, notes):
    frame = read_features(write("route,name,lat,lon\nV1,A,1,1\nV1,B,2,1\nV1,C,2,2\nV2,C,2,2\nV2,D,3,3\n"), notes=notes)
    assert list(zip(frame.name, frame.geom_type, strict=True)) == [("V1", "LineString"), ("V2", "LineString")]


def test_eastings_need_their_crs_and_its_unit(write, notes):
    path = write("Easting (ft),Northing (ft)\n2000000,100000\n2001000,100000\n2001000,101000\n")
    assert read_features(path, notes=notes, crs="EPSG:32006").area[0] == 500_000
    with pytest.raises(InputError, match="names no CRS"):
        read_features(path, notes=notes)
    with pytest.raises(InputError, match="is in ft, but the CRS is in metre"):
        read_features(path, notes=notes, crs="EPSG:32614")


def test_an_inner_ring_is_not_taken_for_a_hole_in_silence(write, notes):
    read_features(write("corner,lat,lon\n1,0,0\n2,0,9\n3,9,0\n1,1,1\n2,1,2\n3,2,1\n"), notes=notes)
    assert "not a hole" in notes.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n-100,40\n", "line 2, column lat.*swapped"),
        ("lat,lon\n1,1\n2,\n2,2\n3,1\n", "missing on line 3"),
        ("lat,lon\n1,1\n2,2\n", "needs at least 3"),
        ("name,floor,lat,lon\nA,SFC,1,1\nA,FL100,2,1\nA,SFC,2,2\n", "differ in floor"),
        ("a,b\n1,2\n", "latitude and longitude"),
    ],
)
def test_faults_are_named(write, notes, text, message):
    with pytest.raises(InputError, match=message):
        read_features(write(text), notes=notes, geometry="area")


@pytest.mark.parametrize("column", ["W/E", "lon_ref"])
def test_a_column_of_hemispheres_keeps_its_sign(write, column):
    file = write(f"lat,lon,{column}\n40,100,W\n41,100,W\n41,99,W\n")
    assert read_airspace(file).total_bounds.tolist() == [-100, 40, -99, 41]


@pytest.mark.parametrize(("cells", "column"), [("99,30,10,", "e_per_w"), ("99,,10,W", "lon_min")])
def test_a_blank_part_of_an_angle_is_refused(write, cells, column):
    file = write(f"lat,lon_deg,lon_min,lon_sec,E/W\n40,100,0,0,W\n41,100,0,0,W\n41,{cells}\n")
    with pytest.raises(InputError, match=f"line 4, column {column}: it is blank"):
        read_airspace(file)


@pytest.mark.parametrize("west", ["−0.5", "–0.5", "-0°30'", "0 30 W", "W0.5", "-0:30:00"])
def test_a_minus_sign_is_kept(write, west):
    assert read_airspace(write(f"lat,lon\n40,{west}\n41,0\n40,1\n")).total_bounds[0] == -0.5


@pytest.mark.parametrize("west", ["0.5-", "(0.5)", "－0.5", "0.5 O"])
def test_a_sign_that_is_not_read_is_refused(write, west):
    with pytest.raises(InputError, match="not a longitude"):
        read_airspace(write(f"lat,lon\n40,{west}\n41,0\n40,1\n"))
