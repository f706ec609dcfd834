"""GeoJSON and Esri JSON, read without GDAL, which would follow a link to a CRS."""

import json
import re
from collections.abc import Iterator
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from geocrash import _limits
from geocrash._errors import InputError
from geocrash._notes import Notes, listed
from geocrash._projection import WGS84
from geocrash._readers.shapes.features import (
    Feature,
    Layer,
    attribute_frame,
    brief,
    legible,
    path_of,
    polygon_of,
    require_few_vertices,
)
from geocrash._readers.shapes.formats import esri_json
from geocrash._readers.shapes.selection import choose_layer, only_group

_COLLECTIONS = {"MultiPoint": shapely.MultiPoint, "MultiLineString": shapely.MultiLineString}
_COLLECTIONS["MultiPolygon"] = shapely.MultiPolygon
_EXPORT = "Export it again as GeoJSON."
_COORDINATES = re.compile(r'"(?:coordinates|rings|paths|points)"\s*:[^"}]*')
_LIST_OF_LISTS = re.compile(r"\[(?=\s*[\[\]])")


def read_geojson(text: str, name: str, layer: str | None, notes: Notes) -> Layer:
    """A collection, a feature, a bare geometry, or a sequence of these."""
    _require_small_geometries(text)
    documents = whole = _documents(text)
    if len(whole) == 1 and isinstance(whole[0], dict) and (layers := esri_json.feature_sets(whole[0])):
        documents, layer = [layers[choose_layer(list(layers), layer)]], None
    entries = [entry for document in documents for entry in _entries(document)]
    if any(_is_partial(document, len(entries)) for document in (*whole, *documents)):
        notes.warn(
            f"{name}: the server sent only some of its features ({len(entries):,}), so the result may be too low. "
            "Download the whole layer, or ask for a smaller region."
        )
    geometries = [entry.get("geometry") for entry in entries]
    features = [_feature(geometry, number) for number, geometry in enumerate(geometries, 1)]
    stated = [item for item in (*documents, *entries, *geometries) if isinstance(item, dict)]
    systems = {_crs(item["crs"]) for item in stated if item.get("crs")}
    systems |= set(filter(None, (esri_json.crs_of(item.get("spatialReference")) for item in stated)))
    if len(systems) > 1:
        shown = listed(sorted(map(brief, systems)), 3)
        raise InputError(f"the features are in several CRSs ({shown})", "Export them in one.")
    usual = None if any(map(esri_json.is_esri_geometry, geometries)) else WGS84
    found = Layer(attribute_frame(list(map(_record, entries))), features, next(iter(systems), None), usual)
    return only_group(found, layer)


def _require_small_geometries(text: str) -> None:
    """Counted in the text, which takes a tenth of the time and memory that parsing it would."""
    for start, end in map(re.Match.span, _COORDINATES.finditer(text)):
        if (lists := text.count("[", start, end)) > _limits.VERTICES:
            require_few_vertices(lists - sum(1 for _ in _LIST_OF_LISTS.finditer(text, start, end)))


def _record(entry: dict[str, Any]) -> dict[str, object]:
    record = {"id": entry["id"]} if "id" in entry else {}
    properties = entry.get("properties", entry.get("attributes"))
    record |= properties if isinstance(properties, dict) else {}
    if isinstance(tags := record.get("tags"), dict):  # OpenStreetMap's, which hold the name and the height
        record |= {key: value for key, value in tags.items() if key not in record}
    return {str(_flat(key)): _flat(value) for key, value in record.items()}


def _is_partial(document: dict[str, Any], count: int) -> bool:
    """ArcGIS sets a flag, at the top or among the properties. Other servers say how many features there are."""
    places = [each for each in (document, document.get("properties"), document.get("metadata")) if type(each) is dict]
    if any(str(each.get("exceededTransferLimit")).lower() == "true" for each in places):
        return True
    totals = [document.get(key) for key in ("numberMatched", "totalFeatures", "totalCount")]
    return any(isinstance(total, int) and total > count for total in totals)


def _flat(value: object) -> object:
    if isinstance(value, dict | list) or (isinstance(value, int) and abs(value) >= 2**63):
        return json.dumps(value)
    return value.encode(errors="replace").decode() if isinstance(value, str) else value


def _documents(text: str) -> list[Any]:
    documents, decoder = [], json.JSONDecoder(strict=False)
    at = json.decoder.WHITESPACE.match(text := text.replace("\x1e", " ")).end()  # type: ignore[attr-defined]
    try:
        while at < len(text):
            document, at = decoder.raw_decode(text, at)
            documents += document if isinstance(document, list) else [document]
            while text[at : at + 1].isspace():
                at += 1
    except json.JSONDecodeError as error:
        raise InputError(
            f"the JSON is not well formed: {error.msg}",
            "Correct it, or export it again.",
            place=f"line {error.lineno}, column {error.colno}",
        ) from None
    except RecursionError:
        raise InputError(f"its nesting exceeds the limit of {_limits.NESTING}", _EXPORT) from None
    except ValueError:
        raise InputError("the JSON holds a number that is far too long", _EXPORT) from None
    return documents


