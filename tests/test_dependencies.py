"""What pyproject.toml declares, against what the package imports."""

import ast
import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def bounded(requirements, by):
    """The module of each library, which must have this kind of bound first."""
    return {re.match(rf"([\w-]+){by}[\d.]+", one)[1].replace("-", "_") for one in requirements}


def test_every_import_is_declared_and_every_dependency_is_imported():
    imported = set()
    for file in ROOT.glob("habsuit/**/*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    declared = bounded([*PROJECT["dependencies"], *EXTRAS["bayes"], *EXTRAS["cluster"]], ">=")
    assert imported - sys.stdlib_module_names - {"habsuit"} == declared


def test_every_dependency_has_a_tested_upper_bound():
    assert bounded(EXTRAS["tested"], "<") == bounded(PROJECT["dependencies"], ">=")
