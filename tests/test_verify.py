"""`geocrash verify` passes on this code, and fails on broken code."""

import csv
import io
import json
import math
import shutil
from dataclasses import replace

import old_faults
import pytest
from helpers import close
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

from geocrash._files import data_folder
from geocrash._keys.aircraft import AircraftSpec, CrashRateSpec
from geocrash._models import integral, laws, track_fields
from geocrash._models.methods import bsc, damon, helicopter, kimura, lin, nureg, ragan
from geocrash._models.traffic import crossings, kinds
from geocrash._models.traffic.crashes import Crashes
from geocrash._models.traffic.tracks import Tracks
from geocrash._outputs.terminal import verification
from geocrash._problem import aircraft, bands, effective_area, facility, sources
from geocrash._studies import verify
from geocrash._studies.verify import checking, figures
from geocrash._tracks.options import CLASSES

FIGURES = [figure for name in figures.FILES for figure in figures.read_figures(name)]


@pytest.fixture(scope="module")
def rows():
    return verify.verification_rows()


def chosen(source, place="", figure=""):
    found = [each for each in FIGURES if each.source == source and place in each.place and figure in each.figure]
    assert found
    return found


def failed(rows):
    return [row for row in rows if row["status"] == verify.FAILED]


def test_every_figure_is_reproduced(rows):
    assert failed(rows) == []
    assert all(tuple(row) == tuple(verify.FigureRow.__annotations__) for row in rows)
    assert len({(row["source"], row["place"], row["figure"]) for row in rows}) == len(rows) == len(FIGURES)


@pytest.mark.parametrize(
    ("source", "place", "count"),
    [
        ("BSC", "Attachment V.1, all structures", 7),
        ("BSC", "Attachment V.2", 7 + 7 + 1),
        ("BSC", "Table 9", 11 * 3),
        ("BSC", "Table 10", 10 + 2),
        ("BSC", "Tables 2 and 3", 2 * 8),
        ("BSC", "Table 4", 2 * 8),
        ("BSC", "Attachment IV", 2 * 10 + 2),
        ("BSC", "Table VI-1", 12),
        ("BSC", "Table VI-2", 10 * 3 + 1),
        ("Ragan", "Table I", 11),
        ("DOE-STD-3014", "Appendix B", 6 + 1),
    ],
)
def test_tables_are_whole(rows, source, place, count):
    assert sum((row["source"], row["place"]) == (source, place) for row in rows) == count


def test_every_structure_has_every_class(rows):
    assert sum(row["place"].startswith("Attachment V.1") for row in rows) == (9 + 1) * 7


def test_every_sensitivity_case_has_a_figure():
    cases = checking.open_document("north_portal").cases
    assert {name for name in cases if cases[name].get("group") == "sensitivity"} <= {each.case for each in FIGURES}


def test_errata_are_explained_and_do_differ_from_print(rows):
    errata = [row for row in rows if row["erratum"]]
    assert len(errata) == 10
    for row in errata:
        assert row["status"] == verify.ERRATUM
        assert row["note"]
        assert abs(row["computed"] - float(row["printed"])) > figures._half_digit(row["printed"])


def test_no_tolerance_accepts_zero_or_double(rows):
    assert all(row["tolerance"] < 0.2 * row["expected"] for row in rows if row["expected"])


# ---- Values that no paper prints, worked out here without the product ----


def expected(source, place, figure):
    (found,) = (each for each in chosen(source, place) if each.figure == figure)
    return found.target


def test_closed_forms():
    distances = [1.2337, 2.5713, 4.4129, 8.0861, 12.7643]
    for source, figure, value in [
        ("Lin", "Eq. 1, from NUREG-0800", 1000 * 1e-7 * 0.01 / 36),
        ("Lin", "Eq. 8", sum(1e-9 / (2 * d) for d in distances)),
        ("Lin", "Eq. 9, bins of 1 mi", sum(1e-9 / (1 + 2 * int(d)) for d in distances)),
        ("Ragan", "Eq. 2", 1000 * 1e-5 * 0.01 / 100),
        ("Ragan", "Eq. 5, by ragan_area", 1000 * 1e-7 * math.pi * 0.01 / 40),
        ("Ragan", "Eq. 7", 1000 * 1e-7 * 0.5 * 0.01 / 26),
        ("Ragan", "Eq. 9", 1000 * 1e-3 * math.pi * 0.02 / (40 * 500)),
    ]:
        assert expected(source, "closed forms", figure) == close(value, 5e-5)


