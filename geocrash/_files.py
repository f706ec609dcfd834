"""Finding and fingerprinting files."""

import glob
import hashlib
import io
import os
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

from geocrash._errors import InputError, suggest

# URLs, GDAL's virtual paths and driver prefixes (two letters or more, unlike a drive).
_ADDRESS = re.compile(r"^\s*(?:[a-z][a-z0-9+._-]+:|[/\\]vsi)|://", re.IGNORECASE)
# \\server\share with either slash, and \\?\UNC\server\share, but not \\?\C:\, which is a long path on a drive.
_SHARE = re.compile(r"\s*[/\\]{2}(?!\?[/\\][a-z]:(?:[/\\]|$))", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x1f\x80-\x9f]")
_ESCAPES = dict(zip("\a\b\t\n\v\f\r", "abtnvfr", strict=True))
SHAPEFILE_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")


def data_folder() -> Path:
    """The bundled data: inside the package in a wheel, beside it in a clone."""
    package = Path(__file__).resolve().parent
    return package / "_data" if (package / "_data").is_dir() else package.parent / "data"


def is_share(name: str) -> bool:
    return _SHARE.match(name) is not None


def starts_at_home(name: str) -> bool:
    """A tilde that is part of a name, as in ~$book.xlsx, is not the home folder."""
    return name == "~" or name.startswith(("~/", f"~{os.sep}"))


def at_home(name: str | os.PathLike[str]) -> Path:
    """With a leading ~ as the home folder, since Python and the shells of Windows leave it as it is."""
    text = os.fspath(name)
    return Path(os.path.expanduser(text) if starts_at_home(text) else text)  # noqa: PTH111 (Path's own may raise.)


def local_path(name: str | os.PathLike[str], folder: Path | None = None) -> Path:
    """An absolute path in the file system, which need not exist.

    With a `folder`, the name comes from a site file there. With none it is from the user's own hand, and only then may
    it name a network share or start with ~.
    """
    text = os.fspath(name)
    if _ADDRESS.search(text):
        raise InputError(
            f"{text!r} is not a local file, and geocrash never uses the network",
            "Save the file on this machine and give its path.",
        )
    start = (folder or Path.cwd()).resolve()
    if folder is not None:
        path = Path(text.replace("\\", "/"))  # A site file written on Windows must open everywhere.
    else:
        path = Path(text) if starts_at_home(text) and os.path.lexists(text) else at_home(text)
    absolute = Path(os.path.normpath(start / path))
    # Before anything looks there: Windows would call the server, and offer it the user's credentials.
    if folder is not None and (is_share(text) or (is_share(absolute.drive) and absolute.drive != start.drive)):
        raise InputError(
            f"'{text}' is on a network share, and a site file may not make geocrash use the network",
            "Give that path yourself with --set, or keep the site file on the share and use a relative path, or map "
            "the share to a drive letter and name that.",
        )
    if absolute.as_posix().lower().startswith("/vsi"):
        raise InputError(f"{text!r} is a GDAL virtual path", "Give the path of an ordinary file.")
    if _CONTROL.search(text) and not os.path.lexists(absolute):
        raise _swallowed_backslash(text)
    return absolute


def _swallowed_backslash(text: str) -> InputError:
    typed = _CONTROL.sub(lambda sign: "\\" + _ESCAPES.get(sign[0], f"{ord(sign[0]):o}"), text)
    forward = typed.replace("\\", "/")
    return InputError(
        f"a backslash in '{typed}' was read as an escape, such as \\t for a tab or \\n for a new line",
        f'Write "{forward}". Backslashes need single quotes in TOML, and r"..." in Python.',
    )


def matching_paths(pattern: str, folder: Path | None = None) -> list[Path]:
    """Matching from the folder keeps a bracket in the folder's own name from being read as a pattern."""
    local_path(pattern, folder)  # What it refuses is not searched.
    root = local_path(".", folder)
    if folder is not None:
        pattern = pattern.replace("\\", "/")
    elif starts_at_home(pattern):
        root, pattern = local_path("~"), f".{pattern[1:]}"
    # A path that starts with \\?\ takes no forward slash.
    matches = glob.glob(pattern.replace("/", os.sep), root_dir=root, recursive=True)  # noqa: PTH207
    return [local_path(root / match) for match in matches]


def existing_file(name: str | os.PathLike[str], folder: Path | None = None) -> Path:
    """As `local_path`, for a file that must be there and be readable."""
    path = local_path(name, folder)
    try:
        if path.is_file():
            path.open("rb").close()
            return path
        if path.exists():
            raise InputError(f"'{name}' is not an ordinary file", "Give the path of a file, not of a folder.")
        neighbours = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise InputError(f"cannot open '{name}': {error.strerror}", "Check its path and its permissions.") from None
    hint = suggest(path.name, neighbours)
    if not hint.startswith("Did"):
        hint = "Check the path."
        if is_share(os.fspath(name)):
            hint = "Check the path, and that the share is connected. Outside Windows, mount it and give that folder."
    raise InputError(f"no file '{name}' (looked for {path})", hint)


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def shapefile_sidecars(path: Path) -> list[Path]:
    """Names may be in any case. Those with the very same stem come last."""
    beside = sorted(path.parent.iterdir(), key=lambda other: (other.stem == path.stem, other.name))
    named = (other for other in beside if other.stem.lower() == path.stem.lower())
    return [other for other in named if other.suffix.lower() in SHAPEFILE_SIDECARS and other.is_file()]


def geopackage_journal(path: Path) -> Path:
    """It holds the latest edits while a GIS has the file open."""
    return path.with_name(f"{path.name}-wal")


def archive_bytes(members: Mapping[str, bytes]) -> bytes:
    """A zip archive that is the same whenever and wherever it is made."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name)
            member.create_system = 0
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
