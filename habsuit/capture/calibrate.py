"""Fitting the candidate models to a trial, and averaging them into a calibration."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module, metadata
from typing import Any

import numpy as np
import pandas as pd

from habsuit._version import __version__
from habsuit.capture import comparison
from habsuit.capture.calibration import FittedCalibration, Posterior
from habsuit.capture.candidate_model import CandidateModel, build_model
from habsuit.capture.candidates import candidates
from habsuit.capture.covariates import Covariates
from habsuit.capture.recapture_chances import chances as chances_of
from habsuit.capture.settings import FitSettings
from habsuit.capture.terms import Formula, parse
from habsuit.capture.trial import Trial
from habsuit.errors import InputError, Notes
from habsuit.progress import Progress, silently
from habsuit.wording import counted, listed

GOOD_EFFECTIVE_DRAWS = 400
_KEPT_DRAWS = 1000
_FEW_RECAPTURES = 10
_NAMES = ["part", "term", "group"]


def require_sampler() -> None:
    """Say how to install NumPyro if it is absent."""
    try:
        import_module("numpyro")
    except ImportError:
        raise InputError(
            "Fitting a calibration needs NumPyro, which is habsuit's [bayes] extra. Install it "
            'where habsuit is installed: python -m pip install "numpyro>=0.16". Predicting and '
            "correcting with a saved calibration work without it.",
            code="missing_extra",
        ) from None


@dataclass(frozen=True, eq=False)
class Prepared:
    """A trial that has passed every check, and the models to fit to it."""

    trial: Trial
    chances: pd.DataFrame
    formulas: list[tuple[Formula, Formula]]
    settings: FitSettings
    warnings: tuple[str, ...]

    def model(self, at: int) -> CandidateModel:
        outside = self.settings.outside_segments
        return build_model(self.trial, self.chances, *self.formulas[at], outside)

    def stand_in(self) -> Posterior:
        """A posterior of the right form that says p is ½, for checking a survey before fitting."""
        terms = tuple(dict.fromkeys(term for capture, _ in self.formulas for term in capture.terms))
        species, covariates = tuple(self.trial.species), Covariates.of(self.trial, self.chances)
        return Posterior(species, terms, np.zeros((1, len(species), len(terms))), covariates)


def prepare_fit(trial: Trial, settings: FitSettings, notes: Notes) -> Prepared:
    """Everything short of sampling. It does not need NumPyro."""
    found = Notes()
    chances = chances_of(trial, found)
    formulas = candidates(trial, chances, settings, found)
    recaptures = (chances["unit"] >= 0).groupby(chances["species"]).sum()
    recaptures = recaptures.reindex(trial.species, fill_value=0)
    if (few := recaptures[recaptures < _FEW_RECAPTURES]).size:
        found.warn(
            f"Few recaptures of {listed(f'{name} ({n})' for name, n in few.items())}: capture "
            "probability there leans on the prior, and corrected catches will be rough.",
            code="few_recaptures",
        )
    if trial.fixes.empty and settings.outside_segments:
        found.warn(
            "There are no radio fixes, so leaving the reach is inferred from recaptures alone, and "
            "rests on the random walk being right.",
            code="no_radio_fixes",
            about="capture.fixes",
        )
    notes.add(found)
    return Prepared(trial, chances, formulas, settings, _warnings(found))


def fit_calibration(
    prepared: Prepared,
    *,
    seed: int,
    simulated: bool,
    checksums: dict[str, str],
    notes: Notes,
    progress: Progress = silently,
) -> FittedCalibration:
    require_sampler()
    trial, found = prepared.trial, Notes()
    fits = [_fit(prepared, at, seed, progress) for at in range(len(prepared.formulas))]
    fits.sort(key=lambda fit: fit.scores["dic"])
    models = pd.DataFrame([{"model": rank} | fit.scores for rank, fit in enumerate(fits, 1)])
    models.insert(4, "delta_dic", models["dic"] - models["dic"].min())
    models.insert(5, "weight", comparison.weights(models["dic"].to_numpy()))
    draws = comparison.averaged([f.draws for f in fits], models["weight"].to_numpy(), trial.species)
    parameters = _summary(draws)
    for rank, fit in enumerate(fits, 1):
        _diagnose(fit, f"Model {rank}" if len(fits) > 1 else "The model", found)
    _check_fit(models, parameters, prepared, found)
    notes.add(found)
    each = pd.concat(
        [fit.parameters for fit in fits], keys=models["model"], names=["model"]
    ).reset_index("model")
    versions = {name: metadata.version(name) for name in ("numpyro", "jax", "numpy")}
    return FittedCalibration(
        posterior=posterior_of(draws, prepared),
        models=models,
        parameters=parameters,
        model_parameters=each.reset_index(drop=True),
        seasons=_seasons(trial),
        trial=_counts(prepared),
        settings=prepared.settings.model_dump(mode="json", include=set(FitSettings.model_fields))
        | {"seed": seed},
        provenance={"versions": {"habsuit": __version__} | versions, "sha256": checksums},
        warnings=prepared.warnings + _warnings(found),
        simulated=simulated,
    )


def named_draws(model: CandidateModel, draws: Any) -> pd.DataFrame:
    """All chains' draws on the reported scales, in columns (part, term, group)."""
    columns = pd.MultiIndex.from_frame(model.parameters[_NAMES])
    return pd.DataFrame(model.natural(draws).reshape(-1, len(columns)), columns=columns)


