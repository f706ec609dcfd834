"""A year of tracks as a source, against the scan of the same files, and its summary against the exact segments."""

import json
from collections.abc import Iterator
from pathlib import Path

from answers import approaches
from harness import Bench, Row, Timing, at_most, geocrash, under_a_gigabyte
from inputs import GOESGEN

YEAR, TENTH = 50_000_000, 5_000_000  # positions: 360 days and 36
_DISTANCES = ", ".join(f'"{km} km"' for km in (0, 0.05, 0.2, 0.5, 1, 1.3, 2, 4, 7, 12, 20, 30))
LAWS = {  # The two samples are made up.
    "exponential": 'model.name = "exponential"',
    "disk": 'model = { name = "disk", glide_ratio = 15 }',
    "band": 'model = { name = "band", glide_ratio = 15 }\nwidth = "1 mi"',
    "empirical": f'model = {{ name = "empirical", distances = [{_DISTANCES}] }}\nwidth = "1 mi"',
    "glide": 'model = { name = "glide", glide_ratios = [0.1, 1, 2, 3.5, 5, 8, 12] }\nwidth = "1 mi"',
}
_SITE = """\
format = 1
name = "Synthetic hall under the Swiss day"
location = {{ lat = {}, lon = {} }}
elevation = "382 m"
extent = "300 m"
structures.hall = {{ length = "50 m", width = "30 m", height = "10 m" }}
[sources.overflights]
tracks = "{}"
observed = "{} d"
"""


def _site(bench: Bench, positions: int, *laws: str, tracks: str | None = None) -> Path:
    """Under the first law, with the others as cases."""
    path = bench.folder / f"year_{positions}_{'_'.join(laws)}{'_saved' if tracks else ''}.toml"
    text = _SITE.format(*GOESGEN, tracks or bench.inputs.daily(positions).name, bench.inputs.days_for(positions))
    text += LAWS[laws[0]] + "".join(f"\n[cases.{name}.sources.overflights]\n{LAWS[name]}" for name in laws[1:])
    path.write_text(text, "utf-8")
    return path


def _assess(site: Path, *more: object) -> list[object]:
    return geocrash("assess", "--site", site, "--format", "json", *(more or ["--no-map"]))


def _under_a_gigabyte(work: str, ours: Timing, other: Timing, limit: float) -> Row:
    row = at_most(work, f"{ours}; {other}", ours.seconds / other.seconds, limit)
    return under_a_gigabyte(row, ours)


def _speeds(bench: Bench) -> Iterator[Row]:
    shown = ("--out", bench.folder / "year")
    scan, tenth, compared, *runs = bench.time(
        approaches(bench.inputs.daily(YEAR)),
        _assess(_site(bench, TENTH, "disk")),
        geocrash("compare", "--site", _site(bench, YEAR, *LAWS)),
        *(_assess(_site(bench, YEAR, law)) for law in LAWS),
        *(_assess(_site(bench, YEAR, law), *shown) for law in ("exponential", "disk")),
        repeats=2,
    )
    plain, mapped = dict(zip(LAWS, runs, strict=False)), max(runs[len(LAWS) :])
    slowest, disk = max(plain, key=plain.get), plain["disk"]
    work = f"A year, `assess --no-map` under the slowest of five laws (`{slowest}`), over `approaches`"
    yield _under_a_gigabyte(work, plain[slowest], scan, 3)
    yield _under_a_gigabyte("The same with the map, under the slower of `exponential` and `disk`", mapped, scan, 5)
    yield at_most("`assess`, 360 days over 36: time", f"{disk}; {tenth}", disk.seconds / tenth.seconds, 11)
    yield at_most("`assess`, 360 days over 36: memory", "", disk.peak_bytes / tenth.peak_bytes, 1.5)
    work = "A year, `compare` over five laws, over `assess` under `disk`"
    yield at_most(work, f"{compared}; {disk}", compared.seconds / disk.seconds, 1.5)


def _saved(bench: Bench) -> Iterator[Row]:
    summary = bench.folder / "year.summary"
    bench.time(geocrash("summarise", "--site", _site(bench, YEAR, "disk"), "--out", summary), repeats=1)
    again = (_assess(_site(bench, YEAR, law, tracks=summary.name)) for law in LAWS)
    portal, *runs = bench.time(geocrash("assess", "--site", "north_portal", "--no-map"), *again, repeats=2)
    work = (
        f"`assess` from the year's summary of {summary.stat().st_size / 1e6:.0f} MB, slowest law, over the North Portal"
    )
    yield at_most(work, f"{max(runs)}; {portal}", max(runs).seconds / portal.seconds, 2)


def _accuracy(bench: Bench) -> Iterator[Row]:
    # A month's segments would take an hour over the extent, so there the hall stands at a point.
    for days, extent in ((1, "300 m"), (30, "0 m")):
        worst = 0.0
        for law in LAWS:
            flags = ("--no-map", f"--set=extent={extent}")
            choices = ((*flags, f"--set=sources.overflights.summarise={each}") for each in ("true", "false"))
            runs = bench.time(*(_assess(_site(bench, days * 139_000, law), *each) for each in choices), repeats=1)
            ours, exact = (json.loads(each.output.read_text("utf-8"))["frequency_per_year"] for each in runs)
            worst = max(worst, abs(ours / exact - 1))
        yield at_most(
            f"A summary of {days} d against its segments: the largest difference of five laws, %", "", 100 * worst, 1
        )


def run(bench: Bench) -> Iterator[Row]:
    yield from _speeds(bench)
    yield from _saved(bench)
    yield from _accuracy(bench)
