"""The shapes of a file or a GeoDataFrame, read once. Only those that are asked for are checked and repaired."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from geocrash._arrays import Floats, Indices, Texts
from geocrash._errors import InputError, locate, located
from geocrash._keys.options import DETECT, Kind, TableOptions
from geocrash._notes import ANY_EFFECT, HOW_READ, Notes, remark
from geocrash._projection import FAR_SIDE, LOCATION, Frame, geodesic_distances, lonlat_or_nan
from geocrash._readers.containers.sidecars import existing_dataset
from geocrash._readers.crs import parse_crs, settle_crs
from geocrash._readers.shapes import repair
from geocrash._readers.shapes.attributes import names_of, route_names_of
from geocrash._readers.shapes.checking import checked, drawn, fault_of, is_usable, refusal, remarks_on, with_levels
from geocrash._readers.shapes.features import Feature, Layer, Request, Where, brief, require_few_vertices
from geocrash._readers.shapes.formats.recognise import read_layer
from geocrash._readers.shapes.levels import ANY_LIMITS, WantedLimits
from geocrash._readers.shapes.long_edges import with_long_edges_settled
from geocrash._readers.shapes.selection import only_where
from geocrash._readers.shapes.solids import with_solids_flattened

_NOT_NEEDED = " It cannot change the frequency at the site, but maps and surfaces will lack it."
_WIDEST_CIRCLE, _LOST_CORNER = 3_000_000.0, 300_000.0  # metres


class Usable(NamedTuple):
    """What some rows of a dataset gave."""

    features: gpd.GeoDataFrame  # flat, valid and not empty, with name, floor, floor_m, floor_reference and so on
    rows: Indices  # of those features
    others: dict[int, Feature]  # by row: those that are faulty, blank or of another kind
    kind: Kind


@dataclass(frozen=True, eq=False)
class ShapeDataset:
    """Shapes stay in their own CRS, since that is where their edges are straight. They are found in WGS 84."""

    layer: Layer
    crs: pyproj.CRS
    path: Path | None
    by_name: bool = False  # chosen by `where`
    _route_names: dict[Kind, Texts] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.layer.features)

    def where(self, where: Where | None) -> "ShapeDataset":
        """The features that meet the conditions, each with its name."""
        with located(file=self.path):
            chosen = only_where(self.layer, where)
        names = names_of(chosen.attributes)
        features = [
            replace(each, place=f"{each.place} ({brief(name)})") if name else each
            for each, name in zip(chosen.features, names, strict=True)
        ]
        layer = replace(chosen, attributes=chosen.attributes.assign(name=names), features=features)
        return ShapeDataset(layer, self.crs, self.path, bool(where))

    @cached_property
    def _circles(self) -> tuple[Floats, Floats]:
        """The centre and radius of a circle around each feature. NaN where no small circle is sure to hold it."""
        features = (drawn(each) if each.draw else each for each in self.layer.features)
        bounds = np.array([shapely.bounds(None if each.fault else each.shape) for each in features])
        with np.errstate(invalid="ignore"):
            sides = bounds[:, 2:] - bounds[:, :2]
            lattice = bounds[:, None, :2] + np.indices((3, 3)).reshape(2, -1).T / 2 * sides[:, None]
        lonlat = lonlat_or_nan(self.crs, lattice.reshape(-1, 2))
        centres = lonlat[4::9]
        radii = 1.1 * geodesic_distances(np.repeat(centres, 9, axis=0), lonlat).reshape(-1, 9).max(axis=1)
        goes_round = self.crs.is_geographic & (sides[:, 0] > 180)  # Its edges may take the other way.
        return centres, np.where((radii < _WIDEST_CIRCLE) & ~goes_round, radii, np.nan)

    def near(self, point: Frame, radius: float) -> Indices:
        """The rows that may come within the radius of the point, and those that could not be read wherever they lie."""
        centres, radii = self._circles
        is_near = geodesic_distances(np.array([[point.lon, point.lat]]), centres) - radii <= radius
        for row in np.flatnonzero(np.isnan(radii)).tolist():
            is_near[row] = bool(drawn(self.layer.features[row]).fault) or self.distance(row, point) <= radius
        return np.flatnonzero(is_near)

    def distance(self, row: int, point: Frame) -> float:
        """The least that it can be, for a feature that may be faulty. Zero if its position is unknown."""
        feature = drawn(self.layer.features[row])
        try:
            corners = shapely.get_coordinates(point.project([feature.shape or shapely.Point()], self.crs, Notes()))
        except InputError:
            return 0.0
        if not len(corners):
            return 0.0
        hull, nearest = shapely.MultiPoint(corners).convex_hull, float(np.hypot(*corners.T).min())
        if nearest > FAR_SIDE:
            return nearest
        # A corner that could not be read may lie well outside the others.
        return float(hull.distance(LOCATION)) - (_LOST_CORNER + hull.length / 2 if feature.fault else 0.0)

    def route_names(self, kind: Kind) -> Texts:
        """Chosen from all the features of this kind, so that no name depends on where the site stands."""
        if kind not in self._route_names:
            rows = np.flatnonzero([each.draw is not None or repair.may_be(each, kind) for each in self.layer.features])
            self._route_names[kind] = np.full(len(self), None)
            self._route_names[kind][rows] = route_names_of(self.layer.attributes.iloc[rows])
        return self._route_names[kind]

    def with_whole_routes(self, rows: Indices, kind: Kind) -> Indices:
        """With the far parts of their routes, which can tell a copy from a leg that is flown twice."""
        names = self.route_names(kind)
        wanted = set(names[rows]) - {None}
        unnamed = shapely.normalize(
            shapely.get_parts([self.layer.features[row].shape for row in rows if not names[row]] or None)
        )
        if len(set(unnamed)) < len(unnamed):
            wanted.add(None)
        return np.union1d(rows, np.flatnonzero([name in wanted for name in names]))

    def usable(self, rows: Indices, kind: Kind, notes: Notes, limits: WantedLimits = ANY_LIMITS) -> Usable:
        with located(file=self.path):
            found = checked((self.layer.features[row] for row in rows), kind, self.crs, by_name=self.by_name)
        by_row = dict(zip(rows.tolist(), found, strict=True))
        sound = [row for row, each in by_row.items() if is_usable(each)]
        table = with_levels(self.layer.attributes.iloc[sound], [by_row[row] for row in sound], limits)
        others = {row: each for row, each in by_row.items() if not is_usable(each)}  # A limit can be a fault too.
        rows = np.setdiff1d(rows, list(others))
        table, kept = table[np.isin(sound, rows)].reset_index(drop=True), filter(is_usable, found)
        self._warn(notes, remarks_on(found, kind))
        table, shapes = table.drop(columns="geometry", errors="ignore"), [each.shape for each in kept]
        return Usable(gpd.GeoDataFrame(table, geometry=shapes, crs=self.crs), rows, others, kind)

    def settle_faults(
        self, usable: Usable, notes: Notes, may_skip: Callable[[int], bool], reason: str = _NOT_NEEDED
    ) -> None:
        """A faulty feature is an error, unless it may be skipped. Then it is a warning, which ends with the reason."""
        faulty = {row: each for row, each in usable.others.items() if each.fault}
        if needed := [each for row, each in faulty.items() if not may_skip(row)]:
            raise locate(refusal(needed, usable.kind), file=self.path)
        effect = HOW_READ if reason == _NOT_NEEDED else ANY_EFFECT
        self._warn(notes, [remark(f"left out {fault_of(each)}{reason}", effect) for each in faulty.values()])

    def refusal(self, usable: Usable) -> InputError:
        """For when no feature is usable."""
        return locate(refusal(list(usable.others.values()), usable.kind), file=self.path)

    def _warn(self, notes: Notes, remarks: list[str]) -> None:
        notes.warn_each(self.path.name if self.path else "GeoDataFrame", remarks)


def open_shapes(
    source: Path | gpd.GeoDataFrame,
    notes: Notes,
    layer: str | None = None,
    crs: str | None = None,
    table: TableOptions = DETECT,
    kind: Kind = "any",
) -> ShapeDataset:
    path = None if isinstance(source, pd.DataFrame | pd.Series) else existing_dataset(source)
    with located(file=path):
        given = None if crs is None else parse_crs(crs)
        found = _from_frame(source) if path is None else read_layer(path, Request(layer, kind, table, given), notes)
        if not found.features:
            raise InputError("it holds no features", "Give at least one shape.")
        require_few_vertices(shapely.get_num_coordinates([each.shape for each in found.features]).max())
        settled = settle_crs(found.crs, given, found.usual_crs)
        found = with_solids_flattened(found, settled, path.name if path else "the GeoDataFrame", notes)
        if settled.is_geographic and not found.takes_short_way:
            found = with_long_edges_settled(found)
        return ShapeDataset(found, settled, path)


def read_features(
    source: Path | gpd.GeoDataFrame,
    *,
    notes: Notes,
    where: Where | None = None,
    layer: str | None = None,
    crs: str | None = None,
    table: TableOptions = DETECT,
    geometry: Kind = "any",
    browsing: bool = False,
) -> gpd.GeoDataFrame:
    """All the usable features. A faulty one is an error, but `browsing` leaves out a catalogue's with a warning."""
    dataset = open_shapes(source, notes, layer, crs, table, geometry).where(where)
    usable = dataset.usable(np.arange(len(dataset)), geometry, notes)
    dataset.settle_faults(usable, notes, lambda _: browsing and dataset.layer.is_catalogue, reason="")
    if not len(usable.rows):
        raise dataset.refusal(usable)
    return usable.features


def _from_frame(source: gpd.GeoDataFrame | gpd.GeoSeries) -> Layer:
    frame = source.to_frame("geometry") if isinstance(source, gpd.GeoSeries) else source
    if not isinstance(frame, gpd.GeoDataFrame) or frame.active_geometry_name not in frame.columns:
        raise InputError("the table has no geometry", "Give a GeoDataFrame with a geometry column.")
    shapes = shapely.force_2d(frame.geometry.to_numpy())
    features = [Feature(f"row {label}", shape) for label, shape in zip(frame.index, shapes, strict=True)]
    attributes = pd.DataFrame(frame.drop(columns=frame.active_geometry_name)).reset_index(drop=True)
    return Layer(attributes.loc[:, ~attributes.columns.duplicated()], features, frame.crs)
