"""The sizes below which an island or a channel is too small to shape the indices.

The medial axis is unstable: a hole of any size makes it fork, and a crack of any width makes it
branch (Attali, Boissonnat and Edelsbrunner 2009, Stability and computation of medial axes). So each
feature has a weight, which is 0 up to its least size and rises in proportion to 1 at its full size.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace

import numpy as np

from habsuit.units import Floats

# An island that counts in full moves about a hectare of habitat in a creek 400 m wide. Reaching
# that at half a hectare keeps a smaller one's effect near its own size.
FULL_ISLAND = 50.0  # times the least island
FULL_CHANNEL = 2.0  # times the least channel width: room for a boat to work both banks


@dataclass(frozen=True)
class LeastSizes:
    """A feature counts not at all at its least size, and more as it grows. 0 counts them all."""

    least_island_ha: float = 0.01  # 10 m square: more than a piling, a bridge pier or a duck blind
    least_channel_width_m: float = 6.0  # the length of a survey boat, which must turn round


def least_variants(least: LeastSizes) -> list[tuple[str, LeastSizes]]:
    """Each size in use halved, and then doubled, for sensitivity."""
    return [
        (setting, replace(least, **{setting: size * factor}))
        for setting, size in asdict(least).items()
        for factor in (0.5, 2)
        if size
    ]


def weight(size: Floats, least: float, full: float) -> Floats:
    """``(size − least) / (full × least − least)``, held between 0 and 1.

    >>> weight(np.array([3, 9, 20]), least=6, full=2).tolist()
    [0.0, 0.5, 1.0]
    """
    return np.clip((size / least - 1) / (full - 1), 0, 1) if least else np.ones(len(size))
