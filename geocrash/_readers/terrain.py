"""Ground elevation from a GeoTIFF or an SRTM tile."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from geocrash import _limits
from geocrash._arrays import Floats
from geocrash._errors import InputError, located
from geocrash._files import existing_file, sha256
from geocrash._notes import Notes
from geocrash._projection import WGS84, lonlat_mapping, raster_environment, wrapped
from geocrash._readers.containers.archives import ZIP_MARK
from geocrash._readers.containers.foreign import refuse_foreign
from geocrash._readers.containers.sidecars import TIFF_MARKS
from geocrash._readers.containers.text import head_bytes, is_gzipped
from geocrash._readers.rasters import srtm
from geocrash._readers.rasters.description import Description, own_description, with_sidecars
from geocrash._units import convert

# GDAL would open masks and overviews that lie beside the file, in any format, even one that holds a URL. And unasked,
# it leaves out the vertical CRS of an older GeoTIFF.
_SETTINGS = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GTIFF_REPORT_COMPD_CS": "YES"}
# It would also make up the rest of a picture that is cut off.
_SETTINGS |= {"GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO", "GDAL_ERROR_ON_LIBJPEG_WARNING": "TRUE"}
_SURVEY_FOOT = 1200 / 3937
_SURVEY_FEET = ("us survey foot", "us survey feet", "ftus", "us-ft", "foot_us")
# Beyond the lowest and highest land, so a value outside is a void that the file did not declare, or a wrong unit.
LOWEST_GROUND, HIGHEST_GROUND = -500.0, 9000.0


def ground_elevation(path: Path, lonlat: Floats, notes: Notes, unit: str | None = None) -> Floats:
    """Metres above sea level in the cell that holds each (longitude, latitude)."""
    points = np.asarray(lonlat, dtype=float).reshape(-1, 2)
    with open_terrain(path, points, notes) as (raster, about):
        return _heights(raster, about, points, notes, unit)


@contextmanager
def reading_raster(path: Path, kind: str) -> Iterator[None]:
    """GDAL reads no file but the one that it is given, and its errors become ours."""
    import rasterio

    with located(file=path):
        try:
            with raster_environment(**_SETTINGS), warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                yield
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError):
            raise InputError(f"the {kind} is cut off or damaged", "Copy or export it again.") from None


@contextmanager
def open_terrain(path: Path, lonlat: Floats, notes: Notes) -> Iterator[tuple[Any, Description]]:
    """Of an archive's tiles, the one that holds these points."""
    import rasterio

    path = existing_file(path)
    with located(file=path):
        is_tiff = _is_tiff(path)
    with (
        reading_raster(path, "GeoTIFF" if is_tiff else "tile"),
        rasterio.open(path, driver="GTiff") if is_tiff else srtm.open_tile(path, lonlat) as raster,
    ):
        notes.files[path] = sha256(path)
        about = with_sidecars(own_description(raster), path, notes) if is_tiff else own_description(raster)
        if about.crs is None or about.transform is None or about.transform.is_degenerate:
            raise InputError("the file does not say where it lies on the Earth", "Export it as a GeoTIFF with a CRS.")
        if raster.count > 2 or "complex" in raster.dtypes[0]:
            raise InputError(
                f"it has {raster.count} bands, like a picture", "Give a raster with one band of elevations."
            )
        block = int(np.prod(raster.block_shapes[0], dtype=float))
        _limits.require_at_most(block, _limits.RASTER_CELLS, "cells in one block", "Save the GeoTIFF with tiles.")
        yield raster, about


def _is_tiff(path: Path) -> bool:
    """False for an SRTM tile. Anything else is refused."""
    head = head_bytes(path, 2048)
    if head.startswith(TIFF_MARKS) and not is_gzipped(path):
        return True
    if srtm.is_tile(path):
        return False
    if head.startswith((ZIP_MARK, *TIFF_MARKS)):
        raise InputError("this is an archive, and holds no SRTM tile", "Unpack it, and give the GeoTIFF.")
    refuse_foreign(path, head, as_terrain=True)
    raise InputError("this is not a GeoTIFF or an SRTM .hgt tile", "Export the terrain as a GeoTIFF.")


