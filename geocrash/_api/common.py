"""What the public functions share: checking GeoDataFrames on the way in, and making DataFrames on the way out."""

import inspect
import math
import os
import re
import typing
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any, Literal, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocrash._arrays import Floats, Indices, changes
from geocrash._errors import GeocrashWarning, InputError
from geocrash._keys.options import TrackKeys
from geocrash._notes import Notes
from geocrash._problem.tracks.geometry import EARTH_RADIUS
from geocrash._projection import Frame, lonlat_mapping
from geocrash._table import Table

_Public = TypeVar("_Public", bound=Callable[..., Any])

_GROUP_RADIUS = 100_000.0  # metres; that far from its centre, a plane stretches areas by 0.004%
_PARAMETERS = {
    "site": """site : Site, str, path or dict
        A `Site`, or anything that `load_site` takes.""",
    "case": """case : str, optional
        A case of the site file. Without it, the default case.""",
    "changes": """changes : dict, optional
        New values by dotted key, such as ``{"extent": "0.5 mi"}``. They apply after the case.""",
    "client": """client : distributed.Client, optional
        A Dask client, on whose cluster tracks are scanned.""",
    "options": "**options\n        How to read the files, as in a site file. ``columns`` and ``classes`` are dicts.\n\n"
    + "\n".join(f"        - ``{each.name}``: {each.metadata['meaning']}" for each in fields(TrackKeys)),
}


def documented(function: _Public) -> _Public:
    """Fill in the parameters that many docstrings share, each written there as its name in braces."""
    function.__doc__ = re.sub(r"\{(\w+)\}", lambda name: _PARAMETERS[name[1]], function.__doc__ or "")
    return function


def warn_all(messages: Iterable[str]) -> None:
    """Each points at the user's own line, however deep in the package it is issued."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("geocrash."):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(str(message), GeocrashWarning, stacklevel=level)


def data_frame(table: Table[Any], noted: Iterable[str] | None = None, **attrs: Any) -> pd.DataFrame:
    frame = pd.DataFrame(table.rows, columns=table.keys)
    frame.attrs.update(attrs, units={each.key: each.unit for each in table.columns if each.unit})
    if noted is not None:
        frame.attrs["warnings"] = list(map(str, noted))
        warn_all(frame.attrs["warnings"])
    return frame


def require(kinds: Any, **arguments: object) -> None:
    """Each argument must be of one of these types."""
    for name, value in arguments.items():
        if not isinstance(value, kinds):
            words = {str: "text", Mapping: "a dict", os.PathLike: "a path"}
            wanted = " or ".join(words[kind] for kind in typing.get_args(kinds) if kind in words)
            raise InputError(f"it has the type {type(value).__name__}", f"Give {wanted}.", place=name)


def geometries(given: object, name: str, kind: Literal["point", "polygon"]) -> gpd.GeoSeries:
    """The geometry of a GeoDataFrame or GeoSeries. It must have a CRS, and a shape of this kind in every row."""
    if not isinstance(given, gpd.GeoDataFrame | gpd.GeoSeries):
        remedy = 'Give a GeoDataFrame or GeoSeries, as in geopandas.GeoSeries([shape], crs="EPSG:4326").'
        raise InputError(f"the {name} have no CRS, being a {type(given).__name__}", remedy)
    if isinstance(given, gpd.GeoDataFrame) and given.active_geometry_name not in given.columns:
        raise InputError(f"the {name} have no geometry column", "Name it with set_geometry.")
    shapes = given.geometry
    if shapes.crs is None:
        raise InputError(f"the {name} have no CRS", 'Name it, as in set_crs("EPSG:4326").')
    types = ("Point",) if kind == "point" else ("Polygon", "MultiPolygon")
    if (bad := (~shapes.geom_type.isin(types) | shapes.is_empty).to_numpy()).any():
        shape = shapes.iloc[bad.argmax()]
        found = "empty" if shape is None or shape.is_empty else f"a {shape.geom_type}"
        remedy = (
            "Give points only, such as .centroid."
            if kind == "point"
            else "Give polygons only. A line needs a width: see .buffer."
        )
        raise InputError(f"row {shapes.index[bad.argmax()]} is not a {kind}, but {found}", remedy, place=name)
    return shapes


def lonlat_of(shapes: gpd.GeoSeries, notes: Notes) -> Floats:
    """Of each point, or of each polygon's first corner."""
    xy, row = shapely.get_coordinates(shapes.array, return_index=True)
    return lonlat_mapping(shapes.crs, xy, notes)(xy[changes(row)])


def local_planes(lonlat: Floats) -> Iterator[tuple[Frame, Indices]]:
    """Positions anywhere on Earth, in groups that each lie near the centre of their own plane."""
    lon, lat = np.radians(lonlat).T
    vectors = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    waiting = [np.arange(len(lonlat))] if len(lonlat) else []
    while waiting:
        own = vectors[rows := waiting.pop()]
        x, y, z = middle = (own.min(axis=0) + own.max(axis=0)) / 2
        if EARTH_RADIUS * np.linalg.norm(own - middle, axis=1).max() <= _GROUP_RADIUS:
            yield Frame(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x))), rows
        else:
            axis = np.ptp(own, axis=0).argmax()
            waiting += [rows[own[:, axis] <= middle[axis]], rows[own[:, axis] > middle[axis]]]
