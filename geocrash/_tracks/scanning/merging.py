"""Making one flight of the tracks that are one aircraft."""

import numpy as np
import polars as pl

from geocrash._arrays import Floats, Ints, changes
from geocrash._problem.tracks.geometry import between
from geocrash._projection import wrapped
from geocrash._tracks.reading.rows import FACTS
from geocrash._tracks.scanning.echoes import Echoes
from geocrash._tracks.scanning.select_near import NamedArrays


def merged(flights: pl.DataFrame, found: NamedArrays, echoes: Echoes) -> tuple[pl.DataFrame, NamedArrays]:
    """A lesser track counts only before and after the better ones, and adds the facts that they lack."""
    leader = echoes.leader
    if (leader == np.arange(len(leader))).all():
        return flights, found
    ranked = flights.with_row_index("row").with_columns(leader=leader, rank=echoes.rank).sort("rank")
    begin, end = (each[found["flight"]] for each in covered_times(flights, echoes))
    found = (_approaches if "site" in found else _segments)(found, leader, begin, end)

    earliest, latest = pl.col("first_time").arg_min(), pl.col("last_time").arg_max()
    columns = {name: pl.col(name).first() for name in flights.columns}
    columns |= {name: pl.col(name).drop_nulls().first() for name in FACTS if name != "flight"}
    columns |= {name: pl.col(name).get(earliest) for name in ("first_time", "takes_off")}
    columns |= {name: pl.col(name).get(latest) for name in ("last_time", "lands")}
    whole = ranked.group_by("leader").agg(**columns).sort("leader")
    found["flight"] = np.searchsorted(whole["leader"].to_numpy(), leader[found["flight"]])
    return whole.drop("leader"), found


def covered_times(flights: pl.DataFrame, echoes: Echoes) -> tuple[Floats, Floats]:
    """For each track, from when to when better tracks of its aircraft run. Both are infinite if there is none."""
    if (echoes.leader == np.arange(len(flights))).all():
        return np.full(len(flights), np.inf), np.full(len(flights), np.inf)
    ranked = flights.select("first_time", "last_time", leader=echoes.leader, rank=echoes.rank).with_row_index("row")
    better = (
        ranked.sort("rank")
        .select(
            "row",
            begin=pl.col("first_time").cum_min().shift().over("leader").fill_null(np.inf),
            end=pl.col("last_time").cum_max().shift().over("leader").fill_null(np.inf),
        )
        .sort("row")
    )
    return better["begin"].to_numpy(), better["end"].to_numpy()


def _approaches(found: NamedArrays, leader: Ints, begin: Floats, end: Floats) -> NamedArrays:
    is_covered = (found["time"] >= begin) & (found["time"] <= end)
    order = np.lexsort((found["distance_m"], is_covered, leader[found["flight"]], found["site"]))
    best = order[changes(found["site"][order], leader[found["flight"]][order])]
    return {name: values[best] for name, values in found.items()}


def _segments(found: NamedArrays, leader: Ints, begin: Floats, end: Floats) -> NamedArrays:
    start, stop = found["start_time"], found["end_time"]
    is_whole = (stop <= begin) | (start >= end) | np.isnan(start)
    is_whole &= (start < begin) | (stop > end) | np.isnan(start)
    early, late = np.flatnonzero(~is_whole & (start < begin)), np.flatnonzero(~is_whole & (stop > end))
    parts = [
        {name: values[is_whole] for name, values in found.items()},
        _cut(found, early, start[early], begin[early]),
        _cut(found, late, end[late], stop[late]),
    ]
    joined = {name: np.concatenate([part[name] for part in parts]) for name in found}
    order = np.lexsort((np.nan_to_num(joined["start_time"]), leader[joined["flight"]]))
    return {name: values[order] for name, values in joined.items()}


def _cut(found: NamedArrays, rows: Ints, begin: Floats, end: Floats) -> NamedArrays:
    """The part of these segments between two times."""
    own = {name: values[rows] for name, values in found.items()}
    step, part = own["end"] - own["start"], {"flight": own["flight"]}
    step[:, 0] = wrapped(step[:, 0])
    for name, time in (("start", begin), ("end", end)):
        along = (time - own["start_time"]) / (own["end_time"] - own["start_time"])
        part[name] = own["start"] + along[:, None] * step
        part |= {f"{name}_time": time, f"{name}_altitude": between(own["start_altitude"], own["end_altitude"], along)}
    return part
