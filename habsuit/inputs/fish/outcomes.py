"""What happened to each fish, from whichever words and yes-or-no columns a log has."""

from __future__ import annotations

import re
from collections.abc import Callable
from enum import IntEnum
from functools import partial

import numpy as np
import pandas as pd

from habsuit.errors import InputError
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.cell_text import comparable, is_blank, text_of
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.origin import how_to_set
from habsuit.inputs.tables.values import NO, YES, Values
from habsuit.wording import counted, listed


class Outcome(IntEnum):
    """Where two columns differ, the later of these stands."""

    UNSTATED = 0
    RELEASED = 1
    KILLED = 2
    SEEN = 3
    DIED = 4  # in the crew's hands, if there was a survey that day
    TAKEN = 5  # by an angler, unless the crew uses the word for fish that it has just met
    REPORTED_DEAD = 6


EVENTS = ("released", "seen", "killed", "reported_dead")  # in the order they can happen in a day
_DIED = words.word_set(
    "mort morts mortality mortalities dead death died deceased doa expired fatality"
)
_KILLED = words.DEATH - _DIED
_FOUND = words.word_set("recovered recovery carcass")
_SEEN = words.word_set(
    "seen resight resighted resighting sighted sighting observation observed detected detection "
    "antenna passive interrogation"
)
_ALIVE = words.word_set("released release rel alive live returned survived")
_HANDLED = words.AGAIN | words.word_set(
    "caught capture captured tagged tagging retagged retag mark marked marking new unmarked initial"
)
_NOT = words.word_set("not no non never un")
_PARTS = words.word_set("tag tags fin scale scales otolith otoliths hook spine tissue")
DEATH_IN_NOTES = re.compile(
    r"(?<!not )(?<!no )(?<!tag )(?<!nearly )(?<!almost )(?<!non-)(?<!non )"
    r"\b(morts?|mortality|died|doa|deceased|killed|"
    r"euthani[sz]ed|lethal|sacrificed|culled|dispatched|harvested|expired|destroyed|carcass|"
    r"necrops(y|ied)|dissected|voucher(ed)?|belly[ -]up|(to|for) (the )?(lab|freezer)|"
    r"not (released|returned)|(did not|didn't) (survive|recover)|otoliths? (taken|pulled|removed)|"
    r"(kept|retained)(?! (alive|overnight|tag|in (a |the )?(live ?well|tank|pen|bucket|cage)))|"
    r"dead(?! (trees?|wood|end|battery|logs?|water|grass)))\b",
    re.IGNORECASE,
)
_WAS_MARKED = YES | words.AGAIN | words.word_set("r rc marked clipped clip old")
_WAS_NEW = NO | words.word_set("none new unmarked unclipped u m mark first initial")
_AS_PRESENCE = dict.fromkeys(("p", "present", "presence", "detected"), "yes") | dict.fromkeys(
    ("a", "absent", "absence", "not detected"), "no"
)

Reading = Callable[[str], Outcome | None]


def outcome_of(text: str) -> Outcome | None:
    """What a word or phrase says happened, or None if that is not clear.

    >>> [outcome_of(t).name for t in ("Tagged & released", "not released", "found dead")]
    ['RELEASED', 'KILLED', 'REPORTED_DEAD']
    >>> outcome_of("tag removed") is None
    True
    """
    said = set(re.findall(r"[a-z]+", text.casefold()))
    if said & _NOT:
        return Outcome.KILLED if said - _NOT and said - _NOT <= {"released", "returned"} else None
    dies, lives = said & words.DEATH, said & _ALIVE
    if dies and (lives or (said & _PARTS and dies <= {"removed", "removal", "kept", "retained"})):
        return Outcome.DIED if dies & _DIED and "alive" not in said else None
    if said & (words.ANGLER - {"harvest", "harvested"} | {"reported"}):
        is_dead = dies or said & {"harvest", "harvested"}
        return Outcome.REPORTED_DEAD if is_dead else Outcome.SEEN if "released" in said else None
    if said & _FOUND or (dies and "found" in said):
        return None if lives else Outcome.REPORTED_DEAD
    for vocabulary, outcome in (
        ({"harvest", "harvested"}, Outcome.TAKEN),
        (_KILLED, Outcome.KILLED),
        (_DIED, Outcome.DIED),
        (_SEEN, Outcome.SEEN),
        (_ALIVE, Outcome.RELEASED),
    ):
        if said & vocabulary:
            return outcome
    if said == {"loss", "on", "capture"}:
        return Outcome.KILLED
    is_plain = said & _HANDLED and said <= _HANDLED | words.FILLER | {"tag", "first"}
    return Outcome.RELEASED if is_plain else None


def _as_event(text: str) -> Outcome | None:
    """In a column of events, plain "dead" has always meant a report."""
    return Outcome.TAKEN if text == "dead" else outcome_of(text)


