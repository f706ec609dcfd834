"""The third verdict and break-even traffic, on synthetic features, against closed forms."""

import csv
import io
import json
import math
from dataclasses import replace

import pytest
import shapely
from airfields import FORMS, POINTS, airport, east_west, lonlat, named, result, said, shape_at, typed, yearly
from helpers import close
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import AREA, MILE, POINT_AIRCRAFT, layer, north_south, position, tracks

import geocrash
from geocrash._problem.aviation import Airspace, Leg, PublishedRoute

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")
LIMIT, COUNTED = 1e-6, 2e-7
REGION = {"crash_density": {"air_carrier": f"{COUNTED / AREA} /m2/yr"}, "model": {"name": "average_density"}}
NUREG = {"standard": str(FORMS / "nureg.toml")}
AIRCRAFT = POINTS | {"dot": POINT_AIRCRAFT}


def beside(**sources):
    return result(sources={"region": REGION} | sources, aircraft=AIRCRAFT)


def row(found, identifier):
    return found.screening.set_index("id").loc[identifier]


def weibull(r):
    """Crashes a movement and square metre, by the Dutch annex's constants."""
    laws = ((1.482e-6, 611.4669, 1.03), (1.164e-6, 655.0860, 0.807))
    return sum(p / 2 * k * (r / s) ** k * math.exp(-((r / s) ** k)) / (2 * math.pi * r * r) for p, s, k in laws)


def base(x, y):
    return replace(airport("KBAS", x, y), is_military=True)


def airway(name, x):
    return PublishedRoute(name, "airway", name, (Leg(lonlat(x, -2e5), lonlat(x, 2e5), 4000, 4000),), "made up")


def moa(name, *box):
    return Airspace(name, name, "MOA", True, layer(shapely.box(*box).segmentize(2000)).to_crs(4326).geometry[0])


@pytest.mark.parametrize(("metres", "verdict"), [(190, "incomplete"), (1500, "below")])
def test_a_pad_with_no_count_matters_above_the_traffic_that_weibulls_law_gives(data, metres, verdict):
    data.airports.append(airport("PAD1", metres, 0, kind="heliport"))
    found = beside()
    assert (found.verdict, found.exceeds_threshold, found.frequency) == (verdict, False, close(COUNTED, 1e-9))
    assert row(found, "PAD1")["break_even_per_year"] == close((LIMIT - COUNTED) / (AREA * weibull(metres)), 1e-4)
    assert "PAD1" in found.headline[3]


def test_features_that_are_too_small_one_by_one_count_together(data):
    assert 0.4 < 730 * AREA * weibull(900) / (LIMIT - COUNTED) < 1
    data.airports.append(airport("PAD1", 900, 0, kind="heliport"))
    assert beside().verdict == "below"
    data.airports += [airport("PAD2", -900, 0, kind="heliport"), airport("PAD3", 0, 900, kind="heliport")]
    assert beside().verdict == "incomplete"


@pytest.mark.parametrize(
    ("sources", "outcome"),
    [
        ({}, "not assessed"),
        ({"base": named("KBAS", movements=yearly(small_military=100_000))}, "not assessed"),
        ({"base": named("KBAS", movements={"air_carrier": "10 /yr (example)"})}, "partly assessed"),
        ({"base": named("KBAS", movements=yearly(ga_piston=10))}, "partly assessed"),
    ],
    ids=["no source", "no rate", "given airliners", "given a flying club"],
)
def test_an_air_base_is_not_assessed_until_its_military_flying_is(data, sources, outcome):
    data.airports.append(base(0, 4000))
    found = beside(**sources)
    entry = found.break_even.query("not in_total").iloc[0]
    assert (found.verdict, row(found, "KBAS")["outcome"]) == ("incomplete", outcome)
    assert entry["frequency_per_year"] == close(100_000 * 3.2e-6 * shape_at(0, 4000) * AREA, 1e-3)
    assert "military flying at KBAS" in found.headline[2]


