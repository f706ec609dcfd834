"""Tar and zip archives of track files, such as OpenSky's hours of gzipped CSV."""

import gzip
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from geocrash import _limits
from geocrash._errors import InputError
from geocrash._readers.containers.archives import ZIP_MARK, member_names, open_archive
from geocrash._readers.containers.text import head_bytes
from geocrash._tracks.reading.inputs import is_data
from geocrash._tracks.scanning.spill import temporary_files

_CHUNK_BYTES = 1 << 20
_MOST_GROWTH = 30  # times its packed size, for a gzipped table


def is_archive(path: Path, start: bytes) -> bool:
    """Workbooks and KMZ files are zip archives too, but have readers of their own."""
    if start.startswith(ZIP_MARK):
        with open_archive(path) as archive:
            names = member_names(archive)
        is_kmz = len([name for name in names if _is_wanted(name)]) == 1 or path.suffix.lower() == ".kmz"
        is_kmz &= any(name.lower().endswith(".kml") for name in names)
        return not is_kmz and not {"[Content_Types].xml", "mimetype"} & set(names)
    return start[257:262] == b"ustar"


def unpacked(path: Path) -> Iterator[Path]:
    """Each member in turn, as a temporary file that lasts until the next. Its place in the archive is never a path."""
    count = 0
    with tempfile.TemporaryDirectory(prefix="geocrash-", ignore_cleanup_errors=True) as folder:
        for count, (name, stream) in enumerate(_members(path), 1):
            safe = "".join(sign if sign.isalnum() or sign in "._- " else "_" for sign in PurePosixPath(name).name)
            member = Path(folder, str(count), safe[-100:])
            member.parent.mkdir()
            _copy(stream, member, _limits.UNPACKED_BYTES)
            yield member
            shutil.rmtree(member.parent, ignore_errors=True)
    if not count:
        raise InputError("no positions: the archive holds no file of tracks", "Give one that does.")


@contextmanager
def gunzipped(path: Path) -> Iterator[Path]:
    """A copy on disk and not in memory, since some choices, such as the order of day and month, take the whole file."""
    with tempfile.TemporaryDirectory(prefix="geocrash-", ignore_cleanup_errors=True) as folder:
        most = max(_limits.UNPACKED_BYTES, _MOST_GROWTH * path.stat().st_size)
        _copy(path.open("rb"), member := Path(folder, path.name), most)
        yield member


def _is_wanted(name: str) -> bool:
    return all(is_data(Path(part)) for part in PurePosixPath(name).parts if part != "..")


def _members(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    if head_bytes(path, 4) == ZIP_MARK:
        with open_archive(path) as archive:
            yield from ((name, archive.open(name)) for name in sorted(filter(_is_wanted, member_names(archive))))
        return
    import tarfile  # Slow to import.

    try:
        with tarfile.open(path) as tar:
            for number, member in enumerate(tar, 1):
                _limits.require_at_most(number, _limits.ARCHIVE_MEMBERS, "files in the archive", "Unpack it.")
                if member.isfile() and _is_wanted(member.name) and (stream := tar.extractfile(member)):
                    yield member.name, stream
            # tarfile takes a cut between two members for the end, which a whole archive marks with zeros.
            assert tar.fileobj is not None
            tar.fileobj.seek(tar.offset)
            if tar.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise _damaged()
    except (tarfile.TarError, EOFError, zlib.error):
        raise _damaged() from None


def _copy(stream: IO[bytes], target: Path, most_bytes: int) -> None:
    """Gzipped text is unpacked on the way, so that it can then be read in parts."""
    import tarfile

    try:
        is_gzipped = stream.read(2) == b"\x1f\x8b"
        stream.seek(0)
        with stream, target.open("wb") as out:
            source = gzip.GzipFile(fileobj=stream) if is_gzipped else stream
            while chunk := source.read(_CHUNK_BYTES):
                with temporary_files():
                    out.write(chunk)
                _limits.require_at_most(out.tell(), most_bytes, "unpacked bytes", "Unpack the archive.")
    except (tarfile.TarError, EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
        raise _damaged() from None


def _damaged() -> InputError:
    return InputError("the archive is cut off or damaged", "Copy or download it again.")
