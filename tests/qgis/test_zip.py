"""The plugin's zip against the rules of the QGIS plugin repository, and its code against ours."""

import ast
import sys
import zipfile
from configparser import ConfigParser

import pytest

from habsuit import __version__
from QGIS_plugin.build import PLUGIN, build

PUBLISHER = {
    "email": "someone@example.org",
    "repository": "https://example.org/a%20b",
    "tracker": "https://example.org/issues",
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return build(tmp_path_factory.mktemp("zip"), PUBLISHER)


def test_it_meets_the_repositorys_rules(path):
    with zipfile.ZipFile(path) as archive:
        names, metadata = archive.namelist(), ConfigParser()
        metadata.optionxform = str
        metadata.read_string(archive.read("habsuit_qgis/metadata.txt").decode())
    general = metadata["general"]
    assert path.stat().st_size < 25e6
    assert {name.split("/")[0] for name in names} == {"habsuit_qgis"}
    assert not [n for n in names if any(bad in n for bad in ("..", ".pyc", "__pycache__", "/.git"))]
    assert {f"habsuit_qgis/{name}" for name in ("__init__.py", "LICENSE", general["icon"])} <= set(
        names
    )
    required = "name description version qgisMinimumVersion author email about tracker repository"
    assert all(general[key] for key in required.split())
    assert "supportsQt6" not in general  # deprecated: qgisMaximumVersion says as much
    assert (general["version"], general["repository"]) == (__version__, PUBLISHER["repository"])


def test_it_carries_the_package(path):
    with zipfile.ZipFile(path) as archive:
        carried = {name.removeprefix("habsuit_qgis/package/") for name in archive.namelist()}
    project = PLUGIN.parents[1]
    modules = {file.relative_to(project).as_posix() for file in project.glob("habsuit/**/*.py")}
    assert {"pyproject.toml", "README.md", "LICENSE", "gis_samples/river.gpkg", *modules} <= carried


def test_the_code_is_old_python_and_needs_only_qgis():
    imported = set()
    for file in PLUGIN.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"), feature_version=(3, 7))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported - (sys.stdlib_module_names - {"tomllib", "zoneinfo", "graphlib"}) == {"qgis"}
