import gzip

import polars as pl
import pytest
from tracks.making import FILES, changed, dropped, flight, nearest, scanned, warned

from geocrash._errors import InputError
from geocrash._projection import Frame
from geocrash._tracks.options import TrackOptions
from geocrash._tracks.reading.inputs import expand

LONG = flight(count=3000, step=1.0).write_csv().encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time,icao24,lat,lon\n", "no positions"),
        (b"time,icao24,lat,lon\n1718971200,a,,\n", "no positions"),
        (b"name,length\nhall,120\n", "no positions"),
        (b"icao24,lat,lon\na,40,-100\n", "no column of times"),
        (b"time,lat,lon\n1718971200,40,-100\n1718971200,41,-100\n", "which flight"),
        (b"time,icao24,lat,lon\n12:00:01,a,40,-100\n", "has no date"),
        (b"time,icao24,lat,lon\n1718971200,a,4428000,414000\n", "cannot be read"),
        (b"[]", "no positions"),
        (b'[{"time": 1718971200, "lat": 40', "cut off"),
        (b'{"a":' * 5000 + b"1" + b"}" * 5000 + b"\n{}\n", "not valid"),
        (b'{"trace": [[0, 40, -100]]}', "no icao"),
        (b"<kml><Placemark><Point><coordinates>1,2</coordinates></Point></Placemark></kml>", "no positions"),
        (b'<gpx><trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>', "no times"),
        ((FILES / "track.kml").read_bytes()[:-200], "not well formed"),
        (gzip.compress(LONG)[:-2000], "cut off"),
        (gzip.compress((FILES / "readsb_lines.jsonl").read_bytes() * 3000)[:-500], "cut off"),
        (b"PAR1" + bytes(100), "cannot be read"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_with_its_cause(content, cause, tmp_path):
    (tmp_path / "bad.dat").write_bytes(content)
    with pytest.raises(InputError, match=rf"bad\.dat: .*({cause})"):
        scanned(tmp_path / "bad.dat")


@pytest.mark.parametrize("site", [Frame(40, -100), Frame(40, -89.99), Frame(47, 8)], ids=str)
def test_swapped_axes_are_refused_and_then_read_with_the_option(site, tmp_path):
    flight(site=site, heading=90).rename({"lat": "lon", "lon": "lat"}).write_csv(tmp_path / "day.csv")
    with pytest.raises(InputError, match=r"day\.csv: .*swapped.*--swap-axes \(swap_axes = true"):
        nearest(tmp_path, sites=[site])
    assert round(nearest(tmp_path, sites=[site], swap_axes=True).table["distance_m"].item()) == 1000


def test_one_swapped_file_among_others_is_named(tmp_path):
    site = Frame(47, 8)
    flight(site=site).write_csv(tmp_path / "a.csv")
    flight("b", site=site).rename({"lat": "lon", "lon": "lat"}).write_csv(tmp_path / "b.csv")
    assert warned(nearest(tmp_path, sites=[site]), "b.csv: the tracks lie in an unlikely part")


def test_tracks_from_elsewhere_give_no_flights_and_a_warning():
    tracks = scanned(flight(), near=(Frame(50, 10), 1000.0))
    assert (len(tracks), tracks.start.shape, tracks.account.flights) == (0, (0, 2), 1)
    assert warned(tracks, "do not cover the site")


@pytest.mark.parametrize(
    "fault", [{"lat": "north"}, {"lat": "95.0"}, {"lon": None}, {"time": "soon"}, {"time": "-1e30"}, {"lon": "inf"}]
)
def test_a_few_bad_rows_are_counted_and_many_stop_the_run(fault, tmp_path):
    table, path = flight(count=200, step=1.0).cast(pl.String), tmp_path / "day.csv"
    changed(table, [7, 50, 120], **fault).write_csv(path)
    tracks = scanned(path)
    assert (dropped(tracks), len(tracks)) == ({"unreadable": 3}, 1)
    assert warned(tracks, "day.csv: 3 unreadable rows")
    changed(table, range(7, 200, 5), **fault).write_csv(path)
    with pytest.raises(InputError, match=r"day\.csv: (data row 8: )?39 "):
        scanned(path)


def test_a_broken_line_of_json_is_one_bad_row(tmp_path):
    (tmp_path / "a").write_bytes((FILES / "readsb_lines.jsonl").read_bytes() + b'{"now": 17189')
    assert dropped(scanned(tmp_path / "a")) == {"unreadable": 1, "on_ground": 1}


def test_a_day_with_no_positions_among_others_is_named(tmp_path):
    flight().write_parquet(tmp_path / "a.parquet")
    flight()[:0].write_parquet(tmp_path / "b.parquet")
    assert warned(scanned(tmp_path), "b.parquet: no positions")


def test_times_that_make_no_tracks_stop_the_run():
    with pytest.raises(InputError, match="jump farther"):
        scanned(flight(count=100, step=0.1, speed=100_000.0))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"altitude_unit": "nm"}, "unknown altitude unit"),
        ({"altitude_reference": "barometrc"}, "Did you mean 'barometric'"),
        ({"columns": {"latt": "y"}}, "Did you mean 'lat'"),
        ({"classes": {"F16": "small_militry"}}, "Did you mean 'small_military'"),
        ({"gap": "0 s"}, "not above zero"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        TrackOptions(**options)


def test_names_folders_and_patterns(tmp_path):
    folder = tmp_path / "site [1]"
    names = ["days/a.csv", "days/june/b.csv", "days/README.md", "days/.hidden", "c[2].csv"]
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    a, b, *_, c = (folder.resolve() / name for name in names)
    assert (
        expand("days", folder) == expand("days/**/*.csv", folder) == expand(["days/*", "days/a.csv"], folder) == [a, b]
    )
    assert expand("c[2].csv", folder) == [c]
    for nothing in ("days/*.parquet", "night.csv", "", [], 7, "file:days"):
        with pytest.raises(InputError):
            expand(nothing, folder)


def test_altitudes_that_are_not_numbers_are_not_lost_in_silence():
    assert warned(scanned(flight(altitude_m="high")), "most positions have no altitude")
