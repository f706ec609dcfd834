"""What tells a map's reader where they are: geography, hill shading and the site's own image."""

from typing import NamedTuple

from geocrash._errors import InputError, located
from geocrash._notes import HOW_READ, Notes
from geocrash._pictures import Picture
from geocrash._readers.crs import parse_crs
from geocrash._readers.geography import Geography, read_geography
from geocrash._readers.rasters.pictures import hill_shading, image_views
from geocrash._site.loading import Inputs
from geocrash._site.reader import SiteReader

_NEAREST_POLE = 85.0  # degrees of latitude
_LEAST_EDGE, _MOST_EDGE = 30_000.0, 1_000_000.0  # metres of geography


class Setting(NamedTuple):
    geography: Geography | None
    pictures: list[Picture]  # bottom first
    notes: Notes


def read_setting(inputs: Inputs, edge: float, site_edge: float) -> Setting:
    """For a map that reaches `edge` from the location, and a closer view that reaches `site_edge`."""
    reader, spec, frame = SiteReader(inputs), inputs.spec, inputs.frame
    notes, pictures = reader.notes, list[Picture]()
    if spec.terrain is not None:
        try:
            shading = hill_shading(reader.datasets.file(spec.terrain.file), frame, 1.5 * edge, spec.terrain.unit, notes)
            if shading is None:
                raise InputError("the terrain lies off the map", "Check its CRS.")
            pictures.append(shading)
        except InputError as error:  # A site whose result needs no terrain is not refused for its picture.
            reason = str(error).replace(str(inputs.document.folder), ".")
            notes.warn(f"The map has no hill shading. {reason}", HOW_READ)
    if spec.image is not None:
        with located(file=inputs.label, place="image"):
            path, crs = reader.datasets.file(spec.image.file), spec.image.crs and parse_crs(spec.image.crs)
            views = image_views(path, crs or None, frame, [1.2 * edge, 2.5 * site_edge], notes)
        if not views:
            notes.warn(f"{path.name} lies off the map, and is not shown. Check its CRS and its world file.", HOW_READ)
        pictures += views
    reach = min(max(2.5 * edge, _LEAST_EDGE), _MOST_EDGE)
    return Setting(read_geography(frame, reach) if abs(frame.lat) < _NEAREST_POLE else None, pictures, notes)
