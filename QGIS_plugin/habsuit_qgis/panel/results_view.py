# mypy: allow-subclassing-any
"""The Results tab: the answer, a table that leads to each tributary, and habsuit's messages."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

from qgis.core import QgsCsException, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..errors import Message
from ..project.groups import result_layer
from ..study.results import Results
from .messages_view import MessagesView
from .widgets import note


class _Cell(QTableWidgetItem):
    """Shows a rounded number, and sorts by the number itself."""

    def __init__(self, text: str, value: float | None) -> None:
        super().__init__(text)
        self.value = -1.0 if value is None else value
        self.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)

    def __lt__(self, other: _Cell) -> bool:
        return self.value < other.value


class ResultsView(QSplitter):
    def __init__(self, canvas: Any) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._canvas = canvas
        self.results: Results | None = None
        self.is_outdated = False
        self.outdated = note("The study has changed since these results. Run it again.")
        self.outdated.setStyleSheet("background: #fff1cf; color: #5c3a00; padding: 3px")
        self.headline = QLabel()
        self.headline.setWordWrap(True)
        self.headline.setTextFormat(Qt.TextFormat.RichText)
        self.headline.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.table = self._new_table()
        self.report_button, folder = QPushButton("Open report"), QPushButton("Open folder")
        self.report_button.clicked.connect(lambda: _open(self.results and self.results.report))
        folder.clicked.connect(lambda: _open(self.results and self.results.folder))
        self.messages = MessagesView()
        self.messages.setPlaceholderText("Results and messages will appear here.")
        buttons = QHBoxLayout()
        buttons.addWidget(self.report_button)
        buttons.addWidget(folder)
        self._answer = QWidget()
        layout = QVBoxLayout(self._answer)
        layout.setContentsMargins(4, 4, 4, 0)
        layout.setSpacing(4)
        layout.addWidget(self.outdated)
        layout.addWidget(self.headline)
        layout.addLayout(buttons)
        layout.addWidget(self.table)
        self.addWidget(self._answer)
        self.addWidget(self.messages)
        self.setChildrenCollapsible(False)
        self.setSizes([700, 300])
        self.clear()

    def _new_table(self) -> QTableWidget:
        table = QTableWidget()
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.setWordWrap(False)
        table.verticalHeader().hide()
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setHighlightSections(False)
        table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        for signal in (table.cellClicked, table.cellActivated):
            signal.connect(lambda row, _: self.zoom_to(table.item(row, 0).text()))
        return table

    def clear(self) -> None:
        self.results = None
        self._answer.hide()
        self.set_outdated(False)
        self.say([])

    def set_outdated(self, is_outdated: bool) -> None:
        """So that an earlier answer is not taken for that of the present inputs."""
        self.is_outdated = is_outdated and self.results is not None
        self.outdated.setVisible(self.is_outdated)

    def say(self, messages: list[Message]) -> None:
        """Show the last job's messages, with those of the results that are on show."""
        self.messages.display([*messages, *(self.results.messages if self.results else [])])

    def show_results(self, results: Results) -> None:
        self.results = results
        self.set_outdated(False)
        self.say([])
        answer = [*results.headline, *results.by_the_papers_method()]
        lines = [f"<b>{html.escape(results.name)}</b>", *map(html.escape, answer)]
        self.headline.setText("".join(f'<p style="margin:0 0 3px">{line}</p>' for line in lines))
        self.report_button.setEnabled(results.report is not None)
        rows, columns = results.tables["tributaries"], results.columns()
        self.table.setSortingEnabled(False)
        self.table.setRowCount(len(rows))
        self.table.setColumnCount(1 + len(columns))
        self.table.setHorizontalHeaderLabels(["Name", *(column.heading for column in columns)])
        for at, row in enumerate(rows):
            name = QTableWidgetItem(row["tributary"])
            name.setToolTip(f"<p>Zoom to {html.escape(row['tributary'])}</p>")
            self.table.setItem(at, 0, name)
            for place, column in enumerate(columns, 1):
                self.table.setItem(at, place, _Cell(column.write(row), row[column.key]))
        self.table.clearSelection()
        self.table.setSortingEnabled(True)
        self._fit_columns()
        self._answer.show()

    def _fit_columns(self) -> None:
        """Numbers get the width they need, and names the rest."""
        header, metrics = self.table.horizontalHeader(), self.table.fontMetrics()
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for at in range(1, self.table.columnCount()):
            texts = self.table.horizontalHeaderItem(at).text().splitlines()
            texts += [self.table.item(row, at).text() for row in range(self.table.rowCount())]
            header.resizeSection(at, max(metrics.horizontalAdvance(f"{text}MM") for text in texts))

    def zoom_to(self, tributary: str) -> None:
        layer = result_layer(self.results.folder, "tributaries") if self.results else None
        for feature in layer.getFeatures() if layer is not None else ():
            if feature["tributary"] == tributary:
                zoom(self._canvas, layer, feature.geometry().boundingBox())


def zoom(canvas: Any, layer: QgsVectorLayer, extent: Any) -> None:
    try:
        view = canvas.mapSettings().layerExtentToOutputExtent(layer, extent)
    except QgsCsException:
        return
    view.scale(1.15)
    canvas.setExtent(view)
    canvas.refresh()


def _open(path: Path | None) -> None:
    if path is not None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
