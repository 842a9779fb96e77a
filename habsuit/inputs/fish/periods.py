"""Tables of mark-recapture periods."""

from __future__ import annotations

import pandas as pd

from habsuit.abundance.chapman import check_periods
from habsuit.errors import Notes, blame
from habsuit.inputs.fish.count_tables import CountTable
from habsuit.inputs.fish.selection import Selection
from habsuit.inputs.source import Input
from habsuit.inputs.tables.catalogue import PERIODS
from habsuit.inputs.tables.reader import note_repeats


def read_periods(
    given: Input, notes: Notes, species: str = "", *, must_select: bool = False
) -> pd.DataFrame:
    """Checked counts, one row a period."""
    table = CountTable(
        given, "periods", PERIODS, Selection(species, must_select=must_select), notes
    )
    as_in_fsa = table.by_letter({"marked": "M", "caught": "n", "recaptured": "m"})
    periods = table.take(PERIODS, as_in_fsa)
    note_repeats(table.cells, table.name, notes)
    if "harvested" in periods:
        periods["harvested"] = periods["harvested"].fillna(0).astype("int64")
    with blame(table.name):
        check_periods(periods)
    return periods
