"""The whole Numba policy.

Kernels are serial and release the GIL: Numba's own threading aborts under concurrent calls.
The cache misses edits to callees in other files, so a kernel calls only kernels of its own file.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Enough to vectorise sums, while NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


_kernels: list[Any] = []


def kernel(function: _Function) -> _Function:
    """Compile on first use, and keep the result on disk wherever Numba finds a writable folder."""
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy", "forceinline": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        compiled = numba.njit(**options)(function)
    _kernels.append(compiled)
    return cast(_Function, compiled)


@contextmanager
def kernel_progress(report: Callable[[float], None] | None) -> Iterator[None]:
    """Report the fraction of the kernels that are ready, as they compile and at the end."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if report:
                report(sum(bool(k.signatures) for k in _kernels) / len(_kernels))

        on_end = on_start

    with event.install_listener("numba:compile", Listener()):
        yield
    if report:
        report(1.0)
