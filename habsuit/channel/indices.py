"""A tributary's channel: its two indices at any point, and the areas they mark out."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from habsuit.channel.mid_channel import MidChannel
from habsuit.channel.tributary import Outline, Tributary
from habsuit.channel.water_distance import WaterDistance
from habsuit.errors import InputError
from habsuit.planar import as_area, difference, parts_of
from habsuit.units import Floats, Geometry


class Channel:
    """The geometry of one tributary. Each part is computed when it is first needed."""

    def __init__(self, tributary: Tributary) -> None:
        self.tributary = tributary
        self.outline = Outline.of(tributary)
        if not len(self.outline.mouth) or not len(self.outline.shore):
            lacks = "shore" if len(self.outline.mouth) else "mouth on its outline"
            raise InputError(
                f"{tributary.name!r} has no {lacks}. Draw its mouth as one line from bank to bank.",
                code="no_channel",
                about="inputs.mouths",
            )

    @cached_property
    def along(self) -> WaterDistance:
        return WaterDistance(self.outline)

    @cached_property
    def across(self) -> MidChannel:
        return MidChannel(self.outline)

    @cached_property
    def detached(self) -> Geometry:
        """The water that cannot be reached from the mouth."""
        parts = parts_of(self.outline.water, 2)
        mouth = shapely.multipoints(self.outline.mouth.mean(axis=1))
        return as_area(parts[~shapely.dwithin(parts, mouth, 1e-6)])

    def span_m(self, area: Geometry) -> tuple[float, float] | None:
        """The least and greatest distance from the mouth in some water; None if all is detached."""
        connected = difference(area, self.detached)
        if connected.is_empty:
            return None
        distances = self.along.at(shapely.get_coordinates(connected.segmentize(2.0)))
        return float(np.nanmin(distances)), float(np.nanmax(distances))

    def measure(self, xy: Floats, across_m: Floats | None = None) -> dict[str, Floats]:
        """Both indices and the distances behind them, at points in the water.

        ``across_m`` holds the distances to shore and to the centreline, if they are known already.
        """
        from_mouth = self.along.at(xy)
        to_shore, to_centre = self.across.distances_m(xy) if across_m is None else across_m
        return {
            "upstream": np.minimum(from_mouth / self.along.length_m, 1),
            "mid_channel": to_shore / np.maximum(to_shore + to_centre, 1e-12),
            "distance_from_mouth_m": from_mouth,
            "distance_to_shore_m": to_shore,
            "distance_to_centreline_m": to_centre,
        }
