"""Ranking models by AICc, and averaging over them (Burnham and Anderson 2002)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from habsuit.markrecap.fitting import BOUNDARY, CONFOUNDED, FIXED, OK, UNCONVERGED
from habsuit.units import Floats

NEGLIGIBLE_WEIGHT = 0.1  # that models may hold in which a quantity is not sound


def qaicc(neg2logl: ArrayLike, k: ArrayLike, n: int, c_hat: float = 1.0) -> Floats:
    """AICc where ĉ is 1. It is infinite where there are too few data for k parameters.

        QAICc = −2 log L / ĉ + 2k + 2k (k + 1) / (n − k − 1)

    >>> float(qaicc(100, k=3, n=28, c_hat=2))
    57.0
    """
    size = np.asarray(k, dtype=float)
    small = np.where(n > size + 1, 2 * size * (size + 1) / np.maximum(n - size - 1, 1), np.inf)
    return np.asarray(neg2logl) / c_hat + 2 * size + small


def akaike_weights(criterion: Floats) -> Floats:
    """A model without a finite criterion has no weight.

    The others have exp(−Δ / 2), scaled to sum to 1, where Δ is the excess over the best model.
    """
    usable = np.isfinite(criterion)
    if not usable.any():
        return np.zeros(len(criterion))
    support = np.exp(-0.5 * (np.where(usable, criterion, np.inf) - criterion[usable].min()))
    return support / support.sum()


def average(tables: Sequence[pd.DataFrame], weights: Floats, keys: list[str]) -> pd.DataFrame:
    """Weighted means, with standard errors that include the disagreement between models.

    Models in which a quantity is not sound are left out of its mean while their weight is
    negligible. Beyond that the mean is not sound either.
    """
    rows = pd.concat(tables)[keys].drop_duplicates().reset_index(drop=True)
    aligned = [rows.merge(table, how="left", on=keys) for table in tables]
    estimate, se = (np.array([t[c].to_numpy(float) for t in aligned]) for c in ("estimate", "se"))
    status = np.array([table["status"].fillna(CONFOUNDED).to_numpy(str) for table in aligned])
    share = {kind: weights @ (status == kind) for kind in (OK, FIXED, BOUNDARY, CONFOUNDED)}
    sound = share[OK] + share[FIXED] >= 1 - NEGLIGIBLE_WEIGHT
    verdict = np.select(
        [
            np.full(len(rows), not weights.any()),
            sound & (share[OK] == 0),
            sound,
            share[BOUNDARY] > share[CONFOUNDED],
        ],
        [UNCONVERGED, FIXED, OK, BOUNDARY],
        CONFOUNDED,
    )
    used = weights[:, None] * ~np.isnan(estimate)
    known = used.sum(axis=0) >= 1 - NEGLIGIBLE_WEIGHT
    used = used / np.where(known, used.sum(axis=0), np.nan)
    mean = (used * np.nan_to_num(estimate)).sum(axis=0)
    variance = (used * (np.nan_to_num(se) ** 2 + (np.nan_to_num(estimate) - mean) ** 2)).sum(axis=0)
    return rows.assign(
        estimate=np.where(verdict == CONFOUNDED, np.nan, mean),
        se=np.where(verdict == OK, np.sqrt(variance), np.nan),
        status=verdict,
    )
