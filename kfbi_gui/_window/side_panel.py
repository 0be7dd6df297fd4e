"""The panel beside the picture: the lesson, the scene's settings, and the view."""

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import (
    QApplication,
    QFrame,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QSlider,
    QTabBar,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from kfbi_gui._model.document import Document
from kfbi_gui._panels.layers_panel import LayersPanel
from kfbi_gui._panels.lesson_pane import LessonPane
from kfbi_gui._view.stage import Stage
from kfbi_gui._view.theme import Theme

WIDTH = 330

# Flat tabs with an underline. Only the bar is styled: a style sheet slows whatever it covers.
_TAB_STYLE = """
QTabBar::tab {{
    padding: 8px 4px 7px; border: none; border-bottom: 2px solid {rule}; color: {muted};
}}
QTabBar::tab:hover {{ color: {text}; }}
QTabBar::tab:selected {{ border-bottom-color: {accent}; color: {text}; }}
QTabBar::tab:selected:focus {{ background: {rule}; }}
"""

_KEYS = "Space plays · R restarts\nTab and arrows move sliders"


class SidePanel(QWidget):
    def __init__(self, document: Document, stage: Stage, inspector: QWidget, leave: QAction):
        super().__init__()
        self._document = document
        self._tab_before = 0
        self.lesson = LessonPane(document)
        self.layers = LayersPanel(document, stage)
        self._inspector = inspector
        self._bar = QTabBar()
        self._bar.setAccessibleName("Side panel")
        self._bar.setDrawBase(False)
        self._bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs = QTabWidget()
        self.tabs.setTabBar(self._bar)
        self.tabs.setDocumentMode(True)
        self.tabs.setAccessibleName("Side panel")
        self._bar.setExpanding(True)
        self._bar.setUsesScrollButtons(False)
        self.tabs.addTab(_scrolling(self.lesson), "Lesson")
        self.tabs.addTab(inspector, "Scene")
        self.tabs.addTab(_scrolling(self.layers), "View")
        self._footer = _footer(leave)
        self._footer.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self._footer)
        self.setMinimumWidth(280)
        document.replaced.connect(self._choose_tab)
        self._choose_tab()

    def sizeHint(self) -> QSize:
        return QSize(WIDTH, 600)

    def show_inspector(self) -> None:
        if not self._footer.isVisible():
            self.tabs.setCurrentWidget(self._inspector)

    def set_theme(self, theme: Theme) -> None:
        self._bar.setStyleSheet(_TAB_STYLE.format(**vars(theme)))

    def set_presenting(self, presenting: bool) -> None:
        self._bar.setVisible(not presenting)
        self._footer.setVisible(presenting)
        self.lesson.set_presenting(presenting)
        if presenting:
            self._tab_before = self.tabs.currentIndex()
        self.tabs.setCurrentIndex(0 if presenting else self._tab_before)
        if presenting and (first := self.lesson.findChild(QSlider)):
            first.setFocus()

    def _choose_tab(self) -> None:
        scene = self._document.scene
        is_lesson = bool(scene.notes or scene.lesson.sliders)
        self._tab_before = 0 if is_lesson else 1
        if not self._footer.isVisible():
            self.tabs.setCurrentIndex(self._tab_before)


def _scrolling(widget: QWidget) -> QWidget:
    if isinstance(widget, QScrollArea):
        return widget
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def _footer(leave: QAction) -> QWidget:
    footer = QWidget()
    keys = QLabel(_KEYS)
    keys.setEnabled(False)
    keys.setFont(QApplication.font())
    button = QToolButton()
    button.setDefaultAction(leave)
    button.setFont(QApplication.font())
    layout = QHBoxLayout(footer)
    layout.addWidget(keys, 1)
    layout.addWidget(button)
    return footer