@pytest.mark.parametrize("count", [0, 100])
def test_an_air_base_whose_military_flying_is_stated_is_assessed(data, count):
    data.airports.append(base(0, 4000))
    found = beside(base=named("KBAS", {"rates": {"small_military": 1e-6}}, movements=yearly(small_military=count)))
    assert (found.verdict, row(found, "KBAS")["outcome"], len(found.break_even)) == ("below", "assessed", 0)


def test_known_movements_that_a_source_leaves_out_are_tried_at_their_own_count(data):
    data.airports.append(airport("KAAA", 3000, 0, general_aviation=50, air_carrier=40_000))
    found = beside(field=named("KAAA", movements=yearly(ga_piston=50)))
    entry = found.break_even.iloc[0]
    assert (found.verdict, entry["basis"], entry["aircraft"]) == ("incomplete", "known", ["air_carrier"])
    assert entry["frequency_per_year"] == close(20_000 * 0.995e-6 * shape_at(3000, 0) * AREA, 1e-3)


@settings(max_examples=15)
@given(st.floats(1500, 9000), st.floats(0, 6000), st.sampled_from(["ga_piston", "air_taxi"]), st.booleans())
def test_the_break_even_traffic_brings_the_total_to_the_threshold(data, x, y, aircraft, is_example):
    # General aviation's crashes grow more slowly than its traffic.
    counts = {"general_aviation": 0, "air_taxi": 0} | {"general_aviation" if aircraft == "ga_piston" else aircraft: 700}
    data.airports[:] = [airport("KAAA", x, y, **({} if is_example else counts))]
    example = {"field": named("KAAA", movements={aircraft: "700 /yr (example)"})} if is_example else {}
    needed = float(row(beside(**example), "KAAA")["break_even_per_year"])
    assert beside(field=named("KAAA", movements=yearly(**{aircraft: needed}))).frequency == close(LIMIT, 1e-3)


@pytest.mark.parametrize("has_example", [False, True])
def test_an_airway_matters_above_the_flights_that_solomons_law_gives(data, has_example):
    data.routes += [airway("V1", 0), airway("V2", 9000)]
    source = {"route": "V1", "flights": {"air_carrier": "500 /yr (example)"}, "model": {"name": "exponential"}}
    found = beside(**({"airway": source} if has_example else {}))
    decay, rate = 1.6 / MILE, 3.094e-10 / MILE / 8000
    inside, outside = 1 - math.exp(-4000 * decay), (math.exp(-5000 * decay) - math.exp(-13_000 * decay)) / 2
    assert found.verdict == "below"
    assert row(found, "V1")["break_even_per_year"] == close((LIMIT - COUNTED) / (rate * inside * AREA), 2e-3)
    assert row(found, "V2")["break_even_per_year"] == close((LIMIT - found.frequency) / (rate * outside * AREA), 1e-2)


def test_a_drawn_route_with_an_example_has_a_break_even_and_one_with_a_count_has_none(data):
    route = {"line": layer(north_south(0)), "model": {"name": "exponential"}}
    entries = beside(own=route | {"flights": {"dot": "10 /yr (example)"}}).break_even
    assert entries["break_even_per_year"].tolist() == close([(LIMIT - COUNTED) / (1e-9 * 1e-3 / 2 * AREA)], 1e-3)
    assert beside(own=route | {"flights": {"dot": "10 /yr"}}).break_even.empty


def test_military_airspace_counts_unless_an_area_of_the_site_covers_its_ground(data):
    data.areas.append(moa("ZULU", -3e4, -3e4, 3e4, 3e4))
    added, tight = 1e-5 / MILE**2 * AREA, {"threshold": f"{COUNTED + 1e-8} /yr"}
    found = result(REGION, **tight)
    assert (found.verdict, found.break_even["frequency_per_year"][0]) == ("incomplete", close(added, 1e-3))
    hours = 1e-8 / AREA * 3.6e9 / (258 * 0.6415 / 6_389_736)  # BSC Tables IV-1 and IV-2
    assert row(found, "ZULU")["break_even_per_year"] == close(hours, 2e-3)
    own = {"area": {"radius": "50 km"}, "crash_density": {"small_military": "1e-9 /mi2/yr"}}
    sources = {"region": REGION, "ranges": own | {"model": {"name": "disk", "range": "1 km"}}}
    assert result(sources=sources, **tight).verdict == "below"


