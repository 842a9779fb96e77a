"""Encounter histories, and what makes one impossible."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from habsuit.errors import InputError, Problems
from habsuit.markrecap.schedule import Design, Schedule, check_design, make_schedule
from habsuit.units import Bools, Floats, Ints
from habsuit.wording import counted, listed

UNSAMPLED, MISSED, CAUGHT = -1, 0, 1  # on an occasion
UNSEEN, DEAD, RESIGHTED = 0, 1, 2  # in an interval
_FEWEST_TO_JUDGE = 4  # distinct histories, of which live ones would seldom all fit by chance


@dataclass(frozen=True, eq=False, repr=False)
class Histories:
    """What is known of each marked fish. Made by ``read_histories``; its fields are internal."""

    schedule: Schedule
    live: Ints  # histories × occasions
    fate: Ints  # histories × intervals
    count: Ints  # fish with each history
    lost: Bools  # not released after the last capture
    covariates: pd.DataFrame  # one row a history
    places: Sequence[str]  # what messages call each history

    @cached_property
    def caught_in(self) -> Bools:
        """Histories × periods."""
        return np.logical_or.reduceat(self.live == CAUGHT, self.schedule.starts, axis=1)

    @cached_property
    def first_period(self) -> Ints:
        return self.caught_in.argmax(axis=1)

    @cached_property
    def last_capture(self) -> Ints:
        return self.live.shape[1] - 1 - (self.live == CAUGHT)[:, ::-1].argmax(axis=1)

    def to_frame(self) -> pd.DataFrame:
        """The histories as MARK writes them, ``ch`` and ``freq``, with their covariates."""
        cells = self.live
        if self.schedule.design == "barker-robust":
            cells = np.zeros((len(self.live), 2 * self.live.shape[1]), dtype=int)
            cells[:, ::2] = self.live
            cells[:, 2 * np.cumsum(self.schedule.secondaries) - 1] = self.fate
        text = ["".join(row) for row in np.array(list("012."))[cells]]
        table = pd.DataFrame({"ch": text, "freq": np.where(self.lost, -self.count, self.count)})
        return pd.concat([table, self.covariates.reset_index(drop=True)], axis=1)

    def __repr__(self) -> str:
        schedule = self.schedule
        return (
            f"Histories of {self.count.sum():,} fish on {sum(schedule.secondaries)} occasions "
            f"in {counted(len(schedule.periods), 'period')} ({schedule.design})"
        )


def subset(histories: Histories, rows: Ints) -> Histories:
    return Histories(
        histories.schedule,
        histories.live[rows],
        histories.fate[rows],
        histories.count[rows],
        histories.lost[rows],
        histories.covariates.iloc[rows],
        [histories.places[row] for row in rows],
    )


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """The first row of each kind in a matrix, and the kind of every row."""
    packed = np.ascontiguousarray(keys, dtype=np.int32)
    rows = packed.view(np.dtype((np.void, packed.itemsize * packed.shape[1]))).ravel()
    _, first, kind = np.unique(rows, return_index=True, return_inverse=True)
    return first, kind


def sums(index: Ints, values: Floats, size: int) -> Floats:
    """The sum of the values at each index."""
    return np.asarray(np.bincount(index, values, size), dtype=float)


def merged(histories: Histories, classes: Ints) -> tuple[Histories, Ints]:
    """One row for all fish of a class with the same history, in order of first period."""
    h = histories
    first, kind = distinct(np.column_stack([h.live, h.fate, h.lost, classes]))
    order = np.argsort(h.first_period[first], kind="stable")
    count = np.bincount(kind, h.count).astype(np.intp)
    return replace(subset(h, first[order]), count=count[order]), classes[first[order]]


def one_period(histories: Histories, at: int) -> Histories:
    """The live captures of one primary period, as a closed population."""
    h = subset(histories, np.flatnonzero(histories.caught_in[:, at]))
    span = h.schedule.spans[at]
    return replace(
        h,
        schedule=make_schedule("closed", [h.schedule.secondaries[at]]),
        live=h.live[:, span],
        fate=np.zeros((len(h.live), 1), dtype=np.intp),
        lost=h.lost & (h.last_capture < span.stop),
    )


def effective_sample_size(histories: Histories) -> int:
    """The n of AICc, as Program MARK counts it."""
    h, design = histories, histories.schedule.design
    if design == "closed":
        return int(h.count.sum() * (h.live != UNSAMPLED).any(axis=0).sum())
    released = h.live == CAUGHT
    released[h.lost, h.last_capture[h.lost]] = False
    return int(h.count @ (released[:, :-1] if design == "cjs" else released).sum(axis=1))


def secondaries_for(design: Design, length: int, given: Sequence[int] | None) -> list[int]:
    """The occasions of each period, for histories of a given number of characters."""
    check_design(design)
    if design in ("closed", "cjs"):
        implied = [length] if design == "closed" else [1] * length
        if given is not None and list(given) != implied:
            raise InputError(
                f"secondaries {listed(given)} do not fit a {design} design on histories of "
                f"{length} occasions. Leave them out, or choose robust or barker-robust.",
                code="bad_secondaries",
                about="markrecap.secondaries",
            )
        return implied
    if not given or any(count < 1 or count != int(count) for count in given):
        raise InputError(
            f"the {design} design needs secondaries: the number of occasions, 1 or more, in each "
            "primary period, such as 3,3,2.",
            code="bad_secondaries",
            about="markrecap.secondaries",
        )
    width = 2 if design == "barker-robust" else 1
    if width * sum(given) != length:
        other = {sum(given): "robust", 2 * sum(given): "barker-robust"}.get(length)
        raise InputError(
            f"its histories have {length} characters, but secondaries {listed(given, 30)} need "
            f"{width * sum(given)} in the {design} design. "
            + (f"They would fit {other}." if other else "Correct the secondaries."),
            code="bad_secondaries",
            about="markrecap.secondaries",
        )
    return [int(count) for count in given]


def parse_histories(
    texts: Sequence[str],
    frequencies: Ints,
    covariates: pd.DataFrame,
    places: Sequence[str],
    schedule: Schedule,
) -> Histories:
    """Histories from MARK's strings, all of one length. A negative frequency is a loss."""
    cells = np.array([list(text) for text in texts])
    paired = schedule.design == "barker-robust"
    live = cells[:, ::2] if paired else cells
    dead = cells[:, 1::2] if paired else np.full(live.shape, "0")
    ends = np.cumsum(schedule.secondaries) - 1
    refuse(
        places,
        (
            ~np.isin(live, list("01.")).all(axis=1),
            "a capture is not 1 (caught), 0 (not caught) or . (not sampled). Correct it.",
        ),
        (
            ~np.isin(dead, list("012.")).all(axis=1),
            "the second of a pair is not 0, 1 (dead) or 2 (resighted). Correct it.",
        ),
        (
            np.isin(np.delete(dead, ends, axis=1), list("12")).any(axis=1),
            "a death or resighting stands inside a primary period. Move it to the period's "
            "last pair, or check the secondaries.",
        ),
        shown=texts,
    )
    histories = Histories(
        schedule,
        np.select([live == "1", live == "."], [CAUGHT, UNSAMPLED], MISSED),
        np.select([dead[:, ends] == "1", dead[:, ends] == "2"], [DEAD, RESIGHTED], UNSEEN),
        np.abs(frequencies),
        frequencies < 0,
        covariates,
        places,
    )
    _check_possible(histories, texts)
    return histories


