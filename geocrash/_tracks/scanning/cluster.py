"""Where tasks run: on this process's threads, or on a Dask cluster."""

import os
import re
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from geocrash._ahead import Answer, Task, in_order
from geocrash._errors import InputError

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 60.0
# Each thread holds one batch, so this bounds the memory on a machine of many cores.
_MOST_THREADS = 4
_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-fA-F:]+\]):[0-9]{1,5}/?")


@contextmanager
def connect(address: str | None) -> Iterator[Any]:
    """A `dask.distributed.Client` on the scheduler at this address, or None for no address."""
    if address is None:
        yield None
        return
    if not _ADDRESS.fullmatch(address) or int(address.rstrip("/").rpartition(":")[2]) > 65535:
        raise InputError(f"'{address}' is not a scheduler's address", "Write it as tcp://HOST:PORT.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask", 'Install it with: pip install "geocrash[cluster]"') from None
    try:
        client = Client(address.rstrip("/"), timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error})",
            "Check the address and that the scheduler is running, or leave out --scheduler to scan on this machine.",
        ) from None
    with client:
        yield client


def run_all(work: Callable[[Task], Answer], tasks: Iterable[Task], client: Any) -> Generator[Answer, None, None]:
    """The results in the tasks' order. Few are under way at once, so that neither tasks nor results pile up."""
    if client is not None:
        yield from _on_cluster(work, tasks, client)
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    threads = min(cores, _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        yield from in_order(lambda task: pool.submit(work, task), lambda future: future.result(), tasks, threads + 1)


def _on_cluster(work: Callable[[Task], Answer], tasks: Iterable[Task], client: Any) -> Iterator[Answer]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    def submit(task: Task) -> Any:
        # The task travels inside the call, not as scattered data, so Dask can run it again when a worker dies.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return client.submit(partial(work, task), key=f"geocrash-{uuid.uuid4().hex}")

    def wait(future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=1)
            except TimeoutError:
                if future.status == "error":
                    raise
                _threads(client)

    try:
        yield from in_order(submit, wait, tasks, 2 * _threads(client))
    except (KilledWorker, CancelledError, OSError, ImportError) as error:
        raise InputError(
            f"the cluster did not finish the scan ({type(error).__name__}: {error})",
            "Check that its scheduler and workers are running, and have this version of geocrash. Then run again.",
        ) from None


def _threads(client: Any) -> int:
    """The cluster's threads. Dask itself would wait forever for a first worker, or after the last had died."""
    if client.status != "running":
        raise OSError("the connection to the scheduler is lost")
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError("the Dask cluster has no workers", "Start some with: dask worker ADDRESS") from None
    return max(sum(client.nthreads().values()), 1)
