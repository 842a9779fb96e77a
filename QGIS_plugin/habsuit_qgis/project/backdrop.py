"""A picture of the map canvas, with a world file, to go behind the report's maps."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsMapRendererParallelJob, QgsMapSettings, QgsMapSettingsUtils
from qgis.PyQt.QtCore import QEventLoop

from ..errors import Problem
from ..study.file import File
from ..study.source import Source
from .choices import unused
from .groups import is_result
from .sources import crs_text

_LONGER_SIDE = 2400  # pixels: 300 to the inch across a page


def take_backdrop(canvas: Any, inputs: list[Any], folder: Path) -> tuple[Source, str]:
    """The picture and its credit. The report draws the ``inputs`` and the results itself."""
    settings = QgsMapSettings(canvas.mapSettings())
    layers = [one for one in settings.layers() if not is_result(one) and one not in inputs]
    if not layers or not settings.destinationCrs().isValid():
        raise Problem(
            "The map shows nothing but the study's own layers. Add a base map or an aerial "
            "photograph, zoom out until the whole water is in view, and try again."
        )
    scale = _LONGER_SIDE / max(settings.outputSize().width(), settings.outputSize().height())
    settings.setLayers(layers)
    settings.setRotation(0)
    settings.setDevicePixelRatio(1)
    settings.setFlag(QgsMapSettings.Flag.DrawSelection, False)
    settings.setOutputSize(settings.outputSize() * scale)
    settings.setOutputDpi(settings.outputDpi() * scale)
    job, waiting = QgsMapRendererParallelJob(settings), QEventLoop()
    job.finished.connect(waiting.quit)
    job.start()
    if job.isActive():  # tiles arrive only while events are processed
        waiting.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    path = unused(folder, "backdrop", ".png")
    if not job.renderedImage().save(str(path)):
        raise Problem(f"{path} cannot be written.")
    path.with_suffix(".pgw").write_text(QgsMapSettingsUtils.worldFileContent(settings), "ascii")
    credits = [text for one in layers for text in one.metadata().rights() or [one.attribution()]]
    source = {"path": File(path), "crs": crs_text(settings.destinationCrs())}
    return source, "; ".join(dict.fromkeys(filter(None, credits)))
