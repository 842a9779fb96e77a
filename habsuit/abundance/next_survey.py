"""Where to survey next: how much a count of each creek would narrow the river's total."""

from __future__ import annotations

import numpy as np
import pandas as pd

from habsuit.units import Floats

SURVEY_SE = 0.15  # of the logarithm of the new count, so about ± 30%: a few seasons of tagging
_OUTCOMES = 20  # leaves 500 draws in each, enough for its 95% limits


def next_surveys(
    fish: pd.DataFrame, total: tuple[float, float, float], rng: np.random.Generator
) -> pd.DataFrame:
    """Tributaries, ranked by the share of the total's interval that a survey would take away.

    ``fish`` has joint draws, one column a tributary, and ``total`` the estimate with its limits.
    Each draw is given the count that a survey of the whole creek might return. Draws with like
    counts are the rivers still possible after that outcome, so the mean logarithmic width of their
    totals is the width to expect (a preposterior analysis). It includes what the count would tell
    of the other creeks.
    """
    best, low, high = total
    logs = np.log(np.clip(fish.to_numpy(), 1e-300, 1e300))
    totals = np.log(np.clip(fish.to_numpy().sum(axis=1), 1e-300, 1e300))
    error, now = rng.normal(0, SURVEY_SE, len(fish)), _mean_width(totals)
    after = np.array([_mean_width(totals[np.argsort(one + error)]) for one in logs.T])
    left = np.where(fish.any(), np.minimum(after / now, 1), 1)
    table = pd.DataFrame({"tributary": fish.columns})
    table["total_low"], table["total_high"] = (best * (end / best) ** left for end in (low, high))
    narrowing = 1 - (table["total_high"] - table["total_low"]) / (high - low)
    table.insert(1, "narrowing", narrowing.round(2))  # finer differences are the draws' own noise
    order = np.lexsort((-fish.median().to_numpy(), -table["narrowing"]))
    table = table.iloc[order].reset_index(drop=True)
    return table.assign(rank=table.index + 1)[["rank", *table]]


def _mean_width(totals: Floats) -> float:
    """The width of the central 95%, averaged over equal runs of the draws."""
    runs = totals.reshape(_OUTCOMES, -1)
    return float(np.ptp(np.quantile(runs, [0.025, 0.975], axis=1), axis=0).mean())
