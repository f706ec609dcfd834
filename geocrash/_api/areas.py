"""Aircraft classes and effective areas, with no site."""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

import geopandas as gpd
import numpy as np
import pandas as pd

from geocrash._api.common import data_frame, geometries, local_planes, lonlat_of, require, warn_all
from geocrash._errors import InputError, located, suggest
from geocrash._keys.aircraft import AircraftSpec
from geocrash._keys.plausible import doubtful_keys
from geocrash._keys.validation import validated
from geocrash._keys.values import quantity
from geocrash._notes import Notes
from geocrash._problem.aircraft import CLASS_KEYS, Fleet, origin_of
from geocrash._problem.facility import Facility
from geocrash._problem.scene import Scene
from geocrash._problem.structures import Structure, size_warnings, standing_on
from geocrash._readers.shapes.dataset import read_features
from geocrash._site.footprint_heights import HeightKeys, heights_in
from geocrash._site.loading import plain_keys
from geocrash._table import table_of


class ClassRow(TypedDict):
    aircraft: str
    wingspan_m: float
    cot_impact_angle: float
    skid_m: float
    decay_per_m: float
    crash_rate_per_m: float
    origin: str


def aircraft() -> pd.DataFrame:
    """The built-in classes of aircraft, with their properties and where those come from.

    Returns
    -------
    DataFrame
        A row for each class, indexed by its name. The columns are:

        - ``wingspan_m`` and ``skid_m``: the wingspan, and how far a crashed aircraft slides, in metres.
        - ``cot_impact_angle``: the metres flown for each metre of descent, at impact.
        - ``decay_per_m``: Solomon's γ. Beside a route, crashes thin out as exp(−γ x) with the distance x in metres.
        - ``crash_rate_per_m``: crashes for each metre flown.
        - ``origin``: the table or section that gives each value.

    References
    ----------
    Bechtel SAIC Company (BSC), "Frequency Analysis of Aircraft Hazards for License Application" (2007).

    Examples
    --------
    BSC gives an air carrier a wingspan of 98 ft:

    >>> import geocrash
    >>> classes = geocrash.aircraft()
    >>> print(round(classes.loc["air_carrier", "wingspan_m"] / 0.3048))
    98
    """
    fleet, origin = Fleet({}, Notes()), "; ".join(f"{key}: {origin_of(key)}" for key in CLASS_KEYS)
    rows = (
        ClassRow(
            aircraft=name,
            wingspan_m=fleet.value(name, "wingspan"),
            cot_impact_angle=fleet.value(name, "cot_impact_angle"),
            skid_m=fleet.value(name, "skid"),
            decay_per_m=fleet.value(name, "decay"),
            crash_rate_per_m=fleet.crash_rate(name).per_metre,
            origin=origin,
        )
        for name in fleet.names
        if fleet.has(name, "crash_rate")
    )
    return data_frame(table_of(ClassRow, rows)).set_index("aircraft")


