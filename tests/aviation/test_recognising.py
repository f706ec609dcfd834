"""A table is known by what it is, and is held to the limits."""

import gzip
import zipfile

import pytest
from aviation_files import HOME, airport, airway, at, fixes, nasr, opened, place, table, written
from helpers import close

from geocrash import _limits
from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._problem.nearby import features_near
from geocrash._projection import Frame
from geocrash._readers.aviation import open_aviation
from geocrash._readers.aviation.recognise import CHANGE_REPORT, OTHER_NASR, tables_in

A, BEACON, B, FIELD = (-117.0, 38.5), (-116.6, 38.9), (-116.2, 38.5), at(90, 5000)
NAVAID = {"NAV_ID": "ZZV", "NAV_TYPE": "VORTAC", **place(BEACON)}
ROUTE = {
    "AWY": airway("V1", "AAAAA", {"FROM_POINT": "ZZV", "FROM_PT_TYPE": "VORTAC"}, "BBBBB"),
    "FIX": fixes(AAAAA=A, BBBBB=B),
}
RUNWAYS = [{"ARPT_ID": "ZZ1X", "RWY_ID": name, "RWY_LEN": 5000} for name in ("09/27", "18/36")]
CHANGED = {"File": 2, "Action": "Added", "Mods": ""}


def corners(data):
    return [leg[:2] for leg in data.route("V1", HOME).legs]


@pytest.mark.parametrize("key", ["PJA_ID", "ILS_LOC_ID", "COMM_LOC_ID", "NEW_THING_ID"])
@pytest.mark.parametrize("cited", [NAVAID, {"FIX_ID": "AAAAA"}])
def test_a_table_that_only_names_a_point_does_not_move_it(tmp_path, key, cited):
    other = {key: "X1"} | cited | place(FIELD)
    assert corners(opened(nasr(tmp_path / "a.zip", one=[other], two=[NAVAID], **ROUTE))) == [(A, BEACON), (BEACON, B)]


def test_a_true_table_is_read_however_it_was_saved(tmp_path):
    saved = {"FSS_ID": "ZZ", "Long Decimal": BEACON[0], "latdecimal": BEACON[1], "Nav Type": "VORTAC", "nav id": "ZZV"}
    path = written(tmp_path / "mine.txt", table([saved | {"NEW_ID": 1}], ";"))
    assert corners(opened(path, nasr(tmp_path / "a.zip", **ROUTE))) == [(A, BEACON), (BEACON, B)]


def test_runways_are_read_with_other_columns_in_place_of_pcn(tmp_path):
    rows = [row | {"PAVEMENT_CLASSIFICATION": "PCR", "PCN_PCR_NUMBER": 5} for row in RUNWAYS]
    data = opened(nasr(tmp_path / "a.zip", a=[airport("ZZ1X", FIELD)], b=rows))
    assert [each.length for each in data.airport("ZZ1X", HOME).runways] == [close(1524, 1e-9)] * 2


def test_a_change_report_changes_nothing(tmp_path):
    gone = airport("ZZ2X", at(0, 3000)) | CHANGED | {"Action": "Deleted"}
    report = nasr(tmp_path / "report.zip", a=[gone, airport("ZZ1X", FIELD) | CHANGED], b=[RUNWAYS[1] | CHANGED])
    whole = nasr(tmp_path / "whole.zip", a=[airport("ZZ1X", FIELD)], b=RUNWAYS)
    [found] = opened(report, whole).airports_near(HOME, 10_000)
    assert (found.id, len(found.runways)) == ("ZZ1X", 2)


@pytest.mark.parametrize(
    ("row", "words"),
    [(airport("ZZ1X", FIELD) | CHANGED, "only the rows that changed"), ({"PJA_ID": "P1"} | NAVAID, "hold no airports")],
)
def test_a_table_of_no_use_is_told(tmp_path, row, words):
    data = open_aviation([written(tmp_path / "t.csv", table([row]))], notes := Notes())
    [warning] = notes.warnings
    assert warning.startswith("t.csv is not used")
    assert words in warning
    assert data.airports_near(HOME, 10_000) == []


def packed(path, text, packing):
    if packing == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("t.csv", text)
    else:
        path.write_bytes(gzip.compress(text.encode()) if packing == "gzip" else text.encode())
    return path


@pytest.mark.parametrize("packing", ["none", "gzip", "zip"])
def test_the_limits_hold_however_a_table_is_packed(tmp_path, monkeypatch, packing):
    def with_columns(count):
        row = airport("ZZ1X", FIELD)
        return packed(tmp_path / "t", table([row | {f"c{n}": 1 for n in range(count - len(row))}]), packing)

    assert opened(with_columns(20_000)).airport("ZZ1X", HOME).lon == FIELD[0]
    with pytest.raises(InputError, match="20,001 columns exceed the limit of 20,000"):
        opened(with_columns(20_001))
    monkeypatch.setattr(_limits, "DOCUMENT_BYTES", 5000)
    with pytest.raises(InputError, match=r"bytes.* exceed the limit of 5,000"):
        opened(with_columns(1000)).airports_near(HOME, 1000)


def test_a_workbook_with_a_far_cell_is_refused(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Loc Id", "ARP Latitude DD", "ARP Longitude DD"])
    book.active["XFD1000000"] = 1
    book.save(tmp_path / "all.xlsx")
    with pytest.raises(InputError, match="cells in a sheet exceed"):
        opened(tmp_path / "all.xlsx")


@pytest.mark.samples
def test_every_member_of_the_whole_archive_is_itself_or_ignored(samples):
    found = tables_in(samples / "aviation/whole/14_May_2026_CSV.zip")
    used = [(name, sheet.member) for name, sheet in found if name not in (CHANGE_REPORT, OTHER_NASR)]
    assert [member for _, member in used] == [f"{name}.csv" for name, _ in used]
    assert len(used) == 9
    assert [name == CHANGE_REPORT for name, _ in found] == ["CHG_RPT" in sheet.member for _, sheet in found]


@pytest.mark.samples
def test_the_faas_other_tables_change_no_airway(samples):
    whole, few = (opened(samples / "aviation" / folder / "14_May_2026_CSV.zip") for folder in ("whole", ""))
    [own], [other] = whole._routes("airway"), few._routes("airway")
    assert [own.drawn(row) for row in range(len(own.ids))] == [other.drawn(row) for row in range(1519)]
    near = features_near(whole, Frame(33.389, -112.865), 10 * 1609.344, Notes())  # Palo Verde
    assert sum(each.kind == "airway" and each.distance_m < 10 * 1609.344 for each in near) == 9
