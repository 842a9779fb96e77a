"""What the engine does for the panel and for Processing. Any thread will do."""

from __future__ import annotations

import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator

from .engine.watcher import Watcher
from .errors import Message
from .preferences import current_engine
from .project.choices import Choice, Draft
from .project.release import released
from .project.scratch import copy_of_lines
from .project.threads import on_main_thread
from .study.results import Results, earlier_files
from .study.settings import Description
from .study.source import as_argument, listed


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


def describe_settings(watcher: Watcher) -> Description:
    return Description(current_engine(watcher).document(["settings"], watcher))


def read_columns(
    table: Choice, role: str | None, species: str, least_mm: float, watcher: Watcher
) -> dict[str, Any]:
    """The account of a table, as `habsuit columns` gives it."""
    engine = current_engine(watcher)
    with scratch_folder() as folder:
        source = dict(table.on_disk(folder, watcher))
        flags = [f"--column={name}={its}" for name, its in source.pop("columns", {}).items()]
        flags += [f"--ignore={heading}" for heading in listed(source.pop("ignore", None))]
        flags += [f"--species={species}", f"--adult-length-mm={least_mm}"]
        flags += [f"--as={role}"] if role else []
        watcher.progress("Reading the table", None)
        return engine.document(["columns", as_argument(source), *flags], watcher)


def references(study: Draft, watcher: Watcher) -> list[dict[str, Any]]:
    engine = current_engine(watcher)
    with _on_disk(study, watcher) as path:
        return list(engine.document(["references", path], watcher)["references"])


def find_mouths(study: Draft, watcher: Watcher) -> tuple[Any, list[Message]]:
    """A scratch layer of the study's own mouths and those found, and what the engine said."""
    engine = current_engine(watcher)
    with _on_disk(study, watcher) as path, scratch_folder() as folder:
        out = folder / "mouths.gpkg"
        found = engine.document(["mouths", path, "--out", out], watcher)
        layer = on_main_thread(lambda: copy_of_lines(out, "Found mouths"))
    return layer, [Message.read(one) for one in found["messages"]]


def check_study(study: Draft, watcher: Watcher) -> list[Message]:
    """All the problems of the inputs, or else a sentence that says they are fit; and the notes."""
    engine = current_engine(watcher)
    with _on_disk(study, watcher) as path:
        found = engine.document(["check", path], watcher)
    messages = [Message.read(one) for one in found["messages"]]
    if found["ok"]:
        ending = ", but read the warnings." if found["warnings"] else "."
        messages.append(Message(f"The inputs are ready to run{ending}", level=""))
    return messages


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
