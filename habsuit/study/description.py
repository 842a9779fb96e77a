"""Every setting of a study, described from its Settings class, for forms and for the manual."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeAlias, Union, get_args, get_origin

from pydantic import TypeAdapter, WrapValidator
from pydantic.fields import FieldInfo

from habsuit.inputs.source import Join, Source
from habsuit.settings import Settings
from habsuit.study.schema.study import Study

Described: TypeAlias = dict[str, Any]

_PLAIN = {bool: "boolean", int: "integer", float: "number", str: "text", Path: "path"}
_BOUNDS = {"ge": "at_least", "gt": "above", "le": "at_most", "lt": "below"}


def describe_study() -> Described:
    """The ``settings`` of a study, and the ``file_options`` that any of its files may have."""
    return {"settings": _fields(Study, ""), "file_options": _fields(Source, "", but=["path"])}


def each_setting(settings: Iterable[Described]) -> Iterator[Described]:
    """The settings of every section, in the order of the study file.

    >>> found = {one["place"]: one for one in each_setting(describe_study()["settings"])}
    >>> [found["habitat.sav_edge_m"][key] for key in ("kind", "default", "at_least")]
    ['number', 5.0, 0]
    """
    for one in settings:
        yield from each_setting(one["settings"]) if one["kind"] == "group" else [one]


def _fields(group: type[Settings], prefix: str, but: Iterable[str] = ()) -> list[Described]:
    fields = group.model_fields.items()
    return [_field(name, field, prefix) for name, field in fields if name not in but]


def _field(name: str, field: FieldInfo, prefix: str) -> Described:
    kind = _kind(field.annotation, field.metadata, f"{prefix}{name}.")
    has_default = not field.is_required() and kind["kind"] != "group"
    return {
        "name": name,
        "place": prefix + name,
        "help": _one_line(field.description),
        "required": field.is_required(),
        "default": _as_json(field.default) if has_default else None,
        "example": _as_json(field.examples[0]) if field.examples else None,
        **kind,
    }


def _kind(annotation: Any, rules: list[Any], prefix: str) -> Described:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        more = [rule for part in parts[1:] for rule in getattr(part, "metadata", [part])]
        return _kind(parts[0], rules + more, prefix)
    if origin in (Union, UnionType):
        options = [_kind(part, rules, prefix) for part in parts if part is not NoneType]
        return options[0] if len(options) == 1 else {"kind": "either", "options": options}
    if origin is Literal:
        return {"kind": "choice", "choices": list(parts)}
    if origin in (list, tuple, dict):
        item = _kind(parts[-1 if origin is dict else 0], [], prefix)
        return {"kind": "named" if origin is dict else "list", "item": item}
    if annotation is Source:  # only Sources and SourcesOrAuto wrap its validation
        return {"kind": "file", "several": any(isinstance(rule, WrapValidator) for rule in rules)}
    if issubclass(annotation, Settings):
        summary = _one_line((annotation.__doc__ or "").split("\n\n")[0])
        fields = _fields(annotation, prefix, but=["join"] if annotation is Join else [])
        return {"kind": "group", "summary": summary, "settings": fields}
    bounds = {
        word: getattr(rule, key)
        for rule in rules
        for key, word in _BOUNDS.items()
        if hasattr(rule, key)
    }
    return {"kind": _PLAIN[annotation], **bounds}


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _as_json(value: Any) -> Any:
    return TypeAdapter(Any).dump_python(value, mode="json")
