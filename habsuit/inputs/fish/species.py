"""Which rows of a catch table are of the species being studied."""

from __future__ import annotations

import pandas as pd

from habsuit.errors import InputError, Notes
from habsuit.inputs.fish.periods import one_spelling
from habsuit.inputs.tables.columns import Column
from habsuit.names import find_name
from habsuit.wording import counted, listed

SPECIES = Column("species", "text", ("common_name",), required=False, blanks=True)


def is_species(rows: pd.DataFrame, species: str, name: str, notes: Notes) -> pd.Series:
    names = one_spelling(rows.get("species", pd.Series(None, rows.index, object)), name, notes)
    known = list(names.dropna().unique())
    match = find_name(species, known)
    if len(known) < 2:
        if known and species and match is None:
            notes.warn(
                f"{name}: its species is {known[0]!r}, which was taken to be {species!r}.",
                code="species_assumed",
                about="species",
            )
        return pd.Series(True, rows.index)
    if match is None:
        raise InputError(
            f"it holds several species ({listed(map(repr, known))}). Choose one, at the top of a "
            f'study file or as an argument: species = "{known[0]}".',
            code="choose_species",
            about="species",
        )
    wanted = (names == match).fillna(False).astype(bool)
    notes.info(
        f"{name}: {int(wanted.sum()):,} of {counted(len(rows), 'row')} are of {match!r}.",
        code="species_selected",
        about="species",
    )
    return wanted
