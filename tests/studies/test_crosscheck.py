"""The simulation meets closed forms, agrees with the calculation on random scenes, and catches faults put into it."""

import ast
import csv
import io
import json
from pathlib import Path

import numpy as np
import old_faults
import pytest
import shapely
from helpers import close
from random_scenes import TRUE_SHAPES, bent_path, blob, campus, flown, true_shape
from scenes import AREA, POINT_AIRCRAFT, RATE, even_area, layer, north_south, site, tracks

import geocrash
from geocrash._assess.calculate import assess_total
from geocrash._models import simulation
from geocrash._models.registry import models
from geocrash._models.scattering import TrueShape
from geocrash._site.loading import open_document, select
from geocrash._studies import crosscheck

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")
TRUE_SHAPE_MODELS = sorted(name for name, model in models().items() if issubclass(model, TrueShape))
EXPONENTIAL = {"name": "exponential"}


def checked(source, seed=0, **keys):
    (row,) = geocrash.crosscheck(site(source, **keys), seed).itertuples()
    return row


def route(*corners, width="8 km", model=EXPONENTIAL, **columns):
    lines = layer(*map(shapely.LineString, corners), **columns)
    return {"line": lines, "width": width, "flights": {"dot": "1 /yr"}, "model": model}


def test_every_true_shape_model_has_random_scenes():
    assert sorted(TRUE_SHAPES) == TRUE_SHAPE_MODELS


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (route([(7000, -3e5), (7000, 3e5)]), RATE / 8000 * np.exp(-3) * (1 - np.exp(-8)) / 2 * AREA),
        ({"line": layer(north_south(9000)), "flights": {"dot": "1 /yr"}, "model": EXPONENTIAL}, 5e-9 * np.exp(-9)),
        (route([(0, -3e5), (0, 3e5)], width="2 km", model={"name": "band", "range": "6 km"}), RATE * AREA / 12_000),
        (even_area({"radius": "3 km"}, {"name": "disk", "range": "5 km"}), 0.36),
        (even_area({"radius": "3 km"}, {"name": "uniform", "range": "4 km", "share": 0.5}), 0.5 + 0.5 * 0.75),
        (even_area({"radius": "3 km"}, {"name": "empirical", "distances": ["0 m", "2 km", "4 km", "9 km"]}), 0.5),
    ],
)
def test_the_simulation_meets_closed_forms(source, expected):
    row = checked(source)
    assert row.simulated_per_year == close(expected, 0.02)
    assert row.standard_error_per_year < 0.006 * expected


def test_the_standard_error_is_that_between_seeds():
    source = route([(-2e4, 900), (500, 900), (3000, -2e4)], width="1 km", model={"name": "disk", "range": "2 km"})
    rows = [checked(source, seed, extent="400 m") for seed in range(24)]
    scores = [(row.simulated_per_year - row.frequency_per_year) / row.standard_error_per_year for row in rows]
    assert 0.6 < np.std(scores) < 1.5
    assert abs(np.mean(scores)) < 3 / np.sqrt(len(scores))


def random_source(random, traffic):
    if traffic == "flights":
        corners = bent_path(random, closed=random.random() < 0.3)
        legs = [shapely.LineString(corners[n : n + 2]) for n in random.permutation(len(corners) - 1)]
        width = f"{random.choice([300, 2000, 9000])} m"
        return {"line": layer(*legs), "width": width, "flights": {"ga_piston": "900 /yr", "air_taxi": "50 /yr"}}
    if traffic == "tracks":
        paths = [bent_path(random) for _ in range(3)]
        table = flown(paths, "ga_piston", random.uniform(900, 1400, (3, 2)), step=1500)
        return {"tracks": table, "observed": "2 d", "width": "800 m", "growth": 1.5}
    crashes = {"aircraft": "ga_piston", "sites": layer(*shapely.points(random.uniform(-7000, 7000, (9, 2))))}
    amounts = {
        "crash_density": {"crash_density": {"ga_piston": "1e-4 /km2/yr"}, "factor": 0.5},
        "flight_hours": {"flight_hours": {"ga_piston": "900 h/yr"}},
        "crossings": {"crossings": {"ga_piston": "900 /yr"}},
        "crashes": {"crashes": crashes, "observed": "9 yr"},
    }
    return {"area": layer(blob(random, within=4000)), "exclude": {"radius": "700 m"}, **amounts[traffic]}


SEED_ORDER = "crash_density flight_hours crossings flights tracks crashes"


@pytest.mark.parametrize("traffic", TrueShape.traffic)
@pytest.mark.parametrize("name", TRUE_SHAPE_MODELS)
def test_random_scenes_agree(name, traffic):
    number = TRUE_SHAPE_MODELS.index(name) + sorted(TrueShape.traffic, key=SEED_ORDER.find).index(traffic)
    random = np.random.default_rng([number, len(name)])
    target = [
        {"extent": "500 m"},
        {"structures": campus(random, 3)},
        {"structures": campus(random, 3), "effective_area": "swept"},
    ]
    source = random_source(random, traffic) | {"model": true_shape(name)}
    row = checked(source, aircraft={"ga_piston": {"speed": "120 kt"}}, **target[number % 3])
    assert (row.status, row.simulated_per_year) == ("agrees", close(row.frequency_per_year, 0.05))
    assert row.frequency_per_year > 0


