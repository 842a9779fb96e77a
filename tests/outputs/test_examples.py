"""The notebooks and the README's Python run as they stand, in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from docs.scripts.notebooks import NOTEBOOKS, executed

ROOT = Path(__file__).parents[2]
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.fixture(autouse=True)
def _this_checkout(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path_factory.mktemp("ipython")))


@each_notebook
def test_a_notebook_can_be_read_without_running_it(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1)), "Run: python -m docs.scripts.notebooks"
    assert not re.search(r"\.py:\d", path.read_text(encoding="utf-8"))  # a warning's path


@each_notebook
def test_a_notebook_runs_and_shows_results(path, tmp_path):
    notebook = executed(path, tmp_path)
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any("text/html" in data or "image/png" in data for data in shown)
    figures = [data for data in shown if data.get("text/plain", "").startswith("<Figure")]
    assert all("image/png" in data for data in figures)


def test_the_readmes_python_runs(tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    examples = re.findall(r"^```python\n(.*?)^```", readme, re.DOTALL | re.MULTILINE)
    if not examples:
        pytest.skip("the README has no Python")
    (tmp_path / "readme.py").write_text("\n".join(examples), encoding="utf-8")
    done = subprocess.run([sys.executable, "readme.py"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
