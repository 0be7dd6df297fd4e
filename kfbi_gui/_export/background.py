"""An export in a child process, which keeps the window responsive.

The work is done in another process: one stroke of a painter at 4K can hold Python's lock for
longer than the window may stall, and a process can be cancelled at any instant.
"""

import pickle
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, QThread, pyqtSignal

from kfbi_gui._export.request import Request
from kfbi_gui._export.staging import staged
from solver_core._dynamics import History
from solver_core._errors import Cancelled
from solver_core._processes import LivePickler, module_command, pipe_errors

if TYPE_CHECKING:
    from kfbi_gui._export.job import Outcome


class BackgroundExport(QThread):
    """When it has finished, `result` is the Outcome, or the exception, which may be Cancelled."""

    progressed = pyqtSignal(float)

    def __init__(
        self, request: Request, runs: Sequence[History], parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.request = request
        self.result: Outcome | Exception = Cancelled()
        self._runs = [run.copy() for run in runs]
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled = False

    def cancel(self) -> None:
        self._cancelled = True
        if self._process:
            self._process.kill()

    def run(self) -> None:
        try:
            with staged(self.request.path) as draft:
                outcome = self._write_in_child(draft)
                if self._cancelled:
                    raise Cancelled
            self.result = outcome
        except Exception as error:  # an exception that left this thread would abort the app
            self.result = Cancelled() if self._cancelled else error
        self._runs.clear()

    def _write_in_child(self, draft: Path) -> "Outcome":
        command = module_command("kfbi_gui._export.child")
        pipe = subprocess.PIPE
        with tempfile.TemporaryFile() as log:
            self._process = child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log)
            try:
                if self._cancelled:
                    raise Cancelled
                return self._converse(child, draft)
            except (EOFError, BrokenPipeError, pickle.UnpicklingError) as error:
                status = child.wait()
                log.seek(0)
                details = log.read().decode(errors="replace")
                raise RuntimeError(
                    f"The exporter ended with status {status}.\n{details}"
                ) from error
            finally:
                child.kill()
                with suppress(OSError), child:  # closes the pipes
                    pass
                child.wait()

    def _converse(self, child: "subprocess.Popen[bytes]", draft: Path) -> "Outcome":
        assert child.stdin and child.stdout
        with pipe_errors():
            for message in (self.request, draft), self._runs:
                LivePickler(child.stdin).dump(message)
            child.stdin.flush()
        while isinstance(answer := pickle.load(child.stdout), float):
            self.progressed.emit(answer)
        if isinstance(answer, Exception):
            raise answer
        outcome: Outcome = answer
        return outcome
