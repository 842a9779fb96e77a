"""The papers' printed results beside ours. For commands."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from habsuit.outputs.render.blocks import Table
from habsuit.reproduce import fabrizio, love, lyon
from habsuit.reproduce.comparison import Paper
from habsuit.wording import number


def _papers() -> list[Paper]:
    return [module.paper() for module in (love, fabrizio, lyon)]


def document() -> dict[str, Any]:
    rows = [
        {"paper": paper.citation, **asdict(one), "agrees": one.agrees}
        for paper in _papers()
        for one in paper.comparisons
    ]
    return {"comparisons": rows}


def tables() -> list[Table]:
    return [_table(paper) for paper in _papers()]


def _table(paper: Paper) -> Table:
    reasons = dict.fromkeys(one.explanation for one in paper.comparisons)
    marks = {reason: f"[{n}]" for n, reason in enumerate(filter(None, reasons), 1)}
    rows = [
        [
            one.quantity,
            *(number(value, one.decimals) for value in (one.printed, one.ours)),
            "yes" if one.agrees else "no",
            marks.get(one.explanation, ""),
        ]
        for one in paper.comparisons
    ]
    note = "\n".join(f"{mark} {reason}" for reason, mark in marks.items())
    return Table(paper.citation, ["Quantity", "Printed", "Ours", "Agrees", "Note"], rows, note=note)
