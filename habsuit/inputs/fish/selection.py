"""The fish that a user asks for: their species, their stream and their size."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from habsuit.errors import InputError, Notes
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.catalogue import SPECIES, STREAM
from habsuit.inputs.tables.cell_text import comparable
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.values import Values
from habsuit.names import find_name, loose, suggest
from habsuit.wording import counted, listed

_SHORT_FORMS = dict.fromkeys(("cr", "ck", "crk"), "creek") | {"riv": "river", "lk": "lake"}
# A genus, or its initial, and an epithet, both with Latin endings; or a numeric code.
_NOT_COMMON = re.compile(
    r"([a-z]\.|[a-z]+(a|us|is|ys|es|as|o|on|ox|er|one)) "
    r"[a-z]+(a|us|is|um|es|ae|i|o|ix|ens|ar)|\d+"
)


@dataclass(frozen=True)
class Selection:
    species: str = ""
    min_length_mm: float = 0.0
    stream: str | None = None
    # A study's species is also its title, and its stream a place on the map, so a table need not
    # have them. An option of a command has no other use, and must select something.
    must_select: bool = False


def one_spelling(names: pd.Series, source: str, notes: Notes) -> pd.Series:
    """Names that differ only in case, spacing or as "Cr." from "Creek", all spelt in one way.

    That is the first way which has no such short form.
    """
    first: dict[str, str] = {}
    distinct = sorted(names.dropna().unique(), key=lambda name: _in_full(name) != loose(name))
    spelt = {name: first.setdefault(_in_full(name), name) for name in distinct}
    for name, usual in spelt.items():
        if name != usual:
            notes.info(f"{source}: {name!r} was taken to be {usual!r}.", code="stream_respelt")
    return names.map(spelt)


def _in_full(name: str) -> str:
    start, _, last = loose(name).rpartition(" ")
    return f"{start} {_SHORT_FORMS.get(last.rstrip('.'), last)}" if start else last


def find_species(finder: ColumnFinder, species: str) -> str | None:
    """The heading of the species. Of a code and a name, the one that has what was asked for."""

    def has_it(column: Values) -> bool:
        return comparable(species) in column.words and not column.tokens & words.REMARKS

    def is_headed_so(column: Values) -> bool:
        rest = column.tokens - words.SPECIES - words.FILLER - {"abbr", "abbrev", "cd", "caught"}
        return bool(column.tokens & words.SPECIES) and not rest and not column.is_tally

    def names_fish(column: Values) -> bool:
        is_other = column.tokens & (
            words.ORDINARY | words.REMARKS | words.PLACE | {"target", "bait"}
        )
        is_fish = column.mostly(words.names_a_fish) and not column.mostly(words.names_a_water)
        return is_fish and not is_other

    if heading := finder.chosen(SPECIES):
        return heading
    holders = finder.free(lambda c: has_it(c) and (is_headed_so(c) or names_fish(c)))
    if holders and not finder.free(lambda c: has_it(c) and loose(c.heading) == SPECIES.name):
        return finder.guess(holders[0], SPECIES)
    return finder.listed(SPECIES) or finder.guessed(
        SPECIES, is_headed_so, lambda c: has_it(c) and (c.is_codes or not c.is_number), names_fish
    )


def find_stream(
    finder: ColumnFinder, known: Sequence[str] = (), column: Column = STREAM
) -> str | None:
    """The heading of the stream. ``known`` are names that were asked for, or are on the map."""
    names = {comparable(name) for name in known}

    def has_one(values: Values) -> bool:
        is_place = values.tokens & words.PLACE or not values.is_number
        return bool(names & values.words.keys() and is_place and not values.tokens & words.REMARKS)

    def is_headed_so(values: Values) -> bool:
        return bool(values.tokens & words.WATER) and values.tokens <= words.WATER | words.FILLER

    def names_waters(values: Values) -> bool:
        # "Heron Creek 1" or "Upper Heron Creek" would be a part of one, which is left to the user.
        names = [words.tokens(name) for name in values.words]
        is_part = any(
            a & b - words.WATER - {"run"} for a in names[:30] for b in names[:30] if a != b
        )
        is_whole = not is_part and not values.tokens & (words.REMARKS | words.EARLIER | {"origin"})
        return is_whole and values.mostly(words.names_a_water, 0.99)

    return finder.listed(column) or finder.guessed(column, has_one, is_headed_so, names_waters)


def is_species(rows: pd.DataFrame, wanted: Selection, name: str, notes: Notes) -> pd.Series:
    """Which rows are of the species. Several are never taken together."""
    species, names = wanted.species, rows.get("species", pd.Series(None, rows.index, object))
    known = list(names.dropna().unique())
    match = find_name(species, known)
    is_another = bool(species and known) and not _may_be_one_name(species, known[0])
    if match is None and (len(known) > 1 or is_another or (species and wanted.must_select)):
        raise _no_species(species, known)
    if len(known) < 2:
        if known and species and match is None:
            notes.warn(
                f"{name}: its species is {known[0]!r}, which was taken to be {species!r}.",
                code="species_assumed",
                about="species",
            )
        return pd.Series(True, rows.index)
    chosen = (names == match).fillna(False).astype(bool)
    notes.info(
        f"{name}: {int(chosen.sum()):,} of {counted(len(rows), 'row')} are of {match!r}.",
        code="species_selected",
        about="species",
    )
    return chosen


def _may_be_one_name(one: str, other: str) -> bool:
    """Whether one name is short for the other: some of its words, or a code of its letters.

    A scientific name or a number cannot be compared with a common name, so may be the same too.

    >>> [_may_be_one_name("Northern snakehead", name) for name in ("NSH", "Snakehead", "Bowfin")]
    [True, True, False]
    """
    short, full = sorted((loose(one), loose(other)), key=len)
    if bool(_NOT_COMMON.fullmatch(short)) != bool(_NOT_COMMON.fullmatch(full)):
        return True
    if set(re.findall(r"\w+", short)) <= set(re.findall(r"\w+", full)):
        return True
    letters = iter(full)
    return " " not in short and short[0] == full[0] and all(each in letters for each in short)


def of_the_species(finder: ColumnFinder, wanted: Selection, notes: Notes) -> pd.DataFrame:
    """The cells of a table's rows that are of the species."""
    rows = pd.DataFrame(index=finder.cells.index)
    if heading := find_species(finder, wanted.species):
        rows["species"] = one_spelling(finder.parse(heading, SPECIES), finder.origin, notes).array
        if account := finder.origin.account:
            account.species, account.species_in = rows["species"].value_counts().to_dict(), "rows"
    return finder.cells[is_species(rows, wanted, finder.origin, notes).to_numpy()]


