"""What a reader must know of an estimate from a log of tags."""

from __future__ import annotations

import numpy as np
import pandas as pd

from habsuit.abundance.estimate import Estimate
from habsuit.abundance.open_population.fit import OpenFit
from habsuit.abundance.open_population.histories import Histories
from habsuit.abundance.streams import ENOUGH_RECAPTURES
from habsuit.errors import Notes
from habsuit.wording import counted, fish, listed, number, p_value, percent

_POOR_FIT = 0.01  # so that one sound stream in a hundred is doubted
_VERY_UNEQUAL = 1.0  # the boldest tenth of fish then have 13 times the odds of the shyest
# Fish that shift by this share of the reach between captures raise its count by about a tenth.
_FAR_SHARE = 0.05
_ENOUGH_MOVES = 10  # for a median
_MANY_STRAYS = 0.02  # of recaptures; fewer move the count by less than its error
_POORER_FISHING = 0.7  # of the year before, which few steady programmes fall to by chance
_HOURS_HELP = " The hours fished (effort) would help to tell fewer fish from less fishing."
_USERS = "the count is of fish that use the reach, which are more than are in it at one time"


def note_fit(fit: OpenFit, fit_p: float, stream: str, notes: Notes) -> None:
    """Poor fit, very unequal catchability, shyness, and years that need a word."""
    if fit_p < _POOR_FIT:
        notes.warn(
            f"The recaptures do not fall as the open-population model expects (P {p_value(fit_p)}"
            "), so the interval may be too narrow. Surveys of different parts of the reach, fish "
            "that come and go, and tags that went unrecorded can all cause this.",
            stream,
            code="poor_fit",
        )
    if fit.catchability_sd > _VERY_UNEQUAL:
        notes.warn(
            f"Fish differ greatly in catchability (SD {number(fit.catchability_sd)}). The estimate "
            "then rests on how many are assumed to be very hard to catch, and may be further out "
            "than its interval says. Other gear, or other parts of the reach, may find them.",
            stream,
            code="very_unequal_catchability",
        )
    if shyness := fit.shyness:
        factor, days = shyness
        found = f"For up to {days} days after a capture, fish were {percent(factor)} as catchable"
        found += f" as others (a chance of {percent(fit.chance_of('shyness'))} that this is real)."
        if factor < 1:
            notes.warn(f"{found} The estimate allows for it.", stream, code="shy_fish")
        else:
            notes.warn(
                f"{found} If that is because they come and go, {_USERS}.",
                stream,
                code="recaptured_soon",
            )
    _note_years(fit, stream, notes)
    _note_catching(fit, stream, notes)


def note_hours(histories: Histories, stream: str, notes: Notes) -> None:
    """An effort table that is of no use to this stream."""
    if not histories.has_hours:
        notes.info(
            f"The effort table has hours for {(histories.hours > 0).sum():,} of its "
            f"{counted(len(histories.dates), 'survey')}. The open-population model uses them only "
            "if half of every year's surveys have some.",
            stream,
            code="too_few_hours",
            about="inputs.effort",
        )


def _note_catching(fit: OpenFit, stream: str, notes: Notes) -> None:
    """A fall in the latest year's catches that the model puts down to the fishing."""
    histories = fit.histories
    shares = histories.yearly_mean(fit.capture_probability / np.exp(histories.log_effort))
    if len(shares) > 1 and (ratio := shares[-1] / shares[-2]) < _POORER_FISHING:
        before, latest = fit.years.index[-2:]
        unit = "An hour's fishing" if histories.has_hours else "A survey"
        notes.warn(
            f"{unit} seems to have caught {percent(1 - ratio)} less of the stock in {latest} than "
            f"in {before}, but a log cannot always tell poorer fishing from fewer fish. If effort, "
            f"gear and conditions did not change, expect nearer "
            f"{fish(max(ratio * fit.years.at[latest, 'n'], fit.least_fish[-1]))} fish than "
            f"{fish(fit.years.at[latest, 'n'])}.{_HOURS_HELP * (not histories.has_hours)}",
            stream,
            code="catches_fell",
        )