def _check_possible(h: Histories, texts: Sequence[str]) -> None:
    period = np.arange(h.fate.shape[1])
    ever, reported, dead = h.caught_in.any(axis=1), h.fate != UNSEEN, h.fate == DEAD
    already_dead = np.cumsum(dead, axis=1) - dead > 0
    since_last = period >= h.schedule.period_of[h.last_capture][:, None]
    refuse(
        h.places,
        (~ever, "the fish was never caught, so it cannot have been marked. Remove it."),
        (
            (reported & (period < h.first_period[:, None])).any(axis=1),
            "the fish is reported before it was first caught. Correct the history.",
        ),
        (
            (already_dead & (reported | h.caught_in)).any(axis=1),
            "the fish is seen again after its death. Correct the history.",
        ),
        (
            ever & h.lost & (reported & since_last).any(axis=1),
            "a negative frequency says the fish was not released, yet it is reported later. "
            "Correct the history or the sign.",
        ),
        shown=texts,
    )


def looks_live_dead(texts: Sequence[str]) -> bool:
    """Whether histories of one length could all be MARK's LDLD pairs, and hardly by chance.

    No such history begins with a death or goes on after one. Among live histories, some fish
    is nearly always first caught on an even occasion.
    """
    distinct = {text.replace(".", "0") for text in texts if "1" in text}
    if len(distinct) < _FEWEST_TO_JUDGE or len(texts[0]) % 2:
        return False
    return all(re.fullmatch("(00)*(1[02]([01][02])*([01]1)?|11)(00)*", text) for text in distinct)


def refuse(
    places: Sequence[str], *rules: tuple[Bools | np.bool_, str], shown: Sequence[str] = ()
) -> None:
    """Raise one problem for each rule that some rows break, naming them and quoting the first."""
    problems = Problems()
    for broken, cause in rules:
        if broken.any():
            rows = np.flatnonzero(broken).tolist()
            named = listed(dict.fromkeys(places[row] for row in rows), 5)
            quoted = f" It reads {shown[rows[0]][:80]!r}." if len(shown) else ""
            problems.add(f"{named}: {cause}{quoted}", code="impossible_history")
    problems.raise_any()
