"""The FAA's own files, against each other."""

import pytest
from aviation_files import GEOD, NMI, opened
from helpers import close

from geocrash._notes import Notes
from geocrash._problem.nearby import features_near, kinds_without_data
from geocrash._projection import Frame

pytestmark = pytest.mark.samples
ISLAND = Frame(40.153, -76.725)


@pytest.fixture(scope="module")
def national(samples):
    return opened(
        *(
            samples / "aviation" / name
            for name in ("whole/14_May_2026_CSV.zip", "NfdcFacilities.xls", "us_airspace.geojson.gz")
        )
    )


def test_three_mile_island(national):
    found = features_near(national, ISLAND, 40_000, Notes())
    assert {"KMDT", "V469", "VR704", "MDT"} <= {each.id for each in found}
    airports = [each.id for each in found if each.kind in ("airport", "heliport")]
    assert len(airports) == len(set(airports))
    assert national.airport("MDT", ISLAND).movements["air_carrier"] > 10_000
    assert kinds_without_data(national, ISLAND) == []


def test_canada_keeps_its_airports_and_has_no_routes(national):
    pickering = Frame(43.81, -79.07)
    assert "CYOO" in [each.id for each in national.airports_near(pickering, 30_000)]
    assert kinds_without_data(national, pickering) == ["airway", "military_route", "airspace"]


def test_the_widths_of_nine_in_ten_military_routes_are_read(national):
    [routes] = national._routes("military_route")
    drawn = [routes.drawn(row).route for row in range(len(routes.ids))]
    unread = [each.id for each in drawn if any("could not be read" in remark for remark in each.remarks)]
    assert (len(drawn), all(each.legs for each in drawn)) == (518, True)
    assert len(unread) <= 0.1 * len(drawn)


def test_nasr_agrees_with_the_gis_layers(national, samples):
    layers = opened(*(samples / "aviation" / f"{name}_sample.geojson" for name in ("MTR_Segment", "ATS_Route")))
    for own, other in zip(national.route("IR002", ISLAND).legs, layers.route("IR002", ISLAND).legs, strict=True):
        assert (own.left, own.right) == (other.left, other.right) == (5 * NMI, 5 * NMI)
        assert GEOD.inv(*own.end, *other.end)[2] < 5
    assert layers.route("Q140", ISLAND).kind == "airway"


def test_full_rows_and_newer_runways(samples):
    data = opened(samples / "aviation/nasr_full_rows.zip", samples / "aviation/runways.csv.gz")
    auburn = data.airport("AUO", ISLAND)
    [runway] = [each for each in auburn.runways if each.names == ("11", "29")]
    assert (auburn.has_tower, GEOD.inv(*runway.ends[0], *runway.ends[1])[0]) == (True, close(107, 0.01))
    assert data.airport("KMDT", ISLAND).runways  # A part of the list closes no airport.
