"""What it takes to hold a stock level or halve it, and its next ten years."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from habsuit.control.floor import is_floor
from habsuit.control.premises import Premises
from habsuit.control.settings import ControlSettings
from habsuit.control.stock import Course, Stock, Unit, needed, project
from habsuit.units import Floats

YEARS = 10
GOALS = {"hold": 1.0, "halve": 0.5}  # the share of today's stock that each leaves
YOUNG_YEARS = 2  # for the case shown beside the main one, in which only adults are removed
NO_ACTION, PLAN, HALVING = "no action", "plan", "halving"


@dataclass(frozen=True)
class Outlook:
    goals: pd.DataFrame
    projection: pd.DataFrame
    totals: dict[str, Any]


def control_outlook(premises: Premises, settings: ControlSettings, seed: int) -> Outlook:
    """Each figure is the median over the draws, with their 2.5 and 97.5% points.

    With no plan in the settings, or one in hours that are unknown, the median removal that halves
    the stock is projected instead.
    """
    stock, years = premises.draws(seed), settings.years_to_halve
    goals = {name: _goal(stock, premises, left, years) for name, left in GOALS.items()}
    leading = leading_unit(premises.fish, goals["halve"])
    for goal in goals.values():
        goal |= _catches(stock, premises, leading, goal[leading], years)
    totals: dict[str, Any] = asdict(premises) | {"years": years} | goals
    if not premises.years_to_adult:
        sheltered = replace(stock, years_to_adult=YOUNG_YEARS)
        totals["halve_adults_only"] = _goal(sheltered, premises, GOALS["halve"], years)
    rows = []
    for scenario, unit, amount in _scenarios(settings, goals["halve"], leading):
        course = project(stock, unit, amount, YEARS)
        rows += [{"scenario": scenario} | row for row in _years(course, premises, unit)]
        if scenario != NO_ACTION:
            totals["plan"] = {"scenario": scenario, "unit": unit, "amount": amount}
            totals["plan"] |= _chances(course, premises, unit)
    table = pd.DataFrame([{"goal": name, "years": years} | row for name, row in goals.items()])
    projection = pd.DataFrame(rows)
    ratios_last = sorted(projection, key=lambda name: str(name).startswith("of_today"))
    return Outlook(table, projection[ratios_last], totals)


def leading_unit(fish: Sequence[float], halve: Mapping[str, float]) -> Unit:
    """The unit in which goals are told: hours where they are known, and otherwise a share.

    Neither is a quota of fish, in which a small error in numbers or growth compounds.
    """
    return "hours" if math.isfinite(halve["hours"]) and not is_floor(*fish) else "share"


def _catches(
    stock: Stock, premises: Premises, unit: Unit, amount: float, years: int
) -> dict[str, float]:
    """The fish that a goal's plan takes in its first year and its last."""
    is_possible = math.isfinite(amount)
    removed = project(stock, unit, amount if is_possible else 0.0, years).removed
    first = _limits("first_year_fish", removed[:, 0], premises)
    last = _limits("last_year_fish", removed[:, -1], premises)["last_year_fish"]
    found = first | {"last_year_fish": last}
    return found if is_possible else dict.fromkeys(found, math.nan)


def _scenarios(
    settings: ControlSettings, halve: dict[str, float], leading: Unit
) -> list[tuple[str, Unit, float]]:
    wanted: list[tuple[str, Unit, float | None]] = [
        (PLAN, "fish", settings.plan_fish_per_year),
        (PLAN, "hours", None if math.isnan(halve["hours"]) else settings.plan_hours_per_year),
        (PLAN, "share", settings.plan_share_per_year),
        (HALVING, leading, halve[leading]),
    ]
    usable = [(name, unit, n) for name, unit, n in wanted if n and math.isfinite(n)]
    return [(NO_ACTION, "share", 0.0), *usable[:1]]


def _goal(stock: Stock, premises: Premises, share_left: float, years: int) -> dict[str, float]:
    """Three ways of setting the same goal: a steady catch, a steady effort or a steady share."""
    hours = np.full(len(stock.fish), np.nan)
    if math.isfinite(premises.sweep_hours):
        hours = needed(stock, "hours", share_left, years)
    return (
        _limits("fish", needed(stock, "fish", share_left, years), premises)
        | _limits("hours", hours, premises)
        | _limits("share", needed(stock, "share", share_left, years))
    )


def _years(course: Course, premises: Premises, unit: str) -> list[dict[str, float]]:
    """Year 0 is today. Each later row is the end of a year, with what was removed during it."""
    today = dict(zip(("fish", "fish_low", "fish_high"), premises.fish, strict=True))
    ratios = course.fish / course.fish[:, :1]
    ratios *= 1 if _are_ratios_known(premises, unit) else math.nan
    later = [
        {"year": year + 1}
        | _limits("fish", course.fish[:, year + 1], premises)
        | _limits("removed", course.removed[:, year], None if unit == "fish" else premises)
        | _limits("hours", course.hours[:, year], None if unit == "hours" else premises)
        | _limits("of_today", ratios[:, year + 1])
        for year in range(YEARS)
    ]
    return [{"year": 0} | today | _limits("of_today", ratios[:, 0]), *later]


def _are_ratios_known(premises: Premises, unit: str) -> bool:
    """What a plan in fish or hours does to the stock depends on how large that is."""
    return unit == "share" or (math.isfinite(premises.fish[2]) and not is_floor(*premises.fish))


def _chances(course: Course, premises: Premises, unit: str) -> dict[str, float]:
    """Of fewer fish than today in the last year, and of half."""
    left = course.fish[:, -1] / course.fish[:, 0]
    is_known = _are_ratios_known(premises, unit)
    return {
        f"chance_{name}": float((left < share).mean()) if is_known else math.nan
        for name, share in (("fewer", 1.0), ("halved", 0.5))
    }


def _limits(name: str, draws: Floats, premises: Premises | None = None) -> dict[str, float]:
    """Given ``premises``, the figure grows with the stock, and is unbounded where the stock is."""
    best, low, high = np.quantile(draws, [0.5, 0.025, 0.975], method="nearest").tolist()
    if premises and math.isinf(premises.fish[2]) and high > 0:
        high = math.inf
    if premises and math.isinf(premises.fish[0]) and best > 0:
        best = math.inf
    return {name: best, f"{name}_low": low, f"{name}_high": high}
