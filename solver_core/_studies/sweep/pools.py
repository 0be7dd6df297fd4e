"""Local processes or a Dask cluster. Leaving either context stops the runs that are still going."""

import os
import signal
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from solver_core._errors import SceneError
from solver_core._processes import spawn_context

_MOST_WORKERS = 61  # all that Windows can wait on
_CONNECT_SECONDS = 4
_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class Pool:
    """`cancel` travels with each job, where the pool cannot stop its workers from outside."""

    executor: Executor
    cancel: Callable[[], bool] | None = None


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    context = spawn_context()
    far_end, lifeline = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(
        min(workers, _MOST_WORKERS), context, _exit_with_parent, (far_end,)
    )
    with far_end, executor, lifeline:
        yield Pool(executor)


def _exit_with_parent(lifeline: Connection) -> None:
    """Exit when the parent closes the pipe or dies, even during a compilation or a solve."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    """The workers of a Dask scheduler, which must have this program installed."""
    try:
        import distributed
    except ImportError:
        cause = 'this needs Dask; install the "cluster" extra, or: pip install distributed'
        raise SceneError(cause, "--scheduler") from None
    dask: Any = distributed  # its functions have no annotations
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SceneError(f"cannot reach a scheduler at {address}: {error}", "--scheduler") from None
    with client:
        wanted = dask.Event(f"kfbi-sweep-{uuid.uuid4().hex}", client)
        wanted.set()
        executor = client.get_executor(pure=False)
        try:
            yield Pool(executor, _IsCleared(wanted))
        finally:
            if client.status == "running":
                wanted.clear()
                executor.shutdown(wait=False)


class _IsCleared:
    """True once a Dask event is cleared. It asks the scheduler only now and then."""

    def __init__(self, event: Any) -> None:
        self._event = event
        self._next_look = 0.0

    def __call__(self) -> bool:
        if time.monotonic() < self._next_look:
            return False
        self._next_look = time.monotonic() + _POLL_SECONDS
        return not self._event.is_set()
