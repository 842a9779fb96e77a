"""The columns that capture trials and later surveys share."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from habsuit.capture.terms import column_of, variable_of
from habsuit.errors import InputError
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.parsers import Kind
from habsuit.wording import listed

SPECIES = Column("species", "text", ("taxon", "common_name", "spp", "sp"), required=False)
_KINDS: dict[str, Kind] = {"length": "length_mm", "secchi": "depth_m"}
_ALIASES = {
    "length": ("length", "total_length", "tl", "tl_mm", "total_length_mm"),
    "wood": ("wood", "wood_volume", "wood_volume_m3", "habitat_loading"),
    "secchi": ("secchi", "secchi_depth", "secchi_depth_m"),
    "conductivity": ("conductivity", "cond", "conductivity_µs_cm", "conductivity_us", "ec"),
}


def covariate_column(variable: str) -> Column:
    kind, aliases = _KINDS.get(variable, "number"), _ALIASES.get(variable, ())
    return Column(column_of(variable), kind, aliases, required=False, blanks=True)


def as_variables(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its covariates named as formulas name them, none being impossible."""
    table = table.rename(columns=variable_of)
    for name in _ALIASES.keys() & set(table):
        wrong = table[name] <= 0 if name == "length" else table[name] < 0
        rule = "greater than 0" if name == "length" else "0 or more"
        refuse(table.index[wrong], f"{column_of(name)} should be {rule}", "Correct it.")
    return table


def refuse(rows: Iterable[object], cause: str, fix: str) -> None:
    """Raise an InputError if there are any such rows."""
    if found := list(rows):
        raise InputError(
            f"{'row' if len(found) == 1 else 'rows'} {listed(found)}: {cause}. {fix}",
            code="bad_value",
        )
