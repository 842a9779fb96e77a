"""Schnabel and Schumacher–Eschmeyer estimates, for marks that build up over several surveys."""

from __future__ import annotations

import math
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from habsuit.abundance.estimate import Estimate
from habsuit.errors import InputError
from habsuit.units import Floats

CensusMethod = Literal["schnabel", "schnabel_chapman", "schumacher"]
_NAMES = {
    "schnabel": "Schnabel",
    "schnabel_chapman": "Schnabel, Chapman's form",
    "schumacher": "Schumacher–Eschmeyer",
}


def census_estimate(
    surveys: pd.DataFrame, method: CensusMethod, stream: str | None = None
) -> Estimate:
    """Estimate a closed population from ``caught``, ``recaptured`` and ``released``, in order.

    ``released`` counts the marked fish returned, recaptures included; by default, all caught.
    Intervals are Student's t on 1/N (Krebs 1989).
    """
    if method not in _NAMES:
        raise InputError(
            f"method is {method!r}, but it should be one of {', '.join(_NAMES)}.",
            code="bad_setting",
            about="abundance.census_method",
        )
    c, r = surveys["caught"].to_numpy(float), surveys["recaptured"].to_numpy(float)
    released = surveys.get("released", surveys["caught"]).to_numpy(float)
    m = np.cumsum(released - r) - (released - r)
    for wrong, fault in (
        (r > c, "more recaptured than caught"),
        (released > c, "more released than caught"),
        (r > m, "more recaptured than were marked in the rows above"),
    ):
        if wrong.any():
            raise InputError(
                f"row {surveys.index[wrong][0]} has {fault}. Correct the counts.",
                code="impossible_counts",
            )
    needed = 3 if method == "schumacher" else 2
    if len(c) < needed or not c @ m:
        raise InputError(
            f"{_NAMES[method]} needs {needed} or more surveys, with fish marked.",
            code="too_few_surveys",
        )

    if method == "schumacher":
        inverse, df = r @ m / (c @ m**2), len(c) - 2
        scatter = (r**2 / np.maximum(c, 1)).sum() - inverse * (r @ m)
        se = math.sqrt(max(scatter, 0) / df / (c @ m**2))
    else:
        found, df = r.sum() + (method == "schnabel_chapman"), len(c) - 1
        inverse, se = found / (c @ m), math.sqrt(found) / (c @ m)
    margin = float(stdtrit(df, 0.975)) * se
    if not r.any():  # no recapture has a 2.5% chance at this lower limit
        inverse, margin = 0.0, -math.log(0.025) / (c @ m)
    n, low, high = (
        float(1 / value) if value > 0 else math.inf
        for value in (inverse, inverse + margin, inverse - margin)
    )
    poisson = partial(_poisson, expected=float(c @ m), recaptures=float(r.sum()))
    return Estimate(
        n,
        low=low,
        high=high,
        se=se * n**2 if math.isfinite(n) else None,
        method=_NAMES[method],
        stream=stream,
        _likelihood=poisson if math.isinf(high) else None,
    )


def _poisson(n: Floats, *, expected: float, recaptures: float) -> Floats:
    return -expected / n - recaptures * np.log(n)
