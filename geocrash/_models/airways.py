"""An airway as the closed forms see it: a width, and a distance from its edge."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._keys.values import SignedLength
from geocrash._models.fields import Constant, Field, Formula
from geocrash._models.initiation import Initiation
from geocrash._models.shape_checks import check_single_pass, check_stated_width
from geocrash._models.terms import Density, Factor, Model, Term
from geocrash._models.traffic.kinds import per_length
from geocrash._problem.sources import Source
from geocrash._projection import ORIGIN


class Airway(NamedTuple):
    """`distance` is from the nearest edge to each point, and negative inside. `edges` is None if it was stated."""

    width: float
    distance: Callable[[Floats], Floats]
    edges: BaseGeometry | None

    def field(
        self, of_distance: Callable[[Floats], Floats], reaches: float | None = None, *, jumps: bool = False
    ) -> Field:
        if self.edges is None:
            return Constant(float(of_distance(self.distance(ORIGIN))[0]))
        seams = (
            shapely.GeometryCollection([self.edges, self.edges.buffer(reaches).boundary])
            if reaches is not None
            else self.edges
        )
        narrowest = self.width + 2 * (reaches or 0)
        return Formula(lambda points: of_distance(self.distance(points)), reaches, seams, narrowest, jumps)

    @property
    def at_location(self) -> float:
        return float(self.distance(ORIGIN)[0])

    @property
    def given(self) -> tuple[Factor, Factor]:
        return Factor("d", "distance from the edge", self.at_location, "mi"), Factor("w", "width", self.width, "mi")


class AirwayModel(Model):
    """A closed form for one straight airway, summed over the source's routes."""

    traffic: ClassVar = ("flights",)
    lists_every_route: ClassVar = True
    needs_width: ClassVar[bool] = True

    distance: SignedLength | None = None

    def crash_range(self, source: Source) -> float:
        return math.inf

    def search_radius(self, source: Source) -> float:
        """With a stated distance, the nearest route gives the width however far away it lies."""
        return self.crash_range(source) if self.distance is None else math.inf

    def terms(self, source: Source, flights: Initiation, airway: Airway) -> list[Term]:
        raise NotImplementedError

    def density(self, source: Source) -> Density:
        airways = airways_of(source, self.distance, self.needs_width)
        return Density(
            [
                replace(term, label=f"route {number}" if len(airways) > 1 else "")
                for number, airway in enumerate(airways, 1)
                for flights in per_length(source)
                for term in self.terms(source, flights, airway)
            ]
        )


def airways_of(source: Source, stated_distance: float | None, needs_width: bool) -> list[Airway]:
    """One for each route. A stated distance stands for a single airway."""
    if source.has("area"):
        check_stated_width(source)
        parts = [shape for route in source.routes for shape in route.shapes]
        measured = [_across(part, source.stated_width or _default_width(source, part)) for part in parts]
    else:
        width = source.width if needs_width else source.stated_width or 0.0
        if not source.has("line") and stated_distance is not None:
            return [_stated(width, stated_distance)]
        measured = [_beside(route.geometry, width) for route in source.routes]
    measured = [airway._replace(distance=_once_for_all_classes(airway.distance)) for airway in measured]
    nearest, text = min(measured, key=lambda airway: airway.at_location), source.scene.length_text
    check_single_pass(source, nearest.width)
    if stated_distance is None:
        return measured
    if nearest.at_location < stated_distance - 0.02 * abs(stated_distance) - 1:
        source.warn(
            f"the stated distance of {text(stated_distance)} is used, "
            f"but the geometry puts the edge nearer, at {text(nearest.at_location)} (negative is inside)."
        )
    return [_stated(nearest.width, stated_distance)]


def _stated(width: float, distance: float) -> Airway:
    if distance < -width / 2:
        raise InputError("the distance lies deeper inside the airway than its centre", "Measure from the nearest edge.")
    return Airway(width, lambda points: np.full(len(points), distance), None)


def _beside(line: BaseGeometry, width: float) -> Airway:
    shapely.prepare(line)
    edges = line.buffer(width / 2).boundary if width else line
    return Airway(width, lambda points: shapely.distance(line, shapely.points(points)) - width / 2, edges)


def _across(area: BaseGeometry, width: float) -> Airway:
    boundary = area.boundary
    shapely.prepare([area, boundary])

    def distance(points: Floats) -> Floats:
        to_edge = shapely.distance(boundary, shapely.points(points))
        return np.asarray(np.where(shapely.contains_xy(area, *points.T), -np.minimum(to_edge, width / 2), to_edge))

    return Airway(width, distance, boundary)


def _default_width(source: Source, area: BaseGeometry) -> float:
    width = source.width_near_site(area)
    origin = "measured: across the area, near the site"
    source.scene.notes.default(source.key("width"), source.scene.length_text(width), origin)
    return width


def _once_for_all_classes(distance: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    """Each class's field asks in turn for the distances to the same points."""

    @lru_cache(maxsize=1)
    def measured(points: bytes) -> Floats:
        return distance(np.frombuffer(points).reshape(-1, 2))

    return lambda points: measured(np.asarray(points, dtype=float).tobytes()).copy()
