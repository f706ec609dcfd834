"""The usual names of columns, and which of a table's columns is which."""

import re

from geocrash._errors import InputError, nearest_names
from geocrash._readers.tables.large import TableScan
from geocrash._tracks.formats.common import is_empty
from geocrash._tracks.options import TrackOptions, how_to_name


def _in_degrees(sides: str, *names: str) -> str:
    units = ["", "_deg", "_degrees", "_dd", "_wgs84"]
    return " ".join(name + unit + side for side in ("", *sides.split()) for name in names for unit in units)


# In order of preference. Altitudes have rules of their own.
_USUAL = {
    "time": "timestamp time datetime date_time time_utc timestamp_utc datetime_utc date_time_utc utc_time utc epoch "
    "unix_time unixtime epoch_s epoch_ms time_s timestamp_s timestamp_ms time_stamp update_time now ts postime "
    "time_position last_contact time_over event_time track_time time_of_track",
    "date": "date date_utc utc_date",
    "lat": _in_degrees("_n _north _s _south", "lat", "latitude"),
    "lon": _in_degrees("_e _east _w _west", "lon", "longitude", "long", "lng"),
    "position": "position latlon lat_lon",
    "on_ground": "onground on_ground is_on_ground ground gnd",
    "position_time": "lastposupdate last_position time_position",
    "flight": "flight_id flightid fr24_id track_id trackid trajectory_id traj_id object_id flight_key gufi "
    "ectrl_id fa_flight_id flight_uid flight_uuid operation_id operation_no operation_number opnum",
    "icao24": "icao24 icao_24 hex hexid hex_id hexident icao icao_address icao_hex mode_s modes address",
    "callsign": "callsign call_sign ads_callsign acid arcid ident flight_number flight_no",
    "registration": "registration reg tail tail_number r",
    "aircraft": "aircraft aircraft_class",
    "type_code": "typecode type_code aircraft_type_icao icao_aircraft_type icao_type_code icao_type type_icao icaotype "
    "icaoaircrafttype aircraft_type aircrafttype acft_type acfttype "
    "actype ac_type type_designator aircraft_code aircraft_type_code t type",
    "category": "category emitter_category emittercategory adsb_category ecat",
    "user_class": "user_class userclass faa_user_class",
    "engine": "engine engine_type engine_class physical_class",
    "weight_class": "weight_class weightclass faa_weight_class wake wtc wake_category wake_turbulence "
    "wake_turbulence_category wake_class",
    "military": "military is_military mil",
}
# These may as well number the rows, so an address outranks them.
_PLAIN_IDS = ("aircraft_id", "target_id", "track_number", "track_no", "track_num", "id")
_LIKE_CLASS = re.compile(r"(^|_)[a-z]*(type|model|equip(ment)?|cat(egory)?|wake|class|engines?|designator)($|_)")
_NOT_OF_AIRCRAFT = re.compile(
    r"source|message|msg|rec(ord)?_|collection|sil_|position|airspace|event|fix|sensor|update"
)
IDENTITIES = ("flight", "icao24", "callsign", "registration")


def usual_columns(scan: TableScan, options: TrackOptions) -> dict[str, str]:
    """Our name -> the table's key. An empty header in the options says that the table has no such column."""
    found = {name: scan.require(header) for name, header in options.headers.items() if header}

    def look_for(name: str, *keys: str) -> None:
        free = [key for key in keys if key in scan.columns and key not in found.values()]
        if free and name not in found and options.headers.get(name) != "":
            found[name] = scan.require(free[0])

    for name, keys in _USUAL.items():
        look_for(name, *keys.split())
    if found.get("flight") == "fa_flight_id" and is_empty(scan, "fa_flight_id"):  # as in the track of one flight
        del found["flight"]
    # In ADS-B files `flight` is the callsign. Beside a callsign, it names the flight.
    look_for("flight" if "callsign" in found else "callsign", "flight")
    if "icao24" not in found:
        look_for("flight", *_PLAIN_IDS)
    return found


def find_columns(scan: TableScan, options: TrackOptions) -> dict[str, str]:
    """As `usual_columns`, for a table that must give a time and a position."""
    found = usual_columns(scan, options)
    if "time" not in found and "date" in found:
        found["time"] = found.pop("date")
    if "time" not in found and found.get("type_code") == "t":
        found["time"] = found.pop("type_code")
    _require_essentials(found, scan)
    return found


def _require_essentials(found: dict[str, str], scan: TableScan) -> None:
    if not {"lat", "lon"} <= found.keys() and "position" not in found:
        missing = "lon" if "lat" in found else "lat"
        raise InputError(
            "no positions: the table has no columns of latitude and longitude that we know",
            f"Name each with {how_to_name(missing)}. {columns_listed(scan, missing)}",
        )
    if "time" not in found:
        raise InputError(
            "the table has no column of times that we know",
            f"Name it with {how_to_name('time')}. {columns_listed(scan, 'time')}",
        )


def columns_listed(scan: TableScan, wanted: str) -> str:
    return f"The columns are: {nearest_names(wanted, scan.columns)}."


def unread_evidence(scan: TableScan, found: dict[str, str], options: TrackOptions) -> list[str]:
    """Columns that seem to describe the aircraft, in a table that gives neither its class nor its type."""
    unread = (key for key in scan.columns if key not in found.values())
    likely = [key for key in unread if _LIKE_CLASS.search(key) and not _NOT_OF_AIRCRAFT.search(key)]
    if not likely or "type_code" in options.headers:
        return []
    told = [found[name] for name in ("aircraft", "type_code") if found.get(name) not in (None, "type")]
    return likely if all(is_empty(scan, key) for key in told) else []
