"""A summary as a file that stands for its tracks."""

import hashlib
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from helpers import close
from scenes import AREA, RATE, assess, frequency, position, site, tracks

import geocrash

pytestmark = pytest.mark.filterwarnings("ignore::geocrash.GeocrashWarning")

STORED = Path(__file__).parent / "format_1" / "two_flights.summary"
FACTS = "geocrash-track-summary.json"
DISK, EXPONENTIAL = {"name": "disk", "glide_ratio": 8}, {"name": "exponential"}
OFFSETS = np.array([0, 2000])


def source(files, model=DISK, **keys):
    return {"tracks": str(files), "observed": "1 yr", "model": model} | keys


def by_disk(height=3000):
    radius = 8 * height
    return RATE * AREA * 2 * np.sqrt(radius**2 - OFFSETS**2).sum() / (np.pi * radius**2)


def by_exponential(east=0):
    return RATE * AREA / 2000 * np.exp(-np.abs(OFFSETS - east) / 1000).sum()


@pytest.fixture(scope="module")
def radar(tmp_path_factory):
    path = tmp_path_factory.mktemp("confidential") / "radar.csv"
    tracks(OFFSETS).assign(callsign="SECRET1").to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def saved(radar):
    return geocrash.summarise(site(source(radar, gap="15 min")), radar.with_name("year.summary"))


def rewritten(saved, target, change):
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return target


@pytest.mark.parametrize("kept", ["just now", "in format 1"])
def test_it_serves_under_other_laws_than_its_own(saved, kept):
    file = saved if kept == "just now" else STORED
    assert frequency(source(file)) == close(by_disk(), 0.005)
    assert frequency(source(file, EXPONENTIAL)) == close(by_exponential(), 0.01)


def test_the_stored_one_is_reported_as_a_summary(tmp_path):
    geocrash.report(site(source(STORED)), tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "summarised in two_flights.summary" in page
    assert "tracks of one were first reduced to a summary" in page


def test_it_serves_a_site_a_little_aside_or_higher(saved):
    aside = frequency(source(saved, EXPONENTIAL), location=position(300, 0))
    assert aside == close(by_exponential(300), 0.01)
    assert frequency(source(saved), elevation="40 m") == close(by_disk(2960), 0.005)


def test_it_names_its_inputs_and_options_and_no_flight(saved, radar):
    with zipfile.ZipFile(saved) as archive:
        text = archive.read(FACTS).decode()
    facts, sha256 = json.loads(text), hashlib.sha256(radar.read_bytes()).hexdigest()
    assert (facts["format"], facts["inputs"]) == (1, [{"name": "radar.csv", "sha256": sha256}])
    assert facts["options"]["gap"] is not None
    assert not [word for word in ("SECRET1", "F0", "confidential") if word in text]
    assert sha256 in json.dumps(assess(source(saved)).to_dict())


def test_its_cells_hold_the_length_flown(saved):
    with np.load(saved) as tables:
        lengths = [tables[name]["length"].sum() for name in ("site", "site_heights", "map", "map_heights")]
    assert lengths == close([2 * 120_000] * 4, 1e-4)


def test_the_same_tracks_give_the_same_bytes(saved, radar, tmp_path):
    again = geocrash.summarise(site(source(radar, gap="15 min")), tmp_path / "again")
    assert again.read_bytes() == saved.read_bytes()


def test_warnings_of_the_tracks_travel_with_it(tmp_path):
    short = {"tracks": tracks([0], half_length=5000), "observed": "1 yr", "model": DISK}
    file = geocrash.summarise(site(short), tmp_path / "short.summary")
    assert any("stops short" in warning for warning in assess(source(file)).warnings)


def test_synthetic_tracks_stay_synthetic(tmp_path):
    marked = {"tracks": tracks([0]).assign(synthetic=True), "observed": "1 yr", "model": DISK}
    file = geocrash.summarise(site(marked), tmp_path / "made.summary")
    assert "synthetic" in " ".join(assess(source(file), name="Plant").headline)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"location": position(5000, 0)}, "covers structures within"),
        ({"extent": "2 km"}, "covers structures within"),
        ({"elevation": "400 m"}, "heights are for a site at 0 m"),
        ({"checks": {"n": {"kind": "crossings", "source": "one", "area": {"shape": "can"}}}}, "no single flights"),
    ],
)
def test_another_place_is_refused(saved, keys, cause):
    with pytest.raises(geocrash.InputError, match=cause):
        assess(source(saved), shapes={"can": {"radius": "3 km"}}, **keys)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"model": {"name": "lin"}}, "no single flights"),
        ({"gap": "5 min"}, "not made with this 'gap'"),
        ({"classes": {"SECRET1": "air_taxi"}}, "not made with this 'classes'"),
    ],
)
def test_what_needs_the_tracks_is_refused(saved, keys, cause):
    with pytest.raises(geocrash.InputError, match=cause):
        assess(source(saved, **keys))


def test_it_cannot_be_joined_or_scanned(saved, radar):
    with pytest.raises(geocrash.InputError, match="cannot be joined"):
        assess(source(saved) | {"tracks": [str(saved), str(radar)]})
    with pytest.raises(geocrash.InputError, match="summary"):
        geocrash.approaches(saved, (40, -100), "5 mi")


@pytest.mark.parametrize("share", [0.02, 0.5, 0.999])
def test_one_cut_short_is_refused(saved, tmp_path, share):
    (short := tmp_path / "short").write_bytes(saved.read_bytes()[: int(share * saved.stat().st_size)])
    with pytest.raises(geocrash.InputError, match="cut short"):
        assess(source(short))


def test_a_table_that_lost_its_last_cells_is_refused(saved, tmp_path):
    file = rewritten(saved, tmp_path / "less", lambda name, data: data[:-24] if name == "site.npy" else data)
    with pytest.raises(geocrash.InputError, match="cut short"):
        assess(source(file))


def test_a_later_format_is_refused(saved, tmp_path):
    file = rewritten(saved, tmp_path / "later", lambda name, data: b'{"format": 2}' if name == FACTS else data)
    with pytest.raises(geocrash.InputError, match=r"format 1, not 2.*Upgrade"):
        assess(source(file))


def test_the_cross_check_simulates_the_tracks_or_says_that_it_cannot(saved, radar):
    (live,) = geocrash.crosscheck(site(source(radar, summarise=True))).itertuples()
    assert live.simulated_per_year == close(by_disk(), 0.05)
    (alone,) = geocrash.crosscheck(site(source(saved))).itertuples()
    assert (alone.status, "needs the tracks themselves" in alone.note) == ("not checked", True)


def test_the_command(cli):
    status, _, err = cli("summarise", "--site", "north_portal", "--case", "tracks", "--out", "two weeks.summary")
    assert (status, "a summary of" in err) == (0, True)
    assess_tracks = ("assess", "--site", "north_portal", "--case", "tracks", "--no-map", "--format", "json")
    swap = f"sources.synthetic_tracks.tracks={Path('two weeks.summary').resolve()}"
    ours, exact = (json.loads(cli(*assess_tracks, *more)[1]) for more in (("--set", swap), ()))
    assert ours["frequency_per_year"] == close(exact["frequency_per_year"], 0.005)
    assert "no source of this case has tracks" in cli("summarise", "--site", "north_portal", "--out", "x")[2]