def _entries(document: Any) -> list[dict[str, Any]]:
    if not isinstance(document, dict):
        raise InputError("this is JSON, but not GeoJSON or Esri JSON", _EXPORT)
    kind, entries = document.get("type"), document.get("features", document.get("items"))
    if isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries):
        if "features" in document:
            return entries
        if all("geometry" in entry for entry in entries):  # a page from openAIP
            return [found for entry in entries for found in _entries(entry)]
    if kind == "Feature" or ("attributes" in document and "geometry" in document):
        return [document]
    if isinstance(document.get("geometry"), dict):  # openAIP's own JSON has the attributes beside the geometry.
        properties = {key: value for key, value in document.items() if key != "geometry"}
        return [{"geometry": document["geometry"], "properties": properties}]
    if (kind and ("coordinates" in document or "geometries" in document)) or "rings" in document or "paths" in document:
        return [{"geometry": document}]
    raise _other_json(document)


def _other_json(document: dict[str, Any]) -> InputError:
    if isinstance(error := document.get("error"), dict):
        cause = f"this is a server's error message ({brief(error.get('message', ''))}), and holds no shapes"
        return InputError(cause, "Download the layer again.")
    kind = str(document.get("type"))
    if kind.startswith("CIM"):
        return InputError("this is an ArcGIS layer file, which holds no shapes", "Give the data that it points to.")
    other = "OpenStreetMap's own JSON" if "elements" in document else "JSON"
    other = {"Topology": "TopoJSON", "CityJSON": "CityJSON"}.get(kind, other)
    return InputError(f"this is {other}, but not GeoJSON or Esri JSON", "Export the shapes as GeoJSON.")


def _crs(member: Any) -> str:
    properties = member.get("properties") if isinstance(member, dict) else {"name": member}
    if isinstance(properties, dict) and isinstance(properties.get("name"), str):
        return str(properties["name"])
    if isinstance(properties, dict) and "code" in properties:
        return f"EPSG:{properties['code']}"
    raise InputError(
        "its CRS is a link or is not named, and geocrash follows no links",
        'Delete its "crs" member, and name the CRS as in crs = "EPSG:4326".',
    )


def _feature(geometry: Any, number: int) -> Feature:
    feature = Feature(f"feature {number}")
    try:
        plain = esri_json.as_geojson(geometry) if esri_json.is_esri_geometry(geometry) else geometry
        feature.shape = _shape(plain, feature, 1) if plain is not None and plain != {} else None
    except InputError as error:
        feature.fault = error
    except (TypeError, ValueError, LookupError, OverflowError, shapely.errors.ShapelyError):
        form = "Esri JSON" if esri_json.is_esri_geometry(geometry) else "GeoJSON"
        feature.fault = InputError(f"its geometry is not valid {form}", _EXPORT)
    if feature.fault:
        feature.shape = legible(list(_positions_in(geometry)))
    return feature


def _positions_in(geometry: Any) -> Iterator[list[float]]:
    """Every list that begins with two numbers, however it is nested."""
    waiting = [geometry]
    while waiting:
        item = waiting.pop()
        if isinstance(item, list) and sum(type(each) in (int, float) and abs(each) < 1e9 for each in item[:2]) == 2:
            yield item[:2]
        elif isinstance(item, list | dict):
            waiting += item.values() if isinstance(item, dict) else item


def _pairs(positions: Any) -> list[tuple[Any, Any]]:
    if not all(isinstance(position, list) for position in positions):
        raise TypeError
    return [(float(position[0]), float(position[1])) for position in positions]


def _shape(geometry: Any, feature: Feature, depth: int) -> BaseGeometry:
    _limits.require_at_most(depth, _limits.NESTING, "levels of nesting", "Flatten the geometry collections.")
    kind = geometry["type"]
    if kind == "GeometryCollection":
        return shapely.GeometryCollection([_shape(part, feature, depth + 1) for part in geometry["geometries"]])
    coordinates = geometry["coordinates"]
    if coordinates == []:
        return shapely.GeometryCollection()
    if kind == "Point":
        return shapely.Point(path_of(_pairs([coordinates]), 1)[0])
    if kind == "LineString":
        return shapely.LineString(path_of(_pairs(coordinates), 2))
    if kind == "Polygon":
        return polygon_of([_pairs(ring) for ring in coordinates], feature)
    collect = _COLLECTIONS[kind]
    return collect([_shape({"type": kind[5:], "coordinates": part}, feature, depth) for part in coordinates if part])
