"""Working the window as a user does."""

from dataclasses import replace

from PyQt6.QtCore import QEvent, QPointF, Qt, QTimer
from PyQt6.QtGui import QMouseEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QFileDialog, QPushButton

from kfbi_gui._model.sliders import with_value

LEFT, NO_BUTTON = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
PLAIN, CONTROL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier


def set_value(document, name, value, key=None):
    document.edit(with_value(document.scene, name, value), f"Change {name}", key)


def set_view(document, **changes):
    scene = document.scene
    document.edit(replace(scene, view=replace(scene.view, **changes)), "Change the view")


def shown(playback, name):
    """The value of a setting in each panel's picture."""
    return [frame.state.scene.setting(name) for frame in playback.frames]


def drag(widget, positions, between=lambda: None):
    def send(kind, position, button, buttons):
        position = QPointF(position)
        event = QMouseEvent(kind, position, widget.mapToGlobal(position), button, buttons, PLAIN)
        QApplication.sendEvent(widget, event)

    send(QEvent.Type.MouseButtonPress, positions[0], LEFT, LEFT)
    for position in positions[1:]:
        send(QEvent.Type.MouseMove, position, NO_BUTTON, LEFT)
        between()
    send(QEvent.Type.MouseButtonRelease, positions[-1], LEFT, NO_BUTTON)


def slide(slider, *shares, between=lambda: None):
    """Drag through these fractions of a slider's length."""
    places = [QPointF(share * slider.width(), slider.height() / 2) for share in shares]
    drag(slider, places, between)


def press(window, key, modifiers=PLAIN):
    window.activateWindow()
    QApplication.processEvents()
    QTest.keyClick(window.windowHandle(), key, modifiers)


def banner_buttons(window):
    buttons = window.banner.findChildren(QPushButton)
    return {button.text(): button for button in buttons if button.isVisible()}


def answer_dialogs(*answers):
    """Answer the next dialogs, each with a message box's button or a file dialog's path."""
    waiting = list(answers)

    def answer():
        dialog = QApplication.activeModalWidget()
        if dialog is None:
            QTimer.singleShot(5, answer)
            return
        reply = waiting.pop(0)
        if waiting:
            QTimer.singleShot(5, answer)
        if isinstance(dialog, QFileDialog):
            dialog.setDirectory(str(reply.parent))
            if field := dialog.focusWidget():
                field.clearFocus()  # a file dialog never overwrites what is being typed
            dialog.selectFile(reply.name)
            dialog.accept()
        else:
            dialog.button(reply).click()

    QTimer.singleShot(0, answer)
    return waiting
