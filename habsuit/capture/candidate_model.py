"""One candidate model: its parameters, their priors, and its data laid out for the likelihood."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from habsuit.capture.covariates import Covariates
from habsuit.capture.recapture_chances import Place
from habsuit.capture.terms import SWITCHES, Formula, Term, term_name
from habsuit.capture.trial import Trial
from habsuit.units import Floats

_LANES = 64  # histories of one species that move through the forward algorithm side by side
# Normal priors, as (mean, SD). A slope's SD is 1 over the typical size of its term, halved for
# each further covariate or power in it, since curvature and interactions are usually the smaller.
_CAPTURE_INTERCEPT = (-2.0, 2.0)
_DRIFT_INTERCEPT = (0.0, 1.0)
_LOG_STEP_SD = (0.0, 1.0)
_SWITCH_LOGIT = (-1.5, 1.5)
_LOG_SWITCH_SPREAD = (float(np.log(0.5)), 0.5)


class Steps(NamedTuple):
    """The chances. Each array is depth × blocks × … × lanes, and a lane holds whole histories."""

    restarts: Any
    start: Any  # over banks × segments
    moves: Any
    tracked: Any  # over banks × segments
    fished: Any  # over banks × the reach's segments
    caught: Any  # likewise
    capture: Any  # over terms: the part of each that belongs to the fish and the occasion
    drift: Any


class Arrays(NamedTuple):
    """All that the likelihood reads. Fields ending in ``_at`` index the parameter vector."""

    steps: Steps
    block_species: Any
    capture_sites: Any  # terms × banks × the reach's segments: the subunit's part of each term
    drift_sites: Any  # terms × banks × segments
    capture_at: Any  # species × terms
    drift_at: Any
    step_sd_at: Any
    switch_at: Any  # the mean, the log of the spread, then each subunit; empty with one bank
    switch_sites: Any  # subunits × banks × segments
    prior_mean: Any
    prior_sd: Any


@dataclass(frozen=True, eq=False)
class CandidateModel:
    capture: Formula
    movement: Formula
    parameters: pd.DataFrame  # part, term, group, prior_mean, prior_sd
    arrays: Arrays
    slots: Any  # the chance in each slot of the steps, or −1

    def natural(self, draws: Floats) -> Floats:
        """Draws on the scales that are reported: SDs in segments, switching as probabilities."""
        found = np.array(draws)
        found[..., self.arrays.step_sd_at] = np.exp(draws[..., self.arrays.step_sd_at])
        if len(self.arrays.switch_at):
            mean, spread, *units = self.arrays.switch_at
            found[..., spread] = np.exp(draws[..., spread])
            found[..., units] = draws[..., [mean]] + found[..., [spread]] * draws[..., units]
            found[..., [mean, *units]] = 1 / (1 + np.exp(-found[..., [mean, *units]]))
        return found


def build_model(
    trial: Trial, chances: pd.DataFrame, capture: Formula, movement: Formula, outside: int
) -> CandidateModel:
    """The model on a grid that runs ``outside`` segments beyond each end of the reach."""
    covariates, species = Covariates.of(trial, chances), trial.species
    conditions = trial.occasion_covariates.iloc[chances["at"]].set_index(chances.index)
    fish = pd.concat([chances[["species", "length", *SWITCHES]], conditions], axis=1)
    units = np.zeros((len(trial.subunits), trial.banks, trial.segments))
    units[np.arange(len(units)), trial.subunits["bank"], trial.subunits["segment"]] = 1
    padded = np.pad(units, [(0, 0), (0, 0), (outside, outside)])

    capture_fish = covariates.products(capture.terms, fish)
    capture_sites = covariates.products(capture.terms, trial.subunit_covariates)
    drift_fish = covariates.products(movement.terms, fish)
    drift_sites = covariates.products(movement.terms, trial.subunit_covariates)
    of_site = np.array([bool({*term} & {*trial.subunit_covariates}) for term in movement.terms])

    listing = _Listing(species, chances["species"].to_numpy())
    capture_at = listing.terms("capture", capture, capture_fish, capture_sites, _CAPTURE_INTERCEPT)
    drift_at = listing.terms("movement", movement, drift_fish, drift_sites, _DRIFT_INTERCEPT)
    step_sd_at = [listing.add("movement", "step_sd", name, _LOG_STEP_SD) for name in species]
    switch_at = []
    if trial.banks == 2:
        switch_at = [
            listing.add("switching", "typical", "", _SWITCH_LOGIT),
            listing.add("switching", "spread", "", _LOG_SWITCH_SPREAD),
            *(listing.add("switching", "subunit", n, (0, 1)) for n in trial.subunits["subunit"]),
        ]
    parameters = pd.DataFrame(listing.rows)

    slots, block_species = _pack(chances, species)
    grid = np.arange(-outside, trial.segments + outside)
    start = _cells([place or Place() for place in chances["start"]], trial.banks, grid)
    unit = chances["unit"].to_numpy()

    def laid(rows: Any, idle: float) -> Any:
        rows = np.concatenate([rows, np.full_like(rows[:1], idle)])
        return np.ascontiguousarray(np.moveaxis(rows[slots], 2, -1))

    steps = Steps(
        restarts=laid(chances["start"].notna().to_numpy(), True),
        start=laid(start / start.sum(axis=(1, 2), keepdims=True), 1 / start[0].size),
        moves=laid(chances["moves"].to_numpy(), False),
        tracked=laid(_cells(list(chances["tracked"]), trial.banks, grid), True),
        fished=laid((np.tensordot(trial.fished, units, 1) > 0)[chances["at"]], False),
        caught=laid((units[unit] > 0) & (unit >= 0)[:, None, None], False),
        capture=laid(capture_fish, 0),
        drift=laid(drift_fish * ~of_site, 0),
    )
    arrays = Arrays(
        steps=steps,
        block_species=block_species,
        capture_sites=np.tensordot(capture_sites.T, units, 1),
        drift_sites=np.tensordot((drift_sites * of_site).T, padded, 1),
        capture_at=capture_at,
        drift_at=drift_at,
        step_sd_at=np.array(step_sd_at),
        switch_at=np.array(switch_at, dtype=int),
        switch_sites=padded,
        prior_mean=parameters["prior_mean"].to_numpy(float),
        prior_sd=parameters["prior_sd"].to_numpy(float),
    )
    return CandidateModel(capture, movement, parameters, arrays, slots)


class _Listing:
    """Gives each parameter its place in the vector."""

    def __init__(self, species: list[str], of_rows: Any) -> None:
        self.species, self.of_rows = species, of_rows
        self.rows: list[dict[str, Any]] = []

    def add(self, part: str, term: str, group: str, prior: tuple[float, float]) -> int:
        mean, sd = prior
        self.rows.append(
            {"part": part, "term": term, "group": group, "prior_mean": mean, "prior_sd": sd}
        )
        return len(self.rows) - 1

    def terms(
        self,
        part: str,
        formula: Formula,
        fish: Floats,
        sites: Floats,
        intercept: tuple[float, float],
    ) -> Any:
        places = np.zeros((len(self.species), len(formula.terms)), dtype=int)
        for at, (term, own) in enumerate(zip(formula.terms, formula.by_species, strict=True)):
            for row, name in enumerate(self.species if own else [""]):
                mine = fish[self.of_rows == name, at]
                size = _size(term, mine if mine.any() else fish[:, at]) * _size(term, sites[:, at])
                prior = (0.0, 0.5 ** (len(term) - 1) / size) if term else intercept
                places[row if own else slice(None), at] = self.add(
                    part, term_name(term), name, prior
                )
        return places


def _size(term: Term, values: Floats) -> float:
    """The root mean square of a term, where its switches are on."""
    values = values[values != 0] if {*term} & {*SWITCHES} else values
    return float(np.sqrt(np.mean(values**2))) if values.any() else 1.0


def _cells(places: list[Place], banks: int, grid: Any) -> Any:
    """For each place, which cells of banks × segments it covers."""
    low, high, bank, beyond = np.array(places, dtype=float).T[:, :, None, None]
    along = ((low <= grid) & (grid <= high)) != beyond.astype(bool)
    return along & ((bank < 0) | (bank == np.arange(banks)[:, None]))


def _pack(chances: pd.DataFrame, species: list[str]) -> tuple[Any, Any]:
    """Lay histories end to end in lanes as deep as the longest, so that little is padding."""
    histories = sorted(chances.groupby("history").indices.values(), key=len, reverse=True)
    depth, names = len(histories[0]), chances["species"].to_numpy()
    blocks, block_species = [], []
    for index, name in enumerate(species):
        lanes: list[list[int]] = []
        with_room: dict[int, list[list[int]]] = defaultdict(list)
        for rows in (rows for rows in histories if names[rows[0]] == name):
            room = next((n for n in range(len(rows), depth) if with_room[n]), None)
            if room is None:
                lanes.append([])
            lane = lanes[-1] if room is None else with_room[room].pop()
            lane.extend(rows)
            with_room[depth - len(lane)].append(lane)
        lanes += [[]] * (-len(lanes) % _LANES)
        blocks += [lane + [-1] * (depth - len(lane)) for lane in lanes]
        block_species += [index] * (len(lanes) // _LANES)
    return np.array(blocks).T.reshape(depth, -1, _LANES), np.array(block_species)
