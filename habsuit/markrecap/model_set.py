"""Fitting a set of models to one data set: ranked, averaged, and with their faults named."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from habsuit.errors import InputError, Notes, Problems, blame
from habsuit.markrecap import estimates, fitting
from habsuit.markrecap.fitting import BOUNDARY, CONFOUNDED, OK, Fit
from habsuit.markrecap.histories import Histories, effective_sample_size, one_period
from habsuit.markrecap.likelihood import Likelihood
from habsuit.markrecap.model import Model, describe
from habsuit.markrecap.overdispersion import MedianCHat, median_c_hat
from habsuit.markrecap.ranking import NEGLIGIBLE_WEIGHT, akaike_weights, average, qaicc
from habsuit.markrecap.structure import Structure, classify
from habsuit.names import suggest
from habsuit.progress import Progress, silently
from habsuit.wording import listed

CHat: TypeAlias = float | Literal["median"]

_POOR_FIT = 3.0  # a ĉ beyond which the model's structure is suspect
_LARGE_SIGMA = 3.0


@dataclass(frozen=True)
class Candidates:
    """Models that have been checked against some histories, and are ready to fit."""

    histories: Histories
    models: Mapping[str, Model]
    likelihoods: dict[str, Likelihood]
    c_hat: CHat
    c_hat_period: int | None


@dataclass(frozen=True)
class FittedModels:
    histories: Histories
    models: pd.DataFrame  # best first
    abundance: pd.DataFrame  # averaged over the models, as the parameters are
    parameters: pd.DataFrame
    by_model: dict[str, pd.DataFrame]  # abundance, parameters and coefficients, with `model`
    c_hat: float
    c_hat_se: float | None  # where it was estimated
    sample_size: int


def candidates(
    histories: Histories,
    models: Mapping[str, Model],
    c_hat: CHat = 1.0,
    c_hat_period: str | None = None,
) -> Candidates:
    """Check everything that can be checked without fitting."""
    problems, likelihoods, periods = Problems(), {}, histories.schedule.periods
    if not models:
        problems.add(
            "There is no model to fit. Give at least one.",
            code="no_model",
            about="markrecap.models",
        )
    if c_hat != "median" and (isinstance(c_hat, str) or not 1 <= c_hat < np.inf):
        problems.add(
            f"c-hat is {c_hat!r}, but it should be a number, 1 or more, or 'median'.",
            code="bad_setting",
            about="markrecap.c_hat",
        )
    at = None
    if c_hat_period is not None and c_hat == "median":
        if c_hat_period not in periods:
            problems.add(
                f"c_hat_period is {c_hat_period!r}. {suggest(c_hat_period, periods)}",
                code="unknown_period",
                about="markrecap.c_hat",
            )
        else:
            at = periods.index(c_hat_period)
            if histories.schedule.secondaries[at] < 3 or not histories.caught_in[:, at].any():
                problems.add(
                    "c_hat_period needs captures on 3 or more occasions. Choose another.",
                    code="bad_setting",
                    about="markrecap.c_hat",
                )
    for name, model in models.items():
        with problems.gather(), blame(f"model {name!r}"):
            likelihoods[name] = fitting.likelihood_of(Structure(model, histories), histories)
    problems.raise_any()
    return Candidates(histories, models, likelihoods, c_hat, at)


def fit_model_set(
    given: Candidates, notes: Notes, seed: int = 1, progress: Progress = silently
) -> FittedModels:
    histories, fits = given.histories, {}
    for done, (name, likelihood) in enumerate(given.likelihoods.items()):
        progress(f"Fitting {name}", done, len(given.models))
        fits[name] = fitting.fit_model(likelihood)
    if isinstance(given.c_hat, str):
        median = _median_c_hat(given, fits, seed, notes, progress)
        c_hat, c_hat_se = median.value, median.se
    else:
        c_hat, c_hat_se = float(given.c_hat), None
    n = effective_sample_size(histories)
    ranking = _ranking(given, fits, n, c_hat)
    best_first, weights = [fits[name] for name in ranking["model"]], ranking["weight"].to_numpy()
    fish, groups = _typical_fish(histories, best_first)
    raw = {
        "abundance": [fitting.abundance(fit, histories) for fit in best_first],
        "parameters": [fitting.parameters(fit, fish, groups) for fit in best_first],
        "coefficients": [fitting.coefficients(fit) for fit in best_first],
    }
    for table in (table for kind in raw.values() for table in kind):
        table["se"] *= np.sqrt(c_hat)
    finished = {
        "abundance": map(estimates.abundance_table, raw["abundance"]),
        "parameters": map(estimates.parameter_table, raw["parameters"]),
        "coefficients": iter(raw["coefficients"]),
    }
    analysis = FittedModels(
        histories=histories,
        models=ranking,
        abundance=estimates.abundance_table(
            average(raw["abundance"], weights, ["period", "group", "caught"])
        ),
        parameters=estimates.parameter_table(
            average(raw["parameters"], weights, ["parameter", "group", "period", "time"])
        ),
        by_model={
            kind: pd.concat(dict(zip(ranking["model"], each, strict=True)), names=["model", None])
            .reset_index(level="model")
            .reset_index(drop=True)
            for kind, each in finished.items()
        },
        c_hat=c_hat,
        c_hat_se=c_hat_se,
        sample_size=n,
    )
    _name_faults(analysis, notes)
    return analysis


def _ranking(given: Candidates, fits: dict[str, Fit], n: int, c_hat: float) -> pd.DataFrame:
    design = given.histories.schedule.design
    table = pd.DataFrame(
        [(name, fit.maximum.k, fit.maximum.neg2logl) for name, fit in fits.items()],
        columns=["model", "k", "neg2logl"],
    )
    converged = np.array([fit.maximum.converged for fit in fits.values()])
    table["aicc"] = qaicc(table["neg2logl"], table["k"], n)
    table["qaicc"] = qaicc(table["neg2logl"], table["k"], n, c_hat)
    usable = table["qaicc"].where(converged & np.isfinite(table["qaicc"]))
    table["delta"] = usable - usable.min()
    table["weight"] = akaike_weights(usable.to_numpy())
    table["converged"] = converged
    table["formulas"] = [describe(given.models[name], design) for name in fits]
    return table.sort_values("delta", kind="stable", ignore_index=True)


def _typical_fish(histories: Histories, fits: list[Fit]) -> tuple[pd.DataFrame, list[str]]:
    """A fish of each kind that some model tells apart, with every number at its mean."""
    blocks = [one.block for fit in fits for one in fit.likelihood.structure.predictors]
    kinds = list(dict.fromkeys(n for b in blocks for n in b.individual if n in b.levels))
    fish = classify(histories.covariates, kinds)[1]
    names = [", ".join(map(str, row)) for row in fish.to_numpy()]
    means = {n: b.centres[n] for b in blocks for n in b.individual if n in b.centres}
    return fish.assign(**means), names


def _median_c_hat(
    given: Candidates, fits: dict[str, Fit], seed: int, notes: Notes, progress: Progress
) -> MedianCHat:
    """From the model with most parameters, or from the live captures of one period."""
    if given.c_hat_period is None:
        name = max(
            fits,
            key=lambda name: (
                not fits[name].likelihood.structure.continuous,
                fits[name].maximum.converged,
                fits[name].maximum.k,
            ),
        )
        fit, source = fits[name], f"model {name!r}"
    else:
        closed = one_period(given.histories, given.c_hat_period)
        varied = any(fit.likelihood.structure.heterogeneous for fit in fits.values())
        model = Model.of({"p": "occasion", "sigma": "1" if varied else 0})
        fit = fitting.fit_model(fitting.likelihood_of(Structure(model, closed), closed))
        period = given.histories.schedule.periods[given.c_hat_period]
        source = f"model {'Mth' if varied else 'Mt'} on the live captures of period {period}"
    with blame(source):
        if not fit.maximum.converged:
            raise InputError(
                "it did not converge, so it gives no median c-hat. Simplify it.",
                code="not_converged",
                about="markrecap.c_hat",
            )
        found = median_c_hat(fit, seed, progress=progress)
    notes.info(
        f"Median c-hat is {found.value:.2f} (simulation error {found.se:.2f}), from "
        f"{found.simulations} simulations of {source}.",
        code="median_c_hat",
        about="markrecap.c_hat",
    )
    return found


def _name_faults(analysis: FittedModels, notes: Notes) -> None:
    if analysis.c_hat > _POOR_FIT:
        notes.warn(
            f"c-hat is {analysis.c_hat:.1f}. Above {_POOR_FIT:g} the models probably lack "
            "something, and wider intervals do not cure the bias.",
            code="high_c_hat",
            about="markrecap.c_hat",
        )
    for model in analysis.models.itertuples():
        own = {kind: t[t["model"] == model.model] for kind, t in analysis.by_model.items()}
        say = notes.warn if model.weight > NEGLIGIBLE_WEIGHT / 2 else notes.info
        if not model.converged:
            notes.warn(
                f"Model {model.model!r} did not converge, and has no weight. Simplify it.",
                code="not_converged",
            )
        elif not np.isfinite(model.aicc):
            notes.warn(
                f"Model {model.model!r} has too many parameters for the data: no weight.",
                code="too_many_parameters",
            )
        for status, fault in (
            (BOUNDARY, "on a boundary, with no standard error"),
            (CONFOUNDED, "confounded, so that the data cannot give a value"),
        ):
            if names := _having(status, own["parameters"], own["abundance"]):
                say(
                    f"Model {model.model!r} has estimates {fault}: {listed(names)}.",
                    code="doubtful_estimates",
                )
        if (own["parameters"].query("parameter == 'sigma'")["estimate"] > _LARGE_SIGMA).any():
            say(
                f"Model {model.model!r} has sigma above {_LARGE_SIGMA:g}: most fish could hardly "
                "be caught, so N rests on the assumed normal curve and not on the data.",
                code="high_heterogeneity",
            )
    sound = set(analysis.by_model["abundance"].query(f"status == '{OK}'")["period"])
    unsound = analysis.abundance.query(f"group == '' and status != '{OK}'")["period"]
    if spoilt := [period for period in unsound if period in sound]:
        notes.warn(
            f"N has no average in period {listed(spoilt)}, since models that cannot estimate it "
            "have much of the weight. Leave them out, if you can justify it, to average the rest.",
            code="no_average",
        )
    totals = analysis.abundance.query(f"group == '' and status == '{OK}'")
    if vague := list(totals["period"][totals["se"] > totals["estimate"] / 2]):
        notes.warn(
            f"The standard error of N is over half of N in period {listed(vague)}. Use the "
            "interval and not the estimate; more recaptures would narrow it.",
            code="vague_abundance",
        )


def _having(status: str, parameters: pd.DataFrame, abundance: pd.DataFrame) -> list[str]:
    rows = parameters[parameters["status"] == status][["parameter", "group", "time"]]
    periods = abundance[(abundance["status"] == status) & (abundance["group"] == "")]["period"]
    names = [estimates.label(*row) for row in rows.to_numpy()]
    return names + ([f"N ({', '.join(periods)})"] if len(periods) else [])
