"""What a projection starts from, how well each part is known, and draws from that knowledge."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri

from habsuit.abundance.estimate import Z95
from habsuit.control.settings import ControlSettings
from habsuit.control.stock import Stock
from habsuit.units import Floats

Origin = Literal["data", "setting", "assumed"]
Limits = tuple[float, float, float]  # the best figure, and its lower and upper 95% limits

DRAWS = 1001  # so that the 2.5, 50 and 97.5% points each fall on a draw

# With nothing to go on, ranges that are wide on purpose. None is a measurement. Growth runs from a
# settled stock to one that doubles in under two years, as a manager asking this is seldom facing a
# falling one.
_GROWTH: Limits = (math.sqrt(1.5), 1.0, 1.5)
_CATCHABILITY_SD = (0.3, 1.0)
_NATURAL_LOSS = (0.2, 0.5)


@dataclass(frozen=True)
class Premises:
    fish: Limits  # the limits equal the figure if it has no interval; any but the lower may be ∞
    growth: Limits
    growth_from: Origin
    compensation: tuple[float, float]  # this and the next two are ranges, all equally likely
    catchability_sd: tuple[float, float]
    natural_loss: tuple[float, float]
    catchability_from: Origin = "setting"
    loss_from: Origin = "setting"
    sweep_hours: float = math.nan
    catchability_cv: float = 0.0  # the error in sweep_hours that is its own
    sampling_share: float = 0.0  # of the variance of log fish, which sweep_hours shares
    years_to_adult: int = 0

    def draws(self, seed: int) -> Stock:
        """A Latin hypercube. Fish and growth are log-normal on either side of their best figures.

        Catch per hour was measured, so if the surveyed reaches hold more fish than estimated, an
        hour takes a smaller share of them: that part of the error in fish is one in hours too.
        """
        rng = np.random.default_rng(seed)
        even = np.linspace(0, 1, DRAWS).clip(0.5 / DRAWS, 1 - 0.5 / DRAWS)
        u = rng.permuted(np.tile(even, (7, 1)), axis=1)
        z, shared = ndtri(u), self.sampling_share
        limits = _bounded(self.fish)
        in_reaches = shared * z[0] + math.sqrt(shared * (1 - shared)) * z[2]
        own = math.sqrt(math.log1p(self.catchability_cv**2)) * z[3]
        return Stock(
            fish=_spread(limits, z[0]),
            rate=np.log(_spread(self.growth, z[1])),
            compensation=np.interp(u[4], (0, 1), self.compensation),
            loss=-np.log1p(-np.interp(u[5], (0, 1), self.natural_loss)),
            catchability_sd=np.interp(u[6], (0, 1), self.catchability_sd),
            sweep_hours=self.sweep_hours * _spread(limits, in_reaches) / limits[0] * np.exp(own),
            years_to_adult=self.years_to_adult,
        )


def _spread(limits: Limits, z: Floats) -> Floats:
    best, low, high = limits
    return best * np.exp(z / Z95 * np.where(z < 0, math.log(best / low), math.log(high / best)))


def _bounded(fish: Limits) -> Limits:
    """Stand-ins for unbounded figures, from which sound lower limits can still be worked out."""
    best, low, high = fish
    best = best if math.isfinite(best) else low
    low = max(low, best / 1000)  # a limit of no fish has no logarithm
    return best, low, high if math.isfinite(high) else best**2 / low


def gather_premises(
    totals: Mapping[Any, Any],
    streams: pd.DataFrame,
    settings: ControlSettings,
    catchability_cv: float,
) -> Premises | None:
    """From an assessment and its open-population fits. None if it gives no fish to remove."""
    paper = totals.get("population", math.nan)
    best, low, high = (totals.get(key, paper) for key in ("pooled", "pooled_low", "pooled_high"))
    if not (0 < best < math.inf or 0 < low < math.inf):
        return None
    removal = totals["removal"]
    sweep_hours = removal.get("hours", math.nan) / -math.log1p(-removal["share"])
    fitted = streams.reindex(columns=["catchability_sd", "yearly_loss"]).astype(float).mean()
    sd, loss = fitted.tolist()
    growth, growth_from = _growth(totals, settings)
    spread, spread_from = _range(settings.catchability_sd, (sd, sd), _CATCHABILITY_SD)
    # Tags are also lost by shedding, so the fish's own loss may be a good deal less.
    losses, loss_from = _range(settings.natural_loss, (loss / 2, loss), _NATURAL_LOSS)
    return Premises(
        (best, low, high),
        growth,
        growth_from,
        (0.0, 2 * settings.compensation),
        spread,
        losses,
        spread_from,
        loss_from,
        sweep_hours if sweep_hours > 0 and math.isfinite(best * sweep_hours) else math.nan,
        catchability_cv,
        totals.get("sampling_share", 1.0),
        settings.years_to_adult,
    )


def _growth(totals: Mapping[Any, Any], settings: ControlSettings) -> tuple[Limits, Origin]:
    if given := settings.growth:
        return (given, settings.growth_low or given, settings.growth_high or given), "setting"
    if "growth" in totals:
        return (totals["growth"], totals["growth_low"], totals["growth_high"]), "data"
    return _GROWTH, "assumed"


def _range(
    given: float | None, fitted: tuple[float, float], assumed: tuple[float, float]
) -> tuple[tuple[float, float], Origin]:
    if given is not None:
        return (given, given), "setting"
    return (assumed, "assumed") if math.isnan(fitted[0]) else (fitted, "data")
