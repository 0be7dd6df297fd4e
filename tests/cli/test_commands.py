import json
import os
import subprocess
import sys
from unittest.mock import Mock

import numpy as np
import pytest

from kfbi_gui._cli import COMMANDS, main
from solver_core import Scene, Simulation

RESTING_DROP = """
probes = [[0, 0], [1.5, 0]]
[parameters]
T = 2
[domain]
cells = 32
[time]
end = 0.2
[[body]]
name = "drop"
shape = { kind = "circle", radius = 0.8 }
tension = "T"
"""

TORN_DROP = """
[domain]
cells = 32
walls = ["x", "-y"]
[[body]]
shape = { kind = "circle", radius = 0.8 }
"""


@pytest.fixture(autouse=True)
def scenes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "drop.toml").write_text(RESTING_DROP)
    (tmp_path / "torn.toml").write_text(TORN_DROP)


@pytest.fixture
def kfbi(capsys):
    def call(line):
        return main(line.split()), *capsys.readouterr()

    return call


def in_process_of_its_own(*arguments, **environment):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment |= {name: value for name, value in os.environ.items() if name not in hidden}
    return subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True, timeout=180
    )


@pytest.mark.parametrize("method", ["", "--formulation paper --box-solver multigrid"])
def test_solve_reports_the_laplace_pressure(kfbi, method):
    status, out, err = kfbi(f"solve drop.toml --json --set T=2^2 --cells 48 {method}")
    result = json.loads(out)
    assert (status, err) == (0, "")
    assert [result[key] for key in ("time", "steps", "stopped", "warnings")] == [0, 0, None, []]
    inside, outside = result["probes"]
    assert list(outside) == list("xyuvp") and outside["x"] == 1.5
    assert inside["p"] - outside["p"] == pytest.approx(4 / 0.8, 1e-3)
    (body,) = result["bodies"]
    assert body["name"] == "drop" and body["area"] == pytest.approx(np.pi * 0.64, 1e-5)
    assert body["marker"] == pytest.approx([0.8, 0]) == body["outline"][0]
    assert {"area_error", "centroid", "deformation", "tilt"} <= body.keys()


@pytest.mark.parametrize(("option", "time"), [("", 0.2), ("--until 0.3", 0.3), ("--until 0", 0)])
def test_run_stops_at_the_time_asked_for(kfbi, option, time):
    status, out, _ = kfbi(f"run drop.toml --json {option}")
    assert (status, json.loads(out)["time"]) == (0, time)


def test_a_run_gives_the_numbers_that_python_gives(kfbi):
    simulation = Simulation(Scene.load("torn.toml"))
    simulation.advance_to(0.1)
    result = json.loads(kfbi("run torn.toml --until 0.1 --json")[1])
    assert result["steps"] == simulation.steps
    assert result["bodies"][0]["deformation"] == pytest.approx(simulation.bodies[0].deformation)


def test_walls_are_checked_as_far_as_the_run_goes(kfbi, tmp_path):
    (tmp_path / "late.toml").write_text('[domain]\nwalls = ["x (t > 5)", 0]')
    status, _, err = kfbi("run late.toml --until 9")
    assert status == 2 and "late.toml: domain.walls" in err


@pytest.mark.parametrize(("fault", "words"), [(MemoryError, "memory"), (KeyError, "internal")])
def test_a_failure_of_ours_is_one_message_too(kfbi, monkeypatch, fault, words):
    monkeypatch.setattr(Scene, "load", Mock(side_effect=fault))
    status, out, err = kfbi("solve drop.toml --json")
    assert status == 1 and words in json.loads(out)["error"] and err.count("\n") == 1


def test_plain_output_is_a_table(kfbi):
    lines = kfbi("solve drop.toml")[1].splitlines()
    assert dict(zip(lines[2].split(), lines[3].split(), strict=True))["area"] == "2.0106"


