"""Commands that work on map layers, with no study file."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from habsuit.cli.console import show_notes, showing_progress
from habsuit.cli.study import Jobs, NoReport, Out, Scheduler, run_and_show
from habsuit.errors import InputError, Notes
from habsuit.wording import counted

if TYPE_CHECKING:
    from habsuit.inputs.source import Source

Water = Annotated[
    Path, typer.Argument(metavar="WATER", help="Polygons: a river, or tributaries already cut.")
]
Mouths = Annotated[Path, typer.Option(metavar="FILE", help="A named line across each mouth.")]
Sav = Annotated[Path | None, typer.Option(metavar="FILE", help="Polygons of submerged vegetation.")]
Crs = Annotated[
    str | None,
    typer.Option("--crs", metavar="CRS", help="The CRS of files that state none, as EPSG:26918."),
]
CloseGaps = Annotated[
    float, typer.Option(metavar="METRES", help="Join water across bridges up to this wide.")
]


def _sources(crs: str | None, **paths: Path | None) -> dict[str, Source]:
    from habsuit.inputs.source import Source

    return {role: Source(path=path, crs=crs) for role, path in paths.items() if path}


def habitat(
    water: Water,
    mouths: Mouths,
    out: Out,
    sav: Sav = None,
    density: Annotated[
        float | None, typer.Option(metavar="D", help="Fish per suitable hectare.")
    ] = None,
    density_interval: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="The density's 95% interval."),
    ] = None,
    cell_size: Annotated[float, typer.Option(metavar="METRES", help="Of the rasters.")] = 2.0,
    sav_edge: Annotated[
        float, typer.Option(metavar="METRES", help="Suitable this near the edge of SAV.")
    ] = 5.0,
    nearshore_below: Annotated[
        float, typer.Option(metavar="INDEX", help="Suitable below this mid-channel index.")
    ] = 0.3,
    upstream_from: Annotated[
        float, typer.Option(metavar="INDEX", help="Suitable from this upstream index.")
    ] = 0.85,
    close_gaps: CloseGaps = 0.0,
    crs: Crs = None,
    no_report: NoReport = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Map suitable habitat, and fish if given a density."""
    from habsuit.study.schema.study import FORMAT_VERSION, Study

    low, high = density_interval or (None, None)
    settings = {
        "format_version": FORMAT_VERSION,
        "inputs": _sources(crs, water=water, mouths=mouths, sav=sav),
        "channel": {"close_gaps_m": close_gaps},
        "habitat": {
            "sav_edge_m": sav_edge,
            "nearshore_below": nearshore_below,
            "upstream_from": upstream_from,
            "sensitivity": False,
        },
        "abundance": {"density_per_ha": density, "density_low": low, "density_high": high},
        "output": {"cell_size_m": cell_size, "report": not no_report},
    }
    run_and_show(Study.of(settings), out, Notes(), jobs, scheduler)


def indices(
    water: Water,
    mouths: Mouths,
    points: Annotated[
        Path, typer.Option(metavar="FILE", help="A point layer, or a table with coordinates.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table to write.")],
    sav: Sav = None,
    close_gaps: CloseGaps = 0.0,
    crs: Crs = None,
) -> None:
    """Give points their upstream and mid-channel indices."""
    notes = Notes()
    with showing_progress() as progress:
        from habsuit.channel.settings import ChannelSettings
        from habsuit.inputs.maps.geography import read_geography
        from habsuit.outputs.files.delimited import write_points_csv
        from habsuit.outputs.files.single_file import single_file
        from habsuit.study.point_indices import point_indices

        if out.suffix.lower() != ".csv":
            raise InputError(
                f"--out is {out}, but it should be a file that ends in .csv.", code="wrong_suffix"
            )
        files = _sources(crs, water=water, mouths=mouths, sav=sav, points=points)
        settings = ChannelSettings(close_gaps_m=close_gaps)
        geography = read_geography(
            files["water"], files["mouths"], files.get("sav"), None, settings, notes
        )
        table = point_indices(files["points"], geography, bool(sav), settings, notes, progress)
        with single_file(out, [file for one in files.values() for file in one.files()]) as path:
            write_points_csv(table, path)
    show_notes(notes)
    placed = int(table["tributary"].notna().sum())
    print(f"Wrote {counted(len(table), 'point')} to {out}; {placed:,} lie in a tributary.")
