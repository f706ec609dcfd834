"""A first site file."""

import json
import os
from pathlib import Path

from geocrash._errors import InputError
from geocrash._projection import Frame, wrapped
from geocrash._units import MILE

_FILE = "site.toml"
_TEMPLATE = """\
# A geocrash site file. Run it with: geocrash assess --site {file}
# Every result is flagged while a value ends in "(example)". Replace the value and delete that word.
# Paths start at this file. Quantities carry their unit: m, km, ft, mi (statute), nmi, h, d, yr.
format = 1
name = {name}
location = {{ lat = {lat}, lon = {lon} }}
elevation = "0 m (example)"
threshold = "1e-6 /yr (example)"   # or {{ probability = 1e-4, period = "50 yr" }}
# extent = "500 m"                 # spreads the structures over a circle of this radius
# display_unit = "km"

[structures.hall]                  # or table = "structures.csv", or footprint = "buildings.gpkg"
length = "120 ft (example)"
width = "80 ft (example)"
height = "20 ft (example)"

# Classes: small_military, large_military, ga_piston, ga_turboprop, ga_turbojet, air_taxi, air_carrier.
[sources.training_area]
area = {{ radius = "20 mi (example)" }}   # or a file: GeoJSON, GeoPackage, shapefile, KML, OpenAir, a table of corners
crash_density = {{ small_military = "1e-5 /mi2/yr (example)" }}
model = {{ name = "disk", range = "10 mi (example)" }}

[sources.airway]                   # or line = "airway.geojson"
line.points = [
    {{ lat = "{south[1]:.4f} (example)", lon = {south[0]:.4f} }},
    {{ lat = "{north[1]:.4f} (example)", lon = {north[0]:.4f} }},
]
width = "8 nmi (example)"
flights = {{ air_carrier = "50000 /yr (example)" }}
model = {{ name = "exponential" }}

# [sources.radar]
# tracks = "tracks/*.csv"
# observed = "14 d"                # the time that the recordings cover
# model = {{ name = "lin", within = "15 mi" }}

[cases.nureg]                      # a case changes some keys; `geocrash compare` shows them all
description = "The airway by NUREG-0800's formula."
sources.airway.model = {{ name = "nureg" }}
"""


def write_template(folder: Path, frame: Frame) -> Path:
    ends = frame.to_lonlat([[6 * MILE, -50 * MILE], [6 * MILE, 50 * MILE]])
    ends[:, 0] = wrapped(ends[:, 0])
    place = {"lat": frame.lat, "lon": frame.lon, "south": ends[0], "north": ends[1]}
    return create_site_file(folder, _TEMPLATE.format(file=_FILE, name=site_name(folder), **place))


def site_name(folder: Path) -> str:
    """In TOML's quotes."""
    return json.dumps(folder.resolve().name.encode(errors="replace").decode() or "My site", ensure_ascii=False)


def new_site_file(folder: Path) -> Path:
    """Where site.toml would go. One that is there is refused."""
    if os.path.lexists(path := folder / _FILE):
        raise InputError("it exists already, and is never overwritten", "Choose another folder.", file=path)
    return path


def create_site_file(folder: Path, text: str) -> Path:
    """Write site.toml in the folder, unless one is there."""
    path = new_site_file(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8", newline="\n") as stream:
            stream.write(text)
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", "Choose another folder.", file=path) from None
    return path
