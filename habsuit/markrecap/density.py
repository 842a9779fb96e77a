"""From an analysis to the one estimate that serves as a density."""

from __future__ import annotations

from typing import Literal

import pandas as pd

from habsuit.abundance.estimate import Estimate
from habsuit.errors import InputError
from habsuit.markrecap.fitting import OK
from habsuit.markrecap.model_set import FittedModels
from habsuit.names import suggest
from habsuit.wording import listed

Per = Literal["suitable", "water"]


def check_area(area_ha: float | None, per: str | None) -> None:
    """An area must say what its hectares are, since the two densities differ severalfold."""
    if area_ha is not None and per is None:
        raise InputError(
            'The area needs per: "suitable" if its hectares are suitable habitat, or "water" if '
            "they are all the water sampled.",
            code="area_without_per",
            about="markrecap.per",
        )
    if area_ha is None and per is not None:
        raise InputError(
            "per describes an area, and none is given. Give its hectares too.",
            code="per_without_area",
            about="markrecap.area_ha",
        )
    if area_ha is not None:
        Estimate(0, low=0, high=0, area_ha=area_ha, per=per)  # type: ignore[arg-type]


def chosen_period(analysis: FittedModels, period: str | None) -> pd.Series:
    """The averaged abundance of a period; by default, of the last in which it is sound."""
    totals = analysis.abundance[analysis.abundance["group"] == ""].set_index("period", drop=False)
    if totals.empty:
        raise InputError(
            "These models estimate survival and no abundance. Use a closed or robust design.",
            code="no_abundance",
            about="markrecap.models",
        )
    if period is not None and period not in totals.index:
        raise InputError(
            f"There is no abundance in {period!r}. {suggest(period, totals.index)}",
            code="unknown_period",
            about="markrecap.period",
        )
    wanted = totals if period is None else totals.loc[[period]]
    if not (wanted["status"] == OK).any():
        faults = listed(f"{row.period} ({row.status})" for row in wanted.itertuples())
        raise InputError(
            f"The abundance is not sound in period {faults}, so it gives no density. Fit a "
            "simpler model, or gather more recaptures.",
            code="abundance_unsound",
            about="markrecap.models",
        )
    return wanted[wanted["status"] == OK].iloc[-1]


def as_estimate(
    analysis: FittedModels,
    period: str | None = None,
    stream: str | None = None,
    area_ha: float | None = None,
    per: Per | None = None,
) -> Estimate:
    check_area(area_ha, per)
    row, design = chosen_period(analysis, period), analysis.histories.schedule.design
    method = {
        "closed": "Huggins closed captures",
        "robust": f"robust design, period {row['period']}",
        "barker-robust": f"Barker robust design, period {row['period']}",
    }[design]
    return Estimate(
        float(row["estimate"]),
        low=float(row["low"]),
        high=float(row["high"]),
        se=float(row["se"]),
        method=method,
        stream=stream,
        area_ha=area_ha,
        per=per or "suitable",
    )