def test_the_scenes_closed_forms():
    for place, figure, value in [
        ("along a line", "a route, by disk", 1e-6 * 8 / (25 * math.pi)),
        ("along a line", "a route, by exponential", 1e-6 * math.exp(-2) / 2),
        ("strips", "a route, by exponential", 1e-6 / 2 * math.exp(-2) * (1 - math.exp(-2)) / 2),
        ("swept", "one box", 0.06 * 0.04 + (0.02 + 0.14) * 0.2 / math.pi + 0.02 * 0.14),
        ("footprints", "the mean over a long, flat footprint", 1e-6 * (math.exp(-3) - math.exp(-5)) / 2),
    ]:
        assert expected("geocrash", place, figure) == close(value, 5e-5)


@pytest.mark.parametrize(
    ("place", "scale", "omitted", "count"),
    [("10% shorter", 0.9, (), 113), ("Type 1 to Type 0", 1, (6, 15, 27, 36, 39, 51, 57, 61, 95, 258), 92)],
)
def test_corrected_glide_counts(place, scale, omitted, count):
    with (data_folder() / "sites" / "usaf_mishaps_1990_2006.csv").open(encoding="utf-8") as stream:
        events = [row for row in csv.DictReader(stream) if row["event_type"] != "0" and row["glide_ratio"]]
    miles = [scale * float(row["glide_ratio"]) * 10_000 / 5280 for row in events if int(row["event"]) not in omitted]
    assert sum(0.66 * n - 2 <= glide <= 0.66 * n for n in range(1, 11) for glide in miles) == count
    assert expected("BSC", place, "p_c") == round(count / len(miles) * 0.1 * 0.59, 3)


@pytest.mark.parametrize(("place", "edge"), [("γ = 1.6", 1.68e-4), ("γ = 2", 2.27e-5)])
def test_corrected_corridors_follow_from_attachment_v(place, edge):
    printed = {3.37e-3: 1.68e-8 + 1.57e-9, 2.27e-5: 1.36e-9 + 7.48e-10 + 3.98e-11, 1.68e-4: 8.05e-9 + 6.64e-10}
    rescaled = sum(frequency * edge / own for own, frequency in printed.items())
    assert expected("BSC", place, "corridor") == close(rescaled, 0.003)  # the inputs have three digits


# ---- Broken on purpose ----


def scaled(value):
    return value * 1.05


def scaled_parts(parts):
    return parts._replace(skid=parts.skid * 1.05)


def term_scaled(term):
    first, *rest = term.factors
    return replace(term, factors=(first._replace(value=first.value * 1.05), *rest))


def terms_scaled(terms):
    return [term_scaled(term) for term in terms]


def density_scaled(density):
    return replace(density, terms=terms_scaled(density.terms))


