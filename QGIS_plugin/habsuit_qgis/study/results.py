"""What a run left in its output folder, in words and numbers for people."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Dict

from ..errors import Message, Problem

Row = Dict[str, Any]


@dataclass(frozen=True)
class Column:
    heading: str
    key: str  # by which it sorts
    write: Callable[[Row], str]


@dataclass(frozen=True)
class Results:
    folder: Path
    name: str
    headline: list[str]
    totals: Row
    tables: dict[str, list[Row]]
    files: list[Path]
    messages: list[Message]

    @classmethod
    def read(cls, folder: Path) -> Results:
        try:
            saved = json.loads((folder / "results.json").read_text(encoding="utf-8"))
            name = saved["title"] + (" (simulated data)" if saved["simulated"] else "")
            files = [folder / file for file in saved["files"]]
            headline = saved.get("headline", [])  # the first release saved none
            said = [Message.read(one) for one in saved.get("messages", [])]
            return cls(folder, name, headline, saved["totals"], saved["tables"], files, said)
        except (OSError, ValueError, KeyError, TypeError):
            raise Problem(f"{folder} holds no results from habsuit.") from None

    @property
    def report(self) -> Path | None:
        path = self.folder / "report.html"
        return path if path in self.files else None

    def by_the_papers_method(self) -> list[str]:
        """A table of counts is the paper's kind of data, so its figure follows the answer."""
        is_used = any(row.get("by_paper_method") for row in self.tables.get("references", ()))
        is_of_counts = is_used and "stream_estimates" not in self.tables
        if not is_of_counts or self.totals.get("population") is None:
            return []
        return [f"The method of Love et al. (2015) gives {fish(self.totals['population'])} fish."]

    def columns(self) -> list[Column]:
        """Those of the table of tributaries that are worth the width of a panel."""
        columns = [
            Column("Water\n(ha)", "water_ha", lambda row: f"{row['water_ha']:,.1f}"),
            Column("Suitable\n(ha)", "suitable_ha", lambda row: f"{row['suitable_ha']:,.1f}"),
        ]
        if "pooled" in self.totals:
            del columns[0]
            columns.append(Column("Fish", "pooled", lambda row: fish(row["pooled"])))
            columns.append(Column("95%\ninterval", "pooled_low", _interval))
        elif "population" in self.totals:
            columns.append(Column("Fish", "population", lambda row: fish(row["population"])))
        return columns


def earlier_files(folder: Path) -> list[Path]:
    """The files that a new run in this folder would replace."""
    try:
        return Results.read(folder).files
    except Problem:
        return []


def fish(value: float | None) -> str:
    """Whole fish, to three digits at the most, as in the report."""
    return "–" if value is None else f"{float(f'{value:.3g}') if value >= 100 else value:,.0f}"


def _interval(row: Row) -> str:
    low, high = row["pooled_low"], row["pooled_high"]
    if low is None:
        return "–"
    return f"{fish(low)} or more" if high is None else f"{fish(low)}–{fish(high)}"
