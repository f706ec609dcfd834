"""Which column of a table holds the altitude, in what unit and from what reference. The unit is never guessed."""

import re
from functools import partial
from typing import NamedTuple

import polars as pl

from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._readers.tables.large import TableScan
from geocrash._tracks.altitude_units import FLIGHT_LEVELS, AltitudeUnit, parse_unit, split_unit
from geocrash._tracks.formats.common import is_blank, is_empty, number, reference
from geocrash._tracks.options import REFERENCES, UNIT_CHOICES, TrackOptions, how_to_name, how_to_set
from geocrash._units import FOOT

GROUND = ["ground", "Ground", "GROUND", "gnd", "GND"]
_NAMES = {
    "barometric": "baroaltitude baro_altitude altitude_baro alt_baro baro_alt barometric_altitude pressure_altitude "
    "mode_c mode_c_altitude",
    "unknown": "altitude alt altitude_msl alt_msl altitude_amsl alt_amsl altitude_asl height_msl height_amsl "
    "height elevation ele z",
    "geometric": "geoaltitude geo_altitude altitude_geom alt_geom geom_alt geometric_altitude "
    "gps_altitude gnss_altitude",
}
# Beside an altitude, these are the height above the ground, or the ground's own.
_DOUBTFUL = ("height", "elevation", "ele")
_LIKE_ALTITUDE = re.compile("(^|_)(alt|elev|fl($|_))|altitude|height|level")
_ABOVE_GROUND = re.compile(
    r"(^|_)((alt|ft|m)?agl|a_g_l|aal|afe|hat|radalt|radio_?alt[a-z]*|(relative|rel)_alt[a-z]*"
    r"|(above|over)_?(the_)?(ground|terrain|field|airfield|airport|aerodrome|runway|take_?off))($|_)"
)
_HIGHEST_FLIGHT_LEVEL = 999
_FIRST_ROWS = 1000


class KnownTable(NamedTuple):
    """A table that is known by its columns, and with it the unit."""

    name: str
    unit: str
    needs: str  # every one of these, where a|b is either
    zero_is_ground: bool = False

    @property
    def is_from_opensky(self) -> bool:
        return "icao24" in self.needs


_LAYOUTS = (
    KnownTable("the traffic library", "ft", "timestamp icao24 latitude longitude altitude "
           "groundspeed|track|geoaltitude|vertical_rate"),
    KnownTable("OpenSky state vectors", "m", "time icao24 lat lon baroaltitude|geoaltitude"),
    KnownTable("OpenSky's live states", "m", "icao24 latitude longitude baro_altitude time_position|last_contact"),
    KnownTable("OpenSky's tracks", "m", "icao24 time latitude longitude baro_altitude true_track"),
    KnownTable("Flightradar24", "ft", "fr24_id timestamp lat lon alt|alt_ft", zero_is_ground=True),
    KnownTable("readsb", "ft", "hex lat lon alt_baro|alt_geom", zero_is_ground=True),
    KnownTable("Flightradar24", "ft", "timestamp|utc callsign position altitude speed direction", zero_is_ground=True),
    # FlightAware's AeroAPI 4, the schema FlightPosition.
    KnownTable("FlightAware's AeroAPI", "FL", "timestamp latitude longitude altitude altitude_change update_type"),
    KnownTable("ASDI", "ft", "object_id update_time|timestamp latitude longitude altitude heading speed"),
)  # fmt: skip


class AltitudeColumn(NamedTuple):
    key: str
    reference: str
    metres: float  # in one of its units


def layout_of(scan: TableScan) -> KnownTable | None:
    keys = set(scan.columns)
    return next((one for one in _LAYOUTS if all(keys & set(need.split("|")) for need in one.needs.split())), None)


def altitude_columns(
    scan: TableScan, found: dict[str, str], options: TrackOptions, notes: Notes
) -> list[AltitudeColumn]:
    """The best column first. A second one serves flights that have no value in the first."""
    if options.headers.get("altitude") == "":
        return []
    layout = layout_of(scan)
    keys = [found["altitude"]] if "altitude" in found else [key for key in scan.columns if key not in found.values()]
    named = {key: _reference_of(key, layout) for key in keys}
    choices = [(key, kind or "unknown") for key, kind in named.items() if kind or "altitude" in found]
    preference = [options.altitude_reference, *_NAMES]
    choices.sort(key=lambda one: (_is_doubtful(one[0]), preference.index(one[1]), not split_unit(one[0])[1].base))
    if not choices or _is_doubtful(choices[0][0]):
        _warn_of_unread([key for key in keys if key not in dict(choices)], notes)
    if not choices:
        return []
    (key, kind), others = choices[0], choices[1:]
    _require_above_sea(scan, key)
    metres = _unit(scan, scan.require(key), options, notes)
    if metres is None and not is_empty(scan, key):
        factor = split_unit(key)[1].factor
        raise InputError(
            f"the unit of the column {key} is not known",
            f"Give it with {how_to_set('altitude_unit', 'UNIT')}: "
            + (f"ft or m, which the header multiplies by {factor:g}." if factor != 1 else f"{UNIT_CHOICES}."),
        )
    columns = [AltitudeColumn(key, (options.altitude_reference or kind) if kind == "unknown" else kind, metres or 1.0)]
    spare = next((key for key, other in others if kind == "barometric" and other == "geometric"), None)
    if spare and (metres := _unit(scan, spare, options, notes)):
        columns.append(AltitudeColumn(spare, "geometric", metres))
    return columns


