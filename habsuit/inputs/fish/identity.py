"""Which rows of a log are of one fish.

Tags that are worn together or that replace each other are one fish. One number is several fish
if it comes in several colours, or if streams or species have each been numbered on their own.
"""

from __future__ import annotations

import re
import string
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from habsuit.errors import Notes
from habsuit.inputs.fish.life_checks import is_impossible_growth
from habsuit.inputs.fish.tag_columns import TagColumn
from habsuit.wording import counted, listed

# Rules of thumb for telling two crews' numbers from fish that moved. Either is warned of.
_FEWEST_CLASHES = 3
_FEWEST_IN_A_RUN = 5
_NEARLY_ALL = 0.8
_PUNCTUATION, _AFFIX = re.compile(r"\W"), string.ascii_uppercase + string.punctuation + " "


def identify_fish(
    log: pd.DataFrame, columns: Sequence[TagColumn], reported: pd.Series, name: str, notes: Notes
) -> pd.DataFrame:
    """Each row's ``fish``, named by its first tag, and a ``number`` by which to group it quickly.

    Both are missing if it has no tag.
    ``reported`` are the tags of rows from another table, which may be of any of the columns.
    """
    worn = _worn_tags(log, columns, reported)
    if worn.empty:
        return pd.DataFrame({"fish": None, "number": np.nan}, log.index)
    worn["number"] = worn.groupby(["series", "tag"], sort=False).ngroup()
    _question_near_twins(worn.drop_duplicates("number"), name, notes)
    for by in ("tag_series", "tag_colour"):
        if by in worn:
            _tell_apart(worn, by, worn.groupby("number")[by].transform("nunique") > 1, name, notes)
    for by in ("stream", "species"):
        if by in worn and "date" in worn:
            _tell_apart(worn, by, _numbered_twice(worn, by, name, notes), name, notes)
    worn["fish"] = _linked(worn)
    _note_links(worn, columns, name, notes)
    first = worn.drop_duplicates("fish").set_index("fish")
    names, again = first["tag"].copy(), first[first["tag"].duplicated()]
    names[again.index] = again["tag"] + " (" + again["heading"] + ")"
    numbers = worn.drop_duplicates("at").set_index("at")["fish"]
    return pd.DataFrame({"fish": numbers.map(names), "number": numbers}).reindex(log.index)


def _worn_tags(
    log: pd.DataFrame, columns: Sequence[TagColumn], reported: pd.Series
) -> pd.DataFrame:
    """One row for each tag of each row, with the series of numbers that it belongs to."""
    parts = [
        pd.DataFrame({"tag": one.tags.dropna(), "series": series, "heading": one.heading})
        for one, series in zip(columns, _series(log, columns), strict=True)
    ]
    if not parts:
        return pd.DataFrame()
    if len(reported):
        known = pd.concat(parts).drop_duplicates("tag").set_index("tag")["series"]
        series = reported.map(known).fillna(0).astype(int)
        parts.append(pd.DataFrame({"tag": reported, "series": series, "heading": ""}))
    worn = pd.concat(parts).sort_index(kind="stable").astype({"tag": object, "heading": object})
    about = ["date", "stream", "species", "length_mm", "tag_colour", "tag_series", "in_hand"]
    worn = worn.join(log.filter(about)).rename_axis("at").reset_index()
    if "tag_colour" in worn and len(columns) > 1:  # a PIT tag has none
        is_pit = worn["heading"].isin([one.heading for one in columns if one.kind == "PIT"])
        worn["tag_colour"] = worn["tag_colour"].mask(is_pit)
    return worn


def _series(log: pd.DataFrame, columns: Sequence[TagColumn]) -> list[int]:
    """For each column, the first of those in which the same number means the same tag."""
    series: list[int] = []
    for at, column in enumerate(columns):
        shared = [
            int(column.tags.isin(other.tags.dropna()).sum()) * _may_share(log, column, other)
            for other in columns[:at]
        ]
        series.append(series[int(np.argmax(shared))] if any(shared) else at)
    return series


def _may_share(log: pd.DataFrame, one: TagColumn, other: TagColumn) -> bool:
    if one.kind and other.kind and one.kind != other.kind:
        return False
    if one.is_successive or other.is_successive or "date" not in log:
        return True
    # One tag cannot be on two fish on one day.
    days = [log[["date"]].assign(tag=c.tags).dropna().reset_index() for c in (one, other)]
    both = days[0].merge(days[1], on=["date", "tag"])
    return int((both["index_x"] != both["index_y"]).sum()) < _FEWEST_CLASHES


def _question_near_twins(worn: pd.DataFrame, name: str, notes: Notes) -> None:
    """Warn of tags that differ only in punctuation, or as 101 does from Y101 and 101R."""
    for tags in (column.tolist() for _, column in worn.groupby("series")["tag"]):
        known, ways = set(tags), list[Callable[[str], str]]()
        if any(map(str.isdigit, tags)):
            ways.append(lambda tag: tag.strip(_AFFIX).lstrip("0"))
        if 0 < sum(map(str.isalnum, tags)) < len(tags):
            ways.append(lambda tag: _PUNCTUATION.sub("", tag))
        twins = [
            f"{tag} and {bare}"
            for tag, bare in dict.fromkeys(
                pair for way in ways for pair in zip(tags, map(way, tags), strict=True)
            )
            if bare != tag and bare in known
        ]
        if twins:
            notes.warn(
                f"{name}: the tags {listed(twins, 4)} were taken as different fish. If they are "
                "one, spell them alike.",
                code="tags_nearly_alike",
            )


