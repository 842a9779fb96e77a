"""The likelihood of the Barker robust design, with Huggins's conditioning on first capture.

Closed captures, Cormack–Jolly–Seber and the plain robust design are this with parameters fixed.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from habsuit.markrecap.histories import Histories, merged, sums
from habsuit.markrecap.structure import Structure
from habsuit.markrecap.survival import TINY, Chain
from habsuit.markrecap.within_period import Patterns
from habsuit.units import Floats, Ints


class Likelihood:
    """A model's likelihood as a function of its coefficients, with an exact gradient."""

    def __init__(self, structure: Structure, histories: Histories, classes: Ints) -> None:
        self.structure = structure
        self.histories, self.classes = h, classes = merged(histories, classes)
        like = structure.links(np.zeros(structure.size))
        self.patterns = patterns = Patterns(h, classes, like, structure.heterogeneous)
        self._chain = Chain(h, classes, like)
        self._never = patterns.missed[h.first_period, np.arange(len(h.count))]
        period, self._catcher = np.nonzero(h.caught_in.T)
        self._catches = patterns.seen[period, self._catcher]
        self._times_caught = np.bincount(self._catches, h.count[self._catcher], patterns.size)
        # The pattern of each miss. A capture points past the last pattern, at a 1.
        self._misses = [
            np.where(h.caught_in[:rows, period], patterns.size, patterns.seen[period, :rows])
            for period, rows in enumerate(self._chain.under_way)
        ]
        self._all_misses = np.concatenate(self._misses)

    def by_history(self, theta: Floats) -> Floats:
        """The log probability of each of ``self.histories``."""
        return self._evaluate(theta)[0]

    def __call__(self, theta: Floats) -> tuple[float, Floats]:
        """The negative log-likelihood and its gradient."""
        logs, gradient = self._evaluate(theta)
        return -float(self.histories.count @ logs), -gradient()

    def _evaluate(self, theta: Floats) -> tuple[Floats, Callable[[], Floats]]:
        links, count = self.structure.links(theta), self.histories.count
        log_pattern, patterns_back = self.patterns.evaluate(links)
        chance = np.append(np.exp(log_pattern), 1.0)
        between, chain_back = self._chain.evaluate(links, [chance[at] for at in self._misses])
        p_star = any_capture(log_pattern[self._never])
        within = sums(self._catcher, log_pattern[self._catches], len(count))

        def gradient() -> Floats:
            by_link, by_miss = chain_back(np.where(between > TINY, count / between, 0))
            by_chance = np.bincount(self._all_misses, np.concatenate(by_miss), len(chance))
            by_chance += np.bincount(self._never, count / p_star, len(chance))
            by_pattern = self._times_caught + (by_chance * chance)[:-1]
            return self.structure.pull_back(by_link | patterns_back(by_pattern))

        return within + np.log(between) - np.log(p_star), gradient


def any_capture(log_missed: Floats) -> Floats:
    """p*, kept above the rounding error of its own sum."""
    return np.maximum(-np.expm1(log_missed), 1e-13)
