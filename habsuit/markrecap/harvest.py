"""The number of fish in a harvest that was weighed and not counted."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from habsuit.errors import InputError, Notes
from habsuit.units import Floats
from habsuit.wording import counted

# Fabrizio et al. (2018), Table 1: 34 collections of blue catfish from the James River.
INTERCEPT, FISH_PER_LB, VALID_LB = 64.889, 1.223, (217.0, 1409.0)


def count_from_weight(
    weight_lb: ArrayLike,
    notes: Notes,
    intercept: float = INTERCEPT,
    fish_per_lb: float = FISH_PER_LB,
    valid_lb: tuple[float, float] = VALID_LB,
) -> Floats:
    """A straight line, except that a catch of no weight holds no fish.

    Fabrizio et al. (2018) fitted fish = 64.889 + 1.223 × pounds.

    >>> count_from_weight([0, 1000], Notes()).tolist()
    [0.0, 1287.889]
    """
    try:
        weight = np.asarray(weight_lb, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            f"weight_lb is {weight_lb!r}, but it should be numbers.", code="bad_argument"
        ) from None
    if not (usable := np.isfinite(weight) & (weight >= 0)).all():
        raise InputError(
            f"A weight is {weight[~usable][0]:g} lb, but it should be 0 or more.",
            code="bad_argument",
        )
    low, high = valid_lb
    if outside := int(((weight > 0) & ((weight < low) | (weight > high))).sum()):
        notes.warn(
            f"The count is an extrapolation for {counted(outside, 'weight')} outside "
            f"{low:,g}–{high:,g} lb, the range to which the line was fitted.",
            code="extrapolated",
        )
    return np.where(weight > 0, intercept + fish_per_lb * weight, 0.0)
