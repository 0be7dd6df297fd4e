"""Small scenes for the solver's tests, and the reference answers."""

import json
from pathlib import Path

import numpy as np

from solver_core import Scene

REFERENCE = Path(__file__).parent / "reference"
SHEAR = '["y", "0"]'


def scene(*bodies, cells=64, walls='["0", "0"]', fluid="", domain="", time=""):
    tables = "".join(f"[[body]]\n{body}\n" for body in bodies)
    return Scene.loads(
        f"[domain]\ncells = {cells}\nwalls = {walls}\n{domain}\n"
        f"[fluid]\n{fluid}\n[time]\n{time}\n{tables}"
    )


def body(shape, **fields):
    lines = [f"{key} = {json.dumps(value)}" for key, value in fields.items()]
    return "\n".join([f"shape = {{ {shape} }}", *lines])


def circle(radius=0.5, center=(0, 0), **fields):
    return body(f'kind = "circle", radius = {radius}, center = {list(center)}', **fields)


def ellipse(a=0.8, b=0.5, center=(0, 0), angle=0, **fields):
    shape = f'kind = "ellipse", a = {a}, b = {b}, center = {list(center)}, angle = {angle}'
    return body(shape, **fields)


def ring(radius, count=12, center=(0, 0)):
    angles = 0.1 + np.linspace(0, 2 * np.pi, count, endpoint=False)
    return radius * np.column_stack([np.cos(angles), np.sin(angles)]) + center


def reference(name):
    path = REFERENCE / f"{name}.toml"
    return Scene.load(path), json.loads(path.with_suffix(".json").read_text())


def reference_names(kind):
    return sorted(f"{kind}/{path.stem}" for path in (REFERENCE / kind).glob("*.toml"))


def order(coarse, fine):
    return np.log2(coarse / fine)
