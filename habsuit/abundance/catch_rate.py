"""Catches and hours by survey, the paper's check by them, and the effort of removal."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy.special import ndtri

from habsuit.abundance.creek_densities import DRAWS
from habsuit.abundance.window_counts import CaptureLog
from habsuit.errors import Notes
from habsuit.units import Floats
from habsuit.wording import fish, interval, listed

Fishing: TypeAlias = Mapping[str, pd.DataFrame]  # date, hours and catch of each stream's surveys
_Q_SPREAD = 0.10  # the paper let catchability vary by this much either way
_LEAST_SURVEY_CV = 0.3  # an assumption: a few surveys can agree by luck, but tide and weather vary


@dataclass(frozen=True)
class CheckedMethod:
    """What one method makes of the creeks to be checked, without any use of their catches."""

    q: float
    density_per_ha: pd.Series  # by tributary
    per: Mapping[str, str]  # whether that is of "suitable" hectares or of all "water"
    hectares: Mapping[str, Mapping[str, float]]  # suitable_ha and water_ha of each one's reach


def catch_rates(
    effort: pd.DataFrame, log: CaptureLog | None, notes: Notes
) -> dict[str, pd.DataFrame]:
    """The date, hours and catch of adults of each survey, by stream."""
    if "catch" not in effort:
        if log is None:
            notes.warn(
                "The effort table has no catch column and there are no dated captures.",
                code="effort_without_catch",
                about="inputs.effort",
            )
            return {}
        catch = log.adults.groupby(["stream", "date"]).size().rename("catch")
        effort = effort.join(catch, on=["stream", "date"]).fillna({"catch": 0})
        untimed = log.surveys.merge(effort, how="left").query("hours != hours")
        for stream, days in untimed.groupby("stream", sort=False)["date"]:
            dates = listed(days.dt.strftime("%Y-%m-%d"), 4)
            notes.warn(
                f"Catch rates leave out surveys with no effort: {dates}.",
                stream,
                code="surveys_without_effort",
                about="inputs.effort",
            )
    return dict(list(effort[["date", "hours", "catch"]].groupby(effort["stream"], sort=False)))


def in_year(surveys: pd.DataFrame, year: int | None) -> pd.DataFrame:
    """The surveys to set against an estimate: those of its year, or all if it has none."""
    return surveys if year is None else surveys[surveys["date"].dt.year == year]


def per_hour(surveys: pd.DataFrame) -> pd.Series:
    return surveys["catch"] / surveys["hours"]


def survey_variance(streams: Iterable[pd.DataFrame]) -> float:
    """The CV² of catchability between one stream's surveys, beyond Poisson chance.

    By moments, it is Σ((y − m)² − m·d) / Σm²·d over all surveys. m is the catch y expected at the
    stream's mean rate, and d = 1 − the survey's share of its hours allows for fitting that rate.
    """
    excess = scale = 0.0
    for surveys in streams:
        hours, catch = (surveys[column].to_numpy(float) for column in ("hours", "catch"))
        share = hours / hours.sum()
        expected = share * catch.sum()
        excess += ((catch - expected) ** 2 - expected * (1 - share)).sum()
        scale += (expected**2 * (1 - share)).sum()
    return max(excess / scale if scale else 0.0, _LEAST_SURVEY_CV**2)


def catchability(rates: pd.Series, fish_present: float) -> float:
    """The share of a stream's fish caught in an hour: the median over its surveys."""
    return float(rates.median() / fish_present)


def draws_from_catch_rate(mean: float, sd: float, q: float, rng: np.random.Generator) -> Floats:
    """Numbers of fish, with catch per hour log-normal and catchability within 10% of ``q``."""
    variance = math.log1p((sd / mean) ** 2)
    z = ndtri((np.arange(DRAWS) + 0.5) / DRAWS)  # evenly spread draws steady the tails
    rate = mean * np.exp(math.sqrt(variance) * z - variance / 2)
    return rate / (q * rng.uniform(1 - _Q_SPREAD, 1 + _Q_SPREAD, DRAWS))


