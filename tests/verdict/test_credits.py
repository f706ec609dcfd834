"""Each credit's size, against closed forms and against the same site without the credit."""

import pytest
import shapely
from helpers import close
from scenes import assess, even_area, layer

pytestmark = [pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning"), pytest.mark.usefixtures("data")]
DISK = {"name": "disk", "range": "2 km"}
WIDE = even_area({"radius": "50 km"}, DISK)  # It gives 1 a year.
PAD = {"length": "100 m", "width": "100 m", "height": "0 m"}


def sizes(found):
    return {(row.kind, row.subject): row.credit_per_year for row in found.credits.itertuples()}


@pytest.mark.parametrize("factor", [0.01, 0])
def test_a_factor_stands_beside_the_verdict_with_its_origin(factor):
    found = assess(WIDE | {"factor": factor, "origin": "Calculation S-1"}, threshold="0.5 /yr")
    assert sizes(found) == close({("factor", "one"): 1 - factor}, 1e-6)
    assert all(words in found.headline[-1] for words in ("1.00e0 a year, which EXCEEDS", "Calculation S-1"))


def test_a_site_that_takes_no_credit_says_nothing_of_them():
    found = assess(WIDE | {"factor": 2})
    assert (found.credits.empty, len(found.headline)) == (True, 3)
    assert found.to_dict()["frequency_without_credits_per_year"] == found.frequency


def test_each_kind_is_sized_with_the_others_in_place_and_the_total_with_none():
    # A circle of half the crash range holds a quarter of the mishaps that can reach its centre.
    source = WIDE | {"exclude": {"radius": "1 km"}, "factor": 0.5}
    found = assess(source, structures={"pad": PAD | {"in_use": 0.2}})
    total = 0.75 * 0.5 * 0.2
    expected = {("exclude", "one"): total / 3, ("factor", "one"): total, ("in_use", "pad"): 4 * total}
    assert (found.frequency, sizes(found)) == (close(total, 1e-3), close(expected, 1e-3))
    assert found.to_dict()["frequency_without_credits_per_year"] == close(1, 1e-6)


def test_a_structure_that_is_never_in_use_is_a_credit_of_all_its_impacts():
    found = assess(WIDE, structures={"pad": PAD, "spare": PAD | {"in_use": 0, "count": 2}})
    assert sizes(found) == close({("in_use", "spare"): 2}, 1e-6)


def test_low_neighbours_shielding_is_named_and_each_structure_is_given_alone():
    taxis = {"crash_density": {"air_taxi": "1e-5 /mi2/yr"}, "model": {"name": "average_density"}}
    bay = {"bay": {"footprint": layer(shapely.box(-20, -10, 20, 10)), "height": "45 ft"}}
    ring = shapely.box(-60, -60, 60, 60).difference(shapely.box(-50, -50, 50, 50))
    found = assess(
        taxis, structures=bay | {"wall": {"footprint": layer(ring), "height": "3 ft"}}, effective_area="swept"
    )
    own = found.structures.set_index("structure").loc["bay"]
    # Cauchy's formula: a convex shape's mean width is its perimeter over π. The wing adds its span to each width.
    foot, width = 0.3048, 120 / 3.141592653589793
    span, run = 59 * foot, (1440 + 45 * 10.2) * foot
    alone = (800 + span * width + run * (width + span)) * 1e-5 / 1609.344**2
    assert own["unshielded_frequency_per_year"] == close(alone, 2e-3)
    assert own["frequency_per_year"] < 0.4 * alone
    assert sizes(found)["shielding", "bay"] == close(alone - own["frequency_per_year"], 5e-3)
    assert "for bay standing alone" in found.headline[-1]
