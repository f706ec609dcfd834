"""Codes are those of Naviter's OpenAir specification 2.1 and of openAIP's schema."""

import pytest
from aviation_files import HOME, geojson, opened

RING = [[(-117, 39), (-116, 39), (-116, 39.5), (-117, 39.5), (-117, 39)]]
CORNERS = "DP 39:00:00 N 117:00:00 W\nDP 39:00:00 N 116:00:00 W\nDP 39:30:00 N 116:00:00 W\n"


def test_openaips_numbers(tmp_path):
    features = (("Polygon", RING, {"name": str(number), "type": number, "icaoClass": 3}) for number in range(37))
    found = {int(each.name): each for each in opened(geojson(tmp_path / "a", *features)).airspace_near(HOME, 20_000)}
    military = [number for number in range(37) if found[number].is_military]
    assert military == [1, 2, 8, 9, 14, 16, 17, 18, 25, 30, 31, 36]
    assert [found[number].type for number in (0, 3, 4, 7, 26)] == ["CLASS D", "PROHIBITED", "CTR", "TMA", "CTA"]


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ({"type": 2, "upperLimit": {"value": 90, "unit": 6, "referenceDatum": 2}}, "DANGER"),
        ({"type": 2}, "UNKNOWN"),  # someone else's numbers
        ({"type": "Temporary Segregated Area (TSA)"}, "TSA"),
        ({"name": "ED-R999 Made up"}, "RESTRICTED"),
        ({"name": "MOA CTR", "type": "CTR"}, "CTR"),
    ],
)
def test_other_spellings(tmp_path, cells, kind):
    [found] = opened(geojson(tmp_path / "a", ("Polygon", RING, cells))).airspace_near(HOME, 20_000)
    assert found.type == kind


@pytest.mark.parametrize(
    ("records", "is_military"),
    [
        *((f"AC UNC\nAY {code}", True) for code in ("MTA", "MTR", "MATZ", "TRA", "TSA", "TRAFR", "Q", "R", "ALERT")),
        *((f"AC UNC\nAY {code}", False) for code in ("P", "TFR", "GSEC", "RMZ", "NONE")),
        ("AC R\nAY UNCLASSIFIED", True),
        ("AC Q\nAY RMZ", True),
        ("AC MTA", True),
        ("AC W\nAN W-999", True),
        ("AC G\nAN Made up MOA", True),
        ("AC W\nAN Wave", False),
        ("AC D", False),
    ],
)
def test_openairs_codes(tmp_path, records, is_military):
    (tmp_path / "a.txt").write_text(f"{records}\nAL GND\nAH FL100\n{CORNERS}")
    [found] = opened(tmp_path / "a.txt").airspace_near(HOME, 20_000)
    assert found.is_military is is_military
