"""The probability of what happened to a fish between primary periods.

A hidden Markov chain over four states: available (a), away for now (u), emigrated (e) and dead
(d). A fish whose history has ended, by recovery or by loss on capture, is carried on as dead. The
parameters are those of Kendall et al. (2013), as Fabrizio et al. (2018) used them.

Forward. In a period, a is multiplied by the chance of what was seen of an available fish, and u, e
and d by 0 if the fish was caught. Over the interval after it, by what was seen of the fish then:

                 live        die
    unseen       S(1-R)      (1-S)(1-r)(1-R')
    found dead   0           (1-S) r
    resighted    S R         (1-S)(1-r) R'
    lost         0           1

With near = a + u and here = a a" + u a', the next states are

    a+ = live F here               e+ = live (near (1-F) + e)
    u+ = live F (near - here)      d+ = die (near + e) + d [unseen]

and the history's probability P is the sum of the last four.

Backward. This is reverse-mode differentiation: ``to_x`` is dP/dx+, 1 after the last interval, and
``by_x`` is dP/dx. By the chain rule on the four lines above, with gain = to_a - to_u:

    by_F    = live (here gain + near (to_u - to_e))
    by_live = F (here gain + near (to_u - to_e)) + (near + e) to_e
    by_die  = (near + e) to_d
    by_here = live F gain                        so by_a" = by_here a, and by_a' = by_here u
    by_e    = live to_e + die to_d
    by_near = by_e + live F (to_u - to_e)
    by_a    = by_near + by_here a"               and by_u = by_near + by_here a'

These, times the period's multipliers, are the ``to_x`` of the interval before. Last, by_live and
by_die are summed for each row of the table, and differentiating its cells gives the gradient by
S, r, R and R'. The tests compare the result with finite differences.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from habsuit.markrecap.histories import UNSEEN, Histories, sums
from habsuit.markrecap.model import OPEN
from habsuit.markrecap.structure import Links
from habsuit.units import Floats, Ints

_LOST = 3  # the fourth fate, after unseen, dead and resighted
TINY = 1e-300


def over_intervals(links: Links, intervals: Floats) -> tuple[Links, Links]:
    """Each probability over its whole interval, and its derivative by its link."""
    rates, slopes = {}, {}
    for name in OPEN:
        yes, no = expit(links[name]), expit(-links[name])
        if name in ("S", "F"):
            rates[name] = yes**intervals
            slopes[name] = intervals * rates[name] * no
        elif name in ("R", "R_prime"):
            never = no**intervals
            rates[name], slopes[name] = 1 - never, intervals * never * yes
        else:
            rates[name], slopes[name] = yes, yes * no
    return rates, slopes


class Chain:
    """For histories in order of first period, so that those under way are always the first rows."""

    def __init__(self, histories: Histories, classes: Ints, like: Links) -> None:
        h = histories
        self._intervals = h.schedule.intervals
        self._shape = max(len(like[name]) for name in OPEN), len(self._intervals)
        self._classes = classes if self._shape[0] > 1 else np.zeros_like(classes)
        fate = h.fate.copy()
        fate[h.lost, h.schedule.period_of[h.last_capture[h.lost]]] = _LOST
        self.under_way = np.searchsorted(h.first_period, np.arange(self._shape[1]), side="right")
        self._steps = [
            (
                self._classes[:rows] * 4 + fate[:rows, period],
                (~h.caught_in[:rows, period]).astype(float),
                (fate[:rows, period] == UNSEEN).astype(float),
            )
            for period, rows in enumerate(self.under_way)
        ]

    def evaluate(
        self, links: Links, if_available: list[Floats]
    ) -> tuple[Floats, Callable[[Floats], tuple[Links, list[Floats]]]]:
        """Each history's probability, and a function that carries a gradient back.

        ``if_available`` is, for each period, the chance of what was seen of an available fish.
        """
        rates, slopes = over_intervals(links, self._intervals)
        s, r, seen, seen_dying, *moves = (np.broadcast_to(rates[n], self._shape).T for n in OPEN)
        zero, unreported = np.zeros_like(s), (1 - s) * (1 - r)
        lives = np.stack([s * (1 - seen), zero, s * seen, zero], axis=-1)
        dies = np.stack(
            [unreported * (1 - seen_dying), (1 - s) * r, unreported * seen_dying, zero + 1], axis=-1
        )
        state = np.zeros((4, len(self._classes)))
        state[0] = 1
        trail = []
        for period, (event, uncaught, unseen) in enumerate(self._steps):
            rows = len(event)
            arriving = state[0, :rows].copy()
            a = arriving * if_available[period]
            u, e, d = state[1:, :rows] * uncaught
            live, die = lives[period].take(event), dies[period].take(event)
            who = self._classes[:rows] if self._shape[0] > 1 else 0
            faithful, stay, come_back = (move[period][who] for move in moves)
            near, here = a + u, a * stay + u * come_back
            state[0, :rows] = live * faithful * here
            state[1, :rows] = live * faithful * (near - here)
            state[2, :rows] = live * (near * (1 - faithful) + e)
            state[3, :rows] = (near + e) * die + d * unseen
            trail.append((arriving, a, u, e, near, here, live, die, faithful, stay, come_back))

        def back(by_history: Floats) -> tuple[Links, list[Floats]]:
            after = np.tile(by_history, (4, 1))
            by_lives, by_dies = np.zeros_like(lives), np.zeros_like(dies)
            by_moves, by_available = np.zeros((3, *s.shape)), []
            for period in reversed(range(len(trail))):
                event, uncaught, unseen = self._steps[period]
                arriving, a, u, e, near, here, live, die, faithful, stay, come_back = trail[period]
                rows = len(event)
                to_a, to_u, to_e, to_d = after[:, :rows]
                gain = to_a - to_u
                by_faithful = here * gain + near * (to_u - to_e)
                by_live = faithful * by_faithful + (near + e) * to_e
                by_lives[period].flat = sums(event, by_live, lives[period].size)
                by_dies[period].flat = sums(event, (near + e) * to_d, dies[period].size)
                by_here = live * faithful * gain
                for at, part in enumerate((live * by_faithful, by_here * a, by_here * u)):
                    by_moves[at, period] = self._by_class(part)
                by_e = live * to_e + die * to_d
                by_near = by_e + live * faithful * (to_u - to_e)
                by_a = by_near + by_here * stay
                by_available.append(by_a * arriving)
                after[0, :rows] = by_a * if_available[period]
                after[1, :rows] = (by_near + by_here * come_back) * uncaught
                after[2, :rows] = by_e * uncaught
                after[3, :rows] = to_d * unseen * uncaught
            quiet, resighted = by_lives[..., 0], by_lives[..., 2]
            vanished, found, glimpsed = (by_dies[..., fate] for fate in range(3))
            by_unreported = vanished * (1 - seen_dying) + glimpsed * seen_dying
            by_rate = (
                quiet * (1 - seen) + resighted * seen - by_unreported * (1 - r) - found * r,
                (1 - s) * (found - by_unreported),
                s * (resighted - quiet),
                unreported * (glimpsed - vanished),
                *by_moves,
            )
            by_link = {}
            for name, by in zip(OPEN, by_rate, strict=True):
                by_link[name] = slopes[name] * (by.T if len(links[name]) > 1 else by.sum(axis=1))
            return by_link, by_available[::-1]

        return np.maximum(state.sum(axis=0), TINY), back

    def _by_class(self, values: Floats) -> Floats:
        if self._shape[0] == 1:
            return values.sum()
        return sums(self._classes[: len(values)], values, self._shape[0])
