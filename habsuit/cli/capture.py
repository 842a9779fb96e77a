"""Commands that calibrate capture probability and correct catches for it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from habsuit.cli.abundance import Json
from habsuit.cli.console import show_notes, show_table, showing_progress
from habsuit.errors import InputError, Notes

if TYPE_CHECKING:
    import pandas as pd

    from habsuit.capture.calibration import FittedCalibration
    from habsuit.outputs.render.blocks import Table

_JSON_VERSION = 1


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
            "With none, the paper's best model.",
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
    from habsuit.capture.settings import FitSettings
    from habsuit.outputs.files.calibration_json import write_calibration
    from habsuit.outputs.files.single_file import single_file
    from habsuit.outputs.sections import capture_tables as shown
    from habsuit.study.calibrating import TrialFiles

    if out.suffix.lower() != ".json" or out.is_dir():
        raise InputError(f"{out}: a calibration is a .json file. Name it so.", code="wrong_suffix")
    settings = FitSettings(
        capture_models=tuple(model or ()),
        movement_models=tuple(movement or ()),
        outside_segments=outside_segments,
        chains=chains,
        draws=draws,
    )
    notes, files = Notes(), TrialFiles(subunits, occasions, captures, fixes)
    prepared = files.prepare(settings, notes)
    show_notes(notes)  # before the wait, in case they call for a change
    notes, inputs = Notes(), _files(subunits, occasions, captures, fixes)
    with single_file(out, inputs) as path, showing_progress() as progress:
        fitted = files.fit(prepared, seed, simulated, notes, progress)
        write_calibration(fitted, path)
    show_notes(notes)
    if figures:
        _draw(fitted, figures, inputs)
    if json:
        tables = {
            name: getattr(fitted, name) for name in ("models", "parameters", "model_parameters")
        }
        _print_json(fitted, tables, fitted.warnings)
        return
    _show(shown.parameters_table(fitted.parameters), fitted)
    _show(shown.models_table(fitted.models), fitted, listed_above=True)
    _show(shown.sampling_table(fitted.models), fitted)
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
    from habsuit.outputs.sections.capture_tables import predictions_table
    from habsuit.study import calibrating

    notes = Notes()
    fitted = _load(calibration, notes)
    given = _given(
        length_mm=length_mm,
        secchi_m=secchi_m,
        conductivity_us_cm=conductivity_us_cm,
        wood_m3=wood_m3,
    )
    table = calibrating.predict(
        fitted.posterior, conditions, species=species, conditions=given, notes=notes
    )
    _finish(fitted, table, out, _files(calibration, conditions), notes)
    if json:
        _print_json(fitted, {"predictions": table}, _warnings(notes))
    else:
        _show(predictions_table(table), fitted)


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
    from habsuit.outputs.sections.capture_tables import surveys_table
    from habsuit.study import calibrating

    notes = Notes()
    fitted = _load(calibration, notes)
    table = calibrating.correct(
        fitted.posterior,
        survey,
        species=species,
        conditions=_given(
            secchi_m=secchi_m, conductivity_us_cm=conductivity_us_cm, wood_m3=wood_m3
        ),
        min_length_mm=min_length_mm,
        seed=seed,
        notes=notes,
    ).table
    _finish(fitted, table, out, _files(calibration, survey), notes)
    if json:
        _print_json(fitted, {"surveys": table}, _warnings(notes))
    else:
        _show(surveys_table(table), fitted)


def _load(path: Path, notes: Notes) -> FittedCalibration:
    from habsuit.inputs.capture.calibration_file import read_calibration
    from habsuit.inputs.source import Source
    from habsuit.study.calibrating import note_if_simulated

    fitted = read_calibration(Source(path=path), notes)
    note_if_simulated(fitted, notes)
    return fitted


def _given(**values: float | None) -> dict[str, float]:
    return {name: value for name, value in values.items() if value is not None}


def _files(*paths: Path | None) -> list[Path]:
    from habsuit.inputs.source import Source

    return [file for path in paths if path for file in Source(path=path).files()]


def _warnings(notes: Notes) -> list[str]:
    return [str(note) for note in notes if note.level == "warning"]


def _finish(
    fitted: FittedCalibration,
    table: pd.DataFrame,
    out: Path | None,
    inputs: list[Path],
    notes: Notes,
) -> None:
    if out and out.suffix.lower() != ".csv":
        raise InputError(
            f"{out}: the table is written as CSV. End its name with .csv.", code="wrong_suffix"
        )
    show_notes(notes)
    if out:
        _write_table(fitted, table, out, inputs)


def _write_table(
    fitted: FittedCalibration, table: pd.DataFrame, out: Path, inputs: list[Path]
) -> None:
    from habsuit.outputs.files.delimited import write_csv
    from habsuit.outputs.files.single_file import single_file

    with single_file(out, inputs) as path:
        write_csv(table.assign(data="simulated") if fitted.simulated else table, path)


def _draw(fitted: FittedCalibration, folder: Path, inputs: list[Path]) -> None:
    from habsuit.outputs.files.single_file import single_file
    from habsuit.outputs.render.figures import as_png, finished
    from habsuit.outputs.sections.capture_tables import lengths_picture, seasons_picture

    for picture in (seasons_picture(fitted.by_season()), lengths_picture(fitted.by_length())):
        if len(picture.data):
            with single_file(folder / f"{picture.name}.png", inputs) as path:
                path.write_bytes(as_png(finished(picture.draw, simulated=fitted.simulated)))
            _write_table(fitted, picture.data, folder / f"{picture.name}.csv", inputs)


def _print_json(fitted: FittedCalibration, tables: dict[str, Any], warnings: Sequence[str]) -> None:
    from habsuit.outputs.results import to_json

    about = {"format_version": _JSON_VERSION, "simulated": fitted.simulated}
    print(to_json(about | tables | {"warnings": warnings}))


def _show(table: Table, fitted: FittedCalibration, *, listed_above: bool = False) -> None:
    """A table. A first column of formulas is too wide for it, and is listed above instead."""
    print(f"{table.caption}{' (Simulated calibration.)' if fitted.simulated else ''}\n")
    rows = table.rows
    if listed_above:
        print(*(row[0] for row in rows), "", sep="\n")
        rows = [[str(rank), *row[1:]] for rank, row in enumerate(rows, 1)]
    show_table(table.headings, rows)
    print(f"\n{table.note}\n" if table.note else "")
