"""From a name, a path or a dict to the checked keys of one case."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Any

from geocrash import _limits
from geocrash._errors import InputError, located, suggest
from geocrash._files import data_folder, existing_file, is_share, sha256, starts_at_home
from geocrash._keys.data import GivenFrame
from geocrash._keys.validation import dotted, validated
from geocrash._memo import Memo
from geocrash._notes import Notes
from geocrash._problem.structures import Structure
from geocrash._projection import Frame
from geocrash._readers.containers.text import read_text
from geocrash._site.backslashes import backslash_remedy
from geocrash._site.cases import CASE_KEYS, DEFAULT_CASE, Changes, Keys, parse_changes, with_case, with_changes
from geocrash._site.schema import SiteSpec

EXAMPLE_MARK = " (example)"
_PROSE_KEYS = ("name", "description", "origin", "caveats")


@dataclass(frozen=True)
class Document:
    """A site file as read, before any case is applied."""

    base: Keys
    cases: Keys
    path: Path | None
    label: str  # how messages name it
    notes: Notes
    folder: Path = field(default_factory=Path.cwd)
    datasets: Memo = field(default_factory=Memo)  # what its files hold
    memo: Memo = field(default_factory=Memo)  # shapes and integrals at a location
    own_paths: frozenset[str] = frozenset()  # shares and paths from ~ that the user gave, and not a file

    @property
    def stem(self) -> str:
        """The name of its output files."""
        return "site" if self.path is None else self.path.stem

    @property
    def methods(self) -> list[str]:
        """The site's methods are its default case and those in no group."""
        return [DEFAULT_CASE, *(name for name, case in self.cases.items() if "group" not in case)]

    def folder_of(self, name: str) -> Path | None:
        """The `folder` to give `local_path` for a name among the keys."""
        return None if name in self.own_paths else self.folder


@dataclass(frozen=True)
class Inputs:
    """One case of a document, with any further changes, as written and as checked."""

    document: Document
    case: str
    changes: Changes
    table: Keys
    spec: SiteSpec
    examples: list[str]
    moved_structures: tuple[Structure, ...] = ()  # in place of its own, when they are set on another location

    @property
    def label(self) -> str:
        return _label(self.document, self.case, self.changes)

    @property
    def frame(self) -> Frame:
        return Frame(self.spec.location.lat, self.spec.location.lon)

    @property
    def methods(self) -> list[str]:
        """The cases that the headline covers: the site's methods, and any other under `show`."""
        return list(dict.fromkeys([*self.document.methods, *self.spec.show]))

    def changed(self, changes: Changes) -> "Inputs":
        earlier = {key: value for key, value in self.changes.items() if key not in changes}
        return select(self.document, self.case, earlier | dict(changes))


def _label(document: Document, case: str, changes: Changes) -> str:
    parts = ([] if case == DEFAULT_CASE else [f"case {case}"]) + (["with changed keys"] if changes else [])
    return document.label + (f" ({', '.join(parts)})" if parts else "")


def _find(site: str | os.PathLike[str]) -> Path:
    bundled = {path.stem: path for path in (data_folder() / "sites").glob("*.toml")}
    name = os.fspath(site)
    if name in bundled and not Path(name).is_file():
        return bundled[name]
    if re.fullmatch(r"[\w-]{1,100}", name) and not Path(name).exists():
        own = [path.name for path in Path.cwd().glob("*.toml") if path.name != "pyproject.toml"]
        raise InputError(f"no site '{name}'", f"{suggest(name, [*bundled, *own])} Or give a site file's path.")
    return existing_file(name)


def _parse(path: Path, notes: Notes) -> Keys:
    _limits.require_at_most(path.stat().st_size, _limits.SITE_FILE_BYTES, "bytes", "Move the data to files of its own.")
    notes.files[path] = sha256(path)
    text = re.sub("\r+\n?", "\n", read_text(path, notes=notes, limit=_limits.SITE_FILE_BYTES))
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"nesting exceeds the limit of {_limits.NESTING}", "Flatten the file.") from None
    except ValueError as error:
        remedy = 'Text and quantities go in straight quotes, as in "10 mi", and paths take / in place of \\.'
        if "\xa0" in text:
            remedy = "The file holds no-break spaces, as pasted text often does. Replace them with plain ones."
        raise InputError(f"not valid TOML: {error}", backslash_remedy(text) or remedy) from None