def altitude_and_reference(scan: TableScan, columns: list[AltitudeColumn], kinds: pl.Schema) -> list[pl.Expr]:
    """With `bad_altitude` for a column of text, where a cell is neither blank nor understood."""
    if not columns:
        return []
    # A NaN would not give way to the second column.
    metres = [
        (scan.number if len(columns) > 1 else partial(number, scan, kinds=kinds))(one.key) * one.metres
        for one in columns
    ]
    key, flags = columns[0].key, []
    if kinds[key] == pl.String:
        words = pl.when(metres[0].is_null()).then(key)
        with_unit = words.map_batches(_from_words, pl.Float64, is_elementwise=True)
        flags.append((~is_blank(key) & ~words.is_in(GROUND) & with_unit.is_null()).alias("bad_altitude"))
        metres[0] = pl.coalesce(metres[0], with_unit)
    kind = reference(columns[0].reference)
    if len(columns) > 1:
        kind = pl.when(metres[0].is_not_null()).then(kind).otherwise(reference(columns[1].reference))
    elif "altitude_reference" in scan.columns and columns[0].reference == "unknown":
        stated = pl.col("altitude_reference").cast(pl.String)
        kind = stated.replace_strict(REFERENCES, range(len(REFERENCES)), default=kind, return_dtype=pl.Int8)
    return [pl.coalesce(metres).alias("altitude"), kind.alias("reference"), *flags]


def _from_words(cells: pl.Series) -> pl.Series:
    """Metres, from cells that bear their own unit: FL350, 3500 ft or 900 m."""
    if cells.null_count() == len(cells):
        return cells.cast(pl.Float64)
    forms = {r"FL? ?([0-9]{1,3})": 100 * FOOT, r"(-?[0-9]+) ?(?:ft|feet)": FOOT, r"(-?[0-9]+) ?m": 1.0}
    values = (pl.first().str.extract(f"(?i)^{form}$").cast(pl.Float64) * metres for form, metres in forms.items())
    return cells.to_frame().select(pl.coalesce(values)).to_series()


def _is_doubtful(key: str) -> bool:
    return split_unit(key)[0] in _DOUBTFUL


def _warn_of_unread(keys: list[str], notes: Notes) -> None:
    if like := [key for key in keys if _LIKE_ALTITUDE.search(key) and not _ABOVE_GROUND.search(key)]:
        notes.warn(f"The column {like[0]} was not read as the altitude. If it is, use {how_to_name('altitude')}.")
    elif above := [key for key in keys if _ABOVE_GROUND.search(key)]:
        notes.warn(f"The column {above[0]} was not read: it holds heights above the ground, and not above sea level.")


def _require_above_sea(scan: TableScan, key: str) -> None:
    said = [key]
    for other in {"altitude_reference", "altitude_ref", "altitude_datum", "altitude_type"} & set(scan.columns):
        said.extend(scan.frame.select(pl.col(other).cast(pl.String)).head(_FIRST_ROWS).drop_nulls().collect()[other])
    if any(_ABOVE_GROUND.search(text.lower().replace(" ", "_")) for text in set(said)):
        raise InputError(
            f"the column {key} holds heights above the ground, and altitudes must be above sea level",
            f"Add the ground's elevation in a new column, and name it with {how_to_name('altitude')}. Or give an empty "
            "HEADER, to read the tracks without altitudes.",
        )


def _reference_of(key: str, layout: KnownTable | None) -> str | None:
    """None for a column that is no altitude."""
    stem, unit = split_unit(key)
    if unit == FLIGHT_LEVELS and not stem and key.startswith("fl"):
        return "barometric"
    kind = next((kind for kind, names in _NAMES.items() if stem in names.split()), None)
    # Every known layout reports the transponder's pressure altitude under the plain name.
    return "barometric" if layout and stem in ("altitude", "alt") else kind


def _unit(scan: TableScan, key: str, options: TrackOptions, notes: Notes) -> float | None:
    """From the header, or else the option, or else the layout."""
    own, stated, layout = split_unit(key)[1], options.stated_unit, layout_of(scan)
    if own.is_unclear and stated and stated.factor == 1:
        notes.warn(
            f"The column {key} was read in {options.altitude_unit}, as asked. If its header gives a factor, put that "
            f'in the unit too, as in "25 {options.altitude_unit}".'
        )
    if own.base or own.factor != 1:
        if stated and not _fits(own, stated, scan, key):
            _contradicted(key, own, options, notes)
        return own._replace(base=own.base or (stated and stated.base)).metres
    if layout is None:
        return stated and stated.metres
    usual = parse_unit(layout.unit)
    assert usual is not None
    if stated and not _fits(usual, stated, scan, key):
        notes.warn(
            f"Altitudes were read in {options.altitude_unit}, as asked, though {layout.name} uses {layout.unit}."
        )
        return stated.metres
    if stated != usual:
        notes.default("altitude_unit", layout.unit, f"The table has the columns of {layout.name}.")
    return usual.metres


def _contradicted(key: str, own: AltitudeUnit, options: TrackOptions, notes: Notes) -> None:
    """The option may be meant for other files, unless this very column was named with it."""
    remedy = "If the header is right, leave the unit out. If not, correct the header."
    if options.headers.get("altitude") or not own.base:
        raise InputError(
            f"the header {key} contradicts the altitude unit {options.altitude_unit}",
            remedy if own.base else "Give ft or m alone, or correct the header.",
        )
    notes.warn(f"The altitude unit {options.altitude_unit} was not applied to {key}, which states another. {remedy}")


def _fits(own: AltitudeUnit, stated: AltitudeUnit, scan: TableScan, key: str) -> bool:
    """Whether both can be true. They cannot if someone has already made feet of the hundreds."""
    if own.metres == stated.metres or not own.agrees_with(stated):
        return own.agrees_with(stated)
    return scan.frame.filter(scan.number(key) > _HIGHEST_FLIGHT_LEVEL).select(key).head(1).collect().is_empty()
