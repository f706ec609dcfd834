"""A surface's two files."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import geopandas

from geocrash._errors import InputError
from geocrash._outputs.files.geopackage import frame_of, write_geopackage
from geocrash._outputs.files.geotiff import write_geotiff
from geocrash._outputs.files.replacing import require_writable, written_whole
from geocrash._outputs.maps.layers import MapFeature
from geocrash._studies.surface import FrequencySurface
from geocrash._studies.surface.contours import contours


def _targets(path: Path) -> list[Path]:
    return [path, path.with_name(f"{path.stem}_contours.gpkg")]


def require_geotiff_target(path: Path) -> None:
    if path.suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"'{path}' is not the name of a GeoTIFF", "End it with .tif.")
    require_writable(*_targets(path))


def contour_frame(surface: FrequencySurface, levels: Sequence[float] | None = None) -> geopandas.GeoDataFrame:
    return frame_of([MapFeature(*each) for each in contours(surface, levels)], surface.assessment.scene.frame)


def write_surface(surface: FrequencySurface, path: Path) -> list[Path]:
    """The GeoTIFF and, beside it, its contours."""
    targets = _targets(path)
    with written_whole(*targets) as (raster, polygons), ThreadPoolExecutor(1) as pool:
        traced = pool.submit(contour_frame, surface)
        write_geotiff(surface, raster)
        write_geopackage({"contours": traced.result()}, polygons)
    return targets
