"""Opens the files that one case of a site names. Each is parsed once, wherever the site stands."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from geocrash._errors import InputError, locate, located
from geocrash._keys.options import TableOptions
from geocrash._memo import Memo
from geocrash._notes import Notes
from geocrash._problem.aviation import AviationData
from geocrash._problem.scene import GroundLevel, Scene
from geocrash._readers.containers.sidecars import dataset_state, existing_dataset, files_of, hashes_of
from geocrash._readers.tables.small import TextTable, read_table
from geocrash._site.loading import Document, Inputs

_Value = TypeVar("_Value")
_RECENT = Memo(8)  # shared by all sites, for notebooks that make a new one for each location


@dataclass(frozen=True)
class Scanning:
    """How tracks are scanned. It changes no result."""

    client: Any = None
    progress: Callable[[int, int], None] | None = None


@dataclass(frozen=True)
class Datasets:
    document: Document
    notes: Notes

    def get(self, key: Hashable, read: Callable[[Notes], _Value]) -> _Value:
        """What a file holds. The key must not depend on the location."""
        return self.document.datasets.get(key, read, self.notes)

    def of_files(
        self, paths: Sequence[Path], options: Hashable, read: Callable[[Notes], _Value], share: bool = True
    ) -> _Value:
        """As `get`. With `share`, what another site has read serves too, if the files' contents are the very same."""

        def by_content(notes: Notes) -> _Value:
            hashes = hashes_of(each for path in paths for each in files_of(path))
            notes.files |= {path: hashes[path] for path in paths if path in hashes}
            return _RECENT.get((*hashes.items(), options), read, notes) if share else read(notes)

        return self.get((*map(dataset_state, paths), options), by_content)

    def file(self, name: str) -> Path:
        return existing_dataset(name, self.document.folder_of(name))

    def table(self, name: str, options: TableOptions) -> TextTable:
        path = self.file(name)
        return self.of_files([path], options, partial(read_table, path, options))


@dataclass(frozen=True)
class SiteReader:
    inputs: Inputs
    scanning: Scanning = field(default_factory=Scanning)
    notes: Notes = field(default_factory=Notes)

    def silenced(self) -> "SiteReader":
        """The same reader, but what it notes is thrown away."""
        return replace(self, notes=Notes())

    @property
    def datasets(self) -> Datasets:
        return Datasets(self.inputs.document, self.notes)

    def remember(self, key: Hashable, compute: Callable[[Notes], _Value]) -> _Value:
        return self.inputs.document.memo.get(key, compute, self.notes)

    def aviation(self) -> AviationData:
        """The files under `data`, with the embedded airports where they have none."""
        from geocrash._readers.aviation import open_aviation

        with located(place="data"):
            paths = [self.datasets.file(name) for name in self.inputs.spec.data]
            return self.datasets.of_files(paths, "aviation", partial(open_aviation, paths))

    def scene(self) -> Scene:
        spec, memo = self.inputs.spec, self.inputs.document.memo
        is_swept = spec.effective_area == "swept"
        return Scene(self.inputs.frame, self._ground(), spec.extent, is_swept, spec.display_unit, self.notes, memo)

    def _ground(self) -> GroundLevel:
        """As stated, or else from the terrain."""
        spec, frame = self.inputs.spec, self.inputs.frame
        if spec.elevation is not None or (terrain := spec.terrain) is None:
            return GroundLevel(spec.elevation)
        from geocrash._readers.terrain import ground_elevation

        def read(_: object) -> GroundLevel:
            notes = Notes()
            ground = float(ground_elevation(path, np.array([[frame.lon, frame.lat]]), notes, terrain.unit)[0])
            notes.default("elevation", f"{ground:.0f} m", f"the ground at the location in {path.name}")
            return GroundLevel(ground, notes)

        try:
            path = self.datasets.file(terrain.file)
            return self.remember(("terrain", dataset_state(path), frame, terrain.unit), read)
        except InputError as error:
            return GroundLevel(fault=locate(error, place="terrain"))
