"""Opening a site and assessing it."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geocrash._api.common import documented, geometries, lonlat_of, require, warn_all
from geocrash._api.result import Result
from geocrash._assess.calculate import assess_fully, assess_total
from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._projection import FAITHFUL_DISTANCE
from geocrash._site.cases import DEFAULT_CASE
from geocrash._site.loading import Document, Inputs, open_document, select, up_to_date
from geocrash._site.reader import Scanning
from geocrash._site.references import check_document


class Site:
    """A checked site with its cases, as `load_site` gives it.

    It keeps what its files hold, so that further cases and locations do not read them again. A file that has changed
    on disk is read again, and so is the site file itself.

    Examples
    --------
    >>> import geocrash
    >>> site = geocrash.load_site("north_portal")
    >>> site.name, site.cases[:2]
    ('Yucca Mountain North Portal', ['default', 'report'])
    """

    def __init__(self, document: Any) -> None:
        self._loaded: Inputs = select(document)

    @property
    def _inputs(self) -> Inputs:
        if (document := up_to_date(self._loaded.document)) is not self._loaded.document:
            check_document(document)
            self._loaded = select(document)
        return self._loaded

    @property
    def _document(self) -> Document:
        return self._inputs.document

    @property
    def name(self) -> str:
        """The name in the site file."""
        return self._inputs.spec.name

    @property
    def cases(self) -> list[str]:
        """The names of its cases, starting with "default"."""
        return [DEFAULT_CASE, *self._document.cases]

    @property
    def location(self) -> shapely.Point:
        """Longitude and latitude in WGS 84."""
        location = self._inputs.spec.location
        return shapely.Point(location.lon, location.lat)

    def __repr__(self) -> str:
        return f"<Site {self.name!r} with {len(self._inputs.spec.sources)} sources and {len(self.cases)} cases>"


SiteLike: TypeAlias = Site | str | os.PathLike[str] | Mapping[str, Any]


def load_site(site: SiteLike) -> Site:
    """Open a site, and check the keys of all its cases.

    Parameters
    ----------
    site : str, path, dict or Site
        The name of a bundled site, the path of a site file, or a dict of the same keys. In a dict, a GeoDataFrame may
        stand wherever a file of shapes or tracks would, and paths start at the working folder.

    Returns
    -------
    Site
        Pass it on in place of the name or the dict, so that its files and integrals are kept.

    Raises
    ------
    InputError
        With every problem that was found in its keys.

    Examples
    --------
    >>> import geocrash
    >>> print(geocrash.load_site("north_portal").location)
    POINT (-116.427 36.852)
    """
    if isinstance(site, Site):
        return site
    if not isinstance(site, str | os.PathLike | Mapping):
        raise InputError(f"a {type(site).__name__} is not a site", "Give a name, a path or a dict.")
    document = open_document(site)
    check_document(document)
    return Site(document)


def inputs_of(site: SiteLike, case: str | None, changes: Mapping[str, Any] | None) -> Inputs:
    require(str | None, case=case)
    require(Mapping | None, changes=changes)
    return select(load_site(site)._document, case, changes)


@documented
def assess(
    site: SiteLike, case: str | None = None, *, changes: Mapping[str, Any] | None = None, client: Any = None
) -> Result:
    """How many times a year an aircraft can be expected to hit the site's structures.

    Parameters
    ----------
    {site}
    {case}
    {changes}
    {client}

    Returns
    -------
    Result
        The frequency per year, its parts and the verdict. Read its `warnings`, which are not issued on their own.

    Notes
    -----
    With the crash density in crashes per square metre and year, and the effective area in square metres::

        frequency = Σ over sources, classes and structures of crash density × effective area

    References
    ----------
    Bechtel SAIC Company (BSC), "Frequency Analysis of Aircraft Hazards for License Application" (2007), section 6.3.

    Examples
    --------
    The case "report" follows BSC's own formulas, for which it prints 5.9e-7 a year:

    >>> import geocrash
    >>> result = geocrash.assess("north_portal", case="report")
    >>> print(f"{result.frequency:.1e}", result.exceeds_threshold)
    5.9e-07 False
    """
    return Result(assess_fully(inputs_of(site, case, changes), Scanning(client)))


@documented
def crash_density(
    site: SiteLike,
    points: gpd.GeoDataFrame | gpd.GeoSeries,
    case: str | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """The density of crashes from the site's sources, at any points.

    Parameters
    ----------
    {site}
    points : GeoDataFrame or GeoSeries
        Points in any CRS. The sources stay where they are.
    {case}
    {changes}
    {client}

    Returns
    -------
    DataFrame
        Crashes per square metre and year, with a column for each class of aircraft, on the index of `points`.

    Examples
    --------
    In the middle of an area that is wider than the crash range, crashes land as densely as they begin:

    >>> import geocrash, geopandas
    >>> area = {"area": {"radius": "50 km"}, "crash_density": {"air_taxi": "3e-6 /km2/yr"}}
    >>> site = {
    ...     "name": "Synthetic",
    ...     "location": {"lat": 40, "lon": -100},
    ...     "structures": {"hall": {"length": "40 m", "width": "30 m", "height": "10 m"}},
    ...     "sources": {"area": area | {"model": {"name": "disk", "range": "10 km"}}},
    ... }
    >>> points = geopandas.GeoSeries.from_xy([-100], [40], crs="EPSG:4326")
    >>> print(f"{geocrash.crash_density(site, points).loc[0, 'air_taxi']:.1e}")
    3.0e-12
    """
    places, inputs, notes = geometries(points, "points", "point"), inputs_of(site, case, changes), Notes()
    local = inputs.frame.to_local(lonlat_of(places, notes))
    farthest = float(np.hypot(*local.T).max(initial=0))
    if farthest > FAITHFUL_DISTANCE:
        notes.warn(f"A point lies {farthest / 1000:,.0f} km from the site, where shapes are distorted. Check its axes.")
    assessment = assess_total(inputs, Scanning(client), valid_radius_m=farthest)
    for source in assessment.sources:
        if not source.varies:
            notes.warn(f"{source.name}: its model does not vary with position, and is the same at every point.")
    table = pd.DataFrame(assessment.density_at(local), index=places.index)
    table.attrs.update(unit="/m2/yr", warnings=assessment.warnings + list(map(str, notes.warnings)))
    warn_all(table.attrs["warnings"])
    return table
