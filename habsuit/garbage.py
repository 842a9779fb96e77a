"""Less time spent looking for garbage."""

from __future__ import annotations

import atexit
import gc


def collect_seldom() -> None:
    """For processes that are habsuit's own: a script's or a notebook's is left as it is.

    Loading libraries and mapping make millions of small objects and few cycles. At Python's usual
    pace, searching them for cycles takes a tenth of a run, and half a second more at the end.
    """
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
