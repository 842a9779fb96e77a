"""Tables of finished histories: in one column, or with a 0 or 1 under each occasion."""

from __future__ import annotations

import re
from itertools import groupby

import pandas as pd

from habsuit.errors import InputError, Notes
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.fish.covariates import other_columns, reserve_covariates
from habsuit.inputs.fish.encounter_log import LogOptions
from habsuit.inputs.fish.selection import find_species, find_stream, is_species, one_spelling
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.cell_text import comparable, plain
from habsuit.inputs.tables.doubts import Topic, question_unused
from habsuit.inputs.tables.values import NO, YES, Values
from habsuit.wording import listed

_MOSTLY = 0.7  # so that an occasion with a slip in it is refused, and not left out
_OF_AN_OCCASION = words.word_set("year yr month week season pass time")
_NOT_AN_OCCASION = (
    (words.ORDINARY - _OF_AN_OCCASION)
    | (words.DEATH | words.RELEASE | words.ANGLER | words.TAG | words.QUALITY | words.NUMBER)
    | {"adult", "juvenile", "lost", "loss", "group"}
) - {"x", "n"}


def find_history(finder: ColumnFinder) -> str | None:
    def is_history(column: Values) -> bool:
        said = column.tokens & {"history", "histories", "hist", "ch", "eh"}
        return bool(said) and column.mostly(lambda word: not word.strip("012.'"))

    return finder.listed(catalogue.HISTORY) or finder.guessed(catalogue.HISTORY, is_history)


def occasion_columns(finder: ColumnFinder) -> list[str]:
    """The longest run of columns that say only whether each fish was caught, if it has two."""

    def is_occasion(column: Values) -> bool:
        is_one_each = column.tokens == {"n"} and not column.varies
        flags = sum(count for word, count in column.words.items() if word in YES | NO)
        return (
            flags > _MOSTLY * column.filled
            and not column.tokens & _NOT_AN_OCCASION
            and not is_one_each
        )

    fitting = set(finder.free(is_occasion))
    fitting |= {h for h, column in finder.values.items() if not column.words and _has_digit(h)}
    runs = [list(run) for fits, run in groupby(finder.values, fitting.__contains__) if fits]
    run = max(runs, key=len, default=[])
    # Beside numbered occasions, a heading with no number is something else.
    numbered = [heading for heading in run if _has_digit(heading)]
    if len(numbered) > max(1, len(run) / 2):
        run = sorted(numbered, key=lambda text: [int(n) for n in re.findall("[0-9]{1,9}", text)])
        run = run if len({re.sub("[0-9]", "", text) for text in run}) == 1 else numbered
    return run if len(run) > 1 else []


def _has_digit(heading: str) -> bool:
    return any(letter.isdigit() for letter in heading)


def read_history_table(
    finder: ColumnFinder, history: str | list[str], options: LogOptions, notes: Notes
) -> pd.DataFrame:
    """Rows of ``ch``, ``freq``, perhaps ``stream``, and covariates."""
    finder.require_known_names((*catalogue.TABLES["histories"], catalogue.TAG))
    wanted, cells = options.wanted, finder.cells
    if isinstance(history, str):
        text = finder.parse(history, catalogue.HISTORY)
        text = text.str.replace(r"^'|\s", "", regex=True)  # ' keeps zeros safe in Excel
    else:
        text = _joined(finder, history)
    found = {
        catalogue.FREQUENCY: finder.listed(
            catalogue.FREQUENCY, lambda column: not _is_times_caught(column, text)
        )
        or _unlisted_frequency(finder, text),
        catalogue.SPECIES: find_species(finder, wanted.species),
        catalogue.STREAM: find_stream(finder, [*filter(None, [wanted.stream])]),
    }
    taken = {column: heading for column, heading in found.items() if heading}
    used = [*taken.values(), *([history] if isinstance(history, str) else history)]
    table = other_columns(cells, used).assign(ch=text, freq=1.0)
    for column, heading in taken.items():
        values = finder.parse(heading, column)
        table[column.name] = one_spelling(values, finder.origin, notes) if column.blanks else values
    reserve_covariates(cells, options.formula_words)
    topics: dict[Topic, str | None] = {"deaths": None, "species": "species"}
    if catalogue.STREAM not in taken:
        topics["place"] = "stream"
    if catalogue.FREQUENCY not in taken:
        topics["count"] = "freq"
        _note_no_frequency(finder, table, used)
    question_unused(cells, topics | {"codes": None}, values=finder.values)
    if account := finder.origin.account:
        account.row_is = "history"
    return table[is_species(table, wanted, finder.origin, notes)]


