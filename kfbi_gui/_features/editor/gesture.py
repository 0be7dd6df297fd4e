"""What every tool does with the mouse."""

from PyQt6.QtCore import Qt

from kfbi_gui._features.editor.overlay import Ink
from solver_core._arrays import Floats

SLOP = 3.0
"""A press that strays less than this many pixels is a click."""


class Gesture:
    """Begins with a press. Points are in the box's coordinates; `strict` is the Shift key."""

    cursor = Qt.CursorShape.CrossCursor
    finished = False

    def press(self, point: Floats) -> None:
        """A further press, for a gesture that takes several."""

    def drag(self, point: Floats, strict: bool) -> None:
        pass

    def hover(self, point: Floats) -> None:
        pass

    def release(self) -> None:
        self.finish()

    def finish(self) -> None:
        self.finished = True

    def take_back(self) -> None:
        """Backspace."""

    def cancel(self) -> None:
        self.finished = True

    def draw(self, ink: Ink) -> None:
        pass
