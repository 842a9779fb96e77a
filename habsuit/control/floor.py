"""When a number of fish is known only as "at least", so that no plan may rest on its estimate."""

from __future__ import annotations

import math

# An upper limit is of use up to this many times the best estimate. Beyond that the data do not
# fix even the number of digits, and only the lower limit can go into a plan.
USEFUL_UPPER = 10


def is_floor(best: float, low: float, high: float) -> bool:
    """Whether the lower limit is the figure to quote. One of no fish at all says nothing.

    >>> is_floor(100, 30, 1000), is_floor(100, 30, 1001), is_floor(100, 0, math.inf)
    (False, True, False)
    """
    return math.isinf(best) or (high > USEFUL_UPPER * best and low >= 1)
