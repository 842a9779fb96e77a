# mypy: allow-subclassing-any
"""Drawing a line across a creek's mouth: a click on each bank, then its name."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QInputDialog

from ..errors import Problem
from ..project import scratch
from ..project.groups import is_input, show_input, uncover
from ..project.styles import label
from .input_row import InputRow

# The fields in which habsuit looks for a name, in its order.
_NAME_FIELDS = ("name", "tributary", "stream", "creek", "gnis_name", "river", "label")


class MouthTool(QgsMapTool):
    """Lines go into the chosen layer as unsaved edits, so Undo and the vertex tool work on them."""

    failed = pyqtSignal(object)

    def __init__(self, iface: Any, row: InputRow) -> None:
        super().__init__(iface.mapCanvas())
        self._iface, self._row = iface, row
        self._first: QgsPointXY | None = None
        self._band: QgsRubberBand | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._band is not None:
            self._band.movePoint(event.mapPoint())

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self._give_up()
        elif self._first is None:
            self._first = QgsPointXY(event.mapPoint())
            self._band = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.LineGeometry)
            self._band.setColor(QColor("#d55e00"))
            self._band.setWidth(3)
            self._band.addPoint(self._first)
        elif event.mapPoint() != self._first:
            self._finish([self._first, QgsPointXY(event.mapPoint())])

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._give_up()

    def deactivate(self) -> None:
        self._forget()
        super().deactivate()

    def _give_up(self) -> None:
        """Drop the line that was begun, or else put the tool down."""
        if self._first is None:
            self._iface.actionPan().trigger()
        self._forget()

    def _forget(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
        self._first = self._band = None

    def _finish(self, ends: list[QgsPointXY]) -> None:
        name, agreed = QInputDialog.getText(self._row, "New mouth", "Name of the tributary:")
        self._forget()
        if agreed:
            try:
                self._add(ends, name.strip())
            except Problem as problem:
                self.failed.emit(problem)

    def _add(self, ends: list[QgsPointXY], name: str) -> None:
        layer = self._row.layer() or self._new_layer()
        if not layer.isEditable() and not layer.startEditing():
            raise Problem(
                f"{layer.name()} cannot be edited. Export it as a GeoPackage and choose that, or "
                "leave Mouths empty to draw in a new layer."
            )
        try:
            line = QgsGeometry.fromPolylineXY([self.toLayerCoordinates(layer, end) for end in ends])
        except QgsCsException:
            raise Problem(f"That line lies outside the CRS of {layer.name()}.") from None
        layer.beginEditCommand("Draw a mouth")
        values = {self._name_field(layer): name or None}
        feature = QgsVectorLayerUtils.createFeature(layer, line, values)
        fitted = QgsVectorLayerUtils.makeFeatureCompatible(feature, layer)
        if min(values) < 0 or not fitted or not layer.addFeatures(fitted):
            layer.destroyEditCommand()
            raise Problem(f"{layer.name()} does not accept a new line with a name.")
        layer.endEditCommand()
        uncover(layer)
        if is_input(layer) and layer.labeling() is not None:
            layer.setLabelsEnabled(True)
        layer.triggerRepaint()
        self._iface.setActiveLayer(layer)
        self._row.changed.emit()

    def _new_layer(self) -> QgsVectorLayer:
        if self._row.is_given:
            raise Problem("Those mouths are not on the map. Choose a layer, or leave it empty.")
        crs = self.canvas().mapSettings().destinationCrs()
        layer = scratch.blank("LineString", "Mouths", crs)
        label(layer, "name")
        self._row.set_layer(show_input(layer, "mouths"))
        return layer

    def _name_field(self, layer: QgsVectorLayer) -> int:
        chosen = self._row.field_for("name")
        for name in [chosen] if chosen else _NAME_FIELDS:
            if layer.fields().lookupField(name) >= 0:
                return layer.fields().lookupField(name)
        field = scratch.text_field(chosen or "name")
        layer.addAttribute(field)
        return layer.fields().lookupField(field.name())
