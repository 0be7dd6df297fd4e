import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPolyDataReader

from tests.export.scenes import CRASH, LAPLACE, ORBIT

NO_BODIES = 'probes = [[0, 1]]\n[domain]\ncells = 16\nwalls = ["y", "0"]\n[time]\nend = 0.2\n'


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def read_series(path):
    """The data sets by time and name. The index is ParaView's format; VTK reads the rest."""
    series = {}
    for entry in ElementTree.parse(path).iter("DataSet"):
        file = path.parent / entry.get("file")
        reader = vtkXMLImageDataReader() if file.suffix == ".vti" else vtkXMLPolyDataReader()
        reader.AddObserver("ErrorEvent", lambda *_, file=file: series.update({file: "unreadable"}))
        reader.SetFileName(str(file))
        reader.Update()
        assert file not in series
        series.setdefault(float(entry.get("timestep")), {})[entry.get("name")] = reader.GetOutput()
    return series


def points_of(dataset):
    return np.array([dataset.GetPoint(index) for index in range(dataset.GetNumberOfPoints())])


def values_of(dataset, name):
    return vtk_to_numpy(dataset.GetPointData().GetArray(name))


def test_csv_follows_the_orbit(export):
    rows = read_csv(export(ORBIT, "a.csv", "--from", "0.25"))
    time = column(rows, "time")
    assert (time[0], time[-1]) == (0.25, 1) and len(time) > 3 and (np.diff(time) > 0).all()
    assert {row["body"] for row in rows} == {"moon"}
    assert column(rows, "centroid_x") == pytest.approx(0.5 * np.cos(time), abs=2e-3)
    assert column(rows, "marker_y") == pytest.approx(0.95 * np.sin(time), abs=4e-3)
    assert column(rows, "area") == pytest.approx(np.pi * 0.45**2, rel=1e-3)
    assert column(rows, "probe1_u") == pytest.approx(-0.5, abs=1e-4)
    assert column(rows, "probe1_v") == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2", "@SUM(A1)"])
def test_csv_holds_no_spreadsheet_formula(export, name):
    (row,) = read_csv(export(LAPLACE.replace('"drop"', f'"{name}"'), "a.csv", "--until", "0"))
    assert row["body"] == f"'{name}"


def test_csv_tells_panels_apart(export):
    rows = read_csv(export(LAPLACE, "a.csv", "--until", "0", "--compare", "drop.tension=1,3"))
    assert [row["panel"][-1] for row in rows] == ["1", "3"]
    assert column(rows, "energy") == pytest.approx(2 * np.pi * 0.8 * np.array([1, 3]))


def test_a_stopped_run_gives_its_data_and_its_reason(export, capsys):
    rows = read_csv(export(CRASH, "a.csv", "--json", status=3))
    report = json.loads(capsys.readouterr().out)
    assert "wall" in report["stopped"]
    assert 0.5 < report["time"] == column(rows, "time")[-1] < 1
    assert column(rows, "centroid_x") == pytest.approx(0.4 + column(rows, "time"), abs=1e-4)


def test_npz_has_the_fields_the_right_way_round(export):
    with np.load(export(ORBIT, "a.npz"), allow_pickle=False) as data:
        x, y = np.meshgrid(data["x"], data["y"])
        assert x.shape == (30, 40) and (x[0, 0], y[0, 0]) == pytest.approx((-1.95, -1.45))
        assert data["time"] == 1 and list(data["bodies"]) == ["moon"]
        assert data["u"] == pytest.approx(-y, abs=1e-4)
        assert data["v"] == pytest.approx(x, abs=1e-4)
        assert data["vorticity"] == pytest.approx(2, abs=1e-3)
        centre = 0.5 * np.array([np.cos(1), np.sin(1)])
        distance = np.hypot(x - centre[0], y - centre[1])
        assert data["region"][distance < 0.44].all() and not data["region"][distance > 0.46].any()
        assert np.hypot(*(data["markers1"] - centre).T) == pytest.approx(0.45, abs=3e-3)
        turning = data["markers1"][:, ::-1] * (-1, 1)
        assert data["marker_velocity1"] == pytest.approx(turning, abs=1e-4)


