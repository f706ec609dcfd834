import gzip
import zipfile

import pytest
from aviation_files import GEOD, HOME, airport, at, nasr, opened, place, table, written
from helpers import close

from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._problem.aviation import Airport
from geocrash._projection import Frame
from geocrash._readers.aviation import open_aviation
from geocrash._readers.aviation.runways import ListedRunway, placed

HARRISBURG, FIELD = Frame(40.153, -76.725), at(90, 5000)
FORM = {
    "Type": "AIRPORT",
    "LocationID": "'0E0X",
    "EffectiveDate": "08/12/2021",
    "FacilityName": "CAÑON",
    "ARPLatitude": "38-54-00.0000N",
    "ARPLongitude": "116-33-18.0000W",
    "ATCT": "Y",
    "OperationsCommercial": 1,
    "OperationsCommuter": 20,
    "OperationsAirTaxi": 300,
    "OperationsGALocal": "4,000",
    "OperationsGAItin": 50000,
    "OperationsMilitary": "",
    "OperationsDate": "12/31/2019",
}


@pytest.fixture(scope="module")
def embedded():
    return opened()


def test_the_embedded_airports_give_their_date():
    open_aviation([], notes := Notes())
    assert [each.value[:15] for each in notes.defaults] == ["OurAirports, 20"]


def test_an_airport_is_known_by_any_code(embedded):
    found = embedded.airport("mdt", HARRISBURG)
    [runway] = found.runways
    assert (found.id, runway.names, runway.is_estimated) == ("KMDT", ("13", "31"), False)
    assert runway.length == close(10001 * 0.3048, 5e-3)  # NASR's length
    with pytest.raises(InputError, match="Did you mean 'KMDT'"):
        embedded.airport("KMDTT", HARRISBURG)


def test_a_runway_in_range_is_enough(embedded):
    """The reference point is 5.5 km away, and the runway 4.2 km."""
    near = [[each.id for each in embedded.airports_near(HARRISBURG, radius)] for radius in (4000, 4400)]
    assert ["KMDT" in each for each in near] == [False, True]


def test_a_closed_airport_is_left_out(embedded):
    names = [each.name for each in embedded.airports_near(Frame(41.8589, -87.6079), 2000)]
    assert [name for name in names if "Meigs" in name] == []


@pytest.mark.parametrize(("name", "heading"), [("09", 102), ("9L", 102), ("09T", 90), ("NE", 45), ("36W", 12)])
def test_a_runway_without_ends_is_placed_by_its_number(name, heading):
    runway = placed(ListedRunway((name, ""), length=1000.0), FIELD, False, lambda: 12.0)
    bearing, _, length = GEOD.inv(*runway.ends[0], *runway.ends[1])
    assert (bearing, length, runway.is_estimated) == (close(heading, 1e-3), close(1000, 1e-6), True)
    assert GEOD.inv(*FIELD, *runway.ends[0])[2] == close(500, 1e-6)


def test_ends_that_are_plainly_wrong_are_not_used():
    astray = ListedRunway(("09", "27"), ((116.6, 38.9), (116.61, 38.9)), 1000.0)
    assert placed(astray, FIELD, False, lambda: 0.0).is_estimated
    ends = at(90, 500, FIELD), at(270, 500, FIELD)
    assert placed(ListedRunway(("09", "27"), ends, 1000.0), FIELD, False, lambda: 0.0).ends == ends[::-1]


def test_nasr_and_the_form_make_one_airport(tmp_path):
    ends = at(270, 600, FIELD), at(90, 600, FIELD)
    archive = nasr(
        tmp_path / "any name",
        one=[airport("0E0X", FIELD, ICAO_ID="KZZX", ELEV=1000), airport("SHUT", at(0, 900), ARPT_STATUS="CP")],
        two=[{"ARPT_ID": "0E0X", "RWY_ID": "08/26", "RWY_LEN": 3937, "SURFACE_TYPE_CODE": "ASPH-TURF"}],
        three=[
            {"ARPT_ID": "0E0X", "RWY_ID": "08/26", "RWY_END_ID": name, **place(end)}
            for name, end in [("26", ends[1]), ("08", ends[0])]
        ],
    )
    data = opened(written(tmp_path / "f.xls", table([FORM], "\t")), archive)
    [found] = data.airports_near(HOME, 10_000)
    assert (found.id, found.other_ids, found.has_tower, found.elevation) == (
        "KZZX",
        ("0E0X",),
        True,
        close(304.8, 1e-9),
    )
    assert (found.runways[0].ends, found.runways[0].is_paved, found.runways[0].is_lighted) == (ends, True, None)
    assert found.movements == {"air_carrier": 1, "air_taxi": 320, "general_aviation": 54000, "military": 0}
    assert found.movements_origin == "form 5010 in f.xls, for the 12 months that end in 2019"
    assert data.airport("CYYZ", HOME).runways  # Canada keeps its airports.


