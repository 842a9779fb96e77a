"""Commands that work on map layers, with no study file."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import habsuit
from habsuit.cli import map_options as maps
from habsuit.cli.console import calling_api, show_json, show_tables
from habsuit.cli.options import (
    AllNotes,
    Backdrop,
    BackdropCredit,
    Crs,
    Jobs,
    Json,
    NoReport,
    Out,
    Scheduler,
    files_of,
    require_suffix,
    sources,
)
from habsuit.cli.study import show_study
from habsuit.errors import InputError
from habsuit.wording import counted


def mouths(
    context: typer.Context,
    water: maps.Water,
    out: Annotated[Path, typer.Option(metavar="FILE.gpkg", help="The layer of lines to write.")],
    mouths: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="Lines of your own, to keep.")
    ] = None,
    names: maps.Names = None,
    min_tributary: maps.MinTributary = None,
    split_bays: maps.SplitBays = False,
    pick: maps.Pick = None,
    at: maps.At = None,
    within: maps.Within = None,
    keep_wetland: maps.KeepWetland = False,
    creek_lines: maps.CreekLines = None,
    line_width: maps.LineWidth = None,
    close_gaps: maps.CloseGaps = 0.0,
    crs: Crs = None,
    as_json: Json = False,
) -> None:
    """Find the tributaries, and write a named line across each mouth.

    WATER may be a STUDY.toml, whose water, mouths and settings are then used.
    """
    require_suffix("--out", out, ".gpkg")
    with calling_api() as notes:
        from habsuit.api.mouths import mouth_table
        from habsuit.outputs.files.geopackage import write_layers
        from habsuit.outputs.files.single_file import single_file

        arguments, files = _mouth_arguments(context)
        found = habsuit.find_mouths(**arguments)
        with single_file(out, files) as path:
            write_layers({"mouths": found}, path)
    if as_json:
        rows = found.drop(columns="geometry").to_dict("records")
        show_json({"out": str(out), "crs": found.crs.to_string(), "mouths": rows}, notes)
    else:
        show_tables([mouth_table(found)])
        print(f"Wrote {counted(len(found), 'mouth')} to {out}.")


def _mouth_arguments(context: typer.Context) -> tuple[dict[str, Any], list[Path]]:
    """The arguments for ``find_mouths``, from flags or a study file, and the files they name."""
    options = context.params
    first, *others = options["water"]
    if not first.lower().endswith(".toml"):
        layers = maps.layers(options)
        drawn = layers.pop("mouths", None)
        return {**layers, "drawn": drawn, "channel": maps.channel(options)}, maps.files(options)
    if others or any(options[name] for name in options.keys() - {"water", "out", "as_json"}):
        raise InputError(
            "A study file gives every layer and setting. Add only --out and --json to it.",
            code="bad_argument",
        )
    from habsuit.api.study_outline import mouth_arguments

    return mouth_arguments(Path(first))


def habitat(
    context: typer.Context,
    water: maps.Water,
    out: Out,
    mouths: maps.Mouths = None,
    sav: maps.Sav = None,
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
    names: maps.Names = None,
    min_tributary: maps.MinTributary = None,
    split_bays: maps.SplitBays = False,
    pick: maps.Pick = None,
    at: maps.At = None,
    within: maps.Within = None,
    keep_wetland: maps.KeepWetland = False,
    creek_lines: maps.CreekLines = None,
    line_width: maps.LineWidth = None,
    close_gaps: maps.CloseGaps = 0.0,
    side: maps.Side = None,
    open_end: maps.OpenEnd = None,
    least_water_body: maps.LeastWaterBody = None,
    count_main_stem: maps.CountMainStem = False,
    least_island: maps.LeastIsland = None,
    least_channel_width: maps.LeastChannelWidth = None,
    crs: Crs = None,
    backdrop: Backdrop = None,
    backdrop_credit: BackdropCredit = "",
    no_report: NoReport = False,
    notes: AllNotes = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Map suitable habitat, and fish if given a density."""
    low, high = density_interval or (None, None)
    settings = {
        "inputs": maps.layers(context.params),
        "channel": maps.channel(context.params),
        "habitat": {
            "sav_edge_m": sav_edge,
            "nearshore_below": nearshore_below,
            "upstream_from": upstream_from,
            "sensitivity": False,
        },
        "abundance": {"density_per_ha": density, "density_low": low, "density_high": high},
        "output": {
            "cell_size_m": cell_size,
            "report": not no_report,
            "backdrop": backdrop,
            "backdrop_credit": backdrop_credit,
        },
    }
    with calling_api(briefly=not notes):
        from habsuit.api.study import run_settings

        found = run_settings(settings, out, jobs, scheduler)
    show_study(found)


def indices(
    context: typer.Context,
    water: maps.Water,
    points: Annotated[
        Path, typer.Option(metavar="FILE", help="A point layer, or a table with coordinates.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table to write.")],
    mouths: maps.Mouths = None,
    sav: maps.Sav = None,
    names: maps.Names = None,
    min_tributary: maps.MinTributary = None,
    split_bays: maps.SplitBays = False,
    pick: maps.Pick = None,
    at: maps.At = None,
    within: maps.Within = None,
    keep_wetland: maps.KeepWetland = False,
    creek_lines: maps.CreekLines = None,
    line_width: maps.LineWidth = None,
    close_gaps: maps.CloseGaps = 0.0,
    side: maps.Side = None,
    open_end: maps.OpenEnd = None,
    least_water_body: maps.LeastWaterBody = None,
    count_main_stem: maps.CountMainStem = False,
    least_island: maps.LeastIsland = None,
    least_channel_width: maps.LeastChannelWidth = None,
    crs: Crs = None,
) -> None:
    """Give points their upstream and mid-channel indices."""
    require_suffix("--out", out, ".csv")
    with calling_api():
        from habsuit.outputs.files.delimited import write_points_csv
        from habsuit.outputs.files.single_file import single_file

        table = habsuit.channel_indices(
            sources(crs, points=points)["points"],
            **maps.layers(context.params),
            channel=maps.channel(context.params),
        )
        with single_file(out, [*files_of(points), *maps.files(context.params)]) as path:
            write_points_csv(table, path)
    placed = int(table["tributary"].notna().sum())
    print(f"Wrote {counted(len(table), 'point')} to {out}; {placed:,} lie in a tributary.")