def check_by_catch_rate(
    rates: pd.Series,
    creek: Mapping[str, float],
    q: float,
    density_per_ha: float,
    rng: np.random.Generator,
    per: str = "suitable",
) -> dict[str, float | bool]:
    """A held-out creek's fish by its catch rates, against the density times its hectares.

    The paper tries a density per suitable hectare on both kinds of area. One ``per`` hectare of
    water already counts the unsuitable part, so it predicts the same fish by either.
    """
    draws = draws_from_catch_rate(rates.mean(), rates.std(), q, rng)
    low, high = np.quantile(draws, [0.025, 0.975])
    row = {"surveys": len(rates), "catch_per_hour": rates.mean(), "catch_per_hour_sd": rates.std()}
    row |= {"q": q, "n": draws.mean(), "sd": draws.std(), "low": low, "high": high}
    for area in ("suitable", "water"):
        row[f"by_{area}_area"] = density_per_ha * creek[f"{area if per == 'suitable' else per}_ha"]
        row[f"{area}_inside"] = bool(low <= row[f"by_{area}_area"] <= high)
    return row


def catch_rate_checks(
    held_out: Fishing,
    methods: Mapping[str, CheckedMethod],
    seed: int,
    notes: Notes,
) -> pd.DataFrame:
    """Check each creek that was fished but is no reference, by each method's own q and density."""
    rows, rng = [], np.random.default_rng(seed)
    for name, surveys in held_out.items():
        if len(surveys) < 2 or not surveys["catch"].any():
            notes.info(
                "The catch-rate check needs two or more surveys and some catch.",
                name,
                code="too_few_catch_rates",
                about="inputs.effort",
            )
            continue
        for label, method in methods.items():
            if not method.q > 0 or not math.isfinite(density := method.density_per_ha[name]):
                continue
            row = check_by_catch_rate(
                per_hour(surveys), method.hectares[name], method.q, density, rng, method.per[name]
            )
            rows.append({"tributary": name, "method": label} | row)
            if label == "pooled" and not row["suitable_inside"]:
                notes.warn(
                    f"By the paper's check, its catch rates suggest "
                    f"{interval(row['low'], row['high'])} fish, but its habitat alone predicts "
                    f"{fish(row['by_suitable_area'])}. The reference density may not carry over to "
                    "other creeks.",
                    name,
                    code="catch_rate_disagrees",
                    about="inputs.effort",
                )
    return pd.DataFrame(rows)


def mean_catchability(fishing: Fishing, fish_present: pd.Series) -> float:
    """The paper's q: the mean over reference creeks of their catchability. NaN if none has one."""
    qs = [catchability(per_hour(fishing[name]), n) for name, n in _known(fish_present, fishing)]
    return float(np.mean(qs)) if qs else math.nan


def cleared_ha_per_hour(fishing: Fishing, density_per_ha: pd.Series) -> float:
    """Catch per hour over density: the hectares that an hour's fishing empties, in effect."""
    values = [per_hour(fishing[name]).mean() / d for name, d in _known(density_per_ha, fishing)]
    return float(np.mean(values)) if any(values) else math.nan


def _known(values: pd.Series, fishing: Fishing) -> list[tuple[str, float]]:
    """The references that were fished, and have a value to divide by."""
    usable = values[values.between(0, math.inf, "neither")]
    return [(name, value) for name, value in usable.items() if len(fishing.get(name, ()))]


def removal_plan(
    tributaries: pd.DataFrame, area_ha: pd.Series, share: float, ha_per_hour: float
) -> pd.DataFrame:
    """Fish to remove and hours to do it, with the tributaries that hold most first.

    Catches fall as fish are removed, so removing a share s takes -ln(1-s) times as long as
    fishing through the habitat once.
    """
    best = "pooled" if "pooled" in tributaries else "population"
    plan = pd.DataFrame({"fish": share * tributaries[best]})
    for limit in ("low", "high") if best == "pooled" else ():
        plan[f"fish_{limit}"] = share * tributaries[f"pooled_{limit}"]
    if math.isfinite(ha_per_hour):
        plan["hours"] = -math.log1p(-share) * area_ha / ha_per_hour
        plan["fish_per_hour"] = plan["fish"] / plan["hours"]
    plan = plan.loc[plan.assign(area=area_ha).sort_values(["fish", "area"], ascending=False).index]
    return plan.assign(rank=range(1, len(plan) + 1)).reset_index()
