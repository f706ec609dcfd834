"""One aircraft is one flight, and two are two. All tracks are synthetic."""

import numpy as np
import polars as pl
import pytest
from helpers import close
from tracks.making import NOON, along, cut, flight, flown_metres, nearest, scanned, warned

from geocrash._tracks.scanning import batch_scan, path_store


def radar(*tracks):
    """NOP rows, from (table, facility, track number, callsign, squawk)."""
    lines = []
    for table, facility, number, callsign, squawk in tracks:
        for time, lat, lon in table.select(pl.from_epoch(pl.col("time").cast(pl.Int64)), "lat", "lon").rows():
            when = time.strftime("%m/%d/%Y,%H:%M:%S.000")
            lines.append(f"[RH],STARS,{facility},{when},{callsign},,,{squawk},100,200,090,{lat:.5f},{lon:.5f},{number}")
    return "".join(line + "," * 26 + "{RH}\n" for line in lines)


@pytest.mark.parametrize(
    ("second", "apart", "flights"),
    [
        (("AAA", 2, "TEST1", "4321"), 0, 1),
        (("BBB", 2, "TEST1", "4321"), 600, 1),
        (("BBB", 2, "", "4321"), 300, 1),
        (("BBB", 2, "", ""), 300, 1),
        (("AAA", 2, "", ""), 10, 1),
        (("AAA", 2, "TEST2", "4321"), 30, 2),
        (("BBB", 2, "", "4322"), 30, 2),
        (("AAA", 2, "", "1200"), 150, 2),
        (("AAA", 2, "", "4321"), 300, 2),
        (("BBB", 2, "TEST1", "4321"), 5000, 2),
    ],
    ids=str,
)
def test_radar_tracks_merge_but_formations_do_not(second, apart, flights, tmp_path):
    text = radar((flight(), "AAA", 1, "TEST1", "4321"), (flight(miss=1000 + apart), *second))
    (tmp_path / "day.txt").write_text(text, "utf-8")
    found, tracks = nearest(tmp_path), scanned(tmp_path)
    assert (len(found.table), len(tracks), found.account.flights) == (flights,) * 3
    assert tracks.account.merged_tracks == 2 - flights
    assert flown_metres(tracks) == close(flights * 38_000, 1e-3)


@pytest.mark.parametrize(("first", "second"), [(slice(12), slice(8, 20)), (slice(10), slice(10, 20))])
def test_a_flight_handed_to_the_next_radar_is_flown_once(first, second, tmp_path):
    text = radar((flight()[first], "AAA", 1, "TEST1", ""), (flight()[second], "BBB", 7, "TEST1", ""))
    (tmp_path / "day.txt").write_text(text, "utf-8")
    tracks = scanned(tmp_path)
    assert (len(tracks), flown_metres(tracks)) == (1, close(38_000, 1e-3))
    assert (np.diff(tracks.start_time) > 0).all()


@pytest.mark.parametrize("code", ["1200", "4322"])
@pytest.mark.parametrize("resumes", [10, 13])
def test_a_track_that_goes_on_under_a_new_number_and_code_is_one_flight(code, resumes, tmp_path):
    text = radar((flight()[:10], "AAA", 1, "", code), (flight()[resumes:], "AAA", 2, "TEST1", "4321"))
    (tmp_path / "day.txt").write_text(text, "utf-8")
    assert nearest(tmp_path).table["callsign", "distance_m"].rows() == [("TEST1", close(1000, 2e-3))]
    assert flown_metres(scanned(tmp_path)) == close(38_000, 1e-3)


@pytest.mark.parametrize(
    "other", [flight(miss=1500.0), flight(heading=40), flight(start=NOON + 20), flight(altitude_m=3300.0)]
)
def test_a_track_that_begins_off_the_course_of_one_that_ends_is_another_flight(other):
    tables = [flight(track_id="1")[:10], other.with_columns(track_id=pl.lit("2"))[10:]]
    assert len(scanned(pl.concat(tables).drop("icao24"))) == 2