def _heights(raster: Any, about: Description, points: Floats, notes: Notes, unit: str | None) -> Floats:
    cells, which = np.unique(_cells(raster, about, points, notes), axis=0, return_inverse=True)
    stored = [raster.read(1, window=((row, row + 1), (col, col + 1)), masked=True) for col, row in cells.tolist()]
    heights = in_metres(np.array([cell.astype(float).filled(np.nan)[0, 0] for cell in stored]), about, unit, notes)[
        which.ravel()
    ]
    for (lon, lat), height in zip(points, heights, strict=True):
        if not LOWEST_GROUND <= height <= HIGHEST_GROUND:
            found = "no data" if np.isnan(height) else f"the impossible elevation {height:g} m"
            raise InputError(
                f"the terrain has {found} at latitude {lat:.5f}, longitude {lon:.5f}",
                "Check its unit and its voids, or state the elevation instead.",
            )
        if height == 0:
            notes.warn(
                f"The terrain is exactly 0 at latitude {lat:.5f}, longitude {lon:.5f}, as the sea is, or a void that "
                "the file does not declare. If the ground is higher, state the elevation."
            )
    return heights


def in_metres(values: Floats, about: Description, unit: str | None, notes: Notes) -> Floats:
    """From stored values, of which the voids become NaN."""
    assert about.crs is not None
    if about.void is not None:  # It was written in decimals, and the cells may be in single precision.
        values = np.where(np.isclose(values, about.void, rtol=1e-7, atol=0), np.nan, values)
    return (values * about.scale + about.offset) * _metres_per_unit(about.unit, about.crs, unit, notes)


def cells_at(raster: Any, about: Description, lonlat: Floats) -> Floats:
    """The column and row of each point, with their fractions. It may lie off the raster."""
    crs, transform = about.crs, about.transform
    assert crs is not None
    x, y = np.array(pyproj.Transformer.from_crs(WGS84, crs.to_2d(), always_xy=True).transform(*lonlat.T.tolist()))
    if crs.is_geographic:  # Its longitudes may run from 0 to 360, or across the antimeridian.
        middle = transform.c + (transform.a * raster.width + transform.b * raster.height) / 2
        x = np.where(np.abs(x - middle) > 180, middle + wrapped(x - middle), x)
    inverse = ~transform
    with np.errstate(invalid="ignore"):
        return np.column_stack([inverse.a * x + inverse.b * y + inverse.c, inverse.d * x + inverse.e * y + inverse.f])


def _cells(raster: Any, about: Description, points: Floats, notes: Notes) -> Any:
    """The column and row of each point."""
    assert about.crs is not None
    cells = cells_at(raster, about, points)
    outside = ~((cells >= 0) & (cells <= (raster.width, raster.height))).all(axis=1)
    if outside.any():
        raise InputError(
            f"the terrain does not cover latitude {points[outside][0, 1]:.5f}, longitude {points[outside][0, 0]:.5f}",
            "Check the location, or give terrain that covers it.",
        )
    lonlat_mapping(
        about.crs.to_2d(),
        np.column_stack([cells, np.ones(len(cells))]) @ np.reshape(about.transform[:6], (2, 3)).T,
        notes,
    )  # records the operation
    return np.minimum(cells.astype(int), (raster.width - 1, raster.height - 1))


def _metres_per_unit(label: str, crs: pyproj.CRS, unit: str | None, notes: Notes) -> float:
    given = None if unit is None else convert(1.0, unit, "m")
    vertical = [axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"]
    own: float | None = vertical[0] if vertical else None
    if label:
        try:
            own = _SURVEY_FOOT if label.lower() in _SURVEY_FEET else convert(1.0, label.lower(), "m")
        except InputError:
            if given is None:
                raise InputError(f"its unit '{label[:40]}' is not a known length", 'Name it, as "m" or "ft".') from None
    if own and given and abs(own / given - 1) > 1e-5:
        raise InputError(f"the file says that its unit is {own:g} m, not {unit}", "Remove the unit that was given.")
    if own is None and given is None:
        notes.default("terrain unit", "m", "the GeoTIFF names no unit of elevation")
        if "foot" in crs.axis_info[0].unit_name.lower():
            notes.warn('The terrain is mapped in feet, but its elevations were taken as metres. If not, give "ft".')
    return own or given or 1.0
