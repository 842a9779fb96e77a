"""Calibrating and correcting from files, for the commands, scripts and the capture step alike."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from habsuit.capture.calibrate import Prepared, fit_calibration, prepare_fit, require_sampler
from habsuit.capture.calibration import FittedCalibration, Posterior, with_columns
from habsuit.capture.correction import Corrected, correct_catches
from habsuit.capture.settings import FitSettings
from habsuit.errors import InputError, Notes
from habsuit.inputs.capture.catch_to_correct import read_catch_to_correct, read_conditions
from habsuit.inputs.capture.trial_tables import read_trial
from habsuit.inputs.source import Input, as_source
from habsuit.progress import Progress


@dataclass(frozen=True, eq=False)
class TrialFiles:
    subunits: Input
    occasions: Input
    captures: Input
    fixes: Input | None

    def prepare(self, settings: FitSettings, notes: Notes) -> Prepared:
        """Read and check the trial, and that it can be fitted here."""
        require_sampler()
        trial = read_trial(
            self.subunits, self.occasions, self.captures, self.fixes, settings, notes
        )
        return prepare_fit(trial, settings, notes)

    def fit(
        self, prepared: Prepared, seed: int, simulated: bool, notes: Notes, progress: Progress
    ) -> FittedCalibration:
        sources = {
            role: as_source(given) for role, given in vars(self).items() if given is not None
        }
        return fit_calibration(
            prepared,
            seed=_seed(seed),
            simulated=simulated,
            checksums={role: source.sha256() for role, source in sources.items() if source},
            notes=notes,
            progress=progress,
        )


def predict(
    posterior: Posterior,
    table: Input | None,
    *,
    species: str | None,
    conditions: Mapping[str, float],
    notes: Notes,
) -> pd.DataFrame:
    """Capture probability with its 95% interval, for each row of conditions."""
    rows = read_conditions(table, posterior, species, conditions, notes)
    found = posterior.summary(rows).assign(extrapolated=posterior.beyond(rows, notes))
    return with_columns(found).reset_index(drop=True)


def correct(
    posterior: Posterior,
    survey: Input,
    *,
    species: str | None,
    conditions: Mapping[str, float],
    min_length_mm: float,
    seed: int,
    notes: Notes,
) -> Corrected:
    if not 0 <= min_length_mm < math.inf:
        raise InputError(
            f"min_length_mm is {min_length_mm:g}, but it should be 0 or more.", code="bad_argument"
        )
    catches, wanted = read_catch_to_correct(
        survey, posterior, species, conditions, min_length_mm, notes
    )
    return correct_catches(
        posterior, catches, wanted, min_length_mm=min_length_mm, seed=_seed(seed), notes=notes
    )


def note_if_simulated(fitted: FittedCalibration, notes: Notes) -> None:
    if fitted.simulated:
        notes.warn(
            "The calibration was fitted to simulated data, and says nothing of real fish.",
            code="simulated_calibration",
            about="capture.calibration",
        )


def _seed(seed: int) -> int:
    if seed < 0:
        raise InputError(
            f"seed is {seed}, but it should be 0 or more.", code="bad_setting", about="seed"
        )
    return seed
