"""The fit that a source of the crash record names, or the shipped one."""

from geocrash._keys.record import FitSpec
from geocrash._problem.record import RecordFit
from geocrash._problem.sources import Source
from geocrash._readers.record import fit_files, read_fit
from geocrash._site.reader import SiteReader


def read(reader: SiteReader, source: Source, spec: FitSpec, radius: float) -> RecordFit:
    """All of it, wherever the site stands: `rank` asks it about other places."""
    return _read(reader, spec.folder)


def shipped_fit(reader: SiteReader) -> RecordFit:
    return _read(reader, None)


def _read(reader: SiteReader, folder: str | None) -> RecordFit:
    paths = fit_files(folder, reader.inputs.document.folder_of(folder or ""))
    return reader.datasets.of_files(paths, "record fit", lambda _: read_fit(*paths))
