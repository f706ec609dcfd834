"""The map and the report in Chromium, with no network. `visit` fails a test on any request or script error."""

import re

import geopandas
import pytest
import scenes
import shapely
from browsing import click_at, on_top_at
from helpers import close

import geocrash
from geocrash._outputs.maps.styles import INK

pytestmark = [pytest.mark.browser, pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")]


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    path = tmp_path_factory.mktemp("portal") / "map.html"
    geocrash.assess("north_portal").map().save(path)
    return path


def test_the_north_portal(visit, portal):
    assert portal.stat().st_size < 5e6
    page = visit(portal)
    panel = page.inner_text(".gc-panel")
    assert all(part in panel for part in ("9.13e-7", "Below the threshold", "overflights", "whole_path", "1.26e-6"))
    assert "8 methods give 5.94e-7 to 1.10e-4 a year, and 4 exceed" in panel
    labels = page.locator(".gc-label:visible").all_inner_texts()
    assert {
        "R-4807A\nsurface to unlimited",
        "cylinder\nup to 14000 ft MSL",
        "10 mi",
        "2e-6 threshold",
        "Beatty",
    } <= set(labels)

    assert page.locator(".gc-surface").count() == 1
    page.hover(".leaflet-control-layers")
    page.get_by_label("Frequency surface").uncheck()
    assert page.locator(".gc-surface").count() == 0
    assert page.locator("path.gc-within_range").count() == 0
    page.get_by_label("Within crash range").check()
    assert page.locator("path.gc-within_range").count() == 3
    page.get_by_label("Within crash range").uncheck()

    popup = click_at(page, 36.75, -116.65).inner_text()
    assert [
        part
        for part in ("beatty_corridor", "3.85e-8 a year", "F = N × λ ÷ w × ρ × A", "454700 /yr")
        if part not in popup
    ] == [], popup


def test_a_click_on_the_surface_gives_the_exact_value(visit, portal):
    page, result = visit(portal), geocrash.assess("north_portal")
    areas = result.contributions.groupby("aircraft").effective_area_m2.first()
    for lat, lon in [(36.87, -116.40), (37.1, -116.1), (36.47, -116.85), (36.66, -115.99)]:
        exact = geocrash.crash_density("north_portal", geopandas.GeoSeries([shapely.Point(lon, lat)], crs=4326)) @ areas
        page.evaluate("() => { map_geocrash.setZoom(14, { animate: false }) }")
        shown = click_at(page, lat, lon).locator(".gc-value").inner_text()
        assert float(shown) == close(exact.iloc[0], 0.06)  # two digits


def test_the_chair_switches_the_surface_and_the_panel_follows(visit, portal):
    page, point = visit(portal), geopandas.GeoSeries([shapely.Point(-116.3, 36.95)], crs=4326)
    options = page.locator("option").all_inner_texts()
    assert options[:4] == ["The total", "overflights", "military_ranges", "beatty_corridor"]
    assert [each.partition(":")[0] for each in options[4:]] == ["report", "whole_path", "damon", "nureg", "ragan"]
    area = geocrash.assess("north_portal").contributions.groupby("aircraft").effective_area_m2.first()

    page.select_option("select", label="military_ranges")
    assert "4.16e-7" in page.inner_text(".gc-part")
    # Deep inside the ranges, crashes land as densely as they begin.
    deep = 7.5e-5 / scenes.MILE**2 * area["small_military"]
    assert float(click_at(page, 37.15, -116.3).locator(".gc-value").inner_text()) == close(deep, 0.06)
    assert page.locator(".gc-label-sources:visible").all_inner_texts() == ["military_ranges"]

    page.select_option("select", index=8)
    assert all(part in page.inner_text(".gc-exceeds") for part in ("9.00e-5", "EXCEEDS", "ragan"))
    assert page.locator("button.gc-row").first.inner_text().split()[:2] == ["beatty_corridor", "7.60e-5"]
    exact = geocrash.crash_density("north_portal", point, case="ragan") @ area
    assert float(click_at(page, 36.95, -116.3).locator(".gc-value").inner_text()) == close(exact.iloc[0], 0.06)


def test_the_site_view_colours_each_structure_by_its_frequency(visit, portal):
    page = visit(portal)
    assert page.locator("path.gc-structures:visible").count() == 0  # They have no positions to show in the region.
    page.click(".gc-views >> text=Site")
    assert "no position" in page.inner_text(".gc-legend")
    shown = []
    for path in page.locator("path.gc-structures").all():
        path.dispatch_event("click")
        name, frequency = page.locator(".gc-popup").last.inner_text().split()[:2]
        shown.append((float(frequency), name, sum(bytes.fromhex(path.get_attribute("fill")[1:]))))
    expected = geocrash.assess("north_portal").structures.set_index("structure").frequency_per_year
    assert {name: frequency for frequency, name, _ in shown} == close(expected.to_dict(), 5e-3)
    lightness = [light for *_, light in sorted(shown)]
    assert lightness == sorted(lightness, reverse=True)
    assert lightness[0] > 2 * lightness[-1]


def test_streets_are_offered_on_a_page_that_is_served(browser, portal):
    page = browser.new_page()
    page.route("**/*", lambda route: route.fulfill(path=portal))  # Nothing leaves the browser.
    page.goto("http://localhost/map.html")
    assert page.get_by_label("Streets").count() == 1
    page.close()


def test_pop_ups_use_words(visit, plant):
    page = visit(plant.report / "map.html")
    page.locator("button.gc-row", has_text="airfield").dispatch_event("click")
    keys = page.locator(".gc-popup th:visible").all_inner_texts()
    assert "Operations, out, crash rate" in keys
    assert [key for key in keys if re.search(r"[._]", key)] == []


def test_base_maps_are_asked_for_only_when_chosen(visit, portal):
    page = visit(portal)
    page.route(re.compile("^https?:"), lambda route: route.fulfill(status=200, content_type="image/png", body=b""))
    assert visit.trouble == []
    page.hover(".leaflet-control-layers")
    assert page.get_by_label("Streets").count() == 0  # OpenStreetMap serves no page that is opened from a file.
    with page.expect_request(re.compile(r"/\d+/\d+/\d+")):
        page.get_by_label("Topographic").check()
    page.close()
    assert visit.trouble
    visit.trouble.clear()


@pytest.mark.parametrize("size", [(1920, 1080), (800, 480)], ids=["projector", "notebook cell"])
def test_users_text_stays_text_on_the_map(visit, plant, size):
    page = visit(plant.report / "map.html", *size)
    assert page.title().startswith(plant.text)
    assert page.inner_text(".gc-panel h1") == plant.text
    assert plant.text in page.text_content(".leaflet-control-layers")
    assert "Tracks are thinned: 280 of 300" in page.inner_text(".gc-panel")
    assert page.evaluate("document.documentElement.scrollWidth") == size[0]
    assert click_at(page, **scenes.position(4000, -2000)).locator("h3").inner_text() == plant.text
    assert "airfield" in page.inner_text(".gc-here")
    page.click(".gc-views >> text=Site")
    assert click_at(page, **scenes.position(-50, 0)).locator("h3").inner_text() == plant.text
    assert page.evaluate("[window.ran, document.querySelectorAll('img[src=x]').length]") == [None, 0]


def test_the_report_reads_and_prints(visit, plant):
    page = visit(plant.report / "report.html")
    assert page.inner_text("h1") == plant.text
    assert "EXCEEDS" in page.inner_text(".verdict")
    widths = page.evaluate("[...document.images].map((image) => image.naturalWidth)")
    assert len(widths) == 6  # map, sources, plan, cases, uncertainty, approaches
    assert all(widths)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 670, "height": 900})  # A4, less the margins
    assert page.evaluate("document.documentElement.scrollWidth") == 670
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.parametrize(("lat", "lon"), [(-17.0, 179.99), (78.0, 15.0), (-90.0, 0.0)])
def test_a_map_anywhere_on_earth(visit, tmp_path, lat, lon):
    area = scenes.layer(shapely.box(-500, -500, 4000, 2000), crs=scenes.plane(lat, lon))
    site = scenes.site(scenes.even_area(area, {"name": "disk", "range": "400 m"}), location={"lat": lat, "lon": lon})
    geocrash.assess(site).map().save(tmp_path / "map.html")
    page = visit(tmp_path / "map.html")
    box = page.locator("path.gc-sources").bounding_box()
    assert box["width"] / box["height"] == close(4500 / 2500, 0.05)
    page.mouse.click(box["x"] + 0.7 * box["width"], box["y"] + box["height"] / 2)
    assert page.inner_text(".gc-value") == "1.0e0"  # A reach of 1, deep inside.
    assert page.inner_text(".gc-source h3") == "one"


