"""Warnings where a method is taken beyond what it can tell, and the sizes that they give."""

import re

import numpy as np
import pytest
import shapely
from helpers import close
from random_scenes import flown
from scenes import assess, even_area, layer, tracks


def figure(result, pattern):
    (found,) = (match for each in result.warnings if (match := re.search(pattern, each)))
    return float(found[1])


DISTANCES = [f"{n} km" for n in range(1, 10)]


@pytest.mark.parametrize(
    "model",
    [
        {"name": "empirical", "distances": DISTANCES},
        {"name": "glide", "glide_ratios": list(range(1, 10)), "altitude": "1000 m MSL"},
        {"name": "bsc_outside", "distances": DISTANCES},
    ],
    ids=lambda model: model["name"],
)
def test_a_site_beyond_a_samples_longest_distance(model):
    """A tenth crash passes the nine once in ten, and any crash from beyond 10 km comes from within the source."""
    beyond, within = (assess(even_area({"radius": "90 km"}, model, exclude={"radius": r})) for r in ("10 km", "8.5 km"))
    assert beyond.frequency == 0
    assert figure(beyond, r"beyond the sample's longest distance.* add about (\S+) a year") == close(0.1, 1e-6)
    assert (within.frequency, within.warnings) == (close(1 / 9, 1e-6), [])


def test_part_of_a_site_beyond_a_samples_longest_distance():
    structures = {
        name: {"footprint": layer(shapely.box(x, 0, x + 100, 100)), "height": "0 m"}
        for name, x in [("a", 0), ("b", 3000)]
    }
    source = even_area(layer(shapely.box(10_000, -9e4, 9e4, 9e4)), {"name": "empirical", "distances": DISTANCES})
    assert any("part of the site lies beyond" in each for each in assess(source, structures=structures).warnings)


@pytest.mark.parametrize(
    ("model", "offset"),
    [
        ({"name": "empirical", "distances": DISTANCES}, 11_000),
        ({"name": "empirical", "distances": DISTANCES}, 25_000),
        ({"name": "glide", "glide_ratios": [1, 2]}, 11_000),
    ],
)
def test_tracks_beyond_a_samples_longest_distance(model, offset):
    result = assess({"tracks": tracks([offset]), "observed": "1 d", "width": "1 km", "model": model})
    assert result.frequency == 0
    assert any("beyond the sample's longest" in each for each in result.warnings)


@pytest.mark.parametrize("name", ["lin", "lin_bins"])
def test_lin_warns_of_circling_flights(name):
    """A lap of radius d is worth two straight passes at d, since ∫ dℓ / (2π d²) = 1 / d."""
    turn = np.linspace(0, 10 * np.pi, 400)
    orbit = flown([2000 * np.column_stack([np.cos(turn), np.sin(turn)])])
    result = assess({"tracks": orbit, "observed": "1 h", "model": {"name": name}})
    assert figure(result, r"flights circle.* about (\S+) times") == close(10, 0.01)


def test_lin_does_not_warn_of_straight_or_bent_flights():
    paths = [[(-2e4, 0), (2e4, 0)], [(-2e4, 900), (900, 900), (900, -2e4)]]
    result = assess({"tracks": flown(paths, step=3000), "observed": "1 h", "model": {"name": "lin"}})
    assert not any("circle" in each for each in result.warnings)


@pytest.mark.parametrize(
    "model", [{"name": "whole_path"}, {"name": "ragan_area"}, {"name": "disk", "range": "1 km"}], ids=str
)
def test_random_crossings_of_a_long_thin_area(model):
    """Along a strip, N λ / w is perimeter / (π w) times N λ π / perimeter."""

    def crossed(shape):
        return assess({"area": layer(shape), "crossings": {"dot": "1 /yr"}, "model": model})

    assert figure(crossed(shapely.box(-5e4, -2000, 5e4, 2000)), r"long and thin.* about (\S+) times") == close(
        208_000 / (np.pi * 4000), 5e-3
    )
    bent = shapely.LineString([(-3e4, 0), (0, 0), (0, 3e4)]).buffer(1500)
    assert any("long and thin" in each for each in crossed(bent).warnings)
    assert crossed(shapely.box(-9000, -5000, 9000, 5000)).warnings == []
