"""KML and KMZ, with all their folders."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash import _limits
from geocrash._errors import InputError
from geocrash._notes import Notes, listed
from geocrash._projection import WGS84, wrapped
from geocrash._readers.containers.xml import parse_xml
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

_Names = tuple[str, ...]

_PLAIN_POSITION = re.compile(r"(?<!\S)(-?[0-9]+\.?[0-9]*),(-?[0-9]+\.?[0-9]*)(?:,[^,\s]*)?(?!\S)")
_POSITION = re.compile(r"(?<![^\s,])[^\s,]++(?:\s*+,\s*+[^\s,]++){1,2}")


def read_kml(path: Path, notes: Notes, members: Collection[str] = ()) -> Layer:
    """`members` are the documents of a KMZ. They are all read, so a link to one of them loses nothing."""
    root = parse_xml(path)
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(
            f"this is XML of the kind <{brief(root.tag)}>, not KML", "Export the shapes as KML, GeoJSON or GeoPackage."
        )
    placemarks = list(_placemarks(root, "", ()))
    targets = [(link.findtext(".//href") or "").strip() for link in root.iter("NetworkLink")]
    if links := [brief(target) for target in targets if str(PurePosixPath(target)) not in members]:
        cause = f"links to other files are never followed ({listed(links, 3)})"
        remedy = "Save what they point to on this machine, and read that file."
        if not placemarks:
            raise InputError(f"it holds no shapes, and {cause}", remedy)
        notes.warn(f"{path.name}: {cause}. {remedy}")
    if not placemarks and next(root.iter("GroundOverlay"), None) is not None:
        raise InputError("it holds only pictures laid on the ground", "Trace the outlines as polygons, and save those.")
    for placemark, _, _ in placemarks:
        _require_small(placemark)
    records = [_attributes(placemark, folder) for placemark, folder, _ in placemarks]
    features = [_feature(placemark, number, above) for number, (placemark, _, above) in enumerate(placemarks, 1)]
    return Layer(attribute_frame(records), features, WGS84, group_column="folder", takes_short_way=True)


def _placemarks(element: Element, folder: str, above: _Names) -> Iterator[tuple[Element, str, _Names]]:
    """Each with its own folder, and all the folders and documents that it lies in."""
    if element.tag == "Placemark":
        yield element, folder, above
        return
    if element.tag in ("Folder", "Document"):
        name = (element.findtext("name") or "").strip()
        folder, above = name if element.tag == "Folder" else folder, (*above, name) if name else above
    for child in element:
        yield from _placemarks(child, folder, above)


def _require_small(placemark: Element) -> None:
    """Its vertices are counted before they are parsed, and only if it has commas enough."""
    texts = [each.text or "" for each in placemark.iter("coordinates")]
    if sum(text.count(",") for text in texts) > _limits.VERTICES:
        require_few_vertices(sum(1 for text in texts for _ in _POSITION.finditer(text)))


def _attributes(placemark: Element, folder: str) -> dict[str, str | None]:
    texts = {"name": placemark.findtext("name"), "description": placemark.findtext("description"), "folder": folder}
    texts |= {item.get("name", ""): item.findtext("value") for item in placemark.iter("Data")}
    texts |= {item.get("name", ""): item.text for item in placemark.iter("SimpleData")}
    return {key: (text or "").strip() or None for key, text in texts.items() if key}


def _feature(placemark: Element, number: int, above: _Names) -> Feature:
    # "Ranges/Low" tells one folder named Low from another.
    paths = ("/".join(above[first:last]) for last in range(len(above) + 1) for first in range(last))
    feature = Feature(f"placemark {number}", groups=tuple(paths))
    if next(placemark.iter("Model"), None) is not None:
        feature.omission = "being a 3D model, which cannot be read (draw its outline as a polygon)"
        feature.remarks.append("its 3D model was left out")
    try:
        shapes = list(_shapes(placemark, feature))
        feature.shape = shapes[0] if len(shapes) == 1 else shapely.GeometryCollection(shapes)
    except InputError as error:
        positions = _PLAIN_POSITION.findall(" ".join(each.text or "" for each in placemark.iter("coordinates")))
        feature.fault, feature.shape = error, legible(positions)
    return feature


def _pair(position: str, separator: str | None) -> tuple[float, float]:
    try:
        lon, lat, *height = map(float, position.strip(",").split(separator))
        if len(height) <= 1:
            return lon, lat
    except ValueError:
        pass
    raise InputError(
        f"'{position[:60]}' is not a KML position", "Write longitude,latitude with decimal points, parted by spaces."
    )


def _points(element: Element) -> list[tuple[float, float]]:
    text = re.sub(" ?, ?", ",", " ".join((element.findtext("coordinates") or "").split()))
    return _run_together(text) or [_pair(position, ",") for position in text.split()]


def _run_together(text: str) -> list[tuple[float, float]] | None:
    """Positions parted by commas, with or without heights. The wrong reading mixes the axes, and so leaps about."""
    try:
        numbers = np.array([float(each) for each in text.strip(",").split(",")])
    except ValueError:
        return None
    if len(numbers) < 4 or "." not in text:  # With no decimal point, the commas may be decimal commas.
        return None
    paths = [numbers.reshape(-1, width)[:, :2] for width in (2, 3) if len(numbers) % width == 0]
    paths = [path for path in paths if (np.abs(path) <= (360, 90)).all()]
    leaps = [float(np.abs(wrapped(np.diff(path, axis=0))).mean()) for path in paths]
    if not paths or (len(paths) == 2 and max(leaps) < 3 * min(leaps)):
        return None
    return [(lon, lat) for lon, lat in paths[int(np.argmin(leaps))].tolist()]


def _shapes(parent: Element, feature: Feature) -> Iterator[BaseGeometry]:
    for element in parent:
        if element.tag in ("MultiGeometry", "MultiTrack"):
            yield from _shapes(element, feature)
        elif element.tag == "Point":
            yield shapely.Point(path_of(_points(element), 1)[0])
        elif element.tag == "LineString":
            yield shapely.LineString(path_of(_points(element), 2))
        elif element.tag == "Track":
            yield shapely.LineString(path_of([_pair(at.text, None) for at in element.iter("coord") if at.text], 2))
        elif element.tag == "LinearRing":
            yield polygon_of([_points(element)], feature)
        elif element.tag == "Polygon":
            shells = element.findall("outerBoundaryIs/LinearRing")
            if len(shells) != 1:
                raise InputError(f"a polygon has {len(shells)} outer boundaries", "Give it exactly one.")
            yield polygon_of(
                [_points(ring) for ring in shells + element.findall("innerBoundaryIs/LinearRing")], feature
            )
