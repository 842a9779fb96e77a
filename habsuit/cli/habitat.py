"""Commands that work on map layers, with no study file."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import habsuit
from habsuit.cli.console import calling_api
from habsuit.cli.options import (
    Crs,
    Jobs,
    NoReport,
    Out,
    Scheduler,
    files_of,
    require_suffix,
    sources,
)
from habsuit.cli.study import show_study
from habsuit.wording import counted

Water = Annotated[
    Path, typer.Argument(metavar="WATER", help="Polygons: a river, or tributaries already cut.")
]
Mouths = Annotated[Path, typer.Option(metavar="FILE", help="A named line across each mouth.")]
Sav = Annotated[Path | None, typer.Option(metavar="FILE", help="Polygons of submerged vegetation.")]
CloseGaps = Annotated[
    float, typer.Option(metavar="METRES", help="Join water across bridges up to this wide.")
]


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
    low, high = density_interval or (None, None)
    settings = {
        "inputs": sources(crs, water=water, mouths=mouths, sav=sav),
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
    with calling_api():
        from habsuit.api.study import run_settings

        found = run_settings(settings, out, jobs, scheduler)
    show_study(found)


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
    require_suffix("--out", out, ".csv")
    with calling_api():
        from habsuit.outputs.files.delimited import write_points_csv
        from habsuit.outputs.files.single_file import single_file

        files = sources(crs, points=points, water=water, mouths=mouths, sav=sav)
        table = habsuit.channel_indices(
            files["points"],
            files["water"],
            files["mouths"],
            sav=files.get("sav"),
            channel=habsuit.ChannelSettings(close_gaps_m=close_gaps),
        )
        with single_file(out, files_of(points, water, mouths, sav)) as path:
            write_points_csv(table, path)
    placed = int(table["tributary"].notna().sum())
    print(f"Wrote {counted(len(table), 'point')} to {out}; {placed:,} lie in a tributary.")
