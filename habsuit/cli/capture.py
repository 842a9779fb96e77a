"""Commands that calibrate capture probability and correct catches for it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import habsuit
from habsuit.cli.console import calling_api, show_json, show_tables
from habsuit.cli.options import (
    Json,
    files_of,
    require_suffix,
)

if TYPE_CHECKING:
    import pandas as pd

    from habsuit.api.capture import Calibration
    from habsuit.outputs.render.blocks import Table


def _option(*names: str, metavar: str, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


Saved = Annotated[
    Path, typer.Argument(metavar="CALIBRATION", help="The file that `capture fit` wrote.")
]
Species = Annotated[str | None, _option(metavar="NAME", help="Only this species.")]
_IF_NONE = "where the table has none."
Secchi = Annotated[float | None, _option(metavar="M", help=f"Secchi depth, {_IF_NONE}")]
Conductivity = Annotated[float | None, _option(metavar="µS/CM", help=f"Conductivity, {_IF_NONE}")]
Wood = Annotated[float | None, _option(metavar="M3", help=f"Wood in a subunit, {_IF_NONE}")]
Csv = Annotated[Path | None, _option(metavar="F.csv", help="Also write the table to this file.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same random draws.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for command in (fit, predict, correct):
        group.command()(command)
    summary = "Calibrate electrofishing capture probability, and correct catches for it."
    app.add_typer(group, name="capture", help=summary)


def fit(
    subunits: Annotated[Path, _option(metavar="F", help="Table: subunit, segment, bank, wood_m3.")],
    occasions: Annotated[
        Path, _option(metavar="F", help="Table: season, occasion, secchi_m, conductivity_us_cm.")
    ],
    captures: Annotated[
        Path,
        _option(
            metavar="F", help="Table: season, occasion, tag, subunit, species, length_mm, radio."
        ),
    ],
    out: Annotated[Path, _option(metavar="F.json", help="The calibration to write.")],
    fixes: Annotated[
        Path | None,
        _option(
            metavar="F", help="Table: season, occasion, tag, status, from_segment, to_segment."
        ),
    ] = None,
    model: Annotated[
        list[str] | None,
        _option(
            metavar="FORMULA",
            help='Of capture, such as "species + secchi". Repeat it to rank and average several. '
            "With none, a simpler form of the paper's.",
        ),
    ] = None,
    movement: Annotated[
        list[str] | None, _option(metavar="FORMULA", help="Of drift along the river. Repeatable.")
    ] = None,
    outside_segments: Annotated[
        int, typer.Option(help="How far beyond the reach a fish may go; 0 if nets close it.")
    ] = 4,
    chains: Annotated[int, typer.Option(help="Independent runs of the sampler.")] = 4,
    draws: Annotated[int, typer.Option(help="For each chain; more if the chains disagree.")] = 500,
    figures: Annotated[
        Path | None, _option(metavar="DIR", help="Draw probability by season and by length here.")
    ] = None,
    simulated: Annotated[bool, typer.Option("--simulated", help="Label it as simulated.")] = False,
    seed: Seed = 1,
    json: Json = False,
) -> None:
    """Fit capture probability to a trial with tagged fish. Needs the [bayes] extra."""
    require_suffix("--out", out, ".json")
    with calling_api() as notes:
        from habsuit.outputs.files.calibration_json import write_calibration
        from habsuit.outputs.files.single_file import single_file
        from habsuit.outputs.sections import capture_tables

        inputs = files_of(subunits, occasions, captures, fixes)
        with single_file(out, inputs) as path:  # refuses a bad place before the wait
            found = habsuit.capture.fit(
                subunits,
                occasions,
                captures,
                fixes,
                capture_models=model or (),
                movement_models=movement or (),
                outside_segments=outside_segments,
                chains=chains,
                draws=draws,
                seed=seed,
                simulated=simulated,
            )
            write_calibration(found._fitted, path)
    if figures:
        _draw(found, figures, inputs)
    if json:
        names = "models", "parameters", "model_parameters"
        show_json({"simulated": simulated} | {name: getattr(found, name) for name in names}, notes)
        return
    # A first column of formulas is too wide for a terminal, and is listed above instead.
    models = capture_tables.models_table(found.models)
    ranked = replace(
        models,
        caption="\n".join([models.caption, *(row[0] for row in models.rows)]),
        rows=[[str(rank), *row[1:]] for rank, row in enumerate(models.rows, 1)],
    )
    _show(found, found._table(), ranked, capture_tables.sampling_table(found.models))
    print(f"Wrote {out}. Apply it with: habsuit capture correct")


def predict(
    calibration: Saved,
    conditions: Annotated[
        Path | None,
        typer.Argument(metavar="[CONDITIONS]", help="A table of species, length_mm, secchi_m, …"),
    ] = None,
    species: Species = None,
    length_mm: Annotated[float | None, _option(metavar="MM", help=f"Length, {_IF_NONE}")] = None,
    secchi_m: Secchi = None,
    conductivity_us_cm: Conductivity = None,
    wood_m3: Wood = None,
    out: Csv = None,
    json: Json = False,
) -> None:
    """Give the chance that one pass catches a fish. What is not given is the trial's mean."""
    require_suffix("--out", out, ".csv")
    given = _given(
        length_mm=length_mm,
        secchi_m=secchi_m,
        conductivity_us_cm=conductivity_us_cm,
        wood_m3=wood_m3,
    )
    with calling_api() as notes:
        from habsuit.api.capture import load_to_apply
        from habsuit.outputs.sections.capture_tables import predictions_table

        saved = load_to_apply(calibration)
        table = saved.predict(conditions, species=species, conditions=given)
        if out:
            _write_table(saved, table, out, files_of(calibration, conditions))
    if json:
        show_json({"simulated": saved._fitted.simulated, "predictions": table}, notes)
    else:
        _show(saved, predictions_table(table))