def plain_keys(value: Any, depth: int = 0) -> Any:
    """A private copy made of dicts, lists and scalars."""
    _limits.require_at_most(depth, _limits.NESTING, "levels of nesting", "Flatten the site's tables.")
    if isinstance(value, Mapping):
        return {str(key): plain_keys(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_keys(item, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        # A result cites changed keys, and must read the same on Windows.
        return value.as_posix() if isinstance(value, PurePath) else os.fspath(value)
    if hasattr(value, "iloc"):
        is_geoseries = hasattr(value, "crs") and value.ndim == 1
        return (
            GivenFrame(value.to_frame("geometry") if is_geoseries else value)
            if is_geoseries or value.ndim == 2
            else value.tolist()
        )
    return value.tolist() if hasattr(value, "tolist") else value


def _take_cases(table: Keys) -> Keys:
    cases = table.pop("cases", {})
    if not isinstance(cases, dict) or not all(isinstance(case, dict) for case in cases.values()):
        raise InputError("each case must be a table", "Start it with a line such as [cases.nureg].", place="cases")
    if DEFAULT_CASE in cases:
        raise InputError("'default' is the site with no case applied", "Give the case another name.", place="cases")
    for name, case in cases.items():
        for key in CASE_KEYS:
            if not isinstance(case.get(key, ""), str):
                raise InputError("expected text", "Put it in quotes.", place=dotted(("cases", name, key)))
    return cases


def _own_paths(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _own_paths(item)
    elif isinstance(value, str) and (is_share(value) or starts_at_home(value)):
        yield value


def open_document(site: str | os.PathLike[str] | Mapping[str, Any]) -> Document:
    notes = Notes()
    if isinstance(site, Mapping):
        with located(file="site dict"):
            table = {"format": 1} | plain_keys(site)
            own_paths = frozenset(_own_paths(table))
            return Document(table, _take_cases(table), None, "site dict", notes, own_paths=own_paths)
    path = _find(site)
    with located(file=path):
        table = plain_keys(_parse(path, notes))
        return Document(table, _take_cases(table), path, str(path), notes, path.parent)


def up_to_date(document: Document) -> Document:
    """The same document, unless its file has been edited. What it has read and integrated is kept by content."""
    path = document.path
    if path is None or not path.is_file() or sha256(existing_file(path)) == document.notes.files[path]:
        return document
    return replace(open_document(path), datasets=document.datasets, memo=document.memo)


def _unmarked(value: Any, path: tuple[str, ...], examples: list[str]) -> Any:
    if isinstance(value, dict):
        return {key: _unmarked(item, (*path, key), examples) for key, item in value.items()}
    if isinstance(value, list):
        return [_unmarked(item, path, examples) for item in value]
    if isinstance(value, str) and value.endswith(EXAMPLE_MARK) and path[-1] not in _PROSE_KEYS:
        examples.append(dotted(path))
        return value.removesuffix(EXAMPLE_MARK)
    return value


def select(document: Document, case: str | None = None, changes: Changes | None = None) -> Inputs:
    case, changes = case or DEFAULT_CASE, plain_keys(changes or {})
    document = replace(document, own_paths=document.own_paths.union(_own_paths(changes)))
    with located(file=document.label):
        table = with_case(document.base, document.cases, case)
    with located(file=_label(document, case, changes)):
        table = with_changes(table, changes)
        examples: list[str] = []
        table = _unmarked(table, (), examples)
        return Inputs(document, case, changes, table, validated(SiteSpec, table), list(dict.fromkeys(examples)))


def typed_changes(assignments: Sequence[str] | None) -> Changes:
    """The values of --set. One that is not TOML is text, but not if it fails only for a path's backslashes."""
    changes = parse_changes(assignments)
    for key, _, text in (assignment.partition("=") for assignment in assignments or ()):
        is_prose = key.strip().rpartition(".")[2] in _PROSE_KEYS
        if not is_prose and (remedy := backslash_remedy(f"value = {text}")):
            raise InputError("the value is not valid TOML", remedy, place=f"--set {key.strip()}")
    return changes


def site_frame(site: str, case: str | None, changes: Sequence[str]) -> tuple[str, Frame]:
    """A site's name and position, for commands that need nothing else of it."""
    inputs = select(open_document(site), case, typed_changes(changes))
    return inputs.spec.name, inputs.frame
