"""A study file being edited. Whatever is not set here is saved just as it was read."""

from __future__ import annotations

import codecs
import copy
import os
import re
from pathlib import Path
from typing import Any, Callable

from ..errors import Problem
from ..patience import move
from .toml_reader import Key, Table, TomlError, parse
from .toml_writer import rewrite, value_at

FORMAT_VERSION = 1
AUTO = "auto"  # in place of a file of mouths
_NEW = f"""\
# A habsuit study. Open it in QGIS, or run it with: habsuit run study.toml --out results
format_version = {FORMAT_VERSION}
"""
_NEVER_FILES = {"title", "species", "layer", "columns", "where", "where_not", "subset", "on"}
_DATA = ".csv .tsv .txt .xlsx .xls .inp .json .toml .gpkg .shp .zip .gdb .geojson .tif .tiff"


class File(str):
    """A setting that names a file, with its full path. Options may follow a |."""

    @property
    def path(self) -> Path:
        return Path(self.partition("|")[0])


class StudyFile:
    def __init__(self, text: str = _NEW, path: Path | None = None) -> None:
        self.path, self._text = path, text
        self.is_encoding_guessed = False
        self._spelt: dict[str, str] = {}
        self._content: Table = _each_text(parse(text)[0], (), self._anchored)

    @classmethod
    def open(cls, path: Path) -> StudyFile:
        try:
            text, is_guessed = _decoded(path.read_bytes())
            study = cls(_mended(text), Path(os.path.abspath(path)))
            study.is_encoding_guessed = is_guessed
        except OSError as error:
            raise Problem(f"{path} cannot be opened ({error.strerror}).") from None
        except UnicodeError:
            raise Problem(f"{path.name} is not a valid study file; save it as UTF-8.") from None
        except (TomlError, RecursionError) as error:
            raise Problem(f"{path.name} is not a valid study file; {error}.") from None
        version = study.get("format_version")
        if type(version) is not int or version < 1:
            raise Problem(f"{path.name} needs a first line that reads: format_version = 1")
        if version > FORMAT_VERSION:
            raise Problem(f"{path.name} is from a newer habsuit. Install a newer plugin.")
        return study

    def copy(self) -> StudyFile:
        return copy.deepcopy(self)

    def get(self, setting: str) -> Any:
        """A setting such as "habitat.sav_edge_m", or None."""
        return value_at(self._content, tuple(setting.split(".")))

    def set(self, setting: str, value: Any) -> None:
        """Change a setting. None removes it."""
        if value == self.get(setting):
            return
        *sections, name = setting.split(".")
        table = self._content
        for section in sections:
            if not isinstance(table.get(section), dict):
                table[section] = {}
            table = table[section]
        if value is None:
            del table[name]
        else:
            table[name] = value

    def text_in(self, folder: Path | None) -> str:
        """Its text, with its files named relative to a folder where they are near it."""
        spelt = self._spelt if self.path and self.path.parent == folder else {}

        def respelt(text: str, key: Key) -> str:
            if not isinstance(text, File):
                return text
            return spelt.get(text) or _each_path(text, lambda file: _relative(file, folder))

        return rewrite(self._text, _each_text(self._content, (), respelt))

    def save(self, path: Path) -> None:
        text = self.text_in(Path(os.path.abspath(path)).parent)
        partial = path.with_name(f".{path.name}.partial")
        try:
            partial.write_text(text, encoding="utf-8")
            move(partial, path)
        except OSError as error:
            if partial.is_file():
                partial.unlink()
            raise Problem(f"{path} cannot be written ({error.strerror}).") from None

    def _anchored(self, text: str, key: Key) -> str:
        folder = self.path.parent if self.path else Path()
        if not _names_file(text, key, folder):
            return text
        full = File(_each_path(text, lambda file: _absolute(file, folder)))
        self._spelt[full] = text
        return full


def _decoded(raw: bytes) -> tuple[str, bool]:
    """Text however Notepad saved it, and whether its code page had to be guessed."""
    try:
        is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text, is_guessed = raw.decode("utf-16" if is_wide else "utf-8-sig"), False
    except UnicodeDecodeError:
        text, is_guessed = raw.decode("cp1252"), True
    return re.sub("\r\n?", "\n", text).rstrip("\0\x1a"), is_guessed


def _mended(text: str) -> str:
    """Text with a word processor's quotes and spaces made plain, if it cannot be read with them."""
    try:
        parse(text)
    except TomlError:
        return text.translate(str.maketrans("“”„‘’\u00a0", '"""\'\' '))
    return text


def _each_text(value: Any, key: Key, change: Callable[[str, Key], str]) -> Any:
    if isinstance(value, dict):
        return {name: _each_text(item, (*key, name), change) for name, item in value.items()}
    if isinstance(value, list):
        return [_each_text(item, (*key, at), change) for at, item in enumerate(value)]
    return change(value, key) if isinstance(value, str) else value


def _names_file(text: str, key: Key, folder: Path) -> bool:
    """Whether a text is a path. Sections that the plugin does not know have paths too."""
    if not text.strip() or _NEVER_FILES.intersection(map(str, key)):
        return False
    if key[:2] == ("inputs", "mouths") and text.strip().lower() == AUTO:
        return False
    place = key[:-1] if isinstance(key[-1], int) else key
    if key[-1] == "path" or place[:-1] == ("inputs",) or place == ("output", "backdrop"):
        return True
    name = text.partition("|")[0]
    suffix = Path(name).suffix.lower()
    return suffix in _DATA.split() or bool(suffix and os.path.exists(folder / name))


def _each_path(text: str, change: Callable[[str], str]) -> str:
    path, *options = text.split("|")
    options = [f"join={change(o[5:])}" if o.startswith("join=") else o for o in options]
    return "|".join([change(path), *options])


def _absolute(file: str, folder: Path) -> str:
    return os.path.normpath(folder / file.strip().replace("\\", "/"))


def _relative(file: str, folder: Path | None) -> str:
    for steps, near in enumerate((folder, folder.parent) if folder else ()):
        if near in Path(file).parents and near != near.parent:
            return "../" * steps + Path(file).relative_to(near).as_posix()
    return Path(file).as_posix()
