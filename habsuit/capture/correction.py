"""From a catch to the fish that were there.

Each fish caught with probability p stands for (1 − p) / p that were missed (Horvitz and Thompson).
For each draw of the calibration, the number missed is Poisson with a gamma mean whose two moments
are the sums of those odds and of their squares. For the upper limit, one more fish as hard to catch
as the hardest is added, as in the gamma interval for a weighted sum of counts: such fish are easily
absent from a catch by luck, and an empty catch needs a limit too. With one p for all fish, the
limits are those of the negative binomial.
"""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from habsuit.abundance.estimate import Estimate
from habsuit.capture.calibration import Posterior, with_columns
from habsuit.errors import InputError, Notes
from habsuit.units import Floats
from habsuit.wording import listed

Per: TypeAlias = Literal["suitable", "water"]
METHOD = "capture-corrected catch"
_SIMULATIONS = 40_000
_ROWS_AT_ONCE = 2000
_LOW_PROBABILITY = 0.02


@dataclass(frozen=True, eq=False)
class Tally:
    """A catch and, for each draw of the calibration, what it says of the fish missed."""

    caught: int
    odds: Floats  # summed over the fish caught
    squared_odds: Floats
    worst_odds: Floats  # of the fish that was least likely to be caught

    @classmethod
    def of(cls, posterior: Posterior, rows: pd.DataFrame) -> Tally:
        """Rows of fish; or rows that all count 0, for the water in which none was caught."""
        odds = squared = worst = chances = np.zeros(len(posterior.draws))
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            part = rows.iloc[first : first + _ROWS_AT_ONCE]
            each, count = np.exp(-np.clip(posterior.log_odds(part), -25, 25)), part["count"]
            odds = odds + each @ count.to_numpy(float)
            squared = squared + each**2 @ count.to_numpy(float)
            worst = np.maximum(worst, each.max(axis=1))
            chances = chances + (1 / (1 + each)).sum(axis=1)
        caught = int(rows["count"].sum())
        return cls(caught, odds, squared, worst if caught else len(rows) / chances - 1)

    @classmethod
    def total(cls, parts: Sequence[Tally]) -> Tally:
        """Catches taken together. Each draw is the same in all, so their errors do not cancel."""
        odds, squared = np.sum([(part.odds, part.squared_odds) for part in parts], axis=0)
        worst = np.max([part.worst_odds for part in parts], axis=0)
        return cls(sum(part.caught for part in parts), odds, squared, worst)

    def log_errors(self) -> Floats:
        """For each draw, the logarithm of the factor by which it moves the estimate of a catch."""
        log_fish = np.log(self.caught + self.odds)
        return log_fish - np.median(log_fish)

    def figures(self, seed: int) -> dict[str, float]:
        """The median estimate ``n``, its 95% interval and ``se``."""
        rng, worst = np.random.default_rng(seed), self.worst_odds
        fewer = self.caught + _missed(self.odds, self.squared_odds, rng)
        more = self.caught + _missed(self.odds + worst, self.squared_odds + worst**2, rng)
        n = self.caught + float(np.median(self.odds))
        return {
            "n": n,
            "low": min(float(np.quantile(fewer, 0.025, method="inverted_cdf")), n),
            "high": max(float(np.quantile(more, 0.975, method="inverted_cdf")), n),
            "se": float((fewer if self.caught else more).std()),
        }


