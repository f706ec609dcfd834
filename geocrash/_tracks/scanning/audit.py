"""The account of a scan, its warnings, and the faults that stop it."""

from collections import Counter
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from geocrash._errors import InputError
from geocrash._notes import Notes, listed
from geocrash._problem.tracks.account import REASONS, Account
from geocrash._projection import wrapped
from geocrash._tracks.flights.cleaning import LOW_M
from geocrash._tracks.options import DEFAULT_GAP_S, UNIT_CHOICES, how_to_name, how_to_set
from geocrash._tracks.reading.parse_rows import ALOFT_M, HIGHEST_M, LOWEST_M, Bounds, Tally
from geocrash._tracks.scanning.boxes import half_widths
from geocrash._tracks.scanning.gaps import Gaps
from geocrash._tracks.scanning.select_near import Job

# Unreadable rows are many beyond this share and this number, or beyond half. One file among others is allowed more.
BAD_SHARE, BAD_ROWS, BAD_ROWS_IN_ONE_FILE = 0.05, 5, 50
_ERRATIC_SHARE, _ERRATIC_ROWS = 0.25, 10
_MIRROR_DEGREES = 5.0
_SWAP = f"If latitude and longitude are swapped, use {how_to_set('swap_axes')}."
_CHECK_UNIT = f"Check the unit, and give it with {how_to_set('altitude_unit', 'UNIT')}: {UNIT_CHOICES}."
_SYNTHETIC = "These tracks are synthetic, in whole or in part: they were made up, not recorded."


def by_file(tallies: list[Tally]) -> list[Tally]:
    """One tally for each input, from those of its pieces."""
    files = []
    for _, group in groupby(tallies, lambda tally: tally.source):
        whole, *others = group
        for piece in others:
            if piece.first_bad and not whole.first_bad:
                whole.first_bad = (whole.counts["read"] + piece.first_bad[0], piece.first_bad[1])
            whole.counts.update(piece.counts)
            whole.bounds = _union([whole.bounds, piece.bounds])
            whole.synthetic |= piece.synthetic
            whole.notes.absorb(piece.notes)
        files.append(whole)
    return files


def _union(boxes: list[Bounds | None]) -> Bounds | None:
    known = np.array([box for box in boxes if box])
    return (known[:, 0].min(), known[:, 1].min(), known[:, 2].max(), known[:, 3].max()) if len(known) else None


def require_readable(files: list[Tally], job: Job) -> None:
    for file in files:
        _require_axes(file, job)
        if file.counts["unreadable"] > max(BAD_ROWS_IN_ONE_FILE, BAD_SHARE * _offered(file.counts)):
            raise _too_many(file)
    total = sum((file.counts for file in files), Counter[str]())
    offered = _offered(total)
    if total["unreadable"] > min(max(BAD_ROWS, BAD_SHARE * offered), offered / 2):
        raise _too_many(max(files, key=lambda file: file.counts["unreadable"]))
    if not total["positions"] and not total["lines"]:
        raise InputError(
            f"no positions: none of its {files[0].counts['read']:,} rows has one",
            "Give a file of tracks, with a time, a latitude and a longitude in each row.",
            file=files[0].name,
        )


def _offered(counts: Counter[str]) -> int:
    return counts["positions"] + counts["unreadable"]


def _require_axes(file: Tally, job: Job) -> None:
    """Swapped longitudes either are mostly beyond 90, or run up to it as well as past it."""
    swapped = file.counts["swapped"]
    reaches_pole = file.bounds is not None and max(-file.bounds[1], file.bounds[3]) > 85
    if swapped and (
        reaches_pole or swapped > min(max(BAD_ROWS, BAD_SHARE * _offered(file.counts)), _offered(file.counts) / 2)
    ):
        raise InputError(
            f"{swapped:,} rows have a latitude beyond 90°, so latitude and longitude seem to be swapped",
            "Leave out the option that swaps the axes." if job.options.swap_axes else f"Use {how_to_set('swap_axes')}.",
            file=file.name,
        )


def _too_many(file: Tally) -> InputError:
    row, what = file.first_bad or (1, "position")
    return InputError(
        f"{file.counts['unreadable']:,} of {file.counts['read']:,} rows cannot be read, the first for its {what}",
        "Positions must be decimal degrees, and times must lie from 1970 to 2099. Correct the rows, or name the right "
        f"column with {how_to_name('time' if what == 'time' else 'lat')}.",
        file=file.name,
        place=f"data row {row}",
    )


class Totals(NamedTuple):
    """Over all the batches of flights."""

    counts: Counter[str]
    days: set[int]
    any_near: bool


