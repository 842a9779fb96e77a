# mypy: allow-subclassing-any
"""The habsuit entry in the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import about
from .capture import CaptureCorrection
from .estimate import Estimate
from .install import Install
from .markrecap import MarkRecapture
from .mouths import FindMouths
from .points import HotSpots, Indices
from .probit import Probit
from .studies import FullStudy, Habitat, Population, StudyFromFile

_ALGORITHMS = (
    FullStudy,
    StudyFromFile,
    FindMouths,
    Indices,
    Habitat,
    HotSpots,
    Probit,
    Estimate,
    Population,
    MarkRecapture,
    CaptureCorrection,
    Install,
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "habsuit"

    def name(self) -> str:
        return "habsuit"

    def versionInfo(self) -> str:
        return about.version()

    def icon(self) -> QIcon:
        return QIcon(str(about.ICON))

    def loadAlgorithms(self) -> None:
        for algorithm in _ALGORITHMS:
            self.addAlgorithm(algorithm())
