"""The latest channel, kept for the next step that needs it."""

from __future__ import annotations

from functools import lru_cache

from habsuit.channel.indices import Channel
from habsuit.channel.tributary import Tributary


@lru_cache(maxsize=1)
def channel_of(tributary: Tributary) -> Channel:
    """A lake or bay is one tributary, and its centreline is slow to find twice."""
    return Channel(tributary)
