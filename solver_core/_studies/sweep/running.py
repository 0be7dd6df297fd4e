"""Handing the runs to a pool and gathering what comes back."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait

from solver_core._errors import Cancelled
from solver_core._studies.sweep.job import Outcome, perform
from solver_core._studies.sweep.plan import Run
from solver_core._studies.sweep.pools import cluster_pool, local_pool, usable_cores

_POLL_SECONDS = 0.05


def sweep(
    runs: Sequence[Run],
    scheduler: str | None = None,
    finished: Callable[[int, Outcome], object] = lambda index, outcome: None,
    cancel: Callable[[], bool] = lambda: False,
) -> list[Outcome]:
    """The outcomes in the order of `runs`, from all local cores or from a Dask `scheduler`.

    `finished` hears of each as it arrives. Raises `Cancelled` once `cancel` is true.
    """
    outcomes: dict[int, Outcome] = {}
    workers = min(usable_cores(), len(runs))
    with local_pool(workers) if scheduler is None else cluster_pool(scheduler) as pool:
        pending = {pool.executor.submit(perform, run, pool.cancel): n for n, run in enumerate(runs)}
        while pending:
            if cancel():
                raise Cancelled
            for future in wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done:
                index = pending.pop(future)
                outcomes[index] = _outcome(future)
                finished(index, outcomes[index])
    return [outcomes[index] for index in range(len(runs))]


def _outcome(future: Future[Outcome]) -> Outcome:
    """Whatever went wrong with one run, the others are worth keeping."""
    try:
        return future.result()
    except BrokenExecutor:
        return Outcome("A worker process was killed, perhaps for lack of memory")
    except Exception as error:
        return Outcome(f"The run failed with {type(error).__name__}: {error}")
