"""Accidents whose position, name or outcome is damaged. Every row here is made up."""

import numpy as np
import pytest

from geocrash._notes import Notes
from geocrash._readers.accidents import read_accidents

KANSAS = [(38 + n / 10, -98 - n / 10) for n in range(10)]


def read(tmp_path, header, rows):
    lines = [f"date,fatal,{header}", *(f"2015-03-{day:02},true,{row}" for day, row in enumerate(rows, 1))]
    (path := tmp_path / "a.csv").write_text("\n".join(lines))
    return read_accidents([path], notes := Notes()), " ".join(notes.warnings)


@pytest.mark.parametrize("state", ["KS", "Kansas"])
@pytest.mark.parametrize("unsigned", [3, 10])
def test_a_lost_minus_is_put_back(tmp_path, state, unsigned):
    rows = [f"{state},{lat},{abs(lon) if n < unsigned else lon}" for n, (lat, lon) in enumerate(KANSAS)]
    found, said = read(tmp_path, "state,lat,lon", rows)
    assert found.lonlat.tolist() == [[lon, lat] for lat, lon in KANSAS]
    assert f"{unsigned} positions had the wrong sign" in said


def test_western_australia_is_not_washington(tmp_path):
    found, _ = read(tmp_path, "state,lat,lon", [f"WA,{lat},116.5" for lat in (-31, -31.5, -32, -32.5, -33, 33.5)])
    assert found.lonlat[-2:].tolist() == [[116.5, -33], [116.5, -33.5]]


def test_a_crash_abroad_stays_there(tmp_path):
    rows = [f"United States,KS,{lat},{lon}" for lat, lon in KANSAS] + ["China,,38.2,98.2", "Spain,CA,36.5,-6.2"]
    found, said = read(tmp_path, "country,state,lat,lon", rows)
    assert (found.lonlat[-2:].tolist(), "positions" in said) == ([[98.2, 38.2], [-6.2, 36.5]], False)


def test_codes_of_the_tables_own_erase_nothing(tmp_path):
    found, _ = read(tmp_path, "state,lat,lon", [f"0{n},{lat},{lon}" for n, (lat, lon) in enumerate(KANSAS)])
    assert np.isfinite(found.lonlat).all()


def test_without_a_state_the_sign_is_doubted(tmp_path):
    _, said = read(tmp_path, "lat,lon", [*(f"{lat},{lon}" for lat, lon in KANSAS), "38.2,98.2"])
    assert "1 positions lie far from the rest" in said


def test_unpadded_minutes_and_seconds_count_as_no_position(tmp_path):
    """38 5 4 N, 38 7 25 N and 98 9 7 W, with the whole padded in place of each part."""
    places = ["383000N,0983000W"] * 6 + ["003854N,0983000W", "038725N,0983000W", "383000N,0009897W"]
    found, _ = read(tmp_path, "Location,Latitude,Longitude", [f'"Nowhere, KS",{each}' for each in places])
    assert (np.isnan(found.lonlat[:, 0]).tolist(), found.is_crash.sum()) == ([False] * 6 + [True] * 3, 9)


@pytest.mark.parametrize("name", ["2.01503E+13", "20150300000000", "0", "-1"])
def test_a_name_that_many_share_joins_none(tmp_path, name):
    assert len(read(tmp_path, "event,lat,lon", [f"{name},{lat},{lon}" for lat, lon in KANSAS])[0]) == 10


def test_an_unknown_outcome_is_told(tmp_path):
    (path := tmp_path / "a.csv").write_text("year,lat,lon,fatal,damage\n2015,38,-98,NA,unknown\n2015,39,-98,0,none\n")
    read_accidents([path], notes := Notes())
    assert notes.warnings == ["a.csv: 1 rows give neither deaths nor damage, and are not counted as crashes."]


def test_a_blank_column_of_damage_is_told(tmp_path):
    assert "no column 'damage' that is filled" in read(tmp_path, "lat,lon,damage", ["38,-98,", "39,-98,NA"])[1]
