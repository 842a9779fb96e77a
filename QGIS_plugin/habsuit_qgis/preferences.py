"""What the plugin keeps in the user's QGIS profile."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

from .engine.commands import Engine
from .engine.find import find_engine, own_environment
from .engine.install import install_engine
from .engine.watcher import Watcher

ENGINE, PYTHON, LAST_FOLDER = "habsuit/engine", "habsuit/python", "habsuit/last_folder"


def recall(key: str) -> str:
    return str(QgsSettings().value(key, "") or "")


def remember(key: str, value: str) -> None:
    QgsSettings().setValue(key, value)


def own_folder() -> Path:
    """Outside the plugin's folder, which QGIS wipes at each upgrade."""
    return Path(os.path.abspath(QgsApplication.qgisSettingsDirPath())) / "habsuit"


def install_own_engine(python: str, watcher: Watcher) -> Engine:
    """Install the engine, and then remove the one that version 0.1.0 kept in the profile."""
    engine = install_engine(own_environment(), python, watcher)
    shutil.rmtree(own_folder() / "engine", ignore_errors=True)
    return engine


def current_engine(watcher: Watcher) -> Engine:
    watcher.progress("Starting habsuit", None)
    chosen = os.environ.get("HABSUIT_ENGINE") or recall(ENGINE)
    return find_engine(chosen, own_environment(), watcher)
