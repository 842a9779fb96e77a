# mypy: allow-subclassing-any
"""The table of reference creeks: whether each is on the map, and how much of it was surveyed."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QTableWidgetItem, QVBoxLayout, QWidget

from ..study.form import Number
from .number_box import NumberBox
from .widgets import ChoiceBox, add_buttons, new_table, note

_WHY = (
    "A creek's density is its fish divided by the suitable hectares that were surveyed. If only a "
    "part was fished and the whole is assumed, every number of fish comes out too low."
)
_OFF_THE_MAP = (
    "A creek that is not on the map needs its suitable hectares. If it is on the map under another "
    "name, rename its mouth instead."
)
_SURVEYED = {
    "unknown": "Not stated",
    "whole": "The whole creek",
    "share": "A share of its length, from the mouth",
    "polygon": "A polygon in Surveyed reaches",
    "hectares": "So many suitable hectares",
}
_AMOUNTS = {
    "share": Number("", "", "%", None, 0.01, 100, 1, ""),
    "hectares": Number("", "", "ha", None, 0.01, 1e7, 1, ""),
}
Creek = Any  # as `habsuit references --json` gives one


def surveyed(creek: Creek) -> str:
    """The one of ``_SURVEYED`` that the study states."""
    if creek["suitable_ha"]:
        return "hectares"
    if creek["surveyed_share"]:
        return "whole" if creek["surveyed_share"] == 1 else "share"
    return "polygon" if creek["has_reach"] else "unknown"


class ReferencesDialog(QDialog):
    def __init__(self, parent: QWidget, creeks: list[Creek]) -> None:
        super().__init__(parent)
        self._creeks = creeks
        self.table = new_table(["Creek", "On the map", "Surveyed", "How much"])
        self.table.setRowCount(len(creeks))
        layout = QVBoxLayout(self)
        layout.addWidget(note(_WHY, is_faint=False))
        layout.addWidget(self.table)
        if not all(creek["tributary"] for creek in creeks):
            layout.addWidget(note(_OFF_THE_MAP))
        self.ok_button = add_buttons(self).button(QDialogButtonBox.StandardButton.Ok)
        self.kinds: list[ChoiceBox] = []
        self.amounts: dict[int, NumberBox] = {}
        for at, creek in enumerate(creeks):
            self._add(at, creek)
        for at, width in enumerate((190, 90, 280)):
            self.table.setColumnWidth(at, width)
        self.resize(720, 330)

    def _add(self, at: int, creek: Creek) -> None:
        name = creek["stream"] + ("" if creek["has_counts"] else " (no counts)")
        self.table.setItem(at, 0, QTableWidgetItem(name))
        self.table.setItem(at, 1, QTableWidgetItem("Yes" if creek["tributary"] else "No"))
        box, stated = ChoiceBox(), surveyed(creek)
        offered = ["polygon"] if creek["has_reach"] else ["unknown"]
        if creek["tributary"] and not creek["has_reach"]:
            offered = list(_SURVEYED)
        for kind, text in _SURVEYED.items():
            if kind in (*offered, "hectares", stated):
                box.addItem(text, kind)
        is_needed = stated == "unknown" and creek["has_counts"] and not creek["tributary"]
        box.setCurrentIndex(box.findData("hectares" if is_needed else stated))
        box.activated.connect(lambda _: self._show_amount(at))
        self.kinds.append(box)
        self.table.setCellWidget(at, 2, box)
        self._show_amount(at)

    def _show_amount(self, at: int) -> None:
        kind, creek = self.kinds[at].currentData(), self._creeks[at]
        self.table.removeCellWidget(at, 3)
        self.amounts.pop(at, None)
        if kind in _AMOUNTS:
            box = self.amounts[at] = NumberBox(_AMOUNTS[kind])
            percent = creek["surveyed_share"] and 100 * creek["surveyed_share"]
            box.load(percent if kind == "share" else creek["suitable_ha"])
            box.valueChanged.connect(self._allow)
            self.table.setCellWidget(at, 3, box)
        self._allow()

    def _allow(self, *_: Any) -> None:
        self.ok_button.setEnabled(all(box.given for box in self.amounts.values()))

    def stated(self, before: Any) -> dict[str, Any]:
        """The setting abundance.reference. The rest of what it said, as groups, is kept."""
        after = {}
        for at, creek in enumerate(self._creeks):
            kind, was = self.kinds[at].currentData(), (before or {}).get(creek["stream"], {})
            entry = {key: was[key] for key in was if key not in ("surveyed_share", "suitable_ha")}
            if kind == "hectares":
                entry["suitable_ha"] = self.amounts[at].given
            elif kind in ("whole", "share"):
                percent = self.amounts[at].given if kind == "share" else 100
                entry["surveyed_share"] = round(percent / 100, 10)
            if entry:
                after[creek["stream"]] = entry
        return after

    def lacking_polygons(self) -> list[str]:
        pairs = zip(self._creeks, self.kinds)
        return [
            c["stream"] for c, k in pairs if k.currentData() == "polygon" and not c["has_reach"]
        ]
