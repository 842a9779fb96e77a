"""What is known of one creek's density: an estimate of its fish, its catches, or both."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy.special import betaln

from habsuit.abundance.density_curves import FLOOR
from habsuit.abundance.estimate import Z95, Estimate, log_likelihood
from habsuit.abundance.surveyed_part import WHOLE, SurveyedPart
from habsuit.units import Floats

_SHARP = 5.0  # a creek's own estimate stands alone if its limits are within this factor
_LOG_MEANS = np.linspace(
    -14, 14, 1401
)  # round the log catch, in steps finer than any count's error
_LEAST_OWN = 0.1  # of an interval's logarithmic width is left, however much of it is shared


@dataclass(frozen=True)
class Catches:
    """A creek's surveys taken together, the empty ones included."""

    fish: float
    hours: float
    variance: float  # the CV² of its catch per hour that comes from when it was fished

    def log_likelihood(self, log_rate: Floats, catchability_cv: Floats) -> Floats:
        """The log chance of the catch, for each row of log rates and its CV of catchability."""
        found = np.empty_like(log_rate)
        for cv in np.unique(catchability_cv):
            rows = catchability_cv == cv
            found[rows] = np.interp(log_rate[rows] + math.log(self.hours), *self._curve(cv))
        return found

    def _curve(self, catchability_cv: float) -> tuple[Floats, Floats]:
        """Log expected catches, and the log chance of the catch for each.

        The catch is negative binomial, with a variance of m + variance × m² round its mean m. That
        is averaged over a log-normal catchability. A gamma one would too readily explain an empty
        creek as one whose fish cannot be caught.
        """
        log_mean = math.log1p(self.fish) + _LOG_MEANS
        size = 1 / self.variance
        log_odds, total = log_mean - math.log(size), self.fish + size
        chance = (
            np.exp(
                self.fish * log_odds
                - total * np.logaddexp(0, log_odds)
                - betaln(self.fish + 1, size)
            )
            / total
        )
        steps = math.sqrt(math.log1p(catchability_cv**2)) / (log_mean[1] - log_mean[0])
        chance = scipy.ndimage.gaussian_filter1d(chance, steps, mode="nearest", truncate=8)
        return log_mean, np.log(np.maximum(chance, 1e-300))


@dataclass(frozen=True)
class SharedError:
    """An error in log density that is the same for several estimates."""

    sd: float
    draws: Floats


@dataclass(frozen=True)
class Evidence:
    """Data, and the hectares that they cover. They may speak for a tributary on the map."""

    estimate: Estimate | None
    area_ha: float
    tributary: str | None = None
    is_mean: bool = False  # it is of the mean over creeks, and not of one creek
    part: SurveyedPart = WHOLE
    catches: Catches | None = None
    shared: SharedError | None = None

    @property
    def marks(self) -> Floats:
        """The estimate's lower limit, best value and upper limit, per hectare."""
        one = self.estimate
        return np.array([one.low, one.n, one.high] if one else [0, np.nan, np.inf]) / self.area_ha

    @property
    def log_se(self) -> float:
        """The standard error of its log density, by the width of its interval."""
        low, _, high = self.marks
        return math.log(high / low) / (2 * Z95) if low > 0 else math.inf

    @property
    def is_sharp(self) -> bool:
        """Whether it gives the density of the whole creek well enough to stand alone."""
        most, least = self.part.factors(np.array([0.025, 0.975]))
        return math.hypot(2 * Z95 * self.log_se, math.log(most / least)) <= math.log(_SHARP)

    def curve(self, grid: Floats) -> Floats:
        """The estimate's log-likelihood, with a peak of 0. Without one it is flat."""
        if self.estimate is None:
            return np.zeros_like(grid)
        curve = log_likelihood(self.estimate, np.exp(grid) * self.area_ha)
        return np.maximum(curve - curve.max(), FLOOR)

    def unshared(self) -> Evidence:
        """The same, with the variance that it shares taken out of each side of its interval."""
        if not (self.estimate and self.shared):
            return self
        n = self.estimate.n
        sides = np.log([n / self.estimate.low, self.estimate.high / n])
        own = np.maximum(sides**2 - (Z95 * self.shared.sd) ** 2, (_LEAST_OWN * sides) ** 2)
        below, above = np.exp(np.sqrt(own))
        return replace(self, estimate=replace(self.estimate, low=n / below, high=n * above))


def shared_errors(
    estimates: Mapping[str, Estimate], draws: int, rng: np.random.Generator
) -> dict[str, SharedError]:
    """The error that each estimate shares with others, such as that of one calibration.

    It is normal in log density, with the mean covariance between the estimates as its variance.
    """
    families: dict[str, dict[str, Floats]] = defaultdict(dict)
    for name, estimate in estimates.items():
        if estimate._shared_error is not None:
            key, errors = estimate._shared_error
            families[key][name] = errors
    found: dict[str, SharedError] = {}
    for family in (family for family in families.values() if len(family) > 1):
        covariance = np.cov(list(family.values()), bias=True)
        sd = math.sqrt(max(covariance[np.triu_indices(len(family), 1)].mean(), 0))
        found |= dict.fromkeys(family, SharedError(sd, rng.normal(0, sd, draws)))
    return found