def _as_flag(yes: Outcome, no: Outcome, text: str) -> Outcome | None:
    return yes if text in YES else no if text in NO else outcome_of(text)


def _as_remark(text: str) -> Outcome:
    if not DEATH_IN_NOTES.search(text):
        return Outcome.UNSTATED
    return max(outcome_of(text) or Outcome.DIED, Outcome.KILLED)


_AS_KEPT = partial(_as_flag, Outcome.KILLED, Outcome.RELEASED)
_AS_RELEASED = partial(_as_flag, Outcome.RELEASED, Outcome.KILLED)
_AS_HARVESTED = partial(_as_flag, Outcome.TAKEN, Outcome.RELEASED)


def find_outcomes(finder: ColumnFinder) -> list[tuple[str, Column, Reading]]:
    """Each column that says what happened, and how to read it."""
    own = _own_words(finder)

    def is_known(word: str) -> bool:
        return outcome_of(own.get(word, word)) is not None

    def is_of_events(column: Values) -> bool:  # and does not name the surveys
        return column.filled < len(column.cells) or any(map(is_known, column.words))

    def is_telling(column: Values) -> bool:
        is_other = column.tokens & (words.REMARKS | words.TAG | words.MARK | words.AGAIN | _PARTS)
        is_other = is_other or column.tokens & (
            words.ORDINARY - {"condition"} | words.BOOKKEEPING - {"event"}
        )
        return not is_other and all(map(is_known, column.words))

    listed_ = (
        (finder.chosen(catalogue.REMARKS), catalogue.REMARKS, _as_remark),
        (finder.listed(catalogue.EVENT, is_of_events), catalogue.EVENT, _as_event),
        (finder.listed(catalogue.FATE), catalogue.FATE, outcome_of),
        (
            finder.listed(catalogue.RELEASED, lambda c: not c.is_date),
            catalogue.RELEASED,
            _AS_RELEASED,
        ),
        (finder.listed(catalogue.KEPT), catalogue.KEPT, _AS_KEPT),
    )
    found: list[tuple[str, Column, Reading]] = [
        (heading, column, _as_remark if words.tokens(heading) & words.REMARKS else reading)
        for heading, column, reading in listed_
        if heading
    ]
    for heading in finder.free(lambda column: column.is_flag):
        if flag := _flag_meant(words.tokens(heading)):
            found.append((finder.guess(heading, flag[0]), *flag))
    for heading in finder.free(is_telling):
        found.append((finder.guess(heading, catalogue.FATE), catalogue.FATE, outcome_of))
    return found


def _flag_meant(said: frozenset[str]) -> tuple[Column, Reading] | None:
    """What yes means, under a heading that speaks of nothing but death or release."""
    rest, is_denied = said - words.FILLER, "not" in said
    if rest and rest <= words.RELEASE:
        return (catalogue.KEPT, _AS_KEPT) if is_denied else (catalogue.RELEASED, _AS_RELEASED)
    if rest and not is_denied and not ("no" in said and "yes" not in said):
        if rest <= words.DEATH:
            return catalogue.KEPT, _AS_KEPT
        if rest <= words.DEATH | words.ANGLER and rest & (words.DEATH | {"harvest", "harvested"}):
            return catalogue.KEPT, _AS_HARVESTED
    return None


def _own_words(finder: ColumnFinder) -> dict[str, str]:
    source = finder.origin.source
    own = (
        {comparable(code): comparable(word) for code, word in source.words.items()}
        if source
        else {}
    )
    for code, word in own.items():
        if word not in YES | NO and outcome_of(word) is None:
            raise InputError(
                f"words gives {code!r} the meaning {word!r}. Use released, recaptured, killed, "
                "reported_dead, seen, yes or no.",
                code="bad_reading_option",
            )
    return own


def read_outcomes(finder: ColumnFinder, heading: str, reading: Reading) -> pd.Series:
    own, column = _own_words(finder), finder.values[heading]
    if reading is _AS_RELEASED and any(_AS_PRESENCE.get(word) == "yes" for word in column.words):
        own = _AS_PRESENCE | own  # A with no P beside it may be "alive"

    def read(cell: object) -> Outcome | None:
        text = comparable(cell)
        explained = outcome_of if reading is _as_remark else reading
        if text in own and (meant := explained(own[text])) is not None:
            return meant
        return Outcome.UNSTATED if is_blank(cell, in_text=True) or text == "-" else reading(text)

    meant = {cell: read(cell) for cell in column.repeats.index}
    if unknown := [cell for cell, outcome in meant.items() if outcome is None]:
        rows = column.cells.index[column.cells.isin(unknown)]
        raise InputError(
            f"row {listed(rows, 5)}: the event should be released, killed, reported_dead or seen, "
            f"but {heading!r} has {listed((repr(text_of(cell)) for cell in unknown), 6)}. To say "
            f"what each means, {how_to_set('words', 'MEANING', text_of(unknown[0]))}, with one of "
            "those four as the MEANING.",
            code="unknown_fate",
        )
    outcomes = column.cells.astype(object).map(meant).fillna(Outcome.UNSTATED).astype(int)
    if reading is _AS_RELEASED and column.varies and set(meant.values()) <= {0, Outcome.RELEASED}:
        finder.say(
            f"{heading!r} is either yes or empty, and empty was taken as released too. If those "
            "fish were killed, fill in no.",
            code="blank_is_released",
            warn=True,
        )
    return outcomes


