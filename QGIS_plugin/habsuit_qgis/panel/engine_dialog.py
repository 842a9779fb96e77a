# mypy: allow-subclassing-any
"""Asking whether to install the engine, or which one to use instead."""

from __future__ import annotations

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLabel, QWidget

from .. import about, preferences
from ..engine.find import FINISHED, own_environment
from ..engine.install import consent_text

INSTALL, USE = "install", "use"


class EngineDialog(QDialog):
    def __init__(self, parent: QWidget, reason: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"habsuit {about.version()}: the engine")
        self.setMinimumWidth(560)
        self._answer: str | None = None
        self._python = _file_box(preferences.PYTHON, "Found automatically")
        self._engine = _file_box(preferences.ENGINE, "The habsuit program, or a Python that has it")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.install_button = buttons.addButton("Install", QDialogButtonBox.ButtonRole.AcceptRole)
        self._use_button = buttons.addButton("Use mine", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.clicked.connect(self._close)
        self._engine.fileChanged.connect(lambda path: self._use_button.setEnabled(bool(path)))
        self._use_button.setEnabled(bool(self._engine.filePath()))
        if not reason and (own_environment() / FINISHED).exists():
            reason = "The engine is installed. Install it again only if it has stopped working."
        form = QFormLayout(self)
        form.addRow(_text(f"{reason}\n\n{consent_text(own_environment())}\n".lstrip()))
        form.addRow("Python 3.11 or later", self._python)
        form.addRow(_text("\nIf you have installed habsuit yourself, you can use that instead."))
        form.addRow("Your habsuit", self._engine)
        form.addRow(buttons)

    def ask(self) -> str | None:
        """INSTALL, USE, or None if the user declines."""
        self.exec()
        self.deleteLater()
        return self._answer

    def _close(self, button: QWidget) -> None:
        self._answer = {self.install_button: INSTALL, self._use_button: USE}.get(button)
        if self._answer:
            engine = self._engine.filePath() if self._answer == USE else ""
            preferences.remember(preferences.ENGINE, engine)
            preferences.remember(preferences.PYTHON, self._python.filePath())
        self.accept()


def _text(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def _file_box(key: str, hint: str) -> QgsFileWidget:
    box = QgsFileWidget()
    box.setFilePath(preferences.recall(key))
    box.lineEdit().setPlaceholderText(hint)
    return box