def effective_area(
    footprints: gpd.GeoDataFrame | gpd.GeoSeries,
    aircraft: str | Mapping[str, Any],
    height: str | None = None,
    *,
    height_column: str | None = None,
    height_unit: str | None = None,
    default_height: str | None = None,
    method: Literal["doe", "swept"] = "doe",
) -> pd.Series:
    """The area of ground in which a crash hits each structure.

    It is larger than the footprint. A wing can clip the structure, a descending aircraft can strike it on the way to
    the ground behind it, and one that lands short can slide into it. Each row is taken alone, so no row shields
    another. The polygons of one row are added up.

    Parameters
    ----------
    footprints : GeoDataFrame or GeoSeries
        Polygons in any CRS, anywhere on Earth.
    aircraft : str or dict
        The name of a class that `aircraft` lists. Or the keys of a class in a site file, such as
        ``{"like": "air_carrier", "skid": "500 ft"}``.
    height : str, optional
        One height for all, such as ``"20 ft"``. Without it, heights come from a column.
    height_column : str, optional
        That column, unless it is named ``height``, ``height_m`` or ``height_ft``.
    height_unit : str, optional
        The unit of that column, ``"m"`` or ``"ft"``, unless its name or its cells give it.
    default_height : str, optional
        The height of the rows that have neither a height above zero nor a number of levels.
    method : {"doe", "swept"}, default "doe"
        ``"doe"`` applies the equation below to the smallest rectangle around each polygon. ``"swept"`` sweeps the
        true outline by the wings, the shadow and the skid, and averages over all headings.

    Returns
    -------
    Series
        Square metres, on the index of `footprints`.

    Raises
    ------
    InputError
        If the CRS is missing, a row is not a sound polygon, or a height is missing or has no unit.

    Notes
    -----
    For a box of length L, width W, height H and diagonal D, and an aircraft of wingspan G, impact angle φ and skid S::

        A = L W (1 + 2 G / D) + (G + D) H cot φ + (G + D) S

    References
    ----------
    DOE-STD-3014, as given by Bechtel SAIC Company, "Frequency Analysis of Aircraft Hazards for License Application"
    (2007), Eq. 12 and 13.

    Examples
    --------
    For a hall of 40 m by 30 m, the equation gives 1200 × 1.4 + 60 × 10 × 8 + 60 × 100 = 12,480 m²:

    >>> import geocrash, geopandas, shapely
    >>> local = "+proj=aeqd +lat_0=40 +lon_0=-100 +datum=WGS84"
    >>> hall = geopandas.GeoSeries([shapely.box(0, 0, 40, 30)], index=["hall"], crs=local)
    >>> light = {"wingspan": "10 m", "cot_impact_angle": 8, "skid": "100 m"}
    >>> geocrash.effective_area(hall, light, height="10 m").round().to_dict()
    {'hall': 12480.0}
    """
    notes, outlines = Notes(), geometries(footprints, "footprints", "polygon")
    if str(method) not in ("doe", "swept"):
        raise InputError(f"unknown method {method!r}", 'Use "doe" or "swept".')
    name, fleet = _fleet_with(aircraft, notes)
    heights = _heights(footprints, height, height_column, height_unit, default_height, notes)
    areas = np.zeros(len(outlines))
    structures: list[Structure] = []
    if len(outlines):
        sound = read_features(outlines, notes=notes, geometry="area").geometry
        for frame, rows in local_planes(lonlat_of(sound, notes)):
            scene = Scene(frame, is_swept=method == "swept")
            for row, shape in zip(rows, frame.project(sound.array[rows], sound.crs, notes), strict=True):
                own = tuple(standing_on(shape, f"row {outlines.index[row]}", heights[row]))
                areas[row] = Facility(scene, fleet, own).area(name)
                structures += own
    warn_all([*notes.warnings, *size_warnings("footprints", structures)])
    return pd.Series(areas, index=outlines.index, name="effective_area_m2")


def _fleet_with(aircraft: object, notes: Notes) -> tuple[str, Fleet]:
    require(str | Mapping, aircraft=aircraft)
    if not isinstance(aircraft, Mapping):
        fleet = Fleet({}, notes)
        if aircraft not in fleet.names:
            raise InputError(f"unknown aircraft class {aircraft!r}", suggest(str(aircraft), fleet.names))
        return str(aircraft), fleet
    fleet = Fleet({"given": validated(AircraftSpec, plain_keys(aircraft), ("aircraft",))}, notes)
    fleet.check_definitions()
    for message in doubtful_keys(fleet.own["given"], ("aircraft",)):
        notes.warn(message)
    return "given", fleet


def _heights(
    footprints: Any, height: object, column: str | None, unit: str | None, default: object, notes: Notes
) -> list[float]:
    require(str | None, height_column=column, height_unit=unit)
    if height is None:
        names = [f"row {label}" for label in footprints.index]
        with located(place="default_height"):
            metres = None if default is None else quantity("m", zero=True)(default)
        keys = HeightKeys(column, unit, default_height=metres)
        return heights_in(footprints if footprints.ndim == 2 else {}, names, keys, notes)
    if column or unit or default:
        raise InputError(
            "height cannot stand with height_column, height_unit or default_height", "Give one height, or a column."
        )
    if not isinstance(height, str | int | float):
        raise InputError(
            "height is one quantity for all rows", "Put the heights in a column, and name it with height_column."
        )
    with located(place="height"):
        return [quantity("m", zero=True)(height)] * len(footprints)