@pytest.mark.parametrize("model", [EXPONENTIAL, {"name": "disk", "glide_ratio": 4}])
@pytest.mark.parametrize("width", [{}, {"width": "3 km"}])
def test_orbits_of_unknown_class_or_altitude_agree(model, width):
    turn = np.arange(0, 20, 0.3)
    orbit = flown([np.column_stack([700 * np.cos(turn) + 15 * turn, 700 * np.sin(turn)])], aircraft=None)
    blind = tracks([2000], "air_taxi", half_length=9000, first=5).drop(columns="altitude_m")
    row = checked({"tracks": [orbit, blind], "observed": "1 d", "model": model} | width, aircraft={})
    assert (row.status, row.frequency_per_year > 0) == ("agrees", True)


def test_a_track_that_closes_at_the_site_agrees():
    circuit = flown([[(-3000, -3000), (-3000, -9e4), (-9e4, -9e4), (-9e4, -3000), (-3000, -3000)]], step=900)
    row = checked({"tracks": circuit, "observed": "1 yr", "width": "8 km", "model": {"name": "disk", "range": "900 m"}})
    assert [row.frequency_per_year, row.simulated_per_year] == close([RATE * AREA / 8000] * 2, 0.02)


def test_heights_and_exclusions_agree():
    bands = [{"altitude": "600 m MSL", "share": 0.4}, {"altitude": "1500 m MSL", "share": 0.6}]
    source = route([(-2e4, 0), (2e4, 0)], model={"name": "disk", "glide_ratio": 3, "altitude": bands})
    shapes = {"can": {"radius": "3 km", "ceiling": "1000 m AGL"}}
    assert checked(source | {"exclude": {"shape": "can"}}, shapes=shapes).status == "agrees"
    halves = layer(shapely.box(-9e3, -9e3, 0, 9e3), shapely.box(0, -9e3, 9e3, 9e3), floor=["surface", "2000 m MSL"])
    row = checked(even_area(halves, {"name": "disk", "range": "6 km"}, exclude={"shape": "can"}), shapes=shapes)
    assert [row.frequency_per_year, row.simulated_per_year] == close([1 - 0.25 / 2] * 2, 0.02)


BEND = [(-3e4, -2000), (-2000, -2000), (-2000, -3e4)]
CASKS = layer(*(shapely.box(3000 + 6 * n, 0, 3003 + 6 * n, 3) for n in range(8)))
FAULTS = {
    old_faults.routes_lose_their_mitres: site(route(BEND)),
    old_faults.tracks_have_no_mitres: site(
        {"tracks": flown([BEND]), "observed": "1 d", "width": "8 km", "model": EXPONENTIAL}
    ),
    old_faults.named_routes_merge: site(route([(-3e4, 900), (900, 900)], [(900, 900), (900, -3e4)], name=["V1", "V2"])),
    old_faults.segments_stay_apart: site(route(BEND[:2], BEND[1:], name=["V1", "V1"])),
    old_faults.crossing_polygons_count_once: site(
        {
            "area": layer(shapely.box(-3e4, -2e3, 3e4, 2e3), shapely.box(-2e3, -3e4, 2e3, 3e4)),
            "width": "4 km",
            "flights": {"dot": "1 /yr"},
            "model": EXPONENTIAL,
        }
    ),
    old_faults.one_discount_for_all_structures: site(
        route([(0, -3e4), (0, 3e4)], width="1 km"),
        effective_area="swept",
        aircraft={"dot": POINT_AIRCRAFT | {"wingspan": "15 m", "cot_impact_angle": 8, "skid": "20 m"}},
        structures={
            "reactor": {"footprint": layer(shapely.box(-30, -20, 30, 20)), "height": "20 m"},
            "casks": {"footprint": CASKS, "height": "20 m"},
        },
    ),
    old_faults.footprints_are_their_centres: site(
        route([(500, -3e4), (500, 3e4)], width="100 m", model={"name": "disk", "range": "350 m"}),
        structures={"pad": {"footprint": layer(shapely.box(-230, -115, 230, 115)), "height": "7 m"}},
    ),
}


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.__name__)
def test_a_fault_put_back_is_caught(monkeypatch, fault):
    assert geocrash.crosscheck(FAULTS[fault]).status.tolist() == ["agrees"]
    fault(monkeypatch)
    table = geocrash.crosscheck(FAULTS[fault])
    assert (table.status.tolist(), table.attrs["disagrees"]) == (["DISAGREES"], True)
    assert table.frequency_per_year[0] < table.simulated_per_year[0]
    assert "DISAGREES" in table.attrs["warnings"][-1]


