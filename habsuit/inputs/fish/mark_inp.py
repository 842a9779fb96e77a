"""Program MARK's .inp files: a history, a frequency for each group, covariates, and a semicolon."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from habsuit.errors import InputError, Notes
from habsuit.markrecap.file_settings import Layout
from habsuit.markrecap.histories import refuse
from habsuit.units import Floats
from habsuit.wording import counted, listed

# RMark saves the whole job for MARK: these statements, the histories, and then the model.
_STATEMENT = re.compile(r"proc|time|glabel\b.*|icovariates|mixtures.*|strata.*", re.IGNORECASE)
_SIZE_GAP = 10  # a covariate such as length is at least this many times a frequency
_Records = list[tuple[int, list[str]]]


def parse_inp(text: str, layout: Layout, notes: Notes) -> tuple[pd.DataFrame, Layout]:
    """One row for each history and group, indexed by line: ``ch``, ``freq`` and covariates.

    The layout comes back with whatever the file itself says, and the user did not.
    """
    records, statements = _apart_from_statements(_records(text))
    layout = _as_stated(layout, statements, notes)
    groups, covariates = layout.groups, layout.covariates
    shown = [" ".join(words) for _, words in records]
    places = [f"line {line}" for line, _ in records]
    widths = np.array([len(words) for _, words in records])
    usual = int(np.bincount(widths).argmax())
    cause = f"it does not have the {usual} items of other lines. Check for a missing semicolon."
    refuse(places, (widths != usual, cause), shown=shown)
    if usual == 1:
        raise InputError(
            "its histories have no frequencies. End each line like this: 0110 1;", code="bad_inp"
        )
    words = pd.DataFrame([words for _, words in records], index=[line for line, _ in records])
    numbers = words.iloc[:, 1:].apply(pd.to_numeric, errors="coerce").to_numpy(float)
    cause = "a frequency or covariate is not a number. Correct it."
    refuse(places, (~np.isfinite(numbers).all(axis=1), cause), shown=shown)
    size = _group_count(words[0], numbers, groups, covariates, notes)
    names = covariates or [f"covariate{n}" for n in range(1, usual - size)]
    if len(set(names)) < len(names) or {"ch", "freq", "group"} & set(names):
        raise InputError(
            "covariates need different names, other than ch, freq and group.", code="bad_inp"
        )
    table = pd.DataFrame(numbers[:, size:], index=words.index, columns=list(names))
    labels = groups or [str(n) for n in range(1, size + 1)]
    each = [
        table.assign(ch=words[0], freq=numbers[:, at], group=label)
        for at, label in enumerate(labels)
    ]
    return pd.concat(each).sort_index(kind="stable"), layout


def _apart_from_statements(records: _Records) -> tuple[_Records, str]:
    """The histories, and the statements that come before the model."""
    histories, statements = [], []
    for line, words in records:
        if not _STATEMENT.fullmatch(words[0]):
            histories.append((line, words))
        elif histories and words[0].casefold() == "proc":
            break
        else:
            statements.append(" ".join(words))
    if not histories:
        raise InputError("it has no histories.", code="no_fish")
    return histories, ";".join(statements)


def _as_stated(layout: Layout, statements: str, notes: Notes) -> Layout:
    def stated(pattern: str) -> list[str]:
        return [found.strip() for found in re.findall(pattern, statements, re.IGNORECASE)]

    own: dict[str, object] = {}
    if size := stated(r"\bgroups ?= ?([0-9]{1,3})\b"):
        labels = stated(r"glabel ?\([0-9 ]+\) ?=([^;]*)")
        if len(set(labels)) != int(size[0]):
            labels = [str(number + 1) for number in range(int(size[0]))]
        if len(labels) > 1:
            own["groups"] = tuple(labels)
        if (names := stated(r"icovariates ([^;]*)")) or not stated(r"icovar ?= ?([1-9])"):
            own["covariates"] = tuple(" ".join(names).split())
    times = [
        float(t) for t in re.findall(r"[0-9]*\.?[0-9]+", " ".join(stated(r"time interval([^;]*)")))
    ]
    if layout.design != "closed" and set(times) - {0, 1}:
        own["intervals"] = tuple(time for time in times if time)
    if layout.design == "robust" and 0 in times:  # a 0 lies between the occasions of one period
        periods = "".join("|" if time else "0" for time in times).split("|")
        own["secondaries"] = tuple(len(zeros) + 1 for zeros in periods)
    kinds = [
        k for k in stated(r"etype ?= ?(\w+)") if re.search("dead|burnham|barker|known", k, re.I)
    ]
    if kinds and layout.design != "barker-robust":
        raise InputError(
            f"its histories are of MARK's type {kinds[0]!r}, whose pairs record deaths, and the "
            f"{layout.design} design reads live captures only. Use barker-robust.",
            code="histories_look_live_dead",
        )
    own = {name: value for name, value in own.items() if getattr(layout, name) is None}
    if used := [name for name, value in own.items() if value]:
        notes.info(f"The {listed(used)} were taken from the file's own lines.", code="inp_layout")
    return layout.model_copy(update=own)


def _records(text: str) -> _Records:
    """Each record's first line, and its words."""
    text = re.sub(r"\r\n?", "\n", text).replace("\x1a", "")
    text = re.sub(r"/\*.*?\*/", lambda c: " " + "\n" * c[0].count("\n"), text, flags=re.DOTALL)
    if "/*" in text:
        line = text.count("\n", 0, text.index("/*")) + 1
        raise InputError(f"line {line}: a comment is never closed. End it with */.", code="bad_inp")
    records, line = [], 1
    *ended, rest = text.split(";")
    for part in [*ended, rest]:
        if words := part.split():
            records.append((line + part.count("\n", 0, part.index(words[0])), words))
        line += part.count("\n")
    if rest.strip():
        raise InputError(
            f"line {records[-1][0]}: the semicolon is missing after {rest.strip()[:40]!r}. End "
            "each line with one.",
            code="bad_inp",
        )
    return records


