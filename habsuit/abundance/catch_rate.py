"""Catch per hour: the paper's independent check, and the effort that removal would take."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri

from habsuit.abundance.creek_densities import DRAWS
from habsuit.abundance.window_counts import CaptureLog
from habsuit.errors import Notes
from habsuit.units import Floats
from habsuit.wording import fish, interval, listed

_Q_SPREAD = 0.10


def catch_rates(effort: pd.DataFrame, log: CaptureLog | None, notes: Notes) -> dict[str, pd.Series]:
    """Adults per hour in each survey, by stream."""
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
    rates = effort["catch"] / effort["hours"]
    return dict(list(rates.groupby(effort["stream"], sort=False)))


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
) -> dict[str, float | bool]:
    """A held-out creek's fish by its catch rates, against the density times its hectares."""
    draws = draws_from_catch_rate(rates.mean(), rates.std(), q, rng)
    low, high = np.quantile(draws, [0.025, 0.975])
    row = {"surveys": len(rates), "catch_per_hour": rates.mean(), "catch_per_hour_sd": rates.std()}
    row |= {"q": q, "n": draws.mean(), "sd": draws.std(), "low": low, "high": high}
    for area in ("suitable", "water"):
        row[f"by_{area}_area"] = density_per_ha * creek[f"{area}_ha"]
        row[f"{area}_inside"] = bool(low <= row[f"by_{area}_area"] <= high)
    return row


def catch_rate_checks(
    rates: Mapping[str, pd.Series],
    references: pd.DataFrame,
    surveyed: pd.DataFrame,
    densities: Mapping[str, pd.Series],
    seed: int,
    notes: Notes,
) -> pd.DataFrame:
    """Check each creek that was fished but is no reference, by each method's own q and density."""
    rows, rng = [], np.random.default_rng(seed)
    for name in (n for n in surveyed.index if n in rates and n not in references.index):
        if len(rates[name]) < 2 or not rates[name].any():
            notes.info(
                "The catch-rate check needs two or more surveys and some catch.",
                name,
                code="too_few_catch_rates",
                about="inputs.effort",
            )
            continue
        for method, column in (("paper", "paper_n"), ("pooled", "pooled")):
            known = references[column][np.isfinite(references[column])]
            qs = [catchability(rates[stream], n) for stream, n in known.items() if stream in rates]
            if not qs or not np.mean(qs) or not math.isfinite(densities[method][name]):
                continue
            row = check_by_catch_rate(
                rates[name], surveyed.loc[name], float(np.mean(qs)), densities[method][name], rng
            )
            rows.append({"tributary": name, "method": method} | row)
            if method == "pooled" and not row["suitable_inside"]:
                notes.warn(
                    f"Its catch rates suggest {interval(row['low'], row['high'])} fish, but its "
                    f"habitat predicts {fish(row['by_suitable_area'])}. The reference density may "
                    "not carry over to other creeks.",
                    name,
                    code="catch_rate_disagrees",
                    about="inputs.effort",
                )
    return pd.DataFrame(rows)


def cleared_ha_per_hour(rates: Mapping[str, pd.Series], references: pd.DataFrame) -> float:
    """Catch per hour over density: the hectares that an hour's fishing empties, in effect."""
    density = references["pooled_density_per_ha"]
    known = density[np.isfinite(density) & density.index.isin(list(rates))]
    values = [rates[name].mean() / value for name, value in known.items()]
    return float(np.mean(values)) if any(values) else math.nan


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
