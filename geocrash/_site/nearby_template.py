"""A first site file for a real position, with a source for each hazard that the data show near it."""

import itertools
import json
import os
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from geocrash._models.ordinary import (
    FIGHTERS,
    MILITARY_RATE,
    ORDINARY_CRASH_DENSITY,
    ORDINARY_CRASH_RANGE,
    ORDINARY_FLIGHTS,
    ordinary_movements,
    unstated_at,
)
from geocrash._notes import Notes
from geocrash._problem.aviation import Airport, Airspace, FeatureKind
from geocrash._problem.nearby import PLURALS, NearbyFeature, features_near, kinds_without_data
from geocrash._problem.published import NEARBY
from geocrash._projection import Frame
from geocrash._site.loading import open_document, select
from geocrash._site.placing import place_site
from geocrash._site.reader import SiteReader
from geocrash._site.template import create_site_file, site_name
from geocrash._units import MILE

# The nearest few get a source of their own, so that each can take its own traffic. These are geocrash's own choice.
_OWN_SOURCE = {"airport": (10 * MILE, 3), "airway": (5 * MILE, 3), "military_route": (10 * MILE, 2)}
_NEXT_DOOR = 1000.0  # metres, within which a heliport gets a source to fill in

_HEAD = """\
# A geocrash site file. Run it with: geocrash assess --site site.toml
# A value that ends in "(example)" is made up, and every result says so. Replace the value and delete that word.
# Paths start at this file. Quantities carry their unit: m, km, ft, mi (statute), nmi, h, d, yr.
format = 1
name = {name}
location = {{ lat = {lat}, lon = {lon} }}
threshold = "1e-6 /yr"             # DOE-STD-3014's screening value
# elevation = "100 m"              # needed for glides and tracks
# extent = "500 m"                 # spreads the structures over a circle of this radius
{data}
[structures.hall]                  # or table = "structures.csv", or footprint = "buildings.gpkg"
length = "120 ft (example)"
width = "80 ft (example)"
height = "20 ft (example)"
"""
_NATIONAL = """\
[sources.general_aviation]         # small aeroplanes and helicopters, from the record of past crashes
model = { name = "crash_record" }

[sources.background]               # airliners and air taxis in cruise; it overlaps any airway's that you add
crash_density = { air_carrier = "1.18e-7 /mi2/yr", air_taxi = "2.34e-6 /mi2/yr" }
model = { name = "average_density" }
origin = "Kimura's base rates for the contiguous United States"
"""
_ABROAD = (
    "The crash record and Kimura's background are for the contiguous United States, so general aviation and airliners "
    "in cruise are missing. 'geocrash fit' makes a record from this country's accidents."
)
_OTHER_AIRPORTS = """\
[sources.other_airports]           # each other airport and heliport in range whose movements the data give
nearby = "airports"
model = { name = "airport" }
"""
_MILITARY_RATE = f"""\
# Military movements are not assessed until they have a crash rate. For a rough one, of F-16s, make the line above:
# model = {{ name = "airport", rates = {{ {FIGHTERS} = {MILITARY_RATE:g} }} }}
"""
_AIRSPACE = """\
[sources.military_airspace]        # {which}
nearby = "airspace"
crash_density = {{ small_military = "{density} (example)" }}
model = {{ name = "disk", range = "{range} (example)" }}
"""


def write_nearby_template(folder: Path, frame: Frame, files: Sequence[Path], notes: Notes) -> Path:
    """`notes` gets what is missing. Nothing is written if a file of data cannot be read."""
    trial = {
        "name": "",
        "location": {"lat": frame.lat, "lon": frame.lon},
        "data": [str(path) for path in files],
        "structures": {"hall": dict.fromkeys(("length", "width", "height"), "10 m")},
        "sources": {"record": tomllib.loads(_NATIONAL)["sources"]["general_aviation"]},
    }
    reader = SiteReader(select(open_document(trial)))
    data, ((record, model),) = reader.aviation(), place_site(reader).sources
    found = model.densities_at(record, np.array([[frame.lon, frame.lat]]))
    is_national = found is not None and not found.refusals
    features, lacking = features_near(data, frame, NEARBY, Notes()), kinds_without_data(data, frame)

    missing = [] if is_national else [_ABROAD]
    if lacking:
        missing.append(
            f"There are no data here on {', '.join(PLURALS[kind] for kind in lacking)}. Add files under 'data'."
        )
    paths = ", ".join(_quoted(_relative(path, folder)) for path in files)
    taken = {"general_aviation", "background", "military_airspace", *(f"other_{kind}s" for kind in _OWN_SOURCE)}
    parts = [
        _HEAD.format(name=site_name(folder), lat=frame.lat, lon=frame.lon, data=f"data = [{paths}]\n" if files else ""),
        *([_NATIONAL] if is_national else []),
        *_airports(features, is_national, taken),
        *(part for kind in ORDINARY_FLIGHTS if kind not in lacking for part in _routes(features, kind, taken)),
        *([] if "airspace" in lacking else [_airspace(features)]),
        *(f"# Missing: {message}\n" for message in missing),
    ]
    notes.absorb(Notes(warnings=missing))
    return create_site_file(folder, "\n".join(parts))


