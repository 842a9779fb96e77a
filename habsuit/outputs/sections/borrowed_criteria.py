"""Whether habitat was judged by criteria that were made for another fish."""

from __future__ import annotations

import re

from habsuit.outputs.results import Results

PUBLISHED = {"sav_edge_m": 5.0, "nearshore_below": 0.3, "upstream_from": 0.85}  # Love et al. 2015
_NORTHERN_SNAKEHEAD = re.compile(
    r"northern[\s_-]*snake ?head|\bc(hanna|\.) ?argus|^(adult )?(snake ?heads?|nsh)$", re.IGNORECASE
)


def is_other_species(species: str) -> bool:
    """Whether a species is named, and is not the paper's.

    >>> [is_other_species(name) for name in ("", "Snakeheads", "C. argus", "bullseye snakehead")]
    [False, False, False, True]
    """
    return bool(species.strip()) and not _NORTHERN_SNAKEHEAD.search(species.strip())


def borrowed_criteria(results: Results) -> str:
    """Words to follow the hectares. There are none for snakeheads, or for criteria of one's own."""
    used = results.settings["habitat"]
    applied = {
        "nearshore_below": used["nearshore_below"] > 0,
        "upstream_from": used["upstream_from"] < 1 and "mouths" in results.layers,
        "sav_edge_m": used["sav_edge_m"] > 0 and "sav" in results.inputs,
    }
    kept = [used[name] == PUBLISHED[name] for name in applied if applied[name]]
    partly = "" if all(kept) and not used["custom"] else "partly "
    words = f"{partly}by criteria made for northern snakehead" if any(kept) else ""
    if words and is_other_species(results.species):
        return f"{words}, not {results.species}"
    return "" if results.species.strip() else words
