"""The thresholds that make a place suitable."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pydantic import Field

from habsuit.settings import Settings, documented

# A criterion's bit in the rasters. Stored results depend on these values.
BITS = {"nearshore": 1, "upstream": 2, "sav_edge": 4}
THRESHOLDS = {"nearshore": "nearshore_below", "upstream": "upstream_from", "sav_edge": "sav_edge_m"}
MOST_OVERLAYS = 4  # that add habitat; they take the bits 8 to 64, in order


@documented
class Criteria(Settings):
    """A place is suitable if it meets any criterion. The defaults are Love et al.'s (2015).

    Examples
    --------
    >>> Criteria(nearshore_below=0.2).upstream_from
    0.85
    """

    sav_edge_m: float = Field(default=5.0, ge=0, le=1000)
    """SAV edge: within this distance of where vegetation meets open water. 0 turns it off."""
    nearshore_below: float = Field(default=0.30, ge=0, le=1)
    """Nearshore: the mid-channel index (0 bank, 1 centre) is below this. 0 turns it off."""
    upstream_from: float = Field(default=0.85, ge=0, le=1)
    """Upstream: the upstream index (0 mouth, 1 head) is at least this. 1 turns it off."""


def variants(criteria: Criteria) -> list[tuple[str, Criteria]]:
    """Each criterion in use with its threshold moved down, and then up, for sensitivity."""
    near, upper, edge = criteria.nearshore_below, criteria.upstream_from, criteria.sav_edge_m
    values = {
        "nearshore": (max(near - 0.1, 0), min(near + 0.1, 1)) if near else (),
        "upstream": (max(upper - 0.1, 0), min(upper + 0.1, 1)) if upper < 1 else (),
        "sav_edge": (edge / 2, edge * 2) if edge else (),
    }
    return [
        (name, criteria.model_copy(update={THRESHOLDS[name]: round(float(value), 9)}))
        for name, pair in values.items()
        for value in pair
    ]


def overlay_name_problem(overlays: Sequence[tuple[str, bool]]) -> str | None:
    """What is wrong with the names of a user's own criteria, each given with whether it adds."""
    taken = {*BITS, "water", "suitable", "sav", "detached", "density_per", "creek_suitable"}
    for name, _ in overlays:
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name) or name in taken:
            return (
                f"{name!r} cannot name a criterion. It heads a column, so it needs a new name of "
                "lower-case letters, digits and underscores, such as shallow_water."
            )
        taken.add(name)
    if sum(adds for _, adds in overlays) > MOST_OVERLAYS:
        return f"at most {MOST_OVERLAYS} criteria of your own can add habitat. Merge some."
    return None
