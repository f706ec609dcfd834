"""What is blank, misnamed or unsigned in a table must not lower a result in silence."""

import pytest
from aviation_files import HOME, NMI, airport, airway, at, fixes, military, nasr, opened, table, written
from helpers import close

from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._projection import Frame
from geocrash._readers.aviation import open_aviation

FIELD = at(90, 5000)
PLACE = {"LocationID": "ZZ1X", "ARPLatitude": "38-54-00N", "ARPLongitude": "116-33-18W"}
COUNTS = {
    "OperationsCommercial": 1,
    "OperationsCommuter": 20,
    "OperationsAirTaxi": 300,
    "OperationsGALocal": 4000,
    "OperationsGAItin": 50000,
    "OperationsMilitary": 600000,
}
MOVEMENTS = {"air_carrier": 1, "air_taxi": 320, "general_aviation": 54000, "military": 600000}


def with_form(tmp_path, *rows):
    return open_aviation([written(tmp_path / "f.csv", table(rows))], notes := Notes()), notes


@pytest.mark.parametrize(
    "headers",
    [
        "Operations Commercial,operations_commuter,Operations Air Taxi,OPERATIONS GA LOCAL,Operations.GA.Itin,"
        "Operations-Military",
        "CommercialOperations,Commuter Operations,AirTaxi Operations,GALocalOperations,ga itin operations,"
        "Military Operations",
    ],
)
def test_operations_however_their_headers_are_spaced(tmp_path, headers):
    data, notes = with_form(tmp_path, PLACE | dict(zip(headers.split(","), COUNTS.values(), strict=True)))
    assert (data.airport("ZZ1X", HOME).movements, notes.warnings) == (MOVEMENTS, [])


def without_airliners():
    return PLACE | {key: count for key, count in COUNTS.items() if key != "OperationsCommercial"}


@pytest.mark.parametrize("header", ["Air Carrier", "Commercial Ops", "Scheduled operations"])
def test_operations_under_an_unknown_header_are_refused(tmp_path, header):
    with pytest.raises(InputError, match="lacks the columns of operations OperationsCommercial, and has"):
        with_form(tmp_path, without_airliners() | {header: 9})


def test_a_column_that_is_absent_is_not_zero(tmp_path):
    data, notes = with_form(tmp_path, without_airliners() | {"MilitaryOperational": 2, "NonCommercialLandingFee": "N"})
    assert "air_carrier" not in data.airport("ZZ1X", HOME).movements
    assert "lacks the columns OperationsCommercial, so" in notes.warnings[0]


@pytest.mark.parametrize("counts", [{}, dict.fromkeys(COUNTS, ""), dict.fromkeys(COUNTS, "NA")])
def test_an_export_without_operations_says_so(tmp_path, counts):
    data, notes = with_form(tmp_path, PLACE | counts)
    assert "f.csv holds no operations" in notes.warnings[0]
    assert "movements" not in [each.key for each in notes.defaults]
    assert (data.airport("ZZ1X", HOME).movements, data.may_gain_movements(HOME)) == ({}, True)


@pytest.mark.parametrize("cell", ["NA", "-", "-1"])
def test_one_count_that_is_not_known_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match="or 0 if you know that there are none"):
        with_form(tmp_path, PLACE | COUNTS | {"OperationsCommercial": cell})[0].airport("ZZ1X", HOME)


def test_na_is_no_code(tmp_path):
    rows = [PLACE | {"IcaoIdentifier": "NA"}, PLACE | {"LocationID": "ZZ2X", "IcaoIdentifier": "NA"}]
    assert [each.id for each in with_form(tmp_path, *rows)[0].airports_near(HOME, 10_000)] == ["ZZ1X", "ZZ2X"]


@pytest.mark.parametrize(
    "position",
    [
        {"ARPLatitude": "38.9N", "ARPLongitude": "116.555W"},
        {"ARPLatitude": "38°54'00\"N", "ARPLongitude": "116 33 18 W"},
        {"ARPLatitudeS": "140040.0N", "ARPLongitudeS": "419598.0W"},
        {"ARPLatitude": "38-54-00", "ARPLongitude": "116-33-18"},
        {"ARP Latitude DD": 38.9, "ARP Longitude DD": 116.555},
        {"ARP Latitude DD": -116.555, "ARP Longitude DD": 38.9},
        {"ARP Latitude": "", "ARP Longitude": "", "ARP Latitude DD": 38.9, "ARP Longitude DD": -116.555},
    ],
)
def test_positions_in_the_form(tmp_path, position):
    found = with_form(tmp_path, {"LocationID": "ZZ1X"} | position)[0].airport("ZZ1X", HOME)
    assert (found.lon, found.lat) == (close(-116.555, 1e-12), close(38.9, 1e-12))


