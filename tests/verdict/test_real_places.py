"""Verdicts at real places, with the embedded airports and the shipped record, and with the national files."""

import json

import geopandas
import numpy as np
import pytest
from helpers import close

import geocrash

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")
HALL = {"hall": {"length": "120 ft", "width": "80 ft", "height": "20 ft"}}
RECORD = {"record": {"model": {"name": "crash_record"}}}
T82 = {"name": "Beside Gillespie County's airport", "location": {"lat": 30.216, "lon": -98.901}, "structures": HALL}
NATIONAL = ("whole/14_May_2026_CSV.zip", "NfdcFacilities.xls", "us_airspace.geojson.gz")


def field(count, model=None, airport="T82", **keys):
    movements = {"ga_piston": f"{count} /yr"}
    return {"airport": airport, "movements": movements, "model": {"name": "airport", **(model or {})}} | keys


def total(site=T82, **sources):
    return geocrash.assess(site | {"sources": sources}).frequency


def test_stated_movements_scale_the_records_estimate_and_a_rate_replaces_it():
    once = total(own=field(1000))
    assert [total(own=field(3000)), total(own=field(1000, growth=3))] == close([3 * once] * 2, 1e-9)
    rated = total(own=field(1000, {"rates": {"ga_piston": 1e-6}}))
    assert rated == close(total(own=field(500, {"rates": {"ga_piston": 2e-6}})), 1e-9)
    assert rated != close(once, 0.1)


def test_an_estimate_that_rests_on_no_count_is_kept_as_the_least():
    site = T82 | {"location": {"lat": 36.33, "lon": -119.93}}  # The fit has no count for Lemoore.
    few, fewer, many = (total(site, own=field(count, airport="KNLC"), **RECORD) for count in (2, 1, 200_000))
    assert [few, fewer] == close([total(site, **RECORD)] * 2, 0.05)
    assert many > 2 * few


@pytest.mark.samples
def test_an_airport_with_the_fits_own_count_gives_the_records_own_density(samples):
    site = T82 | {"data": [str(samples / "aviation" / name) for name in NATIONAL[:2]]}
    points = geopandas.GeoSeries.from_xy([-98.901], [30.216], crs=4326)
    alone, with_airport = (
        geocrash.crash_density(site | {"sources": RECORD | more}, points).iloc[0]
        for more in ({}, {"own": {"airport": "T82", "model": {"name": "airport"}}})
    )
    classes = ["ga_piston", "ga_turboprop", "ga_turbojet", "helicopter"]
    assert with_airport[classes].sum() == close(alone[classes].sum(), 2e-3)


@pytest.mark.parametrize(
    "keys",
    [
        {"threshold": "4e-7 /yr"},
        {"extent": "1500 m", "sources": {"record": RECORD["record"] | {"factor": 0.5}}},
        {"structures": {"hall": {"footprint": {"radius": "20 m"}, "height": "20 m", "in_use": 0.5}}},
    ],
    ids=["a point", "an extent", "a footprint"],
)
def test_many_candidates_together_get_what_each_gets_alone(keys):
    # About Lemoore and Fresno, where an air base, airports and heliports all lie near.
    lat, lon = np.random.default_rng(0).uniform((36.15, -120.1), (36.85, -119.6), (80, 2)).T
    points, site = geopandas.GeoSeries.from_xy(lon, lat, crs=4326), T82 | {"sources": RECORD} | keys
    together = geocrash.rank(site, points)
    alone = [geocrash.rank(site, points[first : first + 40]) for first in (0, 40)]  # So few are each assessed.
    for key in ("frequency_per_year", "frequency_without_credits_per_year"):
        assert together[key].tolist() == close([value for each in alone for value in each[key]], 5e-3)
    assert together["verdict"].tolist() == [value for each in alone for value in each["verdict"]]
    assert {"below", "incomplete"} <= set(together["verdict"])
    own = geocrash.assess(site | {"location": {"lat": lat[7], "lon": lon[7]}})
    assert (together["verdict"][7], together["frequency_per_year"][7]) == (own.verdict, close(own.frequency, 5e-3))


