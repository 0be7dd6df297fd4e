"""State shared by the tools, the inspector and the dialogs: bodies and selection."""

from collections.abc import Callable, Hashable

from PyQt6.QtCore import QObject, pyqtSignal

from kfbi_gui._frames.frame import Frame
from kfbi_gui._model.document import Document
from kfbi_gui._model.edits.arrangement import Arrangement
from kfbi_gui._widgets.attempt import Change, explained
from kfbi_gui._worker.playback import Playback
from solver_core._errors import SceneError
from solver_core._scene import Scene


class Workbench(QObject):
    """`current` is the body that the inspector shows. It has handles while `selected`."""

    selection_changed = pyqtSignal()
    notice = pyqtSignal(str, str, object)

    def __init__(self, document: Document, playback: Playback, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.playback = document, playback
        self.current = ""
        self.selected = False
        self._panel = 0
        self._seen: tuple[Frame, Arrangement] | None = None
        self._now: tuple[Arrangement, Arrangement] | None = None
        self._of_another_scene: tuple[Frame, ...] = ()
        self._noticed = self._notice_is_stale = False
        self._holders: set[object] = set()
        self._follow()
        document.changed.connect(self._follow)
        document.replaced.connect(self._start_afresh)
        document.undo_stack.indexChanged.connect(self.clear_notice)

    @property
    def panel(self) -> int:
        """Of the panels being compared, the one whose bodies the tools act on."""
        return self._panel if self._panel < len(self.playback.frames) else 0

    @panel.setter
    def panel(self, panel: int) -> None:
        self._panel = panel

    def arrangement(self) -> Arrangement:
        """The bodies on screen, with any edits that the picture has yet to catch up with."""
        scene, frames = self.document.scene, self.playback.frames
        if not frames or frames is self._of_another_scene:
            return Arrangement.at_start(scene)
        frame = frames[self.panel]
        if self._seen is None or self._seen[0] is not frame:
            curves = {body.name: body.smooth_outline for body in frame.state.bodies}
            origins = {body.name: body.origin for body in frame.state.bodies}
            self._seen = frame, Arrangement(frame.state.scene, curves, origins)
        seen = self._seen[1]
        if self._now is None or self._now[0] is not seen or self._now[1].scene is not scene:
            self._now = seen, seen.updated(scene)
        return self._now[1]

    def apply(self, change: Change, text: str, gesture: Hashable = None) -> None:
        """Edit the scene, or raise SceneError and leave it alone."""
        now = self.arrangement()
        self.document.edit(now.accept(change(now.scene)), text, gesture)

    def perform(
        self, edit: Callable[[Arrangement], Scene], text: str, key: Hashable = None
    ) -> bool:
        """Edit the scene, or say over the picture why not."""
        try:
            self.document.edit(edit(self.arrangement()), text, key)
        except SceneError as error:
            self.tell(explained(error))
            return False
        return True

    def launch_newest(self) -> None:
        """Select the body just added, and set it going."""
        self.select(self.document.scene.bodies[-1].name)
        self.playback.play()

    def select(self, name: str | None) -> None:
        """Any piece of a body selects the whole of it."""
        name = name and self.arrangement().origin(name)
        if (name or self.current, bool(name)) != (self.current, self.selected):
            self.current, self.selected = name or self.current, bool(name)
            self.selection_changed.emit()

    def hold(self, holder: object) -> None:
        """Keep the bodies where they are until `holder` lets go."""
        self._holders.add(holder)
        self.playback.hold()

    def release(self, holder: object) -> None:
        if holder in self._holders:
            self._holders.remove(holder)
            if not self._holders:
                self.playback.release()
                if self._notice_is_stale:
                    self.clear_notice()

    def tell(self, text: str, offer: str = "", remedy: Callable[[], object] | None = None) -> None:
        """The notice, and so its offer, lasts until the next edit."""
        self._noticed, self._notice_is_stale = True, False
        self.notice.emit(text, offer, remedy)

    def clear_notice(self) -> None:
        # Not in mid-drag: the picture would change its size under the hand.
        self._notice_is_stale = self._noticed
        if self._noticed and not self._holders:
            self._noticed = self._notice_is_stale = False
            self.notice.emit("", "", None)

    def _start_afresh(self) -> None:
        self._of_another_scene = self.playback.frames
        self.current, self.selected = "", False
        self.clear_notice()
        self._follow()
        self.selection_changed.emit()

    def _follow(self) -> None:
        names = [body.name for body in self.document.scene.bodies]
        if self.current not in (names or [""]):
            self.current, self.selected = next(iter(names), ""), False
            self.selection_changed.emit()
