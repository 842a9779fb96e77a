# mypy: allow-subclassing-any
"""The choice of one input: a layer of the project, or a file, and its fields."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QFileDialog,
    QHBoxLayout,
    QInputDialog,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .. import preferences
from ..errors import Message, Problem
from ..project import scratch
from ..project.choices import Choice, choose_layer
from ..project.groups import is_result, show_input
from ..project.sources import (
    TABLES,
    is_read_as_shown,
    layer_names,
    nhd_waters,
    open_file,
    shape_of,
)
from ..study import form
from ..study.file import AUTO, File
from ..study.settings import label_of
from ..study.source import Source, as_pairs, as_setting, spelt_out
from .widgets import ChoiceBox, note, tip

_FILE = "file"  # the entry for a file that is not on the map; other entries hold a layer's id
_MAP_FILES = "*.gpkg *.shp *.zip *.geojson *.json *.kml *.kmz *.gpx"
_OF_SEVERAL_FILES = (form.WATER, form.MOUTHS, form.SAV, form.REACHES)


class InputRow(QWidget):
    """QgsMapLayerComboBox will not do: it moves to another layer when its own is removed."""

    changed = pyqtSignal()
    chosen = pyqtSignal()  # by the user, and not by opening a study

    def __init__(self, role: form.Role) -> None:
        super().__init__()
        self.role = role
        self._entry = ""
        self._file: Source = {}  # the file last given, with all its options
        self._file_entry = ""  # the entry that stands for it
        self._options: Source = {}  # those in force, whatever the entry
        self._others: list[Any] = []  # further files that go with the file
        self.box = ChoiceBox()
        self.box.setToolTip(tip(role.help))
        self.box.activated.connect(lambda at: self._choose(self.box.itemData(at)))
        self.setFocusProxy(self.box)
        self.extras = note()
        self.only_selected = QCheckBox()
        self.only_selected.toggled.connect(lambda _: self._show_selection())
        self.only_selected.clicked.connect(self.changed)
        self._line = QHBoxLayout()
        self._line.setSpacing(2)
        self._line.addWidget(self.box, 1)
        self.browse_button = self.add_button("mActionFileOpen.svg", "Choose a file")
        self.browse_button.clicked.connect(self._browse)
        self.fields_button = self.add_button("mSourceFields.svg", "Columns and options")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(self._line)
        layout.addWidget(self.only_selected)
        layout.addWidget(self.extras)
        self.refresh()

    def add_button(self, icon: str, text: str) -> QToolButton:
        button = QToolButton()
        button.setIcon(QgsApplication.getThemeIcon(f"/{icon}"))
        button.setToolTip(text)
        button.setAccessibleName(f"{self.role.label}: {text}")
        self._line.addWidget(button)
        return button

    @property
    def is_given(self) -> bool:
        return bool(self._entry)

    @property
    def layer_id(self) -> str:
        return self._entry if self.layer() is not None else ""

    @property
    def options(self) -> Source:
        return dict(self._options)

    @property
    def _is_file(self) -> bool:
        return self.is_given and self._entry == self._file_entry

    def layer(self) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(self._entry)

    def as_layer(self) -> QgsVectorLayer | None:
        """The layer, or else the file opened as one."""
        layer = self.layer()
        return open_file(self._file) if layer is None else layer

    def field_for(self, column: str) -> str | None:
        return as_pairs(self._options.get("columns")).get(column)

    def set_layer(self, layer: QgsVectorLayer) -> None:
        self._pick(layer.id())

    def set_options(self, options: Source) -> None:
        if options == self._options:
            return
        if self._is_file and any(options.get(k) != self._options.get(k) for k in ("layer", "crs")):
            self.set_source([{"path": self._file.get("path"), **options}, *self._others])
        else:
            self._options = options
            self.refresh()
            self.changed.emit()

    def set_source(self, given: Any) -> None:
        """Show a study file's setting. Maps are added to the project; tables are left closed."""
        self._take_files(given)
        path = Path(str(self._file.get("path")))
        layer = None if path.suffix.lower() in TABLES else open_file(self._file)
        if layer is not None and shape_of(layer) in self.role.shapes:
            self._file_entry = show_input(layer, self.role.name).id()
        elif self.role is form.WATER and self._file and path.exists():
            for part in nhd_waters(path):  # only to look at: the engine reads the whole download
                show_input(part, self.role.name)
        self._pick(self._file_entry, anew=True)

    def _take_files(self, given: Any) -> None:
        files = sorted(given, key=lambda one: one == AUTO) if isinstance(given, list) else [given]
        self._file, self._others = spelt_out(files[0] if files else None), files[1:]
        self._file_entry = _FILE if self._file else ""

    def state(self) -> tuple[Any, dict[str, Any]]:
        """Its setting, less the path of a layer; and what else ``restore`` needs."""
        layer, setting = self.layer(), as_setting(self._source(self._options))
        ids = layer.selectedFeatureIds() if layer and self.only_selected.isChecked() else None
        if ids and (min(ids) < 0 or scratch.is_kept(layer)):
            ids = []  # they will have other ids, so the user is asked to select them again
        files = [setting, *self._others] if self._is_file and self._others else setting
        return files, {"layer": self.layer_id, "is_file": self._is_file, "selected": ids}

    def restore(self, setting: Any, state: dict[str, Any]) -> None:
        layer = QgsProject.instance().mapLayer(state["layer"])
        self._take_files(setting if state["is_file"] else None)
        if layer is not None and state["is_file"]:
            self._file_entry = layer.id()
        self._pick(self._file_entry if layer is None else layer.id(), anew=True)
        if layer is not None and not state["is_file"]:
            self.set_options(spelt_out(setting))
        if layer is not None and state["selected"] is not None:
            layer.selectByIds(state["selected"])
            self.only_selected.setChecked(True)

    def _source(self, options: Source) -> Source:
        has_path = self._is_file and "path" in self._file
        return {"path": self._file["path"], **options} if has_path else dict(options)

    def choice(self, options: Source | None = None) -> Choice | None:
        """What is chosen, with its own options or with these."""
        if not self._entry:
            return None
        layer, source = self.layer(), self._source(self._options if options is None else options)
        others = tuple(self._others) if self._is_file else ()
        ids = layer.selectedFeatureIds() if layer and self.only_selected.isChecked() else None
        if layer is None or (self._is_file and ids is None and is_read_as_shown(source, layer)):
            return Choice(source, others=others)
        if ids == []:
            text = f"{layer.name()}: no feature is selected. Select some, or untick "
            raise Problem(Message(f"{text}“Selected features only”.", f"inputs.{self.role.name}"))
        choice = choose_layer(layer, ids=ids, as_table=self.role.is_table, options=source)
        return replace(choice, others=others)

    def refresh(self) -> None:
        """List the project's layers again. If the chosen one is gone, no other takes its place."""
        layers = QgsProject.instance().mapLayers()
        if self._file_entry and self._file_entry not in layers:
            self._entry = _FILE if self._entry == self._file_entry else self._entry
            self._file_entry = _FILE
        self.box.clear()
        self.box.addItem("None: map each water whole" if self.role is form.MOUTHS else "", "")
        if self._file_entry == _FILE:
            icon = QgsApplication.getThemeIcon("/mIconFile.svg")
            self.box.addItem(icon, _name_of(self._file), _FILE)
        for layer in sorted(
            filter(self._suits, layers.values()), key=lambda one: one.name().lower()
        ):
            icon = QgsApplication.getThemeIcon(f"/mIcon{str(shape_of(layer)).title()}Layer.svg")
            self.box.addItem(icon, layer.name(), layer.id())
        if self.box.findData(self._entry) < 0:
            self._entry, self._options = "", {}
            self.changed.emit()
        self.box.setCurrentIndex(self.box.findData(self._entry))
        self.fields_button.setEnabled(self.is_given)
        self._show_selection()
        self._show_extras()

    def _show_extras(self) -> None:
        """Options change the results, so those in force are named."""
        names = [label_of(key).lower() for key in self._options if key not in ("layer", "columns")]
        parts = [f"With options: {', '.join(names)}."] if names else []
        if self._is_file and self._others:
            parts.append(f"Also: {', '.join(_name_of(spelt_out(one)) for one in self._others)}.")
        self.extras.setText(" ".join(parts))
        self.extras.setVisible(bool(parts))

    def _suits(self, layer: Any) -> bool:
        if not isinstance(layer, QgsVectorLayer) or is_result(layer):
            return False
        return layer.id() == self._entry or shape_of(layer) in self.role.shapes

    def _choose(self, entry: str) -> None:
        if entry != self._entry:
            self._pick(entry)
            self.chosen.emit()

    def _pick(self, entry: str, anew: bool = False) -> None:
        if anew or entry != self._entry:
            self._entry = entry
            given = self._file if self._is_file else {}
            self._options = {key: value for key, value in given.items() if key != "path"}
            if self.layer() is not None:
                scratch.keep(self.layer())
            self.only_selected.setChecked(False)
            self.refresh()
            self.changed.emit()

    def _show_selection(self) -> None:
        layer = self.layer()
        count = layer.selectedFeatureCount() if layer else 0
        self.only_selected.setText(f"Selected features only ({count:,})")
        self.only_selected.setVisible(bool(count or (layer and self.only_selected.isChecked())))

    def _browse(self) -> None:
        kinds = [f"*{suffix}" for suffix in TABLES] if "table" in self.role.shapes else []
        kinds += [] if self.role.is_table else [_MAP_FILES]
        start, files = preferences.recall(preferences.LAST_FOLDER), " ".join(kinds)
        asked = self, self.role.label, start, f"Data ({files});;All files (*)"
        if self.role in _OF_SEVERAL_FILES:
            names, _ = QFileDialog.getOpenFileNames(*asked)
        else:
            names = list(filter(None, QFileDialog.getOpenFileName(*asked)[:1]))
        sources = [self._which_layer(Path(name)) for name in names]
        if names and all(sources):
            preferences.remember(preferences.LAST_FOLDER, str(Path(names[0]).parent))
            self.set_source([as_setting(source) for source in sources])
            self.chosen.emit()

    def _which_layer(self, path: Path) -> Source:
        """The file, with one of its layers if it has several. Empty if the user cancels."""
        names = layer_names(path)
        if len(names) < 2 or (self.role is form.WATER and nhd_waters(path)):
            return {"path": File(path)}
        question = f"{path.name} has several. Which one?"
        name, agreed = QInputDialog.getItem(self, self.role.label, question, names, 0, False)
        return {"path": File(path), "layer": name} if agreed else {}


def _name_of(source: Source) -> str:
    path = str(source.get("path", "?"))
    return "Found on each run" if path == AUTO else Path(path).name
