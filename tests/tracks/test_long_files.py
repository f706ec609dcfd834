"""A long CSV file is read in typed blocks, and a long gzipped one from disk. Both give the rows that its text does."""

import gzip
import tempfile

import pytest
from tracks.making import dirtied, nearest, traffic

from geocrash._errors import InputError
from geocrash._readers.tables import typed_blocks
from geocrash._tracks.formats import recognise, table

CLEAN = dirtied(traffic(seed=8, flights=90), seed=9).sort("time").select("lat", "lon", "altitude_m", "time", "icao24")


def in_row(number, change):
    def changed(lines):
        lines[number] = change(lines[number])
        return lines

    return changed


def first_cell(text):
    return lambda line: text + line[line.index(",") :]


SAVINGS = {
    "clean": lambda lines: lines,
    "Windows": lambda lines: [f"{line}\r" for line in ("\ufeff" + lines[0], *lines[1:])],
    "title": lambda lines: ["Radar north", "", *lines],
    "padded": lambda lines: [line.replace(",", " , ") for line in lines],
    "all quoted": lambda lines: ['"' + line.replace(",", '","') + '"' for line in lines],
    "a late word": in_row(1500, first_cell("n/a")),
    "a late NaN": in_row(1500, first_cell("NaN")),
    "a late infinity": in_row(1500, first_cell("inf")),
    "a late sign": in_row(1500, lambda line: "+" + line),
    "late degrees and minutes": in_row(1500, first_cell("40°01'N")),
    "a late comment": in_row(1500, lambda line: "# restarted\n" + line),
    "a late header": in_row(1500, lambda line: "lat,lon,altitude_m,time,icao24,note\n" + line),
    "blank lines": lambda lines: [line + "\n" * (number % 7 == 3) for number, line in enumerate(lines)],
    "short rows": lambda lines: [lines[0], *(line.removesuffix(",x") for line in lines[1:900]), *lines[900:]],
    "long rows": lambda lines: [*lines[:900], *(line + ",more,cells" for line in lines[900:])],
    "breaks in cells": lambda lines: [line.replace(",x", ',"two\nlines"') for line in lines],
    "padded labels": lambda lines: [*lines[:900], *(line.replace(",a0", ", a0") for line in lines[900:])],
    "a blank label": in_row(1500, lambda line: line.replace(line.split(",")[4], "  ")),
    "accents": lambda lines: [line.replace(",x", ",Süd") for line in lines],
}


def saved(path, saving):
    header, *rows = CLEAN.write_csv().splitlines()
    path.write_bytes("\n".join(SAVINGS[saving]([f"{header},note", *(f"{row},x" for row in rows)])).encode())
    return path


@pytest.fixture
def as_long(monkeypatch):
    """Call it to treat every file as long. It gives the blocks that are then read."""

    def lower():
        seen, blocks = [], typed_blocks._blocks
        monkeypatch.setattr(table, "LONG_BYTES", 0)
        monkeypatch.setattr(recognise, "_LONG_PACKED_BYTES", 0)
        monkeypatch.setattr(typed_blocks, "_BLOCK_BYTES", 9000)
        monkeypatch.setattr(typed_blocks, "_blocks", lambda file: seen.extend(blocks(file)) or seen)
        return seen

    return lower


@pytest.mark.parametrize("saving", SAVINGS)
def test_typed_blocks_give_what_the_text_does(tmp_path, as_long, saving):
    path = saved(tmp_path / "radar.csv", saving)
    text, blocks = nearest(path), as_long()
    typed = nearest(path)
    assert len(text.table) > 50
    assert typed.table.equals(text.table)
    assert (typed.account, typed.notes.warnings) == (text.account, text.notes.warnings)
    assert len(blocks) > 10 or saving != "clean"


def test_a_long_gzipped_file_is_unpacked_on_disk_and_leaves_nothing(tmp_path, as_long, monkeypatch):
    plain, packed = saved(tmp_path / "radar.csv", "a late word"), tmp_path / "radar.csv.gz"
    packed.write_bytes(gzip.compress(plain.read_bytes()))
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    in_memory, blocks = nearest(packed), as_long()
    on_disk = nearest(packed)
    assert len(blocks) > 10
    assert on_disk.table.equals(in_memory.table)
    assert on_disk.notes.warnings == in_memory.notes.warnings
    assert not list(scratch.iterdir())


def test_a_long_gzipped_file_cut_short_is_refused(tmp_path, as_long):
    (packed := tmp_path / "radar.csv.gz").write_bytes(gzip.compress(CLEAN.write_csv().encode())[:-300])
    as_long()
    with pytest.raises(InputError, match=r"radar\.csv\.gz.*(cut|damaged)"):
        nearest(packed)
