"""Every change of coordinates. Calculations run in metres on an azimuthal equidistant plane about the site."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from geocrash import _limits
from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._notes import HOW_READ, Notes

Mapping2D = Callable[[Floats], Floats]

GEOD = pyproj.Geod(ellps="WGS84")
WGS84 = "EPSG:4326"
CIRCLE_SIDES = 512
FAITHFUL_DISTANCE = 1_000_000.0  # metres; a site's plane stretches by 0.4% there
# The plane tears at the antipode: a short segment there can come out as a line through the site.
FAR_SIDE = 15_000_000.0

LOCATION = shapely.Point(0, 0)

ORIGIN = np.zeros((1, 2))  # the site's location, as a list of one point
ORIGIN.flags.writeable = False
_MOST_HALVINGS = 20
# A projected edge may miss its true course by this many metres, plus this share of its distance from the site.
_SAG, _SAG_PER_METRE = 0.005, 2e-6


def wrapped(degrees: Any) -> Any:
    """A longitude, or a difference of two, within -180 to 180."""
    return degrees - 360 * np.rint(degrees / 360)


@dataclass(frozen=True)
class Frame:
    """The plane about one point: x east, y north. Distance and bearing from that point are exact on WGS 84."""

    lat: float
    lon: float

    @property
    def crs(self) -> str:
        return f"+proj=aeqd +lat_0={self.lat!r} +lon_0={self.lon!r} +datum=WGS84 +units=m +no_defs"

    def to_local(self, lonlat: ArrayLike) -> Floats:
        """(n, 2) longitudes and latitudes to (n, 2) metres."""
        lon, lat = np.asarray(lonlat, dtype=float).reshape(-1, 2).T
        bearing, _, distance = _on_arrays(GEOD.inv, self.lon, self.lat, lon, lat)
        return np.column_stack([distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))])

    def to_lonlat(self, points: ArrayLike) -> Floats:
        """(n, 2) metres to longitudes and latitudes. Longitudes run on past 180, so that shapes stay in one piece."""
        x, y = np.asarray(points, dtype=float).reshape(-1, 2).T
        lon, lat, _ = _on_arrays(GEOD.fwd, self.lon, self.lat, np.degrees(np.arctan2(x, y)), np.hypot(x, y))
        return np.column_stack([self.lon + wrapped(lon - self.lon), lat])

    def project(self, geometries: ArrayLike, crs: Any, notes: Notes) -> NDArray[np.object_]:
        """Geometries in any CRS, on this plane. Each edge is straight in its own CRS, so it is bent here."""
        shapes = shapely.force_2d(np.asarray(geometries, dtype=object))
        to_lonlat = lonlat_mapping(crs, shapely.get_coordinates(shapes), notes)
        if pyproj.CRS(crs).is_geographic:
            shapes = np.array([unwrap(shape, self.lon) for shape in shapes], dtype=object)
        notes.absorb(Notes(crs_operations=[f"WGS 84 to azimuthal equidistant about {self.lat}, {self.lon} (exact)"]))
        return np.array([_bend(shape, lambda xy: self.to_local(to_lonlat(xy))) for shape in shapes], dtype=object)

    def unproject(self, geometry: BaseGeometry) -> BaseGeometry:
        """A geometry on this plane, in WGS 84."""
        return shapely.transform(shapely.segmentize(geometry, 2000.0), self.to_lonlat)

    def circle(self, radius: float, centre: "Frame | None" = None) -> shapely.Polygon:
        """A geodesic circle, as a polygon of the same area; an inscribed one would fall short."""
        step = 2 * math.pi / CIRCLE_SIDES
        angles = step * np.arange(CIRCLE_SIDES)
        ring = radius * math.sqrt(step / math.sin(step)) * np.column_stack([np.cos(angles), np.sin(angles)])
        return shapely.Polygon(ring if centre in (None, self) else self.to_local((centre or self).to_lonlat(ring)))

    def area(self, polygon: BaseGeometry) -> float:
        """Area on the ellipsoid. The plane itself stretches by 0.4% at 1,000 km."""
        return float(GEOD.geometry_area_perimeter(self.unproject(shapely.orient_polygons(polygon)))[0])

    def hull_perimeter(self, polygon: BaseGeometry) -> float:
        """Perimeter of the convex hull on the ellipsoid."""
        return float(GEOD.geometry_length(self.unproject(polygon.convex_hull.exterior)))


def _on_arrays(solve: Callable[..., Any], lon: ArrayLike, lat: ArrayLike, first: Floats, second: Floats) -> Floats:
    # pyproj would take an array of one element for a scalar, so it gets lists then.
    arrays = [np.full(len(first), lon), np.full(len(first), lat), first, second]
    return np.array(solve(*(array.tolist() if len(first) < 2 else array for array in arrays)), dtype=float)


def frame_at(lat: float, lon: float) -> Frame:
    """The plane about a position that a user gave."""
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(
            f"latitude {lat}, longitude {lon} is not on Earth",
            "Give the latitude (-90 to 90) first, then the longitude (-180 to 180).",
        )
    return Frame(float(lat), float(lon))


@contextmanager
def raster_environment(**options: str) -> Iterator[None]:
    """rasterio with a database of CRSs that it can read.

    It obeys PROJ_DATA and PROJ_LIB, which other programs set for their own version of PROJ. With no database, GDAL
    drops a file's vertical CRS, and so its unit, without a word.
    """
    import rasterio.env

    with rasterio.Env(**options):  # Each new environment goes back to those variables.
        for folder in (None, rasterio.env.PROJDataFinder().search_wheel(), pyproj.datadir.get_data_dir()):
            if folder:
                rasterio.env.set_proj_data_search_path(folder)
            try:
                rasterio.CRS.from_epsg(4326)
                break
            except rasterio.errors.CRSError:
                continue
        else:
            raise InputError(
                "GDAL finds no database of CRSs that it can read",
                "Unset the environment variables PROJ_DATA and PROJ_LIB, or install rasterio again.",
            )
        yield


@lru_cache(maxsize=32)
def _transformer(crs: pyproj.CRS) -> pyproj.Transformer:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A missing datum grid is reported through the notes instead.
        return pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)


def lonlat_mapping(crs: Any, sample: Floats, notes: Notes) -> Mapping2D:
    """The function from `crs` to WGS 84 longitude and latitude. Notes the operation that PROJ picks for `sample`."""
    if crs is None:
        raise InputError("the geometry has no CRS", 'Name it, as in crs = "EPSG:4326", or use GeoDataFrame.set_crs.')
    try:
        source = pyproj.CRS(crs)
        if source.is_geocentric:
            raise InputError(
                f"the CRS '{source.name}' is not that of a map", 'Convert it, as with to_crs("EPSG:4326").'
            )
        transformer = None if source.equals(WGS84, ignore_axis_order=True) else _transformer(source)
    except pyproj.exceptions.ProjError:
        raise InputError("the CRS is not tied to the Earth", 'Name a known one, as in crs = "EPSG:4326".') from None

    def to_lonlat(xy: Floats) -> Floats:
        lonlat = xy
        if transformer is not None and len(xy):
            x, y = xy.T.tolist() if len(xy) == 1 else xy.T
            lonlat = np.column_stack(transformer.transform(x, y))
        if not (np.abs(lonlat) <= (720, 90)).all():
            raise InputError(
                f"coordinates such as {xy[~(np.abs(lonlat) <= (720, 90)).all(axis=1)][0].tolist()} "
                f"are not on Earth in {source.name}",
                "Check the CRS, and that x is the longitude or easting and y the latitude or northing.",
            )
        return lonlat

    to_lonlat(sample)
    if transformer is not None and len(sample):
        _note_operation(source, transformer, notes)
    return to_lonlat


def lonlat_or_nan(crs: pyproj.CRS, xy: Floats) -> Floats:
    """WGS 84 longitudes and latitudes, with NaN for what is not on Earth."""
    lonlat = np.column_stack(_transformer(crs).transform(*xy.T))
    return np.where((np.abs(lonlat) <= (720, 90)).all(axis=1, keepdims=True), lonlat, np.nan)


def geodesic_distances(start: Floats, end: Floats) -> Floats:
    """To each row of longitude and latitude, from one start or from a start for each."""
    return np.asarray(_on_arrays(GEOD.inv, *start.T, *end.T)[2])


def _note_operation(source: pyproj.CRS, transformer: pyproj.Transformer, notes: Notes) -> None:
    try:
        used = transformer.get_last_used_operation()
    except pyproj.exceptions.ProjError:  # PROJ keeps no record where there was only one to choose.
        used = transformer
    accuracy = f"accurate to {used.accuracy:g} m" if used.accuracy >= 0 else "accuracy not stated"
    operation = f"{source.name} to WGS 84: {used.description} ({accuracy})"
    notes.absorb(Notes(crs_operations=[operation]))
    if used.accuracy > 5 or "ballpark" in used.description.lower():
        notes.warn(f"Positions were converted by an approximate operation. {operation}.", HOW_READ)


def _map_paths(geometry: BaseGeometry, change: Mapping2D) -> BaseGeometry:
    """Rebuild a geometry from its changed rings and lines, which may gain vertices."""
    if geometry.is_empty:
        return geometry
    if isinstance(geometry, shapely.Polygon):
        shell, *holes = (change(shapely.get_coordinates(ring)) for ring in shapely.get_rings(geometry))
        return shapely.Polygon(shell, holes)
    if hasattr(geometry, "geoms"):
        return type(geometry)([_map_paths(part, change) for part in geometry.geoms])
    return type(geometry)(change(shapely.get_coordinates(geometry)))


def unwrap(geometry: BaseGeometry, near: float) -> BaseGeometry:
    """Make longitudes continuous across the antimeridian, and move each path to the turn nearest `near`."""

    def continuous(path: Floats) -> Floats:
        steps = np.diff(path[:, 0])
        # An edge from -180 to 180 circles the globe on purpose. Any other takes the short way.
        turns = np.where(np.abs(steps) == 360, 0, np.round(steps / 360))
        is_ring = shapely.get_dimensions(geometry) == 2
        if is_ring and turns.sum() != 0:
            turns = np.round(steps / 360)
        lon, lat = path[:, 0] - 360 * np.concatenate([[0], np.cumsum(turns)]), path[:, 1]
        if is_ring and turns.sum() != 0:  # The ring circles a pole, so it closes through that pole.
            lon, lat = np.append(lon, [lon[-1], lon[0]]), np.append(lat, [math.copysign(90, lat.mean())] * 2)
        return np.column_stack([lon - 360 * np.round(((lon.min() + lon.max()) / 2 - near) / 360), lat])

    return _map_paths(geometry, continuous)


def densified_parts(geometries: ArrayLike, step: float) -> NDArray[np.object_]:
    """The parts, with a vertex every `step`. A flight of one position is a line of no length, and becomes a point."""
    parts = shapely.get_parts(shapely.get_parts(geometries))
    still = shapely.length(parts) == 0
    parts[still] = shapely.centroid(parts[still])
    return np.asarray(shapely.segmentize(parts[~shapely.is_empty(parts)], step))


def along_geodesics(lines: BaseGeometry) -> BaseGeometry:
    """Lines in degrees, with a vertex every kilometre along the shortest way between their own."""

    def flown(path: Floats) -> Floats:
        lengths = np.array(GEOD.line_lengths(*path.T.tolist()))
        pieces = np.split(path, legs := np.flatnonzero(lengths > 1000) + 1)
        between = [GEOD.npts(*path[leg - 1 : leg + 1].ravel(), npts=int(lengths[leg - 1] // 1000)) for leg in legs]  # type: ignore[misc]
        return np.concatenate([part for pair in zip(pieces, between, strict=False) for part in pair] + pieces[-1:])

    return _map_paths(lines, flown)


def _bend(geometry: BaseGeometry, mapping: Mapping2D) -> BaseGeometry:
    """Map a geometry, halving each edge until the mapped chord follows the mapped edge."""

    def bent(path: Floats) -> Floats:
        mapped = mapping(path)
        unsettled = np.arange(len(path) - 1)
        for _ in range(_MOST_HALVINGS):
            if not len(unsettled):
                break
            start, end = mapped[unsettled], mapped[unsettled + 1]
            middle = (path[unsettled] + path[unsettled + 1]) / 2
            mapped_middle = mapping(middle)
            # The distance from the chord's own midpoint also catches an edge that bends like an S.
            sag = np.hypot(*(mapped_middle - (start + end) / 2).T)
            split = sag > _SAG + _SAG_PER_METRE * np.hypot(*mapped_middle.T)
            at = unsettled[split] + 1
            path = np.insert(path, at, middle[split], axis=0)
            mapped = np.insert(mapped, at, mapped_middle[split], axis=0)
            _limits.require_at_most(len(path), _limits.VERTICES, "vertices", "Simplify the geometry, or clip it.")
            inserted = at + np.arange(len(at))
            unsettled = np.column_stack([inserted - 1, inserted]).ravel()
        return mapped

    return _map_paths(geometry, bent)
