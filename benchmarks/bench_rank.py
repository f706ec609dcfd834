"""`nearby` and `rank` on the national files, which the environment variable GEOCRASH_AVIATION must name a folder of."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Bench, Row, at_most, geocrash, national_files, under_a_gigabyte

ISLAND = "40.153,-76.725"
RECORD = """format = 1
name = "The record alone"
location = { lat = 40.153, lon = -76.725 }
structures.hall = { length = "120 ft", width = "80 ft", height = "20 ft" }
sources.general_aviation.model = { name = "crash_record" }
"""


def candidates(folder: Path, count: int) -> Path:
    """Evenly over a box that lies almost wholly within the contiguous states."""
    lat, lon = np.random.default_rng(0).uniform((31, -120), (47, -78), (count, 2)).T
    path = folder / f"candidates_{count}.csv"
    rows = (f"site {n},{a:.5f},{b:.5f}\n" for n, (a, b) in enumerate(zip(lat, lon, strict=True)))
    path.write_text("name,lat,lon\n" + "".join(rows), encoding="utf-8")
    return path


def ranked(bench: Bench, site: Path, count: int, what: str) -> Row:
    rank = geocrash("rank", "--site", site, "--sites", candidates(bench.folder, count), "--format", "csv")
    many, one = bench.time(rank, geocrash("assess", "--site", site, "--no-map"), repeats=2)
    row = at_most(
        f"`rank`, {count:,} candidates and {what}, over one `assess`", f"{many}; {one}", many.seconds / one.seconds, 20
    )
    return under_a_gigabyte(row, many)


def run(bench: Bench) -> Iterator[Row]:
    (record := bench.folder / "record.toml").write_text(RECORD, encoding="utf-8")
    yield ranked(bench, record, 20_000, "the crash record")
    if not (files := national_files()):
        return
    data = [part for path in files for part in ("--data", path)]
    near, portal = bench.time(
        geocrash("nearby", "--at", ISLAND, *data), geocrash("assess", "--site", "north_portal", "--no-map"), repeats=3
    )
    yield at_most(
        "`nearby` on the national files, over the North Portal's `assess`",
        f"{near}; {portal}",
        near.seconds / portal.seconds,
        3,
    )
    (site := bench.folder / "island" / "site.toml").unlink(missing_ok=True)
    subprocess.run(
        list(map(str, geocrash("init", site.parent, "--at", ISLAND, "--nearby", *data))),
        check=True,
        capture_output=True,
    )
    yield ranked(bench, site, 100, "the national files")
