"""A synthetic plant with one source of every kind, whose names hold all that could break a page or a sheet."""

import json
import os
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest
import scenes
import shapely
from helpers import without_progress


class Plant(NamedTuple):
    site: object
    report: object
    text: str


# Markup, both kinds of template, a formula, mathematics, and other scripts.
AWKWARD = """=1+1 </script><!-- <img src=x onerror="window.ran=1"> {{ 7*7 }} {% x %} ${y} `z` \\ $\\frac$ & 'Ж' 東"""

SITE = """format = 1
name = {text}
description = {text}
caveats = [{text}]
location = {{ lat = 40.0, lon = -100.0 }}
elevation = "0 m"
display_unit = "km"
threshold = "1e-6 /yr"
show = [{text}]
structures.plant = {{ footprint = "buildings.geojson", origin = {text} }}
layers.{text} = "context.geojson"
layers.Site = "places.csv"
shapes.route = {{ file = "route.csv" }}
uncertainty."sources.airway.flights.air_carrier" = {{ distribution = "uniform", low = "1e4 /yr", high = "9e4 /yr" }}
cases.{text} = {{ description = {text}, sources.airway.model = {{ name = "nureg", distance = "1 km" }} }}
cases.wider.sources.{text}.model.range = "5 km"

[sources.{text}]
area = "range.geojson"
crash_density.small_military = "2e-5 /mi2/yr"
model = {{ name = "disk", range = "3 km" }}
origin = {text}

[sources.airway]
line = {{ shape = "route" }}
width = "1 km"
flights.air_carrier = "50000 /yr"
model = {{ name = "nureg" }}

[sources.radar]
tracks = "tracks.csv"
observed = "1 d"
model = {{ name = "lin", within = "4 km" }}

[sources.airfield]
runway = {{ center = {runway}, length = "1200 m", heading = "50 deg" }}
model = {{ name = "runway" }}
[sources.airfield.operations.out]
aircraft = "ga_piston"
phase = "takeoff"
direction = "forward"
count = "2000 /yr"
crash_rate = 1e-5
locations = {{ file = "locations.csv", unit = "km" }}

[sources.history]
area = {{ radius = "30 km" }}
crashes = {{ aircraft = "ga_piston", sites = "places.csv" }}
observed = "40 yr"
model = {{ name = "average_density" }}
"""


def write_plant(folder, text):
    def save(name, /, *shapes, **columns):
        scenes.layer(*shapes, **columns).to_crs(4326).to_file(folder / f"{name}.geojson")

    def table(name, header, points):
        rows = ["{},{lat},{lon}".format(label, **scenes.position(x, y)) for label, x, y in points]
        (folder / name).write_text("\n".join([header, *rows]), encoding="utf-8")

    halls = shapely.box(-90, -40, -10, 30), shapely.box(20, 10, 70, 90)
    save("buildings", *halls, name=[text, "Store"], height_m=[30, 12])
    save("range", shapely.Polygon([(1500, -4000), (6000, -4000), (7000, 1000), (2500, 1500)]))
    columns = {"name": [text], "floor": ["500 ft AGL"], "ceiling": ["FL180"], "GEOM": [text], "day": ["2020-01-02"]}
    save("context", shapely.box(-7000, 2000, -1000, 6000), **columns)
    table("places.csv", "name,lat,lon", [("Mill", -5000, -3000), ("Ford", 4000, 4500), ("Dam", -2000, -5000)])
    # As an area, these corners would cross themselves.
    table("route.csv", "note,lat,lon", [("", -30e3, 9e3), ("", 0, 7e3), ("", 30e3, 9e3), ("", 40e3, 7e3)])
    tracks = scenes.tracks([-3900 + 3 * number for number in range(300)], "ga_turbojet", half_length=20_000, points=3)
    tracks.assign(callsign=text).to_csv(folder / "tracks.csv", index=False)
    bins = "x_from,x_to,y_from,y_to,density\n0,2,-1,1,0.15\n2,4,-1,1,0.01\n-1,0,-1,1,0.02\n"
    (folder / "locations.csv").write_text(bins, encoding="utf-8")
    runway = "{{ lat = {lat}, lon = {lon} }}".format(**scenes.position(-1800, -2200))
    quoted = json.dumps(text, ensure_ascii=False)
    (folder / "site.toml").write_text(SITE.format(text=quoted, runway=runway), encoding="utf-8")
    return folder / "site.toml"


@pytest.fixture(scope="session")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    site = write_plant(folder, AWKWARD)
    command = [sys.executable, "-m", "geocrash", "report", "--site", site, "--within", "8 km", "--out", folder / "out"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert run.returncode == 0, run.stderr
    assert all(
        line.startswith(("Warning", "Other warnings", "Wrote")) for line in without_progress(run.stderr).splitlines()
    ), run.stderr
    return Plant(site, folder / "out", AWKWARD)


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("GEOCRASH_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium on the PATH, nor in GEOCRASH_CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Open a file with no network. The test fails on any request or script error."""
    context, trouble = browser.new_context(offline=True), []
    context.set_default_timeout(30_000)

    def open_page(path, width=1400, height=850):
        page, address = context.new_page(), path.as_uri()
        page.set_viewport_size({"width": width, "height": height})
        page.on("request", lambda sent: sent.url == address or sent.url.startswith("data:") or trouble.append(sent.url))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.goto(address)
        return page

    open_page.trouble = trouble
    yield open_page
    context.close()
    assert trouble == []
