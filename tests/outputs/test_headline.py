"""What stands beside a verdict. Each expected share follows from sources whose frequency is set by hand."""

import json
import math

import numpy as np
import pytest
import scenes
import shapely
from helpers import close
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import geocrash
from geocrash import _notes
from geocrash._assess.advisories import advisories, grouped
from geocrash._models.registry import models
from geocrash._outputs.text import told_apart

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")


def even(frequency, **keys):
    """A source that gives this frequency at `scenes.site`."""
    density = {"dot": f"{frequency / scenes.AREA} /m2/yr"}
    return {"area": {"radius": "9 km"}, "crash_density": density, "model": {"name": "disk", "range": "1 km"}} | keys


def times(factor, **keys):
    return {"sources": {"one": {"factor": factor}}} | keys


def test_the_north_portal_names_the_four_methods_that_exceed(cli):
    _, out, _ = cli("assess", "--site", "north_portal", "--no-map", "--format", "json")
    methods = json.loads(out)["methods"]
    assert [each["case"] for each in methods["cases"] if each["exceeds_threshold"]] == [
        "damon",
        "nureg",
        "ragan",
        "lin",
    ]
    assert methods["lowest_per_year"] == close(5.9e-7, 0.01)  # BSC's published total
    assert methods["verdict_depends_on_method"]


def test_the_range_takes_the_cases_in_no_group_whether_or_not_they_are_shown():
    cases = {"low": times(0.5), "high": times(3), "study": times(100, group="sensitivity")}
    result = scenes.assess(even(4e-7), cases=cases, show=["low"])
    sentence = "The verdict depends on the method: the site's 3 methods give 2.00e-7 to 1.20e-6 a year, and 1 exceeds"
    assert result.headline[0].startswith(sentence)
    assert "depends on the method" in repr(result)
    assert "depends on the method" in result._repr_html_()
    assert [each["case"] for each in result.to_dict()["other_cases"]] == ["low"]
    assert "none exceeds" in scenes.assess(even(1e-7), cases=cases).headline[0]
    assert "4 methods" in geocrash.assess(scenes.site(even(4e-7), cases=cases), "study").headline[0]


def test_a_shown_case_is_in_the_headline_though_it_has_a_group():
    result = scenes.assess(even(4e-7), cases={"alt": times(10, group="sensitivity")}, show=["alt"])
    assert result.headline[0].endswith("give 4.00e-7 to 4.00e-6 a year, and 1 exceeds the threshold: alt.")
    assert result.to_dict()["methods"]["verdict_depends_on_method"]


@pytest.mark.parametrize(
    ("case", "ending"),
    [
        (
            {"threshold": "1e-8 /yr"},
            "1 exceeds its threshold: own. One case has its own threshold: own (1.00e-8 a year).",
        ),
        (
            times(10, threshold="1e-4 /yr"),
            "none exceeds its threshold. One case has its own threshold: own (1.00e-4 a year).",
        ),
    ],
)
def test_a_case_with_its_own_threshold_says_so(case, ending):
    result = scenes.assess(even(4e-7), cases={"own": case})
    assert result.headline[0].endswith(ending)
    assert "Its own threshold is" in result._repr_html_()


@given(st.lists(st.text("ab ", max_size=60).map(("Request for information " * 2).__add__), max_size=6, unique=True))
def test_names_that_are_cut_stay_apart(names):
    found = told_apart(names, 30)
    assert len(set(found)) == len(names)
    assert all(len(each) <= 30 for each in found)


def test_a_name_that_is_cut_keeps_the_part_that_differs():
    names = [f"Request for additional information number {n} of the regulator's second round" for n in (17, 18)]
    assert ["17" in each for each in told_apart(names, 36)] == [True, False]


