import base64
import html
import json
import math
import re
import zipfile
from xml.etree import ElementTree

import geopandas
import openpyxl
import pyogrio
import pytest
import rasterio
import scenes
import shapely
from helpers import close
from hypothesis import given
from hypothesis import strategies as st

import geocrash
from geocrash._outputs import working
from geocrash._outputs.files.workbook import workbook_bytes
from geocrash._outputs.measures import number_text
from geocrash._outputs.report import folder as report
from geocrash._outputs.report.content import TextGrid
from geocrash._outputs.report.site_sections import screening_section
from geocrash._table import table_from

SIMPLE = """format = 1
name = "Synthetic"
location = { lat = 40, lon = -100 }
structures.hall = { length = "120 ft", width = "80 ft", height = "20 ft" }
sources.range.area = { radius = "3 mi" }
sources.range.crash_density.small_military = "7.5e-5 /mi2/yr"
sources.range.model = { name = "disk", range = "4 mi" }
cases.mean.sources.range.model = { name = "average_density" }
"""


@pytest.fixture
def simple(tmp_path):
    (tmp_path / "site.toml").write_text(SIMPLE, encoding="utf-8")
    return ("report", "--site", "site.toml", "--out", "out")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def by_hand(text):
    """What a calculator gives for a printed product, and the power to which each unit is left."""
    value, powers = 1.0, {}
    for sign, number, unit in re.findall(r"([×÷]) \(?([-\d.,e]+) ?([^)×÷]*)", f"× {text}"):
        power = 1 if sign == "×" else -1
        value *= float(number.replace(",", "")) ** power
        for per, name, squared in re.findall(r"(/?)([a-z]+)(²?)", unit):
            powers[name] = powers.get(name, 0) + power * (-1 if per else 1) * (2 if squared else 1)
    return value, {name: power for name, power in powers.items() if power}


def check_products(result):
    for source in result._assessment.sources:
        lines = [line for equation in working.equations(source) for line in equation.lines]
        for line in lines:
            assert by_hand(line.numbers) == (close(by_hand(line.frequency)[0], 1e-3), {"yr": -1}), line
            assert "{" not in line.spatial
        assert sum(by_hand(line.frequency)[0] for line in lines) == close(source.frequency, 1e-3)


@pytest.mark.parametrize("case", ["default", "report", "damon", "nureg", "ragan"])
@pytest.mark.parametrize("unit", ["mi", "km"])
def test_printed_numbers_multiply_out(case, unit):
    check_products(
        geocrash.assess("north_portal", case, changes={"display_unit": unit, "show": [], "extent": "0.9 mi"})
    )


def test_printed_numbers_multiply_out_for_other_traffic(plant):
    check_products(geocrash.assess(plant.site))
    hours = {"area": {"radius": "9 km"}, "flight_hours": {"own": "700 h/yr"}, "factor": 0.5}
    for rate in ({"speed": "400 kt"}, {"hourly_crash_rate": "1e-5 /h"}):
        aircraft = {"own": scenes.POINT_AIRCRAFT | rate}
        check_products(scenes.assess(hours | {"model": {"name": "disk", "range": "20 km"}}, aircraft=aircraft))


def test_printed_effective_areas_work_out():
    facility = geocrash.assess("north_portal", "phased_construction")._assessment.facility
    for _, sum_of_products, area in working.area_lines(facility, "air_carrier"):
        expression = sum_of_products.translate(str.maketrans("×[]", "*()", ","))
        assert eval(expression) == close(by_hand(area)[0], 2e-4)


@given(st.floats(-1e15, 1e15).filter(lambda value: value == 0 or abs(value) > 1e-300), st.integers(2, 6))
def test_a_number_reads_back(value, digits):
    assert float(number_text(value, digits).replace(",", "")) == close(value, 5.01 * 10**-digits)


def test_the_folder_holds_one_result(plant, cli):
    assert sorted(contents(plant.report)) == sorted(report.FILES)
    _, printed, _ = cli("assess", "--site", plant.site, "--no-map", "--format", "json")
    data = json.loads(printed)
    assert json.loads((plant.report / "result.json").read_text(encoding="utf-8")) == data
    book = openpyxl.load_workbook(plant.report / "tables.xlsx")
    assert dict(book["Result"].values)["frequency_per_year"] == close(data["frequency_per_year"], 1e-12)
    assert [row[0] for row in book["Cases"].values] == ["case", "default", plant.text, "wider"]
    with rasterio.open(plant.report / "surface.tif") as raster:
        assert raster.descriptions == ("total", plant.text, "airway", "radar", "airfield", "history")
        # One bin of the runway's table holds the whole plant, so the centre's value is the plant's.
        assert next(raster.sample([(0, 0)]))[4] == close(data["sources"][3]["frequency_per_year"], 1e-6)
    page = html.unescape((plant.report / "report.html").read_text(encoding="utf-8"))
    wanted = [*data["warnings"], *data["not_assessed"], *(each["sha256"] for each in data["provenance"]["files"])]
    assert [text for text in [*wanted, "context.geojson"] if text not in page] == []


def test_the_geopackage_holds_every_layer_in_place(plant):
    path = plant.report / "layers.gpkg"
    shapes = dict(pyogrio.list_layers(path).tolist())
    assert {"sources_lines", "sources_polygons", "contours", "within_range", "crash_sites", "structures"} < set(shapes)
    assert "Unknown" not in shapes.values()
    assert len(geopandas.read_file(path, layer="tracks")) == 300
    nearest = geopandas.read_file(path, layer="approaches").sort_values("distance_m").iloc[0]
    assert (nearest.geometry.x, nearest.callsign) == (close(-3003, 1e-4), plant.text)
    mill = geopandas.read_file(path, layer="crash_sites").to_crs(4326).iloc[0].geometry
    assert {"lat": mill.y, "lon": mill.x} == close(scenes.position(-5000, -3000), 1e-9)


