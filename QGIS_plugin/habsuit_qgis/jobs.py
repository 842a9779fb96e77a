"""Checking and running a study, for the panel and for Processing. Any thread will do."""

from __future__ import annotations

import json
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from .engine.watcher import Watcher
from .errors import Problem
from .preferences import current_engine
from .project.choices import Draft
from .project.release import released
from .study.results import Results, earlier_files


@contextmanager
def scratch_folder() -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix="habsuit-"))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _on_disk(study: Draft | Path, watcher: Watcher) -> Iterator[Path]:
    if isinstance(study, Path):
        yield study
        return
    with scratch_folder() as folder:
        path = folder / (study.study.path or Path("study.toml")).name
        study.save(path, folder, watcher)
        yield path


def check_study(study: Draft, watcher: Watcher) -> str:
    """A sentence that says the inputs are fit to run. All their problems are raised together."""
    engine = current_engine(watcher)
    with _on_disk(study, watcher) as path:
        watcher.progress("Checking the inputs", None)
        outcome = engine.call(["check", path, "--json"], watcher)
    if not outcome.printed or outcome.crashed:
        raise outcome.problem()
    found = json.loads(outcome.printed)
    for level, key in (("Warning", "warnings"), ("Note", "notes")):
        for text in found[key]:
            watcher.say(level, text)
    if found["problems"]:
        raise Problem(*found["problems"])
    return "The inputs are ready to run" + (
        ", but read the warnings." if found["warnings"] else "."
    )


def run_study(study: Draft | Path, out: Path, watcher: Watcher) -> Results:
    """The results. If some tributaries failed, their headline and warnings say so."""
    engine = current_engine(watcher)
    with _on_disk(study, watcher) as path, released(earlier_files(out)):
        outcome = engine.call(["run", path, "--out", out], watcher)
    if outcome.status in (0, 1) and outcome.printed:  # it prints nothing until all is saved
        results = Results.read(out)
        if outcome.status == 0 or not results.totals["complete"]:
            return results
    raise outcome.problem()
