"""The model `crash_record`, on a stored fit whose densities have closed forms, and on the shipped one."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
from helpers import close
from hypothesis import given
from hypothesis import strategies as st
from scenes import AREA, FOOT, MILE, layer, north_south, position, site, tracks

import geocrash
from geocrash._problem.aviation import Airport
from geocrash._problem.runway_shape import RunwayShape
from geocrash._readers.record import fit_files, read_fit
from geocrash._site.loading import open_document, select
from geocrash._site.placing import place_site
from geocrash._site.reader import SiteReader
from geocrash._studies.uncertainty import propagate

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")

STORED = Path(__file__).parent / "format_1"
RECORD, SHIPPED = {"model": {"name": "crash_record", "fit": str(STORED)}}, {"model": {"name": "crash_record"}}
NO_SIZE = {"wingspan": "0 m", "cot_impact_angle": 0, "skid": "0 m"}
BACKGROUND = 10 * 0.4 / 1e10
BESIDE_KAAA = 10 * 0.6 * 0.7 / (2 * math.pi * 2000 * 1000 + 2 * 1000 * 1000)  # on its runway
AT_CENTRE = BESIDE_KAAA * math.exp(-2)


def record_site(x=0.0, y=0.0, source=RECORD, others=(), **keys):
    keys = {"location": position(x, y), "aircraft": {"ga_piston": NO_SIZE, "helicopter": NO_SIZE}} | keys
    return site(sources={"record": source, **dict(others)}, **keys)


def assessed(*arguments, **keys):
    return geocrash.assess(record_site(*arguments, **keys)).to_dict()


def density(*arguments, **keys):
    return assessed(*arguments, **keys)["sources"][0]["frequency_per_year"] / AREA


@pytest.fixture(scope="module")
def shipped():
    return read_fit(*fit_files(None, None))


@given(st.floats(100, 2000), st.floats(100, 2000), st.sampled_from([0.0, 700.0, 3000.0]), st.floats(0, math.pi))
def test_the_shape_integrates_to_one_and_knows_its_share_within_a_distance(a, b, length, turn):
    shape, ends = RunwayShape(((a, b),), (1.0,)), np.outer([-0.5, 0.5], [math.cos(turn), math.sin(turn)]) * length
    stretch = math.sqrt(a * b)
    x, y = (
        (np.arange(-150, 150) + 0.5)
        / 150
        * np.array([[12 * (a if length else stretch) + length], [12 * (b if length else stretch)]])
    )
    rotation = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    masses = shape.density(ends, points @ rotation) * (x[1] - x[0]) * (y[1] - y[0])
    is_within = np.hypot(np.maximum(np.abs(points[:, 0]) - length / 2, 0), points[:, 1]) <= 2 * max(a, b)
    assert masses.sum() == close(1, 0.01)
    assert masses[is_within].sum() == close(shape.share_within(2 * max(a, b), length), 0.02)


@pytest.mark.parametrize(
    ("x", "y", "near"),
    [
        (0, 0, AT_CENTRE),
        (2000, 4500, BESIDE_KAAA * math.exp(-4000 / 2000)),
        (5000, -8500, BESIDE_KAAA * math.exp(-5)),
        (-30_000, 3000, 10 * 0.6 * 0.3 / (2 * math.pi * 2e6) * math.exp(-3000 / math.sqrt(2e6))),
        (45_000, 45_000, 0),
    ],
)
def test_the_stored_fit_gives_its_closed_forms(x, y, near):
    found = {row["aircraft"]: row["density_per_m2_year"] for row in assessed(x, y)["contributions"]}
    expected = {"ga_piston": 0.9 * near + 0.75 * BACKGROUND, "helicopter": 0.1 * near + 0.25 * BACKGROUND}
    assert found == close(expected, 3e-3)


def test_factor_and_growth_multiply():
    assert density(source=RECORD | {"factor": 0.5, "growth": 3}) == close(1.5 * (AT_CENTRE + BACKGROUND), 3e-3)


def test_the_mean_over_an_extent_is_that_of_the_closed_form():
    from scipy.special import iv

    # The mean of exp(x / b) over a disk of radius r is 2 I₁(r / b) / (r / b).
    assert density(extent="500 m") == close(AT_CENTRE * 2 * iv(1, 0.5) / 0.5 + BACKGROUND, 3e-3)


@pytest.mark.parametrize(("edge", "left"), [(0, 0.5), (-MILE, math.exp(-2) / 2), (MILE, 1 - math.exp(-2) / 2)])
def test_exclude_leaves_the_crashes_that_begin_outside(edge, left):
    closed = {"exclude": layer(shapely.box(edge, -80_000, 80_000, 80_000))}
    assert density(source=RECORD | closed) == close(left * (AT_CENTRE + BACKGROUND), 3e-3)


def test_a_shape_with_a_raised_floor_closes_nothing():
    found = assessed(
        source=RECORD | {"exclude": {"shape": "moa"}}, shapes={"moa": {"radius": "9 mi", "floor": "500 ft AGL"}}
    )
    assert found["frequency_per_year"] == close((AT_CENTRE + BACKGROUND) * AREA, 3e-3)
    assert "raised floor" in str(found["warnings"])


def test_a_site_off_the_land_is_warned_of_and_one_far_off_is_refused():
    assert "off the fitted land" not in str(assessed(0, 55_000)["warnings"])
    assert "off the fitted land" in str(assessed(0, 80_000)["warnings"])
    with pytest.raises(geocrash.InputError, match="well outside the land of the fit"):
        assessed(0, 120_000)


def test_an_airport_is_matched_by_name_and_place():
    fit = read_fit(*fit_files(str(STORED), None))

    def matches(name, x, kind="airport"):
        return fit.matches(Airport(name, kind, "", **position(x, 0)))

    assert (matches("AAA", 3000), matches("RENAMED", 2100), matches("BBB", -30_000)) == ([0], [0], [1])
    assert (matches("AAA", 40_000), matches("NEIGHBOUR", 3000), matches("PAD", 2100, "heliport")) == ([], [], [])


def test_an_airport_source_replaces_its_part_and_airliners_alone_do_not(shipped):
    (lon, lat) = shipped.airport_lonlat[[each.split()[0] for each in shipped.airport_ids].index("KMDT")].tolist()

    def beside(**movements):
        others = {"mdt": {"airport": "KMDT", "movements": movements, "model": {"name": "airport"}}} if movements else {}
        found = assessed(source=SHIPPED, others=others, location={"lat": lat, "lon": lon})
        return found["sources"][0]["frequency_per_year"], " ".join(found["warnings"])

    (alone, _), (replaced, told), (kept, untold) = (
        beside(),
        beside(ga_piston="9000 /yr"),
        beside(air_carrier="9000 /yr"),
    )
    assert replaced < 0.05 * alone
    assert kept == close(alone, 1e-12)
    assert "crashes at KMDT are left out" in told
    assert "twice" not in told + untold


AIRWAY = {"line": layer(north_south(900)), "width": "2 km", "model": {"name": "exponential"}}


@pytest.mark.parametrize(
    ("other", "is_warned"),
    [
        (AIRWAY | {"flights": {"ga_turbojet": "90 /yr"}}, True),
        (AIRWAY | {"flights": {"air_carrier": "90 /yr"}}, False),
        (RECORD, True),
        ({"tracks": tracks([500], "ga_piston"), "observed": "1 d", "model": {"name": "exponential"}}, True),
        ({"tracks": tracks([500], "air_carrier"), "observed": "1 d", "model": {"name": "exponential"}}, False),
    ],
)
def test_other_general_aviation_is_warned_of(other, is_warned):
    assert ("counted twice" in str(assessed(others={"other": other})["warnings"])) == is_warned


def test_the_draws_have_the_level_and_each_parts_scatter():
    x = 2000 - 1000 * math.log(BESIDE_KAAA / BACKGROUND)  # where the two parts are equal
    draws = propagate(select(open_document(record_site(x))), samples=40_000).total
    assert draws.mean() == close(2 * BACKGROUND * AREA, 0.01)
    assert draws.var() / draws.mean() ** 2 == close((1 + 0.1**2) * (1 + (0.5**2 + 0.3**2) / 4) - 1, 0.04)


def test_many_points_agree_with_assess_from_a_source_that_was_placed_abroad(shipped):
    source = SHIPPED | {"growth": 2}
    abroad = record_site(source=source, location={"lat": 47.0, "lon": 8.0})
    ((placed, model),) = place_site(SiteReader(select(open_document(abroad)))).sources
    lonlat = np.concatenate([[(8.0, 47.0), (80.0, -40.0)], shipped.airport_lonlat[::10] + 0.01])
    found = model.densities_at(placed, lonlat)
    assert {0, 1} <= found.refusals.keys()
    assert len(found.refusals) < 5
    for row in (2, 700):
        one = assessed(source=source, location={"lon": float(lonlat[row, 0]), "lat": float(lonlat[row, 1])})
        expected = {each["aircraft"]: each["density_per_m2_year"] for each in one["contributions"]}
        assert {name: values[row] for name, values in found.by_class.items()} == close(expected, 1e-6)


def test_the_shipped_fit_is_small_and_covers_the_contiguous_states(shipped):
    assert sum(path.stat().st_size for path in fit_files(None, None)) < 3e6
    assert (shipped.facts.first_year, shipped.facts.last_year) == (2001, 2019)
    # Kimura gives the continental centres 2,959,545 square miles.
    assert shipped.facts.land_m2 == close(2_959_545 * MILE**2, 0.05)
    assert shipped.facts.test.skill >= 2.05
    assert all(0.75 < each.observed_over_predicted < 1.3 for each in shipped.facts.test.fifths)


def test_helicopters_have_the_size_of_does_sample_problem():
    hall = {"hall": {"length": "120 ft", "width": "80 ft", "height": "20 ft"}}
    rows = assessed(aircraft={}, structures=hall)["contributions"]
    assert rows[1]["effective_area_m2"] == close(6.6e-4 * (5280 * FOOT) ** 2, 0.01)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"model": {"name": "crash_recrod"}}, "Did you mean 'crash_record'"),
        (RECORD | {"flights": {"ga_piston": "9 /yr"}}, "needs no traffic"),
        (RECORD | {"area": {"radius": "9 mi"}}, "'area' has no meaning"),
        ({"model": {"name": "crash_record", "fit": "nowhere"}}, "no folder 'nowhere'"),
        ({"model": {"name": "crash_record", "fit": 3}}, "not a folder's name"),
    ],
)
def test_bad_keys_are_refused(source, message):
    with pytest.raises(geocrash.InputError, match=message):
        assessed(source=source)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("fit.json", {"format": 2}, "has format 2"),
        ("fit.json", {"crashes_per_year": -1}, "damaged"),
        ("fit.json", {"scale_shares": [0.5]}, "do not add up"),
        ("fit.json", b"[1", "damaged"),
        ("fit.npz", (STORED / "fit.npz").read_bytes()[:900], "damaged"),
        ("fit.npz", fit_files(None, None)[1], "does not belong"),
    ],
    ids=range(6),
)
def test_a_damaged_fit_is_refused(name, content, message, tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "fit")
    if isinstance(content, dict):
        content = json.dumps(json.loads((STORED / name).read_bytes()) | content).encode()
    (folder / name).write_bytes(content.read_bytes() if isinstance(content, Path) else content)
    with pytest.raises(geocrash.InputError, match=message):
        assessed(source={"model": {"name": "crash_record", "fit": str(folder)}})
