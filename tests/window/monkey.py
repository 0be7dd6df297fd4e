"""A user who does anything, in any order, without waiting for the window."""

import difflib
import math
import random
from collections import Counter

from PyQt6.QtCore import QPoint, QPointF, Qt, QTimer
from PyQt6.QtGui import QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QSlider,
)

from tests.window.driving import CONTROL, NO_BUTTON, PLAIN, banner_buttons, drag, press, slide

Key = Qt.Key
Button = QMessageBox.StandardButton

TYPED = ("0", "1", "2,5", "0.01", "40", "1e3", "-1", "1e-9", "", "abc", "nan", "y", "sin(t)", "1/0")
COMPARED = ("0.1, 1, 10", "1; 2,5", "0.001 1 30 1000", "3", "0, 1", "x", "32, 48")
KEYS = (
    *(Key.Key_Space, Key.Key_Comma, Key.Key_Period, Key.Key_Home, Key.Key_R, Key.Key_L),
    *(Key.Key_Escape, Key.Key_Return, Key.Key_Tab, Key.Key_Left, Key.Key_Up, Key.Key_N),
    *(Key.Key_BracketLeft, Key.Key_Minus, Key.Key_Equal, Key.Key_Delete),
)

MENUS = ("&Edit", "&Draw", "&View", "&Run", "&Help")

WEIGHTS = {
    "use_tool": 12,
    "handle_body": 10,
    "pull_body": 4,
    "change_kind": 6,
    "draw_inside": 3,
    "move_slider": 14,
    "type_value": 5,
    "click_control": 7,
    "undo_or_redo": 10,
    "scrub": 9,
    "press_key": 12,
    "use_menu": 6,
    "zoom": 2,
    "compare": 3,
    "fix_trouble": 4,
    "switch_tab": 3,
    "switch_lesson": 2,
    "present": 1,
    "save_and_reopen": 0.5,
    "cancel_export": 0.5,
}


