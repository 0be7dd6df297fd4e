from pathlib import Path

import pytest

from kfbi_gui._cli import main


@pytest.fixture
def folder(tmp_path):
    """Where exports go. It starts empty, so that anything left behind shows."""
    path = tmp_path / "Vidéos 100% à moi"
    path.mkdir()
    return path


@pytest.fixture
def scene_file(tmp_path):
    def save(text):
        path = tmp_path / "scene.toml"
        path.write_text(text, "utf-8")
        return str(path)

    return save


@pytest.fixture
def export(qapp, folder, scene_file):
    """Runs `kfbi export`, checks its exit status, and gives the path."""

    def run(scene, name, *options, status=0) -> Path:
        assert main(["export", scene_file(scene), str(folder / name), *options]) == status
        return folder / name

    return run
