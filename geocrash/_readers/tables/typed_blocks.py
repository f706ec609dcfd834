"""A long delimited file, a block at a time, with its numbers parsed as they are read. It is several times faster."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import polars as pl

from geocrash._ahead import in_order

_BLOCK_BYTES = 8_000_000
_LONGEST_CELL = 1_000_000  # bytes; a quotation mark that stays open for longer is a stray one


class Delimited(NamedTuple):
    """A file in UTF-8 as it lies on disk."""

    path: Path
    skipped_lines: int
    settings: dict[str, Any]  # for polars
    columns: list[str]


def tidied(frame: pl.LazyFrame, but: Sequence[str] = ()) -> pl.LazyFrame:
    """Text is trimmed, and a blank is null."""
    text = pl.col(pl.String).exclude(but) if but else pl.col(pl.String)
    return frame.with_columns(text.str.strip_chars()).with_columns(pl.when(text != "").then(text))


def read_blocks(
    file: Delimited, numbers: Sequence[str], labels: Sequence[str], typed: Sequence[pl.Expr], as_text: Sequence[pl.Expr]
) -> Iterator[pl.DataFrame]:
    """`typed` is selected from each block, with the columns in `numbers` as floats. Where one holds anything else,
    `as_text` is selected from that block's text. The caller tidies the columns in `labels` itself."""
    text = dict.fromkeys(file.columns, pl.String)

    def parsed(block: bytes) -> pl.DataFrame:
        # What a block does not hold need not be looked for.
        settings = file.settings.copy()
        settings["comment_prefix"] = "#" if b"#" in block else None
        settings["quote_char"] = settings["quote_char"] if b'"' in block else None
        settings["encoding"] = "utf8" if block.isascii() else settings["encoding"]
        try:
            rows = pl.scan_csv(block, schema=text | dict.fromkeys(numbers, pl.Float64), **settings)
            return tidied(rows, but=labels).select(typed).collect()
        except pl.exceptions.ComputeError:
            return tidied(pl.scan_csv(block, schema=text, **settings)).select(as_text).collect()

    # Two at a time, since part of each runs on one core.
    with ThreadPoolExecutor(2) as pool:
        yield from in_order(lambda block: pool.submit(parsed, block), Future.result, _blocks(file), 1)


def _blocks(file: Delimited) -> Iterator[bytes]:
    with file.path.open("rb") as stream:
        for _ in range(file.skipped_lines):
            stream.readline()
        while block := _whole_lines(stream):
            # A line break inside quotation marks does not end a row.
            if file.settings["quote_char"] and b'"' in block and block.count(b'"') % 2:
                more = b""
                while (
                    more.count(b'"') % 2 == 0 and len(more) < _LONGEST_CELL and (line := stream.readline(_BLOCK_BYTES))
                ):
                    more += line
                block += more
            yield block


def _whole_lines(stream: BinaryIO) -> bytes:
    """Its end is found first, which spares a copy."""
    start = stream.tell()
    stream.seek(start + _BLOCK_BYTES)
    size = _BLOCK_BYTES + len(stream.readline(_BLOCK_BYTES))
    stream.seek(start)
    return stream.read(size)
