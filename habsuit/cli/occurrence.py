"""Commands that find where the fish are, with no study file."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from habsuit.cli.abundance import Json
from habsuit.cli.console import show_notes, show_table, showing_progress
from habsuit.cli.habitat import Crs
from habsuit.errors import InputError, Notes

if TYPE_CHECKING:
    from habsuit.occurrence.probit.subsets import ProbitModels

JSON_VERSION = 1


class Test(StrEnum):
    NORMAL = "normal"
    CALIBRATED = "calibrated"


def register(app: typer.Typer) -> None:
    app.command()(hotspots)
    app.command()(probit)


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
    crs: Crs = None,
    json: Json = False,
) -> None:
    """Find where captures cluster (Getis-Ord Gi*).

    The cell size and the band are chosen from the data unless you set them.
    """
    notes = Notes()
    with showing_progress() as progress:
        from habsuit.inputs.source import Source, label
        from habsuit.occurrence.hotspots.settings import CHANCE_CAUTION, HotSpotSettings
        from habsuit.outputs.files.geopackage import write_layers
        from habsuit.outputs.files.single_file import single_file
        from habsuit.outputs.sections.occurrence_words import hot_spot_headline
        from habsuit.study.point_hot_spots import hot_spots_of_points

        _require_suffix(out, ".gpkg")
        settings = HotSpotSettings(
            cell_size_m=cell_size,
            band_m=band,
            outlier_sd=outlier_sd,
            min_captures=min_captures,
            min_cells=min_cells,
            test=test.value,
            simulations=simulations,
        )
        paths = {"points": points, "area": area, "water": water}
        files = {role: Source(path=path, crs=crs) for role, path in paths.items() if path}
        progress("Looking for hot spots", 0, 1)
        found, layer = hot_spots_of_points(
            files["points"], value, files.get("area"), files.get("water"), settings, seed, notes
        )
        if found.status == "analysed":
            with single_file(out, [f for source in files.values() for f in source.files()]) as path:
                write_layers({"hot_spots": layer}, path)
    summary = found.summary()
    if summary["hot_90"] and test is Test.NORMAL:
        notes.info(f"{CHANCE_CAUTION}: add --test calibrated.", code="normal_test_too_bold")
    show_notes(notes)
    if json:
        _print_json(summary | {"test": test.value}, notes)
    if found.status != "analysed":
        raise InputError(
            f"{label(files['points'], 'points')}: {found.message}", code="hot_spots_not_analysed"
        )
    if not json:
        print(hot_spot_headline(summary, "cells" if value is None else "points"))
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
    json: Json = False,
) -> None:
    """Model presence on position in the channel and vegetation."""
    from habsuit.inputs.fish.sites import read_sites
    from habsuit.inputs.source import Source, label
    from habsuit.occurrence.probit.subsets import fit_models
    from habsuit.occurrence.seasons import usual_seasons
    from habsuit.outputs.files.delimited import write_csv
    from habsuit.outputs.files.single_file import single_file

    if out:
        _require_suffix(out, ".csv")
    notes, source = Notes(), Source(path=sites)
    seasons = usual_seasons(southern=True) if southern else None
    table, predictors = read_sites(source, covariate or (), category or (), seasons, notes)
    models = fit_models(table, predictors, notes)
    if models.overall.status == "too few sites":
        show_notes(note for note in notes if note.code != "overall_probit_faulty")
        raise InputError(
            f"{label(source, 'sites')}: too few sites. {models.overall.message}",
            code="too_few_sites",
        )
    if out:
        with single_file(out, source.files()) as path:
            write_csv(_flat(models), path)
    show_notes(notes)
    if json:
        _print_json({"models": _documents(models), "spearman": models.correlations}, notes)
    else:
        _show_models(models)


def _require_suffix(out: Path, suffix: str) -> None:
    if out.suffix.lower() != suffix:
        raise InputError(
            f"--out is {out}, but it should be a file that ends in {suffix}.", code="wrong_suffix"
        )


def _print_json(content: dict[str, Any], notes: Notes) -> None:
    from habsuit.outputs.results import to_json

    warnings = [str(note) for note in notes if note.level == "warning"]
    print(to_json({"format_version": JSON_VERSION, **content, "warnings": warnings}))


def _flat(models: ProbitModels) -> Any:
    """One row a coefficient, and one for a model that has none."""
    coefficients = models.coefficients().drop(columns=["tributary", "season"])
    return models.table().merge(coefficients, on="model", how="left")


def _documents(models: ProbitModels) -> list[dict[str, Any]]:
    rows = zip(models.table().to_dict("records"), models.fits.values(), strict=True)
    return [
        row | model.coefficients.rename(columns={"estimate": "coefficients"}).to_dict()
        for row, model in rows
    ]


def _show_models(models: ProbitModels) -> None:
    import textwrap

    from habsuit.outputs.sections import probit_tables as tables

    table, coefficients = models.table(), models.coefficients()
    for shown in (
        tables.models_table(table, coefficients),
        tables.overall_table(table, coefficients),
        tables.correlations_table(models.correlations),
    ):
        if shown.rows:
            print(f"{shown.caption}\n")
            # A Windows console may lack the typographic minus, and a sign must not be lost.
            show_table(shown.headings, ([c.replace("−", "-") for c in row] for row in shown.rows))
            print()
    for text in (tables.CODING, *tables.remarks(table)):
        print(textwrap.fill(text, 100, subsequent_indent="  "))
