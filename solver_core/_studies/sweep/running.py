"""Handing the runs to a pool and gathering what comes back."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from typing import Any

from solver_core._errors import Cancelled, WorkersFailed
from solver_core._processes import usable_cores
from solver_core._studies.sweep.job import Outcome, perform, report_ready
from solver_core._studies.sweep.plan import Run
from solver_core._studies.sweep.pools import Pool, cluster_pool, local_pool

_POLL_SECONDS = 0.05
_KILLED = Outcome("A worker process was killed, perhaps for lack of memory", failed=True)


def sweep(
    runs: Sequence[Run],
    scheduler: str | None = None,
    finished: Callable[[int, Outcome], object] = lambda index, outcome: None,
    cancel: Callable[[], bool] = lambda: False,
) -> list[Outcome]:
    """The outcomes in the order of `runs`, from all local cores or from a Dask `scheduler`.

    `finished` hears of each as it arrives. Raises `Cancelled` once `cancel` is true, and
    `WorkersFailed` if not one run could be carried out.
    """
    outcomes = [_KILLED] * len(runs)
    workers = min(usable_cores(), len(runs))
    with local_pool(workers) if scheduler is None else cluster_pool(scheduler) as pool:
        _check_workers(pool, workers, cancel)
        pending = {}
        with suppress(BrokenExecutor):
            for index, run in enumerate(runs):
                pending[pool.executor.submit(perform, run, pool.cancel)] = index
        while pending:
            for future in _next_done(pending, cancel):
                index = pending.pop(future)
                outcomes[index] = _outcome(future)
                finished(index, outcomes[index])
    if all(outcome.failed for outcome in outcomes):
        raise WorkersFailed(f"no run of the sweep could be carried out. {outcomes[0].stopped}")
    return outcomes


def _check_workers(pool: Pool, workers: int, cancel: Callable[[], bool]) -> None:
    """An empty job for each starts them all, and tells a broken set-up from a failed run."""
    try:
        trials = [pool.executor.submit(report_ready) for _ in range(workers)]
        _next_done(trials, cancel).pop().result()
    except Cancelled:
        raise
    except Exception as error:
        died = isinstance(error, BrokenExecutor)
        cause = "they ended at once" if died else f"{type(error).__name__}: {error}"
        raise WorkersFailed(f"the sweep's worker processes could not start: {cause}") from error


def _next_done(futures: Iterable[Future[Any]], cancel: Callable[[], bool]) -> set[Future[Any]]:
    while not cancel():
        if done := wait(futures, _POLL_SECONDS, FIRST_COMPLETED).done:
            return done
    raise Cancelled


def _outcome(future: Future[Outcome]) -> Outcome:
    """Whatever went wrong with one run, the others are worth keeping."""
    try:
        return future.result()
    except BrokenExecutor:
        return _KILLED
    except Exception as error:
        return Outcome(f"The run failed with {type(error).__name__}: {error}", failed=True)
