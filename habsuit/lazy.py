"""Public names that are imported on first use, so that `habsuit --help` waits for no library."""

from __future__ import annotations

import ast
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def lazy_exports(file: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """``__getattr__``, ``__dir__`` and ``__all__`` for the package whose ``__init__.py`` this is.

    Its names are those that ``__init__.pyi`` imports, where editors and type checkers see them too.
    """
    stub = Path(file).with_suffix(".pyi")
    homes = {
        alias.name: line.module
        for line in ast.parse(stub.read_text(encoding="utf-8")).body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }
    # A line with no module, "from . import capture", offers a subpackage.
    names = sorted(name for name, home in homes.items() if home)

    def attribute(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {stub.parent.name!r} has no attribute {name!r}")
        if home := homes[name]:
            return getattr(import_module(home), name)
        return import_module(f"{__package__}.{name}")

    return attribute, names.copy, names
