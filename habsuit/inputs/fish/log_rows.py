"""The cells of a log, parsed: one row an encounter, before its fish is known."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from habsuit.errors import InputError, Notes, Problems
from habsuit.inputs.fish import outcomes, samples, tag_columns
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.fish.layouts import one_row_an_encounter
from habsuit.inputs.fish.selection import Selection, find_species, find_stream, one_spelling
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.headings import split_unit
from habsuit.inputs.tables.origin import how_to_set
from habsuit.inputs.tables.values import Values
from habsuit.wording import listed

# What the table is read for: who was caught when; where fish were caught, in a study or with no
# study; how many each sample caught; or which tags were reported. The middle three can do without
# tags and fates that cannot be read.
Purpose: TypeAlias = Literal["histories", "captures", "points", "sites", "harvest"]
_NO_FISH = re.compile(
    r"\s*(no (fish|catch|captures?)|none (caught|captured)|nothing( caught)?|empty (net|trap))"
    r"( (caught|captured|collected))?[.\s]*",
    re.IGNORECASE,
)


@dataclass
class LogRows:
    finder: ColumnFinder
    table: pd.DataFrame  # with a RangeIndex; ``at`` is the place of each row among the cells
    tags: list[tag_columns.TagColumn] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)  # by the catalogue's names


def read_rows(
    cells: pd.DataFrame,
    wanted: Selection,
    purpose: Purpose,
    notes: Notes,
    streams: Sequence[str] | None = (),
) -> LogRows:
    """Parse a log. ``streams`` are the map's; None if positions will give them, failing a list."""
    long, at, is_own = one_row_an_encounter(cells)
    table = pd.DataFrame({"row": long.index, "at": at, "has_own_position": is_own})
    reader = _Reader(LogRows(ColumnFinder(long), table), wanted, purpose, notes)
    reader.read_date()
    reader.read_names(streams)
    if purpose != "sites":
        reader.read_outcomes()
        reader.read_marks()
    reader.read_length()
    if purpose != "harvest":
        reader.read_count()
    if purpose == "histories":
        reader.read_empty_samples()
    reader.record()
    reader.problems.raise_any()
    if "outcome" not in table:
        table["outcome"] = outcomes.Outcome.UNSTATED
    return reader.rows


