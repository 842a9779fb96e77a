"""Tables whose rows are counts: periods, censuses, removal passes and effort."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.fish.selection import Selection, find_stream, of_the_species, one_spelling
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.columns import Column, candidates, take_columns
from habsuit.inputs.tables.doubts import Topic, question_unused
from habsuit.inputs.tables.reader import note_repeats, read_cells
from habsuit.wording import listed

_ORDINALS = {
    word: number
    for series in ("first second third fourth fifth sixth seventh eighth", "i ii iii iv v vi")
    for number, word in enumerate(series.split(), 1)
}
_OF_A_PASS = (
    words.NUMBER
    | words.FISH
    | words.word_set("pass p run c catch caught removal removed r haul sweep shock st nd rd th")
)


class CountTable:
    """The cells of one species, ready for a reader to take its columns."""

    def __init__(
        self, given: Input, role: str, columns: Sequence[Column], wanted: Selection, notes: Notes
    ) -> None:
        self.name, self._notes = label(given, role), notes
        cells = read_cells(given, role, notes, columns=columns)
        with blame(self.name):
            self.finder = ColumnFinder(cells)
            self.finder.require_known_names(catalogue.TABLES[role])
            self.cells = of_the_species(self.finder, wanted, notes)
            self._stream = find_stream(self.finder, (), columns[0])
        if account := self.finder.origin.account:
            account.row_is = "survey"

    def has(self, column: Column) -> bool:
        return bool(candidates(self.cells, column, self.finder.origin.mapping))

    def take(
        self, columns: Sequence[Column], headings: Mapping[str, str] | None = None
    ) -> pd.DataFrame:
        """The columns, of which the layout has settled some ``headings``."""
        mapping = {"stream": self._stream} if self._stream else {}
        mapping |= {**(headings or {}), **self.finder.origin.mapping}
        with blame(self.name):
            table = take_columns(self.cells, columns, mapping)
        topics: dict[Topic, str | None] = dict.fromkeys(("deaths", "marks", "kinds"))
        topics["species"] = "species"
        if "stream" in table:
            table["stream"] = one_spelling(table["stream"], self.name, self._notes)
        else:
            topics["place"] = "stream"
        question_unused(self.cells, topics)
        return table

    def by_letter(self, *conventions: Mapping[str, str]) -> dict[str, str]:
        """The headings of the first convention that the table follows. Here m is not M."""
        for letters in conventions:
            if letters["caught"] in self.cells and letters["recaptured"] in self.cells:
                return {name: letter for name, letter in letters.items() if letter in self.cells}
        return {}


def read_census(
    given: Input, notes: Notes, species: str = "", *, must_select: bool = False
) -> list[tuple[str | None, pd.DataFrame]]:
    """Each stream's surveys, in order."""
    table = CountTable(
        given, "census", catalogue.CENSUS, Selection(species, must_select=must_select), notes
    )
    letters = table.by_letter(
        {"caught": "n", "recaptured": "m", "released": "R", "at_large": "M"},  # as in FSA
        {"caught": "C", "recaptured": "R", "at_large": "M"},
    )
    streams = _by_stream(table.take(catalogue.CENSUS, letters))
    with blame(table.name):
        return [(stream, _completed(surveys)) for stream, surveys in streams]


def _completed(surveys: pd.DataFrame) -> pd.DataFrame:
    """No estimate uses the first survey's recaptures or the last one's releases."""
    surveys = surveys.astype(dict.fromkeys(surveys.columns.drop("stream", errors="ignore"), float))
    surveys["recaptured"] = surveys["recaptured"].fillna(pd.Series(0.0, surveys.index[:1]))
    if "at_large" in surveys and "released" not in surveys:
        if (before := surveys["at_large"].iloc[0]) > 0:
            raise InputError(
                f"row {surveys.index[0]} has {before:g} marked fish at large before any survey. "
                "Add a row above it, for the survey in which they were caught.",
                code="impossible_counts",
            )
        added = surveys["at_large"].fillna(pd.Series(0.0, surveys.index[:1])).diff().shift(-1)
        surveys["released"] = added + surveys["recaptured"]
    if "released" in surveys:
        surveys["released"] = surveys["released"].fillna(surveys["caught"].iloc[-1:])
    for name in surveys.columns.intersection(["recaptured", "released"]):
        if (blank := surveys[name].isna()).any():
            raise InputError(
                f"{name!r} is empty in row {listed(surveys.index[blank])}. Fill it in.",
                code="empty_cells",
            )
    return surveys