BREAKS = [
    (facility, "doe_area", scaled_parts, ("BSC", "V.1")),
    (facility, "doe_area", scaled_parts, ("DOE-STD-3014",)),
    (bsc, "edge_adjustment", scaled, ("BSC", "V.2")),
    (bsc, "sections_hit", lambda hit: hit[::-1], ("BSC", "Table 10")),
    (bsc.BscOverflight, "density", density_scaled, ("BSC", "6.3")),
    (bsc.BscOutside, "density", density_scaled, ("BSC", "6.3")),
    (kinds.FlightCount, "annual_count", lambda count: count + 100, ("BSC", "Table 4")),
    (Tracks, "years_observed", lambda years: years * 52 / (365.25 / 7), ("BSC", "Tables 2")),
    (Crashes, "over_record", lambda factors: (factors[0]._replace(value=17),), ("BSC", "3.2.14")),
    (crossings, "perimeter", scaled, ("Ragan", "closed")),
    (ragan, "edge_adjustment", scaled, ("Ragan", "Table I")),
    (ragan.RaganArea, "density", density_scaled, ("Ragan", "closed")),
    (ragan.DroppedObjects, "density", density_scaled, ("Ragan", "closed")),
    (damon.DamonOutside, "density", density_scaled, ("Damon",)),
    (damon.DamonOverflight, "density", density_scaled, ("Damon",)),
    (kimura.KimuraOverhead, "terms", terms_scaled, ("Kimura", "jet", "Eq. 3")),
    (kimura.KimuraRoute, "terms", terms_scaled, ("Kimura", "jet", "Eq. 4")),
    (kimura.KimuraCentre, "density", density_scaled, ("Kimura", "Table 1")),
    (nureg.Nureg, "terms", terms_scaled, ("Lin", "closed", "NUREG")),
    (lin._InverseDistance, "inverse", scaled, ("Lin", "closed")),
    (lin, "bin_of", lambda bins: (bins - 1).clip(0), ("Lin", "3.1.2")),
    (helicopter.HelicopterRoute, "density", density_scaled, ("DOE-STD-3014",)),
    (laws.Disk, "swept", scaled, ("Ragan", "true shapes")),
    (laws.Exponential, "swept", scaled, ("BSC", "V.2, by true shapes")),
    (laws.Empirical, "level_between", lambda found: (scaled(found[0]), found[1]), ("BSC", "4.3.3, by true shapes")),
    (laws.Empirical, "swept", lambda found: 3 * found, ("geocrash", "simulation")),
    (laws.Uniform, "swept", scaled, ("Damon",)),
    (laws.Band, "swept", scaled, ("Kimura", "true shapes")),
    (laws.Disk, "along", scaled, ("geocrash", "along a line")),
    (laws.Exponential, "along", scaled, ("geocrash", "along a line")),
    (integral, "line_density", scaled, ("geocrash", "along a line", "track")),
    (track_fields, "_level_pieces", lambda found: (found[0], 1.05 * found[1]), ("geocrash", "along a line")),
    (integral, "outline_reach", scaled, ("geocrash", "strips")),
    (sources, "widened", lambda areas: [area.buffer(-20) for area in areas], ("geocrash", "strips")),
    (sources, "widened", lambda areas: areas[:1], ("geocrash", "bends")),
    (bands._Band, "outline", lambda found: found._replace(end=found.start, start=found.end), ("geocrash", "strips")),
    (effective_area, "swept_shape", lambda shape: shape.buffer(1), ("geocrash", "swept")),
    (facility, "swept_areas", scaled, ("geocrash", "swept")),
    (facility, "swept_areas", scaled, ("geocrash", "simulation")),
]


@pytest.mark.parametrize(
    ("owner", "name", "spoil", "where"), BREAKS, ids=[f"{each[0].__name__}.{each[1]}" for each in BREAKS]
)
def test_a_broken_formula_fails(monkeypatch, owner, name, spoil, where):
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **named: spoil(sound(*given, **named)))
    off = failed(checking.check(chosen(*where)))
    assert off
    assert not any(row["error"] for row in off)


@pytest.mark.parametrize(
    ("fault", "place"),
    [
        (old_faults.routes_lose_their_mitres, "bends"),
        (old_faults.tracks_have_no_mitres, "bends"),
        (old_faults.named_routes_merge, "bends"),
        (old_faults.segments_stay_apart, "bends"),
        (old_faults.crossing_polygons_count_once, "bends"),
        (old_faults.one_discount_for_all_structures, "swept"),
        (old_faults.footprints_are_their_centres, "footprints"),
    ],
)
def test_a_fault_of_geometry_fails(monkeypatch, fault, place):
    fault(monkeypatch)
    off = failed(checking.check(chosen("geocrash", place)))
    assert off
    assert not any(row["error"] for row in off)


def test_a_broken_crash_rate_fails(monkeypatch):
    sound = CrashRateSpec.per_metre.fget
    monkeypatch.setattr(CrashRateSpec, "per_metre", property(lambda rate: sound(rate) * rate.distance_share))
    assert len(failed(checking.check(chosen("BSC", "Attachment IV")))) == 22


@pytest.mark.parametrize("name", CLASSES)
@pytest.mark.parametrize("key", ["wingspan", "cot_impact_angle", "skid", "decay", "crash_rate"])
def test_a_wrong_default_fails(monkeypatch, name, key):
    values = aircraft.default_values(name)
    number, _, unit = str(values[key]).partition(" ")
    wrong = f"{float(number) * 1.05} {unit}" if unit else float(number) * 1.05
    spec, sound = AircraftSpec.model_validate(values | {key: wrong}), aircraft._default_spec
    monkeypatch.setattr(aircraft, "_default_spec", lambda each: spec if each == name else sound(each))
    assert failed(checking.check(chosen("BSC", "Attachment V.", name)))