def correct(
    calibration: Saved,
    survey: Annotated[
        Path,
        typer.Argument(
            metavar="SURVEY",
            help="A table, one row a fish: species, length_mm, secchi_m, conductivity_us_cm, "
            "wood_m3; optionally survey, stream, area_ha and count.",
        ),
    ],
    species: Species = None,
    min_length_mm: Annotated[float, _option(metavar="MM", help="Leave out shorter fish.")] = 0,
    secchi_m: Secchi = None,
    conductivity_us_cm: Conductivity = None,
    wood_m3: Wood = None,
    seed: Seed = 1,
    out: Csv = None,
    json: Json = False,
) -> None:
    """Turn a survey's catch into a number of fish, with its interval."""
    require_suffix("--out", out, ".csv")
    given = _given(secchi_m=secchi_m, conductivity_us_cm=conductivity_us_cm, wood_m3=wood_m3)
    with calling_api() as notes:
        from habsuit.api.capture import load_to_apply

        saved = load_to_apply(calibration)
        found = saved.correct(
            survey, species=species, conditions=given, min_length_mm=min_length_mm, seed=seed
        )
        if out:
            _write_table(saved, found.surveys, out, files_of(calibration, survey))
    if json:
        show_json({"simulated": saved._fitted.simulated, "surveys": found.surveys}, notes)
    else:
        _show(saved, found._table())


def _given(**values: float | None) -> dict[str, float]:
    return {name: value for name, value in values.items() if value is not None}


def _write_table(saved: Calibration, table: pd.DataFrame, out: Path, inputs: list[Path]) -> None:
    from habsuit.outputs.files.delimited import write_csv
    from habsuit.outputs.files.single_file import single_file

    with single_file(out, inputs) as path:
        write_csv(table.assign(data="simulated") if saved._fitted.simulated else table, path)


def _draw(saved: Calibration, folder: Path, inputs: list[Path]) -> None:
    from habsuit.outputs.files.single_file import single_file
    from habsuit.outputs.render.figures import as_png, finished
    from habsuit.outputs.sections.capture_tables import lengths_picture, seasons_picture

    fitted = saved._fitted
    for picture in (seasons_picture(fitted.by_season()), lengths_picture(fitted.by_length())):
        if len(picture.data):
            with single_file(folder / f"{picture.name}.png", inputs) as path:
                path.write_bytes(as_png(finished(picture.draw, simulated=fitted.simulated)))
            _write_table(saved, picture.data, folder / f"{picture.name}.csv", inputs)


def _show(saved: Calibration, *tables: Table) -> None:
    if saved._fitted.simulated:
        print("(Simulated calibration.)\n")
    show_tables(tables)