@pytest.mark.parametrize(
    ("observed", "days", "said"), [("2.8 h", 2.8 / 24, "2.8 h"), ("3 d", 3, "3 d"), ("7 d", 7, None)]
)
def test_the_share_that_rests_on_briefly_observed_tracks(observed, days, said):
    radar = {"tracks": scenes.tracks([0.0]), "observed": observed, "model": {"name": "disk", "range": "1 km"}}
    own = scenes.RATE * 2 / (math.pi * 1000) * scenes.AREA * 365 / days
    text = scenes.assess(sources={"radar": radar, "known": even(3 * own)}).headline[1]
    expected = f"Of the total, 25.0% rests on tracks observed for under a week ({said})."
    assert text == expected if said else text.startswith("None of the total")


def test_a_method_that_cannot_be_run_is_named_and_the_assessment_stands():
    result = scenes.assess(even(4e-7), cases={"lost": {"sources": {"one": {"area": "missing.gpkg"}}}})
    assert result.frequency == close(4e-7, 1e-6)
    assert "could not be run, and may give another verdict: lost" in result.headline[0]
    assert "missing.gpkg" in result.warnings[0]


@pytest.mark.parametrize("command", [["assess", "--no-map"], ["uncertainty"], ["compare"]])
@pytest.mark.parametrize("form", ["table", "json", "csv"])
def test_every_output_says_that_the_verdict_depends_on_the_method(cli, command, form):
    assert cli("init", "plant", "--at", "40,-100")[0] == 0
    _, out, err = cli(
        *command,
        "--site",
        "plant/site.toml",
        "--format",
        form,
        "--set",
        "threshold=3e-7 /yr",
        "--set",
        "sources.airway.growth=30",
    )
    assert "verdict depends on the method" in " ".join((out + err).split())


def test_the_shares_of_examples_and_synthetic_tracks():
    tracks = scenes.tracks([0.0]).assign(synthetic=True)
    radar = {"tracks": tracks, "observed": "1 yr", "model": {"name": "disk", "range": "1 km"}}
    own = scenes.RATE * 2 / (math.pi * 1000) * scenes.AREA
    example = even(3 * own)
    example["crash_density"]["dot"] += " (example)"
    result = scenes.assess(sources={"radar": radar, "guess": example, "known": even(4 * own)})
    assert result.headline[1] == "Of the total, 37.5% rests on example traffic and 12.5% on synthetic tracks."
    assert "dropped objects" in result.headline[2]


def test_a_range_says_what_share_was_held_fixed():
    drawn = {"sources.small.factor": {"distribution": "uniform", "low": 0.5, "high": 1.5}}
    found = geocrash.uncertainty(scenes.site(sources={"large": even(97e-7), "small": even(3e-7)}, uncertainty=drawn))
    assert found.fixed_share[:3].tolist() == close([0.97, 1, 0], 1e-6)
    assert "the true range is wider. Nothing was drawn for 97.0% of the total." in found.attrs["headline"][0]


def test_a_range_is_too_narrow_even_if_every_source_has_a_drawn_input():
    drawn = {"sources.one.factor": {"distribution": "uniform", "low": 0.5, "high": 1.5}}
    found = geocrash.uncertainty(scenes.site(even(3e-7), uncertainty=drawn), 100)
    assert found.fixed_share[0] == 0
    assert found.attrs["headline"][0].endswith("plain number, was held fixed, so the true range is wider.")


def test_an_input_that_needs_new_assessments_frees_only_its_own_source():
    edge = scenes.even_area(scenes.layer(shapely.box(500, -9e3, 9e3, 9e3)), {"name": "disk", "range": "1 km"})
    drawn = {"sources.edge.model.range": {"distribution": "uniform", "low": "0.8 km", "high": "2 km"}}
    site = scenes.site(sources={"edge": edge, "even": even(0.5)}, uncertainty=drawn)
    segment = (math.acos(0.5) - 0.5 * math.sqrt(0.75)) / math.pi  # Ragan Eq. 8
    assert geocrash.uncertainty(site, 100, reassessments=5).fixed_share[0] == close(0.5 / (0.5 + segment), 1e-4)


