"""What control would take, and what follows, in sentences.

Each goal is told as one plan, and the fish beside it are what that plan catches. Where the number
of fish is only "at least", nothing is told that rests on its best estimate.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal

from habsuit.control.floor import is_floor
from habsuit.control.outlook import NO_ACTION, PLAN, YEARS, YOUNG_YEARS, leading_unit
from habsuit.outputs.results import Results
from habsuit.wording import counted, fish, number, percent, rounded

Figures = Mapping[str, Any]
# The column of the projection that is shown: fish, their lower limit, or their ratio to today's.
Scale = Literal["fish", "fish_low", "of_today"]


def scale_of(results: Results) -> Scale:
    if not is_floor(*results.totals["control"]["fish"]):
        return "fish"
    table = results.tables["control_projection"]
    return "of_today" if "of_today" in table and table["of_today"].notna().all() else "fish_low"


def goal_sentences(control: Figures) -> list[str]:
    """What it takes to stop the stock growing, and to halve it."""
    years = counted(control["years"], "year")
    return [
        _goal(control, "hold", "To stop numbers rising", "they are not rising"),
        _goal(control, "halve", f"To halve them in {years}", "they should halve by themselves"),
    ]


def _goal(control: Figures, name: str, purpose: str, needless: str) -> str:
    goal, unit = control[name], leading_unit(control["fish"], control["halve"])
    if not goal["share_high"]:
        return f"{purpose}: no more removal than now, as {needless}."
    if not goal["share"]:
        unit = unit if math.isfinite(goal["hours_high"]) else "share"
        most = goal[f"{unit}_high"]
        at_most = f"up to {_yearly(most, unit)}" if math.isfinite(most) else "a great deal"
        return f"{purpose}: probably no more removal than now, but it could take {at_most}."
    if math.isinf(goal["share"]):
        return f"{purpose}: no removal would be enough."
    doing = f"{'fish' if unit == 'hours' else 'remove'} about {_yearly(goal[unit], unit)}"
    return f"{purpose}: {doing}{within(goal, unit)}.{_catch(control, name, unit)}"


def _yearly(amount: float, unit: str) -> str:
    if unit == "hours":
        return f"{rough(amount)} boat-hours a year"
    return f"{percent(amount)} of the fish each year"


def _catch(control: Figures, name: str, unit: str) -> str:
    """The fish that a goal's plan takes."""
    goal = control[name]
    if not (first := goal.get("first_year_fish")):
        return ""
    text = f" At {percent(goal['share'])}, that is" if unit == "share" else " That catches"
    if is_floor(*control["fish"]):
        least = rough(goal["first_year_fish_low"])
        return f"{text} at least {least} fish in the first year, and perhaps many times more."
    text += f" about {rough(first)} fish"
    limits = within(goal, "first_year_fish") if unit == "share" else ""
    if name == "hold" or (last := goal["last_year_fish"]) > 0.85 * first:
        return f"{text} a year{limits}."
    return f"{text} in the first year{limits}, falling to {rough(last)} in year {control['years']}."


def odds_sentence(control: Figures) -> str:
    """How to read the goals."""
    text = "Each plan has an even chance of its goal, and brackets are 95% ranges."
    if is_floor(*control["fish"]):
        return f"The number of fish is too uncertain to plan by, so shares are given. {text}"
    return text


def growth_sentence(control: Figures) -> str:
    """The growth that the figures rest on, and where it came from."""
    best, low, high = (f"{number(100 * (factor - 1), 0)}%" for factor in control["growth"])
    if control["growth_from"] == "assumed":
        return f"Growth is not known, so the plans assume {low} to {high} a year."
    source = "estimated from the tags" if control["growth_from"] == "data" else "set for this study"
    limits = "and taken as certain" if low == high else f"({low} to {high})"
    return f"The plans rest on growth of {best} a year, as {source} {limits}."


