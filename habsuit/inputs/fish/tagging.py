"""What a capture log says of each fish's tag and fate, in whichever columns it says it."""

from __future__ import annotations

import pandas as pd

from habsuit.errors import InputError, Notes
from habsuit.inputs.tables.columns import Column
from habsuit.names import loose
from habsuit.wording import counted, listed


def _optional(name: str, *aliases: str) -> Column:
    return Column(name, "tag" if "tag" in name else "text", aliases, required=False, blanks=True)


DATE = Column("date", "date", ("sampling_date", "sample_date", "survey_date", "capture_date"))
TAG = _optional("tag", "tag_number", "tag_no", "tag_id", "floy_tag", "floy_no", "pit_tag")
COLUMNS = (
    TAG,
    _optional("recapture_tag", "recap_tag", "recaptured_tag", "old_tag"),
    _optional("recapture", "recap", "recaptured"),
    _optional("released", "released_alive"),
    _optional("kept", "killed", "euthanized", "removed"),
    _optional("fate", "disposition"),
)
_YES, _NO = {"y", "yes", "1", "true", "x"}, {"n", "no", "0", "false"}
_RELEASED = {"released", "release", "released alive", "alive", "tagged", "returned", "recapture"}
_KEPT = {"kept", "killed", "euthanized", "euthanised", "removed", "dead", "died", "harvested"}


def tags_and_fates(log: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """The log with one ``tag`` for each fish, and whether it was ``kept``."""
    tag = log["tag"] if "tag" in log else pd.Series(None, log.index, object)
    if "recapture_tag" in log:
        old = log["recapture_tag"]
        if (retagged := old.notna() & tag.notna() & (old != tag)).any():
            raise InputError(
                f"row {listed(log.index[retagged])} has two different tags. Give each fish one "
                "number throughout the log.",
                code="two_tags",
            )
        tag = tag.where(tag.notna(), old)
    if "recapture" in log:
        first_seen = log["date"].groupby(tag).transform("min")
        said = log["recapture"].map(loose, na_action="ignore").isin(_YES | {"r"})
        if (unknown := said & ~(log["date"] > first_seen)).any():
            notes.warn(
                f"{name}: {counted(int(unknown.sum()), 'recapture')} with no earlier capture of "
                f"the same tag counted as unmarked (rows {listed(log.index[unknown])}). Check the "
                "tags' spelling.",
                code="recapture_without_mark",
            )
    return log.assign(tag=tag, kept=_kept(log))


def _kept(log: pd.DataFrame) -> pd.Series:
    kept = pd.Series(False, log.index)
    for column, gone, back in (("released", _NO, _YES), ("kept", _YES, _NO), ("fate", (), ())):
        if column in log:
            words = log[column].map(loose, na_action="ignore")
            if (odd := words.notna() & ~words.isin({*gone, *back, *_KEPT, *_RELEASED})).any():
                raise InputError(
                    f"its {column} column should say released or killed, not "
                    f"{listed(map(repr, log[column][odd].unique()), 4)} "
                    f"(row {listed(log.index[odd])}). Correct it, or rename the column.",
                    code="unknown_fate",
                )
            kept |= words.isin({*gone, *_KEPT})
    return kept
