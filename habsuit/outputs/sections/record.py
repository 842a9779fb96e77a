"""Report section: what is needed to repeat the run, and how its tables were read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import PureWindowsPath
from typing import Any

from habsuit.accounts import understood
from habsuit.outputs.render.blocks import Paragraph, Section, Table
from habsuit.outputs.results import Results
from habsuit.wording import counted


def section(results: Results) -> Section:
    versions = dict(results.versions)
    own = versions.pop("habsuit")
    libraries = ", ".join(f"{name} {version}" for name, version in versions.items())
    inputs = Table(
        "The files that were read.",
        ["Input", "File", "Checksum (SHA-256, first 16 digits)"],
        [
            [role, file_name(source["path"]), source["sha256"][:16]]
            for role, source in results.inputs.items()
        ],
        text_columns=3,
    )
    text = (
        f"Computed by habsuit {own} with random seed {results.seed}, using {libraries}. Every "
        "setting and the full checksums are in results.json."
    )
    accounts = account_tables(results.totals.get("tables_read", []))
    return Section("Inputs and versions", [inputs, *accounts, Paragraph(text)])


def account_tables(accounts: Iterable[Mapping[str, Any]]) -> list[Table]:
    """For each table that was read, what became of its columns."""
    return [
        Table(
            f"How {one['file']} was read as {one['input']}: {counted(one['rows'], 'row')}"
            + (f", holding {understood(one['counts'])}." if one["counts"] else "."),
            ["Column", "Read as"],
            [[c["heading"], _use(c)] for c in one["columns"]],
            text_columns=2,
        )
        for one in accounts
    ]


def _use(column: Mapping[str, Any]) -> str:
    return f"{column['read_as']}. {column['doubt']}" if column["doubt"] else column["read_as"]


def file_name(path: object) -> str:
    """A file's name without its folders, which are no business of a report's readers."""
    return PureWindowsPath(str(path)).name  # it splits at either kind of slash
