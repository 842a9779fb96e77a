# mypy: allow-subclassing-any
"""The row of buttons that start, open and save a study, and load the sample."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QMessageBox, QToolButton, QWidget

from .. import about, preferences
from ..engine.watcher import Watcher
from ..errors import Problem
from ..study.file import StudyFile
from .study_form import StudyForm

_FILTER = "habsuit study (*.toml)"


class StudyFiles(QWidget):
    opened = pyqtSignal()
    renamed = pyqtSignal()
    saved = pyqtSignal(str)
    warned = pyqtSignal(str)
    failed = pyqtSignal(object)

    def __init__(self, form: StudyForm) -> None:
        super().__init__()
        self._form, self.is_changed = form, False
        self.path: Path | None = None
        form.changed.connect(self._note_change)
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._button("New", "mActionFileNew.svg", self._new)
        self._button("Open…", "mActionFileOpen.svg", self._open)
        self._button("Save…", "mActionFileSave.svg", self._save)
        self._layout.addStretch()
        self.sample_button = self._button("Load sample", "mActionAddOgrLayer.svg", self._sample)

    def _button(self, text: str, icon: str, action: Callable[[], Any]) -> QToolButton:
        def act() -> None:
            try:
                action()
            except Problem as problem:
                self.failed.emit(problem)
            except OSError as error:
                self.failed.emit(Problem(f"{error.filename}: {error.strerror}."))

        button = QToolButton()
        button.setText(text)
        button.setIcon(QgsApplication.getThemeIcon(f"/{icon}"))
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setAutoRaise(True)
        button.clicked.connect(act)
        self._layout.addWidget(button)
        return button

    def _note_change(self) -> None:
        self.is_changed = True

    def load(self, study: StudyFile) -> None:
        self._form.load(study)
        self.resume(study.path, is_changed=False)
        self.opened.emit()
        if study.is_encoding_guessed:
            self.warned.emit(
                "The study file is not in UTF-8, so it was read as Western European text. If its "
                "names look wrong, save it as UTF-8 in Notepad and open it again."
            )

    def resume(self, path: Path | None, *, is_changed: bool) -> None:
        """The form holds a study again, which came from this file if any."""
        self.path, self.is_changed = path, is_changed
        self.renamed.emit()

    def save_as(self, path: Path) -> None:
        """Layers that are not files as they stand are copied into a folder beside the study."""
        draft, folder = self._form.draft(), path.with_name(f"{path.stem}_layers")
        draft.save(path, folder, Watcher())
        self.resume(path, is_changed=False)
        names = [choice.snapshot.name for choice in draft.choices.values() if choice.snapshot]
        copies = f" It uses copies, in {folder.name}, of {', '.join(names)} as they are now."
        self.saved.emit(f"Saved {path}.{copies if names else ''}")

    def _new(self) -> None:
        if self._may_discard():
            self.load(StudyFile())

    def _open(self) -> None:
        if self._may_discard():
            start = preferences.recall(preferences.LAST_FOLDER)
            name, _ = QFileDialog.getOpenFileName(self, "Open a study", start, _FILTER)
            if name:
                preferences.remember(preferences.LAST_FOLDER, str(Path(name).parent))
                self.load(StudyFile.open(Path(name)))

    def _save(self) -> bool:
        is_own = self.path is not None and self.path.parent != _sample_folder()
        last = Path(preferences.recall(preferences.LAST_FOLDER) or Path.home()) / "study.toml"
        start = str(self.path if is_own else last)
        name, _ = QFileDialog.getSaveFileName(self, "Save the study", start, _FILTER)
        if not name:
            return False
        path = Path(name)
        if path.suffix.lower() != ".toml":  # not every system's dialog adds it
            path = Path(f"{name}.toml")
            question = f"{path.name} exists already. Replace it?"
            yes = QMessageBox.StandardButton.Yes
            if path.exists() and QMessageBox.question(self, "habsuit", question) != yes:
                return False
        preferences.remember(preferences.LAST_FOLDER, str(path.parent))
        self.save_as(path)
        return True

    def _sample(self) -> None:
        if not self._may_discard():
            return
        folder = _sample_folder()  # a copy, since Windows cannot upgrade a plugin with open files
        folder.mkdir(parents=True, exist_ok=True)
        for file in (about.package() / "gis_samples").iterdir():
            if file.is_file() and not (folder / file.name).exists():
                shutil.copyfile(file, folder / file.name)
        self.load(StudyFile.open(folder / "study.toml"))

    def _may_discard(self) -> bool:
        if not self.is_changed:
            return True
        button = QMessageBox.StandardButton
        answers = button.Save | button.Discard | button.Cancel
        question = "Another study will take this one's place. Save it as a file first?"
        answer = QMessageBox.question(self, "habsuit", question, answers)
        return self._save() if answer == button.Save else answer == button.Discard


def _sample_folder() -> Path:
    return preferences.own_folder() / f"sample-{about.version()}"
