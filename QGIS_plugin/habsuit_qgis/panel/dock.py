# mypy: allow-subclassing-any
"""The panel itself: a study, the buttons that check and run it, and its results."""

from __future__ import annotations

import html
import os
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgsDockWidget, QgsFileWidget, QgsScrollArea
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from .. import jobs, preferences
from ..engine.watcher import Watcher
from ..errors import Cancelled, NoEngine, Problem
from ..project.choices import Draft
from ..project.groups import result_layer, show_results
from ..study.results import Results
from .engine_dialog import INSTALL, EngineDialog
from .mouth_tool import MouthTool
from .results_view import ResultsView, zoom
from .runner import Runner
from .study_files import StudyFiles
from .study_form import StudyForm


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("habsuit")
        self.setObjectName("habsuitPanel")
        self._iface, self._canvas = iface, iface.mapCanvas()
        self.form = StudyForm()
        self.files = StudyFiles(self.form)
        self.view = ResultsView(self._canvas)
        self.runner = Runner()
        self.out = QgsFileWidget()
        self.out.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.out.lineEdit().setPlaceholderText("A folder")
        self.check_button = QPushButton("Check inputs")
        self.run_button = QPushButton(QgsApplication.getThemeIcon("/mActionStart.svg"), "Run")
        mouths = self.form.rows["mouths"]
        self.draw_button = mouths.add_button("mActionCaptureLine.svg", "Draw mouths on the map")
        self.draw_button.setText("Draw")
        self.draw_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        self.draw_button.setCheckable(True)
        self._tool = MouthTool(iface, mouths)
        self._tool.setButton(self.draw_button)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        scroll = QgsScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setVerticalOnly(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(self.form)
        self.tabs = QTabWidget()
        self.tabs.addTab(scroll, "Study")
        self.tabs.addTab(self.view, "Results")
        self._actions = QWidget()
        place = QHBoxLayout()
        place.addWidget(QLabel("Results in"))
        place.addWidget(self.out, 1)
        grid = QGridLayout(self._actions)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addLayout(place, 0, 0, 1, 2)
        grid.addWidget(self.check_button, 1, 0)
        grid.addWidget(self.run_button, 1, 1)
        body = QWidget()
        body.setMinimumWidth(self.fontMetrics().averageCharWidth() * 58)
        layout = QVBoxLayout(body)
        layout.setContentsMargins(4, 4, 4, 4)
        for part in (self.files, self.tabs, self._actions, self.runner):
            layout.addWidget(part)
        self.setWidget(body)

    def _connect(self) -> None:
        self.check_button.clicked.connect(lambda: self.check())
        self.run_button.clicked.connect(lambda: self.run())
        self.draw_button.clicked.connect(self._draw)
        self.runner.said.connect(self.view.say)
        self.runner.busy_changed.connect(self._set_busy)
        self.files.opened.connect(self._opened)
        self.files.saved.connect(self._saved)
        self.files.warned.connect(self._show_warning)
        self.files.failed.connect(self._show_problem)
        self._tool.failed.connect(self._show_problem)
        self.form.changed.connect(self._outdate)

    def shut_down(self) -> None:
        self.runner.abandon()
        self._canvas.unsetMapTool(self._tool)

    def check(self) -> None:
        draft = self._draft()
        if draft is not None:
            self._start("Checking the inputs", lambda w: jobs.check_study(draft, w), self._checked)

    def run(self) -> None:
        draft = self._draft()
        out = draft and self._output_folder()
        if draft is not None and out:
            self._start("Running the study", lambda w: jobs.run_study(draft, out, w), self._ran)

    def edit_engine(self, reason: str = "", then: Callable[[], None] | None = None) -> None:
        """Offer to install the engine, and once there is one go on with what needed it."""
        self.setUserVisible(True)
        if self.runner.is_busy:
            self._tell("Wait for the job that is running, or cancel it.")
            return
        answer = EngineDialog(self, reason).ask()
        install = partial(preferences.install_own_engine, preferences.recall(preferences.PYTHON))

        def ready(engine: Any) -> None:
            self.view.say("", "The engine is ready.")
            if then is not None:
                then()

        if answer == INSTALL:
            self._start("Installing the engine", install, ready)
        elif answer:
            self._start("Trying the engine", preferences.current_engine, ready)
        elif reason:
            self.view.say("Error", f"{reason} Nothing can be computed without it.")

    def _draft(self) -> Draft | None:
        try:
            self.form.require_complete()
            return self.form.draft()
        except Problem as problem:
            self._show_problem(problem)
            return None

    def _output_folder(self) -> Path | None:
        if not self.out.filePath().strip():
            start = preferences.recall(preferences.LAST_FOLDER)
            self.out.setFilePath(
                QFileDialog.getExistingDirectory(self, "Folder for results", start)
            )
        if not self.out.filePath().strip():
            return None
        base = self.files.path.parent if self.files.path else QgsProject.instance().homePath()
        out = Path(base or Path.home()) / os.path.expanduser(self.out.filePath().strip())
        self.out.setFilePath(os.path.normpath(out))
        return Path(os.path.normpath(out))

    def _start(
        self, title: str, work: Callable[[Watcher], Any], then: Callable[[Any], None]
    ) -> None:
        def again() -> None:
            self._start(title, work, then)

        def ended(outcome: Any) -> None:
            if isinstance(outcome, NoEngine):  # the dialog must wait until the task is gone
                QTimer.singleShot(0, lambda: self.edit_engine(outcome.args[0], again))
            elif isinstance(outcome, Cancelled):
                self.view.say("", "Cancelled.")
            elif isinstance(outcome, Problem):
                for text in outcome.args:
                    self.view.say("Error", text)
            else:
                then(outcome)

        self.view.clear()
        self.tabs.setCurrentWidget(self.view)
        self.runner.start(title, work, ended)

    def _checked(self, summary: str) -> None:
        self.view.say("", summary)

    def _ran(self, results: Results) -> None:
        is_first = result_layer(results.folder, "tributaries") is None
        show_results(results)
        self.view.show_results(results)
        if is_first:
            self._zoom_soon(lambda: result_layer(results.folder, "tributaries"))

    def _outdate(self) -> None:
        if self.view.results is not None:
            self.view.say("", "The study has changed since these results. Run it again.")

    def _opened(self) -> None:
        path = self.files.path
        self.out.setFilePath(str(_results_beside(path)) if path else "")
        self.setWindowTitle(f"habsuit: {path.name}" if path else "habsuit")
        self.view.clear()
        self.tabs.setCurrentIndex(0)
        self._zoom_soon(self.form.rows["water"].layer)

    def _saved(self, text: str) -> None:
        path = self.files.path
        if path is not None:
            self.setWindowTitle(f"habsuit: {path.name}")
            if (
                not self.out.filePath()
                or preferences.own_folder() in Path(self.out.filePath()).parents
            ):
                self.out.setFilePath(str(_results_beside(path)))
        self._tell(text)

    def _zoom_soon(self, find: Callable[[], Any]) -> None:
        """An empty project takes its CRS from the first layer only once events are processed."""

        def go() -> None:
            layer = find()
            if layer is not None:
                if not QgsProject.instance().crs().isValid():
                    QgsProject.instance().setCrs(layer.crs())
                zoom(self._canvas, layer, layer.extent())

        QTimer.singleShot(50, go)

    def _draw(self, is_on: bool) -> None:
        if is_on:
            self._canvas.setMapTool(self._tool)
            self._tell("Click one bank, then the other. Right-click to stop.")
        else:
            self._iface.actionPan().trigger()

    def _set_busy(self, is_busy: bool) -> None:
        for part in (self.files, self.form, self._actions):
            part.setEnabled(not is_busy)

    def _show_problem(self, problem: Problem) -> None:
        self.view.clear()
        self.tabs.setCurrentWidget(self.view)
        for text in problem.args:
            self.view.say("Error", text)

    def _show_warning(self, text: str) -> None:
        self.tabs.setCurrentWidget(self.view)
        self.view.say("Warning", text)

    def _tell(self, text: str) -> None:
        self._iface.messageBar().pushMessage(
            "habsuit", html.escape(text), Qgis.MessageLevel.Info, 8
        )


def _results_beside(study: Path) -> Path:
    return study.with_name("results" if study.stem == "study" else f"{study.stem}_results")
