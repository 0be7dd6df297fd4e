import math
import pickle

import numpy as np
import pytest

from solver_core._formulas.formula import FIELD, SHAPE, FormulaError, VectorFormula, bind, number

T = np.array([0.3, 1.1, 4.0])
PARAMETERS = {"a": 0.25, "λ": 3.0, "mu_1": 7.0, "T": 2.0}
FLOWER = 1 + 0.25 * np.cos(6 * T)


@pytest.mark.parametrize(
    "text",
    [
        "1 + 0.25*cos(6*theta)",
        "1 + .25cos(6 theta)",
        "r = 1 + a cos 6θ",
        "r(θ) = 1 + ¼·COS(6ϑ)",
        "r = 1 + a*np.cos(6*t)  # from a script",
        "1 + a.*cos(6.*t);",
        "1 − −2.5e−1 × Math.cos(2λt)",
        "1 + a Cos[6 Theta]",
        r"$r = 1 + \frac{1}{4}\cos\left(6\theta\right)$",
        "１＋𝑎 cos（6𝜃）",
        "1\u00a0+\u2009a(cos²3t - sin^2(3t))",
        "1 + a cos6θ",
        "1 + a cos(2 lambda t)",
        "1 + a·cos 6·θ,",
        "r = lambda t: 1 + a*sp.cos(6*t)",
        "r = @(t) 1 + a*cos(6*t);",
        "=1+a*COS(6*t*PI()/M_PI)",
        r"\(r = 1 + \dfrac{1}{4}\operatorname{cos} 6\theta\)",
    ],
)
def test_one_flower_as_people_write_it(text):
    assert bind(text, SHAPE, PARAMETERS)(T) == pytest.approx(FLOWER)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-t^2", -(T**2)),
        ("2^-t^2", 2 ** -(T**2)),
        ("2**3**2", 512),
        ("1/2t", T / 2),
        ("t - 1 - 2", T - 3),
        ("2πt/T", np.pi * T),
        ("(1+t)(1-t)", 1 - T**2),
        ("2|cos t||1 - t|", 2 * abs(np.cos(T) * (1 - T))),
        ("cos t sin t", np.cos(T) * np.sin(T)),
        ("cos t (1 - cos t)", np.cos(T) * (1 - np.cos(T))),
        ("cos 2*pi*t * 3", 3 * np.cos(2 * np.pi * T)),
        ("sin t / cos t", np.tan(T)),
        ("sin 2(t + 1)", np.sin(2 * T + 2)),
        ("sin t^2 + sin(t)^2", np.sin(T**2) + np.sin(T) ** 2),
        ("√2t", math.sqrt(2) * T),
        ("2e + 2e-1 + 2exp(t)", 2 * math.e + 0.2 + 2 * np.exp(T)),
        ("max(t, 1, 2a)", np.maximum(T, 1)),
        ("arctan2(t, -1)", np.arctan2(T, -1)),
        ("sin 30° + t⁻¹", 0.5 + 1 / T),
        ("(t > 1)(t <= 2)", [0, 1, 0]),
        ("μ_1 % 4 + round(2.5)", 6),
        ("log10(100) + ln(e)", 3),
    ],
)
def test_precedence_and_notation(text, expected):
    assert bind(text, SHAPE, PARAMETERS)(T) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "marked", "cause"),
    [
        ("1 + (2t", "(", "never closed"),
        ("1 + t)", ")", "matches no opening"),
        ("1 + * 2", "*", "missing before"),
        ("r = 1 +", "+", "missing after"),
        ("1 + 0,2t", ",", "with a point"),
        ("1.2.3", ".3", "between two numbers"),
        ("sin(1, 2)", "sin", "one value"),
        ("sin^-1(t)", "-", "asin"),
        ("cos θ/2", "/", "two ways"),
        (r"\sqrt[3]{t}", "sqrt", "as a power"),
        ("1 + x", "x", "cannot be used here"),
        ("θ² + sqr(t)", "sqr", "did you mean 'sqrt'"),
        ("t @ 2", "@", "no meaning"),
        ("0 < t < 1", "<", "product"),
        ("1/0", "1/0", "not finite"),
        ("9^9^9^9", "9^9^9^9", "not finite"),
        ("  ", "  ", "empty"),
    ],
)
def test_errors_mark_their_place(text, marked, cause):
    with pytest.raises(FormulaError, match=cause) as caught:
        bind(text, SHAPE, PARAMETERS)
    error = pickle.loads(pickle.dumps(caught.value))
    assert text[error.start : error.end] == marked


@pytest.mark.parametrize(
    ("text", "unknown"),
    [
        ("1 + εcos(nθ)", ("ε", "n")),
        ("1 + amp sin(k t) + amp", ("amp", "k")),
        ("bsin(t) + eta + t2", ("b", "eta", "t2")),
        ("x + 1", ()),
    ],
)
def test_unknown_names_are_offered_and_then_work_as_parameters(text, unknown):
    with pytest.raises(FormulaError) as caught:
        bind(text, SHAPE, {})
    assert caught.value.unknown == unknown
    if unknown:
        assert np.isfinite(bind(text, SHAPE, dict.fromkeys(unknown, 1.0))(T)).all()


@pytest.mark.parametrize(
    "text", ["__import__('os').getcwd()", "t.real", "open('f')", "lambda: 1", "[t for t in t]"]
)
def test_python_is_not_run(text):
    with pytest.raises(FormulaError):
        bind(text, SHAPE, {})


def test_limits_are_exact():
    assert number("(" * 50 + "1" + ")" * 50, {}) == 1
    assert number("1+" * 999 + "10", {}) == 1009
    assert number("-" * 1998 + "1", {}) == number("1^" * 999 + "1", {}) == 1
    for text in ("(" * 51 + "1" + ")" * 51, "sin " * 51 + "1", "√" * 51 + "1"):
        with pytest.raises(FormulaError, match="50 levels"):
            number(text, {})
    with pytest.raises(FormulaError, match="2,000 characters"):
        number("1+" * 1000 + "1", {})


def test_vector_formulas_compare_by_value():
    def shear(rate):
        return VectorFormula(bind("2k xy", FIELD, {"k": rate}), bind(-1, FIELD, {}))

    assert shear(1) == pickle.loads(pickle.dumps(shear(1))) != shear(2)
    assert shear(2)(np.array([[1.0, 2], [3, 4]]), 0.0).tolist() == [[8, -1], [48, -1]]
    assert shear(1).uses_space and not shear(1).uses_time
