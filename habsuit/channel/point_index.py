"""Finding the nearest of many points, which is the largest part of mapping."""

from __future__ import annotations

import os
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from habsuit.units import Floats, Ints


class PointIndex:
    """pykdtree's search, or SciPy's, which takes twice as long, where that cannot be loaded."""

    def __init__(self, xy: Floats) -> None:
        self.xy = np.ascontiguousarray(xy, float)
        quick = _quick_tree() if len(xy) else None
        self._tree = quick(self.xy) if quick else cKDTree(self.xy, 24, balanced_tree=False)

    def query(self, xy: Floats, k: int = 1, within_m: float = np.inf) -> tuple[Floats, Ints]:
        """The distances to the ``k`` nearest, infinite beyond a limit, and their numbers."""
        if not len(xy):
            shape = (0,) if k == 1 else (0, k)
            return np.empty(shape), np.empty(shape, np.intp)
        limit = {"distance_upper_bound": within_m} if within_m < np.inf else {}
        distance_m, number = self._tree.query(np.ascontiguousarray(xy, float), k=k, **limit)
        return distance_m, number.astype(np.intp)


@cache
def _quick_tree() -> Any:
    """pykdtree's class, told as it loads to use one thread: the cores are shared among processes.

    It is not installed on macOS, where its own copy of OpenMP may clash with another library's.
    """
    before = os.environ.get("OMP_NUM_THREADS")
    os.environ["OMP_NUM_THREADS"] = "1"
    try:
        from pykdtree.kdtree import KDTree
    except ImportError:
        return None
    finally:
        if before is None:
            del os.environ["OMP_NUM_THREADS"]
        else:
            os.environ["OMP_NUM_THREADS"] = before
    return KDTree
