"""The ideal shapes and synthetic flights of the test sites, laid out in miles east and north of the site."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from geocrash._projection import Frame
from geocrash._units import MILE

_HALF_TRACK = 25  # miles
_LEG_SECONDS = 400


def laid_out(value: Any, frame: Frame) -> Any:
    """The same keys, with data in place of each `box_mi`, `wkt_mi`, `passes_mi` and `track_mi`."""
    match value:
        case {"box_mi": bounds}:
            return _layer([shapely.box(*bounds)], {}, frame)
        case {"wkt_mi": texts, **columns}:
            return _layer(shapely.from_wkt(texts), columns, frame)
        case {"passes_mi": distances, "aircraft": aircraft}:
            # Each has only its two ends, so its closest approach lies between samples.
            return _tracks([[(east, -_HALF_TRACK), (east, _HALF_TRACK)] for east in distances], aircraft, frame)
        case {"track_mi": corners, "aircraft": aircraft}:
            return _tracks([corners], aircraft, frame)
        case dict():
            return {key: laid_out(item, frame) for key, item in value.items()}
        case _:
            return value


def _layer(shapes: Any, columns: dict[Any, Any], frame: Frame) -> geopandas.GeoDataFrame:
    return geopandas.GeoDataFrame(columns, geometry=shapely.transform(shapes, lambda xy: MILE * xy), crs=frame.crs)


def _tracks(paths: list[list[tuple[float, float]]], aircraft: str, frame: Frame) -> pd.DataFrame:
    """Level flights, a mile above the sea."""
    start = pd.Timestamp(2000, 1, 1, tz="UTC")
    rows = [
        (f"synthetic {number}", start + pd.Timedelta(seconds=leg * _LEG_SECONDS), lon, lat, MILE, aircraft)
        for number, path in enumerate(paths, 1)
        for leg, (lon, lat) in enumerate(frame.to_lonlat(MILE * np.array(path)))
    ]
    return pd.DataFrame(rows, columns=["flight_id", "time", "lon", "lat", "altitude_m", "aircraft"])
