# mypy: allow-subclassing-any
"""One job at a time in the background, with a progress bar and a Cancel button."""

from __future__ import annotations

import traceback
from contextlib import suppress
from typing import Any, Callable

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QProgressBar, QPushButton, QSizePolicy, QWidget

from ..engine.watcher import Watcher
from ..errors import Cancelled, Problem

_abandoned: list[QgsTask] = []  # Python must not collect a task that is still stopping


class _Task(QgsTask):
    progressed = pyqtSignal(str, object)
    ended = pyqtSignal(object)

    def __init__(self, title: str, work: Callable[[Watcher], Any]) -> None:
        flags = QgsTask.Flag.CanCancel  # the panel itself shows the outcome
        silent = getattr(QgsTask.Flag, "Silent", flags)  # from QGIS 3.26
        super().__init__(f"habsuit: {title}", flags | silent)
        self._work = work
        self._outcome: Any = Cancelled()  # unless it gets to start

    def run(self) -> bool:
        try:
            self._outcome = self._work(_TaskWatcher(self))
        except (Problem, Cancelled) as stop:
            self._outcome = stop
        except OSError as error:
            self._outcome = Problem(f"{error.filename or 'A file'}: {error.strerror or error}.")
        except Exception:
            self._outcome = Problem(f"The plugin failed unexpectedly.\n{traceback.format_exc()}")
        return not isinstance(self._outcome, Exception)

    def finished(self, succeeded: bool) -> None:
        self.ended.emit(self._outcome)


class _TaskWatcher(Watcher):
    def __init__(self, task: _Task) -> None:
        self._task = task

    def progress(self, task: str, share: float | None) -> None:
        self._task.progressed.emit(task, share)
        if share is not None:
            self._task.setProgress(100 * share)

    def is_cancelled(self) -> bool:
        return self._task.isCanceled()


class Runner(QWidget):
    busy_changed = pyqtSignal(bool)

    def __init__(self) -> None:
        super().__init__()
        self._task: _Task | None = None
        self._then: Callable[[Any], None] = lambda outcome: None
        self.status, self._bar = QLabel(), QProgressBar()
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.cancel_button = QPushButton("Cancel")
        self.cancel_button.clicked.connect(lambda: self.cancel())
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.status, 0, 0, 1, 2)
        layout.addWidget(self._bar, 1, 0)
        layout.addWidget(self.cancel_button, 1, 1)
        self.hide()

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def start(
        self, title: str, work: Callable[[Watcher], Any], then: Callable[[Any], None]
    ) -> None:
        """``then`` gets what the work returned, or the Problem or Cancelled that ended it."""
        self._task, self._then = _Task(title, work), then
        self._task.progressed.connect(self._show_progress)
        # Queued, since what follows may open a dialog, which must wait until the task is gone.
        self._task.ended.connect(self._end, Qt.ConnectionType.QueuedConnection)
        self.cancel_button.setEnabled(True)
        self._show_progress(title, None)
        self.show()
        self.busy_changed.emit(True)
        QgsApplication.taskManager().addTask(self._task)

    def cancel(self) -> None:
        if self._task is not None:
            self._show_progress("Stopping", None)
            self.cancel_button.setEnabled(False)
            with suppress(RuntimeError):  # it has just ended, and QGIS has deleted it
                self._task.cancel()

    def abandon(self) -> None:
        """Cancel, and hear no more of it."""
        if self._task is not None:
            self._then = lambda outcome: None
            with suppress(RuntimeError):  # it has just ended, and QGIS has deleted it
                self._task.progressed.disconnect()
                self._task.ended.disconnect()
                self._task.cancel()
            _abandoned.append(self._task)
            self._end(Cancelled())

    def _show_progress(self, task: str, share: float | None) -> None:
        self.status.setText(f"{task}…")
        self._bar.setRange(0, 0 if share is None else 100)
        self._bar.setValue(round(100 * (share or 0)))

    def _end(self, outcome: Any) -> None:
        self._task = None
        self.hide()
        self.busy_changed.emit(False)
        self._then(outcome)