def posterior_of(draws: pd.DataFrame, prepared: Prepared) -> Posterior:
    """The capture coefficients, thinned and rounded as a calibration file holds them."""
    kept = comparison.evenly(draws["capture"], _KEPT_DRAWS).map(lambda x: float(f"{x:.5g}"))
    species, names = prepared.trial.species, list(dict.fromkeys(term for term, _ in kept))
    values = [[kept[term, s if (term, s) in kept else ""] for s in species] for term in names]
    terms = tuple(parse(name).terms[-1] for name in names)
    covariates = Covariates.of(prepared.trial, prepared.chances)
    return Posterior(tuple(species), terms, np.array(values).T, covariates)


@dataclass(frozen=True, eq=False)
class _Fit:
    draws: pd.DataFrame
    parameters: pd.DataFrame
    scores: dict[str, Any]


def _fit(prepared: Prepared, at: int, seed: int, progress: Progress) -> _Fit:
    from habsuit.capture import sampler

    settings, chances, total = prepared.settings, prepared.chances, len(prepared.formulas)
    task = (
        f"Fitting capture model {at + 1} of {total}" if total > 1 else "Fitting the capture model"
    )
    progress(task, 0, 1)
    model = prepared.model(at)
    chains = sampler.sample(
        model,
        chains=settings.chains,
        draws=settings.draws,
        seed=seed,
        advance=lambda done, steps: progress(task, done, steps),
    )
    draws, natural = named_draws(model, chains.draws), model.natural(chains.draws)
    parameters = _summary(draws).assign(
        r_hat=sampler.r_hat(natural), effective_draws=sampler.effective_draws(natural)
    )
    theta = comparison.evenly(
        pd.DataFrame(np.concatenate(chains.draws)), 2 * _KEPT_DRAWS
    ).to_numpy()
    log_likelihood, chance = sampler.by_chance(model, np.vstack([theta, theta.mean(axis=0)]))
    by_history = comparison.totals(log_likelihood[:-1], chances["history"].to_numpy())
    cells = chances.groupby(["species", "at"]).ngroup().to_numpy()
    caught = (chances["unit"] >= 0).to_numpy(float)
    scores = {
        "capture": str(model.capture),
        "movement": str(model.movement),
        **comparison.information_criteria(by_history, log_likelihood[-1].sum()),
        "bayesian_p": comparison.bayesian_p(
            chance[:-1], caught, cells, np.random.default_rng(seed)
        ),
        "r_hat": parameters["r_hat"].max(skipna=False),
        "effective_draws": parameters["effective_draws"].min(),
        "divergences": chains.divergences,
        "draws": len(draws),
    }
    return _Fit(draws, parameters, scores)


