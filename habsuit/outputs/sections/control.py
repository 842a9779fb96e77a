"""What control would take, and the next ten years."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from habsuit.control.outlook import GOALS, NO_ACTION, PLAN, YEARS, YOUNG_YEARS
from habsuit.outputs.render.blocks import Block, Paragraph, Picture, Section, Table
from habsuit.outputs.results import Results
from habsuit.wording import counted, fish, number, percent, rounded

_TITLE = "What control would take"
_FABRIZIO = (
    "Fabrizio MC, Tuckey TD, Latour RJ, White GC, Norris AJ. 2018. Tidal "
    "habitats support large numbers of invasive blue catfish in a Chesapeake Bay subestuary. "
    "Estuaries and Coasts 41:827–840."
)
_ORIGINS = {"data": "from the tags", "setting": "as set", "assumed": "assumed"}

Figures = Mapping[str, Any]


def sections(results: Results) -> list[Section]:
    if "control" not in results.totals:
        return [Section(_TITLE, _by_tributary(results))]
    control = results.totals["control"]
    blocks: list[Block] = [
        Paragraph(" ".join([*goal_sentences(control), growth_sentence(control)])),
        goals_table(control),
        Paragraph(young_sentence(control)),
        Paragraph(" ".join(outlook_sentences(results))),
        projection_picture(results),
        _projection_table(results),
        *_by_tributary(results),
    ]
    return [Section(_TITLE, blocks)]


def methods(results: Results) -> list[Section]:
    if "control" not in results.totals:
        return []
    control = results.totals["control"]
    text = (
        "Adults were projected as one stock with logistic growth, and removal spread through each "
        "year, on top of any fishing that goes on now. A thinned stock may grow faster (Fabrizio "
        "et al. 2018): at very low numbers its yearly rate was taken to gain "
        f"{_span(control['compensation'], _plain)}. That is an assumption, and it also slows a "
        "stock that is left to grow. Fish differ in catchability for life, so the easy ones go "
        f"first (SD of its logarithm {_span(control['catchability_sd'], _plain)}, "
        f"{_ORIGINS[control['catchability_from']]}), and recruits replace natural losses of "
        f"{_span(control['natural_loss'], percent)} a year ({_ORIGINS[control['loss_from']]}). "
        "Figures are medians and 95% ranges over 1,001 draws of these, the number of fish, its "
        "growth and the catch of an hour. Good and bad years, and fish that arrive from elsewhere, "
        "are not allowed for. A steady catch is the least safe kind of plan, since a small error "
        "in numbers or growth compounds. The settings are under [control] in the study file."
    )
    return [Section("Projections", [Paragraph(text)], [_FABRIZIO])]


def goal_sentences(control: Figures) -> list[str]:
    """What holding the stock level takes, and what halving it takes."""
    years = counted(control["years"], "year")
    return [
        _goal_sentence(control["hold"], "Holding the stock level", "The stock is not growing"),
        _goal_sentence(
            control["halve"], f"Halving it in {years}", f"It should halve in {years} by itself"
        ),
    ]


def _goal_sentence(goal: Figures, doing: str, needless: str) -> str:
    if not goal["share_high"]:
        return f"{needless}, so {doing[0].lower()}{doing[1:]} needs no more removal than now."
    if not goal["share"]:
        most = f"up to {_rough(goal['fish_high'])} fish"
        most = most if math.isfinite(goal["fish_high"]) else f"{percent(goal['share_high'])} of it"
        return f"{doing} probably needs no more removal than now, but could take {most} a year."
    if math.isinf(goal["share"]):
        return f"{doing} is beyond any removal."
    if math.isinf(goal["fish"]):
        least = f": at least {_rough(goal['fish_low'])} fish" if goal["fish_low"] else ""
        return f"{doing} means removing about {percent(goal['share'])} of it a year{least}."
    text = f"{doing} means removing about {_rough(goal['fish'])} fish a year{_within(goal, 'fish')}"
    if math.isfinite(goal["hours"]):
        text += f", or fishing about {_rough(goal['hours'])} boat-hours a year"
        text += _within(goal, "hours")
    return f"{text}."


def growth_sentence(control: Figures) -> str:
    """The growth that the figures rest on, and where it came from."""
    best, low, high = (f"{number(100 * (factor - 1), 0)}%" for factor in control["growth"])
    if control["growth_from"] == "assumed":
        return (
            "The data do not show how fast the stock grows, so these figures assume "
            f"{low} to {high} a year. They are only as good as that assumption."
        )
    source = "estimated from the tags" if control["growth_from"] == "data" else "set for this study"
    limits = "and taken as certain" if low == high else f"({low} to {high})"
    return f"These figures rest on growth of {best} a year, as {source} {limits}."


def young_sentence(control: Figures) -> str:
    """Whether the young are taken too, which matters as much as anything."""
    if years := control["years_to_adult"]:
        return f"Only adults are removed, and the young take {counted(years, 'year')} to join them."
    text = "The figures count adults, and suppose that young fish are removed just as readily."
    goal = control["halve_adults_only"]
    if control["halve"]["fish"] < goal["fish"] < math.inf:
        hours = f" or {_rough(goal['hours'])} boat-hours" if math.isfinite(goal["hours"]) else ""
        text += (
            f" If the young escape for their first {YOUNG_YEARS} years, halving takes about "
            f"{_rough(goal['fish'])} fish{hours} a year."
        )
    return text


def outlook_sentences(results: Results) -> list[str]:
    """The stock in ten years, left alone and under the plan."""
    control, table = results.totals["control"], results.tables["control_projection"]
    last = table[table["year"] == YEARS].set_index("scenario").to_dict("index")
    sentences = [f"With no action, expect {_stock(last[NO_ACTION])} in {YEARS} years."]
    unchecked = control["fish"][0] * control["growth"][0] ** YEARS
    if 1.5 * last[NO_ACTION]["fish"] < unchecked:
        sentences.append(
            "That supposes crowding slows their growth; if it does not, expect about "
            f"{_rough(unchecked)}."
        )
    if plan := control.get("plan"):
        whose = "Under the plan of" if plan["scenario"] == PLAN else "With"
        sentences.append(f"{whose} {_amount(plan)}, expect {_stock(last[plan['scenario']])}.")
        if not math.isnan(plan["chance_fewer"]):
            sentences.append(
                f"The chance of fewer fish than today is then {_chance(plan['chance_fewer'])}, and "
                f"of half as many or fewer, {_chance(plan['chance_halved'])}."
            )
        if last[plan["scenario"]]["fish"] < 0.05 * table["fish"].iloc[0] < math.inf:
            sentences.append(
                "Do not read that as eradication: the last fish are the hardest to catch, and "
                "others may arrive."
            )
    return sentences


def goals_table(control: Figures) -> Table:
    has_hours = not math.isnan(control["hold"]["hours"])
    units = ["fish", *["hours"] * has_hours, "share"]
    names = {"hold": "Hold level", "halve": f"Halve in {counted(control['years'], 'year')}"}
    cells = [[name, *(_cell(control[goal], u) for u in units)] for goal, name in names.items()]
    headings = ["Goal", "Fish a year", *["Or boat-hours a year"] * has_hours, "Or share a year"]
    note = (
        "Each column is a way to reach the goal by doing the same every year. The first figure "
        "gives an even chance, and the top of its 95% range a near certainty. "
    )
    if has_hours:
        note += "Hours are those of fishing as in the surveys, without travel, in all tributaries."
    else:
        note += (
            "Boat-hours need the hours fished in the surveys, and a best estimate of their fish."
        )
    if control["fish"][1] == control["fish"][2]:
        note += " The number of fish has no interval, so these ranges are too narrow."
    return Table("The yearly removal that each goal takes.", headings, cells, note=note)


def projection_picture(results: Results, height_in: float = 2.9) -> Picture:
    from habsuit.outputs.render.control_charts import projection_chart

    table, labels = results.tables["control_projection"], {NO_ACTION: "No action"}
    if plan := results.totals["control"].get("plan"):
        kind = "The plan" if plan["scenario"] == PLAN else "To halve"
        labels[plan["scenario"]] = f"{kind}: {_amount(plan)}"
    caption = f"The next {YEARS} years. Lines are best estimates, and shading is their 95% range."
    if math.isinf(table["fish"].iloc[0]):
        caption = f"The next {YEARS} years. Lines are lower limits, as the data set no upper one."
    draw = partial(projection_chart, table, labels, height_in)
    return Picture("control_projection", caption, draw, table)


def _projection_table(results: Results) -> Table:
    control, table = results.totals["control"], results.tables["control_projection"]
    shown = table[table["year"].isin([1, 2, 3, 5, YEARS])]
    alone, *planned = (rows.to_dict("records") for _, rows in shown.groupby("scenario", sort=False))
    cells = [[str(row["year"]), _cell(row, "fish")] for row in alone]
    headings = ["Year", "Fish, with no action"]
    for rows in planned:
        columns = {"fish": "Fish, with removal", "removed": "Removed that year"}
        columns |= {} if math.isnan(control["sweep_hours"]) else {"hours": "Boat-hours"}
        headings += columns.values()
        for line, row in zip(cells, rows, strict=True):
            line += [_cell(row, name) for name in columns]
    return Table("Fish at the end of each year, with 95% ranges.", headings, cells)


def tributary_sentences(results: Results, name: str) -> list[str]:
    """One tributary's part in the yearly removal."""
    row = next((row for row in _parts(results) if row["tributary"] == name), None)
    if row is None or not math.isfinite(row["fish"]):
        return []
    sentences = [f"It ranks {row['rank']} of {results.totals['tributaries']} by number of fish."]
    if row.get("halve"):
        years = counted(results.totals["control"]["years"], "year")
        hold = f", and in holding it level, about {_rough(row['hold'])}" if row["hold"] else ""
        sentences.append(
            f"By the best estimate, its part in halving the whole stock in {years} is about "
            f"{_rough(row['halve'])} fish a year{hold}."
        )
    return sentences


