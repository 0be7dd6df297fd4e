"""Round numbers along an axis, and how numbers are written."""

import math
from dataclasses import dataclass

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Ticks:
    """Short labels. `factor`, such as "×10⁻³", is what they have in common, if anything."""

    values: list[float]
    labels: list[str]
    factor: str


def tick_step(length: float, count: float) -> float:
    """The round step that divides `length` into at most `count` parts."""
    rough = length / max(count, 1)
    decade = 10.0 ** math.floor(math.log10(rough))
    return next(size * decade for size in (1, 2, 5, 10) if size * decade >= rough * (1 - 1e-9))


def ticks(low: float, high: float, count: float, largest: float = 0.0) -> Ticks:
    """Axes that are given the same `largest` value get the same factor."""
    step = tick_step(high - low, count)
    first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
    if last <= first:  # a single number gives no sense of scale
        return ticks(low, high, 1.3 * max(count, 1), largest)
    values = [index * step for index in range(first, last + 1)]
    exponent = math.floor(math.log10(max(abs(low), abs(high), largest)) + 1e-9)
    if -2 <= exponent <= 3:
        exponent = 0
    unit = 10.0**exponent
    decimals = max(0, -math.floor(math.log10(step / unit) + 1e-9))
    labels = [f"{value / unit:.{decimals}f}".replace("-", "−") for value in values]
    return Ticks(values, labels, _power(exponent) if exponent else "")


def log_ticks(low: float, high: float, count: float) -> Ticks:
    """At powers of ten, or at round numbers where the range holds fewer than two of them."""
    first, last = math.ceil(math.log10(low) - 1e-9), math.floor(math.log10(high) + 1e-9)
    if last <= first:
        return ticks(low, high, min(count, 4))
    powers = range(first, last + 1, math.ceil((last - first) / max(count, 1)))
    labels = [f"{10.0**n:g}" if -3 <= n <= 3 else _power(n).removeprefix("×") for n in powers]
    return Ticks([10.0**n for n in powers], labels, "")


def number(value: float, noise: float = 0.0, digits: int = 3) -> str:
    """A value to a few significant digits; 0 if it is no more than `noise`."""
    if abs(value) <= noise:
        return "0"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return mantissa.replace("-", "−") + (_power(int(exponent)) if exponent else "")


def _power(exponent: int) -> str:
    return "×10" + str(exponent).translate(_SUPERSCRIPT)


def clock_text(time: float, end: float) -> str:
    """With a fixed number of decimals, enough to see a run of length `end` go by."""
    decimals = 2 - math.floor(math.log10(end)) if end > 0 else 2
    return f"{time:.{max(decimals, 2 if end < 100 else 0)}f}"