def _summary(draws: pd.DataFrame) -> pd.DataFrame:
    low, high = np.quantile(draws, [0.025, 0.975], axis=0)
    names = pd.DataFrame(list(draws), columns=_NAMES)
    return names.assign(mean=draws.mean().to_numpy(), sd=draws.std().to_numpy(), low=low, high=high)


def _diagnose(fit: _Fit, name: str, notes: Notes) -> None:
    from habsuit.capture.sampler import GOOD_R_HAT

    scores, table = fit.scores, fit.parameters
    if not scores["r_hat"] < GOOD_R_HAT:
        worst = table.sort_values("r_hat", na_position="last").iloc[-1]
        notes.warn(
            f"{name} has not converged: R-hat is {scores['r_hat']:.3f} for "
            f"{' '.join(worst[_NAMES]).strip()}, and should be under {GOOD_R_HAT}. Take more "
            "draws, or simplify the formulas.",
            code="not_converged",
            about="capture.draws",
        )
    if scores["effective_draws"] < GOOD_EFFECTIVE_DRAWS:
        notes.warn(
            f"{name} has as few as {scores['effective_draws']:.0f} effective draws of a parameter, "
            f"and intervals need about {GOOD_EFFECTIVE_DRAWS}. Take more draws.",
            code="few_effective_draws",
            about="capture.draws",
        )
    if scores["divergences"]:
        notes.warn(
            f"{name} had {counted(scores['divergences'], 'divergent transition')} in "
            f"{scores['draws']:,} draws, so part of the posterior may have been missed. Simplify "
            "the formulas, or leave out species with few recaptures.",
            code="divergences",
            about="capture.capture_models",
        )


def _check_fit(
    models: pd.DataFrame, parameters: pd.DataFrame, prepared: Prepared, notes: Notes
) -> None:
    if (p := models["bayesian_p"].iloc[0]) < 0.05:
        notes.warn(
            f"The best model fits poorly (Bayesian p {p:.3f}): recaptures vary between occasions "
            "more than it explains, so its intervals are too narrow. Look for a missing covariate.",
            code="poor_fit",
            about="capture.capture_models",
        )
    if models["weight"].iloc[models["waic"].argmin()] < 0.1:
        notes.warn(
            f"WAIC prefers model {models['waic'].argmin() + 1}, to which DIC gives little weight. "
            "The choice of model is less certain than the weights suggest.",
            code="criteria_disagree",
            about="capture.capture_models",
        )
    outside = prepared.settings.outside_segments
    step = parameters.loc[parameters["term"] == "step_sd", "mean"].max()
    moves = prepared.chances.groupby("history")["moves"].sum().max()
    # To matter, a fish must reach the end of the grid and have time to come back.
    enough = int(np.ceil(2 * step * np.sqrt(max(moves, 2) / 2)))
    if 0 < outside < enough:
        notes.warn(
            f"Fish move about {step:.1f} segments between occasions, so some go further from the "
            f"reach than the {outside} that the model allows. Fit again with outside_segments = "
            f"{enough + 1}.",
            code="moves_beyond_model",
            about="capture.outside_segments",
        )


def _seasons(trial: Trial) -> pd.DataFrame:
    fished = trial.fished.any(axis=1)
    table = pd.concat([trial.occasions[["season"]], trial.occasion_covariates], axis=1)[fished]
    return table.groupby("season", sort=False).mean().reset_index()


def _counts(prepared: Prepared) -> dict[str, int]:
    trial, chances = prepared.trial, prepared.chances
    return {
        "fish": trial.captures["tag"].nunique(),
        "radio_fish": chances.loc[chances["radio"], "tag"].nunique(),
        "recaptures": int((chances["unit"] >= 0).sum()),
        "fixes": len(trial.fixes),
        "seasons": trial.occasions["season"].nunique(),
        "occasions": len(trial.occasions),
        "subunits": len(trial.subunits),
    }


def _warnings(notes: Notes) -> tuple[str, ...]:
    return tuple(note.text for note in notes.warnings)