def test_only_one_of_a_formation_goes_on_from_a_track():
    tables = [flight(track_id="1")[:10], flight(track_id="2")[10:], flight(track_id="3", miss=1100.0)[10:]]
    assert len(scanned(pl.concat(tables).drop("icao24"))) == 2


def test_a_nameless_track_between_two_named_ones_is_flown(tmp_path):
    parts = [(flight()[:7], 1, "TEST1"), (flight()[7:13], 2, ""), (flight()[13:], 3, "TEST1")]
    (tmp_path / "day.txt").write_text(radar(*((rows, "AAA", n, name, "") for rows, n, name in parts)), "utf-8")
    tracks = scanned(tmp_path)
    assert (len(tracks), flown_metres(tracks)) == (1, close(38_000, 1e-3))


def test_a_callsign_that_is_given_in_mid_flight():
    assert len(scanned(flight(callsign=["VFR"] * 10 + ["N1AB"] * 10).drop("icao24"))) == 1


@pytest.mark.parametrize("name", [{"callsign": "VFR"}, {"callsign": "CLUB1"}, {"callsign": None}, {"hex": "000000"}])
@pytest.mark.parametrize("lag", [0, 2])
@pytest.mark.parametrize("heading", [0, 90, 180])
def test_aircraft_under_one_name_are_told_apart_by_their_motion(name, lag, heading):
    course = {"count": 40, "step": 5.0, "speed": 50.0} | name
    other = flight(miss=2500.0, heading=heading, start=NOON + lag, altitude_m=3300.0, **course)
    table = pl.concat([flight(**course), other]).drop("icao24")
    tracks = scanned(table)
    assert (len(tracks), flown_metres(tracks)) == (2, close(2 * 39 * 250, 1e-6))
    assert nearest(table).table["distance_m"].sort().to_list() == close([1000, 2500], 1e-4)
    assert warned(tracks, "--column flight=HEADER")


def test_a_column_of_operations_tells_flights_apart():
    tables = [flight(callsign="VFR", miss=1000.0 + 50 * n, **{"Operation No": n}) for n in range(3)]
    assert scanned(pl.concat(tables).drop("icao24")).flight.tolist() == ["0", "1", "2"]


def test_one_noisy_aircraft_under_a_shared_name_stays_one():
    seconds, noise = np.arange(0, 900, 5.0), np.random.default_rng(1).normal(0, 40, (2, 180))
    orbit = along(seconds, 1500 * np.cos(seconds / 30) + noise[0], 1500 * np.sin(seconds / 30) + noise[1])
    assert len(scanned(orbit.drop("icao24").with_columns(callsign=pl.lit("VFR")))) == 1


def test_an_echo_adds_only_what_its_aircraft_lacks():
    own = flight(count=40, callsign="N1AB")[:30]
    echo = flight("~2b0001", count=40, miss=850.0, start=NOON + 3, category="A7")[15:]
    table = pl.concat([own, echo], how="diagonal")
    found = nearest(table).table
    assert found.select("icao24", "callsign", "aircraft").rows() == [("a00001", "N1AB", "helicopter")]
    assert found["distance_m"][0] == close(1000, 1e-6)
    assert flown_metres(scanned(table)) == close(78_000 + 3 * 200, 1e-3)


@pytest.mark.parametrize(
    "other",
    [
        flight("a00002", miss=1020.0),
        flight("~2b0001", miss=1020.0, altitude_m=3400.0),
        flight("~2b0001", miss=1020.0, start=NOON + 40),
        flight("~2b0001", miss=1020.0, heading=8.0),
    ],
    ids=["its own address", "higher", "in trail", "parting"],
)
def test_another_aircraft_close_by_is_no_echo(other):
    assert len(scanned(pl.concat([flight(), other]))) == 2


def test_one_echo_does_not_join_two_aircraft():
    tracks = scanned(pl.concat([flight(), flight("a00002", miss=1100.0), flight("~2b0001", miss=1050.0)]))
    assert sorted(tracks.icao24) == ["a00001", "a00002"]


