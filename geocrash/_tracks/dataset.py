"""The tracks of one source, for any place: as their own segments, or as a summary where they are many."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from geocrash._problem.tracks.summary import ELEVATION_SLACK, TrackSummary
from geocrash._problem.tracks.trackset import TrackSet
from geocrash._projection import Frame
from geocrash._tracks.options import TrackOptions
from geocrash._tracks.reading.parse_rows import parse_rows
from geocrash._tracks.reading.pieces import Piece, TrackInput, batches
from geocrash._tracks.scan import scan_near
from geocrash._tracks.scanning.batch_scan import BATCH_ROWS, Progress, parsed_batches
from geocrash._tracks.scanning.cluster import run_all
from geocrash._tracks.scanning.select_near import Job
from geocrash._tracks.summarising.building import Wanted, summarise

_Found = TypeVar("_Found")
MOST_EXACT_ROWS = 500_000
_KEPT_BYTES, _KEPT_ROWS = 20_000_000, 2_000_000  # of files, and of tables in memory
_LEAST_SUMMARY_RADIUS = 600_000.0  # metres, so that one scan serves every law and the map
_KEPT_SUMMARIES = 2


@dataclass(frozen=True, eq=False)
class TrackDataset:
    """Small files are parsed once and kept. Large ones are streamed again for each place, so that memory stays flat."""

    sources: list[TrackInput]
    options: TrackOptions
    _summaries: list[TrackSummary] = field(default_factory=list)
    _is_large: list[bool] = field(default_factory=list)  # once it is known

    @cached_property
    def _size(self) -> tuple[int, int]:
        """The bytes of its files, and the rows of its tables."""
        size = sum(path.stat().st_size for path in self.sources if isinstance(path, Path))
        return size, sum(len(table) for table in self.sources if not isinstance(table, Path))

    @cached_property
    def _parsed(self) -> list[list[Piece]] | None:
        size, rows = self._size
        return parsed_batches(self.sources, self.options) if size <= _KEPT_BYTES and rows <= _KEPT_ROWS else None

    def near(self, point: Frame, radius: float, client: Any = None, progress: Progress | None = None) -> TrackSet:
        """`progress` is called with the files done and their total."""
        job, parsed = Job(self.options, (point,), radius, keeps_gaps=True), self._parsed if client is None else None
        return scan_near(self.sources, job, client, progress, parsed)

    def is_large(self, client: Any) -> bool:
        """Whether it has more rows than are assessed one segment at a time, whatever the place and the law."""
        if not self._is_large:
            may_be = sum(self._size) > MOST_EXACT_ROWS  # No row takes less than a byte.
            count = partial(_has_many_rows, self.sources, self.options)
            self._is_large.append(may_be and (count(None) if client is None else _on_a_worker(count, client)))
        return self._is_large[0]

    def summary(self, wanted: Wanted, client: Any = None, progress: Progress | None = None) -> TrackSummary:
        for each in self._summaries:
            is_same = (each.frame, each.site_radius) == (wanted.frame, wanted.site_radius)
            if is_same and each.radius >= wanted.radius and abs(each.ground - wanted.ground) <= ELEVATION_SLACK:
                return each
        build = partial(
            summarise, self.sources, self.options, wanted._replace(radius=max(wanted.radius, _LEAST_SUMMARY_RADIUS))
        )
        found = build(None, progress) if client is None else _on_a_worker(partial(build, progress=None), client)
        self._summaries[:] = [found, *self._summaries][:_KEPT_SUMMARIES]
        return found


def _has_many_rows(sources: list[TrackInput], options: TrackOptions, _: Any) -> bool:
    rows = 0
    with closing(batches(sources, options, BATCH_ROWS)) as planned:
        for piece in (piece for pieces in planned for piece in pieces):
            rows += len(piece.lines) if piece.lines is not None else parse_rows(piece, options)[1].counts["read"]
            if rows > MOST_EXACT_ROWS:
                return True
    return False


def _on_a_worker(work: Callable[[Any], _Found], client: Any) -> _Found:
    """A worker leads the whole scan, so that no position comes to this machine. If it dies, another starts again."""
    (found,) = run_all(_with_own_client, [work], client)
    return found


def _with_own_client(work: Callable[[Any], _Found]) -> _Found:
    from distributed import worker_client

    with worker_client() as client:
        return work(client)
