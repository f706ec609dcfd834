"""`init --nearby` and `assess --no-map` at seeded positions all over the world. Every one must run.

Half lie within a few kilometres of an airport or a heliport, where most faults have been. With GEOCRASH_AVIATION set,
as for `bench_rank.py`, a quarter as many are also run in the United States with the national files.
"""

import contextlib
import io
import json
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Bench, Row, at_most, national_files

COUNT = 240
# The poles, the antimeridian, the origin, and Anchorage, where two airports share a code.
AWKWARD = [(90.0, 0.0), (-90.0, 0.0), (-16.69, 180.0), (51.88, -176.65), (0.0, 0.0), (61.17, -149.95)]


def positions(count: int, box: tuple[float, float, float, float]) -> list[tuple[float, float]]:
    """Latitudes and longitudes within the box, which is south, west, north and east."""
    from geocrash._notes import Notes
    from geocrash._readers.aviation import open_aviation

    random, low, high = np.random.default_rng(0), np.array(box[:2]), np.array(box[2:])
    fields = np.array([(each.lat, each.lon) for each in open_aviation([], Notes()).all_airports()])
    fields = fields[((fields >= low) & (fields <= high)).all(axis=1)]
    beside = random.choice(fields, count // 2) + random.normal(0, 0.02, (count // 2, 2))
    anywhere = random.uniform(low, high, (count - count // 2, 2))
    return [(round(lat, 4), round(lon, 4)) for lat, lon in np.clip([*beside, *anywhere], low, high).tolist()]


def command(*arguments: object) -> tuple[int, str]:
    """In this process, so that the files are read only once. It gives the exit status, and what was printed."""
    from geocrash._cli import main

    sys.argv, out, err = ["geocrash", *map(str, arguments)], io.StringIO(), io.StringIO()
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            main()
    except SystemExit as stop:
        return int(stop.code or 0), err.getvalue() if stop.code else out.getvalue()
    return 0, out.getvalue()


def tried(places: list[tuple[float, float]], files: list[Path], what: str) -> Row:
    verdicts, started = Counter[str](), time.perf_counter()
    data = [part for path in files for part in ("--data", path)]
    for lat, lon in places:
        with tempfile.TemporaryDirectory() as folder:
            status, text = command("init", folder, f"--at={lat},{lon}", "--nearby", *data)
            if not status:
                status, text = command("assess", "--site", Path(folder, "site.toml"), "--no-map", "--format", "json")
        if status:
            print(f"At {lat},{lon}: {text}", file=sys.stderr)
        verdicts["failed" if status else json.loads(text)["verdict"]] += 1
    counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
    work = f"`init --nearby` and `assess` at {len(places)} positions {what}: those that fail"
    return at_most(work, f"{time.perf_counter() - started:.0f} s; {counts}", verdicts["failed"], 0)


def run(bench: Bench) -> Iterator[Row]:
    yield tried(AWKWARD + positions(COUNT - len(AWKWARD), (-90, -180, 90, 180)), [], "worldwide")
    if files := national_files():
        yield tried(positions(COUNT // 4, (25, -125, 49, -67)), files, "with the national files")
