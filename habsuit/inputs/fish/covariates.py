"""The columns of a table that a formula may name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from habsuit.errors import InputError, Notes
from habsuit.inputs.fish.periods import one_spelling
from habsuit.inputs.source import Input, as_source, label
from habsuit.inputs.tables.columns import Column, find_column
from habsuit.inputs.tables.parsers import text_of
from habsuit.inputs.tables.reader import read_table

_NOTHING = ("", "na", "n/a", "nan", "null", "-", ".")


def other_columns(
    given: Input, role: str, cells: pd.DataFrame, taken: Sequence[Column], notes: Notes
) -> pd.DataFrame:
    """Every column but some, as numbers or as text, under a name that a formula can spell.

    A cell that cannot be read is left empty, which is an error only once a formula needs it.
    """
    source = as_source(given)
    used = {find_column(cells, column, source.columns if source else {}) for column in taken}
    table = pd.DataFrame(index=cells.index)
    for heading in cells.columns[~cells.columns.duplicated(keep=False)]:
        name = re.sub(r"\W+", "_", str(heading)).strip("_")
        if heading in used or not name or name in table:
            continue
        text = cells[heading].map(text_of).astype(object)
        text = text.where(~text.str.casefold().isin(_NOTHING))
        if name.casefold() == "group":
            table["group"] = one_spelling(text, label(given, role), notes)
        elif text.dropna().str.fullmatch(r"[-+−]?[0-9., ]+([eE][-+]?[0-9]+)?").mean() > 0.5:
            table[name] = pd.to_numeric(text, errors="coerce")
            if table[name].count() < text.count():  # decimal commas, perhaps
                with suppress(InputError):
                    column = Column(str(heading), "number", blanks=True)
                    table[name] = read_table(given, role, [column], notes)[column.name]
        else:
            table[name] = one_spelling(text, label(given, role), Notes())
    return table
