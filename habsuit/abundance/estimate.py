"""The one kind of result that every estimator of abundance gives."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from habsuit.errors import InputError
from habsuit.units import Floats
from habsuit.wording import interval, rounded

Z95 = 1.959963984540054


@dataclass(frozen=True)
class Estimate:
    """A number of fish with its 95% interval. Any estimate can serve as a density.

    Parameters
    ----------
    n : float
        The number of fish. It is infinite if the data favour no finite number.
    low, high : float
        Its 95% limits. ``high`` is infinite where the data set no upper limit.
    se : float, optional
        Its standard error, in fish.
    method : str, default "given"
        How it was made.
    stream : str, optional
        The stream that it refers to, whose hectares come from the habitat map.
    area_ha : float, optional
        Or the hectares that it refers to.
    per : {"suitable", "water"}, default "suitable"
        Whether those are of suitable habitat or of all water.
    capture_probability : float, optional
        The chance that a fish is caught, where the method estimates it.
    year : int, optional
        The calendar year that it refers to. None if it is undated or pools several.

    Examples
    --------
    >>> print(Estimate(237.2, low=108.3, high=864.1, method="pooled", stream="Chopawamsic"))
    Chopawamsic: 237 fish (95% interval 108–864), pooled
    """

    n: float
    low: float = field(kw_only=True)
    high: float = field(kw_only=True)
    se: float | None = field(default=None, kw_only=True)
    method: str = field(default="given", kw_only=True)
    stream: str | None = field(default=None, kw_only=True)
    area_ha: float | None = field(default=None, kw_only=True)
    per: Literal["suitable", "water"] = field(default="suitable", kw_only=True)
    capture_probability: float | None = field(default=None, kw_only=True)
    year: int | None = field(default=None, kw_only=True)
    _likelihood: Callable[[Floats], Floats] | None = field(
        default=None, kw_only=True, repr=False, compare=False
    )
    # For each draw of an error that several estimates share, such as a calibration's, the
    # logarithm of the factor by which it moves this one. Estimates with one key share their draws.
    _shared_error: tuple[str, Floats] | None = field(
        default=None, kw_only=True, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        if not 0 <= self.low <= self.n <= self.high:
            raise InputError(
                f"An estimate of {self.n:g} cannot have the interval {self.low:g} to "
                f"{self.high:g}. It needs 0 ≤ low ≤ estimate ≤ high.",
                code="bad_estimate",
            )
        if self.area_ha is not None and not 0 < self.area_ha < math.inf:
            raise InputError(
                f"area_ha is {self.area_ha:g}, but it should be greater than 0.",
                code="bad_estimate",
            )
        if self.per not in ("suitable", "water"):
            raise InputError(
                f"per is {self.per!r}, but it should be 'suitable' or 'water'.", code="bad_estimate"
            )

    def __str__(self) -> str:
        place = f"{self.stream}: " if self.stream else ""
        area = f" on {self.area_ha:,g} ha" if self.area_ha else ""
        number = f"{rounded(self.n)} fish" if math.isfinite(self.n) else "no best estimate"
        return (
            f"{place}{number}{area} (95% interval {interval(self.low, self.high)}), {self.method}"
        )

    def to_frame(self) -> pd.DataFrame:
        """The estimate as a table of one row."""
        names = ("stream", "method", "n", "se", "low", "high", "area_ha", "per")
        return pd.DataFrame([{name: getattr(self, name) for name in names}])


def log_likelihood(estimate: Estimate, n: Floats) -> Floats:
    """How well each number of fish agrees with an estimate's data, up to a constant.

    An estimate that brings no likelihood of its own is taken as log-normal on either side, with
    the spreads that give its interval.
    """
    if estimate._likelihood is not None:
        return estimate._likelihood(n)
    with np.errstate(divide="ignore"):
        below, above = np.log([np.divide(estimate.n, estimate.low), estimate.high / estimate.n])
    ratio = np.log(n / estimate.n)
    return -0.5 * (Z95 * ratio / np.maximum(np.where(ratio < 0, below, above), 1e-6)) ** 2
