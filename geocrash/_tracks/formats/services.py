"""The nested JSON of OpenSky's and Flightradar24's web services, as flat records in the layouts of their tables."""

from collections.abc import Iterator
from typing import Any

from geocrash._projection import GEOD
from geocrash._tracks.options import DEFAULT_GAP_S

Record = dict[str, Any]

# The OpenSky Network's API, "All State Vectors" and "Track by Aircraft". A state's time is that of its position.
_STATE = (
    "icao24 callsign origin_country time_position last_contact longitude latitude baro_altitude on_ground velocity "
    "true_track vertical_rate sensors geo_altitude squawk spi position_source category"
)
_WAYPOINT = "time latitude longitude baro_altitude true_track on_ground"
_LONGEST_LEG_SECONDS = 960.0
_FLIGHTRADAR_PATHS = ("track", "trail", "tracks")  # in its playback, its live details and its API


def flattened(document: Any) -> list[Record | None] | None:
    """A record for each position, or None for a document of another kind."""
    if not isinstance(document, dict):
        return None
    if "states" in document and "time" in document and isinstance(document["states"], list | None):
        return [_state(state) for state in document["states"] or []]
    if "icao24" in document and isinstance(document.get("path"), list):
        names = {key: document.get(key) for key in ("icao24", "callsign")}
        return [_named(_WAYPOINT, point, names) for point in _with_midpoints(document["path"])]
    flight = _inside(document, "result", "response", "data", "flight") or document
    if isinstance(flight, dict) and flight.keys() & {"identification", "fr24_id"}:
        for key in _FLIGHTRADAR_PATHS:
            if isinstance(flight.get(key), list):
                return _flightradar(flight, flight[key])
    return None


def _with_midpoints(path: list[Any]) -> Iterator[Any]:
    """OpenSky leaves out the points of straight flight for up to 15 min, which would otherwise pass for a gap."""
    previous: list[Any] = [None, *path]
    for before, point in zip(previous, path, strict=False):
        if _is_placed(before) and _is_placed(point) and DEFAULT_GAP_S < point[0] - before[0] <= _LONGEST_LEG_SECONDS:
            ((lon, lat),) = GEOD.npts(before[2], before[1], point[2], point[1], 1)
            yield [(before[0] + point[0]) / 2, lat, lon]
        yield point


def _is_placed(point: Any) -> bool:
    return isinstance(point, list) and len(point) > 2 and all(type(x) in (int, float) for x in point[:3])


def _state(state: Any) -> Record | None:
    return state if isinstance(state, dict) else _named(_STATE, state, {})


def _named(fields: str, values: Any, shared: Record) -> Record | None:
    names = fields.split()
    return dict.fromkeys(names) | shared | dict(zip(names, values, strict=False)) if isinstance(values, list) else None


def _inside(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _flightradar(flight: Record, points: list[Any]) -> list[Record | None]:
    shared = {
        "fr24_id": flight.get("fr24_id") or _inside(flight, "identification", "id"),
        "icao24": _inside(flight, "aircraft", "identification", "modes") or _inside(flight, "aircraft", "hex"),
        "typecode": _inside(flight, "aircraft", "model", "code"),
    }

    def record(point: Record) -> Record:
        return shared | {
            "callsign": point.get("callsign") or _inside(flight, "identification", "callsign"),
            "timestamp": point.get("timestamp", point.get("ts")),
            "lat": point.get("latitude", point.get("lat")),
            "lon": point.get("longitude", point.get("lon", point.get("lng"))),
            "alt_ft": point.get("alt", _inside(point, "altitude", "feet")),
        }

    return [record(point) if isinstance(point, dict) else None for point in points]
