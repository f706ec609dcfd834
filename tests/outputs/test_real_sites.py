"""Maps and reports of sites with many sources, in Chromium. `visit` fails a test on any request or script error."""

import math
import re

import numpy as np
import pyproj
import pytest
import scenes
import shapely
from browsing import collisions, labels_shown

import geocrash

pytestmark = [pytest.mark.browser, pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")]
NATIONAL = ("whole/14_May_2026_CSV.zip", "NfdcFacilities.xls", "us_airspace.geojson.gz")


def started(cli, samples, tmp_path, lat, lon):
    data = [part for name in NATIONAL for part in ("--data", samples / "aviation" / name)]
    assert cli("init", "plant", "--at", f"{lat},{lon}", "--nearby", *data)[0] == 0
    return tmp_path / "plant" / "site.toml"


def check_map(page, lat, lon, files, airways, towns):
    near = geocrash.nearby((lat, lon), "20 mi", data=files)
    labels = {text: at for text, _, at in labels_shown(page)}
    assert collisions(page) == []
    assert {*airways, *towns, "Site"} <= set(labels)
    plane = pyproj.Proj(scenes.plane(lat, lon))
    for route in near[near.kind.isin(["airway"]) & near.id.isin(list(labels))].to_crs(plane.crs).itertuples():
        assert route.geometry.distance(shapely.Point(plane(*labels[route.id]))) < 150, route.id
    assert page.locator("path.gc-tint").count() >= page.locator("path.gc-centre").count() > 5
    assert re.fullmatch(r"\d+ smaller sources", page.inner_text(".gc-small summary .gc-name"))
    shares = [float(each.split()[2].rstrip("%")) for each in page.locator("button.gc-row:visible").all_inner_texts()]
    assert shares == sorted(shares, reverse=True)


@pytest.mark.samples
def test_three_mile_island(cli, samples, tmp_path, visit):
    assert cli("report", "--site", started(cli, samples, tmp_path, 40.153, -76.725), "--out", "out")[0] == 0
    page, files = visit(tmp_path / "out" / "map.html"), [samples / "aviation" / name for name in NATIONAL]
    check_map(page, 40.153, -76.725, files, ["V469", "V210", "T452"], ["Harrisburg", "KMDT"])
    assert "rests on a stand-in" in page.inner_text(".gc-panel")

    page = visit(tmp_path / "out" / "report.html")
    rows = [each.split("\t") for each in page.locator("#screening ~ table").first.locator("tr").all_inner_texts()]
    fates = {row[0].split()[0]: (row[2], row[4]) for row in rows[1:]}
    assert fates["KMDT"] == ("2.61 mi", "Assessed in KMDT, but not its military aircraft")
    assert fates["V469"] == ("overhead", "Assessed in V469, with example values")
    assert fates["R-5802E"][1] == "Out of the range of military_airspace, with example values"
    assert fates["PA95"][1] == "Not assessed"  # The record has no part for a heliport.
    assert any("crash record" in outcome for _, outcome in fates.values())
    text = page.inner_text("body")
    assert [text.count(part) for part in ("no shape of crashes could be fitted", "`")] == [1, 0]


@pytest.mark.samples
def test_clinch_river(cli, samples, tmp_path, visit):
    assert cli("assess", "--site", started(cli, samples, tmp_path, 35.89, -84.38))[0] == 0
    page, files = visit(tmp_path / "maps" / "site.html", 1920, 1080), [samples / "aviation" / name for name in NATIONAL]
    check_map(page, 35.89, -84.38, files, ["V16", "J46"], ["Oak Ridge"])


def test_thirty_sources_with_intricate_outlines_stay_small_and_legible(visit, tmp_path):
    random, sources, lines = np.random.default_rng(1), {}, {}
    for number in range(20):
        along, turn = np.array([-6e4, 0, 6e4]), math.pi * number / 20
        points = np.column_stack([along, np.array([4e3, 0, 4e3]) + random.uniform(-9e3, 9e3, 1)])
        line = lines[f"R{number}"] = shapely.LineString(
            points @ [[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]]
        )
        sources[f"R{number}"] = {
            "line": scenes.layer(line),
            "width": "6 km",
            "flights": {"dot": "1e4 /yr"},
            "model": {"name": "nureg"},
        }
    angles = np.linspace(0, 2 * math.pi, 28_000, endpoint=False)
    for number in range(10):
        radius = 9e3 + 500 * number + 40 * np.sin(3000 * angles)
        area = scenes.layer(shapely.Polygon(np.column_stack([radius * np.cos(angles), radius * np.sin(angles)])))
        sources[f"A{number}"] = {
            "area": area,
            "crash_density": {"dot": "1e-5 /km2/yr"},
            "model": {"name": "average_density"},
        }
    geocrash.assess(scenes.site(sources=sources)).map().save(tmp_path / "map.html")
    assert (tmp_path / "map.html").stat().st_size < 6e6
    page, plane = visit(tmp_path / "map.html"), pyproj.Proj(scenes.plane())
    assert "simplified" in page.inner_text(".gc-panel")
    assert page.locator("button.gc-row:visible").count() == 6
    assert collisions(page) == []
    named = [(lines[text], shapely.Point(plane(*at))) for text, _, at in labels_shown(page) if text in lines]
    assert len(named) >= 15
    assert max(line.distance(point) for line, point in named) < 150