@pytest.mark.parametrize(("delimiter", "encoding"), [("\t", "cp1252"), (";", "utf-8-sig"), (",", "utf-16")])
def test_the_form_however_it_was_saved(tmp_path, delimiter, encoding):
    path = written(tmp_path / "f.csv", table([FORM | {"OperationsDate": "01/01/2921"}], delimiter), encoding)
    [found] = opened(path).airports_near(HOME, 10_000)
    assert (found.id, found.name, found.lon, found.lat) == ("0E0X", "CAÑON", close(-116.555, 1e-12), close(38.9, 1e-12))
    assert found.movements_origin.endswith("not known")


def test_the_portals_workbook(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Loc Id", "Facility Type", "Name", "ARP Latitude DD", "ARP Longitude DD", "GA Itin Operations"])
    book.active.append(["ZZ1X", "HELIPORT", "SYNTHETIC", 38.9, -116.61, 700])
    book.save(tmp_path / "all.xlsx")
    [found] = opened(tmp_path / "all.xlsx").airports_near(HOME, 10_000)
    assert (found.kind, found.lon, found.movements["general_aviation"]) == ("heliport", -116.61, 700)


def test_a_count_that_is_no_number_is_refused(tmp_path):
    data = opened(written(tmp_path / "f.csv", table([FORM | {"OperationsMilitary": "many"}])))
    with pytest.raises(InputError, match="0E0X: its count of military operations is 'many'"):
        data.airports_near(HOME, 10_000)


def test_blank_facts_come_from_the_embedded_airports(tmp_path, embedded):
    rows = [airport("MDT", ("", "")), airport("LOST", ("", ""))]
    data, old = opened(nasr(tmp_path / "a.zip", APT_BASE=rows)), embedded.airport("KMDT", HARRISBURG)
    [new] = [each for each in data.airports_near(HARRISBURG, 6000) if each.kind == "airport"]
    assert (new.id, new.name, new.lat, new.runways) == ("KMDT", "SYNTHETIC MDT", old.lat, old.runways)
    assert data.remarks(HARRISBURG, 6000) == ["These airports have no position in the data, and may be near: LOST."]


def test_a_complete_list_replaces_the_embedded_one_in_its_state_alone(tmp_path, embedded):
    centre = Frame(43.0, -107.5)
    old: list[Airport] = [each for each in embedded.airports_near(centre, 400_000) if each.kind == "airport"]
    closed, renamed, *rest = [each for each in old if 41.1 < each.lat < 44.9 and -111 < each.lon < -104.1]  # Wyoming
    rows = [airport("NEW1", (renamed.lon, renamed.lat), ICAO_ID="KNEW")]
    rows += [airport(each.id, (each.lon, each.lat)) for each in rest]
    new = opened(nasr(tmp_path / "a.zip", APT_BASE=rows)).airports_near(centre, 400_000)
    ids = [each.id for each in new]
    assert (closed.id in ids, renamed.id in ids, "KNEW" in ids, "KBIL" in ids) == (False, False, True, True)


def test_ourairports_own_files(tmp_path):
    def row(number, code, kind, lon, lat):
        return {"id": number, "ident": code, "type": kind, "name": "Synthetic", "iso_region": "US-NV"} | {
            "longitude_deg": lon,
            "latitude_deg": lat,
        }

    rows = [row(-1, "ZZ-1", "small_airport", *FIELD), row(-2, "KMDT", "closed", -76.763, 40.193)]
    (tmp_path / "a").write_bytes(gzip.compress(table(rows).encode()))
    runway = {"airport_ref": -1, "airport_ident": "ZZ-1", "length_ft": 1000, "he_ident": "18", "le_ident": "36"}
    runways = written(tmp_path / "b", table([runway | {"closed": 0}, runway | {"le_ident": "04", "closed": 1}]))
    data = opened(runways, tmp_path / "a")
    [runway] = data.airport("zz-1", HOME).runways
    assert 10 < GEOD.inv(*runway.ends[0], *runway.ends[1])[0] < 18  # Magnetic north lies east in Nevada.
    assert "KMDT" not in [each.id for each in data.airports_near(HARRISBURG, 9000)]


def test_the_newer_cycle_wins_and_may_lie_in_the_whole_subscription(tmp_path):
    old = nasr(tmp_path / "old.zip", "2024/01/25", APT_BASE=[airport("ZZ1X", FIELD, ARPT_NAME="OLD")])
    with zipfile.ZipFile(tmp_path / "whole.zip", "w") as archive:
        archive.write(nasr(tmp_path / "new.zip", APT_BASE=[airport("ZZ1X", FIELD, ARPT_NAME="NEW")]), "CSV_Data/a.zip")
    assert [each.name for each in opened(old, tmp_path / "whole.zip").airports_near(HOME, 10_000)] == ["NEW"]


def test_a_table_that_is_cut_off_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 3 has .* cut off"):
        opened(written(tmp_path / "f.csv", table([FORM, FORM])[:-40]))


def test_a_title_and_blank_rows_change_nothing(tmp_path):
    data = opened(written(tmp_path / "f.csv", "Synthetic export\n\n" + table([FORM, {"Type": "Total"}, {}])))
    assert ([each.id for each in data.airports_near(HOME, 10_000)], data.remarks(HOME, 10_000)) == (["0E0X"], [])


def test_a_header_alone_is_refused(tmp_path):
    with pytest.raises(InputError, match="no rows"):
        opened(written(tmp_path / "f.csv", ",".join(FORM) + "\n"))
