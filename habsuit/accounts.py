"""The account of a table: what each of its columns was read as, and what was found in it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from habsuit.wording import counted

NOT_USED = "not used"


@dataclass
class ColumnAccount:
    heading: str
    examples: list[str]
    read_as: list[str] = field(default_factory=list)  # names in the catalogue, or "filter"
    ignored: bool = False  # at the user's wish
    doubt: str | None = None  # why it may matter, though it was not used

    @property
    def use(self) -> str:
        return ", ".join(self.read_as) or ("ignored" if self.ignored else NOT_USED)


@dataclass
class TableAccount:
    """Every reader of a table adds to its one account."""

    role: str
    file: str
    rows: int
    columns: dict[str, ColumnAccount]
    row_is: str | None = None
    species: dict[str, int] = field(default_factory=dict)  # rows; or fish, if each has a column
    species_in: str | None = None  # "rows" or "columns"
    counts: dict[str, int] = field(default_factory=dict)  # of fish, recaptures and deaths

    def read(self, heading: object, name: str) -> None:
        column = self.columns.get(str(heading))
        if column and name not in column.read_as:
            column.read_as.append(name)
            column.doubt = None

    def unused(self) -> list[str]:
        return [one.heading for one in self.columns.values() if one.use == NOT_USED]

    def document(self) -> dict[str, Any]:
        return {
            "input": self.role,
            "file": self.file,
            "rows": self.rows,
            "row_is": self.row_is,
            "columns": [
                {"heading": c.heading, "read_as": c.use, "doubt": c.doubt, "examples": c.examples}
                for c in self.columns.values()
            ],
            "species": [{"name": name, "count": count} for name, count in self.species.items()],
            "species_in": self.species_in,
            "counts": self.counts or None,
        }


def understood(counts: Mapping[str, int]) -> str:
    """A log's totals in words."""
    if "fish" not in counts:
        return counted(counts["captures"], "fish", "fish")
    return (
        f"{counted(counts['captures'], 'capture')} of {counted(counts['fish'], 'fish', 'fish')} "
        f"({counts['untagged']:,} with no tag), with {counted(counts['recaptures'], 'recapture')}, "
        f"{counts['killed']:,} killed, {counts['reported_dead']:,} reported dead and "
        f"{counted(counts['seen'], 'sighting')}"
    )


def documents(accounts: Iterable[TableAccount]) -> list[dict[str, Any]]:
    return [account.document() for account in accounts]