def _missed(mean: Floats, variance: Floats, rng: np.random.Generator) -> Floats:
    scale = np.maximum(variance / np.maximum(mean, 1e-300), 1e-300)
    size = (-(-_SIMULATIONS // len(mean)), len(mean))
    return rng.poisson(np.minimum(rng.gamma(mean / scale, scale, size), 1e15)).astype(float)


@dataclass(frozen=True, eq=False)
class Corrected:
    table: pd.DataFrame  # one row for each survey and species
    tallies: Sequence[Tally]  # one a row
    seed: int
    calibration: str  # a checksum of its draws, which tells whose errors are shared

    def estimates(self, species: str, per: Per | None, notes: Notes) -> list[Estimate]:
        """One estimate for each stream, or one in all, that can serve as a density.

        Surveys with an area are added up. Those without are repeats over a whole stream, and are
        averaged. Each carries the calibration's error, so that it is not averaged away when they
        are combined.
        """
        rows = self.table[self.table["species"] == species]
        if "area_ha" in rows and per is None:
            raise InputError(
                "The survey has area_ha. Say whether those are hectares of suitable habitat (per = "
                '"suitable") or of all water (per = "water").',
                code="area_without_per",
                about="capture.per",
            )
        if "area_ha" not in rows and "stream" not in rows:
            raise InputError(
                "To give a density, the survey needs a column area_ha (the hectares fished) or "
                "stream (a tributary whose surveyed reach was fished throughout).",
                code="catch_without_area",
                about="capture.survey",
            )
        places = list(rows.groupby("stream", sort=False)) if "stream" in rows else [(None, rows)]
        for stream, surveys in places:
            if len(surveys) > 1:
                how = "added, with their areas" if "area_ha" in rows else "averaged, as repeats"
                notes.info(
                    f"The corrected catches of {len(surveys)} surveys were {how}.",
                    stream,
                    code="surveys_combined",
                )
        return [self._estimate(surveys, stream, per or "suitable") for stream, surveys in places]

    def _estimate(self, surveys: pd.DataFrame, stream: str | None, per: Per) -> Estimate:
        tally = Tally.total([self.tallies[at] for at in surveys.index])
        area = float(surveys["area_ha"].sum()) if "area_ha" in surveys else None
        repeats = 1 if area else len(surveys)
        found: dict[str, Any] = {k: float(v) / repeats for k, v in tally.figures(self.seed).items()}

        def all_missed(n: Floats) -> Floats:
            each = np.log1p(1 / np.maximum(tally.worst_odds, 1e-12))
            return logsumexp(-np.multiply.outer(n * repeats, each), axis=-1)

        return Estimate(
            **found,
            method=METHOD,
            stream=stream,
            area_ha=area,
            per=per if area else "suitable",
            capture_probability=float(surveys["probability"].mean()),
            _likelihood=None if tally.caught else all_missed,
            _shared_error=(self.calibration, tally.log_errors()) if tally.caught else None,
        )


def correct_catches(
    posterior: Posterior,
    catches: pd.DataFrame,
    species: Sequence[str],
    *,
    min_length_mm: float,
    seed: int,
    notes: Notes,
) -> Corrected:
    """Each survey's fish of each species, from rows of survey, species, count and variables.

    A row of no species, or of another, only records that the survey took place, and its water.
    """
    rows, tallies, used = [], [], []
    conditions = [name for name in posterior.variables if name != "length"]
    for survey, fished in catches.groupby("survey", sort=False):
        place = {name: fished[name].iloc[0] for name in ("stream", "area_ha") if name in fished}
        for name in species:
            fish = fished[(fished["species"] == name) & (fished["count"] > 0)]
            fish = fish[fish["length"] >= min_length_mm] if min_length_mm else fish
            if fish.empty:
                fish = _none_caught(posterior, fished[conditions], name, min_length_mm)
            tallies.append(Tally.of(posterior, fish))
            used.append(fish)
            found = tallies[-1].figures(seed)
            missed = found["n"] / caught - 1 if (caught := tallies[-1].caught) else None
            odds = np.median(tallies[-1].worst_odds) if missed is None else missed
            rows.append(
                {"survey": survey, **place, "species": name}
                | fish[conditions].mean().to_dict()
                | {"caught": caught, "probability": 1 / (1 + odds), **found}
                | {"extrapolated": posterior.beyond(fish, Notes()).any()}
            )
    posterior.beyond(pd.concat(used), notes)
    table = with_columns(pd.DataFrame(rows))
    if "area_ha" in table:
        for name, column in (("per_ha", "n"), ("low_per_ha", "low"), ("high_per_ha", "high")):
            table[f"density_{name}"] = table[column] / table["area_ha"]
    if len(rare := table.loc[table["probability"] < _LOW_PROBABILITY, "species"].unique()):
        notes.warn(
            f"Capture probability is under {_LOW_PROBABILITY} for {listed(rare)}, so each fish "
            f"caught stands for over {1 / _LOW_PROBABILITY:.0f}. Quote the whole interval.",
            code="low_capture_probability",
        )
    return Corrected(table, tallies, seed, hashlib.sha256(posterior.draws.tobytes()).hexdigest())


def _none_caught(
    posterior: Posterior, water: pd.DataFrame, species: str, min_length_mm: float
) -> pd.DataFrame:
    """Rows of no fish: of average size, in each kind of water that the survey recorded."""
    kinds = water.dropna().drop_duplicates() if water.shape[1] else water.iloc[:1]
    if not len(kinds):
        raise InputError(
            f"A survey has no row with all of {listed(water)}. Fill one in.",
            code="missing_conditions",
            about="capture.survey",
        )
    rows = posterior.typical(kinds.assign(species=species, count=0))
    return (
        rows.assign(length=rows["length"].clip(lower=min_length_mm)) if "length" in rows else rows
    )
