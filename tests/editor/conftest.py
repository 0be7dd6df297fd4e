import pytest

from tests.editor.desk import Desk


@pytest.fixture
def desk(qtbot, document, playback, settle):
    """The editor on a stage of its own: a drop of radius 0.7 in shear, on 64 cells, paused."""
    document.replace(document.scene.with_settings(cells=64))
    desk = Desk(qtbot, document, playback, settle)
    yield desk
    desk.editor.shut_down()
