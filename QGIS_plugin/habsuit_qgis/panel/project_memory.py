# mypy: allow-subclassing-any
"""Keeping the study, its scratch layers and its last results in the QGIS project."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject

from ..errors import Message, Problem
from ..project import scratch
from ..study.file import StudyFile
from ..study.results import Results

if TYPE_CHECKING:
    from .dock import Panel

_ENTRY = "habsuit", "panel"
_VERSION = 1


class ProjectMemory(QObject):
    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._panel, self._project = panel, QgsProject.instance()
        self._is_used = False  # a project that never had a study is left as it is
        self._is_restoring = False
        self._project.writeProject.connect(self.store)
        self._project.readProject.connect(self.restore)
        self._project.cleared.connect(self._forget)

    def note_change(self) -> None:
        """QGIS then asks before the project is closed."""
        if not self._is_restoring:
            self._is_used = True
            self._project.setDirty(True)

    def store(self, *_: Any) -> None:
        if not self._is_used:
            return
        panel, project, results = self._panel, self._project, self._panel.view.results
        study, form = panel.form.state()
        layers = {key: one for key, one in project.mapLayers().items() if scratch.is_kept(one)}
        state = {
            "version": _VERSION,
            "study": study.text_in(self._home()),
            "form": form,
            "file": self._written(panel.files.path),
            "is_saved": not panel.files.is_changed,
            "out": self._written(panel.out.filePath()),
            "results": self._written(results and results.folder),
            "headline": results and results.headline,
            "is_outdated": panel.view.is_outdated,
            "scratch": {key: scratch.pack(layer) for key, layer in layers.items()},
        }
        project.writeEntry(*_ENTRY, json.dumps(state, default=str))

    def restore(self, *_: Any) -> None:
        text, _ = self._project.readEntry(*_ENTRY)
        if not text:
            return
        self._is_restoring = True
        try:
            state = json.loads(text)
            if state["version"] > _VERSION:
                raise Problem("This project's study is from a newer habsuit. Upgrade the plugin.")
            self._restore(state)
        except Problem as problem:
            self._panel.report(problem.messages())
        finally:
            self._is_restoring = False

    def _restore(self, state: dict[str, Any]) -> None:
        panel, home = self._panel, self._home()
        for key, rows in state["scratch"].items():
            layer = self._project.mapLayer(key)
            if layer is not None and not scratch.pack(layer):
                scratch.fill(layer, rows)
        panel.form.restore(StudyFile(state["study"], home and home / "study.toml"), state["form"])
        panel.files.resume(self._read(state["file"]), is_changed=not state["is_saved"])
        panel.out.setFilePath(str(self._read(state["out"]) or ""))
        self._is_used = True
        folder = self._read(state["results"])
        if folder is None:
            return
        try:
            results = Results.read(folder)
        except Problem:
            text = f"The last results are no longer in {folder}. Run the study again."
            panel.report([Message(text, level="warning")])
            return
        panel.view.show_results(results)
        panel.view.set_outdated(state["is_outdated"] or results.headline != state["headline"])
        panel.tabs.setCurrentWidget(panel.view)

    def _forget(self) -> None:
        self._is_restoring = True
        self._panel.start_afresh()
        self._is_used = self._is_restoring = False

    def _home(self) -> Path | None:
        """None for a project that is unsaved, or in a database. Its paths are then kept whole."""
        folder = self._project.absolutePath()
        return Path(folder) if folder else None

    def _written(self, path: Any) -> str:
        """Relative to the project where it lies within its folder, so that the two move as one."""
        home = self._home()
        if path and home and home in Path(path).parents:
            return Path(path).relative_to(home).as_posix()
        return str(path or "")

    def _read(self, text: str) -> Path | None:
        return (self._home() or Path()) / text if text else None