def _parts(results: Results) -> list[dict[str, Any]]:
    """The rows of the removal table, with each goal's yearly fish shared out by numbers."""
    if (table := results.tables.get("removal")) is None:
        return []
    control, shares = results.totals.get("control"), table["fish"] / table["fish"].sum()
    if control and math.isfinite(control["halve"]["fish"]):
        table = table.assign(**{goal: shares * control[goal]["fish"] for goal in GOALS})
    return table.to_dict("records")


def _by_tributary(results: Results) -> list[Block]:
    once, rows = results.totals.get("removal", {}), _parts(results)
    if not 0 < once.get("fish", 0) < math.inf:
        return []
    share = percent(once["share"])
    text = (
        f"A single removal does not last. Taking {share} once means about {fish(once['fish'])} fish"
    )
    text += f", in at least {_rough(once['hours'])} boat-hours" if "hours" in once else ""
    growth = results.totals["control"]["growth"][0] if "control" in results.totals else 1.0
    if growth > 1.05:
        years = counted(math.ceil(-math.log1p(-once["share"]) / math.log(growth)), "year")
        text += (
            f". At {percent(growth - 1)} a year the stock is back within {years}, and a thinned "
            "stock may grow faster still."
        )
    else:
        text += ", and a thinned stock may grow back."
    columns = {"hold": "To hold level, a year", "halve": "To halve, a year"}
    columns |= {"fish": f"{share} once", "hours": "Its least hours"}
    columns = {name: heading for name, heading in columns.items() if name in rows[0]}
    cells = [
        [row["tributary"], str(row["rank"])]
        + [(_rough if name in GOALS else fish)(row[name]) for name in columns]
        for row in rows
    ]
    caption = "Fish to remove from each tributary, shared out by its number of fish."
    return [Paragraph(text), Table(caption, ["Tributary", "Rank", *columns.values()], cells)]


