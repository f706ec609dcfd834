"""Ranking candidate locations in Python."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd

from geocrash._api.common import data_frame, documented, geometries, lonlat_of
from geocrash._api.sites import SiteLike, inputs_of
from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._projection import frame_at, wrapped
from geocrash._site.reader import Scanning
from geocrash._studies.rank import rank_candidates


@documented
def rank(
    site: SiteLike,
    candidates: gpd.GeoDataFrame | gpd.GeoSeries,
    *,
    case: str | None = None,
    changes: Mapping[str, Any] | None = None,
    client: Any = None,
) -> gpd.GeoDataFrame:
    """Set a site's structures on each candidate location, with the sources that are near it.

    Sources with ``nearby``, the crash record and circles with no centre follow the candidate. Places with
    coordinates of their own stay where they are.

    Parameters
    ----------
    {site}
    candidates : GeoDataFrame or GeoSeries
        A point in each row, in any CRS. A column ``name`` names them.
    {case}
    {changes}
    {client}

    Returns
    -------
    GeoDataFrame
        On the index of `candidates`: ``rank``, where 1 has the lowest frequency, ``site``, ``lat``, ``lon``,
        ``frequency_per_year``, ``exceeds_threshold``, ``density_per_m2_year`` of all classes at the point, and
        ``frequency_per_year:SOURCE`` for each source. ``example_share`` and ``stand_in_share`` say what the total
        rests on, and ``airports_not_assessed`` names those within 20 mi that no source covers. ``verdict`` is that of
        `assess`, with a few words in ``why_incomplete``, and ``frequency_without_credits_per_year`` shows what credits
        take off. A candidate that cannot be assessed has no figures, and its ``reason`` says why.

    Examples
    --------
    >>> import geocrash, geopandas
    >>> points = geopandas.GeoSeries.from_xy([-116.427, -116.9], [36.852, 36.0], index=["portal", "south"], crs=4326)
    >>> geocrash.rank("north_portal", points)["rank"].to_dict()
    {'portal': 2, 'south': 1}
    """
    points, notes = geometries(candidates, "candidates", "point"), Notes()
    if not len(points):
        raise InputError("there are no candidates", "Give at least one point.")
    names = candidates["name"].tolist() if "name" in getattr(candidates, "columns", ()) else points.index.tolist()
    frames = [frame_at(lat, wrapped(lon)) for lon, lat in lonlat_of(points, notes).tolist()]
    found = rank_candidates(inputs_of(site, case, changes), list(zip(names, frames, strict=True)), Scanning(client))
    found.notes.absorb(notes)
    table = data_frame(found.table(), found.notes.warnings, threshold_per_year=found.threshold)
    ordered = table.set_axis(found.order).sort_index().set_axis(points.index)
    ordered = ordered.astype({"rank": "Int64", "exceeds_threshold": "boolean", "frequency_per_year": float})
    result = gpd.GeoDataFrame(ordered, geometry=points.array, crs=points.crs)
    result.attrs.update(table.attrs)
    return result
