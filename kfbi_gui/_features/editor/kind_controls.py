"""The choice of a body's kind, and the controls of that kind alone.

Everything here is read from the kinds and the keys, so a new kind or law needs no code here.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel

from kfbi_gui._features.editor.form import Chooser, Section, Values
from kfbi_gui._model.edits.arrangement import with_body
from kfbi_gui._model.edits.kinds import converted, further_keys, has_rounded_off, kind_of_body
from kfbi_gui._widgets.text_field import ProblemLabel
from solver_core._keys import keys_of
from solver_core._kinds import KINDS, Kind
from solver_core._outlines import polylines
from solver_core._scene import Body, Pair, Scene

_KEYS = {key.name: key for key in keys_of(Body)}


class KindControls:
    """Adds itself to the panel of the body that the bench has as current."""

    def __init__(self, panel: Section) -> None:
        self._panel, self._bench = panel, panel.bench
        self._shown: tuple[str, type[Kind], list[str]] = "", KINDS[0], []
        self.chooser, self.remark, self.problem = Chooser("Kind of body"), QLabel(), ProblemLabel()
        for index, kind in enumerate(KINDS):
            self.chooser.addItem(kind.name.capitalize())
            self.chooser.setItemData(index, kind.summary, Qt.ItemDataRole.ToolTipRole)
        self.chooser.activated.connect(self._choose)
        panel.add_line(self.chooser, self.remark)
        panel.add(self.problem)
        panel.follow(self._follow)
        self.sliders = panel.add_sliders(lambda scene: self._settings(self._shown[1].main_keys))
        self.controls: dict[tuple[str, str], list[Any]] = {}
        self._add_other_keys(panel, lambda kind, key: key in kind.main_keys)
        self.more = panel.add_fold("More settings")
        self.more_sliders = self.more.add_sliders(lambda scene: self._settings(self._shown[2]))
        self._add_other_keys(self.more, lambda kind, key: key not in kind.main_keys)

    def hide(self) -> None:
        for widget in (self.chooser, self.remark, self.problem, self.more):
            widget.hide()
        for widgets in self.controls.values():
            for widget in widgets:
                widget.hide()

    def _follow(self, scene: Scene) -> None:
        name = self._bench.current
        body, kind = self._body(scene), kind_of_body(scene, name)
        if name != self._shown[0] or not self._is_sliding_at_zero():
            self._shown = name, kind, further_keys(body, kind)
        self.chooser.setCurrentIndex(KINDS.index(kind))
        self.chooser.setToolTip(kind.summary)
        curve = self._bench.arrangement().curves.get(name)
        remark = (
            "" if curve is None else kind.remark(polylines.area(curve), polylines.length(curve))
        )
        self.remark.setText(remark)
        self.remark.setVisible(bool(remark))
        self.problem.say("")
        self.chooser.show()
        self.more.setVisible(bool(self._shown[2] or kind.captions.keys() - kind.main_keys))

    def _is_sliding_at_zero(self) -> bool:
        """A capsule without elasticity is a drop, but the slider must stay under the hand."""
        sliders = self.sliders.sliders | self.more_sliders.sliders
        body = self._body(self._bench.document.scene)
        return any(
            (each.slider.hasFocus() or each.slider.isSliderDown())
            and getattr(body, name.rpartition(".")[2]) == 0
            and self._shown[1] is not KINDS[0]
            and kind_of_body(self._bench.document.scene, body.name) is KINDS[0]
            for name, each in sliders.items()
        )

    def _settings(self, keys: tuple[str, ...] | list[str]) -> list[str]:
        return [f"{self._bench.current}.{key}" for key in keys]

    def _body(self, scene: Scene) -> Body:
        return next(body for body in scene.bodies if body.name == self._bench.current)

    def _choose(self, index: int) -> None:
        name, kind = self._bench.current, KINDS[index]
        if (was := kind_of_body(self._bench.document.scene, name)) is not kind:
            self._shown = "", kind, []
            if not self._panel.attempt(
                lambda scene: with_body(scene, name, converted(scene, self._body(scene), kind)),
                f"Change the kind of {name}",
                self.problem,
            ):
                self.chooser.setCurrentIndex(KINDS.index(was))
            elif was is KINDS[0] and has_rounded_off(
                self._bench.document.scene, name, self._bench.arrangement().curves.get(name)
            ):
                text = f"“{name}” has rounded off since it was drawn."
                self._bench.tell(text, "Restart from the drawn shape", self._bench.playback.restart)

    def _add_other_keys(self, section: Section, belongs: Callable[[type[Kind], str], bool]) -> None:
        for kind in KINDS:
            for key in kind.captions:
                if belongs(kind, key):
                    self._add_key(section, kind, key)

    def _add_key(self, section: Section, kind: type[Kind], key: str) -> None:
        """A flag is a switch, and formulas are fields. An optional key has both."""
        label, tooltip = kind.captions[key]
        declared, widgets = _KEYS[key], self.controls.setdefault((kind.name, key), [])
        is_flag, is_pair = declared.type is bool, declared.type in (Pair, Pair | None)
        if is_flag or declared.default is None:
            on = True if is_flag else ("0", "0") if is_pair else "0"
            switch = section.add_switch(
                label,
                tooltip,
                lambda scene: getattr(self._body(scene), key) is not declared.default,
                lambda scene, checked: self._write(key, scene, on if checked else declared.default),
            )
            section.follow(lambda scene: switch.setVisible(self._shown[1] is kind))
            widgets.append(switch)
        if not is_flag:
            row = section.add_values(
                label,
                ("along x", "along y") if is_pair else (f"{key} =",),
                tooltip,
                partial(self._read, kind, key),
                lambda scene, values: self._write(key, scene, values if is_pair else values[0]),
                stacked=True,
            )
            widgets.append(row)

    def _read(self, kind: type[Kind], key: str, scene: Scene) -> Values | None:
        value = getattr(self._body(scene), key) if self._shown[1] is kind else None
        return value if value is None or isinstance(value, tuple) else (value,)

    def _write(self, key: str, scene: Scene, value: object) -> Scene:
        if not scene.bodies:  # a field commits as it loses the focus, also when its body has gone
            return scene
        body = self._body(scene)
        rivals = self._shown[1].exclusive_keys
        change: dict[str, Any] = {other: _KEYS[other].default for other in rivals if key in rivals}
        change[key] = value
        return with_body(scene, body.name, replace(body, **change))
