"""From a place in the site file to geometry on the site's plane."""

import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._altitudes import parse_altitude
from geocrash._arrays import Indices
from geocrash._errors import InputError, cut, located, suggest
from geocrash._keys.data import GivenFrame, PlaceSpec, ShapeSpec
from geocrash._keys.options import Kind
from geocrash._keys.plausible import doubt_of_level, slip
from geocrash._keys.validation import dotted
from geocrash._notes import Notes, listed
from geocrash._problem.places import Levels, Place, projected_whole
from geocrash._problem.signs import stray_warnings
from geocrash._projection import LOCATION, WGS84, Frame, along_geodesics
from geocrash._site.reader import SiteReader
from geocrash._site.slips import warn_of_positions

if TYPE_CHECKING:
    from geocrash._readers.shapes.dataset import ShapeDataset, Usable

# Features are used out to this far beyond all crash range. That is wider than any map that is drawn unasked.
MARGIN = 300_000.0
_FEW_FEATURES = 200  # So few cost little, and are all used and drawn, however far away.


class Need(NamedTuple):
    """Which features of a file matter."""

    radius: float = math.inf  # those within this distance of the location can change the result
    margin: float = MARGIN
    whole_routes: bool = False  # the features are routes, which are taken whole or not at all
    limits: Literal["unused", "read", "needed"] = "read"  # their floors and ceilings


EVERYTHING = Need()


def find_place(
    reader: SiteReader, spec: PlaceSpec, key: str, need: Need = EVERYTHING, kind: Kind | None = None
) -> Place:
    """Read and project the place that stands under `key` in the site file."""
    inputs, kind = reader.inputs, kind or spec.kind
    with located(file=inputs.label, place=key):
        if spec.shape is None:
            if spec.points or spec.center:
                _warn_of_typed_positions(reader, spec, key, kind)
            return _circle(reader, spec, kind) if spec.radius else _from_features(reader, spec, kind, key, need)
        if spec.shape not in inputs.spec.shapes:
            raise InputError(f"no shape '{cut(spec.shape)}'", suggest(spec.shape, inputs.spec.shapes))
    return find_place(reader, inputs.spec.shapes[spec.shape], dotted(("shapes", spec.shape)), need, kind)


def _warn_of_typed_positions(reader: SiteReader, spec: PlaceSpec, key: str, kind: Kind) -> None:
    positions = [spec.center] if spec.center else spec.points or []
    closing = positions[:1] if kind == "area" and not spec.center else []
    warn_of_positions(reader, key, positions + closing, joined=kind != "point")


def _levels(spec: PlaceSpec) -> Levels:
    return Levels(spec.floor, spec.ceiling) if isinstance(spec, ShapeSpec) else Levels(None, None)


def _circle(reader: SiteReader, spec: PlaceSpec, kind: Kind) -> Place:
    if kind not in ("area", "any"):
        raise InputError(f"a circle is an area, and a {kind} is needed here", "Give a file or points.")
    frame, radius = reader.inputs.frame, spec.radius or 0.0
    centre = None if spec.center is None else Frame(spec.center.lat, spec.center.lon)
    return reader.remember(
        ("circle", frame, radius, centre, _levels(spec)),
        lambda _: Place(frame.circle(radius, centre), frame, None, radius, *_levels(spec)),
    )


def _dataset(reader: SiteReader, spec: PlaceSpec, kind: Kind, key: str) -> "ShapeDataset":
    """The features that `where` chooses. A file is parsed again only if its format reads otherwise for this kind."""
    from geocrash._readers.shapes.dataset import open_shapes  # Slow to import.

    source = reader.datasets.file(spec.file) if isinstance(spec.file, str) else spec.file
    files, options = [source] if isinstance(source, Path) else [], (spec.layer, spec.crs, spec.table_options)

    def read(notes: Notes) -> "ShapeDataset":
        if isinstance(source, GivenFrame):
            notes.files[Path(f"{key} ({source})")] = source.sha256()
        given = _from_points(spec, kind) if source is None else getattr(source, "frame", source)
        return open_shapes(given, notes, spec.layer, spec.crs, spec.table_options, kind)

    if not files:
        whole = reader.datasets.get((key, kind, repr(source or spec.points), options), read)
    elif (whole := reader.datasets.of_files(files, options, read)).layer.read_as not in (None, kind):
        whole = reader.datasets.of_files(files, (options, kind), read)
    return reader.datasets.get((whole, repr(spec.where)), lambda _: whole.where(spec.where))