class _Reader:
    def __init__(self, rows: LogRows, wanted: Selection, purpose: Purpose, notes: Notes) -> None:
        self.rows, self.finder, self.table = rows, rows.finder, rows.table
        self.wanted, self.purpose, self.notes = wanted, purpose, notes
        self.is_for_histories, self.problems = purpose in ("histories", "harvest"), Problems()

    def _attempt(
        self, heading: str, column: Column, read: Callable[[], object], *, is_vital: bool
    ) -> None:
        try:
            read()
            self.rows.headings.setdefault(column.name, heading)
        except InputError as error:
            if is_vital:
                self.problems.extend(error.problems)
            else:
                is_idle = column.name in ("length_mm", "pass")
                self.finder.give_up(heading, column, error.problems[0], warn=not is_idle)

    def _parse(self, heading: str | None, column: Column, *, is_vital: bool = True) -> None:
        def read() -> None:
            self.table[column.name] = self.finder.parse(heading or "", column).array

        if heading:
            self._attempt(heading, column, read, is_vital=is_vital)

    def record(self) -> None:
        """Put in the account what a row is, and the species, before one has to be chosen."""
        if (account := self.finder.origin.account) is None:
            return
        if "species" in self.rows.headings:
            account.species = self.table["species"].value_counts().to_dict()
            account.species_in = "rows"
        has_zeros = "count" in self.table and (self.table["count"] == 0).any()
        is_sample = self.purpose == "sites" or (has_zeros and not self.rows.tags)
        row_is = "report" if self.purpose == "harvest" else "sample" if is_sample else "fish"
        account.row_is = account.row_is or row_is

    def read_date(self) -> None:
        column = replace(catalogue.DATE, blanks=not self.is_for_histories)
        heading = self.finder.listed(column) or self._unlisted_date()
        self._parse(heading, column, is_vital=self.purpose != "points")
        if "date" in self.table:
            self.table["time"] = self.table["date"]  # two hauls of one day are two samples
            self.table["date"] = self.table["date"].dt.normalize()

    def _unlisted_date(self) -> str | None:
        def is_date(column: Values) -> bool:
            is_dated = column.is_date or ("date" in column.tokens and not column.is_tally)
            return is_dated and not column.tokens & words.CLERICAL

        found = self.finder.free(is_date)
        of_events = [
            h for h in found if "event" in words.tokens(h) and "release" not in words.tokens(h)
        ]
        if len(found) > 1 and not of_events:
            if self.is_for_histories:
                raise InputError(
                    f"{len(found)} columns could be the date: {listed(map(repr, found))}. To "
                    f"choose, {how_to_set('columns', found[0], 'date')}. If one is the day that "
                    'the fish was caught again, head it "Recapture date".',
                    code="ambiguous_column",
                )
            return None
        return self.finder.guess((of_events or found)[0], catalogue.DATE) if found else None

    def read_names(self, streams: Sequence[str] | None) -> None:
        finder = self.finder
        self._parse(find_species(finder, self.wanted.species), catalogue.SPECIES)
        if streams is not None and self.is_for_histories:
            known = [*streams, *filter(None, [self.wanted.stream])]
            self._parse(find_stream(finder, known), catalogue.STREAM)
        elif self.purpose != "sites":
            self._parse(finder.listed(catalogue.STREAM), catalogue.STREAM)
        for name in self.table.columns.intersection(["species", "stream"]):
            self.table[name] = one_spelling(self.table[name], finder.origin, self.notes)
        if self.is_for_histories:
            self._parse(finder.listed(catalogue.PASS), catalogue.PASS, is_vital=False)

    def read_outcomes(self) -> None:
        table = self.table
        table["outcome"] = outcomes.Outcome.UNSTATED
        for heading, column, reading in outcomes.find_outcomes(self.finder):

            def read(heading: str = heading, reading: outcomes.Reading = reading) -> None:
                found = outcomes.read_outcomes(self.finder, heading, reading)
                table["outcome"] = np.maximum(table["outcome"], found.to_numpy())

            self._attempt(heading, column, read, is_vital=self.is_for_histories)

    def read_marks(self) -> None:
        finder, table, is_vital = self.finder, self.table, self.is_for_histories
        if heading := tag_columns.find_tag_colour(finder):
            table["tag_colour"] = tag_columns.read_tag_colours(finder, heading).array
        self._parse(finder.listed(catalogue.TAG_SERIES), catalogue.TAG_SERIES)
        survey = pd.Series(np.nan, table.index)
        if "date" in table:
            keys = list(table.filter(["date", "stream", "tag_colour", "tag_series"]))
            in_hand = table["outcome"] != outcomes.Outcome.SEEN
            survey = table.groupby(keys, dropna=False).ngroup().where(in_hand)
        for heading in tag_columns.find_tags(finder, survey):

            def read(heading: str = heading) -> None:
                self.rows.tags.append(tag_columns.read_tags(finder, heading, survey))

            self._attempt(heading, catalogue.TAG, read, is_vital=is_vital)
        has_tags = any(column.tags.notna().any() for column in self.rows.tags)
        flag = outcomes.find_recapture_flag(finder)
        if not flag and not has_tags and is_vital and "date" in table:
            flag = outcomes.find_clip_flag(finder, table["date"])
        if not flag and not has_tags:  # "new" and "recapture" among the events will do
            flag = self.rows.headings.get("event") or self.rows.headings.get("fate")
        if flag:
            with self.problems.gather():
                again = outcomes.read_recapture_flag(
                    finder, flag, is_vital=is_vital and not has_tags
                )
                # Events that are the same all day name the survey, as in "recapture run".
                is_mixed = (pd.Series(again.to_numpy()).groupby(survey).nunique() > 1).any()
                if is_mixed or flag not in self.rows.headings.values():
                    table["recapture"] = again.to_numpy()

    def read_length(self) -> None:
        def is_length(column: Values) -> bool:
            said = (
                column.tokens - words.FILLER - words.word_set("mm cm m inches total max standard")
            )
            has_unit = split_unit(column.heading)[1] is not None
            is_named = said and said <= words.LENGTH | {
                "body",
                "event",
                "tagging",
                "tag",
                "release",
            }
            is_sure = said & words.LENGTH - {"size"} and (
                "tag" not in said or "at" in column.tokens
            )
            return (
                bool(is_named and (is_sure or (said == {"size"} and has_unit))) and column.is_number
            )

        finder = self.finder
        if (heading := finder.listed(catalogue.LENGTH)) is None and (
            found := finder.free(is_length)
        ):
            heading = finder.guess(
                max(found, key=lambda h: finder.values[h].filled), catalogue.LENGTH
            )
        self._parse(heading, catalogue.LENGTH, is_vital=self.wanted.min_length_mm > 0)

    def read_count(self) -> None:
        finder, table = self.finder, self.table
        is_sites = self.purpose == "sites"
        count = finder.listed(catalogue.COUNT, _may_count) or finder.guessed(
            catalogue.COUNT, _is_headed_as_count
        )
        present = finder.listed(catalogue.PRESENT) or finder.guessed(
            catalogue.PRESENT, _says_caught
        )
        if not self.rows.tags and not {"length_mm", "species"} & set(table):
            count = self._species_column(count or present) or count
        self._parse(count, replace(catalogue.COUNT, blanks=not is_sites))
        self._parse(present, replace(catalogue.PRESENT, blanks=count is not None))
        if is_sites and not count and not present:
            self.problems.add(
                "it needs a column 'count' of fish, or 'present' (1 or 0). Name the species' own "
                'in the study file: columns = { count = "its heading" }.',
                code="missing_column",
            )
        if count and "count" in table and (blank := table["count"].isna()).any():
            finder.say(
                f"{count!r} is empty in row {listed(table['row'][blank])}, taken as one fish.",
                code="blank_is_one_fish",
                warn=not self.rows.tags,
            )
        table["count"] = table["count"].fillna(1).astype("int64") if "count" in table else 1
        if "present" in table:
            table["count"] *= table.pop("present").fillna(True).astype("int64")

    def read_empty_samples(self) -> None:
        """A row that says "no fish", and has no tag or length, is a survey and not a fish."""
        table, says_so = self.table, np.zeros(len(self.table), bool)
        for column in self.finder.values.values():
            texts = (cell for cell in column.repeats.index.tolist() if isinstance(cell, str))
            if found := list(filter(_NO_FISH.fullmatch, texts)):
                says_so |= column.cells.isin(found).to_numpy()
        for known in (*(one.tags for one in self.rows.tags), table.get("length_mm")):
            says_so &= True if known is None else known.isna().to_numpy()
        if says_so.any():
            table.loc[says_so, "count"] = 0
            if "species" in table:
                is_no_name = table["species"].astype(str).str.fullmatch(_NO_FISH)
                table["species"] = table["species"].mask(says_so & is_no_name)
            self.finder.say(
                f"row {listed(table['row'][says_so])} says that no fish was caught.",
                code="row_of_no_fish",
            )

    def _species_column(self, counted_in: str | None) -> str | None:
        """In a table with a column for each species, the one to count, unless that is settled."""
        species = self.wanted.species
        if not (found := samples.species_columns(self.finder, species)):
            return None
        if counted_in:
            if self.finder.chosen(catalogue.COUNT):
                samples.record_species_columns(self.finder, [counted_in, *found])
            return None
        samples.record_species_columns(self.finder, found)
        if self.purpose in ("histories", "captures"):
            raise samples.not_a_log(found, species)
        if len(own := [heading for heading in found if samples.is_for(heading, species)]) != 1:
            raise samples.no_species_column(found, species)
        self.table["species"] = species  # so that it counts as selected
        return self.finder.guess(own[0], catalogue.COUNT)


def _may_count(column: Values) -> bool:
    """A bare "Number" is as often the number of the row, or of the tag."""
    if column.tokens != {"number"}:
        return True
    return not column.words or column.is_tally or (column.is_codes and column.is_whole)


def _is_headed_as_count(column: Values) -> bool:
    allowed = words.NUMBER | words.FISH | {"of", "caught", "captured"}
    is_named = column.tokens & (words.NUMBER | words.FISH) and column.tokens <= allowed
    return bool(is_named) and column.is_tally


def _says_caught(column: Values) -> bool:
    said = column.tokens - {"fish", "y", "n", "yes", "no", "flag", "was", "0", "1"}
    return len(said) == 1 and said <= words.CAUGHT | {"capture"} and column.is_flag
