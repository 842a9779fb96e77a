"""What a table remembers of its file, so that its columns can be parsed later."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from habsuit.accounts import TableAccount
from habsuit.errors import Notes
from habsuit.inputs.source import Source

_KEY = "habsuit_source"


class Origin(str):
    """A table's name, with how to read it. It is text so that pandas can save ``attrs``."""

    source: Source | None = None
    notes: Notes | None = None
    account: TableAccount | None = None
    decimal: str | None = "."  # the mark that the table's other numbers use, if that is known

    def __deepcopy__(self, memo: object) -> Origin:
        return self

    @property
    def mapping(self) -> dict[str, str]:
        """The headings that the user gave to columns."""
        return self.source.columns if self.source else {}

    def read(self, heading: object, name: str) -> None:
        """Put in the table's account what a column was read as."""
        if self.account:
            self.account.read(heading, name)


def remember(
    table: pd.DataFrame, name: str, source: Source | None, notes: Notes, decimal: str | None = "."
) -> pd.DataFrame:
    """The table, without a copy of its cells, marked with where it came from."""
    origin = Origin(name)
    origin.source, origin.notes, origin.decimal = source, notes, decimal
    marked = table.copy(deep=False)
    marked.attrs = {_KEY: origin}
    return marked


def origin_of(table: pd.DataFrame) -> Origin:
    origin = table.attrs.get(_KEY)
    return origin if isinstance(origin, Origin) else Origin("")


@dataclass(frozen=True)
class Context:
    """All that is known of one column, apart from its cells."""

    heading: str
    origin: Origin
    unit: str | None = None  # as set by the user

    def setting(self, name: str) -> str | None:
        return getattr(self.origin.source, name, None)

    def say(self, text: str, *, warn: bool = False) -> None:
        if (notes := self.origin.notes) is not None:
            (notes.warn if warn else notes.info)(
                f"{self.origin}: {self.heading!r} {text}", code="cells_interpreted"
            )


def how_to_set(name: str, value: str, column: str | None = None) -> str:
    """How to give a file a setting, in a study file and on the command line.

    >>> how_to_set("layer", "beds")
    'set layer = "beds" for it in the study file, or add "|layer=beds" to its path'
    """
    toml = f'{{ "{column}" = "{value}" }}' if column else f'"{value}"'
    option = f"{name}={column}={value}" if column else f"{name}={value}"
    return f'set {name} = {toml} for it in the study file, or add "|{option}" to its path'
