"""The report's shape, and the Word document."""

import html
import re
import shutil
import subprocess
import zipfile

import docx
import openpyxl
import pytest
import scenes
from helpers import close

import geocrash
from geocrash._outputs import working

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")
SECTIONS = ["Summary", "The site", "What is nearby", "Methods", "Results"]
SECTIONS += ["Other methods, uncertainty and the cross-check", "Limits", "References"]
SECTIONS += ["The calculation", "Effective areas", "Inputs and their origins", "Files and provenance"]


def plain(text):
    return " ".join(text.split())


def texts(path):
    document = docx.Document(path)
    cells = (cell.text for table in document.tables for row in table.rows for cell in row.cells)
    return [*(each.text for each in document.paragraphs), *cells]


def test_it_has_real_headings_tables_and_figures(plant):
    document = docx.Document(plant.report / "report.docx")
    assert [each.text for each in document.paragraphs if each.style.name == "Heading 1"] == SECTIONS
    captions = [each.text.split(".")[0] for each in document.paragraphs if each.style.name == "Caption"]
    assert [each for each in captions if each.startswith("Figure")] == [f"Figure {n}" for n in range(1, 7)]
    assert len(document.inline_shapes) == 6
    assert all(table.rows[0]._tr.xpath("w:trPr/w:tblHeader") for table in document.tables)
    form = [[cell.text for cell in row.cells] for row in document.tables[1].rows[1:]]
    assert form == [["Prepared by", "", "", ""], ["Checked by", "", "", ""]]


def test_it_says_what_the_web_page_says(plant):
    page = (plant.report / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    parts = re.findall(
        r"<(td|li|p)\b[^>]*>(.*?)</\1>", re.sub(r'(?s)<div class="verdict.*?</table>', "", page), re.DOTALL
    )
    wanted = {plain(html.unescape(re.sub("<[^>]*>", "", text))) for _, text in parts}
    assert len(wanted) > 200
    assert wanted - set(map(plain, texts(plant.report / "report.docx"))) == set()


def test_users_text_stays_text(plant):
    document = docx.Document(plant.report / "report.docx")
    assert document.paragraphs[0].text == document.core_properties.title == plant.text
    assert plant.text in (cell.text for table in document.tables for cell in table.columns[0].cells)
    codes = {each.text.split()[0] for each in document.element.xpath("//w:instrText")}
    assert codes == {"SEQ", "TOC"}
    with zipfile.ZipFile(plant.report / "report.docx") as archive:
        assert [name for name in archive.namelist() if b'TargetMode="External"' in archive.read(name)] == []


def test_the_workbook_holds_its_frequencies_as_numbers(plant):
    book = openpyxl.load_workbook(plant.report / "tables.xlsx")
    for sheet in book:
        header, *rows = sheet.values
        for number in (number for number, key in enumerate(header) if "per_year" in key or key == "frequency"):
            assert not any(isinstance(row[number], str) for row in rows), (sheet.title, header[number])
    header, *terms = book["Terms"].values
    total = sum(row[header.index("frequency_per_year")] for row in terms)
    assert total == close(dict(book["Result"].values)["frequency_per_year"], 1e-9)
    assert ("threshold", "1e-6 /yr", 1e-6, "/yr") in [(*row[1:3], *row[4:]) for row in book["Inputs"].values]


def test_landings_are_not_called_take_offs(tmp_path):
    (tmp_path / "bins.csv").write_text("x_from,x_to,y_from,y_to,density\n-4,4,-1,1,0.01\n", encoding="utf-8")
    operation = {"aircraft": "dot", "direction": "forward", "count": "10 /yr", "crash_rate": 1e-5}
    operation["locations"] = {"file": tmp_path / "bins.csv", "unit": "km"}
    source = {"runway": {"center": scenes.position(0, 2000), "length": "1 km", "heading": "0 deg"}}
    source["operations"] = {phase: operation | {"phase": phase} for phase in ("takeoff", "landing")}
    (result,) = scenes.assess(source | {"model": {"name": "runway"}})._assessment.sources
    meant = {line.label: dict(each.meanings)["N"] for each in working.equations(result) for line in each.lines}
    assert meant == {"dot, takeoff": "take-offs", "dot, landing": "landings"}


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    return geocrash.report("north_portal", tmp_path_factory.mktemp("portal"), within="2 mi").parent


def test_the_north_portals_report(portal):
    document, text = docx.Document(portal / "report.docx"), "\n".join(texts(portal / "report.docx"))
    assert [part for part in ("`", "this report", "margin") if part in text.lower()] == []
    headers = [[cell.text for cell in table.rows[0].cells] for table in document.tables]
    assert [each[4] for each in headers if each[0] == "Case"] == ["Times 'default'", "Times 'report'"]
    assert "The simulation agrees with the calculation for 3 of 3 sources" in text

    works, spelt = (
        [cell.text for cell in document.tables[number].columns[0].cells]
        for number, each in enumerate(headers)
        if each[0] in ("Cited as", "Abbreviation")
    )
    assert {"BSC", "Damon", "Ragan", "Lin", "Solomon", "NUREG-0800", "DOE-STD-3014"} <= set(works)
    capitals = set(re.findall(r"\b[A-Z]{2,}\b", text)) - set(re.findall("[A-Z]+", " ".join(spelt)))
    assert capitals <= {"EXCEEDS", "KBTY", "III", "IV", "VI"}  # a word, an airport, and the numbers of attachments


def test_libreoffice_sets_the_summary_on_one_page(portal, tmp_path):
    if not (shutil.which("soffice") and shutil.which("pdftotext")):
        pytest.skip("LibreOffice's soffice, or pdftotext, is not on the PATH")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "pdf", portal / "report.docx"], cwd=tmp_path, check=True
    )
    pages = subprocess.check_output(["pdftotext", "-layout", "report.pdf", "-"], cwd=tmp_path, encoding="utf-8").split(
        "\f"
    )
    assert all(part in plain(pages[0]) for part in ("1. Summary", "9.13e-7", "depends on the method", "Checked by"))
    assert plain(pages[1]).startswith("Contents")
    assert any(plain(page).startswith("Appendix A. The calculation Each line") for page in pages)
