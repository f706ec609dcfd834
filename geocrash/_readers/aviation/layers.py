"""A file of shapes under `data`: its areas are airspace, and its lines are routes."""

import gc
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats, Indices
from geocrash._errors import InputError, located
from geocrash._notes import Notes, listed
from geocrash._projection import Frame, lonlat_mapping, lonlat_or_nan
from geocrash._readers.aviation.globe import RADIUS, on_sphere, rows_within
from geocrash._readers.aviation.recognise import is_plain_table
from geocrash._readers.shapes.attributes import as_text, keyed_columns, names_of
from geocrash._readers.shapes.checking import drawn
from geocrash._readers.shapes.dataset import ShapeDataset, open_shapes

_STEP = 1000.0  # An edge that is straight on a map gets a vertex this often, in the map's own unit.


def _opened(path: Path, notes: Notes) -> ShapeDataset:
    # National airspace makes a list for each of its many corners, which the collector would scan again and again.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return open_shapes(path, notes)
    except InputError as error:
        if not is_plain_table(path):
            raise
        raise InputError(
            f"it is none of the tables of aviation data that geocrash knows, and as a table of shapes, {error.args[0]}",
            "Give NASR, form 5010 or OurAirports' files with their own headers, or a file of routes or airspace. "
            f"If it is a table of shapes: {error.args[1]}",
            file=path,
        ) from None
    finally:
        if was_collecting:
            gc.enable()


class ShapeFile:
    def __init__(self, path: Path) -> None:
        self.path, self.notes = path, Notes()
        self.dataset = _opened(path, self.notes)
        layer = self.dataset.layer
        self.names = names_of(layer.attributes)
        self._columns = {
            key: layer.attributes[label].tolist() for key, label in keyed_columns(layer.attributes).items()
        }
        features = [drawn(each) if each.draw else each for each in layer.features]
        self.shapes = np.array([each.shape for each in features], dtype=object)
        self._centres, self._radii = self._circles()
        is_placed, is_faulty = np.isfinite(self._radii), np.array([each.fault is not None for each in features])
        dimensions = shapely.get_dimensions(self.shapes)
        has_routes = bool(self._columns.keys() & {"mtr_type", "widthleft", "route", "airway", "awy_id"})
        is_outline = shapely.is_closed(self.shapes) & (dimensions == 1)
        is_area = (dimensions == 2) | ((is_outline | (is_faulty & (dimensions == 0))) & (not has_routes))
        self.areas: Indices = np.flatnonzero(is_area & is_placed)
        self.lines: Indices = np.flatnonzero((dimensions == 1) & ~is_area & is_placed)
        if not (len(self.areas) or len(self.lines)):
            with located(file=path):
                lonlat_mapping(self.dataset.crs, shapely.get_coordinates(self.shapes), Notes())
            raise InputError("it holds no areas of airspace and no lines of routes", "Leave it out.", file=path)
        if lost := np.flatnonzero(~is_placed | (is_faulty & ~is_area)).tolist():
            names = listed([self.names[row] or features[row].place for row in lost], 5)
            self.notes.warn(f"{path.name}: these have no shape that can be read, and may be near: {names}.")

    def _circles(self) -> tuple[Floats, Floats]:
        """A centre for each shape, and a radius about it that holds the shape. NaN if it is not on Earth."""
        xy, owners = shapely.get_coordinates(self.shapes, return_index=True)
        points = on_sphere(lonlat_or_nan(self.dataset.crs, xy))
        rows, firsts = np.unique(owners, return_index=True)
        centres, radii = np.full((len(self.shapes), 3), np.nan), np.full(len(self.shapes), np.nan)
        if len(rows):
            middles = np.minimum.reduceat(points, firsts) + np.maximum.reduceat(points, firsts) + 1e-3
            centres[rows] = RADIUS * middles / np.linalg.norm(middles, axis=1, keepdims=True)
            reaches = np.maximum.reduceat(np.linalg.norm(points - centres[owners], axis=1), firsts)
            radii[rows] = reaches * (1.02 + 2 * reaches / RADIUS)  # A long edge bows out beyond its ends.
        return centres, radii

    def may_be_near(self, frame: Frame, radius: float) -> Indices:
        return rows_within(self._centres, frame, self._radii + radius)

    @cached_property
    def sample(self) -> Floats:
        """Some positions from all through the file, on the sphere."""
        rows = np.union1d(self.areas, self.lines)
        return self._centres[rows[:: len(rows) // 20 + 1]]

    def cell(self, row: int, *keys: str) -> str:
        """From the first of these columns that is filled."""
        return next(filter(None, (as_text(self._columns[key][row]) for key in keys if key in self._columns)), "")

    def cells(self, row: int) -> dict[str, str]:
        return {key: as_text(column[row]) for key, column in self._columns.items()}

    def in_wgs84(self, shapes: BaseGeometry) -> BaseGeometry:
        crs = self.dataset.crs
        shapes = shapely.force_2d(shapes if crs.is_geographic else shapely.segmentize(shapes, _STEP))
        return shapely.transform(shapes, lonlat_mapping(crs, shapely.get_coordinates(shapes), self.notes))
