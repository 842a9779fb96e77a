"""What a user says of a table's columns, and the account that is kept of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import cast

import pandas as pd

from habsuit.accounts import ColumnAccount, TableAccount
from habsuit.errors import Notes, blame
from habsuit.inputs.source import Input, Source, as_source, label
from habsuit.inputs.tables.cell_text import text_of
from habsuit.inputs.tables.columns import headed
from habsuit.inputs.tables.headings import key
from habsuit.inputs.tables.origin import Origin, origin_of

_KEY = "habsuit_choices"
_EXAMPLES = 3


def with_choices(
    given: Input, columns: Mapping[str, str] | None, ignore: Sequence[str] | str | None
) -> Input:
    """An input with these added to its ``columns`` and ``ignore``. A DataFrame is not changed."""
    if not columns and not ignore:
        return given
    chosen = Source.of({"path": "table", "columns": columns or {}, "ignore": ignore or []})
    if source := as_source(given):
        both = {"columns": source.columns | chosen.columns, "ignore": source.ignore + chosen.ignore}
        return source.model_copy(update=both)
    marked, origin = cast("pd.DataFrame", given).copy(deep=False), Origin("")
    origin.source = chosen
    marked.attrs = {_KEY: origin}
    return marked


def accounted(table: pd.DataFrame, given: Input, role: str, notes: Notes) -> pd.DataFrame:
    """A table that was just opened, with an account begun and its ignored columns gone."""
    origin, source = origin_of(table), as_source(given)
    if isinstance(given, pd.DataFrame) and isinstance(given.attrs.get(_KEY), Origin):
        origin.source = given.attrs[_KEY].source
    shape = getattr(table, "active_geometry_name", None)
    columns = {
        str(heading): ColumnAccount(str(heading), _examples(table.iloc[:200, at]))
        for at, heading in enumerate(table.columns)
        if shape is None or heading != shape
    }
    fresh = TableAccount(role, label(given, role), len(table), columns)
    account = notes.tables.setdefault(f"{role} {source!r}", fresh)
    origin.account = account
    if origin.source is None:
        return table
    join = origin.source.join
    filters = [*origin.source.where, *origin.source.where_not]
    with blame(origin):
        for use, headings in (("filter", filters), ("join", join.on if join else ())):
            for heading in headings:
                account.read(headed(table, heading), use)
        ignored = [own for heading in origin.source.ignore for own in _all_headed(table, heading)]
    for heading in ignored:
        account.columns[str(heading)].ignored = True
    return table.drop(columns=ignored)


def _all_headed(table: pd.DataFrame, heading: str) -> list[str]:
    if heading in table:
        return [heading]
    return [own for own in table if key(own) == key(heading)] or [headed(table, heading)]


def _examples(cells: pd.Series) -> list[str]:
    return [text[:40] for text in dict.fromkeys(map(text_of, cells)) if text][:_EXAMPLES]