def _joined(finder: ColumnFinder, headings: list[str]) -> pd.Series:
    marks = finder.cells[[finder.take(heading, catalogue.OCCASION) for heading in headings]]
    for column in (finder.values[heading] for heading in headings):
        if odd := sorted(column.words.keys() - YES - NO):
            rows = column.cells.index[column.cells.map(comparable).isin(odd)]
            raise InputError(
                f"{column.heading!r} should be 1 (caught) or 0, but has "
                f"{listed(map(repr, odd), 4)} (row {listed(rows, 4)}). Correct it; or if it is no "
                "occasion, name it in ignore.",
                code="bad_value",
            )
    has_zeros = any(NO & finder.values[heading].words.keys() for heading in headings)

    def mark(cell: object) -> str:
        word = comparable(cell)
        return "1" if word in YES else "0" if word in NO or not has_zeros else "."

    text = marks.map(mark).sum(axis=1)
    finder.say(
        f"its {len(headings)} occasions were read from {listed(map(repr, headings), 30)}. If one "
        "of those is something else, name it in ignore.",
        code="layout_recognised",
        warn=not all(map(_has_digit, headings)),
    )
    if (blank := marks.map(plain).eq("").any(axis=1)).any() and has_zeros:
        finder.say(
            f"an empty cell was taken as not sampled, in row {listed(marks.index[blank])}. If the "
            "fish was not caught, write 0.",
            code="blank_is_unsampled",
            warn=True,
        )
    return text


def _is_times_caught(column: Values, histories: pd.Series) -> bool:
    """Whether a column adds up each row's captures, in a table whose histories repeat."""
    if not column.varies or not histories.duplicated().any():
        return False
    numbers = pd.to_numeric(column.cells, errors="coerce").to_numpy(float)
    return bool((numbers == histories.str.count("1").to_numpy(float)).all())


def _unlisted_frequency(finder: ColumnFinder, histories: pd.Series) -> str | None:
    def is_frequency(column: Values) -> bool:
        allowed = words.NUMBER | words.FISH | {"of", "obs", "observed", "f"}
        is_whole = column.mostly(lambda word: word.lstrip("-").isdecimal(), 0.99)
        if not (column.tokens and column.tokens <= allowed and is_whole) or column.is_serial:
            return False
        if _is_times_caught(column, histories):
            return False
        # "Number" may be the fish's own, if no two are alike while the histories repeat.
        return column.distinct < column.filled or histories.nunique() > 0.4 * len(histories)

    return finder.guessed(catalogue.FREQUENCY, is_frequency)


def _note_no_frequency(finder: ColumnFinder, table: pd.DataFrame, used: list[str]) -> None:
    """Histories that never repeat within their group have probably been added up already."""
    wholes = finder.free(lambda column: column.is_whole and not column.is_serial)
    wholes = [h for h in wholes if h not in used and not words.tokens(h) & (words.TAG | {"id"})]
    is_summary = not table.select_dtypes(exclude="number").duplicated().any()
    doubt = f" If {listed(map(repr, wholes))} counts them, map it to freq." * bool(wholes)
    finder.say(
        f"it has no column 'freq', so each row is one fish.{doubt}",
        code="row_is_one_fish",
        warn=bool(wholes) and is_summary,
    )
