"""Accidents' positions, checked against the state or province that each row names."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from geocrash._arrays import Flags, Floats, Indices
from geocrash._notes import Notes
from geocrash._readers.aviation.globe import on_sphere
from geocrash._readers.aviation.ourairports import embedded_sheet

# Metres from the state's nearest airport, and geocrash's own choice. It allows for a crash over the border or offshore.
_ASTRAY = 300_000.0
_FEWEST = 5  # positions that agree with their states, before that is taken for more than chance
_SIGNS = ((1, 1), (-1, 1), (1, -1), (-1, -1))  # as written, and then with each minus sign that may be lost


def checked(lonlat: Floats, countries: Sequence[str], states: Sequence[str], name: str, notes: Notes) -> Floats:
    """A position far from its state gets the sign that puts it there, or else counts as missing."""
    rows = np.flatnonzero(np.isfinite(lonlat[:, 0]))
    mended, is_checked = lonlat.copy(), np.zeros(len(lonlat), dtype=bool)
    for own, fits in _by_state(lonlat, rows, countries, states):
        mended[own] *= np.where(np.asarray(fits.any(axis=0))[:, None], np.array(_SIGNS)[fits.argmax(axis=0)], np.nan)
        is_checked[own] = True
    is_lost = is_checked & np.isnan(mended[:, 0])
    if turned := int((is_checked & ~is_lost & (mended != lonlat).any(axis=1)).sum()):
        notes.warn(f"{name}: {turned:,} positions had the wrong sign for their state, and it was changed.")
    if is_lost.any():
        notes.warn(f"{name}: {is_lost.sum():,} positions lie far from their own state, and count as missing.")
    home = max(counts := Counter(countries), key=counts.__getitem__, default="")
    # Beside states that are known, one that is not, such as UNKNOWN, marks a crash abroad.
    has_states = is_checked.any()
    unchecked = [row for row in rows.tolist() if not (has_states and states[row]) and countries[row] in ("", home)]
    if doubted := int(_seem_mirrored(mended[rows[~is_lost[rows]]], mended[unchecked]).sum()):
        notes.warn(
            f"{name}: {doubted:,} positions lie far from the rest, and would lie among them if a sign were changed. "
            "If they have lost a minus sign, put it back or name their 'state', or else they are left out."
        )
    return mended


def _by_state(
    lonlat: Floats, rows: Indices, countries: Sequence[str], states: Sequence[str]
) -> list[tuple[list[int], Flags]]:
    """The rows of each state of the record's own country, and for each of `_SIGNS` whether it puts them there.

    Many countries have a WA, and a table may use codes of its own. So the positions decide which country is meant, and
    nothing is checked unless most of them agree.
    """
    groups: dict[tuple[str, str], list[int]] = {}
    for row in rows.tolist():
        groups.setdefault((countries[row].casefold(), states[row].casefold()), []).append(row)
    found: dict[tuple[str, str], list[tuple[list[int], Flags]]] = {}
    agreed = Counter[tuple[str, str]]()
    for (country, state), own in groups.items():
        for region in _regions().get(state, ()):
            fits = np.array([_airports(region).query(on_sphere(lonlat[own] * sign))[0] <= _ASTRAY for sign in _SIGNS])
            found.setdefault((country, region[:2]), []).append((own, fits))
            agreed[country, region[:2]] += int(fits.any(axis=0).sum())
    taken, seen = [], set[str]()
    for key, count in agreed.most_common():
        if key[0] not in seen and count >= _FEWEST and 2 * count >= sum(len(own) for own, _ in found[key]):
            taken += found[key]
            seen.add(key[0])
    return taken


def _seem_mirrored(everywhere: Floats, lonlat: Floats) -> Flags:
    """Whether each lies far from where most lie, and among them with another sign."""
    if not len(lonlat):
        return np.zeros(0, dtype=bool)
    most = everywhere[(np.sign(everywhere) == np.sign(np.median(everywhere, axis=0))).all(axis=1)]
    away = [KDTree(on_sphere(most)).query(on_sphere(lonlat * sign))[0] for sign in _SIGNS]
    return np.asarray((away[0] > 10 * _ASTRAY) & (np.min(away[1:], axis=0) < _ASTRAY / 3))


@cache
def _regions() -> dict[str, list[str]]:
    """OurAirports' codes, such as US-KS, by the local code and by the name."""
    found: dict[str, list[str]] = {}
    for each in embedded_sheet("regions").read(("CODE", "LOCAL_CODE", "NAME")).records():
        for name in {each["LOCAL_CODE"].casefold(), each["NAME"].casefold()} if each["CODE"] in _places() else ():
            found.setdefault(name, []).append(each["CODE"])
    return found


@cache
def _places() -> dict[str, Floats]:
    table = embedded_sheet("airports").read(("LONGITUDE_DEG", "LATITUDE_DEG", "ISO_REGION"))
    points = on_sphere(np.column_stack([table.numbers("LONGITUDE_DEG"), table.numbers("LATITUDE_DEG")]))
    rows: dict[str, list[int]] = {}
    for row, region in enumerate(table.texts("ISO_REGION")):
        rows.setdefault(region, []).append(row)
    return {region: points[own] for region, own in rows.items()}


@cache
def _airports(region: str) -> KDTree:
    return KDTree(_places()[region])
