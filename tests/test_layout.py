"""The rules that hold the package together."""

import ast
import re
from pathlib import Path

import habsuit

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


def test_every_public_name_is_exported_and_documented():
    for package in (habsuit, habsuit.capture, habsuit.markrecap):
        assert all(getattr(package, name) is not None for name in package.__all__)
    manual = (ROOT / "docs/python-api.md").read_text(encoding="utf-8")
    assert [name for name in habsuit.__all__ if f"`{name}" not in manual] == ["__version__"]


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    broken = [
        f"{page.name}: {link}"
        for page in pages
        for link in re.findall(r"\]\(([\w./-]+)[)#]", page.read_text(encoding="utf-8"))
        if not (page.parent / link).exists()
    ]
    assert not broken
