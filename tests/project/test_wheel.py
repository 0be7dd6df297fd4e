"""A built wheel works by itself, far from the checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run(*command, folder=ROOT):
    # The new copy would take half a minute to compile, and one coarse solve does not need it.
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1", "PYTHONPATH": "", "PYTHONUTF8": "1"}
    result = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=300
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def scripts(wheel, tmp_path_factory):
    """The programs of a new environment that holds the wheel and borrows our libraries."""
    home = tmp_path_factory.mktemp("install") / "café scène"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    python = Path(paths["scripts"], Path(sys.executable).name)
    pip = (sys.executable, "-m", "pip", "--python", python)
    run(*pip, "install", "--no-deps", "--no-index", "--no-compile", wheel)
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return python.parent


def test_the_wheel_adds_only_two_packages_and_declares_its_licence(wheel):
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist()}
        (information,) = tops - {"solver_core", "kfbi_gui"}
        metadata = archive.read(f"{information}/METADATA").decode()
    assert "License-Expression: GPL-3.0-or-later" in metadata


def test_the_installed_copy_is_the_one_imported(scripts, tmp_path):
    code = "import solver_core, kfbi_gui; print(solver_core.__file__); print(kfbi_gui.__file__)"
    files = run(scripts / "python", "-c", code, folder=tmp_path).splitlines()
    assert [Path(file).is_relative_to(scripts.parent) for file in files] == [True, True]


def test_the_installed_command_has_every_lesson(scripts, tmp_path):
    listing = run(scripts / "kfbi", "lessons", folder=tmp_path)
    lessons = {path.stem for path in (ROOT / "resources" / "lessons").glob("*.toml")}
    assert {line.split()[0] for line in listing.splitlines()} == lessons


def test_the_installed_command_solves_for_laplace_pressure(scripts, tmp_path):
    (tmp_path / "drop.toml").write_text(
        "probes = [[0, 0], [1.7, 1.7]]\n"
        '[[body]]\nshape = { kind = "circle", radius = 1 }\ntension = 2.5\n'
    )
    output = run(scripts / "kfbi", "solve", "drop.toml", "--cells=32", "--json", folder=tmp_path)
    inside, outside = json.loads(output)["probes"]
    assert inside["p"] - outside["p"] == pytest.approx(2.5, rel=1e-2)
