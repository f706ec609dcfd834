"""The airport model keeps a fit's estimate for an airport. The synthetic fit's densities have closed forms."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from airfields import POINTS, Aviation, airport, lonlat, named, nearby, result, yearly
from helpers import close
from scenes import AREA

import geocrash
from geocrash._outputs.files.record import write_fit
from geocrash._problem.aviation import Runway
from geocrash._readers.record import fit_files, read_fit
from geocrash._site.reader import SiteReader

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")
STORED = Path(__file__).parent / "format_1"
# KAAA has 70% of the 6 crashes a year near runways. Its runway of 1 km lies 2 km from the site, where b is 1 km.
FROM_KAAA = 4.2 * math.exp(-2) / (2 * math.pi * 2000 * 1000 + 2 * 1000 * 1000) * AREA


@pytest.fixture
def counted(tmp_path):
    """The stored fit, as if it had been given 8,000 movements for KAAA."""
    write_fit(replace(read_fit(*fit_files(str(STORED), None)), movements=np.array([8000.0, 0])), tmp_path / "fit")
    return tmp_path / "fit"


def from_airport(monkeypatch, fit, source):
    runway = Runway(("36", "18"), (lonlat(2000, -500), lonlat(2000, 500)), 1000.0)
    data = Aviation([airport("KAAA", 2000, 0, (runway,), general_aviation=8000)])
    monkeypatch.setattr(SiteReader, "aviation", lambda _: data)
    sources = {"own": source, "record": {"model": {"name": "crash_record", "fit": str(fit)}}}
    return result(sources=sources, aircraft=POINTS).sources["frequency_per_year"][0]


@pytest.mark.parametrize(
    ("keys", "times"),
    [({}, 1), ({"growth": 1.5}, 1.5), ({"movements": yearly(ga_piston=1500, ga_turbojet=500)}, 0.25)],
    ids=["the data's movements", "growth", "stated movements"],
)
def test_movements_scale_the_estimate(monkeypatch, counted, keys, times):
    assert from_airport(monkeypatch, counted, named("KAAA", **keys)) == close(times * FROM_KAAA, 2e-3)


def test_a_stated_rate_replaces_it(monkeypatch, counted):
    source = named("KAAA", {"rates": {"ga_piston": 1e-6}}, movements=yearly(ga_piston=8000))
    assert from_airport(monkeypatch, counted, source) < FROM_KAAA / 100


@pytest.mark.parametrize("growth", [1, 2])
def test_a_fit_that_stored_no_movements_keeps_its_estimate_whole(monkeypatch, growth):
    source = named("KAAA", movements=yearly(ga_piston=10), growth=growth)
    assert from_airport(monkeypatch, STORED, source) == close(growth * FROM_KAAA, 2e-3)


@pytest.mark.parametrize("name", ["fit.json", "fit.npz"])
@pytest.mark.parametrize("is_earlier", [False, True], ids=["of another fit", "of an earlier release"])
def test_the_files_of_two_fits_cannot_be_mixed(counted, tmp_path, name, is_earlier):
    write_fit(read_fit(*fit_files(str(STORED), None)), tmp_path / "other")
    shutil.copy((STORED if is_earlier else tmp_path / "other") / name, counted)
    with pytest.raises(geocrash.InputError, match="does not belong"):
        read_fit(*fit_files(str(counted), None))


def test_the_shipped_fit_knows_airports_whose_identifiers_look_like_numbers():
    fit = read_fit(*fit_files(None, None))
    moriarty = next(number for number, codes in enumerate(fit.airport_ids) if "0E0" in codes.split())
    assert fit.movements[moriarty] == close(31_450, 0.02)  # Form 5010 of 2021 gives it this many of all kinds.


def test_a_default_for_every_airport_does_not_lower_the_estimate(monkeypatch, counted):
    runway = Runway(("36", "18"), (lonlat(2000, -500), lonlat(2000, 500)), 1000.0)
    data = Aviation([airport("KAAA", 2000, 0, (runway,))])
    monkeypatch.setattr(SiteReader, "aviation", lambda _: data)
    sources = {"own": nearby(movements=yearly(ga_piston=10))}
    sources["record"] = {"model": {"name": "crash_record", "fit": str(counted)}}
    assert result(sources=sources, aircraft=POINTS).sources["frequency_per_year"][0] == close(FROM_KAAA, 2e-3)
