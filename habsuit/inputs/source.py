"""Where an input comes from, and how to read it."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

import pandas as pd
from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from habsuit.errors import InputError
from habsuit.names import suggest
from habsuit.settings import Settings


def _as_texts(value: Any) -> Any:
    return [str(item) for item in (value if isinstance(value, list | tuple) else [value])]


def _as_pairs(value: Any) -> Any:
    return value if isinstance(value, dict) else {name: name for name in _as_texts(value)}


_AS_HELD = PlainSerializer(lambda value: value, return_type=Any)
_Values = Annotated[list[str], BeforeValidator(_as_texts), Field(min_length=1)]


class Source(Settings):
    """A file, and whatever it takes to read it. A bare path will do for most.

    Settings may also follow the path, as they do in QGIS:

    >>> source = Source(path="sav.gdb|layername=beds|where=DENSITY=3,4")
    >>> source.path.name, source.layer, source.where
    ('sav.gdb', 'beds', {'DENSITY': ['3', '4']})
    """

    path: Path
    layer: str | None = None
    """The layer or worksheet, in a file that has several."""
    crs: str | None = None
    """The coordinate system, such as "EPSG:26918", of a file that does not state one."""
    columns: dict[str, str] = {}  # noqa: RUF012
    """The file's own heading for each column that habsuit does not recognise."""
    ignore: Annotated[list[str], BeforeValidator(_as_texts)] = []  # noqa: RUF012
    """Headings of columns that are neither to be read nor asked about."""
    words: dict[str, str] = {}  # noqa: RUF012
    """What a log's own codes mean, as in { M = "killed", R = "released" }."""
    where: dict[str, _Values] = {}  # noqa: RUF012
    """Keep only the rows that have one of these values in each of these columns."""
    where_not: dict[str, _Values] = {}  # noqa: RUF012
    """Leave out the rows that have one of these values in any of these columns."""
    subset: str | None = None
    """A map layer's filter, as QGIS's Query Builder writes it."""
    join: Join | None = None
    """Another table, such as the stations, whose columns are added to the matching rows."""
    units: dict[str, str] = {}  # noqa: RUF012
    """The unit of each column that does not show it: mm, cm, m, in, ft, percent or share."""
    date_order: Literal["mdy", "dmy", "ymd"] | None = None
    """Whether 03/04/2023 is in March (mdy) or April (dmy), where the column does not show it."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where 1,234 could be either."""
    encoding: str | None = None
    """The code page, such as "cp1250", of text that is not Unicode or Western European."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        value = {"path": value} if isinstance(value, str | os.PathLike) else value
        if not isinstance(value, dict) or not isinstance(value.get("path"), str | os.PathLike):
            return value
        path, *options = os.fspath(value["path"]).split("|")
        if not path.strip() or "\0" in path:
            raise ValueError("it needs a file's name.")
        return value | _spelt_after_path(options) | {"path": path}

    def existing(self) -> Path:
        try:
            if self.path.exists():
                return self.path
            folder = self.path.parent
            others = sorted(file.name for file in folder.iterdir()) if folder.is_dir() else []
        except OSError as error:
            raise InputError(
                f"{self.path}: it cannot be opened ({error.strerror}).", code="cannot_open"
            ) from None
        fix = suggest(self.path.name, others, "Check the name and the folder.")
        raise InputError(f"{self.path}: there is no such file. {fix}", code="no_such_file")

    def files(self) -> list[Path]:
        """Every file that holds a part of this input."""
        joined = self.join.files() if self.join else []
        if self.path.is_dir():
            return sorted(file for file in self.path.rglob("*") if file.is_file()) + joined
        if self.path.suffix.lower() == ".shp" and self.path.exists():
            parts = (".shp", ".shx", ".dbf", ".prj", ".cpg")
            siblings = (f for f in self.path.parent.iterdir() if f.stem == self.path.stem)
            return sorted(file for file in siblings if file.suffix.lower() in parts) + joined
        return [self.path, *joined]

    def sha256(self) -> str:
        digest = hashlib.sha256()
        for file in self.files():
            with file.open("rb") as stream:
                while block := stream.read(1 << 20):
                    digest.update(block)
        return digest.hexdigest()


class Join(Source):
    """A table with one row for each key, such as a station."""

    on: Annotated[dict[str, str], BeforeValidator(_as_pairs), Field(min_length=1)]
    """The key's heading; a list of headings; or { "heading here" = "heading there" }."""


