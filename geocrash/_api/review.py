"""The frequency over a region, and the folder for a reviewer."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy
import pyproj
from rasterio.transform import Affine

from geocrash._api.common import documented, require, warn_all
from geocrash._api.sites import SiteLike, inputs_of
from geocrash._assess.calculate import assess_fully, assess_total
from geocrash._assess.verdict import in_full
from geocrash._errors import located
from geocrash._files import at_home
from geocrash._keys.values import as_list, number
from geocrash._outputs.files.geopackage import named_crs
from geocrash._outputs.files.geotiff import north_up
from geocrash._outputs.files.surface import contour_frame, require_geotiff_target, write_surface
from geocrash._site.loading import plain_keys
from geocrash._site.reader import Scanning
from geocrash._studies.review import review
from geocrash._studies.surface import FrequencySurface, make_surface
from geocrash._studies.surface.grid import grid_within
from geocrash._units import parse_length


class Surface:
    """The frequency of impact over a region, as `surface` gives it.

    Each cell holds the impacts a year if all the site's structures stood at its centre. The sources stay where they
    are. The first row is the northernmost, as in a GeoTIFF, and the middle cell is on the site's location.

    Examples
    --------
    >>> import geocrash
    >>> surface = geocrash.surface("north_portal", "10 km", "1 km")
    >>> surface.values.shape, surface.bounds
    ((21, 21), (-10500.0, -10500.0, 10500.0, 10500.0))
    >>> list(surface.sources)
    ['beatty_corridor', 'overflights', 'military_ranges']
    """

    def __init__(self, surface: Any) -> None:
        self._surface: FrequencySurface = surface

    @property
    def values(self) -> "numpy.ndarray[Any, Any]":
        """The total in each cell, per year, as a 2-D array."""
        return self._surface.total[::-1].copy()

    @property
    def sources(self) -> "dict[str, numpy.ndarray[Any, Any]]":
        """The same array for each source, by its name. They sum to `values`."""
        return {name: band[::-1].copy() for name, band in self._surface.bands.items()}

    @property
    def transform(self) -> Affine:
        """From a column and a row to metres east and north of the location, as rasterio uses it."""
        return north_up(self._surface.grid)

    @property
    def crs(self) -> pyproj.CRS:
        """The azimuthal equidistant plane about the location, in metres."""
        return named_crs(self._surface.assessment.scene.frame)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The west, south, east and north edges, in metres."""
        edge = self._surface.grid.edge
        return -edge, -edge, edge, edge

    @property
    def threshold(self) -> float:
        """The site's threshold, per year."""
        return self._surface.assessment.threshold

    @property
    def warnings(self) -> list[str]:
        """Those of the assessment, then those of the surface itself."""
        return self._surface.every_warning

    def contours(self, levels: Sequence[float] | None = None) -> gpd.GeoDataFrame:
        """The regions in which the total reaches each level.

        Parameters
        ----------
        levels : list of float, optional
            Frequencies per year. Without them, the threshold and each power of ten that the surface crosses.

        Returns
        -------
        GeoDataFrame
            A row for each level that is reached, lowest first, with ``frequency_per_year``, ``is_threshold`` and
            ``synthetic``. Its polygons, in `crs`, hold all the ground at that level or above.

        Examples
        --------
        >>> import geocrash
        >>> geocrash.surface("north_portal", "10 km", "1 km").contours([1e-6])["frequency_per_year"].tolist()
        [1e-06]
        """
        with located(place="levels"):
            checked = None if levels is None else [number(each, zero=False) for each in as_list(plain_keys(levels))]
        found = contour_frame(self._surface, checked)
        return found.reindex(columns=["frequency_per_year", "is_threshold", "synthetic", "geometry"])

    def save(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write the files of ``geocrash surface``: a GeoTIFF and, beside it, its contours in a GeoPackage.

        Parameters
        ----------
        path : str or path
            The GeoTIFF, whose name ends in ``.tif``. Its first band is the total, and each source has another.

        Returns
        -------
        list of Path
            The two files.

        Examples
        --------
        >>> import tempfile, geocrash
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     files = geocrash.surface("north_portal", "10 km", "1 km").save(folder + "/portal.tif")
        >>> [file.name for file in files]
        ['portal.tif', 'portal_contours.gpkg']
        """
        require(str | os.PathLike, path=path)
        require_geotiff_target(at_home(path))
        return write_surface(self._surface, at_home(path))

    def __repr__(self) -> str:
        grid, site = self._surface.grid, self._surface.assessment.site
        return f"<Surface of {site!r}: {grid.side} x {grid.side} cells of {grid.cell:g} m>"


@documented
def surface(
    site: SiteLike,
    within: str,
    cell: str,
    *,
    case: str | None = None,
    changes: Mapping[str, Any] | None = None,
    client: Any = None,
) -> Surface:
    """The frequency of impact over a square about the site, as if the structures stood in each cell in turn.

    Parameters
    ----------
    {site}
    within : str
        The distance from the location to each edge, such as ``"30 mi"``.
    cell : str
        The side of a cell, such as ``"100 m"``.
    {case}
    {changes}
    {client}

    Returns
    -------
    Surface
        Impacts a year in each cell, in total and for each source.

    Notes
    -----
    With the density taken at the cell's centre, and the effective area of all the structures together::

        value = Σ over sources and classes of crash density × effective area

    Examples
    --------
    >>> import geocrash
    >>> surface = geocrash.surface("north_portal", "30 mi", "1 km")
    >>> print(surface.values[48, 48] < surface.threshold < surface.values.max())
    True
    """
    grid = grid_within(parse_length(within, "within"), parse_length(cell, "cell"))
    assessment = in_full(assess_total(inputs_of(site, case, changes), Scanning(client), grid.corner))
    found = Surface(make_surface(assessment, grid))
    warn_all(found.warnings)
    return found


@documented
def report(
    site: SiteLike,
    folder: str | os.PathLike[str],
    *,
    case: str | None = None,
    changes: Mapping[str, Any] | None = None,
    within: str | None = None,
    client: Any = None,
) -> Path:
    """Write the folder of ``geocrash report``: the report for a browser and for Word, the map, and their data.

    Parameters
    ----------
    {site}
    folder : str or path
        It is made if need be. Files of an earlier report there are replaced.
    {case}
    {changes}
    within : str, optional
        How far the maps and the surface reach, such as ``"30 mi"``. Without it, far enough to show the main sources.
    {client}

    Returns
    -------
    Path
        That of ``report.html`` in the folder.

    Examples
    --------
    >>> import tempfile, geocrash
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = geocrash.report("north_portal", folder)
    ...     print(sorted(file.name for file in page.parent.iterdir()))
    ['layers.gpkg', 'map.html', 'report.docx', 'report.html', 'result.json', 'surface.tif', 'tables.xlsx']
    """
    from geocrash._outputs.report.folder import require_report_folder, write_report  # Slow to import.

    require(str | os.PathLike, folder=folder)
    distance, target = None if within is None else parse_length(within, "within"), at_home(folder)
    require_report_folder(target)
    found = review(assess_fully(inputs_of(site, case, changes), Scanning(client)), distance)
    warn_all(each.text for each in write_report(found, target))
    return target / "report.html"
