"""Commands that find where the fish are, with no study file."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import habsuit
from habsuit.cli.column_options import Columns, Ignore, Species, source_of
from habsuit.cli.console import calling_api, show_json, show_tables, show_text
from habsuit.cli.options import (
    Crs,
    Json,
    files_of,
    require_suffix,
    sources,
)
from habsuit.errors import InputError


class Test(StrEnum):
    NORMAL = "normal"
    CALIBRATED = "calibrated"


def hotspots(
    points: Annotated[
        Path,
        typer.Argument(metavar="POINTS", help="Captures: a point layer, or a table of positions."),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.gpkg", help="The GeoPackage to write.")],
    value: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Test this number at each point, not fish per cell."),
    ] = None,
    band: Annotated[
        float | None, typer.Option(metavar="METRES", help="Places this close are neighbours.")
    ] = None,
    cell_size: Annotated[
        float | None, typer.Option(metavar="METRES", help="The side of the cells.")
    ] = None,
    area: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The surveyed area; its empty cells count.")
    ] = None,
    water: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Measure distances through this water.")
    ] = None,
    test: Annotated[
        Test, typer.Option(help="The paper's test, or one calibrated by simulation.")
    ] = Test.NORMAL,
    simulations: Annotated[int, typer.Option(metavar="N", help="For the calibrated test.")] = 999,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="For the calibrated test.")] = 1,
    outlier_sd: Annotated[
        float, typer.Option(metavar="SD", help="Points this isolated do not set the scale.")
    ] = 3.0,
    min_captures: Annotated[
        int | None, typer.Option(metavar="N", help="Fewest to analyse: 60, or 30 with --area.")
    ] = None,
    min_cells: Annotated[
        int, typer.Option(metavar="N", help="Fewest cells, or points with --value, to analyse.")
    ] = 30,
    species: Species = "",
    column: Columns = None,
    ignore: Ignore = None,
    min_length_mm: Annotated[float, typer.Option(metavar="MM", help="Leave out shorter fish.")] = 0,
    crs: Crs = None,
    json: Json = False,
) -> None:
    """Find where captures cluster (Getis-Ord Gi*).

    The cell size and the band are chosen from the data unless you set them.
    """
    require_suffix("--out", out, ".gpkg")
    with calling_api() as notes:
        from habsuit.inputs.source import label
        from habsuit.occurrence.hotspots.settings import CHANCE_CAUTION
        from habsuit.outputs.files.geopackage import write_layers
        from habsuit.outputs.files.single_file import single_file

        settings = habsuit.HotSpotSettings(
            cell_size_m=cell_size,
            band_m=band,
            outlier_sd=outlier_sd,
            min_captures=min_captures,
            min_cells=min_cells,
            test=test.value,
            simulations=simulations,
        )
        files = sources(crs, points=points, area=area, water=water)
        found = habsuit.hot_spots(
            source_of(files["points"], column, ignore),
            value=value,
            area=files.get("area"),
            water=files.get("water"),
            settings=settings,
            seed=seed,
            species=species,
            min_length_mm=min_length_mm,
        )
        summary = found._document()
        if found.status == "analysed":
            with single_file(out, files_of(points, area, water)) as path:
                write_layers({"hot_spots": found.places}, path)
        notes.drop("hot_spots_not_analysed")  # here it is an error
        if summary["hot_90"] and test is Test.NORMAL:
            notes.info(f"{CHANCE_CAUTION}: add --test calibrated.", code="normal_test_too_bold")
    if json:
        show_json(summary | {"test": test.value}, notes)
    if found.status != "analysed":
        name = label(files["points"], "points")
        raise InputError(f"{name}: {summary['message']}", code="hot_spots_not_analysed")
    if not json:
        print(found._headline(), end="\n\n")
        show_tables([found._table()])
        print(f"Wrote {out}. Its column bin is 1, 2 or 3 where hot at 90, 95 or 99% confidence.")


def probit(
    sites: Annotated[
        Path,
        typer.Argument(
            metavar="SITES",
            help="A table of present, upstream, mid_channel and sav_cover; optionally tributary, "
            "and season or date.",
        ),
    ],
    covariate: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Another predictor, a number. May be repeated."),
    ] = None,
    category: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Another predictor, such as gear. May be repeated."),
    ] = None,
    southern: Annotated[
        bool, typer.Option("--southern", help="Give dates the southern hemisphere's seasons.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write every model's coefficients.")
    ] = None,
    species: Species = "",
    column: Columns = None,
    ignore: Ignore = None,
    json: Json = False,
) -> None:
    """Model presence on position in the channel and vegetation."""
    require_suffix("--out", out, ".csv")
    with calling_api(notes_on_error=True) as notes:
        from habsuit.api.occurrence import southern_seasons
        from habsuit.inputs.source import label
        from habsuit.outputs.files.delimited import write_csv
        from habsuit.outputs.files.single_file import single_file

        found = habsuit.probit(
            source_of(sites, column, ignore),
            species=species,
            covariates=covariate or (),
            categories=category or (),
            seasons=southern_seasons() if southern else None,
        )
        if (overall := found.models.iloc[0])["status"] == "too few sites":
            notes.drop("overall_probit_faulty")  # here it is an error
            raise InputError(
                f"{label(sites, 'sites')}: too few sites. {overall['message']}",
                code="too_few_sites",
            )
        if out:
            with single_file(out, files_of(sites)) as path:
                write_csv(found._flat(), path)
    if json:
        show_json(found._document(), notes)
    else:
        show_tables(found._tables())
        show_text("\n".join(found._remarks()))
