"""Any formula or scene file gives something sound, or a SceneError.

The seeds are fixed. `KFBI_FUZZ=30` makes thirty times as many examples, with fresh seeds.
"""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from solver_core import Scene, SceneError
from solver_core._formulas.formula import SHAPE, FormulaError, bind

EFFORT = int(os.environ.get("KFBI_FUZZ", "1"))

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def fuzz(examples):
    return settings(
        max_examples=examples * EFFORT,
        derandomize=EFFORT == 1,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


PIECES = [*"0123456789.+-*/^%()[]{}|,<=°√²⁻½θπ#$\\ atxe_", "sin", "max", "1e999", "np.", "\\frac"]
NUMBERS = [
    "0",
    "-1",
    "1e-300",
    "1e308",
    "1e29",
    "1e-29",
    "nan",
    "inf",
    "9" * 400,
    "0.5",
    "7",
    "2048",
]
VALUES = [*NUMBERS, '""', '"t"', '"1/t"', '"tan t"', "true", "[]", "{}", "[[1]]", "1979-05-27"]


@st.composite
def damaged(draw, samples, replacements):
    """A sample with a few of its words replaced, and maybe a stretch cut out or doubled."""
    words = re.split(r'("[^"\s]*"|[-\w.]+)', draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(0, 3))):
        words[2 * draw(st.integers(0, len(words) // 2 - 1)) + 1] = draw(replacements)
    text = "".join(words)
    if draw(st.integers(0, 2)) == 0:
        first, second = (draw(st.integers(0, len(text))) for _ in range(2))
        text = text[:first] + draw(st.text(max_size=2)) + text[second:]
    return text


@fuzz(400)
@given(st.one_of(st.text(), st.lists(st.sampled_from(PIECES), max_size=14).map("".join)))
def test_any_text_is_a_formula_or_has_a_marked_error(text):
    try:
        values = bind(text, SHAPE, {"a": 2.0})(np.linspace(0, 6, 5))
    except FormulaError as error:
        assert 0 <= error.start <= error.end <= len(text) and error.cause
    else:
        assert values.shape == (5,)


def _combined(parts):
    def join(sign, apply):
        return st.tuples(parts, parts).map(
            lambda pair: (f"({pair[0][0]}{sign}{pair[1][0]})", apply(pair[0][1], pair[1][1]))
        )

    def call(name, apply):
        return parts.map(lambda part: (name.format(part[0]), apply(part[1])))

    return st.one_of(
        join("+", np.add),
        join("−", np.subtract),
        join("·", np.multiply),
        call("cos({})", np.cos),
        call("|{}|", np.abs),
        call("(-{})", np.negative),
        call("(2({})²)", lambda value: 2 * value**2),
    )


LEAVES = st.sampled_from([("θ", 0.7), ("a", 2.0), ("0.3", 0.3), ("π", np.pi)])


@fuzz(100)
@given(st.recursive(LEAVES, _combined, max_leaves=8))
def test_a_formula_has_the_value_of_the_tree_it_was_written_from(tree):
    text, value = tree
    assert bind(text, SHAPE, {"a": 2.0})(0.7) == pytest.approx(value)


SCENES = [Path(__file__).with_name("every_key.toml").read_text("utf-8")]


@fuzz(200)
@given(damaged(SCENES, st.sampled_from(VALUES)))
def test_a_damaged_scene_is_refused_or_reopens_exactly(text):
    try:
        scene = Scene.loads(text)
    except SceneError as error:
        assert error.cause and "\n" not in str(error) and len(str(error)) < 500
    else:
        assert Scene.loads(scene.dumps()) == scene
