"""Layers as the map's script draws them. `detail` is 1, or less where the page must be lighter."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._outputs.maps import styles
from geocrash._outputs.maps.labels import Label, contour_line
from geocrash._outputs.maps.layers import MapFeature, MapLayer
from geocrash._outputs.maps.placing import Placing
from geocrash._outputs.measures import quantity_text
from geocrash._outputs.text import one_line
from geocrash._outputs.wording import class_text
from geocrash._problem.scene import Scene
from geocrash._projection import LOCATION
from geocrash._readers.geography import Geography
from geocrash._studies.surface import FrequencySurface
from geocrash._table import column

_MOST_VERTICES, _MOST_FEATURES = 30_000, 2000  # in one layer
_FARTHEST = 2_500_000.0
_UNLISTED = ("floor_m", "floor_reference", "ceiling_m", "ceiling_reference", "name")


def most_features(detail: float) -> int:
    return max(round(_MOST_FEATURES * detail**0.5), 50)


def nearest_features(layer: MapLayer, detail: float) -> list[MapFeature]:
    return sorted(layer.features, key=lambda each: each.geometry.distance(LOCATION))[: most_features(detail)]


def layer_data(
    layer: MapLayer,
    labels: Sequence[Label],
    layers: Sequence[MapLayer],
    surface: FrequencySurface,
    where: Placing,
    detail: float,
) -> dict[str, Any]:
    edge = surface.grid.edge
    features = nearest_features(layer, detail)
    features.sort(key=lambda each: -each.geometry.area)  # so that a small area can be clicked within a large one
    shapes = [contour_line(each.geometry, edge) if layer.kind == "contours" else each.geometry for each in features]
    tolerance = surface.grid.cell / 8 if layer.kind in ("contours", "tracks", "range_rings") else 0.0
    drawn = _lightened([*shapes, *(each.centre or shapely.LineString() for each in features)], tolerance, detail)
    return {
        "kind": layer.kind,
        "name": layer.name,
        "title": styles.title(layer),
        "key": styles.key_title(layer),
        "isSmall": layer.is_small,
        "style": styles.style(layer, layers)._asdict(),
        "features": [
            where.paths(shape)
            | ({"centre": where.paths(centre).get("lines", [])} if centre else {})
            | _feature_data(layer, layers, feature, surface.assessment.scene)
            for feature, shape, centre in zip(features, drawn, drawn[len(features) :], strict=False)
        ],
        "labels": [_label_data(label, where) for label in labels],
    }


def _label_data(label: Label, where: Placing) -> dict[str, Any]:
    beside = label.beside and where.latlons(np.reshape(label.beside, (2, 2)))
    return {"text": label.text, "order": label.order, "places": where.latlons(label.places), "beside": beside}


def geography_data(geography: Geography, where: Placing, detail: float) -> dict[str, Any]:
    shapes = _lightened([getattr(geography, name) for name in styles.GEOGRAPHY], 0.0, detail)
    places = where.latlons([(town.x, town.y) for town in geography.towns])
    return {
        "features": [
            where.paths(shape) | {"style": style._asdict(), "key": styles.GEOGRAPHY_TITLES.get(name)}
            for (name, style), shape in zip(styles.GEOGRAPHY.items(), shapes, strict=True)
            if not shape.is_empty
        ],
        "towns": [(town.name, place) for town, place in zip(geography.towns, places, strict=True)],
        "credit": styles.GEOGRAPHY_CREDIT,
    }


def _lightened(shapes: list[BaseGeometry], tolerance: float, detail: float) -> Any:
    """Cut far from the site, and simplified until the page stays quick."""
    drawn = np.array(shapes, dtype=object)
    if not shapes:
        return drawn
    far = np.abs(shapely.bounds(drawn)).max(axis=1) > _FARTHEST
    drawn[far] = shapely.clip_by_rect(drawn[far], -_FARTHEST, -_FARTHEST, _FARTHEST, _FARTHEST)
    drawn = shapely.simplify(drawn, tolerance)
    for coarser in (0.5, 2, 8, 30, 120, 500, 2000):
        if shapely.get_num_coordinates(drawn).sum() > _MOST_VERTICES * detail:
            drawn = shapely.simplify(drawn, coarser)
    return drawn


def _feature_data(layer: MapLayer, layers: Sequence[MapLayer], feature: MapFeature, scene: Scene) -> dict[str, Any]:
    own, data = styles.style(layer, layers, feature), dict[str, Any]()
    if own != styles.style(layer, layers):
        data["style"] = own._asdict()
    if layer.kind not in ("contours", "range_rings"):
        data["title"] = one_line(str(feature.values.get("name") or styles.title(layer)))[:200]
    if layer.kind not in ("contours", "range_rings", "sources"):
        unlisted = ("name", "number", "is_laid_out") if layer.kind == "structures" else _UNLISTED
        listed = (item for item in feature.values.items() if item[0] not in unlisted)
        data["rows"] = [row for item in listed if (row := _row(scene, *item))][:12]
    if layer.kind in ("tracks", "approaches", "within_range", "runways"):
        data["source"] = feature.values["source"]
    if layer.kind == "runways" and "identifier" in feature.values:
        data["airfield"] = feature.values["identifier"]
    if layer.kind == "structures":
        data |= {"number": feature.values["number"], "isLaidOut": feature.values["is_laid_out"]}
    return data


def _row(scene: Scene, key: str, value: Any) -> tuple[str, str] | None:
    if value in (None, "") or value != value or (key, value) == ("synthetic", False):
        return None
    if isinstance(value, float) and (unit := column(key).unit) in ("m", "m2", "/yr"):
        is_short = key in ("altitude_m", "length_m") or value < 500
        shown = {"m": "ft" if is_short else "mi", "m2": "mi2"}.get(unit, unit)
        key, value = re.sub("_(m2?|per_year)$", "", key), quantity_text(scene, value, shown, 3)
    text = "yes" if value is True else class_text(value) if key == "aircraft" else str(value)
    words = one_line(key.replace("_", " "))[:60]
    return words[:1].upper() + words[1:], one_line(text)[:200]