def audit(
    files: list[Tally], totals: Totals, ends: pl.DataFrame, gaps: Gaps, merged: int, job: Job
) -> tuple[Account, Notes]:
    """`ends` holds every flight, sorted by identity and time."""
    counts = sum((part.counts for part in files), totals.counts)
    _require_tracks(counts, files)
    days = sorted(totals.days)
    first_day, last_day = ((date(1970, 1, 1) + timedelta(days[at])).isoformat() if days else None for at in (0, -1))
    dropped = {reason: counts[reason] for reason in REASONS}
    first, last = (ends[key].to_numpy() for key in ("first_time", "last_time"))
    span = float(np.nanmax(last) - np.nanmin(first)) if np.isfinite(first).any() else None
    account = Account(
        len(files),
        counts["read"],
        counts["kept"],
        dropped,
        len(ends) - merged,
        len(days),
        first_day,
        last_day,
        span,
        gaps.within_range,
        counts["altitude_spikes"],
        merged,
    )
    notes = Notes(warnings=[_SYNTHETIC] if any(file.synthetic for file in files) else [])
    for file in files:
        notes.absorb(file.notes)
    if job.options.gap_s == DEFAULT_GAP_S and counts["lines"] < len(files):
        notes.default("gap", "10 min", "geocrash's own choice: a longer gap splits a flight.")
    _check_signs(ends, files, totals.any_near, job, notes)
    _check_region(files, totals.any_near, job, notes)
    unseen = 0 if job.keeps_gaps else gaps.unseen  # An assessment says more of them.
    for message in [*_file_warnings(files), *_track_warnings(counts, account, unseen)]:
        notes.warn(message)
    return account, notes


def _require_tracks(counts: Counter[str], files: list[Tally]) -> None:
    erratic, steps = (
        counts["spike"] + counts["jumps"],
        counts["positions"] - counts["on_ground"] - counts["stale"] - counts["duplicate"] - counts["same_time"],
    )
    if erratic > max(_ERRATIC_ROWS, _ERRATIC_SHARE * steps):
        raise InputError(
            f"{erratic:,} of {steps:,} positions jump farther than an aircraft can fly",
            f"Check the times, and name the column that tells flights apart with {how_to_name('flight')}.",
            file=_names(files),
        )


def _names(files: list[Tally]) -> str:
    return listed([Path(file.name).name for file in files], 3)


def _check_signs(ends: pl.DataFrame, files: list[Tally], any_near: bool, job: Job, notes: Notes) -> None:
    """A lost minus sign puts flights about the site's mirror image, with nothing else in that hemisphere."""
    lonlat = ends.select("first_lon", "first_lat").to_numpy()
    for axis, name, letter in ((0, "longitude", "W"), (1, "latitude", "S")):
        sites = np.array([(site.lon, site.lat) for site in job.sites]).reshape(-1, 2)
        # Near the line between two hemispheres, a mirror image is ordinary traffic.
        if not len(sites) or np.ptp(np.sign(sites[:, axis])) or not 5 < np.abs(sites[:, axis]).min() < 165:
            continue
        mirrored = lonlat[lonlat[:, axis] * sites[0, axis] < 0]
        mirrored[:, axis] *= -1
        if not len(mirrored) or np.abs(mirrored[:, axis]).min() < np.abs(sites[:, axis]).min() / 2:
            continue
        is_about = (mirrored >= sites.min(axis=0) - _MIRROR_DEGREES) & (mirrored <= sites.max(axis=0) + _MIRROR_DEGREES)
        if is_about.all(axis=1).mean() < 0.5:
            continue
        cause = f"{len(mirrored):,} flights would be near the site if their {name} had the other sign"
        remedy = f"Check the signs in the tracks and in the site's position: a {name} marked {letter} is negative."
        if not any_near and len(mirrored) == len(ends):
            raise InputError(cause, remedy, file=_names(files))
        notes.warn(f"{cause}. {remedy}")


def _check_region(files: list[Tally], any_near: bool, job: Job, notes: Notes) -> None:
    """Swapped axes that stay within 90° give valid positions, in the wrong part of the world."""
    everywhere = _union([file.bounds for file in files])
    if not any_near and _lies_mirrored(everywhere, job):
        raise InputError(
            "the tracks lie far from the site, but would surround it if latitude and longitude were swapped",
            f"Check the site's position, where the latitude comes first. {_SWAP}",
            file=_names(files),
        )
    if odd := [file for file in files if _lies_mirrored(file.bounds, job) or (file.bounds and file.bounds[3] < -60)]:
        notes.warn(f"{_names(odd)}: the tracks lie in an unlikely part of the world. {_SWAP}")
    elif job.sites and everywhere and not any_near and not _holds_a_site(everywhere, job, swapped=False):
        notes.warn("The tracks do not cover the site: all lie to one side of it. Check its position.")


