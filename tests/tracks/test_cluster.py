"""On a real cluster of two worker processes, all on 127.0.0.1."""

import os
import socket

import numpy as np
import psutil
import pytest
import scenes
from distributed import Client, LocalCluster
from tracks.making import SITE, cut, dirtied, nearest, traffic

import geocrash
from geocrash._errors import InputError
from geocrash._tracks.options import TrackOptions
from geocrash._tracks.scan import scan_approaches, scan_tracks
from geocrash._tracks.scanning import batch_scan, cluster
from geocrash._tracks.summarising import building

LOCAL = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, worker_dashboard_address="127.0.0.1:0", **LOCAL) as local,
        Client(local, set_as_default=False) as connected,
    ):
        yield connected


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(batch_scan, "BATCH_ROWS", 500)
    table = dirtied(traffic(seed=5, flights=120, hours=48), seed=6).sort("time")
    return cut(table, tmp_path / "days", range(200, len(table), 200))


def test_the_command_prints_the_same_on_a_cluster(client, folder, cli):
    command = ("approaches", folder, "--at", "40,-100", "--within", "15 mi", "--format", "json")
    alone = cli(*command)
    assert alone[0] == 0
    assert cli(*command, "--scheduler", client.scheduler.address)[:2] == alone[:2]
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_segments_are_the_same_on_a_cluster(client, folder):
    alone, shared = (scan_tracks(folder, TrackOptions(), near=(SITE, 3e4), client=where) for where in (None, client))
    np.testing.assert_equal(vars(shared), vars(alone))


def test_an_unreadable_file_is_an_error_and_not_a_smaller_count(client, folder):
    victim = folder / "part_07.parquet"
    victim.write_bytes(victim.read_bytes()[:-100])
    with pytest.raises(InputError, match=r"part_07\.parquet: the table cannot be read"):
        nearest(folder, client=client)


def test_ctrl_c_cancels_what_is_under_way(client, folder):
    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        scan_approaches(folder, TrackOptions(), [SITE], 5e4, client=client, progress=interrupt)
    assert not client.futures


def test_a_worker_killed_midway_changes_nothing(client, folder):
    victims = list(client.run(os.getpid).values())[:1]

    def kill(done, _total):
        if done >= 3 and victims:
            psutil.Process(victims.pop()).kill()

    found, alone = scan_approaches(folder, TrackOptions(), [SITE], 5e4, client=client, progress=kill), nearest(folder)
    assert not victims
    assert found.table.equals(alone.table)
    assert found.account == alone.account


def summary_of(folder, file, client=None):
    source = {"tracks": str(folder), "observed": "2 d", "model": {"name": "exponential"}}
    with pytest.warns(geocrash.GeocrashWarning):
        return geocrash.summarise(scenes.site(source), file, client=client).read_bytes()


def test_workers_build_the_same_summary_and_no_position_comes_here(client, folder, tmp_path, monkeypatch):
    alone = summary_of(folder, tmp_path / "alone")
    monkeypatch.setattr(building, "scan_flights", None)  # here, and not on the workers
    assert summary_of(folder, tmp_path / "shared", client) == alone


def test_the_worker_that_leads_a_summary_may_die(client, folder, tmp_path):
    def die_once(mark):
        from geocrash._tracks.summarising import building

        def dying(*arguments, real=building.legs_of):
            if not mark.exists():
                mark.touch()
                psutil.Process().kill()
            return real(*arguments)

        building.legs_of = dying

    client.wait_for_workers(2)
    client.run(die_once, tmp_path / "died")
    assert summary_of(folder, tmp_path / "shared", client) == summary_of(folder, tmp_path / "alone")
    assert (tmp_path / "died").exists()


def test_an_unreachable_scheduler(cli, folder, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
    status, out, err = cli("approaches", folder, "--at", "40,-100", "--within", "1 mi", "--scheduler", address)
    assert (status, out) == (2, "")
    assert f"cannot reach a Dask scheduler at {address}" in err


def test_a_cluster_with_no_workers_is_an_error_and_not_a_wait(folder, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.3)
    with (
        LocalCluster(n_workers=0, **LOCAL) as empty,
        cluster.connect(empty.scheduler_address) as connected,
        pytest.raises(InputError, match="no workers"),
    ):
        nearest(folder, client=connected)