def test_it_shares_no_geometry_or_integration_with_the_models():
    shared = ("fields", "integral", "laws", "scattering", "methods", "edges", "widths", "bands", "routes", "exclusion")
    shared += ("ground", "effective_area", "averaging", "weighing")
    reached = {"routes", "regions", "exclusion", "areas", "grounds", "field", "hull_perimeter", "track_outline"}
    paths = list(Path(simulation.__file__).parent.glob("*.py"))
    assert len(paths) > 5
    for path in paths:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        assert [name for name in modules if set(name.split(".")) & set(shared)] == []
        assert {node.attr for node in nodes if isinstance(node, ast.Attribute)} & reached == set()


def test_the_north_portal(cli):
    status, out, _ = cli("crosscheck", "--site", "north_portal", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert (status, [row["status"] for row in rows]) == (0, ["agrees"] * 3)
    # Found independently, as in test_north_portal.py.
    assert [float(row["simulated_per_year"]) for row in rows] == close([3.85e-8, 4.58e-7, 4.16e-7], 0.025)
    assert all(float(row["standard_error_per_year"]) < 0.025 * float(row["simulated_per_year"]) for row in rows)


def test_closed_forms_say_that_they_have_nothing_to_simulate(cli):
    arguments = ["crosscheck", "--site", "north_portal", "--case", "report"]
    status, out, _ = cli(*arguments)
    assert (status, "3 sources, with 100.0% of the total, are closed forms" in out) == (0, True)
    assert "beatty_corridor, overflights, military_ranges: a closed form" in out
    rows = json.loads(cli(*arguments, "--format", "json")[1])["sources"]
    assert [(row["status"], row["simulated_per_year"]) for row in rows] == [("closed form", None)] * 3


@pytest.mark.parametrize("output", ["table", "json", "csv"])
def test_status_3_if_they_disagree(cli, monkeypatch, tmp_path, output):
    route(BEND)["line"].to_file(tmp_path / "bend.gpkg")
    (tmp_path / "site.toml").write_text(
        'format = 1\nname = "Synthetic"\nlocation = { lat = 40, lon = -100 }\n'
        'structures.pad = { length = "9 m", width = "9 m", height = "9 m" }\n[sources.v]\nline = "bend.gpkg"\n'
        'width = "8 km"\nflights.air_taxi = "9 /yr"\nmodel.name = "exponential"\n'
    )
    old_faults.routes_lose_their_mitres(monkeypatch)
    status, out, err = cli("crosscheck", "--site", "site.toml", "--format", output)
    assert (status, "Do not rely" in out + err) == (3, True)


def test_a_seed_repeats_and_another_source_does_not_change_it():
    first = checked(route(BEND), 7).simulated_per_year
    both = geocrash.crosscheck(site(sources={"other": route(BEND), "one": route(BEND)}), 7)
    assert both.simulated_per_year[1] == first != checked(route(BEND), 8).simulated_per_year
    with pytest.raises(geocrash.InputError, match="seed"):
        checked(route(BEND), -1)


def test_a_source_out_of_range_agrees_on_zero():
    row = checked(even_area(layer(shapely.box(9000, 0, 9900, 900)), {"name": "disk", "range": "5 km"}))
    assert (row.status, row.simulated_per_year, row.frequency_per_year) == ("agrees", 0, 0)


def test_too_few_hits_are_not_taken_for_agreement():
    speck = even_area(layer(shapely.box(410, 410, 412, 412)), {"name": "disk", "range": "1 m"})
    table = geocrash.crosscheck(site(speck, extent="2 km"))
    assert table.status.tolist() == ["inconclusive"]
    assert "too few to judge" in table.attrs["warnings"][-1]


def test_the_keys_of_a_stored_cross_check_are_still_written(cli):
    folder = Path(__file__).parents[1] / "site" / "format_1"
    stored = json.loads((Path(__file__).parent / "format_1" / "crosscheck.json").read_text(encoding="utf-8"))
    found = json.loads(cli("crosscheck", "--site", folder / "plant.toml", "--format", "json")[1])
    assert found["format"] == stored["format"]
    assert found.keys() >= stored.keys()
    assert found["sources"][0].keys() >= stored["sources"][0].keys()


def test_the_conclusion_says_what_became_of_every_source():
    even = even_area({"radius": "9 km"}, {"name": "disk", "range": "1 km"})
    found = assess_total(select(open_document(site(sources=dict.fromkeys("abcd", even)))))
    statuses = (crosscheck.AGREES, crosscheck.CLOSED_FORM, crosscheck.CLOSED_FORM, crosscheck.NOT_CHECKED)
    rows = [{"source": name, "status": status} for name, status in zip("abcd", statuses, strict=True)]
    assert crosscheck.CrossCheck(found, 0, rows).conclusion == (
        "The simulation agrees with the calculation for the one source that it simulated, with 25.0% of the total. "
        "2 sources, with 50.0% of the total, are closed forms, with nothing to simulate. "
        "1 source, with 25.0% of the total, was not checked, as its tracks are held only as a summary."
    )
