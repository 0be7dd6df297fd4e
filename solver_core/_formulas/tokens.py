"""Cuts a formula, as typed or pasted, into numbers, names and signs."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import NamedTuple

from solver_core._errors import SceneError
from solver_core._formulas import names


class FormulaError(SceneError):
    """`text[start:end]` is at fault. `unknown` lists the names that could become parameters."""

    def __init__(
        self, cause: str, start: int = 0, end: int = 0, unknown: tuple[str, ...] = ()
    ) -> None:
        super().__init__(cause)
        self.args = (cause, start, end, unknown)
        self.start, self.end, self.unknown = start, end, unknown


class Token(NamedTuple):
    kind: str
    """One of number, name, function, unknown, sign and end."""
    value: str
    start: int
    end: int


_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_LOOKALIKES = str.maketrans("−–—‐‑‒·⋅∙•×∗÷∕⁄ˆ∣\u200b\ufeff\u2061\u2062", "------******///^|    ")
_SIGNS = {"**": "^", ".^": "^", ".*": "*", "./": "/", "≤": "<=", "≥": ">="}
_SIGNS |= {"\\cdot": "*", "\\times": "*", "\\le": "<=", "\\ge": ">="}
_SIGNS |= {"\\dfrac": "\\frac", "\\tfrac": "\\frac"}

# Such as "r(θ) =", a spreadsheet's "=", Python's "lambda t:" and MATLAB's "@(t)".
_LEFT_SIDE = re.compile(
    r"""
    [\s$]*+ (\\[([])? \s*+
    ( (\\?[^\W\d]\w*+ \s*+ (\([\w\s,\\]*+\))? \s*+)? :?=(?!=) )?
    ( \s*+ (lambda\s[\w\s,]++: | @\([\w\s,]++\)) )?
    """,
    re.VERBOSE,
)
_UPRIGHT = re.compile(r"\\(?:mathrm|operatorname|text)\{(\w+)\}")
_PIECE = re.compile(
    r"""
    (?P<skip> [\s$]+ | \#[^\n]* | [;,.](?=[\s$]*(\#|$)) | \\(left|right|[],;!)\s])
            | (?i:np|numpy|jnp|math|sp|sympy|torch)\.(?=[a-zA-Z]) | std:: | M_(?=PI)
            | (?<=[pP][iI])\(\) )
    | (?P<number> ([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)? )
    | (?P<raised> [⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+ )
    | (?P<fraction> [¼-¾⅐-⅞] )
    | (?P<sign> \*\* | \.[*/^] | [<>]= | \\([dt]?frac|cdot|times|le(?![a-z])|ge(?![a-z]))
              | [-+*/^%<>≤≥()\[\]{}|,°√] )
    | (?P<backslash> \\(?=[a-zA-Z]) )
    """,
    re.VERBOSE,
)


def tokenize(text: str, known: Collection[str]) -> list[Token]:
    """`known` holds the spelled names of the variables and parameters."""
    plain = "".join(map(_narrow, text)).translate(_LOOKALIKES)
    plain = _UPRIGHT.sub(lambda found: found[1].rjust(len(found[0]) - 1) + " ", plain)
    left_side = _LEFT_SIDE.match(plain)
    at = left_side.end() if left_side else 0
    tokens: list[Token] = []
    while at < len(plain):
        if match := _PIECE.match(plain, at):
            tokens += _tokens_of(match)
            at = match.end()
        elif plain[at].isalpha() or plain[at] == "_":
            end = at
            while end < len(plain) and names.is_word(plain[end]):
                end += 1
            tokens += _word(plain, at, end, known)
            at = end
        else:
            raise FormulaError(f"{text[at]!r} has no meaning here", at, at + 1)
    return [*tokens, Token("end", "", len(text), len(text))]


def _narrow(letter: str) -> str:
    """Full-width and mathematical italic characters as plain ones, one for one."""
    if unicodedata.decomposition(letter).startswith(("<wide>", "<font>")):
        return unicodedata.normalize("NFKC", letter)[0]
    return letter


def _tokens_of(match: re.Match[str]) -> Iterator[Token]:
    text, span = match.group(), match.span()
    match match.lastgroup:
        case "number":
            yield Token("number", text, *span)
        case "fraction":
            yield Token("number", repr(unicodedata.numeric(text)), *span)
        case "raised":
            yield Token("sign", "^", *span)
            yield Token("number", text.translate(_RAISED), *span)
        case "sign":
            yield Token("sign", _SIGNS.get(text, text), *span)


def _meaning(word: str, known: Collection[str]) -> tuple[str, str] | None:
    name = names.spelled(word)
    if name in known or name in names.CONSTANTS:
        return "name", name
    if name.lower() in ("pi", "theta") and (name.lower() in known or name.lower() == "pi"):
        return "name", name.lower()
    function = names.function_named(name)
    return ("function", function) if function else None


def _word(text: str, start: int, end: int, known: Collection[str]) -> list[Token]:
    """A run of letters is one name, or several written together as in `2πt` or `cos3θ`."""
    word = text[start:end]
    if meaning := _meaning(word, known):
        return [Token(*meaning, start, end)]
    if len(word) <= 40 and names.spelled(word) not in names.GREEK_NAMES:
        if tokens := _split(text, start, end, known):
            return tokens
        if cut := _natural_break(word):
            return _word(text, start, start + cut, known) + _word(text, start + cut, end, known)
    return [Token("unknown", word, start, end)]


def _split(text: str, start: int, end: int, known: Collection[str]) -> list[Token] | None:
    """Known names that together spell the word, longer ones first."""
    tails: dict[int, list[Token]] = {end: []}
    for at in range(end - 1, start - 1, -1):
        for stop in sorted(tails, reverse=True):
            piece, rest = text[at:stop], tails[stop]
            meaning = _meaning(piece, known)
            if piece.isascii() and piece.isdigit() and rest and rest[0].kind != "number":
                meaning = "number", piece
            # With e among the pieces too many words would spell something, and x2 is no product.
            if meaning is None or (piece == "e" and "e" not in known):
                continue
            if rest and rest[0].kind == "number" and meaning[0] != "function":
                continue
            tails[at] = [Token(*meaning, at, stop), *rest]
            break
    return tails.get(start)


def _natural_break(word: str) -> int:
    """Where an unknown word falls in two, as `εcos`, `nθ` and `bsin` do; otherwise 0."""
    for cut in range(1, len(word)):
        before, after = word[:cut], word[cut:]
        if before.endswith("_") or not after[0].isalpha():
            continue
        if names.is_greek(before[-1]) or names.is_greek(after[0]):
            return cut
        if cut == 1 and after in ("sin", "cos"):
            return cut
    return 0
