"""What every vector format's reader hands back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from geocrash import _limits
from geocrash._errors import InputError, cut
from geocrash._keys.options import Kind, TableOptions
from geocrash._notes import HOW_READ, remark

Where = Mapping[str, Sequence[object] | object]
WAS_CLOSED = remark("a ring did not end at its first point, and was closed", HOW_READ)


@dataclass
class Feature:
    """A fault or a repair is reported only if the feature is chosen, so that one bad entry spoils no others."""

    place: str
    shape: BaseGeometry | None = None  # with a fault, whatever points could be read, to tell how far away it lies
    fault: InputError | None = None
    remarks: list[str] = field(default_factory=list)
    draw: "Callable[[Feature], BaseGeometry | None] | None" = None  # where making the shape is costly
    is_wanted: bool = True  # false for a kind of shape that the caller has no use for
    omission: str | None = None  # why its shape cannot be read, where the file is not at fault
    groups: tuple[str, ...] = ()  # the folders or layers that it lies in
    is_solid: bool = False  # Its shape is faces in three dimensions, until the CRS is known.
    z_range: tuple[float, float] | None = None  # the foot and the top of a solid


@dataclass
class Layer:
    attributes: pd.DataFrame  # a row for each feature
    features: list[Feature]
    crs: Any = None  # as the file states it
    usual_crs: str | None = None  # as the format assumes it
    is_catalogue: bool = False  # typed by hand for a whole region, so that a few faulty entries are usual
    read_as: Kind | None = None  # where another kind would have given other features
    group_column: str | None = None  # the column that also chooses features by their groups
    undecided: InputError | None = None  # raised unless the user chooses among the features
    choose_rows: "Callable[[Where], Layer] | None" = None  # where `where` must act before the features are made
    takes_short_way: bool = False  # Its edges never go the long way round the Earth.
    z_is_in_crs: bool = True  # false where heights share the map's unit, whatever the vertical CRS


@dataclass(frozen=True)
class Request:
    """What the user asks of a file."""

    layer: str | None
    kind: Kind
    options: TableOptions
    crs: pyproj.CRS | None


def brief(text: object, most: int = 50) -> str:
    """A user's text, short enough for a message."""
    return cut(" ".join(str(text).split()), most)


def attribute_frame(records: Sequence[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(list(records), index=range(len(records)))


def require_few_vertices(count: int) -> None:
    _limits.require_at_most(count, _limits.VERTICES, "vertices", "Simplify the geometry, or clip it to the region.")


def path_of(points: ArrayLike, fewest: int) -> np.ndarray[Any, np.dtype[np.float64]]:
    """An (n, 2) array of finite coordinates."""
    path = np.asarray(points, dtype=float).reshape(-1, 2)
    require_few_vertices(len(path))
    if not np.isfinite(path).all():
        raise InputError("a coordinate is not a finite number", "Correct it.")
    if len(path) < fewest:
        raise InputError(f"the shape has {len(path)} points, and needs at least {fewest}", "Complete it, or remove it.")
    return path


def polygon_of(rings: Sequence[ArrayLike], feature: Feature) -> shapely.Polygon:
    """A polygon from a format whose rings should end where they start."""
    paths = [path_of(ring, 3) for ring in rings]
    if any((path[0] != path[-1]).any() for path in paths):
        feature.remarks.append(WAS_CLOSED)
    return shapely.Polygon(paths[0], paths[1:]) if paths else shapely.Polygon()


def legible(points: ArrayLike) -> shapely.MultiPoint:
    """The finite points of a faulty feature."""
    pairs = np.asarray(points, dtype=float).reshape(-1, 2)
    finite = pairs[np.isfinite(pairs).all(axis=1)]
    return shapely.multipoints(finite) if len(finite) else shapely.MultiPoint()
