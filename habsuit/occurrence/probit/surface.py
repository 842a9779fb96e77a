"""The response surfaces of a model: Figure 4 of the paper."""

from __future__ import annotations

import numpy as np
import pandas as pd

from habsuit.occurrence.probit.fit import Curve
from habsuit.occurrence.probit.predictors import SAV_RANKS

_STEPS = np.arange(21) / 20
COVER_OF_RANK = dict(zip(SAV_RANKS, (0.0, 0.5, 1.0), strict=True))


def response_surface(curve: Curve) -> pd.DataFrame:
    """Predictions over both indices for each rank of SAV, with other predictors held typical."""
    ranks = SAV_RANKS if curve.design.predictors.sav else (None,)
    names = ["sav", "upstream", "mid_channel"]
    grid = pd.MultiIndex.from_product([ranks, _STEPS, _STEPS], names=names).to_frame(index=False)
    return grid.join(predict_typical(curve, grid.assign(sav_cover=grid["sav"].map(COVER_OF_RANK))))


def predict_typical(curve: Curve, places: pd.DataFrame) -> pd.DataFrame:
    """Predictions with each covariate at its mean, and each category at its commonest."""
    return curve.predict(places.assign(**curve.design.typical))
