import gzip
import json
import math
import zipfile
from datetime import UTC, datetime

import pandas as pd
import polars as pl
import pytest
from helpers import close
from tracks.making import FILES, NOON, dropped, flight, nearest, scanned, warned

from geocrash._errors import InputError

# A hundredth of a degree along the parallel at 40 N: N cos(lat) dlon on WGS 84.
MISS = (
    6378137
    / math.sqrt(1 - 0.00669438 * math.sin(math.radians(40)) ** 2)
    * math.cos(math.radians(40))
    * math.radians(0.01)
)
FORMATS = {  # flights, the address, the altitude's reference, rows dropped
    "plain.csv": (2, "3944e1", "unknown", {}),
    "opensky.csv": (2, "3944e1", "barometric", {"stale": 3}),
    "traffic.json": (2, "3944e1", "barometric", {}),
    "readsb_lines.jsonl": (2, "3944e1", "barometric", {"on_ground": 1}),
    "readsb_trace.json": (1, "3944e1", "barometric", {"on_ground": 1}),
    "flightradar24.csv": (1, None, "barometric", {"on_ground": 1}),
    "basestation.sbs": (2, "3944e1", "barometric", {"no_position": 2}),
    "asdi.csv": (1, None, "barometric", {}),
    "asdi_no_header.csv": (1, None, "barometric", {"no_position": 1}),
    "nop.txt": (2, None, "barometric", {"no_position": 1}),
    "sherlock_iff.csv": (2, None, "barometric", {"no_position": 3}),
    "track.kml": (1, None, "unknown", {}),
    "track.gpx": (1, None, "geometric", {}),
}


def check(found):
    first, *others = found.table.sort("distance_m").rows(named=True)
    assert (first["callsign"], first["aircraft"]) == ("XYZ123", "air_carrier")
    assert first["distance_m"] == close(MISS, 1e-5)
    assert first["altitude_m"] == close(3048, 1e-9)
    assert abs(first["time"].timestamp() - (NOON + 35)) < 0.01
    for other in others:
        assert (other["callsign"], other["aircraft"], other["distance_m"]) == (None, "unknown", close(3 * MISS, 1e-5))
    return first


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("saved", ["as is", "gzip", "utf-16"])
def test_each_format_is_known_by_its_content(name, saved, tmp_path):
    data = (FILES / name).read_bytes()
    forms = {"as is": data, "gzip": gzip.compress(data), "utf-16": data.decode().replace("\n", "\r\n").encode("utf-16")}
    (tmp_path / "tracks").write_bytes(forms[saved])
    found = nearest(tmp_path / "tracks")
    first = check(found)
    assert (len(found.table), first["icao24"], first["altitude_reference"], dropped(found)) == FORMATS[name]
    assert found.account.rows_read == found.account.rows_kept + sum(dropped(found).values())


