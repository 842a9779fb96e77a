"""The probability of what happened to a fish within a primary period, given that it was there."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import sparse
from scipy.special import roots_hermitenorm

from habsuit.markrecap.histories import CAUGHT, UNSAMPLED, Histories, distinct, sums
from habsuit.markrecap.structure import Links
from habsuit.units import Floats, Ints

NODES = 101
LARGEST_LOG_SIGMA = 3.0


@cache
def quadrature(heterogeneous: bool) -> tuple[Floats, Floats]:
    """Gauss–Hermite nodes and weights for a standard normal, less those that weigh nothing."""
    nodes, weights = roots_hermitenorm(NODES if heterogeneous else 1)
    heavy = weights > 1e-17
    return nodes[heavy], weights[heavy] / weights[heavy].sum()


def sigma_of(link: Floats) -> Floats:
    return np.exp(np.minimum(link, LARGEST_LOG_SIGMA))


class Patterns:
    """The distinct runs of hits and misses within periods, each worked out once.

    A run has the probability ∫ Π p(z)^y (1 − p(z))^(1 − y) φ(z) dz, where logit p(z) = logit p + σ
    z, and c takes the place of p after a first capture (White and Cooch 2017).

    For each period and history (in that order) there is the number of a pattern: ``seen`` is
    what happened, and ``missed`` is no capture at all.
    """

    def __init__(self, histories: Histories, classes: Ints, like: Links, heterogeneous: bool):
        h, schedule = histories, histories.schedule
        self._shapes = {name: like[name].shape for name in ("p", "c", "sigma")}
        if max(shape[0] for shape in self._shapes.values()) == 1:
            classes = np.zeros_like(classes)
        self._nodes, weights = quadrature(heterogeneous)
        self._log_weights = np.log(weights)
        gone = h.lost[:, None] & (np.arange(h.live.shape[1]) > h.last_capture[:, None])
        seen = np.where(gone, UNSAMPLED, h.live)
        stacked = np.concatenate([seen, np.minimum(h.live, 0)])
        classes = np.tile(classes, 2)
        numbers, entries, total = [], [], 0
        for period, span in enumerate(schedule.spans):
            marked = np.tile(h.first_period <= period, 2)
            runs = stacked[marked, span]
            first, kind = distinct(np.column_stack([runs, classes[marked]]))
            numbers.append(np.zeros(len(stacked), dtype=np.intp))
            numbers[-1][marked] = total + kind
            entries.append(self._entries(runs[first], classes[marked][first], period, span, total))
            total += len(first)
        self.seen, self.missed = np.split(np.array(numbers), 2, axis=1)
        self.size = total
        pattern, hit, link, sigma = np.concatenate(entries, axis=1)
        first, cell = distinct(np.column_stack([link, sigma]))
        self._link, self._sigma = link[first], sigma[first]
        self._tried = sparse.csr_array((np.ones(len(cell)), (pattern, cell)), (total, len(first)))
        self._hit = sparse.csr_array((hit.astype(float), (pattern, cell)), (total, len(first)))
        self._tried_back, self._hit_back = self._tried.T.tocsr(), self._hit.T.tocsr()

    def _entries(self, runs: Ints, classes: Ints, period: int, span: slice, before: int) -> Ints:
        """For each chance of capture: its pattern, its outcome, and where its parameters are."""
        pattern, occasion = np.nonzero(runs != UNSAMPLED)
        hits = runs == CAUGHT
        again = (np.cumsum(hits, axis=1) - hits > 0)[pattern, occasion]

        def flat(name: str, cell: Ints | int) -> Ints:
            rows, width = self._shapes[name]
            return classes[pattern] * (width if rows > 1 else 0) + cell

        at = span.start + occasion
        link = np.where(again, np.prod(self._shapes["p"]) + flat("c", at), flat("p", at))
        return np.array([before + pattern, hits[pattern, occasion], link, flat("sigma", period)])

    def evaluate(self, links: Links) -> tuple[Floats, Callable[[Floats], Links]]:
        """Each pattern's log probability, and a function that carries a gradient back to links."""
        both = np.concatenate([links["p"].ravel(), links["c"].ravel()])
        log_sigma = links["sigma"].ravel()[self._sigma]
        sigma = sigma_of(log_sigma)
        logits = both[self._link, None] + sigma[:, None] * self._nodes
        log_miss = -np.maximum(logits, 0) - np.log1p(np.exp(-np.abs(logits)))
        joint = self._hit @ logits + self._tried @ log_miss + self._log_weights
        top = joint.max(axis=1, keepdims=True)
        share = np.exp(joint - top)
        total = share.sum(axis=1)

        def back(by_pattern: Floats) -> Links:
            weight = share * (by_pattern / total)[:, None]
            by_logit = self._hit_back @ weight + (self._tried_back @ weight) * np.expm1(log_miss)
            by_both = sums(self._link, by_logit.sum(axis=1), len(both))
            by_sigma = (by_logit @ self._nodes) * sigma * (log_sigma < LARGEST_LOG_SIGMA)
            flat = {
                "p": by_both[: links["p"].size],
                "c": by_both[links["p"].size :],
                "sigma": sums(self._sigma, by_sigma, links["sigma"].size),
            }
            return {name: flat[name].reshape(shape) for name, shape in self._shapes.items()}

        return top[:, 0] + np.log(total), back