def test_over_the_threshold_nothing_is_incomplete(data):
    data.airports.append(base(0, 4000))
    found = result(REGION | {"growth": 10})
    assert (found.verdict, row(found, "KBAS")["break_even_per_year"]) == ("exceeds", 0)


@pytest.mark.parametrize(
    "source",
    [{"nearby": "airports", "model": {"name": "airport"}}, REGION | {"crash_density": {"air_carrier": "0 /m2/yr"}}],
    ids=["none in range", "zero"],
)
def test_a_site_with_no_traffic_has_no_conclusion(data, source):
    assert result(source).verdict == "incomplete"


def test_an_airport_that_fails_its_screen_where_the_table_has_no_value(data):
    # The made-up form has NA for the Navy beyond 4 km, and a limit of 200 × 8² movements at 8 km.
    def at(count):
        keys = {"threshold": "1 /yr", "sources": {"region": REGION}}
        keys["sources"]["base"] = typed(0, 8000, NUREG, movements=yearly(small_military=count))
        return result(**keys)

    assert (at(12_700).verdict, at(12_900).verdict) == ("below", "incomplete")
    assert said(at(12_900), "12,900 (small military) at Own")
    assert "table has no value" in at(12_900).headline[2]


@pytest.mark.parametrize(("x", "verdict"), [(1000, "below"), (9000, "incomplete")], ids=["the source's", "another"])
def test_a_route_that_fails_a_check_needs_a_source(data, x, verdict):
    route = {"line": layer(north_south(x)), "flights": {"dot": "1 /yr"}, "model": {"name": "exponential"}}
    checks = {"near": {"kind": "airway", "line": layer(north_south(1000))}}
    assert result(route, checks=checks, aircraft=AIRCRAFT).verdict == verdict


@pytest.mark.parametrize(("x", "verdict"), [(300, "incomplete"), (2000, "below")])
def test_helicopters_in_tracks_that_have_no_rate_must_keep_their_distance(data, x, verdict):
    flown = tracks([x], "helicopter", altitude=300.0, speed=50)
    assert beside(seen={"tracks": flown, "observed": "1 yr", "model": {"name": "exponential"}}).verdict == verdict


def test_a_screen_is_on_all_of_an_airports_traffic(data):
    data.airports.append(airport("KAAA", 0, 5000, air_taxi=1000))
    halves = {
        "first": named("KAAA", NUREG, movements=yearly(ga_piston=2000)),
        "second": named("AAA", movements=yearly(air_carrier=2000), growth=1.1),
    }
    checks = result(sources=halves).checks
    assert checks[["passed", "movements", "limit"]].values.tolist() == [[False, 2000 + 2200 + 1000, 200 * 5**2]]


def test_an_airport_that_the_data_lack_is_one_airport_in_two_sources(data):
    halves = {name: typed(0, 5000, NUREG, movements=yearly(**{name: 3000})) for name in ("ga_piston", "air_taxi")}
    assert result(sources=halves).checks["movements"].tolist() == [6000, 6000]


def test_dividing_an_airport_among_sources_changes_nothing(data):
    data.airports.append(airport("KAAA", 0, 2000, general_aviation=9000, air_taxi=100))
    flown = {"ga_piston": 8000, "ga_turbojet": 1000, "air_taxi": 100}
    parts = result(sources={name: named("KAAA", movements=yearly(**{name: count})) for name, count in flown.items()})
    assert parts.frequency == close(result(named("KAAA", movements=yearly(**flown))).frequency, 1e-9)
    assert not said(parts, "leaves out")


