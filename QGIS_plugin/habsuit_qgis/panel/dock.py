# mypy: allow-subclassing-any
"""The panel itself: a study, the buttons that check and run it, and its results."""

from __future__ import annotations

import html
import os
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgsDockWidget, QgsFileWidget
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from .. import jobs, preferences
from ..engine.watcher import Watcher
from ..errors import Cancelled, Message, NoEngine, Problem
from ..project.groups import is_input, result_layer, show_results
from ..study import form
from ..study.file import StudyFile
from ..study.results import Results
from ..study.settings import Description, label_of, nearest
from . import errands
from .engine_dialog import INSTALL, EngineDialog
from .input_row import InputRow
from .mouth_tool import MouthTool
from .project_memory import ProjectMemory
from .results_view import ResultsView, zoom
from .runner import Runner
from .settings_view import SettingsView
from .study_files import StudyFiles
from .study_form import StudyForm
from .widgets import lead_to, scrolled


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("habsuit")
        self.setObjectName("habsuitPanel")
        self.iface, self._canvas = iface, iface.mapCanvas()
        self._description: Description | None = None
        self.form = StudyForm()
        self.files = StudyFiles(self.form)
        self.settings = SettingsView(self.form)
        self.view = ResultsView(self._canvas)
        self.view.messages.name_field = self._name_field
        self.runner = Runner()
        self.out = QgsFileWidget()
        self.out.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.out.lineEdit().setPlaceholderText("A folder")
        self.check_button = QPushButton("Check inputs")
        self.run_button = QPushButton(QgsApplication.getThemeIcon("/mActionStart.svg"), "Run")
        self._tool = MouthTool(iface, self.form.rows["mouths"])
        self._tool.setButton(self.form.draw_button)
        self._memory = ProjectMemory(self)
        self._lay_out()
        self._connect()
        self._memory.restore()

    def _lay_out(self) -> None:
        self.tabs = QTabWidget()
        self.tabs.addTab(scrolled(self.form), "Study")
        self.tabs.addTab(self.settings, "Settings")
        self.tabs.addTab(self.view, "Results")
        self._actions = QWidget()
        line = QHBoxLayout(self._actions)
        line.setContentsMargins(0, 0, 0, 0)
        line.setSpacing(4)
        line.addWidget(QLabel("Results in"))
        line.addWidget(self.out, 1)
        line.addWidget(self.check_button)
        line.addWidget(self.run_button)
        body = QWidget()
        body.setMinimumWidth(self.fontMetrics().averageCharWidth() * 66)
        layout = QVBoxLayout(body)
        layout.setContentsMargins(4, 2, 4, 4)
        layout.setSpacing(4)
        for part in (self.files, self.tabs, self._actions, self.runner):
            layout.addWidget(part)
        self.setWidget(body)

    def _connect(self) -> None:
        acts: dict[Any, Callable[[], None]] = {
            self.check_button: partial(self._once_surveyed, self.check),
            self.run_button: partial(self._once_surveyed, self.run),
            self.form.find_button: partial(errands.find_tributaries, self),
            self.form.references_button: partial(errands.edit_references, self),
            self.form.reach_button: partial(errands.draw_reach, self),
            self.form.backdrop_button: partial(errands.use_canvas_as_backdrop, self),
            self.settings.load_button: partial(self.with_description, self.settings.build),
        }
        for row in self.form.rows.values():
            acts[row.fields_button] = partial(errands.edit_reading, self, row)
            row.chosen.connect(partial(self._attempt, partial(self._chosen, row)))
        for button, act in acts.items():
            button.clicked.connect(lambda _, act=act: self._attempt(act))
        self.form.draw_button.clicked.connect(self._draw)
        self.form.changed.connect(self._changed)
        self.out.fileChanged.connect(lambda _: self._memory.note_change())
        self.tabs.currentChanged.connect(self._tab_shown)
        self.view.messages.followed.connect(self.lead_to)
        self.settings.led_to_study.connect(self.lead_to)
        self.runner.busy_changed.connect(self._set_busy)
        self.files.opened.connect(self._opened)
        self.files.renamed.connect(self._show_name)
        self.files.saved.connect(self._saved)
        self.files.warned.connect(lambda text: self.report([Message(text, level="warning")]))
        for failed in (self.files.failed, self._tool.failed):
            failed.connect(lambda problem: self.report(problem.messages()))

    def shut_down(self) -> None:
        self.runner.abandon()
        self._memory.store()  # for the plugin that takes this one's place
        self._canvas.unsetMapTool(self._tool)

    def start_afresh(self) -> None:
        """The project is closed, and its study goes with it."""
        self.runner.abandon()
        self.files.load(StudyFile())

    def check(self) -> None:
        draft = self.form.complete_draft()
        self.start("Checking the inputs", partial(jobs.check_study, draft), self.report)

    def run(self) -> None:
        draft, out = self.form.complete_draft(), self._output_folder()
        if out is None:
            return

        def work(watcher: Watcher) -> tuple[Results, list[Message]]:
            try:
                return jobs.run_study(draft, out, watcher), []
            except Problem as problem:
                if all(one.code != "report_failed" for one in problem.messages()):
                    raise
                return Results.read(out), problem.messages()  # all else was saved

        self.start("Running the study", work, lambda outcome: self._ran(*outcome))

    def _once_surveyed(self, then: Callable[[], None]) -> None:
        """New counts give no number of fish until the user has been asked what they cover."""
        if self.form.has_new_counts and self.form.has_counts:
            errands.edit_references(self, then)
        else:
            then()

    def _chosen(self, row: InputRow) -> None:
        if row.role is form.CATCHES and row.is_given:
            errands.edit_reading(self, row, is_new=True)
        elif row.role is form.WATER and row.is_given:
            self._zoom_soon(self._water)

    def lead_to(self, about: str) -> None:
        """Show the field or button that mends what a message is about."""
        place = self._place(about)
        if place in self.form.fields:
            self.tabs.setCurrentIndex(0)
            widget = self.form.fields[place][1]
            lead_to(self.form.density_from if widget.isHidden() else widget)
        elif place:
            self.with_description(self.settings.build)
            self.tabs.setCurrentWidget(self.settings)
            self.settings.lead_to(place)

    def _place(self, about: str) -> str | None:
        described = self._description.places() if self._description else {}
        return nearest(about, {*self.form.fields, *described} - {"format_version"})

    def _name_field(self, message: Message) -> str | None:
        """The label to link to. A whole section would not help with a mere warning."""
        place = self._place(message.about)
        if place in self.form.fields:
            return self.form.fields[place][0]
        if place is None or self._description is None:
            return None
        is_section = self._description.places()[place]["kind"] == "group"
        return None if is_section and message.level != "error" else label_of(place.split(".")[-1])

    def report(self, messages: list[Message]) -> None:
        self.view.say(messages)
        self.tabs.setCurrentWidget(self.view)

    def tell(self, text: str) -> None:
        self.iface.messageBar().pushMessage("habsuit", html.escape(text), Qgis.MessageLevel.Info, 8)

    def with_description(self, then: Callable[[Description], None]) -> None:
        """Go on once the engine has described its settings, which it need do only once."""
        if self._description is not None:
            then(self._description)
            return

        def described(description: Description) -> None:
            self._description = self.view.messages.description = description
            self._attempt(partial(then, description))

        self._start("Starting habsuit", jobs.describe_settings, described)

    def start(
        self, title: str, work: Callable[[Watcher], Any], then: Callable[[Any], None]
    ) -> None:
        """Do a job in the background. Its messages will need the names of the settings."""
        self.with_description(lambda _: self._start(title, work, then))

    def edit_engine(self, reason: str = "", then: Callable[[], None] | None = None) -> None:
        """Offer to install the engine, and once there is one go on with what needed it."""
        self.setUserVisible(True)
        if self.runner.is_busy:
            self.tell("Wait for the job that is running, or cancel it.")
            return
        answer = EngineDialog(self, reason).ask()
        install = partial(preferences.install_own_engine, preferences.recall(preferences.PYTHON))

        def ready(engine: Any) -> None:
            self._description = None
            self.tell("The engine is ready.")
            if then is not None:
                then()

        if answer == INSTALL:
            self._start("Installing the engine", install, ready)
        elif answer:
            self._start("Trying the engine", preferences.current_engine, ready)
        elif reason:
            self.report([Message(f"{reason} Nothing can be computed without it.")])

    def _attempt(self, act: Callable[[], None]) -> None:
        try:
            act()
        except Problem as problem:
            self.report(problem.messages())
        except OSError as error:
            self.report([Message(f"{error.filename}: {error.strerror}.")])

    def _output_folder(self) -> Path | None:
        project = QgsProject.instance()
        if not self.out.filePath().strip() and project.absolutePath():
            self.out.setFilePath(str(_results_beside(Path(project.absoluteFilePath()))))
        if not self.out.filePath().strip():
            start = preferences.recall(preferences.LAST_FOLDER)
            self.out.setFilePath(
                QFileDialog.getExistingDirectory(self, "Folder for results", start)
            )
        if not self.out.filePath().strip():
            return None
        base = self.files.path.parent if self.files.path else project.homePath()
        out = Path(base or Path.home()) / os.path.expanduser(self.out.filePath().strip())
        self.out.setFilePath(os.path.normpath(out))
        return Path(os.path.normpath(out))

    def _start(
        self, title: str, work: Callable[[Watcher], Any], then: Callable[[Any], None]
    ) -> None:
        def again() -> None:
            self._start(title, work, then)

        def ended(outcome: Any) -> None:
            if isinstance(outcome, NoEngine):
                self.edit_engine(outcome.args[0], again)
            elif isinstance(outcome, Cancelled):
                self.view.say([Message("Cancelled.", level="")])
            elif isinstance(outcome, Problem):
                self.report(outcome.messages())
            else:
                self._attempt(partial(then, outcome))

        self.runner.start(title, work, ended)

    def _ran(self, results: Results, errors: list[Message]) -> None:
        is_first = result_layer(results.folder, "tributaries") is None
        show_results(results)
        mouths = self.form.rows["mouths"].layer()
        if mouths is not None and is_input(mouths):
            mouths.setLabelsEnabled(False)  # the tributaries now carry the names
        self.view.show_results(results)
        self.report(errors)
        self._memory.note_change()
        if is_first:
            self._zoom_soon(lambda: result_layer(results.folder, "tributaries"))

    def _changed(self) -> None:
        self.view.set_outdated(True)
        self._memory.note_change()

    def _tab_shown(self, at: int) -> None:
        if self.tabs.widget(at) is self.settings and not self.runner.is_busy:
            self.with_description(self.settings.build)

    def _opened(self) -> None:
        path = self.files.path
        self.out.setFilePath(str(_results_beside(path)) if path else "")
        self.view.clear()
        self.tabs.setCurrentIndex(0)
        if self.form.rows["water"].is_given:
            self._zoom_soon(self._water)

    def _water(self) -> Any:
        """The water's layer, or the largest of those that show an NHD download."""
        row, layers = self.form.rows["water"], QgsProject.instance().mapLayers().values()
        shown = [row.layer()] if row.layer_id else filter(is_input, layers)
        return max(shown, key=lambda layer: layer.extent().area(), default=None)

    def _show_name(self) -> None:
        path = self.files.path
        self.setWindowTitle(f"habsuit: {path.name}" if path else "habsuit")

    def _saved(self, text: str) -> None:
        path = self.files.path
        out = self.out.filePath()
        if path is not None and (not out or preferences.own_folder() in Path(out).parents):
            self.out.setFilePath(str(_results_beside(path)))
        self._memory.note_change()
        self.tell(text)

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
            self.tell("Click one bank, then the other. Right-click to stop.")
        else:
            self.iface.actionPan().trigger()

    def _set_busy(self, is_busy: bool) -> None:
        for part in (self.files, self.form, self.settings, self._actions):
            part.setEnabled(not is_busy)


def _results_beside(study: Path) -> Path:
    return study.with_name("results" if study.stem == "study" else f"{study.stem}_results")
