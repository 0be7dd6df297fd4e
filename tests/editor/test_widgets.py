import pytest
from PyQt6.QtCore import QLocale, QPoint, Qt

from kfbi_gui._model.edits.slider_choice import lesson_sliders
from kfbi_gui._widgets.number_field import format_number, parse_number, parse_numbers
from kfbi_gui._widgets.number_slider import NumberSlider, Scale
from kfbi_gui._widgets.setting_sliders import SettingSliders
from solver_core import Scene

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def slider(qtbot):
    slider = NumberSlider("Drag inside", Scale(0.01, 1e4, log=True, zero=True), "κ")
    slider.edits = []
    slider.edited.connect(lambda value, gesture: slider.edits.append((value, gesture)))
    qtbot.addWidget(slider)
    slider.resize(280, 50)
    slider.show()
    slider.set_value(1.0)
    return slider


@pytest.mark.parametrize(
    ("text", "number"),
    [("3,14", 3.14), (" 3.14 ", 3.14), ("−2", -2), (",5", 0.5), ("1,5E-3", 0.0015), ("7.", 7)],
)
def test_both_decimal_marks_are_read(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1,000.5", "1_0", "1 2", "two"])
def test_what_is_not_one_finite_number_is_refused(text):
    with pytest.raises(ValueError, match=r"number|large"):
        parse_number(text)


@pytest.mark.parametrize("text", ["0.1, 1, 10", "0.1,1,10", "0,1; 1; 10", "0,1 1 10", "0,1, 1, 10"])
def test_lists_are_read_with_either_mark(text):
    assert parse_numbers(text) == [0.1, 1, 10]


def test_numbers_are_shown_briefly():
    numbers = (1000.0, 0.1 + 0.2, -0.0, 1e-5, 2.5e10)
    assert [format_number(x) for x in numbers] == ["1000", "0.3", "0", "1e-5", "2.5e10"]


@pytest.mark.parametrize(
    "scale",
    [
        Scale(0.001, 1000, log=True),
        Scale(0.5, 20, log=True),
        Scale(0.9, 1.1, log=True),
        Scale(-1, 1),
        Scale(0.123, 7.89),
        Scale(-1e300, 1e300),
    ],
)
def test_stops_span_the_scale_in_order(scale):
    stops = scale.stops
    assert (stops[0], stops[-1]) == (scale.low, scale.high)
    assert list(stops) == sorted(set(stops))
    assert 50 <= len(stops) <= 200
    assert [scale.position(stop) for stop in stops] == list(range(len(stops)))


def test_only_zero_rests_at_zero():
    scale = Scale(0.01, 100, log=True, zero=True)
    assert [scale.position(x) for x in (0, 1e-9, 0.01)] == [0, 1, 1]


def test_one_drag_is_one_gesture_and_reaches_exactly_zero(qtbot, slider):
    bar = slider.slider
    for _ in range(2):
        qtbot.mousePress(bar, LEFT, pos=QPoint(bar.width() * 2 // 3, bar.height() // 2))
        for x in (120, 60, -10):
            qtbot.mouseMove(bar, QPoint(x, bar.height() // 2))
        qtbot.mouseRelease(bar, LEFT, pos=QPoint(1, bar.height() // 2))
    values, gestures = zip(*slider.edits, strict=True)
    assert values[0] == pytest.approx(100, rel=0.3)
    assert values[-1] == 0
    assert slider.field.text() == "0"
    assert len(values) >= 8
    assert len(set(gestures)) == 2


def test_keys_move_by_a_stop_a_decade_or_to_the_ends(qtbot, slider):
    for key in (Qt.Key.Key_Right, Qt.Key.Key_PageUp, Qt.Key.Key_End, Qt.Key.Key_Home):
        qtbot.keyClick(slider.slider, key)
    assert [value for value, _ in slider.edits] == [1.1, 11, 1e4, 0]


@pytest.mark.parametrize("locale", ["de_DE", "en_US"])
@pytest.mark.parametrize("text", ["3,14", "3.14"])
def test_typing_works_in_any_locale(qtbot, slider, locale, text):
    slider.setLocale(QLocale(locale))
    slider.field.selectAll()
    qtbot.keyClicks(slider.field, text)
    qtbot.keyClick(slider.field, Qt.Key.Key_Return)
    assert [value for value, _ in slider.edits] == [3.14]


def test_nonsense_is_named_and_changes_nothing(qtbot, slider):
    qtbot.keyClicks(slider.field, "x")
    qtbot.keyClick(slider.field, Qt.Key.Key_Return)
    assert not slider.edits
    assert slider.field.text() == "1"
    assert "not a number" in slider.problem.text()


def test_enter_without_typing_does_not_round_the_value(qtbot, slider):
    slider.set_value(1 / 3)
    qtbot.keyClick(slider.field, Qt.Key.Key_Return)
    assert not slider.edits


def test_a_held_slider_keeps_its_setting_until_it_is_let_go(qtbot, document):
    sliders = SettingSliders(document, ["drop.drag", "drop.tension"])
    qtbot.addWidget(sliders)
    held = sliders.sliders["drop.drag"].slider
    held.setSliderDown(True)
    sliders.set_names(["drop.tension"])
    assert sliders.sliders["drop.drag"].slider is held
    held.setSliderDown(False)
    assert list(sliders.sliders) == ["drop.tension"]


def test_a_lessons_elasticity_slider_stays_at_zero():
    slack = Scene.load("example-5-half").with_settings(**{"capsule.elasticity": 0})
    assert "capsule.elasticity" in lesson_sliders(slack)
