"""The commented study file that `habsuit init` writes, made from the settings themselves."""

from __future__ import annotations

import json
import re
import textwrap
from typing import Any

from pydantic import TypeAdapter

from habsuit.inputs.source import Source
from habsuit.settings import Settings
from habsuit.study.schema.study import Study


def study_template() -> str:
    """Required settings are live; the rest are commented out, showing a default or an example."""
    lines = [*_comment(Study.__doc__), "# Remove the # before a setting to use it.", ""]
    return "\n".join(lines + _section(Study, "")).rstrip() + "\n"


def _section(group: type[Settings], prefix: str) -> list[str]:
    lines, later = [], []
    for name, field in group.model_fields.items():
        kind = field.annotation
        if isinstance(kind, type) and issubclass(kind, Settings) and kind is not Source:
            summary = (kind.__doc__ or "").split("\n\n")[0]
            later += ["", f"[{prefix}{name}]", *_comment(summary), ""]
            later += _section(kind, f"{prefix}{name}.")
        else:
            value = field.examples[0] if field.examples else field.default
            setting = f"{name} = {_toml(TypeAdapter(Any).dump_python(value, mode='json'))}"
            lines += [
                *_comment(field.description),
                setting if field.is_required() else f"#{setting}",
            ]
            lines.append("")
    return lines + later


def _comment(text: str | None) -> list[str]:
    words = " ".join((text or "").split())
    return textwrap.wrap(words, 98, initial_indent="# ", subsequent_indent="# ")


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = [
            f"{key if re.fullmatch(r'[A-Za-z0-9_]+', key) else json.dumps(key)} = {_toml(item)}"
            for key, item in value.items()
            if item is not None
        ]
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)
