"""What control would take, and the next ten years."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from habsuit.control.floor import is_floor
from habsuit.control.outlook import GOALS, NO_ACTION, PLAN, YEARS
from habsuit.outputs.render.blocks import Block, Bullets, Paragraph, Picture, Section, Table
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections import control_words as words
from habsuit.outputs.sections.aim import is_to_be_removed, stated_aim
from habsuit.outputs.sections.control_words import Figures, rough
from habsuit.outputs.sections.quoted import Quoted
from habsuit.wording import counted, fish, percent

_TITLE = "What control would take"
_FABRIZIO = (
    "Fabrizio MC, Tuckey TD, Latour RJ, White GC, Norris AJ. 2018. Tidal "
    "habitats support large numbers of invasive blue catfish in a Chesapeake Bay subestuary. "
    "Estuaries and Coasts 41:827–840."
)
_ORIGINS = {"data": "from the tags", "setting": "as set", "assumed": "assumed"}
_CAPTIONS = {
    "fish": "Lines are best estimates, and shading is their 95% range.",
    "fish_low": "Lines are lower limits, as the data give no useful upper one.",
    "of_today": "Lines are best estimates, with today as 100%, and shading is their 95% range.",
}


def sections(results: Results) -> list[Section]:
    if stated_aim(results) == "none":
        return []
    blocks: list[Block] = []
    if control := results.totals.get("control"):
        blocks += [
            *plans(control),
            _goals_table(control),
            Paragraph(" ".join(words.outlook_sentences(results, in_full=True))),
            projection_picture(results),
            _projection_table(results),
        ]
    blocks += [*_by_tributary(results), *_once(results)]
    if is_to_be_removed(results) or not blocks:
        return [Section(_TITLE, blocks)]
    text = (
        f"The study does not say that {results.species} are to be removed, so the first pages "
        'leave this out. To put it there, set aim = "remove" under [control]. To leave it out '
        'here too, set aim = "none".'
    )
    return [Section("If removal were wanted", [Paragraph(text), *blocks])]


def plans(control: Figures) -> list[Block]:
    """A plan for each goal, and what the plans rest on."""
    premises = words.odds_sentence, words.growth_sentence, words.young_sentence
    return [
        Bullets(words.goal_sentences(control)),
        Paragraph(" ".join(f(control) for f in premises)),
    ]


def methods(results: Results) -> list[Section]:
    if "control" not in results.totals or stated_aim(results) == "none":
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


def _goals_table(control: Figures) -> Table:
    has_hours, floor = not math.isnan(control["hold"]["hours"]), is_floor(*control["fish"])
    plans = {"hours": "The same boat-hours"} if has_hours else {}
    plans |= {"share": "Or the same share" if has_hours else "The same share"}
    plans |= {} if floor else {"fish": "Or the same number of fish"}
    names = {"hold": "Stop the rise", "halve": f"Halve in {counted(control['years'], 'year')}"}
    cells = [
        [name, *(_cell(control[goal], unit, floor and unit != "share") for unit in plans)]
        for goal, name in names.items()
    ]
    note = "The first figure gives an even chance, and the top of its 95% range a near certainty. "
    if floor:
        note += "A yearly number of fish cannot be set until the stock is better known. "
    else:
        note += (
            "Each column is a different plan, so one does not convert to another. In halving, "
            "steady hours or a steady share take more fish at first and fewer later, as fish grow "
            "scarce. A steady number lies between, and needs more hours each year. "
        )
    if has_hours:
        note += "Hours are those of fishing as in the surveys, without travel, over all the water."
    else:
        note += (
            "Boat-hours need the hours fished in the surveys, and a best estimate of their fish."
        )
    if control["fish"][1] == control["fish"][2]:
        note += " The number of fish has no interval, so these ranges are too narrow."
    caption = "What to do every year to reach each goal."
    return Table(caption, ["Goal", *plans.values()], cells, note=note)


def projection_picture(results: Results, height_in: float = 2.9) -> Picture:
    from habsuit.outputs.render.control_charts import projection_chart

    table, labels = results.tables["control_projection"], {NO_ACTION: "No action"}
    if plan := results.totals["control"].get("plan"):
        kind = "The plan" if plan["scenario"] == PLAN else "To halve"
        labels[plan["scenario"]] = f"{kind}: {words.plan_amount(plan)}"
    scale = words.scale_of(results)
    draw = partial(projection_chart, table, labels, scale, height_in)
    return Picture("control_projection", f"The next {YEARS} years. {_CAPTIONS[scale]}", draw, table)


def _projection_table(results: Results) -> Table:
    control, table = results.totals["control"], results.tables["control_projection"]
    shown, floor = table[table["year"].isin([1, 2, 3, 5, YEARS])], is_floor(*control["fish"])
    stock = "of_today" if words.scale_of(results) == "of_today" else "fish"
    what = "Share of today" if stock == "of_today" else "Fish"

    def cell(row: Figures, name: str) -> str:
        return _cell(row, name, floor and name != "of_today")

    alone, *planned = (rows.to_dict("records") for _, rows in shown.groupby("scenario", sort=False))
    cells = [[str(row["year"]), cell(row, stock)] for row in alone]
    headings = ["Year", f"{what}, with no action"]
    for rows in planned:
        columns = {stock: f"{what}, with removal", "removed": "Removed that year"}
        columns |= {} if math.isnan(control["sweep_hours"]) else {"hours": "Boat-hours"}
        headings += columns.values()
        for line, row in zip(cells, rows, strict=True):
            line += [cell(row, name) for name in columns]
    return Table("Fish at the end of each year, with 95% ranges.", headings, cells)


def tributary_sentences(results: Results, name: str) -> list[str]:
    """One tributary's part in the yearly removal."""
    rows = _parts(results)
    row = next((row for row in rows if row["tributary"] == name), None)
    if row is None or len(rows) == 1:
        return []
    sentences = [f"It ranks {row['rank']} of {results.totals['tributaries']} by number of fish."]
    if row.get("halve") and is_to_be_removed(results):
        years = counted(results.totals["control"]["years"], "year")
        hold = f", and in stopping its rise, about {rough(row['hold'])}" if row["hold"] else ""
        sentences.append(
            f"Its part in halving the whole stock in {years} is about {rough(row['halve'])} fish "
            f"in the first year{hold}."
        )
    return sentences


