"""Studies of a site: assessments with changed inputs, and the two checks of the calculation."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from geocrash._api.common import data_frame, documented, require
from geocrash._api.sites import SiteLike, inputs_of, load_site
from geocrash._outputs.headline import headline, over_cases, spread
from geocrash._site.reader import Scanning
from geocrash._studies.compare import compare_cases
from geocrash._studies.crosscheck import cross_check
from geocrash._studies.solve import solve_for
from geocrash._studies.uncertainty import DEFAULT_REASSESSMENTS, DEFAULT_SAMPLES, DEFAULT_SEED, in_context, propagate
from geocrash._table import table_of


@documented
def compare(
    site: SiteLike,
    cases: Sequence[str] | None = None,
    *,
    group: str | None = None,
    changes: Mapping[str, Any] | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """The cases of a site side by side, to show whether the verdict depends on the method.

    Parameters
    ----------
    {site}
    cases : list of str, optional
        The cases to show. With no cases and no group, every case that is in no group is shown.
    group : str, optional
        A group of cases to show, or ``"all"``.
    {changes}
    {client}

    Returns
    -------
    DataFrame
        A row for each case, with ``frequency_per_year``, ``exceeds_threshold``, ``verdict``, and its ``ratio`` to the
        case that it extends. Each source has the columns ``frequency_per_year:NAME`` and ``ratio:NAME``.
        ``attrs["verdict_depends_on_method"]`` says whether the verdicts differ.

    Examples
    --------
    >>> import geocrash
    >>> table = geocrash.compare("north_portal", ["report", "damon"])
    >>> table["exceeds_threshold"].tolist(), table.attrs["verdict_depends_on_method"]
    ([False, True], True)
    """
    require(Mapping | None, changes=changes)
    names = [cases] if isinstance(cases, str) else cases
    found = compare_cases(load_site(site)._document, names, group, changes, Scanning(client))
    depends = found.verdict_depends_on_method
    return data_frame(
        found.table(),
        found.warnings,
        conclusion=found.conclusion,
        verdict_depends_on_method=depends,
        headline=[each.text for each in over_cases(found)],
    )


@documented
def solve(
    site: SiteLike,
    vary: str,
    between: tuple[str | float, str | float],
    *,
    case: str | None = None,
    changes: Mapping[str, Any] | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """The values of one input at which the total frequency crosses the threshold.

    Parameters
    ----------
    {site}
    vary : str
        The dotted key of the input, such as ``"shapes.cylinder.radius"``.
    between : pair of str or float
        The ends of the range to search, such as ``("1 nmi", "10 nmi")``.
    {case}
    {changes}
    {client}

    Returns
    -------
    DataFrame
        A row for each crossing. ``value`` is in the ``unit`` of the first end. ``exceeded_when`` says whether the
        threshold is exceeded above or below that value, and ``jumps`` whether the total jumps across it there. If there
        is no crossing, the table is empty and a warning says why.

    Examples
    --------
    The lowest threshold that a site meets is its own frequency, which BSC prints as 5.9e-7 a year:

    >>> import geocrash
    >>> found = geocrash.solve("north_portal", "threshold", ("1e-7 /yr", "1e-6 /yr"), case="report")
    >>> print(f"{found.loc[0, 'value']:.1e}", found.loc[0, "exceeded_when"])
    5.9e-07 below
    """
    found = solve_for(inputs_of(site, case, changes), vary, *between, Scanning(client))
    noted = found.warnings if found.table else [*found.warnings, found.conclusion]
    return data_frame(found.table, noted, conclusion=found.conclusion)


@documented
def uncertainty(
    site: SiteLike,
    samples: int = DEFAULT_SAMPLES,
    seed: int = DEFAULT_SEED,
    *,
    case: str | None = None,
    changes: Mapping[str, Any] | None = None,
    reassessments: int = DEFAULT_REASSESSMENTS,
    client: Any = None,
) -> pd.DataFrame:
    """The spread of the frequency, from random draws of the inputs that are uncertain.

    Counts of events and samples of distances are drawn, and so is each input under ``[uncertainty]`` in the site file.
    The choice of method is not drawn: `compare` shows that.

    Parameters
    ----------
    {site}
    samples : int, default 10000
        The number of draws.
    seed : int, default 0
        The same seed gives the same draws.
    {case}
    {changes}
    reassessments : int, default 200
        How many values are drawn of the inputs that each need a new assessment, such as a crash range.
    {client}

    Returns
    -------
    DataFrame
        ``row`` says what each row is. The total comes first and then each source, with ``point_estimate``, ``mean``,
        ``median``, ``p05`` and ``p95`` per year, and ``probability_of_exceeding`` the threshold. ``fixed_share``
        is the share of the estimate that is the same in every draw. Then come the inputs that drive the spread,
        strongest first, each with its ``rank_correlation`` with the total.

    Examples
    --------
    >>> import geocrash
    >>> total = geocrash.uncertainty("north_portal", samples=1000, case="report").iloc[0]
    >>> print(total["p05"] < total["point_estimate"] < total["p95"])
    True
    """
    found = in_context(propagate(inputs_of(site, case, changes), samples, seed, reassessments, Scanning(client)))
    said = [spread(found).text, *headline(found.assessment)]
    return data_frame(found.table(), found.warnings, samples=samples, seed=seed, headline=said)


@documented
def crosscheck(
    site: SiteLike,
    seed: int = DEFAULT_SEED,
    *,
    case: str | None = None,
    changes: Mapping[str, Any] | None = None,
    client: Any = None,
) -> pd.DataFrame:
    """Check each source by a second method, which simulates its mishaps and counts those that hit.

    Parameters
    ----------
    {site}
    seed : int, default 0
        The same seed gives the same draws.
    {case}
    {changes}
    {client}

    Returns
    -------
    DataFrame
        A row for each source, with ``frequency_per_year``, ``simulated_per_year``, ``standard_error_per_year`` and
        ``status``. That is "agrees", "DISAGREES", "inconclusive", or "closed form" if there is nothing to simulate.
        If a source disagrees, a warning says so and ``attrs["disagrees"]`` is true.

    Notes
    -----
    The two agree if they differ by no more than 4 standard errors plus 1% of the frequency, or plus 5% for glides from
    recorded tracks. Both use the same inputs and scatter laws, so this tests neither of those.

    Examples
    --------
    >>> import geocrash
    >>> geocrash.crosscheck("north_portal")["status"].tolist()
    ['agrees', 'agrees', 'agrees']
    """
    found = cross_check(inputs_of(site, case, changes), seed, Scanning(client))
    noted = [*found.warnings, found.conclusion] if found.disagrees else found.warnings
    table = data_frame(found.table, noted, conclusion=found.conclusion, disagrees=found.disagrees, seed=seed)
    return table.astype({"simulated_per_year": float, "standard_error_per_year": float})


def verify() -> pd.DataFrame:
    """Recompute the papers' figures with this installed copy.

    Returns
    -------
    DataFrame
        A row for each figure, with its ``source``, its ``printed`` and ``computed`` values in the paper's own ``unit``,
        and its ``status``. That is "pass", "FAIL", or "erratum" for a misprinted figure that is met as corrected.

    Examples
    --------
    >>> import geocrash
    >>> sorted(set(geocrash.verify()["status"]))
    ['erratum', 'pass']
    """
    from geocrash._studies.verify import FAILED, FigureRow, verification_rows

    rows = verification_rows()
    failed = sum(row["status"] == FAILED for row in rows)
    return data_frame(
        table_of(FigureRow, rows), [f"{failed} figures are off. Do not rely on this copy."] if failed else []
    )
