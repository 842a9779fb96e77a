# mypy: allow-subclassing-any
"""The Study tab: the inputs, and the few settings that most people need."""

from __future__ import annotations

from typing import Any, Iterable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from ..errors import Message, Problem
from ..project.choices import Draft
from ..study import form
from ..study.file import StudyFile
from ..study.source import Source, as_pairs
from .columns_dialog import ROW_IS
from .input_row import InputRow
from .number_box import NumberBox
from .widgets import ChoiceBox, Section, note, tip

_DENSITY_FROM = {
    "captures": "Tags in the catches, or none",
    "periods": "A table of counts",
    "given": "A known density",
}
_NUMBERS = (*form.CRITERIA, *form.DENSITY, form.ADULT_LENGTH)
_TEXTS = {"title": "Title", "output.author": "Author", "output.backdrop_credit": "Backdrop credit"}
_ROLES = [form.CATCHES if role is form.CAPTURES else role for role in form.ROLES]
_MAP_INPUTS = ("water", "mouths")
_COUNTED_IN = ("catches", "periods", "census", "removals")


class StudyForm(QWidget):
    changed = pyqtSignal()
    loaded = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.study = StudyFile()
        self.catch_role = "captures"  # or "sites": the input that Catches stands for
        self.has_new_counts = False  # whose creeks have not been asked about
        self.rows = {role.name: InputRow(role) for role in _ROLES}
        self.numbers = {number.name: NumberBox(number) for number in _NUMBERS}
        self.texts = {place: QLineEdit() for place in _TEXTS}
        self.density_from = ChoiceBox()
        for key, text in _DENSITY_FROM.items():
            self.density_from.addItem(text, key)
        self.density_from.setToolTip(tip("With no source of density, only habitat is mapped."))
        self.find_button, self.draw_button = QPushButton("Find tributaries"), QPushButton("Draw")
        self.draw_button.setCheckable(True)
        self.reach_button = self.rows["reaches"].add_button("mActionCapturePolygon.svg", "Draw one")
        self.references_button = QPushButton("How much was surveyed…")
        self.backdrop_button = QPushButton("Take from the map")
        self.catches_are, self.references_are = note(), note()
        for row in self.rows.values():
            if row.role.has_account:
                row.fields_button.setText("Columns…")
                row.fields_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        self.fields: dict[str, tuple[str, QWidget]] = {}  # label and widget, by setting
        self._lay_out()
        self._connect()
        self.load(self.study)

    def _lay_out(self) -> None:
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(4, 6, 4, 4)
        buttons = QHBoxLayout()
        buttons.addWidget(self.find_button, 2)
        buttons.addWidget(self.draw_button, 1)
        self._section("Map", self._inputs(form.MAP)).insertRow(2, "", buttons)
        self._fish = self._section(
            "Fish",
            [
                *self._inputs([form.CATCHES]),
                ("", "", self.catches_are),
                *self._boxes([form.ADULT_LENGTH]),
                ("", "Density from", self.density_from),
                *self._boxes(form.DENSITY),
                *self._inputs([form.PERIODS]),
                (form.REFERENCES, "Reference creeks", self.references_button),
                ("", "", self.references_are),
                *self._inputs([form.REACHES]),
            ],
        )
        self.fields["inputs.captures"] = self.fields["inputs.catches"]
        self._section("Suitable habitat meets any of", self._boxes(form.CRITERIA))
        surveys = self._inputs(role for role in form.SURVEYS if role is not form.CAPTURES)
        self._surveys = self._section("More survey data", surveys, is_collapsed=True)
        self._samples_field = self.fields["inputs.sites"]
        texts = [(place, label, self.texts[place]) for place, label in _TEXTS.items()]
        texts.insert(2, ("", "Backdrop", self.backdrop_button))
        self._section("Report", texts, is_collapsed=True)
        self._layout.addStretch()

    def _inputs(self, roles: Iterable[form.Role]) -> list[tuple[str, str, QWidget]]:
        return [(f"inputs.{role.name}", role.label, self.rows[role.name]) for role in roles]

    def _boxes(self, numbers: Iterable[form.Number]) -> list[tuple[str, str, QWidget]]:
        return [(number.setting, number.label, self.numbers[number.name]) for number in numbers]

    def _section(
        self, title: str, rows: list[tuple[str, str, QWidget]], is_collapsed: bool = False
    ) -> Any:
        section = Section(title, self._layout)
        for place, label, widget in rows:
            section.form.addRow(*([label, widget] if label else [widget]))
            if place:
                self.fields[place] = label, widget
        section.setCollapsed(is_collapsed)
        return section.form

    def _connect(self) -> None:
        signals = [
            *(row.changed for row in self.rows.values()),
            *(box.valueChanged for box in self.numbers.values()),
            self.density_from.activated,
        ]
        for signal in signals:
            signal.connect(self.changed)
        for place, line in self.texts.items():
            line.textEdited.connect(lambda text, place=place: self.set(place, text or None))
        for name in _COUNTED_IN:
            self.rows[name].chosen.connect(self._note_new_counts)
        self.density_from.activated.connect(self._note_new_counts)
        self.changed.connect(self._show_state)
        project = QgsProject.instance()
        project.layersAdded.connect(self._follow)
        project.layersRemoved.connect(self._refresh)
        self._follow(project.mapLayers().values())

    def _note_new_counts(self, *_: Any) -> None:
        self.has_new_counts = True

    def _follow(self, layers: Iterable[Any]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                layer.nameChanged.connect(self._refresh)
                layer.selectionChanged.connect(self._note_selection)
                for signal in (layer.layerModified, layer.subsetStringChanged):
                    signal.connect(self._note_edit)
        self._refresh()

    def _note_selection(self, *_: Any) -> None:
        rows = [row for row in self.rows.values() if row.layer() is self.sender()]
        self._refresh()
        if any(row.only_selected.isChecked() for row in rows):
            self.changed.emit()

    def _note_edit(self) -> None:
        if any(row.layer() is self.sender() for row in self.rows.values()):
            self.changed.emit()

    def _refresh(self, *_: Any) -> None:
        for row in self.rows.values():
            row.refresh()

    @property
    def has_counts(self) -> bool:
        """Whether anything is given that may hold counts of reference creeks."""
        tags = ["captures"] if self.density_from.currentData() == "captures" else []
        return any(name in (*tags, *_COUNTED_IN) for name in self._rows_in_use())

    def _show_state(self) -> None:
        source, stated = self.density_from.currentData(), as_pairs(self.study.get(form.REFERENCES))
        species, is_sample = self.study.get("species"), self.catch_role == "sites"
        row_is = ROW_IS[self.catch_role].partition(",")[0].lower()
        self.catches_are.setText(f"A row is {row_is}." + (f" Species: {species}." * bool(species)))
        self.references_are.setText("; ".join(_reference(*pair) for pair in stated.items()))
        has_creeks = self.has_counts or bool(stated) or source == "periods"
        shown = {
            **{self.numbers[number.name]: source == "given" for number in form.DENSITY},
            self.catches_are: self.rows["catches"].is_given,
            self.numbers[form.ADULT_LENGTH.name]: self.rows["catches"].is_given,
            self.rows["periods"]: source == "periods",
            self.references_button: has_creeks,
            self.references_are: bool(stated),
            self.rows["reaches"]: source != "given" or has_creeks or self.rows["reaches"].is_given,
            self.rows["sites"]: self.rows["sites"].is_given
            or (self.rows["catches"].is_given and not is_sample),
        }
        for widget, is_shown in shown.items():
            label = self._fish.labelForField(widget) or self._surveys.labelForField(widget)
            for part in filter(None, (widget, label)):
                part.setVisible(is_shown)
        is_apart = self.rows["sites"].is_given
        self.fields["inputs.sites"] = (
            self._samples_field if is_apart else self.fields["inputs.catches"]
        )

    def set(self, place: str, value: Any) -> None:
        """Change a setting that no row or number of the form holds."""
        if value != self.study.get(place):
            self.study.set(place, value)
            self.changed.emit()

    def set_catch_role(self, role: str) -> None:
        if role != self.catch_role:
            self.catch_role = role
            self.changed.emit()

    def set_backdrop(self, source: Source, credit: str) -> None:
        self.set("output.backdrop", source)
        self.set("output.backdrop_credit", credit or None)
        self.texts["output.backdrop_credit"].setText(credit)
        self.loaded.emit()

    def load(self, study: StudyFile) -> None:
        has_only_samples = study.get("inputs.sites") and not study.get("inputs.captures")
        self.study, self.catch_role = study, "sites" if has_only_samples else "captures"
        given = {name: study.get(f"inputs.{name}") for name in self.rows}
        given["catches"] = study.get(f"inputs.{self.catch_role}")
        for name, row in self.rows.items():
            row.set_source(None if name == self.catch_role else given[name])
        is_given = study.get(form.DENSITY[0].setting) is not None
        source = "periods" if study.get("inputs.periods") else "given" if is_given else "captures"
        self.has_new_counts = False
        self._load_settings(source, keeps_density=is_given)

    def _load_settings(self, source: str, keeps_density: bool) -> None:
        for box in self.numbers.values():
            box.load(self.study.get(box.number.setting))
        for place, line in self.texts.items():
            line.setText(str(self.study.get(place) or ""))
            line.setCursorPosition(0)
        self._density_with = source if keeps_density else "given"  # as a study file has it
        self.density_from.setCurrentIndex(self.density_from.findData(source))
        self._show_state()
        self.loaded.emit()

    def state(self) -> tuple[StudyFile, dict[str, Any]]:
        """All that the form holds, even what is not in use, as ``restore`` takes it."""
        study, rows = self.study.copy(), {}
        study.set("inputs.captures", None)
        for name, row in self.rows.items():
            setting, rows[name] = row.state()
            study.set(f"inputs.{name}", setting)
        for box in self.numbers.values():
            study.set(box.number.setting, box.given)
        return study, {
            "rows": rows,
            "catch_role": self.catch_role,
            "density_from": self.density_from.currentData(),
            "keeps_density": self._density_with == self.density_from.currentData(),
            "has_new_counts": self.has_new_counts,
        }

    def restore(self, study: StudyFile, state: dict[str, Any]) -> None:
        self.study, self.catch_role = study, state["catch_role"]
        for name, row_state in state["rows"].items():
            self.rows[name].restore(study.get(f"inputs.{name}"), row_state)
        study.set("inputs.catches", None)
        self.has_new_counts = state["has_new_counts"]
        self._load_settings(state["density_from"], state["keeps_density"])

    def _rows_in_use(self) -> dict[str, InputRow]:
        """By the input of a study file that each stands for."""
        unused = "" if self.density_from.currentData() == "periods" else "periods"
        rows = {name: row for name, row in self.rows.items() if row.is_given and name != unused}
        return {self.catch_role if name == "catches" else name: row for name, row in rows.items()}

    def draft(self, only: Iterable[str] | None = None) -> Draft:
        """The study as it stands, with all its inputs or ``only`` these."""
        if self.catch_role == "sites" and all(self.rows[n].is_given for n in ("catches", "sites")):
            text = "Catches and Sampled sites both hold samples. Leave one of them empty."
            raise Problem(Message(text, "inputs.sites"))
        study, source = self.study.copy(), self.density_from.currentData()
        for box in self.numbers.values():
            box.interpretText()
            is_replaced = box.number in form.DENSITY and source not in ("given", self._density_with)
            study.set(box.number.setting, None if is_replaced else box.given)
        rows, choices = self._rows_in_use(), {}
        for name in (role.name for role in form.ROLES):
            choice = rows[name].choice() if name in rows and name in (only or rows) else None
            if choice is None:
                study.set(f"inputs.{name}", None)
            else:
                choices[name] = choice
        return Draft(study, choices)

    def map_draft(self) -> Draft:
        """Enough to find the tributaries."""
        self._require(["inputs.water"])
        return self.draft(_MAP_INPUTS)

    def complete_draft(self) -> Draft:
        source, needed = self.density_from.currentData(), ["inputs.water"]
        needed += {"periods": ["inputs.periods"], "given": [form.DENSITY[0].setting]}.get(
            source, []
        )
        self._require(needed)
        return self.draft()

    def _require(self, places: list[str]) -> None:
        self.numbers["density_per_ha"].interpretText()
        other = ", or choose another source of density."
        lacks = {
            "inputs.water": ("Choose the Water layer.", self.rows["water"].is_given),
            "inputs.periods": (f"Choose the Counts{other}", self.rows["periods"].is_given),
            form.DENSITY[0].setting: (
                f"Enter the fish per suitable hectare{other}",
                self.numbers["density_per_ha"].given is not None,
            ),
        }
        messages = [Message(lacks[place][0], place) for place in places if not lacks[place][1]]
        if messages:
            raise Problem(*messages)


def _reference(name: str, stated: Any) -> str:
    share, hectares = (as_pairs(stated).get(key) for key in ("surveyed_share", "suitable_ha"))
    if hectares:
        return f"{name}: {hectares} suitable ha"
    return f"{name}: {100 * share:g}% surveyed" if isinstance(share, (int, float)) else name