def young_sentence(control: Figures) -> str:
    """Whether the young are taken too, which matters as much as anything."""
    if years := control["years_to_adult"]:
        return f"Only adults are removed, and the young take {counted(years, 'year')} to join them."
    text = "They count adults, and suppose that the young are removed just as readily."
    unit = leading_unit(control["fish"], control["halve"])
    if control["halve"][unit] < (amount := control["halve_adults_only"][unit]):
        takes = f"takes about {_yearly(amount, unit)}" if amount < math.inf else "is out of reach"
        text += f" If the young escape for {YOUNG_YEARS} years, halving {takes}."
    return text


def outlook_sentences(results: Results, *, in_full: bool) -> list[str]:
    """The stock in ten years, left alone and under the plan."""
    control, table = results.totals["control"], results.tables["control_projection"]
    last, scale = table[table["year"] == YEARS].set_index("scenario"), scale_of(results)
    alone, today = last.loc[NO_ACTION].to_dict(), table[scale].iloc[0]
    premise = "At that growth and with" if control["growth_from"] == "assumed" else "With"
    text = f"{premise} no action, expect {_stock(alone, scale)} in {YEARS} years"
    unchecked = today * control["growth"][0] ** YEARS
    if scale != "fish_low" and 1.5 * alone[scale] < unchecked:
        more = f"{rough(unchecked)}" if scale == "fish" else f"{_times(unchecked)} times"
        text += f", or {more} if crowding does not slow their growth"
    sentences = [f"{text}."]
    if plan := control.get("plan"):
        planned, is_own = last.loc[plan["scenario"]].to_dict(), plan["scenario"] == PLAN
        whose = "Under the plan of" if is_own else "With"
        sentences.append(f"{whose} {plan_amount(plan)}, expect {_stock(planned, scale)}.")
        if (is_own or in_full) and not math.isnan(plan["chance_fewer"]):
            sentences.append(
                f"The chance of fewer fish than today is then {_chance(plan['chance_fewer'])}, and "
                f"of half as many or fewer, {_chance(plan['chance_halved'])}."
            )
        if planned[scale] < 0.05 * today:
            sentences.append(
                "Do not read that as eradication: the last fish are the hardest to catch, and "
                "others may arrive."
            )
    return sentences


def _stock(row: Mapping[Any, Any], scale: Scale) -> str:
    if scale == "fish_low":
        return f"at least {rough(row[scale])} fish" if row[scale] >= 1 else "an unknown number"
    if scale == "fish":
        return f"about {rough(row[scale])} fish{within(row, scale)}"
    if row[scale] < 1:
        return f"about {percent(row[scale])} of today's number{within(row, scale)}"
    return f"about {_times(row[scale])} times today's number{within(row, scale, _times)}"


def plan_amount(plan: Figures) -> str:
    if plan["unit"] == "share":
        return f"{percent(plan['amount'])} removed each year"
    amount = f"{plan['amount']:,.10g}" if plan["scenario"] == PLAN else rough(plan["amount"])
    return f"{amount} {'fish removed' if plan['unit'] == 'fish' else 'boat-hours'} a year"


def rough(value: float) -> str:
    """Two digits, which is all that a projection can bear."""
    return fish(value) if value < 100 else rounded(value, 2)


def writer(name: str) -> Callable[[float], str]:
    """How a column of the goals or the projection is written."""
    if name == "of_today":
        return lambda share: percent(share if share < 1 else float(f"{share:.2g}"))
    return percent if name == "share" else rough


def within(row: Figures, name: str, write: Callable[[float], str] | None = None) -> str:
    """A figure's 95% range in brackets, to follow it."""
    write, low, high = write or writer(name), row[f"{name}_low"], row[f"{name}_high"]
    if math.isinf(high):
        return f" ({write(low)} or more)" if low else " (no upper limit)"
    return "" if write(low) == write(high) else f" ({write(low)}–{write(high)})"


def _times(ratio: float) -> str:
    return rounded(ratio, 2)


def _chance(share: float) -> str:
    """To the nearest 5%, and never certain."""
    if not 0.05 <= share <= 0.95:
        return "under 5%" if share < 0.5 else "over 95%"
    return f"about {percent(round(20 * share) / 20)}"
