"""What the cells of a column look like, before anything is known of its meaning."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property

import pandas as pd

from habsuit.inputs.tables.cell_text import comparable, is_blank, plain, text_of
from habsuit.inputs.tables.numerals import readings
from habsuit.inputs.tables.vocabulary import tokens, word_set
from habsuit.wording import listed

YES = word_set("y yes 1 true t x ✓ ✔")
NO = word_set("n no 0 false f")
_JUDGED = 300  # of a column's distinct values, the commonest
_FEW = 12
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"([0-9]{{1,4}}[-/.][0-9]{{1,2}}[-/.][0-9]{{2,4}}|[0-9]{{1,2}}/[0-9]/[0-9]{{2,4}}"
    rf"|[0-9]{{1,2}}[- ]{_MONTH}[- ][0-9]{{2,4}}|{_MONTH} [0-9]{{1,2}},? [0-9]{{4}})([ t].*)?"
)


def looks_like_date(text: str) -> bool:
    return bool(_DATE.fullmatch(plain(text)))


class Values:
    """A column, with the words of its heading and a summary of its cells."""

    def __init__(self, heading: str, cells: pd.Series) -> None:
        self.heading, self.cells, self.tokens = heading, cells, tokens(heading)

    @cached_property
    def repeats(self) -> pd.Series:
        """How often each distinct cell occurs, commonest first."""
        try:
            return self.cells.astype(object).value_counts()
        except TypeError:  # a cell of a map layer may be a list
            return self.cells.astype(str).value_counts()

    @cached_property
    def words(self) -> Counter[str]:
        """The commonest values, as they are compared, without those that mean empty."""
        found = Counter[str]()
        for cell, count in self.repeats.head(_JUDGED).items():
            if not is_blank(cell):
                found[comparable(cell)] += count
        return found

    @cached_property
    def everything(self) -> set[str]:
        """All the values, as they are compared but for spacing."""
        texts = map(text_of, self.repeats.index.tolist())
        return {text.lstrip("0") if text.isdigit() else text.casefold() for text in texts}

    @cached_property
    def filled(self) -> int:
        return self.words.total() + int(self.repeats.iloc[_JUDGED:].sum())

    @property
    def distinct(self) -> int:
        return len(self.words) + max(len(self.repeats) - _JUDGED, 0)

    @property
    def varies(self) -> bool:
        return self.distinct > 1 or 0 < self.filled < len(self.cells)

    def mostly(self, test: Callable[[str], object], share: float = 0.5) -> bool:
        """Whether more than a share of the distinct values pass a test."""
        return sum(bool(test(word)) for word in self.words) > share * len(self.words)

    def quoted(self) -> str:
        shown = [text_of(cell)[:30] for cell in self.repeats.index[:6] if not is_blank(cell)]
        return listed(map(repr, shown[:4])) + ("…" if self.distinct > 4 else "")

    @property
    def is_flag(self) -> bool:
        return bool(self.words) and self.words.keys() <= YES | NO

    @cached_property
    def is_number(self) -> bool:
        return self.mostly(readings, 0.8)

    @cached_property
    def is_whole(self) -> bool:
        return bool(self.words) and all(word.isdecimal() for word in self.words)

    @cached_property
    def is_date(self) -> bool:
        return self.mostly(looks_like_date)

    @cached_property
    def is_serial(self) -> bool:
        """Whether it numbers the rows, perhaps starting afresh now and then."""
        if not self.is_whole or self.distinct < 4:
            return False
        return bool((pd.to_numeric(self.cells, errors="coerce").diff() == 1).mean() > 0.6)

    @property
    def is_codes(self) -> bool:
        """Whether it holds a few short values, each of them again and again."""
        are_codes = self.is_whole or not (self.is_number or self.is_date)
        is_few = self.distinct <= _FEW and len(self.cells) >= 2 * self.distinct
        return self.varies and is_few and are_codes and not self.is_serial

    @property
    def is_tally(self) -> bool:
        """Whether it holds whole numbers of which 0 or 1 is the commonest, as catches do."""
        return self.is_whole and not self.is_serial and self.words.most_common(1)[0][0] in "01"


def values_of(table: pd.DataFrame) -> dict[str, Values]:
    """Each column by its heading. Of two with one heading, the first."""
    found: dict[str, Values] = {}
    for at, heading in enumerate(table.columns):
        found.setdefault(str(heading), Values(str(heading), table.iloc[:, at]))
    return found