def test_an_erratum_fails_at_its_printed_value(monkeypatch):
    monkeypatch.setitem(checking.MEASURES, "field", lambda run: 0.89)
    (row,) = checking.check(chosen("Damon", figure="up to 50 mi"))
    assert (row["status"], row["erratum"]) == (verify.FAILED, True)


def test_nan_fails(monkeypatch):
    monkeypatch.setitem(checking.MEASURES, "threshold", lambda run: math.nan)
    assert failed(checking.check(chosen("DOE-STD-3014", "screening")))


def test_a_computation_that_raises_is_a_failed_row(monkeypatch):
    monkeypatch.setattr(damon.DamonOverflight, "density", lambda *_: 1 / 0)
    found = checking.check(chosen("Damon"))
    (row,) = failed(found)
    assert (row["computed"], row["error"]) == (None, "ZeroDivisionError: division by zero")
    assert len(found) > 1


@pytest.mark.parametrize("content", [None, "", "rows = []", "not toml", 'printed = "1"'])
def test_lost_or_damaged_figures_fail(monkeypatch, tmp_path, content):
    folder = shutil.copytree(data_folder() / "verification", tmp_path / "verification")
    (folder / "doe.toml").unlink()
    if content is not None:
        (folder / "doe.toml").write_text(content, encoding="utf-8")
    monkeypatch.setattr(figures, "data_folder", lambda: tmp_path)
    monkeypatch.setattr(checking, "FILES", ("doe",))
    (row,) = verify.verification_rows()
    assert (row["status"], row["place"]) == (verify.FAILED, "verification/doe.toml")
    assert tuple(row) == tuple(verify.FigureRow.__annotations__)


def test_a_file_named_like_the_bundled_site_is_not_read(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "north_portal").write_text("not a site", encoding="utf-8")
    assert not failed(checking.check(chosen("BSC", "Table 10")))


@given(st.floats(1e-14, 1e6), st.integers(0, 4))
def test_the_tolerance_is_that_of_rounding(value, decimals):
    printed = f"{value:.{decimals}e}"
    figure = FIGURES[0].model_copy(update={"printed": printed})
    assert abs(value - figure.target) <= figure.tolerance * (1 + 1e-9)
    assert figure.tolerance == close(0.5 * 10 ** (int(printed.partition("e")[2]) - decimals), 1e-12)


# ---- The command ----


@pytest.fixture
def quick_cli(cli, monkeypatch, rows):
    monkeypatch.setattr(verify, "verification_rows", lambda: rows)
    return cli


def test_json(quick_cli, rows):
    status, out, err = quick_cli("verify", "--format", "json")
    assert (status, err) == (0, "")
    assert json.loads(out)["passed"] is True
    assert json.loads(out)["figures"] == rows


def test_csv(quick_cli, rows):
    status, out, _ = quick_cli("verify", "--format", "csv")
    read = list(csv.DictReader(io.StringIO(out)))
    assert status == 0
    assert tuple(read[0]) == tuple(verify.FigureRow.__annotations__)
    assert [float(row["computed"]) for row in read] == [row["computed"] for row in rows]


@pytest.mark.parametrize("width", [80, 120])
def test_the_table_fits(quick_cli, monkeypatch, rows, width):
    monkeypatch.setattr(verification, "console", lambda: Console(width=width, markup=False, highlight=False))
    status, out, _ = quick_cli("verify")
    lines = out.splitlines()
    assert status == 0
    assert max(map(len, lines)) <= width
    assert "…" not in out
    assert sum(line.split()[-1:] in (["pass"], ["erratum"]) for line in lines) == len(rows)
    assert "Erratum, checked against 0.903." in out


@pytest.mark.parametrize("output", ["table", "json", "csv"])
def test_status_3_when_a_figure_is_off(cli, monkeypatch, output):
    monkeypatch.setattr(checking, "FILES", ("damon", "lost"))
    sound = damon.DamonOverflight.density
    monkeypatch.setattr(damon.DamonOverflight, "density", lambda *given: density_scaled(sound(*given)))
    status, out, err = cli("verify", "--format", output)
    assert status == 3
    assert "FAILED: 2 of 7 figures" in (out if output == "table" else err)
