"""The sizes below which an island or a channel is too small to shape the indices."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class LeastSizes:
    """A feature counts not at all at its least size, and more as it grows. 0 counts them all."""

    least_island_ha: float = 0.01  # 10 m square: more than a piling, a bridge pier or a duck blind
    least_channel_width_m: float = 6.0  # the length of a survey boat, which must turn round