def test_a_map_in_a_notebooks_frame(visit, tmp_path):
    result = scenes.assess({"area": {"radius": "5 km"}, "crossings": {"dot": "9 /yr"}, "model": {"name": "whole_path"}})
    page = tmp_path / "cell.html"
    page.write_text(f'<meta charset="utf-8">{result._repr_html_()}{result.map()._repr_html_()}', encoding="utf-8")
    legend = visit(page, 900, 900).frame_locator("iframe").locator(".gc-legend")
    assert "9.0e-9 everywhere" in legend.inner_text()  # N λ A / (2 R)


def test_the_site_and_the_worst_point_are_on_top(visit, tmp_path):
    """The density falls with the distance from a route to the east, so the worst point is the extent's east end."""
    route = {
        "line": scenes.layer(scenes.north_south(3000)),
        "flights": {"dot": "9 /yr"},
        "model": {"name": "exponential"},
    }
    sources = {"route": route, "area": scenes.even_area({"radius": "9 km"}, {"name": "disk", "range": "1 km"})}
    sources["area"]["crash_density"] = {"dot": "1e-12 /m2/yr"}
    scenes.assess(sources=sources, extent="1 km").map().save(tmp_path / "map.html")
    page = visit(tmp_path / "map.html")

    def markers():
        return [on_top_at(page, **scenes.position(x, 0)) for x in (0, 1000)]

    both = ["#c4001a", INK]
    assert markers() == both
    page.click(".leaflet-control-zoom-in")
    page.wait_for_function("() => !map_geocrash._animatingZoom")
    assert markers() == both
    page.select_option("select", label="route")
    assert markers() == both
    page.click(".gc-views >> text=Site")
    assert markers() == both
    for is_on in (False, True):
        page.hover(".leaflet-control-layers")
        page.get_by_label("Site", exact=True).set_checked(is_on)
        assert (markers() == both) is is_on
