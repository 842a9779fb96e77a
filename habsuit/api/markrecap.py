"""Abundance and survival from encounter histories. These names are ``habsuit.markrecap``."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from numpy.typing import ArrayLike

from habsuit.abundance.estimate import Estimate
from habsuit.api.base import Result, announce, call_notes, call_progress
from habsuit.errors import InputError
from habsuit.inputs.fish.encounter_log import LogOptions
from habsuit.inputs.fish.encounters import read_encounters
from habsuit.inputs.fish.model_file import read_candidates
from habsuit.inputs.fish.selection import Selection
from habsuit.inputs.source import Input
from habsuit.inputs.tables.choices import with_choices
from habsuit.markrecap import harvest as weights
from habsuit.markrecap.density import as_estimate, check_area
from habsuit.markrecap.file_settings import Layout
from habsuit.markrecap.histories import Histories
from habsuit.markrecap.model import NAMED, Model, named_models
from habsuit.markrecap.model_set import FittedModels, candidates, fit_model_set
from habsuit.markrecap.schedule import Covariates, Design
from habsuit.names import find_name
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.sections import markrecap_tables
from habsuit.units import Floats


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class MarkrecapResult(Result):
    """Models fitted to one set of histories. Believe only rows whose ``status`` is "ok"."""

    models: pd.DataFrame
    """Best first: ``k``, ``neg2logl``, ``aicc``, ``qaicc``, ``delta`` and ``weight``."""
    abundance: pd.DataFrame
    """N by period, averaged over the models. ``group`` is empty for all fish together."""
    parameters: pd.DataFrame
    """Averaged over the models, for a fish whose numerical covariates are at their means."""
    abundance_by_model: pd.DataFrame
    parameters_by_model: pd.DataFrame
    coefficients: pd.DataFrame
    """Of each model's formulas, on the logit scale (for sigma, the log scale)."""
    c_hat: float
    c_hat_se: float | None
    """The simulation error of a median c-hat."""
    notes: tuple[str, ...]
    _analysis: FittedModels

    def estimate(
        self,
        *,
        period: str | int | None = None,
        stream: str | None = None,
        area_ha: float | None = None,
        per: Literal["suitable", "water"] | None = None,
    ) -> Estimate:
        """The averaged N of a period, to serve as a density in ``habsuit.population``.

        Parameters
        ----------
        period : str or int, optional
            Its name. By default, the last period that is sound.
        stream : str, optional
            The mapped tributary that it refers to.
        area_ha : float, optional
            Or the hectares that it refers to.
        per : {"suitable", "water"}, optional
            What ``area_ha`` measures: suitable habitat or all water. Needed with it.

        Returns
        -------
        Estimate
            The number of fish, with its 95% interval.
        """
        name = None if period is None else str(period)
        return as_estimate(self._analysis, name, stream, area_ha, per)

    def to_frame(self) -> pd.DataFrame:
        """The abundance; or where the design has none, the parameters."""
        return (self.abundance if len(self.abundance) else self.parameters).copy()

    def _table(self) -> Table:
        return self._tables()[-1]

    def _tables(self) -> list[Table]:
        averaged = len(self.models) > 1
        tables = [
            markrecap_tables.model_table(self.models, self.c_hat),
            markrecap_tables.parameter_table(self.parameters, averaged),
        ]
        if len(self.abundance):
            if averaged:
                tables.append(markrecap_tables.comparison_table(self.abundance_by_model))
            tables.append(markrecap_tables.abundance_table(self.abundance, averaged))
        return tables

    def _frames(self) -> dict[str, pd.DataFrame]:
        """The tables as files have them. An average over several models is listed as a model."""
        tables = {"models": self.models, **self._analysis.by_model}
        if len(self.models) > 1:
            for name, averaged in (("abundance", self.abundance), ("parameters", self.parameters)):
                both = pd.concat([averaged.assign(model="(averaged)"), tables[name]])
                tables[name] = both[tables[name].columns]
        return tables

    def _document(self) -> dict[str, Any]:
        def by_group(abundance: pd.DataFrame) -> dict[str, pd.DataFrame]:
            together = abundance["group"] == ""
            return {
                "abundance": abundance[together].drop(columns="group"),
                "abundance_by_group": abundance[~together],
            }

        found, models = self._analysis, []
        for row in self.models.to_dict("records"):
            name = row.pop("model")
            own = {
                k: t[t["model"] == name].drop(columns="model") for k, t in found.by_model.items()
            }
            models.append({"name": name} | row | own | by_group(own["abundance"]))
        return {
            "design": found.histories.schedule.design,
            "fish": found.histories.count.sum(),
            "effective_sample_size": found.sample_size,
            "c_hat": self.c_hat,
            "c_hat_se": self.c_hat_se,
            "models": models,
            **by_group(self.abundance),
            "parameters": self.parameters,
        }

    def _headline(self) -> str:
        best = self.models.iloc[0]
        what = "Fish by period" if len(self.abundance) else "Parameters"
        if len(self.models) == 1:
            return f"{what}, from {best['model']}."
        return (
            f"{what}, averaged over {len(self.models)} models. The best is {best['model']}, "
            f"with weight {best['weight']:.2f}."
        )


