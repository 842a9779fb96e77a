"""Thresholds proposed from the data.

The rule: a threshold goes where captures thin out most clearly, by a likelihood-ratio test among
the places that the other criteria do not take in already. A criterion with no clear step is
turned off. The three are fitted in turn until none moves.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import xlogy

from habsuit.occurrence.use_availability import Use
from habsuit.units import Bools, Floats, Ints
from habsuit.wording import counted, listed

LEAST_SITES = 30
LEAST_G = 10.0  # well above chi-square's 3.84, since up to a hundred thresholds are tried
# The thresholds tried for each criterion, from the one that turns it off to the most generous.
_TRIED = {
    "nearshore_below": np.arange(91) / 100,
    "upstream_from": np.arange(100, 9, -1) / 100,
    "sav_edge_m": np.array([*range(21), 25, 30, 40, 50.0]),
}
_ROUNDS = 10


@dataclass(frozen=True)
class Proposal:
    status: Literal["proposed", "too few captures", "no preference"]
    message: str = ""
    thresholds: dict[str, float] = field(default_factory=dict)
    ranges: dict[str, list[float]] = field(default_factory=dict)  # middle 90% over resamples

    def toml(self) -> str:
        """The thresholds as a study file takes them."""
        lines = [f"{name} = {value}" for name, value in self.thresholds.items()]
        return "\n".join(["[habitat]", *lines, ""]) if lines else ""


def propose_thresholds(use: Use, rng: np.random.Generator, *, resamples: int = 200) -> Proposal:
    """The thresholds that the rule gives, and how they vary as the captures are resampled."""
    steps, (fish, others) = _first_steps(use.places), use.contrast()
    if (count := int(fish.sum())) < LEAST_SITES:
        return Proposal(
            "too few captures",
            f"No thresholds are proposed: it takes {LEAST_SITES} capture sites to compare with "
            f"places that had no fish, and there are {counted(count, 'site')}.",
        )
    if not (best := _best(steps, fish, others)).any():
        return Proposal(
            "no preference",
            "No thresholds are proposed: the fish were not clearly commoner near shore, upstream "
            "or at the edge of vegetation.",
        )
    draws = (rng.multinomial(count, fish / count).astype(float) for _ in range(resamples))
    again = pd.DataFrame([_named(_best(steps, drawn, others)) for drawn in draws])
    ranges = again.quantile([0.05, 0.95], interpolation="nearest").to_dict("list")
    ends = [
        name for (name, tried), at in zip(_TRIED.items(), best, strict=True) if at == len(tried) - 1
    ]
    limit = f"The proposed {listed(ends)} is the most generous that was tried, so is only a bound."
    return Proposal("proposed", limit if ends else "", _named(best), ranges)


def held_out_meets(use: Use, folds: Ints) -> Bools:
    """Whether each place meets the thresholds that are chosen without its own fold."""
    steps, met = _first_steps(use.places), np.zeros(len(folds), bool)
    for fold in np.unique(folds):
        test = folds == fold
        best = _best(steps[:, ~test], *use.only(~test).contrast())
        met[test] = (steps[:, test] <= best[:, None]).any(axis=0)
    return met


def _named(best: Ints) -> dict[str, float]:
    return {name: float(tried[at]) for (name, tried), at in zip(_TRIED.items(), best, strict=True)}


def _first_steps(places: pd.DataFrame) -> Ints:
    """For each criterion and place, the first threshold tried that takes the place in."""
    near, upper, edge = _TRIED.values()
    to_edge = places.get("distance_to_sav_edge_m", np.full(len(places), np.nan))
    steps = [  # a missing value sorts last, so is never taken in
        np.searchsorted(near, places["mid_channel"], "right"),
        np.searchsorted(-upper, -places["upstream_in_reach"]),
        np.searchsorted(edge, to_edge),
    ]
    return np.maximum(steps, 1)


def _best(steps: Ints, fish: Floats, others: Floats) -> Ints:
    """The position of each criterion's threshold among those tried."""
    best = np.zeros(len(_TRIED), np.intp)
    for _ in range(_ROUNDS):
        before = best.copy()
        for at, tried in enumerate(_TRIED.values()):
            best[at] = 0
            free = (steps > best[:, None]).all(axis=0)
            taken = (np.bincount(steps[at], kind * free, len(tried) + 1) for kind in (fish, others))
            g = _g_statistics(*(np.cumsum(counts, dtype=float) for counts in taken))[:-1]
            best[at] = g.argmax() if g.max() >= LEAST_G else 0
        if (best == before).all():
            break
    return best


def _g_statistics(fish: Floats, others: Floats) -> Floats:
    """G for each cut of two running totals; 0 unless fish are commoner inside the cut."""

    def loglik(a: Floats, b: Floats) -> Floats:
        return xlogy(a, a) + xlogy(b, b) - xlogy(a + b, a + b)

    inside, outside = loglik(fish, others), loglik(fish[-1] - fish, others[-1] - others)
    commoner = fish * others[-1] > others * fish[-1]
    return np.where(commoner, 2 * (inside + outside - inside[-1]), 0.0)
