"""One estimate from all of a stream's periods: the joint hypergeometric likelihood.

The mean of Chapman estimates over periods with a recapture cannot exceed (M+1)(C+1)/2 however
many fish there are. Pooling keeps the periods without one, which are the evidence for a large
population. It assumes one population size throughout the periods pooled.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import gammaln

from habsuit.abundance.chapman import marks_at_large
from habsuit.abundance.estimate import Estimate
from habsuit.abundance.profile_likelihood import profile
from habsuit.units import Floats


def pooled_estimate(
    periods: pd.DataFrame, *, truncated: bool = False, stream: str | None = None
) -> Estimate:
    """The maximum-likelihood number of fish, with its profile interval.

    ``truncated`` conditions on each period having a recapture, as a table that lists only such
    periods requires.
    """
    m, c, r = np.array(
        [marks_at_large(periods), periods["caught"], periods["recaptured"]], dtype=float
    )
    least = max(float((m + c - r).max(initial=0)), 1.0)  # fish seen in one period
    informative = (r > 0) if truncated else (m * c > 0)
    m, c, r = m[informative], c[informative], r[informative]
    likelihood = partial(_log_likelihood, m=m, c=c, r=r, least=least, truncated=truncated)
    if informative.any():
        n, low, high = profile(likelihood, least, 1e4 * max(float((m * c).sum()), least))
    else:
        n, low, high = math.inf, least, math.inf
    method = "pooled, zero-truncated" if truncated else "pooled"
    return Estimate(n, low=low, high=high, method=method, stream=stream, _likelihood=likelihood)


def _log_likelihood(
    n: Floats, *, m: Floats, c: Floats, r: Floats, least: float, truncated: bool
) -> Floats:
    fish = np.maximum(n, least)[:, None]
    any_catch = _log_falling(fish, c)
    terms = _log_falling(fish - m, c - r) - any_catch
    if truncated:
        can_miss = fish - m - c > -1  # or else the catch must hold a marked fish
        none = _log_falling(np.where(can_miss, fish - m, c), c) - any_catch
        terms -= np.log(-np.expm1(np.where(can_miss, np.minimum(none, -1e-300), -np.inf)))
    return np.where(n >= least, terms.sum(axis=1), -np.inf)


def _log_falling(n: Floats, k: Floats) -> Floats:
    """log n!/(n-k)!, by Stirling's series where the two log-gammas would cancel."""
    a, b = n + 1, n - k + 1
    series = (b - 0.5) * np.log1p(k / b) + k * (np.log(a) - 1) - k / (12 * a * b)
    return np.where(b > 1e3, series, gammaln(a) - gammaln(b))