def _relative(path: Path, folder: Path) -> str:
    """A file near the folder may move with it. One that lies elsewhere is named in full."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # On another drive.
        return path.as_posix()
    return (relative if relative.parts.count("..") <= 2 else path).as_posix()


def _nearest(features: Sequence[NearbyFeature], kind: str) -> list[NearbyFeature]:
    distance, _ = _OWN_SOURCE[kind]
    return sorted(
        (each for each in features if each.kind == kind and each.clearance_m <= distance),
        key=lambda each: each.clearance_m,
    )


def _plain(text: str) -> str:
    """For a comment, which a line break in someone else's file must not end."""
    return " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())[:60]


def _heading(feature: NearbyFeature, what: str, taken: set[str]) -> str:
    """It starts a source, under a name that is not `taken` yet. An airport and a route may share an identifier."""
    numbered = (f"{feature.id}_{number}" for number in itertools.count(2))
    name = next(each for each in itertools.chain([feature.id], numbered) if each not in taken)
    taken.add(name)
    where = f"{feature.clearance_m / MILE:.1f} mi from the site" if feature.clearance_m else "over the site"
    key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)
    return f"{f'[sources.{key}]':34} # {_plain(what)}, {where}\n"


def _quoted(text: str) -> str:
    """As a string of TOML, which has no escapes for the halves of a wide character, and forbids the sign DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _examples(traffic: Mapping[str, float]) -> str:
    return "{ " + ", ".join(f'{name} = "{count:.0f} /yr (example)"' for name, count in traffic.items()) + " }"


def _airport_source(feature: NearbyFeature, examples: Mapping[str, float], taken: set[str]) -> str:
    lines = f"{_heading(feature, feature.name, taken)}airport = {_quoted(feature.id)}\n"
    lines += f"movements = {_examples(examples)}   # take-offs plus landings\n" if examples else ""
    return f'{lines}model = {{ name = "airport" }}\n'


def _airports(features: Sequence[NearbyFeature], is_national: bool, taken: set[str]) -> Iterator[str]:
    written = 0
    for each in _nearest(features, "airport"):
        airport = each.feature
        assert isinstance(airport, Airport)
        is_counted = any(airport.movements.values())
        # At home, the crash record has an airport's general aviation already, which is better than an example.
        examples = {} if is_counted else unstated_at(airport, is_in_record=is_national)
        if (
            airport.runways
            and (is_counted or examples)
            and (written < _OWN_SOURCE["airport"][1] or airport.is_military)
        ):
            written += 1
            needs_rate = airport.is_military and (is_counted or FIGHTERS in examples)
            yield _airport_source(each, examples, taken) + (_MILITARY_RATE if needs_rate else "")
    pads = (each for each in features if each.kind == "heliport" and each.clearance_m <= _NEXT_DOOR)
    for each in itertools.islice(pads, 2):
        assert isinstance(each.feature, Airport)
        if not any(each.feature.movements.values()):
            source = _airport_source(each, ordinary_movements(each.feature), taken)
            yield "# This heliport is not counted until you give its movements:\n" + textwrap.indent(source, "# ")
    yield _OTHER_AIRPORTS


def _routes(features: Sequence[NearbyFeature], kind: FeatureKind, taken: set[str]) -> Iterator[str]:
    what = kind.replace("_", " ")
    rest = f'flights = {_examples(dict([ORDINARY_FLIGHTS[kind]]))}\nmodel = {{ name = "exponential" }}\n'
    for each in list({each.id: each for each in _nearest(features, kind)}.values())[: _OWN_SOURCE[kind][1]]:
        yield f"{_heading(each, what, taken)}route = {_quoted(each.id)}\n{rest}"
    heading = f"[sources.other_{kind}s]"
    yield f'{heading:34} # each other {what} in range carries these flights\nnearby = "{kind}s"\n{rest}'


def _airspace(features: Sequence[NearbyFeature]) -> str:
    ids = dict.fromkeys(each.id for each in features if isinstance(each.feature, Airspace) and each.feature.is_military)
    return _AIRSPACE.format(
        which=f"all that is in range; within 20 mi: {_plain(', '.join(ids)) or 'none'}",
        density=ORDINARY_CRASH_DENSITY,
        range=ORDINARY_CRASH_RANGE,
    )
