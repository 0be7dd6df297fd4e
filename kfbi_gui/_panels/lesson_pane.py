"""A lesson's title, its text and its few sliders."""

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtWidgets import QLabel, QVBoxLayout, QWidget

from kfbi_gui._model.document import Document
from kfbi_gui._panels.lesson_text import LessonText
from kfbi_gui._widgets.setting_sliders import SettingSliders
from solver_core._scene.model import Scene

_MOST_SLIDERS = 5


class LessonPane(QWidget):
    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self._names: tuple[str, ...] = ()
        self._presenting = False
        self.title = QLabel()
        self.title.setTextFormat(Qt.TextFormat.PlainText)
        self.title.setWordWrap(True)
        self.title.setMinimumWidth(1)
        self.sliders = SettingSliders(document)
        self.text = LessonText()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 12, 12, 8)
        layout.setSpacing(10)
        layout.addWidget(self.title)
        layout.addWidget(self.sliders)
        layout.addWidget(self.text, 1)
        layout.addStretch()
        self._enlarge_title()
        document.changed.connect(self._refresh)
        self._refresh()

    def set_presenting(self, presenting: bool) -> None:
        """An audience gets only the title and the sliders."""
        self._presenting = presenting
        self._refresh()

    def changeEvent(self, event: QEvent | None) -> None:
        if event is not None and event.type() == QEvent.Type.FontChange:
            self._enlarge_title()
        super().changeEvent(event)

    def _enlarge_title(self) -> None:
        font = self.font()
        font.setBold(True)
        font.setPointSizeF(1.3 * self.fontInfo().pointSizeF())
        self.title.setFont(font)

    def _refresh(self) -> None:
        scene = self._document.scene
        self.title.setText(scene.title)
        self.title.setHidden(not scene.title)
        self.text.show_notes(scene.notes)
        self.text.setHidden(self._presenting or not scene.notes)
        if (names := _slider_names(scene)) != self._names:
            self._names = names
            self.sliders.set_names(names)


def _slider_names(scene: Scene) -> tuple[str, ...]:
    """The lesson's own; failing that the parameters, or else the usual coefficients."""
    parameters = tuple(parameter.name for parameter in scene.parameters[:_MOST_SLIDERS])
    usual = [f"{body.name}.{key}" for body in scene.bodies[:1] for key in ("viscosity", "tension")]
    return scene.lesson.sliders or parameters or ("fluid.viscosity", *usual)
