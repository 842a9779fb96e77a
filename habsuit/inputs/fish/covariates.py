"""The columns of a table that a formula may name."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from contextlib import suppress

import pandas as pd

from habsuit.errors import InputError, Notes
from habsuit.inputs.fish.selection import one_spelling
from habsuit.inputs.tables.cell_text import text_of
from habsuit.inputs.tables.columns import Column, parse_column
from habsuit.inputs.tables.origin import origin_of

_NOTHING = ("", "na", "n/a", "nan", "null", "-", ".")
_NUMBER = r"[-+−]?[0-9., ]+([eE][-+]?[0-9]+)?"


def _spelt(heading: object) -> str:
    name = re.sub(r"\W+", "_", str(heading)).strip("_")
    return "group" if name.casefold() == "group" else name


def reserve_covariates(cells: pd.DataFrame, formula_words: Collection[str]) -> None:
    """Put in the table's account the columns that the models will use."""
    for heading in cells.columns:
        if _spelt(heading) in {*formula_words, "group"}:
            origin_of(cells).read(heading, "covariate")


def other_columns(cells: pd.DataFrame, taken: Iterable[str]) -> pd.DataFrame:
    """Every column but some, as numbers or as text, under a name that a formula can spell.

    A cell that cannot be read is left empty, which is an error only once a formula needs it.
    """
    origin, used, table = origin_of(cells), set(taken), pd.DataFrame(index=cells.index)
    for heading in cells.columns[~cells.columns.duplicated(keep=False)]:
        if str(heading) in used or not (name := _spelt(heading)) or name in table:
            continue
        codes, distinct = pd.factorize(cells[heading].astype(object), use_na_sentinel=False)
        text = pd.Series([text_of(cell) for cell in distinct], dtype=object)
        text = text.where(~text.str.casefold().isin(_NOTHING))
        if name == "group" or not text.dropna().str.fullmatch(_NUMBER).mean() > 0.5:
            notes = origin.notes if name == "group" and origin.notes is not None else Notes()
            table[name] = one_spelling(text, origin, notes).array[codes]
        else:
            numbers = pd.to_numeric(text, errors="coerce")
            table[name] = numbers.array[codes]
            if numbers.count() < text.count():  # decimal commas, perhaps
                with suppress(InputError):
                    column = Column(str(heading), "number", blanks=True)
                    table[name] = parse_column(cells, heading, column).array
    return table
