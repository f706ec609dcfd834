import math

import pytest
import shapely
from helpers import close

from geocrash._api.airspace import read_airspace
from geocrash._errors import GeocrashWarning, InputError
from geocrash._projection import GEOD
from geocrash._readers.shapes.dataset import read_features

START = "AC R\nAN One\nAL 0\nAH 9000 (Mon-Fri)\nV X=60:00:00 N 010:00:00 E\n"
CENTRE = "DP 60:00:00 N 010:00:00 E\n"
DISK = math.pi * (5 * 1852) ** 2


def area(frame):
    return abs(GEOD.geometry_area_perimeter(frame.geometry[0])[0])


def position(bearing, metres=5 * 1852):
    lon, lat, _ = GEOD.fwd(10, 60, bearing, metres)
    return f"{int(lat)}:{lat % 1 * 60:.8f} N {int(lon)}:{lon % 1 * 60:.8f} E"


@pytest.mark.parametrize(
    ("records", "share"),
    [
        ("DC 5\n", 1),
        ("DA 5,0,360\n", 1),
        (CENTRE + "DA 5,315,45\n", 1 / 4),
        (CENTRE + "V D=-\nDA 5,315,45\n", 3 / 4),
        (CENTRE + f"DB {position(90)}, {position(0)}\n", 3 / 4),
        (CENTRE + f"V D=-\nDB {position(90)},{position(0)}\n", 1 / 4),
        (f"V W=2\nDY {position(0)}\nDY {position(180)}\n", 20 / (25 * math.pi)),
    ],
)
def test_arcs_and_circles_have_their_true_areas(write, records, share):
    frame = read_airspace(write(START + records))
    assert area(frame) == close(share * DISK, 2e-5)  # The chords of an arc lose 6e-6.
    assert (frame.floor[0], frame.ceiling[0]) == ("surface", "9000 ft MSL")


def test_bearings_run_clockwise_from_north(write):
    shape = read_airspace(write(START + CENTRE + "DA 5,0,90\n")).geometry[0]
    assert shapely.contains_xy(shape, [10.05, 9.95, 10.05], [60.02, 60.02, 59.98]).tolist() == [True, False, False]


def test_a_circle_across_the_antimeridian(write):
    assert area(read_airspace(write(START.replace("010:00", "179:59") + "DC 5\n"))) == close(DISK, 1e-5)


def test_direction_starts_afresh_but_a_centre_carries_over(write):
    with pytest.warns(GeocrashWarning, match=r"\(Two\): it sets no centre"):
        frame = read_airspace(
            write(START + "V D=-\nDC 1\nAC R\nAN Two\n" + CENTRE + "DA 5,0,90\n"), where={"name": "Two"}
        )
    assert area(frame) == close(DISK / 4, 2e-5)


def test_only_chosen_airspace_counts_toward_the_limit_on_vertices(write):
    path = write("AC R\nAN Other\nV X=1:00 N 1:00 E\nDC 1\n" * 4000 + START + "DC 5\n")
    assert area(read_airspace(path, where={"name": "One"})) == close(DISK, 1e-5)


def test_a_block_with_no_shape_is_reported(write):
    with pytest.warns(GeocrashWarning, match=r"no geometry: line 1 \(Bare\)"):
        assert list(read_airspace(write("AC R\nAN Bare\n" + START + "DC 5\n")).name) == ["One"]


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ("DP 60:61:00 N 010:00:00 E\n", "line 9: .*below 60"),
        ("DC 2,5\n", "line 9: '2,5' is not 1 number"),
        ("DC -1\n", "line 9: -1 nmi"),
        ("D 60:00:00 N 010:00:00 E\n", "line 9: .*not an OpenAir record"),
        ("DC 1\nAN Three\nDC 2\n", "second AN"),
        ("DC 1\nDC 2\n", "its own AC"),
    ],
)
def test_a_faulty_airspace_stops_a_calculation_but_not_a_look(write, notes, records, message):
    path = write(START + "DC 5\nAC R\nAN Two\n" + records)
    with pytest.raises(InputError, match=message):
        read_features(path, notes=notes)
    with pytest.raises(InputError, match=message):
        read_airspace(path, where={"name": "Two"})
    with pytest.warns(GeocrashWarning, match=message):
        assert list(read_airspace(path).name) == ["One"]


def test_seconds_that_were_rounded_up_and_comments_after_semicolons(write):
    lines = ["; surveyed", "AC R ; range", "AN One; two", "TP 7000", "AL GND", "AH 9000 ft ; by day", "; in spring"]
    lines += ["DP 39:59:60.0 N 100:00:00 W", "DP 40:60:00 N 100:00:00 W ; mast", "DP 41:00:00 N 098:60.000 W"]
    (found,) = read_airspace(write("\n".join(lines))).to_dict("records")
    assert (found["class"], found["name"], found["ceiling"]) == ("R", "One; two", "9000 ft MSL")
    assert found["geometry"].bounds == close((-100, 40, -99, 41), 1e-12)
