"""Airspace from a file of shapes. An outline is checked only when it may be near, or is asked for."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._altitudes import Altitude
from geocrash._errors import InputError, located
from geocrash._notes import reworded
from geocrash._problem.aviation import Airspace
from geocrash._problem.nearby import area_distance
from geocrash._projection import Frame
from geocrash._readers.aviation.airspace_types import is_military, type_of
from geocrash._readers.aviation.layers import ShapeFile
from geocrash._readers.shapes import repair
from geocrash._readers.shapes.checking import checked, is_usable
from geocrash._readers.shapes.features import Feature, require_few_vertices
from geocrash._readers.shapes.levels import LEVELS, LimitColumns


def airspace_key(text: str) -> str:
    """R-2505 and R2505 are one."""
    return re.sub(r"[\W_]+", "", text.casefold())


class AirspaceList:
    def __init__(self, file: ShapeFile) -> None:
        self.file = file
        self._limits = LimitColumns(file.dataset.layer.attributes)
        self._made: dict[int, Airspace | None] = {}

    def near(self, frame: Frame, radius: float) -> list[tuple[float, Airspace]]:
        """Each with its distance."""
        rows = np.intersect1d(self.file.may_be_near(frame, radius), self.file.areas).tolist()
        with located(file=self.file.path):
            require_few_vertices(shapely.get_num_coordinates(self.file.shapes[rows]).sum())
        measured = ((area_distance(each.geometry, frame)[0], each) for each in filter(None, map(self._airspace, rows)))
        return [(distance, each) for distance, each in measured if distance <= radius]

    @cached_property
    def names(self) -> dict[str, list[int]]:
        """The rows that have each id or name."""
        names: dict[str, list[int]] = {}
        for row in self.file.areas.tolist():
            for name in dict.fromkeys(self._id_and_name(row)):
                names.setdefault(name, []).append(row)
        return names

    def named(self, identifier: str) -> list[Airspace]:
        key = airspace_key(identifier)
        rows = {row for name, own in self.names.items() if airspace_key(name) == key for row in own}
        return list(filter(None, map(self._airspace, sorted(rows))))

    def _id_and_name(self, row: int) -> tuple[str, str]:
        name = self.file.names[row] or self.file.cell(row, "identifier") or f"feature {row + 1}"
        return self.file.cell(row, "identifier", "ident", "designator") or name, name

    def _airspace(self, row: int) -> Airspace | None:
        if row not in self._made:
            with located(file=self.file.path):
                self._made[row] = self._make(row)
        return self._made[row]

    def _make(self, row: int) -> Airspace | None:
        dataset, (identifier, name) = self.file.dataset, self._id_and_name(row)
        [feature] = checked([dataset.layer.features[row]], "area", dataset.crs, by_name=False)
        if not (is_usable(feature) or feature.fault):
            return None
        shape = self.file.in_wgs84(_cautious_outline(feature) if feature.fault else feature.shape)
        floor, ceiling = (_level(self._limits, row, level, feature.remarks) for level in LEVELS)
        kind = type_of(self.file.cells(row), name)
        remarks = tuple(
            reworded(each, f"{self.file.path.name}: {name}: {each}.") for each in dict.fromkeys(feature.remarks)
        )
        return Airspace(identifier, name, kind, is_military(kind), shape, floor, ceiling, remarks)


def airspace_near(lists: Sequence[AirspaceList], frame: Frame, radius: float) -> list[Airspace]:
    """A later file adds only what no earlier one has under the same id or name."""

    def keys(airspace: Airspace) -> set[tuple[str, str]]:
        names = (airspace.id, airspace.name)
        return {(airspace.type, airspace_key(name)) for name in names if not name.startswith("feature ")}

    found: list[tuple[float, Airspace]] = []
    for each in lists:
        taken = {key for _, airspace in found for key in keys(airspace)}
        found += [pair for pair in each.near(frame, radius) if not keys(pair[1]) & taken]
    return [airspace for _, airspace in sorted(found, key=lambda pair: pair[0])]


def _cautious_outline(feature: Feature) -> BaseGeometry:
    """All that a faulty outline may mean."""
    assert feature.fault is not None
    readings = [shapely.make_valid(feature.shape, method=method) for method in ("linework", "structure")]
    areas = [part for each in readings for part in repair.parts_of(each) if shapely.get_dimensions(part) == 2]
    taken = "All that it may enclose was taken" if areas else "The hull of its legible corners was taken"
    feature.remarks.append(f"{feature.fault.args[0]}. {taken}")
    return shapely.union_all(areas) if areas else shapely.convex_hull(feature.shape)


def _level(limits: LimitColumns, row: int, level: str, remarks: list[str]) -> Altitude | None:
    try:
        # The only remark is that Class E ends below Class A, which is so at nearly every site.
        return limits.level(row, level, lambda _: None)
    except InputError as error:
        remarks.append(f"its {level} is taken as unknown, since {error.args[0]}")
        return None
