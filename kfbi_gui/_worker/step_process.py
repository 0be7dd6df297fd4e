"""A process that takes time steps, since two threads of Python cannot both be solving.

Run as a program, this module is that process. It reads pickled states from standard input, and
answers each on standard output with the next state, or with None if it could not step.
"""

import io
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import IO, Any

from threadpoolctl import threadpool_limits

from solver_core._dynamics import State, step, warm_up
from solver_core._processes import module_command


class StepProcess:
    """For one thread, except for `kill`. Its methods raise OSError or EOFError once it has died."""

    def __init__(self) -> None:
        self._child = subprocess.Popen(
            module_command(__name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def wait_until_ready(self) -> None:
        _receive(self._child.stdout)

    def step(self, state: State) -> State | None:
        """What the new state shares with the old, such as the scene, is the very same object."""
        question = io.BytesIO()
        pickler = pickle.Pickler(question, pickle.HIGHEST_PROTOCOL)
        try:
            pickler.dump(state)
        except RuntimeError:  # another thread has just cached a property of it
            return None
        _send(self._child.stdin, question.getvalue())
        sent = dict(pickler.memo.copy().values())

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, index: int) -> object:
                return sent[index]

        after: State | None = Unpickler(io.BytesIO(_receive(self._child.stdout))).load()
        return after

    def kill(self) -> None:
        self._child.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._child:  # closes the pipes
            pass
        self._child.wait()


def _send(pipe: IO[bytes] | None, message: bytes) -> None:
    assert pipe is not None
    pipe.write(len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes] | None) -> bytes:
    assert pipe is not None
    header = pipe.read(8)
    message = pipe.read(size := int.from_bytes(header))
    if len(header) < 8 or len(message) < size:
        raise EOFError
    return message


def _answer(question: bytes) -> bytes:
    unpickler, answer = pickle.Unpickler(io.BytesIO(question)), io.BytesIO()
    try:
        after: State | None = step(unpickler.load())
    except Exception:  # the asker takes the step itself, and so meets the error
        after = None
    received = {id(each): index for index, each in unpickler.memo.copy().items()}

    class Pickler(pickle.Pickler):
        def persistent_id(self, value: Any) -> int | None:
            return received.get(id(value))

    Pickler(answer, pickle.HIGHEST_PROTOCOL).dump(after)
    return answer.getvalue()


def _serve() -> None:
    # Whatever a library prints must not end up among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    warm_up()
    threadpool_limits(1)
    with suppress(EOFError, OSError):
        _send(answers, b"")
        while True:
            _send(answers, _answer(_receive(sys.stdin.buffer)))


if __name__ == "__main__":
    _serve()
