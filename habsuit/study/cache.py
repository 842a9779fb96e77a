"""Finished geometry, kept so that a rerun computes only what has changed.

An entry is named by a digest of everything its result depends on, the code included, so none can
be stale. Entries are disposable: a missing or damaged one is computed again.
"""

from __future__ import annotations

import dataclasses
import hashlib
import io
import json
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pythoncdt
import rasterio
import scipy
import shapely

import habsuit
from habsuit.channel.parted_channel import PartTask, Traced
from habsuit.outputs.files.locks import discard, move
from habsuit.outputs.files.single_file import scratch_file
from habsuit.study.task import Mapped, Task
from habsuit.units import Floats

_DAMAGE = OSError, zipfile.BadZipFile, KeyError, ValueError, EOFError


@cache
def code_digest() -> str:
    """Identifies the code and libraries that map a tributary."""
    package = Path(habsuit.__file__).parent
    patterns = (
        "*.py",
        "channel/**/*.py",
        "habitat/**/*.py",
        "study/task.py",
        "outputs/files/habitat_raster.py",
        "outputs/render/palette.py",
    )
    files = [file for pattern in patterns for file in sorted(package.glob(pattern))]
    versions = np.__version__, scipy.__version__, shapely.geos_version, rasterio.__gdal_version__
    text = repr(
        [versions, pythoncdt.__version__, *(file.read_text(encoding="utf-8") for file in files)]
    )
    return hashlib.sha256(text.encode()).hexdigest()


def _chunks(value: Any) -> Iterator[bytes]:
    if isinstance(value, shapely.Geometry):
        yield value.wkb
    elif dataclasses.is_dataclass(value):
        yield from _chunks([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.shape}{value.dtype}".encode() + value.tobytes()
    elif isinstance(value, list | tuple | np.ndarray):
        yield f"[{len(value)}".encode()
        for item in value:
            yield from _chunks(item)
    else:
        yield f"{value!r};".encode()


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._used: set[Path] = set()
        folder.mkdir(parents=True, exist_ok=True)

    def entry(self, inputs: object) -> Path:
        digest = hashlib.sha256(code_digest().encode())
        for chunk in _chunks(inputs):
            digest.update(chunk)
        path = self._folder / f"{digest.hexdigest()[:32]}.zip"
        self._used.add(path)
        return path

    def load(self, task: Task) -> Mapped | None:
        try:
            with zipfile.ZipFile(self.entry(task)) as archive:
                rows = json.loads(archive.read("rows.json"))
                for name, found in rows.items():
                    for number, row in enumerate(found):
                        if "geometry" in row:
                            row["geometry"] = shapely.from_wkb(archive.read(f"{name}/{number}"))
                return Mapped(rows, archive.read("habitat.tif"))
        except _DAMAGE:
            return None

    def store(self, task: Task, mapped: Mapped) -> None:
        with self._writing(task) as archive:
            archive.writestr("rows.json", json.dumps(mapped.rows, default=lambda geometry: None))
            for name, found in mapped.rows.items():
                for number, row in enumerate(found):
                    if "geometry" in row:
                        archive.writestr(f"{name}/{number}", row["geometry"].wkb)
            archive.writestr("habitat.tif", mapped.geotiff)

    def load_part(self, task: PartTask) -> Traced | None:
        found: dict[str, Any] = {}
        with suppress(*_DAMAGE, TypeError), zipfile.ZipFile(self.entry(task)) as archive:
            for file in map(Path, archive.namelist()):
                data = archive.read(file.name)
                found[file.stem] = (
                    shapely.get_parts(shapely.from_wkb(data))
                    if file.suffix == ".wkb"
                    else np.load(io.BytesIO(data), allow_pickle=False)
                )
            return Traced(**found)
        return None

    def store_part(self, task: PartTask, traced: Traced) -> None:
        with self._writing(task) as archive:
            for name, values in vars(traced).items():
                if values.dtype == object:
                    archive.writestr(f"{name}.wkb", shapely.GeometryCollection(list(values)).wkb)
                else:
                    with archive.open(f"{name}.npy", "w") as stream:
                        np.save(stream, values)

    def array(self, inputs: object, compute: Callable[[], Floats]) -> Floats:
        """Numbers that depend on nothing but these inputs."""
        with suppress(*_DAMAGE), zipfile.ZipFile(self.entry(inputs)) as archive:
            return np.load(io.BytesIO(archive.read("array.npy")), allow_pickle=False)
        values = compute()
        with self._writing(inputs) as archive, archive.open("array.npy", "w") as stream:
            np.save(stream, values)
        return values

    @contextmanager
    def _writing(self, inputs: object) -> Iterator[zipfile.ZipFile]:
        partial = scratch_file(self._folder, ".partial")
        try:
            with zipfile.ZipFile(partial, "w") as archive:
                yield archive
            with suppress(PermissionError):  # an entry that stays locked is no reason to stop
                move(partial, self.entry(inputs))
        finally:
            discard(partial)

    def drop_unused(self) -> None:
        for path in self._folder.iterdir():
            if path not in self._used and path.suffix in (".zip", ".partial"):
                discard(path)