def test_nasr_gets_back_its_minus_signs(tmp_path):
    south, north = (116.6, 38.5), (116.6, 39.0)
    base = [
        airport("ZZ1X", (116.55, 38.9)),
        airport("ZZ2X", (176.6, 52.5), LONG_HEMIS="W"),
        airport("ZZ3X", (144.7, 13.0)),  # off Guam
    ]
    routes = military([("A", south), ("B", north)], "2 NM EITHER SIDE")
    routes |= {"AWY": airway("V1", "AAAAA", "BBBBB"), "FIX": fixes(AAAAA=south, BBBBB=north)}
    data = opened(nasr(tmp_path / "a.zip", APT=base, **routes))
    assert [data.airport(f"ZZ{n}X", HOME).lon for n in (1, 2, 3)] == [-116.55, -176.6, 144.7]
    assert [data.route(name, HOME).legs[0][:2] for name in ("V1", "VR9")] == [((-116.6, 38.5), (-116.6, 39.0))] * 2


def with_runways(tmp_path, *runways):
    rows = [{"ARPT_ID": "ZZ1X", "RWY_ID": name, "RWY_LEN": length} for name, length in runways]
    data = opened(nasr(tmp_path / "a.zip", a=[airport("ZZ1X", FIELD)], b=rows))
    return [each.length / 0.3048 for each in data.airport("ZZ1X", HOME).runways], data.remarks(HOME, 10_000)


@pytest.mark.parametrize("length", ["8,000", "8.000", "8 000", "8,000.0", "8000,0", "8\xa0000", "８０００"])
def test_a_runways_length_with_a_separator(tmp_path, length):
    assert with_runways(tmp_path, ("09/27", length)) == ([close(8000, 1e-12)], [])


@pytest.mark.parametrize("length", ["", "NA", 0, -1, 99999])
def test_a_runway_without_a_length_is_kept(tmp_path, length):
    lengths, [remark] = with_runways(tmp_path, ("09/27", 5000), ("18/36", length), ("00X", 0), ("10/28", length))
    assert lengths == [close(5000, 1e-12)] * 2
    assert remark.startswith("ZZ1X: the data give its runway 18/36 no length")


def test_a_runway_without_a_length_is_not_lost_to_a_lane(tmp_path):
    assert with_runways(tmp_path, ("09W/27W", 5000), ("09/27", ""))[0] == [close(5000, 1e-12)] * 2


def test_a_runway_without_a_direction_is_told(tmp_path):
    assert "runway MAIN no direction" in with_runways(tmp_path, ("09/27", 5000), ("MAIN", 9000))[1][0]


def test_an_airway_without_its_order_is_refused(tmp_path):
    rows = [row | {"POINT_SEQ": ""} for row in airway("V1", "AAAAA", "BBBBB")]
    with pytest.raises(InputError, match="no number in POINT_SEQ"):
        opened(nasr(tmp_path / "a.zip", AWY=rows, FIX=fixes(AAAAA=FIELD, BBBBB=at(0, 9000)))).route("V1", HOME)


def test_a_lost_turning_point_is_told_as_far_off_as_it_can_lie(tmp_path):
    """Two legs of 50 nmi between points 60 nmi apart turn 40 nmi to one side."""
    rows = airway("V1", *({"FROM_POINT": name, "MAG_COURSE_DIST": 50} for name in ("AAAAA", "NOWHR")), "BBBBB")
    data = opened(nasr(tmp_path / "a.zip", AWY=rows, FIX=fixes(AAAAA=at(0, 30 * NMI), BBBBB=at(180, 30 * NMI))))
    told = [data.remarks(Frame(*at(90, miles * NMI)[::-1]), 1000) for miles in (40, 50)]
    assert [any("NOWHR" in remark for remark in each) for each in told] == [True, False]