def test_a_run_that_stops_reports_its_last_good_state(kfbi):
    status, out, err = kfbi("run torn.toml --json")
    result = json.loads(out)
    assert status == 3 and 0 < result["time"] < 4 and result["stopped"] in err
    assert result["bodies"][0]["deformation"] > 0.2


def test_a_run_that_cannot_start_has_the_same_keys(kfbi):
    status, out, err = kfbi("solve torn.toml --json --cells 8")
    assert status == 3 and "--cells" in err
    assert json.loads(out).keys() == json.loads(kfbi("solve drop.toml --json")[1]).keys()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve drop.toml --set T=-1", "drop.toml: body 'drop'.tension: must be zero or positive"),
        ("solve drop.toml --set drop.tensoin=1", "did you mean 'drop.tension'"),
        ("solve drop.toml --set T", "NAME=VALUE"),
        ("solve drop.toml --cells 99999", "drop.toml: domain.cells"),
        ("run drop.toml --until nan", "finite"),
        ("run drop.toml --until -1", "--until"),
        ("solve missing.toml", "missing.toml: there is no such file"),
        ("solve .", "folder"),
        ("solve drop-in-sheer", "did you mean 'drop-in-shear'"),
        ("slove drop.toml", "did you mean 'solve'"),
        ("solve", "SCENE"),
        ("solve drop", "did you mean 'drop.toml'"),
        ("--cells 32 solve drop.toml", "command first"),
        ("run drop.toml --until -1e-3", "zero or positive"),
        ("export drop.toml a.png --compare drop.tensoin=1,2", "drop.toml: drop.tensoin: "),
        ("sweep drop.toml --vary cells=32 --vary domain.cells=40 -o a.csv", "twice"),
        ("import drop.toml -o drop.toml", "would replace"),
    ],
)
def test_bad_input_is_one_message_and_status_2(kfbi, line, message):
    status, out, err = kfbi(line)
    assert (status, out) == (2, "") and message in err and err.count("\n") == 1
    assert message in json.loads(kfbi(line + " --json")[1])["error"]


def test_lessons_lists_names_that_load(kfbi):
    names = [line.split()[0] for line in kfbi("lessons")[1].splitlines()]
    listed = json.loads(kfbi("lessons --json")[1])["lessons"]
    assert [(row["name"], row["title"]) for row in listed] == [
        (n, Scene.load(n).title) for n in names
    ]
    assert "drop-in-shear" in names


def test_import_writes_a_scene_that_solves(kfbi, tmp_path):
    (tmp_path / "box.csv").write_text("x,y\n0,0\n2,0\n2,1\n0,1\n")
    status, _, err = kfbi("import box.csv -o nowhere/box.toml")
    assert status == 2 and "nowhere" in err
    assert kfbi("import box.csv -o box.toml --cells 96")[:2] == (
        0,
        "Wrote box.toml: 1 body, 96 cells\n",
    )
    (body,) = json.loads(kfbi("solve box.toml --json")[1])["bodies"]
    assert body["deformation"] == pytest.approx(1 / 3, abs=0.005)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_command_has_help(capsys, command):
    with pytest.raises(SystemExit) as leaving:
        main([*command.split(), "--help"])
    assert leaving.value.code == 0 and f"usage: kfbi {command}" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("environment", [{}, {"QT_QPA_PLATFORM": "no-such-platform"}])
def test_without_a_display_the_window_points_to_the_other_commands(environment):
    done = in_process_of_its_own("-m", "kfbi_gui", **environment)
    assert done.returncode == 2 and "kfbi export" in done.stderr and "Traceback" not in done.stderr


def test_solving_never_loads_qt():
    script = (
        "import sys; from kfbi_gui._cli import main;"
        "sys.exit(main(['solve', 'drop.toml']) or 'PyQt6' in sys.modules)"
    )
    assert in_process_of_its_own("-c", script).returncode == 0
