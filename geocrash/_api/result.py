"""The public face of an assessment."""

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas

from geocrash._api.common import data_frame
from geocrash._assess.assessment import Assessment
from geocrash._assess.rows import BreakEvenRow, CreditRow, ScreenedRow, SourceRow
from geocrash._outputs.files.summary import summary
from geocrash._outputs.headline import depends_on_method, headline, span_text
from geocrash._outputs.text import json_text
from geocrash._outputs.wording import frequency_text, verdict_word
from geocrash._table import Table, column, table_of

if TYPE_CHECKING:
    import folium
    import geopandas

    from geocrash._studies.surface import FrequencySurface


def _with_numbers(table: Table[Any]) -> pandas.DataFrame:
    """A column that has a unit holds numbers, even if it is empty."""
    frame = data_frame(table)
    return frame.astype(dict.fromkeys(frame.attrs["units"], float))


class Result:
    """What `assess` found. Lengths are in metres, areas in square metres, and frequencies are per year.

    In a notebook it shows as a summary. Each of its tables lists the units of its columns in ``attrs["units"]``.

    Examples
    --------
    >>> import geocrash
    >>> result = geocrash.assess("north_portal", case="report")
    >>> result.sources["source"].tolist()
    ['beatty_corridor', 'overflights', 'military_ranges']
    >>> print(f"{result.structures['frequency_per_year'].sum():.1e}", round(result.margin, 1))
    5.9e-07 3.4
    >>> result.checks[["name", "passed"]].to_dict("records")
    [{'name': 'corridor_proximity', 'passed': True}]
    """

    def __init__(self, assessment: Any) -> None:
        self._assessment: Assessment = assessment

    @property
    def frequency(self) -> float:
        """Impacts a year, on all the structures together."""
        return self._assessment.frequency

    @property
    def threshold(self) -> float:
        """The frequency per year that the site must not exceed."""
        return self._assessment.threshold

    @property
    def exceeds_threshold(self) -> bool:
        """Whether the frequency is above the threshold. If it is not, `verdict` says whether that is a conclusion."""
        return self._assessment.exceeds_threshold

    @property
    def verdict(self) -> str:
        """One of ``"below"``, ``"exceeds"`` and ``"incomplete"``.

        It is incomplete if the frequency is not above the threshold, but no traffic was counted, a feature failed a
        screen and has no frequency, or what was not counted would take the total over. `headline` says which.
        """
        return self._assessment.verdict

    @property
    def screening(self) -> pandas.DataFrame:
        """A row for each airport, route and airspace within 20 mi, with its ``outcome`` and its frequency.

        One that was not counted, or has an example, has a ``break_even_per_year``: the traffic at which the total
        would reach the threshold.
        """
        return _with_numbers(table_of(ScreenedRow, (each.row() for each in self._assessment.screening)))

    @property
    def break_even(self) -> pandas.DataFrame:
        """A row for the traffic of each feature that was not counted, or is an example, with the largest first.

        It has the ``traffic_per_year`` that was tried, the frequency that this gives, and the ``break_even_per_year``.
        """
        return _with_numbers(table_of(BreakEvenRow, (each.row() for each in self._assessment.break_even)))

    @property
    def credits(self) -> pandas.DataFrame:
        """A row for each ``factor``, ``exclude``, ``in_use`` and shielding that lowers the total, with its size."""
        return _with_numbers(table_of(CreditRow, (each.row() for each in self._assessment.credits_taken)))

    @property
    def margin(self) -> float:
        """The threshold divided by the frequency. It is below 1 if the threshold is exceeded, and infinite for zero."""
        return self._assessment.margin

    @property
    def sources(self) -> pandas.DataFrame:
        """A row for each source, with its model, equation, frequency, nearest distance and crash range.

        The frequencies sum to the total.
        """
        return _with_numbers(table_of(SourceRow, (each.row() for each in self._assessment.sources)))

    @property
    def contributions(self) -> pandas.DataFrame:
        """A row for each source and class of aircraft, with its effective area, crash density, reach and frequency.

        The frequencies sum to the total.
        """
        return data_frame(self._assessment.contributions())

    @property
    def structures(self) -> pandas.DataFrame:
        """A row for each structure, with its ``count`` and the ``frequency_per_year`` of impacts on all of that count.

        The frequencies sum to the total. The columns ``frequency_per_year:NAME`` give the part from each source.
        With swept areas, ``unshielded_frequency_per_year`` is the structure's frequency if it stood alone.
        """
        table = data_frame(self._assessment.structures().only("structure", "count", "frequency_per_year"))
        parts = {f"frequency_per_year:{each.name}": each.by_structure for each in self._assessment.sources}
        table.attrs["units"] |= dict.fromkeys(parts, "/yr")
        if self._assessment.scene.is_swept and (credits := self._assessment.credits):
            parts["unshielded_frequency_per_year"] = np.array(credits.alone)
            table.attrs["units"]["unshielded_frequency_per_year"] = "/yr"
        return table.assign(**parts)

    @property
    def checks(self) -> pandas.DataFrame:
        """A row for each check, with its ``name``, ``kind``, ``summary`` and whether it ``passed``.

        A screen by distance has ``distance_m`` and ``required_m``, and a count of crossings has ``flights_per_year``.
        A count with no limit neither passes nor fails.
        """
        table = self._assessment.check_table()
        return data_frame(table if table else Table(list(map(column, ("name", "kind", "passed", "summary"))), []))

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before relying on the frequency. Those that could change the verdict come first."""
        return self._assessment.warnings

    @property
    def headline(self) -> list[str]:
        """The sentences that must go with the verdict.

        They give the range over the site's methods, how much of the total rests on stand-ins, examples or synthetic
        data, and what it leaves out. Where they apply, more follow on what was not counted and on the credits taken.
        """
        return headline(self._assessment)

    def to_dict(self) -> dict[str, Any]:
        """The whole result as plain data.

        Returns
        -------
        dict
            Everything that ``geocrash assess --format json`` prints, in metres and years.

        Examples
        --------
        >>> import geocrash
        >>> geocrash.assess("north_portal").to_dict()["threshold_per_year"]
        2e-06
        """
        data: dict[str, Any] = json.loads(json_text(summary(self._assessment)))
        return data

    @cached_property
    def _surface(self) -> "FrequencySurface":
        from geocrash._studies.surface import quick_overview

        return quick_overview(self._assessment)

    def map(self) -> "folium.Map":
        """The interactive map.

        Returns
        -------
        folium.Map
            It shows in a notebook cell, and its ``save(path)`` writes a page that needs no network.

        Examples
        --------
        >>> import geocrash
        >>> geocrash.assess("north_portal", case="report").map().location
        [36.852, -116.427]
        """
        from geocrash._outputs.maps.interactive import build_map

        return build_map(self._assessment, self._surface)

    def layers(self) -> dict[str, "geopandas.GeoDataFrame"]:
        """The layers of the map, with every track.

        Returns
        -------
        dict of GeoDataFrame
            By name. Their CRS is a plane about the site, in metres.

        Examples
        --------
        >>> import geocrash
        >>> geocrash.assess("north_portal", case="report").layers()["sources"]["name"].tolist()
        ['beatty_corridor', 'overflights', 'military_ranges']
        """
        from geocrash._outputs.files.geopackage import frames
        from geocrash._outputs.maps.layers import gather

        return frames(gather(self._assessment, self._surface), self._assessment.scene.frame)

    def _repr_html_(self) -> str:
        from geocrash._outputs.pages import result_html

        return result_html(self._assessment)

    def __repr__(self) -> str:
        found, methods = self._assessment, ""
        if found.other_methods:
            depends = ", and the verdict depends on the method" if depends_on_method(found.methods) else ""
            methods = f"; {len(found.methods)} methods give {span_text(found.methods)}{depends}"
        against = ", against" if found.verdict == "incomplete" else ""
        return (
            f"<Result {found.site!r}, case {found.case!r}: {frequency_text(found.frequency)} a year, "
            f"{verdict_word(found)}{against} the threshold of {frequency_text(found.threshold)}{methods}; "
            f"{len(self.warnings)} warnings>"
        )
