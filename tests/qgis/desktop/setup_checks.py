"""From a clean profile to a working plugin."""

import os
import re
from pathlib import Path

import pyplugin_installer
import qgis.utils
import user
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QAction, QLabel
from qgis.utils import iface


def check_zip():
    """the zip installs in a clean profile, and its button opens the panel"""
    (archive,) = user.SCRATCH.glob("*.zip")
    pyplugin_installer.instance().installFromZipFile(str(archive))
    assert user.PLUGIN in qgis.utils.active_plugins
    assert Path(
        qgis.utils.plugins[user.PLUGIN].__class__.__init__.__code__.co_filename
    ).is_relative_to(user.SCRATCH)
    assert QgsApplication.processingRegistry().providerById("habsuit") is not None
    assert not user.panel().isVisible()
    iface.mainWindow().findChild(QAction, "habsuitShowPanel").trigger()
    assert user.panel().isVisible()


def check_consent():
    """with no engine, Run asks first, and installs nothing if refused"""
    if os.environ.get("HABSUIT_ENGINE"):
        return "skipped"

    def refuse(dialog):
        assert "not installed yet" in dialog.findChild(QLabel).text()
        user.screenshot("consent")
        dialog.reject()

    user.press("Load sample")
    asked = user.on_next_dialog(refuse)
    user.click(user.panel().run_button)
    user.wait_for(lambda: asked, 60)
    user.wait_until_idle()
    assert "not installed" in user.messages()
    assert not user.ENVIRONMENT.exists()
    return None


def check_engine():
    """once agreed, the engine installs from the zip, though QGIS's variables are poisoned"""
    nowhere = str(user.SCRATCH / "nowhere")
    # Any child that inherits these cannot start. QGIS itself has read them already.
    os.environ.update(PYTHONHOME=nowhere, PYTHONPATH=nowhere, PYTHONEXECUTABLE=nowhere)
    if os.environ.get("HABSUIT_ENGINE"):
        return "skipped"
    in_profile = Path(QgsApplication.qgisSettingsDirPath(), "habsuit", "engine", "bin")
    in_profile.mkdir(parents=True)  # where version 0.1.0 kept it
    runner = user.panel().runner
    agreed = user.on_next_dialog(lambda dialog: user.click(dialog.install_button))
    user.click(user.panel().check_button)
    user.wait_for(lambda: agreed, 60)
    user.wait_for(lambda: "Downloading" in runner.status.text() or not runner.is_busy)
    user.screenshot("installing")
    user.wait_until_idle()
    assert "The inputs are ready to run" in user.messages(), user.messages()
    (origin,) = user.ENVIRONMENT.glob("lib/*/site-packages/habsuit-*/direct_url.json")
    assert f"{user.PLUGIN}/package" in origin.read_text()
    versions = [path.stem.rpartition("-")[2] for path in origin.parents[1].glob("*.dist-info")]
    assert not [version for version in versions if re.search("a|b|rc|dev", version)], versions
    assert not in_profile.parent.exists()
    return None
