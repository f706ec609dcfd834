"""DXF site plans. GDAL draws the curves and places the blocks."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pyproj
import shapely

from geocrash._errors import InputError
from geocrash._keys.options import Kind
from geocrash._notes import HOW_READ, Notes
from geocrash._projection import GEOD, lonlat_or_nan
from geocrash._readers.containers.sidecars import beside, hashes_of
from geocrash._readers.containers.text import decode, read_text
from geocrash._readers.crs import settle_crs
from geocrash._readers.shapes import repair
from geocrash._readers.shapes.features import Feature, Layer, attribute_frame
from geocrash._readers.shapes.formats import gdal
from geocrash._readers.shapes.formats.dxf_outlines import Stroke, as_areas
from geocrash._readers.shapes.formats.dxf_records import FILLS, Drawing, Entity, copy_for_gdal, entity_at, parse_drawing
from geocrash._readers.shapes.selection import choose_layer, several_layers
from geocrash._readers.shapes.solids import feature_from_wkb, feature_of
from geocrash._units import FOOT

# From AutoCAD's help on the system variable INSUNITS
_UNITS = {1: ("inches", FOOT / 12), 2: ("feet", FOOT), 3: ("miles", 5280 * FOOT), 4: ("millimetres", 0.001)}
_UNITS |= {5: ("centimetres", 0.01), 6: ("metres", 1.0), 7: ("kilometres", 1000.0), 10: ("yards", 3 * FOOT)}
_UNITS |= {14: ("decimetres", 0.1), 21: ("US survey feet", 1200 / 3937)}
_TEMPLATE_UNITS = (1, 4)  # A new drawing starts with these, and often keeps them whatever it is drawn in.
# geocrash's own choices
_MEETING = 0.001  # metres between two ends that meet
_BEYOND_AREA_OF_USE = 1.0  # degrees
_MOST_DAMAGED = 20
_PLACE_IT = "Check crs and the drawing's units. A plan on a plant's own grid must first be moved to map coordinates."


def drawing_text(data: bytes, encoding: str | None, notes: Notes) -> str:
    """Drawings from before 2007 are in the code page that they name."""
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+ANSI_([0-9]+)", data, re.IGNORECASE)
    for known in [] if encoding else ["utf-8", *([f"cp{page[1].decode()}"] if page else [])]:
        try:
            return decode(data, known)
        except InputError:
            continue
    return decode(data, encoding, notes)


def projection_beside(path: Path, notes: Notes) -> str | None:
    """ArcGIS keeps a drawing's CRS in a .prj file, and a shift of its coordinates in a world file."""
    for world in beside(path, ".wld"):
        notes.warn(f"{world.name} was not applied to {path.name}, whose coordinates must be those of the map.")
    found = beside(path, ".prj")[:1]
    notes.files |= hashes_of(found)
    return read_text(found[0]).strip() if found else None


def read_dxf(
    text: str, name: str, layer: str | None, kind: Kind, stated: str | None, given: pyproj.CRS | None, notes: Notes
) -> Layer:
    if stated is None and given is None:
        raise InputError("a DXF drawing names no CRS", 'Name the one that it is drawn in, as in crs = "EPSG:32611".')
    crs, drawing = settle_crs(stated, given, None), parse_drawing(text)
    strokes = list(_strokes(drawing, name, notes))
    if layer is not None:
        chosen = choose_layer(list(dict.fromkeys(own for each in strokes for own in each.feature.groups)), layer)
        strokes = [each for each in strokes if chosen in each.feature.groups]
    scale = _scale(drawing.units, strokes, crs, name, notes)
    strokes = [_scaled(each, scale) for each in strokes] if scale != 1 else strokes
    if kind in ("area", "any"):
        tolerance = _MEETING / crs.axis_info[0].unit_conversion_factor / (GEOD.a if crs.is_geographic else 1)
        layers: dict[tuple[str, ...], list[Stroke]] = {}
        for stroke in strokes:
            layers.setdefault(stroke.feature.groups, []).append(stroke)
        strokes = [each for own in layers.values() for each in as_areas(own, tolerance, join_lines=kind == "area")]
    else:
        strokes = [each._replace(feature=_flat(each.feature)) for each in strokes]
    features = [each.feature for each in strokes]
    return Layer(
        attribute_frame([each.record for each in strokes]),
        features,
        stated,
        read_as=kind,
        group_column="layer",
        undecided=_several_layers(features, kind),
        z_is_in_crs=False,
    )


