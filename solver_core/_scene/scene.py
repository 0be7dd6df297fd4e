"""The public `Scene` class."""

import os

from solver_core import _files
from solver_core._scene import reading, settings, writing
from solver_core._scene.model import SceneData
from solver_core._scene.shapes import Value


class Scene(SceneData):
    """A box of fluid, the bodies in it, and how to show them. It is immutable."""

    @staticmethod
    def load(source: str | os.PathLike[str]) -> "Scene":
        """Read and validate a scene file or a built-in lesson. Raises `SceneError`."""
        return reading.load(Scene, source)

    @staticmethod
    def loads(text: str) -> "Scene":
        """Read and validate the text of a scene file. Raises `SceneError`."""
        return reading.loads(Scene, text)

    def dumps(self) -> str:
        """The text of a scene file that reads back as this very scene."""
        return writing.dumps(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a scene file. If that fails with `OSError`, an existing file is untouched."""
        _files.write_text(path, self.dumps())

    def with_settings(self, /, **values: Value) -> "Scene":
        """A validated copy with other values.

        A setting is `cells`, a parameter, or a dotted name such as `fluid.drag`, `time.end` or
        `drop.viscosity`, where `drop` is the name of a body.
        """
        return settings.with_settings(self, values)

    def setting(self, name: str) -> float:
        """The value of a setting as a number. An automatic `time.step` is 0."""
        return settings.setting(self, name)
