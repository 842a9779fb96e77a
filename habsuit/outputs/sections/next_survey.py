"""Where to survey next, and what the survey would add to what is known."""

from __future__ import annotations

import math
from typing import Any

from habsuit.outputs.render.blocks import Paragraph, Section, Table
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections.quoted import Quoted
from habsuit.wording import interval, joined, percent

TITLE = "Where to survey next"
_OWN, _PARTLY_OWN = "own data", "own data and reference creeks"
_KNOWN_BY = {
    _OWN: "Its own count",
    _PARTLY_OWN: "A rough or partial count",
    "own catch rates and reference creeks": "Its catch rates",
    "reference creeks": "Its habitat alone",
}
_SURVEYS = {
    _OWN: "More tagging in {}, to firm up the count that it has,",
    _PARTLY_OWN: "A full count of {}, which has only a rough or partial one,",
}
_WORTH_A_SURVEY, _MOST_SURVEYS = 0.03, 5  # a smaller gain is within the noise of the draws


def sections(results: Results) -> list[Section]:
    """The few creeks whose survey would most narrow the total."""
    if not (rows := _worthwhile(results)):
        return []
    cells = [
        [
            row["tributary"],
            _KNOWN_BY[row["pooled_basis"]],
            percent(row["narrowing"]),
            interval(row["total_low"], row["total_high"]),
        ]
        for row in rows[:_MOST_SURVEYS]
    ]
    unit = unit_names(results.layers)[0]
    headings = [unit.capitalize(), "Known now by", "Narrower by", "The total's interval"]
    note = (
        f"Each row is one new count of a whole {unit}, good to about ± 30%, which takes a few "
        "seasons of tagging. It adds to any count there is. The gains do not add up. The "
        "intervals are drawn round today's estimate, which the survey would move."
    )
    table = Table("What one more survey is expected to do.", headings, cells, 2, note=note)
    return [Section(TITLE, [Paragraph(advice(results)), table])]


def advice(results: Results) -> str:
    """The survey to do next. Every study gets some, though not all can say what it would gain."""
    if not (quoted := Quoted.of(results.totals, results.totals.get("per"))):
        begin = " The sites above are where to begin." * ("priority_sites" in results.tables)
        return (
            "To get a number of fish, tag some and fish the same water again, several times."
            f"{begin}"
        )
    if not (rows := _worthwhile(results)):
        return _without_gains(results, quoted)
    best, *others = rows
    survey = _SURVEYS.get(best["pooled_basis"], "A first count of {}").format(best["tributary"])
    text = (
        f"{survey} would {'do most: it would ' * bool(others)}narrow the total's interval of "
        f"{interval(quoted.low, quoted.high)} by about {percent(best['narrowing'])}."
    )
    new = next((row for row in rows if row["pooled_basis"] not in _SURVEYS), best)
    if new is not best:
        text += (
            f" A first count of {new['tributary']} would narrow it by {percent(new['narrowing'])}."
        )
    return text


def _worthwhile(results: Results) -> list[dict[str, Any]]:
    if (table := results.tables.get("next_surveys")) is None:
        return []
    return table[table["narrowing"] >= _WORTH_A_SURVEY].to_dict("records")


def _without_gains(results: Results, quoted: Quoted) -> str:
    """Advice from what is missing: recaptures where fish were tagged, and counts elsewhere."""
    if not quoted.is_floor and quoted.low < quoted.high < math.inf:
        return "No one survey would narrow the total by much."
    table = results.tables["tributaries"]
    codes = "few_recaptures", "no_upper_limit", "no_recaptures"
    thin = dict.fromkeys(n.tributary for n in results.notes if n.code in codes and n.tributary)
    uncounted = table[~table["pooled_basis"].isin(_SURVEYS)] if "pooled_basis" in table else table
    largest = uncounted[~uncounted["tributary"].isin(thin)].nlargest(1, "suitable_ha")["tributary"]
    steps = [f"tag and recapture more fish in {joined(thin, 3)}"] * bool(thin)
    why = ", which has the most habitat of those not counted" * (len(table) > 1)
    steps += [f"count the fish of {name}{why}" for name in largest]
    purpose = "To set a useful upper limit" if quoted.low < quoted.high else "To get an interval"
    return f"{purpose}, {', and '.join(steps) or 'tag and recapture more fish'}."
