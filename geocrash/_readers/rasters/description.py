"""What a raster's cells mean and where they lie, from the raster and from the files beside it.

GDAL is kept from those files, since some of them can point anywhere. As in GDAL, an .aux.xml outranks the raster, and
a world file serves only a raster that does not say where it lies.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pyproj

from geocrash._errors import InputError, located
from geocrash._notes import HOW_READ, Notes
from geocrash._readers.containers.sidecars import WORLD_FILES, beside, hashes_of
from geocrash._readers.containers.text import read_text
from geocrash._readers.containers.xml import parse_xml
from geocrash._readers.crs import parse_crs

_CORRECT = "Correct it, or export the raster again as a GeoTIFF."
_WORDS = {"crs": "CRS", "transform": "position"}


@dataclass(frozen=True)
class Description:
    crs: pyproj.CRS | None
    transform: Any  # from column and row to the map, or None
    scale: float
    offset: float
    unit: str
    void: float | None = None  # besides the raster's own


def own_description(raster: Any) -> Description:
    crs = parse_crs(raster.crs.to_wkt()) if raster.crs else None
    transform = None if raster.transform.is_identity else raster.transform
    return Description(crs, transform, raster.scales[0], raster.offsets[0], (raster.units[0] or "").strip())


def with_sidecars(own: Description, path: Path, notes: Notes, world_files: Sequence[str] = WORLD_FILES) -> Description:
    for other in beside(path, ".msk", ".aux"):
        notes.warn(f"{other.name} was not read. If it marks voids, export {path.name} again with a no-data value.")
    for other in beside(path, ".aux.xml")[:1]:
        with located(file=other):
            own = _overruled(own, _stated_in(parse_xml(other)), other.name, notes)
        notes.files |= hashes_of([other])
    for other in beside(path, *world_files)[:1]:
        with located(file=other):
            transform = _world_transform(read_text(other))
        notes.files |= hashes_of([other])
        if own.transform is None:
            own = replace(own, transform=transform)
        elif not _is_same("transform", own.transform, transform):
            notes.warn(
                f"{other.name} puts {path.name} elsewhere than the GeoTIFF itself does, and was not used.", HOW_READ
            )
    for other in beside(path, ".prj")[:1] if own.crs is None else []:
        with located(file=other):
            own = replace(own, crs=parse_crs(read_text(other).strip()))
        notes.files |= hashes_of([other])
    return own


def _overruled(own: Description, stated: dict[str, Any], name: str, notes: Notes) -> Description:
    if own.crs and "crs" in stated and len(stated["crs"].axis_info) == 2 and _is_same("crs", own.crs, stated["crs"]):
        del stated["crs"]  # The raster's own may have a vertical part.
    unset = {"scale": 1.0, "offset": 0.0, "unit": ""}
    changed = [
        _WORDS.get(key, key)
        for key, value in stated.items()
        if getattr(own, key) not in (None, unset.get(key)) and not _is_same(key, getattr(own, key), value)
    ]
    if changed:
        notes.warn(f"{name} gives another {' and '.join(changed)} than the GeoTIFF itself, and was followed.")
    return replace(own, **stated)


def _is_same(key: str, own: Any, other: Any) -> bool:
    if key == "crs":
        code = own.to_2d().to_epsg()
        return bool(
            own.to_2d().equals(other.to_2d(), ignore_axis_order=True) or (code and code == other.to_2d().to_epsg())
        )
    if key == "transform":  # to a quarter of a cell, a thousand cells out
        misses = np.abs(np.subtract(own[:6], other[:6])) * np.tile([1000, 1000, 1], 2)
        return bool(misses.max() <= math.hypot(own.a, own.d) / 4)
    return bool(own[:1].lower() == other[:1].lower() if key == "unit" else math.isclose(own, other, rel_tol=1e-9))


def _numbers(text: str, count: int, what: str) -> list[float]:
    try:
        numbers = [float(each.replace(",", ".")) for each in text.split()]
    except ValueError:
        numbers = []
    if len(numbers) != count or (what != "NoDataValue" and not all(map(math.isfinite, numbers))):
        raise InputError(f"its {what} is not {'a number' if count == 1 else f'{count} numbers'}", _CORRECT)
    return numbers


def _stated_in(root: Element) -> dict[str, Any]:
    from rasterio import Affine

    if root.find(".//GCP") is not None or root.find(".//SourceGCPs/Double") is not None:
        raise InputError("it places the raster by control points, which are not read", "Warp it to a new GeoTIFF.")
    stated: dict[str, Any] = {}
    # ArcGIS writes its CRS in a place of its own, which GDAL prefers.
    esri = (each.findtext("SpatialReference/WKT") for each in root.iter("GeodataXform"))
    if text := (next(esri, None) or root.findtext("SRS") or "").strip():
        stated["crs"] = parse_crs(text)
    if text := (root.findtext("GeoTransform") or "").strip():
        stated["transform"] = Affine.from_gdal(*_numbers(text.replace(",", " "), 6, "GeoTransform"))
    for band in (each for each in root.findall("PAMRasterBand") if each.get("band", "1").strip() == "1"):
        for key, tag in (("void", "NoDataValue"), ("scale", "Scale"), ("offset", "Offset")):
            if text := (band.findtext(tag) or "").strip():
                (stated[key],) = _numbers(text, 1, tag)
        if text := (band.findtext("UnitType") or "").strip():
            stated["unit"] = text
    return stated


def _world_transform(text: str) -> Any:
    """A world file gives the centre of the first cell, not its corner."""
    from rasterio import Affine

    a, d, b, e, x, y = _numbers(text, 6, "text")
    return Affine(a, b, x - (a + b) / 2, d, e, y - (d + e) / 2)