def _flat(feature: Feature) -> Feature:
    return replace(feature, shape=shapely.force_2d(feature.shape), is_solid=False)


def _several_layers(features: list[Feature], kind: Kind) -> InputError | None:
    """A plan has fences, roads and frames too, and only its user knows which layer is meant."""
    groups = [] if kind == "any" else [each.groups for each in features if each.omission or repair.may_be(each, kind)]
    if not groups or set.intersection(*map(set, groups)):
        return None
    return several_layers(list(dict.fromkeys(own[0] for own in groups)))


def _drawn(
    drawing: Drawing, damaged: dict[Entity, InputError], name: str, notes: Notes
) -> tuple[list[tuple[int, int, bytes | None]], dict[int, Entity]]:
    """GDAL gives up at a damaged entity, though it may lie on a layer that is not needed. So it is set aside."""
    remedy = "Run AUDIT on the drawing, and save it again as ASCII DXF."
    for _ in range(_MOST_DAMAGED):
        copy, entities = copy_for_gdal(drawing, damaged)
        try:
            drawn = gdal.draw_dxf(copy, name, notes)
        except gdal.DrawingStoppedError as stop:
            if (entity := entities.get(entity_at(copy, stop.args[0]))) and entity not in damaged:
                damaged[entity] = InputError("it is damaged", remedy)
                continue
            break
        if drawn and drawn.pop()[:2] == (0, 0) and all({top, own} <= entities.keys() for top, own, _ in drawn):
            return drawn, entities
        break
    raise InputError("the drawing is damaged", remedy)


def _strokes(drawing: Drawing, name: str, notes: Notes) -> Iterator[Stroke]:
    damaged: dict[Entity, InputError] = {}
    drawn, entities = _drawn(drawing, damaged, name, notes)
    within = cache(partial(_layers_within, drawing))
    seen = {own for _, own, _ in drawn}
    # What GDAL passed over has no shape, and is reported as such.
    missed = [each for each in entities.values() if each.line not in seen and each.type != "INSERT"]
    for top, own, data in [*drawn, *((each.line, each.line, None) for each in missed)]:
        insert, entity = entities[top], entities[own]
        if drawing.block_of(entity) and entity not in damaged:
            continue
        place = f"{entity.type[:30]} on line {entity.line}"
        if entity in damaged or drawing.obstacle(entity):
            feature = Feature(place, fault=damaged.get(entity), omission=drawing.obstacle(entity))
        elif entity.type == "3DFACE" and data:
            feature = feature_of(place, shapely.from_wkb(data, on_invalid="fix"), is_solid=True)
        else:
            feature = feature_from_wkb(place, data)
        if entity.type in FILLS:  # Its boundary is closed by definition.
            feature.remarks.clear()
        if not np.isfinite(shapely.get_coordinates(feature.shape)).all():
            feature = Feature(place, fault=InputError("a coordinate is not a finite number", "Correct it."))
        # Within a block, layer 0 stands for the layer that the block is put on.
        inner = [each for each in (entity.layer, *within(drawing.block_of(insert)).get(entity, ())) if each != "0"]
        feature.groups = tuple(dict.fromkeys([*inner, insert.layer]))
        yield Stroke(feature, _record(insert, entity, feature.groups[0]), _thickness(insert, entity))


