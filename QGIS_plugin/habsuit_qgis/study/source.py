"""A file with its options, in the two ways that habsuit takes one: as a table, or after a |."""

from __future__ import annotations

from typing import Any, Dict

from .file import File

Source = Dict[str, Any]  # as in a study file: path, and perhaps layer, crs, columns and more

_BY_COLUMN = ("where", "where_not", "columns", "units", "words")


def spelt_out(given: Any) -> Source:
    """A setting that names a file, with any options that follow its path set apart."""
    source = dict(given) if isinstance(given, dict) else {} if given is None else {"path": given}
    if "|" not in str(source.get("path", "")):
        return source
    path, *options = str(source["path"]).split("|")
    spelt: Source = {}
    for option in options:
        key, _, value = (part.strip() for part in option.partition("="))
        name, _, item = (part.strip() for part in value.partition("="))
        if key in _BY_COLUMN:
            spelt.setdefault(key, {})[name] = item.split(",") if "where" in key else item
        elif key == "ignore":
            spelt.setdefault(key, []).extend(value.split(","))
        elif key == "join":
            spelt.setdefault("join", {})["path"] = File(value)
        elif key == "on":
            spelt.setdefault("join", {}).setdefault("on", {})[name] = item or name
        elif key in ("layer", "layername", "sheet"):
            spelt["layer"] = [*listed(spelt["layer"]), value] if "layer" in spelt else value
        elif key not in ("layerid", "geometrytype"):
            spelt[key] = value
    return {**source, **spelt, "path": File(path)}


def as_setting(source: Source) -> Any:
    """A bare path where that will do."""
    return source["path"] if list(source) == ["path"] else source or None


def as_argument(source: Source) -> str:
    """For the command line, where options follow the path."""
    parts = [source["path"]]
    for key, value in source.items():
        if key in _BY_COLUMN:
            parts += [f"{key}={name}={','.join(listed(item))}" for name, item in value.items()]
        elif key == "join":
            parts += [f"join={value.get('path', '')}"]
            parts += [f"on={here}={there}" for here, there in as_pairs(value.get("on")).items()]
        elif key != "path":
            parts += [f"{key}={item}" for item in listed(value)]
    return "|".join(parts)


def listed(value: Any) -> list[str]:
    """A setting that takes one text or several."""
    return [] if value is None else list(map(str, value if isinstance(value, list) else [value]))


def as_pairs(value: Any) -> dict[str, Any]:
    """A setting of names and values, in which a bare name stands for itself."""
    return dict(value) if isinstance(value, dict) else {name: name for name in listed(value)}


def with_reading(options: Source, heading: str, name: str | None) -> Source:
    """Options that read a heading as the named column; "" ignores it, and None leaves it open."""
    columns = {key: was for key, was in as_pairs(options.get("columns")).items() if was != heading}
    ignore = [one for one in listed(options.get("ignore")) if one != heading]
    if name:
        columns[name] = heading
    elif name is not None:
        ignore.append(heading)
    changed = {**options, "columns": columns, "ignore": ignore}
    return {key: value for key, value in changed.items() if value}
