"""Which heading is which column: as the user says, as the catalogue lists, or as it looks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from habsuit.errors import InputError
from habsuit.inputs.tables.columns import Column, find_column, headed, mapped, parse_column
from habsuit.inputs.tables.origin import origin_of
from habsuit.inputs.tables.values import Values, values_of
from habsuit.names import suggest

Test = Callable[[Values], object]


class ColumnFinder:
    """Hands out a table's columns, each of them once unless the user says otherwise."""

    def __init__(self, cells: pd.DataFrame) -> None:
        self.cells = cells.rename(columns=str)
        self.origin, self.values = origin_of(cells), values_of(cells)
        self._taken = {headed(self.cells, heading) for heading in self.origin.mapping.values()}

    def free(self, test: Test) -> list[str]:
        """The headings, not yet taken, of the columns that hold something and pass a test."""
        free = (one for heading, one in self.values.items() if heading not in self._taken)
        return [one.heading for one in free if one.words and test(one)]

    def chosen(self, column: Column) -> str | None:
        """The heading that the user gave to a column."""
        heading = mapped(column, self.origin.mapping)
        return None if heading is None else self.take(headed(self.cells, heading), column)

    def listed(self, column: Column, fits: Test = lambda values: True) -> str | None:
        """The heading that the user gave, or else one of the catalogue's whose values fit."""
        if heading := self.chosen(column):
            return heading
        free = self.cells.iloc[:0, ~self.cells.columns.isin(self._taken)]
        heading = find_column(free, column, {})
        return self.take(heading, column) if heading and fits(self.values[heading]) else None

    def guessed(self, column: Column, *tests: Test) -> str | None:
        """The first free column that passes the first test that any passes."""
        heading = next((heading for test in tests for heading in self.free(test)), None)
        return self.guess(heading, column) if heading else None

    def guess(self, heading: str, column: Column) -> str:
        self.say(f"{heading!r} was read as {column.name}.", code="column_recognised")
        return self.take(heading, column)

    def take(self, heading: str, column: Column) -> str:
        if list(self.cells.columns).count(heading) > 1:
            raise InputError(
                f"two columns are headed {heading!r}. Rename one.", code="ambiguous_column"
            )
        self._taken.add(heading)
        self.origin.read(heading, column.name)
        return heading

    def give_up(self, heading: str, column: Column, cause: str, *, warn: bool) -> None:
        """Leave a column unused that cannot be read, and that the answer can do without."""
        if self.origin.account and (entry := self.origin.account.columns.get(heading)):
            entry.read_as = [name for name in entry.read_as if name != column.name]
            entry.doubt = f"It cannot be read: {cause}"
        self.say(f"{heading!r} was not used: {cause}", code="column_not_read", warn=warn)

    def parse(self, heading: str, column: Column) -> pd.Series:
        return parse_column(self.cells, heading, column)

    def say(self, text: str, *, code: str, warn: bool = False) -> None:
        if (notes := self.origin.notes) is not None:
            (notes.warn if warn else notes.info)(f"{self.origin}: {text}", code=code)

    def require_known_names(self, columns: Sequence[Column], others: Iterable[str] = ()) -> None:
        """Refuse a name in the user's ``columns`` that would do nothing."""
        known = [*columns, *(Column(name, "text") for name in others)]
        for name, heading in self.origin.mapping.items():
            if all(mapped(column, {name: heading}) is None for column in known):
                hint = suggest(name, [column.name for column in known])
                raise InputError(
                    f"columns names {name!r}, which is not read from such a table. {hint}",
                    code="bad_reading_option",
                )
