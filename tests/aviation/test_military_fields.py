"""Which airfields are military."""

import pytest

from geocrash._notes import Notes
from geocrash._projection import Frame
from geocrash._readers.aviation import open_aviation
from geocrash._readers.aviation.military_fields import is_military

BASES = "KNLC KLUF KDLF KHMN KDYS KLSV KNFL KNKX KHRT KRIV KMTC KHOP EGUL ETAR RJTY YAMB"
CIVIL = "KMDT KPHX KLAX KAUS KIWA KMYR KVQQ KSBD EGLL EDDF DNMM MYNN"  # Several were bases once.


def test_the_embedded_airports_know_bases_by_name():
    data, frame = open_aviation([], Notes()), Frame(0.0, 0.0)
    assert [code for code in f"{BASES} {CIVIL}".split() if data.airport(code, frame).is_military] == BASES.split()


@pytest.mark.parametrize(
    ("owner", "name", "expected"),
    [
        ("MA", "PLAIN FLD", True),
        ("CG", "PLAIN FLD", True),
        ("PU", "PLAIN FLD", False),
        ("PU", "Plain International / Plain Air National Guard Base", True),
        ("PR", "SMITH AIR BASE", False),
        (None, "Base Aérea de Llano", True),
        (None, "Fazenda nas Pedras", False),
        (None, "Plain (former military)", False),
        (None, "Plain Seaplane Base", False),
    ],
)
def test_owner_and_name(owner, name, expected):
    assert is_military(owner, [name]) is expected


@pytest.mark.parametrize(
    "text",
    [
        "ARPT_ID,ARPT_NAME,LAT_DECIMAL,LONG_DECIMAL,OWNERSHIP_TYPE_CODE\nZZ1,PLAIN,38.7,-116.05,MN\n",
        "LocationID,FacilityName,ARPLatitude,ARPLongitude,Ownership\nZZ1,PLAIN,38-42-00N,116-03-00W,MR\n",
    ],
)
def test_the_owner_is_read(tmp_path, text):
    (path := tmp_path / "list.csv").write_text(text)
    assert open_aviation([path], Notes()).airport("ZZ1", Frame(-116.05, 38.7)).is_military