def _parts(results: Results) -> list[dict[str, Any]]:
    """The rows of the removal table, with each goal's first year shared out by numbers of fish."""
    table = results.tables.get("removal")
    if table is None or not 0 < table["fish"].sum() < math.inf:
        return []
    table = table.assign(part=table["fish"] / table["fish"].sum())
    control = results.totals.get("control")
    if control and not is_floor(*control["fish"]):
        first = {goal: control[goal].get("first_year_fish", math.nan) for goal in GOALS}
        if all(map(math.isfinite, first.values())):
            table = table.assign(**{goal: table["part"] * n for goal, n in first.items()})
    return table.to_dict("records")


def _total(results: Results) -> Quoted | None:
    return Quoted.of(results.totals, None)


def _by_tributary(results: Results) -> list[Block]:
    rows, total = _parts(results), _total(results)
    if len(rows) < 2 or total is None:
        return []
    columns: dict[str, tuple[str, Callable[[float], str]]] = {"part": ("Its part", percent)}
    if not total.is_floor:
        columns |= {
            "hold": ("To stop the rise, first year", rough),
            "halve": ("To halve, first year", rough),
            "fish": (f"{percent(results.totals['removal']['share'])} once", fish),
            "hours": ("Its least hours", fish),
        }
    columns = {name: column for name, column in columns.items() if name in rows[0]}
    cells = [
        [row["tributary"], str(row["rank"]), *(f(row[name]) for name, (_, f) in columns.items())]
        for row in rows
    ]
    unit = unit_names(results.layers)[0]
    headings = [unit.capitalize(), "Rank", *(heading for heading, _ in columns.values())]
    return [Table(f"The fish to remove, shared out by the number in each {unit}.", headings, cells)]


def _once(results: Results) -> list[Block]:
    once, total = results.totals.get("removal", {}), _total(results)
    if total is None or not 0 < once.get("fish", 0) < math.inf:
        return []
    text = f"A single removal does not last. Taking {percent(once['share'])} once means "
    if total.is_floor:
        text += f"at least {fish(once['share'] * total.low)} fish"
    else:
        text += f"about {fish(once['fish'])} fish"
        text += f", in at least {rough(once['hours'])} boat-hours" if "hours" in once else ""
    growth = results.totals["control"]["growth"][0] if "control" in results.totals else 1.0
    if growth <= 1.05:
        return [Paragraph(f"{text}, and a thinned stock may grow back.")]
    years = counted(math.ceil(-math.log1p(-once["share"]) / math.log(growth)), "year")
    text += (
        f". At {percent(growth - 1)} a year the stock is back within {years}, and a thinned stock "
        "may grow faster still."
    )
    return [Paragraph(text)]


def _cell(row: Figures, name: str, as_floor: bool) -> str:
    write, low = words.writer(name), row[f"{name}_low"]
    if math.isinf(low):
        return "out of reach"
    if math.isinf(row[name]) or (as_floor and write(low) != write(row[f"{name}_high"])):
        return f"at least {write(low)}" if low > 0 else "not known"
    return write(row[name]) + words.within(row, name)


def _plain(value: float) -> str:
    return f"{value:.2g}"


def _span(limits: tuple[float, float], write: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(map(write, limits)))