def _layers_within(drawing: Drawing, block: Entity | None) -> dict[Entity, dict[str, None]]:
    """For each entity in a block, the layers that the inner blocks around it are put on."""
    found: dict[Entity, dict[str, None]] = {}
    waiting: list[tuple[Entity, tuple[str, ...]]] = [(block, ())] if block else []
    seen = set()
    while waiting:
        outer, layers = waiting.pop()
        for member in outer.members:
            found.setdefault(member, {}).update(dict.fromkeys(layers))
            if (inner := drawing.block_of(member)) and (step := (inner, (member.layer, *layers))) not in seen:
                seen.add(step)
                waiting.append(step)
    return found


def _record(insert: Entity, entity: Entity, layer: str) -> dict[str, str | None]:
    is_block = insert.type == "INSERT"
    attributes = {each.name: each.text(1) or None for each in insert.members if is_block and each.name}
    return attributes | {"layer": layer, "entity": entity.type, "block": insert.name if is_block else None}


def _thickness(insert: Entity, entity: Entity) -> float:
    return entity.thickness * ((insert.number(43) or 1) if insert.type == "INSERT" else 1)


def _scaled(stroke: Stroke, scale: float) -> Stroke:
    shape = shapely.transform(stroke.feature.shape, lambda points: points * scale, include_z=stroke.feature.is_solid)
    return Stroke(replace(stroke.feature, shape=shape), stroke.record, stroke.thickness * scale)


def _fit(crs: pyproj.CRS, strokes: list[Stroke], scale: float) -> int | None:
    """2 if most of the drawing lies where the CRS is used, 1 if just beyond, or else 0. None if that is not known."""
    code = None if crs.area_of_use else crs.to_2d().to_epsg()
    region = pyproj.CRS(code).area_of_use if code else crs.area_of_use
    corners = shapely.bounds(np.array([each.feature.shape for each in strokes], dtype=object)).reshape(-1, 2)
    corners = corners[np.isfinite(corners).all(axis=1)]
    if region is None or not len(corners):
        return None
    lon, lat = lonlat_or_nan(crs, corners * scale).T
    width = (region.east - region.west) % 360 or 360

    def is_within(margin: float) -> bool:
        is_across = (lon - region.west + margin) % 360 <= width + 2 * margin
        return bool((is_across & (lat >= region.south - margin) & (lat <= region.north + margin)).mean() >= 0.5)

    return is_within(0) + is_within(_BEYOND_AREA_OF_USE)


def _scale(units: int, strokes: list[Stroke], crs: pyproj.CRS, name: str, notes: Notes) -> float:
    """From the drawing's numbers to the unit of the CRS. Its header is often wrong, so its position is the judge."""
    axis, key = crs.axis_info[0], f"unit of {name}"
    unit, metres = _UNITS.get(units, ("", axis.unit_conversion_factor))
    scale, fits_as_drawn = metres / axis.unit_conversion_factor, _fit(crs, strokes, 1.0)
    # Few drawings tell the two feet apart, and scaling one to the other would move a plan by metres.
    if crs.is_geographic or math.isclose(scale, 1, rel_tol=1e-5):
        if fits_as_drawn == 0:
            notes.warn(f"{name}: the drawing lies outside the region of {crs.name}. {_PLACE_IT}")
        if not unit:
            notes.default(key, axis.unit_name, "the drawing names none, so it is that of the CRS")
        return 1.0
    fits_scaled = _fit(crs, strokes, scale)
    if fits_as_drawn and (fits_as_drawn > (fits_scaled or 0) or units in _TEMPLATE_UNITS):
        if units in _TEMPLATE_UNITS:
            notes.default(key, axis.unit_name, f"its header says {unit}, but its coordinates are those of the CRS")
        else:
            notes.warn(
                f"{name}: its header says {unit}, but it was read in {axis.unit_name}, which fits the CRS.", HOW_READ
            )
        return 1.0
    if fits_scaled == 0:
        raise InputError(f"in {unit} or in {axis.unit_name}, it lies outside the region of {crs.name}", _PLACE_IT)
    if fits_as_drawn != 0:
        notes.warn(f"{name}: it was read in {unit}, as its header says, though the CRS is in {axis.unit_name}.")
    notes.default(key, unit, "the drawing's header")
    return scale
