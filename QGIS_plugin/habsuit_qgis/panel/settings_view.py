# mypy: allow-subclassing-any
"""The Settings tab: every setting of a study, laid out from the engine's description of them."""

from __future__ import annotations

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ..study.messages import in_words
from ..study.settings import Description, Setting, label_of
from .editors import Editor, editor_for
from .study_form import StudyForm
from .widgets import Section, lead_to, note, scrolled

_UNDER_THE_LABEL = ("either", "file", "list", "named")


class SettingsView(QWidget):
    led_to_study = pyqtSignal(str)

    def __init__(self, form: StudyForm) -> None:
        super().__init__()
        self._form = form
        self.description: Description | None = None
        self.editors: dict[str, Editor] = {}
        self.sections: dict[str, Section] = {}
        self._rows: list[tuple[str, QWidget, str]] = []  # its section, itself, and its words
        self.search = QgsFilterLineEdit()
        self.search.setShowSearchIcon(True)
        self.search.setPlaceholderText("Find a setting")
        self.search.textChanged.connect(self._filter)
        self.load_button = QPushButton("Get the settings from the engine")
        body = QWidget()
        self._column = QVBoxLayout(body)
        self._column.addWidget(self.load_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 4, 2, 0)
        layout.addWidget(self.search)
        layout.addWidget(scrolled(body))
        form.loaded.connect(self.reload)

    def build(self, description: Description) -> None:
        if self.description is None:
            self.description, self._names = description, description.names()
            self.load_button.hide()
            self._add_section("", "General", description.settings, description)
            self._column.addStretch()
            self.reload()

    def _add_section(
        self, place: str, title: str, settings: list[Setting], description: Description
    ) -> None:
        section = self.sections[place] = Section(title, self._column)
        section.form.setVerticalSpacing(0)  # which hidden rows would keep
        section.setProperty("name", title)
        for one in settings:
            if one["kind"] == "group":
                self._add_section(one["place"], label_of(one["name"]), one["settings"], description)
            elif one["place"] != "format_version":
                self._add_row(place, one, description)
        section.setCollapsed(True)

    def _add_row(self, section: str, setting: Setting, description: Description) -> None:
        place, label = setting["place"], label_of(setting["name"])
        if place in self._form.fields and place.startswith("inputs."):
            return
        if place in self._form.fields:
            field = QPushButton("On the Study tab")
            field.clicked.connect(lambda: self.led_to_study.emit(place))
        else:
            field = self.editors[place] = editor_for(setting, description)
            field.changed.connect(lambda: self._store(place))
        field.setAccessibleName(label)
        row, line, words = QWidget(), QHBoxLayout(), in_words(setting["help"], self._names)
        column = QVBoxLayout(row)
        column.setContentsMargins(0, 0, 0, 8)
        column.setSpacing(1)
        column.addLayout(line)
        line.addWidget(note(label, is_faint=False), 1)
        column.addWidget(note(words))
        if setting["kind"] in _UNDER_THE_LABEL and place in self.editors:
            column.addWidget(field)
        else:
            line.addWidget(field, 0 if setting["kind"] == "boolean" else 1)
        self.sections[section].form.addRow(row)
        self._rows.append((section, row, f"{label} {place} {words}".lower()))

    def reload(self) -> None:
        for place, editor in self.editors.items():
            editor.load(self._form.study.get(place))
        self._count()

    def lead_to(self, place: str) -> None:
        self.search.clear()
        lead_to(self.editors.get(place) or self.sections[place])

    def _store(self, place: str) -> None:
        self._form.set(place, self.editors[place].given)
        self._count()

    def _count(self) -> None:
        """A folded section must not hide that something in it is changed."""
        changed = [p for p, e in self.editors.items() if e.given not in (None, e.default)]
        for name, section in self.sections.items():
            count = sum(place.rpartition(".")[0] == name for place in changed)
            section.setTitle(section.property("name") + (f" ({count} set)" if count else ""))

    def _filter(self, text: str) -> None:
        words, found = text.lower().split(), set()
        for section, row, known_by in self._rows:
            is_found = all(word in known_by for word in words)
            row.setVisible(is_found)
            found.update([section] if is_found else [])
        for name, section in self.sections.items():
            section.setVisible(name in found)
            section.setCollapsed(not words)
