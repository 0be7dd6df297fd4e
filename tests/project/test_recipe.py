"""The manual's recipe for a surface law, followed in a copy of the program."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]

TRY_IT = """
import math
import pytest
from kfbi_gui._widgets.number_slider import NumberSlider
from solver_core import Scene, solve

def test_the_band(desk):
    sliders = desk.inspector.findChildren(NumberSlider)
    (spring,) = [slider for slider in sliders if slider.slider.accessibleName() == "Spring"]
    spring.edited.emit(0.5, None)
    desk.scene.save("band.toml")
    scene = Scene.load("band.toml").with_settings(**{"drop.tension": 0})
    assert scene.setting("drop.spring") == 0.5
    inside, outside = solve(scene).pressure([(0, 0), (0, 1.5)])
    assert inside - outside == pytest.approx(0.5 * 2 * math.pi, rel=1e-2)  # Laplace: kL/R
"""


def test_a_new_law_reaches_its_slider_its_file_and_the_flow(tmp_path):
    for folder in ("solver_core", "kfbi_gui", "resources", "tests/editor"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name in ("pyproject.toml", "tests/conftest.py"):
        shutil.copy(ROOT / name, tmp_path / name)
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    path, code = re.search(r"```py\n# (\S+)\n(.*?)```", manual, re.DOTALL).groups()
    (tmp_path / path).write_text(code, "utf-8")
    listing = tmp_path / "solver_core" / "_surfaces" / "__init__.py"
    text = listing.read_text("utf-8").replace("    Tension,\n", "    Tension,\n    Band,\n")
    text = text.replace("__all__", "from solver_core._surfaces.band import Band\n__all__")
    listing.write_text(text, "utf-8")

    (tmp_path / "tests/editor/test_band.py").write_text(TRY_IT, "utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "tests/editor/test_band.py"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "1 passed" in run.stdout, run.stdout + run.stderr
    assert "spring = 0.5" in (tmp_path / "band.toml").read_text("utf-8")
