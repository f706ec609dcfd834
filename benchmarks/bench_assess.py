"""`assess` against its libraries' import time, against the number of vertices, `uncertainty` and `crosscheck`."""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyproj
from harness import Bench, Row, Timing, at_most, geocrash, require

_SITE = """\
format = 1
name = "Synthetic circle"
location = {{ lat = 40, lon = -100 }}
extent = "1 km"
structures.hall = {{ length = "50 m", width = "30 m", height = "10 m" }}
sources.one.area = "{area}"
sources.one.crash_density.small_military = "1e-5 /km2/yr"
sources.one.model = {{ name = "disk", range = "20 km" }}
"""


def _circle_site(folder: Path, vertices: int) -> Path:
    """A circle of 10 km, wholly within the crash range of every point of the site, so that its reach is 1/4."""
    bearings = np.linspace(360, 0, vertices + 1) % 360
    start = np.ones_like(bearings)
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(-100 * start, 40 * start, bearings, 10_000 * start)
    area, site = folder / f"circle_{vertices}.geojson", folder / f"circle_{vertices}.toml"
    area.write_text(json.dumps({"type": "Polygon", "coordinates": [np.column_stack([lon, lat]).tolist()]}), "utf-8")
    site.write_text(_SITE.format(area=area.name), "utf-8")
    return site


def _result(timing: Timing) -> dict:
    return json.loads(timing.output.read_text("utf-8"))


def run(bench: Bench) -> Iterator[Row]:
    imports, assess, draws, check = bench.time(
        [sys.executable, "-c", "import geopandas, pyogrio, scipy.special"],
        geocrash("assess", "--site", "north_portal", "--no-map"),
        geocrash("uncertainty", "--site", "north_portal", "--samples", 10_000, "--format", "json"),
        geocrash("crosscheck", "--site", "north_portal", "--format", "json"),
    )
    estimate = _result(draws)["point_estimate"]
    require(f"{estimate:.2e}".replace("e-0", "e-") in assess.output.read_text("utf-8"), "assess and uncertainty")
    work = "`assess --site north_portal --no-map`, over importing geopandas, pyogrio and scipy.special"
    yield at_most(work, f"{assess.seconds:.2f} s; {imports.seconds:.2f} s", assess.seconds / imports.seconds, 2)
    work = "`uncertainty`, 10,000 draws, over that `assess`"
    yield at_most(work, f"{draws.seconds:.2f} s; {assess.seconds:.2f} s", draws.seconds / assess.seconds, 10)
    error = max(row["standard_error_per_year"] / row["simulated_per_year"] for row in _result(check)["sources"])
    require(error < 0.025, "a standard error is 2.5% or more")
    measured = f"{check.seconds:.2f} s, with standard errors up to {error:.1%}; {assess.seconds:.2f} s"
    yield at_most("`crosscheck`, over that `assess`", measured, check.seconds / assess.seconds, 10)

    sites = (_circle_site(bench.folder, vertices) for vertices in (200_000, 20_000))
    many, few = bench.time(*(geocrash("assess", "--site", site, "--no-map", "--format", "json") for site in sites))
    for timing in (many, few):
        require(math.isclose(_result(timing)["contributions"][0]["reach"], 0.25, rel_tol=1e-6), "reach is not 1/4")
    work = "`assess`, a polygon of 200,000 vertices over one of 20,000"
    yield at_most(work, f"{many.seconds:.2f} s; {few.seconds:.2f} s", many.seconds / few.seconds, 11)