def test_military_flying_is_named_when_no_source_has_it(data):
    fighters = REGION | {"crash_density": {"small_military": "1e-9 /mi2/yr"}}
    assert ["military aircraft in flight" in each.headline[2] for each in (beside(), beside(own=fighters))] == [1, 0]


@pytest.mark.parametrize(("is_home", "share"), [(True, 0), (False, 1)])
def test_rates_of_the_united_states_are_named_abroad(data, is_home, share):
    data.is_home = is_home
    route = {"line": layer(north_south(0)), "model": {"name": "exponential"}}
    for source in (typed(0, 3000, movements=yearly(ga_piston=100)), route | {"flights": yearly(air_taxi=10)}):
        found = result(source)
        assert (found.to_dict()["us_rates_abroad_share"], "abroad" in found.headline[1]) == (share, bool(share))
    assert result(route | {"flights": yearly(dot=10)}, aircraft=AIRCRAFT).to_dict()["us_rates_abroad_share"] == 0


SITE = """format = 1
name = "Synthetic"
location = {{ lat = 40.0, lon = -100.0 }}
structures.hall = {{ length = "60 m", width = "40 m", height = "20 m" }}
sources.region = {{ crash_density = {{ ga_piston = "1e-6 /mi2/yr" }}, model = {{ name = "average_density" }} }}
cases.far.location = {{ lat = {lat}, lon = {lon} }}
"""


def test_every_output_gives_the_verdict(data, cli, tmp_path):
    data.airports.append(airport("PAD1", 150, 0, kind="heliport"))
    far = position(0, 20_000)
    (tmp_path / "site.toml").write_text(SITE.format(**far), "utf-8")
    (tmp_path / "sites.csv").write_text(f"name,lat,lon\nhere,40,-100\nfar,{far['lat']},{far['lon']}\n", "utf-8")
    site = ("--site", "site.toml")

    status, out, _ = cli("assess", *site, "--check", "--out", "out")
    assert (status, "Verdict: INCOMPLETE" in out, cli("assess", *site, "--check", "--case", "far")[0]) == (3, True, 0)
    stored = json.loads((tmp_path / "out" / "site.json").read_text("utf-8"))
    assert [each["verdict"] for each in (stored, *stored["methods"]["cases"])] == ["incomplete", "incomplete", "below"]
    rows = csv.DictReader(io.StringIO((tmp_path / "out" / "site.csv").read_text("utf-8-sig")))
    assert [each["verdict"] for each in rows if each["row"] == "total"] == ["incomplete"]
    assert geocrash.compare("site.toml")["verdict"].tolist() == ["incomplete", "below"]
    assert "INCOMPLETE" in geocrash.assess("site.toml")._repr_html_()
    ranked = csv.DictReader(io.StringIO(cli("rank", *site, "--sites", "sites.csv", "--format", "csv")[1]))
    assert {each["site"]: each["verdict"] for each in ranked} == {"here": "incomplete", "far": "below"}
    assert "1 of 2 candidates are below" in cli("rank", *site, "--sites", "sites.csv")[1]
    for study in (
        ("uncertainty",),
        ("surface", "--within", "1 km", "--cell", "500 m", "--out", "surface.tif"),
        ("solve", "--vary", "sources.region.growth", "--between", "1", "2"),
    ):
        found = json.loads(cli(study[0], *site, *study[1:], "--format", "json")[1])
        assert (found["verdict"], any("PAD1" in each for each in found["headline"])) == ("incomplete", True)
    assert cli("report", *site, "--within", "1 km", "--out", "report")[0] == 0
    assert 'class="verdict incomplete"' in (tmp_path / "report" / "report.html").read_text("utf-8")


def test_the_north_portal_stays_below():
    found = geocrash.assess("north_portal")
    assert found.verdict == "below"
    assert {each["verdict"] for each in found.to_dict()["methods"]["cases"]} == {"below", "exceeds"}


