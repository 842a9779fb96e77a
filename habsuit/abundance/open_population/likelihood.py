"""The likelihood of a Jolly–Seber model with unequal catchability, and its derivatives.

Fish arrive as a Poisson process, so the log-likelihood is Σ log λ(history) − Λ, where λ is the
expected number of fish with a history and Λ the expected number ever caught (Schwarz and Arnason
1996; with classes of catchability, Pledger et al. 2010). A fish of catchability a is caught in
survey k with odds h·a, times a factor if it was caught lately. Each survey's h is solved for in
`capture_odds`. The share that anglers take between two surveys is solved from the tags that they
report; untagged fish go at the spell's rate.

Arrays run over (band, survey, parameter vector, class of catchability), or the last few of those.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import expit

from habsuit.abundance.open_population import capture_odds
from habsuit.abundance.open_population.histories import Histories
from habsuit.abundance.open_population.parameters import (
    LOG_FISH,
    SKEW,
    VARIANCE,
    WARINESS,
    WARY,
    Parameters,
)
from habsuit.units import Floats, Ints

# Classes of catchability, in SDs. Even steps resolve often-caught fish better than Gauss–Hermite's.
_CLASSES = np.linspace(-3.5, 3.5, 11)
_CLASS_SHARES = np.exp(-(_CLASSES**2) / 2) / np.exp(-(_CLASSES**2) / 2).sum()
_STEP = 1e-6  # of the finite differences
_MOST_TAKEN = 0.95  # by anglers between two surveys, however many tags they report
# Recruits were spawned before a cull, so it lowers their number only after about this long.
_RECRUITING_DAYS = 730
_TINY = 1e-12
_CACHED = 100_000  # numbers in an array that stays in the processor's cache


@dataclass(frozen=True)
class Projection:
    """The expected population at each survey."""

    fish: Floats  # just before it
    catch: Floats
    deviation: Floats  # of its log capture probability from the usual
    unmarked: Floats
    released: Floats  # with a tag
    log_odds: Floats  # of capture, for a middling fish
    log_relative_odds: Floats  # by band, for every survey
    survival: Floats  # since the survey before, of those that anglers did not take
    taken: Floats  # the share of tags that anglers took since the survey before

    @property
    def capture(self) -> Floats:
        return expit(self.log_odds[..., None] + self.log_relative_odds[:, None])

    @cached_property
    def first_captures(self) -> Floats:
        odds = np.exp(self.log_odds)[..., None] * np.exp(self.log_relative_odds[-1])
        return self.unmarked * odds / (1 + odds)


@dataclass(frozen=True)
class Tangent:
    """The log-likelihood and the numbers of fish at some parameters, with their derivatives."""

    at: Floats
    loglik: float
    score: Floats
    information: Floats
    log_fish: Floats  # the mean over each year's surveys, of those caught and those missed
    log_fish_slopes: Floats


class Likelihood:
    def __init__(self, histories: Histories, parameters: Parameters, scatter: Floats) -> None:
        """``scatter`` is the variance of each survey's log capture probability round the usual."""
        self.histories, self.parameters, self.scatter = histories, parameters, scatter
        surveys, again, killed = len(histories.dates), histories.is_recapture, histories.is_killed
        self._reports = np.bincount(histories.reported_before, minlength=surveys)
        self._reports[0] = 0
        self._usual_reports = _evened(self._reports, histories, parameters.spell)
        new, old = (np.maximum(histories.count(which), 1) for which in (~again, again))
        self._new_tagged = histories.count(~again & histories.is_tagged & ~killed) / new
        self._new_killed = histories.count(~again & killed) / new
        self._killed = histories.count(killed)
        self._old_released = 1 - histories.count(again & killed) / old
        # For each survey, the releases recent enough to be shy, and the band that each is in.
        edges = histories.band_edges
        self._oldest = np.searchsorted(edges[-2], np.arange(surveys + 1))
        self._oldest = np.minimum(self._oldest, np.arange(surveys + 1))
        self._bands = [band_of(edges, np.arange(self._oldest[k], k), k) for k in range(surveys)]
        self._in_band = [np.eye(len(edges) - 1)[:, bands] for bands in self._bands]
        self._terms, self._copies = _terms(histories)

    def tangent(self, at: Floats, directions: Floats | None = None) -> Tangent:
        """The information is Σ s·sᵀ over the fish's own scores, as for any Poisson process.

        Each survey's deviation from the usual odds adds to it as a normal residual does. Given
        some orthonormal ``directions``, it is quicker, and takes all other derivatives as zero.
        """
        along = np.eye(len(at)) if directions is None else directions
        projection = self.project(np.vstack([at, at + _STEP * along]))
        of_fish, scores = self._of_each_history(projection)
        deviation = projection.deviation / np.sqrt(self.scatter[:, None])
        rest = -(deviation**2).sum(0) / 2 - projection.first_captures.sum((0, 2))
        residuals = (deviation[:, 1:] - deviation[:, :1]) / _STEP
        information = (self._copies * scores.T) @ scores + residuals.T @ residuals
        missed = projection.fish - projection.catch
        log_fish = np.log(self.histories.yearly_mean(missed + self.histories.caught[:, None]))
        return Tangent(
            at,
            float(self._copies @ of_fish + rest[0]),
            (self._copies @ scores + (rest[1:] - rest[0]) / _STEP) @ along,
            along.T @ information @ along,
            log_fish[:, 0],
            (log_fish[:, 1:] - log_fish[:, :1]) / _STEP @ along,
        )

    def _of_each_history(self, projection: Projection) -> tuple[Floats, Floats]:
        """Log λ at the first vector, and its slopes to the others, a few classes at a time."""
        bands, _, classes = projection.log_relative_odds.shape
        at_once = max(_CACHED // (bands * projection.fish.size), 1)
        total, slopes = np.full((len(self._copies), 1), -np.inf), np.zeros(1)
        for first in range(0, classes, at_once):
            table = self._table(projection, slice(first, first + at_once))
            sums = (self._terms @ table.reshape(len(table), -1)).reshape(-1, *table.shape[1:])
            before, logs = total, sums[:, 0].copy()
            total = np.logaddexp(before, np.logaddexp.reduce(logs, axis=1, keepdims=True))
            sums -= logs[:, None]
            slopes = slopes * np.exp(before - total)
            slopes = slopes + np.einsum("fvc,fc->fv", sums[:, 1:], np.exp(logs - total))
        return total[:, 0], slopes / _STEP

    def project(self, vectors: Floats) -> Projection:
        """Follow the expected fish through the surveys, for rows that differ only slightly."""
        where, caught = self.parameters, self.histories.caught
        survival = np.exp(-self._by_survey(vectors[:, where.loss]))
        recruits = np.expm1(self._by_survey(vectors[:, where.gain]))
        shyness = np.vstack([vectors[:, where.shyness].T, np.zeros(len(vectors))])
        log_relative_odds = shyness[..., None] + _log_catchability(vectors)
        relative_odds = np.exp(log_relative_odds)

        shares = _class_shares(vectors)
        unmarked = np.exp(vectors[:, [LOG_FISH]]) * shares
        recovered = np.zeros_like(unmarked)  # tagged, and past any shyness
        released = np.zeros((len(caught), *unmarked.shape))  # by the survey that last caught them
        usual = where.usual_odds @ vectors[:, where.odds].T
        fish, catches, taken, log_odds, deviation = np.zeros((5, len(caught), len(vectors)))
        unmarked_at, released_at = np.empty((2, *released.shape))
        culled = np.zeros(len(vectors))  # killed in surveys, but with young still to recruit
        fading = np.exp(-np.diff(self.histories.days, prepend=0) / _RECRUITING_DAYS)
        ones = np.ones(shares.shape[1])
        for k, catch in enumerate(caught.tolist()):
            recent = released[self._oldest[k] : k]
            pools = (self._in_band[k] @ recent.reshape(-1, unmarked.size)).reshape(
                relative_odds.shape
            )
            pools[-1] = recovered
            if self._usual_reports[k]:
                tags = pools.sum((0, 2))
                taken[k] = np.minimum(self._reports[k] / tags, _MOST_TAKEN)
                unmarked = unmarked * (1 - self._usual_share_taken(k, tags))[:, None]
            stays = (survival[k] * (1 - taken[k]))[:, None]
            pools *= stays
            unmarked = unmarked * survival[k, :, None]
            survivors = (pools.sum(0) + unmarked) @ ones
            culled = culled * survival[k] * fading[k]
            arrivals = (survivors + culled) * recruits[k]
            unmarked += arrivals[:, None] * shares
            pools[-1] += unmarked
            fish[k], unmarked_at[k] = survivors + arrivals, unmarked

            log_odds[k], deviation[k] = capture_odds.solve_log_odds(
                pools, relative_odds, fish[k], catch, usual[k], self.scatter[k]
            )
            missed = 1 / (1 + np.exp(log_odds[k, :, None]) * relative_odds)
            new = unmarked * (1 - missed[-1])
            both = (pools * (1 - missed)).sum(0)
            old, catches[k] = both - new, both @ ones
            culled = culled + self._killed[k]
            released[k] = released_at[k] = new * self._new_tagged[k] + old * self._old_released[k]
            unmarked = unmarked - new * (self._new_tagged[k] + self._new_killed[k])
            missed *= stays
            recent *= missed[self._bands[k]]
            recovered = recovered * missed[-1]
            recovered += released[self._oldest[k] : self._oldest[k + 1]].sum(0)
        counts = fish, catches, deviation, unmarked_at, released_at
        return Projection(*counts, log_odds, log_relative_odds, survival, taken)

    def _usual_share_taken(self, survey: int, tags: Floats) -> Floats:
        """Of untagged fish. The 1 keeps the report of a lone tag from emptying the stream."""
        return np.minimum(self._usual_reports[survey] / (tags + 1), _MOST_TAKEN)

    def _by_survey(self, by_spell: Floats) -> Floats:
        """Share each spell's total among the intervals that end at its surveys."""
        where = self.parameters
        shared = by_spell.T[where.spell] * where.share_of_spell[:, None]
        return np.vstack([np.zeros(len(by_spell)), shared])

    def _table(self, projection: Projection, classes: slice) -> Floats:
        """The logarithms of which every history is a sum, in the order that `_terms` expects."""
        survival, taken = projection.survival[..., None], projection.taken[..., None]
        middling = projection.log_odds[..., None]
        relative = projection.log_relative_odds[:, None, :, classes]
        unseen = survival * (1 - taken) / (1 + np.exp(middling) * np.exp(relative))
        table = np.empty((3 + 2 * len(unseen), *unseen.shape[1:]))
        log_unseen, log_odds = np.split(table[3:], 2)
        np.cumsum(np.log(unseen), axis=1, out=log_unseen)
        np.add(middling, relative, out=log_odds)
        table[0], table[1] = projection.first_captures[..., classes], taken
        table[2] = _never_seen(unseen, log_unseen, (1 - taken) * (1 - survival), self.histories)
        np.log(np.maximum(table[:3], _TINY), out=table[:3])
        return table.reshape(-1, *table.shape[2:])


def _evened(reports: Ints, histories: Histories, spell: Ints) -> Floats:
    """Each spell's reports, shared among its intervals by their days and the tags put out."""
    is_new_tag = ~histories.is_recapture & histories.is_tagged & ~histories.is_killed
    exposure = np.cumsum(histories.count(is_new_tag))[:-1] * np.diff(histories.days)
    rates = np.bincount(spell, reports[1:]) / np.maximum(np.bincount(spell, exposure), 1)
    return np.r_[0, rates[spell] * exposure]


def band_of(edges: Ints, released: Ints, survey: Ints | int) -> Ints:
    """The band that fish released at some surveys are in at later ones."""
    return (edges[1:, released] < survey).sum(0)


def _log_catchability(vectors: Floats) -> Floats:
    """Of wary fish; then σz for each class z, bent by the skew κ: σz − κ(σz)²/2 + κ²(σz)³/6."""
    plain = np.sqrt(vectors[:, [VARIANCE]]) * _CLASSES
    bend = vectors[:, [SKEW]] * plain
    return np.hstack([-vectors[:, [WARINESS]], plain * (1 - bend / 2 + bend**2 / 6)])


def _class_shares(vectors: Floats) -> Floats:
    """Among recruits, and among the fish of the first survey."""
    wary = vectors[:, [WARY]]
    return np.hstack([wary, np.tile(_CLASS_SHARES, (len(vectors), 1))]) / (1 + wary)


def _never_seen(unseen: Floats, log_unseen: Floats, lost: Floats, histories: Histories) -> Floats:
    """The chance that a fish released at each survey is neither caught again nor reported."""
    staying = np.ones_like(unseen)  # if it stayed in one band for good
    for k in range(unseen.shape[1] - 1, 0, -1):
        staying[:, k - 1] = lost[k] + unseen[:, k] * staying[:, k]
    edges = histories.band_edges
    never = staying[-1, edges[-2]]
    for band in range(len(unseen) - 2, -1, -1):
        start, end = edges[band], edges[band + 1]
        passes = np.exp(log_unseen[band, end] - log_unseen[band, start])
        never = staying[band, start] + passes * (never - staying[band, end])
    return never


def _terms(histories: Histories) -> tuple[sparse.csr_array, Floats]:
    """Which rows of the table add up to each distinct history, and how many fish have it."""
    fish, survey, edges = histories.fish, histories.survey, histories.band_edges
    surveys, bands = len(histories.dates), len(edges) - 1
    first, taken, never, unseen, odds = surveys * np.array([0, 1, 2, 3, 3 + bands])
    again, report = histories.is_recapture, histories.reported_before
    is_reported, before = report > 0, np.roll(survey, 1)[again]
    is_at_large = histories.is_last & histories.is_tagged & ~histories.is_killed & ~is_reported
    entries = [
        (fish[~again], first + survey[~again], 1),
        (fish[again], odds + surveys * band_of(edges, before, survey[again]) + survey[again], 1),
        (fish[is_reported], taken + report[is_reported], 1),
        (fish[is_at_large], never + survey[is_at_large], 1),
    ]
    # From each release to the next encounter: the odds above turn its last miss into a capture.
    who, since = np.r_[fish[again], fish[is_reported]], np.r_[before, survey[is_reported]]
    until = np.r_[survey[again], report[is_reported] - 1]
    for band in range(bands):
        start, end = np.minimum(edges[band : band + 2, since], until)
        some, rows = start < end, unseen + surveys * band
        entries += [(who[some], rows + end[some], 1), (who[some], rows + start[some], -1)]
    signs = np.concatenate([np.full(len(one), float(sign)) for one, _, sign in entries])
    places = tuple(np.concatenate([entry[axis] for entry in entries]) for axis in (0, 1))
    terms = sparse.csr_array((signs, places), shape=(fish[-1] + 1, odds + surveys * bands))
    fingerprint = terms @ np.random.default_rng(0).random((terms.shape[1], 2)) @ [1, 1j]
    _, distinct, copies = np.unique(fingerprint, return_index=True, return_counts=True)
    return terms[distinct], copies.astype(float)
