"""From captures and radio fixes to each fish's chances of being caught again.

A history is one fish in one season. It starts when the fish is caught or, for a radio fish from
an earlier season, when it is first tracked to the reach. Nothing before the start is modelled, so
the number of untagged fish, and deaths between seasons, do not enter.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from habsuit.capture.trial import Trial
from habsuit.errors import InputError, Notes
from habsuit.wording import counted, listed

_ENOUGH_EXITS = 5


class Place(NamedTuple):
    """Segments from low to high, or with ``beyond`` all the others. Bank −1 is either bank."""

    low: float = -math.inf
    high: float = math.inf
    bank: int = -1
    beyond: bool = False


class Chance(NamedTuple):
    """One fish on one occasion after its history has started."""

    tag: str
    species: str
    at: int
    length: float
    radio: bool
    previous: bool  # it was caught on the occasion before
    start: Place | None  # on the first row of a history
    moves: bool  # false where the history starts with this very morning's fix
    tracked: Place
    unit: int  # where it was caught, or −1


def chances(trial: Trial, notes: Notes) -> pd.DataFrame:
    """Every Chance, in order within its numbered ``history``."""
    builder = _Builder(trial)
    rows = [chance for tag in builder.captures for chance in builder.of_fish(tag)]
    if not any(chance.unit >= 0 for chance in rows):
        raise InputError(
            "No tagged fish was caught again within a season, so there is nothing to estimate "
            "capture probability from. Check the tags, and that each season has several occasions.",
            code="no_recaptures",
            about="capture.captures",
        )
    builder.report(notes)
    table = pd.DataFrame(rows)
    return table.assign(history=table["start"].notna().cumsum() - 1)


class _Builder:
    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self.captures, self.fixes = _by_tag(trial.captures), _by_tag(trial.fixes)
        self.seasons = list(trial.occasions.groupby("season", sort=False).indices.values())
        self.places = [Place(s, s, b) for s, b in trial.subunits[["segment", "bank"]].to_numpy()]
        self.contradicted: list[str] = []
        self.counts: Counter[str] = Counter()
        self.exits: dict[str, list[float]] = defaultdict(list)

    def of_fish(self, tag: str) -> Iterator[Chance]:
        for season in self.seasons:
            yield from self._of_season(tag, season.tolist())

    def _of_season(self, tag: str, season: list[int]) -> Iterator[Chance]:
        captures = self.captures[tag]
        # A fix on the day of surgery was not a search for a fish already at large.
        implanted = min((at for at, row in captures.items() if row.radio), default=min(captures))
        fixes = self.fixes.get(tag, {})
        surgery = min(fixes) if fixes and min(fixes) in (implanted, min(captures)) else None
        fixes = {at: fix for at, fix in fixes.items() if at in season and at != surgery}
        seen = [at for at in season if at in captures or at in fixes]
        if not seen:
            return
        fish = captures[max((at for at in captures if at <= seen[0]), default=min(captures))]
        radio_from = _radio_from(season, captures, fixes)
        start, last = None, None
        for at in season:
            capture, fix = captures.get(at), fixes.get(at)
            if fix and fix.status == "dead":
                self.counts["dead"] += 1
                return
            tracked, moves = self._tracked(fix, capture, last), last is not None
            if last is None and fix and fix.status == "reach" and tracked != Place():
                start = last = tracked
            if last is not None:
                radio, unit = at >= radio_from, capture.unit if capture else -1
                self.counts.update(radio=radio, untracked=radio and not fix)
                previous = at - 1 in captures and at != season[0]
                yield Chance(
                    tag, fish.species, at, fish.length, radio, previous, start, moves, tracked, unit
                )
                start, last = None, tracked
            if capture:
                if capture.removed:
                    return
                start = self.places[capture.unit] if last is None else None
                last = self.places[capture.unit]

    def _tracked(self, fix: Any, capture: Any, last: Place | None) -> Place:
        if fix is None:
            return Place()
        top = self.trial.segments - 1
        place = {
            "reach": Place(fix.low, fix.high),
            "upstream": Place(low=top + 1),
            "downstream": Place(high=-1),
            "outside": Place(0, top, beyond=True),
        }[fix.status]
        if capture and (place.low <= self.places[capture.unit].low <= place.high) == place.beyond:
            self.contradicted.append(fix.tag)
            return Place()
        if last and not last.beyond and math.isfinite(last.low + last.high):
            self.exits[fix.status].append((last.low + last.high) / 2)
        return place

    def report(self, notes: Notes) -> None:
        if self.contradicted:
            notes.warn(
                f"{counted(len(self.contradicted), 'radio fix', 'radio fixes')} put a fish "
                "elsewhere than it was caught that day; the capture was believed. Tags: "
                f"{listed(dict.fromkeys(self.contradicted))}.",
                code="fix_contradicts_capture",
                about="capture.fixes",
            )
        if dead := self.counts["dead"]:
            notes.info(
                f"{counted(dead, 'history', 'histories')} ended at a death or a shed tag.",
                code="histories_ended",
            )
        if untracked := self.counts["untracked"]:
            say = notes.warn if untracked > 0.1 * self.counts["radio"] else notes.info
            say(
                f"Radio fish have no fix on {untracked:,} of their {self.counts['radio']:,} "
                "occasions, and were taken as not looked for. If they were looked for and not "
                "found in the reach, add fixes with the status 'outside'.",
                code="missing_fixes",
                about="capture.fixes",
            )
        up, down = pd.Series(self.exits["upstream"]), pd.Series(self.exits["downstream"])
        if min(len(up), len(down)) >= _ENOUGH_EXITS and up.mean() < down.mean() - 1:
            raise InputError(
                "Fish tracked upstream of the reach mostly left from its low-numbered segments, "
                "and those downstream from the high. Number the segments from the downstream end.",
                code="segments_reversed",
                about="capture.subunits",
            )


def _radio_from(season: list[int], captures: dict[int, Any], fixes: dict[int, Any]) -> float:
    """The first occasion of a season on which a fish is known to carry a working transmitter."""
    flagged = [at + 1 for at in season if at in captures and captures[at].radio]
    if not fixes:
        return min(flagged, default=math.inf)
    earlier = [at + 1 for at in season if at in captures and at < min(fixes)]
    return min([*flagged, max(earlier, default=min(fixes))])


def _by_tag(table: pd.DataFrame) -> dict[str, dict[int, Any]]:
    rows: dict[str, dict[int, Any]] = {}
    for row in table.itertuples():
        rows.setdefault(row.tag, {})[row.at] = row
    return rows
