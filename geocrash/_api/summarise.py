"""A summary of tracks."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geocrash._api.common import documented, require, warn_all
from geocrash._api.sites import SiteLike, inputs_of
from geocrash._files import at_home
from geocrash._outputs.files.replacing import require_writable
from geocrash._outputs.files.track_summary import write_summary
from geocrash._site.reader import Scanning
from geocrash._studies.summarise import summarise_source


@documented
def summarise(
    site: SiteLike,
    path: str | os.PathLike[str],
    *,
    source: str | None = None,
    case: str | None = None,
    changes: Mapping[str, Any] | None = None,
    client: Any = None,
) -> Path:
    """Save a summary of a source's tracks: the length flown by class, height and cell about the site.

    The file can stand as that source's ``tracks`` under any true-shape model. It holds no flight's name, time or path.

    Parameters
    ----------
    {site}
    path : str or path
        The file to write.
    source : str, optional
        The source, if several have tracks.
    {case}
    {changes}
    {client}

    Returns
    -------
    Path
        The file.

    Examples
    --------
    >>> import tempfile, geocrash
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     saved = geocrash.summarise("north_portal", folder + "/corridor.summary", case="tracks")
    ...     result = geocrash.assess("north_portal", "tracks", changes={"sources.synthetic_tracks.tracks": saved})
    >>> print(f"{result.frequency:.2e}")
    9.13e-07
    """
    require(str | os.PathLike, path=path)
    require_writable(target := at_home(path))
    found = summarise_source(inputs_of(site, case, changes), source, Scanning(client))
    write_summary(found, target)
    warn_all(found.assessment.warnings)
    return target