def test_a_kind_of_movement_that_the_file_has_no_column_for_is_not_zero(data):
    paved = (east_west(3000, 0, is_paved=True),)
    data.airports.append(airport("KAAA", 3000, 0, paved, general_aviation=50, air_carrier=0))
    entries = beside(field=named("KAAA")).break_even
    assert entries[["basis", "aircraft", "traffic_per_year"]].values.tolist() == [["ordinary", ["air_taxi"], 3000]]


def blanket(model=None, **movements):
    return {"nearby": "airports", "movements": yearly(**movements), "model": {"name": "airport", **(model or {})}}


@pytest.mark.parametrize(
    ("source", "verdict"),
    [
        (blanket(ga_piston=10, air_carrier=1), "incomplete"),
        (named("KHUB", movements=yearly(helicopter=10)), "incomplete"),
        (named("KHUB", movements=yearly(ga_piston=10)), "incomplete"),
        (named("KHUB", movements=yearly(ga_piston=10, air_carrier=0)), "below"),
    ],
    ids=["a default for all", "its helicopters", "its flying club", "no airliners"],
)
def test_a_main_airport_has_airliners_until_its_own_source_says_how_many(data, source, verdict):
    data.airports.append(replace(airport("KHUB", 0, 3000), is_large=True))
    assert beside(field=source).verdict == verdict


@pytest.mark.parametrize(("count", "verdict"), [(6, "incomplete"), (1000, "below")])
def test_a_token_count_does_not_stand_for_an_air_base(data, count, verdict):
    counts = dict.fromkeys(("general_aviation", "air_carrier", "air_taxi"), 0) | {"military": count}
    data.airports.append(replace(airport("KBAS", 0, 4000, **counts), is_military=True))
    assert beside(field=named("KBAS", {"rates": {"small_military": 1e-6}})).verdict == verdict


def test_a_default_for_every_airport_does_not_stand_for_an_air_base(data):
    data.airports.append(base(0, 4000))
    assert beside(all=blanket({"rates": {"small_military": 1e-6}}, small_military=10)).verdict == "incomplete"


def test_a_few_jets_leave_the_rest_of_the_general_aviation_to_be_tried(data):
    data.airports.append(airport("KAAA", 0, 2000, general_aviation=90_000))
    entries = beside(field=named("KAAA", movements=yearly(ga_turbojet=200))).break_even
    assert entries["traffic_per_year"].tolist() == [89_800]
    assert beside(field=named("KAAA", movements=yearly(ga_turbojet=200, ga_piston=0))).break_even.empty


def test_the_shares_of_a_mixed_break_even_bring_the_total_to_the_threshold(data):
    data.airports.append(airport("KAAA", 0, 5000, (east_west(0, 5000, is_paved=True),)))
    entry = beside().break_even.iloc[0]
    flown = {
        name: share * entry["break_even_per_year"]
        for name, share in zip(entry["aircraft"], entry["shares"], strict=True)
    }
    assert (len(flown), beside(field=named("KAAA", movements=yearly(**flown))).frequency) == (3, close(LIMIT, 1e-3))


@pytest.mark.parametrize(("aircraft", "outcome"), [("ga_piston", "partly assessed"), ("small_military", "assessed")])
def test_military_airspace_is_not_assessed_by_civil_aircraft(data, aircraft, outcome):
    data.areas.append(moa("ZULU", -3e4, -3e4, 3e4, 3e4))
    source = {"airspace": "ZULU", "crash_density": {aircraft: "1e-9 /mi2/yr"}}
    found = beside(own=source | {"model": {"name": "disk", "range": "1 km"}})
    assert (row(found, "ZULU")["outcome"], len(found.break_even)) == (outcome, int(outcome != "assessed"))


@pytest.mark.parametrize(
    ("kind", "verdict"), [("airway", "below"), ("military_route", "incomplete"), ("helicopter", "incomplete")]
)
def test_airliners_answer_only_for_a_check_of_their_own_kind(data, kind, verdict):
    route = {"line": layer(north_south(100)), "flights": yearly(air_carrier=1), "model": {"name": "exponential"}}
    assert result(route, checks={"near": {"kind": kind, "line": layer(north_south(100))}}).verdict == verdict
