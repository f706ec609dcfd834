"""From the site's plane to the web map."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._pictures import Box
from geocrash._projection import Frame, densified_parts
from geocrash._studies.surface import FrequencySurface


@dataclass(frozen=True)
class Placing:
    """A web map ends at 85°, so a polar site is drawn as if on the equator."""

    frame: Frame
    is_true: bool

    def latlons(self, points: Any) -> list[list[float]]:
        return list(self.frame.to_lonlat(points)[:, ::-1].round(6).tolist())

    def paths(self, geometry: BaseGeometry) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {"areas": [], "lines": [], "points": []}
        for part in densified_parts(geometry, 5000.0):
            if isinstance(part, shapely.Polygon):
                found["areas"].append([self.latlons(ring.coords) for ring in shapely.get_rings(part)])
            elif isinstance(part, shapely.Point):
                found["points"] += self.latlons(shapely.get_coordinates(part))
            else:
                found["lines"].append(self.latlons(shapely.get_coordinates(part)))
        return {key: value for key, value in found.items() if value}

    def around(self, bounds: Box) -> list[list[float]]:
        """The south-west and north-east corners of the web map's smallest rectangle that holds this one."""
        box = shapely.box(*bounds)
        lonlat = self.frame.to_lonlat(shapely.get_coordinates(shapely.segmentize(box, box.length / 128)))
        return [lonlat.min(axis=0)[::-1].tolist(), lonlat.max(axis=0)[::-1].tolist()]

    def on_plane(self, corners: list[list[float]], shares: Floats) -> Floats:
        """The points at these shares of such a rectangle's width and height, from its top left."""
        (south, west), (north, east) = corners
        top, bottom = (math.asinh(math.tan(math.radians(lat))) for lat in (north, south))
        lat = np.degrees(np.arctan(np.sinh(top + (bottom - top) * shares[:, 1])))
        return self.frame.to_local(np.column_stack([west + (east - west) * shares[:, 0], lat]))


def placing(surface: FrequencySurface) -> Placing:
    frame = surface.assessment.scene.frame
    is_true = abs(frame.lat) + math.degrees(1.5 * surface.grid.edge / 6.357e6) < 85
    return Placing(frame if is_true else Frame(0.0, 0.0), is_true)
