"""Tasks that are begun a few ahead of their use."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def in_order(
    submit: Callable[[Task], Any], wait: Callable[[Any], Answer], tasks: Iterable[Task], ahead: int
) -> Iterator[Answer]:
    """The answers in the tasks' order. `submit` gives a future, and `wait` its answer."""
    pending: deque[Any] = deque()
    try:
        for task in tasks:
            pending.append(submit(task))
            if len(pending) > ahead:
                yield wait(pending[0])
                pending.popleft()
        while pending:
            yield wait(pending[0])
            pending.popleft()
    finally:  # After an error or Ctrl-C, nothing is left running.
        for future in pending:
            future.cancel()
