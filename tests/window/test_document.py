from dataclasses import replace

from kfbi_gui._model.autosave import Autosave, claim_leftover
from kfbi_gui._model.document import Document
from solver_core._scene.scene import Scene
from tests.window.driving import set_value, set_view

ZOOM = (-1.0, 1.0, -1.0, 1.0)


def test_one_drag_is_one_undo(document, small_scene):
    for key, values in (("first", (3, 4, 5)), ("second", (6, 7))):
        for value in values:
            set_value(document, "ratio", value, key)
    document.undo_stack.undo()
    assert document.scene.setting("ratio") == 5
    document.undo_stack.undo()
    assert document.scene == small_scene
    assert not document.modified
    document.undo_stack.redo()
    assert document.scene.setting("ratio") == 5
    assert document.modified


def test_zooming_is_saved_but_is_no_edit(qapp, small_scene, tmp_path):
    document = Document(small_scene, tmp_path / "drop.toml")
    set_value(document, "ratio", 3)
    set_view(document, window=ZOOM)
    document.undo_stack.undo()
    assert document.scene.view.window == ZOOM
    assert not document.modified
    document.save(document.path)
    assert Scene.load(document.path).view.window == ZOOM


def test_layers_are_worth_saving_only_in_a_file_of_ones_own(document, tmp_path):
    set_view(document, field="speed")
    assert not document.modified
    document.save(tmp_path / "drop.toml")
    set_view(document, field="vorticity")
    assert document.modified


def test_moving_a_lessons_own_sliders_is_only_exploring(document):
    set_value(document, "ratio", 9)
    set_value(document, "drop.tension", 1)
    assert document.only_explored
    document.edit(replace(document.scene, bodies=()), "Delete")
    assert not document.only_explored


def test_only_the_autosave_of_a_window_that_is_gone_is_offered_and_to_one_window(document):
    autosave = Autosave(document)
    set_value(document, "ratio", 9)
    autosave.write()
    assert claim_leftover() is None
    autosave.close(keep=True)
    leftover = claim_leftover()
    assert leftover.scene == document.scene
    assert claim_leftover() is None
    leftover.discard()
    assert claim_leftover() is None


def test_a_damaged_autosave_is_passed_over(qapp, private_settings):
    folder = private_settings / "autosave"
    folder.mkdir()
    for name, text in (("a", "{"), ("b", "[]"), ("c", '{"path": null, "scene": "format = 99"}')):
        (folder / f"{name}.json").write_text(text)
    assert claim_leftover() is None


def test_an_autosave_that_cannot_be_written_says_so_once(qapp, document, private_settings):
    (private_settings / "autosave").write_text("in the way")
    autosave, complaints = Autosave(document), []
    autosave.failed.connect(complaints.append)
    for ratio in (3, 4):
        set_value(document, "ratio", ratio)
        assert not autosave.write()
    autosave.close()
    qapp.processEvents()
    assert len(complaints) == 1


def test_saving_a_reopened_scene_writes_the_same_text(document, tmp_path):
    set_view(document, window=(-0.0, 1.0, -1.0, 1.0))
    document.save(tmp_path / "drop.toml")
    assert Scene.load(document.path).dumps() == document.path.read_text(encoding="utf-8")