def _from_features(reader: SiteReader, spec: PlaceSpec, kind: Kind, key: str, need: Need) -> Place:
    """The features that matter. If none lies within the margin, all are taken, so that the nearest is still known."""
    from geocrash._readers.shapes.levels import WantedLimits  # Slow to import.

    dataset, frame, levels = _dataset(reader, spec, kind, key), reader.inputs.frame, _levels(spec)
    everything = np.arange(len(dataset))
    unstated = tuple(which for which, own in levels._asdict().items() if own is None and need.limits != "unused")
    limits = WantedLimits(unstated, need.limits == "needed")

    def build(rows: Indices, notes: Notes) -> tuple[Place | None, "Usable"]:
        usable = dataset.usable(rows, kind, notes, limits)
        if not len(usable.rows):
            return None, usable
        geometry = projected_whole(usable.features, kind, frame, notes)
        if kind == "line" and dataset.crs.is_geographic:
            _warn_of_great_circles(usable.features, geometry, key, frame, notes)
        names = dataset.route_names(kind)[usable.rows].tolist() if need.whole_routes else ()
        labels = [dataset.layer.features[row].place for row in usable.rows.tolist()]
        file, is_partial = dataset.path.name if dataset.path else None, len(rows) < len(dataset)
        place = Place(geometry, frame, usable.features, None, *levels, names, is_partial, file, labels)
        if spec.points is None:
            _warn_of_slips_in(place, file or key, notes)
        return place, usable

    near = everything
    if len(dataset) > _FEW_FEATURES and math.isfinite(need.radius + need.margin):
        near = dataset.near(frame, need.radius + need.margin)
        near = dataset.with_whole_routes(near, kind) if need.whole_routes else near
    for rows in (near, everything):
        identity, notes = ("place", dataset, rows.tobytes(), kind, frame, levels, limits, need.whole_routes), Notes()
        place, usable = reader.inputs.document.memo.get(identity, partial(build, rows), notes)
        if len(rows) == len(dataset) or (place is not None and place.geometry.distance(LOCATION) <= need.margin):
            break
    reader.notes.absorb(notes)
    dataset.settle_faults(usable, reader.notes, lambda row: dataset.distance(row, frame) > need.radius)
    if place is None:
        raise dataset.refusal(usable)
    if place.is_partial:
        used = f"the {len(usable.rows):,} nearest of {len(dataset):,} features"
        reader.notes.default(key, used, f"geocrash: the rest lie over {need.margin / 1000:g} km beyond all crash range")
    return place


def _warn_of_slips_in(place: Place, name: str, notes: Notes) -> None:
    features = place.features
    for message in stray_warnings(name, features.geometry.array, features.crs, place.frame, place.labels.__getitem__):
        notes.warn(message)
    for which, stated in (("floor", place.floor), ("ceiling", place.ceiling)):
        for text in features[which].dropna().unique() if stated is None else ():
            if doubt := doubt_of_level(parse_altitude(text), which):
                labels = [place.labels[row] for row in np.flatnonzero(features[which] == text).tolist()]
                notes.warn(slip(f"{name}: {listed(labels, 3)}", doubt))


def _warn_of_great_circles(features: Any, as_drawn: BaseGeometry, key: str, frame: Frame, notes: Notes) -> None:
    """A leg is straight in its file's CRS, but an aircraft flies the great circle between two fixes."""
    flown = frame.project([along_geodesics(line) for line in features.geometry], features.crs, Notes())
    if (nearer := as_drawn.distance(LOCATION) - shapely.distance(flown, LOCATION).min()) > 100:
        notes.warn(
            f"{key}: its legs are straight in degrees, and great circles would pass {nearer:,.0f} m nearer the site. "
            "If aircraft fly those, give the fixes as line.points."
        )


def _from_points(spec: PlaceSpec, kind: Kind) -> Any:
    import geopandas

    points = [(point.lon, point.lat) for point in spec.points or ()]
    if kind == "any":
        kind = "point" if len(points) == 1 else "area" if points[:1] == points[-1:] else "line"
    fewest = {"area": 3, "line": 2, "point": 1}[kind]
    if len(set(points)) < fewest:
        raise InputError(f"{len(set(points))} different points make no {kind}", f"Give at least {fewest}.")
    build = {"area": shapely.Polygon, "line": shapely.LineString, "point": shapely.MultiPoint}[kind]
    shape = build(points)
    return geopandas.GeoDataFrame(geometry=[along_geodesics(shape) if kind == "line" else shape], crs=WGS84)