def test_users_text_stays_text_in_the_workbook_and_charts(plant):
    book = openpyxl.load_workbook(plant.report / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == plant.text} == {"s"}
    page = (plant.report / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "<img src=x" not in page
    charts = [ElementTree.fromstring(base64.b64decode(each)) for each in re.findall(r'svg\+xml;base64,([^"]+)', page)]
    assert all(plant.text[:15] in "".join(chart.itertext()) for chart in charts[:4])


@pytest.mark.parametrize("text", ["{=1+1}", "<r><t>a</t></r>", "<r>&</r>", "mailto:a", "a\x00b"])
def test_no_text_is_special_to_the_workbook(tmp_path, text):
    (tmp_path / "a.xlsx").write_bytes(workbook_bytes({"One": table_from([{"name": text, "value": math.inf}])}))
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx")["One"]["A2"]
    assert (cell.value.strip(), cell.data_type, cell.hyperlink) == (text.replace("\x00", "\\x00"), "s", None)
    assert b"<f" not in zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml")


def test_a_second_run_gives_the_same_bytes_and_a_failed_one_changes_nothing(cli, tmp_path, simple, monkeypatch):
    assert cli(*simple)[0] == 0
    first = contents(tmp_path / "out")
    assert cli(*simple)[0] == 0
    assert [name for name, content in contents(tmp_path / "out").items() if content != first[name]] == []

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(report, "write_geopackage", full_disk)
    status, _, err = cli(*simple, "--case", "mean")
    assert (status, "No space left" in err) == (2, True)
    assert contents(tmp_path / "out") == first


def test_a_case_that_the_changed_keys_do_not_fit_is_named(cli, tmp_path, simple):
    status, _, err = cli(*simple, "--set", "sources.range.model.range=2 mi")
    assert status == 0
    assert err.count("The case 'mean' is not shown") == 1
    assert "is not shown" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_cases_with_a_fault_or_their_own_threshold_are_named(cli, tmp_path, simple):
    cases = """cases.lost.sources.range.area = "missing.gpkg"
cases.astray = { group = "more", sources.range.area = "absent.gpkg" }
cases.mended = { extends = "lost", sources.range.area = { radius = "2 mi" }, threshold = "1e-9 /yr" }
"""
    (tmp_path / "site.toml").write_text(SIMPLE + cases, encoding="utf-8")
    status, _, err = cli(*simple)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert (status, err.count("is not shown, since it has a fault")) == (0, 2)
    assert "may give another verdict: lost." in page
    assert "Limits says why: lost, astray." in page
    assert any(b"own threshold 1e-9" in base64.b64decode(each) for each in re.findall(r'base64,([^"]+)', page))


def test_a_frequency_of_zero_is_reported(cli, tmp_path, simple):
    assert cli(*simple, "--set", "sources.range.crash_density.small_military=0 /mi2/yr")[0] == 0
    assert '<b class="value">0</b>' in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["assess", "report"])
def test_a_context_layer_that_cannot_be_read_is_bad_input(cli, tmp_path, simple, command):
    status, _, err = cli(command, *simple[1:], "--set", "layers.roads=roads.gpkg")
    assert (status, "layers.roads" in err, "roads.gpkg" in err) == (2, True, True)
    assert not (tmp_path / "out").exists()


def test_layers_as_geodataframes():
    area = scenes.layer(shapely.box(1000, -9e4, 9e4, 9e4))
    own = scenes.layer(shapely.Point(5, 5), shapely.LineString([(0, 0), (9, 9)]), seen=[None, 2.5])
    result = scenes.assess(scenes.even_area(area, {"name": "disk", "range": "2 km"}), layers={"sources": own})
    before, layers = result.to_dict(), result.layers()
    assert list(layers) == ["contours", "range_rings", "sources", "within_range", "site", "sources_"]
    segment = 2000**2 * math.acos(0.5) - 1000 * math.sqrt(2000**2 - 1000**2)  # Ragan Eq. 8
    assert layers["within_range"].area.tolist() == close([segment], 1e-4)
    assert layers["sources_"].geom_type.tolist() == ["Point", "LineString"]
    assert layers["site"].to_crs(4326).geometry[0].equals_exact(shapely.Point(scenes.LON, scenes.LAT), 1e-9)
    assert result.to_dict() == before


def test_a_result_shows_in_a_notebook(plant):
    shown = geocrash.assess(plant.site)._repr_html_()
    assert "<img" not in shown
    assert all(part in html.unescape(shown) for part in (plant.text, "EXCEEDS", "airfield", "Not assessed"))


def test_the_screening_table_marks_what_is_off_out_of_range_or_an_example():
    def area(east, density="1e-9 /m2/yr", **keys):
        place = {"radius": "1 km", "center": scenes.position(east, 0)}
        return {"area": place, "crash_density": {"dot": density}, "model": {"name": "disk", "range": "1 km"}} | keys

    sources = {
        "real": area(0),
        "guess": area(0, "1e-9 /m2/yr (example)"),
        "far": area(9000),
        "off": area(0, enabled=False),
    }
    found = scenes.assess(sources=sources)._assessment
    grid = next(each for each in screening_section(found) if isinstance(each, TextGrid))
    assert {row[0]: row[4] for row in grid.rows if row[0] in sources} == {
        "real": "Assessed",
        "guess": "Assessed, with example values",
        "far": "Out of crash range",
        "off": "Not assessed: the source is switched off",
    }
