"""A body's kind is one choice, which shows that kind's controls."""

import pytest
from PyQt6.QtCore import QPoint, Qt

from solver_core import Scene
from solver_core._kinds import KINDS
from tests.editor.desk import LEFT, apart


def choose(desk, name):
    chooser = desk.inspector.body.kind.chooser
    chooser.activated.emit(chooser.findText(name, Qt.MatchFlag.MatchFixedString))


def in_sight(desk):
    kind = desk.inspector.body.kind
    others = {key for (_, key), widgets in kind.controls.items() if widgets[0].isVisible()}
    return {name.partition(".")[2] for name in kind.sliders.sliders} | others


@pytest.mark.parametrize("kind", KINDS[1:], ids=lambda kind: kind.name)
def test_a_running_drop_becomes_each_kind_and_a_drop_again(desk, kind):
    desk.run_to(0.4)
    before = desk.seen()
    choose(desk, kind.name)
    assert type(desk.seen()._setup.kind) is kind and desk.undo_steps == 1
    assert apart(desk.seen().smooth_outline, before.smooth_outline) < 1e-3
    assert in_sight(desk) == set(kind.main_keys)
    last = desk.inspector.fluid.sliders.sliders["fluid.drag"]
    assert last.visibleRegion().boundingRect() == last.rect()
    assert Scene.loads(desk.scene.dumps()).bodies == desk.scene.bodies
    desk.run_to(0.5)
    assert desk.seen().area == pytest.approx(before.area, rel=1e-3)
    choose(desk, "drop")
    body = desk.scene.bodies[0]
    assert body == type(body)(body.shape, "drop", "ratio" if kind.holds_fluid else 1, tension=2)


def test_a_slider_that_ends_a_kind_stays_under_the_hand(qtbot, desk):
    choose(desk, "capsule")
    controls = desk.inspector.body.kind
    bar = controls.sliders.sliders["drop.elasticity"].slider
    qtbot.mousePress(bar, LEFT, pos=bar.rect().center())
    qtbot.mouseMove(bar, QPoint(-5, bar.height() // 2))
    assert controls.chooser.currentText() == "Drop"
    qtbot.mouseMove(bar, bar.rect().center())
    qtbot.mouseRelease(bar, LEFT, pos=bar.rect().center())
    assert controls.chooser.currentText() == "Capsule" and desk.scene.bodies[0].drag == 0


def test_a_key_in_use_is_never_hidden(desk):
    choose(desk, "porous")
    more = desk.inspector.body.kind.more_sliders
    assert not more.sliders
    desk.document.edit(desk.scene.with_settings(**{"drop.tension": 1}), "Edit")
    assert list(more.sliders) == ["drop.tension"]
