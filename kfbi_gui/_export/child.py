"""The process that exports for the window. See background.py for why it is one.

It reads the arguments of `export` from standard input, and answers on standard output with
fractions done, and then an Outcome or the error. Everything is pickled.
"""

import os
import pickle
import sys

from kfbi_gui._export.job import export
from kfbi_gui._export.staging import discard
from solver_core._errors import RunStopped, SceneError
from solver_core._processes import pipe_errors


def main() -> None:
    if sys.platform != "win32":
        os.nice(5)  # the live picture comes first
    # Whatever a library prints must not end up among the answers.
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)

    def answer(message: object) -> None:
        with pipe_errors():
            answers.write(pickle.dumps(message))

    request, draft = pickle.load(sys.stdin.buffer)
    try:
        answer(export(request, pickle.load(sys.stdin.buffer), draft, answer))
    except (BrokenPipeError, EOFError, pickle.UnpicklingError):
        discard(draft)  # the window was killed, so nobody else will
        raise
    except (OSError, SceneError, RunStopped) as error:
        answer(error)


if __name__ == "__main__":
    main()