def test_the_north_portal_draws_its_decay_over_bscs_range():
    corridor = (
        geocrash.uncertainty("north_portal", 2000, case="report", reassessments=40)
        .set_index("name")
        .loc["beatty_corridor"]
    )
    # BSC Attachment VI gives 3.5e-9 for 2 per mile and 5.1e-7 for 1. At 5 mi, a twentieth of that range is e^0.25.
    assert (corridor.p05, corridor.p95) == close((3.5e-9 * math.exp(0.25), 5.1e-7 / math.exp(0.25)), 0.15)


@pytest.mark.parametrize("case", ["nureg", "lin"])
def test_a_distribution_lapses_with_the_model_that_had_its_key(case):
    found = geocrash.uncertainty("north_portal", 50, case=case)
    assert found.fixed_share[0] > 0.98
    assert not found.name.str.contains("decay").any()


def noted(source, text, effect):
    return _notes.about_source(source, _notes.remark(text, effect))


def test_warnings_are_sorted_by_what_they_can_do():
    warnings = [
        _notes.remark("encoding", _notes.HOW_READ),
        noted("a", "half as much again", _notes.too_low(1.5)),
        noted("a", "twice", _notes.too_low(2)),
        noted("b", "rough", _notes.IN_PROPORTION),
        noted("a", "cautious", _notes.TOO_HIGH),
        _notes.about_source("zero", "swapped axes?"),
    ]

    def weights(threshold):
        return {each.text: each.weight for each in advisories(warnings, {"a": 4, "b": 0.001, "zero": 0}, threshold)}

    # 4 × 1.5 and 4 × 2 each stay under 10, but not both together.
    assert list(weights(10).items()) == [
        ("a: twice", "verdict"),
        ("zero: swapped axes?", "verdict"),
        ("a: half as much again", "other"),
        ("b: rough", "other"),
        ("a: cautious", "other"),
        ("encoding", "reading"),
    ]
    assert [text for text, weight in weights(3).items() if weight == "verdict"] == ["b: rough", "a: cautious"]


@given(st.lists(st.tuples(st.sampled_from("abc"), st.floats(1, 5)), max_size=6), st.floats(3.5, 30))
def test_the_other_warnings_together_never_reach_the_threshold(doubts, threshold):
    warnings = [noted(name, str(number), _notes.too_low(factor)) for number, (name, factor) in enumerate(doubts)]
    worst = dict.fromkeys("abc", 1.0)
    found = advisories(warnings, dict(worst), threshold)
    for name, number in (each.text.split(": ") for each in found if each.weight == "other"):
        worst[name] *= doubts[int(number)][1]
    assert len(found) == len(doubts)
    assert sum(worst.values()) <= threshold * (1 + 1e-12)


def test_warnings_of_one_kind_are_said_once():
    result = scenes.assess(sources={name: even(1e-7, model={"name": "average_density"}) for name in "abc"})
    assert result.warnings == ["a, b, c: an average density can be too low near busy routes (Lin 2.2.2)."]
    notes = [
        _notes.about_source(name, _notes.remark(f"no {x}.", kind="none of {}.", details=[x]))
        for name, x in ("ax", "by")
    ]
    assert grouped(notes) == ["a, b: none of x, y."]


def test_a_note_on_how_a_file_was_read_comes_last(tmp_path):
    (tmp_path / "b.csv").write_bytes("name,length_m,width_m,height_m\nSalle à côté,100,100,1\n".encode("cp1252"))
    data = scenes.assess(even(1e-7), structures={"all": {"table": tmp_path / "b.csv"}}, caveats=["Mine."]).to_dict()
    assert (data["warnings"][0], data["warning_weights"]) == ("Mine.", ["verdict", "reading"])


def test_sources_are_listed_by_share_and_stored_in_the_sites_order():
    result = scenes.assess(sources={"lesser": even(1e-7), "greater": even(1.789e-4)})
    page = result._repr_html_()
    assert page.index("greater") < page.index("lesser")
    assert "179 times the threshold" in page
    assert result.sources.source.tolist() == ["lesser", "greater"]