def test_a_receiver_a_minute_late_makes_no_second_flight():
    assert len(scanned(pl.concat([flight(count=60), flight(count=60, start=NOON + 65)]))) == 1


def test_flights_that_only_coincide_are_each_counted_with_a_warning():
    tracks = scanned(pl.concat(flight(flight_id=name).drop("icao24") for name in "AB"))
    assert (len(tracks), warned(tracks, "coincide")) == (2, True)


@pytest.mark.parametrize("other", [{"start": NOON + 90}, {"miss": 1600.0}], ids=["in trail", "abreast"])
def test_two_tracks_of_one_callsign_on_one_radar(other):
    tables = [flight(track_id="1", callsign="VIPER1"), flight(track_id="2", callsign="VIPER1", **other)]
    assert len(scanned(pl.concat(tables).drop("icao24"))) == 2


def test_two_echoes_of_one_aircraft():
    assert len(scanned(pl.concat([flight("~000001"), flight("~000002", miss=1090.0)]))) == 1


def test_a_callsign_that_many_bear_at_once_names_no_aircraft():
    tables = [flight(track_id=str(n), callsign="TEST1", miss=1000.0 + 200 * n).drop("icao24") for n in range(5)]
    assert len(scanned(pl.concat(tables))) == 5


@pytest.mark.parametrize("start", [NOON + 1, NOON + 300], ids=["together", "one after the other"])
def test_two_aircraft_under_one_id_are_kept_apart(start):
    table = pl.concat([flight(flight_id="1"), flight("a00002", flight_id="1", miss=1500.0, heading=180, start=start)])
    tracks = scanned(table)
    assert (tracks.icao24.tolist(), flown_metres(tracks)) == (["a00001", "a00002"], close(76_000, 1e-4))


@pytest.mark.parametrize(
    ("second", "flights"), [(flight(miss=1800.0), 2), (flight(start=NOON + 400, heading=180), 2), (None, 1)]
)
def test_gpx_tracks_of_one_name_are_one_flight_only_if_they_follow_on(second, flights, tmp_path):
    def track(table):
        rows = table.select("lat", "lon", pl.from_epoch(pl.col("time").cast(pl.Int64))).rows()
        points = "".join(f'<trkpt lat="{a}" lon="{b}"><time>{t.isoformat()}Z</time></trkpt>' for a, b, t in rows)
        return f"<trk><name>Active log</name><trkseg>{points}</trkseg></trk>"

    parts = [flight()[:8], flight()[8:]] if second is None else [flight(), second]
    (tmp_path / "log.gpx").write_text(f"<gpx>{''.join(map(track, parts))}</gpx>", "utf-8")
    tracks = scanned(tmp_path)
    assert (len(tracks), flown_metres(tracks)) == (flights, close(flights * 38_000, 1e-4))


@pytest.mark.parametrize("order", ["time", "icao24"])
def test_echoes_are_found_across_batches_and_on_disk(order, tmp_path, monkeypatch):
    monkeypatch.setattr(batch_scan, "BATCH_ROWS", 300)
    monkeypatch.setattr(path_store, "_IN_MEMORY_BYTES", 1000)
    seconds, tables = 5.0 * np.arange(50), []
    for n in range(40):
        x, y = 4000 * np.cos(seconds / 60 + n), 4000 * np.sin(seconds / 60 + n)
        tables.append(along(seconds + 900 * n, x, y, icao24=f"a{n:05x}"))
        tables.append(along(seconds + 900 * n + 2, x + 80, y, icao24=f"~{n:06x}")[10 : 10 + n])
    table = pl.concat(tables).sort(order, "time")
    found = nearest(cut(table, tmp_path / "parts", range(250, len(table), 250)))
    assert (found.table["icao24"].to_list(), found.account.merged_tracks) == ([f"a{n:05x}" for n in range(40)], 39)
