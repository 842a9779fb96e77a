"""The output folder. A run's files replace the last run's only once all are complete."""

from __future__ import annotations

import itertools
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from habsuit.errors import InputError
from habsuit.outputs.files.delimited import write_csv
from habsuit.outputs.files.geopackage import write_layers
from habsuit.outputs.files.json_envelope import to_json
from habsuit.outputs.files.locks import discard, patiently
from habsuit.outputs.files.single_file import scratch_file, writing
from habsuit.outputs.files.swap import finish_swap, is_inside, is_mid_swap, swap
from habsuit.outputs.results import Results
from habsuit.wording import listed

MANIFEST = "results.json"
_STATE = ".habsuit"  # the lock, the cache and files not yet finished
_LOCK_WAIT_S = 2  # a virus scanner may have the lock file open
_ALWAYS = (MANIFEST, "tributaries.csv", "habitat.gpkg")


class OutputFolder:
    """Hands out paths in a hidden staging folder, and later moves the files into place."""

    def __init__(self, root: Path, staging: Path, inputs: Iterable[Path]) -> None:
        self.root, self._staging = root, staging
        self.cache = root / _STATE / "cache"
        self._inputs = {path.resolve() for path in inputs}
        self._staged: set[str] = set()
        self._previous = _written_before(root)
        self._check(_ALWAYS)

    def path(self, name: str) -> Path:
        """Where to write the file that will be ``name``, a path with forward slashes."""
        self._check([name])
        path = self._staging / name
        path.parent.mkdir(parents=True, exist_ok=True)
        self._staged.add(name)
        return path

    @contextmanager
    def all_or_none(self) -> Iterator[None]:
        """The files written in here are left out if anything in here fails."""
        before = self._staged.copy()
        try:
            yield
        except BaseException:
            for name in self._staged - before:
                discard(self._staging / name)
            self._staged = before
            raise

    def stage(self, results: Results) -> None:
        """Write the tables and layers. Done before the reports, so that they have the room."""
        label = {"data": "simulated"} if results.simulated else {}
        for name, table in results.tables.items():
            file = f"tables/{name}.csv"
            if name == "tributaries":
                file, table = f"{name}.csv", _with_failures(table, results.totals.get("failed", {}))
            write_csv(table.assign(**label), self.path(file))
        layers = {name: layer.assign(**label) for name, layer in results.layers.items()}
        write_layers(layers, self.path("habitat.gpkg"))
        self.path(MANIFEST).write_text(to_json(results.document([])), encoding="utf-8")

    def save(self, results: Results) -> None:
        """Replace the previous run's files with these results, and whatever else is staged."""
        if MANIFEST not in self._staged:
            self.stage(results)
        self._replace(results.document([]), keep=set())

    def amend(self, is_outdated: Callable[[str], bool]) -> None:
        """Add to the previous run's files, removing those that are outdated."""
        document = json.loads(patiently((self.root / MANIFEST).read_bytes))
        self._replace(document, {name for name in self._previous if not is_outdated(name)})

    def _check(self, names: Iterable[str]) -> None:
        present = [name for name in names if (self.root / name).exists()]
        if inputs := [name for name in present if (self.root / name).resolve() in self._inputs]:
            raise InputError(
                f"{self.root}: the results would overwrite the input {listed(inputs)}. "
                "Choose another output folder.",
                code="overwrites_input",
            )
        if foreign := [name for name in present if name not in self._previous]:
            raise InputError(
                f"{self.root}: it holds {listed(foreign)}, which habsuit did not write and will "
                "not overwrite. Choose another output folder.",
                code="foreign_files",
            )

    def _replace(self, document: dict[str, Any], keep: set[str]) -> None:
        files = sorted(n for n in self._staged - {MANIFEST} if (self._staging / n).is_file())
        keep = keep - {MANIFEST, *files}
        document = document | {"files": sorted([*keep, *files])}
        self.path(MANIFEST).write_text(to_json(document), encoding="utf-8")
        old = [MANIFEST, *sorted(self._previous - keep - {MANIFEST})]
        old = [name for name in old if (self.root / name).is_file()]
        old = [name for name in old if (self.root / name).resolve() not in self._inputs]
        swap(self.root, self._staging, old, [*files, MANIFEST])


@contextmanager
def output_folder(root: Path, inputs: Iterable[Path]) -> Iterator[OutputFolder]:
    """An output folder for this run alone, left as it was unless saved or amended."""
    state, inputs = root / _STATE, list(inputs)
    with writing(root):
        if not state.exists():
            OutputFolder(root, state, inputs)  # refuses someone else's folder before touching it
        state.mkdir(parents=True, exist_ok=True)
        with _lock(root):
            staging = _empty_staging(root)
            try:
                yield OutputFolder(root, staging, inputs)
            finally:
                if not is_mid_swap(staging):
                    discard(staging)


def _lock(root: Path) -> AbstractContextManager[Any]:
    """The system frees it if the run is killed."""
    discard(scratch_file(root / _STATE))  # or on Windows, no right to write would pass for a lock
    try:
        return FileLock(root / _STATE / "lock").acquire(timeout=_LOCK_WAIT_S)
    except Timeout:
        raise InputError(
            f"{root}: another habsuit run is writing there. Wait for it, or choose another "
            "output folder.",
            code="folder_in_use",
        ) from None


def _empty_staging(root: Path) -> Path:
    """A staging folder with no files in it. OneDrive may not let go of an earlier run's."""
    for earlier in list((root / _STATE).glob("staging*")):
        finish_swap(root, earlier)
        discard(earlier)
    folders = (root / _STATE / f"staging{number or ''}" for number in itertools.count())
    staging = next(one for one in folders if not any(path.is_file() for path in one.rglob("*")))
    patiently(lambda: staging.mkdir(exist_ok=True))
    return staging


def _with_failures(table: pd.DataFrame, failed: dict[str, str]) -> pd.DataFrame:
    """Tributaries that failed get an empty row, so that no one sums the rest unawares."""
    if not failed:
        return table
    rows = pd.DataFrame({"tributary": list(failed), "failed": list(failed.values())})
    return pd.concat([table, rows], ignore_index=True)


def _written_before(root: Path) -> set[str]:
    """The files of the last run, by its own account, as far as they lie inside the folder."""
    if not (root / MANIFEST).is_file():
        return set()
    try:
        document = json.loads(patiently((root / MANIFEST).read_bytes))
        names = {MANIFEST, *document["files"]} if "habsuit" in document["versions"] else set()
        return {name for name in names if is_inside(root, name)}
    except (ValueError, KeyError, TypeError):
        return set()
