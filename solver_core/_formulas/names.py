"""Every name that a formula may use."""

import difflib
import math
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from solver_core._errors import SceneError


class Operation(NamedTuple):
    apply: Callable[..., Any]
    arity: int = 1


FUNCTIONS = {
    "sin": Operation(np.sin),
    "cos": Operation(np.cos),
    "tan": Operation(np.tan),
    "sec": Operation(lambda x: np.reciprocal(np.cos(x))),
    "csc": Operation(lambda x: np.reciprocal(np.sin(x))),
    "cot": Operation(lambda x: np.reciprocal(np.tan(x))),
    "asin": Operation(np.arcsin),
    "acos": Operation(np.arccos),
    "atan": Operation(np.arctan),
    "atan2": Operation(np.arctan2, 2),
    "sinh": Operation(np.sinh),
    "cosh": Operation(np.cosh),
    "tanh": Operation(np.tanh),
    "sech": Operation(lambda x: np.reciprocal(np.cosh(x))),
    "asinh": Operation(np.arcsinh),
    "acosh": Operation(np.arccosh),
    "atanh": Operation(np.arctanh),
    "exp": Operation(np.exp),
    "log": Operation(np.log),
    "log2": Operation(np.log2),
    "log10": Operation(np.log10),
    "sqrt": Operation(np.sqrt),
    "cbrt": Operation(np.cbrt),
    "pow": Operation(np.power, 2),
    "hypot": Operation(np.hypot, 2),
    "abs": Operation(np.abs),
    "sign": Operation(np.sign),
    "floor": Operation(np.floor),
    "ceil": Operation(np.ceil),
    "round": Operation(lambda x: np.floor(x + 0.5)),
    "mod": Operation(np.mod, 2),
    "min": Operation(np.minimum, 2),
    "max": Operation(np.maximum, 2),
    "radians": Operation(np.radians),
    "degrees": Operation(np.degrees),
}

OPERATIONS = FUNCTIONS | {
    "+": Operation(np.add, 2),
    "-": Operation(np.subtract, 2),
    "*": Operation(np.multiply, 2),
    "/": Operation(np.divide, 2),
    "^": Operation(np.power, 2),
    "%": Operation(np.mod, 2),
    "<": Operation(lambda a, b: np.heaviside(b - a, 0.0), 2),
    ">": Operation(lambda a, b: np.heaviside(a - b, 0.0), 2),
    "<=": Operation(lambda a, b: np.heaviside(b - a, 1.0), 2),
    ">=": Operation(lambda a, b: np.heaviside(a - b, 1.0), 2),
    "~": Operation(np.negative),
}

_SYNONYMS = {
    "ln": "log",
    "sgn": "sign",
    "fabs": "abs",
    "absolute": "abs",
    "power": "pow",
    "minimum": "min",
    "maximum": "max",
    "deg2rad": "radians",
    "rad2deg": "degrees",
} | {"arc" + name[1:]: name for name in FUNCTIONS if name[0] == "a" and name != "abs"}

CONSTANTS = {"pi": math.pi, "e": math.e}
COORDINATES = ("x", "y", "t", "theta")

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξοπρστυφχψω"
}
_GREEK |= {letter.upper(): name.title() for letter, name in _GREEK.items()}
GREEK_NAMES = frozenset(_GREEK.values())


def spelled(name: str) -> str:
    """One spelling for each name: `θ`, `ϑ` and `𝜃` are all `theta`, and `μ₁` is `mu1`."""
    plain = "".join(_GREEK.get(letter, letter) for letter in unicodedata.normalize("NFKC", name))
    return plain[3:] if plain in ("vartheta", "varphi", "varepsilon") else plain


def is_greek(letter: str) -> bool:
    return unicodedata.normalize("NFKC", letter) in _GREEK


def function_named(name: str) -> str | None:
    lower = name.lower()
    return lower if lower in FUNCTIONS else _SYNONYMS.get(lower)


def is_reserved(name: str) -> bool:
    plain = spelled(name)
    return plain in (*COORDINATES, "pi", "cells") or function_named(plain) is not None


def can_name_parameter(name: str) -> bool:
    well_formed = 0 < len(name) <= 40 and name[0].isalpha() and is_word(name)
    return well_formed and not is_reserved(name)


def check_parameter_name(name: str) -> None:
    if is_reserved(name):
        raise SceneError(f"{quoted(name)} already has a meaning, so it cannot name a parameter")
    if not can_name_parameter(name):
        raise SceneError(
            f"{quoted(name)} cannot name a parameter: use up to 40 letters, digits and _, "
            "starting with a letter"
        )


def is_word(text: str) -> bool:
    """Letters, digits and subscripts; raised digits are powers."""
    return all(c.isalpha() or c in "_0123456789₀₁₂₃₄₅₆₇₈₉" for c in text)


def quoted(text: str) -> str:
    """A stranger's text, fit for a one-line message."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


def nearest(name: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_case = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(name[:80].lower(), by_case, n=1, cutoff=cutoff)
    return by_case[matches[0]] if matches else None


def hint(name: str, choices: Iterable[str]) -> str:
    """The end of a message about a `name` that is not among `choices`."""
    choices = list(choices)
    if match := nearest(name, choices):
        return f"did you mean {match!r}?"
    return "use one of " + ", ".join(choices[:20]) + (", …" if len(choices) > 20 else "")
