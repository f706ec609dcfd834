"""Progress of a long run, on standard error."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(task: str) -> Iterator[Callable[[int, int], None]]:
    """Yields `report(done, total)`. A short run shows nothing; a log gets a line now and then, not a flood."""
    is_terminal = sys.stderr.isatty()
    began, due, shown = 0.0, math.inf, False

    def report(done: int, total: int) -> None:
        nonlocal began, due, shown
        if due == math.inf:  # The task may start long after the command does.
            began = time.monotonic()
            due = began + 2
        if time.monotonic() >= due:
            print(
                f"{task}: {done / max(total, 1):4.0%} after {time.monotonic() - began:.0f} s",
                end="\r" if is_terminal else "\n",
                file=sys.stderr,
                flush=True,
            )
            due, shown = time.monotonic() + (0.2 if is_terminal else 10), True

    try:
        yield report
    finally:
        if shown and is_terminal:
            print(" " * (len(task) + 24), end="\r", file=sys.stderr)
