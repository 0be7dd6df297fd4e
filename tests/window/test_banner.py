"""The notices over the picture."""

from PyQt6.QtWidgets import QLabel


def test_a_long_notice_after_a_short_one_is_not_clipped(qtbot, window):
    window.banner.say("Short.", "Fix", print)
    qtbot.wait(20)
    window.banner.say("A notice that needs several lines. " * 11, "A longer fix", print)
    qtbot.wait(20)
    (label,) = (label for label in window.banner.findChildren(QLabel) if label.isVisible())
    assert label.height() >= label.heightForWidth(label.width()) > 2 * label.fontMetrics().height()
