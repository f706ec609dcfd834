"""Zip archives. Members are read into memory, so their names never become paths."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geocrash import _limits
from geocrash._errors import InputError, located

ZIP_MARK = b"PK\x03\x04"
SUMMARY_MEMBER = "geocrash-track-summary.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, UnicodeError)


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """An archive within the limits."""
    with located(file=path):
        try:
            with zipfile.ZipFile(path) as archive:
                require_within_limits(archive)
                yield archive
        except _DAMAGE:
            raise InputError(
                "the zip archive is cut off, damaged or locked with a password", "Unpack it, or copy it again."
            ) from None


def require_within_limits(archive: zipfile.ZipFile) -> None:
    members, remedy = archive.infolist(), "Pack only the files that are needed."
    _limits.require_at_most(len(members), _limits.ARCHIVE_MEMBERS, "files in the archive", remedy)
    size = sum(member.file_size for member in members)
    _limits.require_at_most(size, _limits.UNPACKED_BYTES, "unpacked bytes", remedy)
    if any(member.header_offset < 0 for member in members):
        raise zipfile.BadZipFile


def member_names(archive: zipfile.ZipFile, suffix: str = "") -> list[str]:
    """The files that end in `suffix`, without the hidden twins that macOS adds."""
    return [
        name
        for name in archive.namelist()
        if name.lower().endswith(suffix) and not name.endswith("/") and not name.rpartition("/")[2].startswith("._")
    ]


def read_member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    size = archive.getinfo(name).file_size
    _limits.require_at_most(size, limit, f"unpacked bytes in {name}", "Split the file.")
    with archive.open(name) as stream:
        return stream.read(size + 1)  # With no size, zipfile would first unpack all that a false header hides.


def starts_a_summary(start: bytes) -> bool:
    """Whether these are the first bytes of a summary of tracks: a zip archive with this first member."""
    return start.startswith(ZIP_MARK) and start[30:].startswith(SUMMARY_MEMBER.encode())
