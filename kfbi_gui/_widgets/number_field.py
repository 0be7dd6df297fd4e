"""Typed numbers, read the same way in every locale."""

import math
import re

from PyQt6.QtCore import Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QFocusEvent
from PyQt6.QtWidgets import QWidget

from kfbi_gui._widgets.text_field import TextField

_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")


def parse_number(text: str) -> float:
    """The finite number in `text`. A point and a comma are both decimal marks."""
    plain = text.strip().replace("−", "-").replace("–", "-")
    if not _NUMBER.fullmatch(plain):
        raise ValueError(f"“{text.strip()}” is not a number" if plain else "type a number")
    number = float(plain.replace(",", "."))
    if not math.isfinite(number):
        raise ValueError(f"{plain} is too large")
    return number


def parse_numbers(text: str) -> list[float]:
    """A list such as "0.1, 1, 10", "0.1,1,10", "0,1; 1; 10" or "0,1 1 10".

    Commas separate numbers when there is no other separator, or when points mark the decimals.
    """
    text = text.strip()
    commas_separate = "." in text or not re.search(r"[;\s]", text)
    parts = re.split(r"[,;\s]+" if commas_separate else r",?[;\s]+", text)
    return [parse_number(part) for part in parts if part]


def format_number(number: float) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{number + 0.0:.6g}")


class NumberField(TextField):
    """A number, or with `formulas` any other text as well, which the receiver then checks."""

    edited = pyqtSignal(object)
    refused = pyqtSignal(str)

    def __init__(
        self, name: str, value: float = 0.0, parent: QWidget | None = None, formulas: bool = False
    ) -> None:
        super().__init__(name, parent)
        self._formulas = formulas
        self._number = value
        self.entry: float | str = value
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.set_value(value)
        self.committed.connect(self._read)

    def value(self) -> float:
        """The last number shown."""
        return self._number

    def set_value(self, value: float | str) -> None:
        self.entry = value
        if not isinstance(value, str):
            self._number = value
        self.show_text(value if isinstance(value, str) else format_number(value))

    def focusInEvent(self, event: QFocusEvent | None) -> None:
        """A click selects a number, so that typing replaces it. Later, or the click undoes it."""
        super().focusInEvent(event)
        clicked = event is not None and event.reason() == Qt.FocusReason.MouseFocusReason
        if clicked and not isinstance(self.entry, str):
            QTimer.singleShot(0, self.selectAll)

    def _read(self, text: str) -> None:
        try:
            value: float | str = parse_number(text)
        except ValueError as error:
            if not (self._formulas and text.strip()):
                self.set_value(self.entry)
                self.refused.emit(str(error))
                return
            value = text.strip()
        self.set_value(value)
        self.edited.emit(value)
