"""The open-population estimate of one stream: its fish in each year, and their growth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from habsuit.abundance.open_population.histories import DAYS_A_YEAR, Histories
from habsuit.abundance.open_population.likelihood import Likelihood, Projection, share_caught
from habsuit.abundance.open_population.parameters import VARIANCE, Parameters
from habsuit.abundance.open_population.priors import Departure, Kind
from habsuit.abundance.open_population.search import Model, weigh_models
from habsuit.units import Floats, Ints

_LIKELY = 0.5  # a departure is reported when it is more probable than not
# A die-off is worth a warning sooner, as to miss one overstates the fish. This is half as much
# again as its chance before the log is read, so a log that says nothing does not reach it.
_POSSIBLE = 0.15


@dataclass(frozen=True, eq=False)
class OpenFit:
    """Every figure is averaged over the models by their weights."""

    likelihood: Likelihood
    models: list[Model]
    weights: Floats

    @property
    def histories(self) -> Histories:
        return self.likelihood.histories

    @cached_property
    def projection(self) -> Projection:
        """The expected population under the best model."""
        return self.likelihood.project(self.models[0].tangent.at[None])

    @cached_property
    def years(self) -> pd.DataFrame:
        """By year: ``n``, the mean over its surveys, with the 95% limits ``low`` and ``high``.

        The model's N is the mean of a Poisson number of fish, whose variance, 1/N on the log
        scale, is no part of the error in the number really there. The fit is conditional on the
        catches, which carry about half of that variance, so the other half is taken off. Where
        the variance is under 1/N, the catches carried nearly all, and it is left alone.
        """
        logs, variances = self._combined(np.eye(len(self.models[0].log_fish)))
        poisson = np.exp(-logs)
        variances = np.maximum(variances - poisson / 2, np.minimum(variances, poisson))
        limits = np.exp(mixture_quantiles(logs, variances, self.weights))
        limits = np.maximum(limits, self._least_fish)
        index = pd.Index(np.unique(self.histories.years), name="year")
        return pd.DataFrame(limits.T, index, ["n", "low", "high"])

    @cached_property
    def growth(self) -> Floats:
        """The factor a year and its 95% limits, from the least-squares slope of log N on time."""
        times = self.histories.yearly_mean(self.histories.days) / DAYS_A_YEAR
        if times[-1] - times[0] < 0.5:  # one season, even if it spans the new year
            return np.full(3, np.nan)
        times -= times.mean()
        slope = self._combined(times[None] / (times @ times))
        return np.exp(mixture_quantiles(*slope, self.weights))[:, 0]

    @property
    def catchability_sd(self) -> float:
        """The SD between fish of the log odds of capture."""
        return float(np.sqrt(self._mean[VARIANCE]))

    @property
    def yearly_loss(self) -> float:
        """The share of tags lost in a year to death, emigration, shedding and anglers."""
        where, taken = self.likelihood.parameters, self.projection.taken
        loss = self._mean[where.loss].sum() - np.log1p(-taken).sum()
        return float(-np.expm1(-loss / where.spell_years.sum()))

    @property
    def capture_probability(self) -> Floats:
        """The share of the fish that each survey caught."""
        return share_caught(self.histories.caught, self.projection.fish[:, 0])

    @property
    def expected_recaptures(self) -> Floats:
        expected_catch = self.capture_probability * self.projection.fish[:, 0]
        unmarked = self.projection.first_captures.sum((1, 2)) / expected_catch
        return self.histories.caught * np.maximum(1 - unmarked, 0)

    @cached_property
    def shyness(self) -> tuple[float, int] | None:
        """The factor on a fish's odds of capture just after one, and the days that it lasts."""
        if self.chance_of("shyness") <= _LIKELY:
            return None
        model, departure = self._best_with("shyness")
        factor = np.exp(model.mode[self.likelihood.parameters.shyness[0]])
        return float(factor), departure.days or 0

    @cached_property
    def odd_years(self) -> dict[int, str]:
        """The years that depart from the trend, and how."""
        where, found = self.likelihood.parameters, {}
        kinds: list[tuple[Kind, Ints, str]] = [
            ("loss", where.loss, "losses"),
            ("gain", where.gain, "new fish"),
        ]
        for year in self.years.index.tolist():
            ways = []
            for kind, rates, what in kinds:
                if self.chance_of(kind, year) > _LIKELY:
                    model, departure = self._best_with(kind, year)
                    usual = np.median(model.mode[rates] / where.spell_years)
                    excess = departure.direction[rates] @ (
                        model.mode[rates] - usual * where.spell_years
                    )
                    ways.append(f"{'more' if excess > 0 else 'fewer'} {what}")
            if ways:
                found[year] = f"{' and '.join(ways)} than usual"
        return found

    @cached_property
    def possible_die_offs(self) -> dict[int, float]:
        """The years with signs of a die-off short of likely, and their fish if there was one."""
        found = {}
        for at, year in enumerate(self.years.index.tolist()):
            if _POSSIBLE < self.chance_of("loss", year) <= _LIKELY:
                fish = float(np.exp(self._best_with("loss", year)[0].log_fish[at]))
                if fish < self.years["n"].iloc[at]:
                    found[year] = max(fish, float(self._least_fish[at]))
        return found

    @cached_property
    def _least_fish(self) -> Floats:
        return self.histories.yearly_mean(self.histories.known_alive)

    def _best_with(self, kind: Kind, year: int | None = None) -> tuple[Model, Departure]:
        return next(
            (model, one)
            for model in self.models
            for one in sorted(model.departures, key=lambda one: (-(one.days or 0), -one.chance))
            if (one.kind, one.year) == (kind, year)
        )

    def chance_of(self, kind: Kind, year: int | None = None) -> float:
        """The posterior probability of a kind of departure."""
        has_it = [
            any(one.kind == kind and one.year == year for one in model.departures)
            for model in self.models
        ]
        return float(self.weights @ has_it)

    @cached_property
    def _mean(self) -> Floats:
        return self.weights @ np.array([model.mode for model in self.models])

    def _combined(self, sums: Floats) -> tuple[Floats, Floats]:
        """For each model, the means and variances of some weighted sums of the years' log N."""
        means, variances = [], []
        for model in self.models:
            slopes = sums @ model.tangent.log_fish_slopes
            means.append(sums @ model.log_fish)
            variances.append(((slopes @ model.covariance) * slopes).sum(1))
        return np.array(means), np.array(variances)


def fit_open_population(histories: Histories) -> OpenFit:
    """Fit the model of `likelihood` under the priors of `priors`. It may raise `NoFit`."""
    likelihood = Likelihood(histories, Parameters(histories))
    return OpenFit(likelihood, *weigh_models(likelihood))


def mixture_quantiles(means: Floats, variances: Floats, weights: Floats) -> Floats:
    """The median and 95% limits of each column's mixture of normal distributions, by bisection."""
    sds, wanted = np.sqrt(variances), np.array([[0.5], [0.025], [0.975]])
    low, high = (means - 2 * sds).min(0), (means + 2 * sds).max(0)
    for _ in range(30):
        middle = np.broadcast_to((low + high) / 2, (3, means.shape[1]))
        is_below = weights @ ndtr((middle[:, None] - means) / sds) < wanted
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return (low + high) / 2
