"""Commands: check."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from habsuit.cli.abundance import Json
from habsuit.cli.console import show_notes, show_table, showing_progress
from habsuit.errors import InputError
from habsuit.wording import counted, rounded

if TYPE_CHECKING:
    from habsuit.study.check import Checked

_JSON_VERSION = 1


def check(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    json: Json = False,
    picture: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE", help="Draw the inputs: .png, .pdf or .svg."),
    ] = None,
) -> None:
    """List every problem in a study's inputs, computing nothing."""
    if picture and picture.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(
            f"--map is {picture}, but it should end in .png, .pdf or .svg.", code="wrong_suffix"
        )
    with showing_progress() as progress:
        progress("Reading the inputs", 0, 1)
        from habsuit.study.check import check_study

        checked = check_study(study)
        if picture:
            progress("Drawing the map", 0, 1)
            picture = _draw(checked, picture)
    if json:
        _print_json(checked, picture)
    else:
        _print_text(checked, study, picture)
    raise typer.Exit(2 if checked.problems else 0)


def _draw(checked: Checked, picture: Path) -> Path | None:
    from habsuit.study.check_map import write_check_map

    try:
        if write_check_map(checked, picture):
            return picture
        checked.notes.warn(
            "No map was drawn, as the water layer could not be read.", code="no_map_drawn"
        )
    except InputError as error:
        checked.problems += error.problems
    return None


def _tributaries(checked: Checked) -> list[tuple[str, float, float]]:
    from habsuit.units import hectares

    river = checked.draft.river
    return [(t.name, hectares(t.water), t.mouth.length) for t in river.tributaries] if river else []


def _print_json(checked: Checked, picture: Path | None) -> None:
    from habsuit.outputs.results import to_json

    keys = "tributary", "water_ha", "mouth_m"
    found = {
        "format_version": _JSON_VERSION,
        "ok": not checked.problems,
        "problems": checked.problems,
        "warnings": [str(note) for note in checked.notes if note.level == "warning"],
        "notes": [str(note) for note in checked.notes if note.level == "info"],
        "tributaries": [dict(zip(keys, row, strict=True)) for row in _tributaries(checked)],
        "map": str(picture) if picture else None,
    }
    print(to_json(found))


def _print_text(checked: Checked, study: Path, picture: Path | None) -> None:
    if rows := _tributaries(checked):
        headings = "Tributary", "Water (ha)", "Mouth (m)"
        show_table(headings, ([name, rounded(ha), f"{m:,.0f}"] for name, ha, m in rows))
        print(flush=True)
    show_notes(checked.notes)
    for problem in checked.problems:
        print(f"Error: {problem}", file=sys.stderr)
    warnings = counted(sum(note.level == "warning" for note in checked.notes), "warning")
    if checked.problems:
        print(f"{counted(len(checked.problems), 'problem')} to correct, and {warnings}.")
    else:
        print(f'No problems, and {warnings}. Next: habsuit run "{study}" --out results')
    print(
        f"The inputs are drawn in {picture}"
        if picture
        else "To see the inputs on a map, add: --map inputs.png"
    )


def register(app: typer.Typer) -> None:
    app.command()(check)
