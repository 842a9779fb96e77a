"""Tables whose rows are samples, with a column for each species."""

from __future__ import annotations

import pandas as pd

from habsuit.errors import InputError
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.headings import key
from habsuit.inputs.tables.values import Values
from habsuit.wording import listed

_NOT_A_SPECIES = (
    words.ORDINARY
    | words.BOOKKEEPING
    | words.PLACE
    | words.TAG
    | words.DEATH
    | words.MARK
    | words.AGAIN
)


def species_columns(finder: ColumnFinder, species: str) -> list[str]:
    """The free columns that seem to count a species each, if there are such."""

    def is_named(column: Values) -> bool:
        is_fish = words.names_a_fish(column.heading) or is_for(column.heading, species)
        is_measure = column.tokens & (words.LENGTH | words.FISH_ID | words.TAG | words.ORDINARY)
        return is_fish and column.is_whole and not is_measure and not column.is_serial

    def is_catch(column: Values) -> bool:
        has_zeros = "0" in column.words or column.filled < len(column.cells)
        return column.is_tally and has_zeros and not column.tokens & _NOT_A_SPECIES

    found = finder.free(lambda column: is_named(column) or is_catch(column))
    beyond_one = [heading for heading in found if not finder.values[heading].is_flag]
    return found if finder.free(is_named) or (len(found) > 1 and beyond_one) else []


def is_for(heading: str, species: str) -> bool:
    """Whether a heading is a species' name, but for a word such as "count"."""
    rest = words.tokens(heading) - words.NUMBER - {"catch", "caught", "of"}
    return bool(species) and (key(heading) == key(species) or rest == words.tokens(species))


def record_species_columns(finder: ColumnFinder, headings: list[str]) -> None:
    if account := finder.origin.account:
        totals = (pd.to_numeric(finder.cells[h], errors="coerce").sum() for h in headings)
        account.species = dict(zip(headings, map(int, totals), strict=True))
        account.row_is, account.species_in = "sample", "columns"


def not_a_log(headings: list[str], species: str) -> InputError:
    example = next((heading for heading in headings if is_for(heading, species)), headings[0])
    return InputError(
        f"each row seems to be a sample and not a fish, since {listed(map(repr, headings))} look "
        "like numbers of fish. Give it as sites, which keeps its zeros, and choose the column: "
        f'species = "{example}", or columns = {{ count = "{example}" }}. If each row is one fish '
        "after all, name those columns in ignore.",
        code="samples_as_captures",
    )


def no_species_column(headings: list[str], species: str) -> InputError:
    asked = f", and none is {species!r}" if species else ""
    return InputError(
        f"it has a column for each species ({listed(map(repr, headings))}){asked}. Choose one: "
        f'species = "{headings[0]}" (or --species), or columns = {{ count = "{headings[0]}" }}. If '
        "each row is one fish, name those columns in ignore.",
        code="choose_species",
        about="species",
    )
