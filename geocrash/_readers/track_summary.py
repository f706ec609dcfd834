"""The file of a summary of tracks. docs/track-summary.md describes it. Stored files depend on it: add, never rename."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pydantic

from geocrash import _limits
from geocrash._errors import InputError
from geocrash._files import archive_bytes
from geocrash._notes import Default, Notes
from geocrash._problem.tracks.account import REASONS, Account
from geocrash._problem.tracks.summary import TILINGS, FlightKinds, FlownCells, Tiling, TrackSummary
from geocrash._projection import frame_at
from geocrash._readers.containers.archives import SUMMARY_MEMBER, starts_a_summary
from geocrash._version import __version__

FORMAT = 1
_COLUMNS = np.dtype([(name, "<i2" if name in ("kind", "level") else "<f4") for name in FlownCells._fields])
_COPY_AGAIN = "Copy it again, or make it again with 'geocrash summarise'."
_Size = Annotated[float, pydantic.Field(ge=0, allow_inf_nan=False)]


class _Kind(pydantic.BaseModel):
    aircraft: str
    highest_m: _Size
    fastest_m_per_s: _Size
    has_altitudes: bool
    flights: pydantic.PositiveInt
    nearest_m: _Size


class _Input(pydantic.BaseModel):
    name: str
    sha256: str


class _Facts(pydantic.BaseModel):
    format: int
    version: str
    lat: float
    lon: float
    site_radius_m: Annotated[float, pydantic.Field(ge=1, le=1e8)]
    radius_m: _Size | None
    ground_m: pydantic.FiniteFloat
    synthetic: bool
    inputs: list[_Input]
    options: dict[str, Any]
    account: Account
    kinds: list[_Kind]
    warnings: list[str]
    defaults: list[Default]
    cautions: list[str]
    widths_m: list[Annotated[float, pydantic.Field(gt=0, allow_inf_nan=False)]] = []


def is_summary(path: Path) -> bool:
    """By its first bytes, so that one that is cut short is known too."""
    try:
        with path.open("rb") as stream:
            return starts_a_summary(stream.read(100))
    except OSError:  # The reader of tracks says what is wrong with it.
        return False


def plain_option(value: object) -> object:
    return json.loads(json.dumps(value, default=dict))


def summary_bytes(summary: TrackSummary, inputs: Mapping[str, str]) -> bytes:
    """`inputs` are the SHA-256 of each file, by its name."""
    facts = _Facts(
        format=FORMAT,
        version=__version__,
        lat=summary.frame.lat,
        lon=summary.frame.lon,
        site_radius_m=summary.site_radius,
        radius_m=summary.radius if math.isfinite(summary.radius) else None,
        ground_m=summary.ground,
        synthetic=summary.synthetic,
        inputs=[_Input(name=name, sha256=sha256) for name, sha256 in inputs.items()],
        options=dict(summary.options),
        account=summary.account,
        kinds=[
            _Kind(
                aircraft=name,
                highest_m=high,
                fastest_m_per_s=fast,
                has_altitudes=not blind,
                flights=count,
                nearest_m=near,
            )
            for name, high, fast, blind, count, near in zip(*(each.tolist() for each in summary.kinds), strict=True)
        ],
        warnings=list(map(str, summary.notes.warnings)),
        defaults=summary.notes.defaults,
        cautions=list(summary.cautions or ()),
        widths_m=list(summary.bends),
    )
    members = {SUMMARY_MEMBER: facts.model_dump_json(indent=1).encode()}
    bends = ((f"bends_{number}", cells) for number, cells in enumerate(summary.bends.values()))
    for name, cells in (*summary.cells.items(), *bends):
        np.save(table := io.BytesIO(), np.rec.fromarrays(cells, dtype=_COLUMNS), allow_pickle=False)
        members[f"{name}.npy"] = table.getvalue()
    return archive_bytes(members)


def read_summary(path: Path) -> TrackSummary:
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(each.file_size for each in archive.infolist())
            _limits.require_at_most(unpacked, _limits.UNPACKED_BYTES, "unpacked bytes", _COPY_AGAIN)
            written = json.loads(archive.read(SUMMARY_MEMBER))
            if (stated := written["format"]) != FORMAT:
                raise InputError(
                    f"this geocrash reads summaries of format {FORMAT}, not {stated!r:.20}", "Upgrade geocrash."
                )
            facts = _Facts.model_validate(written)
            cells = {name: _cells(archive.read(f"{name}.npy"), len(facts.kinds)) for name in TILINGS}
            bends = {
                width: _cells(archive.read(f"bends_{number}.npy"), len(facts.kinds), is_signed=True)
                for number, width in enumerate(facts.widths_m)
            }
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, OSError, RuntimeError):
        raise InputError("the summary is cut short or damaged", _COPY_AGAIN) from None
    if not facts.account.dropped.keys() <= REASONS.keys():
        raise InputError("the summary's account of its rows is damaged", _COPY_AGAIN)
    return replace(_summary(facts, cells, path.name), bends=bends)


def _cells(data: bytes, kinds: int, *, is_signed: bool = False) -> FlownCells:
    stream = io.BytesIO(data)
    np.lib.format.read_magic(stream)
    shape, _, layout = np.lib.format.read_array_header_1_0(stream)
    table = np.frombuffer(data, _COLUMNS, offset=stream.tell())
    cells = FlownCells(*(np.ascontiguousarray(table[name]) for name in FlownCells._fields))
    is_sound = all(np.isfinite(each).all() for each in cells) and (is_signed or bool((cells.length > 0).all()))
    if (layout, shape) != (_COLUMNS, table.shape) or not is_sound or ((cells.kind < 0) | (cells.kind >= kinds)).any():
        raise ValueError("not a table of cells")
    if ((cells.side < 0) | (cells.side > 20_000)).any():
        raise ValueError("not the sides of cells")
    return cells


def _summary(facts: _Facts, cells: Mapping[Tiling, FlownCells], name: str) -> TrackSummary:
    def column(key: str, kind: type) -> Any:
        return np.array([getattr(each, key) for each in facts.kinds], dtype=kind)

    kinds = FlightKinds(
        column("aircraft", object),
        column("highest_m", float),
        column("fastest_m_per_s", float),
        ~column("has_altitudes", bool),
        column("flights", np.int64),
        column("nearest_m", float),
    )
    notes = Notes(warnings=facts.warnings, defaults=facts.defaults)
    notes.files = {Path(f"{each.name} (summarised in {name})"): each.sha256 for each in facts.inputs}
    return TrackSummary(
        frame_at(facts.lat, facts.lon),
        facts.site_radius_m,
        math.inf if facts.radius_m is None else facts.radius_m,
        facts.ground_m,
        kinds,
        cells,
        facts.account,
        facts.synthetic,
        notes,
        options=facts.options,
        cautions=tuple(facts.cautions),
    )
