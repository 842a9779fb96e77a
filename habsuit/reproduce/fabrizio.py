"""Fabrizio et al. (2018): what follows from its printed figures. Its histories are unpublished."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import expit, logit

from habsuit.markrecap.estimates import abundance_interval, logit_interval
from habsuit.markrecap.ranking import akaike_weights, qaicc
from habsuit.markrecap.within_period import quadrature
from habsuit.reproduce.comparison import Comparison, Paper

_CITATION = "Fabrizio et al. (2018), Estuaries and Coasts 41:827–840"
_N, _SE, _C_HAT, _AREA_HA = 1_639_830, 403_156, 1.48, 3017
# From Table 1: fish tagged in 2013 and those of 2012 caught again; and all live releases.
_CAUGHT = 18_531 + 27
_RELEASES = 34_252 + 247 - 930
_TABLE_5 = (  # k, −2logL, QAICc
    (9, 56_237.09, 38_016.036),
    (8, 56_254.59, 38_025.860),
    (7, 56_327.06, 38_072.828),
    (7, 56_518.67, 38_202.295),
    (6, 56_536.08, 38_212.057),
    (6, 56_584.36, 38_244.681),
    (6, 57_805.96, 39_070.086),
    (5, 57_822.61, 39_079.331),
)
_TABLE_6 = {  # estimate, standard error, limits
    "survival 2012": (0.16164, 0.03528, 0.10374, 0.24310),
    "survival 2013": (0.44330, 0.06987, 0.31375, 0.58106),
    "recovery": (0.01667, 0.00181, 0.01347, 0.02061),
}
_P, _SIGMA = np.array([0.00223, 0.00200, 0.00140, 0.00103]), 1.05122


def paper() -> Paper:
    return Paper(_CITATION, (*_abundance(), *_selection(), *_probabilities()))


def _abundance() -> Iterator[Comparison]:
    nodes, weights = quadrature(heterogeneous=True)
    p_star = 1 - weights @ np.prod(expit(-logit(_P) - _SIGMA * nodes[:, None]), axis=1)
    rounding = 0.5e-5 * len(_P) / _P.sum()  # N is nearly in inverse proportion to the sum of p
    yield Comparison(
        "Fish in 2013, from Table 6's p and sigma", _N, _CAUGHT / p_star, _N * rounding
    )
    inflated = _SE * math.sqrt(_C_HAT)
    yield Comparison("Its standard error with c-hat 1.48", 490_460, inflated, 1.5)
    for name, se, printed in (
        ("", _SE, (1_021_680, 2_638_900)),
        (" with c-hat", inflated, (926_307, 2_914_208)),
    ):
        ours = abundance_interval(_N, se, _CAUGHT)
        for side, theirs, limit in zip(("Lower", "Upper"), printed, ours, strict=True):
            yield Comparison(f"{side} 95% limit{name}", theirs, float(limit), 5)
    yield Comparison("Fish per hectare of water", 544, _N / _AREA_HA, 0.5)


def _selection() -> Iterator[Comparison]:
    k, neg2logl, printed = np.array(_TABLE_5).T
    ours = qaicc(neg2logl, k, _RELEASES, _C_HAT)
    for number, (theirs, value) in enumerate(zip(printed, ours, strict=True), 1):
        yield Comparison(f"Table 5: QAICc of model {number}", theirs, value, 0.004, 3)
    for at, theirs in enumerate((0.9927, 0.0073)):
        weight = akaike_weights(ours)[at]
        yield Comparison(f"Table 5: weight of model {at + 1}", theirs, weight, 0.0001, 4)


def _probabilities() -> Iterator[Comparison]:
    for name, (estimate, se, *printed) in _TABLE_6.items():
        ours = logit_interval(estimate, se)
        for side, theirs, limit in zip(("lower", "upper"), printed, ours, strict=True):
            yield Comparison(f"Table 6: {side} limit of {name}", theirs, float(limit), 2.5e-5, 5)