def read_removals(
    given: Input, notes: Notes, species: str = ""
) -> list[tuple[str | None, list[int]]]:
    """Each stream's catches, in the order of its passes."""
    table = CountTable(given, "removals", catalogue.REMOVALS, Selection(species), notes)
    passes = {} if table.has(catalogue.PASS) else _pass_columns(table.cells)
    if len(passes) > 1:
        columns = [Column(f"pass {number}", "count", blanks=True) for number in passes]
        headings = {f"pass {number}": heading for number, heading in passes.items()}
        wide = table.take([catalogue.NAMED_STREAM, *columns], headings)
        long = wide.set_axis(["stream", *passes], axis=1).melt(
            "stream", var_name="pass", value_name="catch", ignore_index=False
        )
        rows = long.dropna(subset="catch")
    else:
        rows = table.take(catalogue.REMOVALS)
    catches = []
    for stream, own in _by_stream(rows):
        if (numbers := sorted(own["pass"])) != list(range(1, len(own) + 1)):
            raise InputError(
                f"{table.name}, {stream}: its passes should be 1, 2, 3… once each, empty ones "
                f"included, but are {listed(numbers)}. If it has several samples, choose one with "
                "where.",
                code="bad_passes",
            )
        catches.append((stream, [int(catch) for catch in own.sort_values("pass")["catch"]]))
    return catches


def _pass_columns(cells: pd.DataFrame) -> dict[int, str]:
    """Headings such as "Pass 1", "P2" or "third", by their numbers."""
    found: dict[int, list[str]] = {}
    for heading in map(str, cells.columns):
        rest = words.tokens(heading) - _OF_A_PASS
        if len(rest) == 1 and ((word := next(iter(rest))).isdecimal() or word in _ORDINALS):
            number = int(word) if word.isdecimal() else _ORDINALS[word]
            found.setdefault(number, []).append(heading)
    is_clear = all(len(headings) == 1 for headings in found.values())
    return {number: found[number][0] for number in sorted(found)} if is_clear else {}


def _by_stream(table: pd.DataFrame) -> list[tuple[str | None, pd.DataFrame]]:
    return list(table.groupby("stream", sort=False)) if "stream" in table else [(None, table)]


def read_effort_rows(given: Input, notes: Notes, species: str = "") -> pd.DataFrame:
    table = CountTable(given, "effort", catalogue.EFFORT, Selection(species), notes)
    effort = table.take(catalogue.EFFORT)
    note_repeats(table.cells, table.name, notes)
    if "minutes" in effort and (odd := (effort["minutes"] - effort["hours"]).abs() > 0.06).any():
        first = effort[odd].iloc[0]
        raise InputError(
            f"{table.name}: it has both hours and minutes, and they differ ({first['hours']:g} and "
            f"{60 * first['minutes']:g} in row {first.name}). Put the whole time in one column, "
            "as 2.5 or 2:30.",
            code="hours_and_minutes_differ",
        )
    if (odd := ~effort["hours"].between(0, 24, inclusive="right")).any():
        raise InputError(
            f"{table.name}: the effort in row {listed(effort.index[odd])} is not between 0 and 24 "
            f"hours, but {effort['hours'][odd].iloc[0]:g}. Correct it, or head the column minutes "
            "or seconds.",
            code="impossible_effort",
        )
    return effort