def _lies_mirrored(box: Bounds | None, job: Job) -> bool:
    return box is not None and not _holds_a_site(box, job, False, margin=5.0) and _holds_a_site(box, job, True)


def _holds_a_site(box: Bounds, job: Job, swapped: bool, margin: float = 0.0) -> bool:
    west, south, east, north = (box[1], box[0], box[3], box[2]) if swapped else box
    for site in job.sites:
        half_lat, half_lon = half_widths(site, min(job.radius, 1e7))
        in_lat = south - half_lat - margin <= site.lat <= north + half_lat + margin
        if in_lat and abs(wrapped(site.lon - (west + east) / 2)) <= (east - west) / 2 + half_lon + margin:
            return True
    return False


def _file_warnings(files: list[Tally]) -> list[str]:
    messages = []
    if bad := [file for file in files if file.first_bad]:
        row, what = bad[0].first_bad or (0, "")
        count = sum(file.counts["unreadable"] for file in bad)
        messages.append(
            f"{_names(bad)}: {count:,} unreadable rows were left out, the first for its {what} (data row {row})."
        )
    if empty := [file for file in files if not file.counts["positions"]]:
        messages.append(f"{_names(empty)}: no positions. Check that the time observed does not count on them.")
    if flat := [file for file in files if file.counts["no_altitude"] > file.counts["positions"] / 2]:
        messages.append(f"{_names(flat)}: most positions have no altitude.")
    if garbled := [file for file in files if file.counts["bad_altitude"]]:
        count = sum(file.counts["bad_altitude"] for file in garbled)
        messages.append(f"{_names(garbled)}: {count:,} altitudes cannot be read, and were taken as missing.")
    if low := [file for file in files if file.counts["above_sea"] and not file.counts["aloft"]]:
        messages.append(f"{_names(low)}: no altitude is over {ALOFT_M:,.0f} m. {_CHECK_UNIT}")
    if absurd := [file for file in files if file.counts["absurd_altitude"]]:
        messages.append(
            f"{_names(absurd)}: {sum(file.counts['absurd_altitude'] for file in absurd):,} altitudes "
            f"below {LOWEST_M:,.0f} m or above {HIGHEST_M:,.0f} m were taken as missing. If many, check the unit."
        )
    return messages


def _track_warnings(counts: Counter[str], account: Account, unseen: int) -> list[str]:
    longer_gap = how_to_set("gap", "TIME")
    warnings = {
        "Every position is on the ground, of a fixed target or stale, so there are no flights.": counts["positions"]
        and not account.flights,
        f"The straight join of {unseen:,} gaps passes much nearer than their ends. Flights may be missing; "
        f"a longer gap joins them: {longer_gap}.": unseen,
        f"{counts['jumps']:,} tracks were split where the position jumps for good, as when two aircraft share an "
        "identity. Each part counts as a flight.": counts["jumps"],
        f"Targets that never move from their spot were left out: {counts['fixed_targets']:,}. If one is a hovering "
        "helicopter, give it that class.": counts["fixed_targets"],
        f"Tracks that are level and slow throughout were left out as taxiing: {counts['taxiing_tracks']:,}. "
        "If one is a helicopter's, give it that class.": counts["taxiing_tracks"],
        f"{counts['slow_tracks']:,} flights are level and under 35 kt throughout, and were kept as slow flight. "
        "If they are on the ground, give their types or a column on_ground.": counts["slow_tracks"],
        f"The altitude of {counts['leaping']:,} flights leaps by over 1,000 m and stays there, so part of it is wrong. "
        "It was kept as recorded.": counts["leaping"],
        f"{counts['low_and_fast']:,} flights keep up over 290 kt and never rise above {LOW_M:,.0f} m, which is "
        f"unlikely. {_CHECK_UNIT}": counts["low_and_fast"],
        "Several aircraft bear one name, and were told apart by their motion alone. If a column tells their flights "
        f"apart, name it with {how_to_name('flight')}.": counts["crowds"],
        f"{counts['unidentified']:,} positions have no identity, and were joined into flights by time and place "
        "alone.": counts["unidentified"],
        f"{counts['single']:,} of {account.flights:,} flights have only one position. Check the column that tells "
        f"flights apart ({how_to_name('flight')}), and the gap: {longer_gap}.": counts["single"] > account.flights / 2,
        f"{counts['same_time']:,} positions share their time with another and were left out. Have the times lost "
        "their seconds? If several aircraft bear one name, name the column that tells their flights apart with "
        f"{how_to_name('flight')}.": counts["same_time"] > counts["kept"] / 2,
        "Some times lie in 1970, so they may not count from that year. Distances are not affected if they are in "
        "seconds.": (account.first_day or "").startswith("1970"),
    }
    return [message for message, applies in warnings.items() if applies]
