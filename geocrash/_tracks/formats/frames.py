"""DataFrames and GeoDataFrames of positions. pandas is imported only by those who already have it."""

from typing import Any

import numpy as np
import polars as pl
import shapely

from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._projection import lonlat_mapping
from geocrash._readers.tables.headers import column_key
from geocrash._tracks.formats import table
from geocrash._tracks.formats.altitude import altitude_columns
from geocrash._tracks.formats.columns import usual_columns
from geocrash._tracks.formats.common import as_scan
from geocrash._tracks.options import TrackOptions


def shapes_of(frame: Any) -> Any:
    """The geometries of a GeoDataFrame or GeoSeries, or None for a plain table."""
    has_shapes = hasattr(type(frame), "geom_type") and getattr(frame, "active_geometry_name", True) is not None
    return np.asarray(frame.geometry, dtype=object) if has_shapes else None


def are_points(shapes: Any) -> bool:
    return bool(shapely.get_type_id(shapes).max(initial=-1) == shapely.GeometryType.POINT)


def attributes(frame: Any) -> pl.DataFrame:
    """The plain columns of any table, with a named or timed index as one more."""
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return frame.lazy().collect()
    if not hasattr(frame, "iloc"):
        raise InputError(f"tracks cannot be read from a {type(frame).__name__}", "Give a pandas or polars DataFrame.")
    columns = {str(name): values for name, values in frame.items()} if frame.ndim == 2 else {}
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level).to_series()
        if name is not None or values.dtype.kind == "M":
            columns.setdefault("time" if name is None else str(name), values)
    return pl.DataFrame([_series(name, values) for name, values in columns.items() if values.dtype.name != "geometry"])


def _series(name: str, values: Any) -> pl.Series:
    try:
        series = pl.Series(name, values)
    except (ValueError, TypeError, NotImplementedError, OverflowError, pl.exceptions.PolarsError):
        series = None  # Mixed kinds, such as numbers and "ground".
    if not isinstance(series, pl.Series) or series.dtype == pl.Object:
        texts = [None if missing else str(value) for value, missing in zip(values, values.isna(), strict=True)]
        return pl.Series(name, texts, pl.String)
    return series.cast(pl.String) if series.dtype == pl.Categorical else series


def z_header(frame: Any) -> str:
    """A header for the geometry's third coordinate, with its unit where the CRS states one."""
    axes = frame.crs.axis_info
    unit = {"metre": "_m", "foot": "_ft", "US survey foot": "_ft"}.get(axes[2].unit_name, "") if len(axes) > 2 else ""
    return f"z{unit}"


def has_altitude_column(frame: Any, name: str, options: TrackOptions) -> bool:
    scan = as_scan(attributes(frame), name, options)
    return bool(altitude_columns(scan, usual_columns(scan, options), options, Notes()))


def read(frame: Any, name: str, options: TrackOptions, notes: Notes) -> pl.LazyFrame:
    columns, points = attributes(frame), shapes_of(frame)
    if points is not None:
        xyz = np.full((len(points), 3), np.nan)
        coordinates, row = shapely.get_coordinates(points, include_z=True, return_index=True)
        xyz[row] = coordinates
        known = np.isfinite(xyz[:, :2]).all(axis=1)
        if frame.crs is None or not frame.crs.equals("EPSG:4326", ignore_axis_order=True):
            xyz[known, :2] = lonlat_mapping(frame.crs, xyz[known, :2], notes)(xyz[known, :2])
        placed = {"lon": xyz[:, 0], "lat": xyz[:, 1]} | (
            {z_header(frame): xyz[:, 2]} if np.isfinite(xyz[:, 2]).any() else {}
        )
        others = [column for column in columns if column_key(column.name) not in placed]
        columns = pl.DataFrame([*others, *(pl.Series(key, values) for key, values in placed.items())])
    return table.from_scan(as_scan(columns, name, options), options, notes)
