"""The edit of what happens when bodies touch."""

from dataclasses import replace

from solver_core._scene import Scene


def with_contact(scene: Scene, contact: str) -> Scene:
    return replace(scene, domain=replace(scene.domain, contact=contact))
