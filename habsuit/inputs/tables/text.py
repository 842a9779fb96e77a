"""Text files: their encoding, and their division into cells."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from habsuit.errors import InputError, Notes
from habsuit.inputs import limits
from habsuit.inputs.tables.numerals import readings
from habsuit.inputs.tables.origin import how_to_set

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_DELIMITERS = "\t;|,"  # the first wins a tie: a comma may be a decimal mark
_SAMPLE_ROWS = 200


def decode(data: bytes, name: str, notes: Notes, *, encoding: str | None = None) -> str:
    """Text as Windows programs save it."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    start = data[:400]
    if not marked and 4 * start.count(0) > len(start):
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if marked:
        return data.decode(marked, errors="replace")
    if encoding and not data.startswith(codecs.BOM_UTF8):
        try:
            return data.decode(encoding)
        except (LookupError, ValueError):
            raise InputError(
                f"it cannot be read as {encoding!r}. Correct or remove the encoding setting.",
                code="bad_reading_option",
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        near = data[max(error.start - 40, 0) : error.start].decode("utf-8", errors="replace")
        rest = data[error.start : error.start + 40].decode("cp1252", errors="replace")
    word = re.split(r"[\s,;\"]", near)[-1] + re.split(r"[\r\n\t ,;\"]", rest)[0]
    notes.warn(
        f"{name} is not UTF-8, so it was read as Western European (Windows-1252). If {word!r} is "
        f"misspelt, save it as UTF-8, or {how_to_set('encoding', 'cp1250')}, with its code page.",
        code="encoding_assumed",
    )
    # What is valid UTF-8 is kept, as a file may have been pasted together from two.
    return data.decode("utf-8", errors="surrogateescape").translate(_WESTERN)


def split_rows(text: str) -> tuple[list[list[str]], str]:
    """The cells of delimited text, and the delimiter."""
    text = text.rstrip("\0\x1a")
    if "\0" in text[:4000]:
        raise InputError("it is not a table. Save it as CSV or XLSX.", code="wrong_file")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text[:200], re.IGNORECASE):
        raise InputError(
            "it is a web page or XML. Open it in Excel and save it as XLSX.", code="wrong_file"
        )
    fix = "Remove the rows and columns that the study does not need."
    limits.within(max(text.count("\n"), text.count("\r")), limits.ROWS, "rows", fix)
    try:
        if stated := re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE):
            text, delimiter = text[stated.end() :], stated[1]
        else:
            delimiter = _delimiter(text[:200_000])
        limits.within(text.count(delimiter), limits.CELLS, "cells", fix)
        rows = list(_reader(text, delimiter))
    except csv.Error as error:
        raise InputError(
            f'it is not a table ({error}). Look for a stray ", or save it as XLSX.',
            code="unreadable_table",
        ) from None
    _refuse_swallowed_rows(rows, delimiter)
    return rows, delimiter


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter in '"\r\n':
        raise csv.Error(f"{delimiter!r} cannot separate cells")
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +(?=\r?$)", "", text)
        return csv.reader(io.StringIO(re.sub(" +", " ", text), newline=""), delimiter=" ")
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """The delimiter that gives a header, and most cells in most rows."""

    def sample(delimiter: str) -> list[list[str]]:
        return [row for row in islice(_reader(text, delimiter), _SAMPLE_ROWS) if row]

    def fit(delimiter: str) -> tuple[bool, bool, int]:
        rows = sample(delimiter)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width = max(widths, key=lambda width: (widths[width], width), default=0)
        has_header = any(
            len(row) >= width > 0 and not any(readings(cell.strip()) for cell in row)
            for row in rows
        )
        return 2 * widths.total() >= len(rows), has_header, width

    best = max(_DELIMITERS, key=fit)
    if fit(best)[0]:
        return best
    spaced = sample(" ")
    if len({len(row) for row in spaced}) == 1 and all(any(map(readings, r)) for r in spaced[1:]):
        return " "
    return max(_DELIMITERS, key=lambda delimiter: fit(delimiter)[1:])


def _refuse_swallowed_rows(rows: list[list[str]], delimiter: str) -> None:
    """A stray quotation mark makes one cell of all the rows up to the next."""
    width = max(map(len, rows), default=0)
    for number, row in enumerate(rows, 1):
        for cell in row:
            if ("\n" in cell or "\r" in cell) and cell.count(delimiter) >= max(width - 1, 2):
                raise InputError(
                    f'row {number} opens a quotation mark (") that takes in the rows after it. '
                    "Remove the mark, or close it.",
                    code="unreadable_table",
                )
