"""Warnings about columns that were not used, but look as if they would change the answer."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Literal, NamedTuple, TypeAlias

import pandas as pd

from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.origin import how_to_set, origin_of
from habsuit.inputs.tables.values import Values, values_of

# What a reader's answer depends on, and has not been told by a column that it read.
# "codes" are any flags and short lists of values; "kinds" are those that are not numbers.
Topic: TypeAlias = Literal[
    "deaths", "marks", "species", "place", "length", "count", "codes", "kinds"
]


class Doubt(NamedTuple):
    reason: str  # completes "it ..."
    column: str | None = None  # of the catalogue, that it may be
    word: tuple[str, str] | None = None  # one of its values, and what that would then mean


Judge: TypeAlias = Callable[[Values], Doubt | None]


def question_unused(
    table: pd.DataFrame,
    topics: Mapping[Topic, str | None],
    *,
    values: Mapping[str, Values] | None = None,
    judges: Iterable[Judge] = (),
    harmless: Callable[[Values], bool] = lambda column: False,
) -> None:
    """Warn of each unused column that bears on a topic, which has the column to map it to.

    A reader's own ``judges`` speak first. Mere codes are let pass if they are ``harmless``.
    """
    origin = origin_of(table)
    if origin.account is None or origin.notes is None:
        return
    values = values or values_of(table)
    for heading in origin.account.unused():
        column, entry = values.get(heading), origin.account.columns[heading]
        if column is None or not column.words or entry.doubt:
            continue
        doubt = next(filter(None, (judge(column) for judge in judges)), None)
        doubt = doubt or _by_topic(column, topics)
        is_watched = "codes" in topics or ("kinds" in topics and not column.is_number)
        if doubt is None and is_watched and (codes := _by_codes(column)):
            doubt = None if harmless(column) else codes
        if doubt:
            entry.doubt = f"It {doubt.reason}."
            origin.notes.warn(_warning(origin, heading, doubt), code="column_not_used")


def _warning(file: str, heading: str, doubt: Doubt) -> str:
    if doubt.column:
        use = f"To read it as {doubt.column}, {how_to_set('columns', heading, doubt.column)}"
        if doubt.word:
            use += f"; and {how_to_set('words', doubt.word[1], doubt.word[0])}"
    else:
        use = (
            f"If it matters, {how_to_set('columns', heading, 'NAME')}, with a NAME such as kept, "
            "species, stream or tag_series; or choose rows by it with where"
        )
    return (
        f"{file}: the column {heading!r} was not used, but it {doubt.reason}. {use}. To dismiss "
        f'it, set ignore = ["{heading}"], or add "|ignore={heading}".'
    )


def _by_topic(column: Values, topics: Mapping[Topic, str | None]) -> Doubt | None:
    if not column.varies or words.is_by_whom(column.tokens) or _is_where_on_the_fish(column):
        return None
    for topic, claim in _claims(column):
        if topic in topics:
            return Doubt(f"{claim} ({column.quoted()})", topics[topic])
    if column.tokens & words.QUALITY and column.is_codes and not column.tokens & words.ORDINARY:
        return Doubt(f"may mark rows that should be left out ({column.quoted()})")
    return None


def _is_where_on_the_fish(column: Values) -> bool:
    is_of_tags = bool(column.tokens & words.TAG)
    return is_of_tags and column.mostly(lambda word: words.tokens(word) & words.BODY_PARTS, 0.99)


def _claims(column: Values) -> Iterable[tuple[Topic, str]]:
    """What a column may speak of, by its values and then by its heading."""

    is_grave = column.is_codes and column.tokens & (words.DEATH | {"species", "spp", "released"})

    def says(*kinds: Collection[str]) -> bool:
        is_excused = column.tokens & words.ORDINARY and not is_grave
        return not is_excused and any(column.tokens & {*kind} for kind in kinds)

    is_short = not column.tokens & words.REMARKS
    if is_short and column.mostly(words.names_a_water):
        yield "place", "names several waters"
    elif is_short and column.mostly(words.names_a_fish) and "bait" not in column.tokens:
        yield "species", "names several kinds of fish"
    is_outcome = says(words.OUTCOME) and not (column.is_number and "event" in column.tokens)
    if (says(words.DEATH, words.ANGLER, words.RELEASE) or is_outcome) and not column.is_date:
        yield "deaths", "may say which fish died"
    if says(words.TAG, words.AGAIN, words.MARK, words.COLOUR) and not column.is_date:
        yield "marks", "may say which fish were marked, or how"
    counts_one_species = column.is_number and words.names_a_fish(column.heading)  # "Common Carp"
    if says(words.SPECIES) and not counts_one_species:
        yield "species", "may tell species apart"
    if says(words.PLACE):
        yield "place", "may tell separate waters apart"
    if says(words.LENGTH):
        yield "length", "may be the fish's length"
    is_named = says(words.TAG, words.FISH_ID, words.PLACE)
    is_number = says(words.NUMBER, words.FISH, words.CAUGHT) or words.names_a_fish(column.heading)
    is_tally = column.is_tally and not column.is_flag and not column.tokens & words.ORDINARY
    is_named = is_named or words.is_bookkeeping(column.tokens)
    if column.is_whole and not column.is_serial and not is_named and (is_number or is_tally):
        yield "count", "may be a number of fish"


def _by_codes(column: Values) -> Doubt | None:
    if column.tokens & (words.ORDINARY | words.REMARKS | words.PLACE | words.LENGTH):
        return None
    if words.is_by_whom(column.tokens) or _is_where_on_the_fish(column):
        return None
    if words.is_bookkeeping(column.tokens) and column.is_whole and not column.is_flag:
        return None
    if column.is_flag and column.varies:
        return Doubt(f"says yes or no of each row ({column.quoted()})")
    if column.is_codes:
        return Doubt(f"sorts the rows into a few kinds ({column.quoted()})")
    return None
