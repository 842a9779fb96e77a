"""The Carle–Strub (1978) estimate from the catches of successive removal passes."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import betaln, gammaln

from habsuit.abundance.estimate import Estimate
from habsuit.abundance.profile_likelihood import profile
from habsuit.errors import InputError, Notes
from habsuit.units import Floats

_WEAK_DEPLETION = 0.2  # a capture probability under this gives unreliable estimates


def removal_estimate(catches: Sequence[int], notes: Notes, stream: str | None = None) -> Estimate:
    """The whole number of fish that is likeliest with a uniform prior on capture probability.

    The interval is the profile of the same likelihood. Passes must be of equal effort.
    """
    counts = np.asarray(catches, dtype=float)
    if counts.ndim != 1 or len(counts) < 2 or (counts < 0).any() or (counts % 1 != 0).any():
        raise InputError(
            "A removal estimate needs the whole-number catches of 2 or more passes.",
            code="too_few_passes",
        )
    passes, total = len(counts), float(counts.sum())
    if not total:
        raise InputError("No pass caught a fish, so there is no removal estimate.", code="no_catch")
    removed_early = float(counts @ np.arange(passes)[::-1])

    def likelihood(n: Floats) -> Floats:
        fish = np.maximum(n, total)
        escapes = passes * fish - removed_early - total
        value = gammaln(fish + 1) - gammaln(fish - total + 1) + betaln(total + 1, escapes + 1)
        return np.where(n >= total, value, -np.inf)

    best, low, high = profile(likelihood, total, 1e4 * total)
    whole = np.array([math.floor(best), math.ceil(best)], dtype=float)
    n = float(whole[likelihood(whole).argmax()])
    probability = total / (passes * n - removed_early)
    if probability < _WEAK_DEPLETION or counts[-1] >= counts[0]:
        notes.warn(
            f"Catches barely fell from pass to pass (capture probability {probability:.2f}), so "
            "the removal estimate is unreliable and probably low.",
            stream,
            code="weak_depletion",
        )
    return Estimate(
        n,
        low=min(low, n),
        high=max(high, n),
        method="Carle–Strub",
        stream=stream,
        capture_probability=probability,
        _likelihood=likelihood,
    )
