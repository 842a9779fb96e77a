# mypy: allow-subclassing-any
"""How the engine reads a table: what a row is, which species, and each column."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from .. import jobs
from ..errors import Message, Problem
from ..project.sources import open_file
from ..study import form
from ..study.file import File
from ..study.settings import Description, label_of
from ..study.source import as_pairs, with_reading
from .editors import ask_for_options
from .input_row import InputRow
from .messages_view import MessagesView
from .runner import Runner
from .widgets import ChoiceBox, add_buttons, new_form, new_table, note, tip

ROW_IS = {"captures": "One fish", "sites": "One sample, with its catch; zeros included"}
_COUNTS = {
    "fish": "fish",
    "untagged": "untagged",
    "captures": "caught",
    "recaptures": "recaptures",
    "killed": "killed",
    "reported_dead": "reported dead",
}


class ColumnsDialog(QDialog):
    """Each change has the engine read the table again, so what shows is what a run would use."""

    def __init__(
        self, row: InputRow, role: str | None, species: str, least_mm: float, known: Description
    ) -> None:
        """With no ``role``, the engine says whether the rows are fish or samples."""
        super().__init__(row.window())
        self.role, self.species, self.options = role, species, row.options
        self._row, self._least_mm, self._description = row, least_mm, known
        self._headings: list[str] = []
        self.row_is, self.species_box, self.key = ChoiceBox(), ChoiceBox(), ChoiceBox()
        for name, text in ROW_IS.items():
            self.row_is.addItem(text, name)
        self.stations = QgsFileWidget()
        self.stations.lineEdit().setPlaceholderText("Only if positions are in another table")
        self.table = new_table(["Column", "Read as", "Examples"])
        self.totals = note(is_faint=False)
        self.messages, self.runner = MessagesView(), Runner()
        self.messages.description = known
        self._lay_out()
        self.row_is.activated.connect(lambda at: self._change(role=self.row_is.itemData(at)))
        self.species_box.activated.connect(
            lambda at: self._change(species=self.species_box.itemData(at))
        )
        self.stations.fileChanged.connect(self._join)
        self.key.activated.connect(lambda _: self._join_on(self.key.currentText()))
        self.runner.busy_changed.connect(self._set_busy)
        self.finished.connect(lambda _: self.runner.abandon())
        self._change()

    def _lay_out(self) -> None:
        self._body, questions, joined = QWidget(), new_form(), QHBoxLayout()
        for widget, share in ((self.stations, 3), (QLabel("matched on"), 0), (self.key, 1)):
            joined.addWidget(widget, share)
        if self._row.role is form.CATCHES:
            questions.addRow("A row is", self.row_is)
        questions.addRow("Species", self.species_box)
        questions.addRow("Stations", joined)
        body = QVBoxLayout(self._body)
        body.setContentsMargins(0, 0, 0, 0)
        body.addLayout(questions)
        body.addWidget(self.table, 1)
        body.addWidget(self.totals)
        self.messages.setFixedHeight(8 * self.fontMetrics().lineSpacing())
        layout = QVBoxLayout(self)
        for part in (self._body, self.messages, self.runner):
            layout.addWidget(part)
        buttons = add_buttons(self)
        self.ok_button = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.options_button = buttons.addButton("Options…", QDialogButtonBox.ButtonRole.ResetRole)
        self.options_button.clicked.connect(self._ask_for_options)
        self.resize(680, 600)

    def _set_busy(self, is_busy: bool) -> None:
        for part in (self._body, self.ok_button, self.options_button):
            part.setEnabled(not is_busy)

    def _change(self, **changes: Any) -> None:
        for name, value in changes.items():
            setattr(self, name, value)
        table: Any = self._row.choice(self.options)  # the row has one, or it would not be here
        read = partial(jobs.read_columns, table, self.role, self.species, self._least_mm)
        self.runner.start("Reading the table", read, self._show)

    def _show(self, found: Any) -> None:
        if not isinstance(found, dict):
            self.messages.display(found.messages() if isinstance(found, Problem) else [])
            self.totals.clear()
        elif self.role is None and found["input"] not in ROW_IS:
            self._change(role="sites" if found["row_is"] == "sample" else "captures")
        else:
            self.role = found["input"]
            self.row_is.setCurrentIndex(self.row_is.findData(self.role))
            self._show_species(found)
            self._show_columns(found)
            self._show_join()
            counts = found["counts"] or {}
            totals = [f"{counts[key]:,} {text}" for key, text in _COUNTS.items() if counts.get(key)]
            check = f": {', '.join(totals)}. Check these against what you know" if totals else ""
            self.totals.setText(f"{found['rows']:,} rows{check}.")
            said = [Message.read(one) for one in found["messages"]]
            self.messages.display(said or [Message("Nothing is in doubt.", level="")])

    def _show_species(self, found: dict[str, Any]) -> None:
        box, unit = self.species_box, "fish" if found["species_in"] == "columns" else "rows"
        box.clear()
        box.addItem("Choose one" if len(found["species"]) > 1 else "The table has only one", "")
        for one in found["species"]:
            box.addItem(f"{one['name']} ({one['count']:,} {unit})", one["name"])
        if box.findData(self.species) < 0:
            box.addItem(self.species, self.species)
        box.setCurrentIndex(box.findData(self.species))

    def _show_columns(self, found: dict[str, Any]) -> None:
        self._headings = [column["heading"] for column in found["columns"]]
        self.table.setRowCount(len(self._headings))
        for at, column in enumerate(found["columns"]):
            self.table.setItem(at, 0, QTableWidgetItem(column["heading"]))
            self.table.setCellWidget(at, 1, self._reading_box(column, found["choices"]))
            self.table.setItem(at, 2, QTableWidgetItem(", ".join(column["examples"])))
        self.table.resizeRowsToContents()
        self.table.setColumnWidth(0, 170)
        self.table.setColumnWidth(1, 190)

    def _reading_box(self, column: dict[str, Any], choices: list[dict[str, Any]]) -> ChoiceBox:
        box, heading, names = ChoiceBox(), column["heading"], column["read_as"].split(", ")
        box.setObjectName(heading)
        box.addItem(", ".join(map(label_of, names)) + (", but may matter" * bool(column["doubt"])))
        box.setToolTip(tip(column["doubt"] or ""))
        font = box.font()
        font.setBold(names[0] not in ("not used", "ignored") or bool(column["doubt"]))
        box.setFont(font)
        box.insertSeparator(1)
        for one in sorted(choices, key=lambda one: one["name"] not in column["could_be"]):
            box.addItem(f"{label_of(one['name'])}: {one['meaning']}", one["name"])
        box.addItem("Ignore it", "")
        box.addItem("Let habsuit decide", None)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 30)

        def chosen(at: int) -> None:
            if at:
                self._change(options=with_reading(self.options, heading, box.itemData(at)))

        box.activated.connect(chosen)
        return box

    def _show_join(self) -> None:
        join = as_pairs(self.options.get("join"))
        self.stations.blockSignals(True)
        self.stations.setFilePath(join.get("path", ""))
        self.stations.blockSignals(False)
        self.key.clear()
        self.key.addItems(self._headings if join else [])
        self.key.setCurrentIndex(self.key.findText(next(iter(as_pairs(join.get("on"))), "")))
        self.key.setEnabled(bool(join))

    def _join(self, name: str) -> None:
        """Join a table on the first heading that the two share."""
        options = {key: value for key, value in self.options.items() if key != "join"}
        if name and not Path(name).is_file():  # it is still being typed
            return
        if name:
            path = File(Path(name))
            table = open_file({"path": path})
            theirs = table.fields().names() if table is not None else []
            shared = [heading for heading in self._headings if heading in theirs]
            options["join"] = {"path": path, "on": (shared or self._headings or [""])[0]}
        self.options = options
        self._show_join()
        self._change()

    def _join_on(self, heading: str) -> None:
        self._change(options={**self.options, "join": {**self.options["join"], "on": heading}})

    def _ask_for_options(self) -> None:
        options = ask_for_options(self, "Options", self._description, self.options)
        if options is not None:
            self._change(options=options)