def test_npz_keeps_the_pressure_jump_sharp_in_every_panel(export):
    with np.load(export(LAPLACE, "a.npz", "--compare", "drop.tension=2,4")) as data:
        for panel, tension in ("panel1", 2), ("panel2", 4):
            pressure, inside = data[f"{panel}_p"], data[f"{panel}_region"] == 1
            assert pressure - pressure[0, 0] == pytest.approx(inside * tension / 0.8, abs=0.02)
            assert data[f"{panel}_tension1"] == pytest.approx(tension)


def test_vtk_reads_the_time_series(export):
    series = read_series(export(ORBIT, "a & b.pvd", "--fps", "4"))
    assert list(series) == [0, 0.25, 0.5, 0.75, 1]
    for time, parts in series.items():
        flow, interface = parts["flow"], parts["interfaces"]
        x, y, z = points_of(flow).T
        assert flow.GetBounds() == pytest.approx((-1.95, 1.95, -1.45, 1.45, 0, 0))
        assert values_of(flow, "velocity") == pytest.approx(np.column_stack([-y, x, z]), abs=1e-4)
        centre = 0.5 * np.array([np.cos(time), np.sin(time), 0])
        inside = values_of(flow, "region") == 1
        assert points_of(flow)[inside].mean(axis=0) == pytest.approx(centre, abs=0.03)
        radii = np.linalg.norm(points_of(interface) - centre, axis=1)
        assert radii == pytest.approx(0.45, abs=3e-3)


def test_vtk_has_a_closed_line_for_each_body(export):
    second = '[[body]]\nshape = { kind = "circle", radius = 0.5, center = [-1, -1] }\ntension = 1\n'
    (parts,) = read_series(export(LAPLACE + second, "a.pvd", "--until", "0")).values()
    flow, curves = parts["flow"], parts["interfaces"]
    pressure, region = values_of(flow, "pressure"), values_of(flow, "region")
    assert pressure - pressure[0] == pytest.approx(np.array([0, 2.5, 2])[region], abs=0.05)
    assert curves.GetNumberOfLines() == 2
    for index, (radius, tension) in enumerate([(0.8, 2), (0.5, 1)]):
        line = curves.GetCell(index)
        markers = [line.GetPointId(k) for k in range(line.GetNumberOfPoints())]
        sides = np.linalg.norm(np.diff(points_of(curves)[markers], axis=0), axis=1)
        assert markers[0] == markers[-1]
        assert sides.sum() == pytest.approx(2 * np.pi * radius, rel=0.01)
        assert values_of(curves, "tension")[markers] == pytest.approx(tension)


def test_a_scene_with_no_bodies(export):
    assert column(read_csv(export(NO_BODIES, "a.csv")), "probe1_u") == pytest.approx(1)
    with np.load(export(NO_BODIES, "a.npz")) as data:
        assert data["bodies"].size == 0
    parts = read_series(export(NO_BODIES, "a.pvd", "--fps", "1"))[0.2]
    assert parts["interfaces"].GetNumberOfPoints() == 0


def test_every_format_gives_force_torque_and_spin(export):
    sinking = """
    domain = { cells = 32 }
    time = { end = 0.1 }
    [[body]]
    shape = { kind = "circle", radius = 0.8 }
    solid = true
    force = [0, -1]
    spin = 2
    """
    row = read_csv(export(sinking, "a.csv"))[-1]
    assert list(row)[-5:] == ["iterations", "net_force_x", "net_force_y", "net_torque", "spin"]
    torque = float(row["net_torque"])
    assert torque < -4 * np.pi * 0.64 * 2  # the walls add to that of unbounded fluid
    expected = pytest.approx([np.pi * 0.64, torque, 2], rel=1e-3)
    assert [float(row[name]) for name in ("net_force_y", "net_torque", "spin")] == expected
    with np.load(export(sinking, "a.npz")) as data:
        assert [data["net_force1"][1], float(data["net_torque1"]), float(data["spin1"])] == expected
    lines = read_series(export(sinking, "a.pvd"))[0]["interfaces"].GetCellData()
    force, *others = (
        lines.GetArray(name).GetTuple(0) for name in ("net_force", "net_torque", "spin")
    )
    assert [force[1], *np.ravel(others)] == expected
