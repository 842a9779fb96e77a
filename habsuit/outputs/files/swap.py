"""Putting a set of finished files in place of the last, so that no mixture looks finished.

The manifest is the first file to go and the last to arrive. A journal lets the next run complete
a swap that was killed halfway.
"""

from __future__ import annotations

import json
from pathlib import Path

from habsuit.outputs.files.locks import move, patiently, remove

_JOURNAL = ".journal"


def is_inside(root: Path, name: str) -> bool:
    return root.resolve() in (root / name).resolve().parents


def swap(root: Path, staging: Path, old: list[str], new: list[str]) -> None:
    """Move the old files aside and the new ones in, undoing it all if one stays locked."""
    journal = staging / _JOURNAL
    journal.with_name(".draft").write_text(json.dumps({"old": old, "new": new}), encoding="utf-8")
    move(journal.with_name(".draft"), journal)
    moves = [(root / name, staging / ".previous" / name) for name in old]
    moves += [(staging / name, root / name) for name in new]
    started = 0
    try:
        for origin, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            started += 1
            move(origin, target)
    except BaseException:
        for origin, target in reversed(moves[:started]):
            if not origin.exists():
                move(target, origin)
        remove(journal)
        raise
    remove(journal)


def finish_swap(root: Path, staging: Path) -> None:
    """Complete a swap that was cut short, if there was one."""
    journal = staging / _JOURNAL
    if not journal.exists():
        return
    plan = json.loads(patiently(journal.read_bytes))
    for name in plan["old"]:
        if name not in plan["new"] and is_inside(root, name):
            remove(root / name)
    for name in plan["new"]:
        if (staging / name).exists() and is_inside(root, name) and is_inside(staging, name):
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            move(staging / name, root / name)
    remove(journal)


def is_mid_swap(staging: Path) -> bool:
    return (staging / _JOURNAL).exists()
