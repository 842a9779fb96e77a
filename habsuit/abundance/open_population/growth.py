"""The growth of the river's fish, from streams that need not grow alike."""

from __future__ import annotations

import numpy as np
import pandas as pd

from habsuit.abundance.estimate import Z95
from habsuit.abundance.open_population.fit import mixture_quantiles
from habsuit.result_names import TotalName

# A few streams say little of how much streams differ. This scale of a half-normal prior on their
# SD lets two streams of one river differ by 15 points of growth a year, and seldom by 50.
_BETWEEN_STREAMS = 0.15


def mean_growth(streams: pd.DataFrame) -> dict[TotalName, float]:
    """The mean factor a year and its 95% limits, or nothing if no stream has a ``growth``.

    It is a random-effects mean: log growth in stream i is Normal(μ, sᵢ² + τ²), with sᵢ from
    ``growth_low`` and ``growth_high``, a flat prior on μ, and τ integrated out.
    """
    logs = np.log(streams[["growth", "growth_low", "growth_high"]].dropna().to_numpy(float))
    if not len(logs):
        return {}
    rates, errors = logs[:, 0], (logs[:, 2] - logs[:, 1]) / (2 * Z95)
    spreads = _BETWEEN_STREAMS * np.arange(0.025, 5, 0.05)
    precisions = 1 / (errors**2 + spreads[:, None] ** 2)
    variances = 1 / precisions.sum(1, keepdims=True)
    means = (precisions @ rates)[:, None] * variances
    deviance = (precisions * (rates - means) ** 2 - np.log(precisions)).sum(1)
    deviance += (spreads / _BETWEEN_STREAMS) ** 2 - np.log(variances[:, 0])
    weights = np.exp((deviance.min() - deviance) / 2)
    best, low, high = np.exp(mixture_quantiles(means, variances, weights / weights.sum()))[:, 0]
    return {"growth": float(best), "growth_low": float(low), "growth_high": float(high)}
