"""Child processes, and pipes that close."""

import csv
import errno
import io
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

import kfbi_gui
from kfbi_gui._cli import main
from solver_core._processes import spawn_context
from solver_core._studies.sweep import running
from solver_core._studies.sweep.job import Outcome
from solver_core._studies.sweep.pools import Pool

ROOT = str(Path(kfbi_gui.__file__).parents[1])
SWEEP = ["sweep", "drop.toml", "--vary", "ratio=2", "--until", "0", "-o", "out.csv"]


@pytest.fixture
def folder(tmp_path, small_scene, monkeypatch):
    """The current folder, with a scene, an earlier table, and scripts named like modules."""
    small_scene.save(tmp_path / "drop.toml")
    (tmp_path / "out.csv").write_text("earlier")
    for name in ("signal", "argparse", "numpy", "multiprocessing"):
        (tmp_path / f"{name}.py").write_text("open('imported', 'w'); raise SystemExit(9)")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("as_script", [False, True])
def test_a_sweep_imports_nothing_from_the_current_folder(folder, as_script, tmp_path_factory):
    script = tmp_path_factory.mktemp("bin") / "kfbi"
    script.write_text(
        f"import sys; sys.path.insert(0, {ROOT!a}); from kfbi_gui._cli import main\n"
        "if __name__ == '__main__': sys.exit(main())"
    )
    program = ["-E", script] if as_script else ["-m", "kfbi_gui"]  # pipx gives scripts -E
    environment = os.environ | {"PYTHONPATH": ROOT}
    assert subprocess.call([sys.executable, *program, *SWEEP], env=environment) == 0
    assert not (folder / "imported").exists()
    (row,) = csv.DictReader((folder / "out.csv").read_text().splitlines())
    assert (row["stopped"], row["time"]) == ("", "0.0")


def use_pool(monkeypatch, executor):
    @contextmanager
    def pool(workers):
        with executor:
            yield Pool(executor)

    monkeypatch.setattr(running, "local_pool", pool)


def test_workers_that_cannot_start_are_an_error(folder, monkeypatch, capsys):
    use_pool(monkeypatch, ProcessPoolExecutor(1, spawn_context(), os._exit, (1,)))
    assert main(SWEEP) == 1
    message = capsys.readouterr().err
    assert "could not start" in message and "memory" not in message
    assert (folder / "out.csv").read_text() == "earlier"


@pytest.mark.parametrize(("values", "status"), [("2,3", 1), ("1,2", 0)])
def test_a_sweep_fails_only_if_every_run_does(folder, monkeypatch, capsys, values, status):
    def perform(run, cancel):
        if run.settings != (("ratio", 1),):
            raise ImportError("another version")
        return Outcome("the grid cannot resolve it")

    use_pool(monkeypatch, ThreadPoolExecutor(1))
    monkeypatch.setattr(running, "perform", perform)
    assert main(["sweep", "drop.toml", "--vary", f"ratio={values}", "-o", "out.csv"]) == status
    assert ("another version" if status else "1 of the runs failed") in capsys.readouterr().err
    assert ((folder / "out.csv").read_text() == "earlier") == bool(status)


class ClosedPipe(io.RawIOBase):
    def __init__(self, code):
        self.code = code

    def writable(self):
        return True

    def write(self, data):
        raise OSError(self.code, os.strerror(self.code))


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL])
@pytest.mark.parametrize(
    ("stream", "arguments"),
    [("stdout", ["lessons"]), ("stdout", ["lessons", "--json"]), ("stderr", ["solve", "nothing"])],
)
def test_a_closed_pipe_ends_a_command_quietly(capsys, code, stream, arguments):
    pipe = io.TextIOWrapper(io.BufferedWriter(ClosedPipe(code)), line_buffering=stream == "stderr")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, stream, pipe)
        assert main(arguments) == 141
    assert pipe.closed
    assert capsys.readouterr().err == ""


def test_another_invalid_argument_is_not_taken_for_a_closed_pipe(monkeypatch, capsys):
    monkeypatch.setattr("kfbi_gui._cli.lessons.run", ClosedPipe(errno.EINVAL).write)
    assert main(["lessons"]) == 2
    assert "Invalid argument" in capsys.readouterr().err
