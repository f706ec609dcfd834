"""DOE-STD-3014's four factors near a runway: F = N P f(x, y) A."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._errors import InputError, located
from geocrash._models.fields import Formula
from geocrash._models.initiation import Initiation, counts_behind
from geocrash._models.terms import Density, Factor, FieldDisplay, Model, Term
from geocrash._models.traffic.operations import Operations, OperationSpec, RunwaySpec
from geocrash._notes import NO_EFFECT
from geocrash._problem.observations import LocationTable
from geocrash._problem.sources import Source
from geocrash._projection import LOCATION, ORIGIN, Frame


class RunwayModel(Model):
    """The frame has its origin at the runway's centre, +x in the direction of flight and +y to the left."""

    name: ClassVar = "runway"
    summary: ClassVar = (
        "Take-offs and landings on one runway are multiplied by a crash rate and by a table of crash locations, both "
        "from the site file."
    )
    equation: ClassVar = "DOE-STD-3014 four-factor formula"
    traffic: ClassVar = ("operations",)
    covers_airports: ClassVar = True

    def density(self, source: Source) -> Density:
        traffic = source.traffic_as(Operations)
        if (runway := traffic.runway) is None:
            raise InputError("operations need their runway", "Add runway = { center, length, heading }.")
        terms = []
        for label, operation in traffic.operations.items():
            with located(place=source.key("operations", label)):
                terms.append(_term(source, runway, operation, label))
        centre, (ahead, _) = _axes(source, runway, reverse=False)
        strip = shapely.LineString([centre + side * runway.length / 2 * ahead for side in (-1, 1)])
        if not any(term.field.at(ORIGIN)[0] for term in terms):
            _warn_of_zeros(source, strip, [term.field.seams for term in terms])
        return Density(terms, geometry=strip)


def _warn_of_zeros(source: Source, strip: BaseGeometry, bins: Sequence[BaseGeometry | None]) -> None:
    """Tables that end within half a runway's length of it may be in the wrong unit. Longer ones just end."""
    away, text = strip.distance(LOCATION), source.scene.length_text
    reach = shapely.distance(strip, shapely.points(shapely.get_coordinates(bins))).max()
    fact = f"every location table gives zero at the site, which lies {text(away)} from the runway."
    if reach < strip.length / 2:
        source.warn(f"{fact} They reach only {text(reach)} from it, so check their unit.")
    elif away > reach:
        source.warn(f"{fact} It is out of range, since they reach {text(reach)}.", NO_EFFECT)
    else:
        source.warn(f"{fact} They reach {text(reach)} in other directions, so check the runway's heading.")


def _axes(source: Source, runway: RunwaySpec, *, reverse: bool) -> tuple[Floats, Floats]:
    """The runway's centre on the site's plane, and the unit vectors of x and y as rows."""
    heading = math.radians(runway.true_heading + 180 * reverse)
    lonlat = Frame(runway.center.lat, runway.center.lon).to_lonlat([[0.0, 0.0], [math.sin(heading), math.cos(heading)]])
    centre, ahead = source.scene.frame.to_local(lonlat)
    x, y = (ahead - centre) / math.dist(ahead, centre)
    return centre, np.array([[x, y], [-y, x]])


def _term(source: Source, runway: RunwaySpec, operation: OperationSpec, label: str) -> Term:
    table = source.named(LocationTable, "operations", label, "locations")
    centre, axes = _axes(source, runway, reverse=operation.direction == "reverse")
    # Aircraft leave over the far end, and arrive over the near one.
    end = np.array([runway.length / 2 * (1 if operation.phase == "takeoff" else -1), 0])

    def coordinates(points: Floats) -> Floats:
        in_frame = (points - centre) @ axes.T
        return in_frame if table.is_grid else np.hypot(*(in_frame - end).T)[:, None]

    symbols = (
        (("x", "along the direction of flight"), ("y", "to its left"))
        if table.is_grid
        else (("r", "from the runway's end"),)
    )
    here = coordinates(ORIGIN)[0]
    given = tuple(Factor(*names, float(value), "mi") for names, value in zip(symbols, here, strict=True))
    formula = "the table at x = {x}, y = {y}" if table.is_grid else "the table at {r}"
    steps = shapely.transform(_bin_edges(table, end), lambda xy: xy @ axes + centre)
    field = Formula(
        lambda points: table.at(coordinates(points)), seams=steps, narrowest=float((table.high - table.low).min())
    )
    factors = (
        Factor(
            "N",
            "take-offs" if operation.phase == "takeoff" else "landings",
            operation.count * source.traffic.growth,
            "/yr",
        ),
        Factor("P", "crashes per operation", operation.crash_rate),
    )
    counts = counts_behind(source, operation.count, "operations", label, "count")
    return Initiation(operation.aircraft, factors, counts).term(
        field, FieldDisplay("f", "crash-location density", "/mi2", formula, given), label=label
    )


def _bin_edges(table: LocationTable, end: Floats) -> shapely.GeometryCollection:
    if table.is_grid:
        bins = shapely.box(*table.low.T, *table.high.T)
    else:
        bins = shapely.buffer(shapely.Point(end), np.setdiff1d([table.low, table.high], [0]), quad_segs=64)
    return shapely.GeometryCollection(list(shapely.boundary(bins)))
