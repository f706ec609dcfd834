"""Ten times the days."""

from collections.abc import Iterator

from answers import answer, approaches
from harness import Bench, Row, at_most, require, under_a_gigabyte


def run(bench: Bench) -> Iterator[Row]:
    forms = {
        "a Parquet file a day": bench.inputs.daily,
        "one Parquet file": lambda positions: bench.inputs.single(positions, "parquet"),
        "one CSV file": lambda positions: bench.inputs.single(positions, "csv"),
    }
    for form, files in forms.items():
        few, many = bench.time(approaches(files(5_000_000)), approaches(files(50_000_000)), repeats=3)
        first = answer(few)
        require(answer(many).head(len(first)).equals(first), "the same days give other flights in the longer run")
        work = f"50 over 5 million positions, {form}"
        yield at_most(f"{work}: time", f"{many}; {few}", many.seconds / few.seconds, 11)
        row = at_most(f"{work}: memory", "", many.peak_bytes / few.peak_bytes, 1.5)
        yield under_a_gigabyte(row, many)
