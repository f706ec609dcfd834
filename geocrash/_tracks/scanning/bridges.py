"""The legs that an aircraft flew between the end of one of its tracks and the start of the next."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from geocrash._arrays import Ints
from geocrash._tracks.flights.paths import Paths
from geocrash._tracks.scanning.echoes import Echoes
from geocrash._tracks.scanning.path_store import PathStore
from geocrash._tracks.scanning.select_near import Job, NamedArrays, select_near


class Bridges(NamedTuple):
    found: NamedArrays  # their segments or approaches, as those of the best track of each aircraft
    stored: pl.DataFrame  # each one's place in the store, and that `track`


def bridges(tracks: pl.DataFrame, echoes: Echoes, store: PathStore, job: Job) -> Bridges | None:
    before, after, best = _pauses(tracks, echoes)
    if not len(before):
        return None
    ends = np.column_stack([before, after]).ravel()
    time = np.column_stack([tracks["last_time"][before], tracks["first_time"][after]]).ravel()
    own = store.read(*(tracks[name].to_numpy()[ends] for name in ("stored", "points", "first_time")))
    lon, lat, altitude = own.at(np.arange(len(ends)), time)
    altitude = np.where(np.isnan(altitude), altitude.reshape(-1, 2)[:, ::-1].ravel(), altitude)
    near = select_near(
        Paths(np.arange(0, len(ends), 2), lon, lat),
        1000 * time,
        tracks.select("identity")[best],
        lambda rows: (altitude, tracks["altitude_reference"][best[rows]]),
        Counter(),
        replace(job, keeps_gaps=False),
    )
    assert near.paths is not None
    number = near.flights["number"].to_numpy()
    stored = near.flights.with_columns(
        stored=store.add(near.paths) + 2 * np.arange(len(number)), stored_time=time[2 * number], track=best[number]
    )
    return Bridges(near.found | {"flight": best[number][near.found["flight"]]}, stored)


def _pauses(tracks: pl.DataFrame, echoes: Echoes) -> tuple[Ints, Ints, Ints]:
    """For each time that no track of an aircraft covers: the tracks before and after it, and the aircraft's best."""
    table = tracks.select("first_time", "last_time", leader=echoes.leader, rank=echoes.rank).with_row_index("after")
    table = table.filter(pl.col("leader").is_duplicated()).sort("leader", "first_time")
    reached = pl.col("last_time").cum_max()
    table = table.with_columns(
        reached=reached.shift().over("leader"),
        before=pl.when(pl.col("last_time") == reached).then("after").forward_fill().shift().over("leader"),
        best=pl.col("after").get(pl.col("rank").arg_min()).over("leader"),
    )
    before, after, best = table.filter(pl.col("first_time") > pl.col("reached"))["before", "after", "best"]
    return before.to_numpy().astype(np.intp), after.to_numpy().astype(np.intp), best.to_numpy().astype(np.intp)
