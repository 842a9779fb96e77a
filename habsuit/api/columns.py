"""How the columns of one table are read. For commands."""

from __future__ import annotations

from habsuit.api.base import call_notes
from habsuit.inputs.fish.description import Description, describe
from habsuit.inputs.fish.selection import Selection
from habsuit.inputs.source import Input
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.sections.record import account_tables


def describe_columns(
    table: Input, role: str | None, species: str, adult_length_mm: float
) -> Description:
    return describe(table, role, Selection(species, adult_length_mm), call_notes())


def tables(found: Description) -> list[Table]:
    account = found.account
    species = [[name, f"{count:,}"] for name, count in account.species.items()]
    unit = "Fish" if account.species_in == "columns" else "Rows"
    return [*account_tables([account.document()]), Table("", ["Species", unit], species)]
