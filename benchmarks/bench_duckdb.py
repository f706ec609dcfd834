"""Ten million positions against window queries that clean nothing."""

from collections.abc import Iterator

from answers import METRES, approaches, differences
from harness import Bench, Row, at_most, require
from inputs import GOESGEN

POSITIONS = 10_000_000
QUERIES = {"gaps": "splitting flights at gaps", "days": "grouping by callsign and day"}


def run(bench: Bench) -> Iterator[Row]:
    daily = bench.inputs.daily(POSITIONS)
    forms = {
        "a Parquet file a day": daily,
        "one Parquet file": bench.inputs.single(POSITIONS, "parquet"),
        "one CSV file": bench.inputs.single(POSITIONS, "csv"),
    }
    for form, files in forms.items():
        pattern = files / "*.parquet" if files.is_dir() else files
        peers = [bench.peer("duckdb", "duckdb_query.py", pattern, *GOESGEN, METRES, query) for query in QUERIES]
        ours, *others = bench.time(approaches(files), *peers)
        for query, theirs in zip(QUERIES.values(), others, strict=True):
            worst = differences(ours, theirs, edge=5).abs().max()
            require(worst < 5, f"DuckDB is off by {worst} m")
            work = f"10 million positions, {form}: time over DuckDB's, {query}"
            row = Row(work, f"{ours}; DuckDB {theirs}", ours.seconds / theirs.seconds)
            yield at_most(*row[:3], 0.6 if files.suffix == ".csv" else 0.5) if query == QUERIES["gaps"] else row
    packed, plain = bench.time(approaches(bench.inputs.gzipped(POSITIONS)), approaches(forms["one CSV file"]))
    require(packed.output.read_bytes() == plain.output.read_bytes(), "the gzipped file")
    work = "The same CSV file gzipped, over the plain one: time"
    yield Row(work, f"{packed}; {plain}", packed.seconds / plain.seconds, "under 700 MB", packed.peak_bytes < 7e8)
