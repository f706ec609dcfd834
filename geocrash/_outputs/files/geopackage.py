"""Layers as GeoDataFrames, and as a GeoPackage."""

import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import geopandas
import pandas
import pyogrio
import pyproj

from geocrash._outputs.maps.layers import MapFeature, MapLayer
from geocrash._projection import Frame

_RESERVED = ("fid", "geom", "geometry")


def named_crs(frame: Frame) -> pyproj.CRS:
    """The site's plane, on the registered WGS 84 and with a name, so that a GIS does not list it as unknown."""
    definition = pyproj.CRS(frame.crs).to_json_dict()
    name = f"WGS 84 / Azimuthal Equidistant at {frame.lat:g} {frame.lon:g}"
    return pyproj.CRS.from_json_dict(definition | {"name": name, "base_crs": pyproj.CRS(4326).to_json_dict()})


class _Unregistered(pyproj.CRS):
    """A site's plane has no EPSG code, and pyogrio's search for one takes a fifth of a second for each layer."""

    def to_epsg(self, min_confidence: int = 70) -> None:
        return None


def _distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A GeoPackage does not tell upper case from lower."""
    seen, found = set(taken), []
    for name in names:
        while name.lower() in seen:
            name += "_"
        seen.add(name.lower())
        found.append(name)
    return found


def frame_of(features: Sequence[MapFeature], frame: Frame) -> geopandas.GeoDataFrame:
    table = pandas.DataFrame([each.values for each in features])
    table.columns = _distinct(table.columns, _RESERVED)
    return geopandas.GeoDataFrame(table, geometry=[each.geometry for each in features], crs=named_crs(frame))


def frames(layers: Sequence[MapLayer], frame: Frame) -> dict[str, geopandas.GeoDataFrame]:
    """One for each kind, then the user's own layers under their names."""
    kinds: dict[str, list[MapFeature]] = {}
    for layer in layers:
        if layer.kind != "context":
            kinds.setdefault(layer.kind, []).extend(layer.features)
    own = [layer for layer in layers if layer.kind == "context"]
    named = zip(_distinct((layer.name for layer in own), kinds), (layer.features for layer in own), strict=True)
    return {name: frame_of(features, frame) for name, features in (*kinds.items(), *named)}


@contextmanager
def _undated() -> Iterator[None]:
    """GDAL would stamp each layer with the clock, and two runs would differ."""
    before = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "1970-01-01T00:00:00.000Z"})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": before})


def _table_name(name: str) -> str:
    """Plain enough for ArcGIS, and none of the prefixes that the format keeps for itself."""
    plain = re.sub(r"\W+", "_", name).strip("_")[:60]
    return plain if re.match(r"(?!gpkg|sqlite|rtree)[^\W\d]", plain, re.IGNORECASE) else f"layer_{plain}"


def _by_shape(name: str, table: geopandas.GeoDataFrame) -> Iterator[tuple[str, geopandas.GeoDataFrame]]:
    """ArcGIS reads only layers of one kind of geometry."""
    mixed = table.geom_type == "GeometryCollection"
    table = pandas.concat([table[~mixed], table[mixed].explode()]) if mixed.any() else table
    groups = table.groupby(table.geom_type.str.removeprefix("Multi").to_numpy())
    for shape, rows in groups:
        yield name if len(groups) == 1 else f"{name}_{shape.lower().removesuffix('string')}s", rows
    if table.empty:
        yield name, table


def write_geopackage(tables: Mapping[str, geopandas.GeoDataFrame], path: Path) -> None:
    parts = [part for name, table in tables.items() for part in _by_shape(_table_name(name), table)]
    # GDAL never sees the user's path: pyogrio would read //server or a "!" in it as part of a URL.
    with _undated(), tempfile.TemporaryDirectory(prefix="geocrash-", ignore_cleanup_errors=True) as folder:
        local = Path(folder, "layers.gpkg")
        for name, (_, table) in zip(_distinct(name for name, _ in parts), parts, strict=True):
            shape = {"geometry_type": "MultiPolygon"} if table.empty else {}
            own = table.set_crs(_Unregistered(table.crs.to_wkt()), allow_override=True)
            try:
                # Older copies of QGIS and ArcGIS warn of any version later than 1.2.
                pyogrio.write_dataframe(own, local, layer=name, driver="GPKG", VERSION="1.2", **shape)
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                raise OSError(0, str(error), str(path)) from None
        shutil.copyfile(local, path)
