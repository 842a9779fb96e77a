"""Classes by which whole tributaries are shaded, where a map is too small to show their habitat."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from habsuit.outputs.render.map_frame import Frame
from habsuit.result_names import Layers
from habsuit.units import M2_PER_HA, Geometries
from habsuit.wording import density

_SHADES = ("#f2b83a", "#dd6410", "#7f2704")  # from least to most, darkening so as to print in grey
_THINNEST_DOTS = 0.8  # a narrower band of habitat is lost in the line of the shore


def shaded_waters(layers: Layers, frame: Frame) -> Iterator[tuple[str, str, Geometries]]:
    """The label, colour and waters of each class of suitable hectares. None if habitat shows."""
    waters = layers["tributaries"]
    if len(waters) < 2 or "suitable" not in layers:
        return
    suitable = layers["suitable"]
    m2 = pd.Series(shapely.area(suitable.geometry.to_numpy()), suitable["tributary"])
    if 2 * m2.sum() >= _THINNEST_DOTS * frame.dot_m * shapely.length(suitable.geometry).sum():
        return
    ha = m2.groupby(level=0).sum().reindex(waters["tributary"], fill_value=0).to_numpy() / M2_PER_HA
    breaks = sorted({float(f"{third:.1g}") for third in np.quantile(ha, [1 / 3, 2 / 3])} - {0})
    edges = pairwise([0.0, *breaks, np.inf])
    for (low, high), colour in zip(edges, _SHADES[-len(breaks) - 1 :], strict=True):
        yield _label(low, high), colour, waters.geometry.to_numpy()[(low <= ha) & (ha < high)]


def _label(low: float, high: float) -> str:
    """A class in words.

    >>> _label(0, 20), _label(20, 200), _label(200, np.inf)
    ('Under 20 ha suitable', '20–200 ha suitable', '200 ha or more suitable')
    """
    if np.isinf(high):
        return f"{density(low)} ha or more suitable"
    return f"{f'{density(low)}–' if low else 'Under '}{density(high)} ha suitable"
