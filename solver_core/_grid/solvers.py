"""The choice of box solver, and the cache that keeps recent ones factored."""

import threading
from typing import Literal

from cachetools import LRUCache, cached

from solver_core._grid.box import BoxSolver
from solver_core._grid.direct import DirectSolver

BoxSolverName = Literal["direct", "multigrid"]

_CACHE_BYTES = 300e6  # room for one solver on the largest grid
_cache: LRUCache[tuple[object, ...], BoxSolver] = LRUCache(
    _CACHE_BYTES, getsizeof=lambda solver: solver.nbytes
)


@cached(_cache, lock=threading.Lock())
def box_solver(name: BoxSolverName, nx: int, ny: int, c2: float) -> BoxSolver:
    if name == "direct":
        return DirectSolver(nx, ny, c2)
    from solver_core._grid.multigrid import MultigridSolver  # scipy.sparse is slow to import

    return MultigridSolver(nx, ny, c2)
