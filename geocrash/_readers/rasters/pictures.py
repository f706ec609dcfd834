"""Pictures for a map: hill shading from the terrain, and the user's own georeferenced image."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
from PIL import Image

from geocrash import _limits
from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._files import sha256
from geocrash._notes import Notes
from geocrash._pictures import Box, Picture, warped
from geocrash._projection import Frame
from geocrash._readers.containers.sidecars import TIFF_MARKS, WORLD_FILES
from geocrash._readers.containers.text import head_bytes
from geocrash._readers.rasters.description import Description, own_description, with_sidecars
from geocrash._readers.terrain import HIGHEST_GROUND, LOWEST_GROUND, cells_at, in_metres, open_terrain, reading_raster

_FORMATS = {  # by the first bytes: GDAL's driver, and the suffixes of a world file
    TIFF_MARKS: ("GTiff", WORLD_FILES),
    (b"\x89PNG",): ("PNG", (".pgw", ".pngw", ".wld")),
    (b"\xff\xd8\xff",): ("JPEG", (".jgw", ".jpgw", ".jpegw", ".wld")),
}
_IMAGE_PIXELS, _SHADING_PIXELS = 1400, 900  # across
_EXAGGERATION = 2.0


class _Part(NamedTuple):
    """The part of a raster that a map shows, and how to read it."""

    bounds: Box
    size: tuple[int, int]
    window: tuple[tuple[int, int], tuple[int, int]]
    shape: tuple[int, int]  # rows and columns to read it at
    source_of: Callable[[Floats], Floats]


def _part(raster: Any, about: Description, frame: Frame, edge: float, most_pixels: int) -> _Part | None:
    """None if the raster lies off the square that reaches this far from the site."""
    shares = np.stack(np.meshgrid(*[np.linspace(0, 1, 17)] * 2), axis=-1).reshape(-1, 2)
    size, affine = np.array([raster.width, raster.height]), np.reshape(about.transform[:6], (2, 3))
    to_lonlat = pyproj.Transformer.from_crs(about.crs, 4326, always_xy=True)
    lonlat = np.column_stack(to_lonlat.transform(*(affine[:, :2] @ (shares * size).T + affine[:, 2:])))
    own = frame.to_local(lonlat[(np.abs(lonlat) <= [720, 90]).all(axis=1)])
    if not len(own):
        return None
    low, high = np.maximum(own.min(axis=0), -edge), np.minimum(own.max(axis=0), edge)
    if (low >= high).any():
        return None

    def cells(at: Floats) -> Floats:
        return cells_at(raster, about, frame.to_lonlat([low[0], high[1]] + at * (high - low) * [1, -1]))

    seen = np.nan_to_num(cells(shares), posinf=0, neginf=0)
    first, last = np.clip([np.floor(seen.min(axis=0)) - 1, np.ceil(seen.max(axis=0)) + 1], 0, size).astype(int)
    if (first >= last).any():
        return None
    _limits.require_at_most(float(np.prod(last - first)), _limits.IMAGE_CELLS, "pixels in view", "Give a coarser copy.")
    read = np.ceil((last - first) * min(1.2 * most_pixels / (last - first).max(), 1)).astype(int)
    across = min(most_pixels, max(2 * read.max(), 64))
    width, height = np.maximum(np.ceil(across * (high - low) / (high - low).max()), 3).astype(int).tolist()
    return _Part(
        (low[0], low[1], high[0], high[1]),
        (width, height),
        ((first[1], last[1]), (first[0], last[0])),
        (read[1], read[0]),
        lambda at: (cells(at) - first) * read / (last - first),
    )


def hill_shading(path: Path, frame: Frame, edge: float, unit: str | None, notes: Notes) -> Picture | None:
    """Lit from the north-west. Level ground is nearly white."""
    from rasterio.enums import Resampling
    from scipy import ndimage

    with open_terrain(path, np.array([[frame.lon, frame.lat]]), notes) as (raster, about):
        if (part := _part(raster, about, frame, edge, _SHADING_PIXELS)) is None:
            return None
        how = Resampling.bilinear if about.void is None else Resampling.nearest  # A void must not be blended.
        stored = raster.read(1, window=part.window, out_shape=part.shape, masked=True, resampling=how)
        heights = in_metres(stored.astype(float).filled(np.nan), about, unit, Notes())
        heights[(heights < LOWEST_GROUND) | (heights > HIGHEST_GROUND)] = np.nan
        on_plane = np.asarray(warped(Image.fromarray(heights.astype(np.float32)), part.size, part.source_of, math.nan))
    step = (part.bounds[2] - part.bounds[0]) / part.size[0]
    south, east = np.gradient(ndimage.gaussian_filter(on_plane, 0.8) * _EXAGGERATION, step)
    light = (1 + (east + south) / math.sqrt(2)) / np.sqrt(1 + east**2 + south**2)  # 1 on level ground
    grey = np.clip(255 * (0.45 + 0.51 * np.nan_to_num(light, nan=2.0)), 120, 255)
    return Picture("Hill shading", Image.fromarray(grey.astype(np.uint8)), part.bounds)


def image_views(
    path: Path, crs: pyproj.CRS | None, frame: Frame, edges: Sequence[float], notes: Notes
) -> list[Picture]:
    """The image within each of these distances, the farthest first, where a nearer view shows more of it."""
    import rasterio

    with reading_raster(path, "image"):
        head = head_bytes(path, 8)
        driver, world_files = next((each for marks, each in _FORMATS.items() if head.startswith(marks)), ("", ()))
        if not driver:
            raise InputError("this is not a GeoTIFF, a PNG or a JPEG", "Export the image as a GeoTIFF.")
        with rasterio.open(path, driver=driver) as raster:
            notes.files[path] = sha256(path)
            about = _placed(with_sidecars(own_description(raster), path, notes, world_files), crs, world_files[0])
            parts = list(filter(None, (_part(raster, about, frame, edge, _IMAGE_PIXELS) for edge in edges)))
            if len(parts) > 1 and parts[0].shape[1] == parts[0].window[1][1] - parts[0].window[1][0]:
                del parts[1:]  # The first has every pixel already.
            return [
                Picture("Your image", warped(_colours(raster, part), part.size, part.source_of, "white"), part.bounds)
                for part in parts
            ]


def _placed(about: Description, crs: pyproj.CRS | None, world_file: str) -> Description:
    if about.transform is None or about.transform.is_degenerate:
        remedy = f"Put its world file ({world_file}) beside it, or georeference it in a GIS and export a GeoTIFF."
        raise InputError("the image does not say where it lies on the Earth", remedy)
    if about.crs is None and crs is None:
        raise InputError("the image has no CRS", 'Name it, as in image = { file = "photo.png", crs = "EPSG:26918" }.')
    return replace(about, crs=(crs or about.crs).to_2d())  # type: ignore[union-attr]


def _colours(raster: Any, part: _Part) -> Image.Image:
    """Of a raster in colour, in greys or with a palette."""
    from rasterio.enums import ColorInterp, Resampling

    where, kinds = {"window": part.window}, list(raster.colorinterp)
    if kinds[0] == ColorInterp.palette:
        table = np.full((2**16, 4), 255, np.uint8)
        for index, colour in raster.colormap(1).items():
            table[index] = colour
        pixels = table[raster.read(1, out_shape=part.shape, **where)]
        pixels, opacity = pixels[..., :3].astype(float), pixels[..., 3] / 255
    else:
        named = [
            kinds.index(each) + 1 for each in (ColorInterp.red, ColorInterp.green, ColorInterp.blue) if each in kinds
        ]
        bands = named if len(named) == 3 else [1, 2, 3] if raster.count > 2 else [1, 1, 1]
        stored = raster.read(bands, out_shape=(3, *part.shape), resampling=Resampling.average, **where)
        pixels = np.moveaxis(np.real(stored), 0, -1).astype(float)
        opacity = raster.dataset_mask(out_shape=part.shape, **where) / 255 * np.isfinite(pixels).all(axis=-1)
        if raster.dtypes[0] != "uint8" and opacity.any():  # Its values seldom fill their type's range.
            low, high = np.percentile(pixels[opacity > 0], [1, 99])
            pixels = 255 * (pixels - low) / (high - low or 1)
        elif bits := raster.tags(1, "IMAGE_STRUCTURE").get("NBITS"):
            pixels *= 255 / (2 ** int(bits) - 1)
    blended = 255 + (np.clip(np.nan_to_num(pixels), 0, 255) - 255) * opacity[..., None]
    return Image.fromarray(blended.round().astype(np.uint8))
