"""Tests of a probit model on blocks of the map that it has not seen, and of its residuals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy.spatial import cKDTree

from habsuit.occurrence.probit.fit import Curve, fit_probit
from habsuit.occurrence.probit.predictors import Predictors
from habsuit.occurrence.probit.surface import predict_typical
from habsuit.units import Bools, Floats, Ints

_BLOCKS_A_FOLD = 6
_SIDES_M = [step * 10**power for power in (4, 3, 2, 1) for step in (5, 3, 2, 1.5, 1)]
_WINDOWS = 100
_LEAST_FOR_BOYCE = 20
NEIGHBOURS = 8


def block_side_m(xy: Floats, folds: int) -> float:
    """The largest round size that gives each fold several blocks with sites in them."""
    fitting = (s for s in _SIDES_M if _blocks(xy, s).max() + 1 >= _BLOCKS_A_FOLD * folds)
    return float(next(fitting, _SIDES_M[-1]))


def block_folds(
    xy: Floats, present: Bools, absent: Bools, side_m: float, folds: int, rng: np.random.Generator
) -> Ints:
    """Each place's fold. Blocks are dealt out so as to share presences and absences evenly.

    Neighbouring sites are alike, so folds of single sites would flatter a model (Roberts et al.
    2017).
    """
    block = _blocks(xy, side_m)
    kinds = present, absent, ~present & ~absent
    shares = np.stack([np.bincount(block, kind) / max(kind.sum(), 1) for kind in kinds], axis=1)
    order = rng.permutation(len(shares))
    order = order[np.argsort(-shares[order].sum(axis=1), kind="stable")]
    held, fold = np.zeros((folds, len(kinds))), np.zeros(len(shares), np.intp)
    for at in order:
        fold[at] = (held @ shares[at]).argmin()
        held[fold[at]] += shares[at]
    return fold[block]


def _blocks(xy: Floats, side_m: float) -> Ints:
    index = np.floor(xy / side_m)
    return np.unique(index[:, 0] + 1j * index[:, 1], return_inverse=True)[1]


def auc(predicted: Floats, present: Bools) -> float:
    """The chance that a presence is ranked above an absence. Ties count half.

    It is the Mann–Whitney U ÷ (presences × absences) (Hanley and McNeil 1982).

    >>> auc(np.array([0.1, 0.4, 0.35, 0.8]), np.array([False, False, True, True]))
    0.75
    """
    ones, zeros = int(present.sum()), int((~present).sum())
    if not ones or not zeros:
        return np.nan
    return float(scipy.stats.rankdata(predicted)[present].sum() - ones * (ones + 1) / 2) / (
        ones * zeros
    )


def tss(predicted: Floats, present: Bools, cutoff: float) -> float:
    """The true skill statistic: sensitivity + specificity − 1.

    Both are taken at one cutoff (Allouche et al. 2006).
    """
    if present.all() or not present.any():
        return np.nan
    return float((predicted[present] >= cutoff).mean() - (predicted[~present] >= cutoff).mean())


def best_cutoff(predicted: Floats, present: Bools) -> float:
    """The cutoff with the highest true skill."""
    cutoffs = np.unique(predicted)
    ones, zeros = (
        np.searchsorted(np.sort(predicted[rows]), cutoffs) / rows.sum()
        for rows in (present, ~present)
    )
    return float(cutoffs[(zeros - ones).argmax()])


def boyce(at_presences: Floats, at_background: Floats) -> float:
    """The continuous Boyce index: do presences grow commoner as predictions rise?

    The index is that of Hirzel et al. (2006).

    It is the rank correlation between predictions and the ratio of presences to background, in
    overlapping windows a tenth as wide as the background's range.
    """
    if min(len(at_presences), len(at_background)) < _LEAST_FOR_BOYCE:
        return np.nan
    width = np.ptp(at_background) / 10
    starts = np.linspace(at_background.min(), at_background.max() - width, _WINDOWS)
    found, expected = (
        np.searchsorted(values, starts + width + 1e-12) - np.searchsorted(values, starts)
        for values in (np.sort(at_presences), np.sort(at_background))
    )
    ratio = found[expected > 0] / expected[expected > 0]
    if len(np.unique(ratio)) < 2:
        return np.nan
    return float(scipy.stats.spearmanr(starts[expected > 0], ratio)[0])


def cross_validate(
    sites: pd.DataFrame, predictors: Predictors, folds: pd.Series, *, recorded: bool
) -> pd.DataFrame:
    """Scores for each fold, from a model fitted to the others. A first row sums them up.

    Its AUC and TSS are means over the folds that have them. The Boyce index needs many sites, so
    is taken over all the held-out predictions together. Its background is every site where
    absences were ``recorded``, and otherwise the drawn absences.
    """
    present = sites["present"].to_numpy(bool)
    background = ~present | recorded
    predicted, outside = np.full((2, len(sites)), np.nan)

    def described(rows: Any) -> dict[str, Any]:
        known = rows & ~np.isnan(predicted)
        return {
            "presences": int((rows & present).sum()),
            "absences": int((rows & ~present).sum()),
            "boyce": boyce(predicted[known & present], predicted[known & background]),
            "outside_share": float(outside[known].mean()) if known.any() else np.nan,
        }

    scores = []
    for name in sorted(folds.unique()):
        test = (folds == name).to_numpy(bool)
        model = fit_probit(sites[~test], predictors)
        row = {"fold": str(name), "status": model.status, "auc": np.nan, "tss": np.nan}
        if model.curve:
            chance, beyond = model.curve.predict(sites).to_numpy(float).T
            predicted[test], outside[test] = chance[test], beyond[test]
            cutoff = best_cutoff(chance[~test], present[~test])
            row["auc"] = auc(chance[test], present[test])
            row["tss"] = tss(chance[test], present[test], cutoff)
            row["status"] = "one outcome only" if pd.isna(row["auc"]) else "scored"
        scores.append(row | described(test))
    table = pd.DataFrame(scores)
    status = f"{table['auc'].count()} of {len(table)} scored"
    whole = {"fold": None, "status": status, **table[["auc", "tss"]].mean()}
    return pd.DataFrame([whole | described(np.ones(len(sites), bool)), *scores])


def map_auc(sites: pd.DataFrame, predictors: Predictors, folds: pd.Series) -> float:
    """The held-out AUC of the map alone, which holds covariates and categories at typical values.

    A model can score well by knowing the gear, or where each gear is used, which is no help in
    choosing a place. So the map ranks only sites of the same fold, gear and categories, and the
    AUCs are weighted by their pairs.
    """
    total = pairs = 0.0
    kinds = [name for name in dict.fromkeys([*predictors.categories, "gear"]) if name in sites]
    for name in folds.unique():
        if curve := fit_probit(sites[folds != name], predictors).curve:
            held = sites[folds == name]
            held = held.assign(chance=predict_typical(curve, held)["probability"], alike=0)
            for _, alike in held.groupby(["alike", *kinds], observed=True, dropna=False):
                present = alike["present"].to_numpy(bool)
                if count := int(present.sum() * (~present).sum()):
                    total += count * auc(alike["chance"].to_numpy(), present)
                    pairs += count
    return total / pairs if pairs else np.nan


def residual_moran(sites: pd.DataFrame, xy: Floats, curve: Curve) -> dict[str, float]:
    """Moran's I of observed less predicted presence, among each site's nearest sites."""
    from esda.moran import Moran
    from libpysal.weights import W

    residuals = sites["present"].to_numpy(float) - curve.predict(sites)["probability"].to_numpy()
    nearest = cKDTree(xy).query(xy, NEIGHBOURS + 1)[1].tolist()
    others = {at: [n for n in row if n != at][:NEIGHBOURS] for at, row in enumerate(nearest)}
    moran = Moran(residuals, W(others, silence_warnings=True), permutations=0)
    return {"i": float(moran.I), "z": float(moran.z_rand), "p": float(moran.p_rand)}
