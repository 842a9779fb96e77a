"""When sampling took place: primary periods, their secondary occasions, and the gaps between."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from habsuit.errors import InputError, Problems
from habsuit.names import suggest
from habsuit.units import Floats, Ints
from habsuit.wording import counted, listed

Design: TypeAlias = Literal["closed", "cjs", "robust", "barker-robust"]
Covariates: TypeAlias = Mapping[str, Sequence[float | str]]

BUILT_IN = ("period", "occasion", "secondary", "trend", "recapture")


@dataclass(frozen=True, eq=False)
class Schedule:
    """Interval i follows period i, the last one included."""

    design: Design
    secondaries: tuple[int, ...]
    intervals: Floats
    periods: tuple[str, ...]
    period_covariates: pd.DataFrame
    occasion_covariates: pd.DataFrame

    @cached_property
    def period_of(self) -> Ints:
        """The period of each occasion."""
        return np.repeat(np.arange(len(self.secondaries)), self.secondaries)

    @cached_property
    def starts(self) -> Ints:
        """The first occasion of each period."""
        return np.cumsum([0, *self.secondaries[:-1]])

    @cached_property
    def spans(self) -> list[slice]:
        return [slice(at, at + n) for at, n in zip(self.starts, self.secondaries, strict=True)]

    @cached_property
    def occasions(self) -> list[str]:
        """Each occasion's name: "2013:2" in a robust design, its number or period otherwise."""
        if self.design == "cjs":
            return list(self.periods)
        return [
            str(number) if self.design == "closed" else f"{period}:{number}"
            for period, count in zip(self.periods, self.secondaries, strict=True)
            for number in range(1, count + 1)
        ]


def check_design(design: str) -> None:
    if design not in get_args(Design):
        raise InputError(
            f"There is no design {design!r}. {suggest(design, get_args(Design))}",
            code="unknown_design",
        )


def make_schedule(
    design: Design,
    secondaries: Sequence[int],
    *,
    intervals: Sequence[float] | None = None,
    periods: Sequence[str | int] | None = None,
    period_covariates: Covariates | None = None,
    occasion_covariates: Covariates | None = None,
) -> Schedule:
    """A checked schedule. Intervals default to 1, and periods are named 1, 2, 3…"""
    count, problems = len(secondaries), Problems()
    if sum(secondaries) < 2:
        raise InputError(
            "it has one sampling occasion, and mark-recapture needs two or more.",
            code="one_occasion",
        )
    names = tuple(map(str, periods or range(1, count + 1)))
    if len(names) != count or len(set(names)) != count:
        problems.add(
            f"periods are named {listed(names)}, but there are {count}. Give each one name.",
            code="bad_period_names",
        )
    lengths = np.ones(count)
    if intervals is not None:
        given = np.asarray(intervals, dtype=float)
        if len(given) not in (count - 1, count) or not ((given > 0) & np.isfinite(given)).all():
            problems.add(
                f"intervals are {listed(f'{t:g}' for t in given)}, but {counted(count, 'period')} "
                f"need {count - 1} lengths above 0, and may have one more for the time after the "
                "last. Leave out the zeros that MARK puts between secondary occasions.",
                code="bad_intervals",
                about="markrecap.intervals",
            )
        else:
            lengths[: len(given)] = given
    tables = []
    for kind, values, size in (
        ("period", period_covariates, count),
        ("occasion", occasion_covariates, sum(secondaries)),
    ):
        with problems.gather():
            tables.append(_table(kind, values or {}, size))
    problems.raise_any()
    return Schedule(design, tuple(map(int, secondaries)), lengths, names, *tables)


def _table(kind: str, covariates: Covariates, size: int) -> pd.DataFrame:
    table = pd.DataFrame(index=range(size))
    for name, given in covariates.items():
        values = list(given)
        if len(values) != size and not (kind == "period" and len(values) == size - 1):
            raise InputError(
                f"the covariate {name!r} has {counted(len(values), 'value')}, but there are "
                f"{counted(size, kind)}. Give one for each.",
                code="bad_covariate",
            )
        if len({isinstance(value, str) for value in values if not pd.isna(value)}) > 1:
            raise InputError(
                f"the covariate {name!r} mixes numbers and text. Use one kind.",
                code="bad_covariate",
            )
        table[name] = pd.Series(values)
    return table