@pytest.mark.parametrize(
    "name", ["basestation.sbs", "nop.txt", "sherlock_iff.csv", "asdi_no_header.csv", "readsb_lines.jsonl"]
)
def test_a_file_of_records_may_be_cut_after_any_line(name, tmp_path):
    lines, whole = (FILES / name).read_text(encoding="utf-8").splitlines(keepends=True), nearest(FILES / name)
    for place in (1, 2, len(lines) // 2, len(lines) - 1):
        (tmp_path / "a").write_text("".join(lines[place:]), encoding="utf-8")
        (tmp_path / "b").write_text("".join(lines[:place]), encoding="utf-8")
        parts = nearest(tmp_path)
        assert parts.table.equals(whole.table)
        assert dropped(parts) == dropped(whole)


@pytest.mark.parametrize(
    "form", ["parquet", "xlsx", "records", "columns", "split", "index", "table", "lines", "snapshots"]
)
def test_the_same_table_in_other_containers(form, tmp_path):
    table, path = pd.read_csv(FILES / "plain.csv", dtype={"icao24": str}), tmp_path / "tracks"
    if form == "parquet":
        table.assign(time=pd.to_datetime(table["time"]), icao24=table["icao24"].astype("category")).to_parquet(path)
    elif form == "xlsx":
        table.to_excel(path := path.with_suffix(".xlsx"), index=False)
    elif form == "snapshots":
        moments = [
            {"now": time, "aircraft": json.loads(rows.drop(columns="time").to_json(orient="records"))}
            for time, rows in table.groupby("time")
        ]
        path.write_text("\n".join(map(json.dumps, moments)), encoding="utf-8")
    else:
        table.to_json(path, orient="records" if form == "lines" else form, lines=form == "lines")
    found = nearest(path)
    assert check(found)["icao24"] == "3944e1"
    assert sorted(found.table["icao24"]) == ["001200", "3944e1"]


def test_kmz_and_points_with_time_stamps(tmp_path):
    marks = "".join(
        f"<Placemark><TimeStamp><when>{time}</when></TimeStamp><Point><coordinates>{lon},{lat},3048</coordinates></Point></Placemark>"
        for time, lat, lon in pl.read_csv(FILES / "plain.csv", infer_schema=False)
        .drop_nulls()["time", "lat", "lon"]
        .rows()
    )
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", f"<kml><Document><name>XYZ123</name><Folder>{marks}</Folder></Document></kml>")
    check(nearest(tmp_path / "a.kmz"))


def test_any_table_is_read_once_its_columns_and_unit_are_named(tmp_path):
    path = tmp_path / "radar.csv"
    flight().rename({"time": "Zeit", "icao24": "Kennung", "lat": "Y", "lon": "X", "altitude_m": "Höhe"}).write_csv(path)
    with pytest.raises(InputError, match=r"radar.csv: no positions.*--column lat=HEADER.*columns = \{ lat"):
        nearest(path)
    columns = {"time": "Zeit", "flight": "Kennung", "lat": "Y", "lon": "X", "altitude": "Höhe"}
    with pytest.raises(
        InputError, match=r"radar.csv: the unit.*--altitude-unit UNIT \(altitude_unit = .*ft, m, km, FL"
    ):
        nearest(path, columns=columns)
    row = nearest(path, columns=columns, altitude_unit="ft", altitude_reference="geometric").table.row(0, named=True)
    assert (row["flight"], row["altitude_m"], row["altitude_reference"]) == ("a00001", close(914.4, 1e-12), "geometric")


@pytest.mark.parametrize(
    ("header", "metres"),
    [("Altitude (ft)", 30.48), ("alt_m", 100), ("Altitude [km] MSL", None), ("flight_level", 3048), ("FL", 3048)],
)
def test_the_header_states_the_unit_and_outranks_the_option(header, metres):
    found = nearest(flight(altitude_m=100.0).rename({"altitude_m": header}), altitude_unit="m")
    assert found.table["altitude_m"][0] == (metres and close(metres, 1e-12))
    assert warned(found, "was not applied") == (metres != 100)
    assert warned(found, "taken as missing") == (metres is None)


def test_geoaltitude_is_metres_from_opensky_and_feet_from_traffic():
    for name, metres in (("opensky.csv", 3120.5), ("traffic.json", 10250 * 0.3048)):
        table = nearest(FILES / name, altitude_reference="geometric").table
        assert table["altitude_m"].to_list() == close([metres] * 2, 1e-12)
        assert set(table["altitude_reference"]) == {"geometric"}


def test_a_flight_with_no_pressure_altitude_takes_the_geometric_one():
    table = pl.read_csv(FILES / "opensky.csv", infer_schema=False)
    table = table.with_columns(pl.when(pl.col("icao24") == "3944e1").then("baroaltitude"))
    rows = nearest(table).table.sort("icao24")["altitude_m", "altitude_reference"].rows()
    assert rows == [(3120.5, "geometric"), (3048.0, "barometric")]


def test_local_times_take_the_zone_that_is_given():
    assert [
        default.value for default in nearest(FILES / "basestation.sbs").notes.defaults if default.key == "timezone"
    ] == ["UTC"]
    time = nearest(FILES / "basestation.sbs", timezone="America/Chicago").table["time"][0]
    assert abs((time - datetime(2024, 6, 21, 17, 0, 35, tzinfo=UTC)).total_seconds()) < 0.01


def test_date_and_time_in_two_columns():
    moment = pl.from_epoch(pl.col("time").cast(pl.Int64) - 15 * 86400 + 86400)
    table = flight().with_columns(date=moment.dt.strftime("%d/%m/%Y"), time=moment.dt.strftime("%H:%M:%S"))
    with pytest.raises(InputError, match="day or the month"):
        scanned(table)
    assert scanned(table, date_order="dmy").account.first_day == "2024-06-07"


def test_a_reused_radar_number_is_another_flight(tmp_path):
    lines = [line for line in (FILES / "nop.txt").read_text(encoding="utf-8").splitlines() if ",0917," in line]
    later = [
        line.replace(",12:0", ",12:1").replace(",12:10:", ",12:06:").replace(",12:11:", ",12:07:") for line in lines
    ]
    (tmp_path / "a").write_text("\n".join(lines + later), encoding="utf-8")
    assert len(scanned(tmp_path / "a")) == 2


def test_a_row_number_is_not_taken_for_a_flight():
    numbered = flight().with_row_index("id")
    assert len(scanned(numbered)) == 1
    assert warned(scanned(numbered.rename({"icao24": "callsign"})), "only one position")


@pytest.mark.parametrize("sign", ["name", "comment", "column", "metadata", None])
def test_synthetic_tracks_say_so(sign, tmp_path):
    path = tmp_path / ("Synthetic.csv" if sign == "name" else "day")
    table = flight(synthetic=sign == "column")
    if sign == "metadata":
        table.write_parquet(path, metadata={"about": "synthetic tracks"})
    else:
        path.write_text("# Synthetic\n" * (sign == "comment") + table.write_csv(), encoding="utf-8")
    tracks = scanned(path)
    assert tracks.synthetic == warned(tracks, "synthetic") == (sign is not None)


@pytest.mark.parametrize("first", ["12:00:00Z", "12:00:00.000Z", "12:00:00.000000+00:00", "12:00:00+0000"])
@pytest.mark.parametrize("second", [None, "14:00:10.0+02:00"])
def test_times_in_utc_may_be_followed_by_other_spellings(first, second):
    times = [f"2024-06-21T{clock}" for clock in (first, second or first.replace(":00:00", ":00:10", 1))]
    tracks = scanned(flight(count=2).with_columns(time=pl.Series(times)))
    assert (tracks.start_time[0], tracks.end_time[0]) == (NOON, NOON + 10)
