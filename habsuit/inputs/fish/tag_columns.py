"""The columns of a log that hold tags, and which of their cells are tags at all."""

from __future__ import annotations

import re
from dataclasses import dataclass

import pandas as pd

from habsuit.errors import InputError
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.cell_text import text_of
from habsuit.inputs.tables.values import Values
from habsuit.names import loose
from habsuit.wording import counted, listed

_FOUND_ON_IT = words.AGAIN | words.EARLIER | words.word_set("found scanned read observed present")
_SUCCESSIVE = _FOUND_ON_IT | words.REPLACED
# All that the heading of a column of tags may say. "Tag size" or "Tag lot" is something else.
_OF_TAGS = (words.TAG | _SUCCESSIVE | words.FILLER | words.FISH_ID) - {"type"} | words.word_set(
    "left right l r a b first second third primary secondary double other internal dec decimal "
    "radio acoustic vi bar serial tagging release"
)
_COLOURS = words.word_set(
    "yellow orange red green blue white pink purple black grey gray brown clear silver gold"
)
_DIGIT = re.compile("[0-9]")
_REMARK = re.compile(r"^[<>]|\b(NO|NOT|TOO|UNDER|LOST|SHED|SMALL|UNTAGGED)(\b|[0-9])")
_TWO_TAGS = re.compile(r"[/;&+,]| AND ")
_SELDOM = 0.1  # of rows, that repeat a fish of their own survey
_PLACEHOLDER_REPEATS = 4  # in one survey, where no real tag is entered so often


@dataclass(frozen=True)
class TagColumn:
    heading: str
    tags: pd.Series

    @property
    def kind(self) -> str | None:
        said = words.tokens(self.heading)
        return "PIT" if said & words.PIT else "external" if said & words.EXTERNAL else None

    @property
    def is_successive(self) -> bool:
        """Whether it holds a tag from before or after, and not one that is worn alongside."""
        return bool(words.tokens(self.heading) & _SUCCESSIVE)


def _holds_tags(column: Values) -> bool:
    return not column.is_flag and not column.is_date and column.mostly(_DIGIT.search, 0.3)


def find_tags(finder: ColumnFinder, survey: pd.Series) -> list[str]:
    """The headings of all the columns of tags. ``survey`` numbers the captures."""

    def is_headed_so(column: Values) -> bool:
        is_varied = column.distinct > 3 or not column.is_whole or max(map(len, column.words)) > 1
        is_named = column.tokens & words.TAG and column.tokens <= _OF_TAGS
        return bool(is_named and is_varied and _holds_tags(column))

    def is_fish_id(column: Values) -> bool:
        """It comes back on other days, unlike the number of a row or of a station."""
        named = words.FISH_ID | words.MARK | {"fish"}
        if not (column.tokens & named and column.tokens <= named | words.FILLER):
            return False
        if not _holds_tags(column) or column.distinct == column.filled:
            return False
        rows = pd.DataFrame({"id": column.cells.map(text_of).array, "survey": survey}).dropna()
        return bool(rows[rows["id"] != ""].duplicated().mean() < _SELDOM)

    found = [
        finder.listed(catalogue.TAG, lambda column: not column.is_flag or len(column.words) < 2),
        finder.chosen(catalogue.SECOND_TAG),
        finder.listed(catalogue.RECAPTURE_TAG, lambda column: not column.is_flag),
    ]
    headings = [heading for heading in found if heading]
    for heading in finder.free(is_headed_so):
        column = catalogue.SECOND_TAG if headings else catalogue.TAG
        is_earlier = words.tokens(heading) & _FOUND_ON_IT
        headings.append(finder.guess(heading, catalogue.RECAPTURE_TAG if is_earlier else column))
    if not headings:
        return [*filter(None, [finder.guessed(catalogue.TAG, is_fish_id)])]
    for heading in finder.free(
        lambda column: (
            column.tokens & _SUCCESSIVE
            and column.tokens <= _OF_TAGS
            and any(matches_tags(column, finder.values[other]) for other in headings)
        )
    ):
        headings.append(finder.guess(heading, catalogue.RECAPTURE_TAG))
    return headings


def matches_tags(column: Values, tags: Values) -> bool:
    """Whether most of a column's values are among the tags, and are not just small numbers."""
    if column.is_tally or (column.is_whole and max(map(len, column.words)) < 2):
        return False
    if column.is_serial and column.filled == len(column.cells):
        return False
    return not column.is_flag and column.mostly(tags.everything.__contains__, 0.7)