def find_recapture_flag(finder: ColumnFinder) -> str | None:
    def is_headed_so(column: Values) -> bool:
        rest = column.tokens - words.FILLER - words.MARK - {"fin", "status", "new", "r", "m"}
        is_again = rest and rest <= words.AGAIN
        was_marked = column.tokens & words.MARK and rest and rest <= _CARRIED
        return bool(is_again or was_marked) and column.words.keys() <= _WAS_MARKED | _WAS_NEW

    return finder.listed(catalogue.RECAPTURE) or finder.guessed(catalogue.RECAPTURE, is_headed_so)


def find_clip_flag(finder: ColumnFinder, dates: pd.Series) -> str | None:
    """A heading such as "Clipped" says who came marked, if none did at first and some did later.

    Otherwise it may as well say who was given a mark.
    """
    is_first = (dates == dates.min()).to_numpy()

    def is_of_old_marks(column: Values) -> bool:
        rest = column.tokens - words.FILLER - {"fin", "status"}
        if not rest or not (rest <= words.MARK or rest == {"m", "r"}):
            return False
        if not column.words.keys() <= _WAS_MARKED | _WAS_NEW:
            return False
        was_marked = column.cells.map(comparable).isin(_WAS_MARKED).to_numpy()
        return bool(was_marked.any() and not was_marked[is_first].any())

    return finder.guessed(catalogue.RECAPTURE, is_of_old_marks)


_CARRIED = words.EARLIER | words.word_set("previously already present observed seen had has")


def read_recapture_flag(finder: ColumnFinder, heading: str, *, is_vital: bool) -> pd.Series:
    """Which rows say that the fish was already marked. Without tags, no word may be unclear."""
    own, column = _own_words(finder), finder.values[heading]
    said = {cell: own.get(comparable(cell), comparable(cell)) for cell in column.repeats.index}
    again = [c for c, w in said.items() if w in _WAS_MARKED or words.tokens(w) & words.AGAIN]
    unclear = [
        text_of(cell)
        for cell, word in said.items()
        if not (cell in again or word in _WAS_NEW or is_blank(cell) or outcome_of(word))
    ]
    if is_vital and unclear:
        raise InputError(
            f"{heading!r} should say yes or no, but has {listed(map(repr, unclear), 6)}. To say "
            f"what each means, {how_to_set('words', 'MEANING', unclear[0])}, with yes or no as "
            "the MEANING.",
            code="bad_value",
        )
    return column.cells.isin(again)


def settle_events(log: pd.DataFrame, finder: ColumnFinder) -> pd.Series:
    """Each row's event, with "dead" and "harvested" decided by the rest of the log."""
    outcome = log["outcome"]
    is_open = outcome.isin([Outcome.DIED, Outcome.TAKEN])
    in_hand = outcome <= Outcome.KILLED
    if is_open.any():
        in_hand |= is_open & _by_the_crew(log, in_hand, is_open)
        killed, reported = int((is_open & in_hand).sum()), int((is_open & ~in_hand).sum())
        finder.say(
            f"of the fish that it calls dead or harvested, {killed:,} were taken as killed in a "
            f"survey, and {counted(reported, 'as a report', 'as reports')} from outside one.",
            code="deaths_interpreted",
        )
    codes = np.select([outcome <= Outcome.RELEASED, outcome == Outcome.SEEN, in_hand], [0, 1, 2], 3)
    return pd.Series(pd.Categorical.from_codes(codes, EVENTS, ordered=True), log.index)


def _by_the_crew(log: pd.DataFrame, in_hand: pd.Series, is_open: pd.Series) -> pd.Series:
    if "date" not in log or log["number"].isna().all():
        return is_open
    first_met = log["date"].where(in_hand).groupby(log["number"]).transform("min")
    is_new = is_open & ~(first_met <= log["date"])
    survey = log.groupby(list(log.filter(["date", "stream"])), dropna=False).ngroup()
    # One unknown fish on a day with no others is more likely a misread tag than a survey.
    is_survey = in_hand.groupby(survey).transform("any")
    is_survey |= (is_new * log["count"]).groupby(survey).transform("sum") > 1
    is_crews_word = (is_new & is_survey & (log["outcome"] == Outcome.TAKEN)).any()
    return is_survey & ((log["outcome"] == Outcome.DIED) | is_crews_word)
