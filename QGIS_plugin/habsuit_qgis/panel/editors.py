# mypy: allow-subclassing-any
"""An editor for each kind of setting that the engine describes."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..study.file import File
from ..study.form import Number
from ..study.settings import Description, Setting, label_of, read_numbers
from ..study.source import as_pairs, as_setting, spelt_out
from .number_box import NumberBox
from .widgets import ChoiceBox, new_form, scrolled, show_dialog, tip

_NO_LIMIT = 1e12
_NUMBERS = ("integer", "number")
_KINDS_OF_VALUE: dict[Any, Any] = {dict: ["named"], list: ["list"], str: ["text", "choice"]}


class Editor(QWidget):
    """Until the user changes it, ``given`` is just what was loaded. None leaves it unset."""

    changed = pyqtSignal()

    def __init__(self, setting: Setting, description: Description) -> None:
        super().__init__()
        self.setting, self.description, self.default = setting, description, setting.get("default")
        self.given: Any = None
        self._is_loading = False
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(2)
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def display(self, given: Any) -> None:
        raise NotImplementedError

    def load(self, given: Any) -> None:
        self.given, self._is_loading = given, True
        self.display(given)
        self._is_loading = False

    def take(self, given: Any) -> None:
        if not self._is_loading:
            self.given = given
            self.changed.emit()

    def hold(self, widget: Any) -> Any:
        self.column.addWidget(widget)
        self.setFocusProxy(widget)
        return widget


class _Number(Editor):
    def build(self) -> None:
        one, is_whole = self.setting, self.setting["kind"] == "integer"
        least: Any = one.get("at_least", one.get("above", -_NO_LIMIT))
        most: Any = one.get("at_most", one.get("below", _NO_LIMIT))
        step = 1 if is_whole or most > 5 else 0.05
        self.box = self.hold(NumberBox(Number("", "", "", self.default, least, most, step, "")))
        self.box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if is_whole:
            self.box.setDecimals(0)
        self.box.valueChanged.connect(self._typed)

    def _typed(self, *_: Any) -> None:
        given = self.box.given
        self.take(round(given) if given is not None and self.box.decimals() == 0 else given)

    def display(self, given: Any) -> None:
        self.box.load(given)


class _Tick(Editor):
    def build(self) -> None:
        self.box = self.hold(QCheckBox())
        self.box.toggled.connect(self.take)

    def display(self, given: Any) -> None:
        self.box.setChecked(bool(self.default if given is None else given))


class _Choice(Editor):
    def build(self) -> None:
        self.box = self.hold(ChoiceBox())
        self._choices = [None] * (self.default is None) + self.setting["choices"]
        self.box.addItems(["" if c is None else str(c).replace("_", " ") for c in self._choices])
        self.box.activated.connect(lambda at: self.take(self._choices[at]))

    def display(self, given: Any) -> None:
        shown = self.default if given is None else given
        self.box.setCurrentIndex(self._choices.index(shown) if shown in self._choices else -1)


class _Text(Editor):
    def build(self) -> None:
        self.box = self.hold(QLineEdit())
        example = self.written(self.setting.get("example"))
        self.box.setPlaceholderText(self.written(self.default) or (example and f"e.g. {example}"))
        self.box.textEdited.connect(lambda text: self.take(self.read(text) or None))

    def read(self, text: str) -> Any:
        return text

    def written(self, given: Any) -> str:
        return "" if given is None else str(getattr(given, "text", given))  # a date has its text

    def display(self, given: Any) -> None:
        self.box.setText(self.written(given))
        self.box.setCursorPosition(0)


class _Numbers(_Text):
    def read(self, text: str) -> Any:
        return read_numbers(text)

    def written(self, given: Any) -> str:
        return ", ".join(map(str, given)) if isinstance(given, list) else super().written(given)


class _Path(Editor):
    def build(self) -> None:
        self.box = self.hold(QgsFileWidget())
        self.box.fileChanged.connect(lambda name: self.take(File(Path(name)) if name else None))

    def display(self, given: Any) -> None:
        self.box.setFilePath(str(given or ""))


class _File(Editor):
    def build(self) -> None:
        self.path = _Path({}, self.description)
        self.path.changed.connect(self._chosen)
        self.options_button = QToolButton()
        self.options_button.setText("Options…")
        self.options_button.clicked.connect(self._ask)
        self.column.addLayout(_line(self.path, self.options_button))
        self.setFocusProxy(self.path)

    def display(self, given: Any) -> None:
        self.path.load(spelt_out(given).get("path"))
        self.options_button.setEnabled(given is not None)

    def _chosen(self) -> None:
        self.take(self.path.given)  # the options were those of another file
        self.options_button.setEnabled(self.given is not None)

    def _ask(self) -> None:
        options = ask_for_options(self, "Options", self.description, spelt_out(self.given))
        if options is not None:
            self.take(as_setting(options))


class _Group(Editor):
    """Several settings that make one value. Keys that it does not describe are kept."""

    def build(self) -> None:
        form = new_form()
        self.column.addLayout(form)
        self.parts = {}
        for one in sorted(self.setting["settings"], key=lambda one: one["kind"] == "group"):
            part = self.parts[one["name"]] = editor_for(one, self.description)
            part.changed.connect(self._gather)
            add_editor(form, part)

    def display(self, given: Any) -> None:
        for name, part in self.parts.items():
            part.load(given.get(name) if isinstance(given, dict) else None)

    def _gather(self) -> None:
        values = dict(self.given) if isinstance(self.given, dict) else {}
        values.update({name: part.given for name, part in self.parts.items()})
        self.take({name: value for name, value in values.items() if value is not None} or None)


class _Either(Editor):
    """A setting that takes several forms. Filling in one empties the others."""

    def build(self) -> None:
        self.parts = [editor_for(one, self.description) for one in self.setting["options"]]
        for part in reversed(self.parts):
            self.column.insertWidget(0, part)
            part.changed.connect(lambda part=part: self._fill(part))

    def display(self, given: Any) -> None:
        kinds = _KINDS_OF_VALUE.get(type(given), _NUMBERS)
        for part in self.parts:
            part.load(given if part.setting["kind"] in kinds else None)

    def _fill(self, edited: Editor) -> None:
        for part in self.parts:
            if part is not edited:
                part.load(None)
        self.take(edited.given)


class _Rows(Editor):
    """A list, or a value for each of some names."""

    def build(self) -> None:
        self.rows: list[tuple[QWidget, QLineEdit, Editor]] = []
        self._is_named = self.setting["kind"] == "named"
        self.add_button = self.hold(_button("symbologyAdd.svg", "Add"))
        self.add_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.add_button.clicked.connect(lambda: self._add("", None))

    def display(self, given: Any) -> None:
        for row in list(self.rows):
            self._remove(row)
        given = self.default if given is None else given
        items = [] if given is None else given if isinstance(given, list) else [given]
        for name, item in as_pairs(given).items() if self._is_named else [("", i) for i in items]:
            self._add(name, item)

    def _add(self, name: str, item: Any) -> None:
        holder, key = QWidget(), QLineEdit(name)
        part = editor_for(self.setting["item"], self.description)
        part.load(item)
        remove, row = _button("symbologyRemove.svg", "Remove"), (holder, key, part)
        key.setPlaceholderText("Column" if "where" in self.setting.get("name", "") else "Name")
        line = _line(key, part, remove)
        line.setStretch(1, 2)
        holder.setLayout(line)
        key.setVisible(self._is_named)
        self.column.insertWidget(len(self.rows), holder)
        self.rows.append(row)
        key.textEdited.connect(self._gather)
        part.changed.connect(self._gather)
        remove.clicked.connect(lambda: self._remove(row))

    def _remove(self, row: tuple[QWidget, QLineEdit, Editor]) -> None:
        self.rows.remove(row)
        self.column.removeWidget(row[0])
        row[0].hide()
        row[0].deleteLater()
        self._gather()

    def _gather(self, *_: Any) -> None:
        pairs = [(key.text(), part.given) for _, key, part in self.rows if part.given is not None]
        given = dict(pairs) if self._is_named else [item for _, item in pairs]
        self.take(given if given or self.default else None)


_EDITORS = {
    "boolean": _Tick,
    "choice": _Choice,
    "either": _Either,
    "file": _File,
    "group": _Group,
    "integer": _Number,
    "list": _Rows,
    "named": _Rows,
    "number": _Number,
    "path": _Path,
    "text": _Text,
}


def editor_for(setting: Setting, description: Description) -> Editor:
    if setting.get("several"):
        return _Rows({**setting, "kind": "list", "item": {"kind": "file"}}, description)
    if setting["kind"] == "list" and setting["item"]["kind"] in _NUMBERS:
        return _Numbers(setting, description)
    return _EDITORS[setting["kind"]](setting, description)


def add_editor(form: QFormLayout, editor: Editor) -> None:
    editor.setToolTip(tip(editor.setting["help"]))
    editor.setObjectName(editor.setting["place"])
    form.addRow(label_of(editor.setting["name"]), editor)


def ask_for_options(
    parent: QWidget, title: str, description: Description, options: dict[str, Any]
) -> dict[str, Any] | None:
    """How to read a file, or None if the user cancels."""
    dialog = QDialog(parent)
    editor = editor_for({"kind": "group", "settings": description.file_options}, description)
    editor.load(options)
    QVBoxLayout(dialog).addWidget(scrolled(editor))
    dialog.resize(560, 520)
    return (editor.given or {}) if show_dialog(dialog, title) else None


def _button(icon: str, text: str) -> QToolButton:
    button = QToolButton()
    button.setIcon(QgsApplication.getThemeIcon(f"/{icon}"))
    button.setText(text)
    button.setAutoRaise(True)
    return button


def _line(*widgets: QWidget) -> QHBoxLayout:
    line = QHBoxLayout()
    line.setContentsMargins(0, 0, 0, 0)
    line.setSpacing(2)
    for widget in widgets:
        line.addWidget(
            widget, 0 if isinstance(widget, QToolButton) else 1, Qt.AlignmentFlag.AlignTop
        )
    return line
