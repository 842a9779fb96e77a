"""Calibrating electrofishing capture probability, and correcting catches for it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import pandas as pd

from habsuit.abundance.estimate import Estimate
from habsuit.api.base import Result, announce, before_a_wait, call_notes, call_progress
from habsuit.capture.calibration import FittedCalibration
from habsuit.capture.correction import Corrected
from habsuit.capture.settings import FitSettings
from habsuit.errors import InputError
from habsuit.inputs.capture.calibration_file import read_calibration
from habsuit.inputs.source import Input, Source
from habsuit.names import find_name
from habsuit.outputs.files.calibration_json import write_calibration
from habsuit.outputs.files.single_file import single_file
from habsuit.outputs.render.blocks import Picture, Table
from habsuit.outputs.sections import capture_tables as shown
from habsuit.simulate.electrofishing import SimulatedTrial, simulate_trial
from habsuit.study import calibrating
from habsuit.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Correction(Result):
    """Catches, and the fish they stand for."""

    surveys: pd.DataFrame
    """For each survey and species: ``caught``, ``probability``, and ``n``, ``low`` and ``high``."""
    notes: tuple[str, ...]
    _corrected: Corrected
    _simulated: bool

    def estimates(
        self, *, species: str | None = None, per: Literal["suitable", "water"] | None = None
    ) -> list[Estimate]:
        """One species' estimates, for ``habsuit.population``.

        Parameters
        ----------
        species : str, optional
            Needed if the survey caught several.
        per : {"suitable", "water"}, optional
            What the survey's ``area_ha`` measures. Needed if it has one.

        Returns
        -------
        list of Estimate
            One a stream, or one in all.
        """
        present, notes = list(self.surveys["species"].unique()), call_notes()
        only = present[0] if len(present) == 1 else None
        if (chosen := find_name(species, present) if species else only) is None:
            raise InputError(
                f"Choose a species from {listed(map(repr, present))}.", code="choose_species"
            )
        found = self._corrected.estimates(chosen, per, notes)
        announce(notes)
        return found

    def plot(self) -> Figure:
        """A chart of each catch and its correction."""
        return _drawn(shown.surveys_picture(self.surveys), self._simulated)

    def to_frame(self) -> pd.DataFrame:
        return self.surveys.copy()

    def _headline(self) -> str:
        return "Fish in the water that was fished" + _label(self._simulated)

    def _table(self) -> Table:
        return shown.surveys_table(self.surveys)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Calibration(Result):
    """Capture probability as fitted to a trial. Get one from `fit` or `load`."""

    notes: tuple[str, ...]
    _fitted: FittedCalibration

    @property
    def species(self) -> tuple[str, ...]:
        return self._fitted.posterior.species

    @property
    def models(self) -> pd.DataFrame:
        """The candidates, best first, with DIC, WAIC, weight, Bayesian p and diagnostics."""
        return self._fitted.models.copy()

    @property
    def parameters(self) -> pd.DataFrame:
        """The model-averaged parameters, with 95% credible intervals."""
        return self._fitted.parameters.copy()

    @property
    def model_parameters(self) -> pd.DataFrame:
        """Each candidate's own parameters, with ``r_hat`` and ``effective_draws``."""
        return self._fitted.model_parameters.copy()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the calibration as JSON, for `load`.

        Parameters
        ----------
        path : path
            The file to write.
        """
        with single_file(Path(path), []) as file:
            write_calibration(self._fitted, file)

    def predict(
        self,
        table: Input | None = None,
        *,
        species: str | None = None,
        conditions: Mapping[str, float] | None = None,
    ) -> pd.DataFrame:
        """Predict capture probability. A condition that is not given is the trial's mean.

        Parameters
        ----------
        table : path or DataFrame, optional
            A row for each fish or set of conditions.
        species : str, optional
            The one species to predict for.
        conditions : mapping, optional
            Values for every row that has none of its own, such as ``{"secchi_m": 0.6}``.

        Returns
        -------
        pandas.DataFrame
            The ``probability`` for each row, or for each species, with its 95% ``low`` and
            ``high``.
        """
        notes, posterior = call_notes(), self._fitted.posterior
        found = calibrating.predict(
            posterior, table, species=species, conditions=conditions or {}, notes=notes
        )
        announce(notes)
        return found

    def correct(
        self,
        survey: Input,
        *,
        species: str | None = None,
        conditions: Mapping[str, float] | None = None,
        min_length_mm: float = 0,
        seed: int = 1,
    ) -> Correction:
        """Estimate the fish behind a later survey's catch.

        Parameters
        ----------
        survey : path or DataFrame
            A row for each fish caught.
        species : str, optional
            The one species to correct.
        conditions : mapping, optional
            Values for every row that has none of its own, such as ``{"secchi_m": 0.6}``.
        min_length_mm : float, default 0
            Shorter fish are left out.
        seed : int, default 1
            The same seed gives the same random draws.

        Returns
        -------
        Correction
            The fish in the water that was fished, with 95% limits.
        """
        notes = call_notes()
        found = calibrating.correct(
            self._fitted.posterior,
            survey,
            species=species,
            conditions=conditions or {},
            min_length_mm=min_length_mm,
            seed=seed,
            notes=notes,
        )
        return Correction(
            surveys=found.table.copy(),
            notes=announce(notes),
            _corrected=found,
            _simulated=self._fitted.simulated,
        )

    def plot_seasons(self) -> Figure:
        """Capture probability in each season of the trial: Figure 2 of Lyon et al. (2014)."""
        return _drawn(shown.seasons_picture(self._fitted.by_season()), self._fitted.simulated)

    def plot_lengths(self) -> Figure:
        """Capture probability by length: Figure 3 of Lyon et al. (2014)."""
        if (table := self._fitted.by_length()).empty:
            raise InputError(
                "This calibration does not depend on length, so there is no curve.",
                code="nothing_to_draw",
            )
        return _drawn(shown.lengths_picture(table), self._fitted.simulated)

    def to_frame(self) -> pd.DataFrame:
        return self.parameters

    def _headline(self) -> str:
        trial = self._fitted.trial
        return (
            f"Capture probability from {trial['fish']:,} tagged fish and "
            f"{counted(trial['recaptures'], 'recapture')}{_label(self._fitted.simulated)}"
        )

    def _table(self) -> Table:
        return shown.parameters_table(self.parameters)


def fit(
    subunits: Input,
    occasions: Input,
    captures: Input,
    fixes: Input | None = None,
    *,
    capture_models: str | Sequence[str] = (),
    movement_models: str | Sequence[str] = (),
    outside_segments: int = 4,
    chains: int = 4,
    draws: int = 500,
    seed: int = 1,
    simulated: bool = False,
) -> Calibration:
    """Fit electrofishing capture probability to a trial with tagged fish.

    This needs the ``[bayes]`` extra. Each capture formula is fitted with each movement formula, and
    the fits are ranked and averaged by DIC. docs/capture.md lists the columns of each table.

    Parameters
    ----------
    subunits : path or DataFrame
        A row for each stretch of the reach that is fished apart.
    occasions : path or DataFrame
        When each was fished, and the conditions then.
    captures : path or DataFrame
        A row for each capture of a tagged fish.
    fixes : path or DataFrame, optional
        Where radio-tagged fish were on each occasion.
    capture_models : str or sequence of str, optional
        Formulas for capture probability, such as "species + secchi". By default, a simpler form of
        the paper's.
    movement_models : str or sequence of str, optional
        Formulas for drift along the river.
    outside_segments : int, default 4
        How many segments beyond each end of the reach a fish may go. 0 is a reach closed by nets.
    chains : int, default 4
        Independent runs of the sampler.
    draws : int, default 500
        Draws in each chain. Up to four times as many are taken while the chains disagree.
    seed : int, default 1
        The same seed gives the same random draws.
    simulated : bool, default False
        Label the calibration, and all that comes of it, as simulated.

    Returns
    -------
    Calibration
        It can be saved, and can correct later catches.

    References
    ----------
    Lyon JP and others. 2014. Canadian Journal of Fisheries and Aquatic Sciences.
    doi:10.1139/cjfas-2013-0287

    Examples
    --------
    This takes minutes, so the tests do not run it as it stands.

    >>> trial = simulate()
    >>> tables = trial.subunits, trial.occasions, trial.captures, trial.fixes
    >>> fit(*tables, simulated=True).save("calibration.json")  # doctest: +SKIP
    """
    settings = FitSettings.of(
        {
            "capture_models": capture_models,
            "movement_models": movement_models,
            "outside_segments": outside_segments,
            "chains": chains,
            "draws": draws,
        }
    )
    notes, files = call_notes(), calibrating.TrialFiles(subunits, occasions, captures, fixes)
    prepared = files.prepare(settings, notes)
    before_a_wait()
    fitted = files.fit(prepared, seed, simulated, notes, call_progress())
    return Calibration(notes=announce(notes), _fitted=fitted)


def load(path: str | os.PathLike[str]) -> Calibration:
    """Open a saved calibration. This does not need the ``[bayes]`` extra.

    Parameters
    ----------
    path : path
        A file that `Calibration.save` or ``habsuit capture fit`` wrote.

    Returns
    -------
    Calibration
        As it was saved.

    Examples
    --------
    >>> from habsuit import sample_path
    >>> load(sample_path("capture/calibration.json")).species
    ('northern snakehead', 'blue catfish')
    """
    notes = call_notes()
    fitted = read_calibration(Source(path=Path(path)), notes)
    return Calibration(notes=announce(notes), _fitted=fitted)


def simulate(*, seed: int = 1) -> SimulatedTrial:
    """Simulate a trial in the paper's design: 2,241 fish of four species over seven years.

    Parameters
    ----------
    seed : int, default 1
        The same seed gives the same random draws.

    Returns
    -------
    SimulatedTrial
        The tables that `fit` reads, and the ``truth`` behind them.

    References
    ----------
    Lyon JP and others. 2014. Canadian Journal of Fisheries and Aquatic Sciences.
    doi:10.1139/cjfas-2013-0287

    Examples
    --------
    >>> simulate(seed=3).captures["tag"].nunique()
    2241
    """
    return simulate_trial(seed)


def _drawn(picture: Picture, simulated: bool) -> Figure:
    from habsuit.outputs.render.figures import finished

    return finished(picture.draw, simulated=simulated)


def _label(simulated: bool) -> str:
    return " (simulated calibration)." if simulated else "."


def load_to_apply(path: Path) -> Calibration:
    """`load`, with a warning if the calibration is of simulated fish. For commands."""
    calibration = load(path)
    calibrating.note_if_simulated(calibration._fitted, call_notes())
    return calibration
