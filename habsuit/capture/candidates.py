"""The models to fit: those asked for, or the paper's as far as the trial can support it."""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd

from habsuit.capture.covariates import Covariates
from habsuit.capture.settings import PAPER_CAPTURE, PAPER_MOVEMENT, FitSettings
from habsuit.capture.terms import SWITCHES, Formula, column_of, parse, term_name
from habsuit.capture.trial import Trial
from habsuit.errors import InputError, Notes
from habsuit.wording import listed


def candidates(
    trial: Trial, chances: pd.DataFrame, settings: FitSettings, notes: Notes
) -> list[tuple[Formula, Formula]]:
    """Every pair of a capture formula and a movement formula."""
    covariates = Covariates.of(trial, chances)
    varying = {name for name, span in covariates.conditions.items() if span.low < span.high}
    varying |= {name for name in ("length", *SWITCHES) if chances[name].nunique() > 1}
    if fixed := [name for name in settings.variables() if name not in varying]:
        raise InputError(
            f"{listed(map(column_of, fixed))} does not vary among the tagged fish's chances of "
            "recapture, so its effect cannot be estimated. Take it out of the formulas.",
            code="constant_covariate",
            about="capture.capture_models",
        )
    unusable = [name for name in parse(PAPER_CAPTURE).variables if name not in varying]
    if unusable and not settings.capture_models:
        say = notes.warn if "secchi" in unusable else notes.info
        say(
            f"The trial has no {listed(map(column_of, unusable))}, or only one value, so the "
            "calibration leaves that out and cannot correct for it.",
            code="covariate_left_out",
        )
    captures = _distinct(settings.capture_models) or [parse(PAPER_CAPTURE).without(unusable)]
    movements = _distinct(settings.movement_models) or [parse(PAPER_MOVEMENT).without(unusable)]
    for movement in movements:
        _check_drift(movement, set(trial.subunit_covariates))
    for capture in captures:
        _check_confounding(capture, trial, covariates, notes)
    return list(product(captures, movements))


def _distinct(texts: tuple[str, ...]) -> list[Formula]:
    """A model written twice would have twice its weight."""
    found: dict[frozenset[object], Formula] = {}
    for formula in map(parse, texts):
        found.setdefault(frozenset(zip(formula.terms, formula.by_species, strict=True)), formula)
    return list(found.values())


def _check_drift(movement: Formula, of_subunits: set[str]) -> None:
    for term in movement.terms:
        if {*term} & of_subunits and {*term} - of_subunits:
            raise InputError(
                f"The movement term {term_name(term)} cannot be fitted: in movement, a covariate "
                "of the subunits may interact only with species. Write its parts as separate "
                "terms.",
                code="bad_formula",
                about="capture.movement_models",
            )


def _check_confounding(
    capture: Formula, trial: Trial, covariates: Covariates, notes: Notes
) -> None:
    """Two seasons cannot tell Secchi depth from conductivity, for one."""
    for table in (trial.occasion_covariates, trial.subunit_covariates):
        terms = [term for term in capture.terms if {*term} <= set(table)]
        columns = covariates.products(terms, table)
        sizes = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
        if np.linalg.matrix_rank(columns / sizes, tol=1e-8) < len(terms):
            notes.warn(
                f"The trial cannot tell apart the effects of {listed(map(term_name, terms[1:]))}, "
                "which vary together in it. Their split comes from the prior: drop one.",
                code="confounded_covariates",
                about="capture.capture_models",
            )
