"""Which number of fish to quote, and how. Every report and message takes it from here."""

from __future__ import annotations

import math
from dataclasses import dataclass

import pandas as pd

from habsuit.control.floor import is_floor
from habsuit.result_names import Row
from habsuit.wording import density, fish, interval, listed


@dataclass(frozen=True)
class Quoted:
    """A number of fish with its 95% limits, which equal it if it has no interval."""

    best: float
    low: float
    high: float
    hectares: float = 0.0  # that the density is of
    per: str = "suitable"

    @classmethod
    def of(cls, row: Row, per: str | None) -> Quoted | None:
        """That of the totals or of a tributary, if it has one."""
        per = per or "suitable"
        hectares = row.get(f"{per}_ha", 0.0)
        if pd.notna(row.get("pooled_low")):
            best, high = (
                math.inf if pd.isna(row[k]) else row[k] for k in ("pooled", "pooled_high")
            )
            return cls(best, row["pooled_low"], high, hectares, per)
        if pd.notna(only := row.get("population", math.nan)):
            return cls(only, only, only, hectares, per)
        return None

    @property
    def is_floor(self) -> bool:
        return is_floor(self.best, self.low, self.high)

    @property
    def figure(self) -> str:
        return f"At least {fish(self.low)}" if self.is_floor else fish(self.best)

    @property
    def limits(self) -> str:
        if self.is_floor:
            return f"the data give no {'useful ' * math.isfinite(self.high)}upper limit"
        if self.low == self.high:
            return "no interval"
        return f"95% interval {interval(self.low, self.high)}"

    @property
    def detail(self) -> str:
        return "; ".join(filter(None, [self.limits, self._density()]))

    def lines(self, noun: str) -> list[str]:
        """The figure in a sentence, and for a lower limit another on what lies above it.

        >>> Quoted(800, 580, 1200, hectares=160).lines("fish")
        ['About 800 fish (95% interval 580–1,200), or 5 per suitable hectare.']
        """
        at = f", or {self._density()}" if self.hectares else ""
        if not self.is_floor:
            limits = f" ({self.limits})" if self.low != self.high else ""
            return [f"About {fish(self.best)} {noun}{limits}{at}."]
        if math.isinf(self.best):
            above = "The data give no best estimate and no upper limit."
        elif math.isinf(self.high):
            above = f"The best estimate is {fish(self.best)}, but the data give no upper limit."
        else:
            above = (
                f"There may be far more: the best estimate is {fish(self.best)}, but its 95% "
                f"interval of {interval(self.low, self.high)} is too wide to plan by."
            )
        return [f"{self.figure} {noun}{at}.", above]

    def _density(self) -> str:
        if not self.hectares:
            return ""
        unit = "suitable hectare" if self.per == "suitable" else "hectare of water"
        if self.is_floor:
            return f"at least {density(self.low / self.hectares)} per {unit}"
        return f"{density(self.best / self.hectares)} per {unit}"


def assumption_lines(totals: Row) -> list[str]:
    """The assumption that can put every figure out several times over, if it was made."""
    if not (names := totals.get("whole_creek_assumed")):
        return []
    return [
        f"This assumes that the surveys covered all of {listed(names, 4)}. If they covered only a "
        "part, there are more."
    ]
