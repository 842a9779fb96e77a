"""How well a model fits, and how the candidates are ranked and averaged."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from habsuit.units import Floats, Ints


def information_criteria(by_history: Floats, at_mean: float) -> dict[str, float]:
    """DIC and WAIC, from draws × histories of log likelihood, and its total at the mean draw.

    With D the deviance, DIC = mean D + pD, and pD = mean D − D at the mean draw (Spiegelhalter et
    al. 2002). WAIC = −2 Σ (log mean likelihood − var log likelihood), over histories (Watanabe
    2010).

    Positions are summed out, so these score the parameters alone. The paper's DIC is conditional
    on sampled positions, and its values cannot be compared with these.
    """
    deviance = -2 * by_history.sum(axis=1).mean()
    p_dic = deviance + 2 * at_mean
    p_waic = by_history.var(axis=0, ddof=1).sum()
    density = (logsumexp(by_history, axis=0) - np.log(len(by_history))).sum()
    waic = -2 * (density - p_waic)
    return {"dic": deviance + p_dic, "p_dic": p_dic, "waic": waic, "p_waic": p_waic}


def bayesian_p(chance: Floats, caught: Floats, cells: Ints, rng: np.random.Generator) -> float:
    """How often replicated recaptures miss their expectation by more than the real ones do.

    The measure is Freeman and Tukey's, over cells of species and occasion. ``chance`` is draws ×
    rows: each fish's probability of capture given its real history up to that morning.
    """
    expected = np.sqrt(totals(chance, cells))
    replicated = totals((rng.random(chance.shape) < chance).astype(float), cells)
    ours, theirs = (
        ((np.sqrt(counts) - expected) ** 2).sum(axis=1)
        for counts in (totals(caught[None], cells), replicated)
    )
    return float(np.mean(theirs >= ours))


def totals(values: Floats, groups: Ints) -> Floats:
    """Draws × rows, summed to draws × groups."""
    return np.array([np.bincount(groups, weights=row) for row in values])


def weights(dic: Floats) -> Floats:
    """Each model's share in the average: exp(−ΔDIC / 2), summing to 1.

    >>> weights(np.array([100, 100 + 2 * np.log(3)])).round(2).tolist()
    [0.75, 0.25]
    """
    return softmax(-0.5 * dic)


def averaged(draws: Sequence[pd.DataFrame], shares: Floats, species: Sequence[str]) -> pd.DataFrame:
    """Draws mixed from the models in proportion. Columns are (part, term, group).

    A term that a model lacks is 0 in its draws. One that it shares between species is repeated for
    each, if another model lets them differ.
    """
    size = min(map(len, draws))
    counts = np.diff(np.rint(np.cumsum([0, *shares]) * size)).astype(int)
    used = [evenly(table, n) for table, n in zip(draws, counts, strict=True) if n]
    specific = {(part, term) for table in used for part, term, group in table if group}
    widened = [
        pd.DataFrame(
            {
                (part, term, name): values
                for (part, term, group), values in table.items()
                for name in (species if not group and (part, term) in specific else [group])
            }
        )
        for table in used
    ]
    mixed = pd.concat(widened, ignore_index=True).fillna(0.0)
    return mixed[sorted(mixed, key=lambda column: column[0])]


def evenly(draws: pd.DataFrame, most: int) -> pd.DataFrame:
    """Draws thinned to no more than a number."""
    return draws.iloc[np.linspace(0, len(draws) - 1, min(most, len(draws))).round().astype(int)]
