"""Tables of mark-recapture periods."""

from __future__ import annotations

import pandas as pd

from habsuit.abundance.chapman import check_periods
from habsuit.errors import Notes, blame
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.reader import read_table
from habsuit.names import loose

STREAM = Column("stream", "text", ("tributary", "creek", "river", "name"))
_COLUMNS = (
    STREAM,
    Column("year", "count", ("yr",), required=False, blanks=True),
    Column("marked", "count", ("m", "marks", "tagged", "marked_fish")),
    Column("caught", "count", ("c", "catch", "captured", "captures", "total_caught")),
    Column("recaptured", "count", ("r", "recaptures", "recaps", "recapture", "recap")),
    Column("harvested", "count", ("harvested_tags", "tags_harvested"), required=False, blanks=True),
)


def read_periods(given: Input, notes: Notes) -> pd.DataFrame:
    """Checked counts, one row a period."""
    periods = read_table(given, "periods", _COLUMNS, notes, report_repeats=True)
    if "harvested" in periods:
        periods["harvested"] = periods["harvested"].fillna(0).astype("int64")
    periods["stream"] = one_spelling(periods["stream"], label(given, "periods"), notes)
    with blame(label(given, "periods")):
        check_periods(periods)
    return periods


def one_spelling(names: pd.Series, source: str, notes: Notes) -> pd.Series:
    """Names that differ only in case or spacing, all spelt as the first is."""
    first: dict[str, str] = {}
    for name in names.dropna().unique():
        if first.setdefault(loose(name), name) != name:
            notes.info(
                f"{source}: {name!r} was taken to be {first[loose(name)]!r}.", code="stream_respelt"
            )
    return names.map(lambda name: first[loose(name)], na_action="ignore")
