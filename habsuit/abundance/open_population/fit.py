"""The open-population estimate of one stream: its fish in each year, and their growth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from habsuit.abundance.open_population.capture_odds import scatter_variances
from habsuit.abundance.open_population.histories import DAYS_A_YEAR, Histories
from habsuit.abundance.open_population.laplace import Model
from habsuit.abundance.open_population.likelihood import Likelihood, Projection
from habsuit.abundance.open_population.parameters import VARIANCE, WARINESS, WARY, Parameters
from habsuit.abundance.open_population.priors import Departure, Kind
from habsuit.abundance.open_population.search import steady_fit, weigh_models
from habsuit.units import Floats, Ints

_LIKELY = 0.5  # a departure is reported when it is more probable than not
# A die-off is worth a warning sooner, as to miss one overstates the fish. This is above its
# chance before the log is read, so a log that says nothing does not reach it.
_POSSIBLE = 0.15
# Shyness is allowed for by its chance, whatever that is, so it is named only at odds of 3 to 1.
_EVIDENT = 0.75
_POISSON_IN_FIT = 0.75  # it would be 1 in a closed population; the rest is left for turnover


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
        return self.likelihood.project(self.models[0].mode[None])

    @cached_property
    def years(self) -> pd.DataFrame:
        """By year: ``n``, the mean over its surveys, with the 95% limits ``low`` and ``high``.

        The fish beyond those known to be alive are taken as log-normal. No more than half are
        taken to be unknown, which gives the skew of an interval on 1/N, as in a Schnabel census.
        """
        logs, variances = self._combined(np.eye(len(self.least_fish)))
        fish = np.exp(logs)
        errors = fish * np.sqrt(self._of_real_number(variances, fish))
        known = np.maximum(self.least_fish, self.weights @ fish / 2)
        known = np.clip(self.weights @ (fish - errors), 0, known)
        unknown = np.maximum(fish - known, errors / 2)
        cvs = errors / unknown
        # The whole's CV is already that of a logarithm, so only the excess is made into one.
        variances = (errors / fish) ** 2 + np.log1p(cvs**2 - (errors / fish) ** 2)
        limits = known + np.exp(mixture_quantiles(np.log(unknown), variances, self.weights))
        limits = np.maximum(limits, self.least_fish)
        index = pd.Index(np.unique(self.histories.years), name="year")
        return pd.DataFrame(limits.T, index, ["n", "low", "high"])

    def _of_real_number(self, variances: Floats, fish: Floats) -> Floats:
        """The variance of log N as an estimate of the fish really there, and not of their mean.

        A Poisson number has a variance of 1/N on the log scale. Where a year's surveys meet the
        same fish again, most of that is in the fit's variance but is no part of the error,
        and is taken off, though never to under 1/N. The chance variation in the fish that each
        survey missed is added, which matters where a year has few surveys.
        """
        surveys = np.unique(self.histories.years, return_counts=True)[1]
        shared = _POISSON_IN_FIT * (1 - 1 / surveys) / fish
        variances = np.maximum(variances - shared, np.minimum(variances, 1 / fish))
        slope = self.projection.catch[:, 0] * self._missed / self.projection.fish[:, 0]
        scatter = self.likelihood.scatter / (1 - self.capture_probability.mean()) ** 2  # in logits
        chance = self._missed + slope**2 / (slope + 1 / scatter)
        return variances + self.histories.yearly_mean(chance) / surveys / fish**2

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
        variance, wary, wariness = self._modes[:, [VARIANCE, WARY, WARINESS]].T
        return float(np.sqrt(self.weights @ (variance + wary * (wariness / (1 + wary)) ** 2)))

    @property
    def yearly_loss(self) -> float:
        """The share of tags lost in a year to death, emigration, shedding and anglers."""
        where, taken = self.likelihood.parameters, self.projection.taken
        loss = (self.weights @ self._modes)[where.loss].sum() - np.log1p(-taken).sum()
        return float(-np.expm1(-loss / where.spell_years.sum()))

    @property
    def capture_probability(self) -> Floats:
        """The share of the fish that each survey caught."""
        return self.histories.caught / (self.histories.caught + self._missed)

    @property
    def _missed(self) -> Floats:
        return (self.projection.fish - self.projection.catch)[:, 0]

    @property
    def expected_recaptures(self) -> Floats:
        expected_catch = self.projection.catch[:, 0]
        unmarked = self.projection.first_captures.sum((1, 2)) / expected_catch
        return self.histories.caught * np.maximum(1 - unmarked, 0)

    @cached_property
    def shyness(self) -> tuple[float, int] | None:
        """The factor on a fish's odds of capture just after one, and the days that it lasts."""
        if self.chance_of("shyness") <= _EVIDENT:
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
                    found[year] = max(fish, float(self.least_fish[at]))
        return found

    @cached_property
    def least_fish(self) -> Floats:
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
    def _modes(self) -> Floats:
        return np.array([model.mode for model in self.models])

    def _combined(self, sums: Floats) -> tuple[Floats, Floats]:
        """For each model, the means and variances of some weighted sums of the years' log N."""
        means, variances = [], []
        for model in self.models:
            means.append(sums @ model.log_fish)
            variances.append(((sums @ model.covariance) * sums).sum(1))
        return np.array(means), np.array(variances)


def fit_open_population(histories: Histories) -> OpenFit:
    """Fit the model of `likelihood` under the priors of `priors`. It may raise `NoFit`."""
    likelihood = Likelihood(histories, Parameters(histories), np.ones(len(histories.dates)))
    steady = steady_fit(likelihood)
    likelihood.scatter = scatter_variances(histories, likelihood.project(steady[None]).fish[:, 0])
    return OpenFit(likelihood, *weigh_models(likelihood, steady))


def mixture_quantiles(means: Floats, variances: Floats, weights: Floats) -> Floats:
    """The median and 95% limits of each column's mixture of normal distributions, by bisection."""
    sds, wanted = np.sqrt(variances), np.array([[0.5], [0.025], [0.975]])
    low, high = (means - 2 * sds).min(0), (means + 2 * sds).max(0)
    for _ in range(30):
        middle = np.broadcast_to((low + high) / 2, (3, means.shape[1]))
        is_below = weights @ ndtr((middle[:, None] - means) / sds) < wanted
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return (low + high) / 2