def _note_years(fit: OpenFit, stream: str, notes: Notes) -> None:
    """Years that depart from the trend or may do, and a latest year that only follows it."""
    for year, what in fit.odd_years.items():
        notes.info(
            f"{year} departs from the trend, with {what}. The estimates allow for it.",
            stream,
            code="year_departs",
        )
    for year, fewer in fit.possible_die_offs.items():
        notes.warn(
            f"Many fish may have died or left in {year} or the winter before (a chance of "
            f"{percent(fit.chance_of('loss', year))}). If you know that they did, as in a cull or "
            f"a hard winter, expect about {fish(fewer)} fish in {year} rather than "
            f"{fish(fit.years.at[year, 'n'])}.{_HOURS_HELP * (not fit.histories.has_hours)}",
            stream,
            code="possible_die_off",
        )
    histories, latest = fit.histories, fit.years.index[-1]
    recaptures = int(histories.count(histories.is_recapture)[histories.years == latest].sum())
    if recaptures < ENOUGH_RECAPTURES:
        notes.warn(
            f"{latest} has {counted(recaptures, 'recapture')}, so its figure rests mostly on the "
            "trend of earlier years. The table of years gives theirs.",
            stream,
            code="few_recaptures",
        )


def fish_handled(captures: pd.DataFrame) -> pd.Series:
    """By year, the fewest different fish that can have made up one stream's captures."""
    year, is_untagged = captures["date"].dt.year, captures["fish"].isna()
    killed = (is_untagged & (captures["event"] == "killed")).groupby(year).sum()
    largest_catch = captures.groupby([year, "date"]).size().groupby(level=0).max()
    return np.maximum(captures["fish"].groupby(year).nunique() + killed, largest_catch)


def note_handled(estimate: Estimate, handled: pd.Series, notes: Notes) -> None:
    """An estimate below the different fish handled in its year, or in any year that it pools."""
    year = estimate.year or handled.idxmax()
    if estimate.n + 0.5 < handled.get(year, 0):
        notes.warn(
            f"The estimate of {fish(estimate.n)} is below the {fish(handled[year])} different fish "
            f"handled in {year}. It counts those present at one time, so this is possible only if "
            "many arrived, left, were killed or lost their tags during the year.",
            estimate.stream,
            code="below_fish_handled",
        )


def note_ranging(captures: pd.DataFrame, stream: str, notes: Notes) -> None:
    """Fish that range widely within a reach also cross its ends."""
    if not {"x", "y"} <= set(captures):
        return
    placed = captures.dropna(subset=["x", "y"])
    moves = placed.groupby("fish")[["x", "y"]].diff().dropna()
    if len(moves) < _ENOUGH_MOVES:
        return
    points = placed[["x", "y"]].to_numpy(float)
    lengthwise = np.linalg.eigh(np.cov(points.T))[1][:, -1]
    # Percentiles, so that one mistyped position does not lengthen the reach.
    length = np.ptp(np.percentile(points @ lengthwise, [1, 99]))
    move = np.hypot(moves["x"], moves["y"]).median()
    if move > _FAR_SHARE * length > 0:
        notes.warn(
            f"Between captures, fish typically moved {percent(move / length)} of the length of the "
            f"reach. If they can also cross its ends, {_USERS}.",
            stream,
            code="fish_range_widely",
        )


def note_strays(captures: pd.DataFrame, notes: Notes) -> None:
    """Fish that were caught in one stream and next in another."""
    before = captures.groupby("fish")["stream"].shift()
    moves = pd.DataFrame({"from": before, "to": captures["stream"]}).dropna()
    for stream in captures["stream"].unique():
        own = moves[(moves == stream).any(axis=1)]
        if len(strays := own[own["from"] != own["to"]]):
            others = sorted({*strays["from"], *strays["to"]} - {stream})
            text = (
                f"{len(strays):,} of {counted(len(own), 'recapture')} showed a move to or from "
                f"{listed(others)}."
            )
            if len(strays) > max(_MANY_STRAYS * len(own), 1):
                text += f" So {_USERS}, and a sum over streams counts some fish twice."
                notes.warn(text, stream, code="fish_change_streams")
            else:
                notes.info(text, stream, code="few_fish_change_streams")
