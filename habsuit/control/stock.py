"""A stock of adults under removal, year by year. Every array has a row for each draw."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import exprel

from habsuit.units import Floats

Unit = Literal["fish", "hours", "share"]

_STEPS = 6  # a year; the tests find this within 0.2% of the exact equation
_CLASSES = 9  # of catchability
_MOST_A_STEP = 0.5  # a quota cannot be met once it needs half the stock every two months
_NEWTON_ROUNDS = 3
_BISECTIONS = 11
_MOST_SWEEPS = 50.0  # a year: the whole habitat fished through every week


@dataclass(frozen=True)
class Stock:
    fish: Floats  # today
    rate: Floats  # log of today's growth factor
    compensation: Floats  # what the rate gains as the stock falls to nothing
    loss: Floats  # instantaneous natural loss, a year
    catchability_sd: Floats
    sweep_hours: Floats  # today's fish ÷ today's catch per hour; NaN if unknown
    years_to_adult: int = 0  # for which the young are safe from removal


@dataclass(frozen=True)
class Course:
    """A column for each year. ``fish`` has one more, the first being today."""

    fish: Floats
    removed: Floats
    hours: Floats


def project(stock: Stock, unit: Unit, amount: Floats | float, years: int) -> Course:
    """The stock when so many fish, boat-hours or such a share go to removal each year.

    Fish of catchability a, which is log-normal with mean 1 among recruits and kept for life, follow

        dN(a)/dt = b N w(a) − (m + F a) N(a),    b − m = r + c (1 − N / N₀)

    where w is the recruits' mix, m the natural loss, and F boat-hours a year ÷ ``sweep_hours``.
    The first equation makes the easy fish go first. The second is logistic growth, as in the
    surplus-production model of Schaefer, with today's rate r; it makes a thinned stock grow faster,
    the compensation of which Fabrizio et al. (2018) warn. Removal is spread through the year.

    If the young are safe from removal for L years, the N in b N and in b is instead the stock of L
    years before, times exp(r L) so that today's growth is still r.
    """
    z, mix = hermegauss(_CLASSES if stock.catchability_sd.any() else 1)
    mix = mix[:, None] / mix.sum()
    ease = np.exp(z[:, None] * stock.catchability_sd)
    ease /= (mix * ease).sum(0)
    now = mix * np.ones(len(stock.fish))  # by class and draw, as a share of today's stock
    left, removed, sweeps = np.ones((years + 1, now.shape[1])), *np.zeros((2, years, now.shape[1]))
    grown = _Recruitment(stock, mix).grown
    for year in range(years):
        quota = amount * (left[year] if unit == "share" else 1 / stock.fish) / _STEPS
        for _ in range(_STEPS):
            now = grown(now)
            if unit == "hours":
                effort = amount / stock.sweep_hours / _STEPS
            else:
                effort = _effort_for(quota, now, ease)
            caught = -now * np.expm1(-ease * effort)
            now = grown(now - caught)
            removed[year] += caught.sum(0)
            sweeps[year] += effort
        left[year + 1] = now.sum(0)
    return Course((left * stock.fish).T, (removed * stock.fish).T, (sweeps * stock.sweep_hours).T)


class _Recruitment:
    """Births and natural deaths, half a step at a time."""

    def __init__(self, stock: Stock, mix: Floats) -> None:
        self._stock, self._mix, self._years = stock, mix, 0.5 / _STEPS
        waiting = np.arange(2 * _STEPS * stock.years_to_adult)
        self._parents = deque(np.exp(stock.rate * self._years * (waiting[:, None] + 0.5)))

    def grown(self, now: Floats) -> Floats:
        return self._delayed(now) if self._parents else self._at_once(now)

    def _at_once(self, now: Floats) -> Floats:
        """The exact logistic step. The old fish die off, and recruits make up the rest."""
        stock, years, total = self._stock, self._years, now.sum(0)
        utmost = (stock.rate + stock.compensation) * years
        factor = np.exp(utmost) / (1 + stock.compensation * total * years * exprel(utmost))
        surviving = np.minimum(np.exp(-stock.loss * years), factor)
        return now * surviving + self._mix * (total * (factor - surviving))

    def _delayed(self, now: Floats) -> Floats:
        stock, years, parents = self._stock, self._years, self._parents.popleft()
        loss = np.maximum(stock.loss, -stock.rate)
        births = parents * np.maximum(loss + stock.rate + stock.compensation * (1 - parents), 0)
        after = now * np.exp(-loss * years) + self._mix * (births * years * exprel(-loss * years))
        self._parents.append((now + after).sum(0) / 2 * np.exp(stock.rate * stock.years_to_adult))
        return after


def _effort_for(quota: Floats, now: Floats, ease: Floats) -> Floats:
    """The F × time that catches a quota, by Newton's method on the log of the share left."""
    total = np.maximum(now.sum(0), 1e-300)
    wanted, shares = np.log1p(-np.minimum(quota, _MOST_A_STEP * total) / total), now / total
    if len(ease) == 1:
        return -wanted
    effort = np.zeros(len(total))
    for _ in range(_NEWTON_ROUNDS):
        left = shares * np.exp(-ease * effort)
        effort += (np.log(left.sum(0)) - wanted) * left.sum(0) / (ease * left).sum(0)
    return np.where(wanted < 0, effort, 0.0)


def needed(stock: Stock, unit: Unit, share_left: float, years: int) -> Floats:
    """The same amount each year that leaves a share of today's stock after some years.

    It is 0 where the stock falls that far by itself, and infinite where no removal is enough.
    """
    if unit != "hours":  # which fish are taken does not change how many are left
        stock = replace(stock, catchability_sd=0 * stock.catchability_sd)
    scale = {"fish": stock.fish, "hours": stock.sweep_hours, "share": np.ones(1)}[unit]

    def excess(root: Floats) -> Floats:
        """Amounts are searched by their cube root, which resolves the small ones."""
        course = project(stock, unit, root**3 * scale, years)
        return course.fish[:, -1] / stock.fish - share_left

    low, high = np.zeros(len(stock.fish)), np.full(len(stock.fish), np.cbrt(_MOST_SWEEPS))
    above, below = excess(low), excess(high)
    is_needless, is_hopeless = above <= 1e-9, below > 0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_short = (found := excess(middle)) > 0
        low, above = np.where(is_short, [middle, found], [low, above])
        high, below = np.where(is_short, [high, below], [middle, found])
    root = low + (high - low) * above / np.maximum(above - below, 1e-300)
    return np.select([is_needless, is_hopeless], [0.0, np.inf], root.clip(low, high) ** 3 * scale)
