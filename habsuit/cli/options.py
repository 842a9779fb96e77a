"""Options that several commands share, and the files that they name."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from habsuit.errors import InputError

if TYPE_CHECKING:
    from habsuit.inputs.source import Source

Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write results to.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip the reports.")]
AllNotes = Annotated[
    bool, typer.Option("--notes", help="Print every note and warning, with none merged.")
]
Backdrop = Annotated[
    Path | None, typer.Option(metavar="IMAGE", help="A georeferenced image to show behind maps.")
]
BackdropCredit = Annotated[str, typer.Option(metavar="TEXT", help="Whose image the backdrop is.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to use. By default, one for each core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use the Dask cluster at this address.")
]
Crs = Annotated[
    str | None,
    typer.Option("--crs", metavar="CRS", help="The CRS of files that state none, as EPSG:26918."),
]


def sources(crs: str | None, **paths: Path | None) -> dict[str, Source]:
    """The files that were given, by their role."""
    from habsuit.inputs.source import Source

    return {role: Source(path=path, crs=crs) for role, path in paths.items() if path}


def files_of(*paths: Path | None) -> list[Path]:
    """Every file that holds a part of these inputs, so that none is overwritten."""
    from habsuit.inputs.source import Source

    return [file for path in paths if path for file in Source(path=path).files()]


def require_suffix(flag: str, path: Path | None, *suffixes: str) -> None:
    if path and (path.suffix.lower() not in suffixes or path.is_dir()):
        endings = " or ".join(filter(None, [", ".join(suffixes[:-1]), suffixes[-1]]))
        raise InputError(
            f"{flag} is {path}, but it should be a file that ends in {endings}.",
            code="wrong_suffix",
        )
