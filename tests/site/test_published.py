"""Routes and airspace of the site's `data` as sources. The data are synthetic, and stand in for the readers."""

import numpy as np
import pytest
import shapely
from helpers import close
from scenes import AREA, MILE, RATE, assess, frequency, layer, position, site

import geocrash
from geocrash._errors import InputError
from geocrash._problem.aviation import Airspace, Leg, PublishedRoute
from geocrash._site.reader import SiteReader

FLIGHTS, DISK = {"dot": "1000 /yr"}, {"name": "disk", "range": "1 km"}


def lonlat(x, y):
    return tuple(position(x, y)[axis] for axis in ("lon", "lat"))


def route(name, points, *widths, kind="military_route"):
    ends = [lonlat(*point) for point in points]
    legs = tuple(Leg(a, b, *width) for a, b, width in zip(ends, ends[1:], widths, strict=False))
    return PublishedRoute(name, kind, name, legs, "made up")


def north(name, x, left=4000, right=4000, **more):
    return route(name, [(x, -200_000), (x, 200_000)], (left, right), **more)


class Data:
    def __init__(self, features):
        self.features = features

    def holds(self, kind, frame):
        return any(getattr(each, "kind", "airspace") == kind for each in self.features)

    def remarks(self, *_):
        return []

    def airports_near(self, frame, radius):
        return []

    def routes_near(self, kind, frame, radius):
        return [each for each in self.features if getattr(each, "kind", None) == kind]

    def airspace_near(self, frame, radius):
        return [each for each in self.features if isinstance(each, Airspace)]

    def route(self, identifier, frame):
        return self.airspace(identifier, frame)[0]

    def airspace(self, identifier, frame):
        return [each for each in self.features if each.id == identifier]


@pytest.fixture
def data(monkeypatch):
    return lambda *features: monkeypatch.setattr(SiteReader, "aviation", lambda _: Data(features))


def source(model=DISK, **keys):
    return {"flights": FLIGHTS, "model": model} | keys


def within(width):
    """The frequency well inside a band."""
    return 1000 * RATE / width * AREA


@pytest.mark.parametrize(("x", "expected"), [(6000, within(10_000)), (-6000, 0), (8000, within(10_000) / 2)])
def test_a_route_that_is_wider_on_its_left_lands_its_crashes_there(x, expected, data):
    data(north("VR1", x, left=8000, right=2000))  # Flown northward, so its left is the west.
    assert frequency(source(route="VR1")) == close(expected, 5e-3)


@pytest.mark.parametrize(("y", "width"), [(5000, 4000), (-5000, 16_000)])
def test_each_leg_has_its_own_width(y, width, data):
    data(route("VR1", [(0, -99_000), (0, y), (0, 99_000)], (2000, 2000), (8000, 8000)))
    assert frequency(source(route="VR1")) == close(within(width), 1e-3)


def test_a_change_of_width_at_a_bend_leaves_no_hole_outside_it(data):
    # North, then east. The site lies beyond the corner, beside neither leg.
    data(route("VR1", [(2500, -99_000), (2500, -2500), (99_000, -2500)], (6000, 6000), (5000, 5000)))
    assert frequency(source(route="VR1")) == close(within(12_000), 0.01)


def test_a_stated_width_replaces_the_published_one(data):
    data(north("VR1", 0, left=8000, right=2000))
    assert frequency(source(route="VR1", width="3 km")) == close(within(3000), 1e-3)


def test_a_closed_form_takes_a_route_once(data):
    data(route("VR1", [(9000, -99_000), (9000, 20_000), (9000, 99_000)], (4000, 4000), (3000, 3000)))
    assert frequency(source({"name": "nureg"}, route="VR1")) == close(within(8000 + 2 * 5000), 1e-3)


def test_nearby_takes_each_route_that_no_other_source_names(data):
    data(
        north("V1", 0, kind="airway"),
        north("V2", 500, kind="airway"),
        north("V3", -500, kind="airway"),
        north("VR1", 9000),
    )
    result = assess(sources={"own": source(route="V1"), "rest": source(nearby="airways")})
    assert [each["frequency_per_year"] for each in result.to_dict()["sources"]] == close(
        [within(8000), 2 * within(8000)], 1e-3
    )
    (line,) = (each for each in result.to_dict()["not_assessed"] if "No source covers" in each)
    assert line == f"No source covers the following military routes within 20 mi: VR1 ({5000 / MILE:.3g} mi)."


def test_nearby_with_no_such_data_says_so(data):
    data()
    result = assess(source(nearby="airways"))
    assert (result.frequency, any("has no airways" in each for each in result.warnings)) == (0, True)


def test_the_second_method_agrees_on_a_bent_route_of_several_widths(data):
    data(
        route("VR1", [(3000, -50_000), (3000, 1000), (40_000, 30_000)], (5000, 2000), (3000, 3000)), north("VR2", -6000)
    )
    (row,) = geocrash.crosscheck(site(source({"name": "exponential"}, nearby="military_routes"))).to_dict("records")
    assert (row["status"], row["simulated_per_year"]) == ("agrees", close(row["frequency_per_year"], 0.03))


