"""Whatever goes wrong, nothing is left behind and nothing is damaged."""

import errno
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from kfbi_gui._cli import common
from kfbi_gui._export.staging import staged
from tests.export.scenes import ORBIT

EARLIER = {
    "a.mp4": ["a.mp4"],
    "a.webm": ["a.webm"],
    "a.gif": ["a.gif"],
    "a-##.png": ["a-00.png", "a-02.png"],
    "a.png": ["a.png"],
    "a.svg": ["a.svg"],
    "a.pdf": ["a.pdf"],
    "a.csv": ["a.csv"],
    "a.npz": ["a.npz"],
    "a.pvd": ["a.pvd", "a_vtk/flow_0000.vti"],
}
QUICK = ("--size", "320x240", "--fps", "5")


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_text()
        for path in folder.rglob("*")
    }


def fill(folder, names, text="precious"):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return contents(folder)


@contextmanager
def no_room_past(size):
    """The system refuses to write further, just as on a full disk."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("name", EARLIER)
def test_a_full_disk(export, folder, name, capsys):
    path = export(ORBIT, name, *QUICK)
    largest = max(file.stat().st_size for file in folder.rglob("*") if file.is_file())
    before = fill(folder, [file for file in folder.rglob("*") if file.is_file()])
    for room in (largest // 2, largest - 20):  # in the thick of it, and at the very end
        with no_room_past(room):
            export(ORBIT, name, *QUICK, status=2)
        assert contents(folder) == before
        assert f"{path}: File too large" in capsys.readouterr().err


@pytest.mark.parametrize("name", EARLIER)
def test_ctrl_c_when_nearly_done(export, folder, name, monkeypatch):
    @contextmanager
    def impatient(description):
        def progress(fraction):
            if fraction > 0.8:
                raise KeyboardInterrupt

        yield progress

    monkeypatch.setattr(common, "progress_bar", impatient)
    before = fill(folder, EARLIER[name])
    export(ORBIT, name, *QUICK, status=130)
    assert contents(folder) == before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows gives a process no notice")
def test_termination(scene_file, folder):
    before = fill(folder, ["a-00.png"])
    code = "import sys; from kfbi_gui._cli import main; sys.exit(main())"
    arguments = ["export", scene_file(ORBIT), folder / "a-##.png", "--speed", "0.01"]
    with subprocess.Popen([sys.executable, "-c", code, *arguments]) as process:
        while process.poll() is None and not list(folder.rglob("a-01.png")):
            time.sleep(0.05)
        process.terminate()
    assert process.returncode == 128 + signal.SIGTERM
    assert contents(folder) == before


@pytest.mark.parametrize("failing_move", range(6))
def test_a_failure_while_moving_files_into_place_is_undone(folder, monkeypatch, failing_move):
    before = fill(folder, ["a.pvd", "b"])
    moves, move = iter(range(100)), Path.replace

    def unreliable(source, target):
        if next(moves) == failing_move:
            raise OSError(errno.EIO, "broken")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises(OSError, match="broken"), staged(folder / "a.pvd") as draft:
        fill(draft.parent, ["a.pvd", "a_vtk/1", "a_vtk/2", "b"], "new")
    assert contents(folder) == before


def test_a_folder_in_the_way_of_a_frame_is_spared(export, folder):
    before = fill(folder, ["a-00.png", "a-01.png/thesis"])
    export(ORBIT, "a-##.png", *QUICK, status=2)
    assert contents(folder) == before


def test_success_replaces_only_its_own_files(folder):
    fill(folder, ["a.pvd", "a_vtk/1", "a_vtk/notes"])
    with staged(folder / "a.pvd") as draft:
        new = fill(draft.parent, ["a.pvd", "a_vtk/1"], "new")
    assert contents(folder) == new | {"a_vtk/notes": "precious"}


@pytest.mark.skipif(sys.platform == "win32", reason="links need special rights")
def test_a_link_is_written_through(export, folder):
    fill(folder, ["store/data.bin"])
    (folder / "a.csv").symlink_to(folder / "store/data.bin")
    assert export(ORBIT, "a.csv").is_symlink()
    assert (folder / "store/data.bin").read_text().startswith("time,")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.avi"], "must end in one of .mp4"),
        (["a.vtk"], ".pvd is the VTK time series"),
        (["nowhere/a.mp4"], "nowhere does not exist"),
        (["a" * 300 + ".mp4"], "too long"),
        (["a.mp4", "--size", "big"], "size: write a width and a height"),
        (["a.mp4", "--size", "8000x4000"], "size: each side must be 64 to 4096"),
        (["a.mp4", "--fps", "0"], "fps: must be 1 to 120"),
        (["a.mp4", "--speed", "-1"], "speed: must be a positive"),
        (["a.mp4", "--speed", "1e-320"], "more than 100,000 frames"),
        (["a.mp4", "--from", "2"], "from: must be between 0 and the end"),
        (["a.mp4", "--compare", "1"], "two to four values"),
        (["a.mp4", "--compare", "nothing=1,2"], "nothing"),
        (["a.mp4", "--layers", "arows"], "arrows"),
    ],
)
def test_bad_requests_are_refused_with_the_cause(export, folder, capsys, arguments, cause):
    export(ORBIT, *arguments, status=2)
    assert cause in capsys.readouterr().err
    assert contents(folder) == {}