class Monkey:
    def __init__(self, seed, folder):
        self.random = random.Random(seed)
        self.folder = folder
        self.done = Counter()
        self.window = None
        self._butler = QTimer()
        self._butler.timeout.connect(self._answer_question)
        self._butler.start(5)

    def stop(self):
        self._butler.stop()

    def act(self):
        (name,) = self.random.choices(list(WEIGHTS), list(WEIGHTS.values()))
        getattr(self, name)()
        self.done[name] += 1
        QTest.qWait(self.random.choice((0, 0, 0, 1, 5, 15)))
        for dialog in filter(QDialog.isVisible, self.window.findChildren(QDialog)):
            if self.random.random() < 0.5 and dialog is not self.window.exports.dialog:
                dialog.accept()
            if dialog.isVisible():
                dialog.reject()

    def use_tool(self):
        self.random.choice(self.window.editor.tool_actions).trigger()
        if QApplication.activeModalWidget():
            return
        centre, size = self._place(), self.random.uniform(15, 110)
        turn = self.random.uniform(3, 7.5)
        stroke = [
            centre + size * self.random.uniform(0.9, 1.1) * QPointF(math.cos(a), math.sin(a))
            for a in (turn * k / 20 for k in range(21))
        ]
        drag(self.window.stage.viewport(), stroke)

    def handle_body(self):
        stage = self.window.stage
        if not (body := self._body()):
            return
        self.window.editor.tool_actions[0].trigger()
        grip = stage.position_of(self.random.choice((body.centroid, body.marker)))
        way = QPointF(self.random.gauss(0, 12), self.random.gauss(0, 12))
        drag(stage.viewport(), [grip + k * way for k in range(4)], QApplication.processEvents)

    def pull_body(self):
        if body := self._body():
            self.window.editor.tools["pull"].trigger()
            grip = self.window.stage.position_of(body.centroid)
            way = QPointF(self.random.gauss(0, 30), self.random.gauss(0, 30))
            stroke = [grip + k * way for k in range(4)]
            drag(self.window.stage.viewport(), stroke, lambda: QTest.qWait(10))

    def change_kind(self):
        if self.window.document.scene.bodies:
            chooser = self.window.editor.inspector.body.kind.chooser
            chooser.activated.emit(self.random.randrange(chooser.count()))

    def draw_inside(self):
        if body := self._body():
            self.window.editor.tools[self.random.choice(("circle", "dye"))].trigger()
            rim = body.centroid + self.random.uniform(0.3, 0.6) * (body.marker - body.centroid)
            stage = self.window.stage
            drag(stage.viewport(), [stage.position_of(body.centroid), stage.position_of(rim)])

    def move_slider(self):
        if slider := self._pick(QSlider):
            shares = [self.random.choice((0, 1, *[self.random.random()] * 4)) for _ in range(2)]
            slide(slider, self.random.random(), *shares, between=QApplication.processEvents)

    def type_value(self):
        if field := self._pick(QLineEdit):
            self._type(field, self.random.choice(TYPED))

    def click_control(self):
        if self.random.random() < 0.25 and (box := self._pick(QComboBox)):
            QTest.keyClick(box, self.random.choice((Key.Key_Up, Key.Key_Down)))
        elif button := self._pick(QAbstractButton):
            button.click()

    def undo_or_redo(self):
        for _ in range(self.random.randint(1, 3)):
            press(self.window, self.random.choice((Key.Key_Z, Key.Key_Z, Key.Key_Y)), CONTROL)

    def scrub(self):
        shares = [self.random.random() ** 3 for _ in range(3)]
        slide(self.window.transport.timeline, *shares, between=QApplication.processEvents)

    def press_key(self):
        self.window.stage.setFocus()
        press(self.window, self.random.choice(KEYS))

    def use_menu(self):
        menus = [m for m in self.window.menus if m.title() in MENUS]
        self.random.choice([action for menu in menus for action in menu.actions()]).trigger()

    def zoom(self):
        place, turn = self._place(), QPoint(0, self.random.choice((-240, 120)))
        phase = Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(place, place, QPoint(), turn, NO_BUTTON, PLAIN, phase, False)
        QApplication.sendEvent(self.window.stage.viewport(), event)

    def compare(self):
        bar, chance = self.window.compare_bar, self.random.random()
        if not bar.isVisible() or chance < 0.5:
            bar.action.trigger()
        elif chance < 0.75:
            self._type(bar.values, self.random.choice(COMPARED))
        else:
            QTest.keyClick(bar.setting, self.random.choice((Key.Key_Down, Key.Key_PageDown)))

    def fix_trouble(self):
        buttons = banner_buttons(self.window)
        if self.window.document.scene.setting("cells") > 128:
            buttons = {text: button for text, button in buttons.items() if "grid" not in text}
        buttons.pop("Show Folder", None)
        if buttons:
            self.random.choice(list(buttons.values())).click()

    def switch_tab(self):
        self.window.side.tabs.setCurrentIndex(self.random.choice((0, 1, 1, 2)))

    def switch_lesson(self):
        lessons = list(self.window.teaching.lesson_actions.values())
        self.random.choice([*lessons, self.window.files.new_action]).trigger()

    def present(self):
        self.window.presenter.action.trigger()

    def save_and_reopen(self):
        document, path = self.window.document, self.folder / "monkey.toml"
        document.path = path
        self.window.files.save_action.trigger()
        saved = document.latest
        assert self.window.files.open_file(path)
        changes = difflib.unified_diff(
            saved.dumps().splitlines(), document.scene.dumps().splitlines()
        )
        assert not (difference := "\n".join(changes)), difference

    def cancel_export(self):
        exports = self.window.exports
        exports.film_action.trigger()
        if exports.dialog:
            exports.dialog.set_path(self.folder / "cancelled.mp4")
            exports.dialog.accept()
            QTest.qWait(self.random.randint(0, 30))
            self.done["exports started"] += exports.busy
            exports.progress_widget.cancel_button.click()

    def _answer_question(self):
        """Menus and questions run an event loop of their own until they are answered."""
        if popup := QApplication.activePopupWidget():
            popup.close()
            if isinstance(popup, QMenu):
                self.random.choice(popup.actions()).trigger()
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QFileDialog):
            dialog.reject()
        elif isinstance(dialog, QMessageBox):
            button = dialog.button(Button.Discard) or dialog.button(Button.Yes)
            button.click() if button else dialog.reject()
        elif dialog and any(box.isVisible() for box in self.window.findChildren(QMessageBox)):
            dialog.reject()  # a menu has opened it over a question

    def _body(self):
        frames = self.window.stage.frames
        bodies = frames[0].state.bodies if frames else ()
        return self.random.choice(bodies) if bodies else None

    def _place(self):
        size = self.window.stage.size()
        x, y = (self.random.uniform(0.1, 0.9) for _ in range(2))
        return QPointF(x * size.width(), y * size.height())

    def _pick(self, kind):
        usable = [w for w in self.window.side.findChildren(kind) if w.isVisible() and w.isEnabled()]
        return self.random.choice(usable) if usable else None

    def _type(self, field, text):
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Key.Key_Backspace)
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Key.Key_Return)
