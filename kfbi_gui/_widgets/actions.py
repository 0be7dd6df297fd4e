"""A factory for the window's actions."""

from collections.abc import Callable

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QWidget

from kfbi_gui._widgets.icons import icon

Key = str | QKeySequence.StandardKey


def make_action(
    owner: QWidget,
    text: str,
    run: Callable[[], object],
    *keys: Key,
    tip: str = "",
    picture: str = "",
    checkable: bool = False,
) -> QAction:
    action = QAction(text, owner)
    action.setCheckable(checkable)
    set_keys(action, *keys)
    if picture:
        action.setIcon(icon(picture))
        action.setIconVisibleInMenu(False)
    shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip((tip or action.iconText()) + (f" ({shortcut})" if shortcut else ""))
    action.triggered.connect(lambda: run())
    return action


def set_keys(action: QAction, *keys: Key) -> None:
    """A key bound twice would be ambiguous to Qt, and then do nothing."""
    sequences: dict[str, QKeySequence] = {}
    for key in keys:
        bound = [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
        sequences.update((sequence.toString(), sequence) for sequence in bound)
    action.setShortcuts(list(sequences.values()))


def literal(text: str) -> str:
    """Text for a menu or a button, in which "&" would otherwise mark a mnemonic."""
    return text.replace("&", "&&")