def find_tag_colour(finder: ColumnFinder) -> str | None:
    def is_headed_so(column: Values) -> bool:
        rest = column.tokens - words.COLOUR - words.TAG - words.FILLER
        is_colours = column.mostly(_COLOURS.__contains__)
        is_named = column.tokens & words.COLOUR and (column.tokens & words.TAG or is_colours)
        return not rest and bool(is_named or (column.tokens & words.TAG and is_colours))

    return finder.listed(catalogue.TAG_COLOUR) or finder.guessed(catalogue.TAG_COLOUR, is_headed_so)


def read_tag_colours(finder: ColumnFinder, heading: str) -> pd.Series:
    """Colours, with "Y" and "yel" as yellow if they can be no other colour of the column."""
    colours = finder.parse(heading, catalogue.TAG_COLOUR)
    spelt = {name: loose(name).replace("gray", "grey") for name in colours.dropna().unique()}
    full = set(spelt.values()) & _COLOURS

    def in_full(short: str) -> str:
        pattern = ".*".join(map(re.escape, short.rstrip(".")[:20]))
        fitting = [colour for colour in full if re.match(pattern, colour)]
        return fitting[0] if len(fitting) == 1 and short not in full else short

    return colours.map({name: in_full(short) for name, short in spelt.items()})


def read_tags(finder: ColumnFinder, heading: str, survey: pd.Series) -> TagColumn:
    """A column's tags, less the words that stand in for one. ``survey`` numbers the captures."""
    tags = finder.parse(heading, catalogue.TAG).reset_index(drop=True)
    distinct = tags.dropna().unique().tolist()
    _refuse_two_in_a_cell(distinct, heading)
    repeats = pd.DataFrame({"tag": tags, "survey": survey}).dropna()
    repeats = repeats.groupby([pd.factorize(repeats["tag"])[0], "survey"], sort=False)[
        "survey"
    ].transform("size")
    most = max(_PLACEHOLDER_REPEATS, 3 * repeats.quantile(0.1)) if len(repeats) else 0
    false = {*_words_among(distinct), *tags[repeats.index[repeats >= most]], *_fillers(tags)}
    if len(rows := tags.index[tags.isin(false)]):
        cells = finder.cells[heading].iloc[rows]
        finder.say(
            f"{heading!r} has {listed(map(repr, dict.fromkeys(map(text_of, cells))), 6)}, which "
            f"was taken to mean no tag, in {counted(len(rows), 'row')} ({listed(cells.index, 5)}).",
            code="word_as_tag",
            warn=True,
        )
    return TagColumn(heading, tags.mask(tags.isin(false)))


def _fillers(tags: pd.Series) -> list[str]:
    """0, 999, 9999 and so on, if they repeat and are no part of a run of numbers."""
    found = tags[tags.isin(["0", *("9" * size for size in range(3, 16))])]
    return [
        tag
        for tag in found[found.duplicated()].unique()
        if not tags.isin([str(int(tag) - 1), str(int(tag) + 1)]).any()
    ]


def _words_among(tags: list[str]) -> list[str]:
    """Remarks, and words that are unlike the tags beside them."""
    texts = [tag for tag in tags if not tag.isdigit()]
    words_ = [tag for tag in texts if not tag[-1].isdigit() and not _DIGIT.search(tag)]
    remarks = list(filter(_REMARK.search, texts))
    if len(words_) > max(len(tags) / 2, 5) or len(words_) == len(tags):  # the tags are letters
        return remarks
    # Where letters may stand anywhere in a tag, some tags have no digit by chance.
    lettered = {len(tag) for tag in texts if tag[-1].isalpha() and _DIGIT.search(tag)}
    return remarks + [word for word in words_ if len(word) not in lettered or " " in word]


def _refuse_two_in_a_cell(tags: list[str], heading: str) -> None:
    known = set(tags)
    for tag in filter(_TWO_TAGS.search, tags):
        parts = [part.strip() for part in _TWO_TAGS.split(tag)]
        if len(parts) > 1 and all(map(_DIGIT.search, parts)) and known & set(parts):
            raise InputError(
                f"{heading!r} has {tag!r}, which seems to be two tags. Put the second in a column "
                "headed second_tag.",
                code="two_tags",
            )
