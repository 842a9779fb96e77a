"""Choosing a table's rows, and adding columns to them from another table."""

from __future__ import annotations

import pandas as pd

from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.source import Join, Source, label
from habsuit.inputs.tables.cell_text import comparable, text_of
from habsuit.inputs.tables.columns import headed
from habsuit.names import suggest
from habsuit.wording import counted, listed


def filtered(table: pd.DataFrame, source: Source, name: str, notes: Notes) -> pd.DataFrame:
    """The rows that the source's ``where`` and ``where_not`` ask for."""
    if not source.where and not source.where_not:
        return table
    keep = pd.Series(True, index=table.index)
    for rules, wanted in ((source.where, True), (source.where_not, False)):
        for heading, values in rules.items():
            cells = table[headed(table, heading)]
            keys = cells.map(comparable)
            for value in values:
                if not (keys == comparable(value)).any():
                    hint = suggest(value, sorted({text_of(cell) for cell in cells.dropna()}))
                    notes.warn(
                        f"{name}: no row has {value!r} under {heading!r}. {hint}",
                        code="filter_value_absent",
                    )
            keep &= keys.isin([comparable(value) for value in values]) == wanted
    if not keep.any():
        held = (
            f"{heading!r} holds {listed(sorted(set(table[headed(table, heading)].map(text_of))))}"
            for heading in source.where | source.where_not
        )
        raise InputError(
            f"its filter leaves no rows: {'; '.join(held)}. Correct the filter.",
            code="filter_leaves_nothing",
        )
    notes.info(
        f"{name}: its filter kept {int(keep.sum()):,} of {counted(len(keep), 'row')}.",
        code="rows_filtered",
    )
    return table[keep]


def joined(
    table: pd.DataFrame, other: pd.DataFrame, join: Join, name: str, notes: Notes
) -> pd.DataFrame:
    """Each row of a table, with the columns of the other table's row that has its key."""
    other_name, key_name = label(join, "join"), listed(map(repr, join.on))
    keys = _keys(table, list(join.on))
    with blame(f"in {other_name}"):
        other_keys = _keys(other, list(join.on.values()))
    new = [heading for heading in other if heading and not _has(table, heading)]
    added = other.loc[other_keys != "", new].assign(_key=other_keys).drop_duplicates()
    if (twice := added["_key"].duplicated(keep=False)).any():
        raise InputError(
            f"{other_name} has different rows with the same {key_name} (rows "
            f"{listed(added[twice].sort_values('_key', kind='stable').index)}). Keep one of each, "
            'or join on more columns: on = ["station", "date"].',
            code="join_key_repeats",
        )
    lost = ~keys.isin(added["_key"])
    if lost.all():
        raise InputError(
            f"no row has its {key_name} in {other_name}. Check the join's on.",
            code="join_matches_nothing",
        )
    if lost.any():
        notes.warn(
            f"{name}: the {key_name} of {counted(int(lost.sum()), 'row')} is not in {other_name} "
            f"(rows {listed(table.index[lost])}).",
            code="rows_not_joined",
        )
    if unused := int((~added["_key"].isin(keys)).sum()):
        notes.info(
            f"{name} has no row for {unused:,} of those in {other_name}; they are not used.",
            code="joined_rows_unused",
        )
    if shared := [h for h in other if h and h not in new and not _is_key(other, h, join)]:
        notes.info(
            f"{name}: its own {listed(map(repr, shared))} was used, not {other_name}'s.",
            code="own_column_kept",
        )
    matched = added.set_index("_key").reindex(keys.to_numpy())
    return table.assign(**{heading: matched[heading].to_numpy() for heading in new})


def _keys(table: pd.DataFrame, headings: list[str]) -> pd.Series:
    parts = [table[headed(table, heading)].map(comparable) for heading in headings]
    keys = ["\n".join(key) if all(key) else "" for key in zip(*parts, strict=True)]
    return pd.Series(keys, index=table.index, dtype=object)


def _has(table: pd.DataFrame, heading: str) -> bool:
    return heading.casefold() in {str(own).casefold() for own in table}


def _is_key(table: pd.DataFrame, heading: str, join: Join) -> bool:
    return heading in [headed(table, key) for key in join.on.values()]