@pytest.mark.parametrize(("east", "asks"), [(60_000, False), (900_000, True)])
def test_only_an_airport_that_is_implausibly_far_needs_its_position_checked(east, asks):
    runways = {"36/18": [scenes.position(east, 0), scenes.position(east, 2000)]}
    source = {
        "airport": "made up",
        "runways": runways,
        "movements": {"ga_piston": "1000 /yr"},
        "model": {"name": "airport"},
    }
    (warning,) = (each for each in scenes.assess(source).warnings if "beyond all crash range" in each)
    assert ("check" in warning) == asks


@pytest.mark.parametrize(("unit", "words"), [("km", "It is out of range"), ("m", "check their unit")])
def test_a_runway_beyond_its_tables(tmp_path, unit, words):
    (tmp_path / "bins.csv").write_text("x_from,x_to,y_from,y_to,density\n0,4,-1,1,0.1\n", encoding="utf-8")
    operation = {"aircraft": "dot", "direction": "forward", "count": "10 /yr", "crash_rate": 1e-5}
    operation["locations"] = {"file": tmp_path / "bins.csv", "unit": unit}
    runway = {"center": scenes.position(20_000, 0), "length": "1500 m", "heading": "0 deg"}
    operations = {phase: operation | {"phase": phase} for phase in ("takeoff", "landing")}
    result = scenes.assess({"runway": runway, "operations": operations, "model": {"name": "runway"}})
    (warning,) = (each for each in result.warnings if "gives zero" in each)
    assert words in warning
    assert "position" not in warning


@pytest.mark.parametrize("kind", ["line", "band", "tracks"])
def test_the_mean_over_an_extent_beside_an_exponential_route(kind):
    radius, away, width = 1500.0, 3000.0, 1000.0 if kind == "band" else 0.0
    source = {"line": scenes.layer(scenes.north_south(away + width / 2)), "flights": {"dot": "1 /yr"}}
    source |= {"width": "1 km"} if width else {}
    source = {"tracks": scenes.tracks([away]), "observed": "1 yr"} if kind == "tracks" else source

    def density(x):  # BSC Eq. 2 and 4, at x from the route's edge
        return np.exp(-x / 1000) / 2 * (-np.expm1(-1) / width if width else 1 / 1000)

    mean, _ = integrate.quad(lambda x: density(away - x) * 2 * math.sqrt(radius**2 - x * x), -radius, radius)
    expected = scenes.RATE * scenes.AREA * mean / (math.pi * radius**2)
    assert scenes.frequency(source | {"model": {"name": "exponential"}}, extent="1500 m") == close(expected, 1e-4)


def test_every_model_can_be_described_in_a_report():
    assert [name for name, model in models().items() if not model.summary.endswith(".")] == []


@pytest.mark.parametrize(("lon", "centre", "asks"), [(-100, -100.2, False), (-100, 100, True), (-0.1, 0.1, True)])
def test_a_wrong_sign_is_suggested_only_where_it_could_be_the_cause(lon, centre, asks):
    source = even(1e-7, area={"radius": "1 km", "center": {"lat": 40, "lon": centre}})
    warnings = scenes.assess(source, location={"lat": 40, "lon": lon}).warnings
    assert ["wrong sign" in each for each in warnings if "beyond all crash range" in each] == [asks]


@pytest.mark.parametrize(("lat", "lon", "asks"), [(50.91, 0.96, False), (37.47, -122.44, True)])
def test_airports_with_no_movements_are_named_once_and_form_5010_only_where_it_applies(lat, lon, asks):
    source = {"nearby": "airports", "model": {"name": "airport"}}
    data = scenes.assess(source, location={"lat": lat, "lon": lon}).to_dict()
    text = " ".join(data["not_assessed"])
    assert ("form 5010" in text, text.count("KHAF" if asks else "EGMD")) == (asks, 1)
