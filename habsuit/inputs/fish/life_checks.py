"""What cannot happen to one fish. Each fault is warned of, and mended in the same way for all."""

from __future__ import annotations

import pandas as pd

from habsuit.errors import Notes
from habsuit.wording import counted, listed

# Generous, so that only a wrong tag or a slip of the pen is caught: two measurements of a live
# fish differ by a few percent, and young snakeheads, which are quick, grow some 2 mm a day.
_ERROR_SHARE, _ERROR_MM = 0.1, 10.0
_FASTEST_MM_A_DAY = 3.0


def is_impossible_growth(before: pd.Series, after: pd.Series, days: pd.Series) -> pd.Series:
    error = _ERROR_SHARE * before + _ERROR_MM
    return (after < before - error) | (after > before + error + _FASTEST_MM_A_DAY * days)


def is_handled(log: pd.DataFrame) -> pd.Series:
    return log["event"].isin(["released", "killed"])


def possible_lives(log: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """The log in order of date, with a fish once in a survey and never after its death."""
    log = log.sort_values(["date", "event"], kind="stable")
    log = _once_a_survey(log, name, notes)
    log = _anew_once_killed(log, name, notes)
    return _without_false_reports(log, name, notes)


def _named(log: pd.DataFrame, rows: pd.Series) -> str:
    return f"{listed(log['fish'][rows].unique(), 4)} (row {listed(log['row'][rows], 4)})"


def _once_a_survey(log: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    keys = list(log.filter(["number", "date", "stream"]))
    tagged = log[is_handled(log) & log["number"].notna() & log["date"].notna()]
    again = tagged.duplicated(keys)
    if not again.any():
        return log
    notes.warn(
        f"{name}: counted {counted(int(again.sum()), 'tag')} once that stood twice in one survey: "
        f"{_named(tagged, again)}.",
        code="tag_twice_in_survey",
    )
    twice = tagged[tagged.duplicated(keys, keep=False)].groupby(keys, dropna=False)
    for column in log.columns.intersection(["event", "length_mm"]):
        most = twice[column].transform("max")
        log.loc[most.index, column] = most
    return log.drop(tagged.index[again]).sort_values(["date", "event"], kind="stable")


def _anew_once_killed(log: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """A crew cannot mistake a dead fish, so its tag was used again or misread."""
    killed = log["event"] == "killed"
    life = (killed.groupby(log["number"]).cumsum() - killed).fillna(0).astype(int)
    if not life.any():
        return log
    if (later := (life > 0) & (log["event"] != "reported_dead")).any():
        notes.warn(
            f"{name}: {counted(log['fish'][later].nunique(), 'tag')} turned up again after the "
            f"fish was killed: {_named(log, later)}. If caught, it was counted as another fish. "
            "Check the tag and the fate.",
            code="caught_after_death",
        )
    log, anew = log.copy(), life > 0
    log.loc[anew, "fish"] = [
        f"{tag} ({n + 1})" for tag, n in zip(log["fish"][anew], life[anew], strict=True)
    ]
    log["number"] += life * (log["number"].max() + 1)
    return log[~anew | (is_handled(log).groupby(log["number"]).cumsum() > 0)]


def _without_false_reports(log: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    if not (reported := log["event"] == "reported_dead").any():
        return log
    last_caught = log["date"].where(is_handled(log)).groupby(log["number"]).transform("max")
    if (false := reported & (last_caught > log["date"])).any():
        notes.warn(
            f"{name}: ignored the reported death of {counted(int(false.sum()), 'tag')} caught "
            f"again afterwards: {_named(log, false)}.",
            code="caught_after_death",
        )
    log, reported = log[~false], reported[~false]
    too_late = reported.groupby(log["number"]).cumsum() > reported
    if (ghosts := too_late & ~reported).any():
        notes.warn(
            f"{name}: ignored {counted(int(ghosts.sum()), 'sighting')} of fish already reported "
            f"dead: {_named(log, ghosts)}.",
            code="caught_after_death",
        )
    if twice := int((too_late & reported).sum()):
        notes.info(
            f"{name}: {counted(twice, 'death')} reported twice counted once.", code="death_twice"
        )
    return log[~too_late]


def one_species_a_fish(log: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """Each fish as the species that was first recorded for it, on rows that give none too."""
    if "species" not in log:
        return log
    first = log["species"].groupby(log["number"]).transform("first")
    if (differs := first.notna() & log["species"].notna() & (first != log["species"])).any():
        notes.warn(
            f"{name}: {counted(log['fish'][differs].nunique(), 'tag')} changed species, and kept "
            f"the first: {_named(log, differs)}.",
            code="species_changed",
        )
    return log.assign(species=first.where(first.notna(), log["species"]))


def question_lives(log: pd.DataFrame, name: str, notes: Notes) -> None:
    """Warn of fish that change size impossibly, are in two places, or were never marked."""
    tagged = log[is_handled(log) & log["number"].notna()]
    if "length_mm" in log:
        measured = tagged.dropna(subset="length_mm")
        before = measured.groupby("number")[["length_mm", "date"]].shift()
        days = (measured["date"] - before["date"]).dt.days
        if (odd := is_impossible_growth(before["length_mm"], measured["length_mm"], days)).any():
            at = odd.idxmax()
            notes.warn(
                f"{name}: {counted(int(odd.sum()), 'fish', 'fish')} shrank or grew impossibly, as "
                f"from {before['length_mm'][at]:g} to {measured['length_mm'][at]:g} mm in "
                f"{counted(int(days[at]), 'day')}: {_named(measured, odd)}. They were counted as "
                "recaptures. Check the lengths, and whether one number is on two fish.",
                code="impossible_growth",
            )
    if (elsewhere := tagged.duplicated(["number", "date"])).any():
        notes.warn(
            f"{name}: {counted(int(elsewhere.sum()), 'fish was', 'fish were')} in two streams on "
            f"one day: {_named(tagged, elsewhere)}. Check the tags and the streams.",
            code="two_streams_one_day",
        )