def _tell_apart(worn: pd.DataFrame, by: str, which: pd.Series, name: str, notes: Notes) -> None:
    """Put the colour, the stream or the like before the tags that need it."""
    if not which.any():
        return
    what = by.replace("_", " ")
    if by.startswith("tag"):
        shared = worn["tag"][which].unique()
        notes.info(
            f"{name}: {counted(len(shared), 'tag number')} ({listed(shared, 4)}) came with more "
            f"than one {what}, and each {what} was taken as another fish.",
            code="tags_told_apart",
        )
    if len(unclear := worn["tag"][which & worn[by].isna()].unique()):
        notes.warn(
            f"{name}: the tag {listed(unclear, 4)} is on several fish, and a row that does not "
            f"give the {what} was matched with none of them. Fill it in.",
            code="tag_unclear",
        )
    told = worn[which & worn[by].notna()]
    worn.loc[told.index, "tag"] = told[by].astype(object) + " " + told["tag"]
    worn["number"] = worn.groupby(["series", "tag"], sort=False).ngroup()


def _numbered_twice(worn: pd.DataFrame, by: str, name: str, notes: Notes) -> pd.Series:
    """The tags that two streams, or two species, have in common because each has its own."""
    which, keys = pd.Series(False, worn.index), ["number"]
    if worn[by].nunique() < 2:
        return which
    is_shared = pd.Series(pd.factorize(worn[by])[0]).groupby(worn["number"]).transform("std") > 0
    if not is_shared.any():
        return which
    handled = worn[worn["in_hand"]].dropna(subset=[by, "date"]).sort_values("date", kind="stable")
    first = handled.drop_duplicates([*keys, by])
    shared = first[first.duplicated(keys, keep=False)]
    pairs = shared.merge(shared, on=[*keys, "series", "tag"], suffixes=("", "_2"))
    pairs = pairs[pairs[by] < pairs[f"{by}_2"]]
    if pairs.empty:
        return which
    days = handled.drop_duplicates([*keys, by, "date"])
    at_once = days["tag"][days.duplicated([*keys, "date"])]
    pairs["clash"] = pairs["tag"].isin(at_once) | _differ_in_size(pairs)
    tags_of = dict(list(first.groupby(["series", by])["tag"]))
    for (series, one, other), both in pairs.groupby(["series", by, f"{by}_2"]):
        clashes = int(both["clash"].sum())
        if clashes >= max(_FEWEST_CLASHES, len(both) / 2) or _is_a_run(
            both["tag"], tags_of[series, one], tags_of[series, other]
        ):
            which |= (worn["series"] == series) & worn["tag"].isin(both["tag"])
            notes.warn(
                f"{name}: {one!r} and {other!r} share {counted(len(both), 'tag number')} "
                f"({listed(both['tag'], 4)}), which do not seem to be on the same fish. Each "
                f"{by} was taken to have numbers of its own.",
                code="tags_numbered_twice",
            )
    return which


def _differ_in_size(pairs: pd.DataFrame) -> pd.Series:
    if "length_mm" not in pairs:
        return pd.Series(False, pairs.index)
    days = (pairs["date_2"] - pairs["date"]).dt.days
    before = pairs["length_mm"].where(days >= 0, pairs["length_mm_2"])
    after = pairs["length_mm_2"].where(days >= 0, pairs["length_mm"])
    return is_impossible_growth(before, after, days.abs())


def _is_a_run(shared: pd.Series, *owners: pd.Series) -> bool:
    """Whether shared tags fill a stretch of both lists. Fish that moved would be scattered."""
    if len(shared) < _FEWEST_IN_A_RUN:
        return False
    is_long = len(shared) >= 2 * _FEWEST_IN_A_RUN or len(shared) >= _NEARLY_ALL * min(
        map(len, owners)
    )
    for tags in owners:
        in_order = pd.Series(sorted(tags, key=lambda tag: (len(tag), tag)))
        places = in_order.index[in_order.isin(shared)]
        if len(shared) < _NEARLY_ALL * (places[-1] - places[0] + 1):
            return False
    return is_long


def _linked(worn: pd.DataFrame) -> np.ndarray:
    """A number for each set of tags that rows tie together."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    tag = worn["number"]
    first, size = tag.groupby(worn["at"]).transform("first"), tag.max() + 1
    links = coo_array((np.ones(len(tag)), (tag, first)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1][tag])


def _note_links(worn: pd.DataFrame, columns: Sequence[TagColumn], name: str, notes: Notes) -> None:
    if len(columns) < 2:
        return
    tags = worn.drop_duplicates("number")
    if several := int((tags["fish"].value_counts() > 1).sum()):
        notes.info(
            f"{name}: {counted(several, 'fish', 'fish')} had more than one tag, in "
            f"{listed(repr(one.heading) for one in columns)}.",
            code="tags_linked",
        )
    if not any(one.is_successive for one in columns):
        own = tags[tags["heading"] != ""]
        changed = own[own.duplicated(["fish", "heading"], keep=False)].groupby("fish")["tag"]
        if len(changed):
            sets = [" and ".join(tags) for _, tags in changed]
            notes.warn(
                f"{name}: {listed(sets, 4)} were taken as one fish, since the other tag is the "
                "same. If it was not tagged anew, a tag is mistyped.",
                code="tags_disagree",
            )
