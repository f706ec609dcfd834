"""Bytes and text from a file, however it was packed and encoded."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

from geocrash import _limits
from geocrash._errors import InputError, located
from geocrash._notes import HOW_READ, Notes

_CHUNK = 1 << 24
# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_NAME_IT = 'Name the right one, as in encoding = "cp1252", or save the file as UTF-8.'


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with located(file=path):
            yield
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip archive is cut off or damaged", "Copy or download it again.", file=path) from None
    except OSError as error:
        raise InputError(
            f"cannot read it: {error.strerror or error}", "Check its path and its permissions.", file=path
        ) from None


def is_gzipped(path: Path) -> bool:
    with _reading(path), Path(path).open("rb") as stream:
        return stream.read(2) == b"\x1f\x8b"


def _open(path: Path) -> BufferedIOBase:
    return gzip.open(path) if is_gzipped(path) else Path(path).open("rb")


def head_bytes(path: Path, size: int = 65536) -> bytes:
    """The start of a file, unpacked."""
    with _reading(path), _open(path) as stream:
        return stream.read(size)


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """A whole file, unpacked if its content is gzip, whatever its name."""
    limit = _limits.UNPACKED_BYTES if limit is None else limit
    chunks, size = [], 0
    with _reading(path), _open(path) as stream:
        _limits.require_at_most(Path(path).stat().st_size, limit, "bytes", "Split the file.")
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            _limits.require_at_most(size, limit, "unpacked bytes", "Unpack the file, or split it.")
            chunks.append(chunk)
    return b"".join(chunks)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _looks_western(data: bytes) -> bool:
    """Western text has a few signs and accents among plain letters, which is too little for statistics."""
    return not re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\xc0-\xff][\x80-\xff]{2}|[A-Za-z][\xa3\xa5\xb3\xb9][a-z]", data)


def _guess_code_page(data: bytes) -> str:
    telling = b"\n".join([line for line in data.splitlines() if not line.isascii()][:2000])
    if _looks_western(telling):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(telling, cp_isolation=_CODE_PAGES, preemptive_behaviour=False).best()
    return best.encoding if best else "cp1252"


def _decode_unknown(data: bytes) -> tuple[str, str]:
    """Text that is not UTF-8, and its likely encoding."""
    text = data.decode(errors="surrogateescape")
    if _STRAY_BYTE.subn("", text)[1] <= re.subn("[\x80-\u017f]", "", text)[1]:
        # Mostly UTF-8, with something pasted in from an older file
        return _STRAY_BYTE.sub(
            lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text
        ), "a mix of UTF-8 and cp1252"
    guess = _guess_code_page(data)
    return data.decode(guess, "replace"), guess


def _decode_as(data: bytes, encoding: str, whole: bool) -> str:
    try:
        b"a".decode(encoding, "ignore")  # Refuses codecs that are not text encodings, such as zlib.
        return codecs.getincrementaldecoder(encoding)().decode(data, final=whole)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"the text is not in the encoding {encoding}", _NAME_IT, place=f"line {line}") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}", _NAME_IT) from None


def _decode(data: bytes, encoding: str | None, whole: bool) -> tuple[str, str | None]:
    """The text, and its encoding if that was a guess."""
    known, guess = marked_encoding(data) or encoding, None
    try:
        text = _decode_as(data, known or "utf-8", whole)
    except InputError:
        if known:
            raise
        text, guess = _decode_unknown(data)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # Old programs pad a file, or end it with Ctrl-Z.
    if "\0" in text:
        text = re.sub(r"\0{1,256}(?=[,;|\"\s])", "", text)  # Fixed-width exports pad their cells.
        if re.search("[\0-\x08]", text):
            raise InputError("this is not a text file, or it is damaged", "Check that it is the right file.")
    return text, guess


def _guessed(guess: str) -> str:
    return f'text is not UTF-8 and was read as {guess}. If names look wrong, set encoding = "..." or save it as UTF-8.'


def decode(data: bytes, encoding: str | None = None, notes: Notes | None = None) -> str:
    """Text from bytes. A byte-order mark outranks `encoding`, and a guessed code page is noted."""
    text, guess = _decode(data, encoding, whole=True)
    if guess and notes is not None:
        notes.warn(f"The {_guessed(guess)}", HOW_READ)
    return text


def read_text(path: Path, encoding: str | None = None, notes: Notes | None = None, limit: int | None = None) -> str:
    """A whole file as text, with every line ending in a line feed."""
    with located(file=path):
        text, guess = _decode(read_bytes(path, limit), encoding, whole=True)
    if guess and notes is not None:
        notes.warn(f"{Path(path).name}: the {_guessed(guess)}", HOW_READ)
    return _line_feeds(text)


def head_text(path: Path, encoding: str | None = None, size: int = 65536) -> str:
    """The first `size` bytes as text, for recognising a format. The last line may be cut short."""
    with located(file=path):
        return _line_feeds(_decode(head_bytes(path, size), encoding, whole=False)[0])


def _line_feeds(text: str) -> str:
    # Python's csv module, used carelessly on Windows, ends lines with two carriage returns.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
