"""Light or dark: as the desktop says, unless the user has chosen."""

from functools import partial

from PyQt6.QtCore import QObject, Qt, pyqtSignal
from PyQt6.QtGui import QAction, QActionGroup, QColor, QPalette
from PyQt6.QtWidgets import QApplication, QWidget

from kfbi_gui._model.preferences import settings
from kfbi_gui._render.theme import DARK, LIGHT, THEMES, Theme
from kfbi_gui._widgets.actions import make_action

_CHOICES = {"desktop": "As the &Desktop", "light": "&Light", "dark": "Dar&k"}
_SCHEMES = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}


class Appearance(QObject):
    changed = pyqtSignal(object)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.theme = LIGHT
        self._choice = str(settings().value("theme", "desktop"))
        if self._choice not in _CHOICES:
            self._choice = "desktop"
        self.actions: dict[str, QAction] = {}
        group = QActionGroup(self)
        for name, text in _CHOICES.items():
            action = make_action(window, text, partial(self._choose, name), checkable=True)
            action.setChecked(name == self._choice)
            group.addAction(action)
            self.actions[name] = action
        style = QApplication.style()
        if style is None or style.name() != "fusion":
            QApplication.setStyle("fusion")  # the one style that obeys a palette everywhere
        hints = QApplication.styleHints()
        assert hints is not None
        self._hints = hints
        hints.colorSchemeChanged.connect(self._apply)
        self._request_scheme()

    def _choose(self, name: str) -> None:
        self._choice = name
        settings().setValue("theme", name)
        self._request_scheme()

    def _request_scheme(self) -> None:
        self._hints.setColorScheme(_SCHEMES.get(self._choice, Qt.ColorScheme.Unknown))
        self._apply()

    def _apply(self) -> None:
        desktop = DARK if self._hints.colorScheme() == Qt.ColorScheme.Dark else LIGHT
        self.theme = THEMES.get(self._choice, desktop)
        palette = _palette(self.theme)
        QApplication.setPalette(palette)
        # Fusion outlines these in a darker shade of the window, which is lost on a dark panel.
        outline = self.theme.text if self.theme is DARK else self.theme.rule
        palette.setColor(QPalette.ColorRole.Window, QColor(outline))
        for name in ("QCheckBox", "QRadioButton"):
            QApplication.setPalette(palette, name)
        self.changed.emit(self.theme)


def blend(first: str, second: str, share: float) -> QColor:
    """The colour `share` of the way from `first` to `second`."""
    pairs = zip(QColor(first).getRgbF(), QColor(second).getRgbF(), strict=True)
    return QColor.fromRgbF(*((1 - share) * (a or 0) + share * (b or 0) for a, b in pairs))


def _palette(theme: Theme) -> QPalette:
    dark = theme is DARK
    panel = blend(theme.background, theme.muted, 0.08 if dark else 0.06)
    button = blend(theme.background, theme.muted, 0.33 if dark else 0.03)
    base = blend(theme.background, theme.muted, 0.2 if dark else 0.0)
    palette = QPalette(button, panel)
    role = QPalette.ColorRole
    texts = role.WindowText, role.Text, role.ButtonText
    colours = {
        **dict.fromkeys((*texts, role.ToolTipText), theme.text),
        **dict.fromkeys((role.Highlight, role.Accent, role.Link), theme.accent),
        **dict.fromkeys((role.ToolTipBase, role.HighlightedText), theme.background),
        role.Base: base.name(),
        role.AlternateBase: panel.name(),
        role.PlaceholderText: theme.muted,
        role.Mid: theme.rule,
        role.Midlight: blend(theme.background, theme.accent, 0.28).name(),
    }
    for which, colour in colours.items():
        palette.setColor(which, QColor(colour))
    faded = blend(theme.muted, theme.background, 0.35)
    for which in (*texts, role.Highlight, role.Accent):
        palette.setColor(QPalette.ColorGroup.Disabled, which, faded)
    palette.setColor(QPalette.ColorGroup.Disabled, role.Button, panel)
    return palette