def _are_alike(numbers: Floats) -> bool:
    """Whether columns could all be frequencies: none is far larger, or far steadier, than all."""
    sizes = np.abs(numbers)
    is_large = sizes.min(axis=0) > _SIZE_GAP * max(np.median(sizes[:, 0]), 1)
    is_steady = (len(sizes) > 4) & (sizes.min(axis=0) > sizes.max(axis=0) / 2)
    return not (is_large | is_steady)[1:].any()


def _group_count(
    histories: pd.Series,
    numbers: Floats,
    groups: Sequence[str] | None,
    covariates: Sequence[str] | None,
    notes: Notes,
) -> int:
    """How many of the numbers are frequencies. The file does not say, and a length is no count."""
    width = numbers.shape[1]
    if groups or covariates is not None:
        size = len(groups) if groups else width - len(covariates or ())
        named = size + len(covariates) if covariates is not None else max(size, width)
        if size < 1 or named != width:
            raise InputError(
                f"each history is followed by {counted(width, 'number')}, which does not fit the "
                f"groups ({listed(groups or ['one'])}) and covariates "
                f"({listed(covariates or ['none'])}) named. Name one for each number.",
                code="inp_columns_differ",
            )
        if groups and len(set(groups)) < size:
            raise InputError("two groups have the same name. Rename one.", code="bad_inp")
        return size
    if width == 1:
        return 1
    advice = "name the groups and covariates (--groups, --covariates, or in the model file)."
    if ((numbers != 0).sum(axis=1) <= 1).all() and (numbers % 1 == 0).all():
        notes.info(
            f"The {width} numbers after each history were read as {width} groups.",
            code="inp_groups_assumed",
        )
        return width
    one_fish_a_line = (np.abs(numbers).cumsum(axis=1) == 1).all(axis=0)
    repeated = pd.DataFrame({"ch": histories.to_numpy(), "lost": numbers.min(axis=1) < 0})
    if one_fish_a_line.any():
        size = int(one_fish_a_line.argmax()) + 1
    elif (numbers % 1 == 0).all() and not repeated.duplicated().any() and _are_alike(numbers):
        size = width
    else:
        raise InputError(
            f"its frequencies cannot be told from its covariates, as in {histories.iloc[0]} "
            f"{' '.join(f'{number:g}' for number in numbers[0])}. Please {advice}",
            code="inp_columns_unclear",
        )
    notes.warn(
        f"The numbers after each history were read as {counted(size, 'group')} and "
        f"{counted(width - size, 'covariate')}, which makes {np.abs(numbers[:, :size]).sum():,.0f} "
        f"fish. To be sure, {advice}",
        code="inp_columns_guessed",
    )
    return size
