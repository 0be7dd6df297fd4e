"""Tells the user when a run has stopped or is doubtful, and offers the remedies."""

import re
from functools import partial

import numpy as np
from PyQt6.QtCore import QObject

from kfbi_gui._model.document import Document
from kfbi_gui._model.edits.contact import with_contact
from kfbi_gui._model.edits.edges import edges_offer, other_edges, with_edges
from kfbi_gui._model.sliders import with_value
from kfbi_gui._render.stage import Stage
from kfbi_gui._widgets.attempt import sentence
from kfbi_gui._widgets.banner import Banner, Fix, Notice, Topic
from kfbi_gui._worker.playback import Playback
from solver_core._dynamics import CONTACT_NOTE
from solver_core._errors import SceneError, TooFine
from solver_core._limits import MAX_CELLS
from solver_core._postprocess import Extent, within
from solver_core._scene import Scene, resolve

REWIND_SHARE = 0.25


class TroubleShooter(QObject):
    def __init__(self, document: Document, playback: Playback, stage: Stage, banner: Banner):
        super().__init__(banner)
        self._document = document
        self._playback = playback
        self._stage = stage
        self._banner = banner
        self._warnings: tuple[str, ...] = ()
        self._dismissed: set[str] = set()
        self._zoom_to_restore: Extent | None = None
        self._was_empty = False
        playback.trouble_changed.connect(self._show_stop)
        playback.frames_changed.connect(self._show_warnings)
        playback.frames_changed.connect(self._show_emptiness)
        document.replaced.connect(self._forget)

    def _show_stop(self) -> None:
        playback = self._playback
        stop = playback.trouble
        self._mark(stop.place if stop else None)
        if stop is None:
            self._banner.clear(Topic.STOP)
            return
        fixes = self._finer_grid("Continue on") if stop.remedy == "refine" else ()
        if isinstance(stop, TooFine) and self._document.scene.domain.contact == "stop":
            fixes = (Fix("Carry on with contact", self._allow_contact), *fixes)
        if stop.remedy == "edges":
            edges = other_edges(self._document.scene)
            fixes = (Fix(edges_offer(edges), partial(self._change_edges, edges)),)
        if not playback.edit_failed:
            opening = f"Paused at t = {playback.time:.4g}."
        elif playback.frames:
            opening = "The picture does not show your last change."
        else:
            opening = "This scene cannot start."
        if playback.edit_failed and self._document.undo_stack.canUndo():
            fixes += (Fix("Undo", self._document.undo_stack.undo),)
        elif playback.time > 0:
            fixes += (Fix("Rewind", self._rewind),)
        self._banner.post(
            Topic.STOP, Notice(f"{opening} {sentence(stop.reason)}", "trouble", fixes)
        )

    def _mark(self, place: tuple[float, float] | None) -> None:
        """Ring the place, zooming out for as long as that is needed to see it."""
        self._stage.mark(place)
        zoom = self._document.scene.view.window
        grid = resolve(self._document.scene).grid
        if place and zoom and not within(grid.wrap(np.array([place])), zoom)[0]:
            self._zoom_to_restore = zoom
            self._stage.reset_zoom()
        elif not place and self._zoom_to_restore:
            if zoom is None:
                self._stage.zoom_to(self._zoom_to_restore)
            self._zoom_to_restore = None

    def _show_warnings(self) -> None:
        found = {
            _kind(warning): f"{frame.label}: {warning}" if frame.label else warning
            for frame in reversed(self._playback.frames)
            for warning in (*frame.state.setup.warnings, *frame.state.warnings)
        }
        self._tell_of_contact(found.pop(CONTACT_NOTE, None) is not None)
        warnings = tuple(text for kind, text in found.items() if kind not in self._dismissed)
        if not warnings or self._playback.trouble:
            self._warnings = ()
            self._banner.clear(Topic.WARNING)
        elif warnings != self._warnings:
            self._warnings = warnings
            more = f" (And {len(warnings) - 2} more.)" if len(warnings) > 2 else ""
            text = " ".join(map(sentence, warnings[:2])) + more
            fixes = self._finer_grid("Use")
            notice = Notice(text, "warning", fixes, lambda: self._dismissed.update(found))
            self._banner.post(Topic.WARNING, notice)

    def _tell_of_contact(self, modelled: bool) -> None:
        """It is news, and is told once. If still on show, it goes when the run starts again."""
        note = Notice(sentence(CONTACT_NOTE))
        if modelled and CONTACT_NOTE not in self._dismissed:
            self._dismissed.add(CONTACT_NOTE)
            self._banner.post(Topic.MESSAGE, note)
        elif not (modelled or self._playback.time) and note in self._banner.notices.values():
            self._dismissed.discard(CONTACT_NOTE)
            self._banner.clear(Topic.MESSAGE)

    def _show_emptiness(self) -> None:
        states = [frame.state for frame in self._playback.frames]
        empty = bool(states) and all(state.setup.bodies and not state.bodies for state in states)
        if not empty:
            self._banner.clear(Topic.EMPTY)
        elif not self._was_empty:
            fixes = (Fix("Restart", self._playback.restart),)
            self._banner.post(Topic.EMPTY, Notice("No body is left in the box.", "news", fixes))
        self._was_empty = empty

    def _forget(self) -> None:
        self._dismissed.clear()
        self._zoom_to_restore = None
        self._stage.mark(None)
        for topic in (Topic.STOP, Topic.MESSAGE):
            self._banner.clear(topic)

    def _finer_grid(self, verb: str) -> tuple[Fix, ...]:
        if self._document.scene.setting("cells") >= MAX_CELLS:
            return ()
        return (Fix(f"{verb} a finer grid", self._refine),)

    def _refine(self) -> None:
        try:
            self._document.edit(_refined(self._document.scene), "Use a finer grid")
        except SceneError as error:
            self._banner.complain(sentence(str(error)))

    def _allow_contact(self) -> None:
        self._document.edit(with_contact(self._document.scene, "repel"), "Carry on with contact")

    def _change_edges(self, edges: str) -> None:
        try:
            self._document.edit(with_edges(self._document.scene, edges), "Change edges")
        except SceneError as error:
            self._banner.complain(sentence(str(error)))

    def _rewind(self) -> None:
        self._playback.seek((1 - REWIND_SHARE) * self._playback.time)


def _kind(warning: str) -> str:
    """A warning is the same one while only its figures change."""
    return re.sub(r"-?\b\d[\d.e+-]*", "", warning)


def _refined(scene: Scene) -> Scene:
    return with_value(scene, "cells", min(2 * scene.setting("cells"), MAX_CELLS))
