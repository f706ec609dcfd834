"""A surface as a GeoTIFF."""

import json
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine

from geocrash._outputs.files.geopackage import named_crs
from geocrash._outputs.files.summary import provenance
from geocrash._outputs.headline import one_method
from geocrash._outputs.text import one_line
from geocrash._studies.surface import FrequencySurface
from geocrash._studies.surface.grid import Grid

NO_DATA = -9999.0
UNIT = "1/yr"
_OPTIONS = {"driver": "GTiff", "dtype": "float32", "compress": "deflate", "predictor": 3, "tiled": True, "zlevel": 2}


def north_up(grid: Grid) -> Affine:
    return Affine(grid.cell, 0, -grid.edge, 0, -grid.cell, grid.edge)


def write_geotiff(surface: FrequencySurface, path: Path) -> None:
    grid, bands = surface.grid, [surface.total, *surface.bands.values()]
    layout = {
        "width": grid.side,
        "height": grid.side,
        "count": len(bands),
        "crs": named_crs(surface.assessment.scene.frame).to_wkt(),
        "transform": north_up(grid),
    }
    # Through memory, so that a full disk is an ordinary OSError, and no name is taken for one of GDAL's own paths.
    with rasterio.MemoryFile() as memory:
        with memory.open(**_OPTIONS, **layout, nodata=NO_DATA, interleave="band") as raster:
            raster.update_tags(**_tags(surface))
            for row, values in zip(surface.table(), bands, strict=True):
                raster.write(values[::-1].astype(np.float32), row["band"])
                raster.set_band_description(row["band"], one_line(row["name"]))
                raster.set_band_unit(row["band"], UNIT)
                varies, synthetic = _flag(row["varies_with_position"]), _flag(row["synthetic"])
                raster.update_tags(row["band"], varies_with_position=varies, synthetic=synthetic)
        path.write_bytes(memory.read())


def _flag(value: bool) -> str:
    return str(value).lower()


def _tags(surface: FrequencySurface) -> dict[str, str]:
    assessment = surface.assessment
    meaning = "Aircraft impacts a year, if the site's structures stood at the cell's centre."
    return {
        "TIFFTAG_IMAGEDESCRIPTION": f"{meaning} Uses SYNTHETIC tracks." if assessment.is_synthetic else meaning,
        "site": one_line(assessment.site),
        "case": one_line(assessment.case),
        "threshold_per_year": repr(assessment.threshold),
        "verdict": assessment.verdict,
        "synthetic": _flag(assessment.is_synthetic),
        "constant_sources": json.dumps(surface.constant),
        "warnings": json.dumps([*surface.warnings, *assessment.warnings]),
        "headline": json.dumps([each.text for each in one_method(assessment)]),
        "provenance": json.dumps(provenance(assessment)),
    }
