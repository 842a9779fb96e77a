"""JSON, and the keys that every document of ours has."""

from __future__ import annotations

import datetime as dt
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from habsuit.errors import Notes, Problem


def envelope(
    content: Mapping[str, Any], notes: Notes, problems: Iterable[Problem] = (), *, version: int = 1
) -> dict[str, Any]:
    """Some content, with its ``format_version``, its ``warnings`` as text, and all ``messages``."""
    said = [("error", one.code, one.about, one.tributaries, str(one)) for one in problems]
    for note in notes:
        tributaries = (note.tributary,) if note.tributary else ()
        said.append((note.level, note.code, note.about, tributaries, note.text))
    keys = "level", "code", "about", "tributaries", "text"
    return {
        "format_version": version,
        **content,
        "warnings": [str(note) for note in notes.warnings],
        "messages": [dict(zip(keys, one, strict=True)) for one in said],
    }


def to_json(value: Any) -> str:
    """Strict JSON, in which tables are lists of rows and missing or unbounded numbers are null."""
    return json.dumps(_plain(value), indent=1, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("records"))
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        return _plain(value.item())
    if pd.isna(value) or (isinstance(value, float) and math.isinf(value)):
        return None
    if isinstance(value, dt.date):
        return value.isoformat().removesuffix("T00:00:00")
    return value.as_posix() if isinstance(value, PurePath) else value