def read_histories(
    source: Input,
    *,
    design: Design,
    secondaries: Sequence[int] | None = None,
    intervals: Sequence[float] | None = None,
    periods: Sequence[str | int] | None = None,
    groups: Sequence[str] | None = None,
    covariates: Sequence[str] | None = None,
    period_covariates: Covariates | None = None,
    occasion_covariates: Covariates | None = None,
    occasions: Input | None = None,
    harvest: Input | None = None,
    stream: str | None = None,
    min_length_mm: float = 0,
    period_gap_days: int | None = None,
    species: str = "",
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> Histories:
    """Read encounter histories, or build them from a log of tags.

    Parameters
    ----------
    source : path or DataFrame
        A MARK .inp file, a table of ``ch`` and ``freq``, or a log of ``date`` and ``tag``.
    design : {"closed", "cjs", "robust", "barker-robust"}
        One period of several occasions; several periods of one; several of several; or that, with
        recoveries and resightings between periods.
    secondaries : sequence of int, optional
        The number of occasions in each primary period.
    intervals : sequence of float, optional
        The time from each period to the next, in the unit that survival is to have.
    periods : sequence of str or int, optional
        The periods' names, such as years.
    groups : sequence of str, optional
        The names of an .inp file's columns of frequencies.
    covariates : sequence of str, optional
        The names of an .inp file's covariates.
    period_covariates : mapping, optional
        For each name, a value for every period, for use in formulas.
    occasion_covariates : mapping, optional
        For each name, a value for every occasion, such as its effort.
    occasions : path or DataFrame, optional
        For a log: the ``start``, and optionally the ``end`` and ``period``, of each occasion.
    harvest : path or DataFrame, optional
        For a log: the ``date`` and ``tag`` of fish that anglers reported.
    stream : str, optional
        The stream to use, of a table that has several.
    min_length_mm : float, default 0
        Shorter fish are left out.
    period_gap_days : int, optional
        For a log: a longer gap begins a new period. By default, periods follow the rhythm of its
        surveys.
    species : str, optional
        The species to count, as the table has it. Needed if it holds several.
    columns : mapping, optional
        Your own heading for a column, as in ``{"date": "Day fished"}``.
    ignore : sequence of str, optional
        Headings that are neither read nor asked about.

    Returns
    -------
    Histories
        For `fit`.

    References
    ----------
    Fabrizio MC, Tuckey TD, Latour RJ, White GC, Norris AJ. 2018. Estuaries and Coasts 41:827–840.

    Examples
    --------
    >>> read_histories(pd.DataFrame({"ch": ["110", "011"], "freq": [4, 3]}), design="closed")
    Histories of 7 fish on 3 occasions in 1 period (closed)
    """
    notes = call_notes()
    layout = Layout.of(
        {
            "design": design,
            "secondaries": secondaries,
            "intervals": intervals,
            "periods": periods,
            "groups": groups,
            "covariates": covariates,
            "period_covariates": dict(period_covariates or {}),
            "occasion_covariates": dict(occasion_covariates or {}),
            "period_gap_days": period_gap_days,
        }
    )
    options = _options(occasions, harvest, species, min_length_mm, stream)
    histories = read_encounters(with_choices(source, columns, ignore), layout, options, notes)
    announce(notes)
    return histories


def fit(
    histories: Histories,
    models: Model | Mapping[str, Model] | str | Sequence[str],
    *,
    c_hat: float | Literal["median"] = 1.0,
    c_hat_period: str | int | None = None,
    seed: int = 1,
) -> MarkrecapResult:
    """Fit models by maximum likelihood, then rank them and average over them.

    Parameters
    ----------
    histories : Histories
        From `read_histories`.
    models : Model, mapping of Model, str or sequence of str
        Your own models, or the names of usual ones: "M0", "Mt", "Mb", "Mh", "Mth", "cjs", "robust",
        "robust-M0", "barker-robust" or "barker-robust-M0".
    c_hat : float or "median", default 1
        Overdispersion, by which variances are multiplied. "median" estimates it by simulating the
        model with most parameters.
    c_hat_period : str or int, optional
        Estimate it from the live captures of this period alone.
    seed : int, default 1
        The same seed gives the same random draws.

    Returns
    -------
    MarkrecapResult
        The ``models``, and their averaged ``abundance`` and ``parameters``, with 95% limits.

    References
    ----------
    Fabrizio MC, Tuckey TD, Latour RJ, White GC, Norris AJ. 2018. Estuaries and Coasts 41:827–840.

    Examples
    --------
    >>> table = pd.DataFrame({"ch": ["10", "01", "11"], "freq": [80, 40, 20]})
    >>> print(fit(read_histories(table, design="closed"), "Mt").estimate())
    300 fish (95% interval 229–428), Huggins closed captures
    """
    if not isinstance(histories, Histories):
        raise InputError(
            "fit takes what read_histories returns. For a file, use fit_file.", code="bad_argument"
        )
    if isinstance(models, Model):
        models = {"model": models}
    elif not isinstance(models, Mapping):
        names = [models] if isinstance(models, str) else list(models)
        if not all(isinstance(name, str) for name in names):
            raise InputError(
                'Name your models in a dictionary: {"constant": Model(), ...}.', code="bad_argument"
            )
        design, models = named_models(names)
        if design != histories.schedule.design:
            raise InputError(
                f"{names[0]} is a model of the {design} design, and the histories were read as "
                f"{histories.schedule.design}. Read them with design={design!r}.",
                code="wrong_design",
            )
    if not all(isinstance(model, Model) for model in models.values()):
        raise InputError(
            'Each model should be a Model, such as Model(p="occasion").', code="bad_argument"
        )
    notes, period = call_notes(), None if c_hat_period is None else str(c_hat_period)
    found = fit_model_set(candidates(histories, models, c_hat, period), notes, seed)
    return _result(found, announce(notes))


def fit_file(
    histories: Input,
    model_file: str | os.PathLike[str],
    *,
    occasions: Input | None = None,
    harvest: Input | None = None,
    stream: str | None = None,
    min_length_mm: float = 0,
    seed: int = 1,
    species: str = "",
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> MarkrecapResult:
    """Read histories as a model file lays them out, and fit its models.

    Parameters
    ----------
    histories : path or DataFrame
        A MARK .inp file, a table of ``ch`` and ``freq``, or a log of ``date`` and ``tag``.
    model_file : path
        A TOML file of the design and the models, as docs/markrecap.md describes.
    occasions : path or DataFrame, optional
        For a log: the ``start``, and optionally the ``end`` and ``period``, of each occasion.
    harvest : path or DataFrame, optional
        For a log: the ``date`` and ``tag`` of fish that anglers reported.
    stream : str, optional
        The stream to use, of a table that has several.
    min_length_mm : float, default 0
        Shorter fish are left out.
    seed : int, default 1
        The same seed gives the same random draws.
    species : str, optional
        The species to count, as the table has it. Needed if it holds several.
    columns : mapping, optional
        Your own heading for a column, as in ``{"date": "Day fished"}``.
    ignore : sequence of str, optional
        Headings that are neither read nor asked about.

    Returns
    -------
    MarkrecapResult
        As from `fit`.

    References
    ----------
    Fabrizio MC, Tuckey TD, Latour RJ, White GC, Norris AJ. 2018. Estuaries and Coasts 41:827–840.

    Examples
    --------
    >>> import tempfile
    >>> table = pd.DataFrame({"ch": ["10", "01", "11"], "freq": [80, 40, 20]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     models = Path(folder, "models.toml")
    ...     _ = models.write_text('design = "closed"\\nmodels.by_day.p = "occasion"')
    ...     round(fit_file(table, models).estimate().n)
    300
    """
    histories = with_choices(histories, columns, ignore)
    notes, options = call_notes(), _options(occasions, harvest, species, min_length_mm, stream)
    found = fit_model_set(read_candidates(histories, Path(model_file), options, notes), notes, seed)
    return _result(found, announce(notes))


def models_meant(given: list[str]) -> list[str] | Path:
    """The names of models, or the one model file, that a command was given."""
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


def fit_as_commanded(
    histories: Input,
    models: list[str] | Path,
    *,
    occasions: Input | None,
    harvest: Input | None,
    stream: str | None,
    species: str,
    min_length_mm: float,
    heterogeneity: bool,
    area_ha: float | None,
    per: str | None,
    seed: int,
    **layout: Any,
) -> MarkrecapResult:
    """`fit_file`, with named models or a file whose ``layout`` may be overridden. For commands."""
    check_area(area_ha, per)
    notes, options = call_notes(), _options(occasions, harvest, species, min_length_mm, stream)
    wanted = read_candidates(histories, models, options, notes, heterogeneity, **layout)
    return _result(fit_model_set(wanted, notes, seed, call_progress()), announce(notes))


def _options(
    occasions: Input | None,
    harvest: Input | None,
    species: str,
    min_length_mm: float,
    stream: str | None,
) -> LogOptions:
    return LogOptions(
        occasions, harvest, Selection(species, min_length_mm, stream, must_select=True)
    )


def _result(found: FittedModels, notes: tuple[str, ...]) -> MarkrecapResult:
    return MarkrecapResult(
        models=found.models,
        abundance=found.abundance.copy(),
        parameters=found.parameters,
        abundance_by_model=found.by_model["abundance"],
        parameters_by_model=found.by_model["parameters"],
        coefficients=found.by_model["coefficients"],
        c_hat=found.c_hat,
        c_hat_se=found.c_hat_se,
        notes=notes,
        _analysis=found,
    )


def count_from_weight(
    weight_lb: ArrayLike,
    *,
    intercept: float = weights.INTERCEPT,
    fish_per_lb: float = weights.FISH_PER_LB,
    valid_lb: tuple[float, float] = weights.VALID_LB,
) -> float | Floats:
    """Estimate the fish in a day's harvest from its weight, by a straight line.

    The default line is that for blue catfish in the James River.

    Parameters
    ----------
    weight_lb : float or array
        The day's harvest, in pounds.
    intercept : float, default 64.889
        The line's value at no weight, in fish.
    fish_per_lb : float, default 1.223
        Its slope.
    valid_lb : (float, float), default (217.0, 1409.0)
        The weights to which the line was fitted. Others give a warning.

    Returns
    -------
    float or numpy.ndarray
        The number of fish, in the shape of ``weight_lb``.

    References
    ----------
    Fabrizio MC, Tuckey TD, Latour RJ, White GC, Norris AJ. 2018. Estuaries and Coasts 41:827–840.

    Examples
    --------
    >>> round(count_from_weight(500))
    676
    """
    notes = call_notes()
    counts = weights.count_from_weight(weight_lb, notes, intercept, fish_per_lb, valid_lb)
    announce(notes)
    return counts if counts.ndim else float(counts)
