"""The command that fits mark-recapture models to encounter histories."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from habsuit.cli.console import show_notes, show_table, showing_progress
from habsuit.errors import InputError, Notes
from habsuit.wording import rounded

if TYPE_CHECKING:
    from habsuit.abundance.estimate import Estimate
    from habsuit.markrecap.model_set import FittedModels

T = TypeVar("T")


class Per(StrEnum):
    SUITABLE = "suitable"
    WATER = "water"


def register(app: typer.Typer) -> None:
    app.command()(markrecap)


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def markrecap(
    histories: Annotated[
        Path,
        typer.Argument(
            metavar="HISTORIES",
            help="A MARK .inp file, a table of ch and freq, or a log of date and tag.",
        ),
    ],
    model: Annotated[
        list[str],
        _option(
            "NAME_OR_FILE",
            "M0, Mt, Mb, Mh or Mth (repeat to compare them); cjs, robust or barker-robust; or a "
            "model file.",
        ),
    ],
    secondaries: Annotated[
        str | None, _option("3,3,2", "The occasions in each primary period.")
    ] = None,
    heterogeneity: Annotated[
        bool, typer.Option("--heterogeneity", help="Let catchability vary between fish.")
    ] = False,
    intervals: Annotated[
        str | None, _option("1,1,2", "The times between primary periods, if not all 1.")
    ] = None,
    groups: Annotated[
        str | None, _option("NAMES", "The frequency columns of an .inp file, such as male,female.")
    ] = None,
    covariates: Annotated[
        str | None, _option("NAMES", "The covariate columns of an .inp file, such as length.")
    ] = None,
    occasions: Annotated[
        Path | None, _option("FILE", "For a log: a table of start, end, period and effort.")
    ] = None,
    harvest: Annotated[
        Path | None, _option("FILE", "For a log: a table of the date and tag of dead fish.")
    ] = None,
    stream: Annotated[str | None, _option("NAME", "For a log: use only this stream.")] = None,
    min_length_mm: Annotated[float, _option("MM", "For a log: leave out shorter fish.")] = 0,
    c_hat: Annotated[
        str | None, _option("NUMBER|median", "Overdispersion; median estimates it by simulation.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="For the simulations of median c-hat.")] = 1,
    area_ha: Annotated[
        float | None, _option("HA", "The area sampled, to give a density. Needs --per.")
    ] = None,
    per: Annotated[
        Per | None, typer.Option(help="Whether that area is suitable habitat or all water.")
    ] = None,
    period: Annotated[
        str | None, _option("NAME", "The period of the density; by default the last that is sound.")
    ] = None,
    out: Annotated[Path | None, _option("DIR", "Also write the tables there, as CSV.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")] = False,
) -> None:
    """Estimate abundance and survival from the encounter histories of tagged fish."""
    from habsuit.inputs.fish.encounter_log import LogOptions
    from habsuit.inputs.fish.model_file import read_candidates
    from habsuit.inputs.source import Source
    from habsuit.markrecap.density import as_estimate, check_area
    from habsuit.markrecap.model_set import fit_model_set
    from habsuit.outputs.results import to_json

    notes, models = Notes(), _models(model)
    check_area(area_ha, per)
    if period is not None and area_ha is None:
        raise InputError(
            "--period chooses the N of a density. Give --area-ha and --per too.",
            code="bad_argument",
        )
    try:
        with showing_progress() as progress:
            wanted = read_candidates(
                histories,
                models,
                LogOptions(occasions, harvest, stream, min_length_mm),
                notes,
                heterogeneity,
                secondaries=_list("--secondaries", secondaries, int, "whole numbers"),
                intervals=_list("--intervals", intervals, float, "numbers"),
                groups=_list("--groups", groups, str, "names"),
                covariates=_list("--covariates", covariates, str, "names"),
                c_hat=_number_or_word(c_hat),
            )
            found = fit_model_set(wanted, notes, seed, progress)
        estimate = None
        if area_ha and per:
            try:
                estimate = as_estimate(found, period, None, area_ha, per.value)
            except InputError as error:  # the fit is worth showing all the same
                notes.warn(str(error), code="no_density")
        if out:
            given = [histories, occasions, harvest, models if isinstance(models, Path) else None]
            _write(found, out, [f for path in given if path for f in Source(path=path).files()])
    finally:
        show_notes(notes)
    if json:
        print(to_json(_document(found, estimate, notes)))
    else:
        _show(found, estimate)


def _models(given: list[str]) -> list[str] | Path:
    from habsuit.markrecap.model import NAMED
    from habsuit.names import find_name

    files = [
        text
        for text in given
        if not find_name(text, NAMED) and (re.search(r"[./\\]", text) or Path(text[:200]).is_file())
    ]
    if files and len(given) > 1:
        raise InputError(
            "--model takes one model file, or names. Put all the models in the file.",
            code="bad_argument",
        )
    return Path(files[0]) if files else [n.strip() for text in given for n in text.split(",")]


def _list(flag: str, text: str | None, kind: Callable[[str], T], what: str) -> list[T] | None:
    if text is None:
        return None
    parts = text.split(",") if kind is str else re.split(r"\s*[,;]\s*|\s+", text.strip())
    try:
        return [kind(part.strip()) for part in parts if part.strip()]
    except ValueError:
        raise InputError(
            f"{flag} is {text!r}, but it should be {what} between commas.", code="bad_argument"
        ) from None


def _number_or_word(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def _write(found: FittedModels, folder: Path, inputs: list[Path]) -> None:
    """One file a table. The average over several models is listed first, as a model."""
    import pandas as pd

    from habsuit.outputs.files.delimited import write_csv
    from habsuit.outputs.files.single_file import single_file

    tables = {"models": found.models, **found.by_model}
    if len(found.models) > 1:
        for name, averaged in (("abundance", found.abundance), ("parameters", found.parameters)):
            both = pd.concat([averaged.assign(model="(averaged)"), tables[name]])
            tables[name] = both[tables[name].columns]
    with ExitStack() as files:
        for name, table in tables.items():
            path = files.enter_context(single_file(folder / f"markrecap_{name}.csv", inputs))
            write_csv(table, path)


def _document(found: FittedModels, estimate: Estimate | None, notes: Notes) -> dict[str, Any]:
    def by_group(abundance: Any) -> dict[str, Any]:
        together = abundance["group"] == ""
        return {
            "abundance": abundance[together].drop(columns="group"),
            "abundance_by_group": abundance[~together],
        }

    models = []
    for row in found.models.to_dict("records"):
        name = row.pop("model")
        own = {k: t[t["model"] == name].drop(columns="model") for k, t in found.by_model.items()}
        models.append({"name": name} | row | own | by_group(own["abundance"]))
    return {
        "format_version": 1,
        "design": found.histories.schedule.design,
        "fish": found.histories.count.sum(),
        "effective_sample_size": found.sample_size,
        "c_hat": found.c_hat,
        "c_hat_se": found.c_hat_se,
        "models": models,
        **by_group(found.abundance),
        "parameters": found.parameters,
        "density": estimate and _density(estimate),
        "warnings": [str(note) for note in notes if note.level == "warning"],
    }


def _density(estimate: Estimate) -> dict[str, Any]:
    values = {"per_ha": estimate.n, "se": estimate.se, "low": estimate.low, "high": estimate.high}
    area = estimate.area_ha or 1
    per_ha = {name: (value or 0) / area for name, value in values.items()}
    return per_ha | {"area_ha": area, "per": estimate.per, "method": estimate.method}


def _show(found: FittedModels, estimate: Estimate | None) -> None:
    from habsuit.outputs.sections import markrecap_tables as written

    averaged = len(found.models) > 1
    print(f"{found.histories}.")
    tables = [
        written.model_table(found.models, found.c_hat),
        written.parameter_table(found.parameters, averaged),
    ]
    if len(found.abundance):
        tables += [written.comparison_table(found.by_model["abundance"])] if averaged else []
        tables.append(written.abundance_table(found.abundance, averaged))
    for table in tables:
        print(f"\n{table.caption}")
        show_table(table.headings, table.rows)
    if estimate:
        density = _density(estimate)
        middle, low, high = (rounded(density[name]) for name in ("per_ha", "low", "high"))
        print(
            f"\n{middle} fish per hectare of {written.HECTARES[estimate.per]} "
            f"(95% interval {low}–{high}), {estimate.method}."
        )
