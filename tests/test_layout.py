"""The rules that hold the package together."""

import ast
import re
from pathlib import Path
from typing import get_args

import habsuit
from habsuit.result_names import LayerName, TableName

ROOT = Path(__file__).parents[1]
FLOORS = {"cli": 4, "api": 4, "study": 3, "reproduce": 3, "inputs": 2, "outputs": 2}


def floor(name):
    return FLOORS.get(name, 1 if (ROOT / "habsuit" / name).is_dir() else 0)


def test_no_module_imports_from_a_higher_floor():
    upward = []
    for file in (ROOT / "habsuit").rglob("*.py"):
        if not file.name.startswith("__"):  # packages re-export the public API
            own = floor(file.relative_to(ROOT).parts[1])
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                parts = (getattr(node, "module", None) or "").split(".")
                if parts[0] == "habsuit" and len(parts) > 1 and floor(parts[1]) > own:
                    upward.append(f"{file.name}: {node.module}")
    assert not upward


def imports(file):
    nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
    return [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]


def test_commands_compute_only_through_the_api():
    direct = [
        f"{file.name}: {module}"
        for file in (ROOT / "habsuit/cli").glob("*.py")
        for module in imports(file)
        if module.startswith("habsuit.") and floor(module.split(".")[1]) in (1, 3)
        if not module.endswith(".settings")
    ]
    assert not direct


def test_every_problem_has_a_code():
    """The type checker asks the same of notes, but scripts may raise InputError with none."""
    uncoded = [
        f"{file.name}:{node.lineno}"
        for file in (ROOT / "habsuit").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "InputError"
        if not isinstance(node.args[0], ast.Starred)  # problems that have theirs already
        if "code" not in [keyword.arg for keyword in node.keywords]
    ]
    assert not uncoded


def test_every_table_and_layer_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/**/*.md"))
    names = [*get_args(TableName), *get_args(LayerName)]
    assert [name for name in names if not re.search(rf"[`/]{name}(\.csv)?`", manual)] == []


def test_every_public_name_is_exported_and_documented():
    for package in (habsuit, habsuit.capture, habsuit.markrecap):
        assert all(getattr(package, name) is not None for name in package.__all__)
    manual = (ROOT / "docs/python-api.md").read_text(encoding="utf-8")
    assert [name for name in habsuit.__all__ if f"`{name}" not in manual] == ["__version__"]


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    broken = [
        f"{page.name}: {link}"
        for page in pages
        for link in re.findall(r"\]\(([\w./-]+)[)#]", page.read_text(encoding="utf-8"))
        if not (page.parent / link).exists()
    ]
    assert not broken
