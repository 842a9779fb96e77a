"""Asking which field of a map holds what."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLabel, QWidget

from ..study.source import Source, as_pairs
from .input_row import InputRow
from .widgets import add_buttons, show_dialog


def ask_for_fields(parent: QWidget, row: InputRow) -> tuple[Source | None, bool]:
    """The row's new options, or None if the user cancels; and whether they asked for the rest."""
    dialog, layer, options = QDialog(parent), row.as_layer(), row.options
    form, boxes, chosen = QFormLayout(dialog), {}, as_pairs(options.pop("columns", None))
    form.addRow(QLabel("habsuit knows the usual headings. Choose a field where yours differs."))
    for column in row.role.columns:
        if column in ("latitude", "longitude") and layer is not None and layer.isSpatial():
            continue
        box = boxes[column] = QComboBox()
        box.setObjectName(column)
        box.setEditable(True)  # QGIS misses the headings of a table that has a title above them
        box.addItems(["", *(layer.fields().names() if layer is not None else [])])
        box.lineEdit().setPlaceholderText("Automatic")
        box.setCurrentText(str(chosen.get(column, "")))
        form.addRow(column.partition("_")[0].capitalize(), box)
    more = add_buttons(dialog).addButton("Options…", QDialogButtonBox.ButtonRole.ResetRole)
    more.setCheckable(True)
    more.clicked.connect(dialog.accept)
    if not show_dialog(dialog, f"{row.role.label}: fields"):
        return None, False
    picked = {**chosen, **{column: box.currentText() for column, box in boxes.items()}}
    columns = {column: field for column, field in picked.items() if field}
    return {**options, **({"columns": columns} if columns else {})}, more.isChecked()