Source.model_rebuild()


def _spelt_after_path(options: list[str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for option in options:
        key, _, value = (part.strip() for part in option.partition("="))
        name, has_pair, item = (part.strip() for part in value.partition("="))
        if key in ("where", "where_not", "columns", "units", "words"):
            if not has_pair:
                raise ValueError(f"write |{key}=COLUMN=VALUE, not |{option}.")
            settings.setdefault(key, {})[name] = item.split(",") if "where" in key else item
        elif key == "ignore":
            settings.setdefault("ignore", []).extend(value.split(","))
        elif key == "join":
            settings.setdefault("join", {})["path"] = value
        elif key == "on":
            settings.setdefault("join", {}).setdefault("on", {})[name] = item or name
        elif key in ("layername", "layer") and "layer" in settings:
            settings["layer"] = [*_as_texts(settings["layer"]), value]
        elif key not in ("layerid", "geometrytype"):  # QGIS adds these; the shape is checked later
            settings["layer" if key in ("layername", "sheet") else key] = value
    return settings


# What a reader accepts: a file, or a (Geo)DataFrame from a script.
Input: TypeAlias = Source | str | os.PathLike[str] | pd.DataFrame
# What a reader of polygons accepts: one input, or several that make one map.
Layers: TypeAlias = Input | Sequence[Input]

AUTO = "auto"  # in place of a file of mouths: find them


def is_auto(given: object) -> bool:
    return isinstance(given, str) and given.strip().lower() == AUTO


def _one_a_layer(given: Any) -> list[Any]:
    """The inputs in a list, with one for each layer of any that names several."""
    if isinstance(given, list | tuple):
        return [one for item in given for one in _one_a_layer(item)]
    try:
        table = Source._from_path(given)  # type: ignore[operator]
    except ValueError:  # validation will say why
        return [given]
    if isinstance(table, dict) and isinstance(table.get("layer"), list):
        return [table | {"layer": layer} for layer in table["layer"]]
    return [given]


def _one_or_more(value: Any, as_one: ValidatorFunctionWrapHandler) -> Any:
    if not (items := _one_a_layer(value)):
        raise ValueError("it needs at least one file.")
    return as_one(items[0]) if len(items) == 1 else [as_one(item) for item in items]


def _files_or_auto(value: Any, as_one: ValidatorFunctionWrapHandler) -> Any:
    return _one_or_more(value, lambda item: AUTO if is_auto(item) else as_one(item))  # type: ignore[arg-type]


# Settings that hold a file or a list of them. Each file is checked as a plain Source is, which
# gives clearer messages than a union would.
if TYPE_CHECKING:
    Sources: TypeAlias = Source | list[Source]
    SourcesOrAuto: TypeAlias = Source | str | list[Source | str]
else:
    Sources = Annotated[Source, WrapValidator(_one_or_more), _AS_HELD]
    SourcesOrAuto = Annotated[Source, WrapValidator(_files_or_auto), _AS_HELD]


def each_input(given: Layers) -> list[Input]:
    """The files, layers or tables in memory that make up an input.

    >>> [one.layer for one in each_input("nhd.gdb|layer=NHDArea|layer=NHDWaterbody")]
    ['NHDArea', 'NHDWaterbody']
    """
    if not (items := _one_a_layer(given)):
        raise InputError("Expected at least one layer, not an empty list.", code="bad_argument")
    return [Source.of(item) if isinstance(item, dict) else item for item in items]


def as_source(given: Input) -> Source | None:
    """The file behind an input; None for a table in memory."""
    if isinstance(given, pd.DataFrame):
        return None
    if not isinstance(given, Source | str | os.PathLike):
        kind = type(given).__name__
        raise InputError(
            f"Expected a file's path, a DataFrame or a GeoDataFrame, not a {kind}.",
            code="bad_argument",
        )
    return given if isinstance(given, Source) else Source.of({"path": given})


def label(given: Layers, role: str) -> str:
    """What messages call an input: its files' names, or else its role."""
    return " + ".join(dict.fromkeys(_label(as_source(one), role) for one in each_input(given)))


def _label(source: Source | None, role: str) -> str:
    if source is None:
        return role
    return f"{source.path.name} ({source.layer})" if source.layer else source.path.name
