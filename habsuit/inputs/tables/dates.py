"""Dates in the usual spellings. The order of day and month is never guessed."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

from habsuit.errors import InputError
from habsuit.inputs.tables.cell_text import Parser, plain, text_of
from habsuit.inputs.tables.origin import Context, how_to_set

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:t|,? |:)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt|[ecmp][sd]t|[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
_NUMERIC = re.compile(r"([0-9]{1,4}) ?[-/. ] ?([0-9]{1,2}) ?[-/. ] ?([0-9]{1,4})\.?")
_ORDERS = {"mdy": "month first", "dmy": "day first", "ymd": "year first"}
_EXCEL_DAY_0 = dt.datetime(1899, 12, 30)
_RULE = "a date such as 2013-05-21"
_Fields = tuple[str, ...]


def dates(cells: Sequence[Any], context: Context) -> Parser:
    """A parser for a column's dates, which all have their day and month in one order."""
    written = {fields: cell for cell in cells if (fields := _doubtful_fields(cell))}
    order = context.setting("date_order") or _order_shown(written, context)
    _check_half_converted(cells, written, context)

    def parse(cell: Any) -> dt.datetime:
        if isinstance(cell, dt.datetime):
            found = dt.datetime.combine(cell.date(), cell.time())
        elif re.fullmatch(r"[2-6][0-9]{4}([.,][0-9]+)?", text := plain(cell)):
            context.say("has day numbers such as 41415, which were read as Excel's dates.")
            found = _EXCEL_DAY_0 + dt.timedelta(
                seconds=round(86400 * float(text.replace(",", ".")))
            )
        else:
            text, time = _without_time(text)
            fields = _doubtful_fields(cell)
            day = _day(fields, order) if fields else _plain_day(text, order)
            if day is None:
                raise ValueError(f"a date with the {_ORDERS[order]}" if fields else _RULE)
            found = dt.datetime.combine(day, time)
        if not 1900 < found.year < 2100:
            raise ValueError(_RULE)
        return found.replace(microsecond=0)

    return parse


def _without_time(text: str) -> tuple[str, dt.time]:
    text = _WEEKDAY.sub("", text[:80])
    if not (found := _TIME.search(text)):
        return text, dt.time()
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if found[4] and hour <= 12:
        hour = hour % 12 + (12 if found[4] == "p" else 0)
    if hour > 23 or minute > 59 or second > 59:
        return text, dt.time()
    return text[: found.start()], dt.time(hour, minute, second)


def _doubtful_fields(cell: Any) -> _Fields | None:
    """The three numbers of a date that does not begin with a four-digit year."""
    found = isinstance(cell, str) and _NUMERIC.fullmatch(_without_time(plain(cell))[0])
    return found.groups() if found and len(found[1]) <= 2 else None


def _day(fields: _Fields, order: str) -> dt.date | None:
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 60 else 2000
    try:
        return dt.date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _plain_day(text: str, order: str) -> dt.date | None:
    """A date that begins with its year, or names its month."""
    if found := _NUMERIC.fullmatch(text) or re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text):
        return _day(found.groups(), "ymd")
    parts = re.findall(r"[0-9]+|[^\W0-9_]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b( of)?", "", text))
    figures = [part for part in parts if part.isascii() and part.isdigit()]
    months = [n for n, name in enumerate(_MONTHS, 1) for p in parts if p[2:] and name.startswith(p)]
    if len(parts) != 3 or len(figures) != 2 or len(months) != 1:
        return None
    year_first = len(figures[0]) == 4 or (order == "ymd" and len(figures[1]) <= 2)
    return _day((figures[0], str(months[0]), figures[1]), "ymd" if year_first else "dmy")


def _order_shown(written: dict[_Fields, Any], context: Context) -> str:
    """The only order in which all of a column's dates exist."""
    possible = [fields for fields in written if any(_day(fields, order) for order in _ORDERS)]
    if not possible:
        return "mdy"
    days = {order: [_day(fields, order) for fields in possible] for order in _ORDERS}
    fitting = {
        order: real
        for order in _ORDERS
        if len(real := [*filter(None, days[order])]) == len(possible)
    }
    if "ymd" in fitting and _span(fitting["ymd"]) > min(map(_span, fitting.values())) + 366:
        del fitting["ymd"]  # days of the month, taken for years, scatter a survey over decades
    choose = f"{how_to_set('date_order', 'mdy')} (dmy if the day is first)"
    if not fitting:
        first = {o: written[possible[days[o].index(None)]] for o in ("mdy", "dmy")}
        raise InputError(
            f"{context.heading!r} mixes orders: {text_of(first['mdy'])} cannot be month first, and "
            f"{text_of(first['dmy'])} cannot be day first. Write them as 2013-05-21; or, to have "
            f"the odd rows listed, {choose}.",
            code="mixed_date_orders",
        )
    order, *others = fitting
    if not others and order != "ymd":
        rival = "dmy" if order == "mdy" else "mdy"
        if days[rival].count(None) == 1 and len(possible) > 12:  # that one may be a slip
            others = [rival]
    for other in others:
        for fields, one, another in zip(possible, days[order], days[other], strict=True):
            if one and another and one != another:
                raise InputError(
                    f"{context.heading!r} does not show the order of day and month: "
                    f"{text_of(written[fields])} could be {one.day} {one:%B %Y} or {another.day} "
                    f"{another:%B %Y}. Write the dates as 2013-05-21, or {choose}.",
                    code="ambiguous_date_order",
                )
    context.say(f"was read with the {_ORDERS[order]}, the only order that fits its dates.")
    return order


def _span(days: list[dt.date]) -> int:
    return (max(days) - min(days)).days


def _check_half_converted(
    cells: Sequence[Any], written: dict[_Fields, Any], context: Context
) -> None:
    """Excel, expecting the other order, swaps the dates it can read and leaves the rest as text."""
    stored = [cell for cell in cells if isinstance(cell, dt.date)]
    if not written or not any(date.day != date.month for date in stored):
        return
    if all(date.day <= 12 for date in stored) and all(
        max(int(fields[0]), int(fields[1])) > 12 for fields in written
    ):
        doubt = (
            "holds dates up to the 12th as dates and later ones as text, so Excel has probably "
            "swapped the day and month of the former."
        )
        if not context.setting("date_order"):
            raise InputError(
                f"{context.heading!r} {doubt} Use the file as it was before Excel opened it. If "
                f"the dates are right, {how_to_set('date_order', 'mdy')} (or dmy).",
                code="dates_changed_by_excel",
            )
        context.say(doubt, warn=True)
