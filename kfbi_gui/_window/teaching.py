"""The Lessons menu, the gallery and the sweep dialog, which are imported on first use."""

from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu, QWidget

from kfbi_gui._model.document import Document
from kfbi_gui._render.theme import LIGHT, Theme
from kfbi_gui._widgets.actions import literal, make_action
from kfbi_gui._window.files import Files
from solver_core._scene import course, lesson_entry, lesson_names

if TYPE_CHECKING:
    from kfbi_gui._features.lessons.gallery import Gallery
    from kfbi_gui._features.sweep.dialog import SweepDialog


class Teaching(QObject):
    def __init__(self, window: QWidget, document: Document, files: Files) -> None:
        super().__init__(window)
        self.gallery: Gallery | None = None
        self.sweep: SweepDialog | None = None
        self._window = window
        self._document = document
        self._files = files
        self._theme = LIGHT
        self.gallery_action = make_action(
            window,
            "&Gallery…",
            self._open_gallery,
            "Ctrl+L",
            tip="Choose a lesson",
            picture="lessons",
        )
        self.gallery_action.setIconText("Lessons")
        self.sweep_action = make_action(window, "S&weep…", self._open_sweep, "Ctrl+Shift+K")
        self.next_action = make_action(window, "&Next Lesson", partial(self._turn, 1), "Ctrl+Right")
        self.previous_action = make_action(
            window, "&Previous Lesson", partial(self._turn, -1), "Ctrl+Left"
        )
        self._titles = [lesson_entry(name).title for name in lesson_names()]
        self.lesson_actions: dict[str, QAction] = {
            name: make_action(window, literal(title), partial(files.open_lesson, name))
            for name, title in zip(lesson_names(), self._titles, strict=True)
        }

    def fill(self, menu: QMenu) -> None:
        menu.addActions([self.gallery_action, self.next_action, self.previous_action])
        menu.addSeparator()
        for heading, names in course().items():
            group = QMenu(literal(heading), menu)
            group.addActions(self.lesson_actions[name] for name in names)
            menu.addMenu(group)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        for dialog in (self.gallery, self.sweep):
            if dialog:
                dialog.set_theme(theme)

    def shut_down(self) -> None:
        if self.sweep:
            self.sweep.shut_down()

    def _turn(self, pages: int) -> None:
        names, titles, title = lesson_names(), self._titles, self._document.scene.title
        index = titles.index(title) + pages if title in titles else 0
        self._files.open_lesson(names[index % len(names)])

    def _open_gallery(self) -> None:
        if self.gallery is None:
            from kfbi_gui._features.lessons.gallery import Gallery

            self.gallery = Gallery(self._window)
            self.gallery.set_theme(self._theme)
            self.gallery.chosen.connect(self._files.open_lesson)
        self.gallery.open()

    def _open_sweep(self) -> None:
        if self.sweep is None:
            from kfbi_gui._features.sweep.dialog import SweepDialog

            self.sweep = SweepDialog(self._document, self._window)
            self.sweep.set_theme(self._theme)
            self.sweep.run_chosen.connect(self._files.open_scene)
        self.sweep.show()
        self.sweep.raise_()
        self.sweep.activateWindow()
