"""Installing the engine where there is no panel to offer it."""

from __future__ import annotations

from typing import Any, Iterator

from qgis.core import (
    QgsProcessingOutputFolder,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
)

from .. import preferences
from ..engine.find import own_environment
from ..engine.install import consent_text
from ..errors import Problem
from .base import Algorithm
from .call import Call


class Install(Algorithm):
    NAME, TITLE, GROUP = "install", "Install the engine", "Setup"

    def shortHelpString(self) -> str:
        first = "Installs the program that the other algorithms run."
        return f"{first}\n{consent_text(own_environment())}"

    def declare(self) -> Iterator[Any]:
        yield QgsProcessingParameterBoolean("AGREE", "Download and install the libraries", False)
        yield QgsProcessingParameterFile("PYTHON", "Python 3.11 or later", optional=True)
        yield QgsProcessingOutputFolder("OUTPUT", "The engine's folder")

    def work(self, call: Call) -> dict[str, Any]:
        place = own_environment()
        if not call.value("AGREE", "Boolean"):
            raise Problem(
                consent_text(place), "Nothing was installed. Tick the box (AGREE) to agree."
            )
        python = str(call.path("PYTHON") or preferences.recall(preferences.PYTHON))
        preferences.install_own_engine(python, call)
        preferences.remember(preferences.ENGINE, "")
        return {"OUTPUT": str(place)}