def _no_species(species: str, known: list[str]) -> InputError:
    if not known:
        text = (
            f"the species {species!r} was asked for, but no column has it. Name the column, as in "
            'columns = { species = "its heading" }, or ask for no species.'
        )
    elif len(known) == 1:
        text = (
            f"it has nothing of the species {species!r}, only of {known[0]!r}. If those are one "
            "species, use the table's name for it; or in a study, name its column in ignore."
        )
    else:
        text = (
            f"it holds several species ({listed(map(repr, known))})"
            + (f", and none is {species!r}" if species else "")
            + f'. Choose one: species = "{known[0]}" at the top of a study file or as an argument, '
            "or --species. To count them all as one, name their column in ignore."
        )
    return InputError(text, code="choose_species", about="species")


def is_in_stream(rows: pd.DataFrame, wanted: Selection, notes: Notes) -> pd.Series:
    """Which rows are of the stream that was asked for, if one was."""
    stream, everything = wanted.stream, pd.Series(True, rows.index)
    if stream is None:
        return everything
    if "stream" not in rows:
        if wanted.must_select:
            raise InputError(
                f"the stream {stream!r} was asked for, but no column has it. Name the column, as "
                'in columns = { stream = "its heading" }, or ask for no stream.',
                code="unknown_stream",
            )
        return everything
    streams = list(rows["stream"].dropna().unique())
    if (match := find_name(stream, streams)) is None:
        raise InputError(
            f"it has nothing from {stream!r}. {suggest(stream, streams)}", code="unknown_stream"
        )
    if unnamed := int(rows["stream"].isna().sum()):
        notes.warn(f"Left out {counted(unnamed, 'row')} with no stream.", code="missing_streams")
    return (rows["stream"] == match).fillna(False).astype(bool)


def no_lengths(wanted: Selection) -> InputError:
    return InputError(
        f"fish of {wanted.min_length_mm:g} mm or more were asked for, but it has no lengths. Name "
        'their column, as in columns = { length_mm = "its heading" }, or ask for no length.',
        code="missing_column",
    )


def none_long_enough(lengths: pd.Series, wanted: Selection) -> InputError:
    return InputError(
        f"none of its fish is {wanted.min_length_mm:g} mm or more: the longest is "
        f"{lengths.max():g} mm. Ask for a lower length (adult_length_mm or min_length_mm, or the "
        "flag of that name), or check the unit of the lengths.",
        code="no_adults",
    )


def is_long_enough(log: pd.DataFrame, min_length_mm: float, name: str, notes: Notes) -> pd.Series:
    """Which encounters, in order of date, are of fish that had reached a length.

    A tagged fish stays in from the day it is first measured at that length, so an error of
    measurement cannot lose a recapture. It does not count before then: small fish would be among
    the marks only if they were caught again, which would overstate the share recaptured.
    """
    if not min_length_mm or "length_mm" not in log:
        return pd.Series(True, log.index)
    fish = log["number"]
    longest = log["length_mm"].groupby(fish).cummax().groupby(fish).ffill()
    length = longest.groupby(fish).bfill().fillna(log["length_mm"])
    handled = log["event"].isin(["released", "killed"])
    young = length < min_length_mm
    if (unknown := length.isna() & handled).any():
        notes.warn(
            f"{name}: counted {counted(int(log['count'][unknown].sum()), 'fish', 'fish')} with no "
            f"length as adults (rows {listed(log['row'][unknown])}).",
            code="missing_lengths",
        )
    if left_out := int(log["count"][young & handled].sum()):
        say = notes.warn if left_out > log["count"][handled].sum() / 2 else notes.info
        say(
            f"{name}: left out {counted(left_out, 'capture')} of fish under {min_length_mm:g} mm.",
            code="young_left_out",
            about="adult_length_mm",
        )
    return ~young
