"""The maximum and the 95% profile interval of a likelihood for a number of fish."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import scipy

from habsuit.abundance.estimate import Z95
from habsuit.units import Floats


def profile(
    log_likelihood: Callable[[Floats], Floats], least: float, most: float
) -> tuple[float, float, float]:
    """The best number and its limits. ``most`` stands for infinity, and is returned as that."""

    def at(log_n: float) -> float:
        return float(log_likelihood(np.array([max(math.exp(log_n), least)]))[0])

    grid = np.linspace(math.log(least), math.log(most), 200)
    peak = int(log_likelihood(np.maximum(np.exp(grid), least)).argmax())
    if peak == len(grid) - 1:
        best, n = grid[-1], math.inf
    else:
        bounds = grid[max(peak - 1, 0)], grid[peak + 1]
        best = scipy.optimize.minimize_scalar(
            lambda x: -at(x), bounds=bounds, options={"xatol": 1e-9}
        ).x
        n = max(math.exp(best), least)
    cut = at(best) - Z95**2 / 2

    def limit(end: float, otherwise: float) -> float:
        return (
            otherwise
            if at(end) >= cut
            else math.exp(scipy.optimize.brentq(lambda x: at(x) - cut, end, best))
        )

    return n, limit(grid[0], least), limit(grid[-1], math.inf)
