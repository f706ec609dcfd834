"""A first site file for a real position."""

import json

import pytest

ISLAND, GOESGEN = "40.153,-76.725", "47.3658,7.9667"


def started(cli, tmp_path, at, *data):
    status, _, err = cli("init", "plant", "--at", at, "--nearby", *(part for each in data for part in ("--data", each)))
    text = (tmp_path / "plant" / "site.toml").read_text("utf-8")
    assert (status, len(text.splitlines()) <= 120) == (0, True)
    status, out, _ = cli("assess", "--site", "plant/site.toml", "--no-map", "--format", "json")
    assert status == 0
    return json.loads(out), err


def test_with_no_files_it_has_the_record_the_airport_and_what_is_missing(cli, tmp_path):
    result, err = started(cli, tmp_path, ISLAND)
    assert {"general_aviation", "background", "KMDT"} <= {each["source"] for each in result["sources"]}
    assert "no data here on airways" in err
    assert 0 < result["example_share"] < 1
    assert any("airways" in each and "not looked for" in each for each in result["not_assessed"])


def test_abroad_it_writes_what_it_can(cli, tmp_path):
    result, err = started(cli, tmp_path, GOESGEN)
    assert "general_aviation" not in {each["source"] for each in result["sources"]}
    assert "contiguous United States" in err


def test_data_without_nearby_is_refused(cli):
    status, _, err = cli("init", "plant", "--at", ISLAND, "--data", "x.zip")
    assert (status, "--nearby" in err) == (2, True)


@pytest.mark.samples
def test_three_mile_island_from_the_national_files(cli, tmp_path, samples):
    files = [
        samples / "aviation" / name
        for name in ("whole/14_May_2026_CSV.zip", "NfdcFacilities.xls", "us_airspace.geojson.gz")
    ]
    result, _ = started(cli, tmp_path, ISLAND, *files)
    assert max(result["sources"], key=lambda each: each["frequency_per_year"])["source"] == "KMDT"
    assert any(each["source"].startswith("V") for each in result["sources"])
