"""What someone at the QGIS window can do and see, and the command line to compare it with."""

import csv
import functools
import os
import re
import subprocess
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsPointXY, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent, QMetaObject, QObject, QPoint, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLineEdit, QToolButton
from qgis.utils import iface

SCRATCH = Path(os.environ["HABSUIT_TEST_FOLDER"])
PROJECT = Path(os.environ["HABSUIT_TEST_PROJECT"])
SAMPLES = SCRATCH / "samples"
SHARED = Path(os.environ.get("HABSUIT_SHARED", PROJECT.parent / "shared"))
PLUGIN = "habsuit_qgis"
ENVIRONMENT = Path(os.environ["XDG_DATA_HOME"]) / "habsuit" / "engine"
LEFT = Qt.MouseButton.LeftButton
python_errors = []
checks_begun = 0
clicks = []  # what a mouse would have had to click
_clean_environment = dict(os.environ)


def begin():
    subprocess.run(["cp", "-r", PROJECT / "gis_samples", SAMPLES], check=True)
    sys.excepthook = lambda *error: python_errors.append(
        "".join(traceback.format_exception(*error))
    )
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    iface.mainWindow().setGeometry(0, 0, 1366, 768)
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    watchdog = QTimer(iface.mainWindow())
    watchdog.timeout.connect(_close_unanswered_dialog)
    watchdog.start(10_000)


def _close_unanswered_dialog():
    dialog = QApplication.activeModalWidget()
    if dialog is not None and dialog.property("answered"):
        return
    if dialog is not None and dialog.property("seen"):
        python_errors.append(f"An unexpected dialog: {dialog.windowTitle()}")
        screenshot("unexpected")
        dialog.close()
    elif dialog is not None:
        dialog.setProperty("seen", True)


def panel():
    return qgis.utils.plugins[PLUGIN].panel


def layers():
    return list(QgsProject.instance().mapLayers().values())


def close_project():
    for layer in layers():
        if isinstance(layer, QgsVectorLayer) and layer.isEditable():
            layer.rollBack()
    iface.newProject(False)
    pause(0.2)  # or QGIS does not take the CRS of the next first layer


def start_afresh():
    """An empty project, and a study that saves time by skipping the reports."""
    close_project()
    panel().setUserVisible(True)
    study = sys.modules[f"{PLUGIN}.study.file"].StudyFile()
    study.set("output.report", False)
    panel().files.load(study)
    iface.messageBar().clearWidgets()


def pause(seconds):
    QTest.qWait(int(1000 * seconds))
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_for(condition, within_s=900):
    deadline = time.monotonic() + within_s
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        pause(0.05)


def wait_until_idle():
    wait_for(lambda: not panel().runner.is_busy)
    pause(0.2)
    if panel().runner.is_busy:
        wait_until_idle()


def click(button):
    pause(0.05)  # for it to be laid out
    assert button.isVisible() and button.isEnabled(), button.text()
    clicks.append(button.text() or button.toolTip())
    QTest.mouseClick(button, LEFT)


def press(text):
    click(next(b for b in panel().findChildren(QToolButton) if b.text() == text))


def choose(box, text):
    at = box.findText(text)
    assert at >= 0, f"{text} is not offered"
    box.setCurrentIndex(at)
    box.activated.emit(at)


def type_in(box, text):
    box.selectAll()
    QTest.keyClicks(box, text)


def click_map(x, y):
    canvas = iface.mapCanvas()
    at = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    QTest.mouseClick(canvas.viewport(), LEFT, pos=QPoint(round(at.x()), round(at.y())))


def on_next_dialog(act):
    """Answer the next modal dialog. Returns a list that is filled once that has happened."""
    answered, check = [], checks_begun

    def look():
        if check != checks_begun:  # its own check has failed, and it must not spoil the next
            return
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog.property("answered"):
            QTimer.singleShot(50, look)
            return
        dialog.setProperty("answered", True)
        try:
            act(dialog)
        except BaseException:
            dialog.reject()
            raise
        finally:
            answered.append(True)

    QTimer.singleShot(50, look)
    return answered


def answer_with(text, then=None):
    """Type a name, or a file's path, into the next dialog. ``then`` answers the one after."""

    def act(dialog):
        clicks.extend([str(text), "OK"])
        if then:
            on_next_dialog(then)
        line = dialog.findChild(QLineEdit, "fileNameEdit") or dialog.findChild(QLineEdit)
        line.setFocus()
        line.setText(str(text))
        QMetaObject.invokeMethod(dialog, "accept")

    return on_next_dialog(act)


def browse(role, path, then=None):
    panel().tabs.setCurrentIndex(0)
    answer_with(path, then)
    click(panel().form.rows[role].browse_button)
    wait_until_idle()


def setting(place, words):
    """The editor of a setting, found by searching the Settings tab."""
    panel().tabs.setCurrentWidget(panel().settings)
    wait_until_idle()
    type_in(panel().settings.search, words)
    editor = panel().settings.editors[place]
    assert editor.isVisible(), place
    return editor


def tick(place, words):
    setting(place, words).box.click()


def follow(text):
    """Click the last link of the first message that has some text."""
    view = panel().view.messages
    line = next(line for line in view.toHtml().splitlines() if text in line)
    view.anchorClicked.emit(QUrl(re.findall('href="(.*?)"', line)[-1]))
    pause(0.3)


class _Browser(QObject):
    opened = None

    @pyqtSlot(QUrl)
    def visit(self, url):
        self.opened = url.toLocalFile()


def open_report():
    """The file that the button would show in a browser."""
    browser = _Browser()
    QDesktopServices.setUrlHandler("file", browser.visit)
    click(panel().view.report_button)
    QDesktopServices.unsetUrlHandler("file")
    return browser.opened


def add_layer(source, name, provider="ogr"):
    layer = QgsVectorLayer(str(source), name, provider)
    assert layer.isValid(), source
    return QgsProject.instance().addMapLayer(layer)


def layer_named(name):
    (layer,) = QgsProject.instance().mapLayersByName(name)
    return layer


def messages():
    return panel().view.messages.toPlainText()


def run_panel(out):
    panel().out.setFilePath(str(out))
    click(panel().run_button)
    wait_until_idle()
    assert panel().view.results is not None and "Error" not in messages(), messages()
    return read_csv(out / "tributaries.csv")


def screenshot(name):
    folder = os.environ.get("HABSUIT_SCREENSHOTS")
    if folder:
        pause(0.5)
        iface.mapCanvas().waitWhileRendering()
        pause(0.5)
        assert iface.mainWindow().width() <= 1366 and iface.mainWindow().height() <= 768
        QApplication.primaryScreen().grabWindow(0).save(f"{folder}/{name}.png")


def read_csv(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def column(rows, name="suitable_ha"):
    return {row["tributary"]: float(row[name]) for row in rows}


def outside_qgis(*command, **variables):
    return subprocess.run(
        [str(part) for part in command],
        env={**_clean_environment, **variables},
        capture_output=True,
        text=True,
        cwd=SCRATCH,
    )


def habsuit(*arguments):
    done = outside_qgis(os.environ.get("HABSUIT_ENGINE") or ENVIRONMENT / "bin/habsuit", *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


@functools.cache
def sample_by_command_line():
    printed = habsuit("run", SAMPLES / "study.toml", "--no-report", "--out", SCRATCH / "command")
    (SCRATCH / "printed.txt").write_text(printed)
    return read_csv(SCRATCH / "command" / "tributaries.csv")