def started(cli, at, *data):
    assert cli("init", "plant", "--at", at, "--nearby", *(part for each in data for part in ("--data", each)))[0] == 0
    status, out, _ = cli("assess", "--site", "plant/site.toml", "--no-map", "--check", "--format", "json")
    return status, json.loads(out)


@pytest.mark.parametrize(
    ("at", "cause"),
    [("36.275,-119.905", "KNLC"), ("40.9690,-76.6040", "79PN"), ("52.2133,1.6186", "total of zero")],
    ids=["an air base", "a hospital's pad", "no traffic"],
)
def test_a_first_site_does_not_pass_without_cause(cli, tmp_path, at, cause):
    status, found = started(cli, at)
    assert (status, found["verdict"], cause in found["headline"][3]) == (3, "incomplete", True)


def test_an_air_base_gets_military_examples_and_the_rate_that_its_file_offers_runs(cli, tmp_path):
    _, found = started(cli, "36.275,-119.905")
    text = (site := tmp_path / "plant" / "site.toml").read_text("utf-8")
    source = text.partition("[sources.KNLC]")[2].partition("\n\n")[0]
    assert ("small_military" in source, "air_carrier" in source) == (True, False)
    offered = source.splitlines()[-1].removeprefix("# ")
    site.write_text(text.replace(source, source.replace('model = { name = "airport" }', offered)), "utf-8")
    added = geocrash.assess(site).frequency - found["frequency_per_year"]
    assert added == close(
        next(each for each in found["break_even"] if each["id"] == "KNLC")["frequency_per_year"], 1e-6
    )


def test_at_anchorage_two_airports_share_a_name_and_the_file_runs(cli):
    assert started(cli, "61.17,-149.95")[1]["frequency_per_year"] > 0


@pytest.mark.samples
@pytest.mark.parametrize(
    ("at", "verdict", "airways"), [("33.389,-112.865", "below", 13), ("36.275,-119.905", "incomplete", None)]
)
def test_the_faas_whole_download(cli, samples, at, verdict, airways):
    _, found = started(cli, at, *(samples / "aviation" / name for name in NATIONAL))
    assert found["verdict"] == verdict
    assert airways in (None, sum(each["kind"] == "airway" for each in found["screening"]))


@pytest.mark.samples
def test_the_north_portal_stays_below_with_the_national_files(samples):
    data = [str(samples / "aviation" / name) for name in NATIONAL]
    assert geocrash.assess("north_portal", changes={"data": data}).verdict == "below"


def test_a_repaired_outline_whose_distance_is_quoted_is_named(tmp_path):
    corners = [[-99.6, 32.4], [-99.2, 32.7], [-99.2, 32.4], [-99.6, 32.7], [-99.6, 32.4]]
    feature = {"type": "Feature", "properties": {"NAME": "BOWTIE MOA"}}
    feature["geometry"] = {"type": "Polygon", "coordinates": [corners]}
    (tmp_path / "moa.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}), "utf-8")
    site = T82 | {"location": {"lat": 32.4695, "lon": -99.708}, "sources": RECORD}
    warnings = geocrash.assess(site | {"data": [str(tmp_path / "moa.geojson")]}).warnings
    assert any("BOWTIE MOA" in each and "not valid" in each for each in warnings)


def test_every_uneven_candidate_gets_an_assessment_however_many_there_are():
    lat, lon = np.random.default_rng(1).normal((30.243, -98.909), 0.01, (250, 2)).T  # about T82's runway
    site, points = T82 | {"sources": RECORD, "extent": "1500 m"}, geopandas.GeoSeries.from_xy(lon, lat, crs=4326)
    ranked = geocrash.rank(site, points)["frequency_per_year"]
    assert ranked[::5].tolist() == close(geocrash.rank(site, points[::5])["frequency_per_year"].tolist(), 1e-9)