def _rough(value: float) -> str:
    """Two digits, which is all that a projection can bear."""
    return fish(value) if value < 100 else rounded(value, 2)


def _within(row: Figures, name: str) -> str:
    write = percent if name == "share" else _rough
    low, high = row[f"{name}_low"], row[f"{name}_high"]
    if math.isinf(high):
        return f" ({write(low)} or more)" if low else " (no upper limit)"
    return "" if write(low) == write(high) else f" ({write(low)}–{write(high)})"


def _cell(row: Figures, name: str) -> str:
    write, low = percent if name == "share" else _rough, row[f"{name}_low"]
    if math.isinf(row[name]):
        return f"at least {write(low)}" if 0 < low < math.inf else "no upper limit"
    return write(row[name]) + _within(row, name)


def _stock(row: Figures) -> str:
    if math.isinf(row["fish"]):
        return f"at least {_rough(row['fish_low'])} fish"
    return f"about {_rough(row['fish'])} fish{_within(row, 'fish')}"


def _amount(plan: Figures) -> str:
    if plan["unit"] == "share":
        return f"{percent(plan['amount'])} of the stock removed a year"
    amount = f"{plan['amount']:,.10g}" if plan["scenario"] == PLAN else _rough(plan["amount"])
    return f"{amount} {'fish removed' if plan['unit'] == 'fish' else 'boat-hours'} a year"


def _chance(share: float) -> str:
    """To the nearest 5%, and never certain."""
    if not 0.05 <= share <= 0.95:
        return "under 5%" if share < 0.5 else "over 95%"
    return f"about {percent(round(20 * share) / 20)}"


def _plain(value: float) -> str:
    return f"{value:.2g}"


def _span(limits: tuple[float, float], write: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(map(write, limits)))
