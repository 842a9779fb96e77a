# mypy: allow-subclassing-any
"""Small parts that the tabs and dialogs share."""

from __future__ import annotations

import html
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsScrollArea
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QLabel,
    QScrollArea,
    QTableWidget,
    QVBoxLayout,
    QWidget,
)

_MARKED_MS = 3000


class ChoiceBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)

    def wheelEvent(self, event: Any) -> None:
        """Scrolling the panel must not change a choice."""
        event.ignore()


class Section(QgsCollapsibleGroupBoxBasic):
    """A group that folds away, around a ``form``."""

    def __init__(self, title: str, into: QVBoxLayout) -> None:
        super().__init__(title)
        body = QWidget()  # a group that expands would show the rows that are meant to be hidden
        self.form = new_form()
        body.setLayout(self.form)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 6)
        layout.addWidget(body)
        into.addWidget(self)
        self.setScrollOnExpand(False)


def new_form() -> QFormLayout:
    form = QFormLayout()
    form.setContentsMargins(0, 0, 0, 0)
    form.setVerticalSpacing(3)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def new_table(headings: list[str]) -> QTableWidget:
    table = QTableWidget(0, len(headings))
    table.setHorizontalHeaderLabels(headings)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
    table.setWordWrap(False)
    table.verticalHeader().hide()
    table.horizontalHeader().setStretchLastSection(True)
    return table


def note(text: str = "", *, is_faint: bool = True) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    if is_faint:
        label.setStyleSheet("color: #5d6d77")
    return label


def tip(text: str) -> str:
    """Qt wraps a tool tip only if it is HTML."""
    return text and f"<p>{html.escape(text)}</p>"


def scrolled(widget: QWidget) -> QgsScrollArea:
    scroll = QgsScrollArea()
    scroll.setWidgetResizable(True)
    scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
    scroll.setFrameShape(QFrame.Shape.NoFrame)
    scroll.setWidget(widget)
    return scroll


def lead_to(widget: QWidget) -> None:
    """Unfold what hides a widget, scroll to it, and mark it for a moment."""
    parent, scroll = widget, None
    while parent is not None:
        if isinstance(parent, Section):
            parent.setCollapsed(False)
        scroll = scroll or (parent if isinstance(parent, QScrollArea) else None)
        parent = parent.parentWidget()
    mark = QFrame(widget)
    mark.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    mark.setStyleSheet("border: 2px solid #e69f00; background: transparent")

    def arrive() -> None:
        mark.setGeometry(widget.rect())
        mark.show()
        if scroll is not None:
            scroll.ensureWidgetVisible(mark, 0, 80)

    for delay_ms, act in ((100, arrive), (_MARKED_MS, mark.deleteLater)):  # once it is laid out
        timer = QTimer(mark)
        timer.setSingleShot(True)
        timer.timeout.connect(act)
        timer.start(delay_ms)
    widget.setFocus()


def add_buttons(dialog: QDialog) -> QDialogButtonBox:
    standard = QDialogButtonBox.StandardButton
    buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.layout().addWidget(buttons)
    return buttons


def show_dialog(dialog: QDialog, title: str) -> bool:
    """Whether the user agrees. It gets OK and Cancel if it has no buttons yet."""
    dialog.setWindowTitle(title)
    if dialog.findChild(QDialogButtonBox) is None:
        add_buttons(dialog)
    agreed = dialog.exec()
    dialog.deleteLater()
    return bool(agreed)
