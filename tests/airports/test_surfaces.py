"""Which runways each class uses, by their surfaces."""

import pytest
from aviation_files import HOME, airport, at, nasr, opened, table, written

from geocrash._models.airports.runway_use import _usable
from geocrash._problem.airfields import placed
from geocrash._projection import Frame

HEAVY = ("air_carrier", "air_taxi", "small_military", "large_military")
LANE, TURF, PAVED = ("04W/22W", 12000, "WATER"), ("18/36", 9000, "TURF"), ("09/27", 5000, "ASPH")


def used(field, family):
    return [each.name for each in _usable(placed(Frame(field.lat, field.lon), field).strips, family)]


def field_with(tmp_path, *runways):
    rows = [
        dict(zip(("RWY_ID", "RWY_LEN", "SURFACE_TYPE_CODE"), each, strict=True), ARPT_ID="ZZ1X") for each in runways
    ]
    return opened(nasr(tmp_path / "a.zip", a=[airport("ZZ1X", at(90, 5000))], b=rows)).airport("ZZ1X", HOME)


@pytest.mark.parametrize(
    ("runways", "heavy", "helicopters"),
    [
        ([LANE, TURF, PAVED], ["09/27"], ["18/36", "09/27"]),
        ([LANE, TURF], ["18/36"], ["18/36"]),
        ([LANE], ["04W/22W"], ["04W/22W"]),
        ([("04W/22W", 12000, ""), ("09/27", 5000, "")], ["09/27"], ["09/27"]),
        ([("NE/SW", 12000, "WATER"), PAVED, ("H1", 50, "CONC")], ["09/27"], ["H1"]),
        ([("18/36", 9000, ""), PAVED], ["18/36", "09/27"], ["18/36", "09/27"]),
        ([("18/36", 9000, "CONC"), PAVED], ["18/36"], ["18/36", "09/27"]),
    ],
)
def test_who_uses_which_surface(tmp_path, runways, heavy, helicopters):
    field = field_with(tmp_path, *runways)
    assert [used(field, family) for family in HEAVY] == [heavy] * 4
    assert used(field, "helicopter") == helicopters
    assert used(field, "ga_piston") == [name for name, _, _ in runways if name != "H1"]


def test_ourairports_surfaces(tmp_path):
    field = {"id": -1, "ident": "ZZ1X", "type": "small_airport", "name": "Synthetic", "iso_region": "US-NV"}
    runways = [
        {"airport_ref": -1, "airport_ident": "ZZ1X", "le_ident": name, "length_ft": length, "surface": surface}
        for name, length, surface in [("04", 9000, "Water-E"), ("18", 9000, "GRS"), ("09", 5000, "Grooved ASP")]
    ]
    place = {"longitude_deg": HOME.lon, "latitude_deg": HOME.lat}
    data = opened(written(tmp_path / "a", table([field | place])), written(tmp_path / "r", table(runways)))
    assert used(data.airport("ZZ1X", HOME), "air_carrier") == ["09"]


@pytest.mark.samples
def test_real_airports_with_lanes(samples):
    data = opened(samples / "aviation/whole/14_May_2026_CSV.zip")
    found = {code: used(data.airport(code, HOME), "air_carrier") for code in ("KSGJ", "PAKT", "KOLD", "KDYT", "42B")}
    # The paved runways of at least three quarters of the longest, in APT_RWY
    assert found == {"KSGJ": ["13/31"], "PAKT": ["11/29"], "KOLD": ["12/30"], "KDYT": ["14/32"], "42B": ["14/32"]}
