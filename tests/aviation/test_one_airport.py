"""One airport is one airport, and two are never known by one name."""

import numpy as np
import pytest
from aviation_files import GEOD, HOME, airport, at, nasr, opened, table, written
from scipy.spatial import KDTree

from geocrash._projection import Frame
from geocrash._readers.aviation.globe import on_sphere

FIELD = at(90, 5000)


def form(code, lonlat, name, **more):
    place = {"ARPLongitude": lonlat[0], "ARPLatitude": lonlat[1]}
    return {"LocationID": code, "Type": "AIRPORT", "FacilityName": name, **place, "OperationsGALocal": 900, **more}


def listed(number, ident, lonlat, name, kind="small_airport", **more):
    place = {"longitude_deg": lonlat[0], "latitude_deg": lonlat[1], "iso_region": "US-NV"}
    return {"id": -number, "ident": ident, "type": kind, "name": name, **place, **more}


@pytest.mark.parametrize(
    ("metres", "name", "site", "is_one"),
    [
        (650, "MADE-UP COUNTY MUNI", "", True),
        (2000, "OLD NAME", "00146.*A", True),
        (2000, "OLD NAME", "00146.1*A", False),
        (2000, "OLD NAME", "00146.*C", False),
        (4000, "MADE-UP COUNTY MUNI", "", False),
    ],
)
def test_a_renamed_airport_keeps_its_movements(tmp_path, metres, name, site, is_one):
    new = nasr(tmp_path / "a.zip", a=[airport("ZZ1X", FIELD, ARPT_NAME="Made-up County Airport", SITE_NO=146)])
    old = written(tmp_path / "f.csv", table([form("9Z9X", at(0, metres, FIELD), name, SiteNumber=site)]))
    found = {each.id: sum(each.movements.values()) for each in opened(new, old).airports_near(HOME, 10_000)}
    assert found == ({"ZZ1X": 900} if is_one else {"ZZ1X": 0, "9Z9X": 900})


@pytest.mark.parametrize("code", ["PS14", "ZZ1X"])
def test_a_list_without_types_leaves_a_heliport_one(tmp_path, code):
    path = written(tmp_path / "f.csv", f"LocationID,ARPLatitude,ARPLongitude\n'{code},40-08-38N,076-43-24W\n")
    assert opened(path).airport("PS14", Frame(40.153, -76.725)).kind == "heliport"


def test_movements_go_to_the_open_airport_that_took_over_a_code(tmp_path):
    rows = [
        listed(1, "US-1X", FIELD, "Old", "closed", local_code="ZZ1X"),
        listed(2, "US-2X", at(0, 4000, FIELD), "New", local_code="ZZ1X"),
    ]
    paths = written(tmp_path / "a", table(rows)), written(tmp_path / "f", table([form("ZZ1X", FIELD, "ANY")]))
    [found] = opened(*paths).airports_near(HOME, 10_000)
    assert (found.name, found.movements) == ("New", {"general_aviation": 900})


def test_an_airport_listed_twice_has_the_codes_and_runways_of_both(tmp_path):
    rows = [listed(n, f"ZZ-{n}", at(0, 800 * n, FIELD), "Twice Airport", gps_code="ZZZX") for n in (1, 2)]
    runways = [
        {"airport_ref": -n, "airport_ident": "", "le_ident": first, "he_ident": second, "length_ft": 3000}
        for n, first, second in [(1, "09", "27"), (2, "9", "27"), (2, "18", "36")]
    ]
    data = opened(written(tmp_path / "a", table(rows)), written(tmp_path / "r", table(runways)))
    [found] = data.airports_near(HOME, 10_000)
    assert (found.id, found.other_ids) == ("ZZZX", ("ZZ-1", "ZZ-2"))
    assert [each.names for each in found.runways] == [("09", "27"), ("18", "36")]


def test_two_airports_with_one_code_get_ids_of_their_own(tmp_path):
    rows = [
        listed(1, "ZZZX", at(90, 5000), "East"),
        listed(2, "ZZ-2", at(270, 2000), "West", gps_code="ZZZX"),
        listed(3, "ZZ-3", at(0, 1000), "North", iata_code="ZZ-4"),
        listed(4, "ZZ-4", at(180, 6000), "South"),
    ]
    data = opened(written(tmp_path / "a", table(rows)))
    near = data.airports_near(HOME, 10_000)
    assert [each.id for each in near] == ["ZZ-3", "ZZ-2", "ZZZX-2", "ZZ-4"]
    assert [data.airport(each.id, HOME) for each in near] == near
    assert [data.airport("ZZZX", each).name for each in (HOME, Frame(*FIELD[::-1]))] == ["West", "East"]


def test_codes_that_a_spreadsheet_took_for_numbers_keep_their_own_runways(tmp_path):
    sites = [(1, FIELD, "09/27"), (2, at(270, 9000), "18/36")]
    base = [airport("0.00E+00", lonlat, SITE_NO=site, ARPT_NAME=name) for site, lonlat, name in sites]
    runways = [{"SITE_NO": site, "ARPT_ID": "0.00E+00", "RWY_ID": name, "RWY_LEN": 3000} for site, _, name in sites]
    near = opened(nasr(tmp_path / "a.zip", a=base, b=runways)).airports_near(HOME, 10_000)
    assert [[own.names for own in each.runways] for each in near] == [[("09", "27")], [("18", "36")]]


def test_lake_hood_is_one_airport():
    near = opened().airports_near(Frame(61.18, -149.97), 5000)
    assert [each.id for each in near if each.name == "Lake Hood Airport"] == ["PALH"]


def require_found_by_id(data):
    """Wherever another airport within 200 km has the same code, from as near that one as is promised."""
    airports, holders = data.all_airports(), {}
    points = on_sphere(np.array([(each.lon, each.lat) for each in airports]))
    for row, each in enumerate(airports):
        for code in {each.id.upper(), *map(str.upper, each.other_ids)}:
            holders.setdefault(code, []).append(row)
    pairs = [
        (airports[rows[one]], airports[rows[other]], code)
        for code, rows in holders.items()
        if len(rows) > 1
        for one, other in KDTree(points[rows]).query_pairs(200_000)
    ]
    assert len(pairs) > 20
    assert [code for one, other, code in pairs if one.id == other.id] == []
    for own, rival in (way for one, other, _ in pairs[::3] for way in ((one, other), (other, one))):
        bearing, _, apart = GEOD.inv(own.lon, own.lat, rival.lon, rival.lat)
        lon, lat = at(bearing, min(apart, 100_000), (own.lon, own.lat))
        assert data.airport(own.id, Frame(lat, lon)) == own


@pytest.mark.samples
def test_the_whole_world_with_the_faas_files(samples):
    data = opened(*(samples / "aviation" / name for name in ("whole/14_May_2026_CSV.zip", "NfdcFacilities.xls")))
    assert sum(data.airport("KHRF", HOME).movements.values()) == 23_600
    assert [each.id for each in data.airports_near(Frame(46.0125, -98.5129), 1000)] == ["4E7"]
    require_found_by_id(data)
