"""The command that fits mark-recapture models to encounter histories."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from habsuit.cli.column_options import Columns, Ignore, Species, source_of
from habsuit.cli.console import calling_api, show_json, show_tables
from habsuit.cli.options import (
    Json,
    files_of,
)
from habsuit.errors import InputError
from habsuit.wording import rounded

if TYPE_CHECKING:
    from habsuit import Estimate
    from habsuit.api.markrecap import MarkrecapResult

T = TypeVar("T")


class Per(StrEnum):
    SUITABLE = "suitable"
    WATER = "water"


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
            "M0, Mt, Mb, Mh or Mth (repeat to compare them); cjs; robust or barker-robust, with "
            "-M0 added for c = p; or a model file.",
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
    species: Species = "",
    column: Columns = None,
    ignore: Ignore = None,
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
    json: Json = False,
) -> None:
    """Estimate abundance and survival from the encounter histories of tagged fish."""
    if period is not None and area_ha is None:
        raise InputError(
            "--period chooses the N of a density. Give --area-ha and --per too.",
            code="bad_argument",
        )
    with calling_api(notes_on_error=True) as notes:
        from habsuit.api.markrecap import fit_as_commanded, models_meant

        models = models_meant(model)
        found = fit_as_commanded(
            source_of(histories, column, ignore),
            models,
            occasions=occasions,
            harvest=harvest,
            stream=stream,
            species=species,
            min_length_mm=min_length_mm,
            heterogeneity=heterogeneity,
            area_ha=area_ha,
            per=per,
            seed=seed,
            secondaries=_list("--secondaries", secondaries, int, "whole numbers"),
            intervals=_list("--intervals", intervals, float, "numbers"),
            groups=_list("--groups", groups, str, "names"),
            covariates=_list("--covariates", covariates, str, "names"),
            c_hat=_number_or_word(c_hat),
        )
        density = None
        if area_ha and per:
            try:
                density = _density(found.estimate(period=period, area_ha=area_ha, per=per.value))
            except InputError as error:  # the fit is worth showing all the same
                notes.warn(str(error), code="no_density")
        if out:
            model_file = models if isinstance(models, Path) else None
            _write(found, out, files_of(histories, occasions, harvest, model_file))
    if json:
        show_json(found._document() | {"density": density}, notes)
    else:
        _show(found, density)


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


def _density(estimate: Estimate) -> dict[str, Any]:
    values = {"per_ha": estimate.n, "se": estimate.se, "low": estimate.low, "high": estimate.high}
    area = estimate.area_ha or 1
    per_ha = {name: (value or 0) / area for name, value in values.items()}
    return per_ha | {"area_ha": area, "per": estimate.per, "method": estimate.method}


def _write(found: MarkrecapResult, folder: Path, inputs: list[Path]) -> None:
    from habsuit.outputs.files.delimited import write_csv
    from habsuit.outputs.files.single_file import single_file

    with ExitStack() as files:
        for name, table in found._frames().items():
            path = files.enter_context(single_file(folder / f"markrecap_{name}.csv", inputs))
            write_csv(table, path)


def _show(found: MarkrecapResult, density: dict[str, Any] | None) -> None:
    from habsuit.outputs.sections.markrecap_tables import HECTARES

    print(f"{found._analysis.histories}.\n")
    show_tables(found._tables())
    if density:
        middle, low, high = (rounded(density[name]) for name in ("per_ha", "low", "high"))
        print(
            f"{middle} fish per hectare of {HECTARES[density['per']]} "
            f"(95% interval {low}–{high}), {density['method']}."
        )