@pytest.mark.parametrize("place", [{"airspace": "R-1"}, {"nearby": "airspace"}], ids=str)
def test_airspace_by_name_or_nearby(place, data):
    def area(name, box, is_military):
        corners = shapely.get_coordinates(shapely.box(*box).segmentize(500))
        return Airspace(name, name, "", is_military, shapely.Polygon([lonlat(*corner) for corner in corners]))

    data(area("R-1", (0, -9000, 9000, 9000), True), area("CLASS C", (-9000, -9000, 9000, 9000), False))
    assert frequency({"crash_density": {"dot": "1e-9 /m2/yr"}, "model": DISK} | place) == close(1e-9 * AREA / 2, 1e-3)


def test_a_route_goes_with_no_other_place():
    with pytest.raises(InputError, match="with 'route'"):
        assess(source(route="V1", area={"radius": "1 km"}))


def test_the_share_of_examples_goes_by_class(data):
    data(north("V1", 0, kind="airway"))
    flights = {"dot": "1000 /yr", "dash": "3000 /yr (example)"}
    result = assess(source(route="V1", flights=flights), aircraft=site()["aircraft"] | {"dash": {"like": "dot"}})
    assert result.to_dict()["example_share"] == close(0.75, 1e-9)
    assert "Of the total, 75.0% rests on example traffic." in result.headline


def test_a_leg_that_is_flown_on_its_centre_line(data):
    data(north("IR1", 0, left=0, right=0))
    assert frequency(source(route="IR1")) == close(1000 * RATE * 2000 / (np.pi * 1000**2) * AREA, 5e-3)


NUREG = {"name": "nureg"}


def test_a_closed_form_takes_the_stretch_that_holds_the_site_and_not_a_wider_neighbour(data):
    data(route("VR1", [(0, -99_000), (0, 9000), (0, 99_000)], (2000, 2000), (30_000, 30_000)))
    result = assess(source(NUREG, route="VR1"))
    (check,) = result.to_dict()["checks"]
    assert result.frequency == close(within(4000), 1e-3)
    assert (check["passed"], "inside the military route" in check["summary"]) == (False, True)


@pytest.mark.parametrize(("back", "expected"), [(1000, within(8000) + within(6000)), (4000, within(8000))])
def test_a_closed_form_counts_each_pass_overhead_and_warns_of_one_beside(back, expected, data):
    points = [(0, -50_000), (0, 50_000), (back, 60_000), (back, -50_000)]
    data(route("VR1", points, (4000, 4000), (3000, 3000), (3000, 3000)))
    result = assess(source(NUREG, route="VR1"))
    assert result.frequency == close(expected, 1e-3)
    assert any("passes near the location 2 times" in each for each in result.warnings) == (back == 4000)


def test_a_closed_form_says_that_its_surface_holds_only_near_the_location(data):
    data(north("V1", 0, kind="airway"))
    given = site(source(NUREG, nearby="airways"))
    assert not any("elsewhere" in each for each in geocrash.assess(given).warnings)
    with pytest.warns(geocrash.GeocrashWarning, match="density elsewhere may be too low"):
        geocrash.crash_density(given, layer(shapely.Point(50_000, 0)))


@pytest.mark.parametrize(
    ("first", "flights", "told"),
    [
        ({"route": "V1"}, FLIGHTS, "count twice"),
        ({"route": "V1"}, {"dash": "1 /yr"}, None),
        ({"nearby": "airways"}, {"dash": "1 /yr"}, "V1 is left to the source that names it, which has no dot"),
        ({"nearby": "airways"}, FLIGHTS, None),
    ],
)
def test_traffic_is_neither_doubled_nor_lost_in_silence(first, flights, told, data):
    data(north("V1", 0, kind="airway"))
    sources = {"a": source(**first), "b": source(route="V1", flights=flights)}
    warnings = assess(sources=sources, aircraft=site()["aircraft"] | {"dash": {"like": "dot"}}).warnings
    found = [each for each in warnings if "V1" in each]
    assert (found and told in found[0]) if told else not found


@pytest.mark.parametrize(("x", "is_touched"), [(0, True), (30_000, False)])
def test_exclude_is_judged_on_all_the_routes_together(x, is_touched, data):
    data(north("V1", x, kind="airway"), north("V2", -30_000, kind="airway"))
    warnings = assess(source(nearby="airways", exclude={"radius": "500 m"})).warnings
    assert any("removes nothing" in each for each in warnings) != is_touched


def test_refusals_name_what_the_site_file_holds(data):
    data(north("V1", 0, kind="airway"))
    with pytest.raises(InputError, match="a published route is a band"):
        assess(source({"name": "helicopter_route", "crash_rate": 1e-5}, route="V1"))
    with pytest.raises(InputError, match="found nothing in its crash range"):
        assess(source(nearby="military_routes"), checks={"c": {"kind": "military_route", "source": "one"}})


def test_a_total_of_nothing_is_no_verdict_of_safety(data):
    data()
    result = assess(source(nearby="airways"))
    assert any("does not show that the site is safe" in each for each in result.warnings)
    assert sum("between airports" in each for each in result.to_dict()["not_assessed"]) == 2
