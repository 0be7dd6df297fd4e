import numpy as np
from PyQt6.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QApplication, QMessageBox

from kfbi_gui._widgets.banner import Topic
from solver_core._scene.scene import Scene
from tests.conftest import PATIENCE_MS
from tests.window.driving import (
    CONTROL,
    LEFT,
    PLAIN,
    answer_dialogs,
    banner_buttons,
    press,
    set_value,
)

Button = QMessageBox.StandardButton


def drop(window, path):
    """Through the native window, so that Qt finds the receiver under the picture."""
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    place = window.stage.mapTo(window, window.stage.rect().center())
    rest = Qt.DropAction.CopyAction, data, LEFT, PLAIN
    QApplication.sendEvent(window.windowHandle(), QDragEnterEvent(place, *rest))
    QApplication.sendEvent(window.windowHandle(), QDropEvent(QPointF(place), *rest))


def test_save_after_rewinding_keeps_every_edit_and_reopens_exactly(window, settle, tmp_path):
    document, playback = window.document, window.playback
    folder = tmp_path / "mes scènes & 水"
    folder.mkdir()
    playback.seek(0.2)
    settle(playback)
    set_value(document, "ratio", 1 / 3)
    edited = document.scene
    playback.seek(0)
    settle(playback)
    assert window.isWindowModified()

    answer_dialogs(folder / "goutte déformée")
    press(window, Qt.Key.Key_S, CONTROL)
    assert Scene.load(folder / "goutte déformée.toml") == edited
    assert not window.isWindowModified()
    assert "after the moment on screen" in window.status.message.text()

    press(window, Qt.Key.Key_N, CONTROL)
    assert document.scene.bodies == ()
    window.files.recent_menu.aboutToShow.emit()
    window.files.recent_menu.actions()[0].trigger()
    assert document.scene == edited
    assert window.windowTitle().startswith("goutte déformée.toml")


def test_unsaved_changes_are_asked_about(window, tmp_path):
    document = window.document
    set_value(document, "fluid.drag", 3)
    edited = document.scene
    for leave in (window.close, window.files.new_action.trigger):
        unanswered = answer_dialogs(Button.Cancel)
        leave()
        assert not unanswered
        assert window.isVisible()
        assert document.scene == edited
    answer_dialogs(Button.Save, tmp_path / "kept.toml")
    assert window.close()
    assert Scene.load(tmp_path / "kept.toml") == edited


def test_a_failed_save_keeps_the_window_open(window, tmp_path):
    window.document.path = tmp_path / "unplugged" / "drop.toml"
    set_value(window.document, "ratio", 5)
    answer_dialogs(Button.Save)
    assert not window.close()
    assert "unplugged" in window.banner.notices[Topic.MESSAGE].text
    answer_dialogs(tmp_path / "rescued.toml")
    banner_buttons(window)["Save elsewhere…"].click()
    assert Scene.load(tmp_path / "rescued.toml").setting("ratio") == 5


def test_a_bad_file_is_named_and_harms_nothing(window, small_scene, tmp_path):
    path = tmp_path / "typo.toml"
    path.write_text("[fluid]\nviscocity = 2\n")
    answer_dialogs(path)
    press(window, Qt.Key.Key_O, CONTROL)
    text = window.banner.notices[Topic.MESSAGE].text
    assert all(word in text for word in ("typo.toml", "viscocity", "viscosity"))
    assert window.document.scene == small_scene


def test_a_dropped_scene_opens_and_a_dropped_outline_is_imported(qtbot, window, tmp_path):
    document, path = window.document, tmp_path / "empty.TOML"
    path.write_text('title = "Dropped"\n[domain]\ncells = 48\n')
    drop(window, path)
    qtbot.waitUntil(lambda: document.path == path)

    angles = np.linspace(0, 2 * np.pi, 80, endpoint=False)
    np.savetxt(tmp_path / "oval.txt", np.column_stack([2 * np.cos(angles), np.sin(angles)]))
    drop(window, tmp_path / "oval.txt")

    def imported():
        if dialog := QApplication.activeModalWidget():
            dialog.accept()
        return len(document.scene.bodies) == 1

    qtbot.waitUntil(imported, timeout=PATIENCE_MS)
