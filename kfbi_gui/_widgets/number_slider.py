"""A linear or logarithmic slider with a typed value beside it."""

import html
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PyQt6.QtCore import QEvent, QSignalBlocker, Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QGridLayout, QLabel, QSlider, QStyle, QStyleOptionSlider, QWidget

from kfbi_gui._widgets.number_field import NumberField
from kfbi_gui._widgets.text_field import ProblemLabel

# Round numbers that are almost evenly spaced in the logarithm.
_DECADE = (10, 11, 12, 13, 15, 16, 18, 20, 22, 25, 27, 30, 33, 36, 40, 45, 50, 55, 60, 70, 80, 90)
_FEWEST_STOPS = 60


@dataclass(frozen=True)
class Scale:
    """The range of a slider. With `zero`, a logarithmic one has exactly 0 at its left end."""

    low: float
    high: float
    log: bool = False
    zero: bool = False
    whole: bool = False

    @cached_property
    def stops(self) -> tuple[float, ...]:
        """The values at which the handle can rest: the two ends, and round numbers between."""
        if not self.low < self.high:
            return (self.low,)
        between = self._geometric() if self.log and self.low > 0 else self._arithmetic()
        if self.whole:
            between = [float(round(x)) for x in between]
        stops = (self.low, *sorted({x for x in between if self.low < x < self.high}), self.high)
        return (0.0, *stops) if self.zero and self.low > 0 else stops

    def position(self, value: float) -> int:
        """The index of the nearest stop. Only 0 itself rests at 0."""
        first = int(self.zero and self.low > 0 and value > 0)
        value = min(max(value, self.stops[0]), self.stops[-1])
        return first + int(np.argmin(np.abs(np.array(self.stops[first:]) - value)))

    def _geometric(self) -> list[float]:
        start, end = math.log10(self.low), math.log10(self.high)
        if (end - start) * len(_DECADE) >= _FEWEST_STOPS:
            powers = range(math.floor(start) - 1, math.ceil(end))
            return [float(f"{digits}e{power}") for power in powers for digits in _DECADE]
        if end - start < 0.3:
            return self._arithmetic()
        ideal = np.geomspace(self.low, self.high, _FEWEST_STOPS + 20)
        whole = [float(f"{x:.1g}") for x in ideal]
        return whole + [float(f"{x:.2g}") for x in ideal]

    def _arithmetic(self) -> list[float]:
        widest = self.high / _FEWEST_STOPS - self.low / _FEWEST_STOPS
        power = math.floor(math.log10(widest))
        digit = max(d for d in (1, 2, 5) if d == 1 or d * 10.0**power <= widest)
        step = digit * 10.0**power
        counts = range(math.floor(self.low / step), math.ceil(self.high / step) + 1)
        return [float(f"{count * digit}e{power}") for count in counts]


class _Slider(QSlider):
    """Jumps to a click, lets the wheel scroll the panel, and tells one gesture from the next."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.gesture = object()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        self.gesture = object()
        style = self.style()
        if event is not None and style is not None and event.button() == Qt.MouseButton.LeftButton:
            option = QStyleOptionSlider()
            self.initStyleOption(option)
            handle = style.subControlRect(
                QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle, self
            )
            if not handle.left() <= event.position().x() <= handle.right():
                along = round(event.position().x() - handle.width() / 2)
                span = self.width() - handle.width()
                self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), along, span))
        super().mousePressEvent(event)

    def event(self, event: QEvent | None) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and Qt.Key.Key_Home <= event.key() <= Qt.Key.Key_PageDown
            and not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        ):
            event.accept()  # The arrows belong to the slider, whatever the window binds them to.
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is not None and not event.isAutoRepeat():
            self.gesture = object()
        super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is not None:
            event.ignore()


class NumberSlider(QWidget):
    """A label and a typed value above a slider. The typed value may lie outside the scale."""

    edited = pyqtSignal(object, object)
    """The new value, and a token that stays the same through one drag."""

    def __init__(
        self,
        label: str,
        scale: Scale,
        symbol: str = "",
        tooltip: str = "",
        formulas: bool = False,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self._value = scale.low
        self.label = QLabel()
        self.label.setTextFormat(Qt.TextFormat.RichText)
        self.label.setWordWrap(True)
        self.label.setMinimumWidth(1)
        self.field = NumberField(label, scale.low, formulas=formulas)
        self.slider = _Slider()
        self.problem = ProblemLabel()
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(0)
        layout.setColumnStretch(0, 1)
        layout.addWidget(self.label, 0, 0)
        layout.addWidget(self.field, 0, 1)
        layout.addWidget(self.slider, 1, 0, 1, 2)
        layout.addWidget(self.problem, 2, 0, 1, 2)
        self._fit_field()
        self.set_label(label, symbol, tooltip)
        self.set_scale(scale)
        self.slider.valueChanged.connect(self._slid)
        self.field.edited.connect(self._typed)
        self.field.refused.connect(self.problem.say)

    def value(self) -> float:
        return self._value

    def set_value(self, value: float, formula: str = "") -> None:
        """Show a value without emitting `edited`. One that a formula gives cannot be dragged."""
        self._value = value
        self.field.set_value(formula or value)
        self.slider.setEnabled(not formula)
        with QSignalBlocker(self.slider):
            self.slider.setValue(self._scale.position(value))

    def set_label(self, label: str, symbol: str = "", tooltip: str = "") -> None:
        self.label.setText(f"{html.escape(label)} &nbsp;<i>{html.escape(symbol)}</i>")
        self.setToolTip(f"<p>{html.escape(tooltip)}</p>" if tooltip else "")
        self.slider.setAccessibleName(label)
        self.slider.setAccessibleDescription(tooltip)
        self.field.setAccessibleName(f"{label}, typed value")

    def set_scale(self, scale: Scale) -> None:
        if scale == getattr(self, "_scale", None):
            return
        self._scale = scale
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, len(scale.stops) - 1)
            self.slider.setPageStep(len(_DECADE) if scale.log else max(1, len(scale.stops) // 10))
            self.slider.setValue(scale.position(self._value))

    def changeEvent(self, event: QEvent | None) -> None:
        if event is not None and event.type() == QEvent.Type.FontChange:
            self._fit_field()
        super().changeEvent(event)

    def _fit_field(self) -> None:
        self.field.setFixedWidth(self.field.usual_width())

    def _slid(self, position: int) -> None:
        self._value = self._scale.stops[position]
        self.field.set_value(self._value)
        self.problem.say("")
        self.edited.emit(self._value, self.slider.gesture)

    def _typed(self, value: float | str) -> None:
        if not isinstance(value, str):
            self.set_value(value)
        self.problem.say("")
        self.edited.emit(value, object())
        if self.field.hasFocus() and not self.problem.text():
            self.slider.setFocus()  # the field would swallow Space and the window's other keys
