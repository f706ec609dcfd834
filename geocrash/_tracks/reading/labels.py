"""The text of the rows. A million rows hold only some thousand different labels, so each is tidied once."""

from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geocrash._arrays import sizes
from geocrash._errors import InputError, suggest
from geocrash._notes import Notes
from geocrash._tracks.flights.aircraft_types import is_type
from geocrash._tracks.formats import codes
from geocrash._tracks.formats.table import YES
from geocrash._tracks.options import TrackOptions, how_to_name
from geocrash._tracks.reading.rows import FACTS, NO_NAMES

UNIDENTIFIED = "unidentified"
_IDENTITIES = ("track", "flight", "icao24", "callsign", "registration")
_OF_THE_RECORDING = ("recycled", "radar", "squawk", "part")
# readsb's column `type` says how a position was found, and not what flew.
_POSITION_SOURCES = "^(ADS[BRC](_.*)?|TISB_.*|MLAT|MODE_(S|AC)|OTHER|UNKNOWN|UNKN?|ZZZZ)$"
_NOTHING = ["", "?", "nan", "NaN", "None", "null", "NULL", "N/A", "#N/A", "<NA>"]
_SURFACE_CATEGORIES = ["C1", "C2", "C3", "C4", "C5"]  # vehicles and obstacles


def label_rows(table: pl.DataFrame, options: TrackOptions, notes: Notes) -> tuple[pl.DataFrame, NDArray[np.int32]]:
    """The distinct labels, and each row's place among them."""
    names = [name for name in table.columns if name in (*FACTS, *_IDENTITIES, *_OF_THE_RECORDING)]
    if not names:
        table, names = table.with_columns(track=pl.lit(None, pl.String)), ["track"]
    differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in names)
    is_head = table.select(differs).to_series().to_numpy(writable=True)
    is_head[:1] = True
    heads = np.flatnonzero(is_head)
    if len(heads) <= len(table) / 20:  # The rows go flight by flight.
        place = np.repeat(np.arange(len(heads), dtype=np.int32), sizes(heads, len(table)))
    else:
        first = table.with_row_index("row").select(pl.col("row").first().over(names)).to_series().to_numpy()
        is_head = first == np.arange(len(table), dtype=first.dtype)
        heads, place = np.flatnonzero(is_head), (np.cumsum(is_head, dtype=np.int32) - 1).take(first)
    return tidy(table[names][heads], options, notes), place


def tidy(texts: pl.DataFrame, options: TrackOptions, notes: Notes) -> pl.DataFrame:
    """`identity`, the facts that are there, and the flags of `_derived`."""
    labels = texts.select(_tidied(name) for name in texts.columns)
    if "aircraft" in labels.columns:
        labels = _with_classes(labels, options)
    labels = labels.with_columns(_derived(tuple(labels.columns)))
    if labels["mangled"].any():
        notes.warn("Some addresses look like 3.94E+04: a spreadsheet has made numbers of them. Use the original file.")
    return labels.drop("track", "registration", "mangled", strict=False)


@cache
def _derived(have: tuple[str, ...]) -> list[pl.Expr]:
    def column(name: str) -> pl.Expr:
        return pl.col(name) if name in have else pl.lit(None, pl.String)

    identity = pl.coalesce(map(column, _IDENTITIES))
    flags = {
        "identified": identity.is_not_null(),
        "nameless": identity.is_null() | identity.str.to_uppercase().is_in(NO_NAMES),
        "by_callsign": identity == column("callsign"),
        # Whether a row is worth keeping for its label alone.
        "telling": pl.coalesce(column(name) for name in FACTS if name not in ("flight", "icao24")).is_not_null(),
        "vehicle": column("category").is_in(_SURFACE_CATEGORIES),
        "synthetic": identity.str.contains_any(["synthetic"], ascii_case_insensitive=True),
        "mangled": column("icao24").str.contains("e+", literal=True),
    }
    named = identity.fill_null(UNIDENTIFIED).alias("identity")
    # A flight's id or a callsign may be used by two aircraft, which an address or a registration then tells apart.
    surer = [name for name in ("icao24", "registration") if name in have]
    is_shared = surer and ({"track", "flight"} & set(have) or ("callsign" in have and "icao24" not in have))
    airframe = column(surer[0]) if is_shared else None
    airframes = [] if airframe is None else [pl.when(~airframe.str.starts_with("~")).then(airframe).alias("airframe")]
    return [named, *airframes, *(flag.fill_null(False).alias(name) for name, flag in flags.items())]


@cache
def _tidied(name: str) -> pl.Expr:
    if name in ("recycled", "radar", "part"):
        return pl.col(name)
    text = pl.col(name).str.strip_chars()
    if name == "military":
        return pl.when(text.str.to_lowercase().is_in(YES)).then(pl.lit("yes")).alias(name)
    text = pl.when(~text.is_in(_NOTHING)).then(text)
    if name == "icao24":
        return text.str.to_lowercase()
    if name == "category":
        return codes.category_of(text.str.to_uppercase()).alias(name)
    if name == "weight_class":
        return text.str.to_uppercase().replace(codes.FAA_WEIGHTS)
    if name == "type_code":
        return pl.when(~text.str.to_uppercase().str.contains(_POSITION_SOURCES)).then(text.str.to_uppercase())
    return text if name in (*_IDENTITIES, "aircraft") else text.str.to_uppercase()


def _with_classes(labels: pl.DataFrame, options: TrackOptions) -> pl.DataFrame:
    """A column named `aircraft` holds classes, or in other people's tables type codes."""
    by_spelling = {_plain(name): name for name in options.class_names}
    by_spelling |= {_plain(key): name for key, name in (options.classes or {}).items()}
    values = labels["aircraft"].drop_nulls().unique().sort().to_list()
    classes = {value: by_spelling[_plain(value)] for value in values if _plain(value) in by_spelling}
    types = [value for value in values if value not in classes and is_type(value.upper())]
    strange = [value for value in values if value not in classes and value not in types]
    if strange and len(strange) >= len(types):  # Among type codes, a few will be ones that the list lacks.
        raise InputError(
            f"'{strange[0][:60]}' in the column of aircraft classes is not a class",
            f"{suggest(strange[0], options.class_names)} If the column holds something else, say what, as in "
            f"{how_to_name('registration')}.",
        )
    aircraft = pl.col("aircraft")
    as_type = pl.when(aircraft.is_in(pl.Series([*types, *strange], dtype=pl.String).implode())).then(aircraft)
    return labels.with_columns(
        aircraft.replace_strict(classes, default=None, return_dtype=pl.String) if classes else aircraft.head(0).first(),
        type_code=pl.coalesce(*{"type_code"} & set(labels.columns), as_type.str.to_uppercase()),
    )


def _plain(name: str) -> str:
    return "_".join(name.lower().replace("-", " ").split())
