"""Works the editor with mouse and key events, in the box's coordinates."""

import numpy as np
import shapely
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QWidget

from kfbi_gui._features.editor.editor import Editor
from kfbi_gui._render.stage import Stage

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Desk:
    def __init__(self, qtbot, document, playback, settle):
        self.qtbot, self.document, self.playback, self._settle = qtbot, document, playback, settle
        self.window = QWidget()
        self.stage = Stage()
        self.editor = Editor(document, playback, self.stage, self.window)
        self.inspector = self.editor.inspector
        self.inspector.setFixedWidth(300)
        layout = QHBoxLayout(self.window)
        layout.addWidget(self.stage)
        layout.addWidget(self.inspector)
        self.window.addActions(self.editor.tool_actions + self.editor.edit_actions)
        self.notice = ("", "", None)
        self.editor.notice.connect(lambda *notice: setattr(self, "notice", notice))
        playback.frames_changed.connect(lambda: self.stage.show_frames(playback.frames))
        qtbot.addWidget(self.window)
        self.window.resize(1000, 620)
        with qtbot.waitActive(self.window):
            self.window.show()
            self.window.activateWindow()
        self.stage.setFocus()
        self.settle()

    @property
    def scene(self):
        return self.document.scene

    @property
    def undo_steps(self):
        return self.document.undo_stack.index()

    def settle(self):
        self._settle(self.playback)

    def finish_import(self):
        self.qtbot.waitUntil(lambda: not self.editor.importer.reader.busy, timeout=60_000)
        self.playback.pause()

    def run_to(self, time):
        self.playback.seek(time)
        self.settle()

    def undo(self):
        self.document.undo_stack.undo()
        self.settle()

    def seen(self, index=0):
        """A body as the solver has it, once the picture has caught up."""
        self.settle()
        assert self.playback.trouble is None
        return self.playback.frames[0].state.bodies[index]

    def key(self, key, modifiers=PLAIN):
        self.qtbot.keyClick(self.stage, key, modifiers)

    def press(self, point, modifiers=PLAIN):
        self.qtbot.mousePress(self.stage.viewport(), LEFT, modifiers, self.pixel(point))

    def move(self, point):
        self.qtbot.mouseMove(self.stage.viewport(), self.pixel(point))

    def release(self, point):
        self.qtbot.mouseRelease(self.stage.viewport(), LEFT, PLAIN, self.pixel(point))

    def click(self, point):
        self.press(point)
        self.release(point)

    def stroke(self, points):
        self.press(points[0])
        for point in points[1:]:
            self.move(point)
        self.release(points[-1])

    def drag(self, start, end):
        self.stroke(np.linspace(start, end, 5))

    def enter(self, field, text):
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)

    def pixel(self, point):
        return self.stage.position_of(tuple(point)).toPoint()


def apart(first, second):
    """The farthest that either outline strays from the other."""
    return shapely.hausdorff_distance(shapely.LinearRing(first), shapely.LinearRing(second))


def loop(center, radius, count=90):
    """`radius` is a number or a function of the angle."""
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    radius = radius(angle) if callable(radius) else radius
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]) + center
